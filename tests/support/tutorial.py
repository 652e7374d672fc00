"""The tutorial's simulated listing, and a reader who follows its steps as they are printed.

`PYTHONPATH=tests python -m support.tutorial` writes the listing again.
"""

import datetime
import random
import re
import shlex
import shutil
from contextlib import chdir
from dataclasses import dataclass

import openpyxl
import xlsxwriter
from typer.testing import CliRunner

from lifesheet_addin.cli.application import app
from support.reference import ROOT

PAGE = ROOT / "docs" / "tutorial.md"
LISTING = ROOT / "docs" / "data" / "listing.xlsx"
_HEADERS = ("Ref", "Gender", "DOB", "Status", "Monthly pension", "DOB", "%", "Office")
_STEP = re.compile(
    r"^\$ lifesheet (?P<command>.*)\n(?P<output>(?:(?!\$ |```).*\n)*)"
    r"|^\| (?P<file>\S+\.xlsx) \| (?P<sheet>\w+) \| (?P<place>[^|]+) \| (?P<typed>`.*`) \|$",
    re.MULTILINE,
)


def simulated_payroll():
    """A row for each member, under `_HEADERS`. One birth date is no date."""
    draws, rows = random.Random(2026), []
    for number in range(1, 301):
        sex = draws.choice("MMF")
        born = datetime.date(2026, 12, 31) - datetime.timedelta(365.25 * draws.triangular(60, 96, 68))
        spouse = born + datetime.timedelta(365.25 * draws.gauss(3 if sex == "M" else -3, 3))
        status = "Deceased" if number in (4, 117, 240) else "In payment"
        married = draws.random() < 0.65 and status != "Deceased"
        reversion = [f"{spouse:%d/%m/%Y}", 50] if married else [None, None]
        pension, office = round(draws.lognormvariate(6.6, 0.55), 2), draws.choice(("North", "South"))
        rows.append([f"P{number:04d}", sex, f"{born:%d/%m/%Y}", status, pension, *reversion, office])
    rows[6][2] = "31/04/1951"
    return rows


def write_listing(path):
    rows = simulated_payroll()
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Payroll")
        bold, money = book.add_format({"bold": True}), book.add_format({"num_format": "#,##0.00"})
        heading = book.add_format({"bold": True, "bg_color": "#DDDDDD", "border": 1, "align": "center"})
        sheet.set_column("A:H", 13)
        sheet.set_column("E:E", 16, money)
        sheet.write("A1", "Pensioner payroll (simulated data)", bold)
        sheet.write("A2", "Extract as at 31/12/2026")
        sheet.merge_range("A4:E4", "Member", heading)
        sheet.merge_range("F4:G4", "Spouse", heading)
        sheet.write("H4", "Admin", heading)
        sheet.write_row("A5", _HEADERS, heading)
        for number, row in enumerate([*rows, ["Total", None, None, None, round(sum(r[4] for r in rows), 2)]]):
            sheet.write_row(5 + number, 0, row)


@dataclass(frozen=True)
class Ran:
    command: str
    printed: str
    output: str
    status: int


def _as_entered(text):
    """What a spreadsheet makes of typing."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return datetime.date.fromisoformat(text)
    return float(text[:-1]) / 100 if re.fullmatch(r"[\d.]+%", text) else text


def _enter(path, sheet, place, typed):
    """`place` is a cell, from which the entries run to the right, or "beside" a label."""
    book = openpyxl.load_workbook(path)
    if label := re.fullmatch("beside `(.*)`", place):
        (first,) = [cell.offset(column=1) for cell in book[sheet]["A"] if cell.value == label[1]]
    else:
        first = book[sheet][place.split(":")[0]]
    for across, text in enumerate(re.findall("`([^`]*)`", typed)):
        first.offset(column=across).value = _as_entered(text)
    book.save(path)


def follow(folder):
    """Make each entry of the page's tables and run each of its commands, in order."""
    shutil.copy(LISTING, folder)
    ran = []
    with chdir(folder):
        for step in _STEP.finditer(PAGE.read_text(encoding="utf-8")):
            if step["command"]:
                result = CliRunner().invoke(app, shlex.split(step["command"]), catch_exceptions=False)
                ran.append(Ran(step["command"], step["output"], result.output, result.exit_code))
            else:
                _enter(step["file"], step["sheet"], step["place"], step["typed"])
    return ran


if __name__ == "__main__":
    write_listing(LISTING)
