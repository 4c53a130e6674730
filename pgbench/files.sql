-- Measures each row of "files" in both types: its size as stored, and the time to load it, to read one value and
-- to update that value.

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
-- with text, or else to its middle attribute. Returns the same read for each type, and its path.
CREATE FUNCTION choose_read(doc xml, OUT xml_read text, OUT xmlb_read text, OUT xmlb_path text) LANGUAGE sql AS $$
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
        format('xmlb_text(doc, %L)', concat(prolog, path)), concat(prolog, '(', path, ')[1]')
    FROM path, namespaces
$$;

-- The time of one of the $1 repeats that a statement makes for file $2. Each batch is rolled back.
CREATE FUNCTION seconds_each(statement text, file text, least_ms integer) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    repeats integer := 1;
    started timestamptz;
    best float8;
BEGIN
    LOOP
        BEGIN
            started := clock_timestamp();
            EXECUTE statement USING repeats, file;
            -- Judging by the best batch keeps one stall from ending the measurement early.
            best := least(best, extract(epoch FROM clock_timestamp() - started) / repeats);
            RAISE transaction_rollback;
        EXCEPTION WHEN transaction_rollback THEN
        END;
        IF best * repeats * 1000 >= least_ms THEN
            RETURN best;
        END IF;
        repeats := repeats * 2;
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
CREATE TABLE reads AS SELECT name, xml_read, xmlb_read, xmlb_path FROM files_xml, choose_read(doc);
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

-- Both types load the same text. For the update, the value is first set to a marker, so that replace() finds just it.
CREATE TABLE texts (name text, source text);
ALTER TABLE texts ALTER source SET STORAGE external;
INSERT INTO texts SELECT name, doc::text FROM files_xml;
CREATE TABLE marked AS SELECT name, xmlb_set(doc, xmlb_path, '@old@') AS doc FROM files_xmlb JOIN reads USING (name);
CREATE TABLE rows_xml (n integer, doc xml) WITH (autovacuum_enabled = off, toast.autovacuum_enabled = off);
CREATE TABLE rows_xmlb (n integer, doc xmlb) WITH (autovacuum_enabled = off, toast.autovacuum_enabled = off);

CREATE FUNCTION seconds_per_update(kind text, file text, change text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    copies integer := (SELECT least(200, 1 + 1000000 / length(source)) FROM texts WHERE name = file);
    expected text := (SELECT xmlb_set(doc, xmlb_path, '@new@') FROM files_xmlb JOIN reads USING (name) WHERE name = file);
    changed text;
BEGIN
    EXECUTE format('TRUNCATE rows_%s', kind);
    EXECUTE format('INSERT INTO rows_%s SELECT n, doc FROM marked, generate_series(1, $1) n WHERE name = $2', kind)
    USING copies, file;
    EXECUTE format('SELECT (%s)::text FROM rows_%s WHERE n = 1', change, kind) INTO changed;
    CALL check_equal('the update of ' || file, md5(changed), md5(expected));
    -- With no least time, there is one batch.
    RETURN min(seconds_each(format('UPDATE rows_%s SET doc = %s', kind, change), file, 0)) / copies FROM generate_series(1, 3);
END
$$;

-- Every repeat starts again from the stored value, so it pays for fetching and decompressing. xmlb keeps the last few
-- values open, so a read goes round eight copies, which differ in a comment at the end.
CREATE TABLE copies_xml AS
SELECT name, (doc::text || format('<!--%s-->', copy))::xml AS doc FROM files_xml, generate_series(1, 8) copy;
CREATE TABLE copies_xmlb AS
SELECT name, (doc::text || format('<!--%s-->', copy))::xmlb AS doc FROM files_xmlb, generate_series(1, 8) copy;

CREATE TABLE file_results AS
SELECT name, variant, measure, min(value) AS value
FROM reads, generate_series(1, :rounds) round,
    LATERAL (VALUES
        ('xml', xml_read, $$replace(doc::text, '@old@', '@new@')::xml$$),
        ('xmlb', xmlb_read, format($$xmlb_set(doc, %L, '@new@')$$, xmlb_path))
    ) variants (variant, read, change),
    LATERAL (VALUES
        ('file size', value_read(('files_' || variant)::regclass, name, 'pg_column_size(doc)')::float8),
        ('file load', 1e6 * seconds_each(format('INSERT INTO rows_%s SELECT n, source::%1$s '
            'FROM texts, generate_series(1, $1) n WHERE name = $2', variant), name, :read_ms)),
        ('file read', 1e6 * seconds_each(format('WITH copies AS MATERIALIZED (SELECT doc FROM copies_%s WHERE name = $2) '
            'SELECT count(%s) FROM generate_series(1, $1) n, LATERAL (SELECT doc FROM copies WHERE n > 0 OFFSET 0) c',
            variant, read), name, :read_ms) / 8),
        ('file update', 1e6 * seconds_per_update(variant, name, change))
    ) figures (measure, value)
GROUP BY name, variant, measure;
DROP TABLE rows_xml, rows_xmlb, copies_xml, copies_xmlb;

-- Geometric means, whose ratio is the geometric mean of the files' ratios.
INSERT INTO measurements SELECT measure, variant, exp(avg(ln(value))) FROM file_results GROUP BY measure, variant;

SELECT regexp_replace(name, '.*/', '') AS file,
    min(xml.value) FILTER (WHERE measure = 'file size') AS "xml bytes",
    min(round(1 / ratio, 2)) FILTER (WHERE measure = 'file size') AS "xmlb, of that",
    min(round(ratio, 1)) FILTER (WHERE measure = 'file load') AS "load, times faster",
    min(round(ratio, 1)) FILTER (WHERE measure = 'file read') AS read,
    min(round(ratio, 1)) FILTER (WHERE measure = 'file update') AS update
FROM file_results xml JOIN file_results xmlb USING (name, measure), CAST(xml.value / xmlb.value AS numeric) ratio
WHERE (xml.variant, xmlb.variant) = ('xml', 'xmlb')
GROUP BY name
ORDER BY name;
