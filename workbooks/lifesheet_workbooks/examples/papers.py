"""The published tables that the examples use. `published/README.md` credits their authors."""

import csv
from importlib.resources import files

from lifesheet.cells.values.cell import Rows


def paper_table(name: str) -> Rows:
    """A table with its header row; numbers as numbers and blanks as None."""
    text = files(__package__).joinpath("published", f"{name}.csv").read_text(encoding="utf-8")
    return [[_value(cell) for cell in row] for row in csv.reader(text.splitlines())]


def portugal_parameters(last_age: int = 100) -> Rows:
    """Nkwenti's (2015) Poisson Lee-Carter fit, as the rows of parameter, index and value of `LC_FIT`."""
    ages, years = paper_table("portugal_lee_carter_ages"), paper_table("portugal_lee_carter_years")
    rows: Rows = []
    for parameter, table, header in (
        ("ax", ages, "poisson_a"),
        ("bx", ages, "poisson_b"),
        ("kt", years, "poisson_k"),
    ):
        column = table[0].index(header)
        rows += [
            [parameter, row[0], row[column]] for row in table[1:] if table is years or row[0] <= last_age
        ]
    return rows


def _value(cell: str) -> float | str | None:
    try:
        return int(cell) if cell.isdigit() else float(cell)
    except ValueError:
        return cell or None
