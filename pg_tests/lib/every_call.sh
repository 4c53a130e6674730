# shellcheck shell=bash
# every_call.sql as a command. Source it after database.sh.

every_call_sql=$(dirname "${BASH_SOURCE[0]}")/every_call.sql
file=${scratch:?}/file.xml
echo '<a><b>&#x1F600;</b></a>' >"$file"
chmod a+rX "$scratch" "$file"

# Usage: every_call QUOTED_SCHEMA
every_call() {
    PGCLIENTENCODING=UTF8 sql "\\set x '$1'" "\\set file '$file'" "\\i $every_call_sql"
}
