\echo Use "ALTER EXTENSION xmlb UPDATE" to load this file. \quit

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
-- xmlb_migration: stored expressions, changed so that they give the same results on xmlb

-- The type of a piece of a definition, whose columns come from the FROM list "scope". The parser is asked for a call
-- of a function that does not exist, and its error names the argument's type, so nothing is planned or run.
CREATE FUNCTION xmlb_migration_type(head text, piece text, tail text, scope text)
    RETURNS text LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    probe text := format('pg_catalog.xmlb_type_of(%s)', piece);
    whole text := regexp_replace(head, $re$^\s*(BEGIN ATOMIC|RETURN)$re$, '') || probe || tail;
    expression text;
    type text;
BEGIN
    -- A query or expression is parsed whole, for its own aliases. Of any other command the piece alone is.
    FOREACH expression IN ARRAY ARRAY[whole, probe] LOOP
        BEGIN
            EXECUTE format('SELECT (%s) FROM %s', expression, scope);
        EXCEPTION
            WHEN syntax_error THEN
                CONTINUE;
            WHEN syntax_error_or_access_rule_violation OR feature_not_supported THEN
                type := substring(SQLERRM FROM $re$xmlb_type_of\((.*)\)$re$);
                EXIT;
        END;
    END LOOP;
    IF type IS NULL THEN
        RAISE indeterminate_datatype USING MESSAGE = format('cannot tell the type of %s', piece);
    END IF;
    RETURN type;
END
$$;
COMMENT ON FUNCTION xmlb_migration_type(text, text, text, text)
    IS 'internal: the type of an expression, for xmlb_migration';

-- The pieces of a definition where xmlb would not act as xml does:
--   * Arguments of XMLELEMENT, XMLFOREST and XMLATTRIBUTES, which escape all other types.
--   * Arguments of a user's function that has overloads, or that takes any type and builds elements.
--   * Operands of a user's operators and casts, if there are any for xml.
--   * The first select list of a recursive query, which fixes the types of its columns.
-- The definition is as the server prints it, with key words in capitals and operators in parentheses.
CREATE FUNCTION xmlb_migration_pieces(definition text)
    RETURNS TABLE (start integer, piece text) LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    callees text[] := '{XMLELEMENT, XMLFOREST, XMLATTRIBUTES}'::text[] || ARRAY(
        SELECT format('%s.%I', pronamespace::regnamespace, proname) FROM pg_proc p
        WHERE pronamespace <> 'pg_catalog'::regnamespace AND CASE
            WHEN proargtypes::regtype[] && '{xml, xml[]}' THEN EXISTS (
                SELECT FROM pg_proc WHERE (proname, pronamespace) = (p.proname, p.pronamespace) AND oid <> p.oid)
            WHEN oidvectortypes(proargtypes) ~ $re$\many$re$ THEN prosrc ~* 'xml(element|forest)'
        END);
    has_operators boolean := EXISTS (SELECT FROM pg_operator WHERE 'xml'::regtype IN (oprleft, oprright));
    casts text[] := ARRAY(
        SELECT '::' || casttarget::regtype FROM pg_cast WHERE castsource = 'xml'::regtype AND castmethod <> 'b');
    recursive boolean := definition ~ 'WITH RECURSIVE ';
    token text;
    previous text := '';
    here integer;
    after integer := 1;
    -- For each open bracket: what it holds, and where its current piece began. It holds a 'list' of pieces, a 'query'
    -- whose select list is still to come, an 'aside' that comes before a piece, or nothing of interest.
    holds text[] := '{""}';
    starts integer[] := '{NULL}';
    top integer := 1;
BEGIN
    FOR token IN
        SELECT (regexp_matches(definition, $re$(?:'[^']*')+|(?:"[^"]*"|[\w.$])+|=>|\s+|.$re$, 'g'))[1]
    LOOP
        here := after;
        after := here + length(token);
        CONTINUE WHEN ltrim(token, E' \n') = '';

        -- Only what follows a first operand shows that it is one.
        IF holds[top] = '' AND (
            token = 'OPERATOR' AND has_operators AND previous NOT IN ('USING', 'WITH')
            OR token = ')' AND EXISTS (SELECT FROM unnest(casts) AS c WHERE substr(definition, after, length(c)) = c)
        ) THEN
            holds[top] := 'list';
        END IF;

        IF token IN ('(', '[') THEN
            holds[top + 1] := CASE
                WHEN previous = ANY (callees) OR previous = 'VALUES' AND holds[top] = 'query' THEN 'list'
                WHEN previous IN ('AS', 'MATERIALIZED') AND recursive THEN 'query'
                WHEN previous = '(' AND holds[top] = 'query' THEN 'query'
                WHEN previous IN ('ON', 'OPERATOR') AND holds[top] = 'list' THEN 'aside'
                ELSE ''
            END;
            top := top + 1;
            starts[top] := after;
        ELSIF token = 'SELECT' AND holds[top] = 'query'
            OR token IN ('DISTINCT', 'VARIADIC', '=>') AND holds[top] = 'list' THEN
            holds[top] := 'list';
            starts[top] := after;
        ELSIF holds[top] = 'list' AND previous <> 'WITHIN' AND token IN (
            ',', ')', 'AS', 'OPERATOR', 'FROM', 'WHERE', 'GROUP', 'HAVING', 'WINDOW', 'ORDER', 'OFFSET', 'LIMIT',
            'FETCH', 'FOR', 'UNION', 'INTERSECT', 'EXCEPT'
        ) THEN
            piece := ltrim(substr(definition, starts[top], here - starts[top]), E' \n');
            start := here - length(piece);
            piece := rtrim(piece, E' \n');
            -- These are no expressions, or cannot change their type.
            IF piece !~ $re$^($|\*|(NAME|ANY|ALL) |NULL::|['\d]|\$\d+$|XML[A-Z]+\(|xmlagg\()$re$ THEN
                RETURN NEXT;
            END IF;
            starts[top] := CASE token WHEN ',' THEN after END;
            holds[top] := CASE WHEN token IN (',', 'AS', 'OPERATOR') THEN 'list' ELSE '' END;
        END IF;

        IF token IN (')', ']') THEN
            top := top - 1;
            IF holds[top + 1] = 'aside' THEN
                starts[top] := after;
            END IF;
        END IF;
        previous := token;
    END LOOP;
END
$$;
COMMENT ON FUNCTION xmlb_migration_pieces(text)
    IS 'internal: the parts of a definition that may need a cast, for xmlb_migration';

-- A definition as the script writes it. The parser drops a cast from xml to xml, so one too many does no harm.
CREATE FUNCTION xmlb_migration_casts(definition text, scope text)
    RETURNS text LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    insertion record;
    result text := definition;
BEGIN
    FOR insertion IN
        SELECT place, words
        FROM @extschema@.xmlb_migration_pieces(definition),
            @extschema@.xmlb_migration_type(
                left(definition, start - 1), piece, substr(definition, start + length(piece)), scope) AS type,
            LATERAL (VALUES (start, '('), (start + length(piece), ')::' || type)) AS insertions (place, words)
        WHERE type IN ('xml', 'xml[]')
        ORDER BY place DESC
    LOOP
        result := overlay(result PLACING insertion.words FROM insertion.place FOR 0);
    END LOOP;

    -- A path that is cast to text would pick the built-in function again. xpath and xpath_exists stay unqualified, to
    -- resolve as they do in the user's queries. The pattern's first branch steps over other strings and quoted names.
    RETURN regexp_replace(result,
        $re$('(?:[^']|'')*'|"[^"]*")|(?<![[:alnum:]_.$])(xpath(?:_exists)?\('(?:[^']|'')*')::text(?=,)$re$,
        E'\\1\\2', 'g');
END
$$;
COMMENT ON FUNCTION xmlb_migration_casts(text, text)
    IS 'internal: a definition with casts to xml added, for xmlb_migration';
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

CREATE OR REPLACE FUNCTION xmlb_migration_grants(view regclass)
    RETURNS SETOF text LANGUAGE sql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
    SELECT unnest(@extschema@.xmlb_migration_rights('r'::"char", view::text, relowner, relacl) || ARRAY(
        SELECT unnest(@extschema@.xmlb_migration_acl(view::text, format(' (%I)', attname), relowner, attacl))
        FROM pg_attribute WHERE attrelid = view ORDER BY attnum))
    FROM pg_class WHERE oid = view;
$$;
COMMENT ON FUNCTION xmlb_migration_grants(regclass)
    IS 'internal: restores the rights on a view and its columns, for xmlb_migration';
-- xmlb_migration: the statements that drop each kind of object, and make it again

-- An index with its constraint. Its partitions are made one by one, so that they keep their names and settings.
CREATE OR REPLACE FUNCTION xmlb_migration_index(index regclass)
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
CREATE OR REPLACE FUNCTION xmlb_migration_view(view regclass)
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
-- The script that converts an xml column

-- The settings make constants print so that any session reads them back, and names as the other parts expect them.
CREATE OR REPLACE FUNCTION xmlb_migration("table" regclass, "column" name)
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

-- The node store: ids that no restore sets back, a guard on copied pages, and a lock

-- A sequence must have its table's owner, who need not be the superuser that runs this.
CREATE SEQUENCE xmlstore.highest_document_id;
DO $$
BEGIN
    EXECUTE pg_catalog.format('ALTER SEQUENCE xmlstore.highest_document_id OWNER TO %s', (
        SELECT relowner::pg_catalog.regrole FROM pg_catalog.pg_class
        WHERE oid OPERATOR(pg_catalog.=) 'xmlstore.stored_documents'::pg_catalog.regclass::pg_catalog.oid));
END
$$;
ALTER SEQUENCE xmlstore.highest_document_id OWNED BY xmlstore.stored_documents.stamp;
COMMENT ON SEQUENCE xmlstore.highest_document_id IS 'the highest id that a stored document has had here';

CREATE FUNCTION xmlstore.guard_document()
    RETURNS trigger AS 'MODULE_PATHNAME', 'xmlstore_guard_document' LANGUAGE c;
COMMENT ON FUNCTION xmlstore.guard_document() IS 'internal: records the highest document id';

CREATE TRIGGER guard BEFORE INSERT ON xmlstore.stored_documents
    FOR EACH ROW EXECUTE FUNCTION xmlstore.guard_document();
COMMENT ON TRIGGER guard ON xmlstore.stored_documents IS 'records the highest id, so that none is used twice';
ALTER TABLE xmlstore.stored_documents ENABLE ALWAYS TRIGGER guard;

CREATE FUNCTION xmlstore.guard_page()
    RETURNS trigger AS 'MODULE_PATHNAME', 'xmlstore_guard_page' LANGUAGE c;
COMMENT ON FUNCTION xmlstore.guard_page() IS 'internal: refuses pages that are copied into a complete document';

CREATE TRIGGER guard BEFORE INSERT ON xmlstore.stored_pages
    FOR EACH ROW EXECUTE FUNCTION xmlstore.guard_page();
COMMENT ON TRIGGER guard ON xmlstore.stored_pages IS 'keeps a restore from adding pages to a complete document';

-- Making the triggers has waited for every load.
SELECT pg_catalog.setval('xmlstore.highest_document_id'::pg_catalog.regclass, highest)
FROM greatest(
    (SELECT last_value FROM xmlstore.stored_documents_id_seq WHERE is_called),
    (SELECT pg_catalog.max(id) FROM xmlstore.stored_documents),
    (SELECT pg_catalog.max(document) FROM xmlstore.stored_pages)
) highest
WHERE highest OPERATOR(pg_catalog.>) 0::pg_catalog.int8;

CREATE FUNCTION xmlstore.lock(name text)
    RETURNS void AS 'MODULE_PATHNAME', 'xmlstore_lock' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.lock(text) IS 'keep other writers from a document until the transaction ends';

-- Fragments and variables that arrive as varchar or text, as JDBC and SQLAlchemy send every string

-- An implicit cast to xmlb or jsonb would change other people's queries. These casts lead only to three types that
-- nothing takes but the overloads below, which the planner replaces with the calls in their bodies.

-- It loses every tie with text, so an overload is chosen only when the usual form cannot take the arguments.
CREATE DOMAIN xmlb_text_argument AS pg_catalog.text;
COMMENT ON DOMAIN xmlb_text_argument IS 'internal: text, in an overload that takes strings';

-- The other two are not domains, which no cast can lead to, nor strings, which would attract untyped arguments.
CREATE TYPE xmlb_xml_argument;

CREATE FUNCTION xmlb_xml_argument_in(cstring, oid, integer)
    RETURNS xmlb_xml_argument AS 'MODULE_PATHNAME', 'xmlb_in' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_xml_argument_in(cstring, oid, integer) IS 'internal: text input of xmlb_xml_argument';

CREATE FUNCTION xmlb_xml_argument_out(xmlb_xml_argument)
    RETURNS cstring AS 'MODULE_PATHNAME', 'xmlb_out' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_xml_argument_out(xmlb_xml_argument) IS 'internal: text output of xmlb_xml_argument';

CREATE TYPE xmlb_xml_argument (INPUT = xmlb_xml_argument_in, OUTPUT = xmlb_xml_argument_out, LIKE = xmlb);
COMMENT ON TYPE xmlb_xml_argument IS 'internal: xmlb, in an overload that takes strings';

CREATE TYPE xmlb_vars_argument;

CREATE FUNCTION xmlb_vars_argument_in(cstring)
    RETURNS xmlb_vars_argument AS 'jsonb_in' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_vars_argument_in(cstring) IS 'internal: text input of xmlb_vars_argument';

CREATE FUNCTION xmlb_vars_argument_out(xmlb_vars_argument)
    RETURNS cstring AS 'jsonb_out' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_vars_argument_out(xmlb_vars_argument) IS 'internal: text output of xmlb_vars_argument';

CREATE TYPE xmlb_vars_argument (
    INPUT = xmlb_vars_argument_in, OUTPUT = xmlb_vars_argument_out, LIKE = pg_catalog.jsonb
);
COMMENT ON TYPE xmlb_vars_argument IS 'internal: jsonb, in an overload that takes strings';

CREATE CAST (varchar AS xmlb_xml_argument) WITH INOUT AS IMPLICIT;
COMMENT ON CAST (varchar AS xmlb_xml_argument) IS 'internal: parses XML that arrives as a string';
CREATE CAST (text AS xmlb_xml_argument) WITH INOUT AS IMPLICIT;
COMMENT ON CAST (text AS xmlb_xml_argument) IS 'internal: parses XML that arrives as a string';
CREATE CAST (xmlb AS xmlb_xml_argument) WITHOUT FUNCTION AS IMPLICIT;
COMMENT ON CAST (xmlb AS xmlb_xml_argument) IS 'internal: for a call in which only the variables are a string';
CREATE CAST (xmlb_xml_argument AS xmlb) WITHOUT FUNCTION;
COMMENT ON CAST (xmlb_xml_argument AS xmlb) IS 'internal: hands the argument on to the usual form';

CREATE CAST (varchar AS xmlb_vars_argument) WITH INOUT AS IMPLICIT;
COMMENT ON CAST (varchar AS xmlb_vars_argument) IS 'internal: parses vars that arrive as a string';
CREATE CAST (text AS xmlb_vars_argument) WITH INOUT AS IMPLICIT;
COMMENT ON CAST (text AS xmlb_vars_argument) IS 'internal: parses vars that arrive as a string';
CREATE CAST (jsonb AS xmlb_vars_argument) WITHOUT FUNCTION AS IMPLICIT;
COMMENT ON CAST (jsonb AS xmlb_vars_argument) IS 'internal: for a call in which only the fragment is a string';
CREATE CAST (xmlb_vars_argument AS jsonb) WITHOUT FUNCTION;
COMMENT ON CAST (xmlb_vars_argument AS jsonb) IS 'internal: hands the argument on to the usual form';

-- Not implicit, because a call with such a path must keep libxml2's answers and errors.
CREATE CAST (varchar AS xmlb_path) WITHOUT FUNCTION AS ASSIGNMENT;
COMMENT ON CAST (varchar AS xmlb_path) IS 'makes xpath() and xpath_exists() run natively on xmlb';

-- The overloads are not strict, which could stop the planner from inlining them. What they call decides about NULL.

-- Reading

DO $$
DECLARE
    form record;
BEGIN
    FOR form IN
        SELECT *
        FROM (VALUES
            ('path text', 'text', ''),
            ('path text, vars jsonb, silent boolean DEFAULT false', 'text, jsonb, boolean', 'SUPPORT xmlb_getter_support'),
            -- For "silent => true" without vars. With a text path, this would make the first form ambiguous.
            ('path varchar, vars jsonb DEFAULT ''{}'', silent boolean DEFAULT false', 'varchar, jsonb, boolean',
                'SUPPORT xmlb_getter_support')
        ) forms (arguments, types, support)
    LOOP
        EXECUTE pg_catalog.format(
            'CREATE FUNCTION %I(doc xmlb, %s) RETURNS %s AS %L LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10 %s',
            'xmlb_bytea', form.arguments, 'bytea', 'MODULE_PATHNAME', form.support);
        EXECUTE pg_catalog.format('COMMENT ON FUNCTION %I(xmlb, %s) IS ''first match as %s''',
            'xmlb_bytea', form.types, 'bytea');
    END LOOP;

END
$$;

DO $$
DECLARE
    getter record;
BEGIN
    FOR getter IN
        SELECT *
        FROM (VALUES ('xmlb_int', 'bigint'), ('xmlb_numeric', 'numeric'), ('xmlb_float', 'float8'),
            ('xmlb_bool', 'boolean'), ('xmlb_date', 'date'), ('xmlb_timestamptz', 'timestamptz'),
            ('xmlb_bytea', 'bytea')) getters (name, result)
    LOOP
        EXECUTE pg_catalog.format($create$
            CREATE FUNCTION %1$I(
                    doc xmlb, path xmlb_text_argument, vars xmlb_vars_argument, silent boolean DEFAULT false)
                RETURNS %2$s LANGUAGE sql IMMUTABLE PARALLEL SAFE
                RETURN %1$I(doc, path::text, vars::jsonb, silent);
            COMMENT ON FUNCTION %1$I(xmlb, xmlb_text_argument, xmlb_vars_argument, boolean) IS 'takes vars as a string'
        $create$, getter.name, getter.result);
        -- For "on_error => 'null'". The type of its path loses every tie, and the flag has no name, so that it takes no
        -- other call. Were on_error the fourth argument, it would attract an untyped "silent".
        EXECUTE pg_catalog.format($create$
            CREATE FUNCTION %1$I(doc xmlb, path xmlb_text_argument, vars jsonb DEFAULT '{}', boolean DEFAULT false,
                    on_error text DEFAULT 'error')
                RETURNS %2$s AS %3$L LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
            COMMENT ON FUNCTION %1$I(xmlb, xmlb_text_argument, jsonb, boolean, text) IS 'first match as %2$s'
        $create$, getter.name, getter.result, 'MODULE_PATHNAME');
    END LOOP;
END
$$;

CREATE FUNCTION xmlb_text(doc xmlb, path xmlb_text_argument, vars xmlb_vars_argument)
    RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_text(doc, path::text, vars::jsonb);
COMMENT ON FUNCTION xmlb_text(xmlb, xmlb_text_argument, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_texts(doc xmlb, path xmlb_text_argument, vars xmlb_vars_argument)
    RETURNS text[] LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_texts(doc, path::text, vars::jsonb);
COMMENT ON FUNCTION xmlb_texts(xmlb, xmlb_text_argument, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_query(doc xmlb, path xmlb_text_argument, vars xmlb_vars_argument)
    RETURNS SETOF xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 10
    BEGIN ATOMIC SELECT @extschema@.xmlb_query(doc, path::text, vars::jsonb); END;
COMMENT ON FUNCTION xmlb_query(xmlb, xmlb_text_argument, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_match(doc xmlb, path xmlb_text_argument, vars xmlb_vars_argument)
    RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_match(doc, path::text, vars::jsonb);
COMMENT ON FUNCTION xmlb_match(xmlb, xmlb_text_argument, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_index_keys(path xmlb_text_argument, vars xmlb_vars_argument, paths text DEFAULT NULL)
    RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_index_keys(path::text, vars::jsonb, paths);
COMMENT ON FUNCTION xmlb_index_keys(xmlb_text_argument, xmlb_vars_argument, text) IS 'takes vars as a string';

-- Changing

CREATE FUNCTION xmlb_set(doc xmlb, path xmlb_text_argument, value text, vars xmlb_vars_argument)
    RETURNS xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_set(doc, path::text, value, vars::jsonb);
COMMENT ON FUNCTION xmlb_set(xmlb, xmlb_text_argument, text, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_insert(
        doc xmlb, path xmlb_text_argument, fragment xmlb_xml_argument, place text DEFAULT 'last',
        vars xmlb_vars_argument DEFAULT '{}')
    RETURNS xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_insert(doc, path::text, fragment::xmlb, place, vars::jsonb);
COMMENT ON FUNCTION xmlb_insert(xmlb, xmlb_text_argument, xmlb_xml_argument, text, xmlb_vars_argument)
    IS 'takes XML and vars as strings';

CREATE FUNCTION xmlb_delete(doc xmlb, path xmlb_text_argument, vars xmlb_vars_argument)
    RETURNS xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_delete(doc, path::text, vars::jsonb);
COMMENT ON FUNCTION xmlb_delete(xmlb, xmlb_text_argument, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlb_replace(
        doc xmlb, path xmlb_text_argument, fragment xmlb_xml_argument, vars xmlb_vars_argument DEFAULT '{}')
    RETURNS xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_replace(doc, path::text, fragment::xmlb, vars::jsonb);
COMMENT ON FUNCTION xmlb_replace(xmlb, xmlb_text_argument, xmlb_xml_argument, xmlb_vars_argument)
    IS 'takes XML and vars as strings';

CREATE FUNCTION xmlb_rename(doc xmlb, path xmlb_text_argument, name text, vars xmlb_vars_argument)
    RETURNS xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_rename(doc, path::text, name, vars::jsonb);
COMMENT ON FUNCTION xmlb_rename(xmlb, xmlb_text_argument, text, xmlb_vars_argument) IS 'takes vars as a string';

-- The store. A function such as append_child has no text argument to break a tie, so it can have no such overload.

CREATE FUNCTION xpath_eval(path xmlb_text_argument, document text, vars xmlb_vars_argument)
    RETURNS SETOF xmlb_node LANGUAGE sql STABLE PARALLEL SAFE
    BEGIN ATOMIC SELECT @extschema@.xpath_eval(path::text, document, vars::jsonb); END;
COMMENT ON FUNCTION xpath_eval(xmlb_text_argument, text, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xpath_eval(path xmlb_text_argument, context xmlb_node, vars xmlb_vars_argument)
    RETURNS SETOF xmlb_node LANGUAGE sql STABLE PARALLEL SAFE
    BEGIN ATOMIC SELECT @extschema@.xpath_eval(path::text, context, vars::jsonb); END;
COMMENT ON FUNCTION xpath_eval(xmlb_text_argument, xmlb_node, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xpath_value(path xmlb_text_argument, document text, vars xmlb_vars_argument)
    RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN @extschema@.xpath_value(path::text, document, vars::jsonb);
COMMENT ON FUNCTION xpath_value(xmlb_text_argument, text, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xpath_value(path xmlb_text_argument, context xmlb_node, vars xmlb_vars_argument)
    RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    RETURN @extschema@.xpath_value(path::text, context, vars::jsonb);
COMMENT ON FUNCTION xpath_value(xmlb_text_argument, xmlb_node, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlstore.load(name xmlb_text_argument, doc xmlb_xml_argument)
    RETURNS bigint LANGUAGE sql VOLATILE PARALLEL UNSAFE
    RETURN xmlstore.load(name::text, doc::xmlb);
COMMENT ON FUNCTION xmlstore.load(xmlb_text_argument, xmlb_xml_argument) IS 'takes XML as a string';

CREATE FUNCTION xmlstore.set(document text, path xmlb_text_argument, value text, vars xmlb_vars_argument)
    RETURNS bigint LANGUAGE sql VOLATILE PARALLEL UNSAFE
    RETURN xmlstore.set(document, path::text, value, vars::jsonb);
COMMENT ON FUNCTION xmlstore.set(text, xmlb_text_argument, text, xmlb_vars_argument) IS 'takes vars as a string';

CREATE FUNCTION xmlstore.insert(
        document text, path xmlb_text_argument, fragment xmlb_xml_argument, place text DEFAULT 'last',
        vars xmlb_vars_argument DEFAULT '{}')
    RETURNS bigint LANGUAGE sql VOLATILE PARALLEL UNSAFE
    RETURN xmlstore.insert(document, path::text, fragment::xmlb, place, vars::jsonb);
COMMENT ON FUNCTION xmlstore.insert(text, xmlb_text_argument, xmlb_xml_argument, text, xmlb_vars_argument)
    IS 'takes XML and vars as strings';

CREATE FUNCTION xmlstore.delete(document text, path xmlb_text_argument, vars xmlb_vars_argument)
    RETURNS bigint LANGUAGE sql VOLATILE PARALLEL UNSAFE
    RETURN xmlstore.delete(document, path::text, vars::jsonb);
COMMENT ON FUNCTION xmlstore.delete(text, xmlb_text_argument, xmlb_vars_argument) IS 'takes vars as a string';

-- Equality. Beside xmlb, an untyped operand is xmlb before these are looked at.

CREATE FUNCTION xmlb_string_eq(xmlb, xmlb_xml_argument)
    RETURNS boolean LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN $1 OPERATOR(@extschema@.=) $2::xmlb;
COMMENT ON FUNCTION xmlb_string_eq(xmlb, xmlb_xml_argument) IS 'internal: the operator = with a string';

CREATE OPERATOR = (LEFTARG = xmlb, RIGHTARG = xmlb_xml_argument, FUNCTION = xmlb_string_eq, RESTRICT = eqsel);
COMMENT ON OPERATOR = (xmlb, xmlb_xml_argument) IS 'internal: = with XML that arrives as a string';

CREATE FUNCTION xmlb_string_eq(xmlb_xml_argument, xmlb)
    RETURNS boolean LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN $1::xmlb OPERATOR(@extschema@.=) $2;
COMMENT ON FUNCTION xmlb_string_eq(xmlb_xml_argument, xmlb) IS 'internal: the operator = with a string';

CREATE OPERATOR = (LEFTARG = xmlb_xml_argument, RIGHTARG = xmlb, FUNCTION = xmlb_string_eq, RESTRICT = eqsel);
COMMENT ON OPERATOR = (xmlb_xml_argument, xmlb) IS 'internal: = with XML that arrives as a string';

CREATE FUNCTION xmlb_string_ne(xmlb, xmlb_xml_argument)
    RETURNS boolean LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN $1 OPERATOR(@extschema@.<>) $2::xmlb;
COMMENT ON FUNCTION xmlb_string_ne(xmlb, xmlb_xml_argument) IS 'internal: the operator <> with a string';

CREATE OPERATOR <> (LEFTARG = xmlb, RIGHTARG = xmlb_xml_argument, FUNCTION = xmlb_string_ne, RESTRICT = neqsel);
COMMENT ON OPERATOR <> (xmlb, xmlb_xml_argument) IS 'internal: <> with XML that arrives as a string';

CREATE FUNCTION xmlb_string_ne(xmlb_xml_argument, xmlb)
    RETURNS boolean LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN $1::xmlb OPERATOR(@extschema@.<>) $2;
COMMENT ON FUNCTION xmlb_string_ne(xmlb_xml_argument, xmlb) IS 'internal: the operator <> with a string';

CREATE OPERATOR <> (LEFTARG = xmlb_xml_argument, RIGHTARG = xmlb, FUNCTION = xmlb_string_ne, RESTRICT = neqsel);
COMMENT ON OPERATOR <> (xmlb_xml_argument, xmlb) IS 'internal: <> with XML that arrives as a string';

-- Emptying the table of dictionaries succeeds while it is empty

CREATE FUNCTION xmlb_has_dictionaries()
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_has_dictionaries() IS 'internal: whether any dictionary exists, whatever the snapshot';

CREATE OR REPLACE TRIGGER keep BEFORE UPDATE OR DELETE OR TRUNCATE ON _xmlb_dictionaries
    FOR EACH STATEMENT WHEN (xmlb_has_dictionaries()) EXECUTE FUNCTION xmlb_guard_dictionaries();
ALTER TABLE _xmlb_dictionaries ENABLE ALWAYS TRIGGER keep;

-- A GRANT here lists all of the table's rights in pg_init_privs, so what users changed would drop out of dumps.
SET LOCAL search_path = pg_catalog, pg_temp;
DO $$
DECLARE
    installer CONSTANT regrole := extowner FROM pg_extension WHERE extname = 'xmlb';
    dictionaries CONSTANT regclass :=
        format('%s._xmlb_dictionaries', extnamespace::regnamespace) FROM pg_extension WHERE extname = 'xmlb';
    listed CONSTANT aclitem[] :=
        initprivs FROM pg_init_privs WHERE (objoid, classoid, objsubid) = (dictionaries, 'pg_class'::regclass, 0);
BEGIN
    EXECUTE format('GRANT DELETE, TRUNCATE ON %s TO pg_database_owner, %s WITH GRANT OPTION', dictionaries, installer);
    UPDATE pg_init_privs
    SET initprivs = listed || format('pg_database_owner=d*D*/%s', quote_ident(current_user))::aclitem
    WHERE (objoid, classoid, objsubid) = (dictionaries, 'pg_class'::regclass, 0);
END
$$;
SET LOCAL search_path = @extschema@, pg_temp;

-- PostgreSQL's own XMLTABLE, XMLEXISTS, xpath() and xpath_exists(), run natively

CREATE FUNCTION xmlb_to_xml_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_to_xml_support(internal) IS 'internal: loads the library while a query with the cast is planned';

ALTER FUNCTION xmlb_to_xml(xmlb) SUPPORT xmlb_to_xml_support;

CREATE FUNCTION xmlb_native_xpath(text, xmlb, text[])
    RETURNS xml[] AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_native_xpath(text, xmlb, text[]) IS 'internal: stands for the built-in xpath() in a plan';

CREATE FUNCTION xmlb_native_exists_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_native_exists_support(internal) IS 'internal: tells the planner the index condition of XMLEXISTS';

CREATE FUNCTION xmlb_native_exists(text, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    COST 25 SUPPORT xmlb_native_exists_support;
COMMENT ON FUNCTION xmlb_native_exists(text, xmlb) IS 'internal: stands for XMLEXISTS in a plan';

CREATE FUNCTION xmlb_native_exists(text, xmlb, text[])
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    COST 25 SUPPORT xmlb_native_exists_support;
COMMENT ON FUNCTION xmlb_native_exists(text, xmlb, text[]) IS 'internal: stands for the built-in xpath_exists() in a plan';

CREATE FUNCTION xmlb_native_count()
    RETURNS bigint AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION xmlb_native_count() IS 'how often this connection has run a built-in XML query natively';

-- DROP OWNED does not take stored documents with it

DROP EVENT TRIGGER xmlb_guard_drop;
CREATE EVENT TRIGGER xmlb_guard_drop ON ddl_command_start WHEN TAG IN ('DROP EXTENSION', 'DROP OWNED')
    EXECUTE FUNCTION xmlstore.guard_drop();
COMMENT ON EVENT TRIGGER xmlb_guard_drop IS 'refuses to drop xmlb without CASCADE while it has stored documents';
ALTER EVENT TRIGGER xmlb_guard_drop ENABLE ALWAYS;

-- Dictionaries that know text

CREATE FUNCTION xmlb_with_dictionary_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_with_dictionary_support(internal)
    IS 'internal: lets the planner parse a value and apply its dictionary in one call';

CREATE FUNCTION xmlb_from_text_with_dictionary(text, id integer)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_from_text' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_from_text_with_dictionary(text, integer) IS 'internal: the cast from text to xmlb(id)';

CREATE FUNCTION xmlb_from_xml_with_dictionary(xml, id integer)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_from_text' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_from_xml_with_dictionary(xml, integer) IS 'internal: the cast from xml to xmlb(id)';

CREATE FUNCTION xmlb_parse_with_dictionary(source bytea, dtd text, id integer)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_parse' LANGUAGE c STABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse_with_dictionary(bytea, text, integer) IS 'internal: xmlb_parse, cast to xmlb(id)';

ALTER FUNCTION xmlb_with_dictionary(xmlb, integer) SUPPORT xmlb_with_dictionary_support;

CREATE FUNCTION xmlb_train(id integer, sample_query text, min_documents integer)
    RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlb_train(integer, text, integer)
    IS 'make a shared dictionary that also holds the text that min_documents of the rows have';

CREATE FUNCTION xmlb_dictionary_text(id integer)
    RETURNS SETOF text AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_dictionary_text(integer) IS 'the pieces of text that a shared dictionary holds';

ALTER TABLE _xmlb_dictionaries
    ADD part smallint NOT NULL DEFAULT 0 CHECK (part BETWEEN 0 AND 255),
    DROP CONSTRAINT _xmlb_dictionaries_pkey,
    DROP CONSTRAINT _xmlb_dictionaries_check,
    ADD CONSTRAINT _xmlb_dictionaries_pkey PRIMARY KEY (id, part),
    ADD CONSTRAINT _xmlb_dictionaries_check CHECK (part > 0 OR xmlb_dictionary_names(id, entries) IS NOT NULL);
COMMENT ON COLUMN _xmlb_dictionaries.entries IS 'the names, namespaces and white space, or a part of the text, packed';
COMMENT ON COLUMN _xmlb_dictionaries.part IS 'the number of the row, in a dictionary that takes several';

CREATE OR REPLACE VIEW xmlb_dictionaries AS
    SELECT id,
        (SELECT pg_catalog.sum(pg_catalog.octet_length(entries))::integer FROM _xmlb_dictionaries WHERE id = first.id) AS bytes,
        xmlb_dictionary_names(id, entries) AS names
    FROM _xmlb_dictionaries AS first WHERE part = 0;

-- Modes of reading a file

-- It loses every tie with text, so a call with no mode never takes its dtd for one.
CREATE DOMAIN xmlb_mode AS pg_catalog.text;
COMMENT ON DOMAIN xmlb_mode IS 'how much is forgiven in a file: strict, normal or repair';

-- A required argument cannot follow one with a default, so each function has a form with dtd and a form without.
CREATE FUNCTION xmlb_parse(source bytea, mode xmlb_mode)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_parse_in_mode' LANGUAGE c
    IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse(bytea, xmlb_mode) IS 'parse the bytes of an XML file';

CREATE FUNCTION xmlb_parse(source bytea, dtd text, mode xmlb_mode)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_parse_in_mode' LANGUAGE c
    IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse(bytea, text, xmlb_mode) IS 'parse the bytes of an XML file';

CREATE FUNCTION xmlb_parse_error(source bytea, mode xmlb_mode)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlb_parse_error_in_mode' LANGUAGE c
    IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse_error(bytea, xmlb_mode) IS 'why xmlb_parse would fail, or NULL';

CREATE FUNCTION xmlb_parse_error(source bytea, dtd text, mode xmlb_mode)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlb_parse_error_in_mode' LANGUAGE c
    IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse_error(bytea, text, xmlb_mode) IS 'why xmlb_parse would fail, or NULL';

CREATE FUNCTION xmlb_split(source oid, path text, mode xmlb_mode)
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME', 'xmlb_split_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE COST 100;
COMMENT ON FUNCTION xmlb_split(oid, text, xmlb_mode)
    IS 'one row per element on a plain path, streamed from a large object';

CREATE FUNCTION xmlb_split(source oid, path text, dtd text, mode xmlb_mode)
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME', 'xmlb_split_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE COST 100;
COMMENT ON FUNCTION xmlb_split(oid, text, text, xmlb_mode)
    IS 'one row per element on a plain path, streamed from a large object';

CREATE FUNCTION xmlb_split_file(file text, path text, mode xmlb_mode)
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME', 'xmlb_split_file_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE COST 100;
COMMENT ON FUNCTION xmlb_split_file(text, text, xmlb_mode)
    IS 'one row per element on a plain path, streamed from a server file';

CREATE FUNCTION xmlb_split_file(file text, path text, dtd text, mode xmlb_mode)
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME', 'xmlb_split_file_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE COST 100;
COMMENT ON FUNCTION xmlb_split_file(text, text, text, xmlb_mode)
    IS 'one row per element on a plain path, streamed from a server file';

CREATE FUNCTION xmlstore.load_file(name text, file text, mode xmlb_mode)
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_load_file_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.load_file(text, text, xmlb_mode) IS 'store a server file, and return the document id';

CREATE FUNCTION xmlstore.load_file(name text, file text, dtd text, mode xmlb_mode)
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_load_file_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.load_file(text, text, text, xmlb_mode)
    IS 'store a server file, and return the document id';

CREATE FUNCTION xmlstore.load_lo(name text, source oid, mode xmlb_mode)
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_load_lo_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.load_lo(text, oid, xmlb_mode) IS 'store a large object, and return the document id';

CREATE FUNCTION xmlstore.load_lo(name text, source oid, dtd text, mode xmlb_mode)
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_load_lo_in_mode' LANGUAGE c
    VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.load_lo(text, oid, text, xmlb_mode) IS 'store a large object, and return the document id';

CREATE FUNCTION xmlb_parse_error(source bytea, dtd text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse_error(bytea, text) IS 'why xmlb_parse would fail, or NULL';

-- Changing only what exists

CREATE FUNCTION xmlb_update(doc xmlb, path text, value text, vars jsonb DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_update(xmlb, text, text, jsonb) IS 'as xmlb_set, but fails if nothing matches';

CREATE FUNCTION xmlb_update(doc xmlb, path xmlb_text_argument, value text, vars xmlb_vars_argument)
    RETURNS xmlb LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN @extschema@.xmlb_update(doc, path::text, value, vars::jsonb);
COMMENT ON FUNCTION xmlb_update(xmlb, xmlb_text_argument, text, xmlb_vars_argument) IS 'takes vars as a string';

-- Values of other types than text, which are written as XML Schema spells them

-- An overload for each type would slow the parsing of every call. So each has a cast to this type, which is laid out as
-- text is. It is no string, which would attract untyped arguments.
CREATE TYPE xmlb_value_argument;

CREATE FUNCTION xmlb_value_argument_in(cstring)
    RETURNS xmlb_value_argument AS 'textin' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_value_argument_in(cstring) IS 'internal: text input of xmlb_value_argument';

CREATE FUNCTION xmlb_value_argument_out(xmlb_value_argument)
    RETURNS cstring AS 'textout' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_value_argument_out(xmlb_value_argument) IS 'internal: text output of xmlb_value_argument';

CREATE TYPE xmlb_value_argument (
    INPUT = xmlb_value_argument_in, OUTPUT = xmlb_value_argument_out, LIKE = pg_catalog.text
);
COMMENT ON TYPE xmlb_value_argument IS 'internal: a number, boolean, date, time stamp or bytea, as XML Schema spells it';

CREATE FUNCTION xmlb_spelling(value anyelement)
    RETURNS xmlb_value_argument AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_spelling(anyelement) IS 'internal: the casts to xmlb_value_argument, and doc[path] = value';

DO $$
DECLARE
    type text;
BEGIN
    FOREACH type IN ARRAY '{int2, int4, int8, numeric, float4, float8, bool, date, timestamp, timestamptz, bytea}'::text[] LOOP
        EXECUTE pg_catalog.format($create$
            CREATE CAST (pg_catalog.%1$I AS xmlb_value_argument) WITH FUNCTION xmlb_spelling(anyelement) AS IMPLICIT;
            COMMENT ON CAST (pg_catalog.%1$I AS xmlb_value_argument) IS 'internal: spells a value to be set'
        $create$, type);
    END LOOP;
END
$$;

CREATE FUNCTION xmlb_set(
        doc xmlb, path xmlb_text_argument, value xmlb_value_argument, vars xmlb_vars_argument DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_set' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_set(xmlb, xmlb_text_argument, xmlb_value_argument, xmlb_vars_argument)
    IS 'takes a number, boolean, date, time stamp or bytea';

CREATE FUNCTION xmlb_update(
        doc xmlb, path xmlb_text_argument, value xmlb_value_argument, vars xmlb_vars_argument DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_update' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_update(xmlb, xmlb_text_argument, xmlb_value_argument, xmlb_vars_argument)
    IS 'takes a number, boolean, date, time stamp or bytea';

CREATE FUNCTION xmlstore.set(
        document text, path xmlb_text_argument, value xmlb_value_argument, vars xmlb_vars_argument DEFAULT '{}')
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_set' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.set(text, xmlb_text_argument, xmlb_value_argument, xmlb_vars_argument)
    IS 'takes a number, boolean, date, time stamp or bytea';

-- XQuery

-- Each function takes no variables, a jsonb object, or names and values in turn. One string with its name has a form of
-- its own, since "any" leaves a driver's parameter without a type. None is strict: a NULL variable is an empty sequence.
SET LOCAL search_path = pg_catalog, pg_temp;
DO $$
DECLARE
    entry record;
    form record;
BEGIN
    FOR entry IN VALUES
        ('xmlb_xquery', 'doc', 'query', '@extschema@.xmlb', 'the result of a query, as one fragment'),
        ('xmlb_xquery_text', 'doc', 'query', 'text', 'the result of a query, serialized'),
        ('xmlb_xquery_jsonb', 'doc', 'query', 'jsonb', 'the result of a query, as JSON'),
        ('xquery_eval', NULL, 'query', 'text', 'the result of a query with no context item, serialized'),
        ('xmlb_modify', 'doc', 'update', '@extschema@.xmlb', 'a copy with an XQuery update applied'),
        ('xmlstore_modify', 'document', 'update', 'bigint', 'applies an XQuery update to a stored document')
    LOOP
        DECLARE
            symbol CONSTANT text := entry.column1;
            is_stored CONSTANT boolean := symbol = 'xmlstore_modify';
            name CONSTANT text := CASE WHEN is_stored THEN 'xmlstore.modify' ELSE '@extschema@.' || symbol END;
            first CONSTANT text := entry.column2 || CASE WHEN is_stored THEN ' text, ' ELSE ' @extschema@.xmlb, ' END;
            query CONSTANT text := quote_ident(entry.column3);
            safety CONSTANT text := CASE WHEN is_stored THEN 'VOLATILE PARALLEL UNSAFE' ELSE 'STABLE PARALLEL SAFE' END;
            signature text;
        BEGIN
            FOR form IN VALUES (''), (', vars jsonb'), (', name text, value text'), (', name text, VARIADIC pairs "any"') LOOP
                signature := format('%s(%s%s text%s)', name, first, query, form.column1);
                EXECUTE format(
                    'CREATE FUNCTION %s RETURNS %s AS %L, %L LANGUAGE c %s COST 100',
                    signature, entry.column4, 'MODULE_PATHNAME', symbol, safety);
                EXECUTE format('COMMENT ON FUNCTION %s IS %L', signature, entry.column5);
            END LOOP;
            signature := format(
                '%s(%s%s %s.xmlb_text_argument, vars %4$s.xmlb_vars_argument)', name, first, query, '@extschema@');
            EXECUTE format(
                'CREATE FUNCTION %s RETURNS %s LANGUAGE sql %s RETURN %s(%s%s::text, vars::jsonb)',
                signature, entry.column4, safety, name, entry.column2 || ', ', query);
            EXECUTE format('COMMENT ON FUNCTION %s IS %L', signature, 'takes vars as a string');
        END;
    END LOOP;
END
$$;
SET LOCAL search_path = @extschema@, pg_temp;

CREATE FUNCTION xquery_call_handler() RETURNS language_handler AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION xquery_call_handler() IS 'internal: runs a function in LANGUAGE xquery';

CREATE FUNCTION xquery_validator(oid) RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c STRICT;
COMMENT ON FUNCTION xquery_validator(oid) IS 'internal: checks a new function in LANGUAGE xquery';

CREATE TRUSTED LANGUAGE xquery HANDLER xquery_call_handler VALIDATOR xquery_validator;
COMMENT ON LANGUAGE xquery IS 'XQuery 3.1';

-- Validation with XML Schema and Schematron

CREATE FUNCTION xmlb_schema_call_handler() RETURNS language_handler AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION xmlb_schema_call_handler() IS 'internal: runs a validator';

CREATE FUNCTION xmlb_schema_validator(oid) RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c STRICT;
COMMENT ON FUNCTION xmlb_schema_validator(oid) IS 'internal: checks a new validator';

CREATE TRUSTED LANGUAGE xmlb_schema HANDLER xmlb_schema_call_handler VALIDATOR xmlb_schema_validator;
COMMENT ON LANGUAGE xmlb_schema IS 'XML Schema 1.0 and ISO Schematron';

-- These are not IMMUTABLE: a kept plan does not notice when a function that it names as a regproc is replaced.
CREATE FUNCTION xmlb_validate(doc xmlb, validator regproc)
    RETURNS TABLE (severity text, rule text, path text, message text)
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 1000 ROWS 2;
COMMENT ON FUNCTION xmlb_validate(xmlb, regproc) IS 'the problems that a validator finds in a document';

CREATE FUNCTION xmlb_require(doc xmlb, validator regproc)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION xmlb_require(xmlb, regproc) IS 'true, or an error that says why a validator refuses a document';

CREATE FUNCTION xmlstore.validate(document text, validator regproc)
    RETURNS TABLE (severity text, rule text, path text, message text)
    AS 'MODULE_PATHNAME', 'xmlstore_validate' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000 ROWS 2;
COMMENT ON FUNCTION xmlstore.validate(text, regproc) IS 'the problems that a validator finds in a stored document';

CREATE FUNCTION xmlb_define_validator(default_schema name, name text, files jsonb, main text[])
    RETURNS regprocedure LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET check_function_bodies = on AS $$
DECLARE
    parts text[];
    signature text;
    detail text;
    hint text;
BEGIN
    IF num_nulls(name, files, main) > 0 THEN
        RAISE null_value_not_allowed USING MESSAGE = 'no argument of xmlb_create_validator can be NULL';
    END IF;
    -- A name is read as a regproc is. What is no such name is taken as it stands.
    BEGIN
        parts := parse_ident(name);
    EXCEPTION WHEN invalid_parameter_value THEN
    END;
    parts := CASE cardinality(parts) WHEN 2 THEN parts WHEN 1 THEN default_schema::text || parts ELSE ARRAY[default_schema::text, name] END;
    IF parts[1] IS NULL THEN
        RAISE invalid_schema_name USING MESSAGE = 'no schema has been selected to create in';
    END IF;
    signature := format('%I.%I(%s.xmlb)', parts[1], parts[2], '@extschema@');
    IF EXISTS (
        SELECT FROM pg_proc JOIN pg_language ON pg_language.oid = prolang
        WHERE pg_proc.oid = to_regprocedure(signature) AND lanname <> 'xmlb_schema'
    ) THEN
        RAISE duplicate_function USING MESSAGE = format('function %s exists, and is not a validator', signature);
    END IF;
    EXECUTE format(
        'CREATE OR REPLACE FUNCTION %s RETURNS boolean LANGUAGE xmlb_schema IMMUTABLE STRICT PARALLEL SAFE COST 1000 AS %L',
        signature, jsonb_build_object('main', main, 'files', files));
    RETURN signature;
EXCEPTION WHEN OTHERS THEN
    -- Without its context, which would quote all the files.
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    CASE
        WHEN detail <> '' AND hint <> '' THEN RAISE USING ERRCODE = SQLSTATE, MESSAGE = SQLERRM, DETAIL = detail, HINT = hint;
        WHEN detail <> '' THEN RAISE USING ERRCODE = SQLSTATE, MESSAGE = SQLERRM, DETAIL = detail;
        WHEN hint <> '' THEN RAISE USING ERRCODE = SQLSTATE, MESSAGE = SQLERRM, HINT = hint;
        ELSE RAISE USING ERRCODE = SQLSTATE, MESSAGE = SQLERRM;
    END CASE;
END
$$;
COMMENT ON FUNCTION xmlb_define_validator(name, text, jsonb, text[]) IS 'internal: the work of xmlb_create_validator';

-- It has the caller's search_path, to find the schema to create in.
CREATE FUNCTION xmlb_create_validator(name text, files jsonb, VARIADIC main text[])
    RETURNS regprocedure LANGUAGE sql RETURN xmlb_define_validator(pg_catalog.current_schema(), name, files, main);
COMMENT ON FUNCTION xmlb_create_validator(text, jsonb, text[])
    IS 'create or replace a function that checks a document against XML Schema and Schematron files';

CREATE FUNCTION xmlb_guard_validators() RETURNS event_trigger AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION xmlb_guard_validators() IS 'internal: refuses what would keep a dump with validators from restoring';

-- A range type brings functions, and an extension can move them.
CREATE EVENT TRIGGER xmlb_guard_validators ON ddl_command_end
    WHEN TAG IN (
        'CREATE FUNCTION', 'CREATE PROCEDURE', 'CREATE AGGREGATE', 'CREATE TYPE',
        'ALTER FUNCTION', 'ALTER PROCEDURE', 'ALTER AGGREGATE', 'ALTER ROUTINE', 'ALTER EXTENSION')
    EXECUTE FUNCTION xmlb_guard_validators();
COMMENT ON EVENT TRIGGER xmlb_guard_validators
    IS 'keeps the name of a validator unique, and checks the rows that depend on one that is replaced';
ALTER EVENT TRIGGER xmlb_guard_validators ENABLE ALWAYS;

-- Search: getters in the GIN index, full text, and the store's value index

-- The planner writes a comparison with a getter as this operator, and keeps the comparison to check each row. The index
-- reads the operand, and so the function has nothing left to tell.
CREATE FUNCTION xmlb_gin_may_match(xmlb, record)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_gin_may_match(xmlb, record) IS 'internal: the operator @@=';

CREATE OPERATOR @@= (
    LEFTARG = xmlb, RIGHTARG = record, FUNCTION = xmlb_gin_may_match,
    RESTRICT = xmlb_match_selectivity, JOIN = matchingjoinsel
);
COMMENT ON OPERATOR @@= (xmlb, record) IS 'internal: an index condition that the planner writes';

ALTER OPERATOR FAMILY xmlb_ops USING gin ADD OPERATOR 4 @@= (xmlb, record);

-- The order is that of byteacmp, so an index that was built with one works with the other.
CREATE FUNCTION xmlb_gin_compare(bytea, bytea)
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_gin_compare(bytea, bytea) IS 'internal: orders GIN keys, and is quicker than byteacmp on short ones';

ALTER OPERATOR FAMILY xmlb_ops USING gin DROP FUNCTION 1 (xmlb, xmlb);
ALTER OPERATOR FAMILY xmlb_ops USING gin ADD FUNCTION 1 (xmlb, xmlb) xmlb_gin_compare(bytea, bytea);

CREATE FUNCTION xmlb_words(doc xmlb)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlb_words(xmlb) IS 'the text, with a space where the edge of an element ends a word';

CREATE FUNCTION xmlb_words(doc xmlb, path text)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlb_words_of_matches' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlb_words(xmlb, text) IS 'the words of every match';

CREATE FUNCTION xmlb_to_tsvector(config regconfig, doc xmlb)
    RETURNS tsvector LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN pg_catalog.to_tsvector(config, xmlb_words(doc));
COMMENT ON FUNCTION xmlb_to_tsvector(regconfig, xmlb) IS 'the words of a document, for a full-text search';

CREATE FUNCTION xmlb_to_tsvector(config regconfig, doc xmlb, path text)
    RETURNS tsvector LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN pg_catalog.to_tsvector(config, xmlb_words(doc, path));
COMMENT ON FUNCTION xmlb_to_tsvector(regconfig, xmlb, text) IS 'the words of every match, for a full-text search';

CREATE FUNCTION xmlb_headline(config regconfig, doc xmlb, query tsquery, options text DEFAULT '')
    RETURNS text LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN pg_catalog.ts_headline(config, xmlb_words(doc), query, options);
COMMENT ON FUNCTION xmlb_headline(regconfig, xmlb, tsquery, text) IS 'an excerpt that shows where the query matches';

CREATE FUNCTION xmlstore.create_index(document text, paths text DEFAULT NULL)
    RETURNS void AS 'MODULE_PATHNAME', 'xmlstore_create_index' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.create_index(text, text) IS 'index the values of attributes and leaves';

CREATE FUNCTION xmlstore.drop_index(document text)
    RETURNS void AS 'MODULE_PATHNAME', 'xmlstore_drop_index' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.drop_index(text) IS 'remove the index of values, if there is one';

CREATE FUNCTION xmlstore.indexed_paths(document text)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlstore_indexed_paths' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.indexed_paths(text) IS 'what the index of values covers, or NULL';

-- A search across documents reads the catalogs of those that have one, and tries each of the others.
CREATE INDEX stored_pages_catalog ON xmlstore.stored_pages (position, document)
    WHERE stream OPERATOR(pg_catalog.=) -10001;
COMMENT ON INDEX xmlstore.stored_pages_catalog IS 'internal: the documents that have each indexed value';

CREATE INDEX stored_documents_without_catalog ON xmlstore.stored_documents (id)
    WHERE pg_catalog.substr(histories, 1, 2) OPERATOR(pg_catalog.<>) pg_catalog.decode('0201', 'hex');
COMMENT ON INDEX xmlstore.stored_documents_without_catalog IS 'internal: the documents that a search must try one by one';

-- Daily tools: tidying, JSON, differences, and exploring unknown documents

CREATE FUNCTION xmlb_is_document(doc xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_is_document(xmlb) IS 'whether there is one root element, and no text beside it';

CREATE FUNCTION xmlb_strip_space(doc xmlb)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_strip_space(xmlb) IS 'a copy without indentation';

CREATE FUNCTION xmlb_strip_namespaces(doc xmlb)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_strip_namespaces(xmlb) IS 'a copy without prefixes and namespace declarations';

CREATE FUNCTION xmlb_to_jsonb(doc xmlb, arrays text)
    RETURNS jsonb AS 'MODULE_PATHNAME', 'xmlb_to_jsonb_with_arrays' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_to_jsonb(xmlb, text) IS 'as JSON, with the matches of a path in arrays even when alone';

CREATE FUNCTION xmlb_from_jsonb(source jsonb, namespaces jsonb DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_from_jsonb(jsonb, jsonb) IS 'JSON as elements, attributes and text';

CREATE FUNCTION xmlb_diff(old xmlb, new xmlb)
    RETURNS TABLE (change text, path text, old text, new text)
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100 ROWS 10;
COMMENT ON FUNCTION xmlb_diff(xmlb, xmlb) IS 'the nodes that were added, removed or changed';

-- The query can call any function.
CREATE FUNCTION xmlb_describe(query text)
    RETURNS TABLE (path text, documents bigint, repeats boolean, type text, example text, namespace text)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE STRICT PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION xmlb_describe(text) IS 'the paths in the documents that a query returns, with their likely types';

CREATE FUNCTION xmlb_view_sql("table" regclass, "column" name, rows text DEFAULT '/*')
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION xmlb_view_sql(regclass, name, text) IS 'a CREATE VIEW with a typed column for each value that does not repeat';

-- Comments on what 0.1.0 made

COMMENT ON FUNCTION xmlb_in(cstring, oid, integer) IS 'internal: text input of xmlb';
COMMENT ON FUNCTION xmlb_out(xmlb) IS 'internal: text output of xmlb';
COMMENT ON FUNCTION xmlb_recv(internal, oid, integer) IS 'internal: binary input of xmlb';
COMMENT ON FUNCTION xmlb_send(xmlb) IS 'internal: binary output of xmlb';
COMMENT ON FUNCTION xmlb_typmod_in(cstring[]) IS 'internal: reads the dictionary id in xmlb(id)';
COMMENT ON FUNCTION xmlb_from_text(text) IS 'internal: the casts from text and varchar';
COMMENT ON FUNCTION xmlb_from_xml(xml) IS 'internal: the cast from xml';
COMMENT ON FUNCTION xmlb_to_xml(xmlb) IS 'internal: the cast to xml';
COMMENT ON CAST (text AS xmlb) IS 'parse a document or fragment';
COMMENT ON CAST (varchar AS xmlb) IS 'parse a document or fragment';
COMMENT ON CAST (xml AS xmlb) IS 'parse a value of the built-in type';
COMMENT ON CAST (xmlb AS xml) IS 'print, for the built-in XML functions';
COMMENT ON FUNCTION xmlb_getter_support(internal)
    IS 'internal: lets every spelling of a getter match the same expression index';
COMMENT ON FUNCTION xmlb_match_support(internal)
    IS 'internal: tells the planner the cost, selectivity and index condition of xmlb_match';
COMMENT ON FUNCTION xmlb_query_op(xmlb, text) IS 'internal: the operator ->';
COMMENT ON FUNCTION xmlb_match_op(xmlb, text) IS 'internal: the operator @@';
COMMENT ON FUNCTION xmlb_match_selectivity(internal, oid, internal, integer)
    IS 'internal: estimates the share of rows that pass @@ or @@@';
COMMENT ON FUNCTION xmlb_cmp(xmlb, xmlb) IS 'internal: comparison for sorting and B-trees';
COMMENT ON FUNCTION xmlb_lt(xmlb, xmlb) IS 'internal: the operator <';
COMMENT ON FUNCTION xmlb_le(xmlb, xmlb) IS 'internal: the operator <=';
COMMENT ON FUNCTION xmlb_eq(xmlb, xmlb) IS 'internal: the operator =';
COMMENT ON FUNCTION xmlb_ge(xmlb, xmlb) IS 'internal: the operator >=';
COMMENT ON FUNCTION xmlb_gt(xmlb, xmlb) IS 'internal: the operator >';
COMMENT ON FUNCTION xmlb_ne(xmlb, xmlb) IS 'internal: the operator <>';
COMMENT ON FUNCTION xmlb_hash(xmlb) IS 'internal: hash for joins and hash indexes';
COMMENT ON FUNCTION xmlb_hash_extended(xmlb, bigint) IS 'internal: seeded hash for hash partitioning';
COMMENT ON OPERATOR < (xmlb, xmlb) IS 'less than, by canonical form';
COMMENT ON OPERATOR <= (xmlb, xmlb) IS 'less than or equal, by canonical form';
COMMENT ON OPERATOR = (xmlb, xmlb) IS 'equal, by canonical form';
COMMENT ON OPERATOR >= (xmlb, xmlb) IS 'greater than or equal, by canonical form';
COMMENT ON OPERATOR > (xmlb, xmlb) IS 'greater than, by canonical form';
COMMENT ON OPERATOR <> (xmlb, xmlb) IS 'not equal, by canonical form';
COMMENT ON OPERATOR CLASS xmlb_ops USING btree IS 'order of documents, by canonical form';
COMMENT ON OPERATOR FAMILY xmlb_ops USING btree IS 'order of documents, by canonical form';
COMMENT ON OPERATOR CLASS xmlb_ops USING hash IS 'equality of documents, by canonical form';
COMMENT ON OPERATOR FAMILY xmlb_ops USING hash IS 'equality of documents, by canonical form';
COMMENT ON FUNCTION xmlb_subscript_handler(internal) IS 'internal: reads and writes doc[path]';
COMMENT ON FUNCTION xmlb_path_in(cstring) IS 'internal: text input of xmlb_path';
COMMENT ON FUNCTION xmlb_path_out(xmlb_path) IS 'internal: text output of xmlb_path';
COMMENT ON FUNCTION xmlb_path_recv(internal) IS 'internal: binary input of xmlb_path';
COMMENT ON FUNCTION xmlb_path_send(xmlb_path) IS 'internal: binary output of xmlb_path';
COMMENT ON CAST (text AS xmlb_path) IS 'makes xpath() and xpath_exists() run natively on xmlb';
COMMENT ON FUNCTION xmlb_xpath_exists_support(internal)
    IS 'internal: tells the planner the cost, selectivity and index condition of xpath_exists';
COMMENT ON TYPE xmlb_bound_path IS 'path with the values of its variables, as EXPLAIN shows an indexed xmlb_match';
COMMENT ON FUNCTION xmlb_match_bound_op(xmlb, xmlb_bound_path) IS 'internal: the operator @@ with variables';
COMMENT ON FUNCTION xmlb_exists_op(xmlb, xmlb_path) IS 'internal: the operator @@@';
COMMENT ON FUNCTION xmlb_gin_extract_value(xmlb, internal, internal) IS 'internal: the GIN keys of a document';
COMMENT ON FUNCTION xmlb_gin_extract_query(xmlb, internal, smallint, internal, internal, internal, internal)
    IS 'internal: the GIN keys to look up for a path';
COMMENT ON FUNCTION xmlb_gin_compare_partial(bytea, bytea, smallint, internal)
    IS 'internal: tests a GIN key against a range or prefix';
COMMENT ON FUNCTION xmlb_gin_triconsistent(internal, smallint, xmlb, integer, internal, internal, internal)
    IS 'internal: decides from its GIN keys whether a row may match';
COMMENT ON FUNCTION xmlb_gin_options(internal) IS 'internal: declares the GIN index option "paths"';
COMMENT ON OPERATOR CLASS xmlb_ops USING gin IS 'paths and values in documents, for @@, xmlb_match and xpath_exists';
COMMENT ON OPERATOR FAMILY xmlb_ops USING gin IS 'paths and values in documents, for @@, xmlb_match and xpath_exists';
COMMENT ON FUNCTION xmlb_typanalyze(internal) IS 'internal: gathers statistics about paths for ANALYZE';
COMMENT ON FUNCTION xmlb_with_dictionary(xmlb, integer) IS 'internal: the cast to xmlb(id)';
COMMENT ON CAST (xmlb AS xmlb) IS 'apply the shared dictionary of xmlb(id)';
COMMENT ON FUNCTION xmlb_dictionary_names(integer, bytea)
    IS 'internal: decodes the names in a row of _xmlb_dictionaries';
COMMENT ON COLUMN _xmlb_dictionaries.id IS 'the id in xmlb(id)';
COMMENT ON FUNCTION xmlb_guard_dictionaries()
    IS 'internal: refuses changes to dictionaries, and inserts without the right to train';
COMMENT ON TRIGGER keep ON _xmlb_dictionaries IS 'refuses to change or remove a dictionary';
COMMENT ON TRIGGER admit ON _xmlb_dictionaries IS 'requires CREATE on the database to add a dictionary';
COMMENT ON COLUMN xmlb_dictionaries.id IS 'the id in xmlb(id)';
COMMENT ON COLUMN xmlb_dictionaries.bytes IS 'size as stored';
COMMENT ON COLUMN xmlb_dictionaries.names IS 'element and attribute names, commonest first';
COMMENT ON FUNCTION xmlb_node_in(cstring) IS 'internal: text input of xmlb_node';
COMMENT ON FUNCTION xmlb_node_out(xmlb_node) IS 'internal: text output of xmlb_node';
COMMENT ON FUNCTION xmlb_node_recv(internal) IS 'internal: binary input of xmlb_node';
COMMENT ON FUNCTION xmlb_node_send(xmlb_node) IS 'internal: binary output of xmlb_node';
COMMENT ON FUNCTION xmlb_node_cmp(xmlb_node, xmlb_node) IS 'internal: comparison for sorting and B-trees';
COMMENT ON FUNCTION xmlb_node_lt(xmlb_node, xmlb_node) IS 'internal: the operator <';
COMMENT ON FUNCTION xmlb_node_le(xmlb_node, xmlb_node) IS 'internal: the operator <=';
COMMENT ON FUNCTION xmlb_node_eq(xmlb_node, xmlb_node) IS 'internal: the operator =';
COMMENT ON FUNCTION xmlb_node_ge(xmlb_node, xmlb_node) IS 'internal: the operator >=';
COMMENT ON FUNCTION xmlb_node_gt(xmlb_node, xmlb_node) IS 'internal: the operator >';
COMMENT ON FUNCTION xmlb_node_ne(xmlb_node, xmlb_node) IS 'internal: the operator <>';
COMMENT ON FUNCTION xmlb_node_hash(xmlb_node) IS 'internal: hash for joins and hash indexes';
COMMENT ON FUNCTION xmlb_node_hash_extended(xmlb_node, bigint) IS 'internal: seeded hash for hash partitioning';
COMMENT ON OPERATOR < (xmlb_node, xmlb_node) IS 'less than, by the bytes of the handles';
COMMENT ON OPERATOR <= (xmlb_node, xmlb_node) IS 'less than or equal, by the bytes of the handles';
COMMENT ON OPERATOR = (xmlb_node, xmlb_node) IS 'the same node';
COMMENT ON OPERATOR >= (xmlb_node, xmlb_node) IS 'greater than or equal, by the bytes of the handles';
COMMENT ON OPERATOR > (xmlb_node, xmlb_node) IS 'greater than, by the bytes of the handles';
COMMENT ON OPERATOR <> (xmlb_node, xmlb_node) IS 'different nodes';
COMMENT ON OPERATOR CLASS xmlb_node_ops USING btree IS 'order of handles, which is not document order';
COMMENT ON OPERATOR FAMILY xmlb_node_ops USING btree IS 'order of handles, which is not document order';
COMMENT ON OPERATOR CLASS xmlb_node_ops USING hash IS 'equality of handles';
COMMENT ON OPERATOR FAMILY xmlb_node_ops USING hash IS 'equality of handles';
COMMENT ON TABLE xmlstore.stored_documents IS 'one row per stored document; change it only through the functions';
COMMENT ON COLUMN xmlstore.stored_documents.id IS 'starts each handle, and is never used twice';
COMMENT ON COLUMN xmlstore.stored_documents.name IS 'the name given at loading';
COMMENT ON COLUMN xmlstore.stored_documents.compactions IS 'times compacted, which each handle records';
COMMENT ON COLUMN xmlstore.stored_documents.stamp
    IS 'random number that is new with each change, and keys the page caches';
COMMENT ON COLUMN xmlstore.stored_documents.paths IS 'number of distinct paths';
COMMENT ON COLUMN xmlstore.stored_documents.nodes IS 'number of nodes';
COMMENT ON COLUMN xmlstore.stored_documents.histories IS 'the history tables that decode labels';
COMMENT ON SEQUENCE xmlstore.stored_documents_id_seq IS 'ids for new stored documents';
COMMENT ON TABLE xmlstore.stored_pages
    IS 'the nodes of stored documents, packed in pages; change it only through the functions';
COMMENT ON COLUMN xmlstore.stored_pages.document IS 'id in stored_documents';
COMMENT ON COLUMN xmlstore.stored_pages.stream
    IS 'number of a path, or if negative one of the lists that describe the document';
COMMENT ON COLUMN xmlstore.stored_pages.entries IS 'number of entries in the page';
COMMENT ON COLUMN xmlstore.stored_pages.revision IS 'counts down with each new version of the page';
COMMENT ON COLUMN xmlstore.stored_pages.position IS 'upper bound of the positions in the page';
COMMENT ON COLUMN xmlstore.stored_pages.labels IS 'labels of the entries, packed';
COMMENT ON COLUMN xmlstore.stored_pages.content IS 'values of the entries, packed';
COMMENT ON SEQUENCE xmlstore.highest_document_id IS 'internal: the highest id that a stored document has had here';
COMMENT ON FUNCTION xmlstore.kind(xmlb_node) IS 'the kind of a node, such as element, attribute or text';
COMMENT ON FUNCTION xmlstore.position(xmlb_node) IS 'a key that sorts nodes in document order';
COMMENT ON FUNCTION xmlstore.parent(xmlb_node) IS 'the parent of a node, or NULL';
COMMENT ON FUNCTION xmlstore.first_child(xmlb_node) IS 'the first child of a node, or NULL';
COMMENT ON FUNCTION xmlstore.last_child(xmlb_node) IS 'the last child of a node, or NULL';
COMMENT ON FUNCTION xmlstore.next_sibling(xmlb_node) IS 'the sibling after a node, or NULL';
COMMENT ON FUNCTION xmlstore.previous_sibling(xmlb_node) IS 'the sibling before a node, or NULL';
COMMENT ON FUNCTION xmlstore.children(xmlb_node) IS 'the children of a node, in document order';
COMMENT ON FUNCTION xmlstore.attributes(xmlb_node) IS 'the attributes of an element';
COMMENT ON FUNCTION xmlstore.namespaces(xmlb_node) IS 'the namespace nodes of an element';
COMMENT ON FUNCTION xmlstore.append_child(xmlb_node, xmlb)
    IS 'add a fragment as the last children, and return the first new node';
COMMENT ON FUNCTION xmlstore.insert_before(xmlb_node, xmlb)
    IS 'add a fragment before a node, and return the first new node';
COMMENT ON FUNCTION xmlstore.insert_after(xmlb_node, xmlb)
    IS 'add a fragment after a node, and return the first new node';
COMMENT ON FUNCTION xmlstore.replace_node(xmlb_node, xmlb)
    IS 'put a fragment in place of a node, and return the first new node';
COMMENT ON FUNCTION xmlstore.set_attribute(xmlb_node, text, text) IS 'set or add an attribute, and return it';
COMMENT ON FUNCTION xmlstore.remove_node(xmlb_node) IS 'delete a node and all that is in it';
COMMENT ON FUNCTION xmlstore.set_value(xmlb_node, text) IS 'set a node to a text value';
COMMENT ON FUNCTION xmlstore.rename_node(xmlb_node, text) IS 'rename a node, which keeps its handle';
COMMENT ON FUNCTION xmlstore.unpack_support(internal) IS 'internal: gives the planner row counts for the views';
COMMENT ON FUNCTION xmlstore.unpack_paths(bigint) IS 'internal: the rows of the view paths for one document';
COMMENT ON FUNCTION xmlstore.unpack_nodes(bigint, integer, bytea)
    IS 'internal: the rows of the view nodes for one page';
COMMENT ON FUNCTION xmlstore.path_text(bigint, integer) IS 'internal: the column xpath of the view paths';
COMMENT ON FUNCTION xmlstore.page_first(bigint, bytea) IS 'internal: the column page_first of the view nodes';
COMMENT ON FUNCTION xmlstore.page_last(bigint, bytea) IS 'internal: the column page_last of the view nodes';
COMMENT ON COLUMN xmlstore.documents.id IS 'starts each handle, and is never used twice';
COMMENT ON COLUMN xmlstore.documents.name IS 'the name given at loading';
COMMENT ON COLUMN xmlstore.documents.compactions IS 'times compacted';
COMMENT ON COLUMN xmlstore.documents.paths IS 'number of distinct paths';
COMMENT ON COLUMN xmlstore.documents.nodes IS 'number of nodes';
COMMENT ON COLUMN xmlstore.paths.document_id IS 'id of the document';
COMMENT ON COLUMN xmlstore.paths.document IS 'name of the document';
COMMENT ON COLUMN xmlstore.paths.xpath IS 'the path as text';
COMMENT ON COLUMN xmlstore.paths.path IS 'number of the path in its document';
COMMENT ON COLUMN xmlstore.paths.parent IS 'number of the path one step shorter';
COMMENT ON COLUMN xmlstore.paths.level IS 'number of steps';
COMMENT ON COLUMN xmlstore.paths.kind IS 'kind of the nodes on the path';
COMMENT ON COLUMN xmlstore.paths.prefix IS 'prefix of the last step';
COMMENT ON COLUMN xmlstore.paths.local_name IS 'name of the last step, without its prefix';
COMMENT ON COLUMN xmlstore.paths.uri IS 'namespace of the last step';
COMMENT ON COLUMN xmlstore.paths.nodes IS 'number of nodes on the path';
COMMENT ON COLUMN xmlstore.paths.is_child IS 'whether its nodes are on the child axis, as attributes are not';
COMMENT ON COLUMN xmlstore.paths.is_id IS 'whether its nodes are attributes that id() finds';
COMMENT ON COLUMN xmlstore.paths.position IS 'position of the path in the tree of paths';
COMMENT ON COLUMN xmlstore.nodes.document_id IS 'id of the document';
COMMENT ON COLUMN xmlstore.nodes.document IS 'name of the document';
COMMENT ON COLUMN xmlstore.nodes.path IS 'number of the path, as in the view paths';
COMMENT ON COLUMN xmlstore.nodes.node IS 'handle on the node';
COMMENT ON COLUMN xmlstore.nodes.position IS 'sorts in document order';
COMMENT ON COLUMN xmlstore.nodes.kind IS 'element, attribute, text and so on';
COMMENT ON COLUMN xmlstore.nodes.name IS 'name as the document writes it';
COMMENT ON COLUMN xmlstore.nodes.value IS 'string value';
COMMENT ON COLUMN xmlstore.nodes.page_first IS 'position of the first node in the same page';
COMMENT ON COLUMN xmlstore.nodes.page_last IS 'position of the last node in the same page';
COMMENT ON FUNCTION xmlstore.root_position(bytea) IS 'internal: position of the document node, for xpath2sql';
COMMENT ON FUNCTION xmlstore.parent_position(bytea, integer) IS 'internal: position of an ancestor, for xpath2sql';
COMMENT ON FUNCTION xmlstore.ancestor_positions(bytea, boolean, boolean)
    IS 'internal: positions of all ancestors, for xpath2sql';
COMMENT ON FUNCTION xmlstore.subtree_end(bytea) IS 'internal: upper bound of the positions in a subtree, for xpath2sql';
COMMENT ON FUNCTION xmlstore.same_position(bytea, bytea) IS 'internal: the operator xmlstore.=';
COMMENT ON FUNCTION xmlstore.position_joinsel(internal, oid, internal, smallint, internal)
    IS 'internal: estimates joins on xmlstore.=, and keeps them from comparing all pairs';
COMMENT ON OPERATOR xmlstore.= (bytea, bytea)
    IS 'internal: equal positions in the SQL of xpath2sql, never joined pair by pair';
COMMENT ON OPERATOR CLASS xmlstore.position_ops USING hash IS 'internal: hash joins on xmlstore.=';
COMMENT ON OPERATOR FAMILY xmlstore.position_ops USING hash IS 'internal: hash joins on xmlstore.=';
COMMENT ON OPERATOR CLASS xmlstore.position_ops USING btree IS 'internal: merge joins on xmlstore.=';
COMMENT ON OPERATOR FAMILY xmlstore.position_ops USING btree IS 'internal: merge joins on xmlstore.=';
COMMENT ON FUNCTION xmlstore.xpath_number(text) IS 'internal: XPath number(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_string(float8) IS 'internal: XPath string(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_round(float8) IS 'internal: XPath round(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_add(float8, float8) IS 'internal: XPath addition, for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_subtract(float8, float8) IS 'internal: XPath subtraction, for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_multiply(float8, float8) IS 'internal: XPath multiplication, for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_div(float8, float8) IS 'internal: XPath div, for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_mod(float8, float8) IS 'internal: XPath mod, for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_sum(float8[]) IS 'internal: XPath sum(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_starts_with(text, text) IS 'internal: XPath starts-with(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_ends_with(text, text) IS 'internal: XPath ends-with(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_contains(text, text) IS 'internal: XPath contains(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_lang(text, text) IS 'internal: XPath lang(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_matches(text, text, text) IS 'internal: XPath matches(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_string_length(text) IS 'internal: XPath string-length(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_substring_before(text, text) IS 'internal: XPath substring-before(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_substring_after(text, text) IS 'internal: XPath substring-after(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_substring(text, float8) IS 'internal: XPath substring(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_substring(text, float8, float8) IS 'internal: XPath substring(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_normalize_space(text) IS 'internal: XPath normalize-space(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_lower_case(text) IS 'internal: XPath lower-case(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_upper_case(text) IS 'internal: XPath upper-case(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_translate(text, text, text) IS 'internal: XPath translate(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.xpath_replace(text, text, text, text) IS 'internal: XPath replace(), for xpath2sql';
COMMENT ON FUNCTION xmlstore.guard_drop() IS 'internal: refuses to drop the extension while it has stored documents';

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

-- What holds answers that this version corrects

SET LOCAL search_path = pg_catalog, pg_temp;
DO $do$
DECLARE
    name CONSTANT text := $$(?:[[:alnum:]_$]+|"(?:[^"]|"")*")$$;
    -- A path that only steps down by names, positions and equality with a string gives what it gave.
    test CONSTANT text := format($$@?(?:Q\{[^}']*\}|%1$s:)?%1$s$$, $$(?:\*|[[:alpha:]_][[:alnum:]_.-]*)$$);
    quoted CONSTANT text := $$(?:"[^"']*"|''[^']*'')$$;
    step CONSTANT text := format($$(?:text\(\)|\.\.?|%1$s(?:\[(?:\d+|%1$s ?= ?%2$s)\])*)$$, test, quoted);
    plain CONSTANT text := format(
        $$'\s*(?:declare [^"';]+%1$s\s*;\s*)*/{0,2}%2$s(?://?%2$s)*'::(?:text|character varying|%3$s\.xmlb_path)$$,
        quoted, step, name);
    unchanged CONSTANT text := format(
        $$\.xmlb_(?!set\()\w+\(%1$s, %2$s[,)]|OPERATOR\(%1$s\.[->@]+\) %2$s\)|\[%2$s\]|\.xpath\w*\(%2$s,$$, name, plain)
        || $$|\.xmlb_(?:canonical|pretty|to_jsonb|to_xml)\($$;
    takes_path CONSTANT text := $$\.xmlb|\.xpath|OPERATOR\([^)]*\.[->@]+\)|(?<!ARRAY)\[$$;
    -- The type itself, and the domains over it.
    types CONSTANT text := string_agg(oid::text, '|')
        FROM pg_type, pg_identify_object('pg_proc'::regclass, typoutput, 0) WHERE identity LIKE '%.xmlb\_out(%';
    item record;
BEGIN
    FOR item IN
        WITH
        routines AS (
            SELECT p.oid, extname IS NULL AS is_users,
                coalesce(extname = 'xmlb', concat(prosrc, pg_get_function_sqlbody(p.oid)) ~* 'xmlb|xpath') AS uses_xmlb
            FROM pg_proc p
            LEFT JOIN pg_depend ON (classid, objid, deptype) = (p.tableoid, p.oid, 'e')
            LEFT JOIN pg_extension e ON e.oid = refobjid
            WHERE pronamespace <> 'pg_catalog'::regnamespace
        ),
        indexes AS (
            SELECT i.*, relam,
                format('index %1$s may be out of date; rebuild it with: REINDEX INDEX %1$s;', c.oid::regclass)
                    AS warning
            FROM pg_index i JOIN pg_class c ON c.oid = indexrelid AND relkind = 'i' AND relpersistence <> 't'
        ),
        expressions (relation, tree, warning) AS (
            SELECT indrelid, indexprs, warning FROM indexes
            UNION ALL
            SELECT indrelid, indpred, warning FROM indexes
            UNION ALL
            SELECT adrelid, adbin,
                format('column %2$I of %1$s may be out of date; compute it again with: '
                    'UPDATE ONLY %1$s SET %2$I = DEFAULT;', adrelid::regclass, attname)
            FROM pg_attrdef
            JOIN pg_attribute ON (attrelid, attnum, attgenerated) = (adrelid, adnum, 's')
            JOIN pg_class c ON c.oid = adrelid AND relkind = 'r'
            UNION ALL
            SELECT conrelid, conbin, CASE conrelid
                WHEN 0 THEN format('values of %1$s may no longer pass constraint %2$I; test them with: '
                    'ALTER DOMAIN %1$s VALIDATE CONSTRAINT %2$I;', contypid::regtype, conname)
                ELSE format('rows of %1$s may no longer pass constraint %2$I; list them with: '
                    'SELECT * FROM %1$s WHERE NOT (%3$s);', conrelid::regclass, conname, pg_get_expr(conbin, conrelid))
                END
            FROM pg_constraint
            WHERE contype = 'c' AND conislocal AND conrelid <> ALL (SELECT unnest(extconfig) FROM pg_extension)
            UNION ALL
            SELECT partrelid, partexprs, format('rows of %s may be in the wrong partition', partrelid::regclass)
            FROM pg_partitioned_table
        )
        SELECT warning FROM indexes
        WHERE relam = (SELECT oid FROM pg_am WHERE amname = 'gin')
            AND EXISTS (SELECT FROM pg_opclass WHERE oid = ANY (indclass) AND opcintype::text ~ format('^(%s)$', types))
        UNION
        SELECT warning
        FROM expressions, LATERAL (
            SELECT bool_or(uses_xmlb) AS calls_xmlb, bool_or(is_users) AS calls_users
            FROM regexp_matches(tree::text, 'funcid (\d+)', 'g') AS call JOIN routines ON oid = call[1]::oid
        ) AS calls
        WHERE (calls_xmlb OR tree::text ~ format('type (%s) ', types))
            AND (calls_users OR regexp_replace(pg_get_expr(tree, relation), unchanged, ' ', 'g') ~ takes_path)
        -- Constraints come first, because they can refuse the other statements.
        ORDER BY 1 DESC
    LOOP
        RAISE WARNING '%', item.warning USING
            DETAIL = 'xmlb 0.2.0 corrects some answers. For one, text such as 1.5E7 is now a number.',
            HINT = 'See docs/upgrading.md in the manual.';
    END LOOP;
END
$do$;
SET LOCAL search_path = @extschema@, pg_temp;
