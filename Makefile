# PG_CONFIG picks the PostgreSQL to build for; the default is the pg_config on the PATH.

.PHONY: build setup install uninstall package demo psql bench clean
.PHONY: test lint test-core test-server test-16 test-18 test-long
.NOTPARALLEL:

# The crates that need no PostgreSQL.
WITHOUT_SERVER = --workspace --exclude xmlb

build:
	scripts/cargo-pg build --release

# Installs the system packages that are missing; demo, psql, test, test-long and bench begin with it.
setup:
	@scripts/setup

install: build
	scripts/install

uninstall:
	scripts/install --remove

# Writes a Debian package and a tarball to target/package.
package: build
	scripts/package

# FILES='dir/*.xml' loads those files, folders or archives instead of the samples.
demo: setup
	@scripts/with-server demo/run $(FILES)

psql: setup
	@scripts/with-server demo/prompt $(FILES)

test: setup lint test-core
	scripts/test-two-versions

lint:
	cargo fmt --all --check
	cargo clippy $(WITHOUT_SERVER) --all-targets -- -D warnings
	scripts/cargo-pg clippy --all-targets -- -D warnings
	RUSTDOCFLAGS='-D warnings' cargo doc $(WITHOUT_SERVER) --no-deps --document-private-items
	RUSTDOCFLAGS='-D warnings' scripts/cargo-pg doc --no-deps --document-private-items
	grep -rlE '^#(!/.*sh$$| shellcheck shell)' .ci demo examples fuzz/run pg_tests pgbench scripts | xargs shellcheck -x

test-core:
	cargo test $(WITHOUT_SERVER)

# TESTS='name ...' runs only those files of pg_tests/sql and pg_tests/scenarios.
test-server:
	scripts/with-server --quick scripts/test-server $(TESTS)

# The same, on a PostgreSQL of that version that is fetched for it.
test-16 test-18: test-%:
	fetched=$$(scripts/fetch-postgres $*) && REGRESS_FOLDER=pg_regress_$* $(MAKE) test-server PG_CONFIG="$$fetched"

# This build of 16 lacks amcheck, test_decoding and postgres_fdw.
test-16: export SKIP = crashes dictionary_decoding dictionary_replicas dictionary_text_copies sharding

# TESTS='name ...' runs only those files of pg_tests/long.
test-long: setup
	scripts/with-server --quick scripts/test-long $(TESTS)

# Writes to target/bench. The scripts that pgbench/all runs list the variables that set the sizes.
bench: setup
	@scripts/with-server pgbench/all $(FILES)

clean:
	cargo clean
