\pset format unaligned
\pset tuples_only on
CREATE TABLE feeds AS SELECT '<feed xmlns="urn:atom" xmlns:dc="urn:dc"><title>t</title><dc:date>2024-07-01</dc:date></feed>'::xmlb AS doc
FROM generate_series(1, 3);
-- One notice for each statement, on each route
SELECT count(doc ->> '/feed/title'), count(xmlb_int(doc, '//title')) FROM feeds;
SELECT count(doc -> '/feed/dc:date') FROM feeds;
SELECT count(doc['//date']) FROM feeds;
SELECT max(xmlb_texts(doc, 'declare namespace dc="urn:dc:1"; //dc:date')) FROM feeds;
SELECT count(xmlb_bytea(doc, '//atom:title')) FROM feeds;
SELECT count(doc -> '/*' ->> 'dc:date') FROM feeds;
SELECT count(*) FROM feeds WHERE doc @@ '/feed[title = "t"]';
SELECT count(*) FROM feeds WHERE xmlb_match(doc, '//dc:date[. >= $from]', '{"from": "2024-06-01"}');
SELECT count(*) FROM feeds, xmlb_query(doc, '/feed');
SELECT count(*) FROM feeds, xmlb_table(doc, '/feed', 'title') AS (title text);
SELECT count(title) FROM feeds, xmlb_table(doc, '/*', 'absent', 'title') AS (absent text, title text);
SELECT count(xmlb_delete(doc, '//title')) FROM feeds;
SELECT count(xmlb_insert(doc, '/feed', '<a/>')) FROM feeds;
UPDATE feeds SET doc['/feed/dc:date'] = '2025-01-01';
SELECT lo_from_bytea(0, convert_to(doc::text, 'UTF8')) AS object FROM feeds LIMIT 1 \gset
SELECT count(*) FROM xmlb_split(:object, '/feed/title');
SELECT lo_unlink(:object);
SELECT xmlstore.load('feed', doc) > 0 FROM (TABLE feeds LIMIT 1) one;
SELECT count(*) FROM xpath_eval('//date', 'feed');
SELECT xpath_value('title', node) FROM xpath_eval('/*', 'feed') node;
SELECT xmlstore.set('feed', '/feed/title', 'x');
SELECT xmlstore.delete('feed', '//title');
-- Creating
SELECT count(xmlb_set(doc, '/feed/id', 'x')) FROM feeds;
SELECT xmlstore.set('feed', '/feed/id', 'x');
SELECT xmlb_set(doc, '/*/title', 'x') FROM feeds;
SELECT count(xmlb_set(doc, '/*/id', 'x')) FROM feeds;
SELECT xmlstore.set('feed', '/*/id', 'x');
SELECT count(xmlb_set(xmlb_set(doc, '/*/*:id', 'x'), '/*/Q{}title', 'x')), max(xmlstore.set('feed', '/*/*:new', 'x')) FROM feeds;
-- An index that finds no row still explains a comparison
CREATE INDEX ON feeds USING gin (doc);
SET enable_seqscan = off;
SELECT count(*) FROM feeds WHERE doc @@ '/absent[@on > "2024-06-01"]';
RESET enable_seqscan;
-- None when the path is right, or when hints are off
SELECT count(doc ->> '/feed/absent'), count(doc ->> '/*:feed/title/x'), count(doc ->> '/*/Q{}title') FROM feeds;
SELECT count(*) FROM feeds WHERE doc @@ '/feed[title = "other"]';
SELECT count(doc ->> 'declare default element namespace "##any"; /feed/date') FROM feeds;
SET xmlb.hints = off;
SELECT count(doc ->> '/feed/title'), count(xmlb_set(doc, '/*/id', 'x')) FROM feeds;
RESET xmlb.hints;
-- Only the first few empty results are examined
SELECT count(doc ->> '/feed') FROM (SELECT '<other/>'::xmlb FROM generate_series(1, 10) UNION ALL TABLE feeds) mixed (doc);
SELECT count(doc ->> '/feed') FROM (SELECT '<other/>'::xmlb FROM generate_series(1, 100) UNION ALL TABLE feeds) mixed (doc);
SELECT xmlstore.remove('feed');
DROP TABLE feeds;
