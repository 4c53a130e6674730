-- For gin_real.sh: records from the table "files", paths made from their nodes, and the comparison.
SELECT setseed(0.5) \gset
CREATE FUNCTION pick(VARIADIC choices text[]) RETURNS text
RETURN choices[1 + floor(random() * cardinality(choices))];

-- One table is indexed whole, and its twin in part.
CREATE TABLE records (id serial, doc xmlb) WITH (autovacuum_enabled = off);
INSERT INTO records (doc)
SELECT record FROM (SELECT xmlb_parse(source) AS doc FROM files WHERE xmlb_parse_error(source) IS NULL ORDER BY name) parsed,
    LATERAL (SELECT record FROM xmlb_query(doc, '//*[* or @*][count(.//*) < 25]') record ORDER BY random() LIMIT 20) cut;
CREATE TABLE twins WITH (autovacuum_enabled = off) AS TABLE records;
CREATE INDEX ON records USING gin (doc);
CREATE INDEX ON twins USING gin (doc xmlb_ops (paths = '/*/* | //@* | //name | //ID'));

-- The same nodes or more, in other words.
CREATE FUNCTION respell(path text) RETURNS text RETURN CASE floor(random() * 8)
    WHEN 0 THEN regexp_replace(path, '^/[^/]+/', '//')
    WHEN 1 THEN regexp_replace(path, '^/[^/]+', '/*')
    WHEN 2 THEN regexp_replace(path, '.*/', '//')
    WHEN 3 THEN regexp_replace(path, '[^/@]+$', '*')
    WHEN 4 THEN regexp_replace(path, '(?<=[/@])[\w.-]+:', '*:', 'g')
    ELSE path END;

-- A test of the node that it is given, which this value is likely to pass.
CREATE FUNCTION test(node text, value text) RETURNS text RETURN format(
    CASE WHEN value ~ '^\s*-?[0-9]+\.?[0-9]*\s*$' AND random() < 0.8
        THEN pick('%s = %2$s', '%s = "%s"', '%s > %2$s', '%2$s >= %1$s', '%s >= %2$s and %1$s < %2$s + 2', 'starts-with(%s, "%3$s")')
        ELSE pick('%s', '%s = "%s"', '%s = "%s"', '%s/text() = "%s"', '%s != "%s"', 'starts-with(%s, "%3$s")',
            'contains(%s, "%3$s")', 'not(%s = "%s")') END,
    node, value, left(value, floor(random() * random() * 50)::int + 1));

-- A namespace with slashes would confuse the patterns above.
CREATE TABLE nodes AS
SELECT id, regexp_replace(path, 'Q\{[^}]*/[^}]*\}', '*:', 'g') AS path, translate(value, '"', '''') AS value
FROM records, xmlb_paths(doc), unnest(xmlb_texts(doc, path)) value;
CREATE INDEX ON nodes (id);

CREATE TABLE paths AS
SELECT DISTINCT CASE floor(random() * 6)
    WHEN 0 THEN test(respell(one.path), one.value)
    WHEN 1 THEN format('%s[%s]', respell(one.path), test('.', one.value))
    WHEN 2 THEN format('%s[%s] | %s[%s]', respell(one.path), test('.', one.value), other.path, test('.', other.value))
    WHEN 3 THEN format('%s %s %s', test(respell(one.path), one.value), pick('and', 'or'), test(other.path, other.value))
    ELSE format('/*[%s][%s]', test(regexp_replace(one.path, '^/[^/]+', '.'), one.value),
        test(regexp_replace(other.path, '^/[^/]+', '.'), other.value)) END AS path
FROM (SELECT * FROM nodes ORDER BY random() LIMIT 2400) one,
    LATERAL (SELECT * FROM nodes WHERE id = one.id ORDER BY random() LIMIT 1) other;

CREATE MATERIALIZED VIEW scanned AS
SELECT path, ARRAY(SELECT id FROM records WHERE (doc @@ path) IS TRUE ORDER BY id) AS ids FROM paths WITH NO DATA;

CREATE FUNCTION differences() RETURNS TABLE (relation text, path text) LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    query text;
    plan text;
BEGIN
    FOREACH relation IN ARRAY ARRAY['records', 'twins'] LOOP
        query := format('SELECT %L, path FROM scanned
            WHERE ids <> ARRAY(SELECT id FROM %1$I WHERE doc @@ path ORDER BY id)', relation);
        EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
        ASSERT plan LIKE '%Bitmap Index Scan%', plan;
        RETURN QUERY EXECUTE query;
    END LOOP;
END $$;

CREATE PROCEDURE change_records() LANGUAGE plpgsql AS $$
DECLARE
    relation text;
BEGIN
    FOREACH relation IN ARRAY ARRAY['records', 'twins'] LOOP
        EXECUTE format($sql$
            INSERT INTO %1$I SELECT -id, doc FROM %1$I WHERE id %% 5 = 0;
            DELETE FROM %1$I WHERE id %% 7 = 0;
            UPDATE %1$I SET doc = xmlb_set(doc, '(//@* | //text())[2]', id::text) WHERE id %% 4 = 0;
            UPDATE %1$I SET doc = xmlb_insert(doc, '/*/*[1]', doc -> '/*/*[last()]') WHERE id %% 4 = 1 AND doc @@ '/*/*';
            UPDATE %1$I SET doc = xmlb_delete(doc, '/*/*[1]') WHERE id %% 4 = 2
        $sql$, relation);
    END LOOP;
END $$;
