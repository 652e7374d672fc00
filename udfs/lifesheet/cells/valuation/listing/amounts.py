"""The unit and the period of a listing's amounts, from the settings, the headers, or the text around it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from lifesheet.cells.layout.headings import Heading, Label
from lifesheet.cells.layout.rows import header_key, is_unit
from lifesheet.cells.valuation.listing.claims import STATED, THOUSANDFOLD
from lifesheet.cells.valuation.listing.clues import CURRENCY_CODE, header_words
from lifesheet.cells.valuation.listing.fields import LIKELY, VAGUE, field_of
from lifesheet.cells.valuation.listing.layout import Layout
from lifesheet.cells.valuation.listing.remarks import Remarks
from lifesheet.cells.values.cell import label_key, shown
from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.spelling import folded, words_in
from lifesheet.cells.values.units import Kind, Unit, stated_unit, without_units

_UNIT, _PERIOD = '"Listing amounts unit" in Assumptions', '"Listing pension period" in Assumptions'
_MONEY = re.compile(
    r"\b(?:amounts?|values|figures|valores|montantes|importancias|pensions|pensoes|benefits)\b"
)
# A title of these words and a unit can only be about the amounts.
_PLAIN_WORDS = words_in(
    "all amount amounts value values figures pension pensions benefits are is shown stated expressed given "
    "in of the gross note unit units eur euro euros gbp usd pounds dollars todos os as valor valores "
    "montantes pensoes expressos expressas em de nota unidade"
)
_FORMS = ("p", "a", "pa", "r", "year", "ano", "number", "numeric", "currency", "money", "decimal", "moeda")
_HOW_PAID = re.compile(r"\b(?:paid|payable|pag[ao]s)\b")
_ANNUAL = re.compile(r"\b(?:pa|anuais|annually|annualised|annualized)\b")
_PART_YEAR = re.compile(
    r"month|monat|mtl|mens[au]|week|semana[li]|quarter|[ie]mestr|mth|fortnight|quinzen|half|semi"
    r"|\b(?:p ?[mwq]|pcm|qtr\w*|wk\w*|mo|mes|daily)\b"
)
# The m of the first is a thousand in Lisbon and a million in London.
_UNCLEAR_UNIT = re.compile(
    r"\b(?:m ?(?:€|eur)|contos\b|10\^\d|in cent\b|implied decimal|decimais implicit|"
    r"minor (?:currency )?units|(?:in|em) (?:hundreds|centenas|billions|lakhs?|crores?)\b)"
)
_UNCLEAR_IN_HEADER = re.compile(rf"{_UNCLEAR_UNIT.pattern}|\b(?:mil\b|[km]\))|\(p\)")
_EXTRA_PAYMENTS = re.compile(
    r"\b(?:1[34]|ca?torze|quatorze|treze|fourteen|thirteen) ?(?:x\b|(?:\w+ )?(?:prestacoes|pagamentos|"
    r"mensalidades|meses|vezes|pagas|payments|instal+ments|months|times)\b)|\bx ?1[34]\b"
)


def in_annual_units(
    layout: Layout, texts: Sequence[Label], settings: Settings, said: Remarks
) -> dict[str, float]:
    """What each column of amounts must be multiplied by. `texts` are the titles and footnotes."""
    factors = {}
    for key in (key for key in layout.positions if field_of(key).kind == "amount"):
        # Parts under one header share its units, but columns that the user adds up each have their own.
        has_a_header = ":" not in key or layout.ranks["pension"] == STATED
        reading = _Reading(key, layout, texts, settings, said if has_a_header else Remarks())
        factors[key] = reading.multiple() * reading.times_a_year()
    return factors


def payments_in(periods: float, settings: Settings) -> float:
    """A month's pension is paid 13 or 14 times where there are extra payments."""
    return max(periods, settings.payments_per_year) if periods == 12 else periods


def scaled(column: Column, factor: float) -> Column:
    if factor == 1:
        return column
    # Dividing by 100 gives the very number that the amount would have been typed as.
    return replace(column, values=column.values * factor if factor > 1 else column.values / (1 / factor))


class _Reading:
    def __init__(
        self, key: str, layout: Layout, texts: Sequence[Label], settings: Settings, said: Remarks
    ) -> None:
        self.layout, self.texts, self.settings, self.said = layout, texts, settings, said
        self.key, self.name, self.field = key, key.partition(":")[0], field_of(key)
        self.heading: Heading = layout.heading(key)
        self.cell, self.rank = layout.header_cell(key), layout.ranks[self.name]

    def multiple(self) -> float:
        if self.settings.amount_unit:
            return self.settings.amount_unit
        own = _unit(self.heading.text, "multiple")
        unit = own or self._around("multiple", _UNIT)
        for label in self._unclear(unit) if not own else ():
            self._doubt(label, f"Say what the amounts are in, under {_UNIT}.")
        if unit:
            self.said.note(self.cell, f"the {self.field.noun} was read in {unit.name}.")
        return unit.factor if unit else 1

    def _unclear(self, applied: Unit | None) -> Iterator[Label]:
        """The labels that seem to give a unit, but none that can be applied."""
        for label in self.heading.labels:
            is_unit_row = label not in self.heading.names and not _is_known_unit(label.text)
            if is_unit_row or _UNCLEAR_IN_HEADER.search(folded(label.text)):
                yield label
        if self.key == "pension" and not applied:
            for label in self.texts:
                if _UNCLEAR_UNIT.search(folded(label.text)) and not _unit(label.cell, "multiple"):
                    yield label
            if _unit(self.layout.name.cell, "multiple"):
                yield self.layout.name

    def times_a_year(self) -> float:
        stated = self.settings.pension_period if self.name != "assistance" else None
        periods = [unit for label in self.heading.labels if (unit := _period(label.cell))]
        added = self._periods_added()
        if stated and (not periods or (self.name == "pension" and len(added) < 2)):
            if (times := payments_in(stated, self.settings)) == 12:
                self._doubt_extra_payments()
            return times
        read_as = f"{shown(self.heading.text)} was read as the {self.field.noun}."
        if self.rank == STATED and not (added and periods):
            is_part_year = any(period and period.factor != 1 for period in (*periods, *added))
            if is_part_year or _PART_YEAR.search(header_words(self.heading.text)):
                self.said.warn(
                    self.cell, f"{read_as} Check that its amounts are for a whole year, or add {_PERIOD}."
                )
            else:
                self._doubt_titles()
                self.said.note(self.cell, read_as)
            return 1
        named = (unit for label in self.heading.names[::-1] if (unit := _period(label.cell)))
        period = next(named, next(iter(periods), None))
        for label in self.heading.labels:
            if (other := _period(label.cell)) and other != period:
                self._doubt(label, f"If the amounts are {_in(other)}, or are not, say so under {_PERIOD}.")
        if period:
            self._doubt_titles(period)
        else:
            period = self._around("period", _PERIOD)
        if period and period.factor != 1:
            times = payments_in(period.factor, self.settings)
            self.said.note(
                self.cell,
                f"{shown(self.heading.text)} is for {period.name}, and was multiplied by {times:g}.",
            )
            if times == 12:
                self._doubt_extra_payments()
            return times
        if not period and self.rank in (VAGUE, LIKELY):
            self.said.warn(self.cell, f'{read_as} If it is for a whole year, head it "{self.field.label}".')
        elif header_key(self.heading.text) not in map(label_key, (self.field.label, self.field.portuguese)):
            self.said.note(self.cell, read_as)
        return 1

    def _periods_added(self) -> set[Unit | None]:
        """The period in the header of each column that the user adds to this one, and in its own."""
        keys = [key for key in self.layout.positions if key.partition(":")[0] == self.name]
        is_sum = self.rank == STATED and len(keys) > 1
        return {_period(self.layout.heading(key).text) for key in keys if is_sum}

    def _doubt_extra_payments(self) -> None:
        for label in (*self.texts, *self.heading.labels) if self.key == "pension" else ():
            if _EXTRA_PAYMENTS.search(folded(label.text)):
                self._doubt(
                    label,
                    'Each month\'s pension was multiplied by 12. Set "Payments per year" in Assumptions, or '
                    "remove the text.",
                )

    def _around(self, kind: Kind, setting: str) -> Unit | None:
        """The unit that the titles and footnotes plainly state. A mere mention is a doubt."""
        found = [(label, unit) for label in self.texts if (unit := _unit(label.cell, kind))]
        plain = {unit for label, unit in found if _is_plain(label.text)}
        if len(plain) == 1:
            return plain.pop()
        for label, unit in found:
            if unit.factor != 1 and self.key == "pension":
                self._doubt(label, f"If the amounts are {_in(unit)}, or are not, say so under {setting}.")
        return None

    def _doubt_titles(self, period: Unit | None = None) -> None:
        for label in self.texts if self.key == "pension" else ():
            unit = _period(label.cell)
            text = folded(label.text)
            is_about_amounts = _is_plain(text) or (_MONEY.search(text) and not _HOW_PAID.search(text))
            if unit and unit.factor != (period.factor if period else 1) and is_about_amounts:
                self._doubt(label, f"If the amounts are {_in(unit)}, or are not, say so under {_PERIOD}.")

    def _doubt(self, label: Label, remedy: str) -> None:
        reason = f"{shown(label.cell)} was not applied to the amounts. {remedy}"
        self.said.doubt(self.layout.cell_of(label), reason)


def _period(cell: object) -> Unit | None:
    is_annual = isinstance(cell, str) and _ANNUAL.search(folded(cell))
    return stated_unit(cell, "period") or (stated_unit("annual", "period") if is_annual else None)


def _unit(cell: object, kind: Kind) -> Unit | None:
    if kind == "period":
        return _period(cell)
    is_thousandfold = isinstance(cell, str) and THOUSANDFOLD.search(cell)
    return stated_unit("thousands" if is_thousandfold else cell, kind)


def _is_known_unit(text: str) -> bool:
    words = words_in(without_units(text))
    return all(word in _PLAIN_WORDS or word in _FORMS or CURRENCY_CODE.fullmatch(word) for word in words)


def states_a_unit(cell: object) -> bool:
    """True for such text as "Amounts in thousands", which says nothing else."""
    return isinstance(cell, str) and bool(_unit(cell, "multiple") or _period(cell)) and _is_plain(cell)


def _is_plain(text: str) -> bool:
    return is_unit(text) or all(word in _PLAIN_WORDS for word in words_in(without_units(text)))


def _in(unit: Unit) -> str:
    return f"for {unit.name}" if unit.kind == "period" else f"in {unit.name}"
