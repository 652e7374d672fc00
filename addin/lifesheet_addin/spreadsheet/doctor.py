"""What `lifesheet addin doctor` finds."""

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from importlib import metadata

from lifesheet.version import __version__

REINSTALL = "Close the spreadsheet, then run: lifesheet addin install"
_START_SECONDS = 120


@dataclass(frozen=True)
class Finding:
    """A fact about the installation. It is a fault if it has a `remedy`."""

    subject: str
    fact: str
    remedy: str = ""


def python_findings() -> list[Finding]:
    """Whether this interpreter calculates when it is started as a host starts it."""
    findings = [
        Finding("Python", f"{sys.version.split()[0]} at {sys.executable}, with Lifesheet {__version__}")
    ]
    request = json.dumps(["calculate", "ANNUITY_DUE_M", [65, "TD 88/90", 0.045], [[1899, 12, 30]]])
    try:
        ran = start_isolated("-m", "lifesheet_addin.calc", given=request + "\n")
        ((value,),) = json.loads(ran)["result"]
        findings.append(Finding("Functions", f'ANNUITY_DUE_M(65, "TD 88/90", 4.5%) = {value:.6f}'))
    except (OSError, ValueError, TypeError, KeyError) as error:
        remedy = "Install Lifesheet into this interpreter with pip: the add-in ignores PYTHONPATH."
        findings.append(Finding("Functions", f"do not calculate: {error}", remedy))
    return findings


def start_isolated(*arguments: str, given: str = "") -> str:
    """The output of this interpreter, started as the hosts start it. Raises OSError with its last words."""
    command = [sys.executable, "-E", "-P", *arguments]
    # Files, because a process that COM starts can outlive this one and would hold a pipe open.
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        try:
            ran = subprocess.run(
                command, input=given.encode(), stdout=output, stderr=errors, timeout=_START_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise OSError(f"no answer in {_START_SECONDS} seconds") from None
        written = errors if ran.returncode else output
        written.seek(0)
        text = written.read().decode(errors="replace").strip()
    if ran.returncode:
        raise OSError(text.rpartition("\n")[2] or f"exit status {ran.returncode}")
    return text


def pinned_version(package: str) -> str:
    """The version of a package that Lifesheet requires exactly."""
    pins = (line.partition("==") for line in metadata.requires("lifesheet") or ())
    return next((version for name, _, version in pins if name == package), metadata.version(package))
