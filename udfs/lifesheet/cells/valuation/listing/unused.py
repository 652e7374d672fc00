"""The columns that are not used: each is harmless, or is reported by what its header or its cells suggest."""

import datetime
import re
from dataclasses import replace
from typing import Any

import numpy as np

from lifesheet.arrays import FloatArray
from lifesheet.cells.layout.headings import nearest_label
from lifesheet.cells.layout.rows import is_figure, is_unit
from lifesheet.cells.valuation.listing import clues
from lifesheet.cells.valuation.listing.claims import is_ignored, named_in
from lifesheet.cells.valuation.listing.fields import FIELDS
from lifesheet.cells.valuation.listing.glimpse import Glimpse
from lifesheet.cells.valuation.listing.layout import holds_types
from lifesheet.cells.valuation.listing.remarks import IGNORE, Remarks, listed_rows
from lifesheet.cells.valuation.listing.unused_amounts import about_amounts
from lifesheet.cells.valuation.listing.unused_column import Context, UnusedColumn
from lifesheet.cells.valuation.listing.vocabulary import GONE, STATUSES, Status
from lifesheet.cells.values.cell import (
    column_letters,
    error_fault,
    is_blank,
    is_error,
    label_key,
    plain_text,
    shown,
)
from lifesheet.cells.values.columns import read_dates
from lifesheet.cells.values.numbers import read_numbers
from lifesheet.cells.values.spelling import folded
from lifesheet.reserving.listing import Beneficiary

_SURVIVORS = (Beneficiary.ORPHAN, Beneficiary.SPOUSE, Beneficiary.PARENT)
_ANY_WILL_DO = ("id", "beneficiary", "group", "tranche", "stated_age", "spouse_stated_age", "spouse_of")
# An amount that is this many times in the pension is the same pension, by the month or the week.
_PAYMENTS = (12, 13, 14, 26, 52)
_AGES_AGREE_WITHIN = 2.5


def judge_unused(glimpses: dict[int, Glimpse], context: Context, said: Remarks) -> None:
    layout, harmless = context.layout, []
    for at, glimpse in glimpses.items():
        heading = layout.head.headings[at]
        name = shown(heading.text) if heading.labels else f"{column_letters(at)}, which has no header,"
        ignored = is_ignored(heading, context.settings) or (
            not heading.labels and named_in(context.settings.ignored_columns, column_letters(at))
        )
        if heading.own and is_error(heading.own.cell):
            fault = f"the header {error_fault(heading.own.cell)}, so its column was not used. Correct it."
            said.doubt(layout.cell_over(heading), fault)
        elif not ignored and glimpse.cells and (why := _Column(heading, glimpse, context).suspicion()):
            said.doubt(
                layout.cell_over(heading),
                f"column {name} was not used{why}; if it does not matter, {IGNORE}.",
            )
        elif not ignored and layout.rivals.get(at) == "stated_age" and (gap := _age_gap(glimpse, context)):
            said.warn(
                layout.cell_over(heading),
                f"these ages are mostly {abs(gap):.0f} years {'above' if gap > 0 else 'below'} those of the "
                f'birth dates, which were used. Check the dates and the "Date system"; or {IGNORE}.',
            )
        elif heading.labels and (glimpse.cells or at not in layout.rivals):
            harmless.append(name)
    if harmless:
        said.note(layout.sheet, f"columns not used: {', '.join(harmless)}.")


def _age_gap(glimpse: Glimpse, context: Context) -> float:
    """By how much a column of ages usually exceeds those of the birth dates. Rounding counts as 0."""
    stated, today = read_numbers(glimpse.first).values, context.settings.today
    born = context.listing.birth_date[: len(stated)]
    gaps = stated - (np.datetime64(today) - born) / np.timedelta64(1, "D") / 365.25
    gap = float(np.median(gaps[np.isfinite(gaps)])) if np.isfinite(gaps).any() else 0
    return gap if abs(gap) > _AGES_AGREE_WITHIN else 0


class _Column(UnusedColumn):
    def suspicion(self) -> str:
        """Why the column might change the result, and what to do then. Empty if it is harmless."""
        if why := self._exits() or about_amounts(self):
            return why
        rival = self.context.layout.rivals.get(self.heading.column)
        if self._repeats_the_pension() or (rival in _ANY_WILL_DO and not self._holds_types()):
            return ""
        if rival == "spouse_fraction" and rival in self.used and clues.names_money(self.heading):
            return ""
        if "retirement age" in self.words or re.search("idade d[ae] reforma", self.words):
            return self._retirement_ages()
        if rival and rival != "pension" and not (rival == "status" and rival not in self.used):
            field = FIELDS[rival]
            return f'. If it is the {field.noun}, name it under "{field.label} column" in Assumptions'
        # A reason that most lives lack is one for leaving, not for retiring.
        is_sparse = 2 * sum(map(is_blank, self.glimpse.first)) > len(self.glimpse.first)
        is_exit = bool(clues.EXIT.search(self.words)) or (self.words in ("reason", "motivo") and is_sparse)
        is_measure = clues.OTHER_MEASURE.search(self.words) and not clues.FURTHER_PENSION.search(self.words)
        if is_measure or all(map(clues.MARITAL_STATE.fullmatch, self.texts or [""])):
            return ""
        if clues.PARTICULARS.search(self.words) and not (
            self._is_money() or (is_exit and "name" not in self.words)
        ):
            return ""
        if is_exit and clues.SPOUSE.search(self.words):
            return ', though it may mark spouses who have died. If so, make their "Spouse fraction" 0'
        if label := self._near_label():
            return f'. If it is the {label.lower()}, head it "{label}"'
        if clues.REFERENCE.search(self.words) or self.says_nothing():
            return self._dates() or ""
        if is_exit and not self._is_money():
            return ', though it may mark pensions that have ended. If so, give a "Status" or an "Exit date"'
        if clues.SPOUSE.search(self.words):
            return ', though it may be about spouses. If so, give "Spouse birth date" and "Spouse fraction"'
        if is_exit or clues.INCREASE.search(self.words) or clues.TERM.search(self.words):
            return ", though it seems to be a term of the pension. If so, give it the standard header"
        return self._named_terms() or (self._numbers() if (dated := self._dates()) is None else dated)

    def _named_terms(self) -> str:
        for keys, clue in clues.NAMED_TERMS.items():
            label = FIELDS[keys[0]].label
            named = (cell for cell in self.cells if isinstance(cell, str) and clue.search(folded(cell)))
            is_absent = self.used.isdisjoint(keys) and label not in self.context.settings.labels
            if is_absent and (cell := next(named, None)):
                return f', though {shown(cell)} seems to be a term of the pension. Give it as "{label}"'
        return ""

    def _retirement_ages(self) -> str:
        uplifted = np.isin(self.context.listing.beneficiary, (Beneficiary.SPOUSE, Beneficiary.PARENT))
        is_default = set(map(plain_text, self.cells)) == {"65"} and not any(
            label.startswith("Retirement age") for label in self.context.settings.labels
        )
        if is_default or not (uplifted & self.context.staying).any():
            return ""
        return (
            ': spouses and parents have the uplift from "Retirement age" in Assumptions. Give one age there, '
            "or ages by year"
        )

    def _is_money(self) -> bool:
        is_label = clues.LABELLING.search(self.words.rpartition(" ")[2]) or clues.DATE.search(self.words)
        is_rival = self.context.layout.rivals.get(self.heading.column) == "pension"
        return is_rival or bool(clues.MONEY.search(self.words) and not is_label)

    def _holds_types(self) -> bool:
        return "beneficiary" not in self.used and holds_types(self.cells)

    def _near_label(self) -> str | None:
        absent = {
            text: field.label
            for name, field in FIELDS.items()
            if name not in self.used and name not in _ANY_WILL_DO[2:] and not self.heading.unit("time")
            for text in (field.label, field.portuguese)
        }
        text = self.heading.text
        within = (known for known in absent if len(known) > 8 and label_key(known) in label_key(text))
        if self._holds_types():
            return "Type"
        return absent.get(nearest_label(text, absent, 0.85) or next(within, ""))

    def _exits(self) -> str:
        listing = self.context.listing
        found = dict(self.glimpse.exits)
        if clues.STATUS.search(self.words):
            ended = GONE | clues.ENDED_IN_OTHER_TONGUES
            gone = {cell for cell in self.cells if label_key(cell) in ended}
            found |= {at: cell for at, cell in enumerate(self.glimpse.first) if cell in gone}
        is_anothers = clues.ANOTHERS_DEATH.search(self.words)
        lives = [
            life
            for life, cell in sorted(found.items())
            if self.context.staying[life]
            # A survivor's row may well speak of the member's death.
            and not (
                listing.beneficiary[life] in _SURVIVORS and (is_anothers or label_key(cell) not in STATUSES)
            )
            and not (clues.SPOUSES_DEATH.fullmatch(folded(cell)) and not listing.spouse_fraction[life] > 0)
            and not (
                STATUSES.get(label_key(cell)) == Status.DEFERRED and not np.isnat(listing.start_date[life])
            )
        ]
        if not lives:
            return ""
        return (
            f", so what it marks as {shown(found[lives[0]])} or the like was valued as in payment: "
            f'{listed_rows(listing.row[lives].tolist())}. If it is the status, head it "Status"'
        )

    def _repeats_the_pension(self) -> bool:
        """True for the same pension by the month or the like, or for one of the parts that make it up."""
        numbers = read_numbers(self.glimpse.first).values
        pensions = self.context.listing.pension[: len(numbers)]
        known = np.isfinite(numbers + pensions)
        if not known.any():
            return False
        numbers, pensions = numbers[known], pensions[known]
        if any(clue.search(self.words) for clue in (clues.SPOUSE, clues.INCREASE, clues.TERM, clues.EXIT)):
            return False
        period = self.heading.unit("period")
        stated = period.factor if period else 1
        is_stated = stated > 1 or is_unit(self.heading.text) or clues.WHOLE.search(self.words)
        times = np.array([*_PAYMENTS, stated] if is_stated else _PAYMENTS)
        rounding = 0.51 if (numbers == np.round(numbers)).all() else 0.0101
        if (np.abs(numbers[:, None] * times - pensions[:, None]) <= times * rounding).any(axis=1).all():
            return True
        is_total = "total" in clues.header_words(self.context.layout.heading("pension").text).split()
        return is_total and self._is_money() and bool((numbers <= pensions).all())

    def _dates(self) -> str | None:
        """None if the column does not hold dates."""
        written = [cell for cell in self.cells if isinstance(cell, datetime.date) or _is_written_date(cell)]
        if clues.DATE.search(self.words) or all(map(_is_packed_date, self.cells)):
            written = self.cells
        settings = replace(self.context.settings, date_order=self.context.settings.date_order or "dmy")
        dates = read_dates(written, settings).values
        is_read = ~np.isnat(dates) | np.array(list(map(_is_written_date, written)), dtype=np.bool_)
        if 2 * is_read.sum() <= sum(not re.fullmatch("[-0]+", plain_text(cell)) for cell in self.cells):
            return None
        if clues.BIRTH.search(self.words):
            return ', though it holds birth dates. If they are the spouses\', head it "Spouse birth date"'
        today = np.datetime64(settings.today)
        if clues.NEXT_PAYMENT.search(self.words) and not (dates > today + 366).any():
            return ""
        if (dates > today).any():
            return (
                ", though it holds dates after the valuation date. If pensions start or stop then, head it "
                '"Start date" or "End date"'
            )
        if self.used.isdisjoint(("status", "death_date", "exit_date")):
            return (
                ", though it holds dates, and every row is valued. If they are dates of death or exit, head "
                'it "Date of death" or "Exit date"'
            )
        return ""

    def _numbers(self) -> str:
        read = read_numbers(self.cells, self.context.settings)
        numbers = np.abs(read.values[np.isfinite(read.values)])
        count = len(numbers) + sum(" may have " in fault for fault in read.faults.values())
        if 2 * count <= len(self.cells) or (count == len(numbers) and not numbers.any()):
            return ""
        is_whole = bool((numbers == np.round(numbers)).all()) and count == len(numbers)
        if (
            self.heading.unit("share")
            or any("%" in text for text in self.texts)
            or (not is_whole and numbers.max(initial=0) <= 1 and count == len(numbers))
        ):
            return (
                ", though it holds percentages. If they are an escalation or a spouse's share, head it "
                '"Escalation" or "Spouse fraction"'
            )
        if not self._is_money() and (
            clues.LABELLING.search(self.words) or (is_whole and self._are_codes(numbers))
        ):
            return ""
        main = self.context.layout.heading("pension").text
        both = f' as "{main} + {self.heading.text}"' if self.heading.labels else ""
        return (
            ', though it holds amounts. If they are the pension, name it under "Annual pension column"; if '
            f"they are paid as well, name both there{both}"
        )

    def _are_codes(self, numbers: FloatArray) -> bool:
        """Whole numbers that count the rows, are years, or are nothing like the size of a pension."""
        pensions = self.context.listing.pension
        typical = np.median(np.abs(pensions[np.isfinite(pensions)])) if np.isfinite(pensions).any() else 0
        size = np.median(numbers[numbers > 0])
        is_run = len(numbers) > 1 and np.ptp(numbers) < 2 * len(numbers)
        are_years = numbers.min() >= 1900 and numbers.max() <= 2100 and bool((numbers % 100).any())
        is_padded = any(text.startswith("0") and len(text) > 1 for text in self.texts)
        return bool(is_run or are_years or is_padded or size < 100 or not typical / 100 < size < typical * 20)


def _is_written_date(cell: Any) -> bool:
    return (
        isinstance(cell, str)
        and is_figure(cell)
        and len(re.findall(r"[0-9]+|[^\W\d]+", cell)) > 2
        and not read_numbers([cell]).values[0] >= 0
    )


def _is_packed_date(cell: Any) -> bool:
    return bool(re.fullmatch(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d|0+", plain_text(cell)))
