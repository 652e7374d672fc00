"""The tables and curves that a file holds, each with the words that choose it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from lifesheet.cells.layout.axes import AGES, TERMS, number_in
from lifesheet.cells.tables.choice import Entry, Words, entries_in, names_of, parted, the_one
from lifesheet.cells.tables.curves import Curves, LabelledCurve
from lifesheet.cells.tables.life_tables import LifeTables
from lifesheet.cells.tables.vocabulary import MEASURES, choice_words, measure_in
from lifesheet.cells.values.cell import Rows
from lifesheet.errors import InputError
from lifesheet.notices import collecting
from lifesheet.tables import MortalityTable

# Sheets of notes have a few numbered lines, which are no table.
_FEWEST_POINTS = 4
_MOST_REASONS = 3


@dataclass(frozen=True)
class Offer:
    """`words` choose it from the others in its file."""

    words: str
    description: str


class Contents:
    """A sheet holds mortality tables if its figures run by age, and otherwise may hold curves."""

    def __init__(self, sheets: Mapping[str, Rows], name: str) -> None:
        self.name = name
        by_sheet = parted(_long(entries_in(sheets, AGES)), lambda entry: entry.sheet)
        by_age = [entry for entries in by_sheet if _are_by_age(entries) for entry in entries]
        taken = {entry.sheet for entry in by_age}
        others = {sheet: rows for sheet, rows in sheets.items() if sheet not in taken}
        self._tables = LifeTables(by_age, name)
        self._curves = Curves(_long(entries_in(others, TERMS)), name)
        self._by_age = taken
        self._faults: dict[str, str] = {}

    def read(self, choice: Sequence[Entry], words: Words) -> MortalityTable | LabelledCurve:
        return (self._tables if choice[0].sheet in self._by_age else self._curves).read(choice, words)

    def offers(self, words: Words) -> list[Offer]:
        """All that can be read; an error if nothing can."""
        found = list(
            self._readable([*self._tables.choices(words), *self._curves.choices(words, True)], words)
        )
        if not found:
            raise self._nothing()
        names = names_of([choice for choice, _ in found])
        return [Offer(name, describe(read)) for name, (_, read) in zip(names, found, strict=True)]

    def chosen(self, words: Words) -> list[Entry]:
        def choices(words: Words, with_shocked: bool = False) -> list[list[Entry]]:
            return [*self._tables.choices(words), *self._curves.choices(words, with_shocked)]

        if not choices(Words()):
            raise self._nothing()
        if not choices(words):
            # A sheet that was saved uncalculated has lost the names of its curves too.
            for sheet in parted(choices(Words(), True), lambda choice: choice[0].sheet):
                if len(choice_words(sheet[0][0].sheet) & words.wanted) > 2:
                    self.read(sheet[0], words)
        return the_one(choices, words, self.name, "table" if self._by_age else "curve")

    @property
    def left_out(self) -> list[str]:
        """Why each sheet that has figures, some of which could not be read, was at fault."""
        return [f"{sheet}: {fault}" for sheet, fault in self._faults.items()]

    def _readable(
        self, choices: Sequence[list[Entry]], words: Words
    ) -> Iterator[tuple[list[Entry], MortalityTable | LabelledCurve]]:
        for choice in choices:
            try:
                with collecting():
                    read = self.read(choice, words)
            except InputError as error:
                self._faults.setdefault(choice[0].sheet, str(error))
            else:
                yield choice, read

    def _nothing(self) -> InputError:
        if self._faults:
            return InputError(" ".join(self.left_out[:_MOST_REASONS]))
        return InputError(
            f"{self.name} holds no mortality table or curve: no sheet has figures by age or by term. "
            "Give a life table or a curve as it was downloaded."
        )


def _long(entries: Sequence[Entry]) -> list[Entry]:
    return [
        entry for entry in entries if sum(len(rows) for rows, _, _ in entry.series.parts) >= _FEWEST_POINTS
    ]


def _are_by_age(entries: Sequence[Entry]) -> bool:
    """A life table has up to ten columns for each of rates; among curves, one may pass for it by chance."""
    return 10 * sum(map(_is_by_age, entries)) >= len(entries)


def _is_by_age(entry: Entry) -> bool:
    """Ages that are not called so are told from terms by the rates, which grow manyfold."""
    heading = entry.series.block.axis_heading
    if any(AGES.is_name(label.text) for label in heading.labels):
        return True
    if any(measure_in(text) in MEASURES for text in (*entry.beside, heading.text, *entry.captions)):
        return True
    figures = [figure for cell in entry.series.cells if (figure := number_in(cell))]
    return len(figures) > 20 and 0.2 < figures[-1] <= 1 and figures[-1] > 5 * figures[len(figures) // 4] > 0


def describe(read: MortalityTable | LabelledCurve) -> str:
    if isinstance(read, LabelledCurve):
        terms, kind = read.curve.terms, "inflation " * (read.subject == "inflation")
        return f"{kind}curve, terms {terms[0]:.3g} to {terms[-1]:.3g}"
    end = read.last_age if read.open_age is None else f"{read.open_age}+"
    years = f", years {read.years[0]} to {read.years[-1]}" if read.is_generational else ""
    return f"{'select ' * (read.select is not None)}table, ages {read.first_age} to {end}{years}"
