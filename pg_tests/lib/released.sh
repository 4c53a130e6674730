# shellcheck shell=bash
# Lets a scenario say CREATE EXTENSION xmlb VERSION for each released version. Source it after database.sh, and call
# withdraw_scripts on exit.

released=$(cd "$(dirname "${BASH_SOURCE[0]}")/../../sql/released" && pwd)

# The scripts go in the private installation that with-server made, and are taken out again.
extensions=$(sql "SELECT setting FROM pg_config WHERE name = 'SHAREDIR'")/extension
expect 'the installation is a private one' "${PGDATA%/run/data}" "${extensions%%/install/*}"
offered=()
offer() {
    install -m 644 "$@" "$extensions"
    offered+=("${@##*/}")
}

withdraw_scripts() {
    rm -f "${offered[@]/#/$extensions/}"
}

released_versions=()
for script in "$released"/*.sql; do
    offer "$script"
    released_versions+=("$(basename "${script##*--}" .sql)")
done
