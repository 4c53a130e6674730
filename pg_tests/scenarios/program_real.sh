#!/usr/bin/env bash
# Real files come back from xmlb load and xmlb export with the same content, as xmllint sees it.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/markdown.sh
source "$(dirname "$0")/../lib/markdown.sh"
project=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=pg_tests/lib/program.sh
source "$(dirname "$0")/../lib/program.sh"

has_data collections || exit 0
collections=$data
has_data real || exit 0
cp -R "$data" real
cp "$collections"/*.tar.xz .
chmod -R u+w .
for archive in *.tar.xz; do
    mkdir "${archive%.xz}"
    tar --extract --file "$archive" --directory "${archive%.xz}"
done

says 'all are loaded' 0 'Loaded 828 documents into docs.
Passed over real/dblp.dtd, which is hidden or not XML.' load docs real ./*.tar.xz --jobs 2
expect 'and written' '0 Wrote 828 files to out.' "$(run export 'TABLE docs' out)"

# xmllint is given what xmlb knows by itself: the HTML entities. It also needs the faulty marks taken off.
mkdir dtds
python3 -c 'import html.entities as e; print(*(f"<!ENTITY {n} \"&#{c};\">" for n, c in e.name2codepoint.items() if c > 127))' >dtds/html.dtd
sed -i 's|SYSTEM "dblp.dtd"|SYSTEM "html.dtd"|' real/dblp.xml
perl -0pi -e 's|(<!DOCTYPE html) PUBLIC[^>]*|$1 SYSTEM "html.dtd"|' real/xhtml-*.xml
perl -0pi -e 's/^[^<]+//' real/malformed/*
canonical() {
    xmllint --nonet --nocatalogs --nowarning --path "$scratch/dtds" --c14n "$1" 2>/dev/null
}
compared=0
while read -r file; do
    if ! canonical "$file" >original || ! canonical "out/$file" | cmp --silent original -; then
        echo "$file"
    fi
    compared=$((compared + 1))
done < <(find real ./*.tar -name '*.xml') >different
expect 'all are compared' 828 "$compared"
expect_nothing 'and none differs' cat different

# The README's example, on the invoice that OASIS publishes with UBL.
xmlb load --quiet invoices real/ubl-invoice.xml
expect "the README's query" $'TOSL108|2009-12-15|Labtop computer|1273\n5' \
    "$(block sql "$project/README.md" | sql | sed -n '1p; $=')"
