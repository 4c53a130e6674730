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

-- Parallel workers
SET parallel_setup_cost = 0;
SET min_parallel_table_scan_size = 0;
EXPLAIN (COSTS OFF) SELECT sum(xmlb_int(doc, '/o/@id')) FROM orders;
SELECT sum(xmlb_int(doc, '/o/@id')) FROM orders;
DROP VIEW found;
DROP TABLE orders;
