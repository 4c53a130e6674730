-- Prints the same lines for equal copies of data.sql, and fails if an index disagrees with a scan.

SELECT name, md5(doc::text), xmlb_hash(doc), doc = xmlb_parse(source), doc ->> 'count(//node() | //@*)',
    md5(xmlb_canonical(trained)), md5(trained ->> '(//*)[last()]'), md5(xmlstore.document(name)::text)
FROM real JOIN files USING (name) ORDER BY name;
SELECT name, md5(string_agg(concat_ws(' ', node, xmlstore.name(node), xmlstore.string_value(node)), '' ORDER BY node))
FROM real_handles GROUP BY name ORDER BY name;

SELECT 'items', count(*), md5(string_agg(items::text, '' ORDER BY id)) FROM items;
SELECT tableoid::regclass::text, count(*), md5(string_agg(doc::text, '' ORDER BY doc))
FROM hashed GROUP BY 1 ORDER BY 1;
SELECT 'tags', count(*), md5(string_agg(tags::text, '' ORDER BY id, tag)) FROM tags;
SELECT 'translated', count(*), md5(string_agg(node::text, '' ORDER BY node))
FROM (TABLE translated_1 UNION ALL TABLE translated_2) both_views;
SELECT 'converted', pg_typeof(doc), (SELECT max(doc) FROM unconverted_view) FROM unconverted;

DO $checks$
DECLARE
    index text;
    source text;
BEGIN
    FOR index, source IN VALUES
        ('items_gin', $$items WHERE doc @@ '/item[price > 80 and tag = "t1"]'$$),
        ('items_gin', $$items WHERE xmlb_match(doc, '//tag[. = $tag]', '{"tag": "t2"}')$$),
        ('items_gin', $$items WHERE xpath_exists('/item[@id = 7]', doc)$$),
        ('items_text', $$items WHERE xmlb_text(doc, '/item/tag') = 't4'$$),
        ('items_texts', $$items WHERE xmlb_texts(doc, '/item/*') @> '{t5}'$$),
        ('items_numeric', $$items WHERE xmlb_numeric(doc, '/item/price') < 3$$),
        ('items_float', $$items WHERE xmlb_float(doc, '/item/price'::varchar) = 7.25$$),
        ('items_bool', $$items WHERE xmlb_bool(doc, '/item/@new')$$),
        ('items_date', $$items WHERE xmlb_date(doc, '/item/day', silent => true) < '2024-02-01'$$),
        ('items_timestamptz', $$items WHERE xmlb_timestamptz(doc, '/item/at') > '2024-10-01'$$),
        ('items_node', $$items WHERE doc -> '/item/tag' = '<tag>t6</tag>'$$),
        ('items_xpath', $$items WHERE (xpath('/item/@id', doc))[1]::text = '12'$$),
        ('items_jsonb', $$items WHERE xmlb_to_jsonb(doc) @> '{"item": {"tag": "t0"}}'$$),
        ('items_partial', $$items WHERE doc @@ '/item[tag = "t3"]' AND price = 3.25$$),
        ('real_hash', $$real WHERE doc = ANY (ARRAY(SELECT doc FROM real))$$),
        ('real_handles_btree', $$real_handles WHERE node > (SELECT min(node::text)::xmlb_node FROM bookmarks)$$),
        ('bookmarks_pkey', $$bookmarks WHERE node = ANY (ARRAY(SELECT xpath_eval('//p:note', 'shop')))$$)
    UNION ALL
    SELECT 'real_handles_hash', format('real_handles WHERE node = %L', min(node::text)) FROM real_handles GROUP BY name
    UNION ALL
    -- Each file's first leaf with text, by its name and value.
    SELECT 'real_gin', format('real WHERE xmlb_match(trained, %L, %L)',
        format('//*:%s[. = $text]', leaf ->> 'local-name(*)'), jsonb_build_object('text', leaf ->> '.'))
    FROM real, xmlb_query(doc, '(//*[not(*)][normalize-space()])[1]') leaf
    LOOP
        CALL released.check_index(index, source);
    END LOOP;
END $checks$;
