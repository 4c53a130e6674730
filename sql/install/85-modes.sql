
-- Modes of reading a file

-- It loses every tie with text, so a call with no mode never takes its dtd for one.
CREATE DOMAIN xmlb_mode AS pg_catalog.text;
COMMENT ON DOMAIN xmlb_mode IS 'how much is forgiven in a file: strict, normal or repair';

-- A required argument cannot follow one with a default, so each function has a form with dtd and a form without.
CREATE FUNCTION xmlb_parse(source bytea, mode xmlb_mode)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_parse_in_mode' LANGUAGE c
    IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse(bytea, xmlb_mode) IS 'parse the bytes of an XML file';

CREATE FUNCTION xmlb_parse(source bytea, dtd text, mode xmlb_mode)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_parse_in_mode' LANGUAGE c
    IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse(bytea, text, xmlb_mode) IS 'parse the bytes of an XML file';

CREATE FUNCTION xmlb_parse_error(source bytea, mode xmlb_mode)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlb_parse_error_in_mode' LANGUAGE c
    IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse_error(bytea, xmlb_mode) IS 'why xmlb_parse would fail, or NULL';

CREATE FUNCTION xmlb_parse_error(source bytea, dtd text, mode xmlb_mode)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlb_parse_error_in_mode' LANGUAGE c
    IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse_error(bytea, text, xmlb_mode) IS 'why xmlb_parse would fail, or NULL';

CREATE FUNCTION xmlb_split(source oid, path text, mode xmlb_mode)
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME', 'xmlb_split_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE COST 100;
COMMENT ON FUNCTION xmlb_split(oid, text, xmlb_mode)
    IS 'one row per element on a plain path, streamed from a large object';

CREATE FUNCTION xmlb_split(source oid, path text, dtd text, mode xmlb_mode)
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME', 'xmlb_split_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE COST 100;
COMMENT ON FUNCTION xmlb_split(oid, text, text, xmlb_mode)
    IS 'one row per element on a plain path, streamed from a large object';

CREATE FUNCTION xmlb_split_file(file text, path text, mode xmlb_mode)
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME', 'xmlb_split_file_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE COST 100;
COMMENT ON FUNCTION xmlb_split_file(text, text, xmlb_mode)
    IS 'one row per element on a plain path, streamed from a server file';

CREATE FUNCTION xmlb_split_file(file text, path text, dtd text, mode xmlb_mode)
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME', 'xmlb_split_file_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE COST 100;
COMMENT ON FUNCTION xmlb_split_file(text, text, text, xmlb_mode)
    IS 'one row per element on a plain path, streamed from a server file';

CREATE FUNCTION xmlstore.load_file(name text, file text, mode xmlb_mode)
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_load_file_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.load_file(text, text, xmlb_mode) IS 'store a server file, and return the document id';

CREATE FUNCTION xmlstore.load_file(name text, file text, dtd text, mode xmlb_mode)
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_load_file_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.load_file(text, text, text, xmlb_mode)
    IS 'store a server file, and return the document id';

CREATE FUNCTION xmlstore.load_lo(name text, source oid, mode xmlb_mode)
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_load_lo_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.load_lo(text, oid, xmlb_mode) IS 'store a large object, and return the document id';

CREATE FUNCTION xmlstore.load_lo(name text, source oid, dtd text, mode xmlb_mode)
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_load_lo_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.load_lo(text, oid, text, xmlb_mode) IS 'store a large object, and return the document id';
