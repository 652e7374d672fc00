"""The built .xlam as a file: its VBA by static analysis, its ribbon against the specification."""

import re
import zipfile
from importlib import metadata
from xml.etree import ElementTree

import pyopenvba
import pytest
from pyvbaanalysis import ModuleInput, ModuleSymbolKind, analyze_project, analyze_workbook

from lifesheet_addin.excel import wrappers
from lifesheet_addin.spreadsheet.basic import argument_names
from lifesheet_addin.spreadsheet.buttons import ACTIONS
from lifesheet_addin.spreadsheet.catalogue import Entry, Parameter, entries

# From the schema in [MS-CUSTOMUI2], for the elements used: attributes and children allowed in each place.
_LOOK = {"id", "label", "imageMso", "screentip", "supertip", "keytip"}
SCHEMA = {
    "customUI": (set(), {"ribbon": "ribbon"}),
    "ribbon": (set(), {"tabs": "tabs"}),
    "tabs": (set(), {"tab": "CT_Tab"}),
    "CT_Tab": ({"id", "label", "keytip"}, {"group": "CT_Group"}),
    "CT_Group": (_LOOK, {"button": "CT_Button", "menu": "CT_Menu"}),
    "CT_Menu": (_LOOK | {"size"}, {"button": "CT_ButtonRegular"}),
    "CT_Button": (_LOOK | {"tag", "onAction", "size"}, {}),
    "CT_ButtonRegular": (_LOOK | {"tag", "onAction"}, {}),
}
NAME = r"[A-Za-z_][\w.-]{0,1023}"
PATTERNS = {"id": NAME, "imageMso": NAME, "keytip": r"\S{1,3}", "size": "normal|large"}
NAMESPACE = "{http://schemas.microsoft.com/office/2009/07/customui}"
RELATIONSHIP = "http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"


@pytest.fixture(scope="module")
def sources(xlam):
    with pyopenvba.ExcelFile(xlam) as file:
        return file.vba_modules()


@pytest.fixture(scope="module")
def ribbon(xlam):
    with zipfile.ZipFile(xlam) as package:
        relationships = ElementTree.fromstring(package.read("_rels/.rels"))
        (target,) = (each.get("Target") for each in relationships if each.get("Type") == RELATIONSHIP)
        return ElementTree.fromstring(package.read(target))


def serious(diagnostics):
    found = [(module, each) for module, listed in diagnostics.items() for each in listed]
    return [
        f"{module}: {each.message}" for module, each in found if each.severity.value in ("error", "warning")
    ]


def test_static_analysis_finds_no_error_or_warning(xlam):
    assert serious(analyze_workbook(xlam)) == []


def test_static_analysis_would_catch_a_keyword_as_an_argument():
    source = "Option Explicit\nPublic Function F(type)\n    F = 1\nEnd Function\n"
    assert serious(analyze_project([ModuleInput("Module1", ModuleSymbolKind.STANDARD, source)]))


def test_package_and_project_are_consistent(xlam):
    assert pyopenvba.check_file(xlam).issues == ()
    with pyopenvba.ExcelFile(xlam) as file:
        assert file.validate() == []


def test_vba_keeps_within_the_editors_limits(sources):
    for source in sources.values():
        assert source.isascii()
        assert "\n" not in source.replace("\r\n", "")
        assert max(map(len, source.splitlines())) < 1023
        assert not re.search(r"(?:.* _\r\n){24}", source)


def test_every_declare_is_private_and_safe_for_64_bits(sources):
    declares = [
        line.strip() for source in sources.values() for line in source.splitlines() if "Declare " in line
    ]
    assert len(declares) == 5
    assert all(line.startswith("Private Declare PtrSafe ") for line in declares)
    assert f'Lib "xlwings64-{metadata.version("xlwings")}.dll"' in sources["LifesheetServer"]


def test_no_path_is_in_the_code_and_nothing_in_it_runs_text(sources):
    code = "\n".join(
        line for source in sources.values() for line in source.splitlines() if "'" not in line[:12]
    )
    assert not re.search(r"Users|RunPython|GetConfig|\b(?:Exec|Eval|Evaluate|Shell)\b|\.Run\b", code)


@pytest.mark.parametrize("entry", entries(), ids=lambda entry: entry.name)
def test_names_and_help_fit_excel(entry):
    names = argument_names(entry)
    assert not re.fullmatch(r"[A-Z]{1,3}\d+|R\d*C\d*", entry.name)
    assert 1 <= len(names) <= 29 and len(",".join(names)) <= 254
    assert all(len(text) <= 255 for text in [entry.summary, *(p.description for p in entry.parameters)])
    assert [p.optional for p in entry.parameters] == sorted(p.optional for p in entry.parameters)


def test_keywords_and_function_names_are_renamed_as_arguments(monkeypatch):
    names = ("type", "end", "date", "currency", "annuity_due_m", "age")
    entry = Entry("PROBE", "Test", "", "", tuple(Parameter(name, "") for name in names))
    monkeypatch.setattr(wrappers, "entries", lambda: [entry])
    assert (
        "PROBE(type_, end_, date_, currency_, annuity_due_m_, age)"
        in wrappers.modules()["LifesheetFunctions.bas"]
    )


def test_ribbon_agrees_with_the_customui_schema(ribbon):
    def check(element, kind):
        attributes, children = SCHEMA[kind]
        assert set(element.attrib) <= attributes
        for name, value in element.attrib.items():
            assert re.fullmatch(PATTERNS.get(name, ".{1,1024}"), value)
        for child in element:
            assert child.tag.startswith(NAMESPACE)
            check(child, children[child.tag.removeprefix(NAMESPACE)])

    assert ribbon.tag == f"{NAMESPACE}customUI"
    check(ribbon, "customUI")
    for attribute in ("id", "keytip"):
        values = [each.get(attribute) for each in ribbon.iter() if attribute in each.attrib]
        assert len(set(values)) == len(values)


def test_every_button_has_an_icon_a_tip_a_callback_and_an_action(ribbon, sources):
    buttons = list(ribbon.iter(f"{NAMESPACE}button"))
    assert sorted(button.get("tag") for button in buttons) == sorted([*ACTIONS, "fit", "repair"])
    for button in buttons:
        assert button.get("imageMso") and button.get("supertip")
        assert f"Public Sub {button.get('onAction')}(control As IRibbonControl)" in sources["LifesheetRibbon"]
