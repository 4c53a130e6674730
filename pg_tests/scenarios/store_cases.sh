#!/usr/bin/env bash
# The third-party XPath cases, through xpath_eval and xpath2sql, and the real files, through a stream in and out.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

project=$(cd "$(dirname "$0")/../.." && pwd)
if [[ ! -d $project/../shared/data/xpath ]]; then
    echo "skipped: $project/../shared/data is missing"
    [[ ${CI:-} != true ]]
    exit
fi
cd "$project/../shared/data/xpath"
mapfile -t documents < <(grep -o '"doc": "[^"]*' cases.jsonl | cut -d '"' -f 4 | sort -u)
"$project/scripts/load-files" cases.jsonl "${documents[@]}" ../real/*.xml
export PGOPTIONS='-c client_min_messages=warning'

sql >/dev/null <<'SQL'
SELECT xmlstore.load_lo(name, lo_from_bytea(0, source)) FROM files WHERE name <> 'cases.jsonl';
CREATE TABLE exports AS SELECT source, xmlstore.export_lo(name) AS object FROM files WHERE name LIKE '../real/%';

CREATE TABLE cases AS
SELECT c.*, (SELECT coalesce(string_agg(format('declare namespace %s = %s; ', key, value), ''), '') FROM jsonb_each(ns)) AS prolog
FROM files, string_to_table(convert_from(source, 'UTF8'), E'\n') line,
    jsonb_to_record(nullif(line, '')::jsonb) c (id text, doc text, context text, xpath text, ns jsonb, vars jsonb, count int, string text)
WHERE name = 'cases.jsonl' AND coalesce(c.count::text, c.string) IS NOT NULL;
-- An undeclared prefix means the prefix as the document writes it.
UPDATE cases SET count = 0 WHERE id = 'jaxen-278';

-- A case's path has a context of its own only if it is relative, and then it can follow the context's path.
CREATE FUNCTION translated(c cases, OUT verdict text) LANGUAGE plpgsql AS $$
DECLARE
    path text := c.prolog || CASE WHEN c.context <> '/' AND c.xpath ~ '^[.@*]|^[\w:-]+($|[^\w:(-])' THEN format('(%s)/', c.context) ELSE '' END || c.xpath;
    nodes xmlb_node[];
BEGIN
    EXECUTE format('SELECT ARRAY(%s)', xpath2sql(path, c.doc)) INTO nodes;
    verdict := CASE WHEN nodes = ARRAY(SELECT xpath_eval(path, c.doc)) THEN 'same' ELSE c.id END;
EXCEPTION WHEN datatype_mismatch OR undefined_object OR syntax_error THEN
    verdict := CASE WHEN c.count IS NULL OR c.vars <> '{}' THEN 'no nodes, or variables' ELSE c.id || SQLERRM END;
END $$;
SQL

expect 'the real files come back whole' '43|43' "$(sql "SELECT count(*),
    count(*) FILTER (WHERE convert_from(lo_get(object), 'UTF8') = xmlb_parse(source)::text) FROM exports")"
expect 'xpath_eval and xpath_value give each answer' 't|' "$(sql "SELECT count(DISTINCT id) = (SELECT count(*) FROM cases),
    string_agg(id, ' ') FILTER (WHERE CASE WHEN string IS NULL THEN count <> (SELECT count(*) FROM xpath_eval(prolog || xpath, n, vars))
        ELSE string <> coalesce(xpath_value(prolog || xpath, n, vars), '') END)
    FROM cases, xpath_eval(prolog || context, doc) n")"
expect 'xpath2sql gives the same nodes, but for two cases with variables' '|jaxen-058 jaxen-060' "$(sql "SELECT
    string_agg(verdict, ' ') FILTER (WHERE verdict <> 'no nodes, or variables'),
    string_agg(id, ' ' ORDER BY id) FILTER (WHERE count IS NOT NULL)
    FROM cases c, translated(c) verdict WHERE verdict <> 'same'")"
