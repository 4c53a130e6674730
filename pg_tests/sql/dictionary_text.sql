\set home :DBNAME
-- A dictionary is never removed, so these get a database of their own.
CREATE DATABASE xmlb_dictionary_text TEMPLATE template0 ENCODING 'UTF8';
\c xmlb_dictionary_text
\i pg_tests/prelude.sql
CREATE EXTENSION xmlb;

CREATE TABLE letters (n int, source text);
INSERT INTO letters
SELECT n, format('<letter n="%s"><to>Customer-%s</to><iban>%s</iban><body>Dear customer, your parcel is on its way.</body>%s</letter>',
    n, n % 4, CASE WHEN n < 3 THEN 'TWICE-ONLY' WHEN n < 6 THEN 'THREE-TIMES' ELSE md5(n::text) END,
    (SELECT string_agg(format('<ref>%s</ref>', md5((n % 40 + 40 * k)::text)), '') FROM generate_series(1, 20) k))
FROM generate_series(1, 400) n;

-- What was learned can be read before the commit.
BEGIN;
SELECT xmlb_train(1, 'SELECT source::xmlb FROM letters WHERE n <= 200', min_documents => 3);
SELECT text FROM xmlb_dictionary_text(1) text WHERE text ~ 'TWICE|THREE|Dear|Customer' ORDER BY text COLLATE "C";
SELECT count(*) > 3 AS several_rows, position('TWICE' IN string_agg(entries, '' ORDER BY part)) AS rare,
    position('THREE-TIMES' IN string_agg(entries, '' ORDER BY part)) > 0 AS common,
    sum(length(entries)) = (SELECT bytes FROM xmlb_dictionaries) AS counted
FROM _xmlb_dictionaries;
SELECT id, names FROM xmlb_dictionaries;
COMMIT;

-- Each way of loading gives the same bytes, and the planner builds the value only once.
CREATE TABLE stored (n int, how text, doc xmlb(1));
CREATE TABLE plain AS SELECT n, source::xmlb AS doc FROM letters;
EXPLAIN (VERBOSE, COSTS OFF)
SELECT source::xmlb(1), source::varchar::xmlb(1), xmlb_parse(source::bytea)::xmlb(1), xmlb_set(source::xmlb, '/a', '')::xmlb(1) FROM letters;
INSERT INTO stored SELECT n, 'text', source FROM letters;
INSERT INTO stored SELECT n, 'file', xmlb_parse(convert_to(source, 'UTF8')) FROM letters;
INSERT INTO stored SELECT n, 'xml', doc::xml FROM plain;
INSERT INTO stored SELECT n, 'value', doc FROM plain;
SELECT count(*), count(xmlb_dictionary(s.doc)) AS sharing, bool_and(s.doc = p.doc AND s.doc::text = source) AS same,
    bool_and(xmlb_hash(s.doc) = xmlb_hash(p.doc)) AS same_hash, count(DISTINCT (n, pg_column_size(s.doc))) AS sizes,
    bool_and(3 * pg_column_size(s.doc) < pg_column_size(p.doc)) AS under_a_third
FROM stored s JOIN plain p USING (n) JOIN letters USING (n);
SELECT xmlb_parse(source, '<!ENTITY e "é">')::xmlb(1), source::text::xmlb(7) IS NULL AS is_null
FROM (VALUES ('<!DOCTYPE a SYSTEM "a"><a>&e;</a>'::bytea), (NULL)) v (source);

-- Changes keep the dictionary. A document that it does not suit is stored without it.
UPDATE stored SET doc['/letter/to'] = 'Ann' WHERE n = 300 AND how = 'text' RETURNING doc ->> '/letter/to' AS changed,
    xmlb_dictionary(doc), xmlb_dictionary(xmlb_delete(doc, '//body')) AS after_delete;
INSERT INTO stored VALUES (0, 'unlike', '<other>1</other>') RETURNING doc, xmlb_dictionary(doc);

-- A row that is added to a dictionary changes nothing, and one that is missing or damaged is an error.
CREATE VIEW reading AS SELECT doc ->> '/letter/to' FROM stored WHERE n = 301 AND how = 'text';
INSERT INTO _xmlb_dictionaries VALUES (1, 'stray', 200);
\c
TABLE reading;
BEGIN;
ALTER TABLE _xmlb_dictionaries DISABLE TRIGGER keep;
SAVEPOINT whole;
UPDATE _xmlb_dictionaries SET entries = set_byte(entries, 500, get_byte(entries, 500) # 1) WHERE part = 2;
TABLE reading;
ROLLBACK TO whole;
DELETE FROM _xmlb_dictionaries WHERE part = 2;
TABLE reading;
ROLLBACK;
\i pg_tests/prelude.sql

-- An open document does not outlive its dictionary.
DO $$
DECLARE
    doc xmlb;
BEGIN
    BEGIN
        SET LOCAL client_min_messages = warning;
        PERFORM xmlb_train(2, 'SELECT doc FROM plain', 2);
        doc := (SELECT source::xmlb(2) FROM letters WHERE n = 9);
        RAISE 'undo %', doc ->> '/letter/to';
    EXCEPTION WHEN raise_exception THEN
        RAISE NOTICE '%', SQLERRM;
    END;
    PERFORM doc ->> '/letter/to';
EXCEPTION WHEN undefined_object THEN
    RAISE NOTICE '%', SQLERRM;
END $$;

-- Bad input.
SELECT call, pg_temp.try(call) FROM unnest(ARRAY[
    $$xmlb_train(3, 'SELECT doc FROM plain', 1)$$,
    $$xmlb_train(3, 'SELECT doc FROM plain', -3)$$,
    $$xmlb_train(3, 'SELECT doc FROM plain', NULL)$$,
    $$xmlb_train(3, 'SELECT doc FROM plain', 401)$$,
    $$xmlb_train(3, 'SELECT doc FROM stored WHERE n = 7', 2)$$,
    $$xmlb_train(1, 'SELECT doc FROM plain', 2)$$,
    'ARRAY(SELECT xmlb_dictionary_text(3))', 'ARRAY(SELECT xmlb_dictionary_text(0))'
]) call;

-- Only the database's owner trains with text, and every role can read it.
CREATE ROLE regress_xmlb_trainer;
GRANT CREATE ON DATABASE xmlb_dictionary_text TO regress_xmlb_trainer;
GRANT SELECT ON plain TO regress_xmlb_trainer;
SET ROLE regress_xmlb_trainer;
SELECT xmlb_train(3, 'SELECT doc FROM plain', 3);
SELECT xmlb_train(3, 'SELECT doc FROM plain');
SELECT id, EXISTS (SELECT FROM xmlb_dictionary_text(id)) AS has_text FROM xmlb_dictionaries ORDER BY id;
RESET ROLE;
ALTER DATABASE xmlb_dictionary_text OWNER TO regress_xmlb_trainer;
SET ROLE regress_xmlb_trainer;
SELECT xmlb_train(4, 'SELECT doc FROM plain', 3);
RESET ROLE;

\c :home
DROP DATABASE xmlb_dictionary_text;
DROP ROLE regress_xmlb_trainer;
