# shellcheck shell=bash

# Usage: block LANGUAGE PAGE, which prints the page's first fenced block in that language.
block() {
    awk -v start="\`\`\`$1" '
        /^```/ { if (wanted) exit; wanted = !fenced && $0 == start; fenced = !fenced; next }
        wanted
    ' "$2"
}

# Usage: block_under HEADING LANGUAGE PAGE, which does so for what follows the heading.
block_under() {
    block "$2" <(sed -n "/^#\+ $1\$/,\$p" "$3")
}
