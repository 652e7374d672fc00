"""Simulated valuations that reach every kind of formula in a pack, and edits to a pack's cells."""

import datetime
import re
import zipfile
from dataclasses import replace
from functools import cache
from xml.sax.saxutils import escape

import numpy as np
from python_calamine import CalamineWorkbook
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from lifesheet import Curve, MortalityTable
from lifesheet.reserving import Assumptions, Basis, Listing, Rating, Valuation, run_reserve
from lifesheet_workbooks.pack import write_pack
from lifesheet_workbooks.pack.checking.opening import open_pack
from lifesheet_workbooks.pack.fingerprint import Area

TODAY = datetime.date(2025, 12, 31)
CURVE = Curve(np.array([0.5, 2, 5, 12.5]), np.array([-0.004, 0.012, 0.031, 0.026]), "Simulated curve")
# Lives are short, so that a pack is small: from 8 to 33, with orphans to 15 and retirement at 24.
FIRST_AGE, LAST_AGE = 8, 33
RULES = {"orphan_age": 15, "retirement_age": 24, "minimum_wage": 800.0}
RATINGS = {
    "heavy": Rating("heavy", 2.5),
    "Heavy": Rating("Heavy", 1.2, -2),
    "ill*": Rating("ill*", 1.1, 0, np.array([0.8, 0.7, 0.72, 0.6, 0.55])),
}


def table(seed, grid=False, select=False):
    rng, ages = np.random.default_rng(seed), np.arange(LAST_AGE - FIRST_AGE + 1)
    rates = rng.uniform(0.005, 0.02, len(ages)) * 1.13**ages
    if grid:
        return MortalityTable(rates[:, None] * 0.98 ** np.arange(14), FIRST_AGE, 2023, f"Grid {seed}")
    selected = rates[:, None] * np.array([0.4, 0.8]) if select else None
    return MortalityTable(rates, FIRST_AGE, name=f"Table {seed}", source="Simulated", select=selected)


def listing(count=60, seed=1, on=TODAY, escalation=False, spouses=False, rated=False):
    rng = np.random.default_rng(seed)
    kind = rng.choice(5, count, p=[0.4, 0.2, 0.2, 0.1, 0.1])
    age = np.where(kind == 1, rng.uniform(11, 16, count), rng.uniform(11, 33.4, count))
    born = np.datetime64(on) - (age * 365.25).astype("timedelta64[D]")
    columns = {}
    if escalation:
        columns["escalation"] = rng.choice([0, 0.025, -0.01], count)
    if spouses:
        married = (kind == 0) & (rng.random(count) < 0.6)
        columns["spouse_birth_date"] = np.where(married, rng.permutation(born), np.datetime64("NaT", "D"))
        columns["spouse_fraction"] = np.where(married, 0.6, np.nan)
    if rated:
        columns["rating"] = rng.choice(["", "", "", *RATINGS], count).astype(object)
        diagnosed = np.datetime64(on) - rng.integers(0, 2500, count).astype("timedelta64[D]")
        columns["diagnosis_date"] = np.where(
            columns["rating"] == "ill*", diagnosed, np.datetime64("NaT", "D")
        )
    return Listing.of(
        id=[f"L{number}" for number in range(count)],
        beneficiary=kind,
        female=rng.random(count) < 0.5,
        birth_date=born,
        pension=rng.choice([4800, 900, 25_000, 1_000_000], count) + rng.choice([0, 0, 0.01], count),
        disability=np.where(kind == 0, rng.choice([0.1, 0.3, 0.6], count), np.nan),
        lifelong=(kind == 1) & (rng.random(count) < 0.2),
        assistance=np.where((kind == 0) & (rng.random(count) < 0.4), 3000.0, 0),
        **columns,
    )


def valuation(lives=None, grid=False, select=False, interest=0.045, widow=None, **assumed):
    lives = listing() if lives is None else lives
    booked = Basis("Booked", table(1, grid, select), table(2, grid, select), interest, widow=widow)
    rules = {"valuation_date": TODAY, "redemption_table": table(3)} | RULES | assumed
    bases = (booked, Basis("Other", table(4, grid=True), table(2), 0.03))
    if "valuation_date" in assumed:
        bases = bases[:1]
    return Valuation(lives, bases, Assumptions(**rules), RATINGS if (lives.rating != "").any() else {})


def everything():
    """Every optional column and sheet."""
    lives = listing(escalation=True, spouses=True, rated=True)
    return valuation(
        lives, grid=True, interest=CURVE, payments_per_year=14, widow=table(5), first_year_factor=1.3
    )


def with_lives(given, **changes):
    """The valuation with some cells of its listing changed: `column={position: value}`."""
    columns = {name: getattr(given.listing, name).copy() for name in changes}
    for name, cells in changes.items():
        for position, value in cells.items():
            columns[name][position] = value
    return replace(given, listing=replace(given.listing, **columns))


def export(given, path, **options):
    run = run_reserve(given)
    write_pack(run, path, **options)
    return run


def smallest_pack(path):
    """A rated couple on a table of three ages: quick to verify."""
    short = MortalityTable(np.array([0.1, 0.3, 1]), 60)
    lives = Listing.of(
        female=False,
        birth_date=["1965-12-31"] * 2,
        pension=1000,
        spouse_birth_date="1965-06-30",
        spouse_fraction=0.5,
        rating=["", "heavy"],
    )
    assumed = Assumptions(TODAY, redemption_table=short)
    export(Valuation(lives, (Basis("Booked", short, short, CURVE),), assumed, RATINGS), path)
    return path


@cache
def opened(path):
    """For a pack that is never written again: reading one costs as much as writing it."""
    return open_pack(path)


def cell_of(path, name, row=0, column=0):
    """A cell of a defined name, as its sheet and address."""
    with zipfile.ZipFile(path) as archive:
        names = archive.read("xl/workbook.xml").decode()
    area = Area.of(re.search(f'<definedName name="{name}">([^<]*)', names, re.IGNORECASE)[1])
    return area.sheet, xl_rowcol_to_cell(area.rows[row], area.columns[column])


def rewrite(source, target, change):
    """Copy a workbook with `change(part, text)` applied to each part. A sheet's part goes by its name."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        sheets = re.findall('<sheet name="([^"]+)"', old.read("xl/workbook.xml").decode())
        named = {f"xl/worksheets/sheet{number}.xml": name for number, name in enumerate(sheets, 1)}
        for part in old.namelist():
            new.writestr(part, change(named.get(part, part), old.read(part).decode()))
    return target


def edit(source, target, cells):
    """Copy a pack with `{(sheet, address): value}` typed in, or with a function applied to a cell's XML."""

    def typed(found, address, value):
        if callable(value):
            return value(found[0])
        if isinstance(value, str):
            return f'<c r="{address}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        if isinstance(value, datetime.date):
            value = (value - datetime.date(1899, 12, 30)).days
        return f'<c r="{address}"><v>{value}</v></c>'

    def change(part, text):
        for (sheet, address), value in cells.items():
            if sheet == part:
                found = re.search(f'<c [^>]*?r="{address}"[^>]*?(/>|>.*?</c>)', text)
                row, column = xl_cell_to_rowcol(address)
                # A blank is not in the file: its place is before the next cell of its row.
                for later in range(column + 1, column + 9):
                    found = found or re.search(f'(?=<c [^>]*?r="{xl_rowcol_to_cell(row, later)}")', text)
                text = text[: found.start()] + typed(found, address, value) + text[found.end() :]
        return text

    return rewrite(source, target, change)


def lives_column(path, label):
    """Read by another library than the one under test. An error cell reads as ""."""
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name("Lives").to_python(skip_empty_area=False)
    return [row[rows[3].index(label)] for row in rows[4:]]


def unlike_results(one, other):
    """The formulas whose stored results differ between two copies of a pack."""
    written, calculated, found = opened(one), opened(other), []
    for sheet, columns in written.sheets.items():
        for number, cells in columns.items():
            for row, (token, value) in enumerate(zip(cells.tokens, cells.values, strict=True)):
                if token.startswith("=") and (then := calculated.sheets[sheet][number].values[row]) != value:
                    numbers = isinstance(then, float) and isinstance(value, float)
                    if not numbers or abs(then - value) > 1e-11 * abs(value) + 1e-12:
                        found.append((sheet, xl_rowcol_to_cell(row, number), value, then))
    return found[:5]
