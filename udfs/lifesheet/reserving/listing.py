"""A listing of pensioners: one array for each column, with what was rejected or noticed in reading it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifesheet.arrays import BoolArray, DateArray, FloatArray, IntArray, TextArray, for_all, take
from lifesheet.boundary import checked
from lifesheet.errors import require_each
from lifesheet.reserving.given_columns import given_column


class Beneficiary(IntEnum):
    """`PENSIONER` is a member of a plain scheme: a life annuity outside the workers' compensation rules."""

    VICTIM = 0
    ORPHAN = 1
    SPOUSE = 2
    PARENT = 3
    PENSIONER = 4

    @property
    def label(self) -> str:
        return self.name.lower()


def beneficiary_codes(beneficiary: ArrayLike) -> IntArray:
    """`Beneficiary` codes from codes, or from their names."""
    given = np.asarray(beneficiary)
    if given.dtype.kind in "OU":
        codes = {name: int(kind) for kind in Beneficiary for name in (kind.label, str(int(kind)))}
        found = np.array([codes.get(str(name).strip().lower(), -1) for name in given.flat]).reshape(
            given.shape
        )
    else:
        found = given
    require_each(
        np.isin(found, list(Beneficiary)),
        lambda row: f'beneficiary "{given.flat[row]}" is not known. Use victim, orphan, spouse or parent.',
    )
    return found.astype(np.int64)


def beneficiary_labels(codes: NDArray[np.int8]) -> TextArray:
    labels: TextArray = np.array([kind.label for kind in Beneficiary], dtype=object)[codes]
    return labels


@dataclass(frozen=True)
class Finding:
    """A rejected row, a warning or something inferred. `reason` gives the cause and the remedy.

    `pension` is the row's annual pension where it could be read, for the control totals. A life that
    has left `survived` if its pension is known to have ended otherwise than by death.
    """

    cell: str
    reason: str
    id: str = ""
    row: int = 0
    pension: float | None = None
    survived: bool = False

    def __str__(self) -> str:
        return f"{self.cell}: {self.reason}" if self.cell else self.reason


@dataclass(frozen=True)
class Origin:
    """Where a listing came from: its sheet or file, and the column letters of its fields.

    The rows of each `later` sheet are numbered on from its offset, so that they stay apart and in order.
    """

    sheet: str = "listing"
    columns: Mapping[str, str] = field(default_factory=dict)
    later: tuple[tuple[int, "Origin"], ...] = ()

    def place(self, row: int) -> tuple["Origin", int]:
        """The origin that holds a row of the listing, and the row's number there."""
        for offset, origin in reversed(self.later):
            if offset < row:
                return origin, row - offset
        return self, row

    def cell(self, name: str, row: int) -> str:
        origin, row = self.place(row)
        letters = origin.columns.get(name)
        return f"{origin.sheet}!{letters}{row}" if letters else f"{origin.sheet} row {row}"


_FILLERS: dict[str, tuple[Any, Any]] = {
    "id": ("", object),
    "beneficiary": (Beneficiary.PENSIONER, np.int8),
    "female": (False, np.bool_),
    "birth_date": ("NaT", "datetime64[D]"),
    "pension": (np.nan, np.float64),
    "disability": (np.nan, np.float64),
    "lifelong": (False, np.bool_),
    "assistance": (0.0, np.float64),
    "escalation": (0.0, np.float64),
    "spouse_birth_date": ("NaT", "datetime64[D]"),
    "spouse_fraction": (np.nan, np.float64),
    "spouse_female": (False, np.bool_),
    "rating": ("", object),
    "diagnosis_date": ("NaT", "datetime64[D]"),
    "row": (0, np.int64),
    "start_date": ("NaT", "datetime64[D]"),
    "end_date": ("NaT", "datetime64[D]"),
    "guarantee": (np.nan, np.float64),
    "arrears": (np.nan, np.float64),
    "increase_month": (np.nan, np.float64),
    "increase": ("", object),
    "escalation_stated": (False, np.bool_),
    "tranche": ("", object),
    "proportion_married": (np.nan, np.float64),
    "spouse_age_difference": (np.nan, np.float64),
    "group": ("", object),
    "award_date": ("NaT", "datetime64[D]"),
    "initial_pension": (np.nan, np.float64),
    "redeemable": (np.nan, np.float64),
    "uplift_due": (False, np.bool_),
    "fat_share": (np.nan, np.float64),
    "accident_date": ("NaT", "datetime64[D]"),
    "revisable": (np.nan, np.float64),
    "spouse_of": ("", object),
    "stated_age": (np.nan, np.float64),
    "spouse_stated_age": (np.nan, np.float64),
}
# The default of a column that may be left out: it is made blank for every life.
_ABSENT: Any = None


@checked
@dataclass(frozen=True, eq=False)
class Listing:
    """The rows that could be read. Build one with `Listing.of`.

    A blank is NaN, NaT or "", except in `lifelong`, `uplift_due`, `assistance` and `escalation`, where
    it is 0. Amounts are annual, and shares and rates are fractions. `arrears`, `redeemable` and
    `revisable` are 1 for yes, 0 for no and NaN for a blank. `increase` names a row of the valuation's
    increases; `escalation_stated` tells an escalation of 0 from a blank. `stated_age` stands in for a
    blank birth date. `row` is the row number at the origin.

    `rejected` has one entry for each row that cannot be read, and `left` one for each life gone by the
    valuation date, so that rows in = lives + left + rejected. `numbered` says that the IDs are only
    row numbers.
    """

    id: TextArray
    beneficiary: NDArray[np.int8]
    female: BoolArray
    birth_date: DateArray
    pension: FloatArray
    disability: FloatArray
    lifelong: BoolArray
    assistance: FloatArray
    escalation: FloatArray
    spouse_birth_date: DateArray
    spouse_fraction: FloatArray
    spouse_female: BoolArray
    rating: TextArray
    diagnosis_date: DateArray
    row: IntArray
    origin: Origin = field(default_factory=Origin)
    rejected: tuple[Finding, ...] = ()
    warnings: tuple[Finding, ...] = ()
    notes: tuple[Finding, ...] = ()
    start_date: DateArray = _ABSENT
    end_date: DateArray = _ABSENT
    guarantee: FloatArray = _ABSENT
    arrears: FloatArray = _ABSENT
    increase_month: FloatArray = _ABSENT
    increase: TextArray = _ABSENT
    escalation_stated: BoolArray = _ABSENT
    tranche: TextArray = _ABSENT
    proportion_married: FloatArray = _ABSENT
    spouse_age_difference: FloatArray = _ABSENT
    group: TextArray = _ABSENT
    award_date: DateArray = _ABSENT
    initial_pension: FloatArray = _ABSENT
    redeemable: FloatArray = _ABSENT
    uplift_due: BoolArray = _ABSENT
    fat_share: FloatArray = _ABSENT
    accident_date: DateArray = _ABSENT
    revisable: FloatArray = _ABSENT
    spouse_of: TextArray = _ABSENT
    stated_age: FloatArray = _ABSENT
    spouse_stated_age: FloatArray = _ABSENT
    left: tuple[Finding, ...] = ()
    numbered: bool = False

    def __post_init__(self) -> None:
        for name, (filler, dtype) in _FILLERS.items():
            if getattr(self, name) is _ABSENT:
                object.__setattr__(self, name, for_all(np.asarray(filler, dtype=dtype), len(self)))

    @classmethod
    @checked
    def of(
        cls, *, female: ArrayLike, birth_date: ArrayLike, pension: ArrayLike, **columns: ArrayLike
    ) -> Self:
        """A listing from its columns, each an array or one value for all lives.

        IDs and rows default to 1, 2, ..., the beneficiary to a pensioner, the spouse to the other sex.
        """
        count = np.size(birth_date)
        given: dict[str, Any] = {"female": female, "birth_date": birth_date, "pension": pension, **columns}
        given["beneficiary"] = beneficiary_codes(given.get("beneficiary", Beneficiary.PENSIONER))
        given.setdefault("row", np.arange(1, count + 1))
        given.setdefault("spouse_female", ~given_column("female", female, np.bool_))
        given.setdefault("escalation_stated", "escalation" in given)
        if "id" not in given:
            given["id"] = [str(number) for number in range(1, count + 1)]
        arrays: dict[str, Any] = {
            name: np.broadcast_to(given_column(name, given.pop(name, filler), dtype), count)
            for name, (filler, dtype) in _FILLERS.items()
        }
        if given:
            raise TypeError(f"a listing has no column {', '.join(given)}")
        return cls(**arrays)

    def __len__(self) -> int:
        return len(self.id)

    def take(self, lives: BoolArray | IntArray) -> Self:
        """The listing of some lives, chosen by a mask or by position."""
        columns: dict[str, Any] = {name: take(getattr(self, name), lives) for name in _FILLERS}
        return replace(self, **columns)

    def finding(self, life: int, column: str, reason: str) -> Finding:
        """A finding about one cell of the life at a position."""
        return findings_about(self, [life], column, lambda _: reason)[0]


def findings_about(
    listing: Listing, lives: list[int], column: str, reason: Callable[[int], str]
) -> list[Finding]:
    """A finding about one cell of each life, with the reason for its position."""
    facts = (each[lives].tolist() for each in (listing.id, listing.row, listing.pension))
    cell = listing.origin.cell
    return [
        Finding(cell(column, row), reason(life), str(name), row, pension if math.isfinite(pension) else None)
        for life, name, row, pension in zip(lives, *facts, strict=True)
    ]
