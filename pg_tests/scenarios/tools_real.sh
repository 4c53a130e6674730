#!/usr/bin/env bash
# The daily tools on real documents: generated views read whole and agree with the getters, and the rest keep their promises.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# A view must agree with the getters in any time zone.
export PGOPTIONS='-c client_min_messages=error -c timezone=Asia/Tokyo'

has_data real || exit 0
mkdir "$scratch/real"
cp "$data"/*.xml "$data"/dblp.dtd "$scratch/real"
has_data collections || exit 0
for name in invoices health-records; do
    tar --extract --file "$data/$name.tar.xz" --directory "$scratch"
done
chmod -R u+w,a+rX "$scratch"
sql "\\set scratch '$scratch'" "\\i $(dirname "$0")/tools_real.sql"

# Usage: check_view TABLE ROWS LEAST_VALUES
check_view() {
    expect "a view of $1 for $2" 'rows: right, wrong values: 0, enough values: t' "$(sql "SELECT check_view('$1', '$2', $3)")"
}
check_view invoices '/*' 1000
check_view invoices '/*/*:InvoiceLine' 300
check_view invoices '/*/cac:InvoiceLine' 300
check_view health_records '/*' 1000
check_view health_records '//*:patientRole' 100
check_view various '/*' 500

expect_nothing 'each described path is in as many documents as it says' sql "
    SELECT path FROM xmlb_describe('SELECT doc FROM invoices')
    WHERE documents <> (SELECT count(*) FROM invoices WHERE doc @@ path)"
expect_nothing 'JSON comes back the same' sql "
    SELECT name FROM various WHERE xmlb_to_jsonb(doc) <> xmlb_to_jsonb(xmlb_from_jsonb(xmlb_to_jsonb(doc), (
        SELECT coalesce(jsonb_object_agg(prefix, 'urn:' || prefix), '{}')
        FROM xmlb_table(doc, '//* | //@*', 'substring-before(name(), \":\")') AS (prefix text) WHERE prefix NOT IN ('', 'xml'))))"
expect_nothing 'stripping undoes indenting' sql "
    SELECT name FROM various WHERE xmlb_strip_space(xmlb_pretty(doc)::xmlb) <> xmlb_strip_space(doc)"
expect_nothing 'a deleted element is one difference' sql "
    SELECT name FROM various
    WHERE (SELECT array_agg(change) FROM xmlb_diff(doc, xmlb_delete(doc, '/*/*[last()]'))) IS DISTINCT FROM '{removed}'"
expect 'the paths of differences between invoices select one node' 't|t' "$(sql "
    SELECT count(*) > 1000, bool_and(xmlb_int(CASE change WHEN 'removed' THEN earlier ELSE doc END, 'count(' || path || ')') = 1)
    FROM (SELECT lag(doc) OVER (ORDER BY name) AS earlier, doc FROM invoices) pairs, xmlb_diff(earlier, doc)")"
