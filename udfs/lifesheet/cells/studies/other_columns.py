"""Columns that a study does not read, judged by header and content for whether they would change it."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifesheet import notices
from lifesheet.arrays import BoolArray, DateArray, FloatArray
from lifesheet.cells.layout.headings import Heading
from lifesheet.cells.layout.records import Records
from lifesheet.cells.layout.rows import is_figure
from lifesheet.cells.values.cell import is_blank, label_key, shown
from lifesheet.cells.values.columns import read_dates, read_flags, read_numbers
from lifesheet.cells.values.spelling import folded
from lifesheet.errors import require_each

ENTRY = re.compile(r"\b(?:ent(?:ry|er|rada|ree)|start|join|enrol|recruit|commenc|inclus|truncat|inicio)")
EXIT = re.compile(
    r"\b(?:exit|end\b|term|left|leav|lapse|surrend|withdr|transfer|cancel|ceas|cess|commut|censor|emigr"
    r"|lost|last seen|saida|salida|sortie|fim\b|baja|resgate|remi[cd])"
)
DEATH = re.compile(r"\b(?:death|dead|died|dod\b|deceas|obito|falec|fallec|mort[eo]\b|deces|sterbe|tod\b)")
_DATE = re.compile(r"date|\b(?:dt|data|fecha|datum|dod)\b")
_HARMLESS_DATE = re.compile(r"birth|\bdob\b|nasc|nacim|naiss|geburt|updat|extract|valuation|notif|report")
_WEIGHTS = re.compile(
    r"count|freq(?:uency)?|(?:case|sample|sampling|survey)?weights?|peso|frequencia|contagem|lives|patients"
    r"|(?:numberof|noof|n)(?:lives|patients|members|policies|cases|records)"
)
_GONE = re.compile(
    r"dead|died|deceased|death|falecid[oa]|obito|lapsed?|surrendered|withdrawn|terminated|cancelled|ceased"
    r"|left|leaver|exited|transferred(?:out)?|commuted|remid[oa]"
)
_DEAD = re.compile(r"dead|died|deceased|falecid[oa]")
_CURRENCY = re.compile(r"currency|ccy|moeda|moneda|devise|wahrung")
_AMOUNT = re.compile(r"\b(?:pension|pensao|amount|annuity|benefit|sum (?:assured|insured))")
_TREATMENT = re.compile(r"treat|therap|chemo|radio|surg|hospital|trata")
_ENTRY_TIMES = ("entry", "entrytime", "timeofentry", "start", "starttime", "tstart", "t0", "delayedentry")
_SAMPLED = 200


@dataclass(frozen=True)
class OtherColumn:
    heading: Heading
    records: Records

    @property
    def header(self) -> str:
        return shown(self.heading.text)

    @property
    def key(self) -> str:
        """Of its lowest header, whatever group stands over it."""
        return label_key(self.heading.labels[-1].cell)

    @property
    def cells(self) -> list[Any]:
        return self.records.cells_under(self.heading)

    def says(self, *patterns: re.Pattern[str]) -> bool:
        words = folded(re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", self.heading.text))
        return any(pattern.search(words) for pattern in patterns)

    def dates(self) -> DateArray | None:
        """None unless it holds dates. A host may pass them as numbers, which only the header tells apart."""
        cells = self.cells
        if not self.says(_DATE, ENTRY, EXIT, DEATH):
            first = next((cell for cell in cells if not is_blank(cell)), None)
            written = isinstance(first, str) and is_figure(first) and read_numbers([first]).faults
            if not (written or isinstance(first, datetime.date)):
                return None
        return None if self.says(_HARMLESS_DATE) else read_dates(cells).values

    def holding(self, words: re.Pattern[str]) -> BoolArray | None:
        """The rows that hold one of the words, if any do."""
        cells = self.cells
        if not any(cell is None or isinstance(cell, str) for cell in cells[:_SAMPLED]):
            return None
        texts = (cell for cell in set(cells) if isinstance(cell, str) and cell[-1:].isalpha())
        found = {text for text in texts if words.fullmatch(label_key(text))}
        return np.array([cell in found for cell in cells]) if found else None

    def refuse(self, faulty: BoolArray | None, what: str, remedy: str) -> None:
        if faulty is not None:
            require_each(
                ~faulty,
                lambda row: (
                    f"the column {self.header} is not read, but its {shown(self.cells[row])} {what}. "
                    f"{remedy}; otherwise leave the column out of the range."
                ),
            )


def other_columns(records: Records) -> Iterator[OtherColumn]:
    return (OtherColumn(heading, records) for heading in records.unknown())


def refuse_weights(column: OtherColumn) -> None:
    """A plain "weight" may be the patient's own, so it is taken for a count only if it could be one."""
    if _WEIGHTS.fullmatch(column.key) or _WEIGHTS.fullmatch(label_key(column.heading.text)):
        counts = read_numbers(column.cells).values
        if column.key not in ("weight", "peso") or (counts < 20).any():
            faulty = ~np.isnan(counts) & (counts != 1)
            column.refuse(faulty, "may stand for that many lives", "If so, give a row for each life")


def refuse_unread_deaths(column: OtherColumn, dead: BoolArray) -> None:
    remedy = "If the life died while observed, record that with the other deaths"
    if (stated := column.holding(_DEAD)) is not None:
        column.refuse(stated & ~dead, "is of a life that is counted as living", remedy)


def judge_member_columns(records: Records, entered: DateArray, left: DateArray) -> None:
    """`left` is NaT for a life that is observed to the end."""
    staying = np.isnat(left)
    for column in other_columns(records):
        refuse_weights(column)
        remedy = 'If the life left then, put the date under "exit date" or "death date"'
        dates = column.dates()
        if dates is not None and not np.isnat(dates).all():
            during = (dates > entered) & (staying | (dates < left))
            if column.says(EXIT, DEATH) or not records.has("exit date"):
                column.refuse(during, "falls while the life is exposed", remedy)
            elif during.any():
                notices.note(f"The dates under {column.header} are not taken for exits.")
            continue
        gone = column.holding(_GONE)
        if gone is None and column.says(EXIT, DEATH) and not (flags := read_flags(column.cells)).faults:
            gone = flags.values
        if gone is not None:
            column.refuse(gone & staying, "is of a life with no exit or death date", "Give the date")
        if records.has("amount"):
            _judge_amounts(column)


def _judge_amounts(column: OtherColumn) -> None:
    if _CURRENCY.fullmatch(column.key):
        if len({label_key(cell) for cell in set(column.cells)} - {""}) > 1:
            notices.warn(
                f"The column {column.header} has several currencies, and the amounts are added as they "
                "stand. Convert them to one, or group by that column."
            )
    elif column.says(_AMOUNT):
        used = shown(column.records.heading("amount").text)
        notices.note(f"The amounts are those under {used}. The column {column.header} is not added to them.")


def judge_patient_columns(
    records: Records, diagnosed: DateArray | None, days: FloatArray, dead: BoolArray
) -> None:
    """Follow-up is taken to run for `days` from diagnosis."""
    late = "Late entry is not allowed for: if the patient came under observation then, remove the row"
    for column in other_columns(records):
        refuse_weights(column)
        refuse_unread_deaths(column, dead)
        if column.key in _ENTRY_TIMES:
            times = read_numbers(column.cells).values
            column.refuse((times > 0) & (times < 1000), "may be a time after diagnosis", late)
        if not column.says(ENTRY, EXIT, DEATH):
            continue
        dates = column.dates()
        if diagnosed is not None and dates is not None:
            since = (dates - diagnosed) / np.timedelta64(1, "D")
            # Follow-up that is given in months may be rounded by as many days.
            margin = 0 if records.has("exit date") else 31
            if column.says(ENTRY) and not column.says(_TREATMENT):
                column.refuse((since > 0) & (since <= days), "is after the diagnosis", late)
            elif not column.says(_TREATMENT):
                early = (since >= 0) & (since < days - margin - 0.5)
                unread = (since >= 0) & (since <= days) & ~dead & column.says(DEATH)
                column.refuse(early | unread, "falls within follow-up", "If follow-up ended then, correct it")
