"""R's relsurv 2.2-9 and popEpi 0.4.10 on relsurv's data, through the worksheet functions."""

from functools import cache

import numpy as np
import pytest

from lifesheet.cells.studies.populations import read_population
from lifesheet.worksheet.survival import (
    CRUDE_MORTALITY,
    RELSURV_EDERER1,
    RELSURV_EDERER2,
    RELSURV_HAKULINEN,
    RELSURV_POHAR,
)
from support.survival import columns, reference_records

DAYS = 365.241


@cache
def slovenia():
    rows = [
        [float(r["age"]), float(r["year"]), r["sex"], float(r["daily_hazard"]) * DAYS]
        for r in reference_records("slopop")
    ]
    return read_population([["age", "year", "sex", "mx"], *rows])


def patients(group="all"):
    rows = [
        [float(r["age_years"]), r["sex"], r["diagnosis_date"], float(r["time_days"]) / DAYS, float(r["dead"])]
        for r in reference_records("rdata")
        if group in ("all", r["sex"])
    ]
    return [["age", "sex", "diagnosis date", "time", "dead"], *rows]


def peer(name, **wanted):
    rows = [row for row in reference_records(name) if wanted.items() <= row.items()]
    assert len(rows) == 10
    return lambda column: np.array([float(row[column]) for row in rows])


def assert_matches(ours, theirs, tolerance, prefix=None):
    names = ("estimate", "se", "lower", "upper")
    names = names if prefix is None else (prefix, *(f"{prefix}_{name}" for name in names[1:]))
    for name, their_name in zip(names, ("estimate", "std_err", "lower95", "upper95"), strict=True):
        np.testing.assert_allclose(ours[name][:10], theirs(their_name), rtol=0, atol=tolerance)


# relsurv steps Ederer II and Pohar Perme a day at a time; the others it integrates exactly.
@pytest.mark.parametrize("group", ["all", "male", "female"])
@pytest.mark.parametrize(
    ("function", "method", "tolerance"),
    [
        (RELSURV_EDERER1, "ederer1", 1e-7),
        (RELSURV_HAKULINEN, "hakulinen", 1e-7),
        (RELSURV_EDERER2, "ederer2", 1e-4),
    ],
)
def test_continuous_estimates_match_relsurv_at_its_exit_times(function, method, tolerance, group):
    theirs = peer("rdata_rs_surv", group=group, method=method)
    ours = function(patients(group), slovenia(), theirs("grid_time_days") / DAYS, "continuous")
    assert_matches(columns(ours), theirs, tolerance)


def test_continuous_pohar_perme_matches_relsurv_at_whole_years():
    theirs = peer("rdata_rs_surv", method="pohar-perme", type="kaplan-meier", add_times="1")
    assert_matches(columns(RELSURV_POHAR(patients(), slovenia(), None, "continuous")), theirs, 5e-4)


@pytest.mark.parametrize(("cause", "prefix"), [("disease", "disease"), ("population", "other")])
def test_continuous_crude_mortality_matches_relsurv_cmp_rel(cause, prefix):
    ours = columns(CRUDE_MORTALITY(patients(), slovenia(), None, "continuous"))
    assert_matches(ours, peer("rdata_cmp_rel", cause=cause), 1e-7, prefix)


def test_life_table_observed_survival_and_greenwood_error_match_popepi():
    theirs = peer(
        "rdata_popepi_survtab", intervals_per_year="1", surv_method="lifetable", relsurv_method="e2"
    )
    ours = columns(RELSURV_EDERER2(patients(), slovenia()))
    np.testing.assert_allclose(ours["observed"][:10], theirs("observed"), atol=1e-9)
    observed_se = ours["se"] * ours["observed"] / ours["estimate"]
    np.testing.assert_allclose(observed_se[:10], theirs("observed_se"), atol=1e-9)
