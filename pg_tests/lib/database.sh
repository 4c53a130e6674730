# shellcheck shell=bash
# Shared by the scenarios: a scratch database and folder, removed on exit, and the checks.
set -euo pipefail
# Without this, a function in $(...) goes on after a failure, and only its last command counts.
shopt -s inherit_errexit

scratch=$(mktemp -d)
export PGDATABASE=xmlb_scenario_$$
clean_up() {
    cd /
    rm -rf "$scratch"
    dropdb --if-exists "$PGDATABASE"
}
trap clean_up EXIT
createdb "$PGDATABASE"

# Runs each argument as a statement, or else standard input, in one connection.
sql() {
    psql --no-psqlrc --quiet --no-align --tuples-only --set ON_ERROR_STOP=1 "${@/#/--command=}"
}

# Usage: expect WHAT EXPECTED ACTUAL. It cannot see a command fail in its arguments, so EXPECTED should be a text that
# no failure prints, and not a $(...) of its own. An empty one always fails.
expect() {
    if [[ -z $2 || $2 != "$3" ]]; then
        printf 'FAILED: %s\nexpected: %s\nactual:   %s\n' "$@" >&2
        exit 1
    fi
    echo "ok: $1"
}

# Usage: expect_nothing WHAT COMMAND [ARGUMENT...]. The command must succeed, with no output and no message.
expect_nothing() {
    expect "$1" 'exit status 0' "$(trap 'echo "exit status $?"' EXIT; "${@:2}" 2>&1)"
}

# Usage: has_data FOLDER, which sets $data to that folder of third-party test data. If it is missing, this says so,
# and with CI=true it fails the test.
data_root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)/../shared/data
has_data() {
    data=$data_root/$1
    [[ -d $data ]] && return
    if [[ ${CI:-} == true ]]; then
        echo "FAILED: $data is missing" >&2
        exit 1
    fi
    echo "skipped: what needs $data, which is missing"
    return 1
}

# Usage: has_proc WHAT, which says that WHAT is skipped if the system does not show a process's memory.
has_proc() {
    [[ -r /proc/self/status ]] && return
    echo "skipped: $1, because this system has no /proc"
    return 1
}

# Usage: has_libxml WHAT, which says that WHAT is skipped if the built-in type cannot parse.
has_libxml() {
    [[ $("${PG_CONFIG:-pg_config}" --configure) == *--with-libxml* ]] && return
    echo "skipped: $1, because this server has no libxml"
    return 1
}

sql 'CREATE EXTENSION xmlb'
