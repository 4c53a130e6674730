#!/usr/bin/env bash
# Big and awkward documents go in and out of the store in flat memory, and a load can be watched and cancelled.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

chmod a+rX "$scratch"
# Usage: round_trip NAME PATH ANSWER, with the root's content on standard input.
round_trip() {
    local file=$scratch/$1.xml peak=0
    { printf '<r>' && cat && printf '</r>'; } >"$file"
    chmod a+r "$file"
    if has_proc "measuring the memory for $1"; then
        # Shared buffers count towards the peak once they have been touched.
        peak="(SELECT substring(s FROM 'VmHWM:\s*(\d+)')::int - substring(s FROM 'RssShmem:\s*(\d+)')::int
            - substring(s FROM 'RssFile:\s*(\d+)')::int FROM pg_read_file('/proc/self/status') s)"
    fi
    expect "$1 loads in under 64 MB" t "$(sql "SELECT xmlstore.load_file('$1', '$file')" "SELECT $peak < 64000" | tail -n 1)"
    expect "$1 is exported in under 64 MB" t \
        "$(sql "SELECT xmlstore.export_lo('$1') AS id INTO TEMP object" "SELECT $peak < 64000" \
            "SELECT lo_export(id, '$PGDATA/exported') FROM object" | head -n 1)"
    cmp "$file" "$PGDATA/exported"
    rm "$PGDATA/exported"
    expect "$1 answers $2" "$3" "$(sql "SELECT xpath_value('$2', '$1')")"
}

seq -f '<a>%.0f</a>' 1000000 | round_trip siblings '/r/a[last()]/preceding-sibling::a[999998]' 2
seq -f '<e%.0f/>' 100000 | round_trip paths 'count(/r/*[following-sibling::*[1]][not(*)])' 99999
seq 12000000 | round_trip text 'string-length(/r)' "$(seq 12000000 | wc -c)"

expect 'many small documents' '3000|3000' "$(sql "SELECT count(xmlstore.load('small ' || n, format('<s n=\"%s\"/>', n)::xmlb))
    FROM generate_series(1, 3000) n" "SELECT count(*) FROM xpath_eval('/s/@n')" | paste -sd '|')"

head -c 9000000 "$scratch/siblings.xml" >"$scratch/broken.xml"
chmod a+r "$scratch/broken.xml"
expect 'a broken file is refused' 'ERROR:  2200M' \
    "$(sql '\set VERBOSITY sqlstate' "SELECT xmlstore.load_file('broken', '$scratch/broken.xml')" 2>&1)"

sql '\set VERBOSITY sqlstate' "SELECT xmlstore.load_file('copy ' || n, '$scratch/siblings.xml') FROM generate_series(1, 100) n" \
    >"$scratch/cancelled" 2>&1 &
seen=
for _ in {1..200}; do
    seen=$(sql "SELECT type, pg_cancel_backend(pid) FROM pg_stat_progress_copy
        WHERE datname = current_database() AND bytes_processed BETWEEN 1000000 AND bytes_total")
    [[ -z $seen ]] || break
    sleep 0.05
done
# It fails, being cancelled, and its error is checked below.
wait $! || true
expect 'progress is shown, and a cancel stops the load' 'FILE|t ERROR:  57014' "$seen $(<"$scratch/cancelled")"
expect 'failed loads leave nothing' '3003|3003' \
    "$(sql 'SELECT count(*), (SELECT count(DISTINCT document) FROM xmlstore.stored_pages) FROM xmlstore.documents')"
