"""The add-in's VBA project: Lifesheet's modules in xlwings' template, with nothing else of the template's."""

import struct
import tempfile
from pathlib import Path

from pyopenvba import ExcelFile, VBAModuleKind
from pyopenvba.cfb import CFB
from pyopenvba.vba import compress, decompress

from lifesheet_addin.excel.wrappers import modules

NAME = b"Lifesheet"
_TEMPLATES_NAME = b"MyAddin"


def project_bytes(template: Path) -> bytes:
    """The package's part xl/vbaProject.bin."""
    with tempfile.TemporaryDirectory() as folder:
        _replace_code(template, path := Path(folder, template.name))
        with ExcelFile(path) as book:
            return _renamed(book.vba_project_bytes())


def _replace_code(template: Path, path: Path) -> None:
    with ExcelFile(template) as book:
        # No form needs it, and a reference that Excel cannot find stops the whole project compiling.
        book.remove_reference("MSForms")
        project = book.vba_project()
        for name in ("xlwings", "Dictionary", "RibbonMyAddin"):
            project.delete_module(name)
        for file_name, source in modules().items():
            name, suffix = file_name.split(".")
            source = source.replace("\n", "\r\n")
            if name == "ThisWorkbook":
                book.set_module(name, source)
            else:
                kind = VBAModuleKind.other if suffix == "cls" else VBAModuleKind.standard
                project.add_module(name, source, kind=kind)
        book.save(path)


def _renamed(project: bytes) -> bytes:
    """The name stands in two streams ([MS-OVBA] 2.3.1.11 and 2.3.4.2.1.6), and pyOpenVBA cannot set it."""
    old, new = (struct.pack("<HI", 4, len(name)) + name for name in (_TEMPLATES_NAME, NAME))
    file = CFB.from_bytes(project)
    records = decompress(file.get_stream_in_storage("VBA", "dir"))
    file.write_stream_in_storage("VBA", "dir", compress(records.replace(old, new, 1)))
    properties, heading, windows = file.get_stream("PROJECT").partition(b"[Workspace]")
    # The grammar of the last section has no blank line.
    text = properties.replace(_TEMPLATES_NAME, NAME) + heading + windows.replace(b"\r\n\r\n", b"\r\n")
    file.write_stream("PROJECT", text)
    return bytes(file.to_bytes())
