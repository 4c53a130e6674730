-- What all the benchmarks report in.
CREATE EXTENSION xmlb;

-- The ratio is ours to theirs, but for a `speed`, where it is how many times faster we are.
CREATE TABLE results (
    topic text, work text, peer text, ours float8, theirs float8, unit text,
    kind text CHECK (kind IN ('speed', 'rate', 'cost')), goal numeric, number serial
);

CREATE FUNCTION three_digits(value float8) RETURNS numeric
RETURN trim_scale(round(value::numeric, greatest(0, 2 - floor(log(greatest(value, 1e-9)))::integer)));

CREATE VIEW verdicts AS
SELECT topic, work, peer, three_digits(ours) AS ours, three_digits(theirs) AS theirs, unit, kind, three_digits(ratio) AS ratio,
    CASE kind WHEN 'cost' THEN 'at most ' ELSE 'at least ' END || goal AS target,
    CASE (CASE kind WHEN 'cost' THEN ratio <= goal ELSE ratio >= goal END) WHEN true THEN 'met' WHEN false THEN 'MISSED' END AS verdict
FROM results, LATERAL (SELECT CASE kind WHEN 'speed' THEN theirs / ours ELSE ours / theirs END) r (ratio)
WHERE ratio IS NOT NULL
ORDER BY number;

CREATE PROCEDURE check_equal(what text, actual text, expected text) LANGUAGE plpgsql AS $$
BEGIN
    IF actual IS DISTINCT FROM expected THEN
        RAISE EXCEPTION '% is "%", not "%"', what, actual, expected;
    END IF;
END
$$;
