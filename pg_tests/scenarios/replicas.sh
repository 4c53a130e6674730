#!/usr/bin/env bash
# The sample data reaches a streaming standby and a logical subscriber, can be queried there, and either can take over.
# shellcheck source=pg_tests/lib/servers.sh
source "$(dirname "$0")/../lib/servers.sh"
# shellcheck source=pg_tests/lib/sample.sh
source "$(dirname "$0")/../lib/sample.sh"

start_server primary wal_level=logical
on primary sql 'CREATE EXTENSION xmlb' 'CREATE PUBLICATION everything FOR ALL TABLES'
on primary as_server_user pg_basebackup --pgdata "$servers/standby" --write-recovery-conf --checkpoint fast --no-sync
start_server standby
on primary load_sample

start_server subscriber wal_retrieve_retry_interval=100ms
on primary pg_dump --schema-only --no-publications | on subscriber sql >/dev/null
on subscriber sql 'SET client_min_messages = warning' "CREATE SUBSCRIPTION everything
    CONNECTION 'host=$servers/primary.socket dbname=postgres' PUBLICATION everything"
await subscriber "SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel"

catch_up() {
    local end
    end=$(on primary sql 'SELECT pg_current_wal_lsn()')
    await primary "SELECT count(*) = 2 FROM pg_stat_replication WHERE replay_lsn >= '$end'"
}
expect_copies() {
    local original replica
    original=$(on primary fingerprint)
    for replica in standby subscriber; do
        expect "$replica: $1" "$original" "$(on "$replica" fingerprint)"
    done
}

catch_up
expect_copies 'the first copy'

# These connections cache the document, and must notice that it changes under them.
query="SELECT xpath_value('count(//p:note)', 'shop')"
for replica in standby subscriber; do
    mkfifo "$scratch/$replica"
    PGAPPNAME=watcher on "$replica" sql <"$scratch/$replica" >"$scratch/$replica.counts" &
done
exec 3>"$scratch/standby" 4>"$scratch/subscriber"
echo "$query;" | tee /dev/fd/4 >&3
for replica in standby subscriber; do
    await "$replica" "SELECT state = 'idle' AND query <> '' FROM pg_stat_activity WHERE application_name = 'watcher'"
done
counts=$(on primary sql "$query")
on primary change_sample
catch_up
echo "$query;" | tee /dev/fd/4 >&3
exec 3>&- 4>&-
wait
counts+=$'\n'$(on primary sql "$query")
for replica in standby subscriber; do
    expect "$replica: an open connection sees a change" "$counts" "$(<"$scratch/$replica.counts")"
done
expect_copies 'streamed changes'

on subscriber sql 'ALTER SUBSCRIPTION everything SET (binary)'
on primary change_sample
catch_up
expect_copies 'changes in binary form'

expect 'a standby refuses to change a stored document' 'ERROR:  25006' \
    "$(on standby sql '\set VERBOSITY sqlstate' "SELECT xmlstore.delete('shop', '//rush')" 2>&1)"

# Logical replication carries no sequences, and a standby's run ahead, so all three are given the same next ID.
on standby sql 'SELECT FROM pg_promote()'
on subscriber sql 'ALTER SUBSCRIPTION everything DISABLE'
last_id=$(on standby sql 'SELECT last_value FROM xmlstore.stored_documents_id_seq')
for server in primary standby subscriber; do
    on "$server" sql "SELECT FROM setval('xmlstore.stored_documents_id_seq', $last_id)"
    on "$server" change_sample
done
expect_copies 'changes after taking over'
