"""The tutorial's steps, followed as printed, give what it prints."""

import datetime
import re

import numpy as np
import openpyxl
import pytest

from lifesheet.reserving import Assumptions, Basis, Listing, Valuation
from support import tutorial
from support.slow_book import Row


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tutorial")


@pytest.fixture(scope="module")
def ran(folder):
    return tutorial.follow(folder)


def cells(path, sheet):
    return list(openpyxl.load_workbook(path, data_only=True)[sheet].values)


def test_each_command_prints_what_the_page_shows(ran):
    statuses = [(step.command.split()[0], step.status) for step in ran]
    assert statuses == [("new", 0), ("check", 1), ("run", 0), ("export", 0), ("verify", 0)]
    for step in ran:
        # Dots stand for what the page leaves out, and Windows has no line to rule a table with.
        shown, output = (re.sub(r"[\s─|+-]+(?=\s)|\s", "", text) for text in (step.printed, step.output))
        assert re.fullmatch(".*".join(map(re.escape, shown.split("..."))), output), step.output


def test_the_notes_say_what_the_page_says(ran, folder):
    said = str(cells(folder / "checks.xlsx", "Checks"))
    for words in ("multiplied by 12", "50 is 50%", "the totals row agrees"):
        assert words in said


def test_the_printed_reserve_is_that_of_a_slow_calculation():
    def date(text):
        return text and datetime.datetime.strptime(text.replace("31/04", "30/04"), "%d/%m/%Y").date()

    alive = [row for row in tutorial.simulated_payroll() if row[3] == "In payment"]
    _, sex, born, _, monthly, spouse_born, percent, _ = zip(*alive, strict=True)
    lives = Listing.of(
        female=np.array(sex) == "F",
        birth_date=[date(text) for text in born],
        pension=12 * np.array(monthly),
        spouse_birth_date=[date(text) for text in spouse_born],
        spouse_fraction=[(share or 0) / 100 for share in percent],
        escalation=0.025,
        increase_month=4,
    )
    basis = Basis("Standard", "S1PMA", "S1PFA", 0.045)
    valuation = Valuation(lives, (basis,), Assumptions(datetime.date(2026, 12, 31)))
    reserve = sum(Row(valuation, position).reserve for position in range(len(alive)))
    assert f"Standard: reserve {reserve:,.2f}" in tutorial.PAGE.read_text(encoding="utf-8")


def test_the_shipped_listing_is_the_simulated_one(tmp_path):
    tutorial.write_listing(tmp_path / "listing.xlsx")
    assert cells(tutorial.LISTING, "Payroll") == cells(tmp_path / "listing.xlsx", "Payroll")
