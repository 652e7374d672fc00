"""Reference data that cannot be distributed with the project, and programs that may be missing."""

import csv
import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
REFERENCE = Path(os.environ.get("LIFESHEET_REFERENCE", ROOT.parent / "shared" / "reference"))


def reference_file(name):
    """The path of a reference file such as "projection/ew_male.csv"; skips the test if it is absent."""
    path = REFERENCE / name
    if not path.is_file():
        pytest.skip(f"reference data {name} is not distributed with the project; set LIFESHEET_REFERENCE")
    return path


def reference_rows(name):
    with reference_file(name).open(newline="") as file:
        return list(csv.reader(file))


def require_program(name, what):
    """The path of a program. Without it the test is skipped, or fails when CI is set."""
    path = shutil.which(name)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed ({name} not found)")
    return path
