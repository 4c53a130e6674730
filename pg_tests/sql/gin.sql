\i pg_tests/prelude.sql

SELECT bool_and(amvalidate(oid)) AS valid FROM pg_opclass WHERE opcname = 'xmlb_ops';

-- What the index is asked
SELECT path, xmlb_index_keys(path) AS keys FROM unnest(ARRAY[
    '/o/to', '//@id', '/o[@id = 7]', '/o[@id = "7"]/to', '7 < /o/total', '/o[total >= 1 and total < 5]',
    '/o/total[. > 1][. <= 5]', '//total > 1 and //total < 5', '/o[to = "c1" and total > -5]', '/o/*/@sku = "s1"',
    '//* = "c1"', '/o/to/text() = "it''s"', '/o[starts-with(to, "c1")]', '/o[to = "c1" or item[@sku = "s1"]]',
    '(/o/to | /o/from)[. = "c1"]', '//item[../to = "c1"]', '/p:o/*:to = concat("c", 1)',
    '/*[local-name() = "o"]/Q{urn:x}to', '/o[contains(to, "c")]', '/o[not(to)]', 'count(//item) > 0',
    'not(/o)', '/o/to = "c1" or not(/o)', '/o[1 = 2]'
]) path;
SELECT xmlb_index_keys('/o[$to = "" or to = $to][@id > $id]', '{"to": "c1", "id": 7}') AS with_variables;
SELECT path, xmlb_index_keys(path, paths => '/o/to | //@sku') AS keys
FROM unnest(ARRAY['/o[to = "c1" and @id = 7]', '//to = "c1"', '/o/*/@sku = "s1"', '/o/to/b = 1']) path;
SELECT xmlb_index_keys(NULL), pg_temp.try($$xmlb_index_keys('/o[')$$), pg_temp.try($$xmlb_index_keys('/o = $x')$$);

CREATE TABLE orders (id serial, doc xmlb) WITH (autovacuum_enabled = off);
INSERT INTO orders (doc)
SELECT format('<o id="%s"><to>c%s</to><state>%s</state><total>%s</total><item sku="s%s"/><item sku="s%s"/></o>',
    n, n % 1000, CASE WHEN n % 40 = 0 THEN 'open' ELSE 'sent' END, n * 7919 % 20000 / 100.0, n % 3000, n % 3001)
FROM generate_series(1, 20000) n;
INSERT INTO orders (doc) VALUES (NULL), (''), ('c1'), ('<o id="07"/>'), ('<o id=" 7.0 "/>'), ('<o><to>c<b>1</b></to></o>'),
    ('<o><total>-1</total><total>500</total></o>'), ('<o xmlns="urn:x" id="7"><to>c1</to></o>');
CREATE INDEX orders_gin ON orders USING gin (doc);
ANALYZE orders;

-- The planner's own choice, the rows that it finds and a scan finds, and whether it expected them within 3 times.
CREATE FUNCTION pg_temp.check(condition text, OUT indexed boolean, OUT rows bigint, OUT same boolean, OUT foreseen boolean)
LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
    found int[];
    scanned int[];
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) SELECT FROM orders WHERE ' || condition INTO plan;
    EXECUTE format('SELECT ARRAY(SELECT id FROM orders WHERE %1$s ORDER BY id),
        ARRAY(SELECT id FROM orders WHERE (%1$s) IS TRUE ORDER BY id)', condition) INTO found, scanned;
    indexed := plan::text LIKE '%Bitmap Index Scan%';
    rows := cardinality(found);
    same := found = scanned;
    foreseen := (plan #> '{0, Plan, Plan Rows}')::numeric BETWEEN rows / 3.0 - 1 AND rows * 3 + 1;
END $$;

SET client_min_messages = warning;
SELECT path, result.* FROM unnest(ARRAY[
    '/o[@id = 7]', '/o[@id = "7"]', '/o/to = "c1"', '//*:to = "c1"', '//@sku = "s7"', '/o/* = "c1"', '//text() = "c1"',
    '/o[total > 50 and total < 50.1]', '/o/total >= 199', '/o[starts-with(to, "c99")]', '/o[starts-with(@id, "199")]',
    '/o[to = "c1" and total > 0]', '/o[state = "open" and total < 5]', '/o/to[. = "c1"] | /o/item[@sku = "s7"]',
    '/o/refund', '/o[state = "open"]', '/o[state = "sent"]', '/o/total > 5', 'not(/o/refund)'
]) path, pg_temp.check(format('doc @@ %L', path)) result;
SELECT condition, result.* FROM unnest(ARRAY[
    $$xmlb_match(doc, '/o[@id = 8]')$$, $$xmlb_match(vars => '{"to": "c2"}', path => '/o[to = $to]', doc => doc)$$,
    $$xmlb_match(doc, '/o[state = $s]', jsonb_build_object('s', 'sent'))$$, $$NOT doc @@ '/o[@id = 8]'$$,
    $$xmlb_match(doc, '/o[@id = $id]', jsonb_build_object('id', id))$$, $$doc @@ ('/o[@id = 8]' COLLATE "POSIX")$$,
    $$doc @@ ANY (ARRAY['/o[@id = 8]', '/o[@id = 9]', NULL])$$, $$xpath_exists('/o[@id = 8]', doc)$$,
    $$xpath_exists('/x:o[x:to = "c1"]/self::*[@id = 7]', doc, '{{x, urn:x}}')$$, $$xpath_exists('/o/@id = 8', doc)$$
]) condition, pg_temp.check(condition) result;
RESET client_min_messages;

-- With little memory GIN remembers pages instead of rows.
CREATE TEMP TABLE sparse WITH (fillfactor = 10) AS TABLE orders;
CREATE INDEX ON sparse USING gin (doc);
SET work_mem = '64kB';
SET enable_seqscan = off;
SELECT count(*) AS by_index, count(*) = (SELECT count(*) FROM orders WHERE (doc @@ '/o[total > 5 and @id < 19000]') IS TRUE) AS same
FROM sparse WHERE doc @@ '/o[total > 5 and @id < 19000]';
RESET work_mem;
RESET enable_seqscan;

-- A common value gets a parallel scan.
SET min_parallel_table_scan_size = 0;
EXPLAIN (COSTS OFF) SELECT count(*) FROM orders WHERE doc @@ '/o[state = "sent"]';
RESET min_parallel_table_scan_size;

-- Generic plans and joins
SET plan_cache_mode = force_generic_plan;
PREPARE by_vars(text) AS SELECT count(*) FROM orders WHERE xmlb_match(doc, '/o[to = $to]', jsonb_build_object('to', $1));
PREPARE by_both(text, jsonb) AS SELECT count(*) FROM orders WHERE xmlb_match(doc, $1, $2);
PREPARE by_path AS SELECT count(*) FROM orders WHERE doc @@ $1;
PREPARE by_xpath AS SELECT count(*) FROM orders WHERE xpath_exists($1, doc);
EXPLAIN (COSTS OFF) EXECUTE by_vars('c2');
EXPLAIN (COSTS OFF) EXECUTE by_both('/o', '{}');
EXPLAIN (COSTS OFF) EXECUTE by_path('/o');
EXPLAIN (COSTS OFF) EXECUTE by_xpath('/o');
EXECUTE by_vars('c2');
EXECUTE by_vars('c2" or "1');
EXECUTE by_both('/o[@id > $n]', '{"n": 19990}');
EXECUTE by_both(NULL, '{}');
EXECUTE by_both('/o', NULL);
EXECUTE by_both('/o[@id = $n]', '{}');
EXECUTE by_path('/o[@id = 8]');
EXECUTE by_path('/o[');
EXECUTE by_xpath('/o[@id = 8]');
EXECUTE by_xpath('false()');
RESET plan_cache_mode;
\set join 'SELECT count(*) FROM generate_series(2, 4) n JOIN orders ON xmlb_match(doc, ''/o[to = concat("c", $n)]'', jsonb_build_object(''n'', n))'
EXPLAIN (COSTS OFF) :join;
:join;
SELECT doc @@ ROW('/a = $x', '{"x": 1}')::xmlb_bound_path AS bound, doc @@@ '/a = 2' AS exists FROM CAST('<a>1</a>' AS xmlb) doc;

-- The standard statistics are still there, and those about paths are not for a user who cannot read every row.
SELECT n_distinct, histogram_bounds IS NOT NULL AS histogram FROM pg_stats WHERE tablename = 'orders' AND attname = 'doc';
CREATE ROLE regress_xmlb_reader;
GRANT SELECT ON orders TO regress_xmlb_reader;
CREATE POLICY everything ON orders USING (id > 0);
ALTER TABLE orders ENABLE ROW LEVEL SECURITY;
SET ROLE regress_xmlb_reader;
SELECT * FROM pg_temp.check($$doc @@ '/o[state = "sent"]'$$);
RESET ROLE;
DROP OWNED BY regress_xmlb_reader;
DROP ROLE regress_xmlb_reader;

-- The paths option
SELECT pg_relation_size('orders_gin') AS whole \gset
DROP INDEX orders_gin;
CREATE INDEX orders_gin ON orders USING gin (doc xmlb_ops (paths = '/o/to | //@sku'));
SELECT pg_relation_size('orders_gin') < :whole / 4 AS smaller, pg_get_indexdef('orders_gin'::regclass);
SET client_min_messages = warning;
SELECT path, result.* FROM unnest(ARRAY['/o/to = "c1"', '/o/item/@sku = "s7"', '/o[@id = 7]', '//to = "c1"']) path,
    pg_temp.check(format('doc @@ %L', path)) result;
SET enable_seqscan = off;
SELECT path, indexed, rows, same FROM unnest(ARRAY['/o[@id = 7]', '//to = "c1"', 'not(*)']) path,
    pg_temp.check(format('doc @@ %L', path));
RESET client_min_messages;
\set VERBOSITY terse
CREATE INDEX ON orders USING gin (doc xmlb_ops (path = '/o'));
\set VERBOSITY default
CREATE INDEX ON orders USING gin (doc xmlb_ops (paths = '/o[to]'));
CREATE INDEX ON orders USING gin (doc xmlb_ops (paths = ''));
SELECT pg_temp.try($$xmlb_index_keys('/o', paths => %L)$$, paths) AS refusal
FROM unnest(ARRAY['/', 'o', '/o |', '/o/..', '/o/text()', '/@a/b', 'count(/o)', repeat('/o', 1001)]) paths;

-- Huge values, deep documents and long paths, through the pending list and then in the tree
TRUNCATE orders RESTART IDENTITY;
DROP INDEX orders_gin;
CREATE INDEX orders_gin ON orders USING gin (doc);
INSERT INTO orders (doc) VALUES (repeat('<a>1', 10000) || repeat('</a>', 10000)),
    (format('<%1$s k="%2$s">%2$s</%1$s>', repeat('n', 100000), repeat('é', 2000000))), (''), (NULL);
CREATE TEMP VIEW hard AS
SELECT left(path, 20) AS path, indexed, rows, same FROM unnest(ARRAY[repeat('/a', 10000), repeat('/a', 100000), '/a/a/a > 11',
    format('//@k = "%s"', repeat('é', 2000000)), format('//@k = "%s"', repeat('é', 1999999)), 'not(*)',
    repeat('/a/@k = 1 or ', 1000) || '/a', repeat('/a/@k = 1 or ', 30000) || '/a']) path,
    pg_temp.check(format('doc @@ %L', path));
TABLE hard;
VACUUM ANALYZE orders;
TABLE hard;
REINDEX INDEX orders_gin;
SELECT pg_relation_size('orders_gin') < 4e6 AS small;
DROP VIEW hard;
-- Too many keys to index: the document is checked by every search.
INSERT INTO orders (doc) SELECT '<m>' || string_agg('<v>' || n || '.5</v>', '') || '</m>' FROM generate_series(1, 600000) n;
SELECT path, indexed, rows, same FROM unnest(ARRAY['/m/v = 599999.5', '/m/v = 7']) path, pg_temp.check(format('doc @@ %L', path));
DROP TABLE orders;

-- Keys are UTF-8 whatever the database's encoding.
\set home :DBNAME
CREATE DATABASE xmlb_gin_latin1 TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C';
\c xmlb_gin_latin1
SET client_encoding = 'UTF8';
CREATE SCHEMA elsewhere;
CREATE EXTENSION xmlb SCHEMA elsewhere;
CREATE TABLE notes (doc elsewhere.xmlb);
INSERT INTO notes SELECT format('<é ü="ß%s">&#x8A9E;</é>', n) FROM generate_series(1, 5000) n;
CREATE INDEX ON notes USING gin (doc elsewhere.xmlb_ops (paths = '/é/@ü'));
ANALYZE notes;
SET plan_cache_mode = force_generic_plan;
PREPARE note AS SELECT doc FROM notes WHERE elsewhere.xmlb_match(doc, '/é[@ü = $ö]', $1);
EXPLAIN (COSTS OFF) EXECUTE note('{"ö": "ß7"}');
EXECUTE note('{"ö": "ß7"}');
SELECT elsewhere.xmlb_index_keys('/é[@ü = $ö]', '{"ö": "ß7"}', '/é/@ü');
\c :home
DROP DATABASE xmlb_gin_latin1;
