"""pandas at the edges of the Python API. It is imported only to build a frame that was asked for."""

import dataclasses
import sys
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, cast

import numpy as np

from lifesheet.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame as DataFrame
else:
    DataFrame = Any

_T = TypeVar("_T")


def is_series(value: object) -> bool:
    """Nobody can hold one unless pandas is loaded already."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].Series)


def is_frame(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def is_pandas(value: object) -> bool:
    return is_frame(value) or is_series(value)


def frame(columns: Mapping[Any, Any], index: str | None = None) -> DataFrame:
    """A DataFrame of these columns, one of which may become its index."""
    import pandas as pd

    made = pd.DataFrame(dict(columns))
    return made if index is None else made.set_index(index)


def rows_frame(rows: Sequence[Sequence[Any]]) -> DataFrame:
    """Rows as they spill, the first being the header. An empty text is a missing value."""
    import pandas as pd

    header, *body = rows
    return pd.DataFrame([[None if cell == "" else cell for cell in row] for row in body], columns=[*header])


def age_frame(label: str, rates: Any, first_age: int, first_year: int | None) -> DataFrame:
    """Indexed by age: one column under `label`, or a column for each year."""
    columns = {label: rates} if first_year is None else dict(enumerate(rates.T, first_year))
    return frame({"age": first_age + np.arange(len(rates)), **columns}, "age")


def figures_frame(owner: object, paths: str) -> DataFrame:
    """A row for each of these attributes."""
    rows = [(path.removesuffix(".total"), _at(owner, path)) for path in paths.split()]
    return rows_frame([("figure", "value"), *rows]).set_index("figure")


def require_ages(rates: Any, first_age: int) -> None:
    """Rates are taken by position, which must not contradict an index of ages."""
    by_age = is_pandas(rates) and str(rates.index.name).casefold() == "age"
    if by_age and rates.index.tolist() != list(range(first_age, first_age + len(rates))):
        raise InputError(
            f"the rates are indexed by age, but not by every age from first_age {first_age} on. "
            "Sort them by age, and give the first as first_age."
        )


def indexed_like(model: Any, values: _T) -> _T:
    """The values as a Series with the index of `model`, if that is a Series."""
    return cast(_T, sys.modules["pandas"].Series(values, model.index)) if is_series(model) else values


class Tabular:
    """A dataclass with a table to show, and a `repr` of one line that has the attributes named in `shown`."""

    _shown: ClassVar[list[str]]

    def __init_subclass__(cls, shown: str = "") -> None:
        cls._shown = shown.split() or cls._shown
        # A dataclass writes its own, of every array in full, unless the class itself has one.
        setattr(cls, "__repr__", Tabular.__repr__)  # noqa: B010

    def __repr__(self) -> str:
        values = {_label(path): _at(self, path) for path in self._shown}
        parts = [f"{name}={text}" for name, value in values.items() if (text := _brief(value))]
        return f"<{type(self).__name__} {', '.join(parts)}{self._caveat()}>"

    def _caveat(self) -> str:
        return ""

    def _columns(self) -> dict[str, Any]:
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        values = {field.name: getattr(self, field.name) for field in fields}
        return {
            name: each for name, each in values.items() if isinstance(each, np.ndarray) or is_series(each)
        }

    def to_frame(self) -> DataFrame:
        """The figures as a pandas DataFrame."""
        return frame({name: v if np.ndim(v) else [v] for name, v in self._columns().items()})


def _brief(value: Any) -> str:
    """An array is shown by its least and greatest values; what is absent or empty, not at all."""
    if isinstance(value, np.ndarray) or is_series(value):
        known = np.asarray(value)[~np.isnan(np.asarray(value))]
        return " to ".join(map(_brief, dict.fromkeys((known.min(), known.max())))) if known.size else ""
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 1000 else f"{value:.6g}"
    return "" if value is None else repr(value) if isinstance(value, str) else str(value)


def _at(owner: object, path: str) -> Any:
    """An attribute such as `booked.total`; None if a part on the way is."""
    return reduce(lambda part, name: None if part is None else getattr(part, name), path.split("."), owner)


def _label(path: str) -> str:
    """The last name of the path, or the one before it where that says more."""
    *before, last = path.split(".")
    return before[-1] if before and last in ("name", "difference") else last.lstrip("_")
