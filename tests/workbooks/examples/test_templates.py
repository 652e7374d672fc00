"""The blank workbook lacks nothing that the readers know, and runs once it is filled in."""

import datetime

import openpyxl
import pytest

from lifesheet import InputError, annuity_due, published_table
from lifesheet.cells.valuation import assumptions
from lifesheet.cells.valuation.listing.fields import FIELDS
from lifesheet.reserving import run_reserve
from lifesheet_workbooks.examples import build_example
from lifesheet_workbooks.examples.template.prompts import SECTIONS
from lifesheet_workbooks.reading import read_valuation

LIFE = {"ID": "007", "Sex": "M", "Birth date": datetime.date(1961, 12, 31), "Annual pension": 5000}


@pytest.fixture(scope="module")
def blank(tmp_path_factory):
    (path,) = build_example("blank", tmp_path_factory.mktemp("blank") / "blank.xlsx")
    return path


def filled(blank, path, life=LIFE, **labels):
    book = openpyxl.load_workbook(blank)
    labels = {"Valuation date": datetime.date(2026, 12, 31)} | labels
    for label, value, _ in book["Assumptions"].iter_rows(max_col=3):
        value.value = labels.get(label.value, value.value)
    for cell, value in zip(book["Bases"][5], ("Booked", "TD 88/90", "TV 88/90", 0.03), strict=False):
        cell.value = value
    for header in book["Pensioners"][4]:
        header.offset(1).value = life.get(header.value)
    book.save(path)
    return read_valuation(path)


def test_every_label_and_column_is_there_once_with_help(blank):
    book = openpyxl.load_workbook(blank)
    labels = [cell for cell in book["Assumptions"]["A"][3:] if cell.value and cell.value not in SECTIONS]
    assert sorted(cell.value for cell in labels) == sorted(assumptions._KNOWN)
    assert sorted(cell.value for cell in book["Pensioners"][4]) == sorted(f.label for f in FIELDS.values())
    inputs = [cell.offset(0, 1) for cell in labels if cell.value != assumptions.FORMAT_LABEL]
    inputs += [
        cell.offset(1) for name in ("Bases", "Pensioners", "Ratings", "Increases") for cell in book[name][4]
    ]
    for cell in inputs:
        rules = cell.parent.data_validations.dataValidation
        assert [rule for rule in rules if cell.coordinate in rule.sqref and rule.prompt], cell


def test_no_figure_is_filled_in_and_the_optional_labels_are_folded_away(blank):
    sheet = openpyxl.load_workbook(blank)["Assumptions"]
    values = {label.value: value.value for label, value in sheet.iter_rows(max_col=2) if value.value}
    assert set(values) == {"Minimum wages", "Retirement ages", assumptions.FORMAT_LABEL}
    shown = {cell.value for cell in sheet["A"] if not sheet.row_dimensions[cell.row].hidden}
    assert shown & set(assumptions._KNOWN) == {*SECTIONS["Every valuation"], assumptions.FORMAT_LABEL}


def test_a_plain_scheme_runs_in_any_year_without_a_warning(blank, tmp_path):
    life = LIFE | {"Birth date": datetime.date(1975, 12, 31)}
    run = run_reserve(
        filled(blank, tmp_path / "b.xlsx", life, **{"Valuation date": datetime.date(2040, 12, 31)})
    )
    factor = annuity_due(65, published_table("TD 88/90"), 0.03, method="woolhouse")
    assert (run.booked.total, run.warnings, run.rejected) == (pytest.approx(5000 * factor), (), ())
    assert run.listing.id.tolist() == ["007"]


def test_workers_compensation_takes_the_wage_of_its_year_or_warns(blank, tmp_path):
    widow = LIFE | {"Type": "spouse", "Annual pension": 6 * 920, "Award date": datetime.date(2026, 3, 1)}
    run = run_reserve(filled(blank, tmp_path / "b.xlsx", widow))
    assert (run.redeemable.tolist(), run.warnings) == ([True], ())
    stale = run_reserve(filled(blank, tmp_path / "b.xlsx", widow, **{"Minimum monthly wage": 485}))
    assert "920" in stale.warnings[0].reason


def test_every_choice_on_a_list_of_assumptions_is_read(blank, tmp_path):
    lists = {label: p.choices for section in SECTIONS.values() for label, p in section.items() if p.choices}
    for turn in range(max(map(len, lists.values()))):
        rows = [[label, choices[turn % len(choices)]] for label, choices in lists.items()]
        stated = assumptions.read_assumptions(rows, "Assumptions", valuation_date=datetime.date(2026, 12, 31))
        assert (set(stated.entries), stated.warnings) == (set(lists), ())


def test_the_prior_of_the_year_end_example_replaces_nothing(tmp_path):
    (tmp_path / "mine-prior.xlsx").write_text("kept")
    with pytest.raises(InputError, match="exists already"):
        build_example("year-end", tmp_path / "mine.xlsx")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("mine-prior.xlsx", "kept")]
