"""The arguments of the frailty and Markov functions: deaths by age, and tables of parameters."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from lifesheet.cells.layout.records import head_of
from lifesheet.cells.studies.ages import leave_out_open_age, single_ages
from lifesheet.cells.studies.counts import COUNT_COLUMNS, COUNT_MEASURES, count_records, judge_basis
from lifesheet.cells.studies.deaths import figures
from lifesheet.cells.studies.frames import plain_rows
from lifesheet.cells.tables.mortality import read_mortality
from lifesheet.cells.values.cell import as_rows, is_blank, is_error, shown
from lifesheet.cells.values.columns import read_flags, read_numbers
from lifesheet.errors import InputError, require_choice
from lifesheet.heterogeneity import Band, Deaths, Frailty, MarkovAgeing
from lifesheet.heterogeneity.frailty import DISTRIBUTIONS
from lifesheet.heterogeneity.statistics import FRAILTY_STATISTICS, MARKOV_STATISTICS, SHARED_STATISTICS
from lifesheet.tables import MortalityTable

_GREEK = str.maketrans(
    {"\u03b1": "alpha", "\u03b2": "beta", "\u03b3": "gamma", "\u03b4": "delta", "\u03bb": "lambda"}
)
_SPREADS = ("variance", "sd", "k", "delta")


def read_cohort_deaths(value: object, birth_year: int | None = None, name: str = "data") -> Deaths:
    """Columns of age, deaths and exposure; with a year column, `birth_year` picks one cohort's rows.

    An open last age such as "110+" is not a single age, and is left out.
    """
    records = count_records(value, name, COUNT_COLUMNS, COUNT_MEASURES)
    judge_basis(records)
    leave_out_open_age(records)
    ages = single_ages(records)
    deaths, exposure = (figures(records, column) for column in ("deaths", "exposure"))
    kept = np.arange(len(records))
    if birth_year is not None:
        kept = np.flatnonzero(records.numbers("year") - ages == birth_year)
        if not len(kept):
            raise InputError(
                f"{name} has no rows for birth_year {birth_year}. Give year less age for a cohort in it."
            )
    elif records.has("year") and len(set(ages)) < len(ages) and np.ptp(records.numbers("year")):
        raise InputError(f"{name} holds several years for an age. Give the birth_year of the cohort to fit.")
    # National data may lack figures for other cohorts.
    for row in kept[np.isnan(deaths + exposure)[kept]]:
        column = "deaths" if np.isnan(deaths[row]) else "exposure"
        raise InputError(f"{records.where(int(row))}: {column} is blank. Fill it in, or remove the row.")
    try:
        return Deaths(ages[kept], deaths[kept], exposure[kept])
    except InputError as error:
        if error.rows is None:
            raise
        raise InputError(f"{records.where(int(kept[error.rows[0]]))}: {error}") from None


def read_deaths_or_rates(
    value: object, birth_year: int | None = None, name: str = "data"
) -> Deaths | MortalityTable:
    """Deaths and exposure, or any mortality argument; of a grid, the diagonal of `birth_year`."""
    if head_of(as_rows(value), COUNT_COLUMNS).positions.keys() & {"deaths", "exposure"}:
        return read_cohort_deaths(value, birth_year, name)
    table = read_mortality(value, name)
    if birth_year is None or table.first_year is None:
        return table
    ages = np.intersect1d(table.ages, table.years - birth_year)
    if not len(ages):
        raise InputError(
            f"{name} has no rates for birth_year {birth_year}. Give year less age for a cohort in it."
        )
    rates = table.qx[ages - table.first_age, ages + birth_year - table.first_year]
    return MortalityTable(rates, int(ages[0]), name=table.name)


def read_bands(value: object, name: str = "bands") -> list[Band]:
    """Two columns, with or without a header: each band's first and last state."""
    rows = plain_rows(value, name)
    if (
        len(rows) > 1
        and len(read_numbers(rows[0]).faults) == len(rows[0])
        and not any(map(is_error, rows[0]))
    ):
        rows = rows[1:]
    bands = []
    for number, row in enumerate(rows, 1):
        states = read_numbers(row).values
        if len(states) != 2 or (states != np.floor(states)).any():
            raise InputError(
                f"{name}: band {number} is not two whole numbers. Give its first and last state."
            )
        bands.append(Band(int(states[0]), int(states[1])))
    return bands


class _Parameters:
    """Names in one column with their values in the next, as typed or as a fit spills them."""

    def __init__(self, value: object, name: str) -> None:
        self._name = name
        rows = [row for row in plain_rows(value, name) if not all(map(is_blank, row))]
        if not rows or len(rows[0]) < 2:
            what = f"the error {shown(rows[0][0])}" if rows and is_error(rows[0][0]) else "not two columns"
            raise InputError(
                f"{name} is {what}. Give a fit, or parameters' names with their values beside them."
            )
        self.cells: dict[str, Any] = {}
        # Calc fills the unused end of an array formula's range with #N/A.
        while len(rows) > 1 and all(map(is_error, rows[-1])) and any(_key(row[0]) == "note" for row in rows):
            rows.pop()
        for label, cell, *_ in (
            rows[1:] if _key(rows[0][1]).partition("_")[0] in ("value", "values") else rows
        ):
            if is_blank(label):
                raise InputError(
                    f"{name} has {shown(cell)} without a name. Type its name in the first column."
                )
            if _key(label) in self.cells:
                raise InputError(f"{name} gives {shown(label)} twice. Remove one.")
            self.cells[_key(label)] = cell
        if "converged" in self.cells and not read_flags([self.cells["converged"]]).values[0]:
            raise InputError(
                f"{name} is a fit that did not converge. Change its ages or options, and fit again."
            )

    def require_only(self, known: Collection[str], hint: str) -> None:
        for key in self.cells:
            if key not in known and key not in SHARED_STATISTICS:
                raise InputError(f'{self._name} has a row named "{key}". Use the names {hint}.')

    def number(self, key: str, default: float | None = None) -> float:
        if key not in self.cells:
            if default is None:
                raise InputError(f"{self._name} has no {key}. Add a row for it.")
            return default
        column = read_numbers([self.cells[key]])
        if np.isnan(column.values[0]):
            raise InputError(f"{self._name}: {key} {column.faults.get(0, 'is blank')}. Correct it.")
        return float(column.values[0])


def _key(label: object) -> str:
    """ "Lambda 1" and the same in Greek are lambda_1."""
    return "_".join(re.findall(r"[^\W\d_]+|\d+", str(label).casefold().translate(_GREEK)))


def read_frailty(value: object, name: str = "model") -> Frailty:
    """distribution, alpha, beta, and one of variance, sd, k (gamma) or delta (inverse Gaussian)."""
    if isinstance(value, Frailty):
        return value
    given = _Parameters(value, name)
    known = ("distribution", "alpha", "beta", "timing", *_SPREADS, *FRAILTY_STATISTICS)
    given.require_only(known, "distribution, alpha, beta and variance")
    if "distribution" not in given.cells:
        raise InputError(f'{name} has no distribution. Add a row for it: "gamma" or "inverse_gaussian".')
    distribution = require_choice("distribution", given.cells["distribution"], DISTRIBUTIONS)
    shape = "k" if distribution == "gamma" else "delta"
    spreads = [key for key in _SPREADS if key in given.cells]
    if len(spreads) != 1 or spreads[0] not in ("variance", "sd", shape):
        raise InputError(f"{name} needs exactly one of variance, sd and {shape} for {distribution} frailty.")
    spread = given.number(spreads[0])
    if spread < 0 or (spread == 0 and spreads[0] == shape):
        raise InputError(f"{name}: {spreads[0]} {spread:g} is not positive. Correct it.")
    if spreads[0] == shape:
        spread = 1 / spread if distribution == "gamma" else 1 / (2 * spread)
    variance = spread * spread if spreads[0] == "sd" else spread
    timing = given.cells.get("timing") or "start"
    return Frailty(distribution, given.number("alpha"), given.number("beta"), variance, timing)


def read_markov(value: object, name: str = "model") -> MarkovAgeing:
    """lambda, alpha, beta, gamma, states; lambda_1, q_1, ... for early states; gamma_11_17 for a band."""
    if isinstance(value, MarkovAgeing):
        return value
    given = _Parameters(value, name)
    early = {key: found for key in given.cells if (found := re.fullmatch(r"(?:lambda|q)_([1-9]\d?)", key))}
    bands = {key: found for key in given.cells if (found := re.fullmatch(r"gamma_(\d+)_(\d+)", key))}
    known = ("lambda", "alpha", "beta", "gamma", "states", *early, *bands, *MARKOV_STATISTICS)
    given.require_only(
        known, "lambda, alpha, beta, gamma, states, lambda_1, q_1 and, for a band, gamma_11_17"
    )
    developmental = range(1, 1 + max((int(found[1]) for found in early.values()), default=0))
    states = given.number("states", 100.0)
    if not states.is_integer():
        raise InputError(f"{name}: states {states:g} is not a whole number. Correct it.")
    return MarkovAgeing(
        given.number("lambda"),
        given.number("alpha"),
        given.number("beta"),
        given.number("gamma", 0.0),
        int(states),
        [given.number(f"lambda_{state}") for state in developmental],
        [given.number(f"q_{state}") for state in developmental],
        [Band(int(found[1]), int(found[2]), given.number(key)) for key, found in bands.items()],
    )
