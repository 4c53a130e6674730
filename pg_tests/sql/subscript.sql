\i pg_tests/prelude.sql
CREATE TEMP TABLE orders (id int, doc xmlb);
INSERT INTO orders VALUES (1, '<o id="1"><to>R&amp;D</to><n>1</n><n>2</n></o>'), (2, '<o id="2"/>'), (3, NULL);

-- Reading is xmlb_text.
SELECT doc['/o/to'], doc['count(//n)'], doc[NULL], doc['/o/n[' || id || ']'], pg_typeof(doc['/o']) FROM orders ORDER BY id;

-- Assigning is xmlb_set: every match, as text, creating what is missing. A NULL document stays NULL.
UPDATE orders SET doc['/o/n'] = id * 10, doc['/o/note/@by'] = '<me>';
SELECT doc FROM orders ORDER BY id;
UPDATE orders SET doc['/other/n'] = 'x' WHERE id = 2 RETURNING doc;

-- A NULL path or value must not wipe the document.
UPDATE orders SET doc['/o/n'] = NULL;
UPDATE orders SET doc[NULL] = 'x';
UPDATE orders SET doc['/o/n'] = E'\x01';
SELECT count(doc) FROM orders;

SELECT pg_temp.try('SELECT doc%s FROM orders LIMIT 1', subscript)
    FROM unnest(ARRAY['[1]', '[''a''][''b'']', '[''a'':''b'']', '[:]', '[''/o['']', '[''$v'']']) AS subscript;

-- In an index, an array and PL/pgSQL
CREATE INDEX ON orders ((doc['/o/@id']));
SET enable_seqscan = off;
SET enable_bitmapscan = off;
EXPLAIN (COSTS OFF) SELECT id FROM orders WHERE doc['/o/@id'] = '2';
SELECT id FROM orders WHERE doc['/o/@id'] = '2';
SELECT ((ARRAY['<a>1</a>'::xmlb])[1])['/a'];
DO $$
DECLARE
    doc xmlb := '<a/>';
BEGIN
    FOR n IN 1..3 LOOP
        doc['/a/b' || n] := n;
        doc['/none/b'] := n;
    END LOOP;
    RAISE NOTICE '% %', doc, doc['sum(/a/*)'];
END $$;
