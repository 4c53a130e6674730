
-- The typed getters, each in all its forms. They come this late because some forms take the types of 90-strings.sql.

DO $$
DECLARE
    getter record;
    form record;
BEGIN
    FOR getter IN
        SELECT *
        FROM (VALUES ('xmlb_int', 'bigint'), ('xmlb_numeric', 'numeric'), ('xmlb_float', 'float8'),
            ('xmlb_bool', 'boolean'), ('xmlb_date', 'date'), ('xmlb_timestamptz', 'timestamptz'),
            ('xmlb_bytea', 'bytea')) getters (name, result)
    LOOP
        FOR form IN
            SELECT *
            FROM (VALUES
                ('path text', 'text', ''),
                ('path text, vars jsonb, silent boolean DEFAULT false', 'text, jsonb, boolean', 'SUPPORT xmlb_getter_support'),
                -- For "silent => true" without vars. With a text path, this would make the first form ambiguous.
                ('path varchar, vars jsonb DEFAULT ''{}'', silent boolean DEFAULT false', 'varchar, jsonb, boolean',
                    'SUPPORT xmlb_getter_support')
            ) forms (arguments, types, support)
        LOOP
            EXECUTE pg_catalog.format(
                'CREATE FUNCTION %I(doc xmlb, %s) RETURNS %s AS %L LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10 %s',
                getter.name, form.arguments, getter.result, 'MODULE_PATHNAME', form.support);
            EXECUTE pg_catalog.format('COMMENT ON FUNCTION %I(xmlb, %s) IS ''first match as %s''',
                getter.name, form.types, getter.result);
        END LOOP;

        EXECUTE pg_catalog.format($create$
            CREATE FUNCTION %1$I(
                    doc xmlb, path xmlb_text_argument, vars xmlb_vars_argument, silent boolean DEFAULT false)
                RETURNS %2$s LANGUAGE sql IMMUTABLE PARALLEL SAFE
                RETURN %1$I(doc, path::text, vars::jsonb, silent);
            COMMENT ON FUNCTION %1$I(xmlb, xmlb_text_argument, xmlb_vars_argument, boolean) IS 'takes vars as a string'
        $create$, getter.name, getter.result);
        -- For "on_error => 'null'". The type of its path loses every tie, and the flag has no name, so that it takes no
        -- other call. Were on_error the fourth argument, it would attract an untyped "silent".
        EXECUTE pg_catalog.format($create$
            CREATE FUNCTION %1$I(doc xmlb, path xmlb_text_argument, vars jsonb DEFAULT '{}', boolean DEFAULT false,
                    on_error text DEFAULT 'error')
                RETURNS %2$s AS %3$L LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
            COMMENT ON FUNCTION %1$I(xmlb, xmlb_text_argument, jsonb, boolean, text) IS 'first match as %2$s'
        $create$, getter.name, getter.result, 'MODULE_PATHNAME');
    END LOOP;
END
$$;
