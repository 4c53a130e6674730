# shellcheck shell=bash
# Runs the examples of a page of the manual. Source database.sh first.
#
# A ```sh block goes to bash, and one fenced as sql, as psql or with no language to psql. It must succeed. A ```text
# block straight after it is what it prints, notices and errors included and command tags left out; a block with no
# such result must print nothing. The current folder is $scratch/files, which also stands for /srv.
: "${scratch:?}"
exceptions=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../scenarios/docs_not_run.txt")

# Writes each example of a page to LINE.sql or LINE.sh in a folder, and its result to LINE.out.
# Prints the name of each other block, which is its page, language and first line.
split_page() {
    awk -v folder="$2" -v files="$scratch/files" '
        function start_block() {
            name = FILENAME " | " language " | " $0
            file = ""
            if (language == "text" && example) {
                file = example ".out"
                example = ""
            } else if (language ~ /^(sql|psql|sh|)$/ && !(name in excepted)) {
                example = sprintf("%s/%05d", folder, FNR - 1)
                file = example (language == "sh" ? ".sh" : ".sql")
            } else {
                print name
                example = ""
            }
        }
        NR == FNR { excepted[$0]; next }
        fence && $0 ~ "^[ >]*" fence "$" { fence = ""; if (file) close(file); next }
        fence {
            if (lines++ == 0) start_block()
            gsub("/srv/", files "/")
            if (file) print > file
            next
        }
        match($0, /^[ >]*(```+|~~~+)/) {
            language = substr($0, RLENGTH + 1)
            fence = substr($0, 1, RLENGTH)
            gsub(/[ >]/, "", fence)
            lines = 0
            next
        }
        /^(    |\t)/ && after_blank { print FILENAME " | indented | " $0 }
        { after_blank = !NF }
        NF { example = "" }
        END { if (fence) print FILENAME " | " language " | a block that is not closed" }
    ' "$exceptions" "$1"
}

# One connection for the page, so that settings and temporary tables last. A marker starts each example's output.
run_examples() {
    local example
    for example in "$@"; do
        printf '\\echo @example %s\n' "${example%.*}.actual"
        case $example in
        *.sql) printf '\\i %s\n' "$example" ;;
        *.sh) printf '\\! bash -euo pipefail %s </dev/null || echo "exit status $?"\n' "$example" ;;
        esac
    done | env --chdir "$scratch/files" psql --no-psqlrc --quiet 2>&1 |
        awk '/^@example / { close(file); file = substr($0, 10); printf "" > file; next } { print > file }'
}

# Editors strip trailing blanks, psql prefixes a message with its place in the script, and here nothing needs updating.
tidy() {
    sed -E 's/^psql:[^ ]+ //; s/ +$//; /^$/d; /^NOTICE: +version .* is already installed$/d' "$1" 2>&1
}

# Usage: check_page PAGE, which runs it in a fresh database that has the extension, and sets $failed if an example
# fails. The blocks that are not run are added to $scratch/not_run.
check_page() {
    local folder examples example
    folder=$(mktemp -d -p "$scratch")
    split_page "$1" "$folder" >>"$scratch/not_run"
    mapfile -t examples < <(find "$folder" -type f -name '*.s*' | sort)
    ((${#examples[@]} > 0)) || return 0

    dropdb "$PGDATABASE"
    createdb "$PGDATABASE"
    grep -qi '^CREATE EXTENSION .*xmlb' "${examples[@]}" || sql 'CREATE EXTENSION xmlb'

    run_examples "${examples[@]}"
    if grep -q 'unsupported XML feature' "$folder"/*.actual; then
        has_libxml "$1" || return 0
    fi

    for example in "${examples[@]%.*}"; do
        touch "$example.out"
        # The program exits with 1 after the errors that the result shows.
        ! grep -q '^error: ' "$example.out" || echo 'exit status 1' >>"$example.out"
        if ! diff -u <(tidy "$example.out") <(tidy "$example.actual") >"$scratch/diff"; then
            echo "FAILED: the example at $1:$((10#${example##*/}))" >&2
            tail -n +3 "$scratch/diff" >&2
            # shellcheck disable=SC2034 # The caller reads it.
            failed=1
        fi
    done
    echo "ran ${#examples[@]} examples of $1"
}
