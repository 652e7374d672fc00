"""The close from a workbook: its labels, its sheets and its JSON."""

import json

import pytest
from python_calamine import CalamineWorkbook

from lifesheet import InputError
from lifesheet.progress import reporting_to
from lifesheet.reporting import close_year
from lifesheet.reserving import run_reserve
from lifesheet_addin import commands
from lifesheet_workbooks.examples import build_example
from lifesheet_workbooks.reading import read_valuation
from lifesheet_workbooks.results.close import close_json, write_close
from lifesheet_workbooks.writing.book import new_book
from support.books import AT_65, HEADER, write_valuation
from support.office import convert, strip_stored_values

BASES = [[name, "TD 88/90", "TD 88/90", rate] for name, rate in (("Booked", 0.045), ("Best", "Spots"))]
CURVES = {
    "Spots": [["term", "rate"], [1, 0.02], [150, 0.03]],
    "Higher": [["term", "rate"], [1, 0.022], [150, 0.032]],
    "Short": [["term", "rate"], [1, 0.02], [20, 0.03]],
}
BOTH = {"Best estimate basis": "best", "Accounting basis": "Best", "Trend volatility": "2%", "Level error": 0}


def run_of(tmp_path, labels, bases=BASES, **given):
    path = write_valuation(tmp_path / "book.xlsx", assumptions=labels, bases=bases, sheets=CURVES, **given)
    return run_reserve(read_valuation(path))


def sheets_of(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def beside(rows, label):
    """The figure two cells to the right of a label."""
    return [row[at + 2] for row in rows for at, cell in enumerate(row[:-2]) if cell == label][-1]


@pytest.mark.parametrize(
    ("labels", "interest", "message"),
    [
        (
            {"Best estimate basis": "Other"},
            "Spots",
            'Assumptions!B2: .*not a row of Bases. Name one of "Booked"',
        ),
        ({"Accounting basis": "Other"}, "Spots", "Assumptions!B2: Accounting basis .* not a row of Bases"),
        ({"Best estimate basis": "Best"}, "Nowhere", "Bases!D3: .*Nowhere"),
        ({"Best estimate basis": "Best"}, "Short", "Assumptions!B2: the curve Short .* ends at 20 years"),
        ({"Accounting basis": "Best"}, "Short", "Assumptions!B2: the curve Short .* ends at 20 years"),
        (
            {"Best estimate basis": "Best", "Curve without VA": "Nowhere"},
            "Spots",
            "Assumptions!B3: .*Nowhere",
        ),
        (
            {"Best estimate basis": "Best", "Curve without VA": "Short"},
            "Spots",
            "Assumptions!B3: .*ends at 20",
        ),
        (
            {"Best estimate basis": "Best", "Curve without VA": 0.0017},
            "Spots",
            "Assumptions!B3: .*one rate 0.17%",
        ),
        ({"Best estimate basis": "Best", "Cost of capital": 6}, "Spots", "Assumptions!B3: cost of capital 6"),
        (
            {"Best estimate basis": "Best", "Line of business": "motor"},
            "Spots",
            "Assumptions!B3: .*health or life",
        ),
        (
            {"Accounting basis": "Best", "Confidence level": 75},
            "Spots",
            "Assumptions!B3: confidence level 75",
        ),
    ],
)
def test_what_cannot_be_closed_is_refused_by_its_cell(tmp_path, labels, interest, message):
    with pytest.raises(InputError, match=message):
        close_year(run_of(tmp_path, labels, [BASES[0], [*BASES[1][:3], interest]]))


def test_one_rate_for_a_curve_and_a_label_with_no_basis_are_warnings(tmp_path):
    run = run_of(tmp_path, {"Best estimate basis": "Booked", "Confidence level": 0.8})
    assert [each.cell for each in run.warnings if "Confidence level was not used" in each.reason] == [
        "Assumptions!B3"
    ]
    assert [(each.cell, "one rate" in each.reason) for each in close_year(run).warnings] == [
        ("Assumptions!B2", True)
    ]


def test_the_labels_add_to_the_results_and_change_nothing_in_them(tmp_path):
    def figures(labels):
        path = write_valuation(tmp_path / "book.xlsx", assumptions=labels, bases=BASES, sheets=CURVES)
        return commands.run(path, out=tmp_path / "out.xlsx").figures, set(sheets_of(tmp_path / "out.xlsx"))

    tasks = set()
    plain, sheets = figures({})
    with reporting_to(lambda task, *_: tasks.add(task.partition(":")[0])):
        closed, more = figures(BOTH | {"Cost of capital": "3%", "Revisable": "no"})
    solvency, accounts = closed.pop("solvency"), closed.pop("accounts")
    assert closed | {"assumptions": None} == plain | {"assumptions": None}
    assert more - sheets == {"Solvency", "Run-off", "Filing", "Accounts"}
    best = plain["bases"][1]
    assert solvency["best_estimate"] == pytest.approx(best["reserve"] + best["fat_provision"])
    assert accounts["present_value"] == pytest.approx(solvency["best_estimate"])
    assert (solvency["revision"], solvency["margin_rule"]["cost"]) == (0, 0.03)
    assert {"Solvency II", "Accounts"} <= tasks


@pytest.mark.parametrize(
    "life", [["A", "victim", "M", AT_65, 1000, 0.1], ["A", "victim", "M", "31/02/1950", 1000, 0.1]]
)
def test_a_book_with_nothing_to_pay_after_today(tmp_path, life):
    close = close_year(run_of(tmp_path, BOTH | {"Minimum monthly wage": 870}, lives=[life], header=HEADER))
    with new_book(tmp_path / "close.xlsx", "Close") as book:
        write_close(book, close)
    figures = json.loads(json.dumps(close_json(close), allow_nan=False))
    assert figures["solvency"]["best_estimate"] == figures["accounts"]["liability"] == close.run.booked.total
    assert ("INCOMPLETE" in sheets_of(tmp_path / "close.xlsx")["Solvency"][2][0]) == (not close.run.complete)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return build_example("year-end", tmp_path_factory.mktemp("year-end") / "year-end.xlsx")


@pytest.fixture(scope="module")
def closed(example):
    book, prior = example
    return commands.run(book, prior=prior, out=book.with_name("results.xlsx"))


def test_the_example_closes_without_a_warning_and_its_sheets_show_its_figures(closed):
    assert (closed.complete, closed.findings.warnings) == (True, ())
    sheets, solvency, accounts = (
        sheets_of(closed.files[0]),
        closed.figures["solvency"],
        closed.figures["accounts"],
    )
    for sheet, label, figure in (
        ("Solvency", "Technical provisions", solvency["technical_provisions"]),
        ("Solvency", "Underwriting risk", solvency["underwriting"]),
        ("Solvency", "Interest down", solvency["interest_down"]),
        ("Accounts", "Chance in who dies", accounts["risk_adjustment"]["chance"]),
        ("Accounts", "New claims incurred", accounts["movement"]["changes"]["new"]),
        ("Accounts", "Closing liability", accounts["liability"]),
    ):
        assert beside(sheets[sheet], label) == pytest.approx(figure)
    assert accounts["movement"]["unexplained"] == pytest.approx(0, abs=1e-6 * accounts["present_value"])


def test_the_example_exports_and_verifies(example):
    pack = example[0].with_name("pack.xlsx")
    commands.export(example[0], pack)
    assert commands.verify(pack).complete


def test_calc_finds_the_same_aggregation_and_margin(example, tmp_path):
    with new_book(tmp_path / "stored.xlsx", "Close") as book:
        write_close(book, close_year(run_reserve(read_valuation(example[0]))))
    bare = strip_stored_values(tmp_path / "stored.xlsx", tmp_path / "bare.xlsx")
    stored, found = (
        sheets_of(tmp_path / "stored.xlsx"),
        sheets_of(convert([bare], "xlsx", tmp_path / "out")[0]),
    )
    for name in ("Solvency", "Run-off"):
        for row, calculated in zip(stored[name], found[name], strict=True):
            assert calculated == [pytest.approx(c, rel=1e-12) if isinstance(c, float) else c for c in row]


def test_check_refuses_the_short_curve_that_run_refuses(tmp_path):
    run_of(tmp_path, BOTH, [BASES[0], [*BASES[1][:3], "Short"]])
    with pytest.raises(InputError, match="ends at 20 years"):
        commands.check(tmp_path / "book.xlsx")


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        ({"Curve without VA": "Higher"}, "wrong way round"),
        ({"Expense per life": 1, "Expense inflation": 0.1}, "expense inflation is 10%"),
    ],
)
def test_a_likely_slip_is_a_warning_at_its_cell_in_every_command(tmp_path, labels, words):
    run_of(tmp_path, BOTH | labels)
    book = tmp_path / "book.xlsx"
    for outcome in (commands.check(book), commands.run(book), commands.export(book, tmp_path / "pack.xlsx")):
        (found,) = (each for each in outcome.findings.warnings if words in each.reason)
        assert found.cell == f"Assumptions!B{len(BOTH | labels) + 1}"


def test_a_negative_risk_adjustment_is_a_warning(tmp_path):
    """At 100, most die before the mean time."""
    header, lives = ["ID", "Sex", "Birth date", "Annual pension"], [["A", "M", "1920-06-30", 1000]]
    labels = BOTH | {"Valuation date": "2020-06-30", "Confidence level": 0.5}
    close = close_year(run_of(tmp_path, labels, lives=lives, header=header))
    assert close.accounts.risk_adjustment.total < 0
    assert any("is negative" in each.reason for each in close.warnings)
