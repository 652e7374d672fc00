"""Lifesheet with a Python of its own, for Windows computers that have neither Python nor the internet."""

import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterable
from importlib import metadata, resources
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from lifesheet.errors import InputError
from lifesheet.progress import report
from lifesheet.version import __version__
from lifesheet_workbooks.writing.files import require_writable, whole_file

_PACKAGES = ("lifesheet", "lifesheet_workbooks", "lifesheet_addin")
_OLDEST_PYTHON = 11
_SOURCE = 'Download the "Windows embeddable package (64-bit)" of Python 3.11 or later from python.org.'
_X64 = b"PE\0\0\x64\x86"
_WINDOWS = {
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
    "extra": "",
}
# Their tests are a third of the size, and have the paths that are too long for Explorer to unzip.
_WITHOUT_TESTS = ("pandas", "scipy", "statsmodels")

_LIFESHEET = '"%~dp0python\\python.exe" -m lifesheet_addin'
_UNZIPPED = """@echo off
if not exist "%~dp0python\\python.exe" (
  echo Unzip the whole Lifesheet folder first, then open this file there.
  pause
  exit /b 2
)
"""
_FINISH = "set status=%errorlevel%\npause\nexit /b %status%\n"
_FILES = {
    "Install.cmd": f"{_UNZIPPED}echo Installing Lifesheet. The first start takes a minute or two.\n"
    f"{_LIFESHEET} addin install\nif not errorlevel 1 {_LIFESHEET} addin doctor\n{_FINISH}",
    "Remove.cmd": f"{_UNZIPPED}{_LIFESHEET} addin remove\n{_FINISH}",
    "lifesheet.cmd": f"@{_LIFESHEET} %*\n",
    "Read me.txt": f"""Lifesheet {__version__}

To install: unzip this folder to where it can stay, close Excel, and double-click Install.
You need no administrator's rights, no Python and no internet.

After moving the folder, double-click Install again.
To remove: close Excel, double-click Remove, then delete the folder.
In a terminal, lifesheet.cmd is the lifesheet command.

The python folder holds Python and the packages that Lifesheet uses, under their own licences.
""",
}


def build_bundle(embeddable: Path, out: Path) -> None:
    """Write a zip of one folder. The packages come through pip, with this computer's settings for it."""
    if out.suffix.lower() != ".zip":
        raise InputError(f"{out} would hold a zip. End its name with .zip.")
    require_writable(out, [embeddable])
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "Lifesheet")
        home = folder / "python"
        version = _unpack_python(embeddable, home)
        packages = home / "Lib" / "site-packages"
        report("Fetching packages")
        _add_dependencies(packages, version)
        _add_lifesheet(packages)
        # An install on Windows puts a wheel's data files beside the interpreter; --target does not.
        for dll in packages.glob("xlwings*.dll"):
            dll.rename(home / dll.name)
        for name, text in _FILES.items():
            (folder / name).write_text(text, encoding="ascii", newline="\r\n")
        _write_zip(folder, out)


def _unpack_python(embeddable: Path, home: Path) -> str:
    """Its version, such as "3.11"."""
    try:
        with zipfile.ZipFile(embeddable) as package:
            names = package.namelist()
            found = next(filter(None, (re.fullmatch(r"python3(\d+)\._pth", name) for name in names)), None)
            if found is None or "python.exe" not in names:
                raise InputError(f"{embeddable} is not an embeddable Python. {_SOURCE}")
            if int(found[1]) < _OLDEST_PYTHON:
                raise InputError(f"{embeddable} is Python 3.{found[1]}, which is too old. {_SOURCE}")
            if _X64 not in package.read("python.exe")[:1024]:
                raise InputError(f"{embeddable} is for another processor. {_SOURCE} It serves any Excel.")
            package.extractall(home)
    except OSError as error:
        raise InputError(f"{embeddable} cannot be read ({error.strerror}). {_SOURCE}") from None
    except zipfile.BadZipFile:
        raise InputError(f"{embeddable} is not a whole zip file. {_SOURCE}") from None
    # This file is the interpreter's whole search path. pywin32 needs site, to read its own .pth.
    (home / found[0]).write_text(f"python3{found[1]}.zip\n.\nLib\\site-packages\nimport site\n")
    return f"3.{found[1]}"


def _add_dependencies(packages: Path, version: str) -> None:
    """pip judges conditions by the computer it runs on, so what only Windows needs takes a second round."""
    wanted = _lacking(metadata.requires("lifesheet") or (), packages, version)
    while wanted:
        _pip_install(wanted, packages, version)
        stated = (
            line for each in metadata.distributions(path=[str(packages)]) for line in each.requires or ()
        )
        asked, wanted = wanted, _lacking(stated, packages, version)
        if wanted == asked:
            raise InputError(f"pip did not install {', '.join(wanted)}. Check pip's settings, and repeat.")
    # The scripts name this computer's Python.
    for folder in ("bin", "Scripts"):
        shutil.rmtree(packages / folder, ignore_errors=True)
    for name in _WITHOUT_TESTS:
        for tests in list((packages / name).rglob("tests")):
            shutil.rmtree(tests, ignore_errors=True)


def _lacking(requirements: Iterable[str], packages: Path, version: str) -> list[str]:
    """Those that apply on Windows and are not in the folder yet, without their conditions."""
    present = {canonicalize_name(each.name) for each in metadata.distributions(path=[str(packages)])}
    there = {**_WINDOWS, "python_version": version, "python_full_version": f"{version}.0"}
    lacking = set()
    for requirement in map(Requirement, requirements):
        applies = requirement.marker is None or requirement.marker.evaluate(there)
        if applies and canonicalize_name(requirement.name) not in present:
            requirement.marker = None
            lacking.add(str(requirement))
    return sorted(lacking)


def _pip_install(requirements: list[str], packages: Path, version: str) -> None:
    quietly = ["--quiet", "--disable-pip-version-check", "--no-warn-conflicts", "--no-compile"]
    for_windows = ["--platform=win_amd64", f"--python-version={version}", "--only-binary=:all:"]
    command = [sys.executable, "-m", "pip", "install", *quietly, *for_windows, f"--target={packages}"]
    ran = subprocess.run([*command, *requirements], capture_output=True, text=True, errors="replace")
    if ran.returncode:
        cause = " ".join(ran.stderr.strip().splitlines()[-2:])
        raise InputError(
            f"pip cannot fetch the Windows packages for Python {version}: {cause} "
            "Build the bundle on Windows or Linux, where pip can reach its index."
        )


def _add_lifesheet(packages: Path) -> None:
    """The code that is running, so that a colleague gets this very release."""
    for name in _PACKAGES:
        shutil.copytree(
            str(resources.files(name)), packages / name, ignore=shutil.ignore_patterns("__pycache__")
        )
    (record := packages / f"lifesheet-{__version__}.dist-info").mkdir()
    (record / "METADATA").write_text(metadata.distribution("lifesheet").read_text("METADATA") or "", "utf-8")


def _write_zip(folder: Path, out: Path) -> None:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    with (
        whole_file(out) as scratch,
        zipfile.ZipFile(
            scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
        ) as package,
    ):
        for done, path in enumerate(files):
            report("Zipping", done, len(files))
            package.write(path, path.relative_to(folder.parent))
