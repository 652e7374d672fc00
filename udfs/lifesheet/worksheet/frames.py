"""Worksheet functions called from Python: DataFrames and Series as ranges, and results as DataFrames."""

import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from lifesheet.cells.values.cell import Rows, as_rows
from lifesheet.errors import InputError
from lifesheet.frames import DataFrame, is_series, rows_frame
from lifesheet.frames import is_pandas as is_pandas
from lifesheet.worksheet.arguments import PerLife, Single, read_series


class ResultRows(list[list[Any]]):
    """A function's table: a list of rows, of which the first is the header."""

    def to_frame(self) -> DataFrame:
        """A grid by age and year has the ages as its index. Any function takes the frame back."""
        header, made = self[0], rows_frame(self)
        if len(header) > 1 and not any(isinstance(label, str) for label in header[1:]):
            return made.set_index(header[0]).rename_axis("age" if header[0] == "qx" else header[0])
        return made

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(max_rows=12, max_cols=12, show_dimensions=True)


def call_with_cells(
    function: Callable[..., Any], given: Mapping[str, Any], kinds: Mapping[str, Single | PerLife]
) -> Any:
    """Call a function with its pandas arguments as ranges. A Series of lives gives a Series back."""
    index = _shared_index(value for name, value in given.items() if isinstance(kinds[name], PerLife))
    cells = {name: _cells(value, kinds[name]) if is_pandas(value) else value for name, value in given.items()}
    result = function(**cells)
    if index is None:
        return result
    pandas, rows = sys.modules["pandas"], as_rows(result)
    if len(rows) != len(index):
        raise InputError(
            f"a Series of {len(index)} is beside a range of {len(rows)} rows. Give each the same."
        )
    if len(rows[0]) > 1:
        return pandas.DataFrame(rows, index)
    return pandas.Series([cell for (cell,) in rows], index, name=function.__name__)


def _cells(value: Any, kind: Single | PerLife) -> Rows:
    """An index is data only when it has a name: the row numbers left by a filter would pass for ages."""
    has_named_index = any(name is not None for name in value.index.names)
    only_values = isinstance(kind, PerLife) or kind.read is read_series
    if only_values or (is_series(value) and not has_named_index):
        return _body(value.to_frame() if is_series(value) else value)
    if is_series(value):
        value = value.to_frame("" if value.name is None else value.name)
    if has_named_index:
        repeated = all(name in value.columns for name in value.index.names)
        value = value.reset_index(drop=repeated)
    levels = range(value.columns.nlevels)
    return [*(value.columns.get_level_values(level).tolist() for level in levels), *_body(value)]


def _body(table: Any) -> Rows:
    """What pandas calls missing is a blank cell."""
    rows: Rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return rows


def _shared_index(values: Iterable[Any]) -> Any:
    """The index of the Series among the values, if any. Lives are paired by position, so all must agree."""
    first, *others = [value.index for value in values if is_series(value)] or [None]
    if not all(other.equals(first) for other in others):
        raise InputError("the Series have different indexes. Take them from one DataFrame, or align them.")
    return first
