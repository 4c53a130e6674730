#!/usr/bin/env bash
# Runs the examples of the README and the manual. A block that cannot be run fails the test, unless docs_not_run.txt
# names it. The examples find the files of docs_files, and those of the tutorial.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/examples.sh
source "$(dirname "$0")/../lib/examples.sh"
cd "$(dirname "$0")/../.."
shopt -s globstar

cp -R pg_tests/scenarios/docs_files "$scratch/files"
cp -R docs/tutorial/* "$scratch/files"
cp -R --parents docs/tutorial "$scratch/files"
chmod -R a+rX "$scratch"

failed=0
for page in README.md docs/**/*.md; do
    check_page "$page"
done

expect_nothing "docs_not_run.txt names each block that is not run (>), and no other (<)" \
    diff <(grep -v '^#\|^$' "$exceptions" | sort) <(sort "$scratch/not_run")
exit "$failed"
