-- Reading

CREATE FUNCTION xmlb_text(doc xmlb, path text, vars jsonb DEFAULT '{}')
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_text IS 'string value of the first match';

CREATE FUNCTION xmlb_int(doc xmlb, path text, vars jsonb DEFAULT '{}', silent boolean DEFAULT false)
    RETURNS bigint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_int IS 'first match as bigint';

CREATE FUNCTION xmlb_numeric(doc xmlb, path text, vars jsonb DEFAULT '{}', silent boolean DEFAULT false)
    RETURNS numeric AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_numeric IS 'first match as numeric';

CREATE FUNCTION xmlb_float(doc xmlb, path text, vars jsonb DEFAULT '{}', silent boolean DEFAULT false)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_float IS 'first match as float8';

CREATE FUNCTION xmlb_bool(doc xmlb, path text, vars jsonb DEFAULT '{}', silent boolean DEFAULT false)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_bool IS 'first match as boolean';

CREATE FUNCTION xmlb_date(doc xmlb, path text, vars jsonb DEFAULT '{}', silent boolean DEFAULT false)
    RETURNS date AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_date IS 'first match as date';

CREATE FUNCTION xmlb_timestamptz(doc xmlb, path text, vars jsonb DEFAULT '{}', silent boolean DEFAULT false)
    RETURNS timestamptz AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_timestamptz IS 'first match as timestamptz';

CREATE FUNCTION xmlb_texts(doc xmlb, path text, vars jsonb DEFAULT '{}')
    RETURNS text[] AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_texts IS 'string value of every match';

CREATE FUNCTION xmlb_query(doc xmlb, path text, vars jsonb DEFAULT '{}')
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25 ROWS 10;
COMMENT ON FUNCTION xmlb_query IS 'every match, with the namespaces in scope there';

CREATE FUNCTION xmlb_match_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_match(doc xmlb, path text, vars jsonb DEFAULT '{}')
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 35 SUPPORT xmlb_match_support;
COMMENT ON FUNCTION xmlb_match IS 'XPath boolean() of the result';

-- Operators

-- The planner inlines this, so ->> and xmlb_text match the same expression indexes.
CREATE FUNCTION xmlb_text_op(doc xmlb, path text)
    RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN xmlb_text(doc, path);

CREATE FUNCTION xmlb_query_op(doc xmlb, path text)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_query_first' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_match_op(doc xmlb, path text)
    RETURNS boolean AS 'MODULE_PATHNAME', 'xmlb_match' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    COST 35 SUPPORT xmlb_match_support;

CREATE FUNCTION xmlb_match_selectivity(internal, oid, internal, integer)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE OPERATOR ->> (LEFTARG = xmlb, RIGHTARG = text, FUNCTION = xmlb_text_op);
COMMENT ON OPERATOR ->> (xmlb, text) IS 'string value of the first match';

CREATE OPERATOR -> (LEFTARG = xmlb, RIGHTARG = text, FUNCTION = xmlb_query_op);
COMMENT ON OPERATOR -> (xmlb, text) IS 'first match';

CREATE OPERATOR @@ (
    LEFTARG = xmlb, RIGHTARG = text, FUNCTION = xmlb_match_op, RESTRICT = xmlb_match_selectivity, JOIN = matchingjoinsel
);
COMMENT ON OPERATOR @@ (xmlb, text) IS 'XPath boolean() of the result';
