#!/usr/bin/env bash
# A session remembers where the documents that it wrote are, so only another one looks them up by name or ID.
# Those look-ups ignore search_path too.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

sql >/dev/null <<'SQL'
SELECT xmlstore.load('a', '<a><b>1</b></a>');
CREATE SCHEMA decoy;
SELECT format('CREATE FUNCTION decoy.never(%1$s, %1$s) RETURNS boolean RETURN false', type),
    format('CREATE OPERATOR decoy.= (LEFTARG = %1$s, RIGHTARG = %1$s, FUNCTION = decoy.never)', type)
FROM unnest('{text, bigint, bytea}'::text[]) type \gexec
SQL
node=$(sql "SELECT xpath_eval('/a/b', 'a')")

export PGOPTIONS='-c search_path=decoy,pg_catalog'
expect 'the decoys are found first' f "$(sql "SELECT 'a'::text = 'a'")"
expect 'a read by name' 1 "$(sql "SELECT public.xpath_value('/a/b', 'a')")"
expect 'a read by handle' 1 "$(sql "SELECT xmlstore.string_value('$node')")"
expect 'a change by name' 1 "$(sql "SELECT xmlstore.set('a', '/a/b', '2')")"
expect 'a change by handle' '<b>2<c/></b>' \
    "$(sql "SELECT FROM xmlstore.append_child('$node', '<c/>')" "SELECT xmlstore.to_string('$node')")"
