"""Add the extension to LibreOffice with its own unopkg, take it away, and check it."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from lifesheet.errors import InputError
from lifesheet_addin.calc.build import FILE_NAME, IDENTIFIER, build_oxt, version
from lifesheet_addin.spreadsheet.doctor import REINSTALL, Finding

_UNOPKG_SECONDS = 300


def unopkg() -> str | None:
    """LibreOffice's extension manager: on the PATH, beside soffice, or where its installers put it."""
    folders = [
        Path(found).resolve().parent for name in ("soffice", "libreoffice") if (found := shutil.which(name))
    ]
    for variable in ("PROGRAMFILES", "PROGRAMFILES(X86)"):
        folders += [Path(os.environ[variable], "LibreOffice", "program")] if variable in os.environ else []
    folders += [root / "Applications/LibreOffice.app/Contents/MacOS" for root in (Path("/"), Path.home())]
    folders += sorted(Path("/opt").glob("libreoffice*/program"), reverse=True)
    return shutil.which("unopkg") or shutil.which("unopkg", path=os.pathsep.join(map(str, folders)))


def is_available() -> bool:
    return unopkg() is not None


def install() -> str:
    with tempfile.TemporaryDirectory() as folder:
        build_oxt(path := Path(folder, FILE_NAME), sys.executable)
        _require(*_run("add", "--force", str(path)))
    users = " for all users" if _is_root() else ""
    return f"Calc: installed the extension{users}. Start LibreOffice again to load it.{_path_advice()}"


def remove() -> str:
    if _listing() is None:
        return "Calc: the extension was not installed."
    _require(*_run("remove", IDENTIFIER))
    return "Calc: removed the extension."


def findings() -> list[Finding]:
    listing = _listing()
    if listing is None:
        fault = "is not installed"
    elif f"Version: {version(sys.executable)}\n" not in listing:
        fault = "was built for another Python, or by another version of Lifesheet"
    elif re.search("is registered: (no|unknown)", listing):
        fault = "is disabled"
    else:
        return [Finding("Calc extension", f"is current.{_path_advice()}")]
    return [Finding("Calc extension", fault, REINSTALL)]


def _listing() -> str | None:
    status, output = _run("list")
    _require(status, output)
    entries = re.split(r"(?m)^Identifier: ", output)
    return next((entry for entry in entries if entry.startswith(f"{IDENTIFIER}\n")), None)


def office_environment() -> dict[str, str]:
    """Where LibreOffice embeds the system's Python, an active virtual environment would break it."""
    environment = {
        name: value for name, value in os.environ.items() if name not in ("PYTHONHOME", "PYTHONPATH")
    }
    if sys.platform == "linux":
        environment["PATH"] = os.pathsep.join(["/usr/bin", environment.get("PATH", os.defpath)])
    return environment


def _path_advice() -> str:
    if shutil.which("python3") == shutil.which("python3", path=office_environment().get("PATH")):
        return ""
    return (
        " Start LibreOffice from the desktop, or as `PATH=/usr/bin:$PATH soffice`: "
        "with this terminal's Python first on the PATH, it may not load its own."
    )


def _is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def _run(action: str, *arguments: str) -> tuple[int, str]:
    # unopkg lets root install only for all users.
    command = [unopkg() or "unopkg", action, *(["--shared"] if _is_root() else []), *arguments]
    # A file, because a helper process of unopkg's can outlive it and would hold a pipe open.
    with tempfile.TemporaryFile() as log:
        try:
            ran = subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=office_environment(),
                timeout=_UNOPKG_SECONDS,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            return 1, str(error)
        log.seek(0)
        # On Windows it writes UTF-16.
        return ran.returncode, log.read().replace(b"\0", b"").replace(b"\r", b"").decode(errors="replace")


def _require(status: int, output: str) -> None:
    if status:
        raise InputError(
            f"LibreOffice's unopkg failed: {' '.join(output.split())} Close LibreOffice and repeat. "
            "On Debian and Ubuntu, it also needs the package python3-uno."
        )
