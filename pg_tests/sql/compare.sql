\pset format unaligned
\pset tuples_only on
CREATE TABLE spellings (doc xmlb);
INSERT INTO spellings VALUES
    ('<a x="1" y="2"/>'), ('<!DOCTYPE a><a y=''2'' x="1"></a>'), ('<a xmlns="" x="1" y="2"/>'),
    ('<a>&amp;</a>'), ('<a><![CDATA[&]]></a>'), ('<a> </a>'), ('<a/>'), ('<!--c--><b/><b/>'), (E'<!--c-->\n<b/><b/>'), ('');
SELECT to_json(xmlb_canonical(doc)), count(*) FROM spellings GROUP BY doc ORDER BY doc;
SELECT '<a/>'::xmlb = '<a></a>', '<a/>'::xmlb <> '<b/>', '<a/>'::xmlb < '<b/>', '<a/>'::xmlb <= '<a/>',
    '<b/>'::xmlb > '<a/>', '<b/>'::xmlb >= '<b/>', xmlb_cmp('<b/>', '<a/>');
-- Long values that differ only at the end
SELECT xmlb_cmp((repeat('<a/>', 9000) || 'x')::xmlb, (repeat('<a></a>', 9000) || tail)::xmlb) FROM unnest('{w,x,xx}'::text[]) tail;
-- Hashes are stored, so they never change
SELECT xmlb_hash('<a/>'), xmlb_hash_extended('<a/>', 0), xmlb_hash_extended('<a/>', 1);
SELECT bool_and(xmlb_hash(doc)::bit(32) = xmlb_hash_extended(doc, 0)::bit(32)) FROM spellings;
SET enable_nestloop = off;
SET enable_mergejoin = off;
SELECT count(*) FROM spellings a JOIN spellings b USING (doc);
RESET enable_mergejoin;
SET enable_hashjoin = off;
SELECT count(*) FROM spellings a JOIN spellings b USING (doc);
RESET ALL;
SELECT count(*) FROM (TABLE spellings UNION TABLE spellings) u;
CREATE TABLE parted (doc xmlb) PARTITION BY HASH (doc);
CREATE TABLE part0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE part1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parted TABLE spellings;
SELECT count(*) FROM parted WHERE doc = '<a y="2" x="1"/>';
CREATE INDEX ON spellings (doc);
SET enable_seqscan = off;
SET enable_bitmapscan = off;
EXPLAIN (COSTS OFF) SELECT count(*) FROM spellings WHERE doc = '<a y="2" x="1"/>';
SELECT count(*) FROM spellings WHERE doc = '<a y="2" x="1"/>';
DROP TABLE spellings, parted;
