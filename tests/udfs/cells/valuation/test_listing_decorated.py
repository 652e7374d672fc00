"""Clean listings, decorated at random. The result is the clean one or a message, and never silently wrong."""

import random
from dataclasses import dataclass, field
from datetime import date, timedelta

import pytest

from lifesheet.errors import InputError
from support.listings import read_rows


@dataclass
class Sheet:
    """`true` is what the sheet means: each life's birth date and annual pension. None if no reading is."""

    columns: dict
    true: list | None
    groups: dict = field(default_factory=dict)
    units: dict = field(default_factory=dict)
    above: list = field(default_factory=list)
    below: list = field(default_factory=list)
    pension: str = "Annual pension"

    @property
    def count(self):
        return len(self.columns["Sex"])

    def rename_pension(self, header, divisor):
        self.columns = {
            (header if name == self.pension else name): [cell / divisor for cell in cells]
            if name == self.pension
            else cells
            for name, cells in self.columns.items()
        }
        self.pension = header

    def rows(self, generator):
        names = list(self.columns)
        if not self.groups:
            generator.shuffle(names)
        upper = [[self.groups.get(name) for name in names]] * bool(self.groups)
        units = [[self.units.get(name) for name in names]] * bool(self.units)
        lives = list(map(list, zip(*map(self.columns.get, names), strict=True)))
        total = {"ID": "Total", self.pension: sum(self.columns[self.pension])}
        totals = [[total.get(name) for name in names]] * generator.randrange(2)
        rows = [
            *self.above,
            *upper,
            [name.strip("_") for name in names],
            *units,
            *lives,
            *totals,
            *self.below,
        ]
        margin = [None] * generator.randrange(3)
        return [[*margin, *row, *[None] * (len(names) - len(row))] for row in rows]


def clean(generator):
    count = generator.randint(3, 12)
    born = [date(1930, 1, 1) + timedelta(generator.randrange(12_000)) for _ in range(count)]
    pensions = [round(generator.lognormvariate(8.5, 0.7), 2) for _ in range(count)]
    columns = {
        "ID": [f"P{number}" for number in range(count)],
        "Sex": generator.choices("MF", k=count),
        "Birth date": born,
        "Annual pension": pensions,
    }
    return Sheet(columns, list(zip(born, pensions, strict=True)))


def title(sheet, generator):
    text = generator.choice(
        ["Pensions in payment", "Extract of 31/12/2024", "Monthly report", "Página 1 de 1"]
    )
    sheet.above = [[text], *[[]] * generator.randrange(2), *sheet.above]


def particulars(sheet, generator):
    header, cell = generator.choice(
        [
            ("Name", lambda: generator.choice(["A. Name", "B. Other"])),
            ("Region", lambda: generator.choice(["North", "South"])),
            ("Unit", lambda: generator.randint(1, 9)),
            ("Scheme no", lambda: generator.randint(1000, 9999)),
            ("Salary", lambda: generator.uniform(1e4, 5e4)),
            ("Date joined", lambda: date(1990, 1, generator.randint(1, 28))),
        ]
    )
    sheet.columns[header] = [cell() for _ in range(sheet.count)]


def plain_units(sheet, generator):
    sheet.units.setdefault(sheet.pension, generator.choice(["EUR", "(£)"]))


def spouses_under_their_own_header(sheet, generator):
    sheet.columns |= {"Birth date_": [date(1970, 1, 1)] * sheet.count, "%": [0.5] * sheet.count}
    sheet.groups = {"ID": "Member", "Birth date_": generator.choice(["Spouse", "Dependant", "Partner"])}


def another_unit(sheet, generator):
    words, factor = generator.choice(
        [("per month", 12), ("weekly", 52), ("in thousands", 1000), ("£'000", 1000), ("in cents", 0.01)]
    )
    place = generator.choice(["header", "units", "title", "wordy title", "footnote", "column"])
    sheet.rename_pension(f"Pension ({words})" if place == "header" else "Pension", factor)
    if place == "units":
        sheet.units = {"Pension": words}
    elif place == "column":
        sheet.columns["Basis"] = [words] * sheet.count
    elif place != "header":
        text = f"Scheme B, audited ({words})" if place == "wordy title" else f"All amounts {words}"
        (sheet.below if place == "footnote" else sheet.above).append([text])


def a_death(sheet, generator):
    header = generator.choice(["Status", "Date of death", "Notes", "F7", "Obs."])
    mark = generator.choice(["Deceased", "falecido", "DEAD", date(2024, 5, 1)])
    life = generator.randrange(sheet.count)
    sheet.columns[header] = [mark if at == life else None for at in range(sheet.count)]
    sheet.true = sheet.true and sheet.true[:life] + sheet.true[life + 1 :]


def more_benefit(sheet, generator):
    header, cells = generator.choice(
        [
            (generator.choice(["Supplement", "Pension 2", "F8", "Adicional"]), [850.25, 1200, 0]),
            (generator.choice(["Rise", "F8", "Uprating"]), ["2.5%", "3%", 0]),
            (generator.choice(["Ccy", "F8", "Paid in"]), ["EUR", "USD", "EUR"]),
            (generator.choice(["From", "F8", "NRD"]), [date(2031, 1, 1), None, None]),
        ]
    )
    sheet.columns[header], sheet.true = (cells * 4)[: sheet.count], None


HARMLESS = [title, particulars, particulars, plain_units, spouses_under_their_own_header]


def decorated(seed, *changes):
    generator = random.Random(seed)
    sheet = clean(generator)
    for decorate in (
        *changes,
        *sorted(generator.sample(HARMLESS, generator.randint(0, 4)), key=HARMLESS.index),
    ):
        decorate(sheet, generator)
    return sheet.rows(generator), sheet.true


def is_read_as(listing, true):
    born, pensions = zip(*true, strict=True)
    return listing.birth_date.tolist() == list(born) and listing.pension.tolist() == pytest.approx(pensions)


def test_harmless_decorations_change_nothing_and_raise_nothing():
    for seed in range(100):
        rows, true = decorated(seed)
        listing = read_rows(rows, strict=True)
        assert is_read_as(listing, true) and listing.warnings == (), rows


@pytest.mark.parametrize("change", [another_unit, a_death, more_benefit])
def test_a_change_of_meaning_is_applied_or_raised(change):
    for seed in range(100):
        rows, true = decorated(seed, change)
        try:
            listing = read_rows(rows, strict=True)
        except InputError:
            continue
        assert true and is_read_as(listing, true), rows
