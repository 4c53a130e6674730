#!/usr/bin/env bash
# The sample data comes back whole from each kind of dump and from COPY, and then takes changes as the original does.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/sample.sh
source "$(dirname "$0")/../lib/sample.sh"

admin=$PGUSER owner=xmlb_owner_$$ reader=xmlb_reader_$$
createuser "$owner"
createuser "$reader"
trap 'export PGUSER=$admin; clean_up; dropuser "$owner"; dropuser "$reader"' EXIT
export PGOPTIONS='-c search_path=app,public'

fresh_database() {
    PGUSER=$admin dropdb "$PGDATABASE"
    PGUSER=$admin createdb --owner "$owner" "$PGDATABASE"
}
restore() {
    fresh_database
    pg_restore --exit-on-error --dbname "$PGDATABASE" "$@"
}
# Removed labels and document IDs must stay used, which only the next changes show.
now_and_after_changes() {
    PGUSER=$reader fingerprint && change_sample && fingerprint
}

# The owner is no superuser, and did not install the extension.
fresh_database
sql 'CREATE EXTENSION xmlb' "GRANT SELECT ON xmlstore.stored_documents, xmlstore.stored_pages TO $reader"
export PGUSER=$owner
sql 'CREATE SCHEMA app'
load_sample
sql "GRANT USAGE ON SCHEMA app TO $reader" "GRANT SELECT ON ALL TABLES IN SCHEMA app TO $reader"

pg_dump >"$scratch/plain.sql"
pg_dump --format directory --jobs 3 --file "$scratch/parallel"
pg_dump --format custom --schema app --extension xmlb --file "$scratch/schema"
pg_dump --format custom --schema app --file "$scratch/schema_alone"
tables=(_xmlb_dictionaries plain shared bookmarks xmlstore.stored_documents xmlstore.stored_pages)
for table in "${tables[@]}"; do
    sql "COPY $table TO STDOUT" >"$scratch/$table.text"
    sql "COPY $table TO STDOUT (FORMAT binary)" >"$scratch/$table.binary"
done
last_id=$(sql 'SELECT last_value FROM xmlstore.stored_documents_id_seq')
original=$(now_and_after_changes)

fresh_database
sql <"$scratch/plain.sql" >/dev/null
expect 'plain dump and restore by the owner' "$original" "$(now_and_after_changes)"

restore --jobs 3 "$scratch/parallel"
pg_dump --format custom --file "$scratch/installed_by_owner"
expect 'parallel dump and restore by the owner' "$original" "$(now_and_after_changes)"

for role in "$owner" "$admin"; do
    PGUSER=$role restore "$scratch/installed_by_owner"
    expect "the owner's own extension and grants, restored by $role" "$original" "$(now_and_after_changes)"
done

restore_over() {
    pg_restore --clean --single-transaction --dbname "$PGDATABASE" --username "$admin" "$scratch/parallel"
}
expect '--clean does not drop stored documents' 1 "$(restore_over 2>&1 | grep -c 'the node store has documents')"
sql 'SELECT xmlstore.remove(name) FROM xmlstore.documents' >/dev/null
restore_over
expect 'but restores over the old database once they are removed' "$original" "$(now_and_after_changes)"

restore "$scratch/schema"
expect 'one schema, with the extension named' "$original" "$(now_and_after_changes)"
pg_restore --list "$scratch/schema_alone" >"$scratch/list"
expect 'one schema alone has its own tables, and no stored documents' '1 0' \
    "$(grep -c 'TABLE DATA app plain ' "$scratch/list") $(grep -c xmlstore "$scratch/list")"

for format in text binary; do
    restore --schema-only "$scratch/parallel"
    for table in "${tables[@]}"; do
        sql "COPY $table FROM STDIN (FORMAT $format)" <"$scratch/$table.$format"
    done
    sql "SELECT FROM setval('xmlstore.stored_documents_id_seq', $last_id)" ANALYZE 2>/dev/null
    expect "$format COPY" "$original" "$(now_and_after_changes)"
done
