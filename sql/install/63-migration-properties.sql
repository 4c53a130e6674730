-- xmlb_migration: the statements that give an object its comment, rights and settings back
--
-- Here and in the next part, a statement that is not needed comes out as NULL.

-- An object as DROP and COMMENT name it, such as TRIGGER audit on public.orders.
CREATE FUNCTION xmlb_migration_title(classid oid, objid oid, objsubid integer)
    RETURNS text LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT upper(regexp_replace(type, '^.* (?=column|constraint)| object$', '') COLLATE "C") || ' ' || identity
    FROM pg_identify_object(classid, objid, objsubid);
$$;
COMMENT ON FUNCTION xmlb_migration_title(oid, oid, integer)
    IS 'internal: an object as DROP and COMMENT name it, for xmlb_migration';

CREATE FUNCTION xmlb_migration_labels(catalog oid, object oid, column_number integer)
    RETURNS text[] LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT ARRAY(
        SELECT format('COMMENT ON %s IS %L', title, description) FROM pg_description
        WHERE (classoid, objoid, objsubid) = (catalog, object, column_number)
        UNION ALL
        SELECT format('SECURITY LABEL FOR %I ON %s IS %L', provider, title, label) FROM pg_seclabel
        WHERE (classoid, objoid, objsubid) = (catalog, object, column_number)
        UNION ALL
        SELECT format('ALTER %s DEPENDS ON EXTENSION %I', title, extname)
        FROM pg_depend JOIN pg_extension e ON e.oid = refobjid
        WHERE (classid, objid, objsubid, deptype) = (catalog, object, column_number, 'x'))
    FROM @extschema@.xmlb_migration_title(catalog, object, column_number) AS title;
$$;
COMMENT ON FUNCTION xmlb_migration_labels(oid, oid, integer)
    IS 'internal: restores comments and security labels, for xmlb_migration';

-- Such as (fillfactor = '80'). pg_attver is no setting: the server keeps a column's version there.
CREATE FUNCTION xmlb_migration_options(options text[])
    RETURNS text LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT '(' || string_agg(format('%s = %L', option_name, option_value), ', ') || ')'
    FROM pg_options_to_table(options) WHERE option_name <> 'pg_attver';
$$;
COMMENT ON FUNCTION xmlb_migration_options(text[]) IS 'internal: prints a list of options, for xmlb_migration';

CREATE FUNCTION xmlb_migration_settings(relation regclass, column_number integer)
    RETURNS text[] LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT ARRAY(
        SELECT format('ALTER TABLE ONLY %s ALTER %I SET ', relation, attname) || setting
        FROM pg_attribute JOIN pg_type t ON t.oid = atttypid, unnest(ARRAY[
            'STORAGE ' || CASE nullif(attstorage, typstorage)
                WHEN 'p' THEN 'PLAIN' WHEN 'm' THEN 'MAIN' WHEN 'e' THEN 'EXTERNAL' WHEN 'x' THEN 'EXTENDED' END,
            'COMPRESSION ' || CASE attcompression WHEN 'p' THEN 'pglz' WHEN 'l' THEN 'lz4' END,
            'STATISTICS ' || nullif(attstattarget, -1),
            @extschema@.xmlb_migration_options(attoptions)
        ]) AS setting
        WHERE (attrelid, attnum) = (relation, column_number));
$$;
COMMENT ON FUNCTION xmlb_migration_settings(regclass, integer)
    IS 'internal: restores the settings of a column, for xmlb_migration';

-- The grants of one list. "columns" is empty, or a column's name in parentheses.
CREATE FUNCTION xmlb_migration_acl(target text, columns text, owner oid, acl aclitem[])
    RETURNS text[] LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT ARRAY(
        -- GRANTED BY takes only the current role, so a grant by another is made as that role.
        SELECT CASE grantor WHEN owner THEN statement ELSE format('DO %L', format(
            'DECLARE runner text := current_setting(''role''); '
            'BEGIN SET LOCAL ROLE %s; %s; PERFORM set_config(''role'', runner, true); END',
            grantor::regrole, statement)) END
        FROM (
            SELECT grantor, min(place) AS place, format('GRANT %s ON %s TO %s%s',
                string_agg(privilege_type || columns, ', ' ORDER BY privilege_type), target,
                CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END,
                CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END) AS statement
            FROM aclexplode(acl) WITH ORDINALITY AS item (grantor, grantee, privilege_type, is_grantable, place)
            GROUP BY grantor, grantee, is_grantable
        ) AS grants
        ORDER BY grantor <> owner, place);
$$;
COMMENT ON FUNCTION xmlb_migration_acl(text, text, oid, aclitem[])
    IS 'internal: restores one list of grants, for xmlb_migration';

-- The rights on a new view (type 'r') or function ('f'), which may have started with default privileges.
CREATE FUNCTION xmlb_migration_rights(type "char", target text, owner oid, acl aclitem[])
    RETURNS text[] LANGUAGE sql STABLE SET search_path = pg_catalog, pg_temp AS $$
    SELECT ARRAY(
        SELECT DISTINCT format('REVOKE ALL ON %s FROM %s', target,
            CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
        FROM (
            SELECT acldefault(type, owner)
            UNION ALL
            SELECT defaclacl FROM pg_default_acl WHERE defaclobjtype = type
        ) AS initial (list), aclexplode(list)
        ORDER BY 1
    ) || @extschema@.xmlb_migration_acl(target, ''::text, owner, coalesce(acl, acldefault(type, owner)))
    WHERE acl IS NOT NULL OR EXISTS (SELECT FROM pg_default_acl WHERE defaclobjtype = type);
$$;
COMMENT ON FUNCTION xmlb_migration_rights("char", text, oid, aclitem[])
    IS 'internal: restores the rights on a view or function, for xmlb_migration';

CREATE FUNCTION xmlb_migration_grants(view regclass)
    RETURNS SETOF text LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT unnest(@extschema@.xmlb_migration_rights('r'::"char", view::text, relowner, relacl) || ARRAY(
        SELECT unnest(@extschema@.xmlb_migration_acl(view::text, format(' (%I)', attname), relowner, attacl))
        FROM pg_attribute WHERE attrelid = view ORDER BY attnum))
    FROM pg_class WHERE oid = view;
$$;
COMMENT ON FUNCTION xmlb_migration_grants(regclass)
    IS 'internal: restores the rights on a view and its columns, for xmlb_migration';
