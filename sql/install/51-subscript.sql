-- Subscripts

CREATE FUNCTION xmlb_subscript_handler(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_subscript_handler(internal) IS 'internal: reads and writes doc[path]';

ALTER TYPE xmlb SET (SUBSCRIPT = xmlb_subscript_handler);
