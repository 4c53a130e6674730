-- Keeps commands that drop the extension from taking stored documents with it

CREATE FUNCTION xmlstore.guard_drop()
    RETURNS event_trigger AS 'MODULE_PATHNAME', 'xmlstore_guard_drop' LANGUAGE c;

CREATE EVENT TRIGGER xmlb_guard_drop ON ddl_command_start WHEN TAG IN ('DROP EXTENSION', 'DROP OWNED')
    EXECUTE FUNCTION xmlstore.guard_drop();
ALTER EVENT TRIGGER xmlb_guard_drop ENABLE ALWAYS;
