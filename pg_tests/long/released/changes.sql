-- Changes every part of data.sql. It can run again and again, and does the same to equal copies.

UPDATE real SET trained = xmlb_insert(trained, '/*', '<seen/>', 'first');
SELECT xmlstore.insert(name, '/*', '<seen/>', 'first') FROM real ORDER BY name;
INSERT INTO real_handles SELECT name, xpath_eval('/*/*[1]', name) FROM real;

UPDATE items SET doc = xmlb_set(doc, '/item/price', (price + 1)::text) WHERE id % 5 = 0;
INSERT INTO items (id) SELECT max(id) + 1 FROM items;
INSERT INTO hashed SELECT doc FROM items WHERE id % 5 = 0;
REFRESH MATERIALIZED VIEW tags;

SELECT xmlb_train(max(id) + 1, 'SELECT doc::xmlb FROM items ORDER BY id') FROM xmlb_dictionaries;

SELECT xmlb_migration(attrelid, attname) FROM pg_attribute
WHERE attrelid = 'unconverted'::regclass AND atttypid = 'xml'::regtype \gexec
INSERT INTO unconverted VALUES ('<a></a>');
