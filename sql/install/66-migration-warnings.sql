-- xmlb_migration: what the script leaves to the user

-- The server does not record what a function's text uses, so this goes by the names in it.
CREATE FUNCTION xmlb_migration_suspects(plan xmlb_migration_object[], "column" name)
    RETURNS TABLE (function regprocedure, lines text)
    LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    WITH
    changed AS (
        SELECT c.oid, relname, reltype FROM unnest(plan) JOIN pg_class c ON c.oid = objid
        WHERE kind IN ('column', 'row column', 'view')
    ),
    changed_types (type) AS (
        SELECT reltype FROM changed UNION SELECT objid FROM unnest(plan) WHERE classid = 'pg_type'::regclass
    ),
    -- Each name as a pattern for a whole word.
    names (is_column, pattern) AS (
        SELECT is_column, format($re$(?<!\w)%s(?!\w)$re$,
            regexp_replace(replace(name, '"', '""'), '[[:punct:]]' COLLATE "C", $re$\\\&$re$, 'g'))
        FROM (SELECT true, $2 UNION SELECT false, relname FROM changed) AS list (is_column, name)
    ),
    -- An xmlb argument no longer picks the one that takes xml.
    overloaded (pattern) AS (
        SELECT format($re$\m%s"?\s*\($re$, proname) FROM pg_proc
        WHERE pronamespace <> 'pg_catalog'::regnamespace AND proname ~ '^[[:alnum:]_]+$'
        GROUP BY proname HAVING count(*) > 1 AND bool_or('xml'::regtype = ANY (proargtypes))
    ),
    functions AS (
        SELECT p.oid, prosrc,
            prosrc ~* ANY (SELECT pattern FROM names)
                OR proargtypes::oid[] && ARRAY(TABLE changed_types)
                OR prorettype IN (TABLE changed_types)
                OR p.oid IN (SELECT tgfoid FROM pg_trigger WHERE tgrelid IN (SELECT oid FROM changed)) AS sees_column,
            prorettype IN (TABLE changed_types) AS returns_changed,
            prorettype = 'record'::regtype AND proallargtypes IS NULL OR (
                prorettype || proallargtypes || ARRAY(SELECT atttypid FROM pg_attribute WHERE attrelid = t.typrelid)
            )::regtype[] && '{xml, xml[]}' AS returns_xml,
            t.typtype IN ('c', 'p') AS returns_rows
        FROM pg_proc p JOIN pg_type t ON t.oid = prorettype JOIN pg_language l ON l.oid = prolang
        WHERE lanname NOT IN ('c', 'internal') AND (prosrc ~* 'xml|return' OR prosrc ~* ANY (TABLE overloaded))
            AND pronamespace NOT IN ('pg_catalog'::regnamespace, 'information_schema'::regnamespace)
            AND NOT EXISTS (
                SELECT FROM pg_depend JOIN pg_extension e ON e.oid = refobjid
                WHERE (classid, objid, deptype, extname) = (p.tableoid, p.oid, 'e', 'xmlb'))
    ),
    lines AS (
        SELECT oid, number, line,
            count(*) FILTER (WHERE line ~ ';') OVER (
                PARTITION BY oid ORDER BY number ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS statement,
            line ~* $re$\m(query|cursor|schema|database)_to_xml$re$ OR sees_column AND (
                line ~* $re$\m(xmlelement|xmlforest|table_to_xml)$re$ OR line ~* ANY (TABLE overloaded)
                -- These do not convert the columns of a row. All the columns of a changed table still fit its type.
                OR returns_xml AND (
                    line ~* $re$\mreturn\s+query\M$re$ OR returns_rows AND line ~* $re$\mreturn\s+next\s+[^;\s]$re$
                ) AND NOT (returns_changed AND line ~* $re$\mreturn\s+query\s+select\s+(\w+\.)?\*$re$)
            ) AS suspect
        FROM functions, regexp_split_to_table(prosrc, $re$\r?\n$re$) WITH ORDINALITY AS list (line, number)
    )
    -- A statement can run over several lines, of which those that name the column are shown too.
    SELECT oid, string_agg(format('Line %s: %s', number, btrim(line, E' \t')), E'\n' ORDER BY number)
    FROM (SELECT *, bool_or(suspect) OVER (PARTITION BY oid, statement) AS in_suspect FROM lines) AS lines
    WHERE suspect OR in_suspect AND line ~* (SELECT pattern FROM names WHERE is_column)
    GROUP BY oid;
$$;
COMMENT ON FUNCTION xmlb_migration_suspects(xmlb_migration_object[], name)
    IS 'internal: the functions that may need a cast, for xmlb_migration';

-- The rights that the script takes and the current role lacks.
CREATE FUNCTION xmlb_migration_missing_rights(plan xmlb_migration_object[])
    RETURNS SETOF text LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    WITH objects AS (
        SELECT kind, coalesce(proowner, stxowner, pubowner, relowner) AS owner,
            coalesce(pronamespace, stxnamespace, relnamespace) AS schema,
            CASE WHEN kind IN ('view', 'function') THEN coalesce(proacl, relacl) END AS acl, relation, objsubid
        FROM unnest(plan)
        LEFT JOIN pg_class c ON c.oid = relation
        LEFT JOIN pg_proc f ON (f.tableoid, f.oid) = (classid, objid)
        LEFT JOIN pg_statistic_ext s ON (s.tableoid, s.oid) = (classid, objid)
        LEFT JOIN pg_publication_rel r ON (r.tableoid, r.oid) = (classid, objid)
        LEFT JOIN pg_publication p ON p.oid = prpubid
        WHERE kind <> 'type' AND current_setting('is_superuser') = 'off'
    ),
    roles (role) AS (
        SELECT owner FROM objects
        UNION
        SELECT (aclexplode(acl)).grantor FROM objects
        UNION
        SELECT (aclexplode(attacl)).grantor FROM objects JOIN pg_attribute ON attrelid = relation
        WHERE kind = 'view' OR kind = 'generated column' AND attnum = objsubid
    )
    SELECT format('Role %I is not a member of %s.', current_user, role::regrole) FROM roles
    WHERE NOT pg_has_role(role, 'USAGE')
    UNION
    SELECT format('Role %s may not create objects in schema %s.', role, schema::regnamespace)
    FROM objects,
        unnest(ARRAY[quote_ident(current_user)::regrole, CASE WHEN kind <> 'index' THEN owner::regrole END]) AS role
    WHERE kind IN ('view', 'function', 'index', 'statistics') AND NOT has_schema_privilege(role::oid, schema, 'CREATE');
$$;
COMMENT ON FUNCTION xmlb_migration_missing_rights(xmlb_migration_object[])
    IS 'internal: the rights that the current role lacks, for xmlb_migration';

CREATE FUNCTION xmlb_migration_warn(plan xmlb_migration_object[], "column" name)
    RETURNS void LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    item record;
    missing text;
BEGIN
    FOR item IN SELECT * FROM @extschema@.xmlb_migration_suspects(plan, $2) ORDER BY function::text LOOP
        RAISE WARNING 'function % may need column "%" as xml', item.function, $2 USING
            DETAIL = item.lines,
            HINT = format('Cast the value there, as in %1$I::xml, or in XMLFOREST %1$I::xml AS %1$I. ', $2)
                || 'If the function returns rows of the converted table or of its views, cast to xmlb.';
    END LOOP;

    -- These take a query or a table as a value, so the script cannot put a cast in.
    FOR item IN
        WITH mappers (pattern) AS (
            SELECT format(':funcid (%s) ', string_agg(oid::text, '|')) FROM pg_proc
            WHERE pronamespace = 'pg_catalog'::regnamespace AND proname ~ '^(query|table|cursor|schema|database)_to_xml'
        )
        SELECT pg_describe_object('pg_class'::regclass, ev_class, 0) AS object FROM pg_rewrite, mappers
        WHERE ev_action::text ~ pattern
        UNION
        SELECT pg_describe_object(tableoid, oid, 0) FROM pg_proc, mappers WHERE prosqlbody::text ~ pattern
        ORDER BY 1
    LOOP
        RAISE WARNING '% may need column "%" as xml', item.object, $2 USING
            DETAIL = 'It calls query_to_xml or a function like it, and those escape an xmlb column as text.',
            HINT = 'Give query_to_xml a query that casts the column to xml.';
    END LOOP;

    FOR item IN SELECT name::text FROM @extschema@.xmlb_migration_reordered(plan) AS name ORDER BY 1 LOOP
        RAISE WARNING 'the columns of table % will be in another order', item.name USING
            DETAIL = 'A generated column that uses the converted one is dropped, and added again at the end.',
            HINT = 'Check each SELECT *, INSERT and COPY that goes by position.';
    END LOOP;

    SELECT string_agg(line, E'\n' ORDER BY line) INTO missing
    FROM @extschema@.xmlb_migration_missing_rights(plan) AS line;
    IF missing IS NOT NULL THEN
        RAISE WARNING 'the current role cannot run the whole script' USING
            DETAIL = missing,
            HINT = 'Grant those rights, or run it as a superuser.';
    END IF;
END
$$;
COMMENT ON FUNCTION xmlb_migration_warn(xmlb_migration_object[], name)
    IS 'internal: gives the warnings, for xmlb_migration';
