-- One document of many rows between a header and a footer, as a value and in the store.
CREATE TABLE documents AS
SELECT size, (SELECT '<r><H><Id>1</Id></H>' || string_agg(format('<p><v>%s</v></p>', n), '') || '<F>2</F></r>'
    FROM generate_series(1, size) n)::xmlb AS doc
FROM unnest(ARRAY[:rows / 10, :rows]) size;
SELECT count(xmlstore.load(size::text, doc)) AS stored FROM documents \gset

-- The result is in terms of the number of rows, $1. That of a column is the sum of its values.
CREATE TABLE cases (route text, path text, result text, place serial);
INSERT INTO cases VALUES
    ('as a column', '../H/Opt', '0'),
    ('as a column', '../F', '2 * $1'),
    ('as a column', '/r/F', '2 * $1'),
    ('as a column', 'ancestor::r/F', '2 * $1'),
    ('as a column', 'count(preceding-sibling::p)', '$1 * ($1 - 1) / 2'),
    ('as a column', 'preceding-sibling::H[1]', '$1');
INSERT INTO cases
SELECT route, path, result
FROM (VALUES
    ('count(/r/p[v + 1 = /r/p/v])', '$1 - 1'),
    ('count(/r/p[v > sum(../p/v) div count(../p)])', '$1 / 2'),
    ('count(/r/p[not(v = preceding-sibling::p/v)])', '$1')
) paths (path, result), unnest(ARRAY['on a value', 'in the store']) route;

CREATE TABLE laps (place integer, size bigint, milliseconds float8);
CREATE PROCEDURE measure(c cases, size bigint) LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz := clock_timestamp();
    found text;
    expected text;
BEGIN
    EXECUTE CASE c.route
        WHEN 'as a column' THEN 'SELECT coalesce(sum(v), 0) FROM documents, xmlb_table(doc, ''/r/p'', $2) AS (v bigint)'
        WHEN 'on a value' THEN 'SELECT doc ->> $2 FROM documents'
        WHEN 'in the store' THEN 'SELECT xpath_value($2, size::text) FROM documents'
    END || ' WHERE size = $1' INTO found USING size, c.path;
    INSERT INTO laps VALUES (c.place, size, 1000 * extract(epoch FROM clock_timestamp() - started));
    EXECUTE 'SELECT ' || c.result INTO expected USING size;
    CALL check_equal(c.path, found, expected);
END
$$;
SELECT format('CALL measure(%L, %s)', cases, size) FROM generate_series(1, :rounds), cases, documents \gexec

INSERT INTO results
SELECT 'Paths that look beyond their node', format('`%s` %s', path, route), NULL,
    min(milliseconds) FILTER (WHERE size = :rows), min(milliseconds) FILTER (WHERE size < :rows), 'ms', 'growth', 15
FROM cases JOIN laps USING (place)
GROUP BY place, route, path ORDER BY place;

-- The differences between two lists of siblings, of which one in ten is changed and one in a hundred removed.
CREATE TABLE versions AS
SELECT size, ('<r>' || string_agg(format('<p>%s</p>', n), '' ORDER BY n) || '</r>')::xmlb AS earlier,
    ('<r>' || string_agg(format('<p>%s</p>', CASE n % 10 WHEN 5 THEN -n ELSE n END), '' ORDER BY n)
        FILTER (WHERE n % 100 <> 0) || '</r>')::xmlb AS later,
    count(*) FILTER (WHERE n % 10 = 5 OR n % 100 = 0) AS edits
FROM unnest(ARRAY[:rows / 20, :rows / 2]) size, generate_series(1, size) n GROUP BY size;

CREATE TABLE diff_laps (size bigint, milliseconds float8);
CREATE PROCEDURE measure_diff(siblings bigint) LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz := clock_timestamp();
    found text := (SELECT count(*) FROM versions, xmlb_diff(earlier, later) WHERE size = siblings);
    expected text := (SELECT edits FROM versions WHERE size = siblings);
BEGIN
    INSERT INTO diff_laps VALUES (siblings, 1000 * extract(epoch FROM clock_timestamp() - started));
    CALL check_equal('the differences', found, expected);
END
$$;
SELECT format('CALL measure_diff(%s)', size) FROM generate_series(1, :rounds), versions \gexec

INSERT INTO results
SELECT 'Paths that look beyond their node', format('`xmlb_diff` of %s siblings', to_char(:rows / 2, 'FM999,999,999')), NULL,
    min(milliseconds) FILTER (WHERE size = :rows / 2), min(milliseconds) FILTER (WHERE size < :rows / 2), 'ms', 'growth', 15
FROM diff_laps;
