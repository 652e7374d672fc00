"""The valuation that a pack holds, read through its defined names alone. Format 2 only adds names."""

import datetime
from dataclasses import fields, replace
from typing import Any

import numpy as np

from lifesheet.arrays import DateArray, FloatArray, floats
from lifesheet.reserving import (
    Assumptions,
    Basis,
    Beneficiary,
    FactorTable,
    Increase,
    Listing,
    Rating,
    Valuation,
)
from lifesheet.reserving.listing import Origin
from lifesheet.reserving.year_end import YearEnd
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


_PLAIN_COLUMNS = (
    "increase_month",
    "initial_pension",
    "fat_share",
    "proportion_married",
    "spouse_age_difference",
)


def rebuild_valuation(pack: Opened) -> Valuation:
    tables = _tables(pack)
    return Valuation(
        _listing(pack),
        _bases(pack, tables),
        _assumptions(pack, tables),
        _ratings(pack),
        increases=_increases(pack),
        year_end=_year_end(pack),
    )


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


def _answers(words: list[Any]) -> FloatArray:
    return _numbers([{"yes": 1, "no": 0}.get(each) for each in words])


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
        "payment_timing": ("arrears", lambda words: _texts(words) == "arrears"),
        "guarantee_years": ("guarantee", _numbers),
        "uplift_due": ("uplift_due", lambda flags: _texts(flags) == "yes"),
        "redeemable_stated": ("redeemable", _answers),
        "revisable": ("revisable", _answers),
        **{name: (name, _texts) for name in ("tranche", "group", "increase")},
        **{name: (name, _dates) for name in ("start_date", "end_date", "award_date")},
        **{name: (name, _numbers) for name in _PLAIN_COLUMNS},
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
    births = pack.column("Table_born_from") if pack.has("Table_born_from") else []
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
            born_from=int(births[number - 1]) if births and births[number - 1] else None,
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
    names = [f"{sex}_table" for sex in ("Male", "Female", "Widower", "Widow", "Remarriage")]
    rows[0][1:] = [_stated_interest(pack, "Booked"), *(pack.value(n) if pack.has(n) else None for n in names)]
    return tuple(
        Basis(str(name), tables[male], tables[female], _interest(pack, rate), *map(tables.get, others))
        for name, rate, male, female, *others in rows
    )


def _assumptions(pack: Opened, tables: dict[float, MortalityTable]) -> Assumptions:
    stated: dict[str, Any] = {name: pack.value(name) for name in _PLAIN_ASSUMPTIONS}
    if pack.has("Interpolate_years"):
        stated |= {name: pack.value(name) for name in ("fat_assistance_base", "remarriage_lump_sum")}
        stated["interpolate_years"] = pack.value("Interpolate_years") == "yes"
    for name, years in (("minimum_wages", "Wage_years"), ("retirement_ages", "Retirement_years")):
        if pack.has(name):
            stated[name] = dict(zip(map(int, pack.column(years)), pack.column(name), strict=True))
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


def _increases(pack: Opened) -> dict[str, Increase]:
    if not pack.has("Increase_name"):
        return {}
    columns = (pack.column(f"Increase_{part}") for part in ("name", "rate", "curve", "floor", "cap"))
    return {
        name: Increase(name, _interest(pack, f"Curve {curve:.0f}" if curve else rate), floor, cap)
        for name, rate, curve, floor, cap in zip(*columns, strict=True)
        if name
    }


def _year_end(pack: Opened) -> YearEnd | None:
    names = {each.name: f"Year_end_{each.name}" for each in fields(YearEnd)}
    stated = {field: pack.value(name) for field, name in names.items() if pack.has(name)}
    if "curve_without_va" in stated:
        stated["curve_without_va"] = _interest(pack, stated["curve_without_va"])
    return YearEnd(**stated) if stated else None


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
