#!/usr/bin/env bash
# Compressed files stream, and one that unpacks past the limit is refused without being held in memory.
# shellcheck source=pg_tests/lib/capped.sh
source "$(dirname "$0")/../lib/capped.sh"

patience=60s
start_capped 500
chmod 755 "$scratch"

# Usage: archive NAME OPENING REPEATED CLOSING. gzip reads members end to end, so this unpacks to 1,100 MB of REPEATED.
archive() {
    awk -v text="$3" 'BEGIN { for (size = 0; size < 10 * 2^20; size += length(text)) printf "%s", text }' | gzip >"$scratch/member"
    {
        printf %s "$2" | gzip
        for _ in {1..110}; do cat "$scratch/member"; done
        printf %s "$4" | gzip
    } >"$scratch/$1"
    chmod 644 "$scratch/$1"
}
filler=$(printf '%01024d' 0)
archive text.gz '<r>' "$filler" '</r>'
archive records.gz '<r>' "<b>$filler</b>" '<a/></r>'
head -c 100000 "$scratch/records.gz" >"$scratch/truncated.gz"
chmod 644 "$scratch/truncated.gz"

gives 'too much for a value' 54000 "SELECT xmlb_parse(pg_read_binary_file('$scratch/text.gz'))"
expect 'and the cause is named' 'the unpacked gzip data would exceed 1 GB' \
    "$(outcome "$patience" "SELECT substring(xmlb_parse_error(pg_read_binary_file('$scratch/records.gz')) FROM '(?i)the unp.*GB')" | sed 's/^T/t/')"
gives 'a split takes any size' 1 "SELECT count(*) FROM xmlb_split_file('$scratch/records.gz', '/r/a')"
gives 'but no record that memory cannot hold' 53200 "SELECT count(*) FROM xmlb_split_file('$scratch/text.gz', '/r')"
gives 'a truncated archive fails a split' 2200M "SELECT count(*) FROM xmlb_split_file('$scratch/truncated.gz', '/r/a')"
gives 'and a load' 2200M "SELECT xmlstore.load_file('truncated', '$scratch/truncated.gz', mode => 'repair')"
gives 'which leaves nothing' 0 'SELECT count(*) FROM xmlstore.documents'
stops 'unpacking' "SELECT count(*) FROM generate_series(1, 100) n, xmlb_split_file('$scratch/records.gz', '/r/a' || n)"
