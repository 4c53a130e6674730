
-- Shared dictionaries

-- These are stable, so that no cached plan holds a value made with a dictionary that is then rolled back.
CREATE FUNCTION xmlb_with_dictionary_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_with_dictionary_support(internal)
    IS 'internal: lets the planner parse a value and apply its dictionary in one call';

CREATE FUNCTION xmlb_from_text_with_dictionary(text, id integer)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_from_text' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_from_text_with_dictionary(text, integer) IS 'internal: the cast from text to xmlb(id)';

CREATE FUNCTION xmlb_from_xml_with_dictionary(xml, id integer)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_from_text' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_from_xml_with_dictionary(xml, integer) IS 'internal: the cast from xml to xmlb(id)';

CREATE FUNCTION xmlb_parse_with_dictionary(source bytea, dtd text, id integer)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_parse' LANGUAGE c STABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse_with_dictionary(bytea, text, integer) IS 'internal: xmlb_parse, cast to xmlb(id)';

CREATE FUNCTION xmlb_with_dictionary(doc xmlb, id integer)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 25 SUPPORT xmlb_with_dictionary_support;
COMMENT ON FUNCTION xmlb_with_dictionary(xmlb, integer) IS 'internal: the cast to xmlb(id)';

CREATE CAST (xmlb AS xmlb) WITH FUNCTION xmlb_with_dictionary(xmlb, integer) AS IMPLICIT;
COMMENT ON CAST (xmlb AS xmlb) IS 'apply the shared dictionary of xmlb(id)';

CREATE FUNCTION xmlb_dictionary(doc xmlb)
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_dictionary(xmlb) IS 'the shared dictionary that a value uses, or NULL';

CREATE FUNCTION xmlb_train(id integer, sample_query text)
    RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlb_train(integer, text) IS 'make a shared dictionary from the xmlb rows of a query';

CREATE FUNCTION xmlb_train(id integer, sample_query text, min_documents integer)
    RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlb_train(integer, text, integer)
    IS 'make a shared dictionary that also holds the text that min_documents of the rows have';

CREATE FUNCTION xmlb_dictionary_text(id integer)
    RETURNS SETOF text AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_dictionary_text(integer) IS 'the pieces of text that a shared dictionary holds';

CREATE FUNCTION xmlb_dictionary_names(id integer, entries bytea)
    RETURNS text[] AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION xmlb_dictionary_names(integer, bytea)
    IS 'internal: decodes the names in a row of _xmlb_dictionaries';

-- pg_dump orders tables by name, so the underscore brings the dictionaries back before most of their users.
CREATE TABLE _xmlb_dictionaries (
    id integer NOT NULL CHECK (id > 0),
    entries bytea NOT NULL,
    part smallint NOT NULL DEFAULT 0 CHECK (part BETWEEN 0 AND 255),
    CONSTRAINT _xmlb_dictionaries_pkey PRIMARY KEY (id, part),
    CONSTRAINT _xmlb_dictionaries_check CHECK (part > 0 OR xmlb_dictionary_names(id, entries) IS NOT NULL)
) WITH (user_catalog_table = true);
COMMENT ON TABLE _xmlb_dictionaries IS 'shared dictionaries, which values of type xmlb depend on';
COMMENT ON COLUMN _xmlb_dictionaries.id IS 'the id in xmlb(id)';
COMMENT ON COLUMN _xmlb_dictionaries.entries IS 'the names, namespaces and white space, or a part of the text, packed';
COMMENT ON COLUMN _xmlb_dictionaries.part IS 'the number of the row, in a dictionary that takes several';

-- Logical decoding cannot read a TOAST table that has been rewritten.
ALTER TABLE _xmlb_dictionaries ALTER entries SET STORAGE plain;

SELECT pg_catalog.pg_extension_config_dump('_xmlb_dictionaries', '');

CREATE FUNCTION xmlb_guard_dictionaries() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF TG_OP <> 'INSERT' THEN
        RAISE 'cannot change or remove an xmlb dictionary' USING
            ERRCODE = 'dependent_objects_still_exist',
            DETAIL = 'Any xmlb value in the database may depend on it.',
            HINT = 'Train a new dictionary under another ID.';
    ELSIF NOT has_database_privilege(current_database(), 'CREATE') THEN
        RAISE 'permission denied to create an xmlb dictionary' USING
            ERRCODE = 'insufficient_privilege',
            HINT = 'It takes the CREATE privilege on the database.';
    END IF;
    RETURN NEW;
END
$$;
COMMENT ON FUNCTION xmlb_guard_dictionaries()
    IS 'internal: refuses changes to dictionaries, and inserts without the right to train';

-- A query would not do: TRUNCATE also removes the rows that its transaction's snapshot does not show.
CREATE FUNCTION xmlb_has_dictionaries()
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_has_dictionaries() IS 'internal: whether any dictionary exists, whatever the snapshot';

-- Tools that empty every table may empty this one while it is empty.
CREATE TRIGGER keep BEFORE UPDATE OR DELETE OR TRUNCATE ON _xmlb_dictionaries
    FOR EACH STATEMENT WHEN (xmlb_has_dictionaries()) EXECUTE FUNCTION xmlb_guard_dictionaries();
COMMENT ON TRIGGER keep ON _xmlb_dictionaries IS 'refuses to change or remove a dictionary';
ALTER TABLE _xmlb_dictionaries ENABLE ALWAYS TRIGGER keep;

-- Whoever may create the extension must be able to dump and restore it. No grant can name those roles, so a trigger
-- narrows this one.
GRANT SELECT, INSERT ON _xmlb_dictionaries TO PUBLIC;
CREATE TRIGGER admit BEFORE INSERT ON _xmlb_dictionaries
    FOR EACH ROW EXECUTE FUNCTION xmlb_guard_dictionaries();
COMMENT ON TRIGGER admit ON _xmlb_dictionaries IS 'requires CREATE on the database to add a dictionary';

-- Not for PUBLIC, because these also let a role lock the table against its readers.
GRANT DELETE, TRUNCATE ON _xmlb_dictionaries TO pg_database_owner, @extowner@ WITH GRANT OPTION;

CREATE VIEW xmlb_dictionaries AS
    SELECT id,
        (SELECT pg_catalog.sum(pg_catalog.octet_length(entries))::integer FROM _xmlb_dictionaries WHERE id = first.id) AS bytes,
        xmlb_dictionary_names(id, entries) AS names
    FROM _xmlb_dictionaries AS first WHERE part = 0;
COMMENT ON VIEW xmlb_dictionaries IS 'one row for each shared dictionary';
COMMENT ON COLUMN xmlb_dictionaries.id IS 'the id in xmlb(id)';
COMMENT ON COLUMN xmlb_dictionaries.bytes IS 'size as stored';
COMMENT ON COLUMN xmlb_dictionaries.names IS 'element and attribute names, commonest first';
GRANT SELECT ON xmlb_dictionaries TO PUBLIC;
