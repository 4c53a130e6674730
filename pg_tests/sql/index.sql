\i pg_tests/prelude.sql

CREATE TABLE orders (doc xmlb);
INSERT INTO orders SELECT format('<o id="%s"><to>c%s</to><on>%s</on></o>', n, n % 1000, date '2024-01-01' + n % 366)
FROM generate_series(1, 10000) n;
CREATE UNIQUE INDEX orders_id ON orders (xmlb_int(doc, '/o/@id'));
CREATE INDEX orders_to ON orders ((doc ->> '/o/to'));
CREATE INDEX orders_on ON orders (xmlb_date(doc, '/o/on')) WHERE doc @@ '/o/@id > 5000';
ANALYZE orders;

\set VERBOSITY sqlstate
INSERT INTO orders VALUES ('<o id="007"/>');
INSERT INTO orders VALUES ('<o id="seven"/>');
UPDATE orders SET doc = xmlb_set(doc, '/o/@id', '8') WHERE xmlb_int(doc, '/o/@id') = 7;
\set VERBOSITY default
UPDATE orders SET doc = xmlb_set(doc, '/o/to', 'R&D') WHERE xmlb_int(doc, '/o/@id') = 7;

CREATE TEMP VIEW found AS
SELECT doc::text FROM orders WHERE xmlb_int(doc, '/o/@id') = 9
UNION ALL SELECT doc::text FROM orders WHERE doc ->> '/o/to' = 'R&D'
UNION ALL SELECT doc::text FROM orders WHERE xmlb_date(doc, '/o/on') > '2024-12-30' AND doc @@ '/o/@id > 5000';
SET enable_bitmapscan = off;
SET enable_seqscan = off;
EXPLAIN (COSTS OFF) TABLE found;
SELECT count(*), md5(string_agg(doc, '' ORDER BY doc)) AS by_index FROM found \gset
RESET enable_seqscan;
SET enable_indexscan = off;
SELECT :count AS by_index, count(*) AS by_scan, md5(string_agg(doc, '' ORDER BY doc)) = :'by_index' AS same FROM found;

-- Every spelling of a call finds the index, and a call that means something else does not.
RESET enable_indexscan;
CREATE INDEX orders_lenient ON orders (xmlb_int(doc, '/o/to', silent => true));
CREATE FUNCTION pg_temp.index_for(condition text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) SELECT FROM orders WHERE ' || condition INTO plan;
    RETURN plan #>> '{0,Plan,Index Name}';
END
$$;
SELECT call, pg_temp.index_for(call || $$ = '7'$$) FROM unnest(ARRAY[
    $$xmlb_int(doc, '/o/@id', '{}')$$, $$xmlb_int(doc, '/o/@id', '{}', false)$$, $$xmlb_int(doc, '/o/@id', silent => false)$$,
    $$xmlb_int(path => '/o/@id', doc => doc)$$, $$xmlb_int(doc, '/o/@id'::varchar(9))$$, $$xmlb_int(doc, '/o/@id', '{"a": 1}')$$,
    $$xmlb_int(doc, '/o/@id', silent => true)$$, $$xmlb_int(doc, '/o/to', '{}', true)$$, $$xmlb_int(doc, '/o/to'::text, silent => true)$$,
    $$xmlb_text(doc, '/o/to')$$, $$xmlb_text(doc, '/o/to', '{}')$$, $$doc ->> '/o/to'::varchar$$]) call;
-- No type of path is ambiguous between the overloads.
CREATE DOMAIN pg_temp.doc AS xmlb;
CREATE DOMAIN pg_temp.path AS varchar;
SELECT doc ->> path AS text, xmlb_int(doc, path), xmlb_int(doc, path, '{}'), xmlb_int(doc, path, silent => true),
    xmlb_int(doc, path::name), xmlb_int(doc, path::char(9), '{}'), xmlb_int('<a>7</a>', '/a'), xmlb_int(doc, NULL)
FROM (VALUES ('<a>1</a>'::pg_temp.doc, '/a'::pg_temp.path), ('<a>2</a>'::pg_temp.doc, '/a + 1'::pg_temp.path)) t (doc, path);
PREPARE untyped AS SELECT xmlb_int($1, $2), xmlb_int($1, $3, $4), xmlb_int($1, $5, silent => $6);
EXECUTE untyped('<a>7</a>', '/a', '/a + $n', '{"n": 1}', 'name(*)', true);
SET enable_indexscan = off;

-- Parallel workers
SET parallel_setup_cost = 0;
SET min_parallel_table_scan_size = 0;
EXPLAIN (COSTS OFF) SELECT sum(xmlb_int(doc, '/o/@id')) FROM orders;
SELECT sum(xmlb_int(doc, '/o/@id')) FROM orders;
DROP VIEW found;
DROP TABLE orders;
