-- The table "files" holds each file's bytes. xmlb_parse works out the encoding.
CREATE TABLE docs (name text PRIMARY KEY, doc xmlb NOT NULL);
INSERT INTO docs SELECT name, xmlb_parse(source) FROM files WHERE xmlb_parse_error(source) IS NULL;

-- The files that were refused, if any, and why.
SELECT name AS refused, xmlb_parse_error(source) AS reason
FROM files WHERE name NOT IN (SELECT name FROM docs) ORDER BY name;
