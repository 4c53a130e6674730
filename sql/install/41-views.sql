-- A whole value in another form

CREATE FUNCTION xmlb_canonical(doc xmlb)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_canonical(xmlb) IS 'Canonical XML 1.0, with comments';

CREATE FUNCTION xmlb_pretty(doc xmlb)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_pretty(xmlb) IS 'indented text';

CREATE FUNCTION xmlb_to_jsonb(doc xmlb)
    RETURNS jsonb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_to_jsonb(xmlb) IS 'elements, attributes and text as JSON';

CREATE FUNCTION xmlb_paths(doc xmlb)
    RETURNS TABLE (path text, count bigint) AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25 ROWS 50;
COMMENT ON FUNCTION xmlb_paths(xmlb) IS 'distinct element and attribute paths';
