#!/usr/bin/env bash
# Shared dictionaries on a standby, in logical decoding, in prepared transactions and across backends.
# shellcheck source=pg_tests/lib/servers.sh
source "$(dirname "$0")/../lib/servers.sh"

settings=(wal_level=logical max_prepared_transactions=1)
start_server primary "${settings[@]}"
on primary sql 'CREATE EXTENSION xmlb' 'CREATE TABLE docs (doc xmlb(1))' 'CREATE TABLE others (doc xmlb(2))'
on primary as_server_user pg_basebackup --pgdata "$servers/standby" --write-recovery-conf --checkpoint fast --no-sync
start_server standby "${settings[@]}"

# The last dictionary is as large as one can be, and the table and its index are rewritten before anything is decoded.
on primary sql >/dev/null <<'SQL'
SELECT pg_create_logical_replication_slot('slot', 'test_decoding');
BEGIN;
SELECT xmlb_train(1, $$SELECT '<a><b/></a>'::xmlb$$);
INSERT INTO docs VALUES ('<a><b>with the training</b></a>');
COMMIT;
INSERT INTO docs VALUES ('<a><c>later</c></a>');
BEGIN;
SELECT xmlb_train(2, $$SELECT '<undone/>'::xmlb$$);
INSERT INTO others VALUES ('<undone/>');
ROLLBACK;
SELECT xmlb_train(2, $$SELECT format('<n%s/>', md5(n::text))::xmlb FROM generate_series(1, 5000) n$$);
INSERT INTO others VALUES (format('<n%s/>', md5('1')));
VACUUM FULL _xmlb_dictionaries;
SQL
rows=$'<a><b>with the training</b></a>\n<a><c>later</c></a>\n<nc4ca4238a0b923820dcc509a6f75849b/>'
both='(TABLE docs UNION ALL TABLE others) t'
expect 'the rows use their dictionaries' '{1,1,2}' "$(on primary sql "SELECT array_agg(xmlb_dictionary(doc)) FROM $both")"

end=$(on primary sql 'SELECT pg_current_wal_lsn()')
await standby "SELECT pg_last_wal_replay_lsn() >= '$end'"
expect 'a standby reads them' "$rows" "$(on standby sql "SELECT doc FROM $both")"

values() {
    sed -n "s/.*doc\[[a-z.]*xmlb\]:'\(.*\)'/\1/p"
}
expect 'decoding in a backend prints them' "$rows" \
    "$(on primary sql "SELECT data FROM pg_logical_slot_peek_changes('slot', NULL, NULL)" | values)"
expect 'decoding in a WAL sender prints them' "$rows" \
    "$(on primary pg_recvlogical --dbname postgres --slot slot --start --endpos "$end" --no-loop --file - | values)"

expect 'a prepared transaction takes its dictionary along' $'\n3\nnone' "$(on primary sql <<'SQL'
BEGIN;
SELECT xmlb_train(3, $$SELECT '<a/>'::xmlb$$);
SELECT xmlb_dictionary('<a/>'::xmlb(3));
PREPARE TRANSACTION 'training';
SELECT coalesce(xmlb_dictionary('<a/>'::xmlb(3))::text, 'none');
ROLLBACK PREPARED 'training';
SQL
)"

expect "a backend sees another's training, and its new extension" $'none\n3\n<a><b/></a>' "$(on primary sql <<'SQL'
SELECT coalesce(xmlb_dictionary('<a/>'::xmlb(3))::text, 'none');
\! psql -Xqo /dev/null -c "SELECT xmlb_train(3, 'SELECT doc FROM docs')"
SELECT xmlb_dictionary('<a/>'::xmlb(3));
\! psql -Xqo /dev/null -c 'SET client_min_messages = warning; DROP EXTENSION xmlb CASCADE; CREATE EXTENSION xmlb'
\! psql -Xqo /dev/null -c "SELECT xmlb_train(3, 'SELECT ''<b><a/></b>''::xmlb')"
CREATE TABLE again AS SELECT '<a><b/></a>'::xmlb(3);
\connect
TABLE again;
SQL
)"
