#!/usr/bin/env bash
# Runs the programs of docs/clients.md with real drivers. Those of Python and Node.js go in a temporary folder.
cd "$(dirname "$0")/../.." || exit
# shellcheck source=pg_tests/lib/servers.sh
source pg_tests/lib/servers.sh
# shellcheck source=pg_tests/lib/markdown.sh
source pg_tests/lib/markdown.sh
page=docs/clients.md
export LC_ALL=C.UTF-8

scripts/setup clients
cp pg_tests/long/clients/* "$scratch"
python3 -m venv "$scratch/venv"
PATH=$scratch/venv/bin:$PATH
pip install --quiet --disable-pip-version-check --requirement "$scratch/requirements.txt"
npm install --silent --no-audit --no-fund --prefix "$scratch"

block python "$page" >"$scratch/orders.py"
block python docs/sqlalchemy.md >"$scratch/xmlb_type.py"
block js "$page" >"$scratch/orders.js"
block java "$page" >"$scratch/Orders.java"
(cd "$scratch" && ruff check --quiet ./*.py && ruff format --quiet --diff ./*.py && mypy --strict ./*.py)

# JDBC has no Unix sockets, so this server listens on the loopback address too, where it asks for a password.
port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
password=$(openssl rand -hex 16)
as_server_user initdb --pgdata "$servers/clients" --username "$PGUSER" --auth-local trust --auth-host scram-sha-256 \
    --encoding UTF8 --locale C --no-sync >/dev/null
on_clients() {
    PGPORT=$port on clients "$@"
}
PGPORT=$port start_server clients listen_addresses=127.0.0.1
on_clients sql 'CREATE EXTENSION xmlb' "ALTER ROLE CURRENT_USER PASSWORD '$password'" "$(block sql "$page")"

output=$(block '' "$page")
[[ -n $output ]] || expect "the output in $page" 'a block' 'none'
try_client() {
    on_clients sql 'TRUNCATE orders' "INSERT INTO orders VALUES ('<order><to>another</to></order>')"
    expect "$1" "$output" "$(on_clients "${@:2}")"
}
try_client psycopg python "$scratch/orders.py"
try_client node-postgres node "$scratch/orders.js"
jdbc() {
    java --class-path /usr/share/java/postgresql.jar "$scratch/$1.java" \
        "jdbc:postgresql://127.0.0.1:$port/postgres?user=$PGUSER&password=$password"
}
try_client JDBC jdbc Orders

on_clients sql "SELECT FROM xmlstore.load('stored', '<a/>')"
answers='x true true b'
expect 'parameters in JDBC' "$answers" "$(on_clients jdbc Parameters)"
expect 'parameters in SQLAlchemy' "$answers" "$(on_clients python "$scratch/parameters.py")"
on_clients sql 'TRUNCATE orders'
expect 'those that need no cast in SQLAlchemy' "$output" "$(on_clients python "$scratch/no_casts.py")"
