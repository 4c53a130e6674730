# shellcheck shell=bash

# Usage: block LANGUAGE PAGE, which prints the page's first fenced block in that language.
block() {
    awk -v start="\`\`\`$1" '/^```/ { if (wanted) exit; wanted = !fenced && $0 == start; fenced = !fenced; next } wanted' "$2"
}
