#!/usr/bin/env bash
# Fills a database under a released build, and leaves in a folder its files, its dumps and what it answered.
# Usage: XMLB_TREE=... scripts/with-server record.sh FOLDER, where the server's user may write to the folder.
# shellcheck source=pg_tests/long/released/lib.sh
source "$(dirname "$0")/lib.sh"
records=$1

files=("$here"/../../../demo/samples/*.xml)
if has_data real; then
    files+=("$data"/*.xml)
fi

fill() {
    sql 'CREATE EXTENSION xmlb'
    load_sample
    "$here/../../../scripts/load-files" "${files[@]}"
    sql "\\i $here/data.sql" "\\set file '$records/file.xml'" "\\i $here/calls.sql" >/dev/null
    expect_nothing 'each function, operator and cast has a call that gives an answer' sql 'TABLE released.missed'
    sql "SELECT format('%s calls of %s functions, operators and casts', count(*), count(DISTINCT target))
        FROM released.calls"
}

record() {
    state >"$records/state"
    objects >"$records/objects"
    pg_dump >"$records/plain.sql"
    pg_dump --format directory --jobs 2 --file "$records/parallel"
    sql "COPY ($copied_rows) TO STDOUT (FORMAT binary)" >"$records/binary"
}

start_server old
# In a subshell, a failure leaves the clean-up its own server's address.
(on old fill)
(on old record)
as_server_user pg_ctl stop --pgdata "$servers/old" --silent
cp -a "$servers/old" "$records/data"

start_server old
for round in 1 2; do
    (on old change)
    (on old state) >"$records/state after $round"
done
