CREATE TEMP TABLE figures AS
SELECT * FROM ROWS FROM (json_to_recordset(:'results') AS (topic text, work text, peer text, ours numeric, theirs numeric,
    unit text, kind text, ratio numeric, target text, verdict text)) WITH ORDINALITY;

CREATE FUNCTION pg_temp.shown(value numeric) RETURNS text
RETURN CASE WHEN value >= 1000 THEN to_char(value, 'FM999,999,999') ELSE value::text END;

SELECT format(E'### %s\n\n| Work | Peer | xmlb | The peer | Ratio | Target |\n| --- | --- | --- | --- | --- | --- |\n%s\n', topic,
    string_agg(format('| %s | %s | %s %s | %s %4$s | %6$s× %s | %s |', work, peer, pg_temp.shown(ours), unit, pg_temp.shown(theirs),
        pg_temp.shown(ratio), CASE kind WHEN 'cost' THEN 'as much' ELSE 'as fast' END,
        target || CASE verdict WHEN 'MISSED' THEN ', **missed**' ELSE '' END), E'\n' ORDER BY ordinality))
FROM figures GROUP BY topic ORDER BY min(ordinality) \g results.md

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
FROM figures f WHERE peer = 'xml' AND kind <> 'cost' AND topic <> 'GIN index' AND work NOT LIKE '/%' AND work NOT LIKE 'worst%' \g xml.svg
SELECT pg_temp.chart('Speed against jsonb (logarithmic scale)', array_agg(f ORDER BY ordinality))
FROM figures f WHERE peer = 'jsonb' AND kind <> 'cost' \g jsonb.svg
