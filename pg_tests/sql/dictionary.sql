\set home :DBNAME
-- A dictionary is never removed, so these get a database of their own.
CREATE DATABASE xmlb_dictionary TEMPLATE template0 ENCODING 'UTF8';
CREATE DATABASE xmlb_dictionary_latin1 TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C';
\c xmlb_dictionary
\i pg_tests/prelude.sql
CREATE EXTENSION xmlb;
CREATE FUNCTION pg_temp.run(statement text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE statement;
    RETURN 'done';
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE || ' ' || SQLERRM;
END $$;

-- The table can be emptied while it is empty, by the database's owner too. No other role may lock it that way.
CREATE ROLE regress_xmlb_owner;
CREATE TEMP TABLE emptying AS SELECT unnest(ARRAY['TRUNCATE _xmlb_dictionaries RESTART IDENTITY CASCADE',
    'DELETE FROM _xmlb_dictionaries']) AS statement;
GRANT SELECT ON emptying TO PUBLIC;
SELECT pg_temp.run(statement) FROM emptying;
SET ROLE regress_xmlb_owner;
SELECT pg_temp.run(statement) FROM emptying;
RESET ROLE;
BEGIN;
ALTER DATABASE xmlb_dictionary OWNER TO regress_xmlb_owner;
SET LOCAL ROLE regress_xmlb_owner;
SELECT pg_temp.run(statement) FROM emptying;
SELECT xmlb_train(1, $$SELECT '<uncommitted/>'::xmlb$$);
SELECT pg_temp.run(statement) FROM emptying;
ROLLBACK;
DROP ROLE regress_xmlb_owner;

-- Names, namespaces and white space go in, and values do not.
CREATE TABLE plain (n int, doc xmlb);
INSERT INTO plain VALUES
    (1, E'<order xmlns:q="urn:q" xmlns:p="urn:p" id="secret">\n <p:to>secret</p:to>\n <total>12</total><!--secret--></order>'),
    (2, '<feed xmlns="urn:feed"><title>secret</title><title/></feed>'),
    (3, NULL);
SELECT xmlb_train(1, 'SELECT doc FROM plain; -- any query');
SELECT id, names FROM xmlb_dictionaries;
SELECT position('secret' IN entries) AS value, position('urn:feed' IN entries) > 0 AS namespace,
    position(E'\n '::bytea IN entries) > 0 AS space
FROM _xmlb_dictionaries;

-- Other documents use some of its entries, or none, or are large enough for blocks and slices.
INSERT INTO plain VALUES
    (4, '<order xmlns:p="urn:p" xmlns:q="urn:q" xmlns:r="urn:r" id="7"><p:new r:id="1">é</p:new><r:to/><total>3</total></order>'),
    (5, '<other xmlns="urn:other"><title>x</title></other>'),
    (6, 'only text'),
    (7, '');
INSERT INTO plain SELECT 8, '<order id="8">' || string_agg(format(E'\n <e%s>%s</e%1$s><total>%s</total>', n % 50, md5(n::text), n), '') || '</order>'
FROM generate_series(1, 9000) n;
CREATE TABLE shared (n int, doc xmlb(1));
INSERT INTO shared TABLE plain;
SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'shared'::regclass AND attname = 'doc';
SELECT n, xmlb_dictionary(s.doc), pg_column_size(s.doc) < pg_column_size(p.doc) AS smaller
FROM shared s JOIN plain p USING (n) ORDER BY n;

-- Every call gives the same answer either way.
SET client_min_messages = warning;
CREATE TEMP TABLE calls AS
SELECT format(call, path) AS call
FROM unnest(ARRAY['/order/total', '//p:*', '//*:to', '//@*:id', '/order/@id', '/*/namespace::*', 'name(/*/namespace::*[2])',
        '//Q{urn:r}to', '(//e7)[last()]', '/*:feed/*:title', '/feed', '/order/absent', '(//text())[1]', 'count(//node())']) path,
    unnest(ARRAY['doc ->> %L', 'doc -> %L', 'doc @@ %L', 'doc[%L]', 'xmlb_texts(doc, %L)', 'xmlb_int(doc, %L)',
        'ARRAY(SELECT xmlb_query(doc, %L))', 'xpath(%L, doc)', 'xpath_exists(%L, doc)',
        $$ARRAY(SELECT t FROM xmlb_table(doc, %L, 'name()', '.') t (name text, value text))$$,
        $$xmlb_set(doc, %L, 'v')$$, $$xmlb_insert(doc, %L, '<total><x/></total>'::xmlb(1))$$, 'xmlb_delete(doc, %L)',
        $$xmlb_replace(doc, %L, '<y/>')$$, $$xmlb_rename(doc, %L, 'title')$$]) call
UNION ALL
SELECT unnest(ARRAY['doc', 'doc::xml', 'xmlb_send(doc)', 'xmlb_canonical(doc)', 'xmlb_pretty(doc)', 'xmlb_to_jsonb(doc)',
    'ARRAY(SELECT xmlb_paths(doc))', 'xmlb_hash(doc)', 'xmlb_hash_extended(doc, 5)']);
SELECT count(*) FILTER (WHERE expected NOT LIKE 'ERROR%') > 500 AS many_answers,
    array_agg((n, call)) FILTER (WHERE found IS DISTINCT FROM expected) AS differences
FROM calls, generate_series(1, 8) n,
    pg_temp.try('SELECT ' || call || ' FROM plain WHERE n = ' || n) expected,
    pg_temp.try('SELECT ' || call || ' FROM shared WHERE n = ' || n) found;
RESET client_min_messages;
SELECT bool_and(xmlb_cmp(s.doc, other.doc) = xmlb_cmp(p.doc, other.doc) AND (s.doc = other.doc) = (s.n = other.n)) AS same_order
FROM shared s JOIN plain p USING (n), (TABLE plain UNION ALL TABLE shared) other;

-- One index finds both kinds of value.
CREATE TABLE mixed AS SELECT n, doc::xmlb FROM shared UNION ALL TABLE plain;
CREATE INDEX ON mixed USING gin (doc);
CREATE INDEX ON mixed USING hash (doc);
ANALYZE mixed;
SET enable_seqscan = off;
EXPLAIN (COSTS OFF) SELECT n FROM mixed WHERE doc @@ '/order[total < 5]//p:new or //*:title = "secret"';
SELECT n, xmlb_dictionary(doc) FROM mixed WHERE doc @@ '/order[total < 5]//p:new or //*:title = "secret"' ORDER BY 1, 2;
EXPLAIN (COSTS OFF) SELECT n FROM mixed WHERE doc = 'only text';
SELECT n, xmlb_dictionary(doc) FROM mixed WHERE doc = 'only text' ORDER BY 1, 2;
RESET enable_seqscan;

-- The notice names the document's namespace, not one that only the dictionary has.
SELECT doc ->> '/other' FROM shared WHERE n = 5;
SELECT doc ->> '/feed' FROM shared WHERE n = 2;

-- Every way of writing to the column uses its dictionary.
SELECT xmlb_train(2147483647, 'SELECT doc FROM shared WHERE n > 4');
CREATE DOMAIN compact AS xmlb(1);
CREATE TABLE written (how text, doc xmlb(1) DEFAULT '<order/>', list xmlb(1)[], wrapped compact);
INSERT INTO written VALUES ('literal', '<a/>', '{<a/>}', '<a/>');
INSERT INTO written VALUES ('cast', '<a/>'::text, ARRAY['<a/>'::xmlb], '<a/>'::xmlb::xml);
INSERT INTO written VALUES ('from another', '<a/>'::xmlb(2147483647)), ('default', DEFAULT);
COPY written FROM STDIN;
copy	<a/>	{<a/>}	<a/>
\.
SELECT how, doc, xmlb_dictionary(doc) AS doc, xmlb_dictionary(list[1]) AS list, xmlb_dictionary(wrapped) AS wrapped FROM written;
ALTER TABLE written ALTER doc TYPE xmlb(2147483647);
SELECT DISTINCT xmlb_dictionary(doc) FROM written;

-- A value keeps its dictionary in a plain column, and a piece cut from it has none.
CREATE TABLE copied (doc xmlb);
INSERT INTO copied SELECT doc FROM shared WHERE n = 4;
SELECT xmlb_dictionary(doc) AS copied, xmlb_dictionary(xmlb_delete(doc, '//total')) AS edited, xmlb_dictionary(doc -> '//total') AS piece
FROM copied;

-- Until its dictionary exists, a column stores values self-contained.
CREATE TABLE early (how text, doc xmlb(2));
INSERT INTO early VALUES ('subscript', '<a>0</a>'), ('function', '<a>0</a>'::xmlb(1)), ('cast', '<a>0</a>'), ('left', '<a>0</a>');
SELECT DISTINCT xmlb_dictionary(doc) FROM early;
SELECT xmlb_train(2, 'SELECT doc FROM early');
UPDATE early SET doc['/a'] = '1' WHERE how = 'subscript';
UPDATE early SET doc = xmlb_set(doc, '/a', '2') WHERE how = 'function';
UPDATE early SET doc = doc::xmlb WHERE how = 'cast';
SELECT how, doc, xmlb_dictionary(doc) FROM early ORDER BY how;

-- Bad input, and attempts to change a dictionary.
SELECT statement, pg_temp.run(statement) FROM unnest(ARRAY[
    $$SELECT xmlb_train(1, 'SELECT doc FROM plain')$$,
    $$SELECT xmlb_train(0, 'SELECT doc FROM plain')$$,
    $$SELECT xmlb_train(NULL, 'SELECT doc FROM plain')$$,
    $$SELECT xmlb_train(3, NULL)$$,
    $$SELECT xmlb_train(3, '')$$,
    $$SELECT xmlb_train(3, 'SELECT doc FROM absent')$$,
    $$SELECT xmlb_train(3, 'SELECT doc FROM plain WHERE false')$$,
    $$SELECT xmlb_train(3, 'SELECT doc::text FROM plain')$$,
    $$SELECT xmlb_train(3, 'SELECT doc, n FROM plain')$$,
    $$SELECT xmlb_train(3, 'SELECT FROM plain')$$,
    $$SELECT xmlb_train(3, 'SELECT doc FROM plain; SELECT doc FROM plain')$$,
    $$SELECT xmlb_train(3, 'DELETE FROM plain RETURNING doc')$$,
    'SELECT NULL::xmlb(0)', 'SELECT NULL::xmlb(1, 2)', 'SELECT NULL::xmlb(one)', 'SELECT NULL::xmlb(2147483648)',
    'UPDATE _xmlb_dictionaries SET id = 9 WHERE id = 1', 'DELETE FROM _xmlb_dictionaries', 'DELETE FROM xmlb_dictionaries',
    'TRUNCATE _xmlb_dictionaries', 'DROP TABLE _xmlb_dictionaries CASCADE',
    'MERGE INTO _xmlb_dictionaries USING plain ON id = n WHEN MATCHED THEN DELETE',
    'SET LOCAL session_replication_role = replica; DELETE FROM _xmlb_dictionaries',
    $$INSERT INTO _xmlb_dictionaries VALUES (3, '\x01ff')$$,
    $$INSERT INTO _xmlb_dictionaries VALUES (3, '\x010404610461')$$
]) statement;

-- The sample is read with the caller's rights. Reading and writing a column take none on the dictionaries.
CREATE ROLE regress_xmlb_user;
GRANT SELECT, INSERT ON early TO regress_xmlb_user;
SET ROLE regress_xmlb_user;
SELECT pg_temp.run($$SELECT xmlb_train(3, 'SELECT doc FROM early')$$);
RESET ROLE;
GRANT CREATE ON DATABASE xmlb_dictionary TO regress_xmlb_user;
SET ROLE regress_xmlb_user;
SELECT pg_temp.run($$SELECT xmlb_train(3, 'SELECT doc FROM plain')$$), pg_temp.run($$SELECT xmlb_train(3, 'SELECT doc FROM early')$$);
RESET ROLE;
REVOKE ALL ON _xmlb_dictionaries FROM PUBLIC;
\c
\i pg_tests/prelude.sql
SET ROLE regress_xmlb_user;
INSERT INTO early VALUES ('no rights', '<a>3</a>') RETURNING doc, xmlb_dictionary(doc);
RESET ROLE;

-- A rolled-back dictionary is forgotten, also by a prepared statement.
CREATE TABLE undone (doc xmlb(4));
PREPARE add AS INSERT INTO undone VALUES ('<x><y/></x>') RETURNING doc, xmlb_dictionary(doc);
BEGIN;
SELECT xmlb_train(4, $$SELECT '<x><y/></x>'::xmlb$$);
EXECUTE add;
ROLLBACK;
EXECUTE add;
BEGIN;
SAVEPOINT outside;
SAVEPOINT inside;
SELECT xmlb_train(4, $$SELECT '<x><y/></x>'::xmlb$$);
EXECUTE add;
RELEASE inside;
ROLLBACK TO outside;
EXECUTE add;
SELECT xmlb_train(4, $$SELECT '<y><x/></y>'::xmlb$$);
EXECUTE add;
COMMIT;
SELECT doc, xmlb_dictionary(doc) FROM undone;

-- A variable can outlive its dictionary. It then gives an error, even if the ID is used again.
CREATE FUNCTION pg_temp.orphan() RETURNS xmlb LANGUAGE plpgsql AS $$
DECLARE
    doc xmlb;
BEGIN
    PERFORM xmlb_train(5, $q$SELECT '<first/>'::xmlb$q$);
    doc := '<first/>'::xmlb(5);
    RAISE 'undo';
EXCEPTION WHEN raise_exception THEN
    RETURN doc;
END $$;
CREATE TABLE orphan AS SELECT pg_temp.orphan() AS doc;
SELECT pg_temp.try('SELECT %s FROM orphan', call) FROM unnest(ARRAY['doc', $$doc @@ '/first'$$, 'doc::xmlb(5)']) call;
SELECT xmlb_train(5, $$SELECT '<second/>'::xmlb$$);
SELECT doc FROM orphan;

-- Parallel workers see a dictionary that is not committed yet.
BEGIN;
SELECT xmlb_train(6, $$SELECT '<row><n/></row>'::xmlb$$);
CREATE TABLE many (doc xmlb(6)) WITH (parallel_workers = 2);
INSERT INTO many SELECT format('<row><n>%s</n></row>', n) FROM generate_series(1, 1000) n;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_leader_participation = off;
EXPLAIN (COSTS OFF) SELECT sum(xmlb_int(doc, '/row/n')), min(xmlb_dictionary(doc)) FROM many;
SELECT sum(xmlb_int(doc, '/row/n')), min(xmlb_dictionary(doc)) FROM many;
ROLLBACK;

-- Entries are UTF-8 in any database, and no call depends on the search path.
\c xmlb_dictionary_latin1
SET client_encoding = 'UTF8';
CREATE SCHEMA "où ça";
CREATE EXTENSION xmlb SCHEMA "où ça";
SELECT "où ça".xmlb_train(1, $$SELECT '<é xmlns:p="urn:&#x8A9E;" p:ü="1"/>'::"où ça".xmlb$$);
CREATE TABLE shared (doc "où ça".xmlb(1));
INSERT INTO shared VALUES ('<é xmlns:p="urn:&#x8A9E;" p:ü="&#x20AC;"><ñ>ß</ñ></é>');
SELECT doc, doc['/é[@p:ü]/ñ'] AS text, "où ça".xmlb_dictionary(doc), names FROM shared, "où ça".xmlb_dictionaries;

\c :home
DROP DATABASE xmlb_dictionary;
DROP DATABASE xmlb_dictionary_latin1;
DROP ROLE regress_xmlb_user;
