-- Turns the XMark timings into results.
CREATE TABLE best AS
SELECT query, variant,
    CASE WHEN query LIKE 'one %' THEN percentile_cont(0.5) WITHIN GROUP (ORDER BY ms) ELSE min(ms) END AS ms
FROM timings GROUP BY query, variant;
INSERT INTO best SELECT 'the 11 queries', variant, exp(avg(ln(ms))) FROM best WHERE query ~ '^[XQ]\d$' GROUP BY variant;
INSERT INTO best SELECT 'insert after X3', 'load', ms FROM best WHERE (query, variant) = ('load', 'store large');
INSERT INTO best VALUES ('size', 'source', 1), ('load', 'limit', 64), ('export', 'limit', 64);

\pset null ''
\echo Milliseconds for each query
SELECT name AS query, (SELECT max(hits) FROM timings WHERE (query, variant) = (name, 'xml')) AS hits,
    three_digits(min(ms) FILTER (WHERE variant = 'xml')) AS xml,
    three_digits(min(ms) FILTER (WHERE variant = 'BaseX')) AS "BaseX",
    three_digits(min(ms) FILTER (WHERE variant = 'pugixml')) AS pugixml,
    three_digits(min(ms) FILTER (WHERE variant = 'value large')) AS value,
    three_digits(min(ms) FILTER (WHERE variant = 'store large')) AS store,
    three_digits(min(ms) FILTER (WHERE variant = 'store cold')) AS "store, cold",
    three_digits(min(ms) FILTER (WHERE variant = 'store changed')) AS "store, changed",
    three_digits(min(ms) FILTER (WHERE variant = 'sql large')) AS xpath2sql
FROM queries JOIN best ON query = name GROUP BY name, number ORDER BY number;

-- Where a target holds for each query, the one that does worst is shown.
INSERT INTO results
SELECT DISTINCT ON (place) topic, replace(work, '%', a.query), peer, a.ms, b.ms, unit, kind, goal
FROM (VALUES
    (1, 'XMark as one value', '/site/people/person[1]/name', 'xml', 'first', 'value large', 'xml', 'ms', 'speed', 200),
    (2, 'XMark as one value', '%', 'xml', 'the 11 queries', 'value large', 'xml', 'ms', 'speed', 25),
    (3, 'XMark as one value', '%', 'a tenth of the data', 'load', 'value large', 'value small', 'ms', 'cost', 12),
    (4, 'XMark as one value', '%', 'a tenth of the data', 'the 11 queries', 'value large', 'value small', 'ms', 'cost', 12),
    (5, 'XMark in the store', 'size, with index and TOAST', 'the source', 'size', 'store large', 'source', 'of it', 'cost', 0.5),
    (6, 'XMark in the store', '%', 'BaseX', 'load', 'store large', 'BaseX', 'ms', 'speed', 1),
    (7, 'XMark in the store', '%', 'xml', 'the 11 queries', 'store large', 'xml', 'ms', 'speed', NULL),
    (8, 'XMark in the store', 'worst of 17 queries (%)', 'xml', '[XQS]\d', 'store large', 'xml', 'ms', 'speed', 20),
    (9, 'XMark in the store', 'worst of 17 queries, cold (%)', 'xml', '[XQS]\d', 'store cold', 'xml', 'ms', 'speed', 20),
    (10, 'XMark in the store', '%', 'BaseX', 'the 11 queries', 'store large', 'BaseX', 'ms', 'speed', 1),
    (11, 'XMark in the store', '%, cold', 'BaseX', 'the 11 queries', 'store cold', 'BaseX', 'ms', 'speed', NULL),
    (12, 'XMark in the store', '%', 'pugixml', 'the 11 queries', 'store large', 'pugixml', 'ms', 'cost', 3),
    (13, 'XMark in the store', '%', 'a tenth of the data', 'load', 'store large', 'store small', 'ms', 'cost', 12),
    (14, 'XMark in the store', '%', 'a tenth of the data', 'the 11 queries', 'store large', 'store small', 'ms', 'cost', 12),
    (15, 'XMark in the store', '%', 'a tenth of the data', 'one insert', 'store large', 'store small', 'ms', 'cost', 2),
    (16, 'XMark in the store', '%', 'a tenth of the data', 'one value change', 'store large', 'store small', 'ms', 'cost', 2),
    (17, 'XMark in the store', 'an insert after each hit of X3', 'the load', 'insert after X3', 'store large', 'load', 'ms', 'cost', 1),
    (18, 'XMark in the store', '% after those inserts', 'before', 'the 11 queries', 'store changed', 'store large', 'ms', 'cost', 1.2),
    (19, 'XMark in the store', 'worst of 17 after those inserts (%)', 'before', '[XQS]\d', 'store changed', 'store large', 'ms', 'cost', 1.2),
    (20, 'XMark in the store', 'memory to % all the copies', 'the limit', 'load', 'MB', 'limit', 'MB', 'cost', 1),
    (21, 'XMark in the store', 'memory to % all the copies', 'the limit', 'export', 'MB', 'limit', 'MB', 'cost', 1),
    (22, 'xpath2sql', 'worst of 17 queries (%)', 'xml', '[XQS]\d', 'sql large', 'xml', 'ms', 'speed', 1),
    (23, 'xpath2sql', 'worst of 17 queries (%)', 'a tenth of the data', '[XQS]\d', 'sql large', 'sql small', 'ms', 'cost', 15)
) targets (place, topic, work, peer, queries, ours, theirs, unit, kind, goal)
JOIN best a ON a.query ~ ('^' || queries || '$') AND a.variant = ours
JOIN best b ON b.query = a.query AND b.variant = theirs
ORDER BY place, a.ms / b.ms DESC;
