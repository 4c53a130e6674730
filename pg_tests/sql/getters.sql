\i pg_tests/prelude.sql

\set doc '''<order id="7"><to>R&amp;D</to><line n="1">a<b>b</b></line><line n="2"/><!--c--><?p d?></order>''::xmlb'
SELECT path, xmlb_text(:doc, path), xmlb_texts(:doc, path), xmlb_match(:doc, path),
    ARRAY(SELECT xmlb_query(:doc, path)) AS xmlb_query, :doc -> path AS "->",
    (:doc ->> path, :doc @@ path) IS NOT DISTINCT FROM (xmlb_text(:doc, path), xmlb_match(:doc, path)) AS operators_agree
FROM unnest(ARRAY[
    '/order/to', 'order/to/text()', '//line', '//@n', '/order/none', '//comment()', '//processing-instruction()',
    '//b/ancestor::*/@*', '//line[2]/@n | /order/@id', 'count(//line)', '/order/@id = 8', '"<"', '""', '0 div 0',
    '1 div 3', '1000000 * 1000000 * 1000000 * 1000', NULL
]) path;
SELECT xmlb_text(NULL, '/a'), xmlb_text('<a/>', '/a', NULL), xmlb_text('x<a>y</a>', '/'), xmlb_text('', '/');
SELECT xmlb_query(:doc, '//@n') LIMIT 1;
SELECT xmlb_text('<!DOCTYPE a [<!ATTLIST b k ID #IMPLIED>]><a><b k="x">found</b></a>'::xmlb::text::xmlb, 'id("x")');

-- Variables keep their type, and are never read as path text.
SELECT vars, xmlb_texts(:doc, '//line[$v]/@n', vars) AS predicate, xmlb_match(:doc, '//to = $v', vars) AS equal
FROM unnest('{"{\"v\": 2}", "{\"v\": false}", "{\"v\": \"R&D\", \"unused\": 1}", "{\"v\": \"1 or 1\"}"}'::jsonb[]) vars;

-- Namespaces
\set feed '''<feed xmlns="urn:f" xmlns:m="urn:m"><title>plain</title><m:title m:k="v">media</m:title></feed>''::xmlb'
SELECT path, xmlb_texts(:feed, path) FROM unnest(ARRAY[
    'declare namespace f = "urn:f"; /f:feed/f:title', 'declare default element namespace "urn:f"; /feed/title',
    'declare namespace m = "urn:f"; //m:title', '//*:title', '//Q{urn:m}title', '//m:title/@m:k', '//other:title',
    'count(/*/namespace::*)'
]) path;
SELECT xmlb_query(:feed, '/*/*');

-- Typed getters
SELECT getter, value, pg_temp.try($$xmlb_%s(%L, '/a')$$, getter, doc) AS strict,
    pg_temp.try($$xmlb_%s(%L, '/a', silent => true)$$, getter, doc) AS silent
FROM (VALUES
    ('int', '{" +007 ", -9223372036854775808, 9007199254740993, 9223372036854775808, 1.5, 0x10, " "}'::text[]),
    ('numeric', '{12.50, -.5, 123456789012345678901234567890.123456789, NaN, "1,5", ""}'),
    ('float', '{1.5e3, -0, INF, -INF, NaN, Infinity, ""}'),
    ('bool', '{true, false, 1, 0, TRUE, yes, ""}'),
    ('date', '{2024-02-29, 2024-02-29+09:00, 2023-02-29, 02/03/2024, today, 9999999-01-01, ""}'),
    ('timestamptz', '{2024-01-02T03:04:05, 2024-01-02T03:04:05.678+09:00, 2024-12-31T24:00:00Z, 2024-01-02T25:00:00, now, ""}')
) v (getter, samples), unnest(samples) value, format('<a>%s</a>', value) doc;
SELECT xmlb_int(:doc, 'count(//line) * $v', '{"v": 2}'), xmlb_numeric(:doc, '1 div 4'), xmlb_float(:doc, '1 div 0'),
    xmlb_bool(:doc, '1 = 1'), xmlb_date(:doc, '/none');
SELECT pg_temp.try($$xmlb_int('<a/>', '/a[', silent => true)$$) AS silent_hides_only_bad_values;
SET timezone = 'Asia/Tokyo';
SELECT xmlb_timestamptz('<a>2024-01-02T00:00:00</a>', '/a') AS no_zone_is_utc;

-- A compiled path must not outlive its text, even when the next has the same length.
SELECT count(*) FILTER (WHERE xmlb_int(doc, path) = n % 3 AND doc ->> path = (n % 3)::text
    AND ARRAY(SELECT xmlb_query(doc, path) ->> '.') = xmlb_texts(doc, path)) AS correct
FROM generate_series(1, 3000) n, format('/r/e%s', n % 3) path, CAST('<r><e0>0</e0><e1>1</e1><e2>2</e2></r>' AS xmlb) doc;

-- Nor may what it learned from one document's names be applied to the next.
SELECT doc ->> '/r/b' FROM unnest('{<r><a>1</a><b>2</b></r>, <r><b>3</b><a>4</a></r>, <r/>, <b><r>5</r></b>}'::xmlb[]) doc;
