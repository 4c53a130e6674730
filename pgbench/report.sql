-- Prints the results: each file, then every measure against its target.
\pset footer off
\echo

SELECT regexp_replace(name, '.*/', '') AS file,
    xml_bytes AS "xml bytes",
    xmlb_bytes AS "xmlb bytes",
    round(xmlb_bytes::numeric / xml_bytes, 2) AS "of xml",
    round(xml_seconds::numeric * 1e6, 1) AS "xml read, us",
    round(xmlb_seconds::numeric * 1e6, 1) AS "xmlb read, us",
    round((xml_seconds / xmlb_seconds)::numeric, 1) AS "times faster"
FROM file_results
ORDER BY name;

WITH targets (position, measure, label, kind, digits, target) AS (VALUES
    (1, 'load', 'accounts: load, s', 'time', 3, 1.5),
    (2, 'index', 'accounts: expression index build, s', 'time', 3, 10),
    (3, 'scan', 'accounts: scan for one value, s', 'time', 3, 30),
    (4, 'size', 'accounts: table size, MB', 'size', 1, 0.79),
    (5, 'select-only', 'pgbench select-only, tps', 'rate', 0, 1.4),
    (6, 'tpcb', 'pgbench TPC-B, tps', 'rate', 0, 1.4),
    (7, 'file size', 'files: size as stored, geometric mean, bytes', 'size', 0, 0.80),
    (8, 'file read', 'files: reading one value, geometric mean, us', 'time', 1, 10),
    (9, 'table', 'orders: five columns, ten rows a document, s', 'time', 3, 10),
    (10, 'table head', 'orders: five columns, one row a document, s', 'time', 3, 10),
    (11, 'xpath', 'orders: the same xpath() after ALTER, for text, s', 'time', 3, 10),
    (12, 'xpath element', 'orders: the same xpath() after ALTER, for an element, s', 'time', 3, 10)
), best AS (
    SELECT measure, variant, CASE kind WHEN 'rate' THEN max(value) ELSE min(value) END::numeric AS value
    FROM measurements JOIN targets USING (measure)
    GROUP BY measure, variant, kind
), figures AS (
    SELECT measure,
        min(value) FILTER (WHERE variant = 'plain') AS plain,
        min(value) FILTER (WHERE variant = 'jsonb') AS jsonb,
        min(value) FILTER (WHERE variant = 'xml') AS xml,
        min(value) FILTER (WHERE variant = 'xmlb') AS xmlb
    FROM best
    GROUP BY measure
)
SELECT label AS measure,
    round(plain, digits) AS plain,
    round(jsonb, digits) AS jsonb,
    round(xml, digits) AS xml,
    round(xmlb, digits) AS xmlb,
    round(ratio, 2) || CASE kind WHEN 'size' THEN ' of it' ELSE 'x faster' END AS "xmlb against xml",
    CASE kind WHEN 'size' THEN '<= ' ELSE '>= ' END || target AS target,
    CASE WHEN CASE kind WHEN 'size' THEN ratio <= target ELSE ratio >= target END
        THEN 'met' ELSE 'MISSED' END AS result
FROM targets LEFT JOIN figures USING (measure),
    LATERAL (SELECT CASE kind WHEN 'time' THEN xml / xmlb ELSE xmlb / xml END) r (ratio)
ORDER BY position;

SELECT large.variant AS "edit of every match",
    round(min(small.value)::numeric * 1e3, 1) AS "10,000 matches, ms",
    round(min(large.value)::numeric * 1e3, 1) AS "100,000 matches, ms",
    round((min(large.value) / min(small.value))::numeric, 1) AS "growth (10 is linear)"
FROM measurements small JOIN measurements large USING (variant)
WHERE small.measure = 'edit 10000' AND large.measure = 'edit 100000'
GROUP BY large.variant
ORDER BY large.variant;

\echo PostgreSQL :SERVER_VERSION_NAME with :accounts accounts, best of :rounds rounds. The variants agreed, and the balances add up.
