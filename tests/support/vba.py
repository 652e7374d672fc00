"""The built add-in in pyOpenVBA's interpreter and its model of Excel. This is not Excel.

What the model lacks is supplied here: Application.Caller, MacroOptions, the file dialogs, links,
the Windows API, the DLL, and calls from formulas to VBA.
"""

from dataclasses import dataclass, field
from pathlib import Path

import openpyxl
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import Application, ExcelApplication, Workbook
from pyopenvba.apps.excel._io import save_workbook
from pyopenvba.formula._calc.evaluator import Context
from pyopenvba.formula._calc.nodes import Missing
from pyopenvba.formula._calc.values import Array, CellError, Reference
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, member, method
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAErrorValue, VBAInt, error
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from support.com import python_server, to_python, to_vba

VALUE, NOT_AVAILABLE = VBAErrorValue(2015), VBAErrorValue(2042)
YES, NO, CANCEL = (VBAInt(number, "Integer") for number in (6, 7, 2))
ERROR_NUMBERS = {"#DIV/0!": 2007, "#VALUE!": 2015, "#REF!": 2023, "#NAME?": 2029, "#NUM!": 2036, "#N/A": 2042}

_DECLARED = """
Public Function LoadLibraryA(ByVal FileName As String) As Long
    LoadLibraryA = Application.StandIn.LoadLibrary(FileName)
End Function
Public Function XLPyDLLActivateAuto(ByRef Result, ByVal Config, ByVal Mode) As Long
    XLPyDLLActivateAuto = Application.StandIn.Start(Config)
    If XLPyDLLActivateAuto = 0 Then Set Result = Application.StandIn Else Result = "Python process exited"
End Function
Public Function FindWindowExA(ByVal Parent, ByVal After, ByVal ClassName, ByVal Title) As Long
    FindWindowExA = Application.StandIn.FindWindow(Parent, After, ClassName)
End Function
Public Function IsWindowVisible(ByVal Handle) As Long
    IsWindowVisible = 1
End Function
"""


@dataclass
class World(VBAObject):
    """What lies outside the model, and a record of what the add-in did to it."""

    caller: object = field(default_factory=lambda: VBAErrorValue(2023))
    toolbar_enabled: bool = True
    dialog_boxes: int | None = None
    dll_loads: bool = True
    python_starts: bool = True
    hidden_workbook_refused: bool = False
    is_addin: bool = True
    cancel_key: int = 1
    from_1904: bool = False
    file_format: int = 51
    address: str | None = None
    links: list = field(default_factory=list)
    files: list = field(default_factory=list)
    suggestions: list = field(default_factory=list)
    libraries: list = field(default_factory=list)
    commands: list = field(default_factory=list)
    entries: list = field(default_factory=list)
    statuses: list = field(default_factory=list)
    copies: list = field(default_factory=list)
    help: dict = field(default_factory=dict)

    @method
    def LoadLibrary(self, name):
        self.libraries.append(name)
        return VBAInt(self.dll_loads)

    @method
    def Start(self, command):
        self.commands.append(command)
        return VBAInt(0 if self.python_starts else -1)

    @method
    def CallUDF(self, module, name, arguments):
        self.entries.append(name)
        return to_vba(python_server().CallUDF(module, name, to_python(arguments)))

    @method
    def FindWindow(self, parent, after, kind):
        windows = {(0, "bosa_sdm_XL9"): self.dialog_boxes is not None, (1, "EDTBX"): self.dialog_boxes}
        return VBAInt(after + 1 if after < windows[parent, kind] else 0)

    @method
    def Controls(self, _):
        return self

    @member
    def Value(self):
        return VBAInt(1)

    @member
    def Enabled(self):
        return self.toolbar_enabled


class Control(VBAObject):
    vba_type_name = "IRibbonControl"

    def __init__(self, tag):
        self.tag = tag

    @member
    def Tag(self):
        return self.tag


class Excel:
    """The add-in, loaded beside one empty workbook."""

    def __init__(self, xlam, monkeypatch):
        self.world = World()
        self.app = ExcelApplication.open(xlam, with_vba=False)
        self.addin = self.app.workbooks()[0]
        self._supply(monkeypatch)
        with ExcelFile(xlam) as file:
            for name, source in file.vba_modules().items():
                kind = "class" if "VB_PredeclaredId = False" in source else "standard"
                kind = "document" if "VB_PredeclaredId = True" in source else kind
                # The interpreter has no LongPtr, and no WithEvents: a test raises the event itself.
                source = source.replace("As LongPtr", "As Long").replace("WithEvents ", "")
                module = self.app.add_module(source, name=name, kind=kind)
                module.initialise()
                module.declares.clear()
        self.app.add_module(_DECLARED, name="Declared")
        self._call_from_formulas(monkeypatch)
        self.book = self.app.add_workbook()

    def _supply(self, monkeypatch):
        world = self.world

        def add(owner, name, getter, *parameters, setter=None):
            spec = MemberSpec(
                name, "method" if parameters else "property", getter, setter, parameters=parameters
            )
            monkeypatch.setitem(owner._vba_members, name.lower(), spec)

        def kept(owner, name, attribute):
            add(
                owner,
                name,
                lambda _: getattr(world, attribute),
                setter=lambda _, v: setattr(world, attribute, v),
            )

        def macro_options(_, macro, description, category, arguments):
            if world.hidden_workbook_refused and world.is_addin:
                raise error(1004, "Cannot edit a macro on a hidden workbook.")
            world.help[macro] = (category, description, list(arguments.items))

        def file_dialog(*texts):
            world.suggestions.append(texts[1])
            return str(chosen) if (chosen := world.files.pop(0)) else False

        def save_copy(book, path):
            world.copies.append(Path(path))
            save_workbook(book, Path(path))

        def calculate_full(_):
            for sheet in self.active.sheets_:
                for cell in sheet.cells_.values():
                    cell.stale = bool(cell.formula)
            self.active.calculator.calculate_all()

        def custom_property(book, name):
            if name not in openpyxl.load_workbook(Path(book.path, book.name)).custom_doc_props.names:
                raise error(5)
            return world

        def change_link(_, old, new, kind):
            world.links[world.links.index(old)] = new

        def status(application, text):
            world.statuses.append(text)
            real_status.setter(application, text)

        def path(book):
            return real_path.getter(book) if world.address is None else world.address

        real_status, real_path = Application._vba_members["statusbar"], Workbook._vba_members["path"]
        add(Application, "StatusBar", real_status.getter, setter=status)
        add(Application, "StandIn", lambda _: world)
        add(Application, "ThisWorkbook", lambda _: self.addin)
        add(Application, "Caller", lambda _: world.caller)
        add(Application, "CommandBars", lambda *_: world, "Index")
        add(
            Application,
            "MacroOptions",
            macro_options,
            "Macro",
            "Description",
            "Category",
            "ArgumentDescriptions",
        )
        add(Application, "GetOpenFilename", file_dialog, "FileFilter", "FilterIndex", "Title")
        add(
            Application,
            "GetSaveAsFilename",
            file_dialog,
            "InitialFilename",
            "FileFilter",
            "FilterIndex",
            "Title",
        )
        add(Application, "CalculateFull", calculate_full)
        add(Workbook, "CustomDocumentProperties", custom_property, "Index")
        kept(Application, "EnableCancelKey", "cancel_key")
        kept(Workbook, "IsAddin", "is_addin")
        kept(Workbook, "Date1904", "from_1904")
        kept(Workbook, "FileFormat", "file_format")
        add(Workbook, "Path", path)
        add(Workbook, "SaveCopyAs", save_copy, "Filename")
        add(Workbook, "LinkSources", lambda *_: array(world.links) if world.links else EMPTY, "Type")
        add(Workbook, "ChangeLink", change_link, "Name", "NewName", "Type")

    def _call_from_formulas(self, monkeypatch):
        """Let a formula call a wrapper, passing references as ranges and the formula's cell as the caller."""
        native = Context._call
        wrappers = self.app.interpreter.module("LifesheetFunctions")
        codes = {number: CellError(code) for code, number in ERROR_NUMBERS.items()}

        def passed(context, node):
            value = MISSING if isinstance(node, Missing) else context.evaluate(node)
            if isinstance(value, Reference):
                area = value.area
                corners = xl_range(area.top - 1, area.left - 1, area.bottom - 1, area.right - 1)
                return self.range(f"{area.sheet}!{corners}", self.active)
            if not isinstance(value, Array):
                return scalar(value)
            items = [scalar(cell) for column in zip(*value.rows, strict=True) for cell in column]
            return VBAArray([(1, value.height), (1, value.width)][value.height == 1 :], items=items)

        def scalar(value):
            return VBAErrorValue(ERROR_NUMBERS[value.code]) if isinstance(value, CellError) else value

        def returned(value):
            return codes[value.number] if isinstance(value, VBAErrorValue) else value

        def call(context, node):
            if wrappers.procedure(node.function) is None:
                return native(context, node)
            cell = f"{context.sheet}!{xl_rowcol_to_cell(context.row - 1, context.column - 1)}"
            arguments = [passed(context, argument) for argument in node.args]
            caller = self.range(cell, self.active)
            if caller.vba_get("HasArray") and not caller.vba_get("HasSpill"):
                caller = caller.vba_get("CurrentArray")
            result = self.call(node.function, *arguments, caller=caller)
            if isinstance(result, list):
                return Array([[returned(cell) for cell in row] for row in result])
            return returned(result)

        monkeypatch.setattr(Context, "_call", call)

    @property
    def active(self):
        return self.app.application.vba_get("ActiveWorkbook")

    @property
    def messages(self):
        return [text for _, text, _, _ in self.app.interpreter.dialogs]

    def open(self, path):
        self.book = self.app.open_workbook(path)

    def range(self, address, book=None):
        sheet, _, cells = address.rpartition("!")
        return (book or self.book).vba_get("Worksheets", [sheet or VBAInt(1)]).vba_get("Range", [cells])

    def put(self, corner, rows):
        """Fill cells, and return their range."""
        block = self.range(corner).vba_get("Resize", [VBAInt(len(rows)), VBAInt(len(rows[0]))])
        for down, row in enumerate(rows, 1):
            for across, value in enumerate(row, 1):
                if value is not None:
                    value = f"'{value}" if isinstance(value, str) and value[:1] != "=" else value
                    block.vba_get("Cells", [VBAInt(down), VBAInt(across)]).vba_set("Value2", value)
        return block

    def call(self, name, *arguments, caller=None):
        """Run a wrapper, as a macro does unless there is a `caller`. None is an argument left out."""
        passed = [MISSING if a is None else float(a) if type(a) is int else a for a in arguments]
        before, self.world.caller = self.world.caller, caller or self.world.caller
        try:
            result = self.app.interpreter.run(name, passed)
        finally:
            self.world.caller = before
        return plain(result)

    def enter(self, address, formula):
        self.range(address).vba_set("Formula2", formula)

    def values(self, address):
        return plain(self.range(address).vba_get("Value2"))

    def raise_event(self, name, *arguments, answers=()):
        self.app.interpreter.answers[:] = answers
        self.app.interpreter.run(f"ThisWorkbook.excelEvents_{name}", list(arguments))

    def press(self, command, *, answers=(), files=()):
        """Click a ribbon button, with the answers to give its questions and file dialogs."""
        self.app.interpreter.answers[:] = answers
        self.world.files[:] = files
        self.app.interpreter.run("LifesheetButton", [Control(command)])


def plain(value):
    if not isinstance(value, VBAArray):
        return value
    rows, columns = (range(low, high + 1) for low, high in value.bounds)
    return [[value.get([row, column]) for column in columns] for row in rows]


def array(items):
    return VBAArray([(1, len(items))], items=list(items))
