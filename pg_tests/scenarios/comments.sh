#!/usr/bin/env bash
# Every object of the extension has a comment, and so has each column and trigger of its tables and views.
# upgrade_scripts.sh shows that an update gives the same comments.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

sql <<'SQL'
CREATE VIEW members AS
SELECT classid, objid, objsubid FROM pg_depend
WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'xmlb')
    -- Newer servers also list the array types and row types that they make by themselves.
    AND (classid, objid) NOT IN (SELECT classid, objid FROM pg_depend WHERE classid = 'pg_type'::regclass AND deptype = 'i');

CREATE VIEW relations AS
SELECT tableoid AS classid, oid FROM pg_class WHERE relkind IN ('r', 'v') AND (tableoid, oid, 0) IN (TABLE members);

CREATE VIEW objects AS
TABLE members
UNION ALL SELECT classid, attrelid, attnum FROM relations JOIN pg_attribute ON attrelid = oid WHERE attnum > 0
UNION ALL SELECT t.tableoid, t.oid, 0 FROM relations JOIN pg_trigger t ON tgrelid = relations.oid WHERE NOT tgisinternal;
SQL

expect 'members, columns and triggers are all looked at' 3 "$(sql "
    SELECT count(*) FROM objects WHERE pg_describe_object(classid, objid, objsubid) IN
        ('type xmlb', 'column node of view xmlstore.nodes', 'trigger keep on table _xmlb_dictionaries')")"
expect_nothing 'no object lacks a comment' sql "
    SELECT pg_describe_object(classid, objid, objsubid) FROM objects
    WHERE (classid, objid, objsubid) NOT IN (SELECT classoid, objoid, objsubid FROM pg_description) ORDER BY 1"
