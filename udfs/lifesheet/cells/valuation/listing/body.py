"""The rows under a listing's header, gathered into columns without the rows that are not lives."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np

from lifesheet.arrays import IntArray
from lifesheet.cells.layout.headings import AnyRows, Label, cell_at
from lifesheet.cells.layout.rows import is_figure, is_remark, is_total_label, is_words
from lifesheet.cells.limits import MOST_ROWS
from lifesheet.cells.valuation.listing.amounts import states_a_unit
from lifesheet.cells.valuation.listing.furniture import is_page_line, is_statistic, is_sum_label, stated_count
from lifesheet.cells.valuation.listing.glimpse import Glimpse
from lifesheet.cells.valuation.listing.layout import Layout, required_columns_in
from lifesheet.cells.valuation.listing.remarks import Remarks, listed_rows
from lifesheet.cells.values.cell import is_blank, label_key, shown
from lifesheet.cells.values.dates import read_dates
from lifesheet.cells.values.distinct import GrowingColumn
from lifesheet.cells.values.numbers import looks_numeric
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.words import SEXES, word_key
from lifesheet.errors import InputError

_BATCH, _CELLS_IN_A_BATCH = 500, 200_000
_MOST_REMARKS = 100
_SUM_WORDS = re.compile(r"^(?:sub)?total(?:for)?|(?:sub)?total$")
_Row = Sequence[Any]


@dataclass(frozen=True)
class Totals:
    """A totals row: its number, and its cells by field."""

    row: int
    cells: dict[str, Any]


@dataclass
class Body:
    """`overlong` holds the rows of a text file that have more fields than its header.

    `remarks` are the footnotes and the headings between the rows.
    """

    columns: dict[str, Sequence[Any]] = field(default_factory=dict)
    rows: IntArray = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    totals: list[Totals] = field(default_factory=list)
    overlong: list[int] = field(default_factory=list)
    unused: dict[int, Glimpse] = field(default_factory=dict)
    remarks: list[Label] = field(default_factory=list)


def gather(rows: Iterator[_Row], layout: Layout, first: AnyRows, settings: Settings, said: Remarks) -> Body:
    """Gather the rows that follow the header, which is among the `first` rows."""
    return _Gatherer(layout, first, settings, said).gather(rows)


class _Gatherer:
    def __init__(self, layout: Layout, first: AnyRows, settings: Settings, said: Remarks) -> None:
        self.layout, self.sheet, self.settings, self.said = layout, layout.sheet, settings, said
        self.width = len(layout.head.headings)
        unused = {at: Glimpse() for at in range(self.width) if at not in layout.positions.values()}
        self.body = Body(unused=unused)
        self.columns = {name: GrowingColumn(repeats=name != "id") for name in layout.positions}
        self.headers = [self._keys([*first[row], *[None] * self.width]) for row in layout.head.header_rows]
        self.titles = {label_key(label.cell) for label in layout.head.titles}
        self.sex_words = {"m", *SEXES, *settings.words.get("female", ())}
        self.sexes: set[Any] = set()
        self.age = layout.positions.get("birth_date", layout.positions.get("stated_age", 0))
        self.headed = max(heading.column for heading in layout.head.headings if heading.labels) + 1
        self.headers_sought = self.lives = 0
        self.short: list[int] = []
        self.counts: dict[int, int] = {}
        self.summed: set[str] = set()
        self.has_coded_ids = False
        self.skipped: dict[str, list[tuple[int, Any]]] = {}
        self._look_above(first[: layout.head.header_rows[0]])

    def _look_above(self, rows: AnyRows) -> None:
        """Counts and totals may stand above the header, and a sort may have put lives there."""
        lives = []
        for number, row in enumerate(rows, 1):
            filled = [cell for cell in row if not is_blank(cell)]
            cells = {name: cell_at([row], 0, at) for name, at in self.layout.positions.items()}
            if word_key(cells["female"]) in self.sex_words and self._is_born(cells):
                lives.append(number)
            elif (count := stated_count(filled)) is not None:
                self.counts[number] = count
            elif filled and is_sum_label(filled[0]) and looks_numeric(cells["pension"]):
                self.body.totals.append(Totals(number, cells))
        if lives:
            reason = f"lives above the header were not valued: {listed_rows(lives)}. Move them under it."
            self.said.doubt(f"{self.sheet} row {lives[0]}", reason, lives[0])

    def _is_born(self, cells: dict[str, Any]) -> bool:
        """A recent date is the report's."""
        born = cells.get("birth_date", cells.get("stated_age"))
        last_year = np.datetime64(self.settings.today) - 366
        return is_figure(born) and not read_dates([born], self.settings).values[0] > last_year

    def gather(self, rows: Iterator[_Row]) -> Body:
        first = self.layout.head.start + 1
        start, numbers = first, [self.body.rows]
        while batch := list(islice(rows, min(_BATCH, _CELLS_IN_A_BATCH // self.width + 1))):
            if start == first:
                self._allow_trailing_separators(batch)
                self.has_coded_ids = self._are_coded(batch)
            if any(row.count("") < len(row) for row in batch):
                numbers.append(self._add(batch, start))
            start += len(batch)
            if start > MOST_ROWS + first:
                raise InputError(too_many_rows(self.sheet))
        self.body.rows = np.concatenate(numbers)
        self.body.columns = {name: column.cells() for name, column in self.columns.items()}
        self._report()
        return self.body

    def _allow_trailing_separators(self, batch: list[_Row]) -> None:
        """Some exports end every row but the header with a separator."""
        usual = Counter(map(len, batch)).most_common(1)[0][0]
        if usual > self.width and all(is_blank(row[-1]) for row in batch if len(row) == usual):
            lengths = (len(row) for row in batch if not all(map(is_blank, row)))
            self.width = max(self.width, min(lengths, default=0))

    def _are_coded(self, batch: list[_Row]) -> bool:
        """Where every life's ID has a digit, a word alone in its row is a heading."""
        at, sex = self.layout.positions.get("id"), self.layout.positions["female"]
        if at is None:
            return False
        lives = (row for row in batch if len(row) > max(at, sex) and word_key(row[sex]) in self.sex_words)
        return all(any(map(str.isdigit, str(row[at]))) for row in lives if not is_blank(row[at]))

    def _add(self, batch: list[_Row], start: int) -> IntArray:
        numbers = np.arange(start, start + len(batch))
        if set(map(len, batch)) != {self.width}:
            batch = [self._squared(row, number) for number, row in enumerate(batch, start)]
        # A row with a sex and an age is a life, so nearly every batch is passed without a look at its rows.
        sexes = list(map(itemgetter(self.layout.positions["female"]), batch))
        self.sexes.update(cell for cell in set(sexes) - self.sexes if word_key(cell) in self.sex_words)
        ages = list(map(itemgetter(self.age), batch))
        if not (self.sexes.issuperset(sexes) and all(ages)):
            kept = [
                at
                for at, row in enumerate(batch)
                if (sexes[at] in self.sexes and ages[at]) or self._is_life(row, start + at)
            ]
            batch, numbers = [batch[at] for at in kept], numbers[kept]
        if self.body.overlong and self.body.overlong[-1] >= start:
            # Their cells are in the wrong columns, and must not sway the form of those columns.
            overlong = np.isin(numbers, self.body.overlong[-_BATCH:])
            batch = [
                self._only_id(row) if shifted else row for row, shifted in zip(batch, overlong, strict=True)
            ]
        columns = list(islice(zip(*batch, strict=False), self.headed))
        for name, position in self.layout.positions.items() if batch else ():
            self.columns[name].extend(columns[position])
        self._glimpse(batch)
        return numbers

    def _glimpse(self, batch: list[_Row]) -> None:
        """One stray cell can add thousands of empty columns to the right of the headed ones."""
        tails = (row[self.headed :] for row in batch) if self.headed < self.width else ()
        written = (tail for tail in tails if tail.count("") < len(tail))
        beyond = {at for tail in written for at, cell in enumerate(tail, self.headed) if not is_blank(cell)}
        for position in (*range(self.headed), *sorted(beyond)):
            if glimpse := self.body.unused.get(position):
                glimpse.add(list(map(itemgetter(position), batch)), self.lives)
        self.lives += len(batch)

    def _keys(self, row: _Row) -> list[str]:
        return [label_key(row[at]) for at in self.layout.positions.values()]

    def _only_id(self, row: _Row) -> _Row:
        return [cell if at == self.layout.positions.get("id") else None for at, cell in enumerate(row)]

    def _squared(self, row: _Row, number: int) -> _Row:
        if len(row) > self.width:
            self.body.overlong.append(number)
        elif len(row) < self.width and not all(map(is_blank, row)):
            self.short.append(number)
        return [*row, *[None] * (self.width - len(row))]

    def _is_life(self, row: _Row, number: int) -> bool:
        """Anything that may be a life is one, so that it is valued or rejected and never dropped."""
        filled = [cell for cell in row if not is_blank(cell)] if row.count("") < len(row) else []
        if not filled:
            return False
        cells = {name: row[at] for name, at in self.layout.positions.items()}
        unnamed = is_blank(cells.get("id")) or is_sum_label(cells["id"]) or _is_count(cells)
        unborn = all(
            _is_void(cells.get(name)) or is_total_label(cells[name]) for name in ("female", "birth_date")
        )
        is_by_sex = is_total_label(cells.get("id")) and looks_numeric(cells["pension"]) and _is_ageless(cells)
        if is_by_sex or (unnamed and unborn and any(map(is_sum_label, filled))):
            self.summed.update(_SUM_WORDS.sub("", label_key(cell)) for cell in filled if is_words(cell))
            self.body.totals.append(Totals(number, cells))
            return False
        is_void = _is_ageless(cells) and word_key(cells["female"]) not in self.sex_words
        is_word = (
            self.has_coded_ids and len(filled) == 1 and filled[0] == cells["id"] and str(filled[0]).isalpha()
        )
        if any(keys := self._keys(row)) and keys in self.headers:
            kind = "header"
        elif self.titles.issuperset(map(label_key, filled)) and all(map(is_words, filled)):
            kind = "title"
        elif is_void and is_statistic(filled[0]):
            kind = "report"
        elif (count := stated_count(filled)) is not None:
            kind, self.counts[number] = "report", count
        elif (
            (is_page := is_void and is_page_line(filled))
            or is_word
            or is_remark(row)
            or all(map(is_blank, cells.values()))
        ):
            kind = "report" if is_page or all(map(states_a_unit, filled)) else "remark"
            if len(self.body.remarks) < _MOST_REMARKS:
                self.body.remarks += [
                    Label(cell, number - 1, at) for at, cell in enumerate(row) if is_words(cell)
                ]
        else:
            self._doubt_another_header(row, filled, number)
            return True
        self.skipped.setdefault(kind, []).append((number, filled[0]))
        return False

    def _doubt_another_header(self, row: _Row, filled: list[Any], number: int) -> None:
        if self.headers_sought < _MOST_REMARKS and len(filled) > 2 and all(map(is_words, filled)):
            self.headers_sought += 1
            if required_columns_in([row], self.settings) > 2:
                self.said.doubt(
                    f"{self.sheet} row {number}",
                    "this is another header, but the rows under it were read by the first. Put them on a "
                    'sheet of their own, and name both under "Listing sheet" in Assumptions.',
                    number,
                )

    def _check_counts(self) -> None:
        """A count may be of all the lives, or of those since the last count."""
        ends = np.searchsorted(self.body.rows, list(self.counts)).tolist()
        for (number, count), start, end in zip(self.counts.items(), [0, *ends], ends, strict=False):
            if count not in (end - start, end, len(self.body.rows)):
                read = end - start if end else len(self.body.rows)
                reason = f"this row counts {count:,}, but {read:,} rows were read. Check for missing rows."
                self.said.warn(f"{self.sheet} row {number}", reason, number)

    def _report(self) -> None:
        self._check_counts()
        for remark in self.skipped.pop("remark", []):
            is_heading = label_key(remark[1]) in self.summed
            self.skipped.setdefault("heading" if is_heading else "remark", []).append(remark)
        for kind, what, say in (
            ("header", "a repeat of the header", self.said.note),
            ("title", "a repeat of the title", self.said.note),
            ("report", "a line of the report, not a life", self.said.note),
            ("heading", "the heading of a subtotal", self.said.note),
            ("remark", "a remark, not a life", self.said.warn),
        ):
            if found := self.skipped.get(kind):
                (number, text), others = found[0], [row for row, _ in found[1:]]
                also = f" So {'were' if len(others) > 1 else 'was'} {listed_rows(others)}." if others else ""
                say(f"{self.sheet} row {number}", f"{shown(text)} was read as {what}.{also}", number)
        lives: list[int] = np.intersect1d(self.body.rows, self.short).tolist() if self.short else []
        if len(self.body.rows) > 1 and lives == [self.body.rows[-1]]:
            cut = (
                "the last row alone has fewer fields than the header. Check that the file was not cut short."
            )
            self.said.warn(f"{self.sheet} row {lives[0]}", cut, lives[0])


def _is_count(cells: dict[str, Any]) -> bool:
    """A totals row may count the lives in the ID column."""
    kind = cells.get("beneficiary")
    return looks_numeric(cells["id"]) and (_is_void(kind) or is_total_label(kind))


def _is_ageless(cells: dict[str, Any]) -> bool:
    return _is_void(cells.get("birth_date")) and _is_void(cells.get("stated_age"))


def _is_void(cell: object) -> bool:
    return is_blank(cell) or str(cell).strip() in ("-", "--")


def too_many_rows(source: str) -> str:
    return f"{source} has more than {MOST_ROWS:,} rows, the most that is read. Split it, and value each part."
