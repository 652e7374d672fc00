"""What the tests of Excel's VBA, of Calc and of the buttons share."""

import datetime

import openpyxl

from lifesheet_addin.spreadsheet.catalogue import entries

# TD 88/90 at 4.5%, monthly in advance: payment-by-payment sums.
AT_65, AT_65_AND_A_HALF, AT_55_DEFERRED_10, WOOLHOUSE_AT_65 = 10.486505, 10.329402, 5.788454, 10.492116
WOOLHOUSE_DEFERRED = 5.791551


def write_valuation(path, *, pension=1000, bad_row=False, year=2025):
    """One pensioner, 65 at the end of 2025, so the reserve is `pension` times `WOOLHOUSE_AT_65`."""
    book = openpyxl.Workbook()
    sheets = {
        "Pensioners": [
            ["ID", "Sex", "Birth date", "Annual pension"],
            ["P-4711", "M", datetime.date(1960, 12, 31), pension],
            *[["P-4712", "F", "31/02/1950", 500]] * bad_row,
        ],
        "Bases": [
            ["Basis", "Male table", "Female table", "Interest"],
            ["Booked", "TD 88/90", "TD 88/90", 0.045],
        ],
        "Assumptions": [["Valuation date", datetime.date(year, 12, 31)]],
    }
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def stored_cells(path, sheet=None):
    """Every stored value of a workbook, or of one of its sheets, in one list."""
    book = openpyxl.load_workbook(path, data_only=True)
    sheets = [book[sheet]] if sheet else book.worksheets
    return [cell for each in sheets for row in each.values for cell in row if cell is not None]


def holds_number(path, number, tolerance):
    return any(isinstance(cell, float) and abs(cell - number) <= tolerance for cell in stored_cells(path))


def function_names():
    return [entry.name for entry in entries()]
