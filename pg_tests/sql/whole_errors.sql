\i pg_tests/prelude.sql

-- An error that the server raises inside one of our functions arrives with all its fields.
CREATE FUNCTION pg_temp.fields(statement text, OUT state text, OUT message text, OUT detail text, OUT hint text,
    OUT "constraint" text, OUT datatype text, OUT context text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE statement;
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS state = RETURNED_SQLSTATE, message = MESSAGE_TEXT, detail = PG_EXCEPTION_DETAIL,
        hint = PG_EXCEPTION_HINT, "constraint" = CONSTRAINT_NAME, datatype = PG_DATATYPE_NAME,
        context = PG_EXCEPTION_CONTEXT;
    context := regexp_replace(context, 'pg_temp(_\d+)?\.', '', 'g');
END $$;
CREATE FUNCTION pg_temp.refuse(code text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    BEGIN
        PERFORM 1 / 0;
    EXCEPTION WHEN division_by_zero THEN
        RAISE 'refused' USING ERRCODE = code, DETAIL = 'Why.', HINT = 'How.', CONSTRAINT = 'own';
    END;
END $$;
CREATE DOMAIN pg_temp.positive AS integer CONSTRAINT above_zero CHECK (VALUE > 0);
CREATE DOMAIN pg_temp.refused AS text CHECK (pg_temp.refuse(VALUE));
\x on
SELECT * FROM pg_temp.fields($$SELECT * FROM xmlb_table('<a>0</a>', '/a', '.') AS (v pg_temp.positive)$$);
SELECT * FROM pg_temp.fields($$SELECT * FROM xmlb_table('<a>{"k" 1}</a>', '/a', '.') AS (v json)$$);
SELECT * FROM pg_temp.fields($$SELECT * FROM xmlb_table('<a>U0001</a>', '/a', '.') AS (v pg_temp.refused)$$);
SELECT * FROM pg_temp.fields($$SELECT * FROM xmlb_table('<a>22ZZ9</a>', '/a', '.') AS (v pg_temp.refused)$$);
SELECT * FROM pg_temp.fields($$SELECT xmlb_train(99, 'SELECT NULL::xmlb WHERE pg_temp.refuse(''U0002'')')$$);
\x off
-- The parser's error keeps its position.
SELECT ('<a/>'::xmlb)[missing];
\x on

BEGIN;
CREATE TABLE notes (document bigint CONSTRAINT noted REFERENCES xmlstore.stored_documents);
INSERT INTO notes SELECT xmlstore.load('noted', '<a/>');
SELECT state, "constraint" FROM pg_temp.fields($$SELECT xmlstore.remove('noted')$$);
ROLLBACK;
