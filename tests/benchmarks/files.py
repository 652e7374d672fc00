"""Whole runs on simulated listings, against the time that openpyxl takes only to read one.

    python tests/benchmarks/files.py [--quick] [--ten-million] [--book NAME] [--folder DIR] [--against PYTHON]

books.py makes the books. Each command is a process of its own, timed by the clock, with its peak
memory from the system. `--against` takes the Python of an environment that has another release, and
gives each run as a ratio to that release's instead.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

LIVES = 100_000
TO_CSV = ("run", "--csv", "results.csv")
TO_WORKBOOK = ("run", "--out", "results.xlsx")
TO_PACK = ("export", "--overwrite", "--out", "pack.xlsx")
# For each book: what is timed, and its target as a multiple of openpyxl's time.
TARGETS = {
    "realistic": (("Run to the results workbook", TO_WORKBOOK, 0.8), ("Auditor pack", TO_PACK, 1.5)),
    "compensation": (
        ("Run on two bases to CSV", TO_CSV, 0.6),
        ("Run to the results workbook", TO_WORKBOOK, 1.5),
        ("Auditor pack", TO_PACK, 3),
    ),
}
GROWTH = {
    "realistic": ((".xlsx", TO_WORKBOOK),),
    "compensation": ((".xlsx", TO_CSV), (".csv", TO_CSV)),
}
LIFESHEET = (sys.executable, "-m", "lifesheet_addin")
OPENPYXL = """
import sys, openpyxl
for row in openpyxl.load_workbook(sys.argv[1], read_only=True, data_only=True)["Pensioners"].values:
    pass
"""


@dataclass(frozen=True)
class Usage:
    seconds: float
    gigabytes: float


def built(folder, book, lives, suffix):
    """Built by another process, because a child's peak memory starts from its parent's."""
    path = folder / f"{book}-{lives}{suffix}"
    if not path.exists():
        partial, builder = path.with_stem("partial"), Path(__file__).with_name("books.py")
        subprocess.run([sys.executable, builder, book, str(lives), partial], check=True)
        partial.rename(path)
    return path


def measure(*command, repeats=1):
    """The quickest of some runs."""
    usages = []
    for _ in range(repeats):
        with tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode:
                output.seek(0)
                raise SystemExit(f"{' '.join(map(str, command))} failed:\n{output.read()}")
        usages.append(Usage(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9))
    return min(usages, key=lambda usage: usage.seconds)


def show(what, value, target, unit, detail=""):
    verdict = "met" if value <= target else "MISSED"
    print(
        f"{what:<46} {value:6.2f} {unit:<2}  target {target:>3g} {unit:<2}  {verdict:<6} {detail}", flush=True
    )
    return value <= target


def timed(folder, book, lives, suffix, command, repeats=1, python=sys.executable):
    listing, (verb, *options, output) = built(folder, book, lives, suffix), command
    source = (listing,) if suffix == ".xlsx" else (built(folder, book, 0, ".xlsx"), "--listing", listing)
    return measure(python, *LIFESHEET[1:], verb, *source, *options, folder / output, repeats=repeats)


def against_openpyxl(folder, book):
    peer = measure(sys.executable, "-c", OPENPYXL, built(folder, book, LIVES, ".xlsx"), repeats=3)
    print(f"\nThe {book} book. T = {peer.seconds:.1f} s: openpyxl reads {LIVES:,} lives in read-only mode")
    for what, command, target in TARGETS[book]:
        usage = timed(folder, book, LIVES, ".xlsx", command, repeats=3)
        yield show(what, usage.seconds / peer.seconds, target, "T", f"{usage.seconds:.1f} s")
        yield show("  peak memory", usage.gigabytes, 1, "GB")


def growth(folder, book):
    for suffix, command in GROWTH[book]:
        small, large = (timed(folder, book, n, suffix, command, repeats=2) for n in (LIVES, 10 * LIVES))
        what = f"10 times the lives, {suffix} to {Path(command[-1]).suffix}: time"
        yield show(
            what, large.seconds / small.seconds, 12, "x", f"{small.seconds:.1f} to {large.seconds:.1f} s"
        )
        detail = f"{small.gigabytes:.2f} to {large.gigabytes:.2f} GB"
        yield show("  peak memory", large.gigabytes / small.gigabytes, 12, "x", detail)


def against_release(folder, python, options):
    """The two take turns, since a computer's speed drifts."""
    books = [options.book] if options.book else TARGETS
    runs = [(book, LIVES, ".xlsx", command, 5) for book in books for _, command, _ in TARGETS[book]]
    if not options.quick:
        runs += [(book, 10 * LIVES, *form, 3) for book in books for form in GROWTH[book]]
    if options.ten_million:
        runs.append(("compensation", 100 * LIVES, ".csv", TO_CSV, 2))
    for book, lives, suffix, (*command, output), turns in runs:
        sides = [(python, (*command, f"other-{output}")), (sys.executable, (*command, output))]
        usages = [
            [timed(folder, book, lives, suffix, own, python=side) for side, own in sides]
            for _ in range(turns)
        ]
        other, ours = (min(side, key=lambda usage: usage.seconds) for side in zip(*usages, strict=True))
        detail = (
            f"{other.seconds:.1f} to {ours.seconds:.1f} s, {other.gigabytes:.2f} to {ours.gigabytes:.2f} GB"
        )
        yield show(
            f"{book}, {lives:,} from {suffix} to {output}", ours.seconds / other.seconds, 1, "x", detail
        )


def slow_imports_of_help():
    command = [sys.executable, "-X", "importtime", *LIFESHEET[1:], "--help"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.rpartition("|")[2].strip() for line in lines} & {"pandas", "statsmodels"}


def main(arguments=()):
    """Print each figure beside its target. Returns 0 if all are met."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="leave out the 1,000,000 lives")
    parser.add_argument("--ten-million", action="store_true", help="also run 10,000,000 lives from CSV")
    parser.add_argument("--folder", type=Path, help="keep the listings here, and use them again")
    parser.add_argument("--book", choices=TARGETS, help="time this book alone")
    parser.add_argument("--against", metavar="PYTHON", help="compare with the release that this Python has")
    options = parser.parse_args(arguments)
    if not hasattr(os, "wait4"):
        print("This benchmark needs Linux or macOS, which report a process's peak memory.")
        return 0
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.folder or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        if options.against:
            met = list(against_release(folder, options.against, options))
            return int(not all(met))
        met = [show("pandas and statsmodels imported by --help", len(slow_imports_of_help()), 0, "")]
        for book in [options.book] if options.book else TARGETS:
            met += against_openpyxl(folder, book)
            if not options.quick:
                met += growth(folder, book)
        if options.ten_million:
            usage = timed(folder, "compensation", 100 * LIVES, ".csv", TO_CSV)
            what = f"{100 * LIVES:,} lives from CSV: peak memory"
            met.append(show(what, usage.gigabytes, 8, "GB", f"{usage.seconds:.0f} s"))
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
