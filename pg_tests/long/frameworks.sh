#!/usr/bin/env bash
# Empties every table as docs/frameworks.md says, and runs the Python program of docs/loading.md.
# Each framework's recipe has a test of its own.
# shellcheck source=pg_tests/long/frameworks/recipe.sh
source "$(dirname "$0")/frameworks/recipe.sh"

truncate_all() {
    sql "TRUNCATE $(tables | tr ' ' ,) RESTART IDENTITY CASCADE" 2>&1
}
sql 'CREATE EXTENSION xmlb' 'CREATE TABLE orders (doc xmlb)'
expect_nothing 'every table can be emptied while there is no dictionary' truncate_all
sql "INSERT INTO orders VALUES ('<order/>')"
train_dictionary
expect 'but not afterwards' 1 "$(truncate_all | grep -c 'cannot change or remove')"
emptying=$(block_under 'Emptying every table' sql "$project/docs/frameworks.md")
expect 'the recipe empties the others' 0 "$(sql "$emptying" 'SELECT count(*) FROM orders')"
expect_nothing 'even if there are none' sql 'DROP TABLE orders' "$emptying"

install_python
cp "$project/pg_tests/scenarios/docs_files/order.xml" .
block python "$project/docs/loading.md" >load.py
check_python
sql "$(block sql "$project/docs/loading.md")"
python load.py
expect 'psycopg loads a file' "order.xml|$(<order.xml)" "$(sql 'TABLE files')"
