#!/usr/bin/env bash
# Seeded random queries over real files give the same rows and errors with xmlb.native on and off.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

has_libxml 'the comparison with the cast' && has_data real || exit 0
export PGOPTIONS='-c client_min_messages=error -c jit=off'
"$(dirname "$0")/../../scripts/load-files" "$data"/*.xml
sql 'CREATE TABLE docs AS SELECT row_number() OVER (ORDER BY name) AS id, xmlb_parse(source) AS doc FROM files
    WHERE xmlb_parse_error(source) IS NULL AND length(source) < 200000' \
    "\\i $(dirname "$0")/../lib/both_routes.sql" "\\i $(dirname "$0")/native_real.sql" >/dev/null

expect_nothing 'no answers differ' sql 'SELECT query FROM answers WHERE ours IS DISTINCT FROM theirs LIMIT 3'
expect 'a thousand queries, most of them native and with rows' 't|t' \
    "$(sql "SELECT count(*) >= 1000, avg((is_native AND ours !~ '^(ERROR|no rows)')::int) > 0.5 FROM answers")"
