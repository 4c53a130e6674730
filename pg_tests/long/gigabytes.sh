#!/usr/bin/env bash
# With memory to spare, the limits themselves stop enormous work, and work just under them finishes.
# shellcheck source=pg_tests/lib/capped.sh
source "$(dirname "$0")/../lib/capped.sh"
start_capped 6000
patience=120s

copies() { echo "xmlb_set(('<r>' || repeat('<a/>', $1) || '</r>')::xmlb, '//a', repeat('x', 1000000))"; }
gives 'a value of just under 1 GB' 1070007497 "SELECT octet_length($(copies 1070)::text)"
gives 'a value of just over 1 GB' 54000 "SELECT $(copies 1075) IS NULL"
gives 'a value whose text alone would exceed 1 GB' 54000 \
    "SELECT xmlb_rename(('<r>' || repeat('<a/>', 1100) || '</r>')::xmlb, '//a', repeat('x', 1000000)) IS NULL"
gives 'a path tree of over 2 GB' 54000 \
    "SELECT xmlstore.load('names', format('<r xmlns=\"%s\">%s</r>', repeat('u', 1000000), numbered('<a%s/>', 3000))::xmlb)"
gives 'namespace nodes of over 2 GB' 54000 "DO \$\$ BEGIN
    PERFORM xmlstore.load('p', format('<r xmlns:p=\"%s\">%s</r>', repeat('u', 100000), repeat('<a/>', 30000))::xmlb);
    PERFORM xpath_eval('//namespace::*', 'p'); END \$\$"

# Each of the elements has 1,023 namespace nodes, and that of xml.
namespaces() {
    echo "SELECT format('<r%s>%s</r>', numbered(' xmlns:p%s=\"u\"', 1023), repeat('<a/>', $1))::xmlb
        ->> 'count((/r/a/namespace::*)[last()])'"
}
gives 'a result of 2^27 nodes' 1 "$(namespaces $((1 << 17)))"
gives 'a result of more nodes' 54000 "$(namespaces $(((1 << 17) + 1)))"
