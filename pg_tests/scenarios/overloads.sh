#!/usr/bin/env bash
# A user's own functions may have any of our names. They do not stop the extension from being created.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

overloads=$(sql "
    SELECT DISTINCT format('CREATE FUNCTION %I(point, point) RETURNS integer RETURN 1;', proname)
    FROM pg_proc p JOIN pg_depend d ON (d.classid, d.objid, d.deptype) = (p.tableoid, p.oid, 'e')
    WHERE pronamespace = 'public'::regnamespace")
expect 'the names are found' 1 "$(grep -c ' xmlb_parse(' <<<"$overloads")"
sql 'DROP EXTENSION xmlb' "$overloads"
expect_nothing 'the extension is created beside an overload of each name' sql 'CREATE EXTENSION xmlb'
expect "the user's functions get no comment" 0 "$(sql "
    SELECT count(obj_description(oid, 'pg_proc')) FROM pg_proc
    WHERE pronamespace = 'public'::regnamespace AND proargtypes[0] = 'point'::regtype")"
