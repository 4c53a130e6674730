-- XQuery

-- Each function takes no variables, a jsonb object, or names and values in turn. One string with its name has a form of
-- its own, since "any" leaves a driver's parameter without a type. None is strict: a NULL variable is an empty sequence.
SET LOCAL search_path = pg_catalog, pg_temp;
DO $$
DECLARE
    entry record;
    form record;
BEGIN
    FOR entry IN VALUES
        ('xmlb_xquery', 'doc', 'query', '@extschema@.xmlb', 'the result of a query, as one fragment'),
        ('xmlb_xquery_text', 'doc', 'query', 'text', 'the result of a query, serialized'),
        ('xmlb_xquery_jsonb', 'doc', 'query', 'jsonb', 'the result of a query, as JSON'),
        ('xquery_eval', NULL, 'query', 'text', 'the result of a query with no context item, serialized'),
        ('xmlb_modify', 'doc', 'update', '@extschema@.xmlb', 'a copy with an XQuery update applied'),
        ('xmlstore_modify', 'document', 'update', 'bigint', 'applies an XQuery update to a stored document')
    LOOP
        DECLARE
            symbol CONSTANT text := entry.column1;
            is_stored CONSTANT boolean := symbol = 'xmlstore_modify';
            name CONSTANT text := CASE WHEN is_stored THEN 'xmlstore.modify' ELSE '@extschema@.' || symbol END;
            first CONSTANT text := entry.column2 || CASE WHEN is_stored THEN ' text, ' ELSE ' @extschema@.xmlb, ' END;
            query CONSTANT text := quote_ident(entry.column3);
            safety CONSTANT text := CASE WHEN is_stored THEN 'VOLATILE PARALLEL UNSAFE' ELSE 'STABLE PARALLEL SAFE' END;
            signature text;
        BEGIN
            FOR form IN VALUES (''), (', vars jsonb'), (', name text, value text'), (', name text, VARIADIC pairs "any"') LOOP
                signature := format('%s(%s%s text%s)', name, first, query, form.column1);
                EXECUTE format(
                    'CREATE FUNCTION %s RETURNS %s AS %L, %L LANGUAGE c %s COST 100',
                    signature, entry.column4, 'MODULE_PATHNAME', symbol, safety);
                EXECUTE format('COMMENT ON FUNCTION %s IS %L', signature, entry.column5);
            END LOOP;
            signature := format(
                '%s(%s%s %s.xmlb_text_argument, vars %4$s.xmlb_vars_argument)', name, first, query, '@extschema@');
            EXECUTE format(
                'CREATE FUNCTION %s RETURNS %s LANGUAGE sql %s RETURN %s(%s%s::text, vars::jsonb)',
                signature, entry.column4, safety, name, entry.column2 || ', ', query);
            EXECUTE format('COMMENT ON FUNCTION %s IS %L', signature, 'takes vars as a string');
        END;
    END LOOP;
END
$$;
SET LOCAL search_path = @extschema@, pg_temp;

CREATE FUNCTION xquery_call_handler() RETURNS language_handler AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION xquery_call_handler() IS 'internal: runs a function in LANGUAGE xquery';

CREATE FUNCTION xquery_validator(oid) RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c STRICT;
COMMENT ON FUNCTION xquery_validator(oid) IS 'internal: checks a new function in LANGUAGE xquery';

CREATE TRUSTED LANGUAGE xquery HANDLER xquery_call_handler VALIDATOR xquery_validator;
COMMENT ON LANGUAGE xquery IS 'XQuery 3.1';
