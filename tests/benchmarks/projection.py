"""Poisson Lee-Carter on England and Wales males, and Li-Lee, against R's gnm; ARIMA against forecast.

    python tests/benchmarks/projection.py

Each side is timed by the clock for the fit alone, with its libraries loaded and the data in memory.
gnm is given the model as StMoMo gives it, and its default random start, seeded. The two searches for an
ARIMA order are short, and each uses one thread, so they are compared by processor time.
"""

import csv
import os
import shutil
import statistics
import subprocess
import time
from functools import cache
from pathlib import Path

import numpy as np

from lifesheet.projection import arima
from lifesheet.worksheet.improvement import LC_COHERENT
from lifesheet.worksheet.projection import ARIMA_SELECT, LC_FIT
from lifesheet_workbooks.examples.projection import simulated_deaths

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = Path(os.environ.get("LIFESHEET_REFERENCE", ROOT.parent / "shared" / "reference"))
DATA = REFERENCE / "projection" / "ew_male.csv"
LI_LEE_DATA = REFERENCE / "mortality" / "li_lee_data.csv"
TARGET = 50
GNM = """
if (!requireNamespace("gnm", quietly = TRUE)) quit(status = 3)
suppressMessages(library(gnm))
data <- transform(read.csv(commandArgs(TRUE)[1]), x = factor(age), t = factor(year))
set.seed(1)
seconds <- system.time(
  fit <- gnm(deaths ~ -1 + offset(log(exposure)) + x + Mult(x, t), data = data, family = poisson,
             verbose = FALSE)
)[["elapsed"]]
stopifnot(fit$converged)
cat(seconds, format(deviance(fit), digits = 12))
"""


LI_LEE = """
if (!requireNamespace("gnm", quietly = TRUE)) quit(status = 3)
suppressMessages(library(gnm))
data <- transform(subset(read.csv(commandArgs(TRUE)[1]), case == "NL_M"), x = factor(age), t = factor(year))
set.seed(1)
seconds <- system.time({
  group <- gnm(group_deaths ~ -1 + offset(log(group_exposure)) + x + Mult(x, t), data = data,
               family = poisson, verbose = FALSE)
  data$expected <- data$exposure * fitted(group) / data$group_exposure
  own <- gnm(deaths ~ -1 + offset(log(expected)) + x + Mult(x, t), data = data, family = poisson,
             verbose = FALSE)
})[["elapsed"]]
stopifnot(group$converged, own$converged)
cat(seconds, format(deviance(own), digits = 12))
"""
FORECAST = """
if (!suppressMessages(requireNamespace("forecast", quietly = TRUE))) quit(status = 3)
index <- as.numeric(commandArgs(TRUE))
search <- function() forecast::auto.arima(index, ic = "bic", stepwise = FALSE, approximation = FALSE)
fit <- search()
cat(median(replicate(5, sum(system.time(search())[1:2]))), forecast::arimaorder(fit))
"""


def _r(script, *arguments):
    """The numbers that it prints; None without R or the package."""
    if shutil.which("Rscript") is None:
        return None
    command = ["Rscript", "-e", script, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=1800)
    if done.returncode == 3:
        return None
    if done.returncode:
        raise RuntimeError(done.stderr)
    return tuple(map(float, done.stdout.split()))


@cache
def _gnm():
    """Its seconds and deviance."""
    return _r(GNM, DATA) if DATA.is_file() else None


def _timed(calculate, clock=time.perf_counter):
    """The median of five runs after a first, and the result."""
    times = []
    for _ in range(6):
        arima._fit.cache_clear()
        start = clock()
        result = calculate()
        times.append(clock() - start)
    return statistics.median(times[1:]), result


def gnm_seconds():
    """The time of one gnm fit, run once in a process; None if R, gnm or the data are missing."""
    return _gnm() and _gnm()[0]


def lee_carter():
    if gnm_seconds() is None:
        print("Skipped: this needs R with gnm, and projection/ew_male.csv under LIFESHEET_REFERENCE.")
        return
    with DATA.open(newline="") as file:
        header, *body = csv.reader(file)
    rows = [header, *([float(cell) for cell in row] for row in body)]
    (ours, fit), (theirs, their_deviance) = _timed(lambda: LC_FIT(rows)), _gnm()
    deviance = next(value for name, _, value in fit if name == "deviance")
    if abs(deviance - their_deviance) > 1e-3:
        raise SystemExit(f"The fits differ: deviance {deviance} against gnm's {their_deviance}.")
    print(f"LC_FIT from a range {ours:.3f} s, gnm {theirs:.1f} s, both to a deviance of {deviance:.3f}")
    print(f"Poisson Lee-Carter: {theirs / ours:,.0f} times as fast as gnm (target: at least {TARGET})")


def li_lee():
    peer = _r(LI_LEE, LI_LEE_DATA) if LI_LEE_DATA.is_file() else None
    if peer is None:
        print("Skipped: this needs R with gnm, and mortality/li_lee_data.csv under LIFESHEET_REFERENCE.")
        return
    with LI_LEE_DATA.open(newline="") as file:
        cells = [row for row in csv.DictReader(file) if row["case"] == "NL_M"]
    own, group = (
        [
            ["year", "age", "deaths", "exposure"],
            *(
                [float(row[name]) for name in ("year", "age", f"{of}deaths", f"{of}exposure")]
                for row in cells
            ),
        ]
        for of in ("", "group_")
    )
    ours, fit = _timed(lambda: LC_COHERENT(own, group, 1, layout="parameters"))
    if abs(fit[-1][2] - peer[1]) > 1e-3:
        raise SystemExit(f"The fits differ: deviance {fit[-1][2]} against gnm's {peer[1]}.")
    print(f"LC_COHERENT from ranges {ours:.3f} s, gnm {peer[0]:.1f} s, both to a deviance of {peer[1]:.3f}")
    print(f"Li-Lee: {peer[0] / ours:,.0f} times as fast as gnm (target: at least {TARGET})")


def arima_search():
    indices = {
        "the example's index": [value for name, _, value in LC_FIT(simulated_deaths()) if name == "kt"]
    }
    for years in (30, 60, 120):
        walk = np.cumsum(np.random.default_rng(years).normal(-1, 1, years))
        indices[f"a random walk of {years} years"] = walk.tolist()
    for name, index in indices.items():
        if (peer := _r(FORECAST, *index)) is None:
            print("Skipped: this needs R with forecast.")
            return
        ours, models = _timed(lambda index=index: ARIMA_SELECT(index), time.process_time)
        orders = f"ARIMA({models[1][0]}) and ({','.join(f'{n:g}' for n in peer[1:])})"
        print(
            f"ARIMA_SELECT on {name}: {ours:.2f} s, forecast {peer[0]:.2f} s, choosing {orders}: "
            f"{peer[0] / ours:.1f} times as fast (target: at least 1)"
        )


def main():
    lee_carter()
    li_lee()
    arima_search()


if __name__ == "__main__":
    main()
