\i pg_tests/prelude.sql

CREATE FUNCTION pg_temp.matches(subject text, pattern text, flags text) RETURNS text LANGUAGE sql
RETURN pg_temp.try($$xmlb_match('<a/>', 'matches($s, $p, $f)', vars => %L::jsonb)$$,
    jsonb_build_object('s', subject, 'p', pattern, 'f', flags)::text);

-- The dialect is XPath's.
SELECT pattern, flags, pg_temp.matches(subject, pattern, flags)
FROM (VALUES ('a', '^[^0-9-[a]]$', ''), ('a', '\p{Lu}', 'i'), (E'\r', '.', ''), (E'a\n', '^$', 'm'),
    ('a', '\p{IsBasicLatin}', ''), ('a cat', '(?i)\bCAT\b', ''), ('aa', '(a)\1', '')) cases (subject, pattern, flags);

-- A large class can be counted.
SELECT pattern, length, pg_temp.matches(repeat('é', length), pattern, '')
FROM (VALUES ('^\w{1,200}$', 200), ('^\w{1,200}$', 201), ('^\p{L}{1,255}$', 255)) cases (pattern, length);

-- Each limit is named.
SELECT pg_temp.matches('a', pattern, 'i')
FROM unnest(ARRAY[repeat('\w', 30000), repeat('a', 2000000), repeat('(', 300) || repeat(')', 300), 'a{1000}{2000}'])
    pattern;
