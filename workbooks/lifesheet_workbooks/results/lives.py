"""The sheet of every life, with its age, factor and reserve on each basis."""

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.reserving import Listing, ReserveRun
from lifesheet.reserving.listing import beneficiary_labels
from lifesheet_workbooks.results.columns import Column, write_columns
from lifesheet_workbooks.results.wording import in_currency, total_label
from lifesheet_workbooks.writing.book import Book


def grouping_columns(rows: Listing) -> list[Column]:
    """Those of the tranche, the group and the accident year that the listing has."""
    columns = [
        Column(key, key.capitalize(), values, "indent")
        for key, values in (("tranche", rows.tranche), ("group", rows.group))
        if (values != "").any()
    ]
    if (known := ~np.isnat(rows.accident_date)).any():
        years = np.where(known, rows.accident_date.astype("datetime64[Y]").astype(np.int64) + 1970, np.nan)
        columns.append(Column("accident_year", "Accident year", years, "whole", 10))
    return columns


def write_lives(book: Book, run: ReserveRun) -> None:
    rows, booked = run.listing, run.booked
    age_style = "decimal" if run.valuation.assumptions.age_basis == "months" else "whole"
    sexes, answers = np.array(["M", "F"], dtype=object), np.array(["no", "yes"], dtype=object)
    columns = [
        Column("id", "ID", rows.id, "text"),
        Column("type", "Type", beneficiary_labels(rows.beneficiary), "text", 10),
        Column("sex", "Sex", sexes[rows.female * 1], "text", 6),
        Column("birth_date", "Birth date", rows.birth_date, "date", 12),
        Column("age", "Age", run.age, age_style, 7),
        Column("redeemable", "Redeemable", answers[run.redeemable * 1], "centre", 13),
        Column("pension", "Annual pension", rows.pension, "money", 16),
    ]
    if run.pensions.rating.any():
        columns.append(Column("rating", "Rating", rows.rating, "indent", 16))
    columns += grouping_columns(rows)
    for result in run.results:
        columns.append(Column("factor", f"Factor: {result.basis.name}", result.factor, "factor", 12))
        columns.append(Column("reserve", f"Reserve: {result.basis.name}", result.reserve, "money", 17))
    parts: list[tuple[str, str, FloatArray]] = [
        ("reversion", "Of booked reserve: reversion", rows.pension * booked.reversion_factor),
        ("assistance_reserve", "Booked assistance reserve", booked.assistance),
    ]
    if booked.recoverable_total:
        parts += [
            ("recoverable", "Recoverable from FAT", booked.recoverable),
            ("net", "Net reserve", booked.net),
        ]
    columns += [
        Column(key, label, np.where(values == 0, np.nan, values), "money", 16)
        for key, label, values in parts
        if values.any()
    ]
    sheet = book.sheet("Lives", [column.fitted_width for column in columns])
    note = "Reserve = annual pension x factor. The factor includes any spouse's reversion."
    sheet.title("Lives", in_currency(run, note))
    write_columns(sheet, columns, total_label(run))
