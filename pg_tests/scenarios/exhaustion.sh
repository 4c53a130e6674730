#!/usr/bin/env bash
# Work that is within every limit, but needs more memory than the system will give.
# shellcheck source=pg_tests/lib/capped.sh
source "$(dirname "$0")/../lib/capped.sh"
start_capped 450
patience=60s

# Usage: keep NAME TEXT. This server has no cap, so it can make what the other must then read.
keep() {
    sql "COPY (SELECT $2) TO '$servers/$1.xml'"
}
series() {
    echo "(SELECT string_agg(format('$1', n), '') FROM generate_series(1, $2) n)"
}
parsed() {
    echo "xmlb_parse(pg_read_binary_file('$servers/$1.xml'))"
}
# Where memory ends depends on the allocator, so an answer is as good as the error.
survives() {
    expect "$1" survives "$(outcome "$patience" "SELECT ($2) IS NULL" | sed -E 's/^(f|53200)$/survives/')"
}
# Usage: each_is WHAT COUNT PATTERN OUTCOMES, with one outcome to a line.
each_is() {
    expect "$1" "$(seq "$2" | sed 's/.*/allowed/')" "$(sed -E "s/^($3)\$/allowed/" <<<"$4")"
}

keep texts "'<r>' || $(series '<a>%s</a>' 3500000) || '</r>'"
survives 'many values in jsonb' "xmlb_to_jsonb($(parsed texts))"
survives 'many differences' "SELECT count(*) FROM xmlb_diff($(parsed texts), '<r><b/></r>')"
survives 'many elements in an array' "xpath('//*', $(parsed texts))"

keep text "'<r>' || repeat('x y ', 20000000) || '<a/>z</r>'"
survives 'a long text in jsonb' "xmlb_to_jsonb($(parsed text))"
survives 'copies of a long text' "$(parsed text) ->> 'upper-case(normalize-space(substring(/, 2)))'"

keep names "'<r>' || $(series '<a%s/>' 1500000) || '</r>'"
survives 'many paths' "SELECT count(*) FROM xmlb_paths($(parsed names))"
survives 'many paths to describe' "SELECT count(*) FROM xmlb_describe(\$\$SELECT $(parsed names)\$\$)"

keep declarations "'<!DOCTYPE r [' || $(series '<!ATTLIST a%s k ID #IMPLIED>' 1000000) || ']><r/>'"
keep prefixes "'<r' || $(series ' xmlns:p%s="u"' 1000000) || '><a/></r>'"
keep attribute "'<r><a k=\"' || repeat('x &amp; ', 15000000) || '\"/></r>'"
for name in declarations prefixes attribute; do
    survives "$name, in a value" "$(parsed "$name")"
    survives "$name, in records" "SELECT count(*) FROM xmlb_split_file('$servers/$name.xml', '/r/a')"
    survives "$name, in the store" "xmlstore.load_file('$name', '$servers/$name.xml')"
done

on capped sql "SELECT xmlstore.load('small', '<a/>')" >/dev/null
# Each of these copies a long argument. One of the sizes fits once, but not twice.
while read -r call; do
    outcomes=$(for megabytes in 50 110 200; do
        outcome "$patience" "SELECT ($call) IS NULL
            FROM generate_series($megabytes, $megabytes) n, repeat('x', n << 20) long"
    done)
    # An answer, a lack of memory or a limit. A file name that does fit is too long to open.
    allowed='f|t|53200|54000'
    [[ $call != *_file* ]] || allowed+='|58030'
    each_is "a long argument: $call" 3 "$allowed" "$outcomes"
done <<'SQL'
xmlstore.xpath_upper_case(long)
xmlstore.xpath_lower_case(long)
xmlstore.xpath_normalize_space(long)
xmlstore.xpath_substring(long, 2)
xmlstore.xpath_lang(long, long)
xmlstore.subtree_end(long::bytea)
xmlstore.ancestor_positions(long::bytea)
xmlb_text('<a/>', 'string($v)', jsonb_build_object('v', long))
xmlb_texts(long::xmlb, 'string(/)')
xmlb_index_keys('/a[b = $v]', jsonb_build_object('v', long))
SELECT 1 FROM xmlb_table('<a/>', '/a', long) AS (a text)
xpath2sql('/a', long)
xmlstore.set_attribute((SELECT xpath_eval('/a', 'small')), long, 'v')
SELECT 1 FROM xmlb_split_file(long, '/a')
SQL

# In these it is the server that runs out, below xmlb: in many small steps, or with an error that quotes a long text.
survives 'a column of many numbers' "SELECT count(*)
    FROM xmlb_table(('{' || repeat('1,', 9000000) || '1}')::xmlb, '/', '.') AS (numbers numeric[])"
survives 'a column of many objects' "SELECT count(*)
    FROM xmlb_table(('[' || repeat('{\"a\":1},', 3000000) || '1]')::xmlb, '/', '.') AS (objects jsonb)"
outcomes=$(for megabytes in 20 30 40 50 60; do
    outcome "$patience" "SELECT * FROM xmlb_table(repeat('x', $megabytes << 20)::xmlb, '/', '.') AS (number integer)"
    outcome "$patience" "SELECT xmlb_train(1, '1' || repeat(' x', $megabytes << 19))"
done)
each_is 'a long error' 10 '22P02|42601|53200' "$outcomes"
expect 'no backend has ended' 0 "$(grep -cE 'terminated by signal|FATAL|PANIC' "$servers/capped.log")"
