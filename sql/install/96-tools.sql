-- Daily tools: tidying, JSON, differences, and exploring unknown documents

CREATE FUNCTION xmlb_is_document(doc xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_is_document(xmlb) IS 'whether there is one root element, and no text beside it';

CREATE FUNCTION xmlb_strip_space(doc xmlb)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_strip_space(xmlb) IS 'a copy without indentation';

CREATE FUNCTION xmlb_strip_namespaces(doc xmlb)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_strip_namespaces(xmlb) IS 'a copy without prefixes and namespace declarations';

CREATE FUNCTION xmlb_to_jsonb(doc xmlb, arrays text)
    RETURNS jsonb AS 'MODULE_PATHNAME', 'xmlb_to_jsonb_with_arrays' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_to_jsonb(xmlb, text) IS 'as JSON, with the matches of a path in arrays even when alone';

CREATE FUNCTION xmlb_from_jsonb(source jsonb, namespaces jsonb DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_from_jsonb(jsonb, jsonb) IS 'JSON as elements, attributes and text';

CREATE FUNCTION xmlb_diff(old xmlb, new xmlb)
    RETURNS TABLE (change text, path text, old text, new text)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 10;
COMMENT ON FUNCTION xmlb_diff(xmlb, xmlb) IS 'the nodes that were added, removed or changed';

-- The query can call any function.
CREATE FUNCTION xmlb_describe(query text)
    RETURNS TABLE (path text, documents bigint, repeats boolean, type text, example text, namespace text)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE STRICT PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION xmlb_describe(text) IS 'the paths in the documents that a query returns, with their likely types';

CREATE FUNCTION xmlb_view_sql("table" regclass, "column" name, rows text DEFAULT '/*')
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION xmlb_view_sql(regclass, name, text) IS 'a CREATE VIEW with a typed column for each value that does not repeat';
