-- The type xmlb_node: a handle on a node of the store

CREATE TYPE xmlb_node;

CREATE FUNCTION xmlb_node_in(cstring)
    RETURNS xmlb_node AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_out(xmlb_node)
    RETURNS cstring AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_recv(internal)
    RETURNS xmlb_node AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_send(xmlb_node)
    RETURNS bytea AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE TYPE xmlb_node (
    INPUT = xmlb_node_in,
    OUTPUT = xmlb_node_out,
    RECEIVE = xmlb_node_recv,
    SEND = xmlb_node_send,
    INTERNALLENGTH = VARIABLE,
    STORAGE = main
);
COMMENT ON TYPE xmlb_node IS 'node of a stored document';

-- Handles compare as their bytes do, which is by document first, but not in document order.

CREATE FUNCTION xmlb_node_cmp(xmlb_node, xmlb_node)
    RETURNS integer AS 'byteacmp' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_lt(xmlb_node, xmlb_node)
    RETURNS boolean AS 'bytealt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_le(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteale' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_eq(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteaeq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_ge(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteage' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_gt(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteagt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_ne(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteane' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_hash(xmlb_node)
    RETURNS integer AS 'hashvarlena' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_hash_extended(xmlb_node, bigint)
    RETURNS bigint AS 'hashvarlenaextended' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR < (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_lt, COMMUTATOR = >, NEGATOR = >=,
    RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);

CREATE OPERATOR <= (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_le, COMMUTATOR = >=, NEGATOR = >,
    RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);

CREATE OPERATOR = (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_eq, COMMUTATOR = =, NEGATOR = <>,
    RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);

CREATE OPERATOR >= (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_ge, COMMUTATOR = <=, NEGATOR = <,
    RESTRICT = scalargesel, JOIN = scalargejoinsel
);

CREATE OPERATOR > (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_gt, COMMUTATOR = <, NEGATOR = <=,
    RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);

CREATE OPERATOR <> (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_ne, COMMUTATOR = <>, NEGATOR = =,
    RESTRICT = neqsel, JOIN = neqjoinsel
);

CREATE OPERATOR CLASS xmlb_node_ops DEFAULT FOR TYPE xmlb_node USING btree AS
    OPERATOR 1 <,
    OPERATOR 2 <=,
    OPERATOR 3 =,
    OPERATOR 4 >=,
    OPERATOR 5 >,
    FUNCTION 1 xmlb_node_cmp(xmlb_node, xmlb_node);

CREATE OPERATOR CLASS xmlb_node_ops DEFAULT FOR TYPE xmlb_node USING hash AS
    OPERATOR 1 =,
    FUNCTION 1 xmlb_node_hash(xmlb_node),
    FUNCTION 2 xmlb_node_hash_extended(xmlb_node, bigint);
