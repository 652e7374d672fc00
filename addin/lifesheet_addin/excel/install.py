"""Put the add-in where Excel loads it at start-up, take it away, and check it."""

import ctypes
import json
import os
import sys
import zipfile
from dataclasses import astuple
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

from lifesheet.errors import InputError
from lifesheet_addin.excel.build import (
    FILE_NAME,
    TEXTS,
    Launch,
    build_xlam,
    dll_names,
    fingerprint,
    running_launch,
)
from lifesheet_addin.spreadsheet.doctor import REINSTALL, Finding, pinned_version, start_isolated

_LONGEST_PATH = 32_768


def is_available() -> bool:
    return sys.platform == "win32"


def installed_path() -> Path:
    """Excel opens everything in this folder, and by default trusts it."""
    roaming = os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming"
    return Path(roaming, "Microsoft", "Excel", "XLSTART", FILE_NAME)


def launch() -> Launch:
    return Launch(*map(_narrow, astuple(running_launch())))


def install() -> str:
    if faults := [finding for finding in _bridge_findings() if finding.remedy]:
        raise InputError(f"{faults[0].subject} {faults[0].fact}. {faults[0].remedy}")
    path = installed_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    build_xlam(path, launch())
    if (finding := _add_in_finding()).remedy:
        raise InputError(f"{finding.subject} {finding.fact}. {finding.remedy}")
    return f"Excel: installed {path}. Start Excel again to load it."


def remove() -> str:
    path = installed_path()
    if not path.exists():
        return "Excel: the add-in was not installed."
    try:
        path.unlink()
    except OSError as error:
        raise InputError(f"{path} cannot be removed ({error.strerror}). Close Excel, and repeat.") from None
    return f"Excel: removed {path}."


def findings() -> list[Finding]:
    return [*_bridge_findings(), *_server_findings(), _add_in_finding()]


def _bridge_findings() -> list[Finding]:
    version, wanted = metadata.version("xlwings"), pinned_version("xlwings")
    remedy = f'Run: "{sys.executable}" -m pip install --force-reinstall xlwings=={wanted}'
    folder = Path(running_launch().dll_folder)
    missing = " and ".join(name for name in dll_names() if not (folder / name).is_file())
    return [
        Finding("xlwings", version)
        if version == wanted
        else Finding("xlwings", f"is version {version}, not {wanted}", remedy),
        Finding("DLL", f"{missing} not found in {folder}", remedy)
        if missing
        else Finding("DLL", f"{' and '.join(dll_names())} in {folder}"),
    ]


def _server_findings() -> list[Finding]:
    """Start Python as Excel does, through the DLL."""
    try:
        start_isolated("-c", "import xlwings.com_server, lifesheet_addin.excel.server")
    except OSError as error:
        remedy = f'Run: "{sys.executable}" -m pip install --force-reinstall pywin32'
        return [Finding("COM server", f"does not load: {error}", remedy)]
    started = launch()
    dll = Path(started.dll_folder, dll_names()[0 if sys.maxsize > 2**32 else 1])
    try:
        answer = json.loads(start_isolated("-m", "lifesheet_addin.excel.probe", str(dll), started.command))
    except (OSError, ValueError) as error:
        remedy = f"Ask whoever manages this computer to allow {started.interpreter} and {dll}."
        return [Finding("COM server", f"does not start through the DLL: {error}", remedy)]
    annuity = f'ANNUITY_DUE_M(65, "TD 88/90", 4.5%) = {answer["annuity"]:.6f}'
    remedy = "Correct these environment variables for your account, then sign in again."
    return [
        Finding("COM server", f"starts through the DLL, and gives {annuity}"),
        Finding("Folders", f"do not exist for the server: {'; '.join(answer['lost'])}", remedy)
        if answer["lost"]
        else Finding("Folders", f"are found by the server. Documents is {answer['documents']}"),
    ]


def _add_in_finding() -> Finding:
    path = installed_path()
    if not path.exists():
        return Finding("Excel add-in", f"is not in {path.parent}", REINSTALL)
    if "LocalCache" in path.resolve().parts:
        remedy = (
            "Install Python from python.org, or copy the file that `lifesheet addin build` writes by hand."
        )
        fact = f"is hidden from Excel: the Microsoft Store's Python writes to a private copy of {path.parent}"
        return Finding("Excel add-in", fact, remedy)
    try:
        with zipfile.ZipFile(path) as package:
            texts = ElementTree.fromstring(package.read(TEXTS))
        _, command, _, _, _, build, *_ = texts.itertext()
    except (OSError, KeyError, ValueError, zipfile.BadZipFile, ElementTree.ParseError):
        return Finding("Excel add-in", f"{path} is damaged", REINSTALL)
    wanted = launch()
    if command != wanted.command:
        return Finding("Excel add-in", f"starts another Python: {command}", REINSTALL)
    if build != fingerprint(wanted):
        return Finding("Excel add-in", "was built by another version of Lifesheet", REINSTALL)
    return Finding("Excel add-in", f"{path} is current")


def _narrow(path: str) -> str:
    """The path as xlwings' DLL can take it: in the system's code page, and without its $( macros."""
    if sys.platform == "win32" and not _fits_dll(path):
        short = ctypes.create_unicode_buffer(_LONGEST_PATH)
        ctypes.windll.kernel32.GetShortPathNameW(path, short, _LONGEST_PATH)
        if not (short.value and _fits_dll(short.value)):
            raise InputError(
                f"Excel cannot start Python from {path}, because of the characters in that path. "
                "Install Lifesheet in a folder with a plainer name."
            )
        return short.value
    return path


def _fits_dll(path: str) -> bool:
    return "$(" not in path and path.encode("mbcs", "replace").decode("mbcs") == path
