\i pg_tests/prelude.sql
BEGIN;
SELECT xmlstore.load('tenant 1', '<a>first</a>') > 0 AS loaded;
CREATE ROLE regress_xmlb_tenant;
GRANT SELECT ON xmlstore.stored_documents, xmlstore.stored_pages TO regress_xmlb_tenant;
ALTER TABLE xmlstore.stored_documents ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON xmlstore.stored_documents USING (name = 'tenant ' || current_setting('regress.tenant'));
SET LOCAL ROLE regress_xmlb_tenant;

-- A policy can change its answer within one statement, while the role and the snapshot stay the same.
\set read 'SELECT xpath_value(''/a'', ''tenant 1'' || left(set_config(''regress.tenant'', tenant::text, true), 0))'
:read FROM generate_series(1, 1) tenant;
:read FROM generate_series(1, 2) tenant;
ROLLBACK;
