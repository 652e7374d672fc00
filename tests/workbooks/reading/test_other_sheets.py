"""Sheets beside the listing that have no listing's header."""

from datetime import date

import pytest

from lifesheet_workbooks.reading import read_valuation
from support.listings import ASSUMPTIONS, LIVES, said, write_valuation

DEATHS = ["ID", "Date of death"]


def warnings(path, **sheets):
    return said(read_valuation(write_valuation(path, **sheets)).listing.warnings)


@pytest.mark.parametrize(
    ("name", "rows", "warning"),
    [
        ("More", [["006", *LIVES[0][1:]]], "more lives, with no header"),
        ("Movements", [DEATHS, ["002", date(2024, 5, 1)]], '"002" is on it and was valued'),
        ("Notes", [["All amounts in thousands"]], "Listing amounts unit"),
    ],
)
def test_one_that_might_change_the_result_is_a_warning_until_it_is_ignored(tmp_path, name, rows, warning):
    assert warning in warnings(tmp_path / "a.xlsx", **{name: rows})
    assert not warnings(
        tmp_path / "b.xlsx", Assumptions=[*ASSUMPTIONS, ["Ignore sheets", name]], **{name: rows}
    )


def test_deaths_of_lives_that_are_not_valued_are_harmless(tmp_path):
    assert not warnings(tmp_path / "a.xlsx", Deaths=[DEATHS, ["009", date(2024, 5, 1)], ["001", None]])
