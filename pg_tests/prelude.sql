-- Included by every file in sql/. Its objects are temporary, so each file can run alone.
\set ECHO none
\pset format unaligned
\pset fieldsep ' | '
\pset null NULL
\pset footer off
SET datestyle = iso;
SET timezone = 'UTC';

-- An expression's value, or its error with the SQLSTATE, so that one query can try many cases.
CREATE FUNCTION pg_temp.try(expression text, VARIADIC args text[] DEFAULT '{}') RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    result text;
    detail text;
BEGIN
    EXECUTE format('SELECT (' || expression || ')::text', VARIADIC args) INTO result;
    RETURN result;
EXCEPTION WHEN OTHERS OR query_canceled THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
    RETURN concat_ws(' ', 'ERROR', SQLSTATE, SQLERRM, '/ ' || nullif(detail, ''));
END $$;
\set ECHO all
