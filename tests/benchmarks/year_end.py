"""The whole close of 100,000 unlike lives, against the plain run of the same workbook without its labels.

    python tests/benchmarks/year_end.py

The book is the realistic one of books.py. Its one basis serves for both parts, so that the plain run has
no other bases to value.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import books
from files import LIFESHEET, LIVES, measure, show

LABELS = {
    "Best estimate basis": "Booked",
    "Curve without VA": "Plain",
    "Expense per life": 40,
    "Expense inflation": 0.02,
    "Revisable": "yes",
    "Accounting basis": "Booked",
    "Trend volatility": 0.02,
    "Level error": 0.05,
}


def write_book(path):
    sheets = books.realistic_sheets()
    if path.stem == "close":
        sheets["Assumptions"] += LABELS.items()
        header, *spots = sheets["Spots"]
        sheets["Plain"] = [header, *((term, rate - 0.002) for term, rate in spots)]
    books.BOOKS[path.stem] = (books.realistic_columns, lambda: sheets)
    books.write_book(path.stem, LIVES, path)


def timed(path):
    """The book is built by another process, because a child's peak memory starts from its parent's."""
    subprocess.run([sys.executable, __file__, path], check=True)
    return measure(*LIFESHEET, "run", path, "--out", path.with_stem("results"), repeats=3)


if __name__ == "__main__":
    if sys.argv[1:]:
        write_book(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as folder:
            plain, close = (timed(Path(folder, f"{name}.xlsx")) for name in ("plain", "close"))
        times = f"{plain.seconds:.1f} to {close.seconds:.1f} s"
        quick = show("The close, over the plain run", close.seconds / plain.seconds, 2, "x", times)
        small = show("  peak memory", close.gigabytes, 1.5, "GB")
        sys.exit(not (quick and small))
