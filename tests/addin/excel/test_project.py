"""Nothing of the template's identity stays in the built .xlam."""

import zipfile

import pyopenvba
from pyopenvba.cfb import CFB
from pyopenvba.vba import decompress


def test_the_project_has_its_own_name_and_refers_only_to_office(xlam):
    with pyopenvba.ExcelFile(xlam) as file:
        assert file.vba_project().name == "Lifesheet"
        assert [reference.name for reference in file.references()] == ["Office"]
        streams = CFB.from_bytes(file.vba_project_bytes())
    records, text = decompress(streams.get_stream_in_storage("VBA", "dir")), streams.get_stream("PROJECT")
    assert b"\\Users\\" not in records and b"MyAddin" not in records + text
    assert b'\r\nName="Lifesheet"\r\n' in text
    assert all(text.partition(b"[Workspace]\r\n")[2].splitlines())


def test_the_workbook_has_none_of_the_templates_options(xlam):
    with zipfile.ZipFile(xlam) as package:
        assert b"defaultImageDpi" not in package.read("xl/workbook.xml")
