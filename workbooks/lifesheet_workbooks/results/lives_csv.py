"""Every life and basis as a row of CSV, at any size, with the lists that go beside it."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifesheet.arrays import for_all
from lifesheet.errors import InputError
from lifesheet.reserving import Finding, Movement, ReserveRun
from lifesheet.reserving.listing import beneficiary_labels
from lifesheet_workbooks.results.columns import csv_text
from lifesheet_workbooks.results.lives import grouping_columns
from lifesheet_workbooks.results.movement import movement_columns
from lifesheet_workbooks.writing.files import whole_file

COLUMNS = ("id", "basis", "type", "age", "redeemable", "factor", "reserve", "pension", "assistance_reserve")
_FINDING_COLUMNS = ("cell", "id", "reason")
# The files beside the lives, and what the header of each always has.
_LISTS = {
    "rejected": ",".join(_FINDING_COLUMNS),
    "left": ",".join(_FINDING_COLUMNS),
    "movement": "status,opening,interest,payments",
}


def paths_beside(path: Path) -> dict[str, Path]:
    return {name: path.with_name(f"{path.stem}-{name}.csv") for name in _LISTS}


def is_from_a_run(path: Path) -> bool:
    with suppress(OSError):
        return _header(path).startswith(",".join(COLUMNS))
    return False


def write_csv(run: ReserveRun, path: Path, movement: Movement | None = None) -> list[Path]:
    """Write the valued lives, and beside them any rejected rows, leavers and movement by life.

    Returns the files written.
    """
    beside = paths_beside(path)
    tables = {
        name: _findings(rows) for name, rows in (("rejected", run.rejected), ("left", run.left)) if rows
    }
    if movement and (columns := movement_columns(movement)):
        tables["movement"] = {column.key: column.values for column in columns}
    earlier = {name: header for name in _LISTS if _LISTS[name] in (header := _header(beside[name]))}
    for name in tables:
        if name not in earlier and _header(beside[name]):
            raise InputError(f"{beside[name]} is not from a run, and would be replaced. Choose another name.")
    _write(path, csv_text(*_lives(run)))
    for name, table in tables.items():
        _write(beside[name], csv_text(table))
    # An earlier run's list is emptied, so that it is not read as this run's.
    for name in earlier.keys() - tables.keys():
        _write(beside[name], [f"{earlier[name]}\r\n"])
    return [path, *(beside[name] for name in tables)]


def _write(path: Path, text: Iterable[str]) -> None:
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.writelines(text)


def _header(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return file.readline(10_000).decode(errors="replace").strip()


def _findings(findings: tuple[Finding, ...]) -> dict[str, NDArray[Any]]:
    return {
        key: np.array([getattr(each, key) for each in findings], dtype=object) for key in _FINDING_COLUMNS
    }


def _lives(run: ReserveRun) -> list[dict[str, NDArray[Any]]]:
    """A table for each basis. The columns after `COLUMNS` are there only when the valuation uses them."""
    rows = run.listing

    def repeated(text: str) -> NDArray[Any]:
        return for_all(np.array(text, dtype=object), len(rows))

    facts = (beneficiary_labels(rows.beneficiary), run.age, run.redeemable)
    further = {column.key: column.values for column in grouping_columns(rows)}
    if currency := run.valuation.assumptions.currency:
        further["currency"] = repeated(currency)
    tables = []
    for result in run.results:
        amounts = (result.factor, result.reserve, rows.pension, result.assistance)
        table = dict(zip(COLUMNS, (rows.id, repeated(result.basis.name), *facts, *amounts), strict=True))
        refunds = (
            {"recoverable": result.recoverable, "net": result.net} if run.booked.recoverable_total else {}
        )
        tables.append(table | further | refunds)
    return tables
