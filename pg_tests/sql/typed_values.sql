\i pg_tests/prelude.sql
-- The spellings beside XML Schema's: a getter reads them, on_error hides only the rest, and silent hides them all
SELECT getter, value, left(pg_temp.try(call || ')', getter, value), 30) AS plain,
    pg_temp.try(call || $$, on_error => 'null')$$, getter, value) AS on_error, pg_temp.try(call || ', silent => true)', getter, value) AS silent
FROM (VALUES ('int', '1.0'), ('int', '1.5'), ('numeric', 'NaN'), ('numeric', '48,85'), ('float', '48,85'), ('bool', 'True'),
    ('date', '20240229'), ('date', '2024-02-29T23:30:00-05:00'), ('date', '03.08.2016'), ('date', '2023-02-29 10:00'),
    ('timestamptz', '20240229134500+0100'), ('timestamptz', '2024-02-29 13:45'), ('timestamptz', 'Thu, 29 Feb 2024 13:45:00 EST'),
    ('bytea', 'eG1s Yg=='), ('bytea', ''), ('bytea', 'x!')) cases (getter, value),
    concat($$xmlb_%s(('<a>' || %L || '</a>')::xmlb, '/a'$$) call;
SELECT xmlb_numeric('<a>48,85</a>', '/a');
SELECT xmlb_date('<a>03.08.2016</a>', '/a');
SELECT xmlb_int('<a>x</a>', '/a');
SELECT xmlb_int('<a>1</a>', '/a', on_error => 'skip');
SELECT xmlb_int('<a k="1">x</a>', '/a[@k = $k]', '{"k": 1}', on_error => 'null') AS with_vars,
    xmlb_int('<a>1.0</a>'::xmlb, '/a'::varchar, on_error => 'error'::varchar) AS as_varchar,
    xmlb_int('<a>1.0</a>', '/a', '{}', 'true') AS untyped_silent,
    xmlb_bytea('<a xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="true"/>', '/a') AS nil;

-- A column tries its type's input function first, and keeps the session's time zone
CREATE DOMAIN pg_temp.recent AS date CHECK (VALUE > '2020-01-01');
SET timezone = 'Asia/Tokyo';
SET datestyle = 'iso, dmy';
SELECT type, value, left(pg_temp.try($$SELECT v FROM xmlb_table(('<a>' || %L || '</a>')::xmlb, '/a', '.') AS (v %s)$$, value, type), 60)
FROM (VALUES ('smallint', '1.0'), ('smallint', '1e5'), ('integer', '1.5'), ('date', '03.08.2016'), ('date', '20240229134500+0100'),
    ('date', '-0044-03-15'), ('timestamptz', '20240229134500+0100'), ('timestamptz', '202402291345'), ('timestamp(0)', '20240229134500.6-0500'),
    ('pg_temp.recent', '20240229134500'), ('pg_temp.recent', '20190228134500'), ('date', 'soon')) cases (type, value);
SELECT count(v) FROM xmlb_table(('<r>' || repeat('<a>20240229134500+0100</a>', 1000) || '</r>')::xmlb, '/r/a', '.') AS (v date);

-- What xmlb_set writes, whatever the settings
SET datestyle = German;
SET extra_float_digits = -3;
SET bytea_output = escape;
SELECT value, pg_temp.try($$xmlb_set('<a/>', '/a', %s) ->> '/a'$$, value) FROM unnest(ARRAY[
    '-1::smallint', '1', '9007199254740993', '1.50', $$'-Infinity'::numeric$$, '0.1::real', '0.1::float8 + 0.2', '1e300::float8',
    $$'Infinity'::float8$$, 'true', $$date '2024-03-01'$$, $$date '0044-03-15 BC'$$, $$timestamp '2024-03-01 10:00:00.50'$$,
    $$timestamptz '2024-03-01 10:00+01'$$, $$'xmlb'::bytea$$, $$'2024-03-01'::pg_temp.recent$$, $$date 'infinity'$$, 'NULL::integer',
    $$'01.03.2024'$$, $$'01.03.2024'::varchar$$]) value;

-- A subscript writes the same, wherever it stands. A cast that the user wrote stays, and bytea is as any cast to text.
CREATE TYPE pg_temp.wrapped AS (doc xmlb);
CREATE TEMP TABLE docs (id int PRIMARY KEY, doc xmlb, inside pg_temp.wrapped);
INSERT INTO docs VALUES (1, '<a/>', ROW('<a/>'));
UPDATE docs SET doc['/a/@d'] = date '2024-03-01', doc['/a/@f'] = 0.1::float8 + 0.2, doc['/a/@t'] = timestamptz '2024-03-01 10:00+01',
    doc['/a/@cast'] = (date '2024-03-01')::text, doc['/a/@b'] = 'xmlb'::bytea, inside.doc['/a'] = 'Infinity'::float8
RETURNING doc, inside;
INSERT INTO docs VALUES (1) ON CONFLICT (id) DO UPDATE SET doc['/a/@f'] = 1 / 3::float8 RETURNING doc['/a/@f'];
WITH changed AS (UPDATE docs SET doc['/a/@f'] = 2 / 3::float8 RETURNING doc) SELECT doc['/a/@f'] FROM changed;
MERGE INTO docs USING (VALUES (1)) one ON true WHEN MATCHED THEN UPDATE SET doc['/a/@f'] = 1 / 7::float8;
SELECT doc['/a/@f'] FROM docs;
DO $$ DECLARE doc xmlb := '<a/>'; BEGIN doc['/a'] := 1 / 3::float8; RAISE NOTICE '%', doc; END $$;
PREPARE assign AS UPDATE docs SET doc['/a'] = $1;
SELECT parameter_types FROM pg_prepared_statements;

-- Random values read back the same under each setting
SELECT setseed(0.5);
CREATE TEMP TABLE samples AS
SELECT '<a/>'::xmlb AS doc, ((random() - 0.5) * 2 ^ (random() * 63))::bigint AS i, round((random() * 1e9)::numeric, n % 20) AS m,
    (random() - 0.5) * 10 ^ (random() * 600 - 300) AS f, random() < 0.5 AS b, date '2000-01-01' + ((random() - 0.5) * 4e6)::int AS d,
    to_timestamp((random() - 0.5) * 10 ^ (random() * 11)) AS t, substr(sha256(n::text::bytea), 1, n % 33) AS y
FROM generate_series(1, 300) n;
CREATE FUNCTION pg_temp.differing(style text, zone text, output text) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('datestyle', style, true), set_config('timezone', zone, true), set_config('bytea_output', output, true);
    UPDATE samples SET doc['/a/i'] = i, doc['/a/m'] = m, doc['/a/f'] = f, doc['/a/b'] = b, doc['/a/d'] = d, doc['/a/t'] = t;
    RETURN count(*) FROM samples, xmlb_set(xmlb_set(xmlb_set(xmlb_set(xmlb_set(xmlb_set(
            '<a/>', '/a/i', i), '/a/m', m), '/a/f', f), '/a/b', b), '/a/d', d), '/a/t', t) set
    WHERE set <> doc OR (i, m, f, b, d, t, y) IS DISTINCT FROM (xmlb_int(doc, '/a/i'), xmlb_numeric(doc, '/a/m'), xmlb_float(doc, '/a/f'),
        xmlb_bool(doc, '/a/b'), xmlb_date(doc, '/a/d'), xmlb_timestamptz(doc, '/a/t'), xmlb_bytea(xmlb_set(doc, '/a/y', y), '/a/y'));
END $$;
SELECT count(*) AS settings, sum(pg_temp.differing(style, zone, output)) AS differing
FROM unnest('{ISO, German, "SQL, DMY", Postgres}'::text[]) style, unnest('{UTC, Asia/Kathmandu, America/St_Johns}'::text[]) zone,
    unnest('{hex, escape}'::text[]) output;

-- xmlb_update creates nothing
SELECT xmlb_update('<a><b/></a>', '/a/b', 'x') AS text, xmlb_update('<a k="1"/>', '/a[@k = $k]', date '2024-03-01', '{"k": 1}') AS typed,
    xmlb_update('<a k="1"/>', '/a[@k = $k]', 2, '{"k": 1}'::varchar) AS string_vars, xmlb_update(NULL, '/a', 'x') AS no_document;
SELECT pg_temp.try($$xmlb_update('<a/>', '/a/b', 1)$$);
SELECT xmlb_update('<a xmlns="u"><b/></a>', '/*/b', 'x');

-- The store takes typed values too
SELECT xmlstore.load('typed', '<a/>') > 0 AS loaded, xmlstore.set('typed', '/a', date '2024-03-01');
SELECT xmlstore.document('typed'), xmlstore.remove('typed');
