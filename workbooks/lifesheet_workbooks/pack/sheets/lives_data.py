"""The first columns of Lives: the data that the valuation uses, and no more."""

import numpy as np

from lifesheet.reserving import Beneficiary
from lifesheet.reserving.listing import beneficiary_labels
from lifesheet_workbooks.pack.formulas.calculator import Values
from lifesheet_workbooks.pack.formulas.workings import Grid
from lifesheet_workbooks.pack.plan import Plan

_NO_DATE = np.datetime64("NaT")


def write_data(grid: Grid, plan: Plan) -> None:
    _identity(grid, plan)
    _pension(grid, plan)
    _compensation(grid, plan)
    if plan.reverts:
        _spouse(grid, plan)
    if plan.rated:
        grid.given("Rating", plan.rows.rating, "text input", width=14)
    if plan.diagnosed.any():
        grid.given(
            "Diagnosis date", np.where(plan.diagnosed, plan.rows.diagnosis_date, _NO_DATE), "date input"
        )


def _either(test: Values, if_so: str, otherwise: str) -> Values:
    return np.asarray(np.array([otherwise, if_so], dtype=object)[test * 1])


def _identity(grid: Grid, plan: Plan) -> None:
    rows = plan.rows
    grid.given("ID", rows.id, "text input", width=min(max(max(map(len, rows.id.tolist())) + 5, 10), 30))
    if plan.tranches:
        grid.given("Tranche", rows.tranche, "text input")
    if (rows.group != "").any():
        grid.given("Group", rows.group, "text input", width=14)
    grid.given("Type", beneficiary_labels(rows.beneficiary), "left input", width=10)
    grid.given("Sex", _either(rows.female, "F", "M"), "centre input", width=7)
    derived = "From the age, where only that was listed" * bool(np.isfinite(rows.stated_age).any())
    grid.given("Birth date", rows.birth_date, "date input", derived)


def _pension(grid: Grid, plan: Plan) -> None:
    rows = plan.rows
    grid.given("Annual pension", rows.pension, "money input", width=13)
    if plan.starts:
        grid.given("Start date", rows.start_date, "date input")
    if plan.ends:
        grid.given("End date", rows.end_date, "date input")
    if plan.guarantees:
        grid.given("Guarantee years", rows.guarantee, "general input", "From the start date", width=12)
    if plan.in_arrears:
        grid.given("Payment timing", _either(rows.arrears == 1, "arrears", "advance"), "centre input")
    if plan.escalates:
        grid.given("Escalation", plan.escalation, "percent input", width=12)
    if plan.increases:
        grid.given("Increase", rows.increase, "text input", "In place of the escalation")
    if plan.rises_in_a_month:
        months = plan.run.pensions.increase_month
        note = "If blank, the anniversary of the first payment"
        grid.given("Increase month", np.where(months > 0, months, np.nan), "whole input", note)
    if plan.assisted:
        grid.given("Annual assistance", rows.assistance, "money input", width=12)
    if plan.run.valuation.year_end and not np.isnan(rows.revisable).all():
        grid.given("Revisable", _answers(rows.revisable), "centre input", "For Solvency II")


def _answers(stated: Values) -> Values:
    return np.where(np.isnan(stated), "", _either(stated == 1, "yes", "no"))


def _compensation(grid: Grid, plan: Plan) -> None:
    rows = plan.rows
    if plan.changes:
        grid.given("Lifelong", _either(rows.lifelong, "yes", "no"), "centre input", "For orphans", width=10)
    if plan.changes and rows.uplift_due.any():
        grid.given(
            "Uplift due", _either(rows.uplift_due, "yes", "no"), "centre input", "Not yet in the pension"
        )
    if plan.tests_redemption:
        victim = rows.beneficiary == Beneficiary.VICTIM
        grid.given("Disability", np.where(victim, rows.disability, np.nan), "percent input")
    if plan.tests_redemption and plan.awarded:
        grid.given("Award date", rows.award_date, "date input")
    if plan.tests_redemption and not np.isnan(rows.initial_pension).all():
        grid.given("Initial pension", rows.initial_pension, "money input", "At the award", width=13)
    if plan.court_decides:
        grid.given(
            "Redeemable stated", _answers(rows.redeemable), "centre input", "Overrides the test", width=14
        )
    if plan.refunds:
        grid.given("FAT share", np.nan_to_num(rows.fat_share), "percent input", "Refunded by the fund")
    if not np.isnat(rows.accident_date).all():
        years = rows.accident_date.astype("datetime64[Y]").astype(np.int64) + 1970
        grid.given("Accident year", np.where(np.isnat(rows.accident_date), np.nan, years), "whole input")


def _spouse(grid: Grid, plan: Plan) -> None:
    rows, assumed = plan.rows, plan.spouse_assumed
    owed = rows.spouse_fraction > 0
    grid.given(
        "Spouse sex", np.where(owed, _either(rows.spouse_female, "F", "M"), ""), "centre input", width=9
    )
    grid.given("Spouse birth date", np.where(owed, rows.spouse_birth_date, _NO_DATE), "date input")
    grid.given("Spouse fraction", np.where(owed, rows.spouse_fraction, 0), "percent input", width=10)
    if assumed.any():
        married, younger = (
            np.where(assumed, np.nan_to_num(each), np.nan)
            for each in (rows.proportion_married, rows.spouse_age_difference)
        )
        grid.given("Proportion married", married, "percent input", "Where the spouse is unknown", width=12)
        grid.given(
            "Spouse age difference", younger, "general input", "Years that a wife is younger", width=12
        )
