
-- The script that converts an xml column
--
-- These functions run with only pg_catalog on the search path, so every name in the script is qualified, except
-- xpath and xpath_exists: those must resolve as they do in the user's queries.

CREATE FUNCTION xmlb_migration_index(index regclass)
    RETURNS SETOF text LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT statement
    FROM pg_class c
    JOIN pg_index i ON i.indexrelid = c.oid
    LEFT JOIN pg_tablespace space ON space.oid = c.reltablespace,
    unnest(ARRAY[
        -- Without ONLY, the index of a partitioned table is built on its partitions too.
        replace(pg_get_indexdef(c.oid), format('INDEX %I ON ONLY ', c.relname), format('INDEX %I ON ', c.relname)),
        format('ALTER INDEX %s SET TABLESPACE ', index) || quote_ident(space.spcname),
        CASE WHEN i.indisclustered THEN format('ALTER TABLE %s CLUSTER ON %I', i.indrelid::regclass, c.relname) END,
        format('COMMENT ON INDEX %s IS ', index) || quote_literal(obj_description(c.oid, 'pg_class'))
    ]) WITH ORDINALITY AS script (statement, step)
    WHERE c.oid = index AND statement IS NOT NULL
    ORDER BY step;
$$;
COMMENT ON FUNCTION xmlb_migration_index(regclass) IS 'part of xmlb_migration';

CREATE FUNCTION xmlb_migration_grants(view regclass)
    RETURNS SETOF text LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    WITH
    relation AS (SELECT * FROM pg_class WHERE oid = view),
    -- What a new view may start with: its owner's rights, and default privileges.
    initial (grantee) AS (
        SELECT relowner FROM relation
        UNION
        SELECT (aclexplode(defaclacl)).grantee FROM pg_default_acl WHERE defaclobjtype = 'r'
    ),
    lists (columns, acl) AS (
        SELECT '', coalesce(relacl, acldefault('r', relowner)) FROM relation
        UNION ALL
        SELECT format(' (%I)', attname), attacl FROM pg_attribute WHERE attrelid = view
    ),
    script (step, head, grantee, tail) AS (
        SELECT 1, format('REVOKE ALL ON %s FROM ', view), grantee, '' FROM initial
        UNION ALL
        SELECT 2,
            format('GRANT %s ON %s TO ', string_agg(privilege_type || columns, ', ' ORDER BY columns, privilege_type), view),
            grantee, CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END
        FROM lists, aclexplode(acl)
        GROUP BY grantee, is_grantable
    )
    SELECT head || CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END || tail
    FROM script
    -- Nothing to say if the view has the standard rights and will get them again.
    WHERE EXISTS (SELECT FROM relation WHERE relacl IS NOT NULL)
        OR EXISTS (SELECT FROM lists WHERE columns <> '' AND acl IS NOT NULL)
        OR (SELECT count(*) FROM initial) > 1
    ORDER BY step, 1;
$$;
COMMENT ON FUNCTION xmlb_migration_grants(regclass) IS 'part of xmlb_migration';

CREATE FUNCTION xmlb_migration_view(view regclass)
    RETURNS SETOF text LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    WITH
    relation AS (
        SELECT *, CASE relkind WHEN 'm' THEN 'MATERIALIZED VIEW ' ELSE 'VIEW ' END || view::text AS title
        FROM pg_class WHERE oid = view
    ),
    script (step, statements) AS (
        SELECT 1, ARRAY[
            concat('CREATE ', title,
                ' WITH (' || array_to_string(reloptions, ', ') || ')',
                (SELECT format(' TABLESPACE %I', spcname) FROM pg_tablespace WHERE oid = reltablespace),
                E' AS\n', rtrim(pg_get_viewdef(view), ';'),
                CASE relkind WHEN 'm' THEN E'\nWITH NO DATA' END),
            format('ALTER %s OWNER TO %s', title, relowner::regrole),
            format('COMMENT ON %s IS ', title) || quote_literal(obj_description(view, 'pg_class'))]
        FROM relation
        UNION ALL
        SELECT 2, ARRAY[
            format('COMMENT ON COLUMN %s.%I IS ', view, attname) || quote_literal(col_description(view, attnum)),
            format('ALTER VIEW %s ALTER %I SET DEFAULT ', view, attname) || pg_get_expr(adbin, adrelid)]
        FROM pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
        WHERE attrelid = view AND attnum > 0
        UNION ALL
        SELECT 3, ARRAY[pg_get_triggerdef(oid),
            format('COMMENT ON TRIGGER %I ON %s IS ', tgname, view) || quote_literal(obj_description(oid, 'pg_trigger'))]
        FROM pg_trigger WHERE tgrelid = view
    )
    SELECT statement
    FROM script, unnest(statements) WITH ORDINALITY AS item (statement, place)
    WHERE statement IS NOT NULL
    ORDER BY step, statements, place;
$$;
COMMENT ON FUNCTION xmlb_migration_view(regclass) IS 'part of xmlb_migration';

CREATE FUNCTION xmlb_migration("table" regclass, "column" name)
    RETURNS SETOF text LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    -- The extension can move, so its schema is looked up.
    home regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'xmlb');
    table_name name := (SELECT relname FROM pg_class WHERE oid = $1);
    old_type regtype := (SELECT atttypid FROM pg_attribute WHERE attrelid = $1 AND attname = $2 AND attnum > 0);
    users pg_depend[];
    views regclass[];
    indexes regclass[];
    obstacles text;
    item record;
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

    -- What uses the column, here and in partitions and child tables.
    users := ARRAY(
        WITH RECURSIVE family (member) AS (
            SELECT $1::oid UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = member
        )
        SELECT d FROM family
        JOIN pg_attribute ON attrelid = member AND attname = $2
        JOIN pg_depend d ON (refclassid, refobjid, refobjsubid) = ('pg_class'::regclass, attrelid, attnum));

    -- Each view comes after all those that it reads. The bound ends a cycle.
    views := ARRAY(
        WITH RECURSIVE readers (reader, depth) AS (
            SELECT ev_class, 1 FROM unnest(users) d
            JOIN pg_rewrite r ON (d.classid, d.objid) = (r.tableoid, r.oid) AND rulename = '_RETURN'
            UNION
            SELECT ev_class, depth + 1 FROM readers
            JOIN pg_depend d ON (refclassid, refobjid) = ('pg_class'::regclass, reader)
            JOIN pg_rewrite r ON (d.classid, d.objid) = (r.tableoid, r.oid) AND rulename = '_RETURN'
            WHERE ev_class <> reader AND depth < 1000
        )
        SELECT reader FROM readers GROUP BY reader ORDER BY max(depth), reader::regclass::text);

    -- The index of a partition goes with its parent's, and ALTER TABLE rebuilds that of a constraint.
    indexes := ARRAY(
        SELECT c.oid FROM pg_class c
        WHERE relkind IN ('i', 'I') AND NOT relispartition
            AND (c.tableoid, c.oid) IN (SELECT classid, objid FROM unnest(users))
            AND NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = c.oid AND contype = 'x')
        ORDER BY c.oid::regclass::text);

    -- Better no script than one that stops halfway, or loses something with a view.
    SELECT string_agg(DISTINCT pg_describe_object(classid, objid, 0), ', ') INTO obstacles
    FROM (
        SELECT classid, objid FROM unnest(users)
        WHERE classid NOT IN ('pg_class'::regclass, 'pg_constraint'::regclass, 'pg_statistic_ext'::regclass)
            AND NOT (classid = 'pg_attrdef'::regclass AND deptype <> 'n')
        UNION ALL
        SELECT classid, objid FROM pg_class c JOIN pg_type t ON t.oid = reltype
        JOIN pg_depend ON (refclassid, refobjid) IN ((c.tableoid, c.oid), (t.tableoid, t.oid), (t.tableoid, typarray))
        WHERE c.oid = ANY (views) AND deptype <> 'i' AND (deptype = 'n' OR classid = 'pg_statistic_ext'::regclass)
    ) AS dependents
    WHERE (classid, objid) NOT IN (
        SELECT tableoid, oid FROM pg_rewrite WHERE ev_class = ANY (views) AND rulename = '_RETURN');
    IF obstacles IS NOT NULL THEN
        RAISE dependent_objects_still_exist USING
            MESSAGE = format('cannot convert column "%s" because other objects depend on it', $2),
            DETAIL = format('The script would not restore %s.', obstacles),
            HINT = 'Drop them first, and create them again afterwards.';
    END IF;

    script := ARRAY(
        SELECT format('DROP %sVIEW %s', CASE relkind WHEN 'm' THEN 'MATERIALIZED ' END, view)
        FROM unnest(views) WITH ORDINALITY AS list (view, place) JOIN pg_class ON oid = view
        ORDER BY place DESC);
    script := script || ARRAY(SELECT format('DROP INDEX %s', unnest(indexes)));
    script := script || format('ALTER TABLE %s ALTER %I TYPE %s.xmlb', $1, $2, home);
    EXECUTE format('SELECT $1 || ARRAY(SELECT %s.xmlb_migration_index(unnest($2)))', home)
        INTO script USING script, indexes;
    script := script || format('ANALYZE %s', $1);
    FOR item IN SELECT c.* FROM generate_subscripts(views, 1) AS n JOIN pg_class c ON c.oid = views[n] ORDER BY n LOOP
        IF pg_get_viewdef(item.oid) ~ 'XML(ELEMENT|FOREST)\(' THEN
            RAISE WARNING 'view "%" uses XMLELEMENT or XMLFOREST, which escape an xmlb argument as text', item.relname
                USING HINT = 'If it passes them the column, cast that to xml in the script.';
        END IF;
        EXECUTE format('SELECT $1 || ARRAY(SELECT %1$s.xmlb_migration_view($2))
            || ARRAY(SELECT %1$s.xmlb_migration_grants($2))
            || ARRAY(SELECT %1$s.xmlb_migration_index(indexrelid) FROM pg_index WHERE indrelid = $2)', home)
            INTO script USING script, item.oid::regclass;
        -- This runs the query as the view's owner, where CREATE would run it as whoever runs the script.
        IF item.relkind = 'm' AND item.relispopulated THEN
            script := script || format('REFRESH MATERIALIZED VIEW %s', item.oid::regclass);
        END IF;
    END LOOP;

    -- A stored definition casts its path to text, which would pick the built-in function again. The pattern's first
    -- branch steps over other strings and quoted names.
    RETURN QUERY SELECT regexp_replace(unnest(script),
        $re$('(?:[^']|'')*'|"[^"]*")|(?<![[:alnum:]_.$])(xpath(?:_exists)?\('(?:[^']|'')*')::text(?=,)$re$,
        E'\\1\\2', 'g') || ';';
END
$$;
COMMENT ON FUNCTION xmlb_migration(regclass, name) IS 'script that converts an xml column, with its views and indexes';
