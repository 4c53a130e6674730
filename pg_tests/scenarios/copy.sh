#!/usr/bin/env bash
# Values leave and come back unchanged: by binary COPY, to and from the built-in type, and by pg_dump.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

sql <<'SQL'
CREATE TABLE original (doc xmlb);
INSERT INTO original VALUES (''), (NULL), ('é<a/><b/>'), ('<p:a xmlns:p="u" k="&#9;">\&#13;&amp;</p:a>'),
    ('<!DOCTYPE a [<!ATTLIST a k ID #IMPLIED>]><a k="x">by id</a>');
INSERT INTO original SELECT string_agg(format('<a>%s</a>', md5(n::text)), '') FROM generate_series(1, 10000) n;
CREATE INDEX ON original ((doc ->> 'id("x")'));
CREATE TABLE copied (doc xmlb);
CREATE TABLE built_in (doc xml);
SQL

digest() {
    sql "SELECT count(*), md5(string_agg(doc::text, '|' ORDER BY doc::text)), max(doc ->> 'id(\"x\")') FROM $1"
}
transfer() {
    sql "COPY $1 TO STDOUT (FORMAT binary)" >"$scratch/rows"
    sql "TRUNCATE $2" "COPY $2 FROM STDIN (FORMAT binary)" <"$scratch/rows"
}
# Sends the bytes that a bytea expression gives as one binary value, and prints the value or the SQLSTATE.
receive() {
    sql "COPY (SELECT $1) TO STDOUT (FORMAT binary)" |
        sql '\set VERBOSITY sqlstate' 'TRUNCATE copied' 'COPY copied FROM STDIN (FORMAT binary)' 'TABLE copied' 2>&1
}
original=$(digest original)

for encoding in UTF8 LATIN1; do
    PGCLIENTENCODING=$encoding transfer original copied
    expect "binary COPY, client in $encoding" "$original" "$(digest copied)"
    has_libxml 'binary COPY through xml' || continue
    PGCLIENTENCODING=$encoding transfer original built_in
    PGCLIENTENCODING=$encoding transfer built_in copied
    expect "binary COPY through xml, client in $encoding" "$original" "$(digest copied)"
done

expect 'receive obeys the declaration' '<a>é</a>' \
    "$(receive "'<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?><a>\\351</a>'::bytea")"
expect 'receive refuses malformed XML' 'ERROR:  2200N' "$(receive "'<a>'::bytea")"
expect 'receive refuses the stored format' 'ERROR:  2200N' "$(receive "'\\x04020204612080'::bytea")"

pg_dump --table original --clean >"$scratch/dump.sql"
sql <"$scratch/dump.sql" >/dev/null
expect 'dump and restore' "$original" "$(digest original)"
