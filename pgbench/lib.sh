# shellcheck shell=bash
# Shared by the benchmarks: a database and a folder of their own, removed on exit, and the report.
#
# They use the psql on the PATH and the server that PGHOST, PGUSER and the like name, where xmlb must be installed.
# Each fails if its variants give different results. A missed target is only reported.
set -euo pipefail

: "${ROUNDS:=3}"   # times each measurement is taken; the best counts
: "${RESULTS:=}"   # a file to add the results to, as lines of JSON

# Usage: require_counts VARIABLE...
require_counts() {
    local name
    for name; do
        if [[ ! ${!name} =~ ^[1-9][0-9]*$ ]]; then
            echo "$name must be a positive integer, not \"${!name}\"" >&2
            exit 2
        fi
    done
}
require_counts ROUNDS

here=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
export PGDATABASE=xmlb_bench_$$
createdb --template template0 --encoding UTF8 "$PGDATABASE"
trap 'rm -rf "$scratch"; dropdb --force "$PGDATABASE"' EXIT

# One process does each job, so the figures compare the types and not the core count.
export PGOPTIONS="${PGOPTIONS:-} -c synchronous_commit=off -c jit=off -c max_parallel_workers_per_gather=0 \
    -c max_parallel_maintenance_workers=0 -c client_min_messages=warning"

sql() {
    psql --no-psqlrc --quiet --set ON_ERROR_STOP=1 --set rounds="$ROUNDS" --set scratch="$scratch" --pset footer=off "$@"
}

# Prints the table of results.
report() {
    sql --command 'SELECT work, peer, ours, theirs, unit, kind, ratio, goal, verdict FROM verdicts'
    if [[ -n $RESULTS ]]; then
        sql --no-align --tuples-only --command 'SELECT row_to_json(v) FROM verdicts v' >>"$RESULTS"
    fi
}

sql --file "$here/results.sql"
