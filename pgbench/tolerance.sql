-- Run by pgbench/tolerance. The differences are small, so the two sides take many short turns.

CREATE TABLE orders AS
SELECT convert_to(source, 'UTF8') AS bytes, source::xmlb AS doc
FROM generate_series(1, :rows) n,
    format('<order xmlns="urn:orders" id="%s">%s</order>', n, repeat('<line><item>Nuts &amp; bolts</item></line>', 3)) source;
VACUUM ANALYZE orders;

CREATE TABLE races (place serial, work text, peer text, ours text, theirs text, goal numeric);
INSERT INTO races (work, peer, ours, theirs, goal) VALUES
    ('parse sound files', '`strict`', 'count(xmlb_parse(bytes))', $$count(xmlb_parse(bytes, mode => 'strict'))$$, 0.97),
    ('the same in `repair`', '`strict`', $$count(xmlb_parse(bytes, mode => 'repair'))$$, $$count(xmlb_parse(bytes, mode => 'strict'))$$, 0.97),
    ('a scan where every row misses', 'no hints', $$count(doc ->> '/order/absent')$$, NULL, 0.95);

CREATE TABLE laps (place integer, is_ours boolean, seconds float8, result bigint);

-- A race with no query of theirs runs ours with the hints off.
CREATE PROCEDURE run(race races, is_ours boolean) LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz;
    result bigint;
BEGIN
    PERFORM set_config('xmlb.hints', (is_ours OR race.theirs IS NOT NULL)::text, true);
    started := clock_timestamp();
    EXECUTE format('SELECT %s FROM orders', CASE WHEN is_ours THEN race.ours ELSE coalesce(race.theirs, race.ours) END) INTO result;
    INSERT INTO laps VALUES (race.place, is_ours, extract(epoch FROM clock_timestamp() - started), result);
END $$;

SELECT format('CALL run(%L, %L)', races, is_ours) FROM races, generate_series(1, 20 * :rounds) round, unnest('{t, f}'::boolean[]) is_ours
ORDER BY place, round, is_ours \gexec

SELECT count(*) AS differing FROM (SELECT FROM laps GROUP BY place HAVING count(DISTINCT result) <> 1) wrong \gset
CALL check_equal('the number of races whose results differ', :'differing', '0');

INSERT INTO results
SELECT 'Tolerance', work, peer, 1000 * min(seconds) FILTER (WHERE is_ours), 1000 * min(seconds) FILTER (WHERE NOT is_ours), 'ms', 'speed', goal
FROM races JOIN laps USING (place) GROUP BY place, work, peer, goal ORDER BY place;
