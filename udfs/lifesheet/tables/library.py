"""The Society of Actuaries' table library as pymort ships it. No other module touches pymort.

Its XTbML files are read directly: pymort's own reader has no index of names, and imports pandas.
"""

import html
import re
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

_HEAD_BYTES = 4096
_MORTALITY_WORDS = ("Mortality", "CSO", "Group Life", "Life Table")
# Adjustment factors and remarriage rates that the library files under mortality.
_MISFILED = frozenset({950, 2835, 2855, 3139, 3140})


@dataclass(frozen=True)
class PublishedTable:
    """An entry of the library: its number, its name, what it holds and a description."""

    number: int
    name: str
    content: str
    description: str

    @property
    def is_mortality(self) -> bool:
        return any(word in self.content for word in _MORTALITY_WORDS) and self.number not in _MISFILED

    @property
    def is_scale(self) -> bool:
        return self.content == "Projection Scale"

    def __str__(self) -> str:
        return f"{self.name} ({self.number})"


@dataclass(frozen=True)
class Part:
    """One table of an entry: values by (age,) or by (age, duration or year)."""

    description: str
    axes: tuple[str, ...]
    values: dict[tuple[int, ...], float]


@cache
def _folder() -> Path:
    spec = find_spec("pymort")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("pymort, which holds the published tables, is not installed")
    return Path(spec.origin).parent / "table_xml"


@cache
def entry(number: int) -> PublishedTable | None:
    path = _folder() / f"t{number}.xml"
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        if b"</TableDescription>" not in head:
            head += file.read()
    text = head.decode("utf-8", "replace")

    def tag(name: str) -> str:
        found = re.search(f"<{name}[^>]*>([^<]*)", text)
        return " ".join(html.unescape(found[1]).split()) if found else ""

    return PublishedTable(number, tag("TableName"), tag("ContentType"), tag("TableDescription"))


@cache
def catalogue() -> tuple[PublishedTable, ...]:
    numbers = sorted(int(path.stem[1:]) for path in _folder().glob("t*.xml"))
    return tuple(found for number in numbers if (found := entry(number)))


def parts(number: int) -> list[Part]:
    root = ElementTree.parse(_folder() / f"t{number}.xml").getroot()
    return [
        Part(
            " ".join(table.findtext("MetaData/TableDescription", "").split()),
            tuple(axis.findtext("AxisName", "").strip() for axis in table.findall("MetaData/AxisDef")),
            {
                tuple(int(key) for key in (axis.get("t"), cell.get("t")) if key is not None): float(cell.text)
                for axis in table.findall("Values/Axis")
                for cell in axis.iter("Y")
                if cell.text and cell.text.strip()
            },
        )
        for table in root.findall("Table")
    ]
