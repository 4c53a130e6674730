-- Needs libxml.
\i pg_tests/prelude.sql
BEGIN;
CREATE ROLE regress_xmlb_owner;
CREATE ROLE regress_xmlb_reader;
CREATE SCHEMA "Shop";
GRANT USAGE ON SCHEMA "Shop" TO PUBLIC;
SET LOCAL search_path = "Shop", public;

CREATE TABLE orders (id integer, "Doc" xml DEFAULT '<o/>' CHECK (xpath_exists('/o', "Doc")), other xml);
INSERT INTO orders SELECT n, format('<o id="%s"><to>R&amp;D %s</to></o>', n, n)::xml FROM generate_series(1, 2000) AS n;
GRANT SELECT ON orders TO regress_xmlb_owner;
CREATE UNIQUE INDEX by_id ON orders (((xpath('/o/@id', "Doc"))[1]::text)) WITH (fillfactor = 80);
CREATE INDEX rare ON orders (id) WHERE xpath_exists('/o[@id = ''7'']', "Doc", '{{p,u}}');
CREATE INDEX untouched ON orders (id);
COMMENT ON INDEX by_id IS 'it''s unique';
ALTER TABLE orders CLUSTER ON by_id;

CREATE VIEW plain WITH (security_barrier) AS
    SELECT id, "Doc", (xpath('/o/to/text()', "Doc"))[1]::text AS recipient, xpath('/x', other)::text AS x,
        'xpath(''/a''::text, b)' AS literal
    FROM orders WHERE id > 0 WITH LOCAL CHECK OPTION;
CREATE MATERIALIZED VIEW kept AS SELECT id, recipient FROM plain WHERE id < 3;
CREATE MATERIALIZED VIEW unfilled AS SELECT id FROM plain WITH NO DATA;
CREATE VIEW a_top AS
    SELECT kept.*, t.number FROM kept JOIN orders USING (id), XMLTABLE('/o' PASSING "Doc" COLUMNS number integer PATH '@id') t;
CREATE VIEW unrelated AS SELECT id FROM orders;
CREATE UNIQUE INDEX kept_id ON kept (id);
CREATE FUNCTION ignore() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
CREATE TRIGGER ignore INSTEAD OF DELETE ON plain FOR EACH ROW EXECUTE FUNCTION ignore();
ALTER VIEW plain ALTER id SET DEFAULT 1;
ALTER VIEW plain OWNER TO regress_xmlb_owner;
ALTER MATERIALIZED VIEW kept OWNER TO regress_xmlb_owner;
GRANT SELECT ON plain TO regress_xmlb_reader WITH GRANT OPTION;
GRANT UPDATE (id) ON plain TO PUBLIC;
REVOKE DELETE ON plain FROM regress_xmlb_owner;
COMMENT ON VIEW plain IS 'a view';
COMMENT ON COLUMN kept.id IS 'a column';
COMMENT ON TRIGGER ignore ON plain IS 'a trigger';
-- The new views must not pick this up.
ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO regress_xmlb_reader;

CREATE TEMP VIEW catalog AS
    SELECT relname, relkind, relowner, reloptions::text, relispopulated, obj_description(c.oid, 'pg_class'),
        ARRAY(SELECT unnest(coalesce(relacl, acldefault('r', relowner)))::text ORDER BY 1) AS acl,
        ARRAY(SELECT (attname, attacl, atthasdef, col_description(attrelid, attnum))::text
            FROM pg_attribute WHERE attrelid = c.oid ORDER BY attnum) AS columns,
        ARRAY(SELECT (tgname, obj_description(oid, 'pg_trigger'))::text FROM pg_trigger WHERE tgrelid = c.oid) AS triggers,
        (SELECT (indisunique, indisclustered, indisvalid)::text FROM pg_index WHERE indexrelid = c.oid) AS index
    FROM pg_class c WHERE relnamespace = '"Shop"'::regnamespace;
CREATE TEMP TABLE catalog_before AS TABLE catalog;
CREATE TEMP TABLE rows_before AS SELECT plain::text FROM plain UNION ALL SELECT a_top::text FROM a_top;

-- The text of a view varies between PostgreSQL versions.
SELECT split_part(line, E'\n', 1) AS line FROM xmlb_migration('orders', 'Doc') AS line;
\set ECHO none
SELECT xmlb_migration('orders', 'Doc') \gexec
\set ECHO all

SELECT pg_typeof("Doc") FROM plain LIMIT 1;
(TABLE catalog EXCEPT TABLE catalog_before) UNION ALL (TABLE catalog_before EXCEPT TABLE catalog);
TABLE rows_before EXCEPT (SELECT plain::text FROM plain UNION ALL SELECT a_top::text FROM a_top);
SELECT pg_get_viewdef('plain') LIKE '%''/o/to/text()''::xmlb_path%' AS native;

-- Queries that used an index still do.
EXPLAIN (COSTS OFF) SELECT id FROM orders WHERE (xpath('/o/@id', "Doc"))[1]::text = '7';
SELECT id FROM orders WHERE (xpath('/o/@id', "Doc"))[1]::text = '7';
EXPLAIN (COSTS OFF) SELECT "Doc" FROM orders WHERE xpath_exists('/o[@id = ''7'']', "Doc", '{{p,u}}');

-- Partitions, with the extension in a schema of its own.
CREATE TABLE parts (id integer, doc xml) PARTITION BY LIST (id);
CREATE TABLE part PARTITION OF parts DEFAULT;
CREATE INDEX on_all ON parts (xpath_exists('/a', doc));
CREATE INDEX on_one ON part (xpath_exists('/b', doc));
CREATE VIEW wrapped AS SELECT XMLELEMENT(NAME e, doc) FROM part;
SELECT pg_temp.try('xmlb_migration(''part'', ''doc'')');
CREATE SCHEMA "Else where";
SAVEPOINT own_schema;
SET LOCAL client_min_messages = warning;
DROP EXTENSION xmlb CASCADE;
CREATE EXTENSION xmlb SCHEMA "Else where";
SET LOCAL search_path = "Shop", "Else where";
\set ECHO none
SELECT xmlb_migration('parts', 'doc') \gexec
\set ECHO all
SELECT indexdef FROM pg_indexes WHERE tablename IN ('parts', 'part') ORDER BY 1;
ROLLBACK TO own_schema;

-- Refusals.
CREATE TABLE tied (doc xml, found boolean GENERATED ALWAYS AS (xpath_exists('/a', doc)) STORED);
CREATE POLICY some_rows ON tied USING (xpath_exists('/a', doc));
CREATE VIEW tied_view AS SELECT doc FROM tied;
CREATE RULE no_delete AS ON DELETE TO tied_view DO INSTEAD NOTHING;
CREATE FUNCTION takes_row(tied_view) RETURNS integer RETURN 1;
SELECT pg_temp.try('xmlb_migration(%L, %L)', relation, name)
FROM (VALUES ('tied', 'doc'), ('tied_view', 'doc'), ('orders', 'missing'), ('orders', 'Doc')) AS cases (relation, name);
ROLLBACK;
