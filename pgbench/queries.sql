-- Measures xmlb_table, an xpath() query before and after a column changes type, and edits with many matches.

CREATE FUNCTION timed(measure text, variant text, query text, rounds integer) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz;
    result text;
BEGIN
    FOR round IN 1..rounds LOOP
        started := clock_timestamp();
        EXECUTE query INTO STRICT result;
        CALL record_time(measure, variant, started);
    END LOOP;
    RETURN result;
END
$$;

-- Orders of ten lines, about 1.3 kB each.
CREATE TABLE orders AS
SELECT xmlelement(name order, xmlattributes(id), xmlforest('Customer ' || id % 100 AS customer), (
    SELECT xmlagg(xmlelement(name line, xmlattributes(n), xmlforest(
        'SKU-' || id * n % 9973 AS sku, 'Article ' || md5((id + n)::text) AS title, n AS quantity, id % 500 + 0.25 AS price)))
    FROM generate_series(1, 10) n)) AS doc
FROM generate_series(1, greatest(:accounts / 100, 1)) id;
VACUUM ANALYZE orders;

\set totals 'SELECT (sum(n), max(sku), max(title), sum(quantity), max(price))::text FROM orders, '
\set heads 'SELECT (sum(id), max(customer), max(sku), sum(quantity), max(price))::text FROM orders, '
\set lookup 'SELECT count(*) FROM orders WHERE (xpath(''/order/customer/text()'', doc))[1]::text = ''Customer 1'''
\set elements 'SELECT max((xpath(''/order/line[1]'', doc))[1]::text) FROM orders'

SELECT timed('table', 'xml', :'totals' || $$XMLTABLE('/order/line' PASSING doc COLUMNS
        n integer PATH '@n', sku text, title text, quantity integer, price numeric)$$, :rounds) AS built_in_totals,
    timed('table head', 'xml', :'heads' || $$XMLTABLE('/order' PASSING doc COLUMNS id integer PATH '@id', customer text,
        sku text PATH 'line[1]/sku', quantity integer PATH 'line[1]/quantity', price numeric PATH 'line[1]/price')$$,
        :rounds) AS built_in_heads,
    timed('xpath', 'xml', :'lookup', :rounds) AS built_in_count,
    timed('xpath element', 'xml', :'elements', :rounds) AS built_in_element \gset

ALTER TABLE orders ALTER doc TYPE xmlb;
VACUUM ANALYZE orders;

SELECT timed('table', 'xmlb', :'totals' || $$xmlb_table(doc, '/order/line', '@n', 'sku', 'title', 'quantity', 'price')
        AS (n integer, sku text, title text, quantity integer, price numeric)$$, :rounds) AS native_totals,
    timed('table head', 'xmlb', :'heads' || $$xmlb_table(doc, '/order', '@id', 'customer', 'line[1]/sku', 'line[1]/quantity',
        'line[1]/price') AS (id integer, customer text, sku text, quantity integer, price numeric)$$, :rounds) AS native_heads,
    timed('xpath', 'xmlb', :'lookup', :rounds) AS native_count,
    timed('xpath element', 'xmlb', :'elements', :rounds) AS native_element \gset
CALL check_equal('the totals of xmlb_table', :'native_totals', :'built_in_totals');
CALL check_equal('the heads from xmlb_table', :'native_heads', :'built_in_heads');
CALL check_equal('the count by xpath()', :'native_count', :'built_in_count');
CALL check_equal('the element from xpath()', :'native_element', :'built_in_element');

CREATE TABLE lists AS
SELECT size, ('<list>' || string_agg(format('<item id="%s"><v>%s</v></item>', n, n * 7), '') || '</list>')::xmlb AS doc
FROM unnest('{10000,100000}'::integer[]) size, generate_series(1, size) n
GROUP BY size;

SELECT count(timed('edit ' || size, edit, format('SELECT pg_column_size(xmlb_%s(doc, ''//v''%s)) FROM lists WHERE size = %s',
    edit, argument, size), 3 * :rounds)) AS edits
FROM lists, (VALUES ('set', ', ''x'''), ('insert', ', ''<n/>'''), ('delete', ''), ('replace', ', ''<n/>'''), ('rename', ', ''n'''))
    edits (edit, argument) \gset
DROP TABLE orders, lists;
