"""Any exception as a plain message. The traceback of an unexpected one goes to a file, for a bug report."""

import tempfile
import traceback
from contextlib import suppress
from functools import cache
from pathlib import Path

from lifesheet.errors import InputError


def plain_message(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory for this. Use a smaller range, or close other programs."
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename} cannot be used ({error.strerror}). Close it, or choose another place."
    message = f"Lifesheet failed unexpectedly ({type(error).__name__}: {error}). Please report it"
    with suppress(OSError):
        _log().write_text("".join(traceback.format_exception(error)), encoding="utf-8")
        message += f" with the file {_log()}"
    return message + "."


@cache
def _log() -> Path:
    return Path(tempfile.mkdtemp(prefix="lifesheet-")) / "last-failure.txt"
