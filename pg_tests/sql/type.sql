\i pg_tests/prelude.sql

-- What a round trip keeps and changes. Printing again must change nothing more.
SELECT source, source::xmlb AS printed, source::xmlb::text::xmlb::text = source::xmlb::text AS stable
FROM unnest(ARRAY[
    '', 'bare text', '<a/><b/> tail', '<a></a>',
    '<a z=''1'' b="&quot;"> <!--c--> <?p d?> </a>',
    '<?xml version="1.0" encoding="Shift_JIS"?><a>é</a>',
    '  <?xml version="1.0"?><a/>',
    '<a>x<![CDATA[<&]]>&#65;&#13;]]&gt;</a>',
    '<a b="&#9;&#10;"/>',
    '<p:a xmlns:p="u" xmlns="v" p:b="1"><c xmlns=""/></p:a>',
    '<!DOCTYPE a [<!ENTITY e "<b/>"><!ATTLIST a x CDATA "1" i ID #IMPLIED>]><a i=" k ">&e;</a>',
    '<!DOCTYPE a PUBLIC "p" "a.dtd"><a>&uuml;</a>'
]) source;
SELECT (U&'\FEFF' || '<a/>')::xmlb AS after_mark;

-- Casts
SELECT castsource::regtype, casttarget::regtype, castcontext FROM pg_cast
WHERE 'xmlb'::regtype IN (castsource, casttarget) ORDER BY castsource::regtype::text, casttarget::regtype::text;
CREATE TEMP TABLE docs (doc xmlb COLLATE "C");
INSERT INTO docs VALUES ('<a>xml</a>'::xmlb::xml);
INSERT INTO docs VALUES ('<a>text</a>'::text);
INSERT INTO docs VALUES ('<a>varchar</a>'::varchar);
TABLE docs;

-- xmlb_parse finds the encoding. A declared ISO-8859-1 is not windows-1252.
SELECT declared, xmlb_parse(convert_to(
    format('<?xml version="1.0" encoding="%s"?><a>%s</a>', declared, sample), encoding)) ->> '/a' = sample AS same
FROM (VALUES ('UTF-8', 'UTF8', '😀'), ('ISO-8859-1', 'LATIN1', U&'é\0080'), ('ISO-8859-2', 'LATIN2', 'ř'),
    ('windows-1252', 'WIN1252', '€'), ('KOI8-R', 'KOI8R', 'я'), ('Shift_JIS', 'SJIS', '表'),
    ('EUC-JP', 'EUC_JP', '語'), ('GB2312', 'EUC_CN', '汉'), ('Big5', 'BIG5', '漢')) v (declared, encoding, sample);
SELECT xmlb_parse('\xfffe3c00e9002f003e00') AS utf16le, xmlb_parse('\xfeff003c00e9002f003e') AS utf16be;
SELECT xmlb_parse('<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>', '<!ENTITY e "given"><!ATTLIST a b CDATA "1">');
SELECT xmlb_parse(NULL) AS no_source, xmlb_parse('<a/>', NULL) AS no_dtd;

-- The catalog alone decides these properties, and nothing checks them against the code.
SELECT p.oid::regprocedure::text COLLATE "C" AS function, prorettype::regtype, provolatile, proisstrict, proparallel
FROM pg_proc p
WHERE proname ~ '^xmlb_(in|out|send|recv|from_.*|to_xml|parse|.*_error|texts?|int|numeric|float|bool|date|timestamptz|query|match|.*_op|set)$'
ORDER BY 1;
