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
COMMENT ON FUNCTION xmlstore.root_position(bytea) IS 'internal: position of the document node, for xpath2sql';

CREATE FUNCTION xmlstore.parent_position("position" bytea, levels integer DEFAULT 1)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_parent_position' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.parent_position(bytea, integer) IS 'internal: position of an ancestor, for xpath2sql';

CREATE FUNCTION xmlstore.ancestor_positions("position" bytea, itself boolean DEFAULT false, above boolean DEFAULT true)
    RETURNS bytea[] AS 'MODULE_PATHNAME', 'xmlstore_ancestor_positions' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.ancestor_positions(bytea, boolean, boolean)
    IS 'internal: positions of all ancestors, for xpath2sql';

CREATE FUNCTION xmlstore.subtree_end("position" bytea)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_subtree_end' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.subtree_end(bytea) IS 'internal: upper bound of the positions in a subtree, for xpath2sql';

-- The planner cannot know how many nodes pass a predicate, and a nested loop over two node sets is quadratic. A
-- comparison this costly seldom gets one, and the join estimator has the planner replace those that are left.
CREATE FUNCTION xmlstore.same_position(bytea, bytea)
    RETURNS boolean AS 'byteaeq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlstore.same_position(bytea, bytea) IS 'internal: the operator xmlstore.=';

CREATE FUNCTION xmlstore.position_joinsel(internal, oid, internal, smallint, internal)
    RETURNS float8 AS 'MODULE_PATHNAME', 'xmlstore_position_joinsel' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.position_joinsel(internal, oid, internal, smallint, internal)
    IS 'internal: estimates joins on xmlstore.=, and keeps them from comparing all pairs';

CREATE OPERATOR xmlstore.= (
    LEFTARG = bytea, RIGHTARG = bytea, FUNCTION = xmlstore.same_position, COMMUTATOR = OPERATOR(xmlstore.=),
    RESTRICT = eqsel, JOIN = xmlstore.position_joinsel, HASHES, MERGES
);
COMMENT ON OPERATOR xmlstore.= (bytea, bytea)
    IS 'internal: equal positions in the SQL of xpath2sql, never joined pair by pair';

CREATE OPERATOR CLASS xmlstore.position_ops FOR TYPE bytea USING hash AS
    OPERATOR 1 xmlstore.=,
    FUNCTION 1 (bytea) hashvarlena(internal);
COMMENT ON OPERATOR CLASS xmlstore.position_ops USING hash IS 'internal: hash joins on xmlstore.=';
COMMENT ON OPERATOR FAMILY xmlstore.position_ops USING hash IS 'internal: hash joins on xmlstore.=';

CREATE OPERATOR CLASS xmlstore.position_ops FOR TYPE bytea USING btree AS
    OPERATOR 1 <,
    OPERATOR 2 <=,
    OPERATOR 3 xmlstore.=,
    OPERATOR 4 >=,
    OPERATOR 5 >,
    FUNCTION 1 byteacmp(bytea, bytea),
    FUNCTION 2 bytea_sortsupport(internal);
COMMENT ON OPERATOR CLASS xmlstore.position_ops USING btree IS 'internal: merge joins on xmlstore.=';
COMMENT ON OPERATOR FAMILY xmlstore.position_ops USING btree IS 'internal: merge joins on xmlstore.=';

-- XPath's numbers, where NULL stands for NaN

CREATE FUNCTION xmlstore.xpath_number(text)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_number(text) IS 'internal: XPath number(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_string(float8)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_string(float8) IS 'internal: XPath string(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_round(float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_round(float8) IS 'internal: XPath round(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_add(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_add(float8, float8) IS 'internal: XPath addition, for xpath2sql';

CREATE FUNCTION xmlstore.xpath_subtract(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_subtract(float8, float8) IS 'internal: XPath subtraction, for xpath2sql';

CREATE FUNCTION xmlstore.xpath_multiply(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_multiply(float8, float8) IS 'internal: XPath multiplication, for xpath2sql';

CREATE FUNCTION xmlstore.xpath_div(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_div(float8, float8) IS 'internal: XPath div, for xpath2sql';

CREATE FUNCTION xmlstore.xpath_mod(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_mod(float8, float8) IS 'internal: XPath mod, for xpath2sql';

CREATE FUNCTION xmlstore.xpath_sum(float8[])
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_sum(float8[]) IS 'internal: XPath sum(), for xpath2sql';

-- XPath's strings

CREATE FUNCTION xmlstore.xpath_starts_with(text, text)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_starts_with(text, text) IS 'internal: XPath starts-with(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_ends_with(text, text)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_ends_with(text, text) IS 'internal: XPath ends-with(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_contains(text, text)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_contains(text, text) IS 'internal: XPath contains(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_lang(text, text)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_lang(text, text) IS 'internal: XPath lang(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_matches(text, pattern text, flags text DEFAULT '')
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_matches(text, text, text) IS 'internal: XPath matches(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_string_length(text)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_string_length(text) IS 'internal: XPath string-length(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_substring_before(text, text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_substring_before(text, text) IS 'internal: XPath substring-before(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_substring_after(text, text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_substring_after(text, text) IS 'internal: XPath substring-after(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_substring(text, float8)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_substring(text, float8) IS 'internal: XPath substring(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_substring(text, float8, float8)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_substring(text, float8, float8) IS 'internal: XPath substring(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_normalize_space(text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_normalize_space(text) IS 'internal: XPath normalize-space(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_lower_case(text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_lower_case(text) IS 'internal: XPath lower-case(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_upper_case(text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_upper_case(text) IS 'internal: XPath upper-case(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_translate(text, text, text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_translate(text, text, text) IS 'internal: XPath translate(), for xpath2sql';

CREATE FUNCTION xmlstore.xpath_replace(text, pattern text, replacement text, flags text DEFAULT '')
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.xpath_replace(text, text, text, text) IS 'internal: XPath replace(), for xpath2sql';
