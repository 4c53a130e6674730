-- LANGUAGE xquery
\pset format unaligned
\pset tuples_only on
\pset null NULL
\set VERBOSITY terse
\set doc 'xmlb ''<r><a n="1">x</a><a n="20">y</a></r>'''
CREATE ROLE xquery_author;
SET ROLE xquery_author;

CREATE FUNCTION pg_temp.total(doc xmlb, minimum numeric) RETURNS numeric LANGUAGE xquery IMMUTABLE AS 'sum(//@n[. >= $minimum][root() is $doc])';
SELECT pg_temp.total(:doc, 0), pg_temp.total(:doc, 2), pg_temp.total(:doc, NULL), pg_temp.total(NULL, 0);
CREATE FUNCTION pg_temp.names(xmlb) RETURNS SETOF text LANGUAGE xquery AS '//*/name()';
SELECT ARRAY(SELECT pg_temp.names(:doc)), ARRAY(SELECT * FROM pg_temp.names(NULL));
CREATE FUNCTION pg_temp.lines(doc xmlb) RETURNS TABLE (n int, body xmlb, missing date) LANGUAGE xquery AS '//a ! map {"n": @n, "body": .}';
SELECT * FROM pg_temp.lines(:doc);
CREATE TEMP TABLE pair (first int, gone int, second text[]);
ALTER TABLE pair DROP COLUMN gone;
CREATE FUNCTION pg_temp.pair(n int) RETURNS pair LANGUAGE xquery AS 'map {"first": $n, "second": ("a""b", "c\")}[$n > 0]';
SELECT pg_temp.pair(1), pg_temp.pair(0);
CREATE FUNCTION pg_temp.wrap(names text[]) RETURNS xmlb LANGUAGE xquery AS '$names ! element {.} {}';
SELECT pg_temp.wrap('{a,b}');

-- Checked at creation
CREATE FUNCTION pg_temp.bad() RETURNS int LANGUAGE xquery AS '1 +';
CREATE FUNCTION pg_temp.bad(a int) RETURNS int LANGUAGE xquery AS '$b';
CREATE FUNCTION pg_temp.bad(internal) RETURNS int LANGUAGE xquery AS '1';
CREATE FUNCTION pg_temp.bad() RETURNS trigger LANGUAGE xquery AS '1';
SELECT xquery_call_handler();

-- Checked at a call
CREATE DOMAIN pg_temp.positive AS int CHECK (VALUE > 0);
CREATE FUNCTION pg_temp.up_to(n int) RETURNS pg_temp.positive LANGUAGE xquery AS '0 to $n';
SELECT pg_temp.up_to(0);
SELECT pg_temp.up_to(1);
CREATE FUNCTION pg_temp.today() RETURNS date LANGUAGE xquery IMMUTABLE AS 'current-date()';
SELECT pg_temp.today();
ALTER FUNCTION pg_temp.today() STABLE;
SELECT pg_temp.today() = (now() AT TIME ZONE 'UTC')::date;
CREATE FUNCTION pg_temp.no_map(OUT a int, OUT b int) LANGUAGE xquery AS '1';
SELECT pg_temp.no_map();

RESET ROLE;
DROP OWNED BY xquery_author;
DROP ROLE xquery_author;
