\i pg_tests/prelude.sql
SELECT lo_from_bytea(0, '<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE d SYSTEM "d.dtd">
<d xmlns:p="u"><a>\351&uuml;<a/></a><p:b k="1"/><c><a>2</a></c></d>') AS dump \gset
SELECT * FROM xmlb_split(:dump, '/d/*');
SELECT xmlb_split(:dump, '//a', '<!ENTITY uuml "ue"><!ATTLIST a by CDATA "default">');
SELECT count(*) FROM xmlb_split(NULL, '/d/*');
SELECT count(*) FROM xmlb_split(:dump, NULL);
SELECT count(*) FROM xmlb_split_file(NULL, '/d/*');

SELECT pg_temp.try('SELECT count(*) FROM xmlb_split(lo_from_bytea(0, %L), %L)', source, path) FROM (VALUES
    (E'<d>\n<a/>\n<a></d>', '/d/a'), (E'<d>\n<a/>', '/d/a'), ('', '/d/a'), ('<d/>', '/d/a'),
    ('<d/>', '/d/a[1]'), ('<d/>', '/d/@a')
) AS v(source, path);
SELECT xmlb_split(1, '/d/*');
SELECT count(*) AS still_in_progress FROM pg_stat_progress_copy WHERE pid = pg_backend_pid();

-- Server files. A relative name starts at the data directory.
SELECT pg_temp.try('SELECT count(*) FROM xmlb_split_file(%L, ''/d/*'')', file)
    FROM unnest(ARRAY['missing.xml', 'base']) AS file;

-- Rights
CREATE ROLE regress_xmlb_loader;
SET ROLE regress_xmlb_loader;
\set VERBOSITY sqlstate
SELECT count(*) FROM xmlb_split(:dump, '/d/*');
SELECT count(*) FROM xmlb_split_file('missing.xml', '/d/*');
RESET ROLE;
GRANT SELECT ON LARGE OBJECT :dump TO regress_xmlb_loader;
GRANT pg_read_server_files TO regress_xmlb_loader;
SET ROLE regress_xmlb_loader;
SELECT count(*) FROM xmlb_split(:dump, '/d/*');
SELECT count(*) FROM xmlb_split_file('missing.xml', '/d/*');
RESET ROLE;
SELECT lo_unlink(:dump);
DROP ROLE regress_xmlb_loader;
