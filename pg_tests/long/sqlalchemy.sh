#!/usr/bin/env bash
# Follows docs/sqlalchemy.md with the real tools, and shows that they need its filters.
# shellcheck source=pg_tests/long/frameworks/recipe.sh
source "$(dirname "$0")/frameworks/recipe.sh"

use_recipe sqlalchemy
install_python
quietly alembic init migrations
write_files
check_python

# Usage: expect_no_change WHAT. A warning, such as one of an unknown type, fails too.
expect_no_change() {
    expect "$1" 'No new upgrade operations detected.' "$(alembic check 2>&1)"
}

# Usage: changed FILE SED_SCRIPT COMMAND..., which runs the command with that change to a file of the page.
changed() {
    local status=0
    sed -i "$2" "$1"
    "${@:3}" || status=$?
    write_files
    return "$status"
}

autogenerate_and_apply() {
    local status=0
    alembic revision --autogenerate --rev-id trial --message trial && alembic upgrade head || status=$?
    rm -f migrations/versions/trial_trial.py
    return "$status"
}
no_filter='/include_name=/d'

quietly run_commands 'The migrations'
expect_schema 'the migrations make the column and the index'
expect_no_change 'a second autogenerate finds no change'
changed migrations/env.py 's/include_name=/include_schemas=True, &/' expect_no_change 'nor on all schemas'
changed migrations/env.py "$no_filter" expect_refusal 'Alembic needs its filter' autogenerate_and_apply

expect_searches python orders.py
expect_generic_plan python orders.py

train_dictionary
with_dictionary='s/Xmlb()/Xmlb(1)/'
changed models.py "$with_dictionary" expect_no_change 'autogenerate does not notice a new dictionary'
sql 'ALTER TABLE orders ALTER doc TYPE xmlb(1)'
changed models.py "$with_dictionary" expect_no_change 'and reflects a column that has one'
sql 'DROP TABLE orders'
changed models.py "$with_dictionary" quietly autogenerate_and_apply
expect 'and creates one' 'xmlb(1)' "$(column_type)"

changed drop_tables.py 's/, only=.*/)/' expect_refusal 'drop_all needs its filter' python drop_tables.py
expect_nothing 'with it, drop_all succeeds' python drop_tables.py
expect "and leaves only xmlb's table" _xmlb_dictionaries "$(tables)"

empty_database
quietly alembic upgrade head
quietly alembic downgrade base
expect 'the migrations can be undone' alembic_version "$(tables)"

use_own_schema
expect_message 'with its own schema off the path, the type is unknown' 'type "xmlb" does not exist' alembic upgrade head
PGOPTIONS=$on_path quietly alembic upgrade head
PGOPTIONS=$on_path expect_no_change 'on the path, the recipe works'
PGOPTIONS=$on_path changed migrations/env.py "$no_filter" expect_refusal 'and needs its filter' autogenerate_and_apply
changed migrations/env.py "$no_filter" expect_message 'off the path, Alembic needs none' 'No new upgrade' alembic check
PGOPTIONS=$on_path quietly python drop_tables.py
expect 'on the path, drop_all works with its filter' none "$(tables)"
sql 'CREATE TABLE orders (doc extensions.xmlb)'
changed drop_tables.py 's/, only=.*/)/' quietly python drop_tables.py
expect 'and off it without' none "$(tables)"
