#!/usr/bin/env bash
# XMLTABLE, XMLEXISTS and xpath() run natively wherever a plan has them, from a connection's first statement on.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/released.sh
source "$(dirname "$0")/../lib/released.sh"
role=xmlb_native_$$
trap 'withdraw_scripts; dropdb --if-exists "${PGDATABASE}_latin1"; clean_up; PGDATABASE=postgres dropuser --if-exists "$role"' EXIT
export PGOPTIONS='-c client_min_messages=warning -c jit=off'

fill="CREATE TABLE docs WITH (autovacuum_enabled = off) AS
    SELECT id, format('<a k=\"k%s\" xmlns:p=\"urn:p\"><b>%1\$s</b><b>1</b><p:c>c%1\$s</p:c></a>', id)::xmlb AS doc
    FROM generate_series(1, 2000) id"
sql "$fill" 'CREATE TABLE few AS SELECT * FROM docs WHERE id <= 3' ANALYZE
table="XMLTABLE('/a/b' PASSING doc COLUMNS b integer PATH '.')"
exists="XMLEXISTS('/a[@k = \"k2\"]' PASSING doc)"

# Prints on one line what the statements give in a new connection, and then how many documents were run natively.
counted() {
    sql "$@" 'SELECT xmlb_native_count()' | xargs
}
# Prints the indexes that the last statement's plan uses.
indexes() {
    sql "${@:1:$#-1}" "EXPLAIN ${*: -1}" | { grep -oP '(Index Scan on|Scan using) \K\w+' || echo none; } | xargs
}
failure() {
    { sql "$@" 2>&1 || true; } | grep -o 'ERROR.*'
}

expect 'XMLTABLE as the first statement' '9 3' "$(counted "SELECT sum(b) FROM few, $table")"
expect 'XMLEXISTS as the first statement' '2 3' "$(counted "SELECT id FROM few WHERE $exists")"
expect 'xpath() as the first statement' '{1} {2} {3} 3' "$(counted "SELECT xpath('/a/b[1]/text()'::text, doc) FROM few")"
expect 'xpath_exists() as the first statement' '2 3' "$(counted "SELECT id FROM few WHERE xpath_exists('/a[b = 2]'::text, doc)")"
expect 'a subquery as the document' '3 1' \
    "$(counted "SELECT sum(b) FROM ${table/doc/(SELECT doc FROM few WHERE id = 2)}")"
expect 'a correlated subquery as the document' '9 3' \
    "$(counted "SELECT sum(b) FROM few f, ${table/doc/(SELECT doc FROM few WHERE id = f.id)}")"
expect 'a subplan' '2 3 4 3' "$(counted "SELECT (SELECT sum(b) FROM $table) FROM few")"
expect 'a CTE' '9 3' "$(counted "WITH c AS MATERIALIZED (SELECT b FROM few, $table) SELECT sum(b) FROM c")"
expect 'a union' '2 2 6' "$(counted "SELECT id FROM few WHERE $exists UNION ALL SELECT id FROM few WHERE $exists")"
expect 'a function in FROM' '6 3' "$(counted "SELECT count(*) FROM few, unnest(xpath('//b'::text, doc))")"
expect 'a cursor' '1 1 2 2' \
    "$(counted BEGIN "DECLARE c CURSOR FOR SELECT b FROM few, $table" 'FETCH 3 FROM c' COMMIT)"
sql <<SQL
CREATE DOMAIN document AS xmlb;
CREATE TABLE in_domain AS SELECT doc::document FROM few;
CREATE FUNCTION in_sql() RETURNS bigint LANGUAGE sql AS \$\$SELECT sum(b) FROM few, $table\$\$;
CREATE FUNCTION in_plpgsql(doc xmlb) RETURNS boolean LANGUAGE plpgsql AS \$\$BEGIN RETURN $exists; END\$\$;
CREATE FUNCTION count_here() RETURNS bigint LANGUAGE plpgsql PARALLEL SAFE AS 'BEGIN RETURN xmlb_native_count(); END';
CREATE FUNCTION total(n integer) RETURNS bigint LANGUAGE plpgsql STABLE PARALLEL SAFE
    AS \$\$BEGIN RETURN (SELECT sum(b) FROM docs, $table WHERE id = n); END\$\$;
CREATE INDEX ON docs (id);
CREATE VIEW kept AS SELECT b FROM few, $table WHERE $exists;
SQL
expect 'a domain' '3 4' "$(counted "SELECT sum(b) FROM in_domain, $table WHERE $exists")"
expect 'an SQL function' '9 3' "$(counted 'SELECT in_sql()')"
expect 'an expression of PL/pgSQL' 't 2 3' \
    "$(counted "SELECT doc @@ '/a' FROM few LIMIT 1" 'SELECT id FROM few WHERE in_plpgsql(doc)')"
expect 'a view, which stays as it was' '3 t 4' \
    "$(counted 'SELECT sum(b) FROM kept' "SELECT pg_get_viewdef('kept') ~ 'XMLEXISTS'")"
# The planner puts no XMLTABLE in a worker, but a function can.
parallel=('SET parallel_setup_cost = 0' 'SET parallel_tuple_cost = 0' 'SET min_parallel_table_scan_size = 0'
    'SET parallel_leader_participation = off')
expect 'XMLEXISTS in parallel workers' '1|t 0' \
    "$(counted "${parallel[@]}" "SELECT count(*), min(count_here()) > 0 FROM docs WHERE $exists")"
expect 'XMLTABLE in parallel workers' '2003000|t 0' \
    "$(counted "${parallel[@]}" 'SELECT sum(total(id)), max(count_here()) > 100 FROM docs')"
expect 'compiled expressions' '3 4' "$(counted 'SET jit = on' 'SET jit_above_cost = 0' 'SELECT sum(b) FROM kept')"
sql "SELECT FROM xmlb_train(1, 'SELECT doc FROM docs')" 'CREATE TABLE sharing AS SELECT doc::xmlb(1) FROM few' >/dev/null
expect 'a column with a dictionary' '3|1 4' \
    "$(counted "SELECT sum(b), min(xmlb_dictionary(doc)) FROM sharing, $table WHERE $exists")"
if [[ -f $("${PG_CONFIG:-pg_config}" --pkglibdir)/auto_explain.so ]]; then
    expect 'an earlier hook still runs' 'actual rows=2' "$(sql "LOAD 'auto_explain'" 'SET auto_explain.log_min_duration = 0' \
        'SET auto_explain.log_analyze = on' 'SET auto_explain.log_timing = off' 'SET auto_explain.log_level = warning' \
        'SELECT FROM few WHERE doc @@ $$/a$$' 'TABLE kept' 2>&1 | grep -oP 'Table Function Scan.*\Kactual rows=\d+')"
else
    echo 'skipped: an earlier hook, because this server has no auto_explain'
fi

sql "CREATE ROLE $role" "GRANT SELECT ON few TO $role" 'REVOKE EXECUTE ON FUNCTION xmlexists FROM PUBLIC'
expect 'a plan gives no right to the built-in function' 'ERROR:  permission denied for function xmlexists' \
    "$(failure "SET ROLE $role" "SELECT id FROM few WHERE $exists")"
expect 'nor does the function that stands for it' 'ERROR:  permission denied for function xmlexists' \
    "$(failure "SET ROLE $role" "SELECT xmlb_native_exists('id(.)', doc) FROM few")"
sql 'GRANT EXECUTE ON FUNCTION xmlexists TO PUBLIC'

sql 'CREATE INDEX by_gin ON docs USING gin (doc)' ANALYZE
query="SELECT id FROM docs WHERE $exists"
expect 'the GIN index, in the first statement' by_gin "$(indexes "$query")"
expect 'which checks only the match, and only once' '2 1' "$(counted "$query")"
expect 'two conditions with OR' '2 5 3' "$(counted "$query OR ${exists/k2/k5}")"
expect 'namespaces' '7 1' \
    "$(counted "SELECT id FROM docs WHERE xpath_exists('/a[z:c = \"c7\"]'::text, doc, '{{z,urn:p}}')")"
expect 'no index with the setting off' none "$(indexes 'SET xmlb.native = off' "$query")"
expect 'nor for a number, which libxml2 may read otherwise' none "$(indexes "${query/@k = \"k2\"/b = 2}")"
expect 'nor for a path that libxml2 refuses' none "$(indexes "${query/@k/p:c}")"
sql "GRANT SELECT ON docs TO $role" 'ALTER TABLE docs ENABLE ROW LEVEL SECURITY' 'CREATE POLICY odd ON docs USING (id % 2 = 1)'
expect 'nor ahead of a row policy' none "$(indexes "SET ROLE $role" "$query")"
sql 'CREATE TABLE parts (LIKE docs) PARTITION BY RANGE (id)' 'CREATE TABLE part PARTITION OF parts DEFAULT' \
    'INSERT INTO parts TABLE docs' 'CREATE INDEX ON parts USING gin (doc)' 'ANALYZE parts'
expect 'the index of a partition' '2 1' "$(counted "${query/docs/parts}")"

if has_libxml 'what goes through the cast'; then
    expect 'the setting, before the library is loaded' '3 0' "$(counted 'SET xmlb.native = off' 'SELECT sum(b) FROM kept')"
    expect 'a cached plan follows the setting' '3 4 3 4 3 8' "$(counted 'PREPARE p AS SELECT sum(b) FROM kept' 'EXECUTE p' \
        'SELECT xmlb_native_count()' 'SET xmlb.native = off' 'EXECUTE p' 'SELECT xmlb_native_count()' 'RESET xmlb.native' 'EXECUTE p')"
    expect 'one scan takes both routes' '12 2' "$(counted "SELECT sum(b)
        FROM unnest(ARRAY['<a><b>3</b></a>', '<!DOCTYPE a><a><b>4</b></a>', '<a><b>5</b></a>']::xmlb[]) doc, $table")"

    first="(xpath('/a/@k'::text, doc))[1]::text"
    sql "CREATE INDEX by_xpath ON docs (($first))" "CREATE INDEX by_exists ON docs (($exists))" 'DROP INDEX by_gin' \
        "CREATE INDEX partial ON docs (id) WHERE ${exists/k2/k9}" ANALYZE
    for before in 'SET jit = off' 'SELECT FROM kept'; do
        expect "an index on xpath(), after $before" by_xpath "$(indexes "$before" "SELECT id FROM docs WHERE $first = 'k5'")"
        expect "an index on XMLEXISTS, after $before" by_exists "$(indexes "$before" "$query")"
        expect "a partial index, after $before" partial "$(indexes "$before" "${query/k2/k9}")"
    done

    createdb --template template0 --locale C --encoding LATIN1 "${PGDATABASE}_latin1"
    expect 'another encoding' '3 0' \
        "$(PGDATABASE+=_latin1 && counted 'CREATE EXTENSION xmlb' "$fill" "SELECT sum(b) FROM docs, $table WHERE $exists")"

    # The second update waits for the first, and then checks the new row with a copy of its plan.
    sql BEGIN "UPDATE few SET doc = '<a k=\"k2\"><b>40</b></a>' WHERE id = 2" "DO \$\$BEGIN
        WHILE NOT EXISTS (SELECT FROM pg_locks WHERE NOT granted) LOOP PERFORM pg_sleep(0.01); END LOOP; END\$\$" COMMIT &
    until [[ $(sql "SELECT xmax <> '0' FROM few WHERE id = 2") == t ]]; do sleep 0.01; done
    expect 'a row that changes meanwhile' 40 \
        "$(sql "UPDATE few SET id = (SELECT sum(b) FROM $table) WHERE $exists RETURNING id")"
    wait $!

    sql 'DROP EXTENSION xmlb CASCADE' 'DROP TABLE docs' "CREATE EXTENSION xmlb VERSION '0.1.0'" "$fill"
    expect 'the SQL of 0.1.0' '3 3' "$(sql "SELECT sum(b) FROM docs, $table WHERE $exists"{,} | xargs)"
    expect 'an update and a drop in one connection' '3 2001 1' "$(sql 'ALTER EXTENSION xmlb UPDATE' \
        "SELECT sum(b) FROM docs, $table WHERE $exists" 'SELECT xmlb_native_count()' 'DROP EXTENSION xmlb CASCADE' \
        "SELECT b FROM (VALUES ('<a><b>1</b></a>'::xml)) v (doc), $table" | xargs)"
fi
