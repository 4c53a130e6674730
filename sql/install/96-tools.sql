-- Daily tools: tidying, JSON, differences, and exploring unknown documents

CREATE FUNCTION xmlb_is_document(doc xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_is_document(xmlb) IS 'whether there is one root element, and no text beside it';
