-- results.sql says what the columns and the kinds mean.
\set results `cat results.json`
CREATE TEMP TABLE figures AS
SELECT * FROM ROWS FROM (json_to_recordset(:'results') AS (topic text, work text, peer text, ours numeric, theirs numeric,
    unit text, kind text, ratio numeric, goal numeric, verdict text)) WITH ORDINALITY;

CREATE FUNCTION pg_temp.shown(value numeric, unit text DEFAULT '') RETURNS text
RETURN CASE WHEN value >= 1000 THEN to_char(value, 'FM999,999,999') ELSE trim_scale(value)::text END
    || CASE WHEN unit IN ('', '%', '×') THEN unit ELSE ' ' || unit END;

CREATE FUNCTION pg_temp.target(f figures) RETURNS text
RETURN concat(CASE
    WHEN f.kind IN ('speed', 'rate') THEN 'at least ' || pg_temp.shown(f.goal, '×')
    WHEN f.kind = 'size' THEN 'at most ' || pg_temp.shown(100 * f.goal, '%')
    WHEN f.kind = 'single' THEN 'at most ' || pg_temp.shown(f.goal, f.unit)
    ELSE 'at most ' || pg_temp.shown(f.goal, '×')
END, CASE f.verdict WHEN 'MISSED' THEN ', **missed**' END);

-- Each row of each table. A topic has a table for its comparisons with peers, and one for each other kind.
CREATE TEMP VIEW lines (name, place, headings, cells) AS
WITH worded AS (
    SELECT *, pg_temp.shown(ours, unit) AS our_figure, pg_temp.shown(theirs, unit) AS their_figure,
        pg_temp.shown(ratio, '×') AS times, pg_temp.target(f) AS target
    FROM figures f
)
SELECT topic, ordinality, ARRAY['Work', 'xmlb', 'Compared with', 'Its figure', 'xmlb is', 'Target'],
    ARRAY[work, our_figure, peer, their_figure,
        CASE kind WHEN 'size' THEN pg_temp.shown(100 * ratio, '%') || ' of its size' ELSE times || ' as fast' END, target]
FROM worded WHERE kind IN ('speed', 'rate', 'size')
UNION ALL
SELECT topic || ', growth', ordinality, ARRAY['Work', 'Small', '10× as large', 'Growth', 'Target'],
    ARRAY[work, their_figure, our_figure, times, target]
FROM worded WHERE kind = 'growth'
UNION ALL
SELECT topic || ', before and after', ordinality, ARRAY['Work', 'Before', 'After', 'It takes', 'Target'],
    ARRAY[work, their_figure, our_figure, times || ' as long', target]
FROM worded WHERE kind = 'change'
UNION ALL
SELECT topic || ', single figures', ordinality, ARRAY['What', 'Measured', 'Target'], ARRAY[work, our_figure, target]
FROM worded WHERE kind = 'single'
UNION ALL
SELECT topic, min(ordinality), CASE topic WHEN 'XMark queries' THEN 'Query' ELSE 'Work' END || array_agg(peer ORDER BY ordinality),
    work || array_agg(pg_temp.shown(ours) ORDER BY ordinality)
FROM figures WHERE kind = 'grid' GROUP BY topic, work;

CREATE FUNCTION pg_temp.markdown_row(cells text[]) RETURNS text
RETURN '| ' || array_to_string(cells, ' | ', '') || E' |\n';

-- pgbench/publish finds each table by the comments around it.
SELECT format(E'### %s\n\n<!-- table: %1$s -->\n%s%s%s<!-- end of table -->\n', name, pg_temp.markdown_row(headings),
    pg_temp.markdown_row(array_fill('---'::text, ARRAY[cardinality(headings)])),
    string_agg(pg_temp.markdown_row(cells), '' ORDER BY place))
FROM lines GROUP BY name, headings ORDER BY min(place) \g results.md

-- Bars on a logarithmic scale, from the line where both are as fast.
CREATE FUNCTION pg_temp.chart(title text, chosen figures[]) RETURNS text LANGUAGE sql AS $$
    WITH bars AS (
        SELECT 30 + 22 * row_number() OVER () AS y, topic || ': ' || work AS label, ratio,
            round(log(ratio) * 300 / greatest(max(abs(log(ratio))) OVER (), 1)) AS length
        FROM unnest(chosen)
    ), placed AS (SELECT *, 440 - least(min(length) OVER (), 0) AS zero FROM bars)
    SELECT xmlelement(name svg,
        xmlattributes('http://www.w3.org/2000/svg' AS xmlns, max(zero) + 380 AS width, max(y) + 20 AS height,
            'sans-serif' AS "font-family", 13 AS "font-size"),
        xmlelement(name rect, xmlattributes('100%' AS width, '100%' AS height, 'white' AS fill)),
        xmlelement(name text, xmlattributes(10 AS x, 22 AS y, 'bold' AS "font-weight"), title),
        xmlagg(xmlconcat(
            xmlelement(name text, xmlattributes(430 AS x, y, 'end' AS "text-anchor"), label),
            xmlelement(name rect, xmlattributes(zero + least(length, 0) AS x, y - 12 AS y, greatest(abs(length), 1) AS width,
                16 AS height, CASE WHEN length < 0 THEN '#c0504d' ELSE '#336791' END AS fill)),
            xmlelement(name text, xmlattributes(zero + greatest(length, 0) + 6 AS x, y), pg_temp.shown(ratio) || '×')) ORDER BY y))::text
    FROM placed
$$;

SELECT pg_temp.chart('Speed against the built-in xml type (logarithmic scale)', array_agg(f ORDER BY ordinality))
FROM figures f
WHERE peer = 'xml' AND kind IN ('speed', 'rate') AND topic <> 'Orders'
    -- Look-ups that are thousands of times as fast would dwarf the rest.
    AND topic <> 'GIN index' AND work <> 'read the name of the first person' AND work NOT LIKE 'worst%' \g xml.svg
SELECT pg_temp.chart('Speed against jsonb (logarithmic scale)', array_agg(f ORDER BY ordinality))
FROM figures f WHERE peer = 'jsonb' AND kind IN ('speed', 'rate') \g jsonb.svg
