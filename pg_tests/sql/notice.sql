\pset format unaligned
\pset tuples_only on
CREATE TABLE feeds AS SELECT '<feed xmlns="urn:atom"><title>t</title></feed>'::xmlb AS doc FROM generate_series(1, 3);
-- One notice for each statement
SELECT count(doc ->> '/feed/title'), count(xmlb_int(doc, '//title')) FROM feeds;
SELECT count(*) FROM feeds WHERE doc @@ '/feed[title = "t"]';
SELECT count(*) FROM feeds, xmlb_query(doc, '/feed');
SELECT count(xmlb_delete(doc, '//title')) FROM feeds;
-- None when the namespace is not the cause, or the path mentions one
SELECT count(doc ->> '/feed/absent'), count(doc ->> '/*:feed/title'), count(doc ->> '/*/*') FROM feeds;
SELECT count(*) FROM feeds WHERE doc @@ '/feed[title = "other"]';
DROP TABLE feeds;
