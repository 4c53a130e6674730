# shellcheck shell=bash
# The sample_*.sql files as commands. Source it after database.sh or servers.sh.

samples=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)

load_sample() {
    sql <"$samples/sample_data.sql" >/dev/null
}

change_sample() {
    sql <"$samples/sample_changes.sql"
}

# A failure must not look like the output of another, so it prints something that nothing equals.
fingerprint() {
    sql <"$samples/sample_fingerprint.sql" || { echo "failed in process $BASHPID" && return 1; }
}
