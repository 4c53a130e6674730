\echo Use "CREATE EXTENSION xmlb" to load this file. \quit

-- The type

CREATE TYPE xmlb;

CREATE FUNCTION xmlb_in(cstring, oid, integer)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_in(cstring, oid, integer) IS 'internal: text input of xmlb';

CREATE FUNCTION xmlb_out(xmlb)
    RETURNS cstring AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_out(xmlb) IS 'internal: text output of xmlb';

CREATE FUNCTION xmlb_recv(internal, oid, integer)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_recv(internal, oid, integer) IS 'internal: binary input of xmlb';

CREATE FUNCTION xmlb_send(xmlb)
    RETURNS bytea AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_send(xmlb) IS 'internal: binary output of xmlb';

CREATE FUNCTION xmlb_typmod_in(cstring[])
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_typmod_in(cstring[]) IS 'internal: reads the dictionary id in xmlb(id)';

CREATE TYPE xmlb (
    INPUT = xmlb_in,
    OUTPUT = xmlb_out,
    RECEIVE = xmlb_recv,
    SEND = xmlb_send,
    TYPMOD_IN = xmlb_typmod_in,
    INTERNALLENGTH = VARIABLE,
    -- Large values compress themselves in blocks, which can be fetched alone only if TOAST leaves them as they are.
    STORAGE = external,
    -- Only text results use the collation, but without one postgres_fdw sends no call with a text path to the remote server.
    COLLATABLE = true
);
COMMENT ON TYPE xmlb IS 'XML document or fragment, stored parsed';

CREATE FUNCTION xmlb_parse(source bytea, dtd text DEFAULT NULL)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse(bytea, text) IS 'parse the bytes of an XML file';

CREATE FUNCTION xmlb_parse_error(source bytea)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse_error(bytea) IS 'why xmlb_parse would fail, or NULL';

CREATE FUNCTION xmlb_parse_error(source bytea, dtd text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse_error(bytea, text) IS 'why xmlb_parse would fail, or NULL';

CREATE FUNCTION xmlb_cast_error(source text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_cast_error(text) IS 'why the cast to xmlb would fail, or NULL';

-- Casts

CREATE FUNCTION xmlb_from_text(text)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_from_text(text) IS 'internal: the casts from text and varchar';

-- The built-in type is stored as text.
CREATE FUNCTION xmlb_from_xml(xml)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_from_text' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_from_xml(xml) IS 'internal: the cast from xml';

CREATE FUNCTION xmlb_to_xml(xmlb)
    RETURNS xml AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_to_xml(xmlb) IS 'internal: the cast to xml';

CREATE CAST (text AS xmlb) WITH FUNCTION xmlb_from_text(text) AS ASSIGNMENT;
COMMENT ON CAST (text AS xmlb) IS 'parse a document or fragment';
CREATE CAST (varchar AS xmlb) WITH FUNCTION xmlb_from_text(text) AS ASSIGNMENT;
COMMENT ON CAST (varchar AS xmlb) IS 'parse a document or fragment';
CREATE CAST (xml AS xmlb) WITH FUNCTION xmlb_from_xml(xml) AS ASSIGNMENT;
COMMENT ON CAST (xml AS xmlb) IS 'parse a value of the built-in type';
CREATE CAST (xmlb AS xml) WITH FUNCTION xmlb_to_xml(xmlb) AS IMPLICIT;
COMMENT ON CAST (xmlb AS xml) IS 'print, for the built-in XML functions';
