-- The variable scratch names the folder that has a folder for each table.
SELECT format($$
    CREATE TABLE %1$I AS
    SELECT name, xmlb_parse(pg_read_binary_file(%2$L || name), CASE name WHEN 'dblp.xml' THEN pg_read_file(%2$L || 'dblp.dtd') END) AS doc
    FROM pg_ls_dir(%2$L) name WHERE name LIKE '%%.xml'$$, name, :'scratch' || '/' || folder || '/')
FROM (VALUES ('invoices', 'invoices'), ('health_records', 'health-records'), ('various', 'real')) v (name, folder) \gexec

-- Reads the whole view, and compares the values of its first rows with those of the getters.
CREATE FUNCTION check_view(source regclass, rows text, least_values integer) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    statement text := xmlb_view_sql(source, 'doc', rows);
    view regclass;
    prolog text := coalesce(substring(statement FROM '''(declare [^'']*;)'), '');
    has_right_count boolean;
    compared bigint;
    wrong bigint;
BEGIN
    EXECUTE statement;
    view := split_part(statement, ' ', 3);
    EXECUTE format('CREATE TEMP TABLE shown ON COMMIT DROP AS SELECT row_number() OVER () AS n, to_jsonb(v.*) AS fields FROM %s v', view);
    EXECUTE format('CREATE TEMP TABLE nodes ON COMMIT DROP AS SELECT row_number() OVER () AS n, node FROM %s, xmlb_query(doc, %L) node',
        source, rows);
    has_right_count := (SELECT count(*) FROM shown) = (SELECT count(*) FROM nodes);

    WITH columns AS MATERIALIZED (
        SELECT attname, atttypid::regtype::text AS type, prolog || '/*/' || line[1] AS path
        FROM regexp_matches(statement, '^ +''(.*)'',? -- "?([^"\n]*)', 'gn') line
            JOIN pg_attribute ON (attrelid, attname) = (view, line[2])
    ), sample AS MATERIALIZED (
        SELECT node, fields || '{}' AS fields FROM shown JOIN nodes USING (n) WHERE n <= 50
    )
    SELECT count(expected), count(*) FILTER (WHERE fields -> attname <> coalesce(expected, 'null')) INTO compared, wrong
    FROM columns, LATERAL (
        SELECT fields, CASE type
            WHEN 'text' THEN to_jsonb(xmlb_text(node, path))
            WHEN 'bigint' THEN to_jsonb(xmlb_int(node, path))
            WHEN 'numeric' THEN to_jsonb(xmlb_numeric(node, path))
            WHEN 'double precision' THEN to_jsonb(xmlb_float(node, path))
            WHEN 'boolean' THEN to_jsonb(xmlb_bool(node, path))
            WHEN 'date' THEN to_jsonb(xmlb_date(node, path))
            WHEN 'timestamp with time zone' THEN to_jsonb(xmlb_timestamptz(node, path))
        END AS expected
        FROM sample OFFSET 0) getters;
    RETURN format('rows: %s, wrong values: %s, enough values: %s',
        CASE WHEN has_right_count THEN 'right' ELSE 'wrong' END, wrong, compared >= least_values);
END
$$;
