\i pg_tests/prelude.sql
\i pg_tests/random.sql
TRUNCATE xmlstore.stored_documents, xmlstore.stored_pages RESTART IDENTITY;
BEGIN;
SET LOCAL client_min_messages = warning;

CREATE FUNCTION pg_temp.run(query text, OUT nodes xmlb_node[]) LANGUAGE plpgsql
AS $$ BEGIN EXECUTE format('SELECT ARRAY(%s)', query) INTO nodes; END $$;
-- The number of nodes, or NULL if the SQL and the evaluator differ.
CREATE FUNCTION pg_temp.agreed(path text, document text) RETURNS integer LANGUAGE sql AS $$
    SELECT cardinality(nodes) FROM pg_temp.run(coalesce(xpath2sql(path, document), xpath2sql(path))) nodes
    WHERE nodes = CASE WHEN document IS NULL THEN ARRAY(SELECT xpath_eval(path)) ELSE ARRAY(SELECT xpath_eval(path, document)) END
$$;
CREATE FUNCTION pg_temp.plan(query text) RETURNS SETOF text LANGUAGE plpgsql
AS $$ BEGIN RETURN QUERY EXECUTE 'EXPLAIN ' || query; END $$;

-- Each form of location path in sections 2 and 2.5 of the recommendation, from every element and from the root.
SELECT xmlstore.load('book', ('<doc lang="en">' || repeat('<chapter name="c"><title>Introduction</title>t'
    || repeat('<para type="warning"/><para><figure/></para>', 6) || '<section/><section><para/></section>'
    || '<div><olist><item/><para/></olist></div><figure/></chapter><chapter/><appendix/>', 7)
    || '<employee secretary="" assistant=""/><employee secretary=""/></doc>')::xmlb);
SELECT form, pg_temp.agreed(form, 'book') AS from_root,
    pg_temp.agreed(CASE WHEN form LIKE '/%' THEN form ELSE '//*/' || form END, 'book') AS from_elements
FROM unnest(string_to_array($$child::para|child::*|child::text()|child::node()|attribute::name|attribute::*|descendant::para
|ancestor::div|ancestor-or-self::div|descendant-or-self::para|self::para|child::chapter/descendant::para|child::*/child::para|/
|/descendant::para|/descendant::olist/child::item|child::para[position()=1]|child::para[position()=last()]
|child::para[position()=last()-1]|child::para[position()>1]|following-sibling::chapter[position()=1]
|preceding-sibling::chapter[position()=1]|/descendant::figure[position()=42]
|/child::doc/child::chapter[position()=5]/child::section[position()=2]|child::para[attribute::type="warning"]
|child::para[attribute::type='warning'][position()=5]|child::para[position()=5][attribute::type="warning"]
|child::chapter[child::title='Introduction']|child::chapter[child::title]|child::*[self::chapter or self::appendix]
|child::*[self::chapter or self::appendix][position()=last()]|para|*|text()|@name|@*|para[1]|para[last()]|*/para
|/doc/chapter[5]/section[2]|chapter//para|//para|//olist/item|.|.//para|..|../@lang|para[@type="warning"]
|para[@type="warning"][5]|para[5][@type="warning"]|chapter[title="Introduction"]|chapter[title]
|employee[@secretary and @assistant]$$, '|')) line, rtrim(line, E'\n') form;

-- Seeded random paths with the whole language, over documents with namespaces and out-of-order inserts.
SELECT setseed(0.5);
CREATE FUNCTION pg_temp.scalar(depth int) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    form text := pg_temp.pick('%s or %s', '%s and %s', '%s = %s', '%s = %s', '%s != %s', '%s != %s', '%s < %s', '%s >= %s', 'not(%s)',
        pg_temp.pick('%s + %s', '%s - %s', '%s * %s', '%s div %s', '%s mod %s', '-%s', 'round(%s)', 'floor(%s)', 'ceiling(%s)', 'number(%s)'),
        pg_temp.pick('concat(%s, %s)', 'contains(%s, %s)', 'starts-with(%s, %s)', 'substring(%s, %s)', 'substring(%s, %s, %s)',
            'substring-before(%s, %s)', 'substring-after(%s, %s)', 'string-length(%s)', 'normalize-space(%s)', 'string(%s)',
            'translate(%s, %s, %s)', 'boolean(%s)', 'upper-case(%s)', 'ends-with(%s, %s)', 'exists(%s)', 'empty(%s)',
            'matches(%s, "[12]$")', 'replace(%s, " ", "1")'));
    parts text[] := '{}';
BEGIN
    IF depth <= 0 OR random() < 0.25 THEN
        RETURN CASE WHEN random() < 0.45 THEN pg_temp.pick('1', '2', '0', '1.5', '"1"', '"x y"', '""', 'position()', 'last()', '.', '@k',
                'true()', 'lang("en")', 'name()')
            ELSE format(pg_temp.pick('%s', '%s', '%s', '%s', 'count(%s)', 'sum(%s)', 'name(%s)', 'local-name(%s)', 'namespace-uri(%s)'),
                pg_temp.nodes(depth - 1, pg_temp.pick('', '', '', '', '//'))) END;
    END IF;
    FOR part IN 1..regexp_count(form, '%s') LOOP
        parts := parts || pg_temp.scalar(depth - 1);
    END LOOP;
    RETURN '(' || format(form, VARIADIC parts) || ')';
END $$;
CREATE FUNCTION pg_temp.nodes(depth int, start text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    path text := start;
BEGIN
    FOR step IN 1..1 + floor(random() * 2.3) LOOP
        path := path || CASE WHEN step > 1 THEN pg_temp.pick('/', '/', '/', '//') ELSE '' END || CASE
            WHEN random() < 0.12 THEN pg_temp.pick('@k', '@*', '@*', 'namespace::*', 'namespace::p')
            ELSE CASE WHEN random() < 0.5 THEN '' ELSE pg_temp.pick('self', 'parent', 'ancestor', 'ancestor-or-self', 'descendant',
                'descendant-or-self', 'following', 'following-sibling', 'preceding', 'preceding-sibling') || '::' END
                || pg_temp.pick('a', 'b', '*', '*', '*', 'node()', 'node()', 'text()',
                    pg_temp.pick('comment()', 'processing-instruction("p")', 'p:*', '*:a', 'Q{urn:p}a')) END;
        WHILE depth >= 0 AND random() < CASE WHEN depth > 0 THEN 0.45 ELSE 0.25 END LOOP
            path := path || '[' || CASE WHEN random() < 0.25 THEN pg_temp.pick('1', '2', 'last()') ELSE pg_temp.scalar(depth) END || ']';
        END LOOP;
    END LOOP;
    RETURN CASE WHEN depth < -1 OR random() < 0.8 THEN path
        WHEN random() < 0.5 THEN format('(%s | %s)', path, pg_temp.nodes(depth - 1, pg_temp.pick('', '//')))
        WHEN random() < 0.7 THEN format('(%s)[%s]%s', path, pg_temp.scalar(depth - 1), pg_temp.pick('', '/..', '/node()'))
        ELSE format('id(%s)', pg_temp.pick(path, '"1 2"', 'position()')) END;
END $$;
SELECT count(xmlstore.load('d' || n, pg_temp.element(3)::xmlb)) FROM generate_series(1, 4) n;
SELECT count(xmlstore.insert('d' || n, format('(/*//*)[position() mod 9 = %s]', round),
    pg_temp.pick('<p:a xmlns:p="urn:p" xml:lang="en-GB">1<b xml:id="1"/></p:a>', '<a xml:id="2">2</a>1')::xmlb,
    pg_temp.pick('first', 'before', 'after')))
FROM generate_series(1, 4) n, generate_series(1, 3) round;
SELECT xmlstore.remove('book');
CREATE TEMP TABLE trials AS
SELECT path, pg_temp.agreed(path, document) AS hits
FROM (SELECT pg_temp.nodes(1 + n % 2, '//') AS path, nullif('d' || n % 41 % 5, 'd0') AS document FROM generate_series(1, 2000) n) paths;
SELECT count(*), count(*) FILTER (WHERE hits > 0) > 700 AS many_match FROM trials;
SELECT path FROM trials WHERE hits IS NULL ORDER BY length(path) LIMIT 5;

-- No plan compares two node sets in a nested loop.
SELECT path FROM (TABLE trials LIMIT 300) t, pg_temp.plan(xpath2sql(path, 'd1')) line
WHERE line ~ 'Join Filter:.*OPERATOR\(xmlstore\.=\)' LIMIT 5;

-- The SQL outlasts changes, and depends on no setting. Odd text stays data.
\set name 'it''s \\ "a" --; /* name'
SELECT xmlstore.load(:'name', '<r><t>a\b''c--/*$$</t></r>') > 0;
SELECT xpath2sql($p$//t[. = "a\b'c--/*$$" or @new][not(Q{'\}x or processing-instruction("'\"))]$p$, :'name') AS query \gset
CREATE VIEW odd AS :query;
SELECT xmlstore.insert(:'name', '/r', '<u><t new="">2</t></u>', 'first');
SELECT xmlstore.string_value(node) FROM odd;
CREATE SCHEMA decoy;
CREATE FUNCTION decoy.never(text, text) RETURNS boolean RETURN false;
CREATE OPERATOR decoy.= (LEFTARG = text, RIGHTARG = text, FUNCTION = decoy.never);
SAVEPOINT settings;
SET LOCAL search_path = decoy, pg_catalog;
SET LOCAL standard_conforming_strings = off;
SELECT xmlstore.string_value(node) FROM (:query) q;
ROLLBACK TO settings;

-- Filters reach the page index, and the planner knows the counts.
SELECT xmlstore.load('wide', ('<r>' || string_agg(format('<e%s/>', n % 3000) || '<same/>', '') || '</r>')::xmlb) AS wide
FROM generate_series(1, 9000) n \gset
ANALYZE xmlstore.stored_documents, xmlstore.stored_pages;
SELECT path AS same FROM xmlstore.paths WHERE document = 'wide' AND local_name = 'same' \gset
SELECT query, bool_or(line ~ 'Index Cond: \(\(document = .*stream') AS by_index,
    round(substring((array_agg(line))[1] FROM 'rows=(\d+)')::numeric, -2) AS expected
FROM (VALUES (format('SELECT node FROM xmlstore.nodes WHERE document_id = %s AND path = %s', :wide, :same)),
    ('SELECT path FROM xmlstore.paths WHERE document_id = xmlstore.document_id(''wide'')')) queries (query), pg_temp.plan(query) line
GROUP BY query ORDER BY query;
SELECT count(*) FROM pg_temp.plan(xpath2sql('/r/same[2]', 'wide')) line WHERE line ~ 'Seq Scan on stored_pages';

-- Bad input.
SELECT path, pg_temp.try('xpath2sql(%L)', path)
FROM unnest(ARRAY['/a[', '/a[. = $v]', '/a[max(b) > 1]', '/a[nothing()]', 'count(/a)', '"a"']) path;
SELECT pg_temp.try('pg_temp.run(xpath2sql(''/a'', ''nowhere''))');
ROLLBACK;
