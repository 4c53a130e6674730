#!/usr/bin/env bash
# The README's first example works from a fresh clone of the last commit, and from the packages made there. Each is
# unpacked into a private tree, and the clone is gone before any server starts.
project=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=pg_tests/lib/database.sh
source "$project/pg_tests/lib/database.sh"
# shellcheck source=pg_tests/lib/markdown.sh
source "$project/pg_tests/lib/markdown.sh"
cd "$scratch"


pg_config=${PG_CONFIG:-pg_config}
libdir=$("$pg_config" --pkglibdir) sharedir=$("$pg_config" --sharedir)
major=$(($(sql 'SHOW server_version_num') / 10000))

git clone --quiet "file://$project" clone
in_clone() {
    env --unset CARGO_TARGET_DIR --unset MAKEFLAGS make --silent --directory clone "$@"
}
in_clone install DESTDIR="$scratch/from_clone"
in_clone package
expect_nothing 'building leaves the clone clean' git -C clone status --short

cp -R from_clone uninstalled
touch "uninstalled$libdir/other.so"
in_clone uninstall DESTDIR="$scratch/uninstalled"
expect 'uninstall removes its files and no other' "uninstalled$libdir/other.so" "$(find uninstalled -type f)"

mv clone/target/package/* .
block sql clone/README.md >example.sql
result=$(block text clone/README.md)
[[ -n $result ]] || expect "the README's first example" 'a result' 'none'
version=$(clone/scripts/version)
expect 'META.json is JSON, and names the version' "$version" \
    "$(sql "SELECT \$json\$$(<clone/META.json)\$json\$::jsonb #>> '{provides,xmlb,version}'")"
rm -rf clone

# Usage: place TREE LIBRARY EXTENSION_FOLDER
place() {
    install -D "$2" "$1$libdir/xmlb.so"
    install -D -m 644 -t "$1$sharedir/extension" "$3"/*
}
tar --extract --file xmlb-*.tar.gz
place from_tarball xmlb-*/lib/xmlb.so xmlb-*/extension
dpkg-deb --extract postgresql-*.deb deb
place from_deb "deb/usr/lib/postgresql/$major/lib/xmlb.so" "deb/usr/share/postgresql/$major/extension"
expect 'the Debian package needs its server and the C library' 1 \
    "$(dpkg-deb --field postgresql-*.deb Depends | grep -c "^postgresql-$major, libc6 ")"

for tree in from_clone from_tarball from_deb; do
    expect "the README's first example, $tree" "$result" "$(XMLB_TREE=$scratch/$tree "$project/scripts/with-server" \
        psql --no-psqlrc --quiet --set ON_ERROR_STOP=1 --dbname postgres --file example.sql | sed 's/ *$//')"
done
