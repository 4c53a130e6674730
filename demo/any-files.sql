-- What was loaded, and how much space it takes.
SELECT name, doc ->> 'name(/*)' AS root, xmlb_int(doc, 'count(//*)') AS elements,
       octet_length(doc::text) AS text_bytes, pg_column_size(doc) AS stored_bytes
FROM docs ORDER BY name LIMIT 20;

-- What the documents hold: their commonest paths, with a type and an example.
SELECT path, documents, repeats, type, left(example, 30) AS example
FROM xmlb_describe('SELECT doc FROM docs') WHERE example IS NOT NULL ORDER BY documents DESC, length(path), path LIMIT 10;

-- Read a value from each: its first text.
SELECT name, left(doc ->> 'normalize-space(//text()[normalize-space()])', 50) AS first_text
FROM docs ORDER BY name LIMIT 20;

-- Turn matches into rows: the commonest children of the root elements.
SELECT child ->> 'name(/*)' AS element, count(*)
FROM docs, xmlb_query(doc, '/*/*') child GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 5;

-- Index a value, and look up the commonest. A small table needs a push to use the index.
CREATE INDEX root_name ON docs (xmlb_text(doc, 'local-name(/*)'));
SET enable_seqscan = off;
SELECT coalesce(mode() WITHIN GROUP (ORDER BY doc ->> 'local-name(/*)'), '') AS root FROM docs \gset
EXPLAIN (COSTS OFF) SELECT name FROM docs WHERE xmlb_text(doc, 'local-name(/*)') = :'root';
SELECT name FROM docs WHERE xmlb_text(doc, 'local-name(/*)') = :'root' ORDER BY name LIMIT 20;

-- Change the first element without children in each document. The files are not touched.
UPDATE docs SET doc = xmlb_set(doc, '(//*[not(*)])[1]', 'changed by R&D');
SELECT name, doc ->> 'name(//*[not(*)])' AS element, doc ->> '//*[not(*)]' AS value
FROM docs ORDER BY name LIMIT 5;
