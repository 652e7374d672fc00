"""What a user may state where a column's form cannot be inferred."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Settings:
    """None, or no entry, leaves a form to be inferred from the column.

    `date_order` is "dmy", "mdy" or "ymd", and `decimal_mark` "." or ",". The mappings are by the
    field of a listing: `percentages` says whether a plain 45 means 45%, `headers` gives the column's
    header, and `words` takes the column's own words (as `word_key` gives them) to their meanings.
    `latest_date` is the valuation date: a two-digit year is the last such year up to it, or else to today.
    `amount_unit` is 1000 for thousands, and `pension_period` 12 for a month's pension. `labels` are all that
    Assumptions states, and `increases` the names on the Increases sheet.
    """

    date_order: str | None = None
    decimal_mark: str | None = None
    dates_from_1904: bool | None = None
    latest_date: datetime.date | None = None
    percentages: Mapping[str, bool] = field(default_factory=dict)
    headers: Mapping[str, str] = field(default_factory=dict)
    words: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    listing_sheet: str | None = None
    payments_per_year: int = 12
    amount_unit: float | None = None
    pension_period: float | None = None
    ignored_columns: str = ""
    ignored_sheets: str = ""
    labels: frozenset[str] = frozenset()
    increases: frozenset[str] = frozenset()

    @property
    def today(self) -> datetime.date:
        """The valuation date, or the calendar's where there is none."""
        return self.latest_date or datetime.date.today()


INFERRED = Settings()
