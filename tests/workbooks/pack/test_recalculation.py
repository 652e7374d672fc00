"""LibreOffice, without the extension, recalculates packs that were stripped of their stored values."""

import datetime
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from lifesheet import published_table
from lifesheet.reserving import Assumptions, Basis, Beneficiary, FactorTable, Listing, Valuation, run_reserve
from lifesheet_workbooks.pack import verify_pack
from lifesheet_workbooks.pack.checking.differences import differences
from lifesheet_workbooks.pack.sheets import lives as lives_sheet
from support.office import convert, strip_stored_values
from support.packs import (
    CURVE,
    FIRST_AGE,
    cell_of,
    edit,
    everything,
    export,
    listing,
    lives_column,
    opened,
    table,
    unlike_results,
    valuation,
    with_lives,
)

CENT = 0.01
AWKWARD_IDS = [
    "=1+1",
    "@x",
    "007",
    "7",
    "a*",
    "ab",
    "~b",
    "b",
    "AB",
    "a?",
    " ab",
    "<r>x</r>",
    "_x0041_",
    "1E3",
]
LEAP_EVE = datetime.date(2026, 2, 28)


def _on_the_edges():
    """Birthdays on, just before and just after each limit, at the end of a February."""
    days = [np.datetime64(f"{year}-02-26") + np.arange(5) for year in (2002, 2004, 2011)]
    days += [np.datetime64(f"{year}-08-26") + np.arange(7) for year in (2002, 2011)]
    born = np.tile(np.concatenate(days), 3)
    kinds = np.repeat([Beneficiary.ORPHAN, Beneficiary.SPOUSE, Beneficiary.PARENT], len(born) // 3)
    pension = np.where(kinds == Beneficiary.PARENT, 4800, 50_000)
    lives = Listing.of(beneficiary=kinds, female=True, birth_date=born, pension=pension)
    return valuation(lives, valuation_date=LEAP_EVE)


def _published():
    born = ["1899-06-30", "1900-02-15", "1930-05-31", "1960-01-01", "1985-07-01"]
    lives = Listing.of(
        beneficiary=[0, 1, 2, 2, 1],
        female=[True, False, True, False, True],
        birth_date=born,
        pension=[1e5, 1e5, 1e5, 900, 1e5],
        disability=0.5,
    )
    basis = Basis("Booked", published_table("TD 88/90"), published_table("TV 88/90"), 0.045)
    return Valuation(lives, (basis,), Assumptions(datetime.date(1995, 12, 31), 400))


def _cases():
    rising, all_kinds = listing(escalation=True), listing(escalation=True, spouses=True, rated=True)
    supplied = {Beneficiary.SPOUSE: FactorTable(np.linspace(18, 2, 40), 0, "Annex")}
    plain = listing(len(AWKWARD_IDS))
    plain = replace(plain, id=np.array(AWKWARD_IDS, dtype=object), beneficiary=plain.beneficiary * 0 + 4)
    oldest = {"birth_date": {0: np.datetime64("1992-08-15")}, "pension": {0: 1e6}}
    return {
        "static": valuation(),
        "grid_curve_14": valuation(grid=True, interest=CURVE, payments_per_year=14, age_basis="last"),
        "everything": everything(),
        "couples": valuation(
            all_kinds,
            select=True,
            widow=table(6, grid=True),
            method="udd",
            age_basis="last",
            redemption_factors=supplied,
        ),
        "months": valuation(rising, grid=True, interest=CURVE, age_basis="months", payments_per_year=14),
        "months_quarterly": valuation(
            all_kinds, age_basis="months", payments_per_year=4, retirement_age=24 + 7 / 12, widow=table(6)
        ),
        "months_udd": valuation(
            rising, age_basis="months", method="udd", payments_per_year=2, interest=CURVE
        ),
        "months_force": with_lives(
            valuation(all_kinds, grid=True, age_basis="months", method="constant_force", first_year_factor=2),
            **oldest,
        ),
        "force": valuation(
            method="constant_force", payments_per_year=14, redemption_interest=CURVE, orphan_age=15.5
        ),
        "plain": valuation(plain, minimum_wage=None, payments_per_year=1),
        "edges": _on_the_edges(),
        "published": _published(),
        "overflow": valuation(rising, age_basis="months"),
    }


CASES = _cases()


def _changed_table(given, age, column):
    rates = given.bases[0].male.qx.copy()
    rates[(age - FIRST_AGE, column)[: rates.ndim]] = 0.5
    return _changed_basis(given, male=replace(given.bases[0].male, qx=rates))


def _changed_basis(given, **changes):
    return replace(given, bases=(replace(given.bases[0], **changes),))


def _first(given, wanted):
    return int(np.flatnonzero(wanted(run_reserve(given)))[0])


def _edits(folder):
    """For each edit: the pack, the cells typed, and the valuation that the engine is given instead."""
    static, months, full = CASES["static"], CASES["months"], CASES["everything"]
    quarterly = CASES["months_quarterly"]

    def cell(case, name, row=0, column=0):
        return cell_of(folder / f"{case}.xlsx", name, row, column)

    def rate(case, age, column):
        row = int(opened(folder / f"{case}.xlsx").value("Table_first_row"))
        return cell(case, "Mortality", row - 1 + age - FIRST_AGE, column)

    born, later = datetime.date(2005, 3, 31), datetime.date(2026, 5, 31)
    small = _first(static, lambda run: run.pensions.redeemable)
    large = _first(static, lambda run: (run.listing.beneficiary == 2) & (run.listing.pension > 5000))
    young = with_lives(
        static, birth_date={0: born}, female={1: ~static.listing.female[1]}, beneficiary={2: 3}
    )
    rules = {"valuation_date": later, "uplift": 1.5, "retirement_age": 26, "redemption_interest": 0.01}
    steeper = replace(CURVE, rates=np.array([-0.004, 0.012, 0.06, 0.026]))
    married = np.flatnonzero(run_reserve(quarterly).pensions.has_reversion)[:2]
    single = np.flatnonzero(quarterly.listing.beneficiary == 4)
    edits = {
        "interest_and_q": (
            "static",
            {cell("static", "Booked_Interest"): 0.02, rate("static", 20, 0): 0.5},
            _changed_basis(_changed_table(static, 20, 0), interest=0.02),
        ),
        "grid_q_and_spot": (
            "months",
            {rate("months", 25, 6): 0.5, cell("months", "Curve_1_rates", 2): 0.06},
            _changed_basis(_changed_table(months, 25, 6), interest=steeper),
        ),
        "lives": (
            "static",
            {
                cell("static", "Lives_birth_date", 0): born,
                cell("static", "Lives_sex", 1): "M" if static.listing.female[1] else "F",
                cell("static", "Lives_type", 2): "parent",
                cell("static", "Lives_annual_pension", small): 90_000,
                cell("static", "Lives_annual_pension", large): 100,
            },
            with_lives(young, pension={small: 90_000, large: 100}),
        ),
        "rules": (
            "edges",
            {cell("edges", name): value for name, value in rules.items()},
            replace(CASES["edges"], assumptions=replace(CASES["edges"].assumptions, **rules)),
        ),
        "couples_interest": (
            "couples",
            {cell("couples", "Booked_Interest"): 0.02},
            _changed_basis(CASES["couples"], interest=0.02),
        ),
        "fixed": ("plain", {cell("plain", "Method"): "udd"}, list(range(len(AWKWARD_IDS)))),
        "held": (
            "months_quarterly",
            {
                cell("months_quarterly", "Booked_Interest"): 0.0451,
                cell("months_quarterly", "Lives_birth_date", married[0]): born,
                cell("months_quarterly", "Lives_spouse_birth_date", married[1]): born,
                cell("months_quarterly", "Lives_rating", single[0]): "unheard of",
                cell("months_quarterly", "Lives_type", single[1]): "widow",
            },
            sorted([*married, *single[:2]]),
        ),
    }
    traced = [("plain", each) for each in ("007", "a*", "AB", "~b", "nobody")]
    ill = _first(full, lambda run: (run.listing.rating == "ill*") & ~run.pensions.redeemable)
    traced.append(("everything", full.listing.id[ill]))
    for case in ("couples", "force"):
        redeemed = _first(CASES[case], lambda run: run.pensions.redeemable & (run.listing.beneficiary == 2))
        traced.append((case, CASES[case].listing.id[redeemed]))
    for number, (case, identity) in enumerate(traced):
        edits[f"trace_{number}"] = (case, {cell(case, "Trace_ID"): identity}, identity)
    return edits


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packs")
    (folder / "stripped").mkdir()
    runs = {}
    for name, given in CASES.items():
        with mock.patch.object(lives_sheet, "MOST_RISKS", 20 if name == "overflow" else 10_000):
            runs[name] = export(given, folder / f"{name}.xlsx")
    edits = _edits(folder)
    for name, (case, cells, _) in edits.items():
        edit(folder / f"{case}.xlsx", folder / f"{name}.xlsx", cells)
    stripped = [
        strip_stored_values(folder / f"{name}.xlsx", folder / "stripped" / f"{name}.xlsx")
        for name in (*CASES, *edits)
    ]
    convert(stripped, "xlsx", folder / "calculated")
    yield folder, runs, edits
    opened.cache_clear()


@pytest.mark.parametrize("case", CASES)
def test_libreoffice_gives_the_engines_reserve_for_every_life(office, case):
    folder, runs, _ = office
    path, run = folder / "calculated" / f"{case}.xlsx", runs[case]
    assert run.complete
    assert lives_column(path, "Reserve") == pytest.approx(run.booked.reserve.tolist(), abs=CENT)
    if run.booked.assistance.any():
        assert lives_column(path, "Assistance") == pytest.approx(run.booked.assistance.tolist(), abs=CENT)
    pack = opened(path)
    assert pack.value("Total_Reserve") == pytest.approx(run.booked.total, abs=CENT)
    assert pack.value("Overall_check") == "All checks pass"
    assert pack.value("Trace_result") == "Agrees with Lives."


@pytest.mark.parametrize("case", CASES)
def test_every_stored_value_is_what_libreoffice_calculates(office, case):
    assert unlike_results(*(office[0] / place / f"{case}.xlsx" for place in ("", "calculated"))) == []


@pytest.mark.parametrize("case", CASES)
def test_a_pack_recalculated_and_saved_by_libreoffice_verifies(office, case):
    assert verify_pack(office[0] / "calculated" / f"{case}.xlsx").differences == ()


@pytest.mark.parametrize("name", ["interest_and_q", "grid_q_and_spot", "lives", "rules", "couples_interest"])
def test_a_changed_input_gives_what_the_engine_gives_for_it(office, name):
    folder, runs, edits = office
    path, (case, _, changed) = folder / "calculated" / f"{name}.xlsx", edits[name]
    expected = run_reserve(changed).booked
    assert abs(expected.total - runs[case].booked.total) > 100
    assert lives_column(path, "Reserve") == pytest.approx(expected.reserve.tolist(), abs=CENT)
    assert opened(path).value("Overall_check") == "CHECKS FAIL"
    assert differences(opened(path))


@pytest.mark.parametrize("name", ["fixed", "held"])
def test_a_change_that_the_pack_cannot_follow_is_an_error_not_a_stale_number(office, name):
    path = office[0] / "calculated" / f"{name}.xlsx"
    assert [life for life, value in enumerate(lives_column(path, "Reserve")) if value == ""] == office[2][
        name
    ][2]
    pack = opened(path)
    assert (pack.value("Total_Reserve"), pack.value("Overall_check")) == ("#N/A", "CHECKS FAIL")


def test_held_factors_are_flagged_when_the_basis_changes(office):
    folder = office[0] / "calculated"
    flags = [opened(folder / f"{name}.xlsx").value("Basis_changed") for name in ("months_quarterly", "held")]
    assert flags == [0, 1]


def test_trace_finds_any_id_exactly_and_recomputes_that_life(office):
    folder, runs, edits = office
    results = []
    for name, (case, _, identity) in edits.items():
        if name.startswith("trace"):
            pack, run = opened(folder / "calculated" / f"{name}.xlsx"), runs[case]
            results.append(pack.value("Trace_result").split()[0])
            if results[-1] == "Agrees":
                life = run.listing.id.tolist().index(identity)
                assert pack.value("Trace_place") == life + 1
                assert pack.value("Trace_reserve") == pytest.approx(run.booked.reserve[life], abs=CENT)
    assert results == [*["Agrees"] * 4, "No", "Agrees", "Cannot", "Agrees"]
    for name in ("trace_4", "trace_5"):
        assert verify_pack(folder / "calculated" / f"{name}.xlsx").differences == ()


def test_ids_stay_text(office):
    assert lives_column(office[0] / "calculated" / "plain.xlsx", "ID") == AWKWARD_IDS


def test_only_ages_in_months_hold_factors_and_their_share_is_stated(office):
    folder, runs, _ = office
    run = runs["months_quarterly"]
    shares = {case: opened(folder / "calculated" / f"{case}.xlsx").value("Held_share") for case in CASES}
    held = (run.listing.pension * run.booked.reversion_factor).sum()
    assert shares["months_quarterly"] == pytest.approx(held / run.booked.total)
    assert [case for case in CASES if shares[case]] == ["months_quarterly", "months_force", "overflow"]


def test_trace_says_which_age_is_used(office):
    pack = opened(office[0] / "calculated" / "edges.xlsx")
    assert pack.value("Trace_birth_date") == (datetime.date(2002, 2, 26) - datetime.date(1899, 12, 30)).days
    assert pack.value("Trace_age_used") == (
        "Aged 24 years and 0 months on the valuation date. "
        "The age used is 24, the age at the nearest birthday."
    )
