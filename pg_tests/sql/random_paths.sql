-- Needs libxml.
\i pg_tests/prelude.sql
\i pg_tests/random.sql

-- Seeded random paths over seeded random documents must agree with the built-in xpath().
SELECT setseed(0.25);

-- An attribute step comes only last: from an attribute, libxml2's following axis wrongly skips the element's children.
CREATE FUNCTION pg_temp.path(depth int) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    steps text := '';
BEGIN
    FOR step IN 1..1 + floor(random() * 3) LOOP
        steps := steps || CASE WHEN step > 1 THEN pg_temp.pick('/', '/', '//') ELSE '' END
            || CASE WHEN random() < 0.5 THEN '' ELSE pg_temp.pick('self', 'parent', 'ancestor', 'ancestor-or-self', 'descendant',
                'descendant-or-self', 'following', 'following-sibling', 'preceding', 'preceding-sibling') || '::' END
            || pg_temp.pick('a', 'b', 'c', '*', '*', 'node()', 'node()', pg_temp.pick('text()', 'comment()', 'processing-instruction()'));
        WHILE depth > 0 AND random() < 0.3 LOOP
            steps := steps || '[' || format(pg_temp.pick('1', '2', 'last()', 'position() > 1', '@k', '. > 1', '%s', 'not(%s)',
                '%s = 1', '%s != .', 'count(%s) > 1', 'contains(%s, "x")', 'name(%s) = "b" or @m'), pg_temp.path(depth - 1)) || ']';
        END LOOP;
    END LOOP;
    RETURN steps || pg_temp.pick('', '', '', '', '', '/@k', '/@*');
END $$;

CREATE TEMP TABLE docs AS SELECT source::xml AS built_in, source::xmlb AS doc
FROM (SELECT pg_temp.element(3) AS source FROM generate_series(1, 10)) s;
CREATE TEMP TABLE paths AS
SELECT pg_temp.pick('/', '//', '//') || pg_temp.path(1) || CASE WHEN random() < 0.1 THEN ' | //' || pg_temp.path(0) ELSE '' END AS path
FROM generate_series(1, 1500);

CREATE TEMP TABLE answers AS
SELECT doc, path, expression, doc ->> expression AS ours, (xpath(expression, built_in))[1]::text AS theirs
FROM docs, paths, unnest(ARRAY['count(%s)', 'string(%s)', 'string((%s)[2])', 'name((%s)[last()])', 'boolean(%s)']) form,
    format(form, path) expression;
SELECT count(*) AS compared, count(*) FILTER (WHERE theirs = 'true') > 5000 AS many_match FROM answers;
SELECT doc, expression, ours, theirs FROM answers WHERE ours IS DISTINCT FROM theirs ORDER BY length(expression) LIMIT 5;

-- A bare path takes other routes through the evaluator than one inside a function.
SELECT doc, path FROM answers WHERE CASE left(expression, 5)
    WHEN 'count' THEN cardinality(xmlb_texts(doc, path))::text <> theirs
    WHEN 'boole' THEN (doc @@ path)::text <> theirs
    ELSE expression = format('string(%s)', path) AND coalesce(doc ->> path, '') <> theirs END
ORDER BY length(path) LIMIT 5;
