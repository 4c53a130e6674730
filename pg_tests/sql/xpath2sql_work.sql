\i pg_tests/prelude.sql
BEGIN;
SET LOCAL client_min_messages = warning;
SET LOCAL track_functions = 'all';

CREATE FUNCTION pg_temp.plan(query text, OUT plan jsonb) LANGUAGE plpgsql
AS $$ BEGIN EXECUTE 'EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) ' || query INTO plan; END $$;
-- The rows that all the nodes of a plan give or discard.
CREATE FUNCTION pg_temp.work(query text) RETURNS numeric LANGUAGE sql AS $$
    SELECT sum((node->'Actual Loops')::numeric * value::numeric)
    FROM jsonb_path_query(pg_temp.plan(query), 'strict $.** ? (exists(@."Actual Loops"))') node, jsonb_each(node)
    WHERE key = 'Actual Rows' OR key LIKE 'Rows Removed%'
$$;
CREATE FUNCTION pg_temp.agrees(path text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    nodes xmlb_node[];
BEGIN
    EXECUTE format('SELECT ARRAY(%s)', xpath2sql(path)) INTO nodes;
    RETURN nodes = ARRAY(SELECT xpath_eval(path)) AND nodes <> '{}';
END $$;
-- Fills the store at two sizes. Four times the data may take six times the work, as the plan may change.
CREATE FUNCTION pg_temp.growth(fill text, analyzed boolean, VARIADIC paths text[])
RETURNS TABLE (path text, linear boolean, agrees boolean) LANGUAGE plpgsql AS $$
DECLARE
    smaller numeric[];
BEGIN
    FOR size IN 100..400 BY 300 LOOP
        TRUNCATE xmlstore.stored_documents, xmlstore.stored_pages;
        EXECUTE fill USING size;
        IF analyzed THEN
            ANALYZE xmlstore.stored_documents, xmlstore.stored_pages;
        END IF;
        smaller := coalesce(smaller, ARRAY(SELECT pg_temp.work(xpath2sql(p)) FROM unnest(paths) p));
    END LOOP;
    RETURN QUERY SELECT p, pg_temp.work(xpath2sql(p)) <= 6 * work, pg_temp.agrees(p)
    FROM unnest(paths, smaller) u (p, work);
END $$;

-- Many documents and many paths, where the planner expects one row. Statistics come second, as they last.
SELECT $$SELECT xmlstore.load('d' || n, format('<order id="%s"><a>%s</a><b>3</b></order>', n, n % 7)::xmlb)
    FROM generate_series(1, $1) n$$ AS documents,
    $$SELECT xmlstore.load('d', ('<r>' || string_agg(format('<e%s id="%1$s"><a/></e%1$s>', n), '') || '</r>')::xmlb)
    FROM generate_series(1, $1) n$$ AS paths \gset
SELECT analyzed, g.* FROM unnest('{f,t}'::boolean[]) analyzed, LATERAL (
    SELECT * FROM pg_temp.growth(:'documents', analyzed,
        '/order[@id=77]', '/order[a > /order/b]', '//a[../@id and ../b and . = /order/b]/following::b')
    UNION ALL
    SELECT * FROM pg_temp.growth(:'paths', analyzed, '/r/*[@id=77]', '//a/../@id', '/r/*[@id > count(../*/a) - 5]')
) g;

-- Siblings, with parts of a predicate that many have in common.
SELECT $$SELECT xmlstore.load('d', ('<r xml:id="r"><H/>'
        || string_agg(format('<a to="r"><v>%s</v><w>%s</w></a>', n, n % 9), '') || '<h>7</h></r>')::xmlb)
    FROM generate_series(1, $1) n$$ AS siblings \gset
SELECT * FROM pg_temp.growth(:'siblings', false,
    '/r/a[v + 1 = /r/a/v]', '/r/a[v > sum(../a/v) div count(../a)]', '/r/a[v + 1 = ../a/v]', '/r/a[v + 1 != ../a/v]',
    '/r/a[v = ../a/w]', '/r/a[v != ../a/w]', '/r/a[v > ../a/w]', '/r/a[string(v) = ../a/w]', '/r/a[v = ../a[last()]/v]',
    '/r/a[not(../H/Opt = v)]', '/r/a[v = ancestor::r/h]', '//v[. = ancestor::r/a/w]', '//v[../../a/w = ../v]',
    '//v[../v = ../../a/w]', '//v[count(ancestor::*[last()]//w) > .]', '/r/a[count(../a | /r/h) > v]',
    '/r/a[v = (w | ../a/w | /r/h)]', '/r/a[v = (../a)[last()]/v]', '/r/a[v = id(@to)/a/w]',
    '/r/a[v = preceding-sibling::H[1]/../a/w]', '/r/a[count(preceding-sibling::a) = 5]',
    '//v[count(../following-sibling::a[w = 1]) = 5]', '//v[count(preceding::w) = count(following::w)]');

-- No row searches a list that was gathered for many.
SELECT path, pg_temp.plan(xpath2sql(path))::text ~ '(ANY|ALL) \(\w+\.' AS searches, pg_temp.agrees(path)
FROM unnest(ARRAY['/r/a[v + 1 = /r/a/v]', '/r/a[v + 1 != /r/a/v]', '/r/a[string(v) = /r/a/w]']) path;

-- The text of an ancestor is made once, and a sum is added up once.
CREATE FUNCTION pg_temp.calls(name regproc, path text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    before bigint := coalesce(pg_stat_get_xact_function_calls(name), 0);
BEGIN
    EXECUTE xpath2sql(path);
    RETURN pg_stat_get_xact_function_calls(name) - before;
END $$;
SELECT path, pg_temp.calls(name::regproc, path), pg_temp.agrees(path) FROM (VALUES
    ('xmlstore.xpath_sum', '/r/a[v < sum(/r/a/v)]'),
    ('xmlstore.string_value', '/r/a[string-length(..) > position()]'),
    ('xmlstore.string_value', '/r/a[position() < number(/r)]'),
    ('xmlstore.string_value', '/r/a[contains(normalize-space(..), position())]'),
    ('xmlstore.string_value', '//v[starts-with(ancestor::r, "1")]'),
    ('xmlstore.string_value', '//v[ancestor::r[1][. != ""]]'),
    ('xmlstore.xpath_string_length', '//v[number(..) + string-length(../..) > 5]')) cases (name, path);

-- A nested loop on positions stays where an index serves it, or the settings leave no other join.
CREATE TEMP TABLE places AS SELECT position FROM xmlstore.nodes;
CREATE INDEX ON places (position xmlstore.position_ops);
ANALYZE places;
CREATE FUNCTION pg_temp.top(query text) RETURNS text LANGUAGE sql AS $$
    SELECT concat_ws(' ', plan->'Node Type', plan->'Join Filter' IS NOT NULL, (plan->'Total Cost')::float8 < 1e9)
    FROM jsonb_extract_path(pg_temp.plan(query), '0', 'Plan') plan
$$;
SELECT pg_temp.top('SELECT FROM (TABLE places LIMIT 1) a JOIN places b ON a.position OPERATOR(xmlstore.=) b.position');
SAVEPOINT settings;
SET LOCAL enable_hashjoin = off;
SET LOCAL enable_mergejoin = off;
SELECT pg_temp.top('SELECT FROM (TABLE places LIMIT 2) a JOIN (TABLE places LIMIT 2) b
    ON a.position OPERATOR(xmlstore.=) b.position');
SHOW enable_nestloop;
ROLLBACK TO settings;

-- On operands that are not ours, the estimator gives the default of 0.005, and the support function that of 1,000 rows.
CREATE OPERATOR pg_temp.### (LEFTARG = int, RIGHTARG = int, FUNCTION = int4eq, JOIN = xmlstore.position_joinsel);
CREATE FUNCTION pg_temp.rows() RETURNS SETOF int LANGUAGE plpgsql SUPPORT xmlstore.unpack_support AS 'BEGIN END';
CREATE FUNCTION pg_temp.rows(text) RETURNS SETOF int LANGUAGE plpgsql SUPPORT xmlstore.unpack_support AS 'BEGIN END';
SELECT query, pg_temp.plan(query)->0->'Plan'->'Plan Rows' AS expected FROM unnest(ARRAY[
    'SELECT FROM generate_series(1, 100) a JOIN generate_series(1, 100) b ON a OPERATOR(pg_temp.###) b',
    'SELECT FROM pg_temp.rows()', 'SELECT FROM pg_temp.rows(''a'')']) query;
ROLLBACK;
