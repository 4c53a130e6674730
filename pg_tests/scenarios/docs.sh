#!/usr/bin/env bash
# Runs the SQL examples of the README and the manual, each page in a fresh database that has the extension.
# A ```sql block must succeed. A ```text block straight after it is what psql prints for it, notices and errors
# included and command tags left out; a block with no such result must print no rows.
# shellcheck source=pg_tests/scenarios/lib.sh
source "$(dirname "$0")/lib.sh"
cd "$(dirname "$0")/../.."

# Writes each example of a page to LINE.sql in a folder, and its result to LINE.out.
split_page() {
    awk -v folder="$2" '
        fenced && /^```$/ { fenced = 0; if (file) close(file); next }
        fenced { if (file) print > file; next }
        /^```/ {
            fenced = 1
            file = $0 == "```text" && example ? example ".out" : ""
            example = $0 == "```sql" ? sprintf("%s/%05d", folder, NR) : ""
            if (example) file = example ".sql"
            next
        }
        NF { example = "" }
    ' "$1"
}

# Editors strip trailing blanks, and psql prefixes a message with its place in the script.
tidy() {
    sed -E 's/^psql:[^ ]+ //; s/ +$//; /^$/d' "$1"
}

failed=0
for page in README.md docs/*.md; do
    folder=$scratch/${page//\//-}
    mkdir "$folder"
    split_page "$page" "$folder"
    examples=("$folder"/*.sql)
    [[ -f ${examples[0]} ]] || continue

    dropdb "$PGDATABASE"
    createdb "$PGDATABASE"
    grep -qi '^CREATE EXTENSION .*xmlb' "${examples[@]}" || sql 'CREATE EXTENSION xmlb'

    # One connection for the page, so that settings and temporary tables last. A marker starts each example's output.
    for example in "${examples[@]}"; do
        printf '\\echo @example %s\n\\i %s\n' "${example%.sql}.actual" "$example"
    done | psql --no-psqlrc --quiet 2>&1 |
        awk '/^@example / { close(file); file = substr($0, 10); printf "" > file; next } { print > file }'
    if grep -q 'unsupported XML feature' "$folder"/*.actual; then
        has_libxml "$page" || continue
    fi

    for example in "${examples[@]}"; do
        example=${example%.sql}
        touch "$example.out"
        if ! diff -u <(tidy "$example.out") <(tidy "$example.actual") >"$scratch/diff"; then
            echo "FAILED: the example at $page:$((10#${example##*/}))" >&2
            tail -n +3 "$scratch/diff" >&2
            failed=1
        fi
    done
    echo "ran ${#examples[@]} examples of $page"
done
exit "$failed"
