-- The script that converts an xml column

-- The settings make constants print so that any session reads them back, and names as the other parts expect them.
CREATE FUNCTION xmlb_migration("table" regclass, "column" name)
    RETURNS SETOF text LANGUAGE plpgsql STABLE STRICT
    SET search_path = pg_catalog, pg_temp SET jit = off SET quote_all_identifiers = off SET xmloption = content
    SET datestyle = iso SET intervalstyle = postgres SET extra_float_digits = 3 AS $$
DECLARE
    table_name name := (SELECT relname FROM pg_class WHERE oid = $1);
    old_type regtype := (SELECT atttypid FROM pg_attribute WHERE attrelid = $1 AND attname = $2 AND attnum > 0);
    plan @extschema@.xmlb_migration_object[];
    object @extschema@.xmlb_migration_object;
    obstacles text;
    script text[];
BEGIN
    IF (SELECT relkind NOT IN ('r', 'p') FROM pg_class WHERE oid = $1) THEN
        RAISE wrong_object_type USING MESSAGE = format('"%s" is not a table', table_name);
    ELSIF old_type IS NULL THEN
        RAISE undefined_column USING
            MESSAGE = format('column "%s" of relation "%s" does not exist', $2, table_name);
    ELSIF old_type <> 'xml'::regtype THEN
        RAISE datatype_mismatch USING MESSAGE = format('column "%s" is of type %s, not xml', $2, old_type);
    ELSIF (SELECT attinhcount > 0 FROM pg_attribute WHERE attrelid = $1 AND attname = $2) THEN
        RAISE invalid_table_definition USING MESSAGE = format('cannot convert inherited column "%s"', $2),
            HINT = 'Convert the column of the parent table.';
    END IF;

    -- In the order of making. Nothing needs a check, and the functions that it calls may need anything.
    plan := ARRAY(
        SELECT o FROM @extschema@.xmlb_migration_plan($1, $2) AS o
        ORDER BY kind = 'check', depth, kind, objsubid, pg_describe_object(classid, objid, objsubid) COLLATE "C");

    SELECT string_agg(format('%s: %s. %s', o.object, reason, remedy), E'\n' ORDER BY o.object COLLATE "C", reason)
    INTO obstacles FROM @extschema@.xmlb_migration_obstacles(plan) AS o;
    IF obstacles IS NULL THEN
        FOREACH object IN ARRAY plan LOOP
            BEGIN
                script := script || @extschema@.xmlb_migration_create(object);
            EXCEPTION WHEN indeterminate_datatype THEN
                obstacles := concat_ws(E'\n', obstacles, format(
                    '%s: the script %s. Drop it first, and create it again afterwards with the column cast to xml.',
                    pg_describe_object(object.classid, object.objid, object.objsubid), SQLERRM));
            END;
        END LOOP;
    END IF;
    IF obstacles IS NOT NULL THEN
        RAISE dependent_objects_still_exist USING
            MESSAGE = format('cannot convert column "%s" because other objects depend on it', $2),
            DETAIL = obstacles;
    END IF;
    PERFORM @extschema@.xmlb_migration_check_values(plan);
    PERFORM @extschema@.xmlb_migration_warn(plan, $2);

    RETURN QUERY
    WITH objects AS (SELECT place, (plan[place]).* FROM generate_subscripts(plan, 1) AS place)
    SELECT statement || ';' FROM unnest(ARRAY(
        -- Rows must come back from text as they were.
        SELECT 'SET LOCAL ' || unnest(ARRAY['datestyle = iso', 'extra_float_digits = 3', 'xmloption = content'])
        WHERE EXISTS (SELECT FROM objects WHERE kind = 'row column')
    ) || ARRAY(
        -- A function's text may name a view that is made after it.
        SELECT 'SET LOCAL check_function_bodies = off' FROM objects WHERE kind = 'function' LIMIT 1
    ) || ARRAY(
        -- A check that is both a table's own and inherited can only be dropped after its parent's.
        SELECT @extschema@.xmlb_migration_drop(plan[place]) FROM objects
        ORDER BY CASE kind WHEN 'check' THEN place END, place DESC
    ) || script || ARRAY(
        SELECT DISTINCT format('ANALYZE %s', relation)
        FROM objects JOIN pg_attribute ON (attrelid, attnum) = (objid, objsubid)
        JOIN pg_class c ON c.oid = objid
        WHERE kind IN ('column', 'row column') AND relkind <> 'f' AND NOT (relispartition AND attinhcount > 0)
        ORDER BY 1
    ) || ARRAY(
        -- This runs the query as the view's owner, where CREATE would run it as whoever runs the script.
        SELECT unnest(ARRAY['REFRESH MATERIALIZED VIEW ', 'ANALYZE ']) || relation
        FROM objects JOIN pg_class c ON c.oid = objid
        WHERE kind = 'view' AND relkind = 'm' AND relispopulated ORDER BY place
    )) AS statement
    WHERE statement IS NOT NULL;
END
$$;
COMMENT ON FUNCTION xmlb_migration(regclass, name) IS 'script that converts an xml column, with all that uses it';
