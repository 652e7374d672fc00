"""The life tables that Dickman and Coviello published from Stata's strs, through the worksheet functions."""

import datetime
from functools import cache

import pytest

from lifesheet.cells.studies.populations import read_population
from lifesheet.worksheet.survival import (
    CRUDE_MORTALITY,
    RELSURV_EDERER1,
    RELSURV_EDERER2,
    RELSURV_HAKULINEN,
    RELSURV_POHAR,
)
from support.survival import reference_records

COUNTS = {"n": "n", "d": "deaths", "w": "withdrawn"}
EDERER2 = COUNTS | {"cp": "observed", "cr_e2": "estimate", "lo_cr_e2": "lower", "hi_cr_e2": "upper"}
COMPARED = {
    RELSURV_EDERER2: EDERER2,
    RELSURV_EDERER1: {"cr_e1": "estimate"},
    RELSURV_HAKULINEN: {"cr_hak": "estimate"},
    RELSURV_POHAR: {"cns_pp": "estimate"},
    CRUDE_MORTALITY: {"ci_dc": "disease", "ci_do": "other"},
}


def localised(patient):
    return patient["stage"] == "1"


def by_sex(patient):
    return patient["sex"]


# Each case: its file, patients, groups, whether follow-up is in months, and its published rows.
CASES = {
    "web_ederer2": ("colon", localised, by_sex, True, 20),
    "sj_halfyear": ("colon", localised, by_sex, True, 11),
    "web_melanoma": ("melanoma_localised", lambda _: True, lambda _: "all", True, 21),
    "web_four": ("colon", localised, lambda p: "1975-84" if p["yydx"] < "1985" else "1985-94", False, 31),
    "sj_four": ("colon", localised, by_sex, False, 10),
    "sj_crude": ("colon", lambda p: int(p["age"]) > 74, lambda _: "age75plus", False, 10),
}


@cache
def popmort():
    rows = [
        [r["sex"], float(r["year"]), float(r["age"]), float(r["prob"])] for r in reference_records("popmort")
    ]
    return read_population([["sex", "year", "age", "px"], *rows])


def cohort_range(file, keep, group, months):
    rows = [
        ["age", "sex", "dead", "group", *(("year", "time") if months else ("diagnosis date", "exit date"))]
    ]
    for patient in filter(keep, reference_records(file)):
        dates = [datetime.date.fromisoformat(patient[name]) for name in ("diagnosis_date", "exit_date")]
        follow_up = [float(patient["yydx"]), float(patient["surv_mm"]) / 12] if months else dates
        dead = float(patient["status"] in "12")
        rows.append([float(patient["age"]), patient["sex"], dead, group(patient), *follow_up])
    return rows


@pytest.mark.parametrize("case", CASES)
def test_life_tables_match_the_published_strs_rows(case):
    *recipe, count = CASES[case]
    published = [row for row in reference_records("strs_published") if row["case"] == case]
    assert len(published) == count
    cohort = cohort_range(*recipe)
    breaks = [0, 0.5, *range(1, 11)] if case == "sj_halfyear" else None
    for function, names in COMPARED.items():
        if not any(published[0][theirs] for theirs in names):
            continue
        header, *rows = function(cohort, popmort(), breaks)
        found = {(row[-1], row[0], row[1]): dict(zip(header, row, strict=True)) for row in rows}
        for row in published:
            ours = found[row["group"], float(row["start"]), float(row["end"])]
            for theirs in filter(row.get, names):
                assert ours[names[theirs]] == pytest.approx(float(row[theirs]), abs=6e-5), (theirs, row)
            if function is RELSURV_EDERER2 and row["cp_e2"]:
                assert ours["observed"] / ours["estimate"] == pytest.approx(float(row["cp_e2"]), abs=6e-5)


def test_hakulinen_with_the_closing_date_given_matches_strs():
    cohort = cohort_range(*CASES["sj_four"][:4])
    rows = RELSURV_HAKULINEN(cohort, popmort(), None, None, None, datetime.date(1995, 12, 31))
    assert next(row[6] for row in rows if row[-1] == "male" and row[1] == 10) == pytest.approx(
        0.7087, abs=6e-5
    )
