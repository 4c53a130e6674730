
-- xpath() and xpath_exists(), run natively

-- Text under another name. Only an untyped literal or parameter becomes one by itself, and being outside the string
-- category it loses every tie, so a call with no xmlb argument resolves as it does without the extension.
CREATE TYPE xmlb_path;

CREATE FUNCTION xmlb_path_in(cstring)
    RETURNS xmlb_path AS 'textin' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_path_in(cstring) IS 'internal: text input of xmlb_path';

CREATE FUNCTION xmlb_path_out(xmlb_path)
    RETURNS cstring AS 'textout' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_path_out(xmlb_path) IS 'internal: text output of xmlb_path';

CREATE FUNCTION xmlb_path_recv(internal)
    RETURNS xmlb_path AS 'textrecv' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_path_recv(internal) IS 'internal: binary input of xmlb_path';

CREATE FUNCTION xmlb_path_send(xmlb_path)
    RETURNS bytea AS 'textsend' LANGUAGE internal STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_path_send(xmlb_path) IS 'internal: binary output of xmlb_path';

CREATE TYPE xmlb_path (
    INPUT = xmlb_path_in,
    OUTPUT = xmlb_path_out,
    RECEIVE = xmlb_path_recv,
    SEND = xmlb_path_send,
    LIKE = pg_catalog.text
);
COMMENT ON TYPE xmlb_path IS 'path that makes xpath() and xpath_exists() run natively on xmlb';

CREATE CAST (text AS xmlb_path) WITHOUT FUNCTION AS ASSIGNMENT;
COMMENT ON CAST (text AS xmlb_path) IS 'makes xpath() and xpath_exists() run natively on xmlb';

CREATE FUNCTION xpath(xmlb_path, xmlb)
    RETURNS xml[] AS 'MODULE_PATHNAME', 'xmlb_xpath' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xpath(xmlb_path, xmlb) IS 'evaluate XPath expression';

CREATE FUNCTION xpath(xmlb_path, xmlb, text[])
    RETURNS xml[] AS 'MODULE_PATHNAME', 'xmlb_xpath' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xpath(xmlb_path, xmlb, text[]) IS 'evaluate XPath expression, with namespaces support';

CREATE FUNCTION xmlb_xpath_exists_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_xpath_exists_support(internal)
    IS 'internal: tells the planner the cost, selectivity and index condition of xpath_exists';

CREATE FUNCTION xpath_exists(xmlb_path, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME', 'xmlb_xpath_exists' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    COST 35 SUPPORT xmlb_xpath_exists_support;
COMMENT ON FUNCTION xpath_exists(xmlb_path, xmlb) IS 'test XML value against XPath expression';

CREATE FUNCTION xpath_exists(xmlb_path, xmlb, text[])
    RETURNS boolean AS 'MODULE_PATHNAME', 'xmlb_xpath_exists' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    COST 35 SUPPORT xmlb_xpath_exists_support;
COMMENT ON FUNCTION xpath_exists(xmlb_path, xmlb, text[]) IS 'test XML value against XPath expression, with namespaces support';
