#!/usr/bin/env bash
# Emptying the table of dictionaries never removes one that its transaction cannot see.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

export TRAIN="SELECT FROM xmlb_train(1, \$\$SELECT '<a/>'::xmlb\$\$)"

# Usage: empty LEVEL STATEMENT, where standard input runs after the transaction has taken its snapshot.
empty() {
    sql '\set VERBOSITY sqlstate' "BEGIN ISOLATION LEVEL $1" 'SELECT' "$(cat)" "$2" COMMIT 2>&1
}

for level in 'READ COMMITTED' 'REPEATABLE READ' SERIALIZABLE; do
    for statement in 'TRUNCATE _xmlb_dictionaries' 'DELETE FROM _xmlb_dictionaries'; do
        sql 'DROP EXTENSION xmlb' 'CREATE EXTENSION xmlb'
        expect_nothing "$level, $statement: while it is empty" empty "$level" "$statement" <<<SELECT
        expect "and after another's training" 'ERROR:  2BP01' "$(empty "$level" "$statement" <<'SQL'
\! psql --no-psqlrc --command "$TRAIN" >/dev/null
SQL
        )"
    done
done

# The trainer commits only once TRUNCATE waits for it.
sql 'DROP EXTENSION xmlb' 'CREATE EXTENSION xmlb'
await_lock() {
    echo "DO \$\$ BEGIN WHILE NOT EXISTS (SELECT FROM pg_locks WHERE relation = '_xmlb_dictionaries'::regclass
        AND mode = '$1') LOOP PERFORM pg_sleep(0.01); END LOOP; END \$\$"
}
export PGOPTIONS='-c statement_timeout=60s'
sql BEGIN "$TRAIN" "$(await_lock AccessExclusiveLock)" COMMIT &
expect 'TRUNCATE waits for a training, and is then refused' 'ERROR:  2BP01' \
    "$(await_lock RowExclusiveLock | empty 'REPEATABLE READ' 'TRUNCATE _xmlb_dictionaries')"
wait $!
expect 'which leaves the dictionary' 1 "$(sql 'SELECT id FROM xmlb_dictionaries')"
