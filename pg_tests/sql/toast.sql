\i pg_tests/prelude.sql

-- The sizes give a one-byte header, a plain value, blocks in the row, and blocks out of line.
CREATE TEMP TABLE sources AS
SELECT items, (SELECT '<r>' || string_agg(format('<i n="%s"><h>%s</h></i>', n, md5(n::text)), E'\n ' ORDER BY n)
    || '<end>é</end></r>' FROM generate_series(1, items) n) AS source
FROM unnest(ARRAY[1, 10, 40, 50, 1000, 200000]) items;
CREATE TEMP TABLE docs AS SELECT items, source, source::xmlb AS doc FROM sources;
CREATE TEMP VIEW checks AS
SELECT items, doc::text = source AS prints, doc ->> '/r/end' = 'é' AS last,
    xmlb_int(doc, 'count(//h)') = items AS counted,
    xmlb_text(doc, '/r/i[@n = $n]/h', jsonb_build_object('n', items)) = md5(items::text) AS searched,
    xmlb_int(doc, '/r/end/preceding::i[1]/@n') = items AS backwards,
    (doc -> '/r')::text = source AS extracted,
    xmlb_set(doc, '/r/end', 'x')::text = replace(source, 'é', 'x') AS set_one,
    xmlb_set(doc, '//@n', '')::text = regexp_replace(source, 'n="\d+"', 'n=""', 'g') AS set_all
FROM docs ORDER BY items;
TABLE checks;
SELECT items, pg_column_size(doc) < length(source) / 2 AS compressed FROM docs WHERE items >= 1000 ORDER BY 1;

-- A user may let PostgreSQL compress as well, and a wide row moves even small values out of line.
TRUNCATE docs;
ALTER TABLE docs ALTER doc SET STORAGE extended, ADD filler text DEFAULT repeat('x', 4000), ALTER filler SET STORAGE plain;
INSERT INTO docs SELECT items, source, source::xmlb FROM sources WHERE items <= 1000;
TABLE checks;

-- One text far longer than a block, grown from a small value and shrunk again
CREATE TEMP TABLE long_text AS SELECT xmlb_set('<r><a>x</a><b>y</b></r>', '/r/a', repeat('é<', 5000000)) AS doc;
SELECT doc ->> '/r/a' = repeat('é<', 5000000) AS same, doc ->> '/r/b' AS neighbour, xmlb_set(doc, '/r/a', 'z') FROM long_text;
