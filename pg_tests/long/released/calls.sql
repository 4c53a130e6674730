-- Makes calls of each function, operator and cast in the extension's catalog, with the arguments spelled in every
-- way, and keeps in released.calls those that work, with their outcomes. released.differences() makes them again.
-- The variable file names a file that the server may write.

\set doc '<a xmlns:p="urn:p"><z/><p:b k="x">1<c/></p:b><d>2020-02-03</d><t>2020-02-03T04:05:06Z</t></a>'
SELECT xmlstore.load('calls', :'doc') AS document, lo_from_bytea(0, convert_to(:'doc', 'UTF8')) AS object \gset
COPY (SELECT :'doc') TO :'file';
SELECT xpath_eval('/a/p:b', 'calls') AS node \gset
SELECT xmlstore.position(:'node') AS position \gset
SELECT stream, labels FROM xmlstore.stored_pages WHERE document = :document AND stream > 0 ORDER BY stream LIMIT 1 \gset
SELECT entries FROM _xmlb_dictionaries WHERE id = 1 \gset
CREATE TABLE released.legacy (id integer PRIMARY KEY, doc xml);
CREATE VIEW released.legacy_view AS TABLE released.legacy;
GRANT SELECT ON released.legacy_view TO PUBLIC;

-- An argument gets the first value whose pattern matches "function argument type". Unnamed ones are $1, $2 and so on.
CREATE TEMP TABLE samples (place serial, pattern text, value text);
INSERT INTO samples (pattern, value) VALUES
    ('^xmlb_in \$2', '0'), ('^xmlb_in \$3', '-1'), ('^xmlb_(in|from_.*) ', :'doc'), ('^xmlb_typmod_in', '{1}'),
    ('^xmlb_node_in', :'node'), ('^xmlb_path_in', '/a'), ('^xmlb_(parse|cast)_error', '<a>'),
    ('^xmlb_date path', '/a/d'), ('^xmlb_timestamptz path', '/a/t'), ('^xmlb_split.* path', '/a/*'),
    ('^xmlb_table rows', '/a/*'), ('^xmlb_table columns', 'name()'),
    ('^xmlb_train id', '99'), ('^xmlb_train sample_query', 'SELECT doc FROM plain WHERE id = 1'),
    ('^xmlb_migration table', 'released.legacy'), ('^xmlb_migration column', 'doc'),
    ('^xmlb_migration_index', 'released.legacy_pkey'), ('^xmlb_migration_', 'released.legacy_view'),
    ('^load.* name', 'loaded'), ('^(xmlb_rename|rename_node|set_attribute) name', 'n'),
    ('^xpath_(matches|replace) pattern', 'A'), ('^xpath_number', '7.5'),
    -- By name
    (' (name|document) text$', 'calls'), (' document bigint$', :'document'), (' labels ', :'labels'),
    (' path integer$', :'stream'), (' path (text|character varying)$', '/a/*[@k = "x"]'), (' paths ', '/a/*/@k'),
    (' fragment ', '<f>g</f>'), (' place ', 'first'), (' value ', 'v'), (' flags ', 'i'), (' entries ', :'entries'),
    (' source bytea$', :'doc'), (' source oid$', :'object'), (' file ', :'file'), (' dtd ', '<!ATTLIST z y CDATA "1">'),
    -- By type
    (' \$2 xmlb$', '<a/>'), (' xmlb$', :'doc'), (' xmlb_node$', :'node'), (' xmlb_path$', '/a/*[@k = "x"]'),
    (' xmlb_bound_path$', '("/a/*[@k = $k]","{""k"": ""x""}")'), (' jsonb$', '{"k": "x"}'),
    (' bytea$', :'position'), (' boolean$', 'true'), (' (integer|bigint)$', '1'),
    (' \$1 double precision$', '7.5'), (' double precision$', '2'), (' double precision\[\]$', '{1,2.5}'),
    (' \$1 text$', ' ba Nana'), (' text$', 'a'), (' text\[\]$', '{{p,urn:p}}');

-- How a result r is read, where it rightly differs from one run or version to the next.
CREATE TEMP TABLE readings (pattern, reading) AS VALUES
    ('^load', 'released.document_of(r)'),
    ('^export_lo$', 'released.contents_of(r)'),
    ('^xpath2sql$', 'released.nodes_of(r)');

-- Volatile functions, which see what the calling statement has made.
CREATE FUNCTION released.document_of(document bigint) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    RETURN (SELECT name || xmlstore.document(name) FROM xmlstore.documents WHERE id = document);
END $$;

CREATE FUNCTION released.contents_of(object oid) RETURNS bytea LANGUAGE plpgsql AS 'BEGIN RETURN lo_get(object); END';

CREATE FUNCTION released.nodes_of(query text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    nodes text[];
BEGIN
    EXECUTE format('SELECT array_agg(node::text) FROM (%s) q', query) INTO nodes;
    RETURN nodes;
END $$;

-- Those left out take a type that no SQL value has, or run only as triggers. Tables, indexes and COPY call them.
CREATE TEMP TABLE targets AS
WITH members AS (
    SELECT classid, objid, pg_describe_object(classid, objid, 0) AS target
    FROM pg_depend JOIN pg_extension ON oid = refobjid WHERE extname = 'xmlb' AND deptype = 'e')
SELECT target, p.oid AS function, format('%s.%I(%%s)', pronamespace::regnamespace, proname) AS form, ', ' AS separator
FROM members JOIN pg_proc p ON (p.tableoid, p.oid) = (classid, objid)
WHERE 'internal'::regtype <> ALL (proargtypes) AND prorettype NOT IN ('trigger'::regtype, 'event_trigger'::regtype)
UNION ALL
SELECT target, oprcode, '(%s)', format(' OPERATOR(%s.%s) ', oprnamespace::regnamespace, oprname)
FROM members JOIN pg_operator o ON (o.tableoid, o.oid) = (classid, objid);

CREATE TEMP TABLE arguments AS
SELECT target, place, is_named, is_optional, name, type, (
    SELECT value FROM samples
    WHERE concat_ws(' ', proname, coalesce(name, '$' || a.place), type) ~ pattern ORDER BY samples.place LIMIT 1)
FROM targets JOIN pg_proc ON oid = function,
    LATERAL (
        SELECT place, nullif(name, '') COLLATE "default" AS name,
            CASE WHEN place = pronargs AND provariadic <> 0 THEN provariadic::regtype ELSE type END AS type,
            place > pronargs - pronargdefaults AS is_optional,
            separator = ', ' AND provariadic = 0 AND name <> '' IS TRUE AS is_named
        FROM unnest(proargtypes::regtype[], proargnames[:pronargs]) WITH ORDINALITY given (type, name, place)) a;

-- Each argument is of its own type, untyped, varchar, text, or left out. They go by name always, or after a gap.
-- A call is written twice: with its values, and with parameters of those types.
CREATE TEMP TABLE spellings AS
WITH RECURSIVE partial (target, place, by_name, is_typed, inline, prepared, types, vals) AS (
    SELECT target, 0::bigint, by_name, NOT by_name, '{}'::text[], '{}'::text[], '{}'::text[], '{}'::text[]
    FROM targets, (VALUES (false), (true)) v (by_name)
    UNION
    SELECT target, a.place, by_name OR spelling IS NULL, is_typed AND spelling = type IS TRUE,
        array_remove(inline || (label || quote_literal(value) || CASE WHEN spelling = 'unknown'::regtype THEN ''
            ELSE '::' || spelling END), NULL),
        array_remove(prepared || CASE WHEN spelling IS NOT NULL THEN label || '$' || cardinality(types) + 1 END, NULL),
        array_remove(types || spelling::text, NULL),
        array_remove(vals || CASE WHEN spelling IS NOT NULL THEN quote_literal(value) END, NULL)
    FROM partial p JOIN arguments a USING (target),
        unnest(ARRAY[type, 'unknown', 'varchar', 'text', NULL]::regtype[]) spelling,
        LATERAL (SELECT CASE WHEN by_name THEN quote_ident(name) || ' => ' ELSE '' END) l (label)
    WHERE a.place = p.place + 1 AND value IS NOT NULL
        AND CASE WHEN spelling IS NULL THEN is_optional ELSE is_named OR NOT by_name END
)
SELECT target, is_typed, types, vals, format(form, array_to_string(inline, separator)) AS inline,
    format(form, array_to_string(prepared, separator)) AS prepared, function
FROM partial JOIN targets USING (target) JOIN pg_proc ON oid = function
WHERE place = pronargs;

-- A cast from a type to itself applies a type modifier.
INSERT INTO targets (target)
SELECT pg_describe_object(classid, objid, 0) FROM pg_depend JOIN pg_extension ON oid = refobjid
WHERE extname = 'xmlb' AND deptype = 'e' AND classid = 'pg_cast'::regclass;
INSERT INTO spellings
SELECT target, true, ARRAY[castsource::regtype::text], ARRAY[quote_literal(:'doc')],
    format('%L::%s::%s', :'doc', castsource::regtype, result), '$1::' || result
FROM targets JOIN pg_cast ON pg_describe_object(pg_cast.tableoid, oid, 0) = target,
    concat(casttarget::regtype, CASE casttarget WHEN castsource THEN '(1)' END) result;

-- This gives NULL for the samples, which have no dictionary.
INSERT INTO spellings
VALUES ('function xmlb_dictionary(xmlb)', true, '{xmlb}', ARRAY[quote_literal('<order/>')],
    $$xmlb_dictionary('<order/>'::xmlb(1))$$, 'xmlb_dictionary($1::xmlb(1))');

-- What has no entry of its own in the catalog
INSERT INTO spellings
SELECT 'subscript', type = 'text', ARRAY['xmlb', type], ARRAY[quote_literal(:'doc'), '''/a/d'''],
    format('(%L::xmlb)[''/a/d''::%s]', :'doc', type), '($1)[$2]'
FROM unnest('{text,varchar,unknown}'::text[]) type;

-- Errors keep their SQLSTATE, though not their words.
CREATE TEMP TABLE errors (query) AS VALUES
    ($$SELECT '<a>'::xmlb$$), ($$SELECT xmlb_parse('<a></b>')$$), ($$SELECT '<a/>'::xmlb @@ '/a['$$),
    ($$SELECT xmlb_int('<a>x</a>', '/a')$$), ($$SELECT xmlb_text('<a/>', '$v')$$),
    ($$SELECT xmlb_set('<a/>', '/a', NULL)$$), ($$SELECT xmlb_insert('<a/>', '/a', '<b/>', 'nowhere')$$),
    ($$SELECT xmlstore.document('missing')$$), ($$SELECT xmlstore.load('calls', '<a/>')$$),
    ($$SELECT 'x'::xmlb_node$$), ($$DELETE FROM _xmlb_dictionaries RETURNING id$$);

-- A query that gives one text: the type and value of each result of the call. A migration script may be worded
-- differently, so only its type counts here, and changes.sql runs one.
CREATE FUNCTION pg_temp.query(call text, function oid) RETURNS text LANGUAGE sql RETURN (
    SELECT format('SELECT %s FROM (%s) q (r)',
        CASE WHEN proname ~ '^xmlb_migration' THEN $$min(pg_typeof(r)::text)$$
        ELSE format($$string_agg(format('%%s %%L', pg_typeof(r), %s), ', ')$$, coalesce(reading, 'r')) END,
        CASE WHEN prorettype = 'record'::regtype AND proargmodes[array_length(proargmodes, 1)] = 'v'
            THEN format('SELECT c FROM %s t (c text)', call)
            ELSE format('SELECT %s', call) END)
    FROM (SELECT) one LEFT JOIN pg_proc ON oid = function LEFT JOIN readings ON proname ~ pattern);

-- The query's text or SQLSTATE, and what it left in the store, which is then undone.
-- With types, the query is prepared, and the types that its parameters get are part of the outcome.
CREATE FUNCTION released.outcome(query text, types text, vals text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    outcome text;
BEGIN
    BEGIN
        IF types IS NULL THEN
            EXECUTE query INTO outcome;
        ELSE
            EXECUTE format('PREPARE call (%s) AS %s', types, query);
            EXECUTE format('EXECUTE call (%s)', vals) INTO outcome;
            outcome := outcome || ' given '
                || (SELECT parameter_types::text FROM pg_prepared_statements WHERE name = 'call');
        END IF;
        outcome := outcome || coalesce((
            SELECT ' leaving ' || xmlstore.document(name) FROM xmlstore.documents WHERE name = 'calls'), ' removed');
        RAISE SQLSTATE 'UNDO1';
    EXCEPTION
        WHEN SQLSTATE 'UNDO1' THEN
        WHEN OTHERS THEN outcome := 'ERROR ' || SQLSTATE;
    END;
    IF EXISTS (SELECT FROM pg_prepared_statements WHERE name = 'call') THEN
        DEALLOCATE call;
    END IF;
    RETURN outcome;
END $$;

CREATE TABLE released.calls AS
SELECT target, is_typed AND v.types IS NULL AS is_typed, v.*, released.outcome(query, v.types, v.vals)
FROM (SELECT DISTINCT * FROM spellings) s, LATERAL (VALUES
    (pg_temp.query(inline, function), NULL, NULL),
    (pg_temp.query(prepared, function), array_to_string(s.types, ', '), array_to_string(s.vals, ', '))
) v (query, types, vals);
DELETE FROM released.calls WHERE outcome LIKE 'ERROR %';

-- A view holds its functions by OID, and a dump of it by a spelling of the server's own.
CREATE TEMP TABLE views AS
SELECT format('released.view_%s', row_number() OVER (ORDER BY query)) AS view, *
FROM (
    SELECT DISTINCT ON (target, is_typed) * FROM released.calls WHERE types IS NULL
    ORDER BY target, is_typed, regexp_count(query, '::character varying') DESC, query
) chosen;
SELECT format('CREATE VIEW %s AS %s', view, query) FROM views \gexec
INSERT INTO released.calls SELECT target, false, 'TABLE ' || view, NULL, NULL, outcome FROM views;

INSERT INTO released.calls SELECT 'error', false, query, NULL, NULL, released.outcome(query, NULL, NULL) FROM errors;

-- What has no call that works and gives more than NULL
CREATE TABLE released.missed AS
SELECT target FROM targets
EXCEPT
SELECT target FROM released.calls WHERE is_typed AND outcome !~ '^[^'']* NULL '
UNION ALL
SELECT query FROM released.calls WHERE target = 'error' AND outcome !~ '^ERROR ';

CREATE FUNCTION released.differences() RETURNS TABLE (query text, types text, released text, today text)
LANGUAGE sql AS $$
    WITH outcomes AS MATERIALIZED (SELECT *, released.outcome(query, types, vals) AS today FROM released.calls)
    SELECT query, types, outcome, today FROM outcomes WHERE today IS DISTINCT FROM outcome
$$;
