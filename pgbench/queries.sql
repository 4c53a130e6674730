-- Measures xmlb_table, an xpath() query before and after a column changes type, and edits with many matches.

CREATE FUNCTION timed(measure text, variant text, query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz := clock_timestamp();
    result text;
BEGIN
    EXECUTE query INTO STRICT result;
    CALL record_time(measure, variant, started);
    RETURN result;
END
$$;

-- The types take turns, so that a slow spell of the machine does not fall on one of them.
CREATE PROCEDURE race(measure text, rounds integer, query text, xml_from text DEFAULT '', xmlb_from text DEFAULT '')
LANGUAGE plpgsql AS $$
BEGIN
    FOR round IN 1..3 * rounds LOOP
        CALL check_equal(measure, timed(measure, 'xmlb', format(query, 'converted') || xmlb_from),
            timed(measure, 'xml', format(query, 'orders') || xml_from));
    END LOOP;
END
$$;

-- Orders of ten lines, about 1.3 kB each.
CREATE TABLE orders AS
SELECT xmlelement(name order, xmlattributes(id), xmlforest('Customer ' || id % 100 AS customer), (
    SELECT xmlagg(xmlelement(name line, xmlattributes(n), xmlforest(
        'SKU-' || id * n % 9973 AS sku, 'Article ' || md5((id + n)::text) AS title, n AS quantity, id % 500 + 0.25 AS price)))
    FROM generate_series(1, 10) n)) AS doc
FROM generate_series(1, greatest(:accounts / 100, 1)) id;
CREATE TABLE converted AS TABLE orders;
ALTER TABLE converted ALTER doc TYPE xmlb;
VACUUM ANALYZE orders, converted;

CALL race('table', :rounds, 'SELECT (sum(n), max(sku), max(title), sum(quantity), max(price))::text FROM %I, ',
    $$XMLTABLE('/order/line' PASSING doc COLUMNS n integer PATH '@n', sku text, title text, quantity integer, price numeric)$$,
    $$xmlb_table(doc, '/order/line', '@n', 'sku', 'title', 'quantity', 'price')
        AS (n integer, sku text, title text, quantity integer, price numeric)$$);
CALL race('table head', :rounds, 'SELECT (sum(id), max(customer), max(sku), sum(quantity), max(price))::text FROM %I, ',
    $$XMLTABLE('/order' PASSING doc COLUMNS id integer PATH '@id', customer text, sku text PATH 'line[1]/sku',
        quantity integer PATH 'line[1]/quantity', price numeric PATH 'line[1]/price')$$,
    $$xmlb_table(doc, '/order', '@id', 'customer', 'line[1]/sku', 'line[1]/quantity', 'line[1]/price')
        AS (id integer, customer text, sku text, quantity integer, price numeric)$$);
CALL race('xpath', :rounds, $$SELECT count(*) FROM %I WHERE (xpath('/order/customer/text()', doc))[1]::text = 'Customer 1'$$);
CALL race('xpath element', :rounds, $$SELECT max((xpath('/order/line[1]', doc))[1]::text) FROM %I$$);

CREATE TABLE lists AS
SELECT size, ('<list>' || string_agg(format('<item id="%s"><v>%s</v></item>', n, n * 7), '') || '</list>')::xmlb AS doc
FROM unnest('{10000,100000}'::integer[]) size, generate_series(1, size) n
GROUP BY size;

SELECT count(timed('edit ' || size, edit, format('SELECT pg_column_size(xmlb_%s(doc, ''//v''%s)) FROM lists WHERE size = %s',
    edit, argument, size))) AS edits
FROM generate_series(1, 5 * :rounds), lists, (VALUES ('set', ', ''x'''), ('insert', ', ''<n/>'''), ('delete', ''), ('replace', ', ''<n/>'''), ('rename', ', ''n'''))
    edits (edit, argument) \gset
DROP TABLE orders, converted, lists;

INSERT INTO results
SELECT 'Edits', format('`xmlb_%s` of 100,000 matches', large.variant), NULL,
    1000 * min(large.value), 1000 * min(small.value), 'ms', 'growth'
FROM measurements small JOIN measurements large USING (variant)
WHERE small.measure = 'edit 10000' AND large.measure = 'edit 100000'
GROUP BY large.variant
ORDER BY large.variant;
