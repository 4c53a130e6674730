-- Each shape is stored, and then queried and printed, in one transaction.
CREATE TABLE shapes (shape text, count integer, statement text, place serial);
INSERT INTO shapes VALUES
    ('siblings', :siblings, $$SELECT xmlstore.load('d', ('<r>' || repeat('<a>1</a>', $1) || '</r>')::xmlb)$$),
    ('distinct paths', :siblings / 10, $$SELECT xmlstore.load('d', ('<r>' || string_agg(format('<e%s/>', n), '') || '</r>')::xmlb)
        FROM generate_series(1, $1) n$$),
    ('inserts at one spot', :siblings / 100, $$SELECT xmlstore.insert('d', '/r/a', '<i>1</i>', 'after')
        FROM xmlstore.load('d', '<r><a/><z/></r>'), generate_series(1, $1)$$),
    ('small documents', :siblings / 100, $$SELECT xmlstore.load('d' || n, '<r><a>1</a></r>') FROM generate_series(1, $1) n$$),
    ('bytes in one text', :siblings * 100, $$SELECT xmlstore.load('d', ('<r>' || string_agg(md5(n::text), '') || '</r>')::xmlb)
        FROM generate_series(1, $1 / 32) n$$);

CREATE TABLE laps (place integer, divisor integer, seconds float8, megabytes float8);
CREATE PROCEDURE measure(place integer, divisor integer, count integer, statement text) LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz;
BEGIN
    TRUNCATE xmlstore.stored_documents, xmlstore.stored_pages;
    started := clock_timestamp();
    EXECUTE statement USING count / divisor;
    PERFORM xmlstore.to_string(n) FROM xpath_eval('/r/node()[. != "x"]') n;
    INSERT INTO laps VALUES (place, divisor, extract(epoch FROM clock_timestamp() - started),
        pg_total_relation_size('xmlstore.stored_pages') / 1e6);
END
$$;
SELECT format('CALL measure(%s, %s, %s, %L)', place, divisor, count, statement)
FROM generate_series(1, least(:rounds, 2)), shapes, unnest('{10,1}'::integer[]) divisor \gexec

INSERT INTO results
SELECT 'Awkward shapes', to_char(count, 'FM999,999,999 ') || shape, 'a tenth of the data',
    min(value) FILTER (WHERE divisor = 1), min(value) FILTER (WHERE divisor = 10), unit, 'cost', 15
FROM shapes JOIN laps USING (place), LATERAL (VALUES ('s', seconds), ('MB', megabytes)) measures (unit, value)
GROUP BY place, count, shape, unit ORDER BY place, unit DESC;
