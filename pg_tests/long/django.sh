#!/usr/bin/env bash
# Follows docs/django.md with Django.
# shellcheck source=pg_tests/long/frameworks/recipe.sh
source "$(dirname "$0")/frameworks/recipe.sh"

use_recipe django
install_python
mkdir -p shop/migrations
touch shop/__init__.py shop/migrations/__init__.py
write_files
check_python

quietly run_commands 'The migrations'
expect_schema 'the migrations make the column and the index'
expect 'a second makemigrations finds no change' 'No changes detected' "$(python manage.py makemigrations --check 2>&1)"

expect_searches python manage.py orders
SERVER_SIDE_BINDING=yes expect_generic_plan python manage.py orders

answers='<a n="1">ü</a> <b>2</b> | equal: 1 | containing: 1'
expect 'bulk changes and lookups' "$answers" "$(python manage.py bulk)"
expect 'also bound by the server' "$answers" "$(SERVER_SIDE_BINDING=yes python manage.py bulk)"

train_dictionary
sql 'ALTER TABLE orders ALTER doc TYPE xmlb(1)'
expect 'also with a dictionary' "$answers" "$(python manage.py bulk)"
quietly python manage.py flush --no-input
expect 'flush empties the table, and leaves the dictionary' '0|1' \
    "$(sql 'SELECT count(*), (SELECT count(*) FROM xmlb_dictionaries) FROM orders')"

quietly python manage.py migrate shop zero
expect 'the migrations can be undone' django_migrations "$(tables)"
