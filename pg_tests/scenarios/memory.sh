#!/usr/bin/env bash
# A backend's memory stays flat over a million rows. PostgreSQL's own accounting does not
# see the Rust heap, so this asks the kernel, from inside the running statement.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
has_proc 'measuring memory' || exit 0

sql <<'SQL'
-- Declared IMMUTABLE only so that an index predicate may call it.
CREATE FUNCTION sample(n int) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    RAISE INFO 'kB %', substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)');
    RETURN true;
END $$;
CREATE UNLOGGED TABLE small (n int, doc xmlb);
CREATE UNLOGGED TABLE toasted AS
SELECT n, doc::xmlb FROM generate_series(1, 5000) n,
    (SELECT '<r>' || string_agg(format('<a>%s</a>', md5(i::text)), '') || '</r>' FROM generate_series(1, 500) i) d (doc);
SQL

# Usage: expect_flat WHAT STATEMENT. A leak of 8 bytes a row over a million rows would show.
expect_flat() {
    local verdict
    sql 'SET jit = off' "SET maintenance_work_mem = '1MB'" 'SET synchronize_seqscans = off' "$2" \
        >/dev/null 2>"$scratch/log" || { cat "$scratch/log" >&2 && exit 1; }
    verdict=$(awk '$2 == "kB" { if (!samples++) first = $3; if ($3 - first > growth) growth = $3 - first }
        END { print (samples == 10 && growth < 4096) ? "flat" : growth + 0 " kB more in " samples + 0 " samples" }' "$scratch/log")
    expect "memory: $1" flat "$verdict"
}

small='(n % 100000 <> 0 OR sample(n))'
toasted='(n % 500 <> 0 OR sample(n))'
expect_flat load "INSERT INTO small SELECT n, format('<r><a>%s</a><b>x</b></r>', n)
    FROM (SELECT generate_series(1, 1000000) n) s WHERE $small"
expect_flat scan "SELECT count(doc ->> '/r/a'), count(xmlb_texts(doc, '//*[. > 5]')), count(doc::text),
    count(xmlb_set(doc, '/r/b', 'y')), count(xmlb_int(doc, '/r/b', silent => true)) FROM small WHERE $small"
expect_flat 'a new path and variables each row' "SELECT count(xmlb_match(doc, '/r/a = \$v + ' || n,
    jsonb_build_object('v', n))) FROM small WHERE $small"
expect_flat 'sets of matches' "SELECT count(*) FROM (SELECT xmlb_query(doc, '/r/*') FROM small WHERE $small) s"
expect_flat 'index build' "CREATE INDEX ON small (xmlb_int(doc, '/r/a')) WHERE $small"
expect_flat 'index build on toasted values' "CREATE INDEX ON toasted ((doc ->> '/r/a[last()]')) WHERE $toasted"

# Slower work gets a tenth of the rows, where a leak of 50 bytes a row would show.
sql >/dev/null <<'SQL'
CREATE UNLOGGED TABLE fewer AS SELECT * FROM small WHERE n <= 100000;
SELECT xmlb_train(1, 'SELECT doc FROM fewer LIMIT 10');
SELECT xmlstore.load('stored', '<r><a>1</a></r>');
SQL
fewer='(n % 10000 <> 0 OR sample(n))'
expect_flat 'other forms' "SELECT count(xmlb_to_jsonb(doc)), count(xmlb_pretty(doc)), count(xmlb_canonical(doc)),
    count(xmlb_hash(doc)), count(doc < '<r/>'), count(xmlb_send(doc)), count(doc::xmlb(1)), count(xpath('/r/a', doc))
    FROM fewer WHERE $fewer"
expect_flat 'other changes' "SELECT count(xmlb_insert(doc, '/r', doc)), count(xmlb_delete(doc, '/r/a')),
    count(xmlb_replace(doc, '/r/a', doc)), count(xmlb_rename(doc, '/r/a', 'c')) FROM fewer WHERE $fewer"
expect_flat 'tables of rows' "SELECT count(a) FROM fewer, xmlb_table(doc, '/r', 'a') AS (a int) WHERE $fewer"
expect_flat 'GIN index build' "CREATE INDEX ON fewer USING gin (doc) WHERE $fewer"
expect_flat 'reading the store' "SELECT count(xpath_value('/r/a = \$n', 'stored', jsonb_build_object('n', n)))
    FROM fewer WHERE $fewer"
