-- Prints the same lines for equal copies of sample_data.sql, whatever the database's encoding, and fails if a copy
-- disagrees with itself. It only reads, so it runs on a standby.

-- The binary form is in the client's encoding.
SET client_encoding = 'UTF8';

SELECT 'plain', count(*), md5(string_agg(id::text::bytea || xmlb_send(doc), '' ORDER BY id)), sum(xmlb_hash(doc)) FROM plain;
SELECT 'shared', count(*), md5(string_agg(id::text::bytea || xmlb_send(doc), '' ORDER BY id)), sum(xmlb_hash(doc)) FROM shared;
SELECT 'by ID', doc ->> 'id("x")' FROM plain WHERE id = -5;
SELECT 'dictionary', id, names, xmlb_dictionary('<order/>'::xmlb(1)) FROM xmlb_dictionaries ORDER BY id;
SELECT 'document', d.*, md5(xmlb_send(xmlstore.document(name))) FROM xmlstore.documents d ORDER BY id;
SELECT 'labels', count(*), md5(string_agg(node::text, ' ' ORDER BY document_id, position)) FROM xmlstore.nodes;
SELECT 'bookmarks', count(*), md5(string_agg(xmlstore.position(node) || xmlb_send(xmlstore.to_xmlb(node)), '' ORDER BY node))
FROM bookmarks WHERE alive;

DO $$
DECLARE
    index text;
    query text;
    plan json;
    indexed text[];
    scanned text[];
    handle xmlb_node;
    path text;
BEGIN
    FOR index, query IN VALUES
        ('plain_expression', $q$plain WHERE xmlb_int(doc, '/order/@id') BETWEEN 5 AND 50$q$),
        ('plain_gin', $q$plain WHERE doc @@ '/order[total > 290 or total = 7.5]'$q$),
        ('plain_hash', $q$plain WHERE doc = '<a k="x">by id</a>'$q$),
        ('shared_expression', $q$shared WHERE xmlb_int(doc, '/order/@id') BETWEEN 5 AND 50$q$),
        ('shared_gin', $q$shared WHERE doc @@ '/order[total < 3]'$q$),
        ('shared_btree', $q$shared WHERE id > 0 AND doc < '<order id="11"/>'$q$)
    LOOP
        query := 'SELECT array_agg(id ORDER BY id) FROM ' || query;
        SET LOCAL enable_seqscan = off;
        SET LOCAL enable_bitmapscan = on;
        SET LOCAL enable_indexscan = off;
        EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
        ASSERT strpos(plan::text, index) > 0, index || ' is not used';
        EXECUTE query INTO indexed;
        SET LOCAL enable_seqscan = on;
        SET LOCAL enable_bitmapscan = off;
        EXECUTE query INTO scanned;
        ASSERT indexed = scanned, index || ' disagrees with a scan';
    END LOOP;
    RESET enable_bitmapscan;
    RESET enable_indexscan;

    FOREACH path IN ARRAY ARRAY['/shop/order[rush][total > 250]', '//p:note/following-sibling::*[1]', '/shop/*[3]'] LOOP
        EXECUTE format('SELECT ARRAY(SELECT node FROM (%s) q)', xpath2sql(path, 'shop')) INTO scanned;
        ASSERT scanned = ARRAY(SELECT xpath_eval(path, 'shop')::text), 'xpath2sql disagrees with xpath_eval: ' || path;
        ASSERT ARRAY(SELECT xmlstore.to_xmlb(unnest(scanned)::xmlb_node)) =
            ARRAY(SELECT xmlb_query(xmlstore.document('shop'), path)), 'the store disagrees with the value: ' || path;
        ASSERT scanned <> '{}', 'nothing matches ' || path;
    END LOOP;

    ASSERT (SELECT count(*) FROM bookmarks WHERE NOT alive) = 4, 'the handles on removed nodes are lost';
    FOR handle IN SELECT node FROM bookmarks WHERE NOT alive LOOP
        BEGIN
            RAISE assert_failure USING MESSAGE = format('removed node %s is now a %s', handle, xmlstore.kind(handle));
        EXCEPTION WHEN undefined_object THEN
        END;
    END LOOP;
END $$;
