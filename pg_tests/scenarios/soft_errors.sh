#!/usr/bin/env bash
# Bad input is a soft error for callers that ask for one: pg_input_is_valid, and COPY with ON_ERROR.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

version=$(sql 'SHOW server_version_num')
if ((version < 160000)); then
    echo 'skipped: soft errors came with PostgreSQL 16'
    exit
fi

sql >/dev/null <<'SQL'
SELECT xmlb_train(1, $$SELECT '<a><b/></a>'::xmlb FROM generate_series(1, 9)$$);
CREATE DOMAIN rooted AS xmlb CHECK (VALUE @@ '/a');
CREATE FUNCTION hard_error(input text, type text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    detail text;
    hint text;
BEGIN
    EXECUTE format('SELECT %L::%s', input, type);
    RETURN '{NULL, NULL, NULL, NULL}';
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    RETURN ARRAY[SQLERRM, nullif(detail, ''), nullif(hint, ''), SQLSTATE];
END $$;
SQL

# Usage: check TYPE INPUT_EXPRESSION SQLSTATE, which is empty for good input.
check() {
    expect "$2 as $1" "$3|t|t" "$(sql "
        SELECT sql_error_code, pg_input_is_valid(input, '$1') = (sql_error_code IS NULL),
            ARRAY[message, detail, hint, sql_error_code] = hard_error(input, '$1')
        FROM (SELECT $2) AS given (input), pg_input_error_info(input, '$1')")"
}
for type in xmlb 'xmlb(1)' rooted; do
    check "$type" "'<a>é</a>'" ''
    check "$type" "'<a>é</b>'" 2200N
done
check xmlb "'<p:a/>'" 2200N
check xmlb "repeat('<a>', 100000) || repeat('</a>', 100000)" 54001
check rooted "'<b/>'" 23514
check 'xmlb[]' "'{<a/>,<b>}'" 2200N
check xmlb_node "'1:0:3:c0'" ''
check xmlb_node "'1:x'" 22P02
# It is text until a function uses it.
check xmlb_path "'/a['" ''

if ((version < 170000)); then
    echo 'skipped: ON_ERROR came with PostgreSQL 17'
    exit
fi
printf '%s\t%s\t%s\n' 1 '<a/>' 1:0:3:c0 2 '<a>' 1:0:3:c0 3 '<a/>' nonsense 4 '<a><b/></a>' '\N' >"$scratch/rows"
sql 'CREATE TABLE loaded (id integer, doc xmlb(1), node xmlb_node)'
expect 'COPY stops at a bad row' 'ERROR:  2200N' "$(sql '\set VERBOSITY sqlstate' 'COPY loaded FROM STDIN' <"$scratch/rows" 2>&1)"
sql 'SET client_min_messages = warning' 'COPY loaded FROM STDIN (ON_ERROR ignore)' <"$scratch/rows"
expect 'or skips it' $'1|<a/>|1:0:3:c0|1\n4|<a><b/></a>||1' "$(sql 'SELECT *, xmlb_dictionary(doc) FROM loaded')"

sql 'ALTER TABLE _xmlb_dictionaries DROP CONSTRAINT _xmlb_dictionaries_check' "INSERT INTO _xmlb_dictionaries VALUES (2, '\\x01ff')"
expect "a damaged dictionary is not the input's fault" 'ERROR:  XX001' \
    "$(sql '\set VERBOSITY sqlstate' "SELECT pg_input_is_valid('<a/>', 'xmlb(2)')" 2>&1)"
