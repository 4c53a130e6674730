-- Equality and order, by canonical form

CREATE FUNCTION xmlb_cmp(xmlb, xmlb)
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_lt(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_le(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_eq(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_ge(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_gt(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_ne(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_hash(xmlb)
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_hash_extended(xmlb, bigint)
    RETURNS bigint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE OPERATOR < (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_lt, COMMUTATOR = >, NEGATOR = >=,
    RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);

CREATE OPERATOR <= (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_le, COMMUTATOR = >=, NEGATOR = >,
    RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);

CREATE OPERATOR = (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_eq, COMMUTATOR = =, NEGATOR = <>,
    RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);

CREATE OPERATOR >= (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_ge, COMMUTATOR = <=, NEGATOR = <,
    RESTRICT = scalargesel, JOIN = scalargejoinsel
);

CREATE OPERATOR > (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_gt, COMMUTATOR = <, NEGATOR = <=,
    RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);

CREATE OPERATOR <> (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_ne, COMMUTATOR = <>, NEGATOR = =,
    RESTRICT = neqsel, JOIN = neqjoinsel
);

CREATE OPERATOR CLASS xmlb_ops DEFAULT FOR TYPE xmlb USING btree AS
    OPERATOR 1 <,
    OPERATOR 2 <=,
    OPERATOR 3 =,
    OPERATOR 4 >=,
    OPERATOR 5 >,
    FUNCTION 1 xmlb_cmp(xmlb, xmlb);

CREATE OPERATOR CLASS xmlb_ops DEFAULT FOR TYPE xmlb USING hash AS
    OPERATOR 1 =,
    FUNCTION 1 xmlb_hash(xmlb),
    FUNCTION 2 xmlb_hash_extended(xmlb, bigint);
