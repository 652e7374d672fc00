"""Verifying a pack: against its fingerprint, and by valuing what it holds again."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from lifesheet.errors import InputError
from lifesheet.reporting import close_year
from lifesheet.reserving import ReserveRun, run_reserve, sensitivities
from lifesheet.reserving.run import run_format_1
from lifesheet.version import PACK_FORMAT
from lifesheet_workbooks.pack import fingerprint
from lifesheet_workbooks.pack.checking.differences import differences
from lifesheet_workbooks.pack.checking.opening import Opened, open_pack
from lifesheet_workbooks.pack.checking.rebuilding import rebuild_valuation
from lifesheet_workbooks.pack.fingerprint import Cells
from lifesheet_workbooks.pack.sheets.assumptions import CENT
from lifesheet_workbooks.pack.sheets.close import close_figures

_SHOWN = 3


@dataclass(frozen=True)
class Verification:
    """`differences` is empty if the pack passes. `run` is the new valuation, if the pack allowed one.

    `warnings` do not fail it: they tell of rows that a filter hides.
    """

    differences: tuple[str, ...]
    fingerprint: str
    run: ReserveRun | None
    rejected_rows: int
    warnings: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return not self.differences


def verify_pack(path: Path) -> Verification:
    """Raises `InputError` only if the file is not a pack, or is of a later format."""
    pack = open_pack(path)
    version = _number(pack, "Pack_format")
    if version > PACK_FORMAT:
        raise InputError(
            f"{path} is a pack of format {version:g}, and this Lifesheet reads format {PACK_FORMAT}. "
            "Upgrade Lifesheet to verify it."
        )
    found, run = differences(pack), None
    try:
        run = (run_format_1 if version == 1 else run_reserve)(rebuild_valuation(pack))
        found += _revalued(pack, run)
    except InputError as error:
        found.append(f"The pack cannot be valued again: {error}")
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError):
        found.append("The pack cannot be valued again: an input is missing, or is not of its kind.")
    seal = fingerprint.pack_fingerprint(pack) if fingerprint.SHEET in pack.sheets else ""
    return Verification(tuple(found), seal, run, int(_number(pack, "Rows_rejected")), tuple(pack.warnings))


def _number(pack: Opened, name: str) -> float:
    """0 if it is missing, which the fingerprint reports."""
    try:
        value = pack.value(name)
    except InputError:
        return 0
    return value if isinstance(value, float) and abs(value) < 1e15 else 0


def _revalued(pack: Opened, run: ReserveRun) -> Iterator[str]:
    if run.rejected:
        yield from (f"The pack cannot be valued again: {each}" for each in run.rejected[:_SHOWN])
        return
    booked = run.booked
    expected: list[tuple[str, int, Any]] = [
        ("Total_Reserve", 0, [booked.total]),
        ("Lives_reserve", 0, booked.reserve.tolist()),
        ("Lives_lifesheet_reserve", 0, booked.reserve.tolist()),
        ("Basis_results", 4, [result.total for result in run.results]),
        ("Basis_results", 6, [result.assistance.sum() for result in run.results]),
        ("Basis_results", 7, [result.fat_provision.sum() for result in run.results]),
    ]
    if pack.has("Lives_assistance"):
        expected.append(("Lives_assistance", 0, booked.assistance.tolist()))
    if pack.has("Total_recoverable"):
        expected.append(("Total_recoverable", 0, [booked.recoverable_total]))
    if pack.has("FAT_levy"):
        expected.append(("FAT_levy", 0, [run.fat_levy]))
    if pack.has("FAT_provision"):
        expected.append(("FAT_provision", 0, [booked.fat_provision.sum()]))
    if close := close_year(run):
        expected += [(name, 0, [value]) for name, value in close_figures(close).items()]
    for name, column, values in expected:
        shown, area = pack.columns(name)[column], pack.area(name)
        assert area is not None
        yield from _compared(
            area.sheet, area.columns[column], list(zip(area.rows, shown, values, strict=True))
        )
    labels, reserves = (pack.sheets.get("Sensitivities", {}).get(column, Cells()).values for column in (0, 1))
    scenarios = dict(sensitivities(run).scenarios())
    rows = [(row, reserves[row], scenarios[label]) for row, label in enumerate(labels) if label in scenarios]
    yield from _compared("Sensitivities", 1, rows)


def _compared(sheet: str, column: int, cells: list[tuple[int, Any, float]]) -> Iterator[str]:
    """A formula may have no stored result: some programs save none."""
    wrong = [
        (row, shown, value)
        for row, shown, value in cells
        if shown is not None
        and not (isinstance(shown, float) and abs(shown - value) <= CENT + 1e-13 * abs(value))
    ]
    for row, shown, value in wrong[:_SHOWN]:
        text = f"{shown:,.2f}" if isinstance(shown, float) else shown
        cell = f"{sheet}!{xl_rowcol_to_cell(row, column)}"
        yield f"{cell} shows {text}, but valuing the pack again gives {value:,.2f}."
    if len(wrong) > _SHOWN:
        yield f"{sheet}: {len(wrong) - _SHOWN:,} more cells of that column differ from the new valuation."
