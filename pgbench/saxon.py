"""Times queries in Saxon, on a document that is already in memory.

Usage: saxon.py DOCUMENT ROUNDS QUERY_FILE...
Prints a row of CSV for each query: its name, the best time in milliseconds, and its result.
"""

import csv
import math
import sys
import time
from pathlib import Path

from saxonche import PySaxonProcessor  # type: ignore[import-not-found]

SECONDS_PER_ROUND = 0.1


def main(document: str, rounds: int, files: list[Path]) -> None:
    saxon = PySaxonProcessor(license=False)
    context = saxon.parse_xml(xml_file_name=document)
    rows = csv.writer(sys.stdout)
    for file in files:
        query = saxon.new_xquery_processor()
        query.set_query_content(file.read_text())
        query.set_context(xdm_item=context)
        query.set_property("!omit-xml-declaration", "yes")
        query.set_property("!indent", "no")
        best = math.inf
        result = ""
        deadline = time.perf_counter() + rounds * SECONDS_PER_ROUND
        while (started := time.perf_counter()) < deadline:
            result = query.run_query_to_string()
            best = min(best, time.perf_counter() - started)
        rows.writerow([file.stem, 1000 * best, result])


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), [Path(name) for name in sys.argv[3:]])
