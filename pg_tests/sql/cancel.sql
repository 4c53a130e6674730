\i pg_tests/prelude.sql

CREATE TEMP TABLE big AS SELECT ('<r>' || repeat('<a>1</a>', 100000) || '</r>')::xmlb AS doc;
-- Entities keep this source small, so that the time goes to reading XML and not to fetching it.
SELECT '<!DOCTYPE r [<!ENTITY e "' || repeat('<a/>', 20) || '">]><r>' AS opening \gset
\set slow '''//a[count(//a[sum(following::a) > count(preceding::a)]) = position()]'''

-- A call that ignored the timeout would still be cancelled when it ended, so the time is checked too.
\set VERBOSITY sqlstate
SELECT clock_timestamp() AS started \gset
SET statement_timeout = '200ms';
SELECT xmlb_texts(doc, :slow) FROM big;
SELECT xmlb_query(doc, :slow) FROM big;
SELECT xmlb_set(doc, :slow, 'x') IS NULL FROM big;
SELECT xmlb_int(doc, :slow, silent => true) FROM big;
SELECT (:'opening' || repeat('&e;', 10000000) || '</r>')::xmlb IS NULL;
SELECT xmlb_cast_error(:'opening' || repeat('&e;', 10000000) || '</r>');
RESET statement_timeout;
SELECT clock_timestamp() - :'started' < '6 s' AS prompt;

-- Nothing is left half-done in the backend.
SELECT xmlb_set('<a>1</a>', '/a', doc ->> 'count(//a)') FROM big;
