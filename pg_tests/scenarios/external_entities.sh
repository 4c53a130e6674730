#!/usr/bin/env bash
# No reader opens what a DOCTYPE points to, though the server could read it.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

printf fetched >"$scratch/text"
printf '<!ATTLIST a by CDATA "fetched">' >"$scratch/declarations"
file=$scratch/document.xml
touch "$file"
chmod -R a+rX "$scratch"
expect 'the server could read them' fetched "$(sql "SELECT pg_read_file('$scratch/text')")"

readers=(
    "SELECT pg_read_file('$file')::xmlb -> '/a'"
    "SELECT xmlb_parse(pg_read_binary_file('$file')) -> '/a'"
    "SELECT xmlb_split_file('$file', '/a')"
    "BEGIN; SELECT FROM xmlstore.load_file('a', '$file'); SELECT xmlstore.document('a') -> '/a'"
)

# Usage: each_reader_gives WHAT EXPECTED DOCUMENT
each_reader_gives() {
    local reader answers=()
    echo "$3" >"$file"
    for reader in "${readers[@]}"; do
        answers+=("$(sql "$reader" 2>&1 | sed -n 's/^ERROR.*\(never fetched\).*/\1/p; /^<a/p' || true)")
    done
    expect "$1" "$2 $2 $2 $2" "${answers[*]}"
}

for place in "$scratch" "file://$scratch"; do
    each_reader_gives "an entity in $place" 'never fetched' "<!DOCTYPE a [<!ENTITY e SYSTEM '$place/text'>]><a>&e;</a>"
    each_reader_gives "a parameter entity in $place" '<a/>' \
        "<!DOCTYPE a [<!ENTITY % p SYSTEM '$place/declarations'>%p;]><a/>"
    each_reader_gives "an external subset in $place" '<a/>' "<!DOCTYPE a SYSTEM '$place/declarations'><a/>"
done
