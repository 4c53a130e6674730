#!/usr/bin/env bash
# Follows docs/drizzle.md with the real tools, and shows that drizzle-kit needs its filter.
# shellcheck source=pg_tests/long/frameworks/recipe.sh
source "$(dirname "$0")/frameworks/recipe.sh"
export DATABASE_URL=postgresql://

use_recipe drizzle
npm install --silent --no-audit --no-fund
PATH=$PWD/node_modules/.bin:$PATH
write_files
tsc --noEmit --strict --skipLibCheck --module nodenext --target es2022 --types node ./*.ts
grep -v tablesFilter drizzle.config.ts >unfiltered.config.ts

quietly run_commands 'The migrations'
expect_schema 'the migrations make the column and the index'
expect_message 'a second generate finds no change' 'No schema changes' drizzle-kit generate
expect_message 'nor does push' 'No changes detected' drizzle-kit push
expect_refusal 'push needs its filter' drizzle-kit push --config unfiltered.config.ts

expect_searches tsx orders.ts
expect_generic_plan tsx orders.ts

train_dictionary
sql 'ALTER TABLE orders ALTER doc TYPE xmlb(1)'
expect_message 'push leaves a column with a dictionary alone' 'No changes detected' drizzle-kit push

sql 'DROP TABLE orders'
sed -i 's/"xmlb"/"xmlb(1)"/' schema.ts
expect_message 'but cannot write one' 'type "xmlb(1)" does not exist' drizzle-kit push
write_files
quietly drizzle-kit push
expect_schema 'push makes the column and the index'
expect_message 'and then finds no change' 'No changes detected' drizzle-kit push

sed -i 's/"xmlb"/"text"/' schema.ts
quietly drizzle-kit generate --name to_text
write_files
quietly drizzle-kit generate --name from_text
expect_message 'a change from text names a wrong schema' '"undefined"."xmlb"' cat drizzle/*_from_text.sql
sql 'DROP INDEX orders_doc' 'ALTER TABLE orders ALTER doc TYPE text'
sed 's/"undefined"[.]//' drizzle/*_from_text.sql | sql
expect 'and works without it' xmlb "$(column_type)"

use_own_schema
export PGOPTIONS=$on_path
quietly drizzle-kit push --config unfiltered.config.ts
expect_schema 'with the extension in its own schema, push needs no filter'
expect_message 'and then finds no change' 'No changes detected' drizzle-kit push --config unfiltered.config.ts
