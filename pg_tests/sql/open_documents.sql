\i pg_tests/prelude.sql

-- A backend keeps a few documents open between calls. These differ only in "n", so that they have the same size.
-- The sizes give blocks in the row, blocks out of line, and blocks that are fetched in slices.
CREATE FUNCTION pg_temp.document(n int, items int) RETURNS xmlb
RETURN format('<r><first>%s</first>%s<last>%1$s</last></r>', n,
    (SELECT string_agg(format('<i>%s</i>', md5(k::text)), '') FROM generate_series(1, items) k))::xmlb;
CREATE TEMP TABLE docs AS
SELECT n, items, pg_temp.document(n, items) AS doc FROM unnest(ARRAY[70, 300, 4000]) items, generate_series(1, 9) n;
CREATE FUNCTION pg_temp.is(doc xmlb, n int) RETURNS boolean
RETURN xmlb_int(doc, '/r/first') = n AND xmlb_int(doc, '/r/last') = n AND doc @@ format('/r[last = %s]', n);

SELECT bool_and(pg_temp.is(doc, n)) AS in_a_scan FROM docs;
SELECT bool_and(pg_temp.is(a.doc, a.n) AND pg_temp.is(b.doc, b.n) AND pg_temp.is(a.doc, a.n)) AS in_a_join FROM docs a, docs b;
SELECT bool_and(pg_temp.is(pg_temp.document(n, items), n)) AS at_one_address FROM docs;

-- More documents are opened while one is in use than are kept.
CREATE FUNCTION pg_temp.all_read() RETURNS boolean LANGUAGE sql AS 'SELECT bool_and(pg_temp.is(doc, n)) FROM docs';
CREATE DOMAIN pg_temp.checked AS int CHECK (pg_temp.all_read());
SELECT bool_and(first = n AND last = n) AS while_in_use
FROM docs, xmlb_table(doc, '/r', 'first', 'last') t (first pg_temp.checked, last int);

-- A row is read, changed and read again within one statement.
WITH changed AS (
    UPDATE docs SET doc = xmlb_set(doc, '/r/first | /r/last', (10 - n)::text), n = 10 - n
    WHERE pg_temp.is(doc, n) RETURNING pg_temp.is(doc, n) AS is_new
)
SELECT count(*), bool_and(is_new) AS returned FROM changed;
CREATE FUNCTION pg_temp.renumber(old int, size int) RETURNS xmlb LANGUAGE sql AS $$
    UPDATE docs SET doc = pg_temp.document(0, items) WHERE (n, items) = (old, size);
    SELECT doc FROM docs WHERE (n, items) = (old, size)
$$;
BEGIN;
SELECT bool_and(pg_temp.is(doc, n) AND pg_temp.is(pg_temp.renumber(n, items), 0) AND pg_temp.is(doc, n)) AS old_and_new FROM docs;
ROLLBACK;

-- A subtransaction's rows, and a cursor's older ones.
BEGIN;
DECLARE older CURSOR FOR SELECT items, doc ->> '/r/first' AS first, doc ->> '/r/last' AS last FROM docs WHERE n = 1 ORDER BY items;
FETCH older;
SAVEPOINT before_change;
UPDATE docs SET doc = pg_temp.document(2, items) WHERE n = 1;
SELECT bool_and(pg_temp.is(doc, 2)) AS changed FROM docs WHERE n = 1;
FETCH older;
ROLLBACK TO before_change;
SELECT bool_and(pg_temp.is(doc, 1)) AS rolled_back FROM docs WHERE n = 1;
FETCH older;
COMMIT;

-- An error in the middle of a read leaves the document fit for the next.
SELECT DISTINCT pg_temp.try($$SELECT xmlb_int(doc, '/r/i[2]') FROM docs WHERE items = %s$$, items::text) LIKE 'ERROR 22%' AS failed,
    pg_temp.is(doc, n) AS read_again
FROM docs;

-- The calls on a row fetch it once.
CREATE FUNCTION pg_temp.pages(query text) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) ' || query INTO plan;
    RETURN (plan #> '{0, Plan, Local Hit Blocks}')::int + (plan #> '{0, Plan, Local Read Blocks}')::int;
END $$;
SELECT pg_temp.pages($$SELECT doc ->> '/r/last' FROM docs$$) > 50 AS one_call_reads,
    pg_temp.pages($$SELECT doc ->> '/r/last', xmlb_int(doc, '/r/last'), doc -> '/r/last', doc @@ '/r[last > 0]' FROM docs$$)
        = pg_temp.pages($$SELECT doc ->> '/r/last' FROM docs$$) AS four_read_no_more;
