#!/usr/bin/env bash
# The getters read every date that names a day in an invoice, a health record and a feed, as to_date reads it.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
has_data real || exit 0

# Usage: dates FILE PATH FORMAT PART, where PART is a pattern for the day within a value.
dates() {
    sql "\\lo_import '$data/$1'" "
        SELECT count(*), count(*) FILTER (
            WHERE xmlb_date(value, '.') = day AND abs(xmlb_timestamptz(value, '.')::date - day) <= 1)
        FROM pg_largeobject_metadata, xmlb_query(xmlb_parse(lo_get(oid)), '$2') value,
            to_date(substring(value ->> '.' FROM '$4'), '$3') day"
    sql 'SELECT count(lo_unlink(oid)) FROM pg_largeobject_metadata' >/dev/null
}
expect 'an invoice' '3|3' "$(dates cii-invoice.xml '//*:DateTimeString | //*:DateString' YYYYMMDD '\d{8}')"
expect 'a health record' '79|79' \
    "$(dates hl7-cda.xml '(//*:effectiveTime | //*:time | //*:birthTime)/descendant-or-self::*[not(@unit)]/@value[string-length() >= 8]' YYYYMMDD '\d{8}')"
expect 'a feed' '3|3' "$(dates rss2-podcast.xml '//pubDate | //lastBuildDate' 'DD Mon YYYY' '\d+ \w+ \d{4}')"
