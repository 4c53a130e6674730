#!/usr/bin/env bash
# Holds META.json to the PGXN Meta Spec 1.0.0 (https://pgxn.org/spec/), and to the files and the version that it names.
# "file" is the control file, because the install script is not one file until it is installed.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
cd "$(dirname "$0")/../.."

# Each place is a pattern for the keys that lead to a value, with "#" for an item of a list. Each form is a pattern for the
# value as JSON. There are rules only for the keys that xmlb uses, so another of the specification's keys needs one.
sql <<'SQL'
CREATE TABLE rules (place text, form text);
INSERT INTO rules
SELECT replace(place, 'TERM', term), replace(replace(form, 'TERM', term), 'VERSION', version)
FROM (VALUES ('[^/\\[:space:][:cntrl:]]{2,}', '(0|[1-9]\d*)(\.(0|[1-9]\d*)){2}')) AS types (term, version), (VALUES
    ('|/provides|/provides/TERM|/meta-spec|/no_index|/prereqs', '\{.+\}'),
    ('/prereqs/(configure|build|test|runtime|develop)(/(requires|recommends|suggests|conflicts))?', '\{.+\}'),
    ('/maintainer|/license|/tags|/no_index/(file|directory)', '\[.+\]'),
    ('/abstract|/description|/maintainer/#|/provides/TERM/abstract', '".+"'),
    ('/name', '"TERM"'),
    ('/version|/provides/TERM/version', '"VERSION"'),
    ('/license/#', '"postgresql"'),
    ('/provides/TERM/(file|docfile)|/no_index/(file|directory)/#', '"[^/\\][^\\]*"'),
    ('/prereqs/\w+/\w+/TERM', '0|"([=!<>]=|[<>])? *VERSION(, *([=!<>]=|[<>])? *VERSION)*"'),
    ('/tags/#', '"[^/\\]{1,255}"'),
    ('/meta-spec/version', '"1\.0\.0"'),
    ('/meta-spec/url', '"https://pgxn\.org/meta/spec\.txt"')
) AS rules (place, form);

CREATE FUNCTION parts(meta jsonb) RETURNS TABLE (place text, value jsonb) LANGUAGE sql AS $$
    WITH RECURSIVE parts (place, value) AS (
        SELECT '', meta
        UNION ALL
        SELECT place || '/' || child.key, child.value FROM parts, LATERAL (
            SELECT * FROM jsonb_each(CASE jsonb_typeof(parts.value) WHEN 'object' THEN parts.value END)
            UNION ALL
            SELECT '#', * FROM jsonb_array_elements(CASE jsonb_typeof(parts.value) WHEN 'array' THEN parts.value END)
        ) AS child
    )
    TABLE parts
$$;

CREATE FUNCTION problems(meta jsonb) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT 'missing: /' || required
    FROM unnest('{abstract, maintainer, license, provides, meta-spec/version, name, version,
                  provides/xmlb/file, provides/xmlb/version}'::text[]) AS required
    WHERE meta #> string_to_array(required, '/') IS NULL
    UNION ALL
    SELECT CASE WHEN form IS NULL THEN 'unknown: ' ELSE 'malformed: ' END || part.place
    FROM parts(meta) AS part LEFT JOIN rules ON part.place ~ ('^(' || rules.place || ')$')
    WHERE form IS NULL OR value::text !~ ('^(' || form || ')$')
$$;
SQL

meta="\$json\$$(<META.json)\$json\$::jsonb"
expect_nothing 'META.json follows the specification' sql "SELECT problems($meta)"

# Usage: expect_problem PROBLEM CHANGE, where the change is an operator of jsonb with its right operand.
expect_problem() {
    expect "$1 is seen" "$1" "$(sql "SELECT problems($meta $2)")"
}
expect_problem 'missing: /maintainer' "- 'maintainer'"
expect_problem 'missing: /provides/xmlb/file' "#- '{provides, xmlb, file}'"
expect_problem 'unknown: /author' "|| '{\"author\": \"a\"}'"
expect_problem 'malformed: /version' "|| '{\"version\": \"0.2\"}'"
expect_problem 'malformed: /name' "|| '{\"name\": \"a b\"}'"
expect_problem 'malformed: /tags/#' "|| '{\"tags\": [\"a/b\"]}'"
expect_problem 'malformed: /license/#' "|| '{\"license\": [\"PostgreSQL\"]}'"

# Usage: values_at PLACE
values_at() {
    sql "SELECT DISTINCT value #>> '{}' FROM parts($meta) WHERE place ~ '^($1)\$'"
}
version=$(scripts/version)
expect 'it names the version that is built' "$version" "$(values_at '/version|/provides/xmlb/version')"
expect 'and the control file' xmlb.control "$(values_at /provides/xmlb/file)"

missing_paths() {
    values_at '/provides/xmlb/(file|docfile)|/no_index/file/#' | while read -r path; do [[ -f $path ]] || echo "$path"; done
    values_at '/no_index/directory/#' | while read -r path; do [[ -d $path ]] || echo "$path"; done
}
expect_nothing 'its files and folders exist' missing_paths

oldest=$(sed -n 's/^pg\([0-9]\+\) = .*/\1.0.0/p' Cargo.toml | sort --version-sort | head -n 1)
expect 'it asks for the oldest PostgreSQL that xmlb builds for' "$oldest" "$(values_at /prereqs/runtime/requires/PostgreSQL)"
