-- Runs a query with xmlb.native on and off.
\set ECHO none
-- Its rows in order, or its whole error.
CREATE FUNCTION pg_temp.outcome(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
    detail text;
BEGIN
    EXECUTE format('SELECT coalesce(string_agg(q::text, '' ''), ''no rows'') FROM (%s) q', query) INTO result;
    RETURN result;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
    RETURN concat_ws(' ', 'ERROR', SQLSTATE, SQLERRM, '/ ' || nullif(detail, ''));
END $$;

CREATE FUNCTION pg_temp.both_routes(query text, OUT is_native boolean, OUT ours text, OUT theirs text)
LANGUAGE plpgsql AS $$
DECLARE
    before bigint := xmlb_native_count();
BEGIN
    SET LOCAL xmlb.native = off;
    theirs := pg_temp.outcome(query);
    ASSERT xmlb_native_count() = before, 'the setting did not turn the native route off';
    SET LOCAL xmlb.native = on;
    ours := pg_temp.outcome(query);
    is_native := xmlb_native_count() > before;
END $$;
\set ECHO all
