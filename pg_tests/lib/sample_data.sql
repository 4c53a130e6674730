-- One of everything that must survive a backup, a replica or an upgrade. It needs the extension on the search path.
-- sample_changes.sql goes on working with it, and sample_fingerprint.sql tells whether two copies are the same.
-- The three files are ASCII, so they run in a database of any encoding.

CREATE TABLE plain (id integer PRIMARY KEY, doc xmlb);
INSERT INTO plain VALUES (-1, NULL), (-2, ''), (-3, 'text<a/><!--c--><?p i?>'),
    (-4, '<p:a xmlns:p="urn:p" k="&#9;&#10;">\&#13;&amp; &#xE9;&#x8A9E;&#x1F600;</p:a>'),
    (-5, '<!DOCTYPE a [<!ATTLIST a k ID #IMPLIED>]><a k="x">by id</a>');
-- Large enough to be compressed in blocks and stored out of line.
INSERT INTO plain SELECT -6, '<big>' || string_agg(format('<e>%s</e>', md5(n::text)), '') || '</big>'
FROM generate_series(1, 5000) n;
INSERT INTO plain
SELECT n, format('<order id="%s"> <to>&#x8A9E;%s</to> <total>%s.50</total></order>', n, n % 50, n % 300)
FROM generate_series(1, 2000) n;

SELECT FROM xmlb_train(1, 'SELECT doc FROM plain WHERE id > 0 ORDER BY id');
CREATE TABLE shared (id integer PRIMARY KEY, doc xmlb(1));
INSERT INTO shared TABLE plain;

CREATE UNIQUE INDEX plain_expression ON plain (xmlb_int(doc, '/order/@id'));
CREATE INDEX plain_gin ON plain USING gin (doc);
CREATE INDEX plain_hash ON plain USING hash (doc);
CREATE UNIQUE INDEX shared_expression ON shared (xmlb_int(doc, '/order/@id'));
CREATE INDEX shared_gin ON shared USING gin (doc xmlb_ops (paths = '/order/total | /order/to'));
CREATE INDEX shared_btree ON shared (doc) WHERE id > 0;

DO $$
BEGIN
    PERFORM xmlstore.load('shop', ('<!DOCTYPE shop [<!ATTLIST order id ID #IMPLIED>]><?style a?><shop xmlns:p="urn:p">'
        || string_agg(doc::text, '' ORDER BY id) || '<!--end--></shop>')::xmlb) FROM plain WHERE id > 0;
    PERFORM xmlstore.load('compacted', '<a><c/></a>');
    PERFORM xmlstore.insert('compacted', '/a/c', '<b>&#x1F600;</b>', 'before');
    PERFORM xmlstore.compact('compacted');
    PERFORM xmlstore.load('removed', '<gone/>');

    -- These make labels that are out of document order.
    PERFORM xmlstore.insert('shop', '/shop/order[@id mod 100 = 1]', '<p:note xmlns:p="urn:p">before</p:note>', 'before');
    PERFORM xmlstore.insert('shop', '/shop/order[@id mod 7 = 0]', '<rush by="&#xE9;"/>', 'first');
END $$;

CREATE TABLE bookmarks (node xmlb_node PRIMARY KEY, alive boolean NOT NULL DEFAULT true);
INSERT INTO bookmarks SELECT xpath_eval('//p:note | //rush/@by | /shop/order[@id < 20]/total/text() | //comment() | /a/* | /gone');

-- A handle on a removed node must never come to name another.
UPDATE bookmarks SET alive = false
WHERE node IN (SELECT xpath_eval('/gone | /shop/order[@id = 7]//text() | /shop/order[@id = 7]//@by | //comment()'));
DO $$
BEGIN
    PERFORM xmlstore.delete('shop', '/shop/order[@id = 7] | //comment()');
    PERFORM xmlstore.remove('removed');
END $$;
ANALYZE plain, shared, bookmarks;
