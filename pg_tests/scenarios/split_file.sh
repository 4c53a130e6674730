#!/usr/bin/env bash
# A file larger than the memory allowed is split in flat memory, shows its progress and can be cancelled.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

records=600000
file=$scratch/dump.xml
{
    echo '<dump>'
    seq -f "<record id=\"%.0f\"><title>$(printf '%0100d' 0)</title></record>" "$records"
    echo '</dump>'
} >"$file"
chmod a+rX "$scratch" "$file"
split="xmlb_split_file('$file', '/dump/*')"

expect 'every record arrives' "$records|$((records * (records + 1) / 2))" \
    "$(sql "SELECT count(*), sum(xmlb_int(doc, '/record/@id')) FROM $split AS doc")"

if has_proc 'measuring memory'; then
    peak="substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)')::int"
    expect 'the backend stays under 50 MB' t "$(sql "SELECT count(*) FROM $split" "SELECT $peak < 50000" | tail -n 1)"

    # The object's pages pass through shared buffers, which count towards the peak.
    shared="substring(pg_read_file('/proc/self/status') FROM 'RssShmem:\s*(\d+)')::int"
    object=$(sql "SELECT lo_import('$file')")
    expect 'and so it does for a large object' "$records t" \
        "$(sql "SELECT count(*) FROM xmlb_split($object, '/dump/*')" "SELECT $peak - $shared < 50000" | xargs)"
fi

sql '\set VERBOSITY sqlstate' "SELECT count(*) FROM generate_series(1, 100) n,
    xmlb_split_file('$file' || left('', n), '/dump/*')" >"$scratch/cancelled" 2>&1 &
seen=
for _ in {1..200}; do
    seen=$(sql "SELECT command, type, bytes_total, pg_cancel_backend(pid) FROM pg_stat_progress_copy
        WHERE datname = current_database() AND bytes_processed > 0 AND tuples_processed > 0")
    [[ -z $seen ]] || break
    sleep 0.05
done
# It fails, being cancelled, and its error is checked below.
wait $! || true
expect 'progress is shown' "COPY FROM|FILE|$(($(wc -c <"$file")))|t" "$seen"
expect 'a cancel stops it' 'ERROR:  57014' "$(<"$scratch/cancelled")"
