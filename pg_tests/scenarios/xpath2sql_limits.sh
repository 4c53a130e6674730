#!/usr/bin/env bash
# With little memory: xpath2sql refuses enormous SQL, the server survives large SQL, and the functions behind the
# store's views take any arguments.
# shellcheck source=pg_tests/lib/capped.sh
source "$(dirname "$0")/../lib/capped.sh"
start_capped 600
patience=60s

on capped sql >/dev/null <<'SQL'
SELECT xmlstore.load('d', '<r k="1"><a>1</a><a>2</a><!--c--></r>');
CREATE FUNCTION hits(path text, OUT hits bigint) LANGUAGE plpgsql
AS $$ BEGIN EXECUTE format('SELECT count(*) FROM (%s) q', xpath2sql(path)) INTO hits; END $$;
CREATE FUNCTION refusal(path text, OUT cause text) LANGUAGE plpgsql AS $$
BEGIN
    PERFORM xpath2sql(path);
EXCEPTION WHEN program_limit_exceeded THEN
    GET STACKED DIAGNOSTICS cause = PG_EXCEPTION_DETAIL;
END $$;
CREATE FUNCTION ending(statement text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE statement;
    RETURN 'answer';
EXCEPTION WHEN OTHERS THEN
    RETURN SQLSTATE;
END $$;
SQL

gives 'too many steps' 'The SQL would have more than 10000 steps.' "SELECT refusal(repeat('/a', 10001))"
gives 'a literal that is copied for each part of a union' 'The SQL would be longer than 32 MB.' \
    "SELECT refusal(format('a[(.%s) = \"%s\"]', repeat('|.', 10000), repeat('x', 1000000)))"

gives 'a long path' 1 "SELECT hits('/r' || repeat('/a/..', 100))"
gives 'a wide predicate' 1 "SELECT hits('/r[a = 2' || numbered(' or b = %s', 100) || ']')"
gives 'a deep predicate' 1 "SELECT hits('/r[' || nest('not(', 'a', ')', 480) || ']')"
gives 'a sum too deep for the parser' 42601 "SELECT hits('/r[a = 1' || repeat(' + 1', 20000) || ']')"
gives 'a concatenation too deep for the stack' 54001 "SELECT hits('/r[concat(1' || repeat(', 1', 50000) || ')]')"

gives 'any document and path' $'42704\nanswer' "SELECT DISTINCT ending(format(call, document, path, labels))
    FROM unnest('{-1,0,1,2}'::int8[]) document, generate_series(-2, 12) path,
        (SELECT labels FROM xmlstore.stored_pages) pages,
        unnest(ARRAY['SELECT xmlstore.unpack_paths(%s), xmlstore.path_text(%1\$s, %2\$s)',
            'SELECT xmlstore.string_value(node) FROM xmlstore.unpack_nodes(%s, %s, %L)']) call ORDER BY 1"
# Damage to the first byte reads as another format version.
gives 'damaged pages' $'0A000\nXX001\nanswer' "SELECT DISTINCT ending(format(call, damaged))
    FROM xmlstore.stored_pages, generate_series(0, length(labels) - 1) at, unnest('{0,1,3,127,128,255}'::int[]) byte,
        unnest(ARRAY[set_byte(labels, at, byte), substr(labels, 1, at)]) damaged,
        unnest(ARRAY['SELECT xmlstore.unpack_nodes(1, 0, %L)', 'SELECT xmlstore.page_first(1, %L)',
            'SELECT xmlstore.page_last(1, %L)']) call ORDER BY 1"
# One entry, with an empty label and a position of 44 times 2 MB.
page="'\\x01018580802c00018080802c'::bytea || repeat('x', 44 << 21)::bytea"
# Where memory ends depends on the allocator, so an answer is as good as the error.
expect 'a huge position' survives "$(outcome "$patience" "SELECT count(*) FROM xmlstore.unpack_nodes(1, 0, $page)" |
    sed -E 's/^(1|53200)$/survives/')"
