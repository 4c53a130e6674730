#!/usr/bin/env bash
# xmlb load fills the tables that users have, with their rights, and never overlooks a name that is taken.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/program.sh
source "$(dirname "$0")/../lib/program.sh"

loader=xmlb_loader_$$
createuser "$loader"
trap 'clean_up; dropuser "$loader"' EXIT
for number in {1..20}; do
    put "in/$number.xml" "<n>$number</n>"
done
sum() {
    sql "SELECT count(*) || ' rows, sum ' || sum(xmlb_int(doc, '/n')) FROM $1"
}
all='20 rows, sum 210'

sql "CREATE SCHEMA \"Odd schema\" AUTHORIZATION $loader"
xmlb load --quiet --username "$loader" '"Odd schema".Docs' in --jobs 3
expect 'a name is read as in SQL, and needs no superuser' "$all" "$(sum '"Odd schema".docs')"
xmlb load --quiet "x\"; DROP TABLE 'y" in
expect 'any other is taken as it stands' "$all" "$(sum "\"x\"\"; DROP TABLE 'y\"")"
PGOPTIONS='-c search_path=pg_catalog' says 'the extension need not be on the path' 0 '20 already there' load '"Odd schema".docs' in
says 'no right to create' 2 'table denied: permission denied for schema public' load --username "$loader" denied in
says 'a forgotten table' 2 'in/ is a file or a folder' load in/ in/2.xml
sql 'CREATE TABLE other (name text, doc text)' 'CREATE TABLE another (doc xmlb)'
says 'a column of another type' 2 'table other: it needs the columns (name text, doc xmlb)' load other in
says 'a missing column' 2 'table another: it needs the columns (name text, doc xmlb)' load another in
says 'a database without the extension' 2 'Run CREATE EXTENSION xmlb.' load docs in --dbname template1

sql "SELECT FROM xmlb_train(1, 'SELECT doc FROM \"Odd schema\".docs')" \
    'CREATE DOMAIN document AS xmlb(1)' 'CREATE TABLE wide (id serial, doc document, name varchar(20))' \
    'CREATE TABLE base (name text, doc xmlb)' 'CREATE VIEW viewed AS TABLE base' \
    'CREATE TABLE parts (name text PRIMARY KEY, doc xmlb) PARTITION BY HASH (name)' \
    'CREATE TABLE part PARTITION OF parts FOR VALUES WITH (MODULUS 1, REMAINDER 0)'
for table in wide viewed parts; do
    says "$table, twice over" 0 "Loaded 20 documents into $table, 20 already there." load "$table" in in
    expect 'has each once' "$all" "$(sum "$table")"
done
says 'jobs need a unique index' 0 'warning: --jobs needs a unique index on wide (name)' load wide in --jobs 2
sql 'CREATE TABLE guarded (name text PRIMARY KEY, doc xmlb, owner name DEFAULT current_user)' \
    'ALTER TABLE guarded ENABLE ROW LEVEL SECURITY' "GRANT SELECT ON guarded TO $loader" \
    "CREATE POLICY own ON guarded USING (owner = current_user) WITH CHECK (doc @@ '/n[. != 20]')"
says 'no right to insert' 2 'in/1.xml and 19 more documents: permission denied' load --username "$loader" guarded in
sql "GRANT INSERT ON guarded TO $loader"
says 'row security' 1 'in/20.xml: new row violates row-level security' load --username "$loader" guarded in
expect 'refuses only its row' '19 rows, sum 190' "$(sum guarded)"

sql "CREATE TABLE checked (name text PRIMARY KEY, doc xmlb CONSTRAINT lucky CHECK (doc @@ '/n[. != 13 and . != 7]'))"
expect 'a row that the server refuses fails alone' '1 error: in/13.xml: new row for relation "checked" violates check constraint "lucky"
  detail: Failing row contains (in/13.xml, <n>13</n>).
error: in/7.xml: new row for relation "checked" violates check constraint "lucky"
  detail: Failing row contains (in/7.xml, <n>7</n>).
Loaded 18 documents into checked, 2 failed.' "$(run load checked in)"

put in/1.xml '<n>101</n>'
put in/2.xml '<?xml version="1.0"?>\n<n ><![CDATA[2]]></n>\n'
for table in parts wide; do
    expect "a changed file is reported, in $table" "1 error: in/1.xml: the table has a different document named \"in/1.xml\"
  hint: Choose with --existing keep or --existing replace.
Loaded 0 documents into $table, 19 already there, 1 failed." "$(run load "$table" in)"
    says 'or passed over' 0 '20 already there.' load "$table" in --existing keep
    expect 'and the row stays' "$all" "$(sum "$table")"
    says 'or replaced' 0 '1 replaced, 19 already there.' load "$table" in --existing replace
    expect 'and the row changes' '20 rows, sum 310' "$(sum "$table")"
done

# Reading this row's document would be an error.
sql 'CREATE CAST (bytea AS xmlb) WITHOUT FUNCTION' "INSERT INTO parts VALUES ('damaged', '\\xff'::bytea::xmlb)"
PGOPTIONS='-c enable_nestloop=off' says 'other documents are not read' 0 '20 already there.' load parts in

createdb --template template0 --encoding LATIN1 "${PGDATABASE}_latin"
trap 'dropdb "${PGDATABASE}_latin"; clean_up; dropuser "$loader"' EXIT
psql --no-psqlrc --quiet --dbname "${PGDATABASE}_latin" --command 'CREATE EXTENSION xmlb'
put world/é.xml '<a>é日</a>'
put world/日.xml '<a/>'
says 'a name that the encoding lacks fails alone' 1 'Loaded 1 document into docs, 1 failed.' load docs world -d "${PGDATABASE}_latin"
says 'text does not' 0 '1 already there' load docs world/é.xml -d "${PGDATABASE}_latin"
xmlb export --quiet 'TABLE docs' out -d "${PGDATABASE}_latin"
expect 'and comes back' '<a>é日</a>' "$(tail -n 1 out/world/é.xml)"
