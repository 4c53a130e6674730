\i pg_tests/prelude.sql

-- Any role can give our estimator to an operator of its own. Other operand types get the default estimate.
BEGIN;
CREATE TABLE mixed AS SELECT n, n::text AS t, '<a/>'::xmlb AS doc FROM generate_series(1, 1000) n;
ANALYZE mixed;
CREATE TYPE pair AS (first integer, second integer);
CREATE TYPE single AS (first text);
CREATE FUNCTION pg_temp.estimate(left_type text, right_type text, condition text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE format('CREATE FUNCTION test(%s, %s) RETURNS boolean STABLE LANGUAGE plpgsql AS ''BEGIN RETURN true; END''',
        left_type, right_type);
    EXECUTE format('CREATE OPERATOR ### (LEFTARG = %s, RIGHTARG = %s, FUNCTION = test, RESTRICT = xmlb_match_selectivity)',
        left_type, right_type);
    EXECUTE 'EXPLAIN (FORMAT json) SELECT FROM mixed WHERE ' || condition INTO plan;
    RETURN plan #>> '{0, Plan, Plan Rows}';
END $$;
SELECT *, pg_temp.estimate(left_type, right_type, condition) FROM (VALUES
    ('integer', 'integer', 'n ### 1'),
    ('text', 'text', $$t ### '/a'$$),
    ('xmlb', 'integer', 'doc ### 1'),
    ('xmlb', 'bigint', $$doc ### ANY ('{1}'::bigint[])$$),
    ('xmlb', 'pair', 'doc ### ROW(1, 2)::pair'),
    ('xmlb', 'single', $$doc ### ROW(t)::single$$),
    ('integer', 'xmlb_bound_path', $$n ### ROW('/a', '{}')::xmlb_bound_path$$),
    ('xmlb', 'text', $$doc ### '/a'::text$$),
    ('xmlb', 'xmlb_bound_path', $$doc ### ROW('/a', '{}')::xmlb_bound_path$$),
    ('xmlb', 'xmlb_path', $$doc ### '/a'::xmlb_path$$)
) AS cases (left_type, right_type, condition);

-- A superuser can give our support functions to any function.
CREATE FUNCTION matching(integer, integer) RETURNS boolean AS 'int4eq' LANGUAGE internal SUPPORT xmlb_match_support;
CREATE FUNCTION existing(integer) RETURNS boolean AS 'int4_bool' LANGUAGE internal SUPPORT xmlb_xpath_exists_support;
CREATE FUNCTION getting(integer) RETURNS boolean AS 'int4_bool' LANGUAGE internal SUPPORT xmlb_getter_support;
CREATE FUNCTION getting(text, text, integer) RETURNS text AS 'split_part' LANGUAGE internal SUPPORT xmlb_getter_support;
SELECT n, getting(t, ',', 1) FROM mixed WHERE matching(n, 7) AND existing(n) AND getting(n);
ROLLBACK;
