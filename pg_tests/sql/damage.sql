\i pg_tests/prelude.sql

-- These casts stand in for a failing disk. The extension offers no way to forge a value.
BEGIN;
CREATE CAST (bytea AS xmlb) WITHOUT FUNCTION;
CREATE CAST (xmlb AS bytea) WITHOUT FUNCTION;

-- The example in docs/internals/value-format.md. Tables hold these bytes, so they must always read the same.
SELECT '<a k="1"><b>hi</b></a>'::xmlb::bytea AS stored, '\x0406040461046b046220c1a2803100686900'::bytea::xmlb AS read;

SELECT fault, pg_temp.try('%L::bytea::xmlb', stored) AS printing, pg_temp.try($$%L::bytea::xmlb ->> '/a/b'$$, stored) AS reading
FROM (VALUES
    ('no bytes', '\x'),
    ('later version', '\x0c06040461046b046220c1a2803100686900'),
    ('version zero', '\x0006040461046b046220c1a2803100686900'),
    ('region too long', '\x047f040461046b046220c1a2803100686900'),
    ('text cut short', '\x0406040461046b046220c1a280310068'),
    ('text not UTF-8', '\x0406040461046b046220c1a280310068ff00'),
    ('huge directory', '\x05ffffffff0f')
) v (fault, stored);

-- There is no checksum, so a changed byte may give another answer, but never another kind of failure.
CREATE TEMP TABLE indexed (doc xmlb);
CREATE INDEX ON indexed USING gin (doc);
CREATE FUNCTION pg_temp.outcome(doc xmlb, operation int) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    IF operation = 0 THEN
        INSERT INTO indexed VALUES (doc);
    END IF;
    PERFORM CASE operation
        WHEN 1 THEN doc::text
        WHEN 2 THEN doc ->> '/r/end'
        WHEN 3 THEN xmlb_texts(doc, '//end/preceding::node()/.. | //@* | /r/namespace::*')::text
        WHEN 4 THEN (doc -> '/r/*')::text
        WHEN 5 THEN xmlb_hash(doc)::text
        WHEN 6 THEN xmlb_set(doc, '/r/end', 'x')::text
        WHEN 7 THEN xmlb_set(doc, '/r/*', '')::text
    END;
    RETURN 'answered';
EXCEPTION
    WHEN data_corrupted OR feature_not_supported THEN RETURN 'refused';
    -- One bit says that the value has a shared dictionary.
    WHEN undefined_object THEN RETURN 'refused';
    -- A change also refuses to write a result that is not well-formed, whatever made it so.
    WHEN invalid_xml_content THEN RETURN CASE WHEN operation >= 6 THEN 'refused' ELSE SQLERRM END;
    WHEN OTHERS THEN RETURN SQLSTATE || ' ' || SQLERRM;
END $$;
SELECT DISTINCT items, pg_temp.outcome(damaged::xmlb, operation)
FROM unnest(ARRAY[2, 300]) items,
    CAST(('<r xmlns:p="u">' || repeat('<p:i k="1">é<!--c--><b>x</b> </p:i>', items) || '<end>z</end></r>')::xmlb AS bytea) stored,
    generate_series(0, length(stored) - 1) place,
    LATERAL (SELECT substr(stored, 1, place)
        UNION ALL SELECT set_byte(stored, place, get_byte(stored, place) # (1 << bit)) FROM generate_series(0, 7) bit) d (damaged),
    generate_series(0, 7) operation
ORDER BY 1, 2;
ROLLBACK;
