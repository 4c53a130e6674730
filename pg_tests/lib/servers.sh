# shellcheck shell=bash
# For scenarios that need servers of their own. They listen only on private sockets, and are removed on exit.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "${BASH_SOURCE[0]}")/database.sh"

servers=$(mktemp -d)
if ((EUID == 0)); then
    chown nobody "$servers"
fi

# PostgreSQL refuses to run as root.
as_server_user() {
    if ((EUID == 0)); then
        (cd / && runuser -u nobody -- "$(command -v "$1")" "${@:2}")
    else
        "$@"
    fi
}

stop_servers() {
    local running
    for running in "$servers"/*/postmaster.pid; do
        if [[ -f $running ]]; then
            as_server_user pg_ctl stop --pgdata "${running%/*}" --mode immediate --silent || true
        fi
    done
    rm -rf "$servers"
}
trap 'stop_servers; clean_up' EXIT

# Usage: start_server NAME [SETTING=VALUE...]. The server is made first, unless $servers/NAME holds one.
start_server() {
    local data=$servers/$1 settings=(fsync=off listen_addresses= "unix_socket_directories=$servers/$1.socket" "${@:2}")
    if [[ ! -d $data ]]; then
        as_server_user initdb --pgdata "$data" --username "$PGUSER" --auth trust --encoding UTF8 --locale C --no-sync >/dev/null
    fi
    as_server_user mkdir -p "$data.socket"
    as_server_user pg_ctl start --pgdata "$data" --log "$data.log" --silent --options "${settings[*]/#/-c }"
}

# Usage: on NAME COMMAND [ARGUMENT...]
on() {
    PGHOST=$servers/$1.socket PGDATABASE=postgres "${@:2}"
}

# Usage: await NAME QUERY, which waits until the query gives true.
await() {
    local try
    for ((try = 0; try < 600; try++)); do
        [[ $(on "$1" sql "$2") == t ]] && return
        sleep 0.1
    done
    echo "FAILED: still false on $1: $2" >&2
    exit 1
}
