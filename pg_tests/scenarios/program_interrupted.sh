#!/usr/bin/env bash
# However a load ends, a second one leaves each document in the table exactly once.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/program.sh
source "$(dirname "$0")/../lib/program.sh"

RANDOM=19
count=40000
mkdir in
awk -v count="$count" 'BEGIN {
    print "<dump>" >"dump.xml"
    for (n = 1; n <= count; n++) {
        record = sprintf("<r n=\"%d\"><t>%0200d</t></r>", n, n)
        print record >"dump.xml"
        if (n <= count / 2) { print record >("in/" n ".xml"); close("in/" n ".xml") }
    }
    print "</dump>" >"dump.xml"
}'
gzip dump.xml
state() {
    sql "SELECT count(*), count(DISTINCT xmlb_int(doc, '/r[t = 0 + @n]/@n')) FROM $1"
}

# Usage: survives_kills TABLE ROWS ARGUMENT... Each run is killed soon after it has added rows.
survives_kills() {
    local rows=0 interrupted=0
    for _ in {1..6}; do
        xmlb load --quiet "$1" "${@:3}" &
        while ((rows < $2)) && kill -0 $! && (($(sql "SELECT count(*) FROM $1") == rows)); do :; done
        sleep "0.0$((RANDOM % 4))$((RANDOM % 10))"
        kill -KILL $! || true
        wait $! || true
        rows=$(sql "SELECT count(*) FROM $1")
        ((rows == $2)) || interrupted=$((interrupted + 1))
    done 2>/dev/null
    expect "$1 was interrupted midway" true "$( ((interrupted > 0)) && echo true)"
    # The server may still be at work for the last one, and these two race each other as well.
    xmlb load --quiet "$1" "${@:3}" &
    xmlb load --quiet "$1" "${@:3}"
    wait $!
    expect 'and has each document once' "$2|$2" "$(state "$1")"
}
sql 'CREATE TABLE keyed (name text PRIMARY KEY, doc xmlb)' 'CREATE TABLE plain (name text, doc xmlb)' \
    'CREATE TABLE records (LIKE keyed INCLUDING ALL)'
survives_kills keyed $((count / 2)) in
survives_kills plain $((count / 2)) in
survives_kills records "$count" dump.xml.gz --split /dump/r --jobs 3

for table in keyed plain; do
    sql "TRUNCATE $table"
    xmlb load --quiet "$table" in &
    xmlb load --quiet "$table" in
    wait $!
    expect "two runs at once into $table" "$((count / 2))|$((count / 2))" "$(state "$table")"
done

# Usage: stopped_by WHAT STATEMENT MESSAGE. The statement runs on the server when a row of the second batch arrives.
stopped_by() {
    sql 'TRUNCATE records' "CREATE FUNCTION stop() RETURNS trigger LANGUAGE plpgsql AS \$\$ BEGIN $2; RETURN NEW; END \$\$" \
        "CREATE TRIGGER stop BEFORE INSERT ON records FOR ROW WHEN (NEW.doc @@ '/r[@n = 5000]') EXECUTE FUNCTION stop()"
    says "$1" 2 "Loaded 4,096 documents into records.
error: dump.xml.gz, record 4097 and 4,095 more documents: $3" load records dump.xml.gz --split /dump/r
    expect 'leaves whole batches' '4096|4096' "$(state records)"
    sql 'SET client_min_messages = warning' 'DROP FUNCTION stop CASCADE'
}
stopped_by 'a lost connection' 'PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(10)' ''
stopped_by 'a full disk' "RAISE disk_full USING MESSAGE = 'No space left on device'" 'No space left on device'
says 'and the rest follows' 0 'Loaded 35,904 documents into records, 4,096 already there.' \
    load records dump.xml.gz --split /dump/r

xmlb load --quiet big dump.xml.gz --store &
until [[ $(sql "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND query ~ '^SELECT xmlstore.load_lo'") == 1 ]] ||
    ! kill -0 $!; do :; done 2>/dev/null
{ kill -KILL $! && wait $!; } 2>/dev/null || true
xmlb load --quiet big dump.xml.gz --store
expect 'the node store has a document once' "$count|1|0" "$(sql "SELECT xpath_value('count(//r)', 'big'),
    (SELECT count(*) FROM xmlstore.documents), (SELECT count(*) FROM pg_largeobject_metadata)")"
