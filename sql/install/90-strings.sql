-- Fragments and variables that arrive as varchar or text, as JDBC and SQLAlchemy send every string

-- An implicit cast to xmlb or jsonb would change other people's queries. These casts lead only to three types that
-- nothing takes but the overloads below, which the planner replaces with the calls in their bodies.

-- It loses every tie with text, so an overload is chosen only when the usual form cannot take the arguments.
CREATE DOMAIN xmlb_text_argument AS pg_catalog.text;
COMMENT ON DOMAIN xmlb_text_argument IS 'internal: text, in an overload that takes strings';

-- The other two are not domains, which no cast can lead to, nor strings, which would attract untyped arguments.
CREATE TYPE xmlb_xml_argument;

CREATE FUNCTION xmlb_xml_argument_in(cstring, oid, integer)
    RETURNS xmlb_xml_argument AS 'MODULE_PATHNAME', 'xmlb_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_xml_argument_in(cstring, oid, integer) IS 'internal: text input of xmlb_xml_argument';

CREATE FUNCTION xmlb_xml_argument_out(xmlb_xml_argument)
    RETURNS cstring AS 'MODULE_PATHNAME', 'xmlb_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_xml_argument_out(xmlb_xml_argument) IS 'internal: text output of xmlb_xml_argument';

CREATE TYPE xmlb_xml_argument (INPUT = xmlb_xml_argument_in, OUTPUT = xmlb_xml_argument_out, LIKE = xmlb);
COMMENT ON TYPE xmlb_xml_argument IS 'internal: xmlb, in an overload that takes strings';

CREATE TYPE xmlb_vars_argument;

CREATE FUNCTION xmlb_vars_argument_in(cstring)
    RETURNS xmlb_vars_argument AS 'jsonb_in' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_vars_argument_in(cstring) IS 'internal: text input of xmlb_vars_argument';

CREATE FUNCTION xmlb_vars_argument_out(xmlb_vars_argument)
    RETURNS cstring AS 'jsonb_out' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_vars_argument_out(xmlb_vars_argument) IS 'internal: text output of xmlb_vars_argument';

CREATE TYPE xmlb_vars_argument (
    INPUT = xmlb_vars_argument_in, OUTPUT = xmlb_vars_argument_out, LIKE = pg_catalog.jsonb
);
COMMENT ON TYPE xmlb_vars_argument IS 'internal: jsonb, in an overload that takes strings';

CREATE CAST (varchar AS xmlb_xml_argument) WITH INOUT AS IMPLICIT;
COMMENT ON CAST (varchar AS xmlb_xml_argument) IS 'internal: parses XML that arrives as a string';
CREATE CAST (text AS xmlb_xml_argument) WITH INOUT AS IMPLICIT;
COMMENT ON CAST (text AS xmlb_xml_argument) IS 'internal: parses XML that arrives as a string';
CREATE CAST (xmlb AS xmlb_xml_argument) WITHOUT FUNCTION AS IMPLICIT;
COMMENT ON CAST (xmlb AS xmlb_xml_argument) IS 'internal: for a call in which only the variables are a string';
CREATE CAST (xmlb_xml_argument AS xmlb) WITHOUT FUNCTION;
COMMENT ON CAST (xmlb_xml_argument AS xmlb) IS 'internal: hands the argument on to the usual form';

CREATE CAST (varchar AS xmlb_vars_argument) WITH INOUT AS IMPLICIT;
COMMENT ON CAST (varchar AS xmlb_vars_argument) IS 'internal: parses vars that arrive as a string';
CREATE CAST (text AS xmlb_vars_argument) WITH INOUT AS IMPLICIT;
COMMENT ON CAST (text AS xmlb_vars_argument) IS 'internal: parses vars that arrive as a string';
CREATE CAST (jsonb AS xmlb_vars_argument) WITHOUT FUNCTION AS IMPLICIT;
COMMENT ON CAST (jsonb AS xmlb_vars_argument) IS 'internal: for a call in which only the fragment is a string';
CREATE CAST (xmlb_vars_argument AS jsonb) WITHOUT FUNCTION;
COMMENT ON CAST (xmlb_vars_argument AS jsonb) IS 'internal: hands the argument on to the usual form';

-- Not implicit, because a call with such a path must keep libxml2's answers and errors.
CREATE CAST (varchar AS xmlb_path) WITHOUT FUNCTION AS ASSIGNMENT;
COMMENT ON CAST (varchar AS xmlb_path) IS 'makes xpath() and xpath_exists() run natively on xmlb';

-- The overloads are not strict, which could stop the planner from inlining them. What they call decides about NULL.

-- Reading

CREATE FUNCTION xmlb_text(doc xmlb, path xmlb_text_argument, vars xmlb_vars_argument)
    RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_text(doc, path::text, vars::jsonb);
COMMENT ON FUNCTION xmlb_text(xmlb, xmlb_text_argument, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_texts(doc xmlb, path xmlb_text_argument, vars xmlb_vars_argument)
    RETURNS text[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_texts(doc, path::text, vars::jsonb);
COMMENT ON FUNCTION xmlb_texts(xmlb, xmlb_text_argument, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_query(doc xmlb, path xmlb_text_argument, vars xmlb_vars_argument)
    RETURNS SETOF xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 10
    BEGIN ATOMIC SELECT @extschema@.xmlb_query(doc, path::text, vars::jsonb); END;
COMMENT ON FUNCTION xmlb_query(xmlb, xmlb_text_argument, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_match(doc xmlb, path xmlb_text_argument, vars xmlb_vars_argument)
    RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_match(doc, path::text, vars::jsonb);
COMMENT ON FUNCTION xmlb_match(xmlb, xmlb_text_argument, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_index_keys(path xmlb_text_argument, vars xmlb_vars_argument, paths text DEFAULT NULL)
    RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_index_keys(path::text, vars::jsonb, paths);
COMMENT ON FUNCTION xmlb_index_keys(xmlb_text_argument, xmlb_vars_argument, text) IS 'takes vars as a string';

-- Changing

CREATE FUNCTION xmlb_set(doc xmlb, path xmlb_text_argument, value text, vars xmlb_vars_argument)
    RETURNS xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_set(doc, path::text, value, vars::jsonb);
COMMENT ON FUNCTION xmlb_set(xmlb, xmlb_text_argument, text, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_update(doc xmlb, path xmlb_text_argument, value text, vars xmlb_vars_argument)
    RETURNS xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_update(doc, path::text, value, vars::jsonb);
COMMENT ON FUNCTION xmlb_update(xmlb, xmlb_text_argument, text, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_insert(
        doc xmlb, path xmlb_text_argument, fragment xmlb_xml_argument, place text DEFAULT 'last',
        vars xmlb_vars_argument DEFAULT '{}')
    RETURNS xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_insert(doc, path::text, fragment::xmlb, place, vars::jsonb);
COMMENT ON FUNCTION xmlb_insert(xmlb, xmlb_text_argument, xmlb_xml_argument, text, xmlb_vars_argument)
    IS 'takes XML and vars as strings';

CREATE FUNCTION xmlb_delete(doc xmlb, path xmlb_text_argument, vars xmlb_vars_argument)
    RETURNS xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_delete(doc, path::text, vars::jsonb);
COMMENT ON FUNCTION xmlb_delete(xmlb, xmlb_text_argument, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_replace(
        doc xmlb, path xmlb_text_argument, fragment xmlb_xml_argument, vars xmlb_vars_argument DEFAULT '{}')
    RETURNS xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_replace(doc, path::text, fragment::xmlb, vars::jsonb);
COMMENT ON FUNCTION xmlb_replace(xmlb, xmlb_text_argument, xmlb_xml_argument, xmlb_vars_argument)
    IS 'takes XML and vars as strings';

CREATE FUNCTION xmlb_rename(doc xmlb, path xmlb_text_argument, name text, vars xmlb_vars_argument)
    RETURNS xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_rename(doc, path::text, name, vars::jsonb);
COMMENT ON FUNCTION xmlb_rename(xmlb, xmlb_text_argument, text, xmlb_vars_argument) IS 'takes vars as a string';

-- The store. A function such as append_child has no text argument to break a tie, so it can have no such overload.

CREATE FUNCTION xpath_eval(path xmlb_text_argument, document text, vars xmlb_vars_argument)
    RETURNS SETOF xmlb_node LANGUAGE sql STABLE PARALLEL SAFE
    BEGIN ATOMIC SELECT @extschema@.xpath_eval(path::text, document, vars::jsonb); END;
COMMENT ON FUNCTION xpath_eval(xmlb_text_argument, text, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xpath_eval(path xmlb_text_argument, context xmlb_node, vars xmlb_vars_argument)
    RETURNS SETOF xmlb_node LANGUAGE sql STABLE PARALLEL SAFE
    BEGIN ATOMIC SELECT @extschema@.xpath_eval(path::text, context, vars::jsonb); END;
COMMENT ON FUNCTION xpath_eval(xmlb_text_argument, xmlb_node, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xpath_value(path xmlb_text_argument, document text, vars xmlb_vars_argument)
    RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN @extschema@.xpath_value(path::text, document, vars::jsonb);
COMMENT ON FUNCTION xpath_value(xmlb_text_argument, text, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xpath_value(path xmlb_text_argument, context xmlb_node, vars xmlb_vars_argument)
    RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN @extschema@.xpath_value(path::text, context, vars::jsonb);
COMMENT ON FUNCTION xpath_value(xmlb_text_argument, xmlb_node, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlstore.load(name xmlb_text_argument, doc xmlb_xml_argument)
    RETURNS bigint LANGUAGE sql VOLATILE PARALLEL UNSAFE
    RETURN xmlstore.load(name::text, doc::xmlb);
COMMENT ON FUNCTION xmlstore.load(xmlb_text_argument, xmlb_xml_argument) IS 'takes XML as a string';

CREATE FUNCTION xmlstore.set(document text, path xmlb_text_argument, value text, vars xmlb_vars_argument)
    RETURNS bigint LANGUAGE sql VOLATILE PARALLEL UNSAFE
    RETURN xmlstore.set(document, path::text, value, vars::jsonb);
COMMENT ON FUNCTION xmlstore.set(text, xmlb_text_argument, text, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlstore.insert(
        document text, path xmlb_text_argument, fragment xmlb_xml_argument, place text DEFAULT 'last',
        vars xmlb_vars_argument DEFAULT '{}')
    RETURNS bigint LANGUAGE sql VOLATILE PARALLEL UNSAFE
    RETURN xmlstore.insert(document, path::text, fragment::xmlb, place, vars::jsonb);
COMMENT ON FUNCTION xmlstore.insert(text, xmlb_text_argument, xmlb_xml_argument, text, xmlb_vars_argument)
    IS 'takes XML and vars as strings';

CREATE FUNCTION xmlstore.delete(document text, path xmlb_text_argument, vars xmlb_vars_argument)
    RETURNS bigint LANGUAGE sql VOLATILE PARALLEL UNSAFE
    RETURN xmlstore.delete(document, path::text, vars::jsonb);
COMMENT ON FUNCTION xmlstore.delete(text, xmlb_text_argument, xmlb_vars_argument) IS 'takes vars as a string';

-- Equality. Beside xmlb, an untyped operand is xmlb before these are looked at.

CREATE FUNCTION xmlb_string_eq(xmlb, xmlb_xml_argument)
    RETURNS boolean LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN $1 OPERATOR(@extschema@.=) $2::xmlb;
COMMENT ON FUNCTION xmlb_string_eq(xmlb, xmlb_xml_argument) IS 'internal: the operator = with a string';

CREATE OPERATOR = (LEFTARG = xmlb, RIGHTARG = xmlb_xml_argument, FUNCTION = xmlb_string_eq, RESTRICT = eqsel);
COMMENT ON OPERATOR = (xmlb, xmlb_xml_argument) IS 'internal: = with XML that arrives as a string';

CREATE FUNCTION xmlb_string_eq(xmlb_xml_argument, xmlb)
    RETURNS boolean LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN $1::xmlb OPERATOR(@extschema@.=) $2;
COMMENT ON FUNCTION xmlb_string_eq(xmlb_xml_argument, xmlb) IS 'internal: the operator = with a string';

CREATE OPERATOR = (LEFTARG = xmlb_xml_argument, RIGHTARG = xmlb, FUNCTION = xmlb_string_eq, RESTRICT = eqsel);
COMMENT ON OPERATOR = (xmlb_xml_argument, xmlb) IS 'internal: = with XML that arrives as a string';

CREATE FUNCTION xmlb_string_ne(xmlb, xmlb_xml_argument)
    RETURNS boolean LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN $1 OPERATOR(@extschema@.<>) $2::xmlb;
COMMENT ON FUNCTION xmlb_string_ne(xmlb, xmlb_xml_argument) IS 'internal: the operator <> with a string';

CREATE OPERATOR <> (LEFTARG = xmlb, RIGHTARG = xmlb_xml_argument, FUNCTION = xmlb_string_ne, RESTRICT = neqsel);
COMMENT ON OPERATOR <> (xmlb, xmlb_xml_argument) IS 'internal: <> with XML that arrives as a string';

CREATE FUNCTION xmlb_string_ne(xmlb_xml_argument, xmlb)
    RETURNS boolean LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN $1::xmlb OPERATOR(@extschema@.<>) $2;
COMMENT ON FUNCTION xmlb_string_ne(xmlb_xml_argument, xmlb) IS 'internal: the operator <> with a string';

CREATE OPERATOR <> (LEFTARG = xmlb_xml_argument, RIGHTARG = xmlb, FUNCTION = xmlb_string_ne, RESTRICT = neqsel);
COMMENT ON OPERATOR <> (xmlb_xml_argument, xmlb) IS 'internal: <> with XML that arrives as a string';
