#!/usr/bin/env bash
# Seeded random paths over records cut from real files find the same rows by GIN index as by sequential scan.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

has_data real || exit 0
export PGOPTIONS='-c client_min_messages=warning -c jit=off'
"$(dirname "$0")/../../scripts/load-files" "$data"/*.xml
sql <"$(dirname "$0")/gin_real.sql"

compare() {
    expect_nothing "no rows differ $1" sql 'SELECT * FROM differences() LIMIT 3'
}
sql 'REFRESH MATERIALIZED VIEW scanned'
expect 'thousands of paths, most of which match and narrow the search' 't|t|t' "$(sql "
    SELECT count(*) >= 2000, avg((ids <> '{}')::int) > 0.5, avg((xmlb_index_keys(path) <> 'every row')::int) > 0.8
    FROM scanned")"
compare 'after the build'
sql 'CALL change_records()' 'REFRESH MATERIALIZED VIEW scanned'
compare 'after changes'
sql 'VACUUM ANALYZE'
compare 'after VACUUM'
