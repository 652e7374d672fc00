"""The user's own folders."""

import ctypes
import sys
import uuid
from pathlib import Path

_DOCUMENTS = uuid.UUID("FDD39AD0-238F-46AF-ADB4-6C85480369C7")


def documents() -> Path:
    """On Windows it is often not under the home folder: OneDrive and companies both move it."""
    folder = _known_folder(_DOCUMENTS) or Path.home() / "Documents"
    return folder if folder.is_dir() else Path.home()


def _known_folder(identifier: uuid.UUID) -> Path | None:
    found = None
    if sys.platform == "win32":
        text = ctypes.c_wchar_p()
        if ctypes.windll.shell32.SHGetKnownFolderPath(identifier.bytes_le, 0, None, ctypes.byref(text)) == 0:
            found = Path(text.value)
        ctypes.windll.ole32.CoTaskMemFree(text)
    return found
