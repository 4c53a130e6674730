#!/usr/bin/env bash
# The third-party XPath cases, through xpath_eval and xpath2sql, and the real files, through a stream in and out.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

project=$(cd "$(dirname "$0")/../.." && pwd)
has_data real || exit 0
has_data xpath || exit 0
cd "$data"
mapfile -t documents < <(grep -o '"doc": "[^"]*' cases.jsonl | cut -d '"' -f 4 | sort -u)
"$project/scripts/load-files" cases.jsonl "${documents[@]}" ../real/*.xml
export PGOPTIONS='-c client_min_messages=warning'

sql >/dev/null <<'SQL'
SELECT xmlstore.load_lo(name, lo_from_bytea(0, source)) FROM files WHERE name <> 'cases.jsonl';
CREATE TABLE exports AS SELECT source, xmlstore.export_lo(name) AS object FROM files WHERE name LIKE '../real/%';

CREATE TABLE cases AS
SELECT c.*, (SELECT coalesce(string_agg(format('declare namespace %s = %s; ', key, value), ''), '') FROM jsonb_each(ns)) AS prolog
FROM files, string_to_table(convert_from(source, 'UTF8'), E'\n') line,
    jsonb_to_record(nullif(line, '')::jsonb)
        c (id text, doc text, context text, xpath text, ns jsonb, vars jsonb, count int, string text, error boolean)
WHERE name = 'cases.jsonl' AND line <> '';
-- An undeclared prefix means the prefix as the document writes it.
UPDATE cases SET count = 0, error = NULL WHERE id = 'jaxen-278';

-- The nodes that a call gives, or its SQLSTATE.
CREATE FUNCTION outcome(path text, doc text, translated boolean, OUT outcome text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('SELECT ARRAY(%s)::text',
        CASE WHEN translated THEN xpath2sql(path, doc) ELSE 'SELECT xpath_eval($1, $2)' END) INTO outcome USING path, doc;
EXCEPTION WHEN OTHERS THEN
    outcome := SQLSTATE;
END $$;

-- A case's path has a context of its own only if it is relative, and then it can follow the context's path.
CREATE TABLE outcomes AS
SELECT cases.*, outcome(path, doc, false) AS evaluated, outcome(path, doc, true) AS translated
FROM cases, concat(prolog,
    CASE WHEN context <> '/' AND xpath ~ '^[.@*]|^[[:alpha:]][\w:-]*($|[^\w:(-])' THEN format('(%s)/', context) END, xpath) path;
SQL

expect 'the real files come back whole' '43|43' "$(sql "SELECT count(*),
    count(*) FILTER (WHERE convert_from(lo_get(object), 'UTF8') = xmlb_parse(source)::text) FROM exports")"
expect 'xpath_eval and xpath_value give each answer' '566|' "$(sql "SELECT count(DISTINCT id),
    string_agg(id, ' ') FILTER (WHERE CASE WHEN string IS NULL THEN count = (SELECT count(*) FROM xpath_eval(prolog || xpath, n, vars))
        ELSE string = coalesce(xpath_value(prolog || xpath, n, vars), '') END IS NOT TRUE)
    FROM (SELECT * FROM cases WHERE error IS NULL) answerable, xpath_eval(prolog || context, doc) n")"

# Usage: cases_where CONDITION, which prints their IDs.
cases_where() {
    sql "SELECT coalesce(string_agg(id, ' ' ORDER BY id), 'none') FROM outcomes WHERE $1"
}
expect 'xpath2sql gives the same nodes or error as xpath_eval' none "$(cases_where 'translated IS DISTINCT FROM evaluated')"
expect 'the cases that the suites reject, and no others, are syntax errors' none \
    "$(cases_where "(error IS TRUE) <> (translated = '42601')")"
expect 'xpath2sql takes no variables' 'jaxen-057 jaxen-058 jaxen-060' "$(cases_where "translated = '42704'")"
expect 'any other error is a wrong type, where the answer is a string' none \
    "$(cases_where "translated !~ '^([{]|42601|42704)' AND NOT (translated = '42804' AND string IS NOT NULL)")"
expect 'of 575 cases, 232 are translated, and 195 of those find nodes' '575|232|195' "$(sql "SELECT count(*),
    count(*) FILTER (WHERE translated LIKE '{%'), count(*) FILTER (WHERE translated LIKE '{_%}') FROM outcomes")"
