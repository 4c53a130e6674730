#!/usr/bin/env bash
# A decoder that restarts between a dictionary's row and its commit still decodes the values that use the dictionary,
# however the row got there.
# shellcheck source=pg_tests/lib/servers.sh
source "$(dirname "$0")/../lib/servers.sh"

start_server main wal_level=logical max_prepared_transactions=2 wal_retrieve_retry_interval=100ms
in_source() {
    on main sql '\connect source' "$@"
}
in_decoded() {
    on main sql "$@"
}
in_decoded 'CREATE DATABASE source' 'CREATE EXTENSION xmlb' 'CREATE TABLE docs (doc xmlb)' \
    "SELECT FROM pg_create_logical_replication_slot('slot', 'test_decoding')"
in_source 'CREATE EXTENSION xmlb' 'CREATE PUBLICATION dictionaries FOR TABLE _xmlb_dictionaries'

# Each call of this starts a decoder. The checkpoint lets the next one start from here.
decode() {
    in_decoded CHECKPOINT "SELECT data FROM pg_logical_slot_get_changes('slot', NULL, NULL)" 2>&1 |
        sed -n "s/.*doc\[[a-z.]*xmlb\]:'\(.*\)'/\1/p; /ERROR/p"
}

# Usage: train ID, which prints a statement.
train() {
    echo "SELECT FROM xmlb_train($1, \$\$SELECT '<a$1/>'::xmlb\$\$)"
}

# Usage: expect_decoded WHAT ID, while a prepared transaction holds that dictionary's row.
expect_decoded() {
    decode
    in_decoded "COMMIT PREPARED '$(in_decoded 'SELECT gid FROM pg_prepared_xacts')'"
    in_decoded BEGIN "INSERT INTO docs VALUES ('<a$2/>'::xmlb($2))" "PREPARE TRANSACTION 'value'"
    decode
    in_decoded "COMMIT PREPARED 'value'"
    expect "$1" "$2 <a$2/>" "$(in_decoded 'SELECT max(xmlb_dictionary(doc)) FROM docs') $(decode)"
}
prepare="PREPARE TRANSACTION 'dictionary'"

in_decoded BEGIN "$(train 1)" "$prepare"
expect_decoded 'training' 1

in_decoded BEGIN 'SAVEPOINT inside' "$(train 2)" 'RELEASE inside' "$prepare"
expect_decoded 'training in a subtransaction' 2

in_source "$(train 3)" 'COPY _xmlb_dictionaries TO STDOUT' |
    in_decoded 'SET session_replication_role = replica' BEGIN 'COPY _xmlb_dictionaries FROM STDIN' "$prepare"
expect_decoded 'COPY, with triggers off' 3

# A subscription to its own server cannot make its slot itself.
in_source "SELECT FROM pg_create_logical_replication_slot('dictionaries', 'pgoutput', twophase => true)"
in_decoded "CREATE SUBSCRIPTION dictionaries CONNECTION 'host=$servers/main.socket dbname=source'
    PUBLICATION dictionaries WITH (create_slot = false, copy_data = false, two_phase)"
await main "SELECT subtwophasestate = 'e' FROM pg_subscription"
in_source BEGIN "$(train 4)" "$prepare"
await main 'SELECT count(*) = 2 FROM pg_prepared_xacts'
in_decoded 'ALTER SUBSCRIPTION dictionaries DISABLE'
await main 'SELECT pid IS NULL FROM pg_stat_subscription'
in_source "ROLLBACK PREPARED 'dictionary'"
expect_decoded "a subscriber's apply worker" 4
