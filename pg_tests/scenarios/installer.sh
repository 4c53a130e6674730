#!/usr/bin/env bash
# Dumps restore cleanly and with the same rights, whoever installed the extension and whatever became of that role.
# Each case runs on a fresh install, and on each released version, which is updated just before the dump.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/released.sh
source "$(dirname "$0")/../lib/released.sh"

admin=$PGUSER owner=xmlb_owner_$$ reader=xmlb_reader_$$ installer="xmlb Installer=$$"
copy=${PGDATABASE}_copy
store='xmlstore.stored_documents, xmlstore.stored_pages'
drop_copy_and_roles() {
    PGDATABASE=postgres sql 'SET client_min_messages = warning' "DROP DATABASE IF EXISTS $copy" \
        "DROP ROLE IF EXISTS $owner, $reader, \"$installer\""
}
trap 'withdraw_scripts; clean_up; drop_copy_and_roles' EXIT
sql "CREATE ROLE $owner LOGIN" "CREATE ROLE $reader LOGIN"

# Usage: create_database NAME OWNER, in which the installer may create extensions if that role exists.
create_database() {
    createdb --owner "$2" "$1"
    sql <<<"SELECT format('GRANT CREATE ON DATABASE $1 TO %I', rolname) FROM pg_roles
        WHERE rolname = '$installer' \gexec"
}

# Usage: install_extension VERSION DATABASE_OWNER [ROLE_OPTION]
install_extension() {
    sql "CREATE ROLE \"$installer\" LOGIN ${3:-}"
    dropdb "$PGDATABASE"
    create_database "$PGDATABASE" "$2"
    PGUSER=$installer sql "CREATE EXTENSION xmlb VERSION '$1'" "SELECT FROM xmlstore.load('kept', '<a/>')"
}

update() {
    sql 'SET client_min_messages = warning' 'ALTER EXTENSION xmlb UPDATE'
}

retire_installer() {
    sql "REASSIGN OWNED BY \"$installer\" TO $1" "DROP OWNED BY \"$installer\" CASCADE" "DROP ROLE \"$installer\""
}

rights_and_data() {
    sql "SELECT xmlstore.document('kept')" "
        SELECT name, grantee::regrole, grantor::regrole, privilege_type, is_grantable
        FROM (SELECT relname, relacl FROM pg_class WHERE relnamespace::regnamespace::text IN ('public', 'xmlstore')
            UNION ALL SELECT nspname, nspacl FROM pg_namespace WHERE nspname = 'xmlstore') AS objects (name, acl),
            aclexplode(acl)
        WHERE grantee <> '$admin'::regrole
        ORDER BY 1, 2, 3, 4"
}

# Usage: expect_restore WHAT DATABASE_OWNER ROLE, where the role dumps and restores.
expect_restore() {
    local original
    original=$(rights_and_data)
    PGUSER=$3 pg_dump >"$scratch/dump.sql"
    create_database "$copy" "$2"
    expect "$version: $1" "$original" \
        "$(PGDATABASE=$copy PGUSER=$3 sql <"$scratch/dump.sql" 2>&1 >/dev/null && PGDATABASE=$copy rights_and_data)"
    dropdb "$copy"
}

current=$(sql "SELECT extversion FROM pg_extension WHERE extname = 'xmlb'")
for version in "$current" "${released_versions[@]}"; do
    for database_owner in "$installer" "$owner"; do
        install_extension "$version" "$database_owner"
        PGUSER=$installer sql "GRANT SELECT ON $store TO $reader"
        PGUSER=$installer update
        expect_restore "the installer restores what it shared, under $database_owner" "$database_owner" "$installer"
        expect_restore 'and so does a superuser' "$database_owner" "$admin"
        PGUSER=$installer expect_nothing 'the installer may empty the empty table of dictionaries' \
            sql 'TRUNCATE _xmlb_dictionaries'
        retire_installer "$owner"
        expect_restore 'also once the installer is retired' "$owner" "$admin"
    done

    install_extension "$version" "$owner"
    retire_installer "$owner"
    sql 'REVOKE INSERT ON _xmlb_dictionaries FROM PUBLIC' "GRANT SELECT ON $store TO PUBLIC"
    update
    expect_restore 'the installer is retired before the update, and rights of PUBLIC are changed' "$owner" "$admin"

    install_extension "$version" "$owner" SUPERUSER
    update
    retire_installer "$admin"
    expect_restore 'a superuser installs, and is retired' "$owner" "$admin"

    install_extension "$version" "$owner" SUPERUSER
    retire_installer "$admin"
    update
    expect_restore 'or is retired before the update' "$owner" "$admin"

    sql 'DROP EXTENSION xmlb CASCADE' "CREATE ROLE \"$installer\"" \
        "ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO $reader, \"$installer\"" \
        "CREATE EXTENSION xmlb VERSION '$version'" "SELECT FROM xmlstore.load('kept', '<a/>')"
    retire_installer "$admin"
    update
    expect_restore 'default privileges name two roles, and one is retired' "$owner" "$admin"
done
