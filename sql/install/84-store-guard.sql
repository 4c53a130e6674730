-- Keeps commands that drop the extension from taking stored documents with it

CREATE FUNCTION xmlstore.guard_drop()
    RETURNS event_trigger AS 'MODULE_PATHNAME', 'xmlstore_guard_drop' LANGUAGE c;
COMMENT ON FUNCTION xmlstore.guard_drop() IS 'internal: refuses to drop the extension while it has stored documents';

CREATE EVENT TRIGGER xmlb_guard_drop ON ddl_command_start WHEN TAG IN ('DROP EXTENSION', 'DROP OWNED')
    EXECUTE FUNCTION xmlstore.guard_drop();
COMMENT ON EVENT TRIGGER xmlb_guard_drop IS 'refuses to drop xmlb without CASCADE while it has stored documents';
ALTER EVENT TRIGGER xmlb_guard_drop ENABLE ALWAYS;
