"""Measures each speed target as a ratio, and checks that the answers agree. `make bench` runs it.

Name parts to run only those: python benchmarks/run.py startup batch
"""

import os
import platform
import sys
import tempfile
from pathlib import Path

import bailey
import commands
import impact
import importing
import records
import scaling

PARTS = {
    "startup": commands.startup,
    "batch": commands.batch,
    "sensitivity": commands.sensitivity,
    "scenarios": commands.scenarios,
    "bailey": bailey.against_glum,
    "scaling": scaling.ten_times,
    "records": records.ten_million,
    "records-100": records.hundred_million,
    "impact": impact.ten_million,
    "ratingmodels": impact.against_ratingmodels,
    "import": importing.ten_times_the_pages,
    "import-unplaced": importing.lines_that_are_no_rows,
}


def main() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| work | measured | ratio | target | |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or PARTS:
            for line in PARTS[name](Path(scratch)):
                print(line, flush=True)


if __name__ == "__main__":
    main()
