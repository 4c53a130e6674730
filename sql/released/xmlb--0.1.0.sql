\echo Use "CREATE EXTENSION xmlb" to load this file. \quit

-- The type

CREATE TYPE xmlb;

CREATE FUNCTION xmlb_in(cstring, oid, integer)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_out(xmlb)
    RETURNS cstring AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_recv(internal, oid, integer)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_send(xmlb)
    RETURNS bytea AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_typmod_in(cstring[])
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE TYPE xmlb (
    INPUT = xmlb_in,
    OUTPUT = xmlb_out,
    RECEIVE = xmlb_recv,
    SEND = xmlb_send,
    TYPMOD_IN = xmlb_typmod_in,
    INTERNALLENGTH = VARIABLE,
    -- Large values compress themselves in blocks, which can be fetched alone only if TOAST leaves them as they are.
    STORAGE = external,
    -- The collation is ignored, but without one postgres_fdw sends no call with a text path to the remote server.
    COLLATABLE = true
);
COMMENT ON TYPE xmlb IS 'XML document or fragment, stored parsed';

CREATE FUNCTION xmlb_parse(source bytea, dtd text DEFAULT NULL)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse IS 'parse the bytes of an XML file';

CREATE FUNCTION xmlb_parse_error(source bytea)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_parse_error IS 'why xmlb_parse would fail, or NULL';

CREATE FUNCTION xmlb_cast_error(source text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_cast_error IS 'why the cast to xmlb would fail, or NULL';

-- Casts

CREATE FUNCTION xmlb_from_text(text)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

-- The built-in type is stored as text.
CREATE FUNCTION xmlb_from_xml(xml)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_from_text' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_to_xml(xmlb)
    RETURNS xml AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE CAST (text AS xmlb) WITH FUNCTION xmlb_from_text(text) AS ASSIGNMENT;
CREATE CAST (varchar AS xmlb) WITH FUNCTION xmlb_from_text(text) AS ASSIGNMENT;
CREATE CAST (xml AS xmlb) WITH FUNCTION xmlb_from_xml(xml) AS ASSIGNMENT;
CREATE CAST (xmlb AS xml) WITH FUNCTION xmlb_to_xml(xmlb) AS IMPLICIT;
-- Reading

-- The getters and xmlb_set are overloaded where other functions have default arguments. The parser and the planner
-- each read a default from the catalog as text, which shows in the time of a look-up by key.

-- Gives all the spellings of a call one form, so that they match the same expression indexes.
CREATE FUNCTION xmlb_getter_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_text(doc xmlb, path text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10 SUPPORT xmlb_getter_support;
COMMENT ON FUNCTION xmlb_text(xmlb, text) IS 'string value of the first match';

CREATE FUNCTION xmlb_text(doc xmlb, path text, vars jsonb)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10 SUPPORT xmlb_getter_support;
COMMENT ON FUNCTION xmlb_text(xmlb, text, jsonb) IS 'string value of the first match';

DO $$
DECLARE
    getter record;
BEGIN
    FOR getter IN
        SELECT *
        FROM (VALUES ('xmlb_int', 'bigint'), ('xmlb_numeric', 'numeric'), ('xmlb_float', 'float8'),
            ('xmlb_bool', 'boolean'), ('xmlb_date', 'date'), ('xmlb_timestamptz', 'timestamptz')) getters (name, result),
            (VALUES
                ('path text', 'text', ''),
                ('path text, vars jsonb, silent boolean DEFAULT false', 'text, jsonb, boolean', 'SUPPORT xmlb_getter_support'),
                -- For "silent => true" without vars. With a text path, this would make the first form ambiguous.
                ('path varchar, vars jsonb DEFAULT ''{}'', silent boolean DEFAULT false', 'varchar, jsonb, boolean',
                    'SUPPORT xmlb_getter_support')
            ) forms (arguments, types, support)
    LOOP
        EXECUTE pg_catalog.format(
            'CREATE FUNCTION %I(doc xmlb, %s) RETURNS %s AS %L LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10 %s',
            getter.name, getter.arguments, getter.result, 'MODULE_PATHNAME', getter.support);
        EXECUTE pg_catalog.format('COMMENT ON FUNCTION %I(xmlb, %s) IS ''first match as %s''',
            getter.name, getter.types, getter.result);
    END LOOP;
END
$$;

CREATE FUNCTION xmlb_texts(doc xmlb, path text, vars jsonb DEFAULT '{}')
    RETURNS text[] AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;
COMMENT ON FUNCTION xmlb_texts IS 'string value of every match';

CREATE FUNCTION xmlb_query(doc xmlb, path text, vars jsonb DEFAULT '{}')
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25 ROWS 10;
COMMENT ON FUNCTION xmlb_query IS 'every match, with the namespaces in scope there';

CREATE FUNCTION xmlb_match_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_match(doc xmlb, path text, vars jsonb DEFAULT '{}')
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 35 SUPPORT xmlb_match_support;
COMMENT ON FUNCTION xmlb_match IS 'XPath boolean() of the result';

-- Operators

CREATE FUNCTION xmlb_query_op(doc xmlb, path text)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlb_query_first' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_match_op(doc xmlb, path text)
    RETURNS boolean AS 'MODULE_PATHNAME', 'xmlb_match' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    COST 35 SUPPORT xmlb_match_support;

CREATE FUNCTION xmlb_match_selectivity(internal, oid, internal, integer)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE OPERATOR ->> (LEFTARG = xmlb, RIGHTARG = text, FUNCTION = xmlb_text);
COMMENT ON OPERATOR ->> (xmlb, text) IS 'string value of the first match';

CREATE OPERATOR -> (LEFTARG = xmlb, RIGHTARG = text, FUNCTION = xmlb_query_op);
COMMENT ON OPERATOR -> (xmlb, text) IS 'first match';

CREATE OPERATOR @@ (
    LEFTARG = xmlb, RIGHTARG = text, FUNCTION = xmlb_match_op, RESTRICT = xmlb_match_selectivity, JOIN = matchingjoinsel
);
COMMENT ON OPERATOR @@ (xmlb, text) IS 'XPath boolean() of the result';
-- Changing. Not strict: a NULL argument must fail rather than wipe the document.

CREATE FUNCTION xmlb_set(doc xmlb, path text, value text)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_set(xmlb, text, text) IS 'copy with every match set to a text value';

CREATE FUNCTION xmlb_set(doc xmlb, path text, value text, vars jsonb)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_set(xmlb, text, text, jsonb) IS 'copy with every match set to a text value';

CREATE FUNCTION xmlb_insert(doc xmlb, path text, fragment xmlb, place text DEFAULT 'last', vars jsonb DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_insert IS 'copy with a fragment inserted at every match';

CREATE FUNCTION xmlb_delete(doc xmlb, path text, vars jsonb DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_delete IS 'copy without the matches';

CREATE FUNCTION xmlb_replace(doc xmlb, path text, fragment xmlb, vars jsonb DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_replace IS 'copy with a fragment in place of every match';

CREATE FUNCTION xmlb_rename(doc xmlb, path text, name text, vars jsonb DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_rename IS 'copy with every match renamed';
-- Equality and order, by canonical form

CREATE FUNCTION xmlb_cmp(xmlb, xmlb)
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_lt(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_le(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_eq(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_ge(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_gt(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_ne(xmlb, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_hash(xmlb)
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlb_hash_extended(xmlb, bigint)
    RETURNS bigint AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE OPERATOR < (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_lt, COMMUTATOR = >, NEGATOR = >=,
    RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);

CREATE OPERATOR <= (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_le, COMMUTATOR = >=, NEGATOR = >,
    RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);

CREATE OPERATOR = (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_eq, COMMUTATOR = =, NEGATOR = <>,
    RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);

CREATE OPERATOR >= (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_ge, COMMUTATOR = <=, NEGATOR = <,
    RESTRICT = scalargesel, JOIN = scalargejoinsel
);

CREATE OPERATOR > (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_gt, COMMUTATOR = <, NEGATOR = <=,
    RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);

CREATE OPERATOR <> (
    LEFTARG = xmlb, RIGHTARG = xmlb, FUNCTION = xmlb_ne, COMMUTATOR = <>, NEGATOR = =,
    RESTRICT = neqsel, JOIN = neqjoinsel
);

CREATE OPERATOR CLASS xmlb_ops DEFAULT FOR TYPE xmlb USING btree AS
    OPERATOR 1 <,
    OPERATOR 2 <=,
    OPERATOR 3 =,
    OPERATOR 4 >=,
    OPERATOR 5 >,
    FUNCTION 1 xmlb_cmp(xmlb, xmlb);

CREATE OPERATOR CLASS xmlb_ops DEFAULT FOR TYPE xmlb USING hash AS
    OPERATOR 1 =,
    FUNCTION 1 xmlb_hash(xmlb),
    FUNCTION 2 xmlb_hash_extended(xmlb, bigint);
-- A whole value in another form

CREATE FUNCTION xmlb_canonical(doc xmlb)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_canonical IS 'Canonical XML 1.0, with comments';

CREATE FUNCTION xmlb_pretty(doc xmlb)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_pretty IS 'indented text';

CREATE FUNCTION xmlb_to_jsonb(doc xmlb)
    RETURNS jsonb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_to_jsonb IS 'elements, attributes and text as JSON';

CREATE FUNCTION xmlb_paths(doc xmlb)
    RETURNS TABLE (path text, count bigint) AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25 ROWS 50;
COMMENT ON FUNCTION xmlb_paths IS 'distinct element and attribute paths';
-- Rows. Stable, because the input functions of the columns' types may depend on settings.

CREATE FUNCTION xmlb_table(doc xmlb, rows text, VARIADIC columns text[])
    RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 25 ROWS 10;
COMMENT ON FUNCTION xmlb_table IS 'one row per match, with a path for each column';
-- Subscripts

CREATE FUNCTION xmlb_subscript_handler(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

ALTER TYPE xmlb SET (SUBSCRIPT = xmlb_subscript_handler);
-- Files of any size. Each function checks the current user's right to its source.

CREATE FUNCTION xmlb_split(source oid, path text, dtd text DEFAULT NULL)
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE COST 100;
COMMENT ON FUNCTION xmlb_split IS 'one row per element on a plain path, streamed from a large object';

CREATE FUNCTION xmlb_split_file(file text, path text, dtd text DEFAULT NULL)
    RETURNS SETOF xmlb AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE COST 100;
COMMENT ON FUNCTION xmlb_split_file IS 'one row per element on a plain path, streamed from a server file';

-- xpath() and xpath_exists(), run natively

-- Text under another name. Only an untyped literal or parameter becomes one by itself, and being outside the string
-- category it loses every tie, so a call with no xmlb argument resolves as it does without the extension.
CREATE TYPE xmlb_path;

CREATE FUNCTION xmlb_path_in(cstring)
    RETURNS xmlb_path AS 'textin' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_path_out(xmlb_path)
    RETURNS cstring AS 'textout' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_path_recv(internal)
    RETURNS xmlb_path AS 'textrecv' LANGUAGE internal STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_path_send(xmlb_path)
    RETURNS bytea AS 'textsend' LANGUAGE internal STABLE STRICT PARALLEL SAFE;

CREATE TYPE xmlb_path (
    INPUT = xmlb_path_in,
    OUTPUT = xmlb_path_out,
    RECEIVE = xmlb_path_recv,
    SEND = xmlb_path_send,
    LIKE = pg_catalog.text
);
COMMENT ON TYPE xmlb_path IS 'path that makes xpath() and xpath_exists() run natively on xmlb';

CREATE CAST (text AS xmlb_path) WITHOUT FUNCTION AS ASSIGNMENT;

CREATE FUNCTION xpath(xmlb_path, xmlb)
    RETURNS xml[] AS 'MODULE_PATHNAME', 'xmlb_xpath' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xpath(xmlb_path, xmlb) IS 'evaluate XPath expression';

CREATE FUNCTION xpath(xmlb_path, xmlb, text[])
    RETURNS xml[] AS 'MODULE_PATHNAME', 'xmlb_xpath' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xpath(xmlb_path, xmlb, text[]) IS 'evaluate XPath expression, with namespaces support';

CREATE FUNCTION xmlb_xpath_exists_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xpath_exists(xmlb_path, xmlb)
    RETURNS boolean AS 'MODULE_PATHNAME', 'xmlb_xpath_exists' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    COST 35 SUPPORT xmlb_xpath_exists_support;
COMMENT ON FUNCTION xpath_exists(xmlb_path, xmlb) IS 'test XML value against XPath expression';

CREATE FUNCTION xpath_exists(xmlb_path, xmlb, text[])
    RETURNS boolean AS 'MODULE_PATHNAME', 'xmlb_xpath_exists' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    COST 35 SUPPORT xmlb_xpath_exists_support;
COMMENT ON FUNCTION xpath_exists(xmlb_path, xmlb, text[]) IS 'test XML value against XPath expression, with namespaces support';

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
COMMENT ON FUNCTION xmlb_migration_index IS 'part of xmlb_migration';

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
COMMENT ON FUNCTION xmlb_migration_grants IS 'part of xmlb_migration';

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
COMMENT ON FUNCTION xmlb_migration_view IS 'part of xmlb_migration';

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
COMMENT ON FUNCTION xmlb_migration IS 'script that converts an xml column, with its views and indexes';
-- The GIN operator class, and what the planner knows about paths

-- An index is searched only through operators, so the planner writes xmlb_match and xpath_exists as these two.
CREATE TYPE xmlb_bound_path AS (path text, vars jsonb);
COMMENT ON TYPE xmlb_bound_path IS 'path with the values of its variables';

CREATE FUNCTION xmlb_match_bound_op(doc xmlb, bound xmlb_bound_path)
    RETURNS boolean LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN xmlb_match(doc, (bound).path, (bound).vars);

CREATE FUNCTION xmlb_exists_op(doc xmlb, path xmlb_path)
    RETURNS boolean LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN @extschema@.xpath_exists(path, doc);

CREATE OPERATOR @@ (
    LEFTARG = xmlb, RIGHTARG = xmlb_bound_path, FUNCTION = xmlb_match_bound_op,
    RESTRICT = xmlb_match_selectivity, JOIN = matchingjoinsel
);
COMMENT ON OPERATOR @@ (xmlb, xmlb_bound_path) IS 'xmlb_match, as an index condition';

CREATE OPERATOR @@@ (
    LEFTARG = xmlb, RIGHTARG = xmlb_path, FUNCTION = xmlb_exists_op,
    RESTRICT = xmlb_match_selectivity, JOIN = matchingjoinsel
);
COMMENT ON OPERATOR @@@ (xmlb, xmlb_path) IS 'xpath_exists, as an index condition';

CREATE FUNCTION xmlb_gin_extract_value(xmlb, internal, internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_gin_extract_query(xmlb, internal, smallint, internal, internal, internal, internal)
    RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_gin_compare_partial(bytea, bytea, smallint, internal)
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_gin_triconsistent(internal, smallint, xmlb, integer, internal, internal, internal)
    RETURNS "char" AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_gin_options(internal)
    RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR CLASS xmlb_ops DEFAULT FOR TYPE xmlb USING gin AS
    OPERATOR 1 @@ (xmlb, text),
    OPERATOR 2 @@ (xmlb, xmlb_bound_path),
    OPERATOR 3 @@@ (xmlb, xmlb_path),
    FUNCTION 1 pg_catalog.byteacmp(bytea, bytea),
    FUNCTION 2 xmlb_gin_extract_value,
    FUNCTION 3 xmlb_gin_extract_query,
    FUNCTION 5 xmlb_gin_compare_partial,
    FUNCTION 6 xmlb_gin_triconsistent,
    FUNCTION 7 xmlb_gin_options,
    STORAGE bytea;

CREATE FUNCTION xmlb_index_keys(path text, vars jsonb DEFAULT '{}', paths text DEFAULT NULL)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_index_keys IS 'conditions that a GIN index uses for the path';

CREATE FUNCTION xmlb_typanalyze(internal)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;

ALTER TYPE xmlb SET (ANALYZE = xmlb_typanalyze);

-- Shared dictionaries

-- Stable, so that no cached plan holds a value made with a dictionary that is then rolled back.
CREATE FUNCTION xmlb_with_dictionary(doc xmlb, id integer)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_with_dictionary IS 'the cast to xmlb(id)';

CREATE CAST (xmlb AS xmlb) WITH FUNCTION xmlb_with_dictionary(xmlb, integer) AS IMPLICIT;

CREATE FUNCTION xmlb_dictionary(doc xmlb)
    RETURNS integer AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlb_dictionary IS 'the shared dictionary that a value uses, or NULL';

CREATE FUNCTION xmlb_train(id integer, sample_query text)
    RETURNS void AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlb_train IS 'make a shared dictionary from the xmlb rows of a query';

CREATE FUNCTION xmlb_dictionary_names(id integer, entries bytea)
    RETURNS text[] AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION xmlb_dictionary_names IS 'the names in a row of _xmlb_dictionaries';

-- pg_dump orders tables by name, so the underscore brings the dictionaries back before most of their users.
CREATE TABLE _xmlb_dictionaries (
    id integer CONSTRAINT _xmlb_dictionaries_pkey PRIMARY KEY CHECK (id > 0),
    entries bytea NOT NULL,
    CHECK (xmlb_dictionary_names(id, entries) IS NOT NULL)
) WITH (user_catalog_table = true);
COMMENT ON TABLE _xmlb_dictionaries IS 'shared dictionaries, which values of type xmlb depend on';

-- Logical decoding cannot read a TOAST table that has been rewritten.
ALTER TABLE _xmlb_dictionaries ALTER entries SET STORAGE plain;

SELECT pg_catalog.pg_extension_config_dump('_xmlb_dictionaries', '');

CREATE FUNCTION xmlb_guard_dictionaries() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF TG_OP <> 'INSERT' THEN
        RAISE 'cannot change or remove an xmlb dictionary' USING
            ERRCODE = 'dependent_objects_still_exist',
            DETAIL = 'Any xmlb value in the database may depend on it.',
            HINT = 'Train a new dictionary under another ID.';
    ELSIF NOT has_database_privilege(current_database(), 'CREATE') THEN
        RAISE 'permission denied to create an xmlb dictionary' USING
            ERRCODE = 'insufficient_privilege',
            HINT = 'It takes the CREATE privilege on the database.';
    END IF;
    RETURN NEW;
END
$$;

CREATE TRIGGER keep BEFORE UPDATE OR DELETE OR TRUNCATE ON _xmlb_dictionaries
    FOR EACH STATEMENT EXECUTE FUNCTION xmlb_guard_dictionaries();
ALTER TABLE _xmlb_dictionaries ENABLE ALWAYS TRIGGER keep;

-- Whoever may create the extension must be able to dump and restore it. No grant can name those roles, so a trigger
-- narrows this one.
GRANT SELECT, INSERT ON _xmlb_dictionaries TO PUBLIC;
CREATE TRIGGER admit BEFORE INSERT ON _xmlb_dictionaries
    FOR EACH ROW EXECUTE FUNCTION xmlb_guard_dictionaries();

CREATE VIEW xmlb_dictionaries AS
    SELECT id, pg_catalog.octet_length(entries) AS bytes, xmlb_dictionary_names(id, entries) AS names
    FROM _xmlb_dictionaries;
COMMENT ON VIEW xmlb_dictionaries IS 'one row for each shared dictionary';
GRANT SELECT ON xmlb_dictionaries TO PUBLIC;
-- The type xmlb_node: a handle on a node of the store

CREATE TYPE xmlb_node;

CREATE FUNCTION xmlb_node_in(cstring)
    RETURNS xmlb_node AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_out(xmlb_node)
    RETURNS cstring AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_recv(internal)
    RETURNS xmlb_node AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_send(xmlb_node)
    RETURNS bytea AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE TYPE xmlb_node (
    INPUT = xmlb_node_in,
    OUTPUT = xmlb_node_out,
    RECEIVE = xmlb_node_recv,
    SEND = xmlb_node_send,
    INTERNALLENGTH = VARIABLE,
    STORAGE = main
);
COMMENT ON TYPE xmlb_node IS 'node of a stored document';

-- Handles compare as their bytes do, which is by document first, but not in document order.

CREATE FUNCTION xmlb_node_cmp(xmlb_node, xmlb_node)
    RETURNS integer AS 'byteacmp' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_lt(xmlb_node, xmlb_node)
    RETURNS boolean AS 'bytealt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_le(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteale' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_eq(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteaeq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_ge(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteage' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_gt(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteagt' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_ne(xmlb_node, xmlb_node)
    RETURNS boolean AS 'byteane' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_hash(xmlb_node)
    RETURNS integer AS 'hashvarlena' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlb_node_hash_extended(xmlb_node, bigint)
    RETURNS bigint AS 'hashvarlenaextended' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR < (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_lt, COMMUTATOR = >, NEGATOR = >=,
    RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);

CREATE OPERATOR <= (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_le, COMMUTATOR = >=, NEGATOR = >,
    RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);

CREATE OPERATOR = (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_eq, COMMUTATOR = =, NEGATOR = <>,
    RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);

CREATE OPERATOR >= (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_ge, COMMUTATOR = <=, NEGATOR = <,
    RESTRICT = scalargesel, JOIN = scalargejoinsel
);

CREATE OPERATOR > (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_gt, COMMUTATOR = <, NEGATOR = <=,
    RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);

CREATE OPERATOR <> (
    LEFTARG = xmlb_node, RIGHTARG = xmlb_node, FUNCTION = xmlb_node_ne, COMMUTATOR = <>, NEGATOR = =,
    RESTRICT = neqsel, JOIN = neqjoinsel
);

CREATE OPERATOR CLASS xmlb_node_ops DEFAULT FOR TYPE xmlb_node USING btree AS
    OPERATOR 1 <,
    OPERATOR 2 <=,
    OPERATOR 3 =,
    OPERATOR 4 >=,
    OPERATOR 5 >,
    FUNCTION 1 xmlb_node_cmp(xmlb_node, xmlb_node);

CREATE OPERATOR CLASS xmlb_node_ops DEFAULT FOR TYPE xmlb_node USING hash AS
    OPERATOR 1 =,
    FUNCTION 1 xmlb_node_hash(xmlb_node),
    FUNCTION 2 xmlb_node_hash_extended(xmlb_node, bigint);
-- The node store

CREATE SCHEMA xmlstore;
COMMENT ON SCHEMA xmlstore IS 'big XML documents, stored node by node';

CREATE TABLE xmlstore.stored_documents (
    id bigint GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY,
    name text COLLATE "C" NOT NULL UNIQUE,
    compactions integer NOT NULL DEFAULT 0,
    -- New with each change. Backends cache pages under it.
    stamp bigint NOT NULL DEFAULT 0,
    paths bigint NOT NULL DEFAULT 0,
    nodes bigint NOT NULL DEFAULT 0,
    histories bytea NOT NULL DEFAULT ''
);

-- There is no foreign key, because a parallel restore fills the tables in any order.
CREATE TABLE xmlstore.stored_pages (
    document bigint,
    stream integer,
    entries integer NOT NULL,
    -- Counts down, so that the index has the newest version of a page before the dead ones.
    revision bigint DEFAULT 0,
    position bytea,
    labels bytea NOT NULL,
    content bytea NOT NULL,
    PRIMARY KEY (document, stream, position, revision)
);
-- They are compressed already.
ALTER TABLE xmlstore.stored_pages ALTER labels SET STORAGE external, ALTER content SET STORAGE external;

SELECT pg_catalog.pg_extension_config_dump('xmlstore.stored_documents', '');
SELECT pg_catalog.pg_extension_config_dump('xmlstore.stored_documents_id_seq', '');
SELECT pg_catalog.pg_extension_config_dump('xmlstore.stored_pages', '');

CREATE FUNCTION xmlstore.guard_drop()
    RETURNS event_trigger AS 'MODULE_PATHNAME', 'xmlstore_guard_drop' LANGUAGE c;

CREATE EVENT TRIGGER xmlb_guard_drop ON ddl_command_start WHEN TAG IN ('DROP EXTENSION')
    EXECUTE FUNCTION xmlstore.guard_drop();
ALTER EVENT TRIGGER xmlb_guard_drop ENABLE ALWAYS;

-- Whole documents

CREATE FUNCTION xmlstore.load(name text, doc xmlb)
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_load' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.load IS 'store a document, and return its id';

CREATE FUNCTION xmlstore.load_file(name text, file text, dtd text DEFAULT NULL)
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_load_file' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.load_file IS 'store a server file, and return the document id';

CREATE FUNCTION xmlstore.load_lo(name text, source oid, dtd text DEFAULT NULL)
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_load_lo' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.load_lo IS 'store a large object, and return the document id';

CREATE FUNCTION xmlstore.document(name text)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlstore_document' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION xmlstore.document IS 'a stored document as one value';

CREATE FUNCTION xmlstore.document_id(name text)
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_document_id' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.document_id IS 'the id of a stored document';

CREATE FUNCTION xmlstore.export_lo(name text)
    RETURNS oid AS 'MODULE_PATHNAME', 'xmlstore_export_lo' LANGUAGE c VOLATILE STRICT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.export_lo IS 'write a document to a new large object, in UTF-8';

CREATE FUNCTION xmlstore.remove(name text)
    RETURNS void AS 'MODULE_PATHNAME', 'xmlstore_remove' LANGUAGE c VOLATILE STRICT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.remove IS 'delete a stored document';

CREATE FUNCTION xmlstore.compact(name text)
    RETURNS void AS 'MODULE_PATHNAME', 'xmlstore_compact' LANGUAGE c VOLATILE STRICT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.compact IS 'relabel a document, which ends all handles on its nodes';

-- Queries

CREATE FUNCTION xpath_eval(path text, document text, vars jsonb DEFAULT '{}')
    RETURNS SETOF xmlb_node AS 'MODULE_PATHNAME', 'xpath_eval_document'
    LANGUAGE c STABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION xpath_eval(path text, document text, vars jsonb) IS 'matches in a document';

CREATE FUNCTION xpath_eval(path text, context xmlb_node, vars jsonb DEFAULT '{}')
    RETURNS SETOF xmlb_node AS 'MODULE_PATHNAME', 'xpath_eval_node' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION xpath_eval(path text, context xmlb_node, vars jsonb) IS 'matches from a node';

CREATE FUNCTION xpath_eval(path text)
    RETURNS SETOF xmlb_node AS 'MODULE_PATHNAME', 'xpath_eval_all' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION xpath_eval(path text) IS 'matches in all stored documents';

CREATE FUNCTION xpath_value(path text, document text, vars jsonb DEFAULT '{}')
    RETURNS text AS 'MODULE_PATHNAME', 'xpath_value_document' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION xpath_value(path text, document text, vars jsonb) IS 'text of the first match';

CREATE FUNCTION xpath_value(path text, context xmlb_node, vars jsonb DEFAULT '{}')
    RETURNS text AS 'MODULE_PATHNAME', 'xpath_value_node' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION xpath_value(path text, context xmlb_node, vars jsonb) IS 'text of the first match';

-- Nodes

CREATE FUNCTION xmlstore.to_string(node xmlb_node)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlstore_to_string' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlstore.to_string IS 'a node as markup';

CREATE FUNCTION xmlstore.to_xmlb(node xmlb_node)
    RETURNS xmlb AS 'MODULE_PATHNAME', 'xmlstore_to_xmlb' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlstore.to_xmlb IS 'a node as a value';

CREATE FUNCTION xmlstore.string_value(node xmlb_node)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlstore_string_value' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlstore.string_value IS 'the text in a node';

CREATE FUNCTION xmlstore.kind(node xmlb_node)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlstore_kind' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlstore.kind IS 'which of the seven kinds a node is';

CREATE FUNCTION xmlstore.name(node xmlb_node)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlstore_name' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlstore.name IS 'the name as the document writes it';

CREATE FUNCTION xmlstore.local_name(node xmlb_node)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlstore_local_name' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlstore.local_name IS 'the name without its prefix';

CREATE FUNCTION xmlstore.namespace_uri(node xmlb_node)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlstore_namespace_uri' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlstore.namespace_uri IS 'the namespace of the name';

CREATE FUNCTION xmlstore.document_name(node xmlb_node)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlstore_document_name' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlstore.document_name IS 'the document that a node is in';

CREATE FUNCTION xmlstore.position(node xmlb_node)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_position' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlstore.position IS 'what sorts nodes in document order';

CREATE FUNCTION xmlstore.label(node xmlb_node, OUT history integer, OUT pattern varbit, OUT coordinates bigint[])
    RETURNS record AS 'MODULE_PATHNAME', 'xmlstore_label' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlstore.label IS 'the history-pattern label of a node';

CREATE FUNCTION xmlstore.parent(node xmlb_node)
    RETURNS xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_parent' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;

CREATE FUNCTION xmlstore.first_child(node xmlb_node)
    RETURNS xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_first_child' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;

CREATE FUNCTION xmlstore.last_child(node xmlb_node)
    RETURNS xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_last_child' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;

CREATE FUNCTION xmlstore.next_sibling(node xmlb_node)
    RETURNS xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_next_sibling' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;

CREATE FUNCTION xmlstore.previous_sibling(node xmlb_node)
    RETURNS xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_previous_sibling' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;

CREATE FUNCTION xmlstore.children(node xmlb_node)
    RETURNS SETOF xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_children'
    LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50 ROWS 5;

CREATE FUNCTION xmlstore.attributes(node xmlb_node)
    RETURNS SETOF xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_attributes'
    LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50 ROWS 5;

CREATE FUNCTION xmlstore.namespaces(node xmlb_node)
    RETURNS SETOF xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_namespaces'
    LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50 ROWS 5;

-- Changes. They are not strict, so that a stray NULL is an error rather than a change that was not made.

CREATE FUNCTION xmlstore.append_child(node xmlb_node, fragment xmlb)
    RETURNS xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_append_child'
    LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;

CREATE FUNCTION xmlstore.insert_before(node xmlb_node, fragment xmlb)
    RETURNS xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_insert_before'
    LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;

CREATE FUNCTION xmlstore.insert_after(node xmlb_node, fragment xmlb)
    RETURNS xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_insert_after'
    LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;

CREATE FUNCTION xmlstore.replace_node(node xmlb_node, fragment xmlb)
    RETURNS xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_replace_node'
    LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;

CREATE FUNCTION xmlstore.set_attribute(node xmlb_node, name text, value text)
    RETURNS xmlb_node AS 'MODULE_PATHNAME', 'xmlstore_set_attribute'
    LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;

CREATE FUNCTION xmlstore.remove_node(node xmlb_node)
    RETURNS void AS 'MODULE_PATHNAME', 'xmlstore_remove_node' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;

CREATE FUNCTION xmlstore.set_value(node xmlb_node, value text)
    RETURNS void AS 'MODULE_PATHNAME', 'xmlstore_set_value' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;

CREATE FUNCTION xmlstore.rename_node(node xmlb_node, name text)
    RETURNS void AS 'MODULE_PATHNAME', 'xmlstore_rename_node' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;

CREATE FUNCTION xmlstore.set(document text, path text, value text, vars jsonb DEFAULT '{}')
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_set' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.set IS 'set each match, and return how many there were';

CREATE FUNCTION xmlstore.insert(document text, path text, fragment xmlb, place text DEFAULT 'last',
        vars jsonb DEFAULT '{}')
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_insert' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.insert IS 'insert at each match, and return how many there were';

CREATE FUNCTION xmlstore.delete(document text, path text, vars jsonb DEFAULT '{}')
    RETURNS bigint AS 'MODULE_PATHNAME', 'xmlstore_delete' LANGUAGE c VOLATILE CALLED ON NULL INPUT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlstore.delete IS 'delete each match, and return how many there were';
-- The views of the node store

CREATE FUNCTION xmlstore.unpack_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME', 'xmlstore_unpack_support' LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.unpack_paths(document bigint)
    RETURNS TABLE (
        path integer, parent integer, level integer, kind text, prefix text, local_name text, uri text,
        nodes bigint, is_child boolean, is_id boolean, "position" bytea
    ) AS 'MODULE_PATHNAME', 'xmlstore_unpack_paths'
    LANGUAGE c STABLE STRICT PARALLEL SAFE COST 1000 SUPPORT xmlstore.unpack_support;

CREATE FUNCTION xmlstore.unpack_nodes(document bigint, path integer, labels bytea)
    RETURNS TABLE (node xmlb_node, "position" bytea) AS 'MODULE_PATHNAME', 'xmlstore_unpack_nodes'
    LANGUAGE c STABLE STRICT PARALLEL SAFE COST 1000 SUPPORT xmlstore.unpack_support;

CREATE FUNCTION xmlstore.path_text(document bigint, path integer)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlstore_path_text' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;

CREATE FUNCTION xmlstore.page_first(document bigint, labels bytea)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_page_first' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;

CREATE FUNCTION xmlstore.page_last(document bigint, labels bytea)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_page_last' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;

CREATE VIEW xmlstore.documents WITH (security_invoker) AS
SELECT id, name, compactions, paths, nodes FROM xmlstore.stored_documents;
COMMENT ON VIEW xmlstore.documents IS 'one row per stored document';

CREATE VIEW xmlstore.paths WITH (security_invoker) AS
SELECT d.id AS document_id, d.name AS document, xmlstore.path_text(d.id, p.path) AS xpath, p.*
FROM xmlstore.stored_documents d, xmlstore.unpack_paths(d.id) p;
COMMENT ON VIEW xmlstore.paths IS 'one row per distinct path of each document';

-- The last five columns cost nothing unless they are used.
CREATE VIEW xmlstore.nodes WITH (security_invoker) AS
SELECT p.document AS document_id, d.name AS document, p.stream AS path, n.node, n.position,
    xmlstore.kind(n.node) AS kind, xmlstore.name(n.node) AS name, xmlstore.string_value(n.node) AS value,
    xmlstore.page_first(p.document, p.labels) AS page_first, xmlstore.page_last(p.document, p.labels) AS page_last
FROM xmlstore.stored_documents d
JOIN xmlstore.stored_pages p ON p.document = d.id AND p.stream >= 0
CROSS JOIN xmlstore.unpack_nodes(p.document, p.stream, p.labels) n;
COMMENT ON VIEW xmlstore.nodes IS 'one row per node of each document, but for namespace nodes';

-- The views and functions check the caller's rights on the two tables. Whoever installs the extension may not own
-- those, so they and the database's owner get the rights to use, dump and share them.
GRANT USAGE ON SCHEMA xmlstore TO PUBLIC;
GRANT SELECT ON xmlstore.documents, xmlstore.paths, xmlstore.nodes TO PUBLIC;
GRANT SELECT, INSERT, UPDATE, DELETE ON xmlstore.stored_documents, xmlstore.stored_pages
    TO pg_database_owner, @extowner@ WITH GRANT OPTION;
GRANT SELECT, UPDATE ON xmlstore.stored_documents_id_seq TO pg_database_owner, @extowner@ WITH GRANT OPTION;
-- xpath2sql, and what its SQL calls

CREATE FUNCTION xpath2sql(path text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xpath2sql(path text) IS 'a path as a SELECT over all stored documents';

CREATE FUNCTION xpath2sql(path text, document text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xpath2sql(path text, document text) IS 'a path as a SELECT over one document';

-- Positions

CREATE FUNCTION xmlstore.root_position("position" bytea)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_root_position' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.parent_position("position" bytea, levels integer DEFAULT 1)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_parent_position' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.ancestor_positions("position" bytea, itself boolean DEFAULT false, above boolean DEFAULT true)
    RETURNS bytea[] AS 'MODULE_PATHNAME', 'xmlstore_ancestor_positions' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.subtree_end("position" bytea)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_subtree_end' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

-- The planner cannot know how many nodes pass a predicate, and a nested loop over two node sets is quadratic. With a
-- comparison this costly, a hash or merge join is cheaper even for one expected row.
CREATE FUNCTION xmlstore.same_position(bytea, bytea)
    RETURNS boolean AS 'byteaeq' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION xmlstore.position_joinsel(internal, oid, internal, smallint, internal)
    RETURNS float8 AS 'MODULE_PATHNAME', 'xmlstore_position_joinsel' LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE OPERATOR xmlstore.= (
    LEFTARG = bytea, RIGHTARG = bytea, FUNCTION = xmlstore.same_position, COMMUTATOR = OPERATOR(xmlstore.=),
    RESTRICT = eqsel, JOIN = xmlstore.position_joinsel, HASHES, MERGES
);

CREATE OPERATOR CLASS xmlstore.position_ops FOR TYPE bytea USING hash AS
    OPERATOR 1 xmlstore.=,
    FUNCTION 1 (bytea) hashvarlena(internal);

CREATE OPERATOR CLASS xmlstore.position_ops FOR TYPE bytea USING btree AS
    OPERATOR 1 <,
    OPERATOR 2 <=,
    OPERATOR 3 xmlstore.=,
    OPERATOR 4 >=,
    OPERATOR 5 >,
    FUNCTION 1 byteacmp(bytea, bytea),
    FUNCTION 2 bytea_sortsupport(internal);

-- XPath's numbers, where NULL stands for NaN

CREATE FUNCTION xmlstore.xpath_number(text)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_string(float8)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_round(float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_add(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_subtract(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_multiply(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_div(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_mod(float8, float8)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_sum(float8[])
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

-- XPath's strings

CREATE FUNCTION xmlstore.xpath_starts_with(text, text)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_ends_with(text, text)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_contains(text, text)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_lang(text, text)
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_matches(text, pattern text, flags text DEFAULT '')
    RETURNS boolean AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_string_length(text)
    RETURNS float8 AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_substring_before(text, text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_substring_after(text, text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_substring(text, float8)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_substring(text, float8, float8)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_normalize_space(text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_lower_case(text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_upper_case(text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_translate(text, text, text)
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION xmlstore.xpath_replace(text, pattern text, replacement text, flags text DEFAULT '')
    RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
