\i pg_tests/prelude.sql
-- Documents and fragments
SELECT doc, xmlb_is_document(doc::xmlb)
FROM unnest(ARRAY['<a/>', '<!--c--> <a/> <?p?>', '<a/><a/>', 't<a/>', '&#32;<a/>', '<!--c-->', '', NULL]) doc;

-- Indentation
SELECT xmlb_strip_space(doc::xmlb) FROM unnest(ARRAY[
    '<!DOCTYPE a><a> <b> </b> <!--c--> </a>', '<a> <p>x <i><j/> <j/></i></p> </a>',
    '<a> <s xml:space="preserve"> <t/> </s> </a>', '<a/> <b/>', ' ']) doc;

-- Namespaces
SELECT pg_temp.try('xmlb_strip_namespaces(%L)', doc) FROM unnest(ARRAY[
    '<p:a xmlns:p="u" xmlns="v" p:x="1" xml:lang="en" lang="de"><b>p:t</b></p:a>',
    '<!DOCTYPE a [<!ATTLIST a xmlns CDATA "u" id ID #IMPLIED>]><a xmlns:p="u" p:id=" x "/>', '<!DOCTYPE a><a/>',
    '&#32;<a xmlns="u"/>', '<a xmlns:p="u" xmlns:q="v" p:x="1" q:x="2"/>', '<a xmlns:p="u" p:xmlns="v"/>']) doc;

-- Arrays in JSON
SELECT arrays, pg_temp.try('xmlb_to_jsonb(%L, %L)', '<a x="1"><b>1</b><c><b/></c></a>', arrays) FROM unnest(ARRAY[
    '//b', '/a/b | /a/c', '/a', '//@x', '/absent', '(//c, //b)[1]', 'count(//b)', '(1, 2)', '/a[', '//b[$n]', NULL]) arrays;
SELECT xmlb_to_jsonb('<a xmlns="u"><b/></a>', '/a/b');

-- From JSON
SELECT source, pg_temp.try('xmlb_from_jsonb(%L)', source) FROM unnest(ARRAY[
    '{"a": {"@long": "<\"\n", "b": [1.10, 12345678901234567890123, false, null], "#text": "<i>&amp;", "c": []}}',
    '{"a": {"@x": null, "@xml:lang": "en"}}', '{"b": 1, "a": [2, 3]}', '{"#text": "t"}', '{}', NULL,
    '[1]', '"t"', 'null', '{"@x": 1}', '{"a": [[1]]}', '{"a": {"@x": {}}}', '{"a": {"#text": []}}',
    '{"": 1}', '{"a><b": 1}', '{"a": {"@": 1}}', '{"a": {"#comment": 1}}', '{"p:a": 1}', '{"xmlns:a": 1}',
    '{"a": {"@xmlns:p": "u"}}', '{"a": "\u0001"}', '{"a": {"@x": "\uffff"}}']) source;
SELECT namespaces, pg_temp.try('xmlb_from_jsonb(%L, %L)', '{"a": {"@x": 1, "p:b": {"@p:y": 2}}}', namespaces)
FROM unnest(ARRAY['{"p": "u\"", "": "v"}', '{"p": "u", "": ""}', '[]', '{"p": 1}', '{"p": ""}', '{"a b": "u"}',
    '{"xml": "u"}', '{"p": "http://www.w3.org/2000/xmlns/"}']) namespaces;
SELECT xmlb_to_jsonb(xmlb_from_jsonb(xmlb_to_jsonb(doc), '{"p": "u"}')) = xmlb_to_jsonb(doc) AS same
FROM CAST('<a xmlns:p="u" p:x="&#9;">x<zz/>y<p:b>1</p:b><c k=""> </c><p:b/></a>' AS xmlb) doc;

-- Differences
SELECT * FROM xmlb_diff(
    '<order id="7" rush="yes">
       <line sku="A"><qty>1</qty></line>
       <line sku="B"><qty>2</qty></line>
       <!--check-->
     </order>',
    '<order id="8" xmlns:p="u">
       <line sku="N"><qty>5</qty></line>
       <line sku="A"><qty>1</qty></line>
       <line sku="B"><qty>3</qty></line>
     </order>');
SELECT count(*) FROM xmlb_diff('<!DOCTYPE a><a x="1" y="2"/>', '<a y="2" x="1"></a>');
SELECT count(*) FROM xmlb_diff('<a/>', NULL);
-- A path selects its node
SELECT d.*, (CASE change WHEN 'removed' THEN v.old ELSE v.new END) ->> path AS selected
FROM (VALUES ('<a xmlns="u"><b>1</b><b/>x<c/></a>'::xmlb, '<a xmlns="v"><b>1</b><b>2</b>y</a>'::xmlb)) v (old, new),
    xmlb_diff(old => v.old, new => v.new) d;
