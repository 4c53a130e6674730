#!/usr/bin/env bash
# A refused restore leaves stored documents as they were, and neither it nor a subscriber uses a document's id twice.
# shellcheck source=pg_tests/lib/servers.sh
source "$(dirname "$0")/../lib/servers.sh"

# Usage: load NAME, which prints the handle of the root.
load() {
    sql "SELECT FROM xmlstore.load('$1', '<$1/>')" "SELECT xpath_eval('/*', '$1')"
}
# Usage: name_of HANDLE
name_of() {
    sql '\set VERBOSITY sqlstate' "SELECT xmlstore.name('$1')" 2>&1
}
refused_restore() {
    pg_restore --clean --dbname "$PGDATABASE" "$1" 2>&1 | grep -c 'the node store has documents'
}
pages() {
    sql "SELECT count(*), md5(string_agg(p::text, '' ORDER BY p)) FROM xmlstore.stored_pages p"
}
gone='ERROR:  42704'

expect 'the first id' 1 "$(sql "SELECT xmlstore.load('first', '<r><a>old</a><b/></r>')")"
pg_dump --format custom --file "$scratch/copy"
pg_dump --format custom --inserts --file "$scratch/inserts"
kept=$(load kept)
removed=$(load removed)
sql "SELECT FROM xmlstore.remove('removed')"
rolled_back=$(sql BEGIN "SELECT FROM xmlstore.load('undone', '<undone/>')" "SELECT xpath_eval('/*', 'undone')" ROLLBACK)
sql "SELECT FROM xmlstore.set('first', '/r/a', 'new'), xmlstore.delete('first', '/r/b')"

for dump in copy inserts; do
    before=$(pages)
    expect "$dump: the restore is refused" 1 "$(refused_restore "$scratch/$dump")"
    expect "$dump: no old page gets in" "$before" "$(pages)"
    for n in 1 2 3; do
        expect "$dump: load $n works" "$dump$n" "$(name_of "$(load "$dump$n")")"
    done
    expect "$dump: handles name what they did" "kept $gone $gone" \
        "$(name_of "$kept") $(name_of "$removed") $(name_of "$rolled_back")"
done

# The primary key would let these in: they are the pages of the same document, but none has the same revision.
sql "COPY (SELECT document, stream, entries, revision + 1000, position, labels, content FROM xmlstore.stored_pages)
    TO STDOUT" >"$scratch/pages"
expect 'other versions of pages are refused' 'ERROR:  23505' \
    "$(sql '\set VERBOSITY sqlstate' 'COPY xmlstore.stored_pages FROM STDIN' <"$scratch/pages" 2>&1)"

expect 'loads at once, after the sequence is set back' 100 "$(
    sql "SELECT FROM setval('xmlstore.stored_documents_id_seq', 1)"
    echo "SELECT xmlstore.load('many ' || gen_random_uuid(), '<a/>')" |
        PGOPTIONS='-c synchronous_commit=off' pgbench --no-vacuum --client 4 --transactions 25 --file - >/dev/null 2>&1
    sql "SELECT count(*) FROM xmlstore.documents WHERE name LIKE 'many %' AND id > ${rolled_back%%:*}"
)"

# Some tools copy one table through several sessions.
sql 'CREATE TABLE documents AS TABLE xmlstore.stored_documents' 'CREATE TABLE pages AS TABLE xmlstore.stored_pages'
before=$(pages)
sql 'TRUNCATE xmlstore.stored_documents, xmlstore.stored_pages' 'INSERT INTO xmlstore.stored_documents TABLE documents'
for part in 'stream % 2 = 0' 'stream % 2 <> 0'; do
    sql "INSERT INTO xmlstore.stored_pages SELECT * FROM pages WHERE $part"
done
expect 'a document that lacks pages takes them' "$before" "$(pages)"

for function in guard_document guard_page; do
    expect "$function refuses another table" 'ERROR:  39P01' "$(sql '\set VERBOSITY sqlstate' \
        'CREATE TEMP TABLE t (id text)' \
        "CREATE TRIGGER t BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION xmlstore.$function()" \
        "INSERT INTO t VALUES ('x')" 2>&1)"
done

start_server publisher wal_level=logical
start_server subscriber wal_retrieve_retry_interval=100ms
on publisher sql 'CREATE EXTENSION xmlb' 'CREATE PUBLICATION everything FOR ALL TABLES'
copied=$(on publisher load copied)
on subscriber sql 'CREATE EXTENSION xmlb' 'SET client_min_messages = warning' "CREATE SUBSCRIPTION everything
    CONNECTION 'host=$servers/publisher.socket dbname=postgres' PUBLICATION everything"
await subscriber "SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel"
removed=$(on publisher load removed)
on publisher sql "SELECT FROM xmlstore.remove('removed')" "SELECT FROM xmlstore.insert('copied', '/*', '<last/>')"
await subscriber "SELECT xpath_value('count(//last)', 'copied') = '1'"
on subscriber sql 'ALTER SUBSCRIPTION everything DISABLE'
new=$(on subscriber load new)
expect 'a subscriber takes over' "new copied $gone" \
    "$(on subscriber name_of "$new") $(on subscriber name_of "$copied") $(on subscriber name_of "$removed")"
