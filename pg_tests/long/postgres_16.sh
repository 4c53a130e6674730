#!/usr/bin/env bash
# The tests that need a server, on PostgreSQL 16. TESTS is cleared, because here it names long tests.
exec make --no-print-directory --directory "$(dirname "$0")/../.." test-16 TESTS=
