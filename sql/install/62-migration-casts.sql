-- xmlb_migration: stored expressions, changed so that they give the same results on xmlb

-- The type of a piece of a definition, whose columns come from the FROM list "scope". The parser is asked for a call
-- of a function that does not exist, and its error names the argument's type, so nothing is planned or run.
CREATE FUNCTION xmlb_migration_type(head text, piece text, tail text, scope text)
    RETURNS text LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    probe text := format('pg_catalog.xmlb_type_of(%s)', piece);
    whole text := regexp_replace(head, $re$^\s*(BEGIN ATOMIC|RETURN)$re$, '') || probe || tail;
    expression text;
    type text;
BEGIN
    -- A query or expression is parsed whole, for its own aliases. Of any other command the piece alone is.
    FOREACH expression IN ARRAY ARRAY[whole, probe] LOOP
        BEGIN
            EXECUTE format('SELECT (%s) FROM %s', expression, scope);
        EXCEPTION
            WHEN syntax_error THEN
                CONTINUE;
            WHEN syntax_error_or_access_rule_violation OR feature_not_supported THEN
                type := substring(SQLERRM FROM $re$xmlb_type_of\((.*)\)$re$);
                EXIT;
        END;
    END LOOP;
    IF type IS NULL THEN
        RAISE indeterminate_datatype USING MESSAGE = format('cannot tell the type of %s', piece);
    END IF;
    RETURN type;
END
$$;
COMMENT ON FUNCTION xmlb_migration_type(text, text, text, text)
    IS 'internal: the type of an expression, for xmlb_migration';

-- The pieces of a definition where xmlb would not act as xml does:
--   * Arguments of XMLELEMENT, XMLFOREST and XMLATTRIBUTES, which escape all other types.
--   * Arguments of a user's function that has overloads, or that takes any type and builds elements.
--   * Operands of a user's operators and casts, if there are any for xml.
--   * The first select list of a recursive query, which fixes the types of its columns.
-- The definition is as the server prints it, with key words in capitals and operators in parentheses.
CREATE FUNCTION xmlb_migration_pieces(definition text)
    RETURNS TABLE (start integer, piece text) LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    callees text[] := '{XMLELEMENT, XMLFOREST, XMLATTRIBUTES}'::text[] || ARRAY(
        SELECT format('%s.%I', pronamespace::regnamespace, proname) FROM pg_proc p
        WHERE pronamespace <> 'pg_catalog'::regnamespace AND CASE
            WHEN proargtypes::regtype[] && '{xml, xml[]}' THEN EXISTS (
                SELECT FROM pg_proc WHERE (proname, pronamespace) = (p.proname, p.pronamespace) AND oid <> p.oid)
            WHEN oidvectortypes(proargtypes) ~ $re$\many$re$ THEN prosrc ~* 'xml(element|forest)'
        END);
    has_operators boolean := EXISTS (SELECT FROM pg_operator WHERE 'xml'::regtype IN (oprleft, oprright));
    casts text[] := ARRAY(
        SELECT '::' || casttarget::regtype FROM pg_cast WHERE castsource = 'xml'::regtype AND castmethod <> 'b');
    recursive boolean := definition ~ 'WITH RECURSIVE ';
    token text;
    previous text := '';
    here integer;
    after integer := 1;
    -- For each open bracket: what it holds, and where its current piece began. It holds a 'list' of pieces, a 'query'
    -- whose select list is still to come, an 'aside' that comes before a piece, or nothing of interest.
    holds text[] := '{""}';
    starts integer[] := '{NULL}';
    top integer := 1;
BEGIN
    FOR token IN
        SELECT (regexp_matches(definition, $re$(?:'[^']*')+|(?:"[^"]*"|[\w.$])+|=>|\s+|.$re$, 'g'))[1]
    LOOP
        here := after;
        after := here + length(token);
        CONTINUE WHEN ltrim(token, E' \n') = '';

        -- Only what follows a first operand shows that it is one.
        IF holds[top] = '' AND (
            token = 'OPERATOR' AND has_operators AND previous NOT IN ('USING', 'WITH')
            OR token = ')' AND EXISTS (SELECT FROM unnest(casts) AS c WHERE substr(definition, after, length(c)) = c)
        ) THEN
            holds[top] := 'list';
        END IF;

        IF token IN ('(', '[') THEN
            holds[top + 1] := CASE
                WHEN previous = ANY (callees) OR previous = 'VALUES' AND holds[top] = 'query' THEN 'list'
                WHEN previous IN ('AS', 'MATERIALIZED') AND recursive THEN 'query'
                WHEN previous = '(' AND holds[top] = 'query' THEN 'query'
                WHEN previous IN ('ON', 'OPERATOR') AND holds[top] = 'list' THEN 'aside'
                ELSE ''
            END;
            top := top + 1;
            starts[top] := after;
        ELSIF token = 'SELECT' AND holds[top] = 'query'
            OR token IN ('DISTINCT', 'VARIADIC', '=>') AND holds[top] = 'list' THEN
            holds[top] := 'list';
            starts[top] := after;
        ELSIF holds[top] = 'list' AND previous <> 'WITHIN' AND token IN (
            ',', ')', 'AS', 'OPERATOR', 'FROM', 'WHERE', 'GROUP', 'HAVING', 'WINDOW', 'ORDER', 'OFFSET', 'LIMIT',
            'FETCH', 'FOR', 'UNION', 'INTERSECT', 'EXCEPT'
        ) THEN
            piece := ltrim(substr(definition, starts[top], here - starts[top]), E' \n');
            start := here - length(piece);
            piece := rtrim(piece, E' \n');
            -- These are no expressions, or cannot change their type.
            IF piece !~ $re$^($|\*|(NAME|ANY|ALL) |NULL::|['\d]|\$\d+$|XML[A-Z]+\(|xmlagg\()$re$ THEN
                RETURN NEXT;
            END IF;
            starts[top] := CASE token WHEN ',' THEN after END;
            holds[top] := CASE WHEN token IN (',', 'AS', 'OPERATOR') THEN 'list' ELSE '' END;
        END IF;

        IF token IN (')', ']') THEN
            top := top - 1;
            IF holds[top + 1] = 'aside' THEN
                starts[top] := after;
            END IF;
        END IF;
        previous := token;
    END LOOP;
END
$$;
COMMENT ON FUNCTION xmlb_migration_pieces(text)
    IS 'internal: the parts of a definition that may need a cast, for xmlb_migration';

-- A definition as the script writes it. The parser drops a cast from xml to xml, so one too many does no harm.
CREATE FUNCTION xmlb_migration_casts(definition text, scope text)
    RETURNS text LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    insertion record;
    result text := definition;
BEGIN
    FOR insertion IN
        SELECT place, words
        FROM @extschema@.xmlb_migration_pieces(definition),
            @extschema@.xmlb_migration_type(
                left(definition, start - 1), piece, substr(definition, start + length(piece)), scope) AS type,
            LATERAL (VALUES (start, '('), (start + length(piece), ')::' || type)) AS insertions (place, words)
        WHERE type IN ('xml', 'xml[]')
        ORDER BY place DESC
    LOOP
        result := overlay(result PLACING insertion.words FROM insertion.place FOR 0);
    END LOOP;

    -- A path that is cast to text would pick the built-in function again. xpath and xpath_exists stay unqualified, to
    -- resolve as they do in the user's queries. The pattern's first branch steps over other strings and quoted names.
    RETURN regexp_replace(result,
        $re$('(?:[^']|'')*'|"[^"]*")|(?<![[:alnum:]_.$])(xpath(?:_exists)?\('(?:[^']|'')*')::text(?=,)$re$,
        E'\\1\\2', 'g');
END
$$;
COMMENT ON FUNCTION xmlb_migration_casts(text, text)
    IS 'internal: a definition with casts to xml added, for xmlb_migration';
