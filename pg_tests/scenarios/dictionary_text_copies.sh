#!/usr/bin/env bash
# A dictionary that knows text takes several rows. It works on a standby, in logical decoding and after a restore.
# shellcheck source=pg_tests/lib/servers.sh
source "$(dirname "$0")/../lib/servers.sh"

start_server primary wal_level=logical
on primary sql 'CREATE EXTENSION xmlb' 'CREATE TABLE docs (n int, doc xmlb(1))' "CREATE TABLE texts AS
    SELECT n, '<a>' || string_agg(format('<b>%s</b>', md5((n % 20 + 20 * k)::text)), '' ORDER BY k) || '<n>' || n || '</n></a>' AS source
    FROM generate_series(1, 80) n, generate_series(1, 100) k GROUP BY n"
on primary as_server_user pg_basebackup --pgdata "$servers/standby" --write-recovery-conf --checkpoint fast --no-sync
start_server standby wal_level=logical

# The table is rewritten before anything is decoded.
on primary sql >/dev/null <<'SQL'
SET client_min_messages = warning;
SELECT pg_create_logical_replication_slot('slot', 'test_decoding');
BEGIN;
SELECT xmlb_train(1, 'SELECT source::xmlb FROM texts', min_documents => 3);
INSERT INTO docs SELECT * FROM texts WHERE n <= 40 ORDER BY n;
COMMIT;
INSERT INTO docs SELECT * FROM texts WHERE n > 40 ORDER BY n;
VACUUM FULL _xmlb_dictionaries;
SQL
digest() {
    md5sum | cut -c1-32
}
original=$(on primary sql 'SELECT source FROM texts ORDER BY n' | digest)

# Usage: state [on NAME]. It prints how many documents use the dictionary and are small, and a digest of them all.
state() {
    echo "$("$@" sql 'SELECT count(xmlb_dictionary(doc)) FROM docs WHERE pg_column_size(doc) < 800')" \
        "$("$@" sql 'SELECT doc FROM docs ORDER BY n' | digest)"
}
expect 'the dictionary has many rows' t "$(on primary sql 'SELECT count(*) > 5 FROM _xmlb_dictionaries')"
expect 'the documents use it' "80 $original" "$(state on primary)"

end=$(on primary sql 'SELECT pg_current_wal_lsn()')
await standby "SELECT pg_last_wal_replay_lsn() >= '$end'"
expect 'a standby reads them' "80 $original" "$(state on standby)"

values() {
    sed -n "s/.*doc\[[a-z.]*xmlb\]:'\(.*\)'/\1/p" | digest
}
expect 'decoding in a backend prints them' "$original" \
    "$(on primary sql "SELECT data FROM pg_logical_slot_peek_changes('slot', NULL, NULL)" | values)"
expect 'decoding in a WAL sender prints them' "$original" \
    "$(on primary pg_recvlogical --dbname postgres --slot slot --start --endpos "$end" --no-loop --file - | values)"

restore() {
    dropdb "$PGDATABASE"
    createdb "$PGDATABASE"
    sql >/dev/null
}
on primary pg_dump | restore
expect 'a dump brings it back' "80 $original" "$(state)"

# A parallel restore of such a dump can load documents between two rows of their dictionary.
on primary pg_dump --inserts >"$scratch/inserts.sql"
last_row='^INSERT INTO public._xmlb_dictionaries .*, 3);$'
{ grep -v "$last_row" "$scratch/inserts.sql" && grep "$last_row" "$scratch/inserts.sql"; } | restore
expect 'until all its rows are there, values are self-contained' "0 $original" "$(state)"
sql 'UPDATE docs SET doc = doc::xmlb WHERE xmlb_dictionary(doc) IS NULL'
expect 'and can be made to share it' "80 $original" "$(state)"
