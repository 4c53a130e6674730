-- For native_real.sh: queries made from the names in the table "docs", and their answers by both routes.
SELECT setseed(0.5);
CREATE FUNCTION pick(VARIADIC choices text[]) RETURNS text
RETURN choices[1 + floor(random() * cardinality(choices))];

CREATE TABLE samples AS
SELECT id, format('//%s', CASE uri WHEN '' THEN name ELSE 'p:' || name END) AS path, coalesce(nullif(uri, ''), 'urn:none') AS uri,
    format(pick('*[1]', '*[last()]', '*[local-name() = "%s"][1]', '(.//text())[2]', '@*[1]', '.', '../@*[1]', '*'), child) AS inside
FROM docs, LATERAL (
    SELECT * FROM xmlb_table(doc, '//*', 'local-name()', 'namespace-uri()', 'local-name(*[last()])') AS (name text, uri text, child text)
    ORDER BY random() LIMIT 12) names;

CREATE TABLE answers AS
SELECT * FROM (
    SELECT format(template, path || format(pick('', '', '[1]', '[%s]', '[%s > 1]', '[contains(%s, "a")]', '/..', '//*', '/@*'), inside),
        uri, inside, format(pick('count(%s)', 'sum(%s)', 'normalize-space(%s)', 'name(%s)', '%s * 1.5', 'not(%s)'), inside), id) AS query
    FROM samples, (VALUES
        ('SELECT t.* FROM docs, XMLTABLE(XMLNAMESPACES(%2$L AS p), %1$L PASSING doc
            COLUMNS n FOR ORDINALITY, a text PATH %3$L, b text PATH %4$L) t WHERE id = %5$s'),
        ('SELECT t.* FROM docs, XMLTABLE(XMLNAMESPACES(%2$L AS p), %1$L PASSING doc COLUMNS x xml PATH %3$L) t WHERE id = %5$s'),
        ('SELECT xpath(%1$L::text, doc, ARRAY[[''p'', %2$L]]), xpath_exists(%1$L::text, doc, ARRAY[[''p'', %2$L]]) FROM docs WHERE id = %5$s')
    ) templates (template) OFFSET 0) queries, pg_temp.both_routes(query);
