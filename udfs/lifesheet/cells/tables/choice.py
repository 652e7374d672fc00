"""Choosing among the tables of a range or file, by the words over and beside them."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from lifesheet.cells.layout.axes import AGES, Axis, year_in
from lifesheet.cells.layout.headings import AnyRows, Label
from lifesheet.cells.layout.series import Series, find_series
from lifesheet.cells.tables import vocabulary
from lifesheet.cells.tables.periods import Period, period_in, words_for_dates
from lifesheet.cells.tables.vocabulary import BOTH, FEMALE, MALE, choice_words, sex_in, sex_letters
from lifesheet.cells.values.cell import label_key, shown
from lifesheet.cells.values.spelling import folded
from lifesheet.cells.values.units import Kind, Unit, stated_unit, stated_units, without_units
from lifesheet.errors import InputError

_T = TypeVar("_T")
_MOST_LISTED = 12
# Longer text is commentary, which may speak of other tables and other units.
_LONGEST_TITLE = 200
# Two dates may be last year's table and this year's.
_FEWEST_PERIODS = 3
_EVERYONE = ("total", "t", "u", "person", "persons")
_ORDINAL = re.compile(r"#\s*([0-9]{1,6})")
_STATEMENT = re.compile(
    r"\bby (?:year of birth|birth year|calendar year|issue age|attained age)|\bas (?:interest|inflation)\b|"
    r"\b(?:continuous|semi-?annual)(?=(?: as \w+)?$)"
)


@dataclass(frozen=True)
class Words:
    """What the user wrote: words to find, "#2" for the second that fits, and what the range leaves unsaid.

    `where` tells the user how to give them.
    """

    text: str = ""
    where: str = "by its words"

    @cached_property
    def statements(self) -> str:
        return " ".join(_STATEMENT.findall(folded(self.text)))

    @cached_property
    def wanted(self) -> frozenset[str]:
        return choice_words(without_units(_STATEMENT.sub(" ", folded(_ORDINAL.sub(" ", self.text)))))

    @property
    def names_sex(self) -> bool:
        return any(map(vocabulary.sex_of_word, self.wanted))

    @property
    def ordinal(self) -> int | None:
        return int(match[1]) if (match := _ORDINAL.search(self.text)) else None


@dataclass(frozen=True, eq=False)
class Entry:
    """A series, the sheet or file that it is on, and the sexes that single letters stand for around it.

    `kind` is a word for it that the reader has added, such as "ultimate".
    """

    series: Series
    sheet: str
    letters: Mapping[str, str]
    kind: str = ""

    @property
    def _labels(self) -> tuple[Label, ...]:
        return (*reversed(self.series.heading.labels), *(key.label for key in self.series.keys))

    @cached_property
    def beside(self) -> list[str]:
        """Its headings, lowest first, and its keys."""
        return list(map(_written, self._labels))

    @cached_property
    def near(self) -> list[str]:
        return [*self.beside, *_texts(self.series.block.titles), *[self.kind] * bool(self.kind)]

    @cached_property
    def far(self) -> list[str]:
        return [*_texts(self.series.block.above), *[self.sheet] * bool(self.sheet)]

    @cached_property
    def captions(self) -> list[str]:
        """What is said of the whole block, nearest first."""
        block = self.series.block
        texts = [*_texts(block.titles), *_texts(block.above), *_texts(block.footnotes)]
        return [text for text in texts if len(text) <= _LONGEST_TITLE]

    @cached_property
    def year_label(self) -> Label | None:
        return next((label for label in self._labels if year_in(label.cell)), None)

    @property
    def year(self) -> int | None:
        return year_in(self.year_label.cell) if self.year_label else None

    @cached_property
    def period_label(self) -> Label | None:
        """A date or a span of two years, where there is no plain year."""
        return None if self.year_label else next((x for x in self._labels if period_in(x.cell)), None)

    @cached_property
    def period(self) -> Period | None:
        return period_in(self.period_label.cell) if self.period_label else None

    @property
    def period_text(self) -> str:
        return _written(self.period_label) if self.period_label else ""

    @property
    def grid_year(self) -> int | None:
        """Its year as a column of a grid."""
        return self.period.year if self.period else self.year

    @cached_property
    def sex(self) -> str | None:
        for text in (*self.near, *(text for text in self.far if len(text) <= _LONGEST_TITLE)):
            lettered = {self.letters[letter] for letter in sex_letters(text) if letter in self.letters}
            if sex := sex_in(text) or (lettered.pop() if len(lettered) == 1 else None):
                return sex
        if any(label_key(text) in _EVERYONE for text in self.near):
            return BOTH
        if (
            (corner := self.series.block.axis_heading.own)
            and AGES.is_name(corner.text)
            and sex_in(corner.text)
        ):
            return sex_in(corner.text)
        return self.letters.get(label_key(without_units(self.beside[0]))) if self.beside else None

    def unit(self, kind: Kind, words: Words) -> tuple[Unit | None, bool]:
        """The nearest unit stated, and whether it was stated of this very series."""
        for text in (words.text, *self.beside):
            if unit := stated_unit(text, kind):
                return unit, True
        corner = self.series.block.axis_heading.text
        return next(filter(None, (stated_unit(text, kind) for text in (corner, *self.captions))), None), False


def _written(label: Label) -> str:
    return label.text.removesuffix(" 00:00:00")


def _texts(labels: Sequence[Label]) -> list[str]:
    return [label.text for label in reversed(labels)]


def entries_in(sheets: Mapping[str, AnyRows], axis: Axis) -> list[Entry]:
    entries = []
    for sheet, rows in sheets.items():
        found = find_series(rows, axis)
        texts = {label.text for series in found for label in series.heading.labels}
        texts |= {key.label.text for series in found for key in series.keys}
        texts |= {label.text for block in {series.block for series in found} for label in block.titles}
        letters = frozenset().union(*map(sex_letters, texts)) or frozenset().union(*map(sex_letters, sheets))
        meanings = vocabulary.sexes_of_letters(letters)
        if any(label_key(without_units(text)) in ("qy", "ly") for text in texts):
            meanings |= {"qx": MALE, "lx": MALE}
        entries += [Entry(series, sheet, meanings) for series in found]
    return entries


def matching(entries: Sequence[Entry], wanted: frozenset[str]) -> list[Entry]:
    """The entries that have every word: as they are written, or else with their dates written otherwise."""
    if fits := _having(entries, set(wanted), choice_words):
        return fits
    date_words = words_for_dates()
    return _having(entries, set(wanted), lambda text: choice_words(text) | date_words(text))


def _having(
    entries: Sequence[Entry], words: set[str], words_of: Callable[[str], frozenset[str]]
) -> list[Entry]:
    """On one sheet, a word over a column outweighs one in the title."""
    sexes = {word: sex for word in words if (sex := vocabulary.sex_of_word(word))}
    words -= sexes.keys()
    fits = [entry for entry in entries if all(entry.sex == sex for sex in sexes.values())]
    if not words:
        return fits
    for word in sorted(words):
        nearer = {e.sheet for e in entries if any(word in words_of(text) for text in e.near)}
        fits = [
            entry
            for entry in fits
            if any(word in words_of(text) for text in (entry.near if entry.sheet in nearer else entry.far))
            or word in choice_words(entry.sheet)
        ]

    def spelt_out(texts: Iterable[str]) -> frozenset[str]:
        labels = (choice_words(text) - sexes.keys() for text in texts)
        return frozenset().union(*(said for said in labels if said <= words))

    # "Annuitant" is the sheet or column of that name, and not "Disabled annuitant".
    sheets = parted(_fullest(fits, lambda entry: spelt_out([entry.sheet])), lambda entry: entry.sheet)
    return [entry for sheet in sheets for entry in _fullest(sheet, lambda entry: spelt_out(entry.near))]


def _fullest(entries: Sequence[Entry], words_of: Callable[[Entry], frozenset[str]]) -> list[Entry]:
    words = list(map(words_of, entries))
    kinds = set(words)
    return [entry for entry, own in zip(entries, words, strict=True) if not any(own < kind for kind in kinds)]


def of_sex(entries: Sequence[Entry], sex: str | None) -> Sequence[Entry]:
    """Those of the sex if there are any, or else those that are not of the other."""
    other = {MALE: FEMALE, FEMALE: MALE}.get(sex or "")
    if other is None:
        return entries
    return [e for e in entries if e.sex == sex] or [e for e in entries if e.sex != other] or entries


def parted(items: Iterable[_T], key: Callable[[_T], Hashable]) -> list[list[_T]]:
    parts: dict[Hashable, list[_T]] = {}
    for item in items:
        parts.setdefault(key(item), []).append(item)
    return list(parts.values())


def gathered_by_year(entries: Sequence[Entry], words: Words) -> list[list[Entry]]:
    """The entries that make one table, as its years do. Each other is a table of its own."""

    def plain(texts: Iterable[str]) -> tuple[str, ...]:
        return tuple(text for text in texts if not year_in(text))

    keys: list[Callable[[Entry], Hashable]] = [
        lambda e: (e.sheet, e.sex, plain(e.near[len(e.series.heading.labels) :])),
        lambda e: e.series.block,
        lambda e: plain(label.text for label in e.series.heading.groups),
        lambda e: plain(e.beside),
        id,
    ]

    def split(part: list[Entry], depth: int) -> list[list[Entry]]:
        if depth and len({entry.year for entry in part}) == len(part):
            return [part]
        return [table for smaller in parted(part, keys[depth]) for table in split(smaller, depth + 1)]

    tables = split([entry for entry in entries if entry.year is not None], 0)
    for part in parted((entry for entry in entries if entry.year is None), _but_for_its_period):
        # "#2" counts dated columns one by one, as each is also a table.
        tables += [part] if words.ordinal is None and _are_yearly(part) else [[entry] for entry in part]
    order = {entry: number for number, entry in enumerate(entries)}
    return sorted(tables, key=lambda table: order[table[0]])


def _but_for_its_period(entry: Entry) -> Hashable:
    if entry.period is None:
        return entry
    others = tuple(text for text in entry.near if text != entry.period_text)
    return entry.series.block, entry.period.day, others


def _are_yearly(entries: Sequence[Entry]) -> bool:
    years = sorted(entry.grid_year or 0 for entry in entries)
    return len(years) >= _FEWEST_PERIODS and years == list(range(years[0], years[0] + len(years)))


def names_of(tables: Sequence[Sequence[Entry]], most: int | None = None) -> list[str]:
    """For each table, the fewest of its labels that tell it from the others."""
    labels = [
        [text for text in (*table[0].near, *table[0].far) if text in table[-1].near or text in table[-1].far]
        for table in tables
    ]
    said = [frozenset().union(*map(choice_words, texts)) for texts in labels]
    # A unit among the words chooses nothing, so it cannot tell two tables apart.
    unitless = [set(map(without_units, texts)) for texts in labels]
    names = []
    for number, table in enumerate(tables[:most]):
        sex = table[0].sex
        rivals = [n for n, other in enumerate(tables) if n == number or not sex or other[0].sex == sex]
        chosen = [sex] if sex and len(rivals) < len(tables) else []
        if kind := table[0].kind:
            rivals = [n for n in rivals if tables[n][0].kind == kind]
            chosen.append(kind)
        first = table[0]
        if len(kept := [n for n in rivals if tables[n][0].sheet == first.sheet]) < len(rivals):
            rivals = kept
            chosen.append(first.sheet)
        for text in sorted(labels[number], key=lambda text: (text not in first.beside, len(text))):
            kept = [n for n in rivals if without_units(text) in unitless[n]]
            if len(kept) < len(rivals) and (words := _telling(text, said)):
                rivals = kept
                chosen.append(words)
        names.append(" ".join(chosen + [f"#{rivals.index(number) + 1}"] * (len(rivals) > 1)))
    return names


def _telling(text: str, said: Sequence[frozenset[str]]) -> str:
    """A label as the user need write it: without its unit, and if it is long, only what is its own."""
    words = (without_units(text).strip("()[] ,") if stated_units(text) else text).split()
    if len(text) > 40:
        words = [word for word in words if not all(choice_words(word) <= other for other in said)]
    return " ".join(words[:8])


def the_one(choices: Callable[[Words], list[list[Entry]]], words: Words, name: str, noun: str) -> list[Entry]:
    """The only table that fits; otherwise an error that lists the choices."""
    tables = choices(words)
    if words.ordinal is not None:
        tables = tables[words.ordinal - 1 : words.ordinal]
    if len(tables) == 1:
        return tables[0]
    quoted = shown(words.text.strip())
    if tables:
        fault = f"{name} holds {len(tables):,} {noun}s" + f" that fit {quoted}" * bool(words.text.strip())
    else:
        fault, tables = f"{name} holds no {noun} that fits {quoted}", choices(Words())
        if len(tables) == 1:
            raise InputError(f"{fault}. It holds only one, so leave the words out.")
    more = f" and {len(tables) - _MOST_LISTED:,} more" if len(tables) > _MOST_LISTED else ""
    listed = "; ".join(f'"{text}"' for text in names_of(tables, _MOST_LISTED))
    raise InputError(f"{fault}. Choose one {words.where}: {listed}{more}.")
