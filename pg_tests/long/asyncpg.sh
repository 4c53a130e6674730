#!/usr/bin/env bash
# Follows docs/asyncpg.md with asyncpg, and shows that a bulk copy needs its codec.
# shellcheck source=pg_tests/long/frameworks/recipe.sh
source "$(dirname "$0")/frameworks/recipe.sh"

use_recipe asyncpg
install_python
write_files
check_python

run_commands 'The column'
expect_schema 'the script makes the column and the index'
relations() {
    sql "SELECT oid, relname FROM pg_class WHERE relnamespace = 'public'::regnamespace ORDER BY oid"
}
before=$(relations)
run_commands 'The column'
expect 'a second run changes nothing' "$before" "$(relations)"

expect_searches python orders.py
expect 'each of the two runs has copied its records' 200 \
    "$(sql "SELECT count(*) FROM orders WHERE doc ->> '/order/to' LIKE 'customer %'")"
expect_generic_plan python orders.py

expect 'a query needs no codec' '<a>ü</a>' "$(python declared.py insert)"
expect_message 'a bulk copy does' 'no binary format encoder for type xmlb' python declared.py copy
expect 'with it, a declared encoding does no harm to a copy' '<a>ü</a>' "$(python declared.py copy codec)"
expect 'or to a query' '<a>ü</a>' "$(python declared.py insert codec)"
sed -i s/utf-8-sig/utf-8/ xmlb_codec.py
expect 'but it does without the byte order mark' '<a>Ã¼</a>' "$(python declared.py copy codec)"
