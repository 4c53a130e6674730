-- Calls every documented function, in an empty database whose extension is in the schema that the variable x quotes.
-- The variable file names an XML file that the server can read.
-- Every name is qualified, so the answers must be the same under any search_path. The letter U+00E9 is one that the
-- database must have, and U+1F600 one that it may lack.
\set doc '''<é k="&#x1F600;"><n>1</n><d>2020-02-03</d><t>é</t><u>&#x1F600;</u></é>''::':x'.xmlb'
\set op 'OPERATOR(':x'.'

CREATE TABLE public.docs (doc :x.xmlb(1));
SELECT :x.xmlb_train(1, pg_catalog.format('SELECT %L::%s.xmlb', :doc, :'x'));
INSERT INTO public.docs VALUES (:doc), ('<é><n>2</n><u>&#x1F601;</u></é>');
SELECT :x.xmlb_dictionary(doc), :x.xmlb_dictionary(:x.xmlb_with_dictionary(:doc, 1)) FROM public.docs;
SELECT names FROM :x.xmlb_dictionaries;
SELECT :x.xmlb_dictionary_names(id, entries) FROM :x._xmlb_dictionaries;
SET client_min_messages = warning;
SELECT :x.xmlb_train(2, 'SELECT doc FROM public.docs', 2);
RESET client_min_messages;
SELECT :x.xmlb_dictionary_text(2);
SELECT :x.xmlb_dictionary(doc::pg_catalog.text:::x.xmlb(1)) FROM public.docs;

-- Input and output
SELECT :doc, :doc::pg_catalog.text:::x.xmlb, :doc::pg_catalog.xml:::x.xmlb, :x.xmlb_send(:doc);
SELECT :x.xmlb_parse('<a>\360\237\230\200</a>'), :x.xmlb_parse_error('<\360\237\230\200>'), :x.xmlb_cast_error('<é>');
SELECT :x.xmlb_parse('<a>\351</a>', mode => 'repair'), :x.xmlb_parse_error('<a/>', NULL, mode => 'strict');
SELECT :x.xmlb_update(:x.xmlb_set(:doc, '/é/n', 1.5), '/é/t', 'é'), :x.xmlb_bytea(:doc, '/é/t', on_error => 'null');
SELECT :x.xmlb_pretty(:doc), :x.xmlb_is_document(:doc);
SELECT :x.xmlb_paths(:doc);
SELECT :x.xmlb_canonical('<é b="é" a=""/>'), :x.xmlb_to_jsonb('<é b="é">é</é>');
SELECT :x.xmlb_to_jsonb('<é><é/></é>', '/é/é'), :x.xmlb_from_jsonb('{"é": {"@é:é": "é"}}', '{"é": "é"}');
SELECT :x.xmlb_strip_space(:doc), :x.xmlb_strip_namespaces('<é:é xmlns:é="u">&#x1F600;</é:é>');
SELECT * FROM :x.xmlb_diff('<é><t>e</t></é>', '<é><t>é</t><u>&#x1F600;</u></é>');
SELECT * FROM :x.xmlb_describe('SELECT doc FROM public.docs');
CREATE TABLE public.été (é pg_catalog.int4 PRIMARY KEY, doc :x.xmlb);
INSERT INTO public.été VALUES (1, '<r xmlns="é"><É>é</É><n>1.5</n><d>2020-02-03</d><t>2020-02-03T04:05:06Z</t></r>');
SELECT :x.xmlb_view_sql('public.été', 'doc') \gexec
SELECT * FROM public.été_view;
SELECT pg_catalog.lo_from_bytea(0, :x.xmlb_send(:doc)) AS object \gset
SELECT :x.xmlb_split(:object, '/é/*');
SELECT :x.xmlb_split_file(:'file', '/*/*');

-- Reading
SELECT :x.xmlb_text(:doc, '/é/t[. = $é]', '{"é": "é"}'), :x.xmlb_texts(:doc, '/é/t'), :x.xmlb_query(:doc, '/é/u');
SELECT :x.xmlb_int(:doc, 'string-length(/é/u)'), :x.xmlb_numeric(:doc, '/é/n'), :x.xmlb_float(:doc, '/é/n'),
    :x.xmlb_bool(:doc, '/é/n'), :x.xmlb_date(:doc, '/é/d'), :x.xmlb_timestamptz(:doc, '/é/u', silent => true);
SELECT :doc :op->>) '/é/t', :doc :op->) '/é/@k', :doc :op@@) '/é[@k = u]', :x.xmlb_match(:doc, '/é[t = "é"]'), (:doc)['/é/t'];
SELECT * FROM :x.xmlb_table(:doc, '/é', 't', 'u', 'u') AS (t pg_catalog.text, u :x.xmlb, x pg_catalog.xml);
SELECT :x.xmlb_native_count() IS NOT NULL;
SELECT :x.xpath('/é/u | /é/@k', :doc), :x.xpath_exists('/é[t = "é"]', :doc);
SELECT :doc :op=) doc, :doc :op<) doc, :x.xmlb_hash(doc) FROM public.docs ORDER BY doc;

-- Changing
SELECT :x.xmlb_set(:doc, '/é/@é', 'é'), :x.xmlb_insert(:doc, '/é', '&#x1F600;'), :x.xmlb_delete(:doc, '/é/t'),
    :x.xmlb_replace(:doc, '/é/t', '<é>&#x1F600;</é>'), :x.xmlb_rename(:doc, '/é/u', 'é');
UPDATE public.docs SET doc['/é/t'] = 'éé' RETURNING doc;

-- Indexes
CREATE INDEX docs_gin ON public.docs USING gin (doc :x.xmlb_ops (paths = '/é/t | /é/u'));
ANALYZE public.docs;
SELECT :x.xmlb_index_keys('/é[t = "é"]');
SET enable_seqscan = off;
BEGIN;
SELECT doc FROM public.docs WHERE doc :op@@) '/é[t = "éé"][u]';
SELECT doc FROM public.docs WHERE :x.xmlb_match(doc, '/é[t = $t]', '{"t": "éé"}');
SELECT doc FROM public.docs WHERE :x.xpath_exists('/é[t = "éé"]', doc);
SELECT pg_catalog.pg_stat_get_xact_numscans('public.docs_gin'::pg_catalog.regclass) AS index_scans;
COMMIT;
RESET enable_seqscan;

-- Migration
CREATE TABLE public.é (é pg_catalog.xml);
CREATE VIEW public.v AS SELECT é IS DOCUMENT FROM public.é;
SELECT :x.xmlb_migration('public.é', 'é') \gexec
SELECT :x.xmlb_dictionary(é) FROM public.é, public.v;

-- The store
SELECT xmlstore.load('é', :doc), xmlstore.load_lo('object', :object), xmlstore.load_file('file', :'file');
SELECT xmlstore.document('é'), xmlstore.document_id('é');
SELECT xmlstore.export_lo('é') AS object \gset
SELECT pg_catalog.lo_get(:object);
SELECT :x.xpath_eval('/é/t', 'é') AS t, :x.xpath_eval('/é/u', 'é') AS u, :x.xpath_eval('/é', 'é') AS root \gset
SELECT :x.xpath_value('/é/t', 'é'), :x.xpath_value('string-length(../u)', :'t':::x.xmlb_node), :x.xpath_eval('/é');
SELECT xmlstore.to_string(:'root'), xmlstore.to_xmlb(:'u'), xmlstore.string_value(:'t'), xmlstore.kind(:'u'),
    xmlstore.name(:'root'), xmlstore.local_name(:'root'), xmlstore.namespace_uri(:'root'), xmlstore.document_name(:'u'),
    xmlstore.position(:'u'), xmlstore.label(:'u');
SELECT xmlstore.parent(:'u'), xmlstore.first_child(:'u'), xmlstore.last_child(:'root'), xmlstore.next_sibling(:'t'),
    xmlstore.previous_sibling(:'u'), xmlstore.children(:'u'), xmlstore.attributes(:'root'), xmlstore.namespaces(:'u');
SELECT * FROM xmlstore.documents ORDER BY id;
SELECT xpath, local_name FROM xmlstore.paths ORDER BY document_id, path;
SELECT node, kind, name FROM xmlstore.nodes ORDER BY document_id, position;
SELECT :x.xpath2sql(path, 'é') FROM (VALUES ('/é/t[. = "é"]'), ('//*[string-length(name()) = 1][last()]/..'),
    ('/é[t[matches(upper-case(.), "^.$")]][n + 1 = 2]/u/preceding-sibling::* | //@k'), ('/é[sum(n) < count(*)]')) paths (path) \gexec
SELECT xmlstore.append_child(:'u', '&#x1F600;'), xmlstore.insert_before(:'u', '<é/>'), xmlstore.insert_after(:'u', '<é/>'),
    xmlstore.set_attribute(:'u', 'é', 'é'), xmlstore.set_value(:'t', 'éé'), xmlstore.rename_node(:'u', 'é');
SELECT xmlstore.remove_node(xmlstore.replace_node(:'t', '<a/><b>&#x1F600;</b>'));
SELECT :x.xmlb_xquery(:doc, '<é>{$é}</é>', 'é', 'é'), :x.xmlb_xquery_text(:doc, '"é", name(*)'), :x.xmlb_xquery_jsonb(:doc, 'map {"é": $é}', '{"é": "é"}');
SELECT :x.xquery_eval('name(doc("é")/*)'), :x.xmlb_modify(:doc, 'insert node <é/> into /é'), xmlstore.modify('é', 'insert node attribute éé {"é"} into /é');
SELECT :x.xmlb_create_validator('pg_temp.é', '{"é": "<schema xmlns=\"http://purl.oclc.org/dsdl/schematron\"><pattern><rule context=\"/é\"><report id=\"é\" role=\"info\" test=\"1\">é</report></rule></pattern></schema>"}', 'é') IS NULL;
SELECT :x.xmlb_validate(:doc, 'pg_temp.é'), :x.xmlb_require(:doc, 'pg_temp.é'), xmlstore.validate('é', 'pg_temp.é');
SELECT :x.xmlb_words(:doc, '/é/t'), :x.xmlb_to_tsvector('simple', :doc, '/é/n'), :x.xmlb_headline('simple', :x.xmlb_delete(:doc, '//u'), '1');
SELECT xmlstore.create_index('é', '//é | /é/n'), xmlstore.indexed_paths('é'), xmlstore.drop_index('file');
SELECT pg_catalog.count(*) FROM :x.xpath_eval('/é[n = 1]');
SELECT xmlstore.set('é', '/é/n', 'é'), xmlstore.insert('é', '/é/d', '&#x1F600;'), xmlstore.delete('é', '/é/é[not(@é)]');
SELECT xmlstore.lock('é'), xmlstore.compact('é'), xmlstore.remove('object');
SELECT xmlstore.document('é'), xmlstore.document('file');
