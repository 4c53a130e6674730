-- The functions that always take XQuery.
\pset format unaligned
\pset tuples_only on
\pset null NULL
\set VERBOSITY terse
CREATE TEMP TABLE shop AS SELECT xmlb '<shop><item id="a" n="2"><price>9.50</price></item><item id="b" n="1"><price>20</price></item></shop>' AS doc;

-- The three kinds of result
SELECT xmlb_xquery(doc, 'for $i in //item order by $i/@n return <line id="{$i/@id}">{$i/price * $i/@n}</line>') FROM shop;
SELECT xmlb_xquery(doc, '1, "a<b", <x/>, comment {"c"}'), xmlb_xquery(doc, '()'), xmlb_xquery(doc, '.') = doc FROM shop;
SELECT xmlb_xquery_text(doc, '1, "a<b"'), xmlb_xquery_text(doc, '"a<b", (//price)[1]'), xmlb_xquery_text(doc, '()') FROM shop;
SELECT xmlb_xquery_text(doc, 'declare option output:indent "yes"; (//item)[1]') FROM shop;
SELECT xmlb_xquery_jsonb(doc, '//item ! map {"id": @id, "price": xs:decimal(price), "both": (1, 2), "none": (), "xml": price}') FROM shop;
SELECT xmlb_xquery_jsonb(doc, '"x"'), xmlb_xquery_jsonb(doc, '()'), xmlb_xquery_jsonb(doc, '[true(), 1e0]') FROM shop;
SELECT xmlb_xquery(NULL, '1'), xmlb_xquery_text(NULL, '1'), xmlb_xquery_jsonb(NULL, '1'), xquery_eval(NULL), xmlb_modify(NULL, '()');
SELECT xmlb_xquery(doc, '//@id') FROM shop;
SELECT xmlb_xquery(doc, 'comment {"&#13;"}') FROM shop;

-- An SQL value keeps its type
SELECT xquery_eval('declare option output:method "adaptive"; declare option output:item-separator " "; $v', 'v', v) FROM (VALUES (1), (NULL)) t (v);
SELECT xquery_eval($$declare option output:method "adaptive"; $a, $b, $c, $d, $e, $f, $g, $h, $i, $j, $k, $l, $m, $n, $o$$,
    'a', true, 'b', 12345678901234567890.50, 'c', 1.5::float4, 'd', 1.5::float8, 'e', date '2024-02-29',
    'f', timestamp '2024-02-29 13:45:00.5', 'g', timestamptz '2024-02-29 13:45:00+01', 'h', time '13:45', 'i', interval '1 year 2 days',
    'j', bytea '\x786d6c62', 'k', xmlb '<a/>', 'l', '<b/>'::xmlb::xml, 'm', ARRAY[[1, NULL], [2, 3]], 'n', jsonb '{"k": [1.50]}', 'o', 'text');
SELECT xquery_eval('$n + 1, $s instance of xs:untypedAtomic, count($list), empty($none), $map?k', '{"n": 1, "s": "x", "list": [1, 2], "none": null, "map": {"k": 3}}');
SELECT xquery_eval('$a || $b', 'a', VARIADIC ARRAY['x', 'b', 'y']), xquery_eval('$a', varchar '{"a": 1}');
PREPARE untyped AS SELECT xquery_eval('$name', 'name', $1);
EXECUTE untyped('"), error(), ("&amp;');
SELECT xmlb_xquery_text(a.doc, '//item[@id = $other//@id]/price/string()', 'other', xmlb '<r id="b"/>') FROM shop a;
SELECT xquery_eval('$a', 'a', 1, 'b');
SELECT xquery_eval('$a', 'a', E'\x01');
SELECT xquery_eval('$a', '{"a": "\u0001"}');
SELECT xquery_eval('$a', 'a', date 'infinity');
SELECT xquery_eval('$a', '[1]');
SELECT xquery_eval('$a', '$a', 1);
SELECT xquery_eval('$a gt 0', 'a', 1e-30);
SELECT xquery_eval('$a gt 0', '{"a": 1e-30}');
SELECT xquery_eval('current-dateTime()')::timestamptz = now();

-- Errors have the standard's code, a place, and a class
\set VERBOSITY default
SELECT xquery_eval(E'1 +\n  "a" + 1');
\echo :SQLSTATE
SELECT xquery_eval('for $i in 1 retrun $i');
\echo :SQLSTATE
SELECT xquery_eval('$nobody');
\echo :SQLSTATE
\set VERBOSITY terse
SELECT xquery_eval('try { error(xs:QName("local:mine"), "why") } catch local:mine { $err:description }');
SELECT xquery_eval('trace(1 + 1, "sum")');

-- Nothing outside the database is read
SELECT xquery_eval('doc("/etc/hostname")');
SELECT xquery_eval('unparsed-text("/etc/hostname")');
SELECT xquery_eval('count(environment-variable("PATH"))');

-- Work without end is stopped
\set VERBOSITY sqlstate
SELECT xquery_eval('declare function local:f($n) { 1 + local:f($n) }; try { local:f(1) } catch * { 0 }');
SELECT xquery_eval('declare function local:f($n) { local:f($n) }; local:f(1)');
SELECT xquery_eval('let $f := function($f) { $f($f) } return $f($f)');
SELECT xquery_eval(repeat('(', 100000));
SELECT xquery_eval(repeat('1+', 100000) || '1');
SELECT xquery_eval('fold-left(1 to 100000, [], function($a, $i) { [$a] })');
SELECT xquery_eval('count(1 to 10000000000), (1 to 10000000000)[3], some $i in 1 to 10000000000 satisfies $i = 5');
SET xmlb.work_mem = '8MB';
SELECT xquery_eval('reverse(1 to 10000000000)');
SELECT xquery_eval('1 to 10000000000');
SELECT xquery_eval('fold-left(1 to 64, "x", function($s, $i) { $s || $s })');
SELECT xquery_eval('count(fold-left(1 to 64, <a/>, function($e, $i) { <a>{$e, $e}</a> }))');
SELECT xquery_eval('count(for $i in 1 to 300000 return <a>{$i}</a>)');
RESET xmlb.work_mem;
SET statement_timeout = '50ms';
SELECT xquery_eval('sum(1 to 10000000000)');
SELECT xquery_eval('count(for $i in 1 to 10000000000 where $i < 0 return $i)');
RESET statement_timeout;
\set VERBOSITY terse

-- The store, with the caller's rights
BEGIN;
SELECT xmlstore.load('first', doc) > 0, xmlstore.load('second', '<shop><item id="a"/></shop>'::xmlb) > 0 FROM shop;
SELECT xquery_eval('for $i in doc("first")//item where $i/@id = doc("second")//@id return $i/price');
SELECT xquery_eval('collection() ! document-uri(.), doc("first") is doc("first"), doc-available("third")');
CREATE ROLE xquery_stranger;
SET LOCAL ROLE xquery_stranger;
SELECT public.xquery_eval('doc("first")');
ROLLBACK;
