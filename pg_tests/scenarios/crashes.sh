#!/usr/bin/env bash
# Kills a server during the XML pgbench and changes to a stored document. After each recovery, every commit that a
# client saw is there, the balances add up, and the indexes agree with scans.
# shellcheck source=pg_tests/lib/servers.sh
source "$(dirname "$0")/../lib/servers.sh"

: "${KILLS:=3}"
clients=4 accounts=2000 branches=1
bench=$(dirname "$0")/../../pgbench
# Some kills should fall in a checkpoint or a vacuum.
settings=(max_wal_size=32MB min_wal_size=32MB shared_buffers=2MB autovacuum_naptime=1)

bench_sql() {
    on victim sql "\\set accounts $accounts" "\\set branches $branches" '\set variant shared' \
        "\\i $bench/shared/define.sql" "$@"
}

start_server victim "${settings[@]}"
on victim sql "\\i $bench/results.sql" "\\i $bench/schema.sql"
bench_sql "\\i $bench/rows.sql" | bench_sql 'SET client_min_messages = warning' "\\i $bench/accounts.sql"
on victim sql >/dev/null <<'SQL'
CREATE EXTENSION amcheck;
ALTER TABLE accounts RESET (autovacuum_enabled);
CREATE INDEX ON accounts USING gin (data) WITH (fastupdate = off);
CREATE INDEX ON history USING gin (data) WITH (gin_pending_list_limit = 64);
CREATE TABLE entries (node xmlb_node PRIMARY KEY, amount integer);
SELECT xmlstore.load('ledger', '<ledger total="0"><head/><tail/></ledger>');
SQL

# Each adds an entry out of order, keeps its handle, and adds its amount to the total.
cat >"$scratch/store.sql" <<'SQL'
\set amount random(1, 1000)
BEGIN;
INSERT INTO entries SELECT xmlstore.insert_after(n, '<e>:amount</e>'), :amount FROM xpath_eval('/ledger/head', 'ledger') n;
SELECT xmlstore.set('ledger', '/ledger/@total', (xpath_value('/ledger/@total', 'ledger')::int + :amount)::text);
END;
SQL

cat >"$scratch/check.sql" <<'SQL'
SELECT sum(amount) AS total FROM entries \gset
SELECT count(*) AS strays FROM entries FULL JOIN xpath_eval('/ledger/e', 'ledger') n ON n = node
WHERE xmlstore.string_value(n)::int IS DISTINCT FROM amount \gset
CALL check_equal('the number of entries without their handle or amount', :'strays', '0');
CALL check_equal('the total of the ledger', xpath_value('/ledger/@total', 'ledger'), :'total');
CALL check_equal('the sum of the ledger', xmlstore.document('ledger') ->> 'sum(//e)', :'total');

SELECT count(bt_index_parent_check(c.oid, heapallindexed => true)) AS checked
FROM pg_class c JOIN pg_am a ON a.oid = relam
WHERE amname = 'btree' AND relnamespace IN ('public'::regnamespace, 'xmlstore'::regnamespace) \gset
CALL check_equal('whether any B-tree was checked', (:checked > 0)::text, 'true');

SET enable_seqscan = off;
DO $$
DECLARE
    relation text;
    path text;
    query CONSTANT text := 'SELECT array_agg(ctid ORDER BY ctid) FROM %I WHERE (data @@ %L) %s';
    plan json;
    indexed tid[];
    scanned tid[];
BEGIN
    FOR relation, path IN VALUES ('accounts', '/accounts[abalance > 0]'), ('accounts', '/accounts[abalance <= 0]'),
        ('history', '/history[delta > 0]'), ('history', '/history[delta <= 0]')
    LOOP
        EXECUTE 'EXPLAIN (FORMAT json) ' || format(query, relation, path, '') INTO plan;
        ASSERT plan::text LIKE '%Bitmap Index Scan%', 'no index serves ' || path;
        EXECUTE format(query, relation, path, '') INTO indexed;
        EXECUTE format(query, relation, path, '::int = 1') INTO scanned;
        ASSERT indexed = scanned, 'the index disagrees with a scan, or nothing matches, for ' || path;
    END LOOP;
END $$;
SQL

# The postmaster is stopped first, so that it starts no process that would escape.
kill_server() {
    local postmaster processes process
    postmaster=$(head -n 1 "$servers/victim/postmaster.pid")
    kill -STOP "$postmaster"
    mapfile -t processes < <(pgrep --parent "$postmaster")
    kill -KILL "$postmaster" "${processes[@]}"
    for process in "$postmaster" "${processes[@]}"; do
        while [[ $(ps -o stat= -p "$process") == [^Z]* ]]; do
            sleep 0.05
        done
    done
    # A container may leave the dead postmaster unreaped, and the next one would take these for a running server's.
    rm "$servers/victim/postmaster.pid" "$servers"/victim.socket/.s.PGSQL.*.lock
}

commits='(SELECT count(*) FROM history) + (SELECT count(*) FROM entries)'
before=0
for ((round = 1; round <= KILLS; round++)); do
    on victim pgbench --no-vacuum --client "$clients" --time 120 --define accounts="$accounts" \
        --define branches="$branches" --file "$bench/xmlb/tpcb.sql@3" --file "$scratch/store.sql" >"$scratch/log" 2>&1 &
    await victim "SELECT $commits > $before + 100"
    sleep "0.$((RANDOM % 1000))"
    kill_server
    # pgbench fails when it loses the server. Its log shows any other failure.
    wait $! || true
    if grep ERROR "$scratch/log" >&2; then
        exit 1
    fi
    seen=$(sed -n 's/^number of transactions actually processed: //p' "$scratch/log")

    start_server victim "${settings[@]}"
    bench_sql "\\i $bench/balances.sql" "\\i $scratch/check.sql"
    # Each client may have had one commit on its way.
    after=$(on victim sql "SELECT $commits")
    expect "kill $round: $seen commits were seen, and $((after - before)) are there" 1 \
        $((seen <= after - before && after - before <= seen + clients))
    before=$after
done
expect 'each start was a crash recovery' "$KILLS" "$(grep -c 'automatic recovery in progress' "$servers/victim.log")"
