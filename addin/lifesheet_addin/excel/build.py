"""Lifesheet.xlam: xlwings' add-in template with Lifesheet's VBA, ribbon and settings in it."""

import hashlib
import re
import sys
import zipfile
from dataclasses import dataclass
from importlib import metadata
from itertools import count
from pathlib import Path
from xml.sax.saxutils import escape

from xlsxwriter.utility import xl_rowcol_to_cell

from lifesheet.version import __version__
from lifesheet_addin.excel.project import project_bytes
from lifesheet_addin.excel.ribbon import ribbon_xml
from lifesheet_addin.excel.wrappers import modules
from lifesheet_addin.spreadsheet.catalogue import entries
from lifesheet_workbooks.writing.files import whole_file

FILE_NAME = "Lifesheet.xlam"
TEXTS = "xl/sharedStrings.xml"
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_PROPERTIES = (
    '<cp:coreProperties xmlns:cp="http://schemas.openxmlformats.org/package/2006/metadata/core-properties" '
    'xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:title>Lifesheet</dc:title>'
    f"<dc:description>Lifesheet {__version__}: annuities, reserves and mortality</dc:description>"
    "</cp:coreProperties>"
)
_HELP_CHARACTERS = 255


@dataclass(frozen=True)
class Launch:
    """The interpreter that the add-in starts, the folder that holds xlwings' DLLs, and the server's file."""

    interpreter: str
    dll_folder: str
    script: str = str(Path(__file__).with_name("__main__.py"))

    @property
    def command(self) -> str:
        # -E and -P: neither the environment nor Excel's current folder, which may be a workbook's, adds code.
        return f'"{self.interpreter}" -E -P -S "{self.script}" $(CLSID)'


def running_launch() -> Launch:
    """For this interpreter: its windowless twin if it has one."""
    windowless = Path(sys.executable).with_name("pythonw.exe")
    name = dll_names()[0]
    recorded = [Path(str(file.locate())) for file in metadata.files("xlwings") or () if file.name == name]
    places = [*recorded, Path(sys.prefix, name), Path(sys.executable).with_name(name)]
    folder = next((path.resolve().parent for path in places if path.is_file()), Path(sys.prefix))
    return Launch(str(windowless) if windowless.is_file() else sys.executable, str(folder))


def dll_names() -> list[str]:
    return [f"xlwings{bits}-{metadata.version('xlwings')}.dll" for bits in (64, 32)]


def fingerprint(launch: Launch) -> str:
    """Changes whenever the add-in would be built differently."""
    contents = (__version__, launch, modules(), ribbon_xml(), _help_rows())
    return hashlib.sha256(repr(contents).encode()).hexdigest()[:16]


def build_xlam(path: Path, launch: Launch) -> None:
    template = Path(str(metadata.distribution("xlwings").locate_file("xlwings/quickstart_addin_ribbon.xlam")))
    with zipfile.ZipFile(template) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    parts["xl/vbaProject.bin"] = project_bytes(template)
    settings = [
        ["Command", launch.command],
        ["DLL folder", launch.dll_folder],
        ["Build", fingerprint(launch)],
    ]
    rows = [*settings, [], *_help_rows()]
    replaced = {
        "xl/worksheets/sheet1.xml": _sheet_xml(rows),
        TEXTS: _texts_xml(rows),
        "customUI/customUI.xml": ribbon_xml(),
        "docProps/core.xml": _PROPERTIES,
    }
    parts |= {name: (_DECLARATION + text).encode() for name, text in replaced.items()}
    parts["xl/workbook.xml"] = _workbook_xml(parts["xl/workbook.xml"].decode()).encode()
    with whole_file(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as package:
        for name in sorted(parts):
            package.writestr(name, parts[name])


def _help_rows() -> list[list[str]]:
    return [
        [
            entry.name,
            f"Lifesheet {entry.category}",
            entry.summary[:_HELP_CHARACTERS],
            str(len(entry.parameters)),
            *(parameter.description[:_HELP_CHARACTERS] for parameter in entry.parameters),
        ]
        for entry in entries()
    ]


def _texts_xml(rows: list[list[str]]) -> str:
    """Every cell's text, in the order of the cells."""
    texts = (escape(re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)) for row in rows for text in row)
    return f'<sst xmlns="{_MAIN}">{"".join(f"<si><t>{text}</t></si>" for text in texts)}</sst>'


def _sheet_xml(rows: list[list[str]]) -> str:
    numbers = count()
    data = ""
    for row, texts in enumerate(rows):
        places = (xl_rowcol_to_cell(row, column) for column in range(len(texts)))
        cells = "".join(f'<c r="{place}" t="s"><v>{next(numbers)}</v></c>' for place in places)
        data += f'<row r="{row + 1}">{cells}</row>'
    # The code name ties the sheet to its module in the template's VBA project.
    return f'<worksheet xmlns="{_MAIN}"><sheetPr codeName="Sheet2"/><sheetData>{data}</sheetData></worksheet>'


def _workbook_xml(template: str) -> str:
    """Without the template author's folder and options. Its window can show while help is registered."""
    leftovers = r'<(mc:AlternateContent|extLst).*?</\1>|<definedNames />| visibility="hidden"'
    return re.sub(leftovers, "", template).replace("_myaddin.conf", "Lifesheet")
