
-- Values of other types than text, which are written as XML Schema spells them

-- An overload for each type would slow the parsing of every call. So each has a cast to this type, which is laid out as
-- text is. It is no string, which would attract untyped arguments.
CREATE TYPE xmlb_value_argument;

CREATE FUNCTION xmlb_value_argument_in(cstring)
    RETURNS xmlb_value_argument AS 'textin' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_value_argument_in(cstring) IS 'internal: text input of xmlb_value_argument';

CREATE FUNCTION xmlb_value_argument_out(xmlb_value_argument)
    RETURNS cstring AS 'textout' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_value_argument_out(xmlb_value_argument) IS 'internal: text output of xmlb_value_argument';

CREATE TYPE xmlb_value_argument (
    INPUT = xmlb_value_argument_in, OUTPUT = xmlb_value_argument_out, LIKE = pg_catalog.text
);
COMMENT ON TYPE xmlb_value_argument IS 'internal: a number, boolean, date, time stamp or bytea, as XML Schema spells it';

CREATE FUNCTION xmlb_spelling(value anyelement)
    RETURNS xmlb_value_argument AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_spelling(anyelement) IS 'internal: the casts to xmlb_value_argument, and doc[path] = value';

DO $$
DECLARE
    type text;
BEGIN
    FOREACH type IN ARRAY '{int2, int4, int8, numeric, float4, float8, bool, date, timestamp, timestamptz, bytea}'::text[] LOOP
        EXECUTE pg_catalog.format($create$
            CREATE CAST (pg_catalog.%1$I AS xmlb_value_argument) WITH FUNCTION xmlb_spelling(anyelement) AS IMPLICIT;
            COMMENT ON CAST (pg_catalog.%1$I AS xmlb_value_argument) IS 'internal: spells a value to be set'
        $create$, type);
    END LOOP;
END
$$;

CREATE FUNCTION xmlb_set(
        doc xmlb, path xmlb_text_argument, value xmlb_value_argument, vars xmlb_vars_argument DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_set' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_set(xmlb, xmlb_text_argument, xmlb_value_argument, xmlb_vars_argument)
    IS 'takes a number, boolean, date, time stamp or bytea';

CREATE FUNCTION xmlb_update(
        doc xmlb, path xmlb_text_argument, value xmlb_value_argument, vars xmlb_vars_argument DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_update' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_update(xmlb, xmlb_text_argument, xmlb_value_argument, xmlb_vars_argument)
    IS 'takes a number, boolean, date, time stamp or bytea';

CREATE FUNCTION xmlstore.set(
        document text, path xmlb_text_argument, value xmlb_value_argument, vars xmlb_vars_argument DEFAULT '{}')
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_set' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.set(text, xmlb_text_argument, xmlb_value_argument, xmlb_vars_argument)
    IS 'takes a number, boolean, date, time stamp or bytea';
