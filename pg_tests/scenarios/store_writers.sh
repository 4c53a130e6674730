#!/usr/bin/env bash
# Writers to one stored document lose nothing at any isolation level, and readers see whole versions.
# shellcheck source=pg_tests/scenarios/lib.sh
source "$(dirname "$0")/lib.sh"

# Each transaction adds an entry out of order and a row beside it, and one in five rolls back.
cat >"$scratch/write.sql" <<'SQL'
\set undo random(1, 5)
BEGIN;
INSERT INTO entries SELECT xmlstore.insert_after(n, '<e><v>1</v></e>') FROM xpath_eval('/log/head', 'log') n;
SELECT xmlstore.set('log', '/log/@count', (xpath_value('/log/@count', 'log')::int + 1)::text);
\if :undo = 1
ROLLBACK;
\else
COMMIT;
\endif
SQL
cat >"$scratch/read.sql" <<'SQL'
SELECT 1 / (xpath_value('/log/@count', 'log')::int = ALL (ARRAY[xpath_value('sum(//v)', 'log')::int,
    (SELECT count(xmlstore.to_string(n)) FROM xpath_eval('/log/e', 'log') n), (SELECT count(*) FROM entries)]))::int;
SQL

for level in 'read\ committed' 'repeatable\ read' serializable; do
    sql 'CREATE TABLE entries (node xmlb_node PRIMARY KEY)' \
        "SELECT xmlstore.load('log', '<log count=\"0\"><head/><tail/></log>')" >/dev/null
    PGOPTIONS="-c default_transaction_isolation=$level -c synchronous_commit=off" pgbench --no-vacuum --client 4 \
        --transactions 150 --max-tries 100000 --file "$scratch/write.sql" --file "$scratch/read.sql" >"$scratch/log" 2>&1 ||
        { cat "$scratch/log" >&2 && exit 1; }
    expect "no update is lost: $level" 't|t|t' "$(sql "SELECT count(*) > 100, count(*) = xpath_value('/log/@count', 'log')::int,
        bool_and(node IS NOT DISTINCT FROM n) FROM entries FULL JOIN xpath_eval('/log/e', 'log') n ON n = node")"
    sql 'DROP TABLE entries' "SELECT xmlstore.remove('log')" >/dev/null
done

# psql's \! runs the other connection's statement in the middle of this one's transaction.
export OTHER="SELECT xmlstore.set('d', '/d/a', 'new'), xmlstore.compact('d')"
sql "SELECT xmlstore.load('d', '<d><a>old</a></d>')" >/dev/null
expect 'a snapshot keeps its version, and cannot write over a newer one' $'old\nERROR:  40001' "$(sql 2>&1 <<'SQL' | sed 's/^psql.*ERROR/ERROR/'
\set VERBOSITY sqlstate
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT xpath_eval('/d/a', 'd') AS a \gset
\! psql --no-psqlrc --command "$OTHER" >/dev/null
SELECT xmlstore.string_value(:'a');
SELECT xmlstore.append_child(:'a', '<b/>');
SQL
)"
expect 'a read-only transaction can query' 'new|1' \
    "$(sql 'BEGIN READ ONLY' "SELECT xpath_value('/d/a', 'd'), count(*) FROM xmlstore.nodes WHERE name = 'a'")"
