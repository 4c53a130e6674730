-- Equality and order, by canonical form

CREATE FUNCTION xmlb_cmp(xmlb, xmlb)
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_cmp(xmlb, xmlb) IS 'internal: comparison for sorting and B-trees';

CREATE FUNCTION xmlb_lt(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_lt(xmlb, xmlb) IS 'internal: the operator <';

CREATE FUNCTION xmlb_le(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_le(xmlb, xmlb) IS 'internal: the operator <=';

CREATE FUNCTION xmlb_eq(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_eq(xmlb, xmlb) IS 'internal: the operator =';

CREATE FUNCTION xmlb_ge(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_ge(xmlb, xmlb) IS 'internal: the operator >=';

CREATE FUNCTION xmlb_gt(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_gt(xmlb, xmlb) IS 'internal: the operator >';

CREATE FUNCTION xmlb_ne(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_ne(xmlb, xmlb) IS 'internal: the operator <>';

CREATE FUNCTION xmlb_hash(xmlb)
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_hash(xmlb) IS 'internal: hash for joins and hash indexes';

CREATE FUNCTION xmlb_hash_extended(xmlb, bigint)
    RETURNS bigint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_hash_extended(xmlb, bigint) IS 'internal: seeded hash for hash partitioning';

CREATE OPERATOR < (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_lt, COMMUTATOR = >, NEGATOR = >=,
    RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);
COMMENT ON OPERATOR < (xmlb, xmlb) IS 'less than, by canonical form';

CREATE OPERATOR <= (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_le, COMMUTATOR = >=, NEGATOR = >,
    RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);
COMMENT ON OPERATOR <= (xmlb, xmlb) IS 'less than or equal, by canonical form';

CREATE OPERATOR = (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_eq, COMMUTATOR = =, NEGATOR = <>,
    RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);
COMMENT ON OPERATOR = (xmlb, xmlb) IS 'equal, by canonical form';

CREATE OPERATOR >= (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_ge, COMMUTATOR = <=, NEGATOR = <,
    RESTRICT = scalargesel, JOIN = scalargejoinsel
);
COMMENT ON OPERATOR >= (xmlb, xmlb) IS 'greater than or equal, by canonical form';

CREATE OPERATOR > (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_gt, COMMUTATOR = <, NEGATOR = <=,
    RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);
COMMENT ON OPERATOR > (xmlb, xmlb) IS 'greater than, by canonical form';

CREATE OPERATOR <> (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_ne, COMMUTATOR = <>, NEGATOR = =,
    RESTRICT = neqsel, JOIN = neqjoinsel
);
COMMENT ON OPERATOR <> (xmlb, xmlb) IS 'not equal, by canonical form';

CREATE OPERATOR CLASS xmlb_ops DEFAULT FOR TYPE xmlb USING btree AS
    OPERATOR 1 <,
    OPERATOR 2 <=,
    OPERATOR 3 =,
    OPERATOR 4 >=,
    OPERATOR 5 >,
    FUNCTION 1 xmlb_cmp(xmlb, xmlb);
COMMENT ON OPERATOR CLASS xmlb_ops USING btree IS 'order of documents, by canonical form';
COMMENT ON OPERATOR FAMILY xmlb_ops USING btree IS 'order of documents, by canonical form';

CREATE OPERATOR CLASS xmlb_ops DEFAULT FOR TYPE xmlb USING hash AS
    OPERATOR 1 =,
    FUNCTION 1 xmlb_hash(xmlb),
    FUNCTION 2 xmlb_hash_extended(xmlb, bigint);
COMMENT ON OPERATOR CLASS xmlb_ops USING hash IS 'equality of documents, by canonical form';
COMMENT ON OPERATOR FAMILY xmlb_ops USING hash IS 'equality of documents, by canonical form';
