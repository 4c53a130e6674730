-- One of everything that can use an xml column, for migration_dumps.sh.
--
-- It runs twice. With :type xml and :as_xml empty it makes the schema to convert. With :type xmlb and :as_xml a cast it
-- makes what the script must arrive at. Each column to convert is called doc, but for that with the odd name.
SET client_min_messages = warning;

-- Indexes, constraints and settings of a plain table
CREATE TABLE orders (id integer NOT NULL, note text, doc :type DEFAULT '<o/>'::xml, other xml);
INSERT INTO orders SELECT n, 'a<b', format('<o id="%s"><to>R&amp;D</to></o>', n)::xml, '<x/>'
FROM generate_series(1, 3) n;
ALTER TABLE orders ALTER doc SET STORAGE MAIN, ALTER doc SET COMPRESSION pglz, ALTER doc SET STATISTICS 7,
    ALTER doc SET (n_distinct = 5), ALTER doc SET NOT NULL;
COMMENT ON COLUMN orders.doc IS 'the order';
GRANT SELECT (doc) ON orders TO regress_xmlb_reader;
GRANT SELECT ON orders TO regress_xmlb_owner;
CREATE UNIQUE INDEX covering ON orders (id) INCLUDE (doc) WITH (fillfactor = 70);
ALTER TABLE orders REPLICA IDENTITY USING INDEX covering;
CREATE INDEX by_number ON orders (((xpath('/o/@id', doc))[1]::text) DESC) WHERE doc IS NOT NULL;
ALTER INDEX by_number ALTER 1 SET STATISTICS 50;
ALTER INDEX by_number DEPENDS ON EXTENSION plpgsql;
CREATE INDEX by_element ON orders ((XMLELEMENT(NAME w, doc:as_xml)::text));
ALTER TABLE orders
    ADD CONSTRAINT wraps CHECK (XMLELEMENT(NAME w, doc:as_xml)::text NOT LIKE '%&lt;o%'),
    ADD CONSTRAINT unchecked CHECK (xpath_exists('/none', doc) OR id > 2) NOT VALID,
    ADD CONSTRAINT apart EXCLUDE (((xpath('/o/@id', doc))[1]::text) WITH =) WITH (fillfactor = 60) DEFERRABLE,
    CLUSTER ON apart;
COMMENT ON CONSTRAINT wraps ON orders IS 'a check';
COMMENT ON CONSTRAINT apart ON orders IS 'a constraint';
COMMENT ON INDEX apart IS 'its index';
CREATE STATISTICS recipients ON ((xpath('/o/to', doc))[1]::text), id FROM orders;
ALTER STATISTICS recipients SET STATISTICS 20;
ALTER STATISTICS recipients OWNER TO regress_xmlb_owner;
COMMENT ON STATISTICS recipients IS 'statistics';
CREATE TABLE lines (id integer CONSTRAINT of_order REFERENCES orders (id) ON DELETE CASCADE DEFERRABLE);
COMMENT ON CONSTRAINT of_order ON lines IS 'a key';
INSERT INTO lines VALUES (1);

-- Policies, triggers, rules and publications
ALTER TABLE orders ENABLE ROW LEVEL SECURITY;
CREATE POLICY seen ON orders USING (xpath_exists('/o[@id < 3]', doc));
CREATE POLICY narrow ON orders AS RESTRICTIVE FOR UPDATE TO regress_xmlb_reader, regress_xmlb_owner
    USING (id > 0) WITH CHECK (XMLFOREST(doc:as_xml AS doc)::text LIKE '<doc><o%');
CREATE POLICY through ON lines
    USING (EXISTS (SELECT FROM orders o
        WHERE o.id = lines.id AND XMLELEMENT(NAME w, o.doc:as_xml)::text LIKE '<w><o%'));
COMMENT ON POLICY seen ON orders IS 'a policy';
CREATE FUNCTION pass() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
CREATE TRIGGER changed BEFORE UPDATE OF doc ON orders FOR EACH ROW
    WHEN (XMLELEMENT(NAME w, OLD.doc:as_xml)::text <> NEW.doc::text) EXECUTE FUNCTION pass('it''s');
CREATE CONSTRAINT TRIGGER late AFTER UPDATE OF doc ON orders DEFERRABLE FOR EACH ROW EXECUTE FUNCTION pass();
ALTER TABLE orders ENABLE REPLICA TRIGGER changed;
COMMENT ON TRIGGER changed ON orders IS 'a trigger';
CREATE TABLE log (entry xml);
CREATE RULE logged AS ON DELETE TO orders
    DO ALSO (INSERT INTO log VALUES (XMLELEMENT(NAME gone, OLD.doc:as_xml)); NOTIFY gone);
ALTER TABLE orders ENABLE ALWAYS RULE logged;
COMMENT ON RULE logged ON orders IS 'a rule';
SET client_min_messages = error;
CREATE PUBLICATION some_columns FOR TABLE orders (id, doc) WHERE (id > 1);
SET client_min_messages = warning;

-- Views. Values that are no xml stay escaped, even under the column's name.
CREATE TABLE namesake (doc text, converted xmlb);
INSERT INTO namesake VALUES ('<t/>', '<c/>');
CREATE VIEW plain WITH (security_barrier) AS SELECT id, doc AS body FROM orders WHERE id > 0 WITH CASCADED CHECK OPTION;
ALTER VIEW plain ALTER body SET DEFAULT '<o/>'::xml;
CREATE RULE no_delete AS ON DELETE TO plain DO INSTEAD NOTHING;
CREATE TRIGGER instead INSTEAD OF UPDATE ON plain FOR EACH ROW EXECUTE FUNCTION pass();
CREATE VIEW elements AS
SELECT XMLELEMENT(NAME doc, XMLATTRIBUTES(doc.doc:as_xml AS doc), doc.doc:as_xml, n.doc, n.converted, note, other,
        'XMLELEMENT(NAME a, doc)', XMLFOREST(doc.doc:as_xml AS doc, n.doc AS "a, b)")) AS direct,
    XMLELEMENT(NAME e, coalesce(doc.doc, doc.doc):as_xml,
        (SELECT body FROM plain ORDER BY id LIMIT 1):as_xml) AS computed,
    XMLELEMENT(NAME e, (SELECT XMLFOREST(renamed:as_xml AS r)
        FROM plain p (number, renamed) WHERE number = 2)) AS nested,
    XMLELEMENT(NAME e, ARRAY(SELECT body FROM plain ORDER BY id):as_xml_array) AS list
FROM orders doc, namesake n;
CREATE VIEW grouped AS
SELECT XMLELEMENT(NAME g, (xpath('/o/to/text()', doc))[1]::text, array_agg(doc ORDER BY id):as_xml_array) AS members
FROM orders GROUP BY (xpath('/o/to/text()', doc))[1]::text;
CREATE RECURSIVE VIEW descent (node, steps) AS
    SELECT doc:as_xml, 0 FROM orders
    UNION ALL
    SELECT unnest(xpath('/*/*', node)), steps + 1 FROM descent WHERE steps < 2;
CREATE VIEW descents AS
WITH RECURSIVE
    first (node, id) AS (
        (SELECT DISTINCT ON (id) doc:as_xml, id FROM orders ORDER BY id LIMIT 2)
        UNION ALL SELECT unnest(xpath('/*/*', node)), id FROM first),
    second (node) AS (
        VALUES ((SELECT doc FROM orders WHERE id = 1):as_xml) UNION ALL SELECT unnest(xpath('/*/*', node)) FROM second)
SELECT node FROM first UNION ALL SELECT node FROM second;
CREATE FUNCTION describe(value xml) RETURNS text RETURN 'xml';
CREATE FUNCTION describe(value anyelement) RETURNS text LANGUAGE sql AS $$ SELECT 'anything' $$;
CREATE FUNCTION wrap(anyelement) RETURNS xml LANGUAGE sql AS 'SELECT xmlelement(name w, $1)';
CREATE VIEW calls AS
SELECT describe(doc:as_xml) AS by_place, describe(value => doc:as_xml) AS by_name,
    wrap(doc:as_xml), wrap(note) AS escaped FROM orders;
CREATE FUNCTION pair(xml, text) RETURNS text IMMUTABLE RETURN $1::text || $2;
CREATE FUNCTION size(xml) RETURNS integer IMMUTABLE RETURN length($1::text);
CREATE FUNCTION same(xml, xml) RETURNS boolean IMMUTABLE RETURN $1::text = $2::text;
CREATE OPERATOR ->> (LEFTARG = xml, RIGHTARG = text, FUNCTION = pair);
CREATE OPERATOR <> (LEFTARG = xml, RIGHTARG = xml, FUNCTION = same);
CREATE CAST (xml AS integer) WITH FUNCTION size;
CREATE VIEW operators AS
SELECT doc:as_xml ->> 'to' AS one, doc:as_xml <> doc:as_xml AS two, doc:as_xml::integer AS size, note::text::varchar(2)
FROM orders;
CREATE MATERIALIZED VIEW kept WITH (fillfactor = 50, toast.autovacuum_enabled = off) AS SELECT id, body FROM plain;
ALTER MATERIALIZED VIEW kept ALTER body SET STORAGE MAIN, ALTER id SET STATISTICS 9, OWNER TO regress_xmlb_owner;
CREATE UNIQUE INDEX kept_id ON kept (id);
ALTER MATERIALIZED VIEW kept CLUSTER ON kept_id;
CREATE STATISTICS kept_halves ON (id / 2) FROM kept;
GRANT SELECT ON plain TO regress_xmlb_owner WITH GRANT OPTION;
SET ROLE regress_xmlb_owner;
GRANT SELECT, SELECT (id) ON plain TO regress_xmlb_reader;
RESET ROLE;
COMMENT ON TYPE plain IS 'a row';

-- Functions that the server ties to the column or to a view
CREATE FUNCTION wrapped(wanted integer) RETURNS xml LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT ';' AS semicolon;
    SELECT XMLELEMENT(NAME w, doc:as_xml, wanted) FROM orders WHERE id = wanted;
END;
ALTER FUNCTION wrapped OWNER TO regress_xmlb_owner;
REVOKE ALL ON FUNCTION wrapped FROM PUBLIC;
GRANT EXECUTE ON FUNCTION wrapped TO regress_xmlb_reader;
COMMENT ON FUNCTION wrapped IS 'a function';
CREATE FUNCTION label(o orders) RETURNS text IMMUTABLE RETURN XMLFOREST((o).doc:as_xml AS d)::text;
CREATE INDEX by_label ON orders (label(orders));
CREATE VIEW labels AS SELECT label(orders), wrapped(1) FROM orders;
CREATE FUNCTION all_plain() RETURNS SETOF plain LANGUAGE sql AS 'SELECT plain.* FROM plain, labels LIMIT 1';
CREATE FUNCTION all_orders() RETURNS SETOF orders LANGUAGE sql AS 'TABLE orders';
CREATE VIEW from_function AS SELECT XMLELEMENT(NAME w, doc:as_xml) FROM all_orders();
CREATE VIEW from_array AS SELECT XMLELEMENT(NAME w, doc:as_xml) FROM unnest(ARRAY(SELECT o FROM orders o));
CREATE VIEW made_row AS SELECT label(ROW(5, 'note', '<o/>'::xml, NULL)::orders);
ALTER TABLE log ALTER entry SET DEFAULT wrapped(2);
CREATE PROCEDURE note_all() BEGIN ATOMIC INSERT INTO log SELECT doc FROM orders; END;

-- Columns that hold the table's rows
CREATE DOMAIN an_order AS orders CHECK ((VALUE).id > 0);
CREATE TYPE change AS (at timestamptz, amount float8, what orders);
CREATE TABLE history (old orders NOT NULL, many orders[], checked an_order, change change, seen plain);
ALTER TABLE history ALTER many SET STORAGE EXTERNAL, ALTER old SET DEFAULT '(9,,<o/>,)',
    ADD CHECK (XMLELEMENT(NAME w, (old).doc:as_xml)::text LIKE '<w><o%');
CREATE TABLE older () INHERITS (history);
INSERT INTO older
SELECT o, ARRAY[o, NULL], o, ('2024-03-01 12:00+00', 0.1::float8 + 0.2, o)::change, (id, doc)::plain FROM orders o;
CREATE INDEX old_id ON history (((old).id));
CREATE VIEW past AS SELECT XMLELEMENT(NAME w, (old).doc:as_xml), '(8,,<o/>,)'::orders AS constant FROM history;
CREATE MATERIALIZED VIEW whole_rows AS SELECT orders FROM orders;

-- Partitions
CREATE TABLE parts (id integer NOT NULL, doc :type CHECK (XMLFOREST(doc:as_xml AS doc)::text LIKE '<doc><%'))
    PARTITION BY RANGE (id);
CREATE TABLE low PARTITION OF parts FOR VALUES FROM (0) TO (10);
CREATE TABLE high PARTITION OF parts DEFAULT PARTITION BY HASH (id);
CREATE TABLE high_all PARTITION OF high FOR VALUES WITH (MODULUS 1, REMAINDER 0);
INSERT INTO parts VALUES (1, '<a/>'), (11, '<b/>');
ALTER TABLE low ADD CONSTRAINT own_name PRIMARY KEY (id) INCLUDE (doc) WITH (fillfactor = 40);
ALTER TABLE parts ADD PRIMARY KEY (id) INCLUDE (doc);
ALTER TABLE low REPLICA IDENTITY USING INDEX own_name, CLUSTER ON own_name, ALTER doc SET STORAGE PLAIN;
ALTER TABLE parts REPLICA IDENTITY USING INDEX parts_pkey;
CREATE UNIQUE INDEX parts_covering ON parts (id) INCLUDE (doc);
ALTER INDEX high_all_id_doc_idx RENAME TO renamed;
ALTER TABLE high_all REPLICA IDENTITY USING INDEX renamed;
COMMENT ON INDEX renamed IS 'of a partition';
CREATE INDEX parts_a ON parts (xpath_exists('/a', doc));
ALTER TABLE ONLY parts_a ALTER 1 SET STATISTICS 30;
CREATE TRIGGER touched AFTER UPDATE OF doc ON parts FOR EACH ROW EXECUTE FUNCTION pass();
ALTER TABLE low DISABLE TRIGGER touched;
CREATE VIEW by_key AS SELECT id, count(*) FROM (SELECT id, doc IS NULL FROM parts GROUP BY id) AS keyed GROUP BY id;
CREATE TABLE pointers (id integer) PARTITION BY LIST (id);
CREATE TABLE pointer (id integer CONSTRAINT own_key REFERENCES parts);
ALTER TABLE pointers ADD CONSTRAINT to_parts FOREIGN KEY (id) REFERENCES parts;
ALTER TABLE pointers ATTACH PARTITION pointer DEFAULT;
INSERT INTO pointers VALUES (11);

CREATE EXTENSION file_fdw;
CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
CREATE TABLE spread (id integer, doc :type) PARTITION BY LIST (id);
CREATE TABLE near PARTITION OF spread DEFAULT;
CREATE FOREIGN TABLE far PARTITION OF spread FOR VALUES IN (1) SERVER files OPTIONS (filename '/dev/null');
CREATE INDEX ON spread (xpath_exists('/a', doc));

-- Inheritance
CREATE TABLE parent (doc :type);
CREATE TABLE child (extra integer, CONSTRAINT shared CHECK (doc IS DOCUMENT)) INHERITS (parent);
CREATE TABLE sibling () INHERITS (parent);
CREATE TABLE grandchild () INHERITS (child, sibling);
ALTER TABLE parent ADD CONSTRAINT shared CHECK (doc IS DOCUMENT) NOT VALID,
    ADD CONSTRAINT alone CHECK (doc IS NULL) NO INHERIT;
ALTER TABLE sibling VALIDATE CONSTRAINT shared;
ALTER TABLE child ALTER doc SET DEFAULT '<child/>'::xml;
INSERT INTO grandchild VALUES ('<g/>', 1);

-- Generated columns
CREATE TABLE derived (
    region integer NOT NULL,
    doc :type,
    number varchar(9) COLLATE "POSIX" GENERATED ALWAYS AS ((xpath('/o/@id', doc))[1]::text) STORED NOT NULL,
    wrapped xml GENERATED ALWAYS AS (XMLELEMENT(NAME w, doc:as_xml)) STORED,
    PRIMARY KEY (region, number),
    CHECK (number <> '0')
) PARTITION BY LIST (region);
CREATE TABLE derived_all PARTITION OF derived DEFAULT;
INSERT INTO derived VALUES (1, '<o id="5"/>');
ALTER TABLE derived_all ALTER number SET STATISTICS 11, REPLICA IDENTITY USING INDEX derived_all_pkey;
COMMENT ON COLUMN derived.number IS 'generated';
GRANT SELECT (number) ON derived TO regress_xmlb_reader;
CREATE TABLE referrer (region integer, number varchar(9) COLLATE "POSIX",
    FOREIGN KEY (region, number) REFERENCES derived);
CREATE VIEW numbers AS SELECT number FROM derived;
CREATE TABLE derived_history AS SELECT derived FROM derived;
CREATE TABLE itself (source text, doc :type GENERATED ALWAYS AS (XMLPARSE(CONTENT source)) STORED);
INSERT INTO itself VALUES ('<s/>');

-- Names and strings that look like SQL
CREATE SCHEMA "it's ""%s""; --";
CREATE TABLE "it's ""%s""; --"."t'; $$ \" ("d'"", %I) [" :type, "XMLFOREST(" text DEFAULT '<''');
INSERT INTO "it's ""%s""; --"."t'; $$ \" VALUES ('<q/>');
CREATE VIEW "it's ""%s""; --"."v"" '" AS
SELECT XMLELEMENT(NAME "e'", "d'"", %I) [":as_xml, "XMLFOREST(", ''', "\') AS "xpath('a'::text, b)"
FROM "it's ""%s""; --"."t'; $$ \" AS "WITH RECURSIVE (";
COMMENT ON VIEW "it's ""%s""; --"."v"" '" IS $$xpath('/a'::text, b); \ '$$;
CREATE POLICY "p'"" on" ON "it's ""%s""; --"."t'; $$ \" USING (xpath_exists('/q[. != "''"]', "d'"", %I) ["));
GRANT USAGE ON SCHEMA "it's ""%s""; --" TO regress_xmlb_owner;
GRANT SELECT ON "it's ""%s""; --"."v"" '" TO regress_xmlb_owner WITH GRANT OPTION;
SET ROLE regress_xmlb_owner;
GRANT SELECT ON "it's ""%s""; --"."v"" '" TO PUBLIC;
RESET ROLE;

-- What is made again must not pick these up.
ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO regress_xmlb_reader;
ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC;
