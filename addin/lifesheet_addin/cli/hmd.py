"""`lifesheet import-hmd`."""

from pathlib import Path
from typing import Annotated

import typer

from lifesheet.errors import InputError
from lifesheet_addin.cli.terminal import say


def import_hmd_command(
    deaths: Annotated[Path, typer.Argument(help="A Deaths_1x1.txt file.", show_default=False)],
    exposures: Annotated[Path, typer.Argument(help="Its Exposures_1x1.txt.", show_default=False)],
    out: Annotated[
        Path | None, typer.Option(help="The .xlsx or .csv to write. Default: such as PRT-total.xlsx, here.")
    ] = None,
    sex: Annotated[str, typer.Option(help="total, male or female.")] = "total",
) -> None:
    """Turn the Human Mortality Database's files into data for LC_FIT."""
    from lifesheet_workbooks.importing.hmd import import_hmd

    if out is None:
        out = Path(f"{deaths.name.partition('.')[0]}-{sex.strip().lower()}.xlsx")
        # The user may have gone on to build a model in the workbook of an earlier import.
        if out.exists():
            raise InputError(f"{out} already exists. Name it with --out to replace it, or choose another.")
    data = import_hmd(deaths, exposures, out, sex)
    say(f"{data.description}: {len(data.year):,} rows. Source: Human Mortality Database.")
    say(f"Wrote {out}")
