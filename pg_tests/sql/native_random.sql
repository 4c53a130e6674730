-- Needs libxml.
\i pg_tests/prelude.sql
\i pg_tests/random.sql
\i pg_tests/lib/both_routes.sql

-- Seeded random queries must give the same rows and errors with xmlb.native on and off.
SELECT setseed(0.75);

CREATE FUNCTION pg_temp.content() RETURNS text LANGUAGE sql AS $$
    SELECT CASE WHEN random() < 0.93 THEN pg_temp.pick('1', '2', '3', '2.50', ' 7 ', '-0.25', 'x y', ' ', 'true', 'é€', '&lt;&amp;>')
        ELSE pg_temp.pick('1.14', '-', '1e', '1e2', '12345678901', '0.000001', '&#13;', '2020-01-02', '&quot;', '.5', '-0') END
$$;

CREATE FUNCTION pg_temp.tree(depth int, declarations text DEFAULT '') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    name text := pg_temp.pick('a', 'a', 'b', 'b', 'c', 'p:a', 'q:b');
    content text := '';
BEGIN
    FOR child IN 1..floor(random() * 3) + depth LOOP
        content := content || CASE WHEN depth > 0 AND random() < 0.7 THEN pg_temp.tree(depth - 1)
            WHEN random() < 0.85 THEN pg_temp.content() ELSE pg_temp.pick('<!--1-->', '<?p 2?>', '<!---->') END;
    END LOOP;
    IF declarations = '' AND random() < 0.15 THEN
        declarations := pg_temp.pick(' xmlns="urn:p"', ' xmlns=""', ' xmlns:p="urn:q"', ' xmlns:r="urn:r"', ' xmlns:q="urn:q"');
    END IF;
    RETURN format('<%s%s%s>%s</%1$s>', name, declarations,
        format(pg_temp.pick('', '', ' k="1"', ' k="%s"', ' m="%s" k="2"', ' q:k="%s" m=""'), pg_temp.content()), content);
END $$;

CREATE FUNCTION pg_temp.steps(depth int) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    steps text := '';
BEGIN
    FOR step IN 1..1 + floor(random() * random() * 4) LOOP
        steps := steps || CASE WHEN step > 1 THEN pg_temp.pick('/', '/', '//', ' / ') ELSE '' END;
        IF random() < 0.15 THEN
            steps := steps || pg_temp.pick('.', '..');
            CONTINUE;
        END IF;
        steps := steps || CASE WHEN random() < 0.15 THEN pg_temp.pick('@k', '@k', '@*', '@m', '@q:k', 'attribute::node()')
            ELSE CASE WHEN random() < 0.75 THEN '' ELSE pg_temp.pick('self', 'parent', 'ancestor', 'ancestor-or-self', 'child',
                    'descendant', 'descendant-or-self', 'following-sibling', 'preceding-sibling') || '::' END
                || pg_temp.pick('a', 'a', 'b', 'c', '*', '*', '*', 'p:a', 'q:*', 'node()', 'text()',
                    pg_temp.pick('comment()', 'processing-instruction()', 'processing-instruction("p")')) END;
        WHILE depth > 0 AND random() < 0.25 LOOP
            steps := steps || '[' || CASE WHEN random() < 0.5 THEN pg_temp.expression(depth - 1)
                ELSE pg_temp.pick('1', '1', '2', 'last()', 'last() - 1', 'position() > 1', '@k', '. > 1', '@k = 1', '. = "2"') END || ']';
        END LOOP;
    END LOOP;
    RETURN steps;
END $$;

CREATE FUNCTION pg_temp.nodes(depth int, start text DEFAULT NULL) RETURNS text LANGUAGE sql AS $$
    SELECT format(CASE WHEN random() < 0.8 THEN '%s'
            ELSE pg_temp.pick('%s | %s', '%s|//%s', '(%s)[1]', '(%s)[last()]', '(%s | %s)[2]', '(%s)/%s', '(%s | %s)[last()]') END,
        coalesce(start, pg_temp.pick('', '', '', '', '', '', './/', './', '//', '/')) || pg_temp.steps(depth), pg_temp.steps(0))
$$;

CREATE FUNCTION pg_temp.expression(depth int) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    roll float8 := random();
BEGIN
    RETURN CASE
        WHEN roll < 0.05 THEN pg_temp.pick('1', '0.5', '-0', '1.14', '3000000000', '"2"', '""', '"<é&"', 'true()', 'string()', 'number()', 'name()')
        WHEN roll < 0.1 THEN CASE WHEN random() < 0.7 THEN '.' ELSE pg_temp.pick('position()', 'z:a', 'upper-case(.)', '$v', 'a[', '', 'id("1")',
            'lang("en")', 'namespace::*', 'following::a', '*:a', '1e1', 'declare namespace z = "u"; z:a', 'count(1)') END
        WHEN roll < 0.25 THEN format(pg_temp.pick('count(%s)', 'sum(%s)', 'name(%s)', 'local-name(%s)', 'namespace-uri(%s)'),
            pg_temp.nodes(depth))
        WHEN roll < 0.5 THEN format(pg_temp.pick('string(%s)', 'number(%s)', 'boolean(%s)', 'not(%s)', 'normalize-space(%s)',
                'string-length(%s)', 'concat(%s, "-", %s)', 'contains(%s, %s)', 'starts-with(%s, %s)', 'substring(%s, 2)',
                'substring(%s, %s, 2)', 'substring-before(%s, %s)', 'substring-after(%s, %s)', 'translate(%s, %s, "é_")',
                'round(%s)', 'floor(%s)', 'ceiling(%s)', '-%s', '%s + %s', '%s * %s', '%s div 3', '%s div %s', '%s mod %s',
                '%s = %s', '%s != %s', '%s < %s', '%s >= %s', '%s = 2', '%s != "1"', '%s and %s', '%s or %s'),
            pg_temp.expression(0), pg_temp.expression(0))
        ELSE pg_temp.nodes(depth) END;
END $$;

CREATE FUNCTION pg_temp.definition(number int) RETURNS text LANGUAGE sql AS $$
    SELECT CASE WHEN random() < 0.05 THEN chr(96 + number) || ' text'
        ELSE format('c%s %s PATH %L%s', number,
            CASE WHEN random() < 0.8 THEN pg_temp.pick('text', 'text', 'xml')
                ELSE pg_temp.pick('integer', 'numeric', 'float8', 'boolean', 'varchar(3)', 'date', 'xmlb', 'pg_temp.positive') END,
            format(pg_temp.pick('%s', '%s', '(%2$s)[1]'), pg_temp.expression(1), pg_temp.nodes(0)),
            CASE WHEN random() < 0.8 THEN ''
                ELSE pg_temp.pick(' DEFAULT ''1''', ' DEFAULT ''1'' NOT NULL', ' NOT NULL', ' DEFAULT NULL') END) END
$$;

CREATE DOMAIN pg_temp.positive AS numeric CHECK (VALUE > 0);
CREATE TEMP TABLE docs AS
SELECT id, format(CASE WHEN id > 5 THEN pg_temp.pick('%s', '%s', '<!--0-->%s<?p 3?>')
    ELSE (ARRAY['%s<a/>', '<!DOCTYPE a>%s', 'x%s', '%s<?p?>', '<a xmlns:s="s s">%s</a>'])[id] END,
    pg_temp.tree(3, ' xmlns:p="urn:p" xmlns:q="urn:q"'))::xmlb AS doc
FROM generate_series(1, 60) id;

CREATE TEMP TABLE queries (kind text, query text);
INSERT INTO queries
SELECT 'XMLTABLE', format('SELECT t.* FROM docs, XMLTABLE(XMLNAMESPACES(%s), (%s) PASSING doc COLUMNS %s%s) t WHERE id = %s',
    CASE WHEN random() < 0.95 THEN $$'urn:p' AS p, 'urn:q' AS q$$
        ELSE pg_temp.pick($$'urn:q' AS p$$, $$DEFAULT 'urn:p'$$, $$NULL AS p$$, $$'urn:' || left('p', id) AS p, '' AS q$$) END,
    format(pg_temp.pick('%L', '%L', '%L', '%L || left('''', id)'), pg_temp.nodes(1, pg_temp.pick('//', '//', '/*/', '*/'))),
    pg_temp.pick('', 'n FOR ORDINALITY, '),
    (SELECT string_agg(pg_temp.definition(number), ', ') FROM generate_series(1, 1 + n / 60 % 3) number), 1 + n % 60)
FROM generate_series(1, 4000) n;
INSERT INTO queries
SELECT kind, format('SELECT ' || call || ' FROM docs WHERE id = %s',
    CASE WHEN random() < 0.5 THEN pg_temp.nodes(1, '//') ELSE pg_temp.expression(2) END, 1 + n % 60)
FROM generate_series(1, 1500) n, (VALUES ('XMLEXISTS', 'XMLEXISTS(%L PASSING doc)'),
    ('xpath', $$xpath(%L::text, doc, '{{p,urn:p},{q,urn:q}}')$$),
    ('xpath_exists', $$xpath_exists(%L::text, doc, '{{p,urn:p},{q,urn:q}}')$$)) calls (kind, call);

CREATE TEMP TABLE answers AS SELECT * FROM queries, pg_temp.both_routes(query);
SELECT query, ours, theirs FROM answers WHERE ours IS DISTINCT FROM theirs ORDER BY length(query) LIMIT 5;
SELECT kind, count(*) AS compared,
    count(*) FILTER (WHERE is_native AND ours !~ '^(ERROR|no rows|\(f\)|\(\{\}\))') > count(*) / 5 AS many_native_answers,
    count(*) FILTER (WHERE NOT is_native AND ours !~ '^ERROR') > 30 AS many_cast_answers,
    count(*) FILTER (WHERE ours ~ '^ERROR') > 50 AS many_errors
FROM answers GROUP BY kind ORDER BY kind COLLATE "C";
SELECT count(*) FILTER (WHERE ours ~ '^ERROR 22P02') > 10 AS bad_input, count(*) FILTER (WHERE ours ~ '^ERROR 22004') > 10 AS nulls
FROM answers WHERE is_native;
