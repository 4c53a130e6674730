# shellcheck shell=bash
# A server whose processes each have limited memory. A failed allocation that aborted a backend would fail the test.
if [[ ! -r /proc/self/limits ]]; then
    echo "skipped: needs Linux's memory limits"
    exit 0
fi
# shellcheck source=pg_tests/lib/servers.sh
source "$(dirname "${BASH_SOURCE[0]}")/servers.sh"

# Usage: start_capped MEGABYTES
start_capped() {
    (ulimit -v $(($1 * 1024)) && start_server capped shared_buffers=32MB jit=off)
    expect "the cap is $1 MB" $(($1 << 20)) \
        "$(on capped sql "SELECT substring(pg_read_file('/proc/self/limits') FROM 'address space +(\d+)')")"
    on capped sql <<'SQL'
CREATE EXTENSION xmlb;
CREATE FUNCTION nest(opening text, middle text, closing text, depth int) RETURNS text
    RETURN repeat(opening, depth) || middle || repeat(closing, depth);
CREATE FUNCTION numbered(pattern text, count int) RETURNS text
    RETURN (SELECT string_agg(format(pattern, n), '') FROM generate_series(1, count) n);
CREATE FUNCTION expanding(entity text, uses int) RETURNS text
    RETURN format('<!DOCTYPE r [<!ENTITY e "%s">]><r>%s</r>', entity, repeat('&e;', uses));
SQL
}

# Usage: outcome TIMEOUT STATEMENT, which prints the result or the SQLSTATE.
outcome() {
    on capped sql '\set VERBOSITY sqlstate' "SET statement_timeout = '$1'" "$2" 2>&1 | sed 's/^ERROR:  //' || true
}

# Usage: gives WHAT EXPECTED STATEMENT. The timeout, $patience, leaves room for a busy machine.
gives() {
    expect "$1" "$2" "$(outcome "${patience:?}" "$3")"
}

# Usage: stops WHAT STATEMENT. A call that ignored the timeout would be cancelled when it ended, so it is timed too.
stops() {
    local started=$SECONDS state
    state=$(outcome 300ms "$2")
    expect "timeout: $1" '57014 promptly' "$state $( ((SECONDS - started < 4)) && echo promptly)"
}
