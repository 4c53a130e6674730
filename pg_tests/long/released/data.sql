-- What users build on the extension, beyond sample_data.sql. It needs that data, and the table of scripts/load-files.
-- Every release runs this file, so it uses only what the first one had.

CREATE SCHEMA released;

-- Real files, on their own, with a dictionary, and in the store
CREATE TABLE real AS SELECT name, xmlb_parse(source) AS doc FROM files WHERE xmlb_parse_error(source) IS NULL;
SELECT xmlb_train(2, 'SELECT doc FROM real ORDER BY name');
ALTER TABLE real ADD trained xmlb(2);
UPDATE real SET trained = doc;
CREATE INDEX real_gin ON real USING gin (trained);
CREATE INDEX real_hash ON real USING hash (doc);
SELECT xmlstore.load(name, doc) FROM real ORDER BY name;
CREATE TABLE real_handles AS
    SELECT name, xpath_eval('(//*)[position() mod 50 = 1] | (//@*)[last()]', name) AS node FROM real;
CREATE INDEX real_handles_btree ON real_handles (node);
CREATE INDEX real_handles_hash ON real_handles USING hash (node);

-- Every place in which a table keeps an answer
CREATE DOMAIN item AS xmlb CHECK (VALUE @@ '/item/@id');
CREATE TABLE items (
    id integer PRIMARY KEY,
    doc item DEFAULT '<item id="0"/>' CHECK (xmlb_int(doc, '/item/@id') >= 0),
    price numeric GENERATED ALWAYS AS (xmlb_numeric(doc, '/item/price')) STORED,
    parts xmlb[]
);
INSERT INTO items (id, doc)
SELECT n, format(
    '<item id="%s" new="%s"><price>%s.25</price><day>%s</day><at>%4$sT10:00:00Z</at><tag>t%s</tag></item>',
    n, (n % 2 = 0)::text, n % 90, '2024-01-01'::date + n, n % 7)::xmlb
FROM generate_series(1, 300) n;
UPDATE items SET parts = ARRAY(SELECT xmlb_query(doc, '/item/*'));
CREATE INDEX items_gin ON items USING gin (doc);
CREATE INDEX items_text ON items ((doc ->> '/item/tag'));
CREATE INDEX items_texts ON items USING gin (xmlb_texts(doc, '/item/*'));
CREATE INDEX items_numeric ON items USING brin (xmlb_numeric(doc, '/item/price'));
CREATE INDEX items_float ON items (xmlb_float(doc, '/item/price'));
CREATE INDEX items_bool ON items (xmlb_bool(doc, '/item/@new'));
CREATE INDEX items_date ON items (xmlb_date(doc, '/item/day', silent => true));
CREATE INDEX items_timestamptz ON items (xmlb_timestamptz(doc, '/item/at'));
CREATE INDEX items_node ON items ((doc -> '/item/tag'));
CREATE INDEX items_xpath ON items (((xpath('/item/@id', doc))[1]::text));
CREATE INDEX items_jsonb ON items USING gin (xmlb_to_jsonb(doc));
CREATE INDEX items_partial ON items (price) WHERE doc @@ '/item[tag = "t3"]';

-- A row's partition depends on xmlb_hash_extended.
CREATE TABLE hashed (doc xmlb) PARTITION BY HASH (doc);
CREATE TABLE hashed_0 PARTITION OF hashed FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE hashed_1 PARTITION OF hashed FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO hashed SELECT doc FROM items;

CREATE MATERIALIZED VIEW tags AS
    SELECT t.* FROM items, xmlb_table(doc, '/item', '@id', 'tag', 'day') AS t (id integer, tag xmlb, day date);

-- Text that xpath2sql gave may have been saved.
SELECT format('CREATE VIEW translated_%s AS SELECT node FROM (%s) q', place, xpath2sql(path, 'shop'))
FROM unnest(ARRAY['/shop/order[rush][total * 2 > 500]', '//order[contains(to, "49")][last()]/preceding-sibling::*[2]'])
    WITH ORDINALITY paths (path, place) \gexec

-- A column that changes.sql converts
CREATE TABLE unconverted (doc xml);
CREATE INDEX ON unconverted ((doc IS DOCUMENT));
CREATE VIEW unconverted_view AS SELECT doc::text FROM unconverted;

-- Fails unless the query uses the index, finds rows, and finds those that a scan does.
CREATE PROCEDURE released.check_index(index text, source text) LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = on SET enable_indexscan = off AS $$
DECLARE
    query text := 'SELECT array_agg(ctid ORDER BY ctid) FROM ' || source;
    plan json;
    indexed tid[];
    scanned tid[];
BEGIN
    EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
    ASSERT strpos(plan::text, to_json(index)::text) > 0, format('%s is not used for %s', index, source);
    EXECUTE query INTO indexed;
    SET LOCAL enable_seqscan = on;
    SET LOCAL enable_bitmapscan = off;
    EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
    ASSERT strpos(plan::text, 'Index Name') = 0, 'no scan is used for ' || source;
    EXECUTE query INTO scanned;
    ASSERT indexed = scanned, format('%s finds %s, and a scan %s, for %s', index, indexed, scanned, source);
END $$;

-- 0.1.0 took text with an exponent for no number, and so did its indexes.
CREATE TABLE corrected (doc xmlb);
INSERT INTO corrected VALUES ('<v>1.5E7</v>'), ('<v>200</v>'), ('<v>1</v>');
CREATE INDEX corrected_gin ON corrected USING gin (doc);
CREATE INDEX corrected_expression ON corrected (xmlb_float(doc, 'number(/v)'));
CREATE PROCEDURE released.check_corrected() LANGUAGE plpgsql AS $procedure$
BEGIN
    CALL released.check_index('corrected_gin', $$corrected WHERE doc @@ '/v[. > 100]'$$);
    CALL released.check_index('corrected_expression', $$corrected WHERE xmlb_float(doc, 'number(/v)') < 1e9$$);
END $procedure$;

ANALYZE;
