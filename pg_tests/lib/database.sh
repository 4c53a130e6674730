# shellcheck shell=bash
# Shared by the scenarios: a scratch database and folder, removed on exit, and two helpers.
set -euo pipefail

scratch=$(mktemp -d)
export PGDATABASE=xmlb_scenario_$$
clean_up() {
    rm -rf "$scratch"
    dropdb --if-exists "$PGDATABASE"
}
trap clean_up EXIT
createdb "$PGDATABASE"

# Runs each argument as a statement, or else standard input, in one connection.
sql() {
    psql --no-psqlrc --quiet --no-align --tuples-only --set ON_ERROR_STOP=1 "${@/#/--command=}"
}

# Usage: expect WHAT EXPECTED ACTUAL
expect() {
    if [[ $2 != "$3" ]]; then
        printf 'FAILED: %s\nexpected: %s\nactual:   %s\n' "$@" >&2
        exit 1
    fi
    echo "ok: $1"
}

# Usage: has_libxml WHAT, which says that WHAT is skipped if the built-in type cannot parse.
has_libxml() {
    [[ $("${PG_CONFIG:-pg_config}" --configure) == *--with-libxml* ]] && return
    echo "skipped: $1, because this server has no libxml"
    return 1
}

sql 'CREATE EXTENSION xmlb'
