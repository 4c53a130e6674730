\pset format unaligned
\pset tuples_only on
\set VERBOSITY default
-- Each place
SELECT xmlb_insert('<a><b>t</b></a>', '/a/b', '<n/>', place) FROM unnest('{first,last,before,after}'::text[]) place;
SELECT xmlb_insert('<a/>', '/', '<!--c-->', 'first'), xmlb_insert('<a><b/><b/></a>', '//b[$n]', 'x', vars => '{"n": 2}');
-- A fragment keeps its own namespaces, and loses its DOCTYPE
SELECT xmlb_insert('<a xmlns="urn:a"/>', '/*', '<b><c/></b><d xmlns="urn:d"/><p:e xmlns:p="urn:p"><f/></p:e>');
SELECT xmlb_replace('<a xmlns="urn:a"><b xmlns=""><c/></b></a>', '//c', '<!DOCTYPE n><n/>');
-- Text that becomes adjacent merges
SELECT xmlb_texts(xmlb_delete('<a>x<b/>y</a>', '/a/b'), '/a/text()');
SELECT xmlb_delete('<a x="1" y="2"><b><b/></b></a>', '//b | //@x'), xmlb_delete('<a/> <b/>', '/b');
-- A new name means what it would if written there
SELECT xmlb_rename('<a xmlns="urn:a"><b/></a>', '/*/*', 'c') ->> 'namespace-uri(/*/*)';
SELECT xmlb_rename('<a xmlns:p="urn:p" x="1"><b/></a>', '/a/b | /a/@x', 'p:c'), xmlb_rename('<?a d?><a/>', '/node()', 'b');
-- Missing steps are created under an existing root
SELECT xmlb_set('<a><b/></a>', path, 'v') FROM unnest('{/a/b/c/d,/a/@x,/a/c/@x,/z/b,//c,/a/*/*,/a/c[1],/a/@xml:lang}'::text[]) path;
SELECT xmlb_set('<a xmlns="urn:a" xmlns:p="urn:p"/>', path, 'v') FROM unnest(ARRAY[
    'declare default element namespace "urn:a"; /a/b', '/*/b', '/*/p:b/@p:x', '/*/Q{urn:p}b', '/*/Q{urn:n}b/@Q{urn:n}x']) path;
-- What would not read back is refused
SELECT xmlb_rename('<a/>', '/a', '1a');
SELECT xmlb_rename('<a/>', '/a', 'p:a');
SELECT xmlb_rename('<a x="1" y="2"/>', '/a/@x', 'y');
SELECT xmlb_rename('<a x="1" y="2"/>', '/a/@*', 'z');
SELECT xmlb_rename('<a x="1"/>', '/a/@x', 'xmlns');
SELECT xmlb_rename('<?a?>', '/node()', 'XML');
SELECT xmlb_set('<a/>', '/a/@xmlns', 'urn:a');
SELECT xmlb_insert('<!DOCTYPE a><a/>', '/a', '<b/>', 'after');
SELECT xmlb_delete('<!DOCTYPE a><a/>', '/a');
SELECT xmlb_insert('<!DOCTYPE a [<!ATTLIST b i ID #IMPLIED>]><a/>', '/a', '<b i=" 1"/>');
SELECT xmlb_insert((repeat('<a>', 10000) || repeat('</a>', 10000))::xmlb, '//a[not(*)]', '<b/>');
-- Bad arguments
SELECT xmlb_insert('<a x="1"/>', '/a/@x', '<b/>');
SELECT xmlb_insert('<a/>', '/a', '<b/>', 'inside');
SELECT xmlb_insert('<a/>', '/a', NULL);
SELECT xmlb_delete('<a/>', NULL);
SELECT xmlb_delete('<a/>', 'count(/a)');
SELECT xmlb_delete(NULL, '/a') IS NULL, xmlb_replace('<a/>', '/b', '<c/>');

-- White space beside a lone root is content if it is escaped, and stays so through changes and as text.
SELECT fragment, xmlb_insert('<p>world</p>', '/p', fragment::xmlb, 'first') AS inserted,
    xmlb_insert('<p>world</p>', '/p', xmlb_rename(fragment::xmlb, '/b', 'i')::text::xmlb, 'first') AS changed
FROM unnest(ARRAY['<b>Hello</b>&#32;', '<b>Hello</b><![CDATA[ ]]>', '<b>Hello</b> ']) fragment;
SELECT xmlb_set('<b/>x', '/text()', ' '), xmlb_replace('<a/>', '/a', '<b/>&#32;'), xmlb_delete('<a/> <b/>', '/b');
