#!/usr/bin/env bash
# With little memory: each limit is refused and work just under it finishes, enormous work gets an error, and long
# work can be cancelled.
# shellcheck source=pg_tests/lib/capped.sh
source "$(dirname "$0")/../lib/capped.sh"
start_capped 600
patience=30s

deep="nest('<a>', '1', '</a>', 10000)::xmlb"
gives 'depth 10,000' '10000|t|t|t' "SELECT d ->> 'count(//a)', d::text::xmlb = d, xmlb_canonical(d) = d::text,
    xmlb_set(d, '//a[not(a)]', '2') ->> '/a' = '2' FROM (SELECT $deep d) s"
gives 'depth 10,001' 54001 "SELECT nest('<a>', '', '</a>', 10001)::xmlb"
gives 'depth 10,001 by a change' 54001 "SELECT xmlb_insert($deep, '//a[not(a)]', '<b/>')"
gives 'depth 1,000 in the store' 1000 "DO \$\$ BEGIN PERFORM xmlstore.load('deep', nest('<a>', '', '</a>', 1000)::xmlb); END \$\$;
    SELECT xpath_value('count(//a)', 'deep')"
gives 'depth 1,001 in the store' 54001 "SELECT xmlstore.load('deeper', nest('<a>', '', '</a>', 1001)::xmlb)"
gives 'depth 1,001 by a change in the store' 54001 "SELECT xmlstore.insert('deep', '//a[not(a)]', '<b/>')"

gives 'entities that add 10 MB' 10000000 "SELECT expanding(repeat('x', 10000), 1000)::xmlb ->> 'string-length(/r)'"
gives 'entities that add 11 MB' 54000 "SELECT expanding(repeat('x', 10000), 1100)::xmlb"
gives 'entities that add 99 times the input' 19800000 \
    "SELECT expanding(repeat('x', 200000), 99)::xmlb ->> 'string-length(/r)'"
gives 'entities that add 102 times the input' 54000 "SELECT expanding(repeat('x', 200000), 102)::xmlb"
gives 'entities that multiply' 54000 "SELECT format('<!DOCTYPE r [<!ENTITY e0 \"\">%s]><r>&e30;</r>',
    string_agg(format('<!ENTITY e%s \"%s\">', n, repeat(format('&e%s;', n - 1), 9)), ''))::xmlb
    FROM generate_series(1, 30) n"
defaults="format('<!DOCTYPE r [<!ATTLIST a k CDATA \"%s\">]><r>%s</r>', repeat('x', 10000), repeat('<a/>', n))::xmlb"
gives 'defaults that add 10 MB' 1000 "SELECT $defaults ->> 'count(//@k)' FROM (VALUES (1000)) v (n)"
gives 'defaults that add 11 MB' 54000 "SELECT $defaults FROM (VALUES (1100)) v (n)"

for form in "'(', 'a', ')'" "'a[', 'a', ']'" "'id(', 'a', ')'"; do
    gives "a path nested 499 deep: $form" 't|t|t' "SELECT xmlb_match('<a/>', p) IS NOT NULL,
        (SELECT count(*) < 2 FROM xpath_eval(p, 'deep')), xpath2sql(p) <> '' FROM nest($form, 499) p"
    gives "a path nested 501 deep: $form" 54001 "SELECT xmlb_match('<a/>', nest($form, 501))"
done
chains="repeat('(', n) || '1' || repeat(repeat('=1', 420) || ')', n)"
for call in "xmlb_index_keys($chains)" "xmlb_match('<a/>', $chains)" "xpath2sql('a[' || $chains || ']')"; do
    gives "chains of comparisons in one another: ${call%%(*}" 54001 "SELECT $call FROM (VALUES (70)) v (n)"
done
gives 'a long name, attribute and text' 30000000 "SELECT format('<%1\$s k=\"%1\$s\">%1\$s</%1\$s>', repeat('x', 10000000))::xmlb
    ->> 'string-length(concat(name(*), */@k, *))'"

on capped sql >/dev/null <<'SQL'
CREATE TABLE docs (name text, doc xmlb);
INSERT INTO docs VALUES
    ('wide', ('<r>' || repeat('<a>1</a>', 100000) || '</r>')::xmlb),
    ('tall', nest('<a>', repeat('x', 1000000), '</a>', 999)::xmlb),
    ('prefixes', ('<r' || numbered(' xmlns:p%s="u"', 2000) || '>' || repeat('<a/>', 100000) || '</r>')::xmlb);
SELECT xmlstore.load(name, doc) FROM docs;
INSERT INTO docs VALUES
    ('names', format('<r xmlns="%s">%s</r>', repeat('u', 1000000), numbered('<a%s/>', 50000))::xmlb);
SQL
doc() { echo "(SELECT doc FROM docs WHERE name = '$1')"; }

# Whether the cap or a limit comes first depends on the allocator.
refused() {
    expect "refused: $1" error "$(outcome "$patience" "$2" | sed -E 's/^(53200|54000)$/error/')"
}
refused 'all the texts of a tall value' "SELECT xmlb_texts($(doc tall), '//a') IS NULL"
refused 'a joined string' "SELECT xmlb_match($(doc tall), 'string-join(//a, \"\")')"
refused 'a joined string in the store' "SELECT xpath_value('string-join(//a, \"\")', 'tall') IS NULL"
refused 'a replacement that multiplies' "SELECT xmlb_match($(doc tall), 'replace(/, \"x\", /)')"
refused 'a long text set everywhere' "SELECT xmlb_set($(doc wide), '//a', repeat('x', 100000)) IS NULL"
refused 'a long fragment inserted everywhere' "SELECT xmlb_insert($(doc wide), '//a', $(doc tall)) IS NULL"
refused 'indentation' "SELECT xmlb_pretty(nest('<a>', repeat('<b/>', 100000), '</a>', 9999)::xmlb) IS NULL"
refused 'namespace nodes' "SELECT $(doc prefixes) ->> 'count(//namespace::*)'"
refused 'namespace nodes in the store' "SELECT xpath_value('count(//namespace::*)', 'prefixes')"
refused 'a path tree that repeats a long URI' "SELECT xmlstore.load('names', $(doc names))"
gives 'many attributes with one long URI' t "SELECT xmlb_canonical(d::xmlb) > '' FROM
    format('<r xmlns:p=\"%s\"%s/>', repeat('u', 100000), numbered(' p:a%s=\"\"', 10000)) d"
gives 'an index on a long URI' t 'CREATE INDEX ON docs USING gin (doc); ANALYZE docs; SELECT true'
gives 'training on a long URI' t "SELECT xmlb_train(1, 'SELECT doc FROM docs') IS NOT NULL"
gives 'a path that doubles at each level, in SQL and for the index' 't|t' "SELECT length(xpath2sql(p)) < 1e7,
    length(xmlb_index_keys(p)) < 1e6 FROM nest('(a | *)[position() < last() and ', 'a', ']', 60) p"

# Each link has at most four steps and operands. SQL for so many may be too long, but must not end the backend.
long() { echo "'a[a' || repeat('$1', $2) || ']'"; }
for link in '|//a/..' '[a=1]' '[lang(1)]' '|a or a' ' - a' ' and starts-with(a,1)'; do
    gives "a path just under its limit: $link" 't|t' "SELECT xmlb_match('<b/>', p) IS NOT NULL, xmlb_index_keys(p) <> ''
        FROM format('%s', $(long "$link" 120000)) p"
    expect "its translation: $link" survives \
        "$(outcome "$patience" "SELECT xpath2sql($(long "$link" 120000)) <> ''" | sed -E 's/^(t|54000)$/survives/')"
    gives "a path over its limit: $link" 54000 "SELECT xmlb_match('<b/>', $(long "$link" 500000))"
done
gives 'a path that repeats a long URI' 54000 "SELECT xmlb_match('<b/>',
    format('declare default element namespace \"%s\"; a%s', repeat('u', 1000000), repeat('|a', 10000)))"
gives 'a path of 17 MB' 54000 "SELECT xmlb_match('<b/>', repeat(' ', 17000000) || 'a')"

slow='//a[sum(following::a) = count(preceding::a)]'
rows="(SELECT doc FROM docs, generate_series(1, 100000) WHERE name = 'wide')"
stops 'a query of the store' "SELECT count(*) FROM xpath_eval('$slow', 'wide')"
stops 'a text of the store' "SELECT xpath_value('count(//a[contains(/r, concat(., 2))])', 'wide')"
stops 'a change to the store' "SELECT xmlstore.insert('wide', '//a', $(doc wide))"
stops 'a load' "SELECT xmlstore.load('long', nest('<a>', repeat('<b/>', 1000000), '</a>', 999)::xmlb)"
stops 'an index build' "CREATE TABLE copies (doc xmlb); CREATE INDEX ON copies USING gin (doc); INSERT INTO copies $rows"
on capped sql "CREATE TABLE leaves AS SELECT format('<o><c>c%s</c><d>d%s</d></o>', n, n)::xmlb AS doc
    FROM generate_series(1, 50000) n" 'CREATE INDEX ON leaves USING gin (doc)'
# Each wildcard reads the whole index, with a page locked all the while.
stops 'a search of the index' "SET enable_seqscan = off;
    SELECT count(*) FROM leaves WHERE doc @@ ('/o[' || numbered('* = \"x%s\" or ', 1000) || 'z]')"
stops 'training' "SELECT xmlb_train(2, \$\$ $rows \$\$)"
stops 'a table of rows' "SELECT count(*) FROM xmlb_table($(doc wide), '//a', 'sum(following::a)') AS (n int)"
# An automaton for this needs a state for each string of 2,000 letters that it meets.
letters="(SELECT format('<a>%s</a>', translate(string_agg(md5(n::text), ''), '0123456789cdef', 'aaaaaaabbbbbbb'))
    FROM generate_series(1, 100000) n)::xmlb"
on capped sql "CREATE TABLE letters AS SELECT $letters AS doc"
stops 'one match of a regular expression' "SELECT xmlb_match(doc, 'matches(/, \"a[ab]{2000}[c-z]\")') FROM letters"
stops 'one replacement' "SELECT xmlb_match(doc, 'replace(/, \"a[ab]{2000}[c-z]\", \"\")') FROM letters"
