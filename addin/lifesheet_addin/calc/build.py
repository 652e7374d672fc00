"""Lifesheet.oxt: the extension's Python, its generated Basic and menu, and the interpreter to start."""

import json
import zipfile
import zlib
from importlib import resources
from pathlib import Path
from typing import get_args
from xml.sax.saxutils import escape

from lifesheet.version import __version__
from lifesheet.worksheet import arguments as kinds
from lifesheet_addin.spreadsheet.basic import argument_names, listed
from lifesheet_addin.spreadsheet.catalogue import Entry, entries, functions
from lifesheet_addin.spreadsheet.menu import GROUPS, Button
from lifesheet_workbooks.writing.files import whole_file

FILE_NAME = "Lifesheet.oxt"
IDENTIFIER = "org.lifesheet.calc"
_SERVICE = f"{IDENTIFIER}.Host"
_PACKAGE = "pythonpath/lifesheet_calc"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MEDIA_TYPES = {
    "lifesheet_component.py": "uno-component;type=Python",
    "Addons.xcu": "configuration-data",
    "Jobs.xcu": "configuration-data",
}


def build_oxt(path: Path, interpreter: str) -> None:
    description = (
        '<description xmlns="http://openoffice.org/extensions/description/2006">'
        f'<identifier value="{IDENTIFIER}"/><version value="{version(interpreter)}"/>'
        '<display-name><name lang="en">Lifesheet</name></display-name></description>'
    )
    with whole_file(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as package:
        for name, text in (_parts(interpreter) | {"description.xml": _DECLARATION + description}).items():
            package.writestr(name, text)


def version(interpreter: str) -> str:
    """Lifesheet's version, then a number that changes whenever the extension would be built differently."""
    return f"{__version__}.{zlib.crc32(repr(sorted(_parts(interpreter).items())).encode())}"


def _parts(interpreter: str) -> dict[str, str]:
    here = resources.files(__package__)
    sources = (file for file in here.joinpath("extension").iterdir() if file.name.endswith(".py"))
    listed_parts = "".join(
        f'<manifest:file-entry manifest:full-path="{name}" '
        f'manifest:media-type="application/vnd.sun.star.{kind}"/>'
        for name, kind in _MEDIA_TYPES.items()
    )
    manifest = '<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">'
    shared = here.joinpath("shared.bas").read_text(encoding="utf-8")
    return {f"{_PACKAGE}/{file.name}": file.read_text(encoding="utf-8") for file in sources} | {
        f"{_PACKAGE}/settings.json": json.dumps({"interpreter": interpreter, "dateless": _dateless()}),
        f"{_PACKAGE}/wrappers.bas": "\n".join([shared, *map(_wrapper, entries())]),
        "lifesheet_component.py": "from lifesheet_calc.component import g_ImplementationHelper\n",
        "META-INF/manifest.xml": f"{_DECLARATION}{manifest}{listed_parts}</manifest:manifest>",
        "Addons.xcu": _menu(),
        "Jobs.xcu": _start_up_job(),
    }


def _dateless() -> list[str]:
    """The functions that take no date, for which the open documents' date systems need not be looked up."""
    plain = (kinds.Number, kinds.Whole, kinds.Text, kinds.Flag, kinds.Mortality, kinds.Rate)
    known = [get_args(kind)[1] for kind in (*plain, kinds.EachNumber, kinds.EachText)]
    return [
        name for name, function in functions().items() if all(a.kind in known for a in function.arguments)
    ]


def _wrapper(entry: Entry) -> str:
    # Every argument is optional here, so that a missing one gets Lifesheet's message and not Basic's.
    names = argument_names(entry)
    return "\n".join(
        [
            f"Function {entry.name}({listed([f'Optional {name}' for name in names])})",
            # Otherwise Basic lets the main loop run, and fit results, in the middle of a calculation.
            "    EnableReschedule False",
            f"    Dim lifesheetGiven({len(names) - 1}) As Variant",
            *(
                f"    If Not IsMissing({name}) Then LifesheetTake lifesheetGiven, {position}, {name}"
                for position, name in enumerate(names)
            ),
            f'    {entry.name} = LifesheetResult("{entry.name}", lifesheetGiven)',
            "End Function\n",
        ]
    )


def _menu() -> str:
    items: list[Button | None] = [item for group in GROUPS.values() for item in (None, *group)][1:]
    calc_only = _property("Context", "com.sun.star.sheet.SpreadsheetDocument")
    menu = _node(IDENTIFIER, _property("Title", "~Lifesheet") + calc_only + _submenu(items), new=True)
    return _configuration("Addons", _node("AddonUI", _node("OfficeMenuBar", menu)))


def _submenu(items: list[Button | None]) -> str:
    return _node("Submenu", "".join(_node(f"m{n:02}", _item(item), new=True) for n, item in enumerate(items)))


def _item(button: Button | None) -> str:
    if button is None:
        return _property("URL", "private:separator")
    if button.choices:
        return _property("Title", button.label) + _submenu(list(button.choices))
    return _property("Title", button.label) + _property("URL", f"service:{_SERVICE}?{button.command}")


def _start_up_job() -> str:
    job = _node("Jobs", _node(IDENTIFIER, _property("Service", _SERVICE), new=True))
    listed_job = _node("JobList", _node(IDENTIFIER, "", new=True))
    event = f'<node oor:name="OnStartApp" oor:op="fuse">{listed_job}</node>'
    return _configuration("Jobs", job + _node("Events", event))


def _configuration(name: str, content: str) -> str:
    return (
        f'{_DECLARATION}<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" '
        f'oor:name="{name}" oor:package="org.openoffice.Office">{content}</oor:component-data>'
    )


def _node(name: str, content: str, *, new: bool = False) -> str:
    operation = ' oor:op="replace"' if new else ""
    return f'<node oor:name="{name}"{operation}>{content}</node>'


def _property(name: str, value: str) -> str:
    return f'<prop oor:name="{name}"><value>{escape(value)}</value></prop>'
