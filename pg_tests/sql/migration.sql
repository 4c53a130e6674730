-- Needs libxml.
-- scenarios/migration_dumps.sh checks each kind of object that the script carries over.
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
    SELECT kept.*, t.number
    FROM kept JOIN orders USING (id), XMLTABLE('/o' PASSING "Doc" COLUMNS number integer PATH '@id') t;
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
        ARRAY(SELECT (tgname, obj_description(oid, 'pg_trigger'))::text
            FROM pg_trigger WHERE tgrelid = c.oid) AS triggers,
        (SELECT (indisunique, indisclustered, indisvalid)::text FROM pg_index WHERE indexrelid = c.oid) AS index
    FROM pg_class c WHERE relnamespace = '"Shop"'::regnamespace;
CREATE TEMP TABLE catalog_before AS TABLE catalog;
CREATE TEMP TABLE rows_before AS SELECT plain::text FROM plain UNION ALL SELECT a_top::text FROM a_top;

-- The text of a view, and the privileges that there are, vary between PostgreSQL versions.
CREATE FUNCTION pg_temp.brief(statement text) RETURNS text
    RETURN replace(split_part(statement, E'\n', 1), 'MAINTAIN, ', '');
SELECT pg_temp.brief(xmlb_migration('orders', 'Doc'));
SELECT pg_temp.brief(xmlb_migration_index('by_id'));
SELECT pg_temp.brief(xmlb_migration_view('plain'));
SELECT pg_temp.brief(xmlb_migration_grants('plain'));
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

-- A temporary view stays temporary, and an owner who is no superuser can run the script.
GRANT CREATE ON SCHEMA "Shop" TO regress_xmlb_owner;
SET LOCAL ROLE regress_xmlb_owner;
CREATE TABLE own (doc xml, found boolean GENERATED ALWAYS AS (xpath_exists('/a', doc)) STORED);
INSERT INTO own VALUES ('<a/>');
CREATE TEMP VIEW own_view AS SELECT XMLELEMENT(NAME w, doc), found FROM own;
\set ECHO none
SELECT xmlb_migration('own', 'doc') \gexec
\set ECHO all
TABLE pg_temp.own_view;
RESET ROLE;

-- Warnings: of functions, of the order of columns, and of rights.
CREATE TABLE notes (body xml, found boolean GENERATED ALWAYS AS (body IS DOCUMENT) STORED, id integer);
CREATE VIEW renamed AS SELECT body AS text FROM notes;
CREATE VIEW mapped AS SELECT query_to_xml('TABLE notes', true, true, '');
CREATE FUNCTION element() RETURNS xml LANGUAGE sql AS $$
    SELECT xmlelement(name w,
        id,
        body)
    FROM notes;
$$;
CREATE FUNCTION forest() RETURNS xml LANGUAGE sql AS 'SELECT XMLFOREST(text) FROM renamed';
CREATE FUNCTION of_row(n notes) RETURNS xml LANGUAGE sql AS 'SELECT xmlelement(name w, n.body)';
CREATE FUNCTION any_query(q text) RETURNS xml LANGUAGE sql AS $$ SELECT query_to_xml(q, true, true, '') $$;
CREATE FUNCTION whole_table() RETURNS xml LANGUAGE sql AS $$ SELECT table_to_xml('notes', true, true, '') $$;
CREATE FUNCTION bodies() RETURNS TABLE (n integer, x xml) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM body FROM notes;
    RETURN QUERY
        SELECT id, body FROM notes;
END $$;
CREATE FUNCTION made_up() RETURNS SETOF notes LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY SELECT * FROM notes;
    RETURN QUERY SELECT '<a/>'::xml, true, 1;
END $$;
CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.body := xmlelement(name stamped, NEW.body);
    RETURN NEW;
END $$;
CREATE TRIGGER stamp BEFORE INSERT ON notes FOR EACH ROW EXECUTE FUNCTION stamp();
CREATE FUNCTION unrelated_element() RETURNS xml LANGUAGE sql AS 'SELECT xmlelement(name nobody, 1)';
CREATE FUNCTION unrelated_ids() RETURNS SETOF integer LANGUAGE plpgsql
    AS 'BEGIN RETURN QUERY SELECT id FROM notes; END';
SET LOCAL ROLE regress_xmlb_reader;
SELECT count(*) > 0 AS has_script FROM xmlb_migration('notes', 'body');
RESET ROLE;
DROP VIEW mapped;
DROP FUNCTION any_query;

-- Refusals.
CREATE FUNCTION pg_temp.refusal(relation text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT regexp_split_to_table(pg_temp.try('SELECT count(*) FROM xmlb_migration(%L, ''doc'')', relation), ' / |\n')
$$;
CREATE TABLE tied (id integer, doc xml);
CREATE VIEW tied_view AS SELECT doc FROM tied;
CREATE DOMAIN view_row AS tied_view;
CREATE DOMAIN table_row AS tied DEFAULT '(1,<a/>)';
CREATE VIEW egg AS SELECT doc FROM tied;
CREATE VIEW hen AS TABLE egg;
CREATE OR REPLACE VIEW egg AS SELECT doc FROM tied UNION ALL TABLE hen;
CREATE VIEW member AS SELECT doc FROM tied;
ALTER EXTENSION plpgsql ADD VIEW member;
CREATE MATERIALIZED VIEW emptied AS SELECT doc FROM tied;
CREATE MATERIALIZED VIEW filled AS TABLE emptied;
REFRESH MATERIALIZED VIEW emptied WITH NO DATA;
ALTER MATERIALIZED VIEW filled OWNER TO regress_xmlb_owner;
CREATE UNIQUE INDEX tied_id ON tied (id) INCLUDE (doc);
CREATE TABLE unenforced (id integer REFERENCES tied (id));
ALTER TABLE unenforced DISABLE TRIGGER ALL;
CREATE FUNCTION order_xml(xml, xml) RETURNS integer RETURN bttextcmp($1::text, $2::text);
CREATE OPERATOR CLASS xml_order FOR TYPE xml USING btree AS FUNCTION 1 order_xml(xml, xml);
CREATE INDEX ordered ON tied (doc xml_order);
CREATE TABLE other_parent (doc xml);
CREATE TABLE two_parents () INHERITS (tied, other_parent);
SET LOCAL client_min_messages = error;
CREATE PUBLICATION filtered FOR TABLE ONLY tied WHERE (doc IS NOT NULL);
RESET client_min_messages;
SELECT pg_temp.refusal('tied');

CREATE TABLE keyed (doc xml) PARTITION BY LIST ((doc IS DOCUMENT));
CREATE TYPE shape AS (doc xml);
CREATE TABLE typed OF shape;
CREATE TABLE shuffled (doc xml, found boolean GENERATED ALWAYS AS (doc IS DOCUMENT) STORED, id integer);
CREATE TABLE shuffled_rows (old shuffled);
CREATE TABLE ruled (doc xml);
CREATE RULE unclear AS ON DELETE TO ruled DO ALSO INSERT INTO ruled SELECT XMLELEMENT(NAME w, r.doc) FROM ruled r;
CREATE TABLE unbound AS SELECT '<p:a/>'::xml AS doc;
CREATE TABLE clean (doc xml);
CREATE TABLE unbound_rows AS SELECT ARRAY[ROW('<p:a/>')::clean] AS old;
SELECT pg_temp.refusal(unnest(ARRAY['keyed', 'typed', 'shuffled', 'ruled', 'unbound', 'clean']));
SELECT pg_temp.try('xmlb_migration(%L, %L)', relation, name)
FROM (VALUES ('tied_view', 'doc'), ('orders', 'missing'), ('orders', 'Doc')) AS cases (relation, name);

-- It changes nothing itself.
SET TRANSACTION READ ONLY;
SELECT count(*) > 0 AS has_script FROM xmlb_migration('parts', 'doc');
ROLLBACK;

-- A call of an overload that takes xml would become ambiguous.
BEGIN;
CREATE TABLE overloading (body xml);
CREATE FUNCTION size_of(xml) RETURNS integer RETURN 1;
CREATE FUNCTION size_of(anyelement) RETURNS integer LANGUAGE sql AS 'SELECT 2';
CREATE FUNCTION sizes() RETURNS SETOF integer LANGUAGE sql AS 'SELECT size_of(body) FROM overloading';
SELECT count(*) FROM xmlb_migration('overloading', 'body');
ROLLBACK;
