"""10,000 longevity scenarios on 100,000 single lives, against one Poisson Lee-Carter fit by R's gnm."""

import datetime
import resource
import time

import numpy as np
from projection import gnm_seconds

from lifesheet.cells.studies.projection import read_fit
from lifesheet.projection import forecast
from lifesheet.reserving import (
    Assumptions,
    Basis,
    Listing,
    LongevityModel,
    Valuation,
    longevity_risk,
    run_reserve,
)
from lifesheet_workbooks.examples.papers import portugal_parameters


def main():
    fit = read_fit(portugal_parameters(), "fit")
    rng, today, table = np.random.default_rng(1), datetime.date(2012, 12, 31), forecast(fit, 110)
    listing = Listing.of(
        female=rng.random(100_000) < 0.5,
        birth_date=np.datetime64(today) - rng.integers(20 * 365, 99 * 365, 100_000).astype("timedelta64[D]"),
        pension=rng.uniform(1000, 30_000, 100_000),
    )
    valuation = Valuation(
        listing, (Basis("Booked", table, table, 0.03),), Assumptions(today, age_basis="months")
    )
    start = time.perf_counter()
    longevity_risk(run_reserve(valuation), LongevityModel(fit, scenarios=10_000))
    ours, memory = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    theirs = gnm_seconds()
    ratio = f"{ours / theirs:.2f} x one gnm fit" if theirs else "no ratio, as R, gnm or the data are missing"
    print(
        f"10,000 scenarios on 100,000 lives: {ratio} (target: under 1; {ours:.1f} s), {memory:.2f} GB "
        "(target: under 1)"
    )


if __name__ == "__main__":
    main()
