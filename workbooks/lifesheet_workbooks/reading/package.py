"""The zip archive that holds an .xlsx, .xlsm, .xlsb or .ods workbook."""

import io
import zipfile
from collections.abc import Collection, Iterable
from pathlib import Path

from lifesheet.cells import limits
from lifesheet.errors import InputError
from lifesheet_workbooks.reading.source import protected

_MANIFEST = "META-INF/manifest.xml"


def open_package(data: bytes, path: Path) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    for part in archive.infolist():
        # Some Windows libraries part folders with backslashes.
        part.filename = part.filename.replace("\\", "/")
    archive.NameToInfo = {part.filename: part for part in archive.infolist()}
    size = sum(part.file_size for part in archive.infolist())
    if size > limits.MOST_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to {size / 1e9:.1f} GB, and at most {limits.MOST_UNPACKED_BYTES / 1e9:g} GB "
            "is read: save the listing as CSV, and give it with --listing."
        )
    if any(part.flag_bits & 1 for part in archive.infolist()) or (
        _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST)
    ):
        raise protected(path)
    return archive


def with_part(
    archive: zipfile.ZipFile, name: str, pieces: Iterable[bytes], without: Collection[str] = ()
) -> bytes:
    """A copy of the package in which one part has another content."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for other in dict.fromkeys(archive.namelist()):
            if other != name and other not in without:
                target.writestr(other, archive.read(other))
        with target.open(name, "w", force_zip64=archive.getinfo(name).file_size > 1 << 30) as part:
            for piece in pieces:
                part.write(piece)
    return copy.getvalue()


def verify_parts(archive: zipfile.ZipFile, names: Iterable[str]) -> None:
    """A part's checksum is tested as it is read to its end, which calamine need not do."""
    for name in names:
        with archive.open(name) as part:
            while part.read(1 << 22):
                pass
