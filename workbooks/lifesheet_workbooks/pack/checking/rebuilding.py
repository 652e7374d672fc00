"""The valuation that a pack of format 1 holds, read through its defined names alone."""

import datetime
from dataclasses import replace
from typing import Any

import numpy as np

from lifesheet.arrays import DateArray, FloatArray, floats
from lifesheet.reserving import Assumptions, Basis, Beneficiary, FactorTable, Listing, Rating, Valuation
from lifesheet.reserving.listing import Origin
from lifesheet.tables import Curve, Interest, MortalityTable
from lifesheet_workbooks.pack.checking.opening import Opened
from lifesheet_workbooks.pack.formulas.calculator import EPOCH

_PLAIN_ASSUMPTIONS = (
    "age_basis",
    "method",
    "retirement_age",
    "uplift",
    "orphan_age",
    "redemption_disability",
    "redemption_wages",
    "fat_rate",
    "first_year_factor",
)


def rebuild_valuation(pack: Opened) -> Valuation:
    tables = _tables(pack)
    return Valuation(_listing(pack), _bases(pack, tables), _assumptions(pack, tables), _ratings(pack))


def _numbers(values: Any) -> FloatArray:
    """A blank is NaN."""
    return floats(np.array(values, dtype=np.float64))


def _dates(values: list[Any]) -> DateArray:
    dates: DateArray = EPOCH + _numbers([None if isinstance(each, str) else each for each in values]).astype(
        "m8[D]"
    )
    for position, each in enumerate(values):
        if isinstance(each, str):
            dates[position] = np.datetime64(each, "D")
    return dates


def _texts(values: list[Any]) -> np.ndarray:
    return np.array(["" if each is None else str(each) for each in values], dtype=object)


def _listing(pack: Opened) -> Listing:
    readers = {
        "id": ("id", _texts),
        "type": ("beneficiary", lambda kinds: [Beneficiary[kind.upper()] for kind in kinds]),
        "sex": ("female", lambda sexes: _texts(sexes) == "F"),
        "birth_date": ("birth_date", _dates),
        "annual_pension": ("pension", _numbers),
        "disability": ("disability", _numbers),
        "lifelong": ("lifelong", lambda flags: _texts(flags) == "yes"),
        "annual_assistance": ("assistance", _numbers),
        "escalation": ("escalation", _numbers),
        "spouse_sex": ("spouse_female", lambda sexes: _texts(sexes) == "F"),
        "spouse_birth_date": ("spouse_birth_date", _dates),
        "spouse_fraction": ("spouse_fraction", _numbers),
        "rating": ("rating", _texts),
        "diagnosis_date": ("diagnosis_date", _dates),
    }
    columns: dict[str, Any] = {
        field: read(pack.column(f"Lives_{name}"))
        for name, (field, read) in readers.items()
        if pack.has(f"Lives_{name}")
    }
    area = pack.area("Lives_id")
    listing = Listing.of(row=np.array(area.rows if area else ()) + 1, **columns)
    return replace(listing, origin=Origin("Lives"))


def _tables(pack: Opened) -> dict[float, MortalityTable]:
    rates, tables = _cells(pack.rows("Mortality")), {}
    parts = ("first_age", "last_age", "first_year", "years", "select_years", "first_row", "name")
    for number, facts in enumerate(zip(*(pack.column(f"Table_{part}") for part in parts), strict=True), 1):
        first_age, last_age, first_year, years, select_years, row = (int(each or 0) for each in facts[:-1])
        block = rates[row - 1 : row + last_age - first_age]
        tables[float(number)] = MortalityTable(
            block[:, :years] if first_year else block[:, 0],
            first_age,
            first_year or None,
            str(facts[-1]),
            select=block[:, years : years + select_years] if select_years else None,
        )
    return tables


def _cells(rows: list[list[Any]]) -> FloatArray:
    return _numbers([[each if isinstance(each, float) else None for each in row] for row in rows])


def _interest(pack: Opened, cell: Any) -> Interest:
    if not isinstance(cell, str):
        return float(cell)
    name = cell.replace(" ", "_")
    return Curve(_numbers(pack.column(f"{name}_terms")), _numbers(pack.column(f"{name}_rates")), cell)


def _stated_interest(pack: Opened, basis: str) -> Any:
    return pack.value(f"{basis}_interest" if pack.has(f"{basis}_interest") else f"{basis}_curve")


def _bases(pack: Opened, tables: dict[float, MortalityTable]) -> tuple[Basis, ...]:
    rows = pack.rows("Bases")
    names = [f"{sex}_table" for sex in ("Male", "Female", "Widower", "Widow")]
    rows[0][1:] = [_stated_interest(pack, "Booked"), *(pack.value(n) if pack.has(n) else None for n in names)]
    return tuple(
        Basis(
            str(name),
            tables[male],
            tables[female],
            _interest(pack, rate),
            tables.get(widower),
            tables.get(widow),
        )
        for name, rate, male, female, widower, widow in rows
    )


def _assumptions(pack: Opened, tables: dict[float, MortalityTable]) -> Assumptions:
    stated: dict[str, Any] = {name: pack.value(name) for name in _PLAIN_ASSUMPTIONS}
    if pack.has("First_extra_month"):
        stated["extra_payment_months"] = tuple(
            int(pack.value(f"{n}_extra_month")) for n in ("First", "Second")
        )
    supplied = {
        kind: FactorTable(_numbers(pack.column(f"{name}_factors")), int(pack.value(f"{name}_ages")))
        for kind in Beneficiary
        if pack.has(f"{(name := f'Supplied_{kind.label}')}_ages")
    }
    wage = pack.value("Minimum_wage")
    return Assumptions(
        valuation_date=datetime.date.fromisoformat(str(_dates([pack.value("Valuation_date")])[0])),
        minimum_wage=None if wage == "none" else wage,
        payments_per_year=int(pack.value("Payments_per_year")),
        redemption_table=tables[pack.value("Redemption_table")],
        redemption_interest=_interest(pack, _stated_interest(pack, "Redemption")),
        redemption_factors=supplied,
        **stated,
    )


def _ratings(pack: Opened) -> dict[str, Rating]:
    if not pack.has("Rating_name"):
        return {}
    curves = _numbers(pack.column("Relative_survival") if pack.has("Relative_survival") else [])
    columns = (
        pack.column(f"Rating_{part}") for part in ("name", "multiplier", "shift", "years", "rows_before")
    )
    return {
        name: Rating(
            name, multiplier, int(shift), curves[int(before) : int(before + years)] if years else None
        )
        for name, multiplier, shift, years, before in zip(*columns, strict=True)
    }
