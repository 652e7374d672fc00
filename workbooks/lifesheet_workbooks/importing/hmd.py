"""The Human Mortality Database's period 1x1 files of deaths and exposures, as a range for LC_FIT."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.cells.values.cell import Rows
from lifesheet.errors import InputError, require_choice
from lifesheet_workbooks.reading.source import opened
from lifesheet_workbooks.writing.book import new_book
from lifesheet_workbooks.writing.bulk import BulkColumn
from lifesheet_workbooks.writing.files import require_writable
from lifesheet_workbooks.writing.text_csv import write_text_rows

SEXES = ("female", "male", "total")
RANGE_NAME = "Deaths_Data"
CREDIT = (
    "HMD. Human Mortality Database. Max Planck Institute for Demographic Research (Germany), University of "
    "California, Berkeley (USA), and French Institute for Demographic Studies (France). www.mortality.org. "
    "Licence: CC BY 4.0."
)
LARGEST_FILE = 20_000_000
_HEADER = ("year", "age", "deaths", "exposure")
_TITLE = re.compile(r"(?P<population>.+),\s*(?P<kind>[^,(]+?)\s*\((?P<layout>[^)]*)\)", re.IGNORECASE)
_FIGURE = r"(\d{1,12}(?:\.\d+)?|\.)"
_LINE = re.compile(rf"(\d{{4}}) (\d{{1,3}})\+? {_FIGURE} {_FIGURE} {_FIGURE}")
_REMEDY = "Give the Human Mortality Database's Deaths_1x1.txt and Exposures_1x1.txt, as downloaded."


@dataclass(frozen=True, eq=False)
class HmdData:
    """A row for each age in each year. A figure that the files lack is NaN."""

    population: str
    sex: str
    titles: tuple[str, str]
    year: FloatArray
    age: FloatArray
    deaths: FloatArray
    exposure: FloatArray

    def rows(self) -> Rows:
        """As LC_FIT takes them, with a header."""
        table = np.column_stack([self.year, self.age, self.deaths, self.exposure])
        return [
            list(_HEADER),
            *(
                [int(y), int(x), *(None if np.isnan(v) else v for v in rest)]
                for y, x, *rest in table.tolist()
            ),
        ]

    @property
    def description(self) -> str:
        return (
            f"{self.population or 'Unnamed population'} ({self.sex}), {self.year.min():.0f} to "
            f"{self.year.max():.0f}, ages {self.age.min():.0f} to {self.age.max():.0f}"
        )


@dataclass(frozen=True, eq=False)
class _File:
    """`kind` and `population` are empty if the title line has been removed."""

    title: str
    population: str
    kind: str
    table: FloatArray


def read_hmd(deaths: Path, exposures: Path, sex: str = "total") -> HmdData:
    """One sex's column of a pair of files. The open age group "110+" is age 110."""
    sex = require_choice("sex", sex, SEXES)
    died, exposed = _read(deaths), _read(exposures)
    column = 2 + SEXES.index(sex)
    _require_pair(died, exposed, deaths, exposures)
    return HmdData(
        died.population or exposed.population,
        sex,
        (died.title, exposed.title),
        year=died.table[:, 0],
        age=died.table[:, 1],
        deaths=died.table[:, column],
        exposure=exposed.table[:, column],
    )


def import_hmd(deaths: Path, exposures: Path, out: Path, sex: str = "total") -> HmdData:
    """Write a pair of files as one table: an .xlsx with the defined name Deaths_Data, or a .csv."""
    if out.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"{out} is neither an .xlsx nor a .csv. End its name with one of those.")
    require_writable(out, (deaths, exposures))
    data = read_hmd(deaths, exposures, sex)
    (_write_csv if out.suffix.lower() == ".csv" else _write_workbook)(data, out)
    return data


def pair_of(path: Path) -> tuple[Path, Path] | None:
    """The files of deaths and of exposures, if this is one of them. The other must lie beside it."""
    with opened(path) as file:
        start = file.read(1000).replace(b"\0", b"").decode("latin-1")
    if not re.search(r"Year\s+Age\s+Female\s+Male\s+Total", start, re.IGNORECASE):
        return None
    kinds = re.compile("deaths|exposures", re.IGNORECASE)
    if not kinds.search(path.name) and not re.search(r", (?:deaths|exposure)", start, re.IGNORECASE):
        return None
    beside = {other.name.casefold(): other for other in path.parent.iterdir()}
    deaths, exposures = (
        beside.get(kinds.sub(kind, path.name).casefold()) for kind in ("deaths", "exposures")
    )
    if deaths is None or exposures is None or deaths == exposures:
        raise InputError(
            f"{path.name} is one of a pair. Put Deaths_1x1.txt and Exposures_1x1.txt in one folder under "
            "those names, or give both to `lifesheet import-hmd`."
        )
    return deaths, exposures


def _lines(path: Path) -> list[tuple[int, str]]:
    """The lines that are not blank, with their numbers and with single spaces."""
    with opened(path) as file:
        content = file.read(LARGEST_FILE + 1)
    if len(content) > LARGEST_FILE:
        raise InputError(f"{path} is over {LARGEST_FILE // 10**6} MB, far more than any 1x1 file. {_REMEDY}")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    lines = content.decode("utf-16" if wide else "utf-8-sig", "replace").splitlines()
    return [(number, " ".join(line.split())) for number, line in enumerate(lines, 1) if line.strip()]


def _read(path: Path) -> _File:
    lines = _lines(path)
    header = next(
        (n for n, (_, line) in enumerate(lines[:5]) if line.casefold() == "year age female male total"), None
    )
    if header is None or header == len(lines) - 1:
        raise InputError(f"{path} has no figures under the header Year, Age, Female, Male, Total. {_REMEDY}")
    title = lines[0][1] if header else ""
    found = _TITLE.match(title.partition("Last modified")[0])
    population, kind = (found["population"], found["kind"].casefold()) if found else ("", "")
    if found and (
        not kind.startswith(("deaths", "exposure")) or found["layout"].casefold() not in ("period 1x1", "1x1")
    ):
        raise InputError(f"{path} holds {found['kind']} ({found['layout']}). {_REMEDY}")
    rows = []
    for number, line in lines[header + 1 :]:
        if (fields := _LINE.fullmatch(line)) is None:
            raise InputError(
                f"{path.name} line {number} is not a single year and age with three figures: "
                f'"{line[:60]}". {_REMEDY}'
            )
        rows.append([np.nan if field == "." else float(field) for field in fields.groups()])
    table = floats(rows)
    table = table[np.lexsort((table[:, 1], table[:, 0]))]
    years, ages = np.unique(table[:, 0]), np.unique(table[:, 1])
    if not len(table) == len(np.unique(table[:, :2], axis=0)) == len(years) * len(ages):
        raise InputError(
            f"{path} does not have each age once in each year: it may be cut short. Download it again."
        )
    return _File(title, population, kind, table)


def _require_pair(died: _File, exposed: _File, deaths: Path, exposures: Path) -> None:
    totals = [np.nansum(file.table[:, -1]) for file in (died, exposed)]
    if died.kind.startswith("exposure") and exposed.kind.startswith("deaths"):
        raise InputError(f"the files are swapped: {deaths.name} holds exposures. Give the deaths first.")
    if (died.kind and died.kind == exposed.kind) or totals[0] == totals[1]:
        raise InputError(f"{deaths.name} and {exposures.name} hold the same kind of figure. {_REMEDY}")
    if died.population and exposed.population and died.population.casefold() != exposed.population.casefold():
        raise InputError(
            f"{deaths.name} is for {died.population}, but {exposures.name} is for {exposed.population}. "
            "Give two files for one population."
        )
    if not np.array_equal(died.table[:, :2], exposed.table[:, :2]):
        first, second = (
            "years {:.0f} to {:.0f} and ages {:.0f} to {:.0f}".format(*file.table[[0, -1], :2].T.ravel())
            for file in (died, exposed)
        )
        raise InputError(
            f"{deaths.name} ({first}) and {exposures.name} ({second}) do not have the same rows. "
            "Download both at the same time."
        )
    if totals[0] > totals[1]:
        raise InputError(
            f"the files are swapped: {deaths.name} has the larger figures. Give the deaths first."
        )


def _write_csv(data: HmdData, out: Path) -> None:
    """The credit has a column of its own, so that the file stays a plain table."""
    header, *rows = (["" if cell is None else str(cell) for cell in row] for row in data.rows())
    credit = f"{data.description}. {CREDIT}"
    write_text_rows(out, [[*header, "source"], *([*row, "" if n else credit] for n, row in enumerate(rows))])


def _write_workbook(data: HmdData, out: Path) -> None:
    with new_book(out, "Deaths and exposure") as book:
        sheet = book.sheet("Data", (9, 9, 14, 16), landscape=False)
        styles = ("whole", "whole", "money", "money")
        sheet.header(0, _HEADER, styles)
        sheet.freeze(0)
        sheet.bulk(1, list(map(BulkColumn, (data.year, data.age, data.deaths, data.exposure), styles)))
        book.define(RANGE_NAME, sheet.reference(0, 0, len(data.year) + 1, len(_HEADER)))
        source = book.sheet("Source", (14, 100))
        source.title("Deaths and exposure", data.description)
        notes = [
            [
                "To use",
                f'The sheet Data is the range {RANGE_NAME}. Try =LC_FIT({RANGE_NAME},"poisson",0,100).',
            ],
            [
                "Ages",
                "The last age stands for all those above it. A blank is a figure that the source lacks.",
            ],
            ["Source", CREDIT],
            ["Deaths", data.titles[0]],
            ["Exposure", data.titles[1]],
        ]
        source.rows(3, notes, ("bold top", "wrap"))
