#!/usr/bin/env bash
# The README's example and the tutorial work from a fresh clone of the last commit, and from the packages made there.
# Each is unpacked into a private tree, and the clone is gone before any server starts.
project=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=pg_tests/lib/database.sh
source "$project/pg_tests/lib/database.sh"
cd "$scratch" || exit

pg_config=${PG_CONFIG:-pg_config}
bindir=$("$pg_config" --bindir) libdir=$("$pg_config" --pkglibdir) sharedir=$("$pg_config" --sharedir)
major=$(($(sql 'SHOW server_version_num') / 10000))
unset CARGO_TARGET_DIR MAKEFLAGS

git clone --quiet "file://$project" clone
make --silent --directory clone install DESTDIR="$scratch/from_clone"
make --silent --directory clone package
expect_nothing 'building leaves the clone clean' git -C clone status --short

cp -R from_clone uninstalled
touch "uninstalled$libdir/other.so"
make --silent --directory clone uninstall DESTDIR="$scratch/uninstalled"
expect 'uninstall removes its files and no other' "uninstalled$libdir/other.so" "$(find uninstalled -type f)"

# pgrx is what needs the server's headers.
PGRX_PG_CONFIG_PATH=/nonexistent cargo install --quiet --locked --debug --path clone/crates/cli --root alone --target-dir built_alone
expect 'the program installs alone' "xmlb $(clone/scripts/version)" "$(alone/bin/xmlb --version)"
expect_nothing 'without pgrx' find built_alone -name '*pgrx*'

mkdir -p context/target clone_manual
cp -R clone/target/package context/target
cp clone/Dockerfile context
cp -R clone/{README.md,docs} clone_manual
mv clone/target/package/* .
rm -rf clone built_alone

# Usage: place TREE PROGRAM LIBRARY EXTENSION_FOLDER
place() {
    install -D "$2" "$1$bindir/xmlb"
    install -D "$3" "$1$libdir/xmlb.so"
    install -D -m 644 -t "$1$sharedir/extension" "$4"/*
}
tar --extract --file xmlb-*.tar.gz
place from_tarball xmlb-*/bin/xmlb xmlb-*/lib/xmlb.so xmlb-*/extension
dpkg-deb --extract postgresql-*.deb deb
place from_deb "deb/usr/lib/postgresql/$major"/{bin/xmlb,lib/xmlb.so} "deb/usr/share/postgresql/$major/extension"
expect 'the Debian package needs its server, the C library and OpenSSL' 1 \
    "$(dpkg-deb --field postgresql-*.deb Depends | grep -c "^postgresql-$major, libc6 .*libssl")"

manual=usr/share/doc/postgresql-$major-xmlb
follow=$project/pg_tests/long/package/follow-manual
XMLB_TREE=$scratch/from_clone "$project/scripts/with-server" "$follow" clone_manual
XMLB_TREE=$scratch/from_tarball "$project/scripts/with-server" "$follow" xmlb-*/
XMLB_TREE=$scratch/from_deb "$project/scripts/with-server" "$follow" "deb/$manual"

if ((EUID == 0)) && [[ $bindir == /usr/lib/postgresql/$major/bin ]] && unshare --mount true 2>/dev/null; then
    # There, Debian's own tools make and start the server.
    unshare --mount "$project/pg_tests/long/package/run-dockerfile" context "$major" pg_virtualenv -t -v "$major" "$follow" "/$manual"
else
    echo "skipped: the steps of the Dockerfile, which need root, Debian's PostgreSQL and a mount namespace"
fi
