#!/usr/bin/env bash
# A minute of each fuzz target. fuzz/run takes a longer time.
exec "$(dirname "$0")/../../fuzz/run" 60
