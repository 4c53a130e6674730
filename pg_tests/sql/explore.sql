\i pg_tests/prelude.sql
CREATE SCHEMA exploring;
SET search_path = exploring, public;
CREATE TABLE orders (shop text, id integer, doc xmlb, PRIMARY KEY (id, shop));
INSERT INTO orders VALUES
    ('a', 1, '<Order xmlns="urn:o" xmlns:c="urn:c" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" ID="7">
        <c:Sent>2024-02-29T13:45:00</c:Sent><c:Due>2024-03-01</c:Due><Paid>True</Paid><Total currencyID="EUR">12.50</Total>
        <Buyer><Address><City>Ulm</City><Zip>89073</Zip></Address></Buyer><Seller><Address><City>Jena</City></Address></Seller>
        <c:Line n="1"><Qty>2</Qty><Day>Thu, 29 Feb 24</Day></c:Line><c:Line n="2"><Qty xsi:nil="true"/></c:Line>
      </Order>'),
    ('a', 2, '<o:Refund xmlns:o="urn:o" xmlns:k="urn:c" ID="8">
        <k:Sent/><k:Due> </k:Due><o:Total>3</o:Total><o:Buyer><o:Address><o:Zip>01067</o:Zip></o:Address></o:Buyer>
        <k:Line n="1"><o:Qty>x</o:Qty></k:Line>
      </o:Refund>'),
    ('b', 1, NULL);

-- Describing
SELECT * FROM xmlb_describe('SELECT doc FROM orders ORDER BY id');
SELECT * FROM xmlb_describe($$VALUES ('<p:a xmlns:p="u">1</p:a>'::xmlb), ('<q:a xmlns:q="u">1.5</q:a>'), (NULL), ('t')$$);
SELECT query, pg_temp.try('SELECT count(*) FROM xmlb_describe(%L)', query) FROM unnest(ARRAY[
    'SELECT doc FROM orders WHERE false', NULL, 'SELECT doc::text FROM orders', 'SELECT doc, doc FROM orders', 'SELEC', '',
    'DELETE FROM orders RETURNING doc', 'SELECT doc FROM orders; SELECT doc FROM orders']) query;

-- Two root names give one set of columns. The session's settings change no value.
SELECT xmlb_view_sql('orders', 'doc') AS statement \gset
\echo :statement
:statement
SET timezone = 'Asia/Tokyo';
SET datestyle = iso, ymd;
SELECT * FROM orders_view ORDER BY id;

-- The path of the rows keeps its meaning, so this c:Line is still only one that is written so.
SELECT xmlb_view_sql('orders', 'doc', '/*/c:Line') AS statement \gset
\echo :statement
:statement
SELECT * FROM orders_line;
SET timezone = 'UTC';

CREATE FUNCTION pg_temp.view_rows(source regclass, doc name, rows text) RETURNS SETOF json LANGUAGE plpgsql AS $$
DECLARE
    statement text := xmlb_view_sql(source, doc, rows);
    view text := substring(statement FROM '^CREATE VIEW (.*?) WITH \(security_invoker');
BEGIN
    EXECUTE statement;
    RETURN QUERY EXECUTE format('SELECT to_json(v.*) FROM %s v', view);
END $$;
SELECT pg_temp.view_rows('orders', 'doc', rows) FROM unnest(ARRAY[
    '//*:Line', 'declare default element namespace "urn:c"; //Line[@n = 2]', 'xquery version "3.1"; (//*:Zip)[1]']) rows;
SELECT viewname FROM pg_views WHERE schemaname = 'exploring' ORDER BY 1;

-- Names and URIs stay data
CREATE TABLE "it's ""odd""; --" (name text, "the ""doc""" xmlb);
INSERT INTO "it's ""odd""; --" VALUES ('n', '<r xmlns:a="it''s\" xmlns:b="&quot;''}" xmlns:c="&quot;" xml:lang="en">
    <a:select>1</a:select><b:select>2</b:select><c:order a:by="3"/><div>4</div><text>5</text><declare>6</declare><_>7</_>
    <name>8</name><xmin>9</xmin><x xmlns="##any">10</x><Größe>11</Größe><HTTPStatusURIs>12</HTTPStatusURIs><p>a <b>b</b></p></r>');
SET standard_conforming_strings = off;
SELECT pg_temp.view_rows('"it''s ""odd""; --"', 'the "doc"', '/*');
RESET standard_conforming_strings;

-- Long names are cut, and stay apart
CREATE TABLE long_names AS
SELECT format('<r><%1$sA>1</%1$sA><%1$sB>2</%1$sB><%2$s>3</%2$s></r>', repeat('Wordy', 20), repeat('語', 30))::xmlb AS doc;
SELECT pg_temp.view_rows('long_names', 'doc', '/*');

-- The commonest values get the columns
CREATE TABLE wide AS
SELECT last::text AS name, ('<r>' || string_agg(format('<v%1$s>%1$s</v%1$s>', n), '') || '</r>')::xmlb AS doc
FROM (VALUES (1, 1700), (1700, 1700)) v (first, last), generate_series(first, last) n GROUP BY first, last ORDER BY first;
SELECT xmlb_view_sql('wide', 'doc') AS statement \gset
:statement
SELECT count(*) AS columns FROM pg_attribute WHERE attrelid = 'wide_view'::regclass;
SELECT v1, v1598, v1700, length(wide_view::text) > 0 AS is_read FROM wide_view;

-- Refusals
CREATE TABLE empty (doc xmlb);
CREATE TABLE lists AS SELECT '<r><i>1</i><i>2</i></r>'::xmlb AS doc;
SELECT arguments, pg_temp.try('xmlb_view_sql(%s)', arguments) FROM unnest(ARRAY[
    $$'empty', 'doc'$$, $$'lists', 'doc'$$, $$'orders', 'absent'$$, $$'orders', 'shop'$$, $$0, 'doc'$$, $$'orders', NULL$$,
    $$'orders', 'doc', '/Order'$$, $$'orders', 'doc', '//@n'$$, $$'orders', 'doc', '1'$$, $$'orders', 'doc', '/*['$$]) arguments;

-- Both read with the caller's rights, and the view with its reader's
CREATE ROLE regress_explorer;
GRANT USAGE ON SCHEMA exploring TO regress_explorer;
GRANT SELECT ON orders, orders_view TO regress_explorer;
ALTER TABLE orders ENABLE ROW LEVEL SECURITY;
CREATE POLICY refunds ON orders USING (id = 2);
SET ROLE regress_explorer;
SELECT id FROM orders_view;
SELECT path FROM xmlb_describe('SELECT doc FROM orders') LIMIT 1;
SELECT xmlb_view_sql('orders', 'doc') ~ 'Paid' AS shows_hidden_names;
SELECT pg_temp.try($$xmlb_view_sql('lists', 'doc')$$), pg_temp.try($$xmlb_describe('TABLE lists')$$);
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA exploring CASCADE;
DROP ROLE regress_explorer;
