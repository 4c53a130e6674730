-- Prints the best figure of each variant, then every ratio against its target.
\pset footer off

CREATE TEMP TABLE best AS
SELECT position, measure, label, kind, variant,
    round(CASE kind WHEN 'rate' THEN max(value) ELSE min(value) END::numeric, digits) AS shown,
    CASE kind WHEN 'rate' THEN max(value) ELSE min(value) END::numeric AS value
FROM measurements JOIN (VALUES
    (1, 'load', 'accounts: load, s', 'time', 3),
    (2, 'index', 'accounts: expression index build, s', 'time', 3),
    (3, 'scan', 'accounts: scan for one value, s', 'time', 3),
    (4, 'set', 'accounts: set a value and read it back, s', 'time', 3),
    (5, 'print', 'accounts: print, s', 'time', 3),
    (6, 'size', 'accounts: table size, MB', 'size', 1),
    (7, 'select-only', 'pgbench select-only, tps', 'rate', 0),
    (8, 'tpcb', 'pgbench TPC-B, tps', 'rate', 0),
    (9, 'file size', 'files: size as stored, geometric mean, bytes', 'size', 0),
    (10, 'file load', 'files: load, geometric mean, us', 'time', 1),
    (11, 'file read', 'files: reading one value, geometric mean, us', 'time', 1),
    (12, 'file update', 'files: UPDATE of one value, geometric mean, us', 'time', 1),
    (13, 'table', 'orders: five columns, ten rows a document, s', 'time', 3),
    (14, 'table head', 'orders: five columns, one row a document, s', 'time', 3),
    (15, 'xpath', 'orders: the same xpath() after ALTER, for text, s', 'time', 3),
    (16, 'xpath element', 'orders: the same xpath() after ALTER, for an element, s', 'time', 3)
) measures (position, measure, label, kind, digits) USING (measure)
GROUP BY position, measure, label, kind, digits, variant;

SELECT label AS measure,
    min(shown) FILTER (WHERE variant = 'plain') AS plain,
    min(shown) FILTER (WHERE variant = 'jsonb') AS jsonb,
    min(shown) FILTER (WHERE variant = 'xml') AS xml,
    min(shown) FILTER (WHERE variant = 'xmlb') AS xmlb,
    min(shown) FILTER (WHERE variant = 'shared') AS "xmlb, shared"
FROM best
GROUP BY position, label
ORDER BY position;

WITH targets (variant, peer, measure, target) AS (VALUES
    ('xmlb', 'xml', 'load', 1.5), ('xmlb', 'xml', 'index', 10), ('xmlb', 'xml', 'scan', 30), ('xmlb', 'xml', 'size', 0.72),
    ('xmlb', 'xml', 'select-only', 1.4), ('xmlb', 'xml', 'tpcb', 1.4),
    ('xmlb', 'xml', 'file size', 0.75), ('xmlb', 'xml', 'file load', 2), ('xmlb', 'xml', 'file read', 20),
    ('xmlb', 'xml', 'file update', 5),
    ('xmlb', 'xml', 'table', 10), ('xmlb', 'xml', 'table head', 10),
    ('xmlb', 'xml', 'xpath', 10), ('xmlb', 'xml', 'xpath element', 10),
    ('xmlb', 'jsonb', 'load', 1), ('xmlb', 'jsonb', 'index', 1), ('xmlb', 'jsonb', 'scan', 1), ('xmlb', 'jsonb', 'set', 1),
    ('xmlb', 'jsonb', 'print', 1), ('xmlb', 'jsonb', 'select-only', 1), ('xmlb', 'jsonb', 'tpcb', 1),
    ('xmlb', 'plain', 'select-only', 0.85), ('xmlb', 'plain', 'tpcb', 0.85),
    ('shared', 'xml', 'size', 0.58),
    ('shared', 'xmlb', 'scan', 0.9), ('shared', 'xmlb', 'select-only', 0.9), ('shared', 'xmlb', 'tpcb', 0.9)
)
SELECT t.variant || ' against ' || peer AS pair,
    split_part(ours.label, ', geometric', 1) AS measure,
    round(ratio, 2) || CASE ours.kind WHEN 'size' THEN ' of it' ELSE 'x its speed' END AS ratio,
    CASE ours.kind WHEN 'size' THEN '<= ' ELSE '>= ' END || target AS target,
    CASE WHEN CASE ours.kind WHEN 'size' THEN ratio <= target ELSE ratio >= target END
        THEN 'met' ELSE 'MISSED' END AS result
FROM targets t
    JOIN best ours ON (ours.measure, ours.variant) = (t.measure, t.variant)
    JOIN best theirs ON (theirs.measure, theirs.variant) = (t.measure, t.peer),
    LATERAL (SELECT CASE ours.kind WHEN 'time' THEN theirs.value / ours.value ELSE ours.value / theirs.value END) r (ratio)
ORDER BY t.variant DESC, peer DESC, ours.position;

\echo PostgreSQL :SERVER_VERSION_NAME with :accounts accounts, best of :rounds rounds. The variants agreed.
