#!/usr/bin/env bash
# Every call gives the same answers with the extension in an oddly named schema, under an empty search_path, and under
# one that leads to a failing namesake of each type, function, operator and table.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/sample.sh
source "$(dirname "$0")/../lib/sample.sh"
# shellcheck source=pg_tests/lib/every_call.sh
source "$(dirname "$0")/../lib/every_call.sh"

# A function is for users unless its comment says otherwise.
functions=$(sql "SELECT DISTINCT proname FROM pg_proc p
    JOIN pg_depend ON objid = p.oid AND deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'xmlb')
    WHERE obj_description(p.oid, 'pg_proc') !~ '^internal:'")
expect 'both kinds of function are found' 2 "$(grep -cxE 'xmlb_parse|string_value' <<<"$functions")"
not_called() {
    local name
    for name in $functions; do
        grep -qF ".$name(" "$every_call_sql" || echo "$name"
    done
}
expect_nothing 'every_call.sql leaves out no function' not_called
answers=$(every_call public)

odd='"Odd sch.ema; %s"'
fresh_database() {
    dropdb "$PGDATABASE"
    createdb "$PGDATABASE"
}
install_oddly() {
    fresh_database
    sql "CREATE SCHEMA $odd" "CREATE EXTENSION xmlb SCHEMA $odd"
}

install_oddly
expect 'an empty search_path' "$answers" "$(PGOPTIONS='-c search_path=' every_call "$odd")"

install_oddly
sql <<'SQL'
CREATE SCHEMA decoy;
SET check_function_bodies = off;
SET synchronous_commit = off;
SELECT format('CREATE FUNCTION decoy.%I(%s) RETURNS boolean LANGUAGE sql AS %L', proname, oidvectortypes(proargtypes), 'decoy')
FROM pg_proc
WHERE NOT EXISTS (SELECT FROM pg_type WHERE oid = ANY (proargtypes) AND typtype = 'p' AND typname NOT LIKE 'any_%')
GROUP BY proname, proargtypes \gexec
SELECT format('CREATE OPERATOR decoy.%s (LEFTARG = %s, RIGHTARG = %s, FUNCTION = decoy.%I)',
    oprname, oprleft::regtype, oprright::regtype, min(proname))
FROM pg_operator JOIN pg_proc p ON p.oid = oprcode
WHERE pronamespace <> 'decoy'::regnamespace AND oprleft <> 0 AND proname IN (SELECT proname FROM pg_proc
    WHERE pronamespace = 'decoy'::regnamespace AND proargtypes = p.proargtypes)
GROUP BY oprname, oprleft, oprright \gexec
-- A table is a type too.
SELECT DISTINCT format('CREATE TABLE decoy.%I ()', typname) FROM pg_type WHERE typcategory <> 'A' \gexec
SQL
expect 'a search_path of decoys' "$answers" "$(PGOPTIONS='-c search_path=decoy,pg_catalog' every_call "$odd")"

# The install script runs as a superuser, and an exact match in its schema would beat a variadic built-in function.
fresh_database
sql <<'SQL'
SET check_function_bodies = off;
SELECT DISTINCT format('CREATE FUNCTION public.%I(text%s) RETURNS text LANGUAGE sql AS %L', proname, repeat(', text', more), 'decoy')
FROM pg_proc, generate_series(0, 7) more WHERE provariadic = '"any"'::regtype \gexec
SQL
expect_nothing 'namesakes in the schema at installation' sql 'CREATE EXTENSION xmlb'

install_oddly
export PGOPTIONS="-c search_path=public,${odd// /\\ }"
load_sample
original=$(fingerprint)
pg_dump >"$scratch/dump.sql"
fresh_database
sql <"$scratch/dump.sql" >/dev/null
expect 'dump and restore' "$original" "$(fingerprint)"
