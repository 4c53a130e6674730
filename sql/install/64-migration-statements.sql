-- xmlb_migration: the statements that drop each kind of object, and make it again

-- An index with its constraint. Its partitions are made one by one, so that they keep their names and settings.
CREATE FUNCTION xmlb_migration_index(index regclass)
    RETURNS SETOF text LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT statement
    FROM @extschema@.xmlb_migration_family(index)
    JOIN pg_class c ON c.oid = member
    JOIN pg_index i ON i.indexrelid = member
    LEFT JOIN pg_constraint k ON k.conindid = member AND k.contype IN ('p', 'u', 'x')
    LEFT JOIN pg_tablespace space ON space.oid = c.reltablespace,
    unnest(ARRAY[
        @extschema@.xmlb_migration_casts(CASE
            WHEN k.oid IS NOT NULL THEN
                format('ALTER TABLE ONLY %s ADD CONSTRAINT %I %s',
                    indrelid::regclass, conname, pg_get_constraintdef(k.oid))
            -- A foreign partition has no index to attach, so with ONLY this one would never become valid.
            WHEN EXISTS (SELECT FROM pg_inherits JOIN pg_foreign_table ON ftrelid = inhrelid
                WHERE inhparent = indrelid) THEN
                replace(pg_get_indexdef(member), format('INDEX %I ON ONLY ', relname), format('INDEX %I ON ', relname))
            ELSE pg_get_indexdef(member)
        END, indrelid::regclass::text)
    ] || ARRAY(
        SELECT format('ALTER INDEX %s ATTACH PARTITION %s', member, inhrelid::regclass)
        FROM pg_inherits WHERE inhparent = member ORDER BY 1
    ) || ARRAY(
        SELECT format('ALTER TABLE ONLY %s ALTER %s SET STATISTICS %s', member, attnum, attstattarget)
        FROM pg_attribute WHERE attrelid = member AND attstattarget >= 0 ORDER BY attnum
    ) || ARRAY[
        CASE WHEN contype IN ('p', 'u') AND relkind = 'i' THEN
            format('ALTER INDEX %s SET ', member) || @extschema@.xmlb_migration_options(reloptions) END,
        format('ALTER INDEX %s SET TABLESPACE ', member) || quote_ident(spcname),
        CASE WHEN indisclustered THEN format('ALTER TABLE %s CLUSTER ON %I', indrelid::regclass, relname) END,
        CASE WHEN indisreplident THEN
            format('ALTER TABLE %s REPLICA IDENTITY USING INDEX %I', indrelid::regclass, relname) END
    ] || @extschema@.xmlb_migration_labels(c.tableoid, c.oid, 0)
    || @extschema@.xmlb_migration_labels(k.tableoid, k.oid, 0)
    ) WITH ORDINALITY AS script (statement, step)
    WHERE statement IS NOT NULL
    ORDER BY level DESC, member::text, step;
$$;
COMMENT ON FUNCTION xmlb_migration_index(regclass) IS 'internal: makes an index again, for xmlb_migration';

CREATE FUNCTION xmlb_migration_create_view(view regclass)
    RETURNS text[] LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT ARRAY[
        concat('CREATE ', title,
            (SELECT format(' USING %I', amname) FROM pg_am WHERE oid = c.relam),
            ' WITH ' || @extschema@.xmlb_migration_options(reloptions || ARRAY(
                SELECT 'toast.' || unnest(toast.reloptions) FROM pg_class toast WHERE oid = c.reltoastrelid)),
            (SELECT format(' TABLESPACE %I', spcname) FROM pg_tablespace WHERE oid = reltablespace),
            E' AS\n',
            @extschema@.xmlb_migration_casts(rtrim(pg_get_viewdef(view), ';'), '(SELECT) AS nothing'::text),
            CASE relkind WHEN 'm' THEN E'\nWITH NO DATA' END),
        format('ALTER %s OWNER TO %s', title, relowner::regrole)
    ] || @extschema@.xmlb_migration_labels(c.tableoid, c.oid, 0)
    || @extschema@.xmlb_migration_labels('pg_type'::regclass::oid, reltype, 0)
    || ARRAY(
        SELECT unnest(@extschema@.xmlb_migration_labels(c.tableoid, c.oid, attnum::integer)
            || @extschema@.xmlb_migration_settings(view, attnum::integer))
        FROM pg_attribute WHERE attrelid = view AND attnum > 0 ORDER BY attnum)
    FROM pg_class c, @extschema@.xmlb_migration_title(c.tableoid, c.oid, 0) AS title
    WHERE c.oid = view;
$$;
COMMENT ON FUNCTION xmlb_migration_create_view(regclass) IS 'internal: makes a view again, for xmlb_migration';

CREATE FUNCTION xmlb_migration_create_generated(relation regclass, column_number integer)
    RETURNS text[] LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT ARRAY[
        CASE WHEN attinhcount = 0 THEN format('ALTER TABLE %s ADD %I %s%s GENERATED ALWAYS AS (%s) STORED',
            relation, attname, format_type(atttypid, atttypmod),
            ' COLLATE ' || nullif(attcollation, typcollation)::regcollation,
            @extschema@.xmlb_migration_casts(pg_get_expr(adbin, adrelid), relation::text)) END,
        -- From PostgreSQL 18, NOT NULL is a constraint with a name.
        CASE
            WHEN k.conislocal THEN
                format('ALTER TABLE %s ADD CONSTRAINT %I %s', relation, conname, pg_get_constraintdef(k.oid))
            WHEN attnotnull AND k.oid IS NULL THEN format('ALTER TABLE %s ALTER %I SET NOT NULL', relation, attname)
        END
    ] || @extschema@.xmlb_migration_labels(k.tableoid, k.oid, 0)
    || @extschema@.xmlb_migration_settings(relation, column_number)
    || @extschema@.xmlb_migration_acl(relation::text, format(' (%I)', attname), relowner, attacl)
    FROM pg_attribute
    JOIN pg_class c ON c.oid = attrelid
    JOIN pg_type t ON t.oid = atttypid
    JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    LEFT JOIN pg_constraint k ON (conrelid, contype, conkey) = (attrelid, 'n', ARRAY[attnum])
    WHERE (attrelid, attnum) = (relation, column_number);
$$;
COMMENT ON FUNCTION xmlb_migration_create_generated(regclass, integer)
    IS 'internal: makes a generated column again, for xmlb_migration';

CREATE FUNCTION xmlb_migration_create_function(function regprocedure)
    RETURNS text[] LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT ARRAY[
        -- Only a body in SQL's own syntax is a stored expression. It ends the definition.
        CASE WHEN body IS NULL THEN definition ELSE left(definition, -length(body)) || (
            SELECT string_agg(@extschema@.xmlb_migration_casts(statement[1], parameters), ';' ORDER BY place)
            FROM regexp_matches(body, $re$(?:'[^']*'|"[^"]*"|[^;'"])+$re$, 'g')
                WITH ORDINALITY AS list (statement, place)
        ) END,
        format('ALTER %s OWNER TO %s', title, proowner::regrole)
    ] || @extschema@.xmlb_migration_rights('f'::"char", title, proowner, proacl)
    FROM pg_proc p,
        @extschema@.xmlb_migration_title(p.tableoid, p.oid, 0) AS title,
        rtrim(pg_get_functiondef(function), E'\n') AS definition,
        pg_get_function_sqlbody(function) AS body,
        format('(SELECT %s) AS %I', (
            SELECT string_agg(format('NULL::%s AS %I', type, name), ', ')
            FROM unnest(coalesce(proallargtypes, proargtypes)::regtype[], proargnames) AS parameter (type, name)
            WHERE name <> ''
        ), proname) AS parameters
    WHERE p.oid = function;
$$;
COMMENT ON FUNCTION xmlb_migration_create_function(regprocedure)
    IS 'internal: makes a function again, for xmlb_migration';

-- What a table inherits comes back with its parent's, and needs only its own settings.
CREATE FUNCTION xmlb_migration_create(object xmlb_migration_object)
    RETURNS text[] LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    relation text := object.relation;
    old_and_new text := format('%1$s AS old, %1$s AS new', relation);
    firing jsonb := '{"O": "ENABLE", "D": "DISABLE", "R": "ENABLE REPLICA", "A": "ENABLE ALWAYS"}';
    statements text[];
BEGIN
    CASE object.kind
    WHEN 'type' THEN
        RETURN '{}';
    WHEN 'column', 'row column' THEN
        RETURN ARRAY(
            SELECT format('ALTER TABLE %s ALTER %I TYPE ', relation, attname) || CASE object.kind
                WHEN 'column' THEN format('%s.xmlb', extnamespace::regnamespace)
                ELSE format('%1$s USING %2$I::%1$s', atttypid::regtype, attname)
            END
            FROM pg_attribute, pg_extension
            WHERE (attrelid, attnum, attinhcount) = (object.objid, object.objsubid, 0) AND extname = 'xmlb'
        ) || @extschema@.xmlb_migration_settings(object.relation, object.objsubid);
    WHEN 'index' THEN
        RETURN ARRAY(SELECT @extschema@.xmlb_migration_index(object.objid::regclass));
    WHEN 'view' THEN
        RETURN @extschema@.xmlb_migration_create_view(object.relation)
            || ARRAY(SELECT @extschema@.xmlb_migration_grants(object.relation));
    WHEN 'generated column' THEN
        statements := @extschema@.xmlb_migration_create_generated(object.relation, object.objsubid);
    WHEN 'function' THEN
        statements := @extschema@.xmlb_migration_create_function(object.objid::regprocedure);
    WHEN 'default' THEN
        SELECT ARRAY[format('ALTER TABLE ONLY %s ALTER %I SET DEFAULT %s',
            relation, attname, @extschema@.xmlb_migration_casts(pg_get_expr(adbin, adrelid), relation))]
        INTO statements
        FROM pg_attrdef d JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum) WHERE d.oid = object.objid;
    WHEN 'check' THEN
        SELECT ARRAY[
            (SELECT format('ALTER TABLE %s VALIDATE CONSTRAINT %I', relation, conname)
                FROM pg_inherits JOIN pg_constraint parent ON (parent.conrelid, parent.conname) = (inhparent, k.conname)
                WHERE inhrelid = k.conrelid AND k.coninhcount > 0 AND k.convalidated AND NOT parent.convalidated
                LIMIT 1),
            CASE WHEN conislocal THEN format('ALTER TABLE %s ADD CONSTRAINT %I %s',
                relation, conname, @extschema@.xmlb_migration_casts(pg_get_constraintdef(oid), relation)) END]
        INTO statements FROM pg_constraint k WHERE oid = object.objid;
    WHEN 'foreign key' THEN
        WITH RECURSIVE line AS (
            SELECT * FROM pg_constraint WHERE oid = object.objid
            UNION ALL
            SELECT parent.* FROM line JOIN pg_constraint parent ON parent.oid = line.conparentid
        )
        SELECT ARRAY[CASE
            WHEN k.oid = root.oid THEN
                format('ALTER TABLE %s ADD CONSTRAINT %I %s', relation, k.conname, pg_get_constraintdef(k.oid))
            WHEN k.confrelid = root.confrelid AND k.conname <> root.conname THEN
                format('ALTER TABLE %s RENAME CONSTRAINT %I TO %I', relation, root.conname, k.conname)
        END]
        INTO statements FROM line k, line root WHERE k.oid = object.objid AND root.conparentid = 0;
    WHEN 'trigger' THEN
        SELECT ARRAY[
            CASE WHEN tgparentid = 0 THEN @extschema@.xmlb_migration_casts(pg_get_triggerdef(oid), old_and_new) END,
            CASE WHEN tgenabled <> 'O' THEN
                format('ALTER TABLE ONLY %s %s TRIGGER %I', relation, firing ->> tgenabled::text, tgname) END
        ] || @extschema@.xmlb_migration_labels('pg_constraint'::regclass::oid, nullif(tgconstraint, 0), 0)
        INTO statements FROM pg_trigger WHERE oid = object.objid;
    WHEN 'rule' THEN
        SELECT ARRAY[
            @extschema@.xmlb_migration_casts(rtrim(pg_get_ruledef(oid), ';'), old_and_new),
            CASE WHEN ev_enabled <> 'O' THEN
                format('ALTER TABLE %s %s RULE %I', relation, firing ->> ev_enabled::text, rulename) END]
        INTO statements FROM pg_rewrite WHERE oid = object.objid;
    WHEN 'policy' THEN
        SELECT ARRAY[concat(
            format('CREATE POLICY %I ON %s', polname, relation),
            CASE WHEN NOT polpermissive THEN ' AS RESTRICTIVE' END,
            ' FOR ' || ('{"r": "SELECT", "a": "INSERT", "w": "UPDATE", "d": "DELETE"}'::jsonb ->> polcmd::text),
            ' TO ' || array_to_string(nullif(polroles, '{0}')::regrole[], ', '),
            ' USING (' || @extschema@.xmlb_migration_casts(pg_get_expr(polqual, polrelid), relation) || ')',
            ' WITH CHECK (' || @extschema@.xmlb_migration_casts(pg_get_expr(polwithcheck, polrelid), relation) || ')')]
        INTO statements FROM pg_policy WHERE oid = object.objid;
    WHEN 'statistics' THEN
        SELECT ARRAY[
            @extschema@.xmlb_migration_casts(pg_get_statisticsobjdef(oid), relation),
            format('ALTER %s OWNER TO %s', title, stxowner::regrole),
            format('ALTER %s SET STATISTICS ', title) || nullif(stxstattarget, -1)]
        INTO statements
        FROM pg_statistic_ext, @extschema@.xmlb_migration_title(object.classid, object.objid, 0) AS title
        WHERE oid = object.objid;
    WHEN 'publication' THEN
        SELECT ARRAY[concat(
            format('ALTER PUBLICATION %I ADD TABLE ONLY %s', pubname, relation),
            (SELECT ' (' || string_agg(quote_ident(attname), ', ' ORDER BY attnum) || ')'
                FROM pg_attribute WHERE attrelid = prrelid AND attnum = ANY (prattrs)),
            ' WHERE (' || pg_get_expr(prqual, prrelid) || ')')]
        INTO statements FROM pg_publication_rel r JOIN pg_publication p ON p.oid = prpubid WHERE r.oid = object.objid;
    END CASE;
    RETURN statements || @extschema@.xmlb_migration_labels(object.classid, object.objid, object.objsubid);
END
$$;
COMMENT ON FUNCTION xmlb_migration_create(xmlb_migration_object)
    IS 'internal: makes any object again, for xmlb_migration';

-- What a table inherits goes with its parent's.
CREATE FUNCTION xmlb_migration_drop(object xmlb_migration_object)
    RETURNS text LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
    SELECT CASE
        WHEN object.kind IN ('column', 'type') THEN NULL
        WHEN object.kind IN ('row column', 'generated column') THEN (
            SELECT format(CASE object.kind
                WHEN 'row column' THEN 'ALTER TABLE %s ALTER %I TYPE text'
                ELSE 'ALTER TABLE %s DROP %I'
            END, object.relation, attname)
            FROM pg_attribute WHERE (attrelid, attnum, attinhcount) = (object.objid, object.objsubid, 0))
        WHEN object.kind IN ('check', 'foreign key') THEN (
            SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', object.relation, conname)
            FROM pg_constraint WHERE oid = object.objid AND conislocal AND conparentid = 0)
        WHEN object.kind = 'index' THEN coalesce((
            SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', object.relation, conname)
            FROM pg_constraint WHERE conindid = object.objid AND contype IN ('p', 'u', 'x')), 'DROP ' || title)
        WHEN object.kind = 'default' THEN (
            SELECT format('ALTER TABLE ONLY %s ALTER %I DROP DEFAULT', object.relation, attname)
            FROM pg_attrdef d JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum) WHERE d.oid = object.objid)
        WHEN object.kind = 'publication' THEN (
            SELECT format('ALTER PUBLICATION %I DROP TABLE ONLY %s', pubname, object.relation)
            FROM pg_publication_rel r JOIN pg_publication p ON p.oid = prpubid WHERE r.oid = object.objid)
        WHEN object.kind = 'trigger' THEN (
            SELECT 'DROP ' || title FROM pg_trigger WHERE oid = object.objid AND tgparentid = 0)
        ELSE 'DROP ' || title
    END
    FROM @extschema@.xmlb_migration_title(object.classid, object.objid, object.objsubid) AS title;
$$;
COMMENT ON FUNCTION xmlb_migration_drop(xmlb_migration_object) IS 'internal: drops any object, for xmlb_migration';

-- A view with its defaults and triggers. Release 0.1.0 has this function, so it stays for those who call it.
CREATE FUNCTION xmlb_migration_view(view regclass)
    RETURNS SETOF text LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT unnest(array_remove(@extschema@.xmlb_migration_create_view(view) || ARRAY(
        SELECT unnest(@extschema@.xmlb_migration_create(
            (kind, tableoid, oid, 0, view, NULL, NULL)::@extschema@.xmlb_migration_object))
        FROM (
            SELECT 'default', tableoid, oid FROM pg_attrdef WHERE adrelid = view
            UNION ALL
            SELECT 'trigger', tableoid, oid FROM pg_trigger WHERE tgrelid = view
        ) AS parts (kind)
        ORDER BY kind, oid), NULL));
$$;
COMMENT ON FUNCTION xmlb_migration_view(regclass)
    IS 'internal: makes a view again, with its defaults and triggers, for xmlb_migration';
