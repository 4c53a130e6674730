-- Rows. Stable, because the input functions of the columns' types may depend on settings.

CREATE FUNCTION xmlb_table(doc xmlb, rows text, VARIADIC columns text[])
    RETURNS SETOF record AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 25 ROWS 10;
COMMENT ON FUNCTION xmlb_table(xmlb, text, text[]) IS 'one row per match, with a path for each column';
