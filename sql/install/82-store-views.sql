-- The views of the node store

CREATE FUNCTION xmlstore.unpack_support(internal)
    RETURNS internal AS 'MODULE_PATHNAME', 'xmlstore_unpack_support' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlstore.unpack_support(internal) IS 'internal: gives the planner row counts for the views';

CREATE FUNCTION xmlstore.unpack_paths(document bigint)
    RETURNS TABLE (
        path integer, parent integer, level integer, kind text, prefix text, local_name text, uri text,
        nodes bigint, is_child boolean, is_id boolean, "position" bytea
    ) AS 'MODULE_PATHNAME', 'xmlstore_unpack_paths'
    LANGUAGE c STABLE STRICT PARALLEL SAFE COST 1000 SUPPORT xmlstore.unpack_support;
COMMENT ON FUNCTION xmlstore.unpack_paths(bigint) IS 'internal: the rows of the view paths for one document';

CREATE FUNCTION xmlstore.unpack_nodes(document bigint, path integer, labels bytea)
    RETURNS TABLE (node xmlb_node, "position" bytea) AS 'MODULE_PATHNAME', 'xmlstore_unpack_nodes'
    LANGUAGE c STABLE STRICT PARALLEL SAFE COST 1000 SUPPORT xmlstore.unpack_support;
COMMENT ON FUNCTION xmlstore.unpack_nodes(bigint, integer, bytea)
    IS 'internal: the rows of the view nodes for one page';

CREATE FUNCTION xmlstore.path_text(document bigint, path integer)
    RETURNS text AS 'MODULE_PATHNAME', 'xmlstore_path_text' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlstore.path_text(bigint, integer) IS 'internal: the column xpath of the view paths';

CREATE FUNCTION xmlstore.page_first(document bigint, labels bytea)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_page_first' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlstore.page_first(bigint, bytea) IS 'internal: the column page_first of the view nodes';

CREATE FUNCTION xmlstore.page_last(document bigint, labels bytea)
    RETURNS bytea AS 'MODULE_PATHNAME', 'xmlstore_page_last' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlstore.page_last(bigint, bytea) IS 'internal: the column page_last of the view nodes';

CREATE VIEW xmlstore.documents WITH (security_invoker) AS
SELECT id, name, compactions, paths, nodes FROM xmlstore.stored_documents;
COMMENT ON VIEW xmlstore.documents IS 'one row per stored document';
COMMENT ON COLUMN xmlstore.documents.id IS 'starts each handle, and is never used twice';
COMMENT ON COLUMN xmlstore.documents.name IS 'the name given at loading';
COMMENT ON COLUMN xmlstore.documents.compactions IS 'times compacted';
COMMENT ON COLUMN xmlstore.documents.paths IS 'number of distinct paths';
COMMENT ON COLUMN xmlstore.documents.nodes IS 'number of nodes';

CREATE VIEW xmlstore.paths WITH (security_invoker) AS
SELECT d.id AS document_id, d.name AS document, xmlstore.path_text(d.id, p.path) AS xpath, p.*
FROM xmlstore.stored_documents d, xmlstore.unpack_paths(d.id) p;
COMMENT ON VIEW xmlstore.paths IS 'one row per distinct path of each document';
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

-- The last five columns cost nothing unless they are used.
CREATE VIEW xmlstore.nodes WITH (security_invoker) AS
SELECT p.document AS document_id, d.name AS document, p.stream AS path, n.node, n.position,
    xmlstore.kind(n.node) AS kind, xmlstore.name(n.node) AS name, xmlstore.string_value(n.node) AS value,
    xmlstore.page_first(p.document, p.labels) AS page_first, xmlstore.page_last(p.document, p.labels) AS page_last
FROM xmlstore.stored_documents d
JOIN xmlstore.stored_pages p ON p.document = d.id AND p.stream >= 0
CROSS JOIN xmlstore.unpack_nodes(p.document, p.stream, p.labels) n;
COMMENT ON VIEW xmlstore.nodes IS 'one row per node of each document, but for namespace nodes';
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

-- The views and functions check the caller's rights on the two tables. Whoever installs the extension may not own
-- those, so they and the database's owner get the rights to use, dump and share them.
GRANT USAGE ON SCHEMA xmlstore TO PUBLIC;
GRANT SELECT ON xmlstore.documents, xmlstore.paths, xmlstore.nodes TO PUBLIC;
GRANT SELECT, INSERT, UPDATE, DELETE ON xmlstore.stored_documents, xmlstore.stored_pages
    TO pg_database_owner, @extowner@ WITH GRANT OPTION;
GRANT SELECT, UPDATE ON xmlstore.stored_documents_id_seq TO pg_database_owner, @extowner@ WITH GRANT OPTION;
