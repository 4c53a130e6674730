#!/usr/bin/env bash
# A backend keeps a few documents open between calls. A TOAST ID that is used again never gives the old one's answer,
# and what is kept is bounded.
# shellcheck source=pg_tests/lib/servers.sh
source "$(dirname "$0")/../lib/servers.sh"

start_server main autovacuum=off
on main sql 'CREATE EXTENSION xmlb' 'CREATE TABLE old (items int, doc xmlb)' 'CREATE TABLE new (LIKE old INCLUDING STORAGE)'

# Usage: fill TABLE MARK. The server's counter of IDs is set back first, as if it had wrapped around.
# The first value is fetched whole, and the second in slices.
fill() {
    as_server_user pg_ctl stop --pgdata "$servers/main" --silent
    as_server_user pg_resetwal --next-oid 100000 "$servers/main" >/dev/null
    start_server main autovacuum=off
    on main sql "INSERT INTO $1 SELECT items, '<r>' || string_agg('<i>' || md5(n::text) || '</i>', '') || '<?$2?></r>'
        FROM unnest('{300, 9000}'::int[]) items, generate_series(1, items) n GROUP BY items ORDER BY items"
}
fill old ab
fill new ba

pointers() {
    on main sql "SELECT chunk_id, sum(length(chunk_data)) FROM $(on main sql "SELECT reltoastrelid::regclass
        FROM pg_class WHERE relname = '$1'") GROUP BY 1 ORDER BY 1"
}
old_pointers=$(pointers old)
expect 'the two tables have the same IDs and sizes' "$old_pointers" "$(pointers new)"

# Swapping the files of the two TOAST tables makes each ID name other bytes, as vacuum and reuse would.
on main sql <<'SQL'
CREATE FUNCTION mark(doc xmlb) RETURNS text RETURN doc ->> 'name(//processing-instruction())';
CREATE FUNCTION swap() RETURNS text LANGUAGE sql AS $$
    WITH toast AS (SELECT reltoastrelid AS id FROM pg_class WHERE relname IN ('old', 'new')),
    parts AS (
        SELECT oid, relkind, relfilenode FROM pg_class
        WHERE oid IN (TABLE toast) OR oid IN (SELECT indexrelid FROM pg_index WHERE indrelid IN (TABLE toast))
    )
    UPDATE pg_class SET relfilenode = other.relfilenode
    FROM parts own JOIN parts other ON own.relkind = other.relkind AND own.oid <> other.oid WHERE pg_class.oid = own.oid;
    SELECT 'swapped'
$$;
SQL
expect 'the same ID in two tables' $'ab|ba|ab\nab|ba|ab' \
    "$(on main sql 'SELECT mark(old.doc), mark(new.doc), mark(old.doc) FROM old JOIN new USING (items)')"
marks='SELECT string_agg(mark(doc), $$ $$) FROM old'
expect 'an ID that is used again in a transaction' $'ab ab\nswapped\nba ba\nab ab' \
    "$(on main sql BEGIN "$marks" 'SAVEPOINT s' 'SELECT swap()' "$marks" 'ROLLBACK TO s' "$marks" ROLLBACK)"
expect 'and within a statement' $'ab|swapped|ba\nba|swapped|ab' \
    "$(on main sql BEGIN 'SELECT mark(doc), swap(), mark(doc) FROM old' ROLLBACK)"

if has_proc 'the memory of open documents'; then
    # Read whole, each of these takes 30 MB.
    sql "CREATE TABLE large AS SELECT ('<r n=\"' || n || '\">' || repeat('<i>' || repeat(md5(n::text), 30) || '</i>', 30000)
        || '</r>')::xmlb AS doc FROM generate_series(1, 4) n"
    memory="SELECT substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)')::int / 1024"
    read_all="SELECT FROM large WHERE xmlb_match(doc, '//i[. = \"absent\"]')"
    megabytes=$(sql BEGIN "$memory" "$read_all" "$memory" COMMIT)
    expect 'large documents are not kept' 1 "$((${megabytes#*$'\n'} - ${megabytes%$'\n'*} < 60))"
fi
