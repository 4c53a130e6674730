-- Runs on the coordinator. "Remote SQL" in a plan is what a shard is sent.
SET enable_partitionwise_aggregate = on;

PREPARE search AS
SELECT region, doc FROM orders WHERE doc ->> '/order/customer' = 'c7' ORDER BY region, xmlb_int(doc, '/order/@id');
EXPLAIN (VERBOSE, COSTS OFF) EXECUTE search;
EXECUTE search;

PREPARE totals AS
SELECT region, count(*), sum(xmlb_numeric(doc, '/order/total'))
FROM orders WHERE doc @@ '/order[total > 997]' GROUP BY region ORDER BY region;
EXPLAIN (VERBOSE, COSTS OFF) EXECUTE totals;
EXECUTE totals;

PREPARE discount AS
UPDATE orders SET doc = xmlb_set(doc, '/order/total', '900') WHERE xmlb_match(doc, '/order[total = $t]', '{"t": 999}');
EXPLAIN (VERBOSE, COSTS OFF) EXECUTE discount;
EXECUTE discount;
EXECUTE totals;
