"""`lifesheet import`."""

from pathlib import Path
from typing import Annotated

import typer

from lifesheet_addin.cli.terminal import say, show_table


def import_command(
    file: Annotated[Path, typer.Argument(help="A publisher's workbook or text file.", show_default=False)],
    choose: Annotated[str, typer.Option(help='Words for one table or curve, such as "female 2020".')] = "",
    out: Annotated[
        Path | None, typer.Option(help="The .xlsx or .csv to write. Default: beside the file.")
    ] = None,
) -> None:
    """List the tables or curves in a publisher's file, or write one as a plain sheet."""
    from lifesheet_workbooks.importing import import_file

    imported = import_file(file, choose, out)
    if imported.written is None:
        show_table(("Words", "Holds"), [(offer.words, offer.description) for offer in imported.offers], 2)
    for notice in imported.notices:
        say(f"{'Warning' if notice.is_warning else 'Note'}: {notice.text}")
    if imported.written is None:
        say(f'To write one, add its words: --choose "{imported.offers[0].words}"')
    else:
        say(f"Wrote {imported.written}: {imported.description}.")
