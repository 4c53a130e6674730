\i pg_tests/prelude.sql
BEGIN;
SELECT xmlb_train(91, $$SELECT '<order id="7"/>'::xmlb$$);

-- A role with no grants can list a dictionary's names, and read its row as pg_dump does.
CREATE ROLE regress_xmlb_anyone;
SET LOCAL ROLE regress_xmlb_anyone;
SELECT names FROM xmlb_dictionaries WHERE id = 91;
SELECT length(entries) > 0 AS readable FROM _xmlb_dictionaries WHERE id = 91;
ROLLBACK;
