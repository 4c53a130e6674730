#!/usr/bin/env bash
# xmlb export writes whole files, and only inside its folder.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/program.sh
source "$(dirname "$0")/../lib/program.sh"

sql <<'SQL'
CREATE TABLE docs (id int, doc xmlb, name text);
INSERT INTO docs VALUES (1, '<a>é</a>', 'a.xml'), (2, '<!--c--><b/>', 'sub/it''s "b".xml');
SQL
expect 'a table' '0 Wrote 2 files to out/new.' "$(run export 'TABLE docs;' out/new)"
says 'or only its name' 0 'Wrote 2 files' export docs out/new
expect 'each file has a declaration' $'<?xml version="1.0" encoding="UTF-8"?>\n<a>é</a>' "$(<out/new/a.xml)"
expect 'folders are made' '<!--c--><b/>' "$(tail -n 1 "out/new/sub/it's \"b\".xml")"
xmlb export --quiet "SELECT id, '<c/>' FROM docs -- any two columns" out/new
xmlb export --quiet "VALUES ('a.xml', '<newer/>')" out/new
expect 'a file is replaced' '<c/> <newer/>' "$(tail -qn 1 out/new/{1,a.xml} | xargs)"
says 'other columns' 2 'the query must give two columns' export 'SELECT 1' out/none
says 'a bad query' 2 'relation "absent" does not exist' export 'TABLE absent' out/none
says 'a query that deletes' 2 'error: the query may only read' export 'DELETE FROM docs RETURNING name, doc' out/none
sql 'CREATE FUNCTION take() RETURNS SETOF docs LANGUAGE sql AS $$ DELETE FROM docs RETURNING * $$'
says 'also in a function' 2 'read-only transaction' export 'SELECT * FROM take()' out/none
expect 'deletes nothing' 2 "$(sql 'SELECT count(*) FROM docs')"
says 'a query that fails midway' 2 'after 1: division by zero' \
    export "SELECT 1 / n, '<a/>' FROM generate_series(1, 0, -1) n" out/partly

mkdir outside out/guarded
put outside/target.xml untouched
ln -s ../../outside out/guarded/door
ln -s ../../outside/target.xml out/guarded/link.xml
expect 'bad rows are named, and the rest are written' '1 error: ../../outside/up.xml: a name must not start with "/" or have ".." in it
error: '"$scratch"'/outside/root.xml: a name must not start with "/" or have ".." in it
error: door/through.xml: could not write it: a folder in its name is a file, or a link that leads outside
error: door/deeper/through.xml: could not write it: a path led outside of the filesystem
error: ./link.xml: an earlier row has the same name
error: link.xml/below: could not write it: a folder in its name is a file, or a link that leads outside
error: .: "." is not the name of a file
error: row 9: its name is NULL
error: null: its document is NULL
error: fragment: it is a fragment, and a file must have one root element
Wrote 1 file to out/guarded, 10 failed.' \
    "$(run export "VALUES ('../../outside/up.xml', '<a/>'), ('$scratch/outside/root.xml', '<a/>'),
    ('door/through.xml', '<a/>'), ('door/deeper/through.xml', '<a/>'), ('link.xml', '<a/>'), ('./link.xml', '<b/>'),
    ('link.xml/below', '<a/>'), ('.', '<a/>'), (NULL, '<a/>'), ('null', NULL), ('fragment', '<a/><b/>')" out/guarded)"
expect 'nothing outside has changed' 'outside/target.xml:untouched' "$(grep -r '' outside)"
expect 'nor been made' outside/target.xml "$(find outside -mindepth 1)"

large="SELECT n || '.xml', '<a>' || repeat('x', 40000) || '</a>' FROM generate_series(1, 5) n"
mkdir small
unshare=(unshare --mount)
((EUID == 0)) || unshare+=(--map-root-user)
if "${unshare[@]}" mount -t tmpfs tmpfs small 2>/dev/null; then
    # shellcheck disable=SC2016 # The inner shell expands it.
    expect 'a full disk leaves only whole files' 'Wrote 2 files to small.
error: 3.xml: could not write it: No space left on device (os error 28)
2 1.xml 2.xml' "$("${unshare[@]}" bash -c \
        'mount -t tmpfs -o size=100k tmpfs small; xmlb export "$0" small 2>&1; echo $? $(ls -A small)' "$large")"
else
    echo 'skipped: a full disk, because this system does not let a test mount a small one'
fi
