# shellcheck shell=bash
# What record.sh does under a released build, and released.sh does again under today's.
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=pg_tests/lib/servers.sh
source "$here/../../lib/servers.sh"
# shellcheck source=pg_tests/lib/sample.sh
source "$here/../../lib/sample.sh"

# Notices may come and go between versions. Compiling would take longer than these small queries do.
export PGOPTIONS='-c client_min_messages=warning -c jit=off -c timezone=UTC'

# shellcheck disable=SC2034  # Both scripts use it.
copied_rows='SELECT doc, NULL AS node FROM shared UNION ALL SELECT NULL, node FROM bookmarks'

state() {
    fingerprint && sql <"$here/state.sql"
}

change() {
    change_sample && sql <"$here/changes.sql" >/dev/null
}

# Prints the extension's objects, where each cast applies, and the columns of its tables and views.
objects() {
    sql "WITH members AS (
            SELECT classid, objid FROM pg_depend JOIN pg_extension ON oid = refobjid
            WHERE extname = 'xmlb' AND deptype = 'e')
        SELECT concat_ws(' ', pg_describe_object(classid, objid, 0), castcontext)
        FROM members LEFT JOIN pg_cast c ON (classid, objid) = (c.tableoid, c.oid)
        UNION
        SELECT format('column %s.%I %s', attrelid::regclass, attname, atttypid::regtype)
        FROM members JOIN pg_attribute ON (classid, objid) = ('pg_class'::regclass, attrelid)
        WHERE attnum > 0" | sort
}
