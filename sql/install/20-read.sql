-- Reading. The typed getters, such as xmlb_int, are in 91-typed-getters.sql.

-- The getters and xmlb_set are overloaded where other functions have default arguments. The parser and the planner
-- each read a default from the catalog as text, which shows in the time of a look-up by key.

-- Gives all the spellings of a call one form, so that they match the same expression indexes.
CREATE FUNCTION xmlb_getter_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_getter_support(internal)
    IS 'internal: lets every spelling of a getter match the same expression index';

CREATE FUNCTION xmlb_text(doc xmlb, path text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10 SUPPORT xmlb_getter_support;
COMMENT ON FUNCTION xmlb_text(xmlb, text) IS 'string value of the first match';

CREATE FUNCTION xmlb_text(doc xmlb, path text, vars jsonb)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10 SUPPORT xmlb_getter_support;
COMMENT ON FUNCTION xmlb_text(xmlb, text, jsonb) IS 'string value of the first match';

CREATE FUNCTION xmlb_texts(doc xmlb, path text, vars jsonb DEFAULT '{}')
    RETURNS text[] AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_texts(xmlb, text, jsonb) IS 'string value of every match';

CREATE FUNCTION xmlb_query(doc xmlb, path text, vars jsonb DEFAULT '{}')
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25 ROWS 10;
COMMENT ON FUNCTION xmlb_query(xmlb, text, jsonb) IS 'every match, with the namespaces in scope there';

CREATE FUNCTION xmlb_match_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_match_support(internal)
    IS 'internal: tells the planner the cost, selectivity and index condition of xmlb_match';

CREATE FUNCTION xmlb_match(doc xmlb, path text, vars jsonb DEFAULT '{}')
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 35 SUPPORT xmlb_match_support;
COMMENT ON FUNCTION xmlb_match(xmlb, text, jsonb) IS 'XPath boolean() of the result';

-- Operators

CREATE FUNCTION xmlb_query_op(doc xmlb, path text)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_query_first' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_query_op(xmlb, text) IS 'internal: the operator ->';

CREATE FUNCTION xmlb_match_op(doc xmlb, path text)
    RETURNS boolean AS 'MODULE_PATHNAME', 'xmlb_match' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    COST 35 SUPPORT xmlb_match_support;
COMMENT ON FUNCTION xmlb_match_op(xmlb, text) IS 'internal: the operator @@';

CREATE FUNCTION xmlb_match_selectivity(internal, oid, internal, integer)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_match_selectivity(internal, oid, internal, integer)
    IS 'internal: estimates the share of rows that pass @@ or @@@';

CREATE OPERATOR ->> (LEFTARG = xmlb, RIGHTARG = text, FUNCTION = xmlb_text);
COMMENT ON OPERATOR ->> (xmlb, text) IS 'string value of the first match';

CREATE OPERATOR -> (LEFTARG = xmlb, RIGHTARG = text, FUNCTION = xmlb_query_op);
COMMENT ON OPERATOR -> (xmlb, text) IS 'first match';

CREATE OPERATOR @@ (
    LEFTARG = xmlb, RIGHTARG = text, FUNCTION = xmlb_match_op, RESTRICT = xmlb_match_selectivity, JOIN = matchingjoinsel
);
COMMENT ON OPERATOR @@ (xmlb, text) IS 'XPath boolean() of the result';
