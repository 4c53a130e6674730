-- Measures each row of "files" in both types: its size as stored, and the time to read one value.

-- The file's own text where the built-in type can query that. Where it cannot (UTF-16, entities
-- from a DTD), the text that xmlb prints.
CREATE FUNCTION as_builtin(source bytea) RETURNS xml LANGUAGE plpgsql AS $$
DECLARE
    declared text := substring(encode(substr(source, 1, 100), 'escape') FROM '^<\?xml[^>]*encoding=.([\w-]+)');
    doc xml;
BEGIN
    doc := xmlparse(DOCUMENT ltrim(convert_from(source, coalesce(declared, 'UTF8')), U&'\FEFF'));
    PERFORM xpath_exists('/*', doc);
    RETURN doc;
EXCEPTION WHEN data_exception THEN
    RETURN xmlb_parse(source)::xml;
END
$$;

-- The value to read is the first on the path of names that leads to the document's middle element
-- with text, or else to its middle attribute. Returns the same read for each type.
CREATE FUNCTION choose_read(doc xml, OUT xml_read text, OUT xmlb_read text) LANGUAGE sql AS $$
    WITH target AS (
        SELECT format('(%s)[ceiling(last() div 2)]', CASE
            WHEN xpath_exists('//text()[normalize-space()]', doc) THEN '//*[text()[normalize-space()]]'
            WHEN xpath_exists('//@*', doc) THEN '//@*'
            ELSE '//*' END) AS node
    ), steps AS (
        SELECT depth, uri, name, attribute, 'n' || dense_rank() OVER (ORDER BY uri) AS prefix
        FROM target, XMLTABLE((node || '/ancestor-or-self::node()[name()]') PASSING doc COLUMNS
            depth integer PATH 'count(ancestor::node())',
            uri text PATH 'namespace-uri()',
            name text PATH 'local-name()',
            attribute boolean PATH 'not(self::*)')
    ), path AS (
        SELECT string_agg(concat('/', CASE WHEN attribute THEN '@' END,
            CASE WHEN uri <> '' THEN prefix || ':' END, name), '' ORDER BY depth) AS path
        FROM steps
    ), namespaces AS (
        SELECT coalesce(array_agg(ARRAY[prefix, uri]), '{}') AS bindings,
            string_agg(format('declare namespace %s = "%s"; ', prefix, uri), '') AS prolog
        FROM (SELECT DISTINCT prefix, uri FROM steps WHERE uri <> '') used
    )
    SELECT format('(xpath(%L, doc, %L))[1]', 'string(' || path || ')', bindings),
        format('xmlb_text(doc, %L)', concat(prolog, path))
    FROM path, namespaces
$$;

-- Every read starts again from the stored value, so it pays for fetching and decompressing.
CREATE FUNCTION seconds_per_read(stored regclass, file text, read text, least_ms integer)
RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    reads integer := 1;
    started timestamptz;
    best float8;
BEGIN
    LOOP
        started := clock_timestamp();
        EXECUTE format('SELECT count(%s) FROM %s, generate_series(1, $1) WHERE name = $2', read, stored)
        USING reads, file;
        -- Judging by the best batch keeps one stall from ending the measurement early.
        best := least(best, extract(epoch FROM clock_timestamp() - started) / reads);
        IF best * reads * 1000 >= least_ms THEN
            RETURN best;
        END IF;
        reads := reads * 2;
    END LOOP;
END
$$;

-- xpath() escapes its result and xmlb_text() does not, so the caller escapes that one.
CREATE FUNCTION value_read(stored regclass, file text, read text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    value text;
BEGIN
    EXECUTE format('SELECT (%s)::text FROM %s WHERE name = $1', read, stored)
    INTO STRICT value USING file;
    RETURN value;
END
$$;

CREATE TABLE files_xmlb AS
SELECT name, xmlb_parse(source) AS doc FROM files WHERE xmlb_parse_error(source) IS NULL;
CREATE TABLE files_xml AS SELECT name, as_builtin(source) AS doc FROM files JOIN files_xmlb USING (name);
CREATE TABLE reads AS SELECT name, xml_read, xmlb_read FROM files_xml, choose_read(doc);
VACUUM ANALYZE files_xml, files_xmlb;

DO $$
DECLARE
    r record;
BEGIN
    FOR r IN SELECT name, xmlb_parse_error(source) AS error FROM files WHERE name NOT IN (SELECT name FROM reads) LOOP
        RAISE WARNING 'leaving out %: %', r.name, r.error;
    END LOOP;
    FOR r IN
        SELECT name, xmlelement(name v, coalesce(value_read('files_xmlb', name, xmlb_read), ''))::text AS actual,
            '<v>' || value_read('files_xml', name, xml_read) || '</v>' AS expected
        FROM reads
    LOOP
        CALL check_equal('the value read from ' || r.name, r.actual, r.expected);
    END LOOP;
END
$$;

CREATE TABLE file_results AS
SELECT name,
    (SELECT pg_column_size(doc) FROM files_xml WHERE name = reads.name) AS xml_bytes,
    (SELECT pg_column_size(doc) FROM files_xmlb WHERE name = reads.name) AS xmlb_bytes,
    min(seconds_per_read('files_xml', name, xml_read, :read_ms)) AS xml_seconds,
    min(seconds_per_read('files_xmlb', name, xmlb_read, :read_ms)) AS xmlb_seconds
FROM reads, generate_series(1, :rounds)
GROUP BY name;

-- Geometric means, whose ratio is the geometric mean of the files' ratios.
INSERT INTO measurements
SELECT measure, variant, exp(avg(ln(value)))
FROM file_results, LATERAL (VALUES
    ('file size', 'xml', xml_bytes), ('file size', 'xmlb', xmlb_bytes),
    ('file read', 'xml', xml_seconds * 1e6), ('file read', 'xmlb', xmlb_seconds * 1e6)
) figures (measure, variant, value)
GROUP BY measure, variant;
