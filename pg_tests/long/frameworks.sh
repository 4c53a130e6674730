#!/usr/bin/env bash
# Runs the recipes of docs/frameworks.md with the real tools, and shows that each tool needs its recipe.
# The Python program of docs/loading.md runs here too. The tools go in a temporary folder.
project=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=pg_tests/lib/database.sh
source "$project/pg_tests/lib/database.sh"
# shellcheck source=pg_tests/lib/markdown.sh
source "$project/pg_tests/lib/markdown.sh"
page=$project/docs/frameworks.md fixtures=$project/pg_tests/long/frameworks

admin=$PGUSER owner=xmlb_owner_$$
createuser "$owner"
trap 'cd /; export PGUSER=$admin; clean_up; dropuser "$owner"' EXIT
export PGUSER=$owner DATABASE_URL=postgresql://

"$project/scripts/setup" clients
cd "$scratch"
python3 -m venv venv
PATH=$scratch/venv/bin:$scratch/node_modules/.bin:$PATH
pip install --quiet --disable-pip-version-check --requirement "$fixtures/requirements.txt"
cp "$fixtures"/*.{js,json} .
npm install --silent --no-audit --no-fund

alembic init migrations >/dev/null
cp "$fixtures"/*.py "$project/pg_tests/scenarios/docs_files/order.xml" .
block_under Alembic python "$page" >alembic_recipe.py
block_under SQLAlchemy python "$page" >sqlalchemy_recipe.py
block python "$project/docs/loading.md" >load.py
ruff check --quiet ./*.py
ruff format --quiet --diff ./*.py
mypy --strict ./*.py
mv env.py migrations
block_under Drizzle js "$page" >drizzle.config.js
grep -v tablesFilter drizzle.config.js >plain.config.js

# Usage: fresh_database STATEMENT...
fresh_database() {
    PGUSER=$admin dropdb "$PGDATABASE"
    PGUSER=$admin createdb --owner "$owner" "$PGDATABASE"
    sql "$@"
}

tables() {
    sql "SELECT coalesce(string_agg(tablename, ' ' ORDER BY tablename), 'none') FROM pg_tables WHERE schemaname = 'public'"
}

# Usage: expect_refusal WHAT COMMAND... drizzle-kit exits with 0 even then.
expect_refusal() {
    "${@:2}" >output 2>&1 </dev/null || true
    expect "$1" 'extension xmlb requires it' "$(grep -om 1 'extension xmlb requires it' output || cat output)"
}

# Usage: expect_tables WHAT TABLES COMMAND...
expect_tables() {
    "${@:3}" >output 2>&1 </dev/null || echo "error: exit status $?" >>output
    expect "$1" "$2" "$(if grep -qi error output; then cat output; else tables || echo 'no answer'; fi)"
}

migrate() {
    rm -f migrations/versions/*.py
    alembic "$@" revision --autogenerate && alembic "$@" upgrade head && alembic "$@" check
}

# The tools' schema has a table of customers, and no orders.
in_public=('CREATE EXTENSION xmlb' 'CREATE TABLE orders (doc xmlb)')
in_own_schema=$(block_under 'A schema of its own' sql "$page")
on_path='-c search_path=public,extensions'

fresh_database "${in_public[@]}"
expect_refusal 'Alembic alone' migrate
expect_tables 'Alembic with its recipe' '_xmlb_dictionaries alembic_version customers' migrate -x recipe=yes
fresh_database "${in_public[@]}"
expect_tables 'also on all schemas' '_xmlb_dictionaries alembic_version customers' migrate -x recipe=yes -x schemas=yes
fresh_database "$in_own_schema"
PGOPTIONS=$on_path expect_refusal 'Alembic, with the schema on the path' migrate
expect_tables 'and off it' 'alembic_version customers' migrate
fresh_database "$in_own_schema"
PGOPTIONS=$on_path expect_tables 'and on it, with the recipe' 'alembic_version customers' migrate -x recipe=yes

fresh_database "${in_public[@]}"
expect_refusal 'SQLAlchemy alone' python drop.py
expect_tables 'SQLAlchemy with its recipe' _xmlb_dictionaries python drop.py recipe
fresh_database "$in_own_schema"
expect_tables 'SQLAlchemy, with the schema off the path' none python drop.py
fresh_database "$in_own_schema"
PGOPTIONS=$on_path expect_tables 'and on it, with the recipe' none python drop.py recipe

# With a table to drop and one to create, drizzle-kit would ask whether that is a renaming.
fresh_database 'CREATE EXTENSION xmlb' 'CREATE TABLE customers (id integer PRIMARY KEY)'
expect_refusal 'drizzle-kit alone' drizzle-kit push --config plain.config.js
sql 'DROP TABLE customers'
expect_tables 'drizzle-kit with its recipe' '_xmlb_dictionaries customers' drizzle-kit push
fresh_database "$in_own_schema" 'DROP TABLE orders'
PGOPTIONS=$on_path expect_tables 'drizzle-kit, with the schema on the path' customers \
    drizzle-kit push --config plain.config.js

truncate_all() {
    sql "TRUNCATE $(tables | tr ' ' ,) RESTART IDENTITY CASCADE" 2>&1
}
fresh_database "${in_public[@]}"
expect_nothing 'every table can be emptied while there is no dictionary' truncate_all
sql "INSERT INTO orders VALUES ('<order/>')" "SELECT FROM xmlb_train(1, 'TABLE orders')"
expect 'but not afterwards' 1 "$(truncate_all | grep -c 'cannot change or remove')"
emptying=$(block_under 'Emptying every table' sql "$page")
expect 'the recipe empties the others' 0 "$(sql "$emptying" 'SELECT count(*) FROM orders')"
expect_nothing 'even if there are none' sql 'DROP TABLE orders' "$emptying"

sql "$(block sql "$project/docs/loading.md")"
python load.py
expect 'psycopg loads a file' "order.xml|$(<order.xml)" "$(sql 'TABLE files')"
