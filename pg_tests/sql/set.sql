\i pg_tests/prelude.sql

\set doc '''<r k="1"><a>x<a>y</a></a><e/><!--c--><?p d?></r>''::xmlb'
SELECT path, value, pg_temp.try('xmlb_set(%L, %L, %L)', :doc::text, path, value) AS result FROM (VALUES
    ('/r/@k', '"<&'), ('/r/@k', ''), ('/r/e', '<b/>'), ('/r/a', ''), ('//a', 'outermost'), ('//text()', 'every'),
    ('/r/a/text()', ''), ('//comment()', 'new'), ('//processing-instruction()', 'new'), ('//@k | //e', 'both'),
    ('//none', 'unchanged'), ('/other/a', 'unchanged'),
    -- What could not be read back is refused.
    ('//comment()', 'a--b'), ('//comment()', 'a-'), ('//processing-instruction()', '?>'), ('/r/e', U&'\FFFE'),
    ('count(//a)', 'not a node'), ('/r/namespace::*', 'u'), ('/r/e', NULL), (NULL, 'x')
) v (path, value);
SELECT xmlb_set(NULL, '/r', 'x') AS null_doc, pg_temp.try($$xmlb_set('<r/>', '/r', 'x', NULL)$$) AS null_vars;
SELECT xmlb_set(:doc, '/r[@k = $k]/e', 'chosen', '{"k": 1}');

-- An edited value answers as it does after a dump and restore.
SELECT path, to_json(value) AS value, xmlb_texts(edited, '//node() | //@*') = xmlb_texts(edited::text::xmlb, '//node() | //@*') AS same
FROM (VALUES ('//text()', ''), ('//e', ''), ('//e', E' \r\n'), ('//@k', E'\t\r\n'), ('//text()', ']]>')) v (path, value),
    xmlb_set(:doc, path, value) edited;

-- With no match, a path of named steps is created.
SELECT path, xmlb_set('<r xmlns:p="u"><a/><a/></r>', path, 'v')
FROM unnest(ARRAY['/r/b/c', '/r/a/@k', '/r/p:b/@p:k', '/r/Q{new}b', '/r/b[1]', '/r/b/*', '/r/b/text()']) path;
