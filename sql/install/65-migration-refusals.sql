-- xmlb_migration: what would stop the script halfway, or be lost by it

-- The tables whose columns will be in another order, since a generated column can only be added at the end.
CREATE FUNCTION xmlb_migration_reordered(plan xmlb_migration_object[])
    RETURNS SETOF regclass LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    WITH moved AS (SELECT * FROM unnest(plan) WHERE kind = 'generated column')
    SELECT attrelid FROM pg_attribute LEFT JOIN moved ON (objid, objsubid) = (attrelid, attnum)
    WHERE attrelid IN (SELECT objid FROM moved) AND attnum > 0 AND NOT attisdropped
    GROUP BY attrelid
    HAVING array_agg(attnum ORDER BY attnum) <> array_agg(attnum ORDER BY depth NULLS FIRST, attnum);
$$;
COMMENT ON FUNCTION xmlb_migration_reordered(xmlb_migration_object[])
    IS 'internal: the tables whose columns change order, for xmlb_migration';

-- Each object that stands in the way, why, and what to do about it.
CREATE FUNCTION xmlb_migration_obstacles(plan xmlb_migration_object[])
    RETURNS TABLE (object text, reason text, remedy text)
    LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    WITH RECURSIVE
    objects AS (SELECT *, pg_describe_object(classid, objid, objsubid) AS object FROM unnest(plan)),
    columns AS (
        SELECT objects.*, a.*, reloftype, relkind, pg_get_expr(adbin, adrelid) AS expression
        FROM objects
        JOIN pg_attribute a ON (attrelid, attnum) = (objid, objsubid)
        JOIN pg_class c ON c.oid = attrelid
        LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum) AND attgenerated <> ''
        WHERE classid = 'pg_class'::regclass
    ),
    -- What each materialized view that holds data reads when it is refreshed, and as which role.
    reads (object, source, role, direct) AS (
        SELECT object, oid, relowner, NULL::boolean FROM objects JOIN pg_class ON oid = objid
        WHERE kind = 'view' AND relkind = 'm' AND relispopulated
        UNION
        SELECT object, refobjid, role, direct IS NULL
        FROM reads
        JOIN pg_class c ON c.oid = source AND (relkind = 'v' OR direct IS NULL)
        JOIN pg_rewrite r ON ev_class = source AND rulename = '_RETURN'
        JOIN pg_depend ON (classid, objid, refclassid) = (r.tableoid, r.oid, c.tableoid) AND refobjid <> source
    ),
    again (remedy) AS (VALUES ('Drop it first, and create it again afterwards.'))

    SELECT object, 'the script cannot make it again', remedy FROM objects, again
    WHERE kind IS NULL OR needs_dropped AND kind IN ('type', 'column')
    UNION
    SELECT object, 'its default would no longer be of its type', 'Drop the default first, and set it again afterwards.'
    FROM objects JOIN pg_type t ON (t.tableoid, t.oid) = (classid, objid)
    WHERE typdefaultbin::text ~ ':constisnull false|:row_typeid'
    UNION
    SELECT object, 'it needs itself, or something that does', remedy FROM objects o, again
    WHERE depth IS NULL AND kind IN ('view', 'function') OR kind IN ('view', 'function') AND EXISTS (
        SELECT FROM pg_depend d
        WHERE (refclassid, refobjid) = (o.classid, o.objid) AND ((d.classid, d.objid) = (o.classid, o.objid)
            OR refobjsubid > 0 AND (d.classid, d.objid) IN (
                SELECT tableoid, oid FROM pg_rewrite WHERE ev_class = o.objid AND rulename = '_RETURN')))
    UNION
    SELECT object, format('it belongs to extension "%s"', extname),
        'Take it out with ALTER EXTENSION ... DROP first, and add it again afterwards.'
    FROM objects JOIN pg_depend USING (classid, objid) JOIN pg_extension e ON e.oid = refobjid
    WHERE deptype = 'e' AND kind IN ('view', 'function')
    UNION
    SELECT object, 'it is a temporary object of another session', 'End that session first.'
    FROM objects JOIN pg_class ON oid = relation WHERE pg_is_other_temp_schema(relnamespace)
    UNION
    SELECT object, 'it is in the partition key', 'Copy the rows to a new table that has an xmlb column.'
    FROM columns JOIN pg_depend d USING (classid, objid, objsubid) WHERE deptype = 'i' AND refobjid = objid
    UNION
    SELECT object, 'its table is of a composite type', 'Run ALTER TABLE ... NOT OF first.'
    FROM columns WHERE reloftype <> 0
    UNION
    SELECT object, 'it cannot change with the column of each of its parents',
        'Take its table from its parents first, and convert each by itself.'
    FROM columns child
    WHERE attinhcount > 0 AND (kind = 'type' OR kind = 'generated column' AND attislocal OR attinhcount > (
        SELECT count(*) FROM pg_inherits
        JOIN columns parent ON (parent.attrelid, parent.attname) = (inhparent, child.attname)
        WHERE inhrelid = child.attrelid
            AND (child.kind = 'column' OR parent.expression IS NOT DISTINCT FROM child.expression)))
    UNION
    SELECT object, 'a virtual column cannot use a type of an extension', 'Make it a stored column first.'
    FROM columns WHERE attgenerated = 'v'
    UNION
    SELECT object, 'it holds rows whose columns would be in another order, since a generated column moves',
        'Change it to jsonb first, and back afterwards with jsonb_populate_record.'
    FROM columns WHERE kind = 'row column' AND EXISTS (SELECT FROM @extschema@.xmlb_migration_reordered(plan))
    UNION
    SELECT objects.object, 'a row filter cannot use a type of an extension', 'Take the column out of the filter first.'
    FROM objects JOIN pg_publication_rel ON oid = objid
    JOIN columns c ON c.attrelid = prrelid AND c.kind = 'column'
    WHERE objects.kind = 'publication' AND prqual::text ~ format(':varattno %s ', c.attnum)
    UNION
    SELECT object, 'it is invalid', 'Drop it or reindex it first.'
    FROM objects, @extschema@.xmlb_migration_family(objid::regclass) JOIN pg_index ON indexrelid = member
    JOIN pg_class c ON c.oid = member WHERE kind = 'index' AND relkind = 'i' AND NOT indisvalid
    UNION
    SELECT object, 'it has an operator class for xml', remedy
    FROM again, objects JOIN pg_index ON indexrelid = objid JOIN pg_opclass c ON c.oid = ANY (indclass)
    WHERE kind = 'index' AND opcintype = 'xml'::regtype
    UNION
    SELECT object, 'its triggers are not enabled as usual', 'Enable them first.'
    FROM objects JOIN pg_trigger ON tgconstraint = objid WHERE kind = 'foreign key' AND tgenabled <> 'O'
    UNION
    SELECT object, format('it cannot be refreshed while %s is not populated', source::regclass), 'Refresh that first.'
    FROM reads JOIN pg_class ON oid = source WHERE NOT relispopulated
    UNION
    SELECT object, format('it cannot be refreshed, since its owner may not read %s', source::regclass),
        'Grant that right first.'
    FROM reads JOIN pg_class ON oid = source
    WHERE CASE WHEN direct AND relkind NOT IN ('c', 'S', 'i', 'I') THEN
        NOT has_any_column_privilege(role, source, 'SELECT') END;
$$;
COMMENT ON FUNCTION xmlb_migration_obstacles(xmlb_migration_object[])
    IS 'internal: the objects that stand in the way, for xmlb_migration';

-- Fails if xmlb would refuse a value of the column, in its table or in a row that another table holds.
CREATE FUNCTION xmlb_migration_check_values(plan xmlb_migration_object[])
    RETURNS void LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    source record;
    fault text;
BEGIN
    FOR source IN
        WITH RECURSIVE
        objects AS (SELECT * FROM unnest(plan)),
        -- Each query has one column, and goes one level further into the value than the one before.
        queries (object, query, type, found) AS (
            SELECT pg_describe_object(classid, objid, objsubid),
                format('SELECT %I AS value FROM ONLY %s', attname, relation) COLLATE "C", atttypid, kind = 'column'
            FROM objects JOIN pg_attribute ON (attrelid, attnum) = (objid, objsubid) JOIN pg_class c ON c.oid = objid
            WHERE kind IN ('column', 'row column') AND relkind = 'r' AND has_column_privilege(objid, attnum, 'SELECT')
                AND has_schema_privilege(relnamespace, 'USAGE')
            UNION ALL
            SELECT object, format('SELECT %s AS value FROM (%s) AS q', part.value, query), part.type, part.found
            FROM queries JOIN pg_type t ON t.oid = queries.type, LATERAL (
                SELECT 'value', typbasetype, false WHERE typtype = 'd'
                UNION ALL
                SELECT 'unnest(value)', typelem, false WHERE typtype = 'b' AND typelem <> 0
                UNION ALL
                SELECT format('(value).%I', attname), atttypid, kind = 'column'
                FROM objects JOIN pg_attribute ON (attrelid, attnum) = (objid, objsubid) WHERE objid = typrelid
            ) AS part (value, type, found)
        )
        SELECT object, query FROM queries WHERE queries.found ORDER BY object
    LOOP
        EXECUTE format($sql$SELECT fault
            FROM (SELECT %s.xmlb_cast_error(value::text) FROM (%s) AS q OFFSET 0) AS q (fault)
            WHERE fault IS NOT NULL LIMIT 1$sql$,
            (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'xmlb'), source.query) INTO fault;
        IF fault IS NOT NULL THEN
            RAISE invalid_xml_content USING
                MESSAGE = format('cannot convert %s because xmlb refuses one of its values', source.object),
                DETAIL = fault,
                HINT = 'Find such values with xmlb_cast_error, and correct them first.';
        END IF;
    END LOOP;
END
$$;
COMMENT ON FUNCTION xmlb_migration_check_values(xmlb_migration_object[])
    IS 'internal: fails if xmlb would refuse a value, for xmlb_migration';
