#!/usr/bin/env bash
# A stored statement is not parsed again, so as a connection's first it is planned before the library is loaded.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

sql "CREATE TABLE docs AS SELECT '<a/>'::xmlb AS doc" 'CREATE TABLE days (day date)' \
    "CREATE RULE note AS ON INSERT TO days DO ALSO UPDATE docs SET doc['/a'] = NEW.day"
expect 'a date gets its XML Schema spelling all the same' '<a>2024-03-01</a>' \
    "$(sql 'SET datestyle = German' "INSERT INTO days VALUES ('2024-03-01')" 'TABLE docs')"
