"""The labels of Assumptions that ask for the year-end close."""

from collections.abc import Mapping, Sequence
from typing import Any

from lifesheet.cells.layout.labelled_values import Entry
from lifesheet.cells.tables.named_ranges import Resolver, at_cell, named_interest
from lifesheet.cells.values.cell import label_key, shown
from lifesheet.cells.values.numbers import read_amounts, read_small_numbers
from lifesheet.errors import InputError
from lifesheet.notices import warn
from lifesheet.reserving.assumptions import Basis
from lifesheet.reserving.year_end import YearEnd

_SOLVENCY, _ACCOUNTS = "best_estimate_basis", "accounting_basis"
_FIELDS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    # Each field's label with its other spellings, and the bases that it is used with.
    _SOLVENCY: (("Best estimate basis", "Base da melhor estimativa"), (_SOLVENCY,)),
    "curve_without_va": (("Curve without VA", "Curva sem VA"), (_SOLVENCY,)),
    "expense_per_life": (("Expense per life", "Despesa por pensionista"), (_SOLVENCY, _ACCOUNTS)),
    "expense_inflation": (("Expense inflation", "Inflação das despesas"), (_SOLVENCY, _ACCOUNTS)),
    "line_of_business": (("Line of business", "Classe de negócio", "Linha de negócio"), (_SOLVENCY,)),
    "cost_of_capital": (("Cost of capital", "Custo de capital", "Custo do capital"), (_SOLVENCY,)),
    "risk_margin_decay": (("Risk margin decay", "Decaimento da margem de risco"), (_SOLVENCY,)),
    "risk_margin_floor": (("Risk margin floor", "Limite mínimo da margem de risco"), (_SOLVENCY,)),
    _ACCOUNTS: (("Accounting basis", "Base contabilística"), (_ACCOUNTS,)),
    "confidence_level": (("Confidence level", "Nível de confiança"), (_ACCOUNTS,)),
    "trend_volatility": (("Trend volatility", "Volatilidade da tendência"), (_ACCOUNTS,)),
    "level_error": (("Level error", "Erro de nível"), (_ACCOUNTS,)),
}
YEAR_END_FIELDS = {name: spellings[0] for name, (spellings, _) in _FIELDS.items()}
"""The label of each field of `YearEnd`."""
YEAR_END_LABELS: dict[str, Sequence[str]] = {label: others for (label, *others), _ in _FIELDS.values()}

_LINES = {"health": "health", "saude": "health", "33": "health", "life": "life", "vida": "life", "34": "life"}


def read_year_end(entries: Mapping[str, Entry], bases: Sequence[Basis], resolve: Resolver) -> YearEnd | None:
    """The close that the entries ask for, if any."""
    stated = {name: entries[label] for name, label in YEAR_END_FIELDS.items() if label in entries}
    given: dict[str, Any] = {}
    for name, entry in stated.items():
        needed = _FIELDS[name][1]
        if stated.keys().isdisjoint(needed):
            labels = " or ".join(f'"{YEAR_END_FIELDS[each]}"' for each in needed)
            warn(f"{entry.label} was not used: it needs {labels} to name a basis.", entry.cell)
            continue
        with at_cell(entry.cell):
            given[name] = _value(name, entry, bases, resolve)
    return YearEnd(**given, cells={name: stated[name].cell for name in given}) if given else None


def _value(name: str, entry: Entry, bases: Sequence[Basis], resolve: Resolver) -> Any:
    if name in (_SOLVENCY, _ACCOUNTS):
        return _basis_name(entry, bases)
    if name == "curve_without_va":
        return named_interest(entry.value, entry.label, resolve)
    if name == "line_of_business":
        return _LINES.get(label_key(entry.text()), entry.text())
    return entry.read(read_amounts if name == "expense_per_life" else read_small_numbers)


def _basis_name(entry: Entry, bases: Sequence[Basis]) -> str:
    wanted = "".join(entry.text().casefold().split())
    for basis in bases:
        if "".join(basis.name.casefold().split()) == wanted:
            return basis.name
    names = ", ".join(f'"{basis.name}"' for basis in bases)
    raise InputError(f"{entry.label} {shown(entry.value)} is not a row of Bases. Name one of {names}.")
