#!/usr/bin/env bash
# Each relative link in the project's Markdown pages leads to a file, and to a heading there if it names one.
# The README links to every page of the manual.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
cd "$(dirname "$0")/../.."
shopt -s globstar nullglob

# Prints a page without its fenced blocks.
prose() {
    awk '/^ *```/ { fenced = !fenced; next } !fenced' "$1"
}

# Prints the anchors that GitHub gives to a page's headings. A repeated heading gets a number.
anchors() {
    prose "$1" | LC_ALL=C sed -nE '/^#+ / { s/^#+ //; s/[^[:alnum:] _-]//g; s/ /-/g; p }' |
        awk '{ anchor = tolower($0); repeats = seen[anchor]++; print anchor (repeats ? "-" repeats : "") }'
}

# Prints the targets of a page's links and images, other than URLs. Code can look like a link, so it is removed first.
targets() {
    prose "$1" | sed -E 's/\x60[^\x60]*\x60//g' | { grep -oP '\]\(\K(?![a-z]+:)[^)]+' || true; } | sort -u
}

broken_links() {
    local target file
    while read -r target; do
        file=$(dirname "$1")/${target%%#*}
        [[ $target != '#'* ]] || file=$1
        if [[ ! -e $file ]]; then
            echo "$1: $target: no such file"
        elif [[ $target == *'#'* ]] && ! grep -qxF -- "${target#*#}" <(anchors "$file"); then
            echo "$1: $target: no such heading"
        fi
    done < <(targets "$1")
}

printf '%s\n' '# A b?' '[good](#a-b) [bad](#a-c) [gone](gone.md)' >"$scratch/sample.md"
expect 'a missing heading and a missing file are seen' 2 "$(broken_links "$scratch/sample.md" | wc -l)"

expect_nothing 'the README links to every page' \
    comm -23 <(printf '%s\n' docs/**/*.md | sort) <(targets README.md | sed 's/#.*//' | sort -u)
for page in ./*.md {crates,demo,docs,examples,pg_tests,pgbench,sql}/**/*.md; do
    expect_nothing "the links of $page resolve" broken_links "$page"
done
