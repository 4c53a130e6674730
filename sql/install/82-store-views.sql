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
