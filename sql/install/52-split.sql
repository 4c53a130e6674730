-- Files of any size. Each function checks the current user's right to its source.

CREATE FUNCTION xmlb_split(source oid, path text, dtd text DEFAULT NULL)
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE COST 100;
COMMENT ON FUNCTION xmlb_split(oid, text, text) IS 'one row per element on a plain path, streamed from a large object';

CREATE FUNCTION xmlb_split_file(file text, path text, dtd text DEFAULT NULL)
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE COST 100;
COMMENT ON FUNCTION xmlb_split_file(text, text, text) IS 'one row per element on a plain path, streamed from a server file';
