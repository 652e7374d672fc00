"""A small simulated listing, and valuation workbooks that hold it."""

import datetime
import struct
import zipfile
from dataclasses import dataclass

import numpy as np
import xlsxwriter

from lifesheet.cells.valuation.assumptions import read_assumptions
from lifesheet.cells.valuation.listing import read_listing
from lifesheet.reserving.listing import Beneficiary

HEADER = ["ID", "Type", "Sex", "Birth date", "Annual pension", "Disability"]
LIVES = [
    ["001", "victim", "M", datetime.date(1950, 3, 25), 12345.5, 0.45],
    ["002", "spouse", "F", datetime.date(1960, 4, 3), 980.0, None],
    ["003", "orphan", "F", datetime.date(2012, 12, 1), 2400.25, None],
    ["004", "parent", "M", datetime.date(1941, 11, 30), 1500.0, None],
    ["005", "victim", "F", datetime.date(1972, 2, 29), 7000.75, 1.0],
]
TOTAL = 24226.5
BORN = [datetime.date(1950, 3, 25), datetime.date(1955, 4, 13), datetime.date(1945, 11, 20)]
PENSIONS = [12000, 6000, 9000]
BASES = [["Basis", "Male table", "Female table", "Interest"], ["Booked", "TD 88/90", "TV 88/90", 0.045]]
ASSUMPTIONS = [["Valuation date", datetime.date(2024, 12, 31)]]


def listing_rows(header=HEADER, **columns):
    """The listing, with the columns named by keyword (Birth_date) replaced or added."""
    table = dict(zip(HEADER, zip(*LIVES, strict=True), strict=True))
    table |= {name.replace("_", " "): cells for name, cells in columns.items()}
    return [[*header, *list(table)[len(header) :]], *map(list, zip(*table.values(), strict=True))]


def export(*header_rows, columns, above=(), below=()):
    """Three lives: ID, sex and birth date, then the columns."""
    lives = zip("ABC", "MFM", BORN, *columns, strict=True)
    return [
        *above,
        *([cell or None for cell in row.split("|")] for row in header_rows),
        *map(list, lives),
        *below,
    ]


def per(times):
    return [pension / times for pension in PENSIONS]


def read_rows(rows, strict=False, merged=(), **labels):
    """The listing as a run at the end of 2024 reads it, with these labels in Assumptions."""
    stated = read_assumptions(list(labels.items()), "Assumptions", valuation_date=datetime.date(2024, 12, 31))
    return read_listing(rows, "Pensioners", stated.settings, strict=strict, merged=merged)


def said(findings):
    return "\n".join(map(str, findings))


def assert_is_the_clean_listing(listing):
    assert listing.rejected == ()
    assert listing.id.tolist() == ["001", "002", "003", "004", "005"]
    assert [Beneficiary(code).label for code in listing.beneficiary] == [life[1] for life in LIVES]
    assert listing.female.tolist() == [False, True, True, False, True]
    assert listing.birth_date.tolist() == [life[3] for life in LIVES]
    assert listing.pension.tolist() == [life[4] for life in LIVES]
    np.testing.assert_array_equal(listing.disability, [0.45, np.nan, np.nan, np.nan, 1])


@dataclass(frozen=True)
class Formula:
    text: str
    stored: object


def write_valuation(path, *, names=None, options=None, finish=None, **sheets):
    """A sheet given as None is left out. `finish` is called with the XlsxWriter workbook."""
    sheets = {"Pensioners": listing_rows(), "Bases": BASES, "Assumptions": ASSUMPTIONS} | sheets
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd", **(options or {})}) as book:
        for name, rows in sheets.items():
            if rows is not None:
                sheet = book.add_worksheet(name)
                sheet.add_write_handler(Formula, _write_formula)
                for number, row in ((number, row) for number, row in enumerate(rows) if row):
                    sheet.write_row(number, 0, row)
        for name, reference in (names or {}).items():
            book.define_name(name, f"={reference}")
        if finish:
            finish(book)
    return path


def _write_formula(sheet, row, column, formula, style=None):
    return sheet.write_formula(row, column, formula.text, style, formula.stored)


def rewrite_part(path, name, change):
    """Change the text of one part of a zipped workbook."""
    with zipfile.ZipFile(path) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    changed = change(parts[name].decode()).encode()
    assert changed != parts[name]
    with zipfile.ZipFile(path, "w") as archive:
        for part, data in (parts | {name: changed}).items():
            archive.writestr(part, data)
    return path


def _record(kind, data=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    return number(kind) + number(len(data)) + data


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb_cell(column, cell):
    start = struct.pack("<II", column, 0)
    if cell is None:
        return b""
    if cell == "#N/A":
        return _record(3, start + b"\x2a")
    if isinstance(cell, Formula):
        return _record(11, start + b"\x07" + struct.pack("<HI2BI", 0, 2, 0x1C, 7, 0))
    if isinstance(cell, str):
        return _record(6, start + _wide(cell))
    serial = (cell - datetime.date(1904, 1, 1)).days if isinstance(cell, datetime.date) else cell
    return _record(5, start + struct.pack("<d", serial))


def _xlsb_sheet(rows, hidden):
    records = [
        _record(129),
        _record(148, struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1)),
        _record(145),
    ]
    for number, row in ((number, row) for number, row in enumerate(rows) if row):
        records.append(_record(0, struct.pack("<IIH3BI", number, 0, 300, 0, 0x10 * (number in hidden), 0, 0)))
        records += [_xlsb_cell(column, cell) for column, cell in enumerate(row)]
    return b"".join([*records, _record(146), _record(130)])


def write_xlsb(path, sheets, names, hidden=()):
    """A binary workbook after [MS-XLSB], in the 1904 system, since no free program saves one.

    `names` gives each name a sheet's position, then its first and last rows and columns. Any
    `Formula` is stored as #DIV/0!.
    """
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def links(targets):
        listed = "".join(
            f'<Relationship Id="rId{number}" Type="{office}/{kind}" Target="{target}"/>'
            for number, (kind, target) in enumerate(targets)
        )
        return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{listed}</Relationships>'

    book = [_record(131), _record(153, struct.pack("<3I", 1, 0, 0)), _record(143)]
    book += [
        _record(156, struct.pack("<II", 0, n + 1) + _wide(f"rId{n}") + _wide(name))
        for n, name in enumerate(sheets)
    ]
    references = b"".join(struct.pack("<3I", 0, n, n) for n in range(len(sheets)))
    book += [
        _record(144),
        _record(353),
        _record(357),
        _record(362, struct.pack("<I", len(sheets)) + references),
        _record(354),
    ]
    for name, area in names.items():
        formula = struct.pack("<IBH2I2HI", 15, 0x3B, *area, 0)
        book.append(_record(39, struct.pack("<IBi", 0, 0, -1) + _wide(name) + formula + b"\xff" * 4))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "[Content_Types].xml",
            '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
            '<Default Extension="bin" '
            'ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/></Types>',
        )
        archive.writestr("_rels/.rels", links([("officeDocument", "xl/workbook.bin")]))
        archive.writestr("xl/workbook.bin", b"".join([*book, _record(132)]))
        parts = [f"worksheets/sheet{number}.bin" for number in range(len(sheets))]
        archive.writestr("xl/_rels/workbook.bin.rels", links(("worksheet", part) for part in parts))
        for part, rows in zip(parts, sheets.values(), strict=True):
            archive.writestr(f"xl/{part}", _xlsb_sheet(rows, hidden))
    return path
