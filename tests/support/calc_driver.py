"""Drives LibreOffice over a named pipe, in a Python that has `uno`. Each line in is a call, as JSON."""

import json
import sys
import time
import traceback
from concurrent.futures import Future

import uno
import unohelper
from com.sun.star.awt import PosSize, XCallback
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.lang import DisposedException


def connect(pipe):
    resolver = uno.getComponentContext().ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    for _ in range(1200):
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except NoConnectException:
            time.sleep(0.1)
    raise TimeoutError("LibreOffice did not start")


class MainLoopCall(unohelper.Base, XCallback):
    def __init__(self, work):
        self.work, self.outcome = work, Future()

    def notify(self, _):
        try:
            self.outcome.set_result(self.work())
        except Exception as error:
            self.outcome.set_exception(error)


class Driver:
    def __init__(self, pipe):
        self.context = connect(pipe)
        self.desktop = self.context.getByName("/singletons/com.sun.star.frame.theDesktop")
        self.document = None

    def create(self, service):
        return self.context.ServiceManager.createInstanceWithContext(service, self.context)

    def has_wrappers(self, seconds):
        libraries = self.create("com.sun.star.script.ApplicationScriptLibraryContainer")
        for _ in range(int(seconds * 10) + 1):
            if libraries.getByName("Standard").hasByName("Lifesheet"):
                return True
            time.sleep(0.1)
        return False

    def open(self, path=None):
        address = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        self.document = self.desktop.loadComponentFromURL(address, "_blank", 0, ())

    def use_opened(self):
        """Wait for the document that LibreOffice was started with."""
        while not hasattr(self.desktop.CurrentComponent, "calculateAll"):
            time.sleep(0.1)
        self.document = self.desktop.CurrentComponent

    def range(self, address):
        sheet, _, cells = address.rpartition("!")
        sheets = self.document.Sheets
        return (sheets.getByName(sheet) if sheet else sheets.getByIndex(0)).getCellRangeByName(cells)

    def put(self, address, rows):
        self.range(address).setFormulaArray(tuple(tuple(map(str, row)) for row in rows))

    def put_at(self, corner, rows):
        """Write values from a cell on, and return their absolute reference."""
        cell = self.range(corner)
        left, top = cell.CellAddress.Column, cell.CellAddress.Row
        block = cell.Spreadsheet.getCellRangeByPosition(
            left, top, left + len(rows[0]) - 1, top + len(rows) - 1
        )
        block.setDataArray(tuple(tuple("" if value is None else value for value in row) for row in rows))
        return block.AbsoluteName

    def define(self, name, reference):
        names = self.document.NamedRanges
        if names.hasByName(name):
            names.getByName(name).Content = reference
        else:
            names.addNewByName(name, reference, self.range("A1").CellAddress, 0)

    def definition(self, name):
        return self.document.NamedRanges.getByName(name).Content

    def definitions(self):
        return {name.Name: name.Content for name in self.document.NamedRanges}

    def fit_changed(self):
        """Do now what the extension would do a moment after the last calculation."""
        self.run("service:org.lifesheet.calc.Host?fit_changed")

    def add_macro(self, source):
        libraries = self.create("com.sun.star.script.ApplicationScriptLibraryContainer")
        libraries.getByName("Standard").insertByName("Plain", source)

    def dispatch(self, command, arguments=()):
        """A command of Calc's own, as a key or a menu item gives it."""
        self._execute(f".uno:{command}", dict(arguments))

    def run(self, url):
        # As a click would be. On another thread, the extension's Python can deadlock with the main loop.
        call = MainLoopCall(lambda: self._execute(url, {}))
        self.create("com.sun.star.awt.AsyncCallback").addCallback(call, None)
        call.outcome.result()

    def _execute(self, url, arguments):
        given = tuple(PropertyValue(Name=name, Value=value) for name, value in arguments.items())
        frame = self.document.CurrentController.Frame
        self.create("com.sun.star.frame.DispatchHelper").executeDispatch(frame, url, "", 0, given)

    def insert_rows(self, sheet, before, count):
        self.document.Sheets.getByName(sheet).Rows.insertByIndex(before - 1, count)

    def add_sheet(self, name):
        self.document.Sheets.insertNewByName(name, self.document.Sheets.Count)

    def remove_sheet(self, name):
        self.document.Sheets.removeByName(name)

    def enter(self, address, formula):
        """Type a formula in one cell. Gives the cells that it takes once it is fitted, and their values."""
        self.select(address)
        self.type_in(formula)
        cell = self.range(address)
        if not cell.Formula.startswith(("=", "{=")):
            return None, [[None]]
        cell.getDataArray()
        self.fit_changed()
        cells = cell.Spreadsheet.createCursorByRange(cell)
        cells.collapseToCurrentArray()
        return cells.AbsoluteName, cells.getDataArray()

    def type_in(self, text):
        self.dispatch("EnterString", {"StringName": text})

    def protect(self, on):
        sheet = self.document.Sheets.getByIndex(0)
        sheet.protect("") if on else sheet.unprotect("")

    def put_array(self, address, formula):
        self.range(address).setArrayFormula(formula)

    def values(self, address):
        """None stands for an error."""
        return self.range(address).getDataArray()

    def shown(self, address):
        return self.range(address).String

    def formula(self, address):
        return self.range(address).Formula

    def sheets(self):
        """Every sheet's values from A1."""
        found = {}
        for sheet in self.document.Sheets:
            cursor = sheet.createCursor()
            cursor.gotoEndOfUsedArea(False)
            end = cursor.RangeAddress
            found[sheet.Name] = sheet.getCellRangeByPosition(0, 0, end.EndColumn, end.EndRow).getDataArray()
        return found

    def recalculate(self):
        self.document.calculateAll()

    def count_days_from(self, year, month, day):
        self.document.NullDate = uno.createUnoStruct("com.sun.star.util.Date", day, month, year)

    def select(self, address):
        self.document.CurrentController.select(self.range(address))

    def skip_welcome(self):
        provider = self.create("com.sun.star.configuration.ConfigurationProvider")
        for path, name, value in (
            ("Office.Common/Misc", "ShowTipOfTheDay", False),
            ("Setup/Product", "ooSetupLastVersion", "99.9"),
        ):
            node = PropertyValue(Name="nodepath", Value=f"/org.openoffice.{path}")
            access = "com.sun.star.configuration.ConfigurationUpdateAccess"
            settings = provider.createInstanceWithArguments(access, (node,))
            settings.setPropertyValue(name, value)
            settings.commitChanges()

    def fill_screen(self, width, height):
        window = self.document.CurrentController.Frame.ContainerWindow
        window.setPosSize(0, 0, width, height, PosSize.POSSIZE)
        window.setFocus()

    def hide_page_breaks(self):
        self.document.CurrentController.ShowPageBreaks = False

    def is_modified(self):
        return self.document.isModified()

    def save(self, path):
        as_xlsx = PropertyValue(Name="FilterName", Value="Calc MS Excel 2007 XML")
        self.document.storeAsURL(uno.systemPathToFileUrl(path), (as_xlsx,))

    def menu(self):
        """Each item of the Lifesheet menu, from LibreOffice's own configuration: its title and its URL."""
        node = PropertyValue(Name="nodepath", Value="/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar")
        provider = self.create("com.sun.star.configuration.ConfigurationProvider")
        bar = provider.createInstanceWithArguments("com.sun.star.configuration.ConfigurationAccess", (node,))

        def items(menu):
            for name in sorted(menu.Submenu.ElementNames):
                item = menu.Submenu.getByName(name)
                yield from items(item) if item.Submenu.ElementNames else [(item.Title, item.URL)]

        return {title: url for title, url in items(bar.getByName("org.lifesheet.calc")) if title}

    def choose(self, title):
        """Run a menu item, and return the paths of the documents that it opened."""
        before = {document.URL for document in self.desktop.Components}
        self.document.CurrentController.Frame.activate()
        self.run(self.menu()[title])
        return [uno.fileUrlToSystemPath(d.URL) for d in self.desktop.Components if d.URL not in before]

    def close_all(self):
        for document in list(self.desktop.Components):
            document.close(True)

    def quit(self):
        try:
            self.close_all()
            return self.desktop.terminate()
        except DisposedException:
            return True


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        try:
            print(json.dumps({"result": getattr(driver, name)(*arguments)}), flush=True)
        except Exception:
            print(json.dumps({"fault": traceback.format_exc()}), flush=True)
