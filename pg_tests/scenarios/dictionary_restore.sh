#!/usr/bin/env bash
# A dictionary column comes back whole from a dump, in any order of tables, for an owner who is no superuser.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

admin=$PGUSER owner=xmlb_owner_$$
createuser "$owner"
trap 'export PGUSER=$admin; clean_up; dropuser "$owner"' EXIT
export PGUSER=$owner
fresh_database() {
    PGUSER=$admin dropdb "$PGDATABASE"
    PGUSER=$admin createdb --owner "$owner" "$PGDATABASE"
}

fresh_database
sql >/dev/null <<'SQL'
CREATE EXTENSION xmlb;
CREATE TABLE accounts (doc xmlb(1));
CREATE TABLE plain (doc xmlb);
SELECT xmlb_train(1, $$SELECT '<account xmlns:p="u"><p:id/></account>'::xmlb$$);
INSERT INTO accounts SELECT format('<account xmlns:p="u"><p:id>%s</p:id><e%s/></account>', n, n % 7) FROM generate_series(1, 20000) n;
INSERT INTO plain SELECT doc FROM accounts LIMIT 10;
CREATE UNIQUE INDEX ON accounts (xmlb_int(doc, '/account/p:id'));
SQL

digest() {
    sql "SELECT md5(string_agg(doc::text, '' ORDER BY doc::text)) FROM (TABLE accounts UNION ALL TABLE plain) t" \
        "SELECT doc FROM accounts WHERE xmlb_int(doc, '/account/p:id') = 77" 'TABLE _xmlb_dictionaries' \
        "SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'accounts'::regclass AND attnum = 1"
}
sharing() {
    sql 'SELECT count(xmlb_dictionary(doc)) FROM accounts'
}
original=$(digest)

sql 'COPY accounts TO STDOUT (FORMAT binary)' >"$scratch/rows"
sql 'TRUNCATE accounts' 'COPY accounts FROM STDIN (FORMAT binary)' <"$scratch/rows"
expect 'binary COPY' "$original 20000" "$(digest) $(sharing)"

pg_dump >"$scratch/plain.sql"
pg_dump --format directory --jobs 2 --file "$scratch/archive"
restore() {
    fresh_database
    pg_restore --exit-on-error --dbname "$PGDATABASE" "$@" "$scratch/archive"
}

fresh_database
sql <"$scratch/plain.sql" >/dev/null
expect 'a plain dump brings the dictionary first' "$original 20000" "$(digest) $(sharing)"

restore --jobs 3
expect 'parallel restore' "$original" "$(digest)"

pg_restore --list "$scratch/archive" >"$scratch/list"
{
    grep -v 'TABLE DATA public _xmlb_dictionaries' "$scratch/list"
    grep 'TABLE DATA public _xmlb_dictionaries' "$scratch/list"
} >"$scratch/last"
restore --use-list "$scratch/last"
expect 'with the dictionary last, values are self-contained' "$original 0" "$(digest) $(sharing)"
sql 'UPDATE accounts SET doc = doc::xmlb WHERE xmlb_dictionary(doc) IS NULL'
expect 'and can be made to share it' "$original 20000" "$(digest) $(sharing)"

pg_restore --exit-on-error --clean --single-transaction --dbname "$PGDATABASE" "$scratch/archive"
expect 'restore over the old database' "$original 20000" "$(digest) $(sharing)"
