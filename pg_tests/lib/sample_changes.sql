-- Changes every part of sample_data.sql. It can run again and again, and does the same to equal copies.

UPDATE plain SET doc['/order/total'] = (xmlb_numeric(doc, '/order/total') + 1)::text WHERE id > 0 AND id % 9 = 0;
UPDATE shared SET doc = xmlb_insert(doc, '/order', '<seen/>') WHERE xmlb_int(doc, '/order/@id') < 100;
-- Its value stays out of line, and logical replication does not send it again.
UPDATE plain SET id = id - 1 WHERE doc @@ '/big';
INSERT INTO plain SELECT max(id) + 1, format('<order id="%s"><total>7.50</total></order>', max(id) + 1) FROM plain;
DELETE FROM shared WHERE id = (SELECT max(id) FROM shared);

INSERT INTO bookmarks SELECT xmlstore.insert_after(n, '<p:note xmlns:p="urn:p">after</p:note>') FROM xpath_eval('/shop/order[1]', 'shop') n;
INSERT INTO bookmarks SELECT xmlstore.append_child(n, '<!--end-->') FROM xpath_eval('/shop', 'shop') n;
DO $$
BEGIN
    PERFORM xmlstore.set('shop', '/shop/order[@id > 1900]/total', count(*)::text) FROM bookmarks;
    PERFORM xmlstore.delete('shop', '/shop/order[last()][not(rush)]');
    PERFORM xmlstore.load('new ' || count(*), '<gone/>') FROM xmlstore.documents;
END $$;
