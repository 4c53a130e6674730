# shellcheck shell=bash
# For the scenarios of the program xmlb, which run in their scratch folder. Source database.sh or servers.sh first.
cd "${scratch:?}" || exit

# Usage: run ARGUMENT..., which prints the program's exit status, and then all that it wrote.
run() {
    local status=0 output
    output=$(xmlb "$@" 2>&1) || status=$?
    echo "$status $output"
}

# Usage: says WHAT STATUS WORDS ARGUMENT... The program must exit with the status, and print the words.
says() {
    local outcome
    outcome=$(run "${@:4}")
    [[ $outcome != "$2 "*"$3"* ]] || outcome="$2 $3"
    expect "$1" "$2 $3" "$outcome"
}

# Usage: put FILE TEXT, where the text can have backslash escapes.
put() {
    mkdir -p -- "$(dirname -- "$1")"
    printf %b "$2" >"$1"
}

# Usage: rows TABLE, which prints them on one line.
rows() {
    sql "SELECT coalesce(string_agg(name || '=' || doc::text, ' ' ORDER BY name), 'none') FROM $1"
}
