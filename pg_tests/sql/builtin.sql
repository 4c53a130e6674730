-- Needs libxml.
\i pg_tests/prelude.sql
-- The native xpath() and xpath_exists() beside the built-in ones.
CREATE FUNCTION pg_temp.both(path text, doc text, namespaces text DEFAULT '{}', OUT built_in text, OUT native text)
LANGUAGE sql AS $$
    SELECT pg_temp.try('xpath(%1$L, %2$L::xml, %3$L)::text[], xpath_exists(%1$L, %2$L::xml, %3$L)', path, doc, namespaces),
        pg_temp.try('xpath(%1$L, %2$L::xmlb, %3$L)::text[], xpath_exists(%1$L, %2$L::xmlb, %3$L)', path, doc, namespaces)
$$;

CREATE TEMP TABLE docs (doc) AS VALUES
    ('<a/>'),
    ('<a x="1" y="&lt;&amp;&gt;&quot;''"><b>R&amp;D &lt;&gt;"''</b><b>2.50</b><c></c>tail</a>'),
    ('<a x="&#9;&#10;&#13;é€😀"><b>&#13;&#10;é€😀</b></a>'),
    (E'<!--top--><?go far?><a>\n  <b x="2"> 7 </b>\n  <!-- c --><?p?><?q r?>\n</a><!--end-->'),
    ('<!DOCTYPE a><a xml:lang="en"><b xml:id="i">1</b></a>'),
    ('<a xmlns="urn:p" xmlns:q="urn:q" xmlns:idle="urn:i"><b q:x="1"><c/></b><q:b><c/></q:b><b xmlns=""><c/></b></a>'),
    ('<a x="1" xmlns:p="urn:p" xmlns:q="urn:q"><b y="2" xmlns:r="urn:r"><q:c/><p:c r:x="3"/></b></a>'),
    ('<p:a xmlns:p="urn:p"><b><p:c xmlns:p="urn:q"><p:d/></p:c><p:c/></b><p:b xmlns:p="urn:q"/></p:a>');
CREATE TEMP TABLE paths (path) AS SELECT unnest(ARRAY[
    '/', '.', 'a', '/a', '//*', '//node()', '//@*', '//text()', '//comment()', '//processing-instruction()', '/nothing',
    '/a/b[1]/text()', '//b[last()]', '//b/..', '//b | //@x', '//p:*', '//q:*', '//@q:x', '//*[lang("en")]', 'id("i")',
    '/*/namespace::q', 'string(/)', 'string(//@y)', 'name(/*)', 'normalize-space(//b)', '""', '"<&>"', 'true()', 'false()',
    '//b = 7', 'count(//*)', 'sum(//@x)', '1 div 3', '1 div 0', '-1 div 0', '0 div 0', '-0', '1000000 * 1000000 * 1000000',
    '0.00001']);
SELECT count(*) AS cases, count(*) FILTER (WHERE built_in LIKE 'ERROR%') AS errors
FROM docs, paths, pg_temp.both(path, doc, '{{p,urn:p},{q,urn:q}}');
SELECT * FROM docs, paths, pg_temp.both(path, doc, '{{p,urn:p},{q,urn:q}}') WHERE built_in IS DISTINCT FROM native;

-- The array of namespaces.
SELECT namespaces, left(built_in, 40) AS built_in, left(native, 40) AS native
FROM unnest(ARRAY['{{p,u}}', '{{p,v},{p,u}}', '{{p,u},{"not a name",v}}', '{{p,"u\"v"}}', '{p,u}', '{{p,u,v}}', '{{p,NULL}}',
    '{{"",u}}', NULL]) AS namespaces, pg_temp.both('/p:a/text()', '<p:a xmlns:p="u">1</p:a>', namespaces);

SELECT xpath('/p:a/text()', $$<p:a xmlns:p="u'&quot;">1</p:a>$$::xmlb, ARRAY[['p', $$u'"$$]]) AS uri_with_both_quotes;

-- A call site notices when its path or its namespaces change.
SELECT xpath(path::xmlb_path, '<p:a xmlns:p="u">1</p:a>'::xmlb, ARRAY[['p', uri]])
FROM (VALUES ('/p:a/text()', 'u'), ('/p:a/text()', 'v'), ('count(/p:a)', 'v')) AS calls (path, uri);

-- Each difference that docs/porting.md lists.
SELECT path, doc, split_part(built_in, ' / ', 1) AS built_in, native
FROM (VALUES
    ('/a/text()', '<a>x<![CDATA[<]]></a>'),
    ('/a/@x', '<!DOCTYPE a [<!ATTLIST a x CDATA "1">]><a/>'),
    ('/a', '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'),
    ('/a', '<a/><a/>'),
    ('/p:a', '<p:a xmlns:p="u"/>'),
    ('upper-case(/a)', '<a>x</a>'),
    ('string(1 div 3)', '<a/>'),
    ('concat(12345678901, " ", 0.000001)', '<a/>'),
    ('number(/a)', '<a>1e</a>'),
    ('/', '<!DOCTYPE a [<!ELEMENT a EMPTY>]><a/>'),
    ('/a/namespace::*', '<a xmlns:p="u" xmlns:q="v"/>'),
    ('/a/@x/following::*', '<a x="1"><b/></a>'),
    ('/a[', '<a/>'),
    ('', '<a/>'),
    ('$v', '<a/>')
) AS cases (path, doc), pg_temp.both(path, doc);

-- Which calls run natively.
CREATE TEMP TABLE t (old xml, new xmlb, path text);
INSERT INTO t VALUES ('<a><b>1</b></a>', '<a><b>1</b></a>', '/a');
EXPLAIN (VERBOSE, COSTS OFF)
SELECT xpath('/a', new), xpath_exists('/a', new), xpath('/a', old), xpath(path, new), xpath(path::xmlb_path, new) FROM t;
PREPARE by_path AS SELECT xpath($1, new) FROM t;
SELECT parameter_types FROM pg_prepared_statements;
EXECUTE by_path('//b');

-- The rest goes through the cast.
SELECT XMLEXISTS('//b' PASSING new), new IS DOCUMENT, XMLSERIALIZE(CONTENT new AS text), xmlconcat(new, old), b,
    XMLELEMENT(NAME e, new) AS escaped, XMLELEMENT(NAME e, new::xml)
FROM t, XMLTABLE('/a' PASSING new COLUMNS b integer);
SELECT xmlagg(new) FROM t;

-- A declaration that repeats an ancestor's is printed, as the built-in function prints it.
SELECT xpath('/a/b', doc::xml)::text = xpath('/a/b', doc::xmlb)::text AS same
FROM (VALUES ('<a xmlns:p="u"><b xmlns:p="u"/></a>')) v (doc);

-- A column changes type, and its XML declaration goes.
CREATE TEMP TABLE migrated AS SELECT '<?xml version="1.0" standalone="yes"?><a/>'::xml AS doc;
ALTER TABLE migrated ALTER doc TYPE xmlb;
TABLE migrated;
