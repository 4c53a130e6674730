-- What all the benchmarks report in.
CREATE EXTENSION xmlb;

-- Each kind gives a figure its meaning. The goal is a bound on the ratio.
CREATE TABLE results (
    topic text, work text, peer text, ours float8, theirs float8, unit text,
    kind text CHECK (kind IN (
        'speed',  -- Our time and the peer's. The ratio is how many times as fast we are.
        'rate',   -- The same, for throughput.
        'size',   -- Our size and the peer's.
        'growth', -- Ours is for the full data, and theirs for a tenth of it.
        'change', -- Ours is after a change, and theirs before it.
        'single', -- One figure, and the goal is a bound on that.
        'grid'    -- One cell of a table, in the row "work" and the column "peer".
    )),
    goal numeric, number serial
);

CREATE FUNCTION three_digits(value float8) RETURNS numeric
RETURN trim_scale(round(value::numeric, greatest(0, 2 - floor(log(greatest(value, 1e-9)))::integer)));

CREATE VIEW verdicts AS
SELECT topic, work, peer, three_digits(ours) AS ours, three_digits(theirs) AS theirs, unit, kind,
    three_digits(ratio) AS ratio, three_digits(goal) AS goal,
    CASE met WHEN true THEN 'met' WHEN false THEN 'MISSED' END AS verdict
FROM results,
    LATERAL (SELECT CASE kind WHEN 'speed' THEN theirs / ours ELSE ours / theirs END) r (ratio),
    LATERAL (SELECT CASE
        WHEN kind IN ('speed', 'rate') THEN ratio >= goal
        WHEN kind = 'single' THEN ours <= goal
        ELSE ratio <= goal
    END) m (met)
WHERE ratio IS NOT NULL OR kind IN ('single', 'grid')
ORDER BY number;

CREATE PROCEDURE check_equal(what text, actual text, expected text) LANGUAGE plpgsql AS $$
BEGIN
    IF actual IS DISTINCT FROM expected THEN
        RAISE EXCEPTION '% is "%", not "%"', what, actual, expected;
    END IF;
END
$$;
