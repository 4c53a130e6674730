#!/usr/bin/env bash
# The bodies of validators and of functions in XQuery, and the names that the loader gave, keep their meaning.
dumps=$(cd "$(dirname "$0")/frozen" && pwd)
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/program.sh
source "$(dirname "$0")/../lib/program.sh"

sql 'SET client_min_messages = warning' "\\i $dumps/0.2.0.sql" >/dev/null
expect 'the validators still refuse' 'cvc-datatype-valid small' \
    "$(sql "SELECT rule FROM xmlb_validate('<n>x</n>', 'whole')" "SELECT rule FROM xmlb_validate('<n>9</n>', 'small')" | xargs)"
expect 'the function still answers' 160 "$(sql 'SELECT sum(times(doc, 10)) FROM docs')"

put in/a.xml '<n>1</n>'
tar --create --file t.tar in
echo '<d><n>2</n><n>3</n></d>' | gzip >d.xml.gz
says 'files, members and pipes are known' 0 'Loaded 0 documents into docs, 3 already there.' load docs ./in t.tar - <<<'<n >4</n>'
says 'and so are records' 0 'Loaded 0 documents into docs, 4 already there.' load docs d.xml.gz - --split /d/n < <(cat d.xml.gz)
