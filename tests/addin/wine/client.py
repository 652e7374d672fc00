"""Runs in Windows Python, in the place of the add-in's VBA.

It reads the installed add-in's settings, starts the server through the real DLL as the VBA does,
and makes the VBA's calls over real COM, with the variants that Excel would give.
"""

import ctypes
import os
import runpy
import shutil
import zipfile
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

from lifesheet_addin.excel.build import TEXTS, dll_names
from lifesheet_addin.excel.install import installed_path

# An embedded Python does not import from beside its script.
com = SimpleNamespace(**runpy.run_path("variants.py"))

AT_65, AT_65_AND_A_HALF, AT_55_DEFERRED_10 = 10.486505, 10.329402, 5.788454
NOT_AVAILABLE, OMITTED = com.Error(-2146826246), com.Error(-2147352572)


def start_server():
    with zipfile.ZipFile(installed_path()) as package:
        texts = ElementTree.fromstring(package.read(TEXTS))
    _, command, _, folder, *_ = texts.itertext()
    ctypes.oledll.ole32.CoInitialize(None)
    dll = ctypes.WinDLL(str(Path(folder, dll_names()[0])))
    status = dll.XLPyDLLActivateAuto(ctypes.byref(started := com.Variant()), command.encode("mbcs"), 1)
    assert status == 0, com.plain(started)
    return started


def ask(entry, *inputs):
    *rows, spare = com.call(server, "CallUDF", "lifesheet_addin.excel.server", entry, (inputs,))
    if spare[0] == "wait":
        return ask("resume", 0)
    assert set(spare) == {""}
    return rows


def calculate(name, *arguments):
    return ask("calculate", name, ("[Book1]Sheet1", 1, 2, 1, 1, False), arguments)


def near(found, expected):
    return abs(found - expected) < 1e-6


book = Path("reserva d'Ávila.xlsx").resolve()
os.chdir("mail")
server = start_server()

((value,),) = calculate("ANNUITY_DUE_M", 65.0, "TD 88/90", 0.045)
assert near(value, AT_65), value
print("ANNUITY_DUE_M(65) =", value)

((value,),) = calculate("ANNUITY_DUE_M", 55.0, "TD 88/90", 0.045, OMITTED, None, 10.0)
assert near(value, AT_55_DEFERRED_10), value
assert calculate("ANNUITY_DUE_M", 65.0, "TD 88/90", 0.045, 12.0, NOT_AVAILABLE) == [[None]]

column = calculate("ANNUITY_DUE_M", [[65.0], [200.0], [NOT_AVAILABLE], [65.5]], "TD 88/90", 0.045)
assert near(column[0][0], AT_65) and near(column[3][0], AT_65_AND_A_HALF), column
assert column[1:3] == [[None], [None]], column
((reason,),) = ask("why", "[Book1]Sheet1", 3, 2, 1, 2, "=ANNUITY_DUE_M(A1:A4,B1,C1)", NOT_AVAILABLE, "B3")
assert "row 3: age is the error #N/A" in reason, reason
print("A column:", column, reason)

table = calculate("TABLE_ADJUST", [["age", "qx"], [0.0, 0.25], [1.0, 0.125], [2.0, 1.0]], 2.0)
assert table == [["age", "qx"], [0, 0.5], [1, 0.25], [2, 1]], table
assert len(calculate("ANNUITY_DUE_M", [[20.0 + n % 80] for n in range(5000)], "TV 73/77", 0.045)) == 5000

((action, first, _),), opened = ask("start", "run"), None
while action != "done":
    assert action in ("book", "calculate", "copy", "open", "tell", "wait"), first
    if action == "copy":
        shutil.copy(book, first)
    opened = Path(first) if action == "open" else opened
    ((action, first, _),) = ask("step", (book.name, str(book.parent), ".xlsx") if action == "book" else None)
assert opened.parent == book.parent and opened.is_file(), opened
print("Run reserve wrote", opened.name)
