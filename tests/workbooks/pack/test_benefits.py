"""Every dated benefit is a formula: alone and together, recalculated by LibreOffice from stripped packs."""

import re
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from lifesheet.reporting import close_year
from lifesheet.reserving import run_reserve
from lifesheet.worksheet import declared_functions
from lifesheet_workbooks.pack import verify_pack, write_pack
from lifesheet_workbooks.pack.formulas import keys
from lifesheet_workbooks.pack.sheets import trace_life
from support.dated_packs import BENEFITS, closing, generated, with_benefits
from support.office import convert, strip_stored_values
from support.packs import cell_of, edit, export, lives_column, opened, unlike_results

CENT = 0.01
# All in Excel 2007 and in Calc, and none volatile.
FUNCTIONS = set(
    re.findall(
        r"\w+",
        "ABS AND COUNT COUNTIFS DAY EDATE EOMONTH EXACT EXP IF IFERROR INDEX INT ISNUMBER ISTEXT LN LOOKUP "
        "MATCH MAX MIN MOD MONTH NA OR ROUND ROUNDUP ROW ROWS SUM SUMIFS SUMPRODUCT YEAR",
    )
)
CASES = {name: with_benefits([name]) for name in BENEFITS}
CASES |= {f"seed_{seed}": generated(seed) for seed in (0, 2, 4)}
CASES["year_end"] = closing()
CASES["all"] = with_benefits(BENEFITS, seed=6, payments_per_year=14)
TOGETHER = [name for name in CASES if name not in BENEFITS]
# Alone, these have no formula of their own, so LibreOffice meets them only with other benefits.
SPARED = ("start", "tranches", "married", "groups", "awards", "court", "fat")
RECALCULATED = [name for name in CASES if name not in SPARED]
TRACED = (14,)


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    folder, runs = tmp_path_factory.mktemp("benefits"), {}
    (folder / "stripped").mkdir()
    for name, given in CASES.items():
        # As for a large listing, whose risks are searched by halves.
        with mock.patch.object(keys, "_MOST_COMPARISONS", 0 if name in ("all", "seed_4") else np.inf):
            runs[name] = export(given, folder / f"{name}.xlsx")
    pack, rows = folder / "all.xlsx", runs["all"].listing
    for row in TRACED:
        typed = {cell_of(pack, "Trace_ID"): rows.id[row], cell_of(pack, "Trace_tranche"): rows.tranche[row]}
        edit(pack, folder / f"trace_{row}.xlsx", typed)
    wanted = [each for each in folder.glob("*.xlsx") if each.stem not in SPARED]
    stripped = [strip_stored_values(each, folder / "stripped" / each.name) for each in wanted]
    convert(stripped, "xlsx", folder / "calculated")
    yield folder, runs
    opened.cache_clear()


def _shapes(path):
    """Its formulas, whatever cells they refer to."""
    columns = [cells for sheet in opened(path).sheets.values() for cells in sheet.values()]
    tokens = {token for cells in columns for token in cells.tokens if token[:1] == "="}
    return {re.sub(r"R\[?-?\d+\]?C\[?-?\d+\]?", "x", token) for token in tokens}


def test_libreoffice_meets_every_formula_of_the_packs_that_it_is_spared(office):
    met = set().union(*(_shapes(office[0] / "calculated" / f"{case}.xlsx") for case in RECALCULATED))
    for case in SPARED:
        assert _shapes(office[0] / f"{case}.xlsx") <= met, case


@pytest.mark.parametrize("case", CASES)
def test_the_formulas_give_the_engines_reserve_for_every_life(office, case):
    path, run = office[0] / ("calculated" if case in RECALCULATED else "") / f"{case}.xlsx", office[1][case]
    assert len(run.listing) >= 17
    assert lives_column(path, "Reserve") == pytest.approx(run.booked.reserve.tolist(), abs=CENT)
    assert lives_column(path, "FAT base") == pytest.approx(run.redemption_capital.tolist(), abs=CENT)
    pack = opened(path)
    assert (pack.value("Overall_check"), pack.value("Trace_result")) == (
        "All checks pass",
        "Agrees with Lives.",
    )
    assert pack.value("Held_share") == 0 or run.valuation.assumptions.age_basis == "months"


@pytest.mark.parametrize("case", TOGETHER)
def test_what_was_stored_is_what_libreoffice_calculates_and_its_copy_verifies(office, case):
    path = office[0] / "calculated" / f"{case}.xlsx"
    assert unlike_results(office[0] / f"{case}.xlsx", path) == []
    assert verify_pack(path).differences == ()


@pytest.mark.parametrize("name", sorted(set(BENEFITS) - {"groups", "fat", "uplift"}))
def test_each_benefit_moves_the_reserve(name):
    """Or the agreement above would show nothing."""
    without = {"guarantee": ["start"], "select": ["start"]}.get(name, [])
    assert abs(run_reserve(CASES[name]).booked.total - run_reserve(with_benefits(without)).booked.total) > 10


def test_so_does_an_uplift_that_is_due():
    pensions = run_reserve(CASES["uplift"]).pensions
    assert set(pensions.level[~pensions.redeemable]) == {1, 4 / 3}


def test_libreoffice_recomputes_the_capital_and_the_risk_margin(office):
    pack = opened(office[0] / "calculated" / "year_end.xlsx")
    solvency = close_year(office[1]["year_end"]).solvency
    for name, value in (
        ("Underwriting_risk", solvency.underwriting),
        ("Margin_for_risk", solvency.risk_margin),
        ("Technical_provisions", solvency.technical_provisions),
    ):
        area = pack.area(name)
        assert pack.sheets[area.sheet][area.columns[0]].tokens[area.rows[0]].startswith("=")
        assert pack.value(name) == pytest.approx(value, abs=CENT)
        assert value > 1000


def test_a_close_that_does_not_follow_from_the_inputs_fails_verification(tmp_path):
    run = run_reserve(CASES["year_end"])
    dearer = replace(run.valuation.year_end, expense_per_life=90)
    close = close_year(run_reserve(replace(run.valuation, year_end=dearer)))
    write_pack(run, tmp_path / "pack.xlsx", close=close)
    found = verify_pack(tmp_path / "pack.xlsx").differences
    assert {each.partition("!")[0] for each in found} == {"Solvency", "Accounts"}


def test_all_together_has_the_hardest_combinations():
    pensions = run_reserve(CASES["all"]).pensions
    deferred_guarantee = (pensions.terms.start > 0) & (pensions.terms.certain > 0)
    assert (pensions.has_reversion & (pensions.years_ill > 0)).any()
    assert (pensions.has_reversion & deferred_guarantee).any()
    assert (pensions.remarries & ~pensions.redeemable).any()


def test_groups_and_accident_years_add_up_as_the_engines_do(office):
    results = opened(office[0] / "calculated" / "all.xlsx").sheets["Results"]
    shown = dict(zip(results[0].values, results[3].values, strict=False))
    booked = office[1]["all"].booked
    named = [each for each in (*booked.by_group, *booked.by_accident_year) if each.label != "(blank)"]
    assert len(named) > 6
    for each in named:
        assert shown[float(each.label) if each.label.isdigit() else each.label] == pytest.approx(each.gross)


@pytest.mark.parametrize("row", TRACED)
def test_trace_finds_a_tranche_and_the_pack_still_verifies(office, row):
    path = office[0] / "calculated" / f"trace_{row}.xlsx"
    pack = opened(path)
    assert (pack.value("Trace_place"), pack.value("Trace_result")) == (row + 1, "Agrees with Lives.")
    assert verify_pack(path).differences == ()


@pytest.mark.parametrize("seed", range(5, 15))
def test_factors_and_trace_follow_the_engine_on_more_combinations(tmp_path, seed):
    """The stored results come from the formulas themselves, as LibreOffice confirms above."""
    run = run_reserve(generated(seed))
    with mock.patch.object(trace_life, "traced_place", return_value=seed % len(run.listing)):
        assert write_pack(run, tmp_path / "pack.xlsx").agrees
    assert opened(tmp_path / "pack.xlsx").value("Trace_result") == "Agrees with Lives."


def test_formulas_are_old_short_enough_and_bury_no_constants(office):
    packs = [opened(office[0] / f"{case}.xlsx") for case in TOGETHER]
    # The standard formula's correlations are written into the close's own sheets.
    sheets = [
        sheet for pack in packs for name, sheet in pack.sheets.items() if name not in ("Solvency", "Run-off")
    ]
    tokens = {
        token for sheet in sheets for cells in sheet.values() for token in cells.tokens if token[:1] == "="
    }
    code = [re.sub(r'"[^"]*"|R\[?-?\d+\]?C\[?-?\d+\]?', "x", token) for token in tokens]
    assert {name for each in code for name in re.findall(r"(\w+)\(", each)} <= FUNCTIONS
    assert {number for each in code for number in re.findall(r"\b\d[\d.]*", each)} <= {
        "0",
        "1",
        "2",
        "4",
        "12",
        "14",
    }
    # Excel takes 8,192 characters and 64 levels.
    assert max(map(len, tokens)) < 4000
    assert max(np.cumsum([(c == "(") - (c == ")") for c in each]).max() for each in code) < 20
    names = {name.upper() for pack in packs for name in pack.names}
    assert not names & {*FUNCTIONS, *declared_functions(), "FREQUENCY", "RATE", "BASE", "GROWTH"}
