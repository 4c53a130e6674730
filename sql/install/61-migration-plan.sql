-- xmlb_migration: the objects that a change of a column's type reaches, and their order
--
-- The functions of xmlb_migration run with only pg_catalog on the search path, so the server qualifies every other
-- name in the definitions that it prints. They call each other with the exact types of the parameters, so that no
-- overload of a user's can be a better match.

CREATE TYPE xmlb_migration_object AS (
    -- One of those in xmlb_migration_plan, or NULL if the script cannot deal with the object.
    kind pg_catalog.text,
    -- Its address, as in pg_depend.
    classid pg_catalog.oid,
    objid pg_catalog.oid,
    objsubid integer,
    -- The table or view that it is, or belongs to.
    relation pg_catalog.regclass,
    -- Greater than that of every object that it needs, or NULL if there is no such order.
    depth integer,
    -- Whether it needs an object that the script drops.
    needs_dropped boolean
);
COMMENT ON TYPE xmlb_migration_object IS 'internal: an object that xmlb_migration drops, converts or makes again';

-- A table or index, and all that inherit from it.
CREATE FUNCTION xmlb_migration_family(root regclass)
    RETURNS TABLE (member regclass, level integer)
    LANGUAGE sql STABLE STRICT ROWS 3 SET search_path = pg_catalog, pg_temp AS $$
    WITH RECURSIVE family (member, level) AS (
        SELECT root::oid, 0
        UNION
        SELECT inhrelid, level + 1 FROM family JOIN pg_inherits ON inhparent = member
    )
    SELECT member, max(level) FROM family GROUP BY member;
$$;
COMMENT ON FUNCTION xmlb_migration_family(regclass)
    IS 'internal: a table or index, and all that inherit from it, for xmlb_migration';

-- The object that is dropped and made to drop and make this one: a view for its rule, or an index for its constraint.
-- There is no row for what the server makes by itself.
CREATE FUNCTION xmlb_migration_whole(INOUT classid oid, INOUT objid oid, INOUT objsubid integer)
    RETURNS SETOF record LANGUAGE plpgsql STABLE STRICT ROWS 1 SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    relation oid;
    column_number integer;
BEGIN
    CASE classid
    WHEN 'pg_class'::regclass THEN
        relation := objid;
        column_number := objsubid;
    WHEN 'pg_rewrite'::regclass THEN
        SELECT ev_class INTO relation FROM pg_rewrite WHERE oid = objid AND rulename = '_RETURN';
    WHEN 'pg_type'::regclass THEN
        SELECT c.oid INTO relation
        FROM pg_type t JOIN pg_type r ON r.oid IN (t.oid, t.typelem) JOIN pg_class c ON c.oid = r.typrelid
        WHERE t.oid = objid AND relkind IN ('v', 'm');
    WHEN 'pg_attrdef'::regclass THEN
        SELECT adrelid, adnum INTO relation, column_number
        FROM pg_attrdef d JOIN pg_attribute ON (attrelid, attnum) = (adrelid, adnum)
        WHERE d.oid = objid AND attgenerated <> '';
    WHEN 'pg_constraint'::regclass THEN
        IF (SELECT contype IN ('n', 't') FROM pg_constraint WHERE oid = objid) THEN
            RETURN;
        END IF;
        SELECT conindid INTO relation FROM pg_constraint WHERE oid = objid AND contype IN ('p', 'u', 'x');
    WHEN 'pg_trigger'::regclass THEN
        IF (SELECT tgisinternal FROM pg_trigger WHERE oid = objid) THEN
            RETURN;
        END IF;
    ELSE
    END CASE;

    IF relation IS NULL THEN
        RETURN NEXT;
    ELSE
        RETURN QUERY
        SELECT tableoid,
            CASE WHEN relkind IN ('i', 'I') AND relispartition THEN pg_partition_root(oid)::oid ELSE oid END,
            CASE WHEN relkind IN ('v', 'm', 'i', 'I') THEN 0 ELSE column_number END
        FROM pg_class WHERE oid = relation AND relkind <> 't';
    END IF;
END
$$;
COMMENT ON FUNCTION xmlb_migration_whole(oid, oid, integer)
    IS 'internal: the object to drop in order to drop this one, for xmlb_migration';

-- The objects that a change of this one reaches directly, each as its address in an array.
CREATE FUNCTION xmlb_migration_dependents(catalog oid, object oid, column_number integer)
    RETURNS SETOF oid[] LANGUAGE sql STABLE STRICT ROWS 3 SET search_path = pg_catalog, pg_temp AS $$
    WITH
    relation AS (SELECT * FROM pg_class WHERE catalog = tableoid AND oid = object),
    indexes AS (
        SELECT member FROM relation, @extschema@.xmlb_migration_family(oid::regclass) WHERE relkind IN ('i', 'I')
    ),
    parts (refclassid, refobjid) AS (
        SELECT catalog, object
        UNION
        SELECT t.tableoid, unnest(ARRAY[t.oid, typarray])
        FROM relation JOIN pg_type t ON t.oid = reltype WHERE relkind IN ('v', 'm')
        UNION
        SELECT 'pg_class'::regclass, member FROM indexes
        UNION
        SELECT k.tableoid, oid FROM indexes JOIN pg_constraint k ON conindid = member AND contype IN ('p', 'u', 'x')
    ),
    dependents (classid, objid, objsubid) AS (
        SELECT classid, objid, objsubid FROM parts JOIN pg_depend USING (refclassid, refobjid)
        WHERE column_number IN (0, refobjsubid)
            -- A type stays, so only what holds values of it is reached.
            AND (catalog <> 'pg_type'::regclass OR CASE classid::regclass::text
                WHEN 'pg_class' THEN objsubid > 0 OR EXISTS (SELECT FROM pg_index WHERE indexrelid = objid)
                WHEN 'pg_proc' THEN (
                    SELECT concat(prosqlbody, proargdefaults) ~ format(':(consttype|row_typeid) %s ', object)
                    FROM pg_proc WHERE oid = objid)
                WHEN 'pg_constraint' THEN deptype = 'n'
                ELSE classid::regclass::text IN (
                    'pg_type', 'pg_rewrite', 'pg_attrdef', 'pg_policy', 'pg_trigger', 'pg_statistic_ext')
            END)
        -- pg_depend does not tie a row type to its columns, nor what is inherited to its original.
        UNION
        SELECT 'pg_type'::regclass, reltype, 0 FROM relation WHERE column_number > 0
        UNION
        SELECT 'pg_class'::regclass, child.attrelid, child.attnum
        FROM relation
        JOIN pg_attribute parent ON (parent.attrelid, parent.attnum) = (object, column_number)
        JOIN pg_inherits ON inhparent = object
        JOIN pg_attribute child ON (child.attrelid, child.attname) = (inhrelid, parent.attname)
        UNION
        SELECT child.tableoid, child.oid, 0
        FROM pg_constraint parent
        JOIN pg_inherits ON inhparent = parent.conrelid
        JOIN pg_constraint child ON (child.conrelid, child.conname) = (inhrelid, parent.conname)
        WHERE (parent.tableoid, parent.oid, parent.contype) = (catalog, object, 'c') AND NOT parent.connoinherit
    )
    SELECT DISTINCT ARRAY[whole.classid, whole.objid, whole.objsubid::oid]
    FROM dependents d, @extschema@.xmlb_migration_whole(d.classid, d.objid, d.objsubid) AS whole
    WHERE (whole.classid, whole.objid, whole.objsubid) <> (catalog, object, column_number);
$$;
COMMENT ON FUNCTION xmlb_migration_dependents(oid, oid, integer)
    IS 'internal: the objects that depend directly on one, for xmlb_migration';

-- The column, and all that its change reaches. A 'column' is converted, a 'row column' holds rows of a table that
-- changes and is text meanwhile, and a 'type' changes by itself. All other kinds are dropped and made again.
CREATE FUNCTION xmlb_migration_plan("table" regclass, "column" name)
    RETURNS SETOF xmlb_migration_object LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    WITH RECURSIVE
    -- An object's key is its address as an array.
    start (key) AS (
        SELECT ARRAY['pg_class'::regclass::oid, attrelid, attnum::oid]
        FROM pg_attribute WHERE attrelid = $1 AND attname = $2
    ),
    reached (key) AS (
        TABLE start
        UNION
        SELECT @extschema@.xmlb_migration_dependents(key[1], key[2], key[3]::integer) FROM reached
    ),
    edges (needed, key) AS (
        SELECT key, @extschema@.xmlb_migration_dependents(key[1], key[2], key[3]::integer) FROM reached
    ),
    -- Only a way through a circle is longer than this.
    longest (way) AS (SELECT count(*) FROM reached),
    ways (key, depth) AS (
        SELECT key, 1 FROM start
        UNION
        SELECT edges.key, depth + 1 FROM ways JOIN edges ON needed = ways.key WHERE depth < 2 * (TABLE longest)
    ),
    objects AS (
        SELECT key, key[1] AS classid, key[2] AS objid, key[3]::integer AS objsubid,
            CASE WHEN max(depth) <= (TABLE longest) THEN max(depth) END AS depth
        FROM ways GROUP BY key
    ),
    kinds (kind, classid, objid, objsubid, relation) AS NOT MATERIALIZED (
        SELECT CASE
            WHEN attname = $2 AND oid IN (SELECT member FROM @extschema@.xmlb_migration_family($1)) THEN 'column'
            WHEN attgenerated <> '' THEN 'generated column'
            WHEN relkind IN ('r', 'p') THEN 'row column'
            ELSE 'type'
        END, c.tableoid, oid, attnum, oid FROM pg_class c JOIN pg_attribute ON attrelid = oid
        UNION ALL SELECT 'type', tableoid, oid, 0, NULL FROM pg_type
        UNION ALL SELECT 'view', tableoid, oid, 0, oid FROM pg_class WHERE relkind IN ('v', 'm')
        UNION ALL SELECT 'index', 'pg_class'::regclass, indexrelid, 0, indrelid FROM pg_index
        UNION ALL SELECT 'check', tableoid, oid, 0, conrelid FROM pg_constraint WHERE contype = 'c' AND conrelid <> 0
        UNION ALL SELECT 'foreign key', tableoid, oid, 0, conrelid FROM pg_constraint WHERE contype = 'f'
        UNION ALL SELECT 'default', tableoid, oid, 0, adrelid FROM pg_attrdef
        UNION ALL SELECT 'trigger', tableoid, oid, 0, tgrelid FROM pg_trigger
        UNION ALL SELECT 'policy', tableoid, oid, 0, polrelid FROM pg_policy
        UNION ALL SELECT 'rule', tableoid, oid, 0, ev_class FROM pg_rewrite
        UNION ALL SELECT 'statistics', tableoid, oid, 0, stxrelid FROM pg_statistic_ext
        UNION ALL SELECT 'publication', tableoid, oid, 0, prrelid FROM pg_publication_rel
        UNION ALL SELECT 'function', tableoid, oid, 0, NULL FROM pg_proc WHERE prokind <> 'a'
    ),
    plan AS (
        SELECT * FROM objects o LEFT JOIN LATERAL (
            SELECT kind, relation FROM kinds k
            WHERE (k.classid, k.objid, k.objsubid) = (o.classid, o.objid, o.objsubid) LIMIT 1
        ) AS found ON true
    )
    SELECT kind, classid, objid, objsubid, relation, depth, key IN (
        SELECT edges.key FROM edges JOIN plan other ON other.key = needed WHERE other.kind IN ('view', 'function'))
    FROM plan;
$$;
COMMENT ON FUNCTION xmlb_migration_plan(regclass, name)
    IS 'internal: all the objects that a change of the column reaches, for xmlb_migration';
