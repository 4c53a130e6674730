\pset format unaligned
\pset tuples_only on
SELECT xmlb_canonical('<?p d?><a xmlns:z="u" xmlns="rel" z:a="1" b=">&#9;"><c xmlns:z="u"/><d xmlns="">&#13;></d></a><!--e-->');
SELECT xmlb_canonical('t<a/> <b/>');
SELECT xmlb_pretty('<!--c--><a> <b>t</b><c><d/><e> </e></c><p>x <i><j/></i></p><s xml:space="preserve"><t/></s></a>');
SELECT xmlb_pretty('t<a><b/></a>');
SELECT xmlb_to_jsonb(doc::xmlb) FROM unnest(ARRAY[
    '<a x="1"><b>2</b><b>3</b></a>', '<a x="1">"t"\</a>', '<a> <b/> <!--c--></a>', '<a>x<b>1</b>y<c/><b/></a>',
    '<p:a xmlns:p="u" p:x="é"/>', '<a/><a/>', 't', '']) doc;
-- Each path selects as many nodes as it says
SELECT path, count, count = xmlb_int(doc, 'count(' || path || ')')
FROM (VALUES ('<a x="1" xmlns:p="u"><b/><b y="2"><c/></b><p:d/><e xmlns="v"/><p:f/><p:f xmlns:p="w"/></a>'::xmlb)) v (doc),
    xmlb_paths(doc);
