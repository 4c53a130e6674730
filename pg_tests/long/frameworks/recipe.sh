# shellcheck shell=bash
# Shared by the tests of the frameworks' recipes. Each runs in a temporary folder, as the owner of an empty database.
long=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
project=${long%/*/*}
# shellcheck source=pg_tests/lib/database.sh
source "$project/pg_tests/lib/database.sh"
# shellcheck source=pg_tests/lib/markdown.sh
source "$project/pg_tests/lib/markdown.sh"

admin=$PGUSER owner=xmlb_owner_$$
createuser "$owner"
trap 'cd /; export PGUSER=$admin; clean_up; dropuser "$owner"' EXIT
export PGUSER=$owner LC_ALL=C.UTF-8
mkdir "$scratch/app"
cd "$scratch/app" || exit
"$project/scripts/setup" clients

empty_database() {
    PGUSER=$admin dropdb "$PGDATABASE"
    PGUSER=$admin createdb --owner "$owner" "$PGDATABASE"
}
empty_database

# Usage: use_recipe NAME, which sets $page to that page of the manual, and copies the test's own files.
use_recipe() {
    page=$project/docs/$1.md
    cp -R "$long/frameworks/$1/." .
}

# Installs what the clients' test does, and the recipe's own requirements if it has any.
install_python() {
    local file requirements=()
    for file in "$long/clients/requirements.txt" requirements.txt; do
        [[ ! -f $file ]] || requirements+=(--requirement "$file")
    done
    python3 -m venv "$scratch/venv"
    PATH=$scratch/venv/bin:$PATH
    pip install --quiet --disable-pip-version-check "${requirements[@]}"
}

check_python() {
    ruff check --quiet .
    ruff format --quiet --diff .
    mypy --strict --explicit-package-bases .
}

# Writes each block of the page that starts with a file's name, as a comment, to that file.
write_files() {
    awk '
        /^```/ { fenced = !fenced; first = fenced; file = ""; next }
        first && /^(#|\/\/) [a-z0-9_.\/]+$/ { file = $2; system("mkdir -p $(dirname " file ")") }
        { first = 0 }
        file { print > file }
    ' "$page"
}

# Usage: run_commands HEADING, which runs the first shell block under it.
run_commands() {
    local commands
    commands=$(block_under "$1" sh "$page")
    bash -euo pipefail -c "${commands:?no commands under $1}"
}

# Runs a command, and shows its output only if it fails.
quietly() {
    "$@" >"$scratch/output" 2>&1 </dev/null || { cat "$scratch/output" >&2; return 1; }
}

# Usage: expect_message WHAT TEXT COMMAND... It ignores the exit status, which for drizzle-kit is 0 after an error too.
expect_message() {
    "${@:3}" >"$scratch/output" 2>&1 </dev/null || true
    expect "$1" "$2" "$(grep -oFm 1 -- "$2" "$scratch/output" || cat "$scratch/output")"
}

# Usage: expect_refusal WHAT COMMAND...
expect_refusal() {
    expect_message "$1" 'extension xmlb requires it' "${@:2}"
}

tables() {
    sql "SELECT coalesce(string_agg(tablename, ' ' ORDER BY tablename), 'none') FROM pg_tables WHERE schemaname = 'public'"
}

column_type() {
    sql "SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'orders'::regclass AND attname = 'doc'"
}

# Usage: expect_schema WHAT
expect_schema() {
    expect "$1" 'xmlb, CREATE INDEX orders_doc ON public.orders USING gin (doc)' \
        "$(column_type), $(sql "SELECT pg_get_indexdef('orders_doc'::regclass)")"
}

# Starts again with the extension in a schema of its own, which "PGOPTIONS=$on_path" puts on the search path.
export on_path='-c search_path=public,extensions'
use_own_schema() {
    empty_database
    sql "$(block_under 'A schema of its own' sql "$project/docs/frameworks.md")" 'DROP TABLE orders' >/dev/null
}

train_dictionary() {
    sql "SELECT FROM xmlb_train(1, 'SELECT ''<order/>''::xmlb')"
}

# Usage: set_for_owner SETTING=VALUE..., which holds until the database is emptied. Not every driver reads PGOPTIONS.
set_for_owner() {
    PGUSER=$admin sql "${@/#/ALTER ROLE $owner IN DATABASE $PGDATABASE SET }"
}

# Usage: with_plans COMMAND... It also leaves in $scratch/plans the plans that the server ran for the command.
with_plans() {
    local start
    start=$(wc -c <"$PGDATA/server.log")
    "$@"
    tail -c "+$((start + 1))" "$PGDATA/server.log" >"$scratch/plans"
}

# Usage: expect_index WHAT PATTERN. The table was never scanned. The index was searched once, with a condition that
# matches the pattern, and gave just one row to check.
expect_index() {
    local scans
    scans=$(grep -A 1 -E 'Seq Scan on orders|Index Scan on orders_doc' "$scratch/plans" || echo 'no scan of orders')
    if [[ $(wc -l <<<"$scans") == 2 && $scans =~ 'actual rows=1'[.\ ].*'Index Cond: '.*$2 ]]; then
        scans='the index'
    fi
    expect "$1" 'the index' "$scans"
}

# Pasted into a path or into SQL, with either kind of quotes, this name finds other rows, none, or an error.
awkward_name="%s \$name \\ ' or '1'='1\" or \"1\"=\"1"

# Usage: expect_awkward_name WHAT PATTERN COMMAND..., where the command takes a name to search for.
expect_awkward_name() {
    expect "$1: the rows" "7.00 <order><to>$awkward_name</to><total>7.00</total></order>" \
        "$(with_plans "${@:3}" "$awkward_name")"
    expect_index "$1: the plan" "$2"
}

# Usage: expect_searches COMMAND... The page's program must print what the page says, among enough rows for the planner
# to prefer an index. Then the command, which is that program without its argument, searches for an awkward name.
expect_searches() {
    local printed
    printed=$(block_under 'Insert and search' text "$page")
    sql "INSERT INTO orders (doc)
         SELECT format('<order><to>c%s</to><total>%s</total></order>', n, n) FROM generate_series(1, 5000) n" \
        "INSERT INTO orders (doc) VALUES (\$\$<order><to>$awkward_name</to><total>7.00</total></order>\$\$)" \
        'VACUUM ANALYZE orders'
    set_for_owner session_preload_libraries=auto_explain auto_explain.{log_min_duration=0,log_analyze=on,log_timing=off}

    expect "the page's search: the rows" "$printed" "$(with_plans run_commands 'Insert and search')"
    expect_index "the page's search: the plan" Müller
    expect_awkward_name 'an awkward name' "''1''=''1" "$@"
}

# Usage: expect_generic_plan COMMAND... A prepared statement ends up with such a plan, which does not know the name.
expect_generic_plan() {
    set_for_owner plan_cache_mode=force_generic_plan
    expect_awkward_name 'a generic plan' '[$][0-9]' "$@"
    set_for_owner plan_cache_mode=auto
}
