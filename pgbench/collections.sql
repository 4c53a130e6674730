-- Run by pgbench/collections, after collections-data.sql. Each query reads a whole table, and gives one row.

-- Queries of one work must have the same result. TABLE stands for the collection's table in the variant.
CREATE TABLE queries (collection integer, work text, part integer, variant text, query text);

CREATE VIEW declarations AS
SELECT id AS collection,
    coalesce(string_agg(format('declare namespace %s = "%s"; ', namespaces[n][1], namespaces[n][2]), '') FILTER (WHERE n > 0), '')
        AS prolog,
    coalesce('XMLNAMESPACES(' || string_agg(format('%L AS %s', namespaces[n][2], namespaces[n][1]), ', ') FILTER (WHERE n > 0)
        || '), ', '') AS clause
FROM collections LEFT JOIN generate_subscripts(namespaces, 1) n ON true GROUP BY id;

CREATE VIEW getters AS
SELECT collection, number, variant, format('sum(hashtext(%s))', CASE variant
    WHEN 'jsonb' THEN format('doc #>> %L', json_path)
    ELSE format('doc ->> %L', format('%s/%s/%s', prolog, root, path)) END) AS getter
FROM fields JOIN declarations USING (collection) JOIN collections ON id = collection, variants WHERE variant <> 'xml';

INSERT INTO queries SELECT collection, 'one getter', number, variant, format('SELECT %s FROM TABLE', getter) FROM getters;
INSERT INTO queries
SELECT collection, 'eight getters', 0, variant, format('SELECT (%s) FROM TABLE', string_agg(getter, ', ' ORDER BY number))
FROM getters GROUP BY collection, variant;

-- The two types spell some markup differently, so only the number of documents is compared. The built-in type is cast
-- to text without being read, so the text has to be used.
INSERT INTO queries SELECT id, work, 0, variant, format(query, format(type, id), name)
FROM collections, variants, (VALUES
    ('print', $$SELECT count(doc::text || '') FROM TABLE$$),
    ('load', 'WITH added AS (INSERT INTO loaded_%2$s_VARIANT SELECT source::%1$s FROM %2$s_text RETURNING 1) SELECT count(*) FROM added')
) works (work, query)
WHERE variant <> 'jsonb';

INSERT INTO queries
SELECT collection, 'XMLTABLE', 0, variant, format('SELECT sum(hashtext(t::text)) FROM TABLE, XMLTABLE(%s%L PASSING doc COLUMNS %s) t',
    clause, '/' || root, string_agg(format('c%s text PATH %L', number, path), ', ' ORDER BY number))
FROM (SELECT *, row_number() OVER (PARTITION BY collection ORDER BY number) AS place FROM fields) numbered
    JOIN declarations USING (collection) JOIN collections ON id = collection, variants
WHERE place <= 7 AND variant <> 'jsonb' GROUP BY collection, variant, clause, root;

INSERT INTO queries
SELECT id, 'XMLEXISTS', 0, variant, format('SELECT count(*) FROM TABLE WHERE XMLEXISTS(%L PASSING doc)', condition)
FROM collections, variants WHERE variant <> 'jsonb';

INSERT INTO queries
SELECT 1, 'invoice lines', 0, variant, 'SELECT (count(*), max(id), sum(quantity), max(unit), sum(amount), max(item), sum(price)) FROM TABLE, '
    || CASE variant
        WHEN 'xml' THEN format($$XMLTABLE(%s'/i:Invoice/cac:InvoiceLine' PASSING doc COLUMNS id text PATH 'cbc:ID',
            quantity numeric PATH 'cbc:InvoicedQuantity', unit text PATH 'cbc:InvoicedQuantity/@unitCode',
            amount numeric PATH 'cbc:LineExtensionAmount', item text PATH 'cac:Item/cbc:Name',
            price numeric PATH 'cac:Price/cbc:PriceAmount')$$, clause)
        ELSE format($$xmlb_table(doc, %L, 'cbc:ID', 'cbc:InvoicedQuantity', 'cbc:InvoicedQuantity/@unitCode',
            'cbc:LineExtensionAmount', 'cac:Item/cbc:Name', 'cac:Price/cbc:PriceAmount')
            AS (id text, quantity numeric, unit text, amount numeric, item text, price numeric)$$, prolog || '/i:Invoice/cac:InvoiceLine')
    END
FROM declarations, variants WHERE collection = 1 AND variant <> 'jsonb';

CREATE TABLE laps (collection integer, work text, part integer, variant text, seconds float8, result text);

CREATE PROCEDURE run(lap queries) LANGUAGE plpgsql AS $$
DECLARE
    stored text := (SELECT name || '_' || lap.variant FROM collections WHERE id = lap.collection);
    started timestamptz;
    result text;
BEGIN
    IF lap.work = 'load' THEN
        EXECUTE format('DROP TABLE IF EXISTS loaded_%s; CREATE TABLE loaded_%1$s (LIKE %1$s INCLUDING STORAGE)', stored);
    END IF;
    started := clock_timestamp();
    EXECUTE replace(replace(lap.query, 'FROM TABLE', 'FROM ' || stored), 'VARIANT', lap.variant) INTO STRICT result;
    INSERT INTO laps VALUES (lap.collection, lap.work, lap.part, lap.variant, extract(epoch FROM clock_timestamp() - started), result);
END $$;

-- The variants take turns, so that a slow spell of the machine does not fall on one of them.
SELECT format('CALL run(%L)', queries) FROM queries, generate_series(1, :rounds) round
ORDER BY collection, work, part, round, variant \gexec

SELECT coalesce(string_agg(format('%s (%s, %s)', work, collection, part), ', '), '') AS differing
FROM (SELECT work, collection, part FROM laps GROUP BY 1, 2, 3 HAVING count(DISTINCT result) <> 1) wrong \gset
CALL check_equal('the list of queries whose results differ', :'differing', '');

CREATE FUNCTION scalar(query text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    result float8;
BEGIN
    EXECUTE query INTO STRICT result;
    RETURN result;
END $$;

-- Microseconds or bytes for one document. "One getter" is the mean of the eight, each run alone.
CREATE TABLE figures AS
SELECT collection, work, variant, 1e6 * avg(seconds) / scalar(format('SELECT count(*) FROM %s_xml', name)) AS value
FROM (SELECT collection, work, variant, min(seconds) AS seconds FROM laps GROUP BY collection, work, part, variant) best
    JOIN collections ON id = collection
GROUP BY collection, name, work, variant
UNION ALL
SELECT id, 'size', variant, scalar(format('SELECT avg(pg_column_size(doc)) FROM %s_%s', name, variant)) FROM collections, variants;

CREATE TABLE races (place serial, label text, work text, ours text, peer text, goal numeric);
INSERT INTO races (label, work, ours, peer, goal) VALUES
    ('one getter', 'one getter', 'xmlb', 'jsonb', 1.5),
    ('eight getters', 'eight getters', 'xmlb', 'jsonb', 4),
    ('one getter, with a dictionary', 'one getter', 'trained', 'jsonb', 3),
    ('eight getters, with a dictionary', 'eight getters', 'trained', 'jsonb', 6),
    ('size', 'size', 'xmlb', 'xml', 0.72),
    ('size, with a dictionary', 'size', 'trained', 'xml', 0.32),
    ('load', 'load', 'xmlb', 'xml', 2),
    ('load, with a dictionary', 'load', 'trained', 'xml', 2),
    ('print', 'print', 'xmlb', 'xml', 0.75),
    ('print, with a dictionary', 'print', 'trained', 'xml', NULL),
    ('the same XMLTABLE, seven columns', 'XMLTABLE', 'xmlb', 'xml', 4),
    ('the same XMLEXISTS', 'XMLEXISTS', 'xmlb', 'xml', 8),
    ('xmlb_table on invoice lines', 'invoice lines', 'xmlb', 'xml', 8);

CREATE VIEW pairs AS
SELECT place, label, peer, goal, work, collection, a.value AS ours, b.value AS theirs
FROM races JOIN figures a USING (work) JOIN figures b USING (work, collection) WHERE (a.variant, b.variant) = (ours, peer);

INSERT INTO results
SELECT 'Real documents', label, peer, exp(avg(ln(ours))), exp(avg(ln(theirs))),
    CASE work WHEN 'size' THEN 'bytes' ELSE 'µs' END, CASE work WHEN 'size' THEN 'size' ELSE 'speed' END, goal
FROM pairs GROUP BY place, label, peer, goal, work ORDER BY place;

INSERT INTO results (topic, work, peer, ours, kind)
SELECT 'Real documents by collection', format('%s, against `%s`', label, peer), initcap(left(name, 1)) || replace(substr(name, 2), '_', ' '),
    CASE work WHEN 'size' THEN ours / theirs ELSE theirs / ours END, 'grid'
FROM pairs JOIN collections ON id = collection WHERE work <> 'invoice lines' ORDER BY place, id;
\o
