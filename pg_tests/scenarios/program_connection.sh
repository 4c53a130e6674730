#!/usr/bin/env bash
# The program connects as psql does, and never prints a password.
# shellcheck source=pg_tests/lib/servers.sh
source "$(dirname "$0")/../lib/servers.sh"
# shellcheck source=pg_tests/lib/program.sh
source "$(dirname "$0")/../lib/program.sh"

export HOME=$scratch PGSYSCONFDIR=$scratch
password="s3cret :'\\@/?" encoded=s3cret%20%3A%27%5C%40%2F%3F
port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
socket=$servers/main.socket
trap 'stop_servers; PGHOST=$first_host PGPORT=$first_port clean_up' EXIT
first_host=$PGHOST first_port=$PGPORT
export PGPORT=$port PGHOST=$socket
has_tls=$("${PG_CONFIG:-pg_config}" --configure | grep -c -e --with-openssl -e --with-ssl || true)

# Usage: certify NAME [OPTION...]
certify() {
    openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj "/CN=$1" \
        -keyout "$1.key" -out "$1.crt" "${@:2}" 2>/dev/null
}
certify authority
certify stranger
certify localhost -CA authority.crt -CAkey authority.key
certify certified -CA authority.crt -CAkey authority.key
as_server_user initdb --pgdata "$servers/main" --username "$PGUSER" --encoding UTF8 --locale C --no-sync --auth trust >/dev/null
for file in localhost.crt:server.crt localhost.key:server.key authority.crt:root.crt; do
    as_server_user install -m 600 /dev/null "$servers/main/${file#*:}"
    cat "${file%:*}" >"$servers/main/${file#*:}"
done
{
    echo "local all $PGUSER trust"
    echo 'local all ann scram-sha-256'
    echo 'host all ann 127.0.0.1/32 scram-sha-256'
    ((!has_tls)) || printf '%s\n' 'hostssl all certified 127.0.0.1/32 cert' 'hostnossl all plain 127.0.0.1/32 trust'
} >"$servers/main/pg_hba.conf"
tls=()
((!has_tls)) || tls=(ssl=on ssl_ca_file=root.crt)
start_server main listen_addresses=127.0.0.1 "${tls[@]}"
on main sql 'CREATE EXTENSION xmlb' "CREATE USER ann PASSWORD \$\$$password\$\$" 'CREATE USER certified' 'CREATE USER plain'

# The file's name says how the server sees the connection.
who="SELECT concat_ws('-', current_user, application_name, CASE WHEN ssl THEN 'tls' END), '<a/>'
    FROM pg_stat_activity JOIN pg_stat_ssl USING (pid) WHERE pid = pg_backend_pid()"
# Usage: connects WHAT AS ARGUMENT...
connects() {
    rm -rf seen
    PGDATABASE=postgres xmlb export --quiet "$who" seen "${@:3}"
    expect "$1" "$2" "$(ls seen)"
}
# Usage: refused WHAT WORDS ARGUMENT...
refused() {
    PGDATABASE=postgres says "$1" 2 "$2" "${@:3}" export "$who" seen </dev/null
    expect 'with no password shown' 0 "$(PGDATABASE=postgres run "${@:3}" export "$who" seen </dev/null | grep -c s3cret)"
}
tcp=ann-xmlb
((!has_tls)) || tcp+=-tls
url=postgresql://ann:$encoded@127.0.0.1:$port/postgres

PGUSER=ann PGPASSWORD=$password PGAPPNAME=env PGSSLMODE=require connects 'the environment, and no TLS on a socket' ann-env
PGPASSWORD=$password connects 'options' "$tcp" -h 127.0.0.1 -p "$port" -U ann
connects 'a URL' "$tcp" --dbname "$url"
connects 'with parameters' ann-url --dbname "$url?application_name=url&sslmode=disable"
connects 'or a socket' ann-xmlb --dbname "postgres://ann:$encoded@${socket//\//%2F}"
connects 'a connection string' ann-xmlb --dbname "user = ann password='s3cret :\\'\\\\@/?'"
PGPASSWORD=$password connects 'the next host is tried' ann-xmlb --host "$scratch,$socket" -U ann 2>/dev/null
put .pg_service.conf '[other]\nuser=nobody\n[shop]\n# a comment\nuser=ann\napplication_name=service\n[last]\nport=1'
put .pgpass "elsewhere:*:*:*:wrong\n*:$port:postgres:ann:s3cret \\\\:'\\\\\\\\@/?\n"
chmod 644 .pgpass
PGSERVICE=shop refused 'a password file that others can read' '.pgpass: it is not used'
chmod 600 .pgpass
PGSERVICE=shop connects 'a service and the password file' ann-service
rm .pgpass

refused 'no password' 'the server asks for a password' -U ann
refused 'a wrong one' 'password authentication failed for user "ann"' -d "${url/s3cret/s3cretx}"
refused 'no server' "could not connect to $scratch, port $port" -d "$url?host=$scratch"
refused 'a slash in a password' 'the connection URL is malformed' -d 'postgresql://ann:1/s3cret@127.0.0.1/postgres'
refused "a framework's URL" 'must start with postgresql://' -d "${url/:/+psycopg:}"
refused 'a space in a password' 'the connection string is malformed' -d 'password=my s3cret'
refused 'an unknown option' 'a connection option is unknown' -d 'password=my s3cret=1'
refused 'a protection that is not there' 'gssencmode=require is not supported' -d "$url?gssencmode=require"
refused 'a URL in the wrong place' "'postgresql://ann:***@127.0.0.1" "$url"
refused 'or a connection string' "'host=x password=***" 'host=x password=s3cret'
on main says 'or as a file' 1 'postgresql://ann:***@127.0.0.1' load docs "$url"

if ((!has_tls)); then
    refused 'TLS that the server lacks' 'server does not support TLS' -d "$url?sslmode=require"
    echo 'skipped: TLS, because this server has none'
    exit
fi
named="$url?host=localhost&hostaddr=127.0.0.1"
connects 'require checks no certificate' "$tcp" -d "$url?sslmode=require&channel_binding=require"
connects 'verify-ca checks no name' "$tcp" -d "$url?sslmode=verify-ca&sslrootcert=authority.crt"
connects 'verify-full' "$tcp" -d "$named&sslmode=verify-full&sslrootcert=authority.crt"
refused 'with another name' 'certificate verify failed' -d "$url?sslmode=verify-full&sslrootcert=authority.crt"
refused 'with another authority' 'certificate verify failed' -d "$named&sslmode=verify-ca&sslrootcert=stranger.crt"
SSL_CERT_FILE=authority.crt refused "though the system trusts the server's" 'certificate verify failed' \
    -d "$named&sslmode=verify-ca&sslrootcert=stranger.crt"
SSL_CERT_FILE=authority.crt connects 'which can be asked for' "$tcp" -d "$named&sslrootcert=system"
refused 'and is checked' 'certificate verify failed' -d "$named&sslrootcert=system"
refused 'with no authority' 'root.crt: No such file' -d "$named&sslmode=verify-full"
install -D stranger.crt .postgresql/root.crt
refused 'require checks once there is a root.crt' 'certificate verify failed' -d "$url?sslmode=require"
rm .postgresql/root.crt
connects 'prefer falls back' plain-xmlb -h 127.0.0.1 -U plain
PGSSLMODE=require refused 'require does not' 'no pg_hba.conf entry' -h 127.0.0.1 -U plain
PGSSLCERT=certified.crt PGSSLKEY=certified.key PGSSLMODE=allow connects "a client's certificate" certified-xmlb-tls \
    -h 127.0.0.1 -U certified
