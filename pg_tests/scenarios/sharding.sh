#!/usr/bin/env bash
# In the sharding example, conditions, getters, aggregates and changes run on the shards, on their indexes.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

"$(dirname "$0")/../../examples/sharding/run" >"$scratch/output"
lines() {
    grep -c -- "$1" "$scratch/output"
}

expect 'both shards are sent the getter' 2 "$(lines 'Remote SQL: .* WHERE .*xmlb_text(')"
expect 'and the aggregate, with @@' 2 "$(lines 'Remote SQL: .*sum(public.xmlb_numeric(.*@@.* GROUP BY')"
expect 'and the change' 2 "$(lines 'Remote SQL: UPDATE .*xmlb_set(.* WHERE .*xmlb_match(')"
expect 'they use the expression index' 2 "$(lines 'Index Scan .* orders_customer')"
expect 'and the GIN index' 6 "$(lines 'Index Scan on orders_gin')"
expect 'the search finds two orders in each region' 4 "$(lines '^ [a-z]* *| <order id="\(500\)\?7"><customer>c7<')"
expect 'the totals, before and after the change' 'east 20 19970 west 20 19970 east 10 9980 west 10 9980' \
    "$(grep '^ [a-z]* *| *[0-9]' "$scratch/output" | tr -d '|' | xargs)"

# Planning alone shows what would be sent, so this server need not exist.
sql <<'SQL'
CREATE EXTENSION postgres_fdw;
CREATE SERVER shard FOREIGN DATA WRAPPER postgres_fdw OPTIONS (extensions 'xmlb');
CREATE USER MAPPING FOR CURRENT_USER SERVER shard;
CREATE FOREIGN TABLE remote (doc xmlb) SERVER shard;
SQL
calls=("doc -> '/a'" "doc = '<a/>'" "xmlb_texts(doc, '/a')" "xpath_exists('/a', doc)")
for getter in xmlb_{text,int,numeric,float,bool,date,timestamptz}; do
    calls+=("$getter(doc, '/a')" "$getter(doc, '/a', '{}')")
done
for call in "${calls[@]}"; do
    plan=$(sql "EXPLAIN VERBOSE SELECT count($call) FROM remote WHERE ($call) IS NOT NULL")
    expect "a shard is sent $call" 1 "$(grep -c 'Remote SQL: SELECT count(.* WHERE ' <<<"$plan")"
done
