"""Whittaker-Henderson by REML, in one and two dimensions, against R's mgcv on the same simulated deaths.

    python tests/benchmarks/graduation.py

mgcv has P-splines with second differences and, as here, about a coefficient for each cell; it is timed with
gam and with bam, and the faster counts. Each side has its libraries loaded and the data in memory.
"""

import shutil
import statistics
import subprocess
import tempfile
import timeit
from pathlib import Path

import numpy as np

from lifesheet.worksheet import GRADUATE

TARGET = 5
CASES = {
    "one dimension, 51 ages": (51, 1, 's(age, bs = "ps", k = 50)'),
    "two dimensions, 30 ages by 15 years": (30, 15, 'te(age, year, bs = "ps", k = c(29, 14))'),
}
MGCV = """
suppressMessages(library(mgcv))
data <- read.csv(commandArgs(TRUE)[1])
model <- deaths ~ offset(log(exposure)) + TERM
fits <- list(function() gam(model, poisson, data, method = "REML"), function() bam(model, poisson, data))
seconds <- sapply(fits, function(fit) {
  times <- replicate(REPEATS, system.time(last <<- suppressWarnings(fit()))[["elapsed"]])
  median(times)
})
cat(min(seconds), sum(last$edf))
"""


def simulated(ages, years):
    age, year = (each.ravel() for each in np.meshgrid(50 + np.arange(ages), 2005 + np.arange(years)))
    exposure = 20_000 * np.exp(-(((age - 62) / 20) ** 2))
    rates = np.exp(
        -10.4 + 0.098 * age + 0.1 * np.sin(age / 6) - 0.02 * (year - 2005) + 0.05 * np.sin(year / 2)
    )
    return np.column_stack([age, year, np.random.default_rng(1).poisson(rates * exposure), exposure])


def mgcv(data, term, repeats):
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(
            path := Path(folder, "data.csv"),
            data,
            "%.12g",
            ",",
            header="age,year,deaths,exposure",
            comments="",
        )
        script = MGCV.replace("TERM", term).replace("REPEATS", str(repeats))
        done = subprocess.run(["Rscript", "-e", script, path], capture_output=True, text=True, check=True)
    return map(float, done.stdout.split())


def main():
    if shutil.which("Rscript") is None:
        print("Skipped: this needs R with mgcv.")
        return
    for name, (ages, years, term) in CASES.items():
        data = simulated(ages, years)
        rows = [["age", "year", "deaths", "exposure"], *data.tolist()]
        parameters = GRADUATE(rows, layout="fit")[1][1]
        ours = statistics.median(timeit.repeat(lambda rows=rows: GRADUATE(rows), number=1, repeat=9))
        theirs, edf = mgcv(data, term, 9 if years == 1 else 1)
        print(
            f"{name}: {ours:.4f} s, mgcv {theirs:.3f} s: {theirs / ours:.1f} x as fast (target {TARGET}). "
            f"Effective parameters {parameters:.1f} and {edf:.1f}."
        )


if __name__ == "__main__":
    main()
