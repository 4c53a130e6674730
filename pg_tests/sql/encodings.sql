\set home :DBNAME
CREATE DATABASE xmlb_latin1 TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C';
CREATE DATABASE xmlb_euc_jp TEMPLATE template0 ENCODING 'EUC_JP' LOCALE 'C';
CREATE DATABASE xmlb_sql_ascii TEMPLATE template0 ENCODING 'SQL_ASCII' LOCALE 'C';

\c xmlb_latin1
\i pg_tests/prelude.sql
SET client_encoding = 'UTF8';
CREATE EXTENSION xmlb;
\set doc '''<é ü="&#x20AC;">ß<b>&#x8A9E;ñ</b></é>''::xmlb'
SELECT :doc AS doc, :doc::text::xmlb AS again, :doc::xml AS xml, :doc ->> '/é/text()' AS text, :doc ->> 'string-length(/é)' AS length;
SELECT xmlb_set(:doc, '/é[text() = $ö]/b', 'å', '{"ö": "ß"}'), xmlb_texts(:doc, '/é/text()'), :doc -> '//@ü' AS attribute;
SELECT xmlb_parse('<a>\303\251\342\202\254</a>'), xmlb_cast_error('<é>');
-- Text has no character references, and neither do names, comments and instructions.
\set VERBOSITY sqlstate
SELECT :doc ->> '//b';
\set VERBOSITY default
SELECT source, pg_temp.try('xmlb_parse(%L)', source) AS result
FROM unnest(ARRAY['<\350\252\236/>', '<a><!--\350\252\236--></a>', '<a><?p \350\252\236?></a>', '<a></\350\252\236>']) source;
SELECT pg_temp.try($$xmlb_int('<a>é&#x8A9E;</a>', '/a')$$) AS quoted_in_error;

\c xmlb_euc_jp
\i pg_tests/prelude.sql
SET client_encoding = 'UTF8';
CREATE EXTENSION xmlb;
\set doc '''<本 題="日本語">&#x1F600;表</本>''::xmlb'
SELECT :doc AS doc, :doc::text::xmlb AS again, :doc ->> 'substring(/本/@題, 3)' AS third, xmlb_set(:doc, '/本', '新');
-- U+00A6 converts to EUC_JP, but comes back as U+FFE4.
SELECT xmlb_match(doc::text::xmlb, '/a = /a/@same and not(contains(/a, "￤"))') AS survives
FROM CAST('<a same="&#xA6;">&#xA6;</a>' AS xmlb) doc;

\c xmlb_sql_ascii
\i pg_tests/prelude.sql
SET client_encoding = 'UTF8';
CREATE EXTENSION xmlb;
SELECT doc, doc::text::xmlb AS again, doc ->> '/é' AS text, doc ->> 'string-length(/é)' AS length
FROM CAST('<é>語&#x20AC;</é>' AS xmlb) doc;
SELECT pg_temp.try($$E'<a>\351</a>'::xmlb$$) AS not_utf8, xmlb_cast_error(E'<a>\351</a>') IS NOT NULL AS reported;

\c :home
DROP DATABASE xmlb_latin1;
DROP DATABASE xmlb_euc_jp;
DROP DATABASE xmlb_sql_ascii;
