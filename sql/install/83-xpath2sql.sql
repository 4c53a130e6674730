-- xpath2sql, and what its SQL calls

CREATE FUNCTION xpath2sql(path text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xpath2sql(path text) IS 'a path as a SELECT over all stored documents';

CREATE FUNCTION xpath2sql(path text, document text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xpath2sql(path text, document text) IS 'a path as a SELECT over one document';

-- Positions

CREATE FUNCTION xmlstore.root_position("position" bytea)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_root_position' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.parent_position("position" bytea, levels integer DEFAULT 1)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_parent_position' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.ancestor_positions("position" bytea, itself boolean DEFAULT false, above boolean DEFAULT true)
    RETURNS bytea[] AS 'MODULE_PATHNAME', 'xmlstore_ancestor_positions' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.subtree_end("position" bytea)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_subtree_end' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

-- The planner cannot know how many nodes pass a predicate, and a nested loop over two node sets is quadratic. A
-- comparison this costly seldom gets one, and the join estimator has the planner replace those that are left.
CREATE FUNCTION xmlstore.same_position(bytea, bytea)
    RETURNS boolean AS 'byteaeq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlstore.position_joinsel(internal, oid, internal, smallint, internal)
    RETURNS float8 AS 'MODULE_PATHNAME', 'xmlstore_position_joinsel' LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE OPERATOR xmlstore.= (
    LEFTARG = bytea, RIGHTARG = bytea, FUNCTION = xmlstore.same_position, COMMUTATOR = OPERATOR(xmlstore.=),
    RESTRICT = eqsel, JOIN = xmlstore.position_joinsel, HASHES, MERGES
);

CREATE OPERATOR CLASS xmlstore.position_ops FOR TYPE bytea USING hash AS
    OPERATOR 1 xmlstore.=,
    FUNCTION 1 (bytea) hashvarlena(internal);

CREATE OPERATOR CLASS xmlstore.position_ops FOR TYPE bytea USING btree AS
    OPERATOR 1 <,
    OPERATOR 2 <=,
    OPERATOR 3 xmlstore.=,
    OPERATOR 4 >=,
    OPERATOR 5 >,
    FUNCTION 1 byteacmp(bytea, bytea),
    FUNCTION 2 bytea_sortsupport(internal);

-- XPath's numbers, where NULL stands for NaN

CREATE FUNCTION xmlstore.xpath_number(text)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_string(float8)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_round(float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_add(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_subtract(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_multiply(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_div(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_mod(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_sum(float8[])
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

-- XPath's strings

CREATE FUNCTION xmlstore.xpath_starts_with(text, text)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_ends_with(text, text)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_contains(text, text)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_lang(text, text)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_matches(text, pattern text, flags text DEFAULT '')
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_string_length(text)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_substring_before(text, text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_substring_after(text, text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_substring(text, float8)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_substring(text, float8, float8)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_normalize_space(text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_lower_case(text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_upper_case(text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_translate(text, text, text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_replace(text, pattern text, replacement text, flags text DEFAULT '')
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
