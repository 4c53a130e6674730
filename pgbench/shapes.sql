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
        FROM generate_series(1, $1 / 32) n$$),
    ('changes, half rolled back', greatest(:siblings / 250, 10), $$SELECT set_or_roll_back(n)
        FROM xmlstore.load('d', '<r><a/></r>'), generate_series(1, $1) n$$),
    ('nodes added and removed', greatest(:siblings / 250, 10), 'SELECT add_and_remove($1)'),
    ('documents under row policies', :siblings / 100, $$SELECT read_each($1, 'on', 'pg_database_owner', 'on')$$),
    ('documents with index scans off', :siblings / 100, $$SELECT read_each($1, 'off', 'none', 'off')$$);

CREATE FUNCTION set_or_roll_back(n integer) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM xmlstore.set('d', '/r/a', n::text);
    PERFORM 1 / (n % 2);
EXCEPTION WHEN division_by_zero THEN
END
$$;

CREATE FUNCTION add_and_remove(count integer) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM xmlstore.load('d', '<r><a/></r>');
    FOR n IN 1..count LOOP
        PERFORM xmlstore.remove_node(xmlstore.append_child(xpath_eval('/r', 'd'), '<b/>'));
    END LOOP;
END
$$;

-- The policies of the manual. They do not bind a superuser.
ALTER TABLE xmlstore.stored_documents ENABLE ROW LEVEL SECURITY;
ALTER TABLE xmlstore.stored_pages ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON xmlstore.stored_documents USING (starts_with(name, current_user || '/'));
CREATE POLICY own ON xmlstore.stored_pages USING (EXISTS (SELECT FROM xmlstore.stored_documents WHERE id = document));

-- Loads and reads each document, with plans that are made for tables of that size and under these settings.
CREATE FUNCTION read_each(count integer, jit text, role text, enable_indexscan text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM xmlstore.load('pg_database_owner/' || n, '<r><a>1</a></r>') FROM generate_series(1, count) n;
    ANALYZE xmlstore.stored_documents, xmlstore.stored_pages;
    PERFORM set_config('jit', jit, true), set_config('role', role, true),
        set_config('enable_indexscan', enable_indexscan, true);
    FOR n IN 1..count LOOP
        CALL check_equal('the value', xpath_value('/r/a', 'pg_database_owner/' || n), '1');
    END LOOP;
    RESET role;
END
$$;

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
SELECT topic, to_char(count, 'FM999,999,999 ') || shape, NULL,
    min(value) FILTER (WHERE divisor = 1), min(value) FILTER (WHERE divisor = 10), unit, 'growth', 15
FROM shapes JOIN laps USING (place),
    LATERAL (VALUES ('Time of awkward shapes', 's', seconds), ('Size of awkward shapes', 'MB', megabytes)) measures (topic, unit, value)
GROUP BY topic, place, count, shape, unit ORDER BY topic DESC, place;
