\i pg_tests/prelude.sql
-- Columns start at the row, and reach its ancestors. No match is NULL; so is empty text, except in a string.
SELECT * FROM xmlb_table('<o id="7"><i n=" 1 " p="1.005"> R&amp;D </i><i n="" p="2"/><i/></o>',
    '/o/i', '../@id', '@n', '@p', '.', 'count(preceding-sibling::i) + 1', '@n = 1', '@n')
    AS t(id bigint, n int, p numeric(5, 2), name text, place smallint, first bool, raw varchar(3));
SELECT * FROM xmlb_table('<a d="2024-02-29Z" t="2024-02-29T13:45:00+01:00" f="-INF" b="0" i="P1DT2H"/>',
    '/a', '@d', '@t', '@f', '@b', '@i') AS t(d date, t timestamptz, f float8, b bool, i interval);

-- position() and last() count the rows. A boolean is 1 or 0 in a numeric column, but the text "true" is not.
SELECT * FROM xmlb_table('<o><i>1.5E7</i><x/><i>2</i><i/></o>', '/o/i', 'position()', 'last()', 'position() = last()',
    '. > 100', '. > 100', 'not(text())', 'count(../i[position() < 3])')
    AS t(n int, total int, is_last bool, big int, said text, empty numeric, own_positions int);
SELECT pg_temp.try($$SELECT v FROM xmlb_table('<a>true</a>', '/a', 'string()') AS t(v int)$$);

-- XML columns get the node, with its namespaces.
SELECT * FROM xmlb_table('<a xmlns:p="u"><p:b k="&lt;">1</p:b></a>', '/a', '*', '*', '*/@k', '1 + 1', 'none')
    AS t(stored xmlb, built_in xml, attribute xml, scalar xmlb, missing xmlb);

-- Declarations are shared, and a column can add its own.
SELECT * FROM xmlb_table('<a xmlns="u;1" xmlns:q="v"><b k=";"><c>1</c><q:c>2</q:c></b></a>',
    'declare default element namespace "u;1"; declare namespace p = ''v''; /Q{u;1}a/b[@k = ";"]',
    'c', 'p:c', 'declare namespace p = "u;1"; p:c') AS t(c int, p int, own int);
SELECT * FROM xmlb_table('<a xmlns="u"/>', '/a', '.') AS t(a text);

-- The document and the paths may change from call to call.
SELECT t.* FROM (VALUES ('<a x="1" y="2"><b x="3"/></a>'::xmlb, '/a', '@x'), ('<a y="4"/>', '/a', '@y'),
    ('<a><b y="5"/></a>', '//b', '@y'), (NULL, '/a', '.'), ('<a/>', NULL, '.')) AS v(doc, rows, path),
    xmlb_table(doc, rows, path) AS t(v int);
SELECT * FROM ROWS FROM (xmlb_table('<a>x</a><a>y</a>', '/a', '.') AS (a text)) WITH ORDINALITY;

-- A value large enough to be read in slices gives every row.
CREATE TEMP TABLE big AS SELECT ('<r>' || string_agg(format('<i n="%s"><m>%s</m></i>', n, md5(n::text)), '') || '</r>')::xmlb AS doc
    FROM generate_series(1, 20000) n;
SELECT count(*) FROM (SELECT t.* FROM big, xmlb_table(doc, '/r/i', '@n', 'm') AS t(n int, m text)
    INTERSECT SELECT n, md5(n::text) FROM generate_series(1, 20000) n) AS both_ways;

-- The short cuts for numbers and dates agree with the input functions.
SELECT n, n::text = v::numeric::text AS same FROM unnest('{0, 0.00, 007, 5., .5, 12.50, 0.0001, 100.00000, -1.5, 1e3,
    999999999999999, 9999999999999.9, 0.0000000000001}'::text[]) AS v, xmlb_table(v::xmlb, '/', '.') AS t(n numeric);
SELECT d FROM unnest('{0001-01-01, 1999-12-31, 9999-12-31, 2024/02/29}'::text[]) AS v, xmlb_table(v::xmlb, '/', '.') AS t(d date);

-- Errors
CREATE DOMAIN pg_temp.positive AS int NOT NULL CHECK (VALUE > 0);
SELECT pg_temp.try('SELECT v FROM xmlb_table(%L, %L, %L) AS t(v %s)', doc, rows, path, type) FROM (VALUES
    ('<a>12x</a>', '/a', '.', 'int'), ('<a>3000000000</a>', '/a', '.', 'int'), ('<a>123</a>', '/a', '.', 'numeric(2)'),
    ('<a>long</a>', '/a', '.', 'varchar(3)'), ('<a>2023-02-29</a>', '/a', '.', 'date'),
    ('<a>1</a>', '/a', '.', 'pg_temp.positive'), ('<a>0</a>', '/a', '.', 'pg_temp.positive'),
    ('<a/>', '/a', 'b', 'pg_temp.positive'), ('<a/>', '/a', '.', 'int, w int'), ('<a/>', '/a', NULL, 'int'),
    ('<a/>', 'count(/a)', '.', 'int'), ('<a/>', 'declare namespace p = "u"; /a', 'b[', 'int'), ('<a/>', '/a', '$v', 'int')
) AS v(doc, rows, path, type);
SELECT xmlb_table('<a/>', '/a', '.');
