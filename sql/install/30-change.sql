-- Changing. Not strict: a NULL argument must fail rather than wipe the document.

CREATE FUNCTION xmlb_set(doc xmlb, path text, value text)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_set(xmlb, text, text) IS 'copy with every match set to a text value';

CREATE FUNCTION xmlb_set(doc xmlb, path text, value text, vars jsonb)
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_set(xmlb, text, text, jsonb) IS 'copy with every match set to a text value';

CREATE FUNCTION xmlb_update(doc xmlb, path text, value text, vars jsonb DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_update(xmlb, text, text, jsonb) IS 'as xmlb_set, but fails if nothing matches';

CREATE FUNCTION xmlb_insert(doc xmlb, path text, fragment xmlb, place text DEFAULT 'last', vars jsonb DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_insert(xmlb, text, xmlb, text, jsonb) IS 'copy with a fragment inserted at every match';

CREATE FUNCTION xmlb_delete(doc xmlb, path text, vars jsonb DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_delete(xmlb, text, jsonb) IS 'copy without the matches';

CREATE FUNCTION xmlb_replace(doc xmlb, path text, fragment xmlb, vars jsonb DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_replace(xmlb, text, xmlb, jsonb) IS 'copy with a fragment in place of every match';

CREATE FUNCTION xmlb_rename(doc xmlb, path text, name text, vars jsonb DEFAULT '{}')
    RETURNS xmlb AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE CALLED ON NULL INPUT PARALLEL SAFE COST 25;
COMMENT ON FUNCTION xmlb_rename(xmlb, text, text, jsonb) IS 'copy with every match renamed';
