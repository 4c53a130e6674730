#!/usr/bin/env bash
# A table that a validator checks can always be restored, whatever is tried on the validator, also by two at once.
# shellcheck source=pg_tests/lib/servers.sh
source "$(dirname "$0")/../lib/servers.sh"
sample=$(dirname "$0")/../lib/sample_validators.sql
state='50 rows; document does not pass validator "small": found "101", but expected at most 100'

define() {
    echo "SELECT xmlb_create_validator('${2:-\"Odd rules\".small}', up_to($1), 'main.xsd')"
}
fresh_database() {
    dropdb "$PGDATABASE" && createdb "$PGDATABASE"
}

sql <"$sample"
overload='CREATE FUNCTION "Odd rules".small(int) RETURNS int RETURN 1'
expect 'an overload and a tighter limit are refused' $'ERROR:  42723\nERROR:  23514' \
    "$(sql '\set ON_ERROR_STOP 0' '\set VERBOSITY sqlstate' 'SET session_replication_role = replica' "$overload" "$(define 49)" 2>&1)"
pg_dump >"$scratch/plain.sql"
pg_dump --format directory --jobs 3 --file "$scratch/parallel"
fresh_database
sql <"$scratch/plain.sql" >/dev/null
expect 'a plain dump' "$state" "$(sql 'SELECT validator_state()')"
fresh_database
pg_restore --exit-on-error --jobs 3 --dbname "$PGDATABASE" "$scratch/parallel"
expect 'a parallel dump' "$state" "$(sql 'SELECT validator_state()')"

# shellcheck source=pg_tests/lib/overlap.sh
source "$(dirname "$0")/../lib/overlap.sh"
# Usage: second_fails WHAT WORDS FIRST SECOND
second_fails() {
    overlap "$3" "$4" SELECT
    expect "$1" 1 "$(grep -c "^ERROR.*$2" "$scratch/second")"
}
second_fails 'a row that is not yet committed holds a replacement up' 'cannot replace' "INSERT INTO checked VALUES ('<n>60</n>')" \
    "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; $(define 55)"
second_fails 'so does a constraint' 'cannot replace' \
    "CREATE TABLE late AS SELECT '<n>90</n>'::xmlb AS doc; ALTER TABLE late ADD CHECK (\"Odd rules\".small(doc))" "$(define 85)"
second_fails 'a row that waits meets the new version' 'at most 95' "$(define 95)" \
    "SELECT \"Odd rules\".small('<n>1</n>'); INSERT INTO checked VALUES ('<n>96</n>')"
second_fails 'an overload waits for a new validator' 'cannot share' "$(define 1 one)" 'CREATE FUNCTION one() RETURNS int RETURN 1'
second_fails 'and the other way round' 'cannot share' 'CREATE FUNCTION two() RETURNS int RETURN 1' "$(define 1 two)"

start_server primary
on primary sql 'CREATE EXTENSION xmlb' "\\i $sample"
on primary as_server_user pg_basebackup --pgdata "$servers/standby" --write-recovery-conf --checkpoint fast --no-sync
start_server standby
passes="SELECT \"Odd rules\".small('<n>200</n>');"
answers=$({
    echo "$passes SET application_name = watcher;"
    await standby "SELECT count(*) = 1 FROM pg_stat_activity WHERE application_name = 'watcher'"
    on primary sql "$(define 200)" >/dev/null
    await standby "SELECT pg_last_wal_replay_lsn() >= '$(on primary sql 'SELECT pg_current_wal_lsn()')'"
    echo "$passes"
} | on standby sql)
expect 'an open connection to a standby notices a replacement' $'f\nt' "$answers"

# The manual's way from the published files to a table.
has_data validation || exit 0
# shellcheck source=pg_tests/lib/markdown.sh
source "$(dirname "$0")/../lib/markdown.sh"
project=$(cd "$(dirname "$0")/../.." && pwd)
block sh "$project/docs/validation.md" >"$scratch/recipe.sh"
tar --extract --file "$data/schemas.tar.xz" --directory "$scratch"
tar --extract --file "$data/en16931.tar.xz" --directory "$scratch"
mv "$scratch/schemas/ubl-invoice/schemas" "$scratch/xsd"
mv "$scratch/en16931/schematron" "$scratch"
cd "$scratch"
bash -e recipe.sh >/dev/null
expect "a real invoice is taken, and so are the tutorial's sound ones" 'Loaded 4 documents into invoices.' \
    "$(xmlb load invoices en16931/examples/ubl-tc434-example1.xml "$project"/docs/tutorial/invoices/10[125].xml 2>&1)"
expect 'and refused once it is wrong' '/*:Invoice/cac:LegalMonetaryTotal: [BR-CO-10]' \
    "$(sql "UPDATE invoices SET doc['/*/cac:InvoiceLine[1]/cbc:LineExtensionAmount'] = '1.00'" 2>&1 | grep -o '/.*\[BR-CO-10]')"
