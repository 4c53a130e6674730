\i pg_tests/prelude.sql

SELECT source, pg_temp.try('%L::xmlb', source) AS result FROM unnest(ARRAY[
    '<a>', E'<a>\n <é></a>', '</a>', '<1a/>', '<a b="1"c="2"/>', '<a b="1" b="2"/>', '<a b="<"/>', 'a & b',
    '<a>]]></a>', '<a>&#1;</a>', '<!-- -- -->', '<a/><?xml version="1.0"?>', '<p:a/>', '<a xmlns:p=""/>',
    '<a xmlns:p="u" xmlns:q="u" p:x="" q:x=""/>', '<a>&nbsp;</a>',
    '<!DOCTYPE a SYSTEM "a.dtd"><a>&unknown;</a>',
    '<!DOCTYPE a [<!ENTITY outside SYSTEM "outside.xml">]><a>&outside;</a>',
    '<!DOCTYPE a [<!ENTITY e "&e;">]><a>&e;</a>'
]) source;

-- A file holds exactly one document.
SELECT source, pg_temp.try('xmlb_parse(%L)', source) AS result FROM unnest(ARRAY[
    '', 'text', '<a/><b/>', '<!----><?xml version="1.0"?><a/>', '<a>\377</a>', '<a>\000</a>',
    '<?xml version="1.0" encoding="unheard-of"?><a/>'
]) source;

SELECT source, xmlb_cast_error(source), xmlb_parse_error(source::bytea)
FROM unnest(ARRAY['<a/>', '<a/><b/>', '<a>', NULL]) source;

SELECT path, pg_temp.try($$xmlb_text('<a/>', %L)$$, path) AS result FROM unnest(ARRAY[
    '', '/a[', '/é/', '/a b', '"open', 'sideways::a', 'unknown()', 'count()', 'count(1)', '1 | 2', '$missing',
    'declare namespace p = u; /a'
]) path;
SELECT vars, pg_temp.try($$xmlb_text('<a/>', '$v', %L)$$, vars) AS result
FROM unnest(ARRAY['[]', '1', '{"v": null}', '{"v": [1]}', '{"v": {}}']) vars;

-- Limits, from both sides
SELECT depth, pg_temp.try($$(repeat('<a>', %1$s) || repeat('</a>', %1$s))::xmlb ->> 'count(//a)'$$, depth) AS result
FROM unnest(ARRAY['10000', '10001', '1000000']) depth;
SELECT opening, depth, pg_temp.try($$'<a/>'::xmlb @@ %L$$, repeat(opening, depth) || '1' || repeat(closing, depth)) AS result
FROM (VALUES ('(', ')'), ('not(', ')'), ('self::node()[', ']')) v (opening, closing), unnest(ARRAY[500, 501, 100000]) depth
ORDER BY 1, 2;
SELECT pg_temp.try($$'<a/>'::xmlb ->> (repeat('1+', 100000) || '1')$$) AS long_sum;
SELECT pg_temp.try('%L::xmlb', '<!DOCTYPE a [<!ENTITY e0 "0123456789">'
    || string_agg(format('<!ENTITY e%s "%s">', n, repeat(format('&e%s;', n - 1), 10)), '') || ']><a>&e9;</a>') AS expansion
FROM generate_series(1, 9) n;

-- A refused row leaves nothing behind.
CREATE TEMP TABLE docs (doc xmlb);
COPY docs FROM stdin;
<a/>
<a>
\.
SELECT count(*) FROM docs;
