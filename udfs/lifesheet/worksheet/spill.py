"""Per-life arguments: broadcast them, value the good rows, and leave an error in each bad one."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifesheet.cells.values.cell import Rows, as_rows
from lifesheet.errors import InputError
from lifesheet.worksheet.arguments import ColumnReader

REQUIRED: Any = object()
MOST_VALUES = 20_000_000


class Lives:
    """The per-life arguments of one call, flattened to a common shape."""

    def __init__(self, arguments: Mapping[str, tuple[Any, ColumnReader, Any]]) -> None:
        """`arguments` maps each name to its value, its reader and its default (or `REQUIRED`)."""
        ranges = {name: as_rows(value) for name, (value, _, _) in arguments.items()}
        shapes = {name: (len(rows), len(rows[0])) for name, rows in ranges.items()}
        sizes = ", ".join(f"{name} is {r} by {c}" for name, (r, c) in shapes.items() if r * c > 1)
        try:
            self.shape = np.broadcast_shapes(*shapes.values())
        except ValueError:
            raise InputError(f"the ranges differ in size: {sizes}. Give each the same rows.") from None
        if (count := self.shape[0] * self.shape[1]) > MOST_VALUES:
            raise InputError(
                f"{sizes}, which makes {count:,} values, and at most {MOST_VALUES:,} are calculated. "
                "For one value a life, give each argument as a column."
            )
        self.failures: dict[int, InputError] = {}
        self.columns = {
            name: self._column(name, ranges[name], read, default)
            for name, (_, read, default) in arguments.items()
        }

    def _column(self, name: str, rows: Rows, read: ColumnReader, default: Any) -> NDArray[Any]:
        column = read([cell for row in rows for cell in row])
        values = column.values.copy()
        faults = {row: f"{name} {fault}. Correct it." for row, fault in column.faults.items()}
        if default is REQUIRED:
            faults |= {int(row): f"{name} is blank. Fill it in." for row in np.flatnonzero(column.blank)}
        elif default is not None:
            values[column.blank] = default
        source = np.broadcast_to(np.arange(len(values)).reshape(len(rows), -1), self.shape).ravel()
        for life in np.flatnonzero(np.isin(source, list(faults))):
            self.failures.setdefault(int(life), InputError(faults[int(source[life])]))
        return values[source]

    def spill(self, calculate: Callable[..., Any]) -> Any:
        """One value for one life, else rows. `calculate` returns one value, or one row, for each life."""
        results: list[Any] = [None] * int(np.prod(self.shape))
        good = np.setdiff1d(np.arange(len(results)), list(self.failures))
        while len(good):
            try:
                values = calculate(**{name: column[good] for name, column in self.columns.items()})
            except InputError as error:
                if error.rows is None:
                    raise
                self.failures |= {int(good[row]): InputError(error.reason(int(row))) for row in error.rows}
                good = np.delete(good, error.rows)
                continue
            for life, value in zip(
                good, values.tolist() if hasattr(values, "tolist") else values, strict=True
            ):
                results[life] = value
            break
        if len(results) == 1 and self.failures:
            raise self.failures[0]
        return self._arranged(results, results[good[0]] if len(good) else None)

    def _arranged(self, results: list[Any], sample: Any) -> Any:
        if isinstance(sample, list):
            if min(self.shape) > 1:
                raise InputError("this function gives a row for each life. Give its lives in one column.")
            return [
                [self.failures[n]] * len(sample) if n in self.failures else row
                for n, row in enumerate(results)
            ]
        cells = [self.failures.get(life, value) for life, value in enumerate(results)]
        width = self.shape[1]
        return cells[0] if len(cells) == 1 else [cells[n : n + width] for n in range(0, len(cells), width)]
