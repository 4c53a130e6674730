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

sql 'CREATE EXTENSION xmlb'
