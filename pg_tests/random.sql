-- Random choices and documents, for the files in sql/ that call setseed().
\set ECHO none
CREATE FUNCTION pg_temp.pick(VARIADIC choices text[]) RETURNS text LANGUAGE sql
AS 'SELECT choices[1 + floor(random() * cardinality(choices))]';

CREATE FUNCTION pg_temp.element(depth int) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    name text := pg_temp.pick('a', 'b', 'c');
    content text := '';
BEGIN
    FOR child IN 1..floor(random() * 3) + depth LOOP
        content := content || CASE WHEN depth > 0 AND random() < 0.6 THEN pg_temp.element(depth - 1)
            ELSE pg_temp.pick('1', '2', 'x y', ' ', '<!--1-->', '<?p 2?>') END;
    END LOOP;
    RETURN format('<%s%s>%s</%1$s>', name, pg_temp.pick('', '', ' k="1"', ' k="2" m="x"'), content);
END $$;
\set ECHO all
