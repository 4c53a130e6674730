#!/usr/bin/env bash
# The crash scenario at full length.
KILLS=50 exec "$(dirname "$0")/../scenarios/crashes.sh"
