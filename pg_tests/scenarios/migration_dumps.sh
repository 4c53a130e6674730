#!/usr/bin/env bash
# The script from xmlb_migration arrives at the schema that one would have written for xmlb, and every table and view
# keeps its rows.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
has_libxml 'converting a column' || exit 0

sql 'CREATE ROLE regress_xmlb_owner' 'CREATE ROLE regress_xmlb_reader'
trap 'clean_up; dropuser regress_xmlb_owner; dropuser regress_xmlb_reader' EXIT

# Usage: load TYPE CAST ARRAY_CAST
load() {
    dropdb "$PGDATABASE"
    createdb "$PGDATABASE"
    sql 'CREATE EXTENSION xmlb' "\\set type $1" "\\set as_xml '$2'" "\\set as_xml_array '$3'" 'BEGIN' \
        "\\i $(dirname "$0")/migration_schema.sql" 'COMMIT'
}

# The last two queries show what pg_dump leaves out.
schema() {
    pg_dump --schema-only | grep -vE '^\\(un)?restrict '
    sql "SELECT conrelid::regclass::text, conname, convalidated, conislocal FROM pg_constraint
        WHERE connamespace = 'public'::regnamespace AND (conparentid = 0 OR conname = 'own_key') ORDER BY 1, 2"
    sql 'SELECT indexrelid::regclass FROM pg_index WHERE NOT indisvalid'
}

results() {
    sql <<'SQL'
SELECT format('SELECT %L, (t.*)::text FROM %s AS t ORDER BY 2', relname, oid::regclass) FROM pg_class
WHERE relkind IN ('r', 'p', 'v', 'm') AND (relnamespace = 'public'::regnamespace OR relname ~ '''') ORDER BY 1 \gexec
BEGIN;
SET LOCAL ROLE regress_xmlb_owner;
SELECT id FROM orders ORDER BY id;
RESET ROLE;
UPDATE parts SET doc = '<c/>' RETURNING *;
INSERT INTO derived VALUES (2, '<o id="6"/>') RETURNING *;
INSERT INTO plain VALUES (4, '<o id="4"/>') RETURNING *;
DELETE FROM orders WHERE id = 1;
INSERT INTO log DEFAULT VALUES;
TABLE log;
TABLE lines;
ROLLBACK;
SQL
}

load xmlb ::xml '::xml[]'
schema >"$scratch/wanted"
load xml '' ''
results >"$scratch/before"

sql >/dev/null <<'SQL'
-- Under these settings a row does not come back from text as it was, and a backslash in a string is an escape.
SET datestyle = 'SQL, DMY';
SET timezone = 'Asia/Kolkata';
SET extra_float_digits = 0;
SET standard_conforming_strings = off;
SET client_min_messages = error;
BEGIN;
-- Anyone who may create functions in the extension's schema can add overloads. None may be called.
CREATE TEMP TABLE decoys AS
WITH RECURSIVE signatures (name, own, types) AS (
    SELECT proname, (proargtypes::regtype[])[0:], '{}'::regtype[] FROM pg_proc WHERE proname LIKE 'xmlb_migration_%'
    UNION
    SELECT name, own, types || type FROM signatures, unnest(own[cardinality(types) + 1] || CASE
        WHEN own[cardinality(types) + 1]::text IN ('oid', 'regclass', 'regprocedure') THEN '{oid, regclass, text}'
        WHEN own[cardinality(types) + 1] = 'integer'::regtype THEN '{smallint}'
        ELSE '{text}'
    END::regtype[]) AS type
    WHERE cardinality(types) < cardinality(own)
)
SELECT format('%s(%s)', name, array_to_string(types, ', ')) AS signature FROM signatures
WHERE cardinality(types) = cardinality(own) AND types <> own;
DO $$ BEGIN ASSERT EXISTS (TABLE decoys), 'there are no decoys'; END $$;
SELECT format('CREATE FUNCTION %s RETURNS point RETURN NULL::point', signature) FROM decoys \gexec
SELECT xmlb_migration('orders', 'doc') \gexec
SELECT xmlb_migration('parts', 'doc') \gexec
SELECT xmlb_migration('spread', 'doc') \gexec
SELECT xmlb_migration('parent', 'doc') \gexec
SELECT xmlb_migration('derived', 'doc') \gexec
SELECT xmlb_migration('itself', 'doc') \gexec
SELECT xmlb_migration(attrelid, attname) FROM pg_attribute WHERE attname = 'd''", %I) [' \gexec
SELECT 'DROP FUNCTION ' || signature FROM decoys \gexec
COMMIT;
SQL
schema >"$scratch/reached"
results >"$scratch/after"
expect_nothing 'the schema' diff -U2 "$scratch"/{wanted,reached}
expect_nothing 'the results' diff "$scratch"/{before,after}
expect 'the results have elements in them' 1 "$(grep -c '^<gone><o id="1">' "$scratch/before")"

# The refusals that take a second session, a failed command or a later PostgreSQL. sql/migration.sql has the others.
sql 'CREATE TABLE refused (doc xml)' "INSERT INTO refused VALUES ('<a/>'), ('<a/>')"
attempt="SELECT xmlb_migration('refused', 'doc')"
expect "another session's temporary view" 1 "$(sql 'CREATE TEMP VIEW passing AS TABLE refused' \
    "\\! psql --no-psqlrc --command \"$attempt\" 2>&1" | grep -c 'passing: it is a temporary object')"
expect 'an index is left unfinished' 'ERROR:  23505' \
    "$(sql '\set VERBOSITY sqlstate' 'CREATE UNIQUE INDEX CONCURRENTLY unfinished ON refused ((doc::text))' 2>&1)"
expect 'an invalid index' 1 "$(sql "$attempt" 2>&1 | grep -c 'unfinished: it is invalid')"
version=$(sql 'SHOW server_version_num')
if ((version >= 180000)); then
    sql 'ALTER TABLE refused ADD found boolean GENERATED ALWAYS AS (doc IS DOCUMENT) VIRTUAL'
    expect 'a virtual column' 1 "$(sql "$attempt" 2>&1 | grep -c 'found .*: a virtual column')"
else
    echo 'skipped: virtual columns came with PostgreSQL 18'
fi
