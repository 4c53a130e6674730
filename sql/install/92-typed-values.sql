
-- Values of other types than text, which are written as XML Schema spells them

CREATE FUNCTION xmlb_spelling(value anyelement)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_spelling(anyelement) IS 'internal: spells the value in doc[path] = value';

-- Each integer type needs an overload of its own, or its values would go through float8.
DO $$
DECLARE
    type text;
    form record;
BEGIN
    FOREACH type IN ARRAY '{smallint, integer, bigint, numeric, real, float8, boolean, date, timestamp, timestamptz, bytea}'::text[]
    LOOP
        FOR form IN
            SELECT *
            FROM (VALUES
                ('xmlb_set', 'doc', 'xmlb', 'xmlb', 'xmlb_set_typed', 'IMMUTABLE PARALLEL SAFE COST 25'),
                ('xmlb_update', 'doc', 'xmlb', 'xmlb', 'xmlb_update_typed', 'IMMUTABLE PARALLEL SAFE COST 25'),
                ('xmlstore.set', 'document', 'text', 'bigint', 'xmlstore_set_typed', 'VOLATILE PARALLEL UNSAFE')
            ) forms (name, target, target_type, result, symbol, properties)
        LOOP
            EXECUTE pg_catalog.format($create$
                CREATE FUNCTION %1$s(%2$s %3$s, path text, value %4$s, vars jsonb DEFAULT '{}')
                    RETURNS %5$s AS %6$L, %7$L LANGUAGE c CALLED ON NULL INPUT %8$s;
                COMMENT ON FUNCTION %1$s(%3$s, text, %4$s, jsonb) IS 'writes the value as XML Schema spells it';
                CREATE FUNCTION %1$s(%2$s %3$s, path xmlb_text_argument, value %4$s, vars xmlb_vars_argument)
                    RETURNS %5$s LANGUAGE sql %8$s
                    RETURN %1$s(%2$s, path::text, value, vars::jsonb);
                COMMENT ON FUNCTION %1$s(%3$s, xmlb_text_argument, %4$s, xmlb_vars_argument) IS 'takes vars as a string'
            $create$, form.name, form.target, form.target_type, type, form.result, 'MODULE_PATHNAME', form.symbol,
                form.properties);
        END LOOP;
    END LOOP;
END
$$;
