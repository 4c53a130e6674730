#!/usr/bin/env bash
# docs/functions.md lists every object of the extension that is meant for users, and nothing that does not exist.
# An object is exempt only if its own comment starts with "internal:", or if it is named below.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
cd "$(dirname "$0")/../.."

# An entry is a link whose text is code, in the first cell of a row.
sql 'CREATE TABLE entries (entry text)'
grep '^| ' docs/functions.md | cut -d '|' -f 2 | grep -oP '\[\x60\K[^\x60]+(?=\x60\]\()' | sql 'COPY entries FROM STDIN'

sql <<'SQL'
CREATE TABLE unlisted (type text, name text, reason text);
INSERT INTO unlisted VALUES
    ('schema', 'xmlstore', 'its objects are listed'),
    ('cast', 'xmlb::xmlb', 'it is listed as xmlb::xmlb(id)');

CREATE TABLE uncatalogued (entry text, reason text);
INSERT INTO uncatalogued VALUES
    ('xmlb(id)', 'a type modifier'),
    ('xmlb::xmlb(id)', 'the cast to it'),
    ('xmlb::text', 'the server casts any type to text'),
    ('xmlb[text]', 'a subscript');

CREATE VIEW objects AS
SELECT type, replace(regexp_replace(name, '\m(public|pg_catalog)\.', '', 'g'), 'character varying', 'varchar') AS name,
    identity, coalesce(proargnames[:pronargs], '{}') AS arguments
FROM pg_depend member
    CROSS JOIN pg_identify_object(classid, objid, 0) AS object (type, schema, bare_name, identity)
    LEFT JOIN pg_proc p ON (p.tableoid, p.oid) = (classid, objid)
    LEFT JOIN pg_operator o ON (o.tableoid, o.oid) = (classid, objid)
    LEFT JOIN pg_cast c ON (c.tableoid, c.oid) = (classid, objid)
    LEFT JOIN pg_description d ON (d.classoid, d.objoid, d.objsubid) = (classid, objid, 0),
    coalesce(schema || '.' || proname, oprleft::regtype || ' ' || oprname || ' ' || oprright::regtype,
        castsource::regtype || '::' || casttarget::regtype, identity) AS name
WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'xmlb')
    AND coalesce(description, '') NOT LIKE 'internal:%'
    -- Each operator class has a family of the same name.
    AND type <> 'operator family'
    -- Newer servers also list the array types and row types that they make by themselves.
    AND (classid, objid) NOT IN (SELECT classid, objid FROM pg_depend WHERE classid = 'pg_type'::regclass AND deptype = 'i');

-- The entry for a function must name all its arguments, so an overload with a new argument needs a new entry.
CREATE VIEW pairs AS
SELECT type, identity, entry FROM objects, entries
WHERE CASE WHEN type IN ('function', 'aggregate', 'procedure')
    THEN starts_with(entry, name || '(') AND arguments <@ regexp_split_to_array(substr(entry, length(name) + 1), '\W+')
    ELSE entry = name
END;
SQL

expect_nothing 'the list lacks no object' sql "
    SELECT type || ' ' || identity FROM objects
    WHERE (type, identity) NOT IN (SELECT type, identity FROM pairs) AND (type, name) NOT IN (SELECT type, name FROM unlisted)"
expect_nothing 'each entry is an object for users' sql "
    TABLE entries EXCEPT SELECT entry FROM pairs EXCEPT SELECT entry FROM uncatalogued"
expect_nothing 'each exception is still needed' sql "
    (SELECT name FROM unlisted EXCEPT SELECT name FROM objects) UNION (SELECT entry FROM uncatalogued EXCEPT TABLE entries)"
