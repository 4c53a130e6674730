
-- Rights that survive a dump. This comes after every GRANT.

-- A dump leaves out the rights that pg_init_privs lists, because CREATE EXTENSION is expected to give them again. That
-- is untrue of the installer's, since another role may restore. Before PostgreSQL 17, a role also stays listed after
-- it is dropped, and dumps then name it by number. So only roles that every database has stay listed, and the rest are
-- dumped as ordinary grants. No command does this, hence the change to the catalog.
SET LOCAL search_path = pg_catalog, pg_temp;
DO $$
DECLARE
    bootstrap_superuser CONSTANT regrole := 10;
    object record;
BEGIN
    FOR object IN
        SELECT objoid, classoid, type, identity, owner.oid::regrole AS owner, owner.rolsuper
        FROM pg_init_privs
        JOIN pg_depend ON (classid, objid, deptype) = (classoid, objoid, 'e')
        JOIN pg_extension ON (refobjid, extname) = (pg_extension.oid, 'xmlb')
        JOIN (SELECT tableoid, oid, relowner FROM pg_class UNION ALL SELECT tableoid, oid, nspowner FROM pg_namespace)
            AS owned (catalog, id, owner) ON (owned.catalog, owned.id) = (classoid, objoid)
        JOIN pg_roles AS owner ON owner.oid = owned.owner
        CROSS JOIN pg_identify_object(classoid, objoid, 0)
        -- A sequence changes owner with its table.
        ORDER BY type = 'sequence'
    LOOP
        -- The owner is the grantor of every right. A superuser who installs would be that, and can be dropped too.
        IF object.rolsuper AND object.owner <> bootstrap_superuser THEN
            object.owner := bootstrap_superuser;
            EXECUTE format('ALTER %s %s OWNER TO %s', object.type, object.identity, object.owner);
        END IF;

        UPDATE pg_init_privs SET initprivs = ARRAY(
            SELECT item
            FROM unnest(CASE object.type
                WHEN 'schema' THEN (SELECT nspacl FROM pg_namespace WHERE oid = objoid)
                ELSE (SELECT relacl FROM pg_class WHERE oid = objoid)
            END) AS item
            WHERE EXISTS (SELECT FROM aclexplode(ARRAY[item]) WHERE (grantee, grantor) = (object.owner, object.owner))
        ) || ARRAY(
            SELECT (rights || object.owner)::aclitem
            FROM unnest(initprivs) AS item, substring(item::text, '^(?:pg_database_owner)?=[^/]*/') AS rights
            WHERE rights IS NOT NULL
        )
        WHERE (objoid, classoid, objsubid) = (object.objoid, object.classoid, 0);

        -- From PostgreSQL 17 on, each role that is listed has such a row.
        DELETE FROM pg_shdepend
        WHERE dbid = (SELECT oid FROM pg_database WHERE datname = current_database())
            AND (objid, classid, objsubid, deptype) = (object.objoid, object.classoid, 0, 'i');
    END LOOP;
END
$$;
SET LOCAL search_path = @extschema@, pg_temp;

-- An installer who restores such a dump grants those rights to itself, which the server would refuse.
CREATE FUNCTION xmlstore.skip_self_grant()
    RETURNS event_trigger AS 'MODULE_PATHNAME', 'xmlstore_skip_self_grant' LANGUAGE c;
COMMENT ON FUNCTION xmlstore.skip_self_grant()
    IS 'internal: lets the installer restore a dump that grants it its own rights';

CREATE EVENT TRIGGER xmlb_skip_self_grant ON ddl_command_start WHEN TAG IN ('GRANT')
    EXECUTE FUNCTION xmlstore.skip_self_grant();
COMMENT ON EVENT TRIGGER xmlb_skip_self_grant
    IS 'lets the installer of xmlb restore a dump that grants it its own rights';
ALTER EVENT TRIGGER xmlb_skip_self_grant ENABLE ALWAYS;
