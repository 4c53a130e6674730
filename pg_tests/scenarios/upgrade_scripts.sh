#!/usr/bin/env bash
# Updating from each released version keeps the data, and gives what a fresh install gives. A rehearsal of the next
# release, on a copy of the project, shows that the routine of sql/README.md works and that a forgotten change is seen.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/sample.sh
source "$(dirname "$0")/../lib/sample.sh"
# shellcheck source=pg_tests/lib/released.sh
source "$(dirname "$0")/../lib/released.sh"
trap 'withdraw_scripts; clean_up' EXIT
cd "$(dirname "$0")/../.."
shopt -s nullglob

# Only in this mode does pg_dump spell out an extension's objects. What it adds about their OIDs and about columns
# that were added later is left out.
definitions() {
    pg_dump --binary-upgrade --schema-only | grep -vE 'binary_upgrade_|relfrozenxid|^WHERE oid = |^-- set missing|^$|^\\(un)?restrict '
    sql "SELECT extversion, extconfig::regclass[], extcondition FROM pg_extension WHERE extname = 'xmlb'"
}

# Usage: install_version VERSION
install_version() {
    dropdb "$PGDATABASE"
    createdb "$PGDATABASE"
    sql "CREATE EXTENSION xmlb VERSION '$1'"
    load_sample
}

# Some of what is stored, such as the labels that are spent, shows only in later changes.
state() {
    definitions && fingerprint && change_sample && fingerprint
}

# Usage: differences OLD NEW
differences() {
    install_version "$2"
    state >"$scratch/fresh"
    install_version "$1"
    sql "ALTER EXTENSION xmlb UPDATE TO '$2'" 2>"$scratch/warnings" || { cat "$scratch/warnings" && return 1; }
    state | diff "$scratch/fresh" -
}

# Usage: version_in FILE SED_SCRIPT
version_in() {
    sed -n "$2" "$1" | grep . || echo "none in $1"
}

# Usage: versions PROJECT
versions() {
    {
        "$1/scripts/version"
        version_in "$1/Cargo.toml" 's/^version = "\(.*\)"/\1/p'
        version_in "$1/Cargo.lock" '/^name = "xmlb/ { n; s/version = "\(.*\)"/\1/p }'
        version_in "$1/META.json" '/"meta-spec"/! s/.*"version": "\([^"]*\)".*/\1/p'
    } | sort -u
}

current=$(scripts/version)
expect 'every file names the same version' "$current" "$(versions .)"
for old in "${released_versions[@]}"; do
    expect_nothing "from $old" differences "$old" "$current"
done

copy=$scratch/project next=99.0.0
mkdir "$copy"
cp -R --parents sql scripts xmlb.control Cargo.toml Cargo.lock fuzz/Cargo.lock META.json "$copy"
"$copy/scripts/next-version" "$next"
expect 'rehearsal: every file names the next version' "$next" "$(versions "$copy")"
expect_nothing 'rehearsal: the installed script is frozen' cmp {"$extensions","$copy/sql/released"}"/xmlb--$current.sql"

rehearse() {
    CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target} DESTDIR=$scratch/next "$copy/scripts/install"
    offer "$scratch/next$("${PG_CONFIG:-pg_config}" --sharedir)"/extension/xmlb--*"$next.sql"
}
change='ALTER FUNCTION xmlb_pretty COST 77;'
echo "$change" >"$copy/sql/install/99-change.sql"
rehearse
expect 'rehearsal: a change that the upgrade script lacks is seen' 1 \
    "$(differences "$current" "$next" | grep -c '^< .* COST 77')"
echo "$change" >>"$copy/sql/upgrade/xmlb--$current--$next.sql"
rehearse
expect_nothing 'rehearsal: with it, the update equals a fresh install' differences "$current" "$next"
