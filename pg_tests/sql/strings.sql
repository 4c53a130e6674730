\i pg_tests/prelude.sql
-- Parameters of type varchar or text, as drivers send them, stand for a fragment, variables or a document to compare.
BEGIN;
CREATE TEMP TABLE orders (doc xmlb);
INSERT INTO orders SELECT format('<o id="%s"><n>%s</n></o>', n, n % 100) FROM generate_series(1, 1000) n;

PREPARE edit (varchar, varchar, varchar) AS
    SELECT xmlb_insert(doc, $1, $2), xmlb_replace(doc, $1, $2) FROM orders WHERE doc = $3;
EXECUTE edit ('/o/n', '<b>é</b>', '<o id=''7''><n>7</n></o>');

SELECT doc = same AS eq, same = doc AS eq, doc <> same AS ne, same <> doc AS ne, doc = other AS eq, other <> doc AS ne,
    doc IN (other, same) AS in_list, doc = ANY (ARRAY[other, same]) AS in_array, doc = NULL::varchar AS unknown
FROM (VALUES ('<a/>'::xmlb, '<a></a>'::varchar, '<b/>'::text)) v (doc, same, other);

-- Each function that takes variables or a fragment answers as it does for arguments of the declared types.
SELECT FROM xmlstore.load('strings', '<a><b k="x">1</b><b k="y">2</b></a>');
CREATE TEMP TABLE samples (name, value) AS VALUES
    ('doc', '<a><b k="x">1</b><b k="y">2</b></a>'), ('path', '/a/b[@k = $k]'), ('vars', '{"k": "x"}'),
    ('fragment', '<c/>'), ('place', 'first'), ('value', 'v'), ('name', 'c'), ('silent', 'true'), ('paths', '/a/b/@k'),
    ('query', '<c>{$k}</c>'), ('update', 'delete node /a/b[@k = $k]'),
    ('document', 'strings'), ('context', (SELECT xpath_eval('/a', 'strings')::text));
CREATE FUNCTION pg_temp.outcome(function oid, strings text[], string_type regtype) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    call text := format('%s(%s)', split_part(function::regprocedure::text, '(', 1), (
        SELECT string_agg(format('%L::%s', value, CASE WHEN name = ANY (strings) THEN string_type ELSE type END), ', '
            ORDER BY place)
        FROM pg_proc, unnest(proargnames, proargtypes::regtype[]) WITH ORDINALITY arguments (name, type, place)
        LEFT JOIN samples USING (name)
        WHERE oid = function));
    answer text;
BEGIN
    answer := pg_temp.try('SELECT array_agg((pg_typeof(r), r)) FROM (SELECT %s) q (r)', call);
    answer := answer || xmlstore.document('strings');
    -- Undoes the call's changes.
    RAISE no_data_found;
EXCEPTION WHEN no_data_found THEN
    RETURN answer;
END $$;
SELECT count(DISTINCT oid) > 25 AS many,
    string_agg(DISTINCT oid::regprocedure::text, ' ') FILTER (WHERE agrees IS NOT TRUE) AS failing
FROM (
    SELECT oid, pg_temp.outcome(oid, strings, string_type) = typed AND typed NOT LIKE 'ERROR%' AS agrees
    FROM pg_proc, pg_temp.outcome(oid, '{}', NULL) typed, unnest('{varchar,text}'::regtype[]) string_type,
        (VALUES ('{vars}'::text[]), ('{fragment}'), ('{path,vars,fragment,place,value,name,document}')) v (strings)
    WHERE pg_get_function_arguments(oid) ~ 'vars jsonb' AND 'on_error' <> ALL (proargnames)
        AND pronamespace IN ('public'::regnamespace, 'xmlstore'::regnamespace)
) calls;

SELECT FROM xmlstore.load('from a string'::varchar, '<a/>'::varchar);
SELECT xmlstore.document('from a string');

-- Bad strings and NULL fail as they do in the usual forms.
SELECT call, left(pg_temp.try(call), 11) AS outcome FROM (VALUES
    ($$xmlb_insert('<a/>', '/a', '<b>'::varchar)$$), ($$xmlb_insert('<a/>', '/a', NULL::varchar)$$),
    ($$xmlb_text('<a/>', '$v', '{'::varchar)$$), ($$xmlb_text('<a/>', '$v', '[]'::varchar)$$),
    ($$xmlb_text('<a/>', '$v', NULL::varchar)$$), ($$'<a/>'::xmlb = '<a'::varchar$$)) v (call);

-- Untyped parameters still get the types of the usual forms.
PREPARE untyped AS
    SELECT xmlb_insert($1, $2, $3, $4, $5), xmlb_int(doc, $6, $7), doc = $8, xpath_exists($9, doc) FROM orders;
SELECT parameter_types FROM pg_prepared_statements WHERE name = 'untyped';

-- Indexes serve them, even in a plan made without the values.
CREATE INDEX orders_gin ON orders USING gin (doc);
CREATE INDEX orders_hash ON orders USING hash (doc);
CREATE INDEX orders_id ON orders (xmlb_int(doc, '/o/@id'));
SET LOCAL plan_cache_mode = force_generic_plan;
SET LOCAL enable_seqscan = off;
PREPARE by_match (varchar, varchar) AS SELECT doc FROM orders WHERE xmlb_match(doc, $1, $2);
EXPLAIN (COSTS OFF) EXECUTE by_match ('/o[@id = $id]', '{"id": 7}');
EXECUTE by_match ('/o[@id = $id]', '{"id": 7}');
PREPARE by_exists (varchar) AS SELECT doc FROM orders WHERE xpath_exists($1::xmlb_path, doc);
EXPLAIN (COSTS OFF) EXECUTE by_exists ('/o[@id = 7]');
EXECUTE by_exists ('/o[@id = 7]');
PREPARE by_value (varchar) AS SELECT doc FROM orders WHERE $1 = doc;
EXPLAIN (COSTS OFF) EXECUTE by_value ('<o id="7"><n>7</n></o>');
EXECUTE by_value ('<o id="7"><n>7</n></o>');
EXPLAIN (COSTS OFF) SELECT doc FROM orders WHERE xmlb_int(doc, '/o/@id'::varchar, '{}'::varchar) = 7;

-- Only xmlb's own functions know upper-case().
SELECT xpath('upper-case(/p:a)'::varchar::xmlb_path, doc, '{{p,u}}') FROM (VALUES ('<a xmlns="u">b</a>'::xmlb)) v (doc);
ROLLBACK;
