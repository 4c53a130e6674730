-- Needs libxml.
\i pg_tests/prelude.sql
\i pg_tests/lib/both_routes.sql

-- Which route each path and document takes. Both must give the same.
CREATE TEMP TABLE t (doc xmlb);
CREATE FUNCTION pg_temp.route(query text, source text) RETURNS text LANGUAGE sql AS $$
    DELETE FROM t;
    INSERT INTO t VALUES (source::xmlb);
    SELECT CASE WHEN ours IS DISTINCT FROM theirs THEN 'DIFFERENT ' || left(theirs, 80) WHEN is_native THEN 'native' ELSE 'cast' END
        || ' ' || left(split_part(ours, ' / ', 1), 80)
    FROM pg_temp.both_routes(query)
$$;
CREATE FUNCTION pg_temp.cell(path text, type text, source text) RETURNS text LANGUAGE sql AS $$
    SELECT pg_temp.route(format('SELECT c FROM t, XMLTABLE(XMLNAMESPACES(''urn:p'' AS p), ''/*'' PASSING doc COLUMNS c %s PATH %L)',
        type, path), source)
$$;

\set doc '<a k="7" xmlns:p="urn:p"><b>1.5</b><b>2</b><e/><p:c> x  &lt; </p:c><f>1.14</f><g>-</g><h k="é"/></a>'
SELECT path, pg_temp.cell(path, 'text', :'doc')
FROM unnest(ARRAY['@k', 'b[2]', 'b[. > 1.5]/text()', './/p:c', 'e', 'e/text()', 'b[last()]/../@k', 'self::a/@k', 'count(b)', 'sum(b)',
    'sum(b) div 3', 'string(z)', 'concat(@k, "/", count(b))', 'contains(p:c, "x")', 'starts-with(b, "1")', 'normalize-space(p:c)',
    'local-name(p:*)', 'not(z)', 'e | z', 'f', 'f = "1.14"', '0 div 0', '-1 div 0',
    'b', 'f > 1', 'g < 1', 'b = 1.14', '1e1', '3000000000', 'string(1 div 3)', 'number(substring(b, 1, 1))', 'position()', 'last()',
    'z:c', '*:c', 'Q{urn:p}c', 'upper-case(e)', 'declare namespace z = "u"; z:a', '$v', 'id("x")', 'lang("en")', 'namespace::p',
    'following::b', 'é', './/.', '. | b', 'b[', '']) path;
SELECT pg_temp.cell(repeat('(', depth) || '1' || repeat(')', depth), 'text', '<a/>') FROM unnest(ARRAY[199, 200]) depth;

SELECT path, type, pg_temp.cell(path, type, :'doc')
FROM (VALUES ('b', 'xml'), ('p:c', 'xml'), ('p:c/text()', 'xml'), ('string(p:c)', 'xml'), ('z', 'xml'), ('h', 'xml'), ('/', 'xml'),
    ('true()', 'integer'), ('true()', 'boolean'), ('true()', 'xml'), ('count(b)', 'boolean'), ('e', 'integer'), ('@k', 'char(2)'),
    ('b[1]', 'varchar(2)')) cases (path, type);

SET client_min_messages = error;
SELECT what, pg_temp.cell('count(//*)', 'integer', source)
FROM (VALUES ('two roots', '<a/><a/>'), ('text beside the root', '<a/>x'), ('nothing', ''), ('comments', '<!--c--><a/><?p d?>'),
    ('empty instruction', '<a><?p?></a>'),
    ('DOCTYPE', '<!DOCTYPE a><a/>'), ('xml:lang', '<a xml:lang="en" xml:space="preserve"/>'), ('xml:space', '<a xml:space="x"/>'),
    ('xml:id', '<a xml:id="i"><b xml:id="i"/></a>'), ('style sheet', '<?xml-stylesheet x?><a/>'), ('reserved', '<a><?xml-x d?></a>'),
    ('URL', '<a xmlns="http://h.example:80/p?q=1#f" xmlns:p="u"/>'), ('relative default', '<a xmlns="u"/>'),
    ('no URI', '<a><b xmlns:p="a b"/></a>'), ('bad port', '<a xmlns="http://h:x/"/>'), ('ampersand', '<a xmlns="urn:a&amp;b"/>'),
    ('255 levels', repeat('<a>', 255) || repeat('</a>', 255)), ('300 levels', repeat('<a>', 300) || repeat('</a>', 300)),
    ('long name', '<' || repeat('a', 60000) || '/>'), ('8 MB', '<a>' || repeat('éx&lt;', 1200000) || '</a>'),
    ('12 MB', '<a>' || repeat('éx&lt;', 3000000) || '</a>')) cases (what, source);
RESET client_min_messages;

-- Errors come in the same order, and the paths and namespaces may change from row to row.
SELECT pg_temp.route(query, source)
FROM (VALUES
    ($$SELECT c FROM t, XMLTABLE((nullif(doc::text, doc::text)) PASSING doc COLUMNS c text)$$, '<a/><a/>'),
    ($$SELECT c FROM t, XMLTABLE('a[' PASSING doc COLUMNS c text PATH NULL)$$, '<a/>'),
    ($$SELECT c FROM t, XMLTABLE('a' PASSING doc COLUMNS c text PATH NULL)$$, '<a/>'),
    ($$SELECT c FROM t, XMLTABLE('//b' PASSING doc COLUMNS c integer)$$, '<a><b><c>x</c></b><b><c/><c/></b></a>'),
    ($$SELECT c FROM t, XMLTABLE('//b' PASSING doc COLUMNS c integer NOT NULL)$$, '<a><b/><b><c>x</c></b></a>'),
    ($$SELECT c FROM t, XMLTABLE('count(/a)' PASSING doc COLUMNS c text)$$, '<a/>'),
    ($$SELECT c FROM t, XMLTABLE('/a' PASSING doc COLUMNS c text)$$, NULL),
    ($$SELECT c FROM t, unnest('{@k,lang(.),@m,@m}'::text[]) p, XMLTABLE('/a' PASSING doc COLUMNS c text PATH p)$$, '<a k="1" m="2"/>'),
    ($$SELECT c FROM t, unnest('{u,v,u}'::text[]) u, XMLTABLE(XMLNAMESPACES(u AS p), '/*' PASSING doc COLUMNS c text PATH '@p:k')$$,
        '<a xmlns:x="u" xmlns:y="v" x:k="1" y:k="2"/>'),
    ($$SELECT xpath(p, doc) FROM t, unnest('{//@k,lang(.),1 div 4}'::text[]) p$$, '<a k="&lt;"/>'),
    ($$SELECT xpath('/a'::text, doc, '{p,u}') FROM t$$, '<a/>'),
    ($$SELECT xpath('/a'::text, doc, '{{p,NULL}}') FROM t$$, '<a/>'),
    ($$SELECT xpath_exists('/a'::text, doc, '{{"",u}}') FROM t$$, '<a/>'),
    ($$SELECT xpath_exists('false()'::text, doc) FROM t$$, '<a/>')
) cases (query, source);

-- Cells of more than 64 MB for one document are left to the server.
SELECT pg_temp.route(format($$SELECT sum(length(c)) FROM t, XMLTABLE('/a/b[position() <= %s]' PASSING doc COLUMNS c text PATH '..')$$, n),
    '<a>' || repeat('<b/>', 70) || repeat('x', 1000000) || '</a>')
FROM unnest(ARRAY[2, 70]) n;

-- A varchar path is a text path: it keeps libxml2's errors, runs natively, and can use the index.
CREATE TEMP TABLE by_varchar AS SELECT format('<o id="%s"/>', n)::xmlb AS doc FROM generate_series(1, 1000) n;
CREATE INDEX ON by_varchar USING gin (doc);
ANALYZE by_varchar;
SELECT pg_temp.try($$SELECT xpath('//q:a'::varchar, doc) FROM by_varchar LIMIT 1$$) LIKE 'ERROR%' AS refused;
PREPARE by_varchar (varchar) AS SELECT xpath($1, doc) FROM by_varchar WHERE xpath_exists($1, doc);
EXPLAIN (COSTS OFF) EXECUTE by_varchar ('/o[@id = "7"]');
SELECT xmlb_native_count() AS before \gset
EXECUTE by_varchar ('/o[@id = "7"]');
SELECT xmlb_native_count() - :before AS native_calls;
