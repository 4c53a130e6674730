-- Read values with XPath, as text or typed.
SELECT xmlb_int(doc, '/order/@id') AS id, doc ->> '/order/customer' AS customer,
       xmlb_date(doc, '/order/placed') AS placed, xmlb_numeric(doc, '/order/total') AS total
FROM docs WHERE doc @@ '/order' ORDER BY id;

-- Filter with any XPath 1.0 expression. Variables keep values out of the path's text.
SELECT name, xmlb_texts(doc, '//line/@sku') AS skus
FROM docs WHERE xmlb_match(doc, '/order[@status = $status and total > 100]', '{"status": "open"}');

-- Turn matches into rows. Declare a namespace, or match any with *:name.
SELECT entry ->> '/*:entry/*:title' AS title, xmlb_timestamptz(entry, '//*:updated') AS updated
FROM docs, xmlb_query(doc, 'declare namespace a = "http://www.w3.org/2005/Atom"; /a:feed/a:entry') entry;

-- Index a value. A table this small needs a push to use the index.
CREATE UNIQUE INDEX order_id ON docs (xmlb_int(doc, '/order/@id'));
SET enable_seqscan = off;
EXPLAIN (COSTS OFF) SELECT doc FROM docs WHERE xmlb_int(doc, '/order/@id') = 1001;

-- One GIN index serves any path.
CREATE INDEX any_path ON docs USING gin (doc);
EXPLAIN (COSTS OFF) SELECT name FROM docs WHERE doc @@ '//line[@sku = "TEA-01"]';

-- Change a value. It is text, never markup, and the rest of the document stays as it was.
UPDATE docs SET doc = xmlb_set(doc, '/order/customer', 'Marsh & Sons <wholesale>')
WHERE xmlb_int(doc, '/order/@id') = 1001;
SELECT doc FROM docs WHERE xmlb_int(doc, '/order/@id') = 1001;

-- The node store changes a document in place, and gives its nodes handles that last.
SELECT xmlstore.load('order', doc) FROM docs WHERE xmlb_int(doc, '/order/@id') = 1001;
SELECT n AS handle, xmlstore.to_string(xmlstore.insert_before(n, '<note>Fragile</note>')) AS inserted
FROM xpath_eval('/order/total', 'order') n;

-- Malformed XML is refused with its cause and position.
SELECT xmlb_cast_error('<order><total>12.50</order>');
