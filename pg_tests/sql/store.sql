\i pg_tests/prelude.sql
TRUNCATE xmlstore.stored_documents, xmlstore.stored_pages RESTART IDENTITY;
BEGIN;
CREATE FUNCTION pg_temp.at(path text, document text DEFAULT 'shop') RETURNS xmlb_node LANGUAGE sql
AS 'SELECT xpath_eval(path, document) LIMIT 1';

SELECT xmlstore.load('shop', '<!DOCTYPE shop [<!ATTLIST item id ID #IMPLIED>]><?style a?><shop xmlns:p="urn:p">'
    '<item id="a">one<p:b p:x="1&amp;"/>two</item><!--c--><item id="b"><price>5</price></item></shop>');
SELECT xmlstore.load('other', '<item xmlns="urn:o"><item xmlns=""/></item>');
SELECT xmlstore.document('shop');
SELECT * FROM xmlstore.documents;
SELECT path, parent, level, xpath, kind, nodes, is_id FROM xmlstore.paths WHERE document = 'shop';
SELECT node, path, kind, name, value, xmlstore.label(node) FROM xmlstore.nodes WHERE document = 'shop' ORDER BY position;

-- Queries.
SELECT n, xmlstore.kind(n), xmlstore.name(n), xmlstore.to_string(n), n::text::xmlb_node = n AS reads_back
FROM xpath_eval('/processing-instruction() | //p:b | //@p:x | //p:b/namespace::* | //comment() | id("b")//text()', 'shop') n;
SELECT xmlstore.document_name(n), xmlstore.namespace_uri(n), xmlstore.to_xmlb(n) FROM xpath_eval('//*:item') n;
SELECT xpath_value('count(//item)', 'shop'), xpath_value('//item[@id = $id]', 'shop', '{"id": "a"}'),
    xpath_value('//absent', 'shop'), xpath_value('../@id', pg_temp.at('//price')), xpath_value('/*', NULL);
SELECT count(*) FROM xpath_eval('/*', NULL);
SELECT count(*) FROM xpath_eval('/item', 'other');
SELECT xmlstore.to_string(n) FROM xpath_eval('preceding-sibling::node()', pg_temp.at('id("b")')) n;

-- Navigation.
SELECT xmlstore.kind(n), xmlstore.kind(xmlstore.parent(n)) AS parent, xmlstore.kind(xmlstore.first_child(n)) AS first,
    xmlstore.kind(xmlstore.last_child(n)) AS last, xmlstore.kind(xmlstore.previous_sibling(n)) AS previous,
    xmlstore.kind(xmlstore.next_sibling(n)) AS next, (SELECT count(*) FROM xmlstore.children(n)) AS children,
    (SELECT count(*) FROM xmlstore.attributes(n)) AS attributes
FROM xpath_eval('/ | /node() | /*/node() | //p:b | //p:b/@* | /*/namespace::p', 'shop') n;

-- Handles can be kept, indexed and hashed, and outlast changes around them.
CREATE TABLE notes (node xmlb_node PRIMARY KEY, was text);
CREATE INDEX ON notes USING hash (node);
INSERT INTO notes SELECT n, xmlstore.label(n) FROM xpath_eval('//* | //@*', 'shop') n;
SELECT xmlstore.to_string(xmlstore.insert_before(pg_temp.at('id("a")'), '<first/>text'));
SELECT xmlstore.to_string(xmlstore.insert_after(pg_temp.at('//p:b'), '&lt;'));
SELECT xmlstore.to_string(xmlstore.append_child(pg_temp.at('id("b")'), '<tax>1</tax><tax>2</tax>'));
SELECT xmlstore.to_string(xmlstore.replace_node(pg_temp.at('//comment()'), '<?new x?>'));
SELECT xmlstore.to_string(xmlstore.set_attribute(pg_temp.at('id("b")'), 'p:y', '"'));
SELECT xmlstore.append_child(pg_temp.at('/*'), ''), xmlstore.set_value(pg_temp.at('//price'), '<6>');
SELECT xmlstore.rename_node(pg_temp.at('id("b")'), 'p:ware');
SELECT xmlstore.set('shop', '//tax[. = $n]', '3', '{"n": 2}'), xmlstore.set('shop', '/shop/first/a/@b', 'made'),
    xmlstore.insert('shop', '//tax', '<!--t-->', 'before'), xmlstore.delete('shop', '//absent');
SELECT xmlstore.document('shop');
SELECT count(*), bool_and(xmlstore.label(node)::text = was) FROM notes JOIN xpath_eval('//* | //@*', 'shop') n ON n = node;
SELECT xmlstore.to_string(xmlstore.append_child(pg_temp.at('/*', 'other'), '<own/>'));

-- Neighbouring texts merge, and a removed node's label is not used again.
SELECT pg_temp.at('//p:b') AS gone, pg_temp.at('//tax[2]') AS last \gset
SELECT xmlstore.remove_node(:'gone'), xmlstore.remove_node(:'last');
SELECT xmlstore.to_string(n) FROM xpath_eval('id("a")/node()', 'shop') n;
SELECT xmlstore.append_child(pg_temp.at('//p:ware'), '<tax/>') = :'last' AS reused;

-- A statement sees what its own calls have changed, also inside functions, and can still read what they have removed.
SAVEPOINT own_changes;
SELECT xmlstore.load('own', '<r k="old"><a>1</a><a>2</a><a>3</a></r>') > 0, xpath_value('/r/@k', 'own'),
    (SELECT count(*) FROM xpath_eval('/r/@k'));
SELECT xmlstore.to_string(xmlstore.set_attribute(pg_temp.at('/r', 'own'), 'k', 'new'));
SELECT xmlstore.set('own', '/r/@k', xpath_value('/r/@k', 'own') || n), xpath_value('/r/@k', 'own')
FROM generate_series(1, 2) n;
SELECT pg_temp.try('xmlstore.set(''own'', ''/r/@k'', ''inner'')'), xpath_value('/r/@k', 'own');
SELECT xmlstore.remove_node(n), xmlstore.to_string(n), xpath_value('count(//a)', 'own')
FROM xpath_eval('//a[1]', 'own') n;

-- A cursor keeps its snapshot through the changes between its fetches, unless it makes changes itself.
DECLARE reader CURSOR FOR SELECT xpath_value('/r/@k', 'own') FROM generate_series(1, 2);
SELECT xmlstore.set('own', '/r/@k', 'before');
FETCH reader;
SELECT xmlstore.set('own', '/r/@k', 'between');
FETCH reader;
DECLARE writer CURSOR FOR
SELECT xpath_value('/r/@k', 'own'), xmlstore.set('own', '/r/@k', n::text) FROM generate_series(1, 2) n;
FETCH writer;
FETCH writer;
SELECT xmlstore.remove('own'), xmlstore.load('own', '<again/>') > 0, xmlstore.document('own');
ROLLBACK TO own_changes;

-- Bad input.
SELECT pg_temp.try(call, :'gone', pg_temp.at('//text()')::text, pg_temp.at('/*')::text, pg_temp.at('//@id')::text) FROM (VALUES
    ('xmlstore.kind(%1$L)'), ('xmlstore.set_value(%1$L, ''x'')'), ('xmlstore.kind(''9:0:0:'')'), ('xmlstore.kind(''1:0:99:ff'')'),
    ('''1:0:3''::xmlb_node'), ('''1:0:3:zz''::xmlb_node'), ('xmlstore.document(''nowhere'')'), ('xpath_eval(''/'', ''nowhere'')'),
    ('xmlstore.delete(''nowhere'', ''/a'')'), ('xmlstore.remove(''nowhere'')'), ('xpath_eval(''1 + 1'', ''shop'')'),
    ('xpath_eval(''/a['', ''shop'')'), ('xpath_value(''$v'', ''shop'')'), ('xmlstore.load(''shop'', ''<a/>'')'),
    ('xmlstore.load(''x'', ''<a/><b/>'')'), ('xmlstore.load(''x'', ''text'')'), ('xmlstore.load(''x'', '''')'),
    ('xmlstore.lock(''nowhere'')'), ('xmlstore.lock(NULL)'),
    ('xmlstore.load(''x'', NULL)'), ('xmlstore.load(''x'', (repeat(''<a>'', 1001) || repeat(''</a>'', 1001))::xmlb)'),
    ('xmlstore.load_lo(''x'', lo_from_bytea(0, ''<a><b></a>''))'), ('xmlstore.load_file(''x'', ''no-such-file'')'),
    ('xmlstore.append_child(%2$L, ''<a/>'')'), ('xmlstore.insert_after(%3$L, ''<a/>'')'), ('xmlstore.insert_after(%3$L, ''t'')'),
    ('xmlstore.remove_node(%3$L)'), ('xmlstore.insert_before(%4$L, ''<a/>'')'), ('xmlstore.set_attribute(%2$L, ''a'', ''b'')'),
    ('xmlstore.set_attribute(%3$L, ''q:a'', ''b'')'), ('xmlstore.set_attribute(%3$L, ''xmlns'', ''b'')'),
    ('xmlstore.set_attribute(%3$L, ''xmlns:q'', ''b'')'),
    ('xmlstore.rename_node(%3$L, ''a b'')'), ('xmlstore.set_value(%4$L, '' a'')'), ('xmlstore.set_value(%3$L, NULL)'),
    ('xmlstore.set(''shop'', ''//comment()'', ''--'')'), ('xmlstore.insert(''shop'', ''/*'', ''<a/>'', ''inside'')'),
    ('xmlstore.append_child(%3$L, (repeat(''<a>'', 1000) || repeat(''</a>'', 1000))::xmlb)')
) calls (call);
SAVEPOINT uncast;
SELECT xpath_eval('.', '1:0:1:80');
ROLLBACK TO uncast;
SELECT name FROM xmlstore.documents ORDER BY id;
SELECT count(DISTINCT document) FROM xmlstore.stored_pages;

-- A change rolls back with the transaction, in the cache too.
SAVEPOINT before;
SELECT xmlstore.delete('shop', '/shop/*'), xmlstore.remove('other');
SELECT xpath_value('count(/shop/*)', 'shop');
ROLLBACK TO before;
SELECT xpath_value('count(/shop/*)', 'shop'), xmlstore.document('other');

-- Compaction keeps the content, drops order tables and unused paths, and ends all handles.
SELECT xmlstore.document('shop')::text AS content \gset
SELECT count(*) FROM xmlstore.stored_pages WHERE document = 1 AND stream IN (-2, -3);
SELECT xmlstore.compact('shop');
SELECT count(*) FROM xmlstore.stored_pages WHERE document = 1 AND stream IN (-2, -3);
SELECT xmlstore.export_lo('shop') AS object \gset
SELECT convert_from(lo_get(:object), 'UTF8') = :'content' AS same, compactions,
    paths = (SELECT max(path) + 1 - 2 FROM xmlstore.paths WHERE document = 'shop') AS only_doctype_and_declaration_unseen
FROM xmlstore.documents WHERE name = 'shop';
SELECT pg_temp.try('xmlstore.kind(%L)', node::text) FROM notes ORDER BY node LIMIT 1;

-- The deepest document, with labels far beyond 64 bits, and a text of several pieces.
SELECT xmlstore.load('deep', (repeat('<a><b/>', 999) || '<a>' || repeat('é', 300000) || repeat('</a>', 1000))::xmlb) > 0;
SELECT history, length(pattern), cardinality(coordinates), length(xmlstore.string_value(n))
FROM xpath_eval('//text()', 'deep') n, xmlstore.label(n);

-- Rights are those on the two tables, even where pages are cached, and nothing depends on search_path.
CREATE ROLE regress_xmlb_stranger;
SELECT pg_temp.at('/*') AS root \gset
SET LOCAL ROLE regress_xmlb_stranger;
CREATE TEMP VIEW attempts AS SELECT call, pg_temp.try(call, :'root') FROM (VALUES
    ('public.xpath_value(''name(/*)'', ''shop'')'), ('xmlstore.name(%L)'), ('SELECT count(*) > 0 FROM xmlstore.nodes'),
    ('SELECT count(*) > 0 FROM xmlstore.unpack_paths(1)'), ('SELECT count(*) > 0 FROM public.xpath_eval(''/'')'),
    ('xmlstore.set(''shop'', ''/shop/@a'', ''1'')'), ('xmlstore.load(gen_random_uuid()::text, ''<a/>'') > 0')) calls (call);
TABLE attempts;
RESET ROLE;
GRANT SELECT ON xmlstore.stored_documents TO regress_xmlb_stranger;
SET LOCAL ROLE regress_xmlb_stranger;
TABLE attempts;
RESET ROLE;
GRANT SELECT ON xmlstore.stored_pages TO regress_xmlb_stranger;
SET LOCAL ROLE regress_xmlb_stranger;
SET LOCAL search_path = '';
TABLE attempts;
RESET ROLE;
GRANT ALL ON xmlstore.stored_documents, xmlstore.stored_pages TO regress_xmlb_stranger;
SET LOCAL ROLE regress_xmlb_stranger;
TABLE attempts;
SELECT pg_temp.try('xmlstore.load_file(''x'', ''PG_VERSION'')');
RESET ROLE;
ALTER TABLE xmlstore.stored_documents ENABLE ROW LEVEL SECURITY;
CREATE POLICY not_shop ON xmlstore.stored_documents USING (name <> 'shop');
SET LOCAL ROLE regress_xmlb_stranger;
TABLE attempts;
ROLLBACK;

-- Only CASCADE drops the extension while it has documents.
BEGIN;
SELECT xmlstore.load('kept', '<a/>') > 0;
SAVEPOINT attempt;
DROP EXTENSION xmlb;
ROLLBACK TO attempt;
SET LOCAL client_min_messages = warning;
DROP EXTENSION xmlb CASCADE;
ROLLBACK;
