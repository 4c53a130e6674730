#!/usr/bin/env bash
# Databases that are not UTF-8 give the same answers, and keep the characters that they lack through dump and restore.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/sample.sh
source "$(dirname "$0")/../lib/sample.sh"
# shellcheck source=pg_tests/lib/every_call.sh
source "$(dirname "$0")/../lib/every_call.sh"
export PGCLIENTENCODING=UTF8

# Usage: fresh_database ENCODING
fresh_database() {
    dropdb "$PGDATABASE"
    createdb --template template0 --locale C --encoding "$1" "$PGDATABASE"
}

answers=$(every_call public)
fresh_database UTF8
sql 'CREATE EXTENSION xmlb'
load_sample
change_sample
original=$(fingerprint)

for encoding in LATIN1 EUC_JP SQL_ASCII; do
    fresh_database "$encoding"
    sql 'CREATE EXTENSION xmlb'
    expect "$encoding: every call" "$answers" "$(every_call public | sed 's/&#x1F600;/😀/g; s/&#x1F601;/😁/g')"
    expect "$encoding: the server's error about a column" \
        'ERROR:  value "é" does not fit column "été": invalid input syntax for type integer: "é"' \
        "$(sql '\set VERBOSITY terse' "SELECT * FROM xmlb_table('<a>é</a>', '/a', '.') AS (été integer)" 2>&1)"

    # Only markup can spell a character that the database lacks. SQL_ASCII lacks none.
    if [[ $encoding != SQL_ASCII ]]; then
        doc="'<a>&#x1F600;</a>'::xmlb"
        for call in "$doc ->> '/a'" "xmlb_texts($doc, '/a')" "xmlb_canonical($doc)" "xmlb_to_jsonb($doc)" \
            "* FROM xmlb_table($doc, '/a', '.') AS (a text)" "xpath_value('/a/b', 'file')" \
            "value FROM xmlstore.nodes WHERE document = 'file'" "FROM ($(sql "SELECT xpath2sql('//b[. = 1]', 'file')")) q"; do
            expect "$encoding: text cannot hold it: ${call:0:24}" 'ERROR:  22P05' \
                "$(sql '\set VERBOSITY sqlstate' "SELECT $call" 2>&1)"
        done
    fi

    fresh_database "$encoding"
    sql 'CREATE EXTENSION xmlb'
    load_sample
    pg_dump >"$scratch/dump.sql"
    for target in "$encoding" UTF8; do
        fresh_database "$target"
        sql <"$scratch/dump.sql" >/dev/null
        change_sample
        expect "$encoding: dumped, and restored in $target" "$original" "$(fingerprint)"
    done
done
