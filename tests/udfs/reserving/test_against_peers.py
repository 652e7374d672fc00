"""The run against the stored output of lifelib 0.17.2 and lifecontingencies 1.5.2."""

import csv
import datetime

import numpy as np
import pytest

from lifesheet import MortalityTable
from lifesheet.reserving import Listing, run_reserve
from lifesheet.tables.mortality import qx_from_lx
from support.generated import born, valuation_of
from support.reference import reference_file

FIRST_PAYMENT = datetime.date(2026, 1, 1)


def records(name, **where):
    with reference_file(f"benefits/{name}.csv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if where.items() <= row.items()]


def column(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])


@pytest.mark.parametrize("case", ["1", "2", "4", "5", "6"])
def test_lifelib_annuities_month_by_month(case):
    """Case 3 pays the spouse during the guarantee, and case 5's refund is left out: neither is ours."""
    (terms,), rates = records("lifelib_cases", case=case), records("lifelib_qx", case=case)
    age, female = int(terms["annuitant_age"]), terms["annuitant_sex"] == "F"
    spouse_age = int(float(terms["dependant_age"] or age))
    tables = [
        MortalityTable(np.append(np.nan_to_num(column(rates, name), nan=1), 1), first)
        for name, first in (("q_member", age), ("q_spouse", spouse_age))
    ]
    arrears = terms["timing"] == "arrears"
    listing = Listing.of(
        female=female,
        birth_date=[born(age)],
        pension=float(terms["annual_income"]),
        escalation=float(terms["escalation_rate"]),
        spouse_birth_date=born(spouse_age),
        spouse_fraction=float(terms["dependant_pct"]),
        start_date=FIRST_PAYMENT,
        guarantee=int(terms["guarantee_months"]) / 12,
        arrears=arrears,
    )
    assumed = {"method": "constant_force", "payments_per_year": int(terms["frequency"])}
    run = run_reserve(valuation_of(listing, *(tables[::-1] if female else tables), **assumed))
    # lifelib numbers a payment in arrears by the month that it ends.
    theirs = column(records("lifelib_cashflows", case=case), "annuity")
    ours = run.booked.reserve_flows.expected[int(arrears) :][: len(theirs)]
    assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-9)


def test_lifecontingencies_deferred_annuities_and_reversions():
    lives = records("lc_tables")
    tables = [
        MortalityTable(qx_from_lx(np.nan_to_num(column(lives, name)))) for name in ("lx_male", "lx_female")
    ]
    cases = [case for case in records("lc_values") if case["benefit"] != "death"]
    assert len(cases) == 18
    for case in cases:
        reverts = case["benefit"] == "reversion"
        spouse = {"spouse_birth_date": born(int(case["spouse_age"])), "spouse_fraction": 1} if reverts else {}
        listing = Listing.of(
            female=False,
            birth_date=[born(int(case["age"]))],
            pension=1,
            start_date=FIRST_PAYMENT.replace(year=2026 + int(case["deferral"])),
            arrears=case["benefit"] == "arrears",
            **spouse,
        )
        assumed = {"method": "udd", "payments_per_year": int(case["per_year"])}
        booked = run_reserve(valuation_of(listing, *tables, 0.03, **assumed)).booked
        found = booked.reversion_factor if reverts else booked.factor
        assert found == pytest.approx([float(case["value"])], abs=1e-9, rel=0)
