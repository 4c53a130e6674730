-- Sets the best figures against those of their peers. Throughput has lucky runs too, so its median counts.
CREATE TEMP TABLE best AS
SELECT place, measure, topic, work, unit, kind, variant,
    CASE kind WHEN 'rate' THEN percentile_cont(0.5) WITHIN GROUP (ORDER BY value) ELSE min(value) END AS value
FROM measurements JOIN (VALUES
    (1, 'load', 'Accounts', 'load with COPY', 's', 'speed'),
    (2, 'index', 'Accounts', 'expression index build', 's', 'speed'),
    (3, 'scan', 'Accounts', 'scan for one value', 's', 'speed'),
    (4, 'set', 'Accounts', 'set a value and read it back', 's', 'speed'),
    (5, 'print', 'Accounts', 'print as text', 's', 'speed'),
    (6, 'size', 'Accounts', 'table size', 'MB', 'size'),
    (7, 'select-only', 'Accounts', 'pgbench select-only', 'tps', 'rate'),
    (8, 'tpcb', 'Accounts', 'pgbench TPC-B', 'tps', 'rate'),
    (9, 'file size', 'Real files', 'size as stored', 'bytes', 'size'),
    (10, 'file load', 'Real files', 'load a file', 'µs', 'speed'),
    (11, 'file read', 'Real files', 'read one value', 'µs', 'speed'),
    (12, 'file update', 'Real files', 'UPDATE one value', 'µs', 'speed'),
    (13, 'table', 'Orders', 'five columns, ten rows a document', 's', 'speed'),
    (14, 'table head', 'Orders', 'five columns, one row a document', 's', 'speed'),
    (15, 'xpath', 'Orders', 'the same xpath() after ALTER, for text', 's', 'speed'),
    (16, 'xpath element', 'Orders', 'the same xpath() after ALTER, for an element', 's', 'speed')
) measures (place, measure, topic, work, unit, kind) USING (measure)
GROUP BY place, measure, topic, work, unit, kind, variant;

INSERT INTO results
SELECT ours.topic || CASE pairs.variant WHEN 'shared' THEN ' with a dictionary' ELSE '' END, ours.work, label,
    ours.value, theirs.value, ours.unit, CASE peer WHEN 'tenth' THEN 'growth' ELSE ours.kind END, goal::numeric
FROM (VALUES
    (1, 'xmlb', 'xml', 'xml', '{"load": 1.5, "index": 10, "scan": 30, "size": 0.72, "select-only": 1.4, "tpcb": 1.4,
        "file size": 0.75, "file load": 2, "file read": 20, "file update": 5,
        "table": 10, "table head": 10, "xpath": 10, "xpath element": 10}'::json),
    (2, 'xmlb', 'jsonb', 'jsonb', '{"load": 1, "index": 1, "scan": 1, "set": 1, "print": 1, "size": null, "select-only": 1, "tpcb": 1}'),
    (3, 'xmlb', 'plain', 'plain columns', '{"size": null, "select-only": 0.85, "tpcb": 0.85}'),
    (4, 'xmlb', 'tenth', NULL, '{"load": 12, "index": 12, "scan": 12}'),
    (5, 'shared', 'xml', 'xml', '{"size": 0.58}'),
    (6, 'shared', 'xmlb', 'xmlb without a dictionary', '{"load": null, "scan": 0.9, "select-only": 0.9, "tpcb": 0.9}')
) pairs (place, variant, peer, label, goals)
    CROSS JOIN json_each_text(goals) targets (measure, goal)
    JOIN best ours USING (measure, variant)
    JOIN best theirs ON (theirs.measure, theirs.variant) = (targets.measure, peer)
ORDER BY 1, pairs.place, ours.place;
