-- The GIN operator class, and what the planner knows about paths

-- An index is searched only through operators, so the planner writes xmlb_match and xpath_exists as these two.
CREATE TYPE xmlb_bound_path AS (path text, vars jsonb);
COMMENT ON TYPE xmlb_bound_path IS 'path with the values of its variables, as EXPLAIN shows an indexed xmlb_match';

CREATE FUNCTION xmlb_match_bound_op(doc xmlb, bound xmlb_bound_path)
    RETURNS boolean LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN xmlb_match(doc, (bound).path, (bound).vars);
COMMENT ON FUNCTION xmlb_match_bound_op(xmlb, xmlb_bound_path) IS 'internal: the operator @@ with variables';

CREATE FUNCTION xmlb_exists_op(doc xmlb, path xmlb_path)
    RETURNS boolean LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN @extschema@.xpath_exists(path, doc);
COMMENT ON FUNCTION xmlb_exists_op(xmlb, xmlb_path) IS 'internal: the operator @@@';

CREATE OPERATOR @@ (
    LEFTARG = xmlb, RIGHTARG = xmlb_bound_path, FUNCTION = xmlb_match_bound_op,
    RESTRICT = xmlb_match_selectivity, JOIN = matchingjoinsel
);
COMMENT ON OPERATOR @@ (xmlb, xmlb_bound_path) IS 'xmlb_match, as an index condition';

CREATE OPERATOR @@@ (
    LEFTARG = xmlb, RIGHTARG = xmlb_path, FUNCTION = xmlb_exists_op,
    RESTRICT = xmlb_match_selectivity, JOIN = matchingjoinsel
);
COMMENT ON OPERATOR @@@ (xmlb, xmlb_path) IS 'xpath_exists, as an index condition';

CREATE FUNCTION xmlb_gin_extract_value(xmlb, internal, internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_gin_extract_value(xmlb, internal, internal) IS 'internal: the GIN keys of a document';

CREATE FUNCTION xmlb_gin_extract_query(xmlb, internal, smallint, internal, internal, internal, internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_gin_extract_query(xmlb, internal, smallint, internal, internal, internal, internal)
    IS 'internal: the GIN keys to look up for a path';

CREATE FUNCTION xmlb_gin_compare_partial(bytea, bytea, smallint, internal)
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_gin_compare_partial(bytea, bytea, smallint, internal)
    IS 'internal: tests a GIN key against a range or prefix';

CREATE FUNCTION xmlb_gin_triconsistent(internal, smallint, xmlb, integer, internal, internal, internal)
    RETURNS "char" AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_gin_triconsistent(internal, smallint, xmlb, integer, internal, internal, internal)
    IS 'internal: decides from its GIN keys whether a row may match';

CREATE FUNCTION xmlb_gin_options(internal)
    RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_gin_options(internal) IS 'internal: declares the GIN index option "paths"';

CREATE OPERATOR CLASS xmlb_ops DEFAULT FOR TYPE xmlb USING gin AS
    OPERATOR 1 @@ (xmlb, text),
    OPERATOR 2 @@ (xmlb, xmlb_bound_path),
    OPERATOR 3 @@@ (xmlb, xmlb_path),
    FUNCTION 1 pg_catalog.byteacmp(bytea, bytea),
    FUNCTION 2 xmlb_gin_extract_value(xmlb, internal, internal),
    FUNCTION 3 xmlb_gin_extract_query(xmlb, internal, smallint, internal, internal, internal, internal),
    FUNCTION 5 xmlb_gin_compare_partial(bytea, bytea, smallint, internal),
    FUNCTION 6 xmlb_gin_triconsistent(internal, smallint, xmlb, integer, internal, internal, internal),
    FUNCTION 7 xmlb_gin_options(internal),
    STORAGE bytea;
COMMENT ON OPERATOR CLASS xmlb_ops USING gin IS 'paths and values in documents, for @@, xmlb_match and xpath_exists';
COMMENT ON OPERATOR FAMILY xmlb_ops USING gin IS 'paths and values in documents, for @@, xmlb_match and xpath_exists';

CREATE FUNCTION xmlb_index_keys(path text, vars jsonb DEFAULT '{}', paths text DEFAULT NULL)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_index_keys(text, jsonb, text) IS 'conditions that a GIN index uses for the path';

CREATE FUNCTION xmlb_typanalyze(internal)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_typanalyze(internal) IS 'internal: gathers statistics about paths for ANALYZE';

ALTER TYPE xmlb SET (ANALYZE = xmlb_typanalyze);
