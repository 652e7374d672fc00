"""`doctor`'s stand-in for Excel: start the server through xlwings' DLL, and ask it how it is.

    python -m lifesheet_addin.excel.probe DLL COMMAND

It prints the answer as JSON. It is a process of its own because the server ends with whoever started it.
"""

import ctypes
import importlib
import json
import os
import sys
import tempfile
from pathlib import Path

import xlwings

from lifesheet_addin.spreadsheet.folders import documents

_MODULE = "lifesheet_addin.excel.probe"


class _Variant(ctypes.Structure):
    _fields_ = (
        ("kind", ctypes.c_ushort * 4),
        ("pointer", ctypes.c_void_p),
        ("record", ctypes.c_void_p),
    )


def _report() -> str:
    """Runs in the server."""
    from lifesheet.worksheet import ANNUITY_DUE_M

    importlib.import_module("lifesheet_addin.excel.server")
    folders = {name: os.environ.get(name, "") for name in ("USERPROFILE", "APPDATA", "TEMP")}
    lost = [f"{name} is {folder}" for name, folder in folders.items() if folder and not Path(folder).is_dir()]
    with tempfile.TemporaryFile():
        annuity = ANNUITY_DUE_M(65, "TD 88/90", 0.045)
    return json.dumps({"annuity": annuity, "lost": lost, "documents": str(documents())})


report = xlwings.func(_report)


def ask_server(dll: str, command: str) -> str:
    if sys.platform != "win32":
        raise OSError("xlwings' DLL needs Windows")
    import pythoncom
    import win32com.client

    started = _Variant()
    if ctypes.WinDLL(dll).XLPyDLLActivateAuto(ctypes.byref(started), command.encode("mbcs"), 1):
        raise OSError(" ".join(ctypes.wstring_at(started.pointer).split()))
    server = pythoncom.ObjectFromAddress(started.pointer, pythoncom.IID_IDispatch)
    return str(win32com.client.dynamic.DumbDispatch(server).CallUDF(_MODULE, "report", ()))


if __name__ == "__main__":
    print(ask_server(*sys.argv[1:]))
