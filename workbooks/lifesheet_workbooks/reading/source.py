"""A user's file: opened for reading only, recognised by its content, and refused in one sentence."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from lifesheet.errors import InputError

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

# How the files of Excel 2, 3 and 4 start.
_EARLY_EXCEL = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")


class TooOld(Exception):
    """The workbook is in a format from before Excel 97."""


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.")
        with path.open("rb") as file:
            yield file
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path} does not exist: check the name and the folder.") from None
    except PermissionError:
        raise InputError(
            f"{path} is locked by another program or not yours to read: close it, or use a copy."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror or error}): use a copy on this computer."
        ) from None


def is_workbook(path: Path) -> bool:
    """By content: systems often call a text file .xls."""
    with opened(path) as file:
        start = file.read(4)
    if not start:
        raise InputError(f"{path} is empty: save or export it again.")
    if start in _EARLY_EXCEL:
        raise too_old(path)
    if start not in (ZIP, COMPOUND) and path.suffix.lower() in set(WORKBOOK_SUFFIXES) - {".xls"}:
        if path.name.startswith("~$"):
            raise InputError(f"{path} is Excel's lock file: give the workbook, whose name has no ~$.")
        raise damaged(path)
    return start in (ZIP, COMPOUND)


def damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged or is not a workbook: open it in Excel or Calc and save it as .xlsx."
    )


def too_old(path: Path) -> InputError:
    return InputError(f"{path} is from Excel 95 or earlier: open it in Excel or Calc and save it as .xlsx.")


def protected(path: Path) -> InputError:
    return InputError(f"{path} is password-protected: save a copy without the password, and use that.")
