
-- PostgreSQL's own XMLTABLE, XMLEXISTS, xpath() and xpath_exists(), run natively

CREATE FUNCTION xmlb_to_xml_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_to_xml_support(internal) IS 'internal: loads the library while a query with the cast is planned';

ALTER FUNCTION xmlb_to_xml(xmlb) SUPPORT xmlb_to_xml_support;

CREATE FUNCTION xmlb_native_xpath(text, xmlb, text[])
    RETURNS xml[] AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_native_xpath(text, xmlb, text[]) IS 'internal: stands for the built-in xpath() in a plan';

CREATE FUNCTION xmlb_native_exists_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_native_exists_support(internal) IS 'internal: tells the planner the index condition of XMLEXISTS';

CREATE FUNCTION xmlb_native_exists(text, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    COST 25 SUPPORT xmlb_native_exists_support;
COMMENT ON FUNCTION xmlb_native_exists(text, xmlb) IS 'internal: stands for XMLEXISTS in a plan';

CREATE FUNCTION xmlb_native_exists(text, xmlb, text[])
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    COST 25 SUPPORT xmlb_native_exists_support;
COMMENT ON FUNCTION xmlb_native_exists(text, xmlb, text[]) IS 'internal: stands for the built-in xpath_exists() in a plan';

CREATE FUNCTION xmlb_native_count()
    RETURNS bigint AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION xmlb_native_count() IS 'how often this connection has run a built-in XML query natively';
