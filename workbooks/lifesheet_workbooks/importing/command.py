"""Import: list what a file holds, or write the choice."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

from lifesheet.cells.layout.series import RangeError
from lifesheet.cells.tables.choice import Entry, Words
from lifesheet.cells.tables.figures import note_what_was_passed_over
from lifesheet.cells.values.cell import column_letters
from lifesheet.errors import InputError
from lifesheet.notices import Notice, collecting, repeat, warn
from lifesheet.tables import MortalityTable
from lifesheet.tables.checks import jumps
from lifesheet_workbooks.importing import hmd
from lifesheet_workbooks.importing.contents import Contents, Offer, describe
from lifesheet_workbooks.importing.plain import write_plain
from lifesheet_workbooks.importing.sheets import read_sheets
from lifesheet_workbooks.reading.source import opened
from lifesheet_workbooks.writing.files import require_writable

_MOST_TITLES = 8


@dataclass(frozen=True)
class Imported:
    """Either the `offers` to choose from, or the file `written` and a `description` of what it holds."""

    offers: tuple[Offer, ...] = ()
    written: Path | None = None
    description: str = ""
    notices: tuple[Notice, ...] = ()


def import_file(path: Path, choose: str = "", out: Path | None = None) -> Imported:
    """Write the table or curve that `choose` fits. Of several, with no `choose` or `out`, only list them."""
    if out is not None and out.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"{out} is neither an .xlsx nor a .csv. End its name with one of those.")
    if pair := hmd.pair_of(path):
        return _deaths_and_exposure(pair, choose.strip(), out)
    sheets, doubts = read_sheets(path)
    contents, words = Contents(sheets, path.name), Words(choose.strip())
    offers = [] if words.text or out else contents.offers(words)
    if len(offers) > 1 or (offers and contents.left_out):
        return Imported(
            tuple(offers), notices=tuple(Notice(f"Left out of {text}") for text in contents.left_out)
        )
    choice = contents.chosen(words)
    with collecting() as notices:
        try:
            read = contents.read(choice, words)
        except RangeError as error:
            raise InputError(
                f"{choice[0].sheet}!{column_letters(error.column)}{error.row + 1}: {error}"
            ) from None
        repeat(doubts.get(choice[0].sheet, ()))
        note_what_was_passed_over(choice[0], path.name)
        if isinstance(read, MortalityTable):
            for text in jumps(read):
                warn(text)
    out = out or _beside(path, f"{path.stem} {words.text or 'plain'}")
    require_writable(out, (path,))
    said = [("Warning" if notice.is_warning else "Note", notice.text) for notice in notices]
    write_plain(read, [*_source(path, choice, words), ("Holds", describe(read)), *said], out)
    description = ", ".join(filter(None, (describe(read), _where(path, choice))))
    return Imported(written=out, description=description, notices=tuple(notices))


def _where(path: Path, choice: list[Entry]) -> str:
    sheet = choice[0].sheet
    return f"from the sheet {sheet}" * (sheet != path.stem)


def _source(path: Path, choice: list[Entry], words: Words) -> list[tuple[str, str]]:
    first = choice[0]
    with opened(path) as file:
        digest = hashlib.sha256(file.read()).hexdigest()
    block = first.series.block
    labels = [text for text in reversed(first.beside) if text in choice[-1].beside]
    source = [
        ("File", path.name),
        ("SHA-256", digest),
        ("Sheet", first.sheet * (first.sheet != path.stem)),
        ("Choice", words.text),
        ("Headed", " / ".join(labels)),
        *(("Title", label.text) for label in (*block.above, *block.titles)[:_MOST_TITLES]),
        *(("Footnote", label.text) for label in block.footnotes[:_MOST_TITLES]),
    ]
    return [(label, text) for label, text in source if text]


def _beside(path: Path, name: str) -> Path:
    """The user may have gone on to work in the workbook of an earlier import."""
    out = path.with_name(" ".join(re.findall(r"[\w().+-]+", name))[:150] + ".xlsx")
    if out.exists():
        raise InputError(f"{out} already exists. Name it with --out to replace it, or move it.")
    return out


def _deaths_and_exposure(pair: tuple[Path, Path], choose: str, out: Path | None) -> Imported:
    if not choose and out is None:
        return Imported(tuple(Offer(sex, "deaths and exposure, for LC_FIT") for sex in hmd.SEXES))
    sex = choose.casefold().removesuffix("s")
    if sex not in hmd.SEXES:
        raise InputError(
            f'{pair[0].name} holds 3 tables. Choose one by its words: "female"; "male"; "total".'
        )
    out = out or _beside(pair[0], f"{pair[0].name.partition('.')[0]}-{sex}")
    return Imported(written=out, description=hmd.import_hmd(*pair, out, sex).description)
