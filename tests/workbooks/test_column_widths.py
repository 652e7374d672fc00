"""Users' long text is not cut off on the sheet of lives."""

import openpyxl

from lifesheet_addin import commands
from support.listings import listing_rows, write_valuation


def test_the_id_column_is_as_wide_as_its_longest(tmp_path):
    ids = [f"ACME-2025-STAFF-0000123456{number}" for number in range(5)]
    book = write_valuation(tmp_path / "book.xlsx", Pensioners=listing_rows(ID=ids))
    commands.run(book, out=tmp_path / "results.xlsx")
    lives = openpyxl.load_workbook(tmp_path / "results.xlsx")["Lives"]
    assert lives["A5"].value == ids[0]
    assert lives.column_dimensions["A"].width > len(ids[0])
