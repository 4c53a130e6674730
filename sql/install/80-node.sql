-- The type xmlb_node: a handle on a node of the store

CREATE TYPE xmlb_node;

CREATE FUNCTION xmlb_node_in(cstring)
    RETURNS xmlb_node AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_node_in(cstring) IS 'internal: text input of xmlb_node';

CREATE FUNCTION xmlb_node_out(xmlb_node)
    RETURNS cstring AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_node_out(xmlb_node) IS 'internal: text output of xmlb_node';

CREATE FUNCTION xmlb_node_recv(internal)
    RETURNS xmlb_node AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_node_recv(internal) IS 'internal: binary input of xmlb_node';

CREATE FUNCTION xmlb_node_send(xmlb_node)
    RETURNS bytea AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_node_send(xmlb_node) IS 'internal: binary output of xmlb_node';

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
COMMENT ON FUNCTION xmlb_node_cmp(xmlb_node, xmlb_node) IS 'internal: comparison for sorting and B-trees';

CREATE FUNCTION xmlb_node_lt(xmlb_node, xmlb_node)
    RETURNS boolean AS 'bytealt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_node_lt(xmlb_node, xmlb_node) IS 'internal: the operator <';

CREATE FUNCTION xmlb_node_le(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteale' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_node_le(xmlb_node, xmlb_node) IS 'internal: the operator <=';

CREATE FUNCTION xmlb_node_eq(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteaeq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_node_eq(xmlb_node, xmlb_node) IS 'internal: the operator =';

CREATE FUNCTION xmlb_node_ge(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteage' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_node_ge(xmlb_node, xmlb_node) IS 'internal: the operator >=';

CREATE FUNCTION xmlb_node_gt(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteagt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_node_gt(xmlb_node, xmlb_node) IS 'internal: the operator >';

CREATE FUNCTION xmlb_node_ne(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteane' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_node_ne(xmlb_node, xmlb_node) IS 'internal: the operator <>';

CREATE FUNCTION xmlb_node_hash(xmlb_node)
    RETURNS integer AS 'hashvarlena' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_node_hash(xmlb_node) IS 'internal: hash for joins and hash indexes';

CREATE FUNCTION xmlb_node_hash_extended(xmlb_node, bigint)
    RETURNS bigint AS 'hashvarlenaextended' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_node_hash_extended(xmlb_node, bigint) IS 'internal: seeded hash for hash partitioning';

CREATE OPERATOR < (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_lt, COMMUTATOR = >, NEGATOR = >=,
    RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);
COMMENT ON OPERATOR < (xmlb_node, xmlb_node) IS 'less than, by the bytes of the handles';

CREATE OPERATOR <= (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_le, COMMUTATOR = >=, NEGATOR = >,
    RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);
COMMENT ON OPERATOR <= (xmlb_node, xmlb_node) IS 'less than or equal, by the bytes of the handles';

CREATE OPERATOR = (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_eq, COMMUTATOR = =, NEGATOR = <>,
    RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);
COMMENT ON OPERATOR = (xmlb_node, xmlb_node) IS 'the same node';

CREATE OPERATOR >= (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_ge, COMMUTATOR = <=, NEGATOR = <,
    RESTRICT = scalargesel, JOIN = scalargejoinsel
);
COMMENT ON OPERATOR >= (xmlb_node, xmlb_node) IS 'greater than or equal, by the bytes of the handles';

CREATE OPERATOR > (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_gt, COMMUTATOR = <, NEGATOR = <=,
    RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);
COMMENT ON OPERATOR > (xmlb_node, xmlb_node) IS 'greater than, by the bytes of the handles';

CREATE OPERATOR <> (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_ne, COMMUTATOR = <>, NEGATOR = =,
    RESTRICT = neqsel, JOIN = neqjoinsel
);
COMMENT ON OPERATOR <> (xmlb_node, xmlb_node) IS 'different nodes';

CREATE OPERATOR CLASS xmlb_node_ops DEFAULT FOR TYPE xmlb_node USING btree AS
    OPERATOR 1 <,
    OPERATOR 2 <=,
    OPERATOR 3 =,
    OPERATOR 4 >=,
    OPERATOR 5 >,
    FUNCTION 1 xmlb_node_cmp(xmlb_node, xmlb_node);
COMMENT ON OPERATOR CLASS xmlb_node_ops USING btree IS 'order of handles, which is not document order';
COMMENT ON OPERATOR FAMILY xmlb_node_ops USING btree IS 'order of handles, which is not document order';

CREATE OPERATOR CLASS xmlb_node_ops DEFAULT FOR TYPE xmlb_node USING hash AS
    OPERATOR 1 =,
    FUNCTION 1 xmlb_node_hash(xmlb_node),
    FUNCTION 2 xmlb_node_hash_extended(xmlb_node, bigint);
COMMENT ON OPERATOR CLASS xmlb_node_ops USING hash IS 'equality of handles';
COMMENT ON OPERATOR FAMILY xmlb_node_ops USING hash IS 'equality of handles';
