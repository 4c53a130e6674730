\i pg_tests/prelude.sql
CREATE TEMP TABLE files (what text, bytes bytea);
INSERT INTO files VALUES
    ('clean', '<r>1</r>'),
    ('a blank line first', E'\n<?xml version="1.0"?><r>1</r>'),
    ('a wrong label', '<?xml version="1.0" encoding="utf-16"?><r>\303\251</r>'),
    ('a NUL at the end', '<r>1</r>\000'),
    ('gzip', '\x1f8b0800000000000203b329b233b4d12fb20300a9ef023b08000000'),
    ('zstd', '\x28b52ffd20084100003c723e313c2f723e'),
    ('a control character', '<r>&#x0E;</r>'),
    ('two roots', '<r>1</r><r>2</r>'),
    ('mismatched tags', '<r>&</s>'),
    ('zip', 'PK\003\004');

-- Each route that takes bytes gives the same outcome in each mode. Only a split takes several roots.
SET client_min_messages = error;
SELECT what, mode, left(parsed, 75) AS parsed, (complaint IS NULL) = (parsed NOT LIKE 'ERROR%') AS same_complaint,
    split = parsed AS same_split, stored = parsed AS same_stored
FROM files, unnest('{strict, normal, repair}'::text[]) mode, lo_from_bytea(0, bytes) object,
    pg_temp.try('xmlb_parse(%L, mode => %L)', bytes::text, mode) parsed,
    xmlb_parse_error(bytes, mode => mode) complaint,
    pg_temp.try($$SELECT string_agg(r::text, '') FROM xmlb_split(%s::oid, '/r', mode => %L) r$$, object::text, mode) split,
    pg_temp.try($$SELECT xmlstore.document(%1$L) FROM xmlstore.load_lo(%1$L, %2$s::oid, mode => %3$L)$$,
        what || mode, object::text, mode) stored;
SELECT count(xmlstore.remove(name)) FROM xmlstore.documents;
RESET client_min_messages;

-- The default is normal, and the hint names the mode that would work
SELECT count(*) FROM files WHERE xmlb_parse_error(bytes) IS DISTINCT FROM xmlb_parse_error(bytes, mode => 'normal');
SELECT xmlb_parse('<r>a & b</r>');
SELECT xmlb_parse('<r>a & b</s>');
SELECT xmlb_parse('<r/>\000', mode => 'strict');
SELECT '<r>a & b</r>'::text::xmlb;

-- One WARNING for each call, on each route
\set broken '''<r>\\012<a>&nbsp;\\001 & \\351</a><a>\\002</a></r>'''
SELECT xmlb_parse(:broken, mode => 'repair');
SELECT lo_from_bytea(0, :broken) AS object \gset
SELECT count(*) FROM xmlb_split(:object, '/r/a', mode => 'repair');
SELECT xmlstore.load_lo('repaired', :object, mode => 'repair') > 0 AS loaded, xmlstore.remove('repaired');
SELECT length(xmlb_parse('<?xml version="1.0" encoding="ISO-8859-1"?><r>\200</r>') ->> '/r');

-- A DTD goes with any mode, and a call with no mode never takes its DTD for one
\set dtd '''<!ENTITY e "x">'''
SELECT xmlb_parse('<r>&e;</r>', :dtd) AS untyped, xmlb_parse('<r>&e;</r>', :dtd::varchar) AS as_varchar,
    xmlb_parse('<r>&e;</r>', :dtd, mode => 'strict') AS both, xmlb_parse('<r>&e;</r>', mode => 'strict'::varchar, dtd => :dtd) AS named,
    xmlb_parse('<r/>', NULL) AS no_dtd, xmlb_parse_error('<r>&e;</r>', :dtd) AS complaint,
    xmlb_parse_error('<r>&e;</r>', dtd => :dtd, mode => 'strict') AS strict_complaint;
SELECT xmlb_split(lo_from_bytea(0, '<r>&e;</r><?xml version="1.0"?><r>&e;&e;</r>'), '/r', :dtd, mode => 'normal');
SELECT pg_temp.try(call) FROM unnest(ARRAY[
    $$xmlb_parse('<r/>', mode => 'lax')$$, $$xmlb_parse('<r/>', mode => NULL)$$, $$xmlb_parse(NULL, mode => 'repair')$$,
    $$xmlb_parse_error(NULL, NULL)$$, $$xmlb_parse('<r/>', 'repair')$$]) call;
SELECT count(lo_unlink(oid)) > 0 AS unlinked FROM pg_largeobject_metadata;
