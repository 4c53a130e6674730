-- Each store is filled, and then searched by the SQL for each of its paths: first without statistics, then with them.
SET jit = on;
ALTER TABLE xmlstore.stored_documents SET (autovacuum_enabled = off);
ALTER TABLE xmlstore.stored_pages SET (autovacuum_enabled = off);

CREATE TABLE stores (store text, count integer, statement text, paths text[], place serial);
INSERT INTO stores VALUES
    ('documents', :accounts / 100, $$
        SELECT xmlstore.load('d' || n, format('<order id="%s"><sum>%s</sum><paid>3</paid></order>', n, n % 7)::xmlb)
        FROM generate_series(1, $1) n$$,
        ARRAY['/order[@id=77]', '/order[sum > /order/paid]']),
    ('distinct paths', :accounts / 250, $$
        SELECT xmlstore.load('d', ('<r>' || string_agg(format('<e%s id="%1$s"/>', n), '') || '</r>')::xmlb)
        FROM generate_series(1, $1) n$$,
        ARRAY['/r/*[@id=77]']),
    ('siblings', :accounts / 100, $$
        SELECT xmlstore.load('d', ('<r><H/>' || string_agg(format('<a><v>%s</v></a>', n), '') || '<h>7</h></r>')::xmlb)
        FROM generate_series(1, $1) n$$,
        ARRAY['/r/a[v + 1 = /r/a/v]', '/r/a[v + 1 != /r/a/v]', '/r/a[v > sum(../a/v) div count(../a)]',
            '/r/a[v = ../a[last()]/v]', '/r/a[v != ../H/Opt or v = ancestor::r/h]', '/r/a[v < string-length(..)]',
            '/r/a[count(preceding-sibling::a) mod 2 = 1]']);

CREATE TABLE laps (place integer, path text, analyzed boolean, divisor integer, seconds float8);
CREATE PROCEDURE measure(store stores, analyzed boolean, divisor integer, rounds integer) LANGUAGE plpgsql AS $$
DECLARE
    path text;
    started timestamptz;
    nodes xmlb_node[];
    expected xmlb_node[];
BEGIN
    TRUNCATE xmlstore.stored_documents, xmlstore.stored_pages;
    EXECUTE store.statement USING greatest(store.count / divisor, 1);
    IF analyzed THEN
        ANALYZE xmlstore.stored_documents, xmlstore.stored_pages;
    END IF;
    FOREACH path IN ARRAY store.paths LOOP
        FOR round IN 1..rounds LOOP
            started := clock_timestamp();
            EXECUTE format('SELECT ARRAY(%s)', xpath2sql(path)) INTO nodes;
            INSERT INTO laps
            VALUES (store.place, path, analyzed, divisor, extract(epoch FROM clock_timestamp() - started));
        END LOOP;
        expected := ARRAY(SELECT xpath_eval(path));
        CALL check_equal('the digest of ' || path, md5(nodes::text), md5(expected::text));
    END LOOP;
END
$$;
SELECT format('CALL measure(%L, %L, %s, %s)', stores, analyzed, divisor, :rounds)
FROM unnest('{f,t}'::boolean[]) analyzed, stores, unnest('{10,1}'::integer[]) divisor
ORDER BY analyzed, place, divisor DESC \gexec

INSERT INTO results
SELECT 'Awkward shapes through xpath2sql',
    format('`%s` on %s %s%s', path, to_char(count, 'FM999,999,999'), store, CASE WHEN analyzed THEN ', with statistics' END),
    NULL, 1000 * min(seconds) FILTER (WHERE divisor = 1),
    1000 * min(seconds) FILTER (WHERE divisor = 10), 'ms', 'growth', 15
FROM stores JOIN laps USING (place)
GROUP BY place, store, count, paths, path, analyzed ORDER BY place, array_position(paths, path), analyzed;
