"""The terms of a curve in years, from whatever unit they are in."""

import re

from lifesheet.arrays import FloatArray, floats
from lifesheet.cells.layout.axes import TERMS, Point, number_in
from lifesheet.cells.layout.rows import is_figure
from lifesheet.cells.layout.series import Series
from lifesheet.cells.tables.choice import Entry, Words
from lifesheet.cells.tables.periods import date_words
from lifesheet.cells.values.cell import error_fault, is_blank, is_error, shown
from lifesheet.cells.values.dates import month_number
from lifesheet.cells.values.spelling import folded
from lifesheet.cells.values.units import Unit, stated_unit
from lifesheet.notices import note, warn

_ABBREVIATED = {
    "months": re.compile(r"[(\[](?:in m|(?:in )?(?:mos?|mon))\.?[)\]]|[a-z]months?$"),
    "quarters": re.compile(r"[(\[](?:in q|(?:in )?qtrs?)\.?[)\]]"),
    "weeks": re.compile(r"[(\[](?:in w|(?:in )?wks?)\.?[)\]]"),
    "days": re.compile(r"[(\[](?:in d|(?:in )?d\.?c)\.?[)\]]"),
    "business days": re.compile(r"\bdu$"),
}
# One letter may as well be a footnote's mark or a symbol. Each has its unit, and the unit's usual step.
_LETTERS = {"m": ("months", 3), "q": ("quarters", 4), "w": ("weeks", 13), "d": ("days", 30)}
_LETTER = re.compile(r"[(\[]([mqwd])\.?[)\]]")
_TITLED = re.compile(
    r"(?:terms?|maturit\w+|tenors?|prazos?|plazos?|vertices?)\W+(?:are )?"
    r"(?:(?:in|em|en) )?(?:dias uteis|business days|d\.u|\w+)"
)
_BY_PERIOD = re.compile(r"\b(?:by|in|each|por|em|en|par|nach) (?:month|quarter|mes\b|meses|mois|monat)")
_PART_OF_A_DATE = re.compile(r"(?:year\W*)?(?:month|quarter|week|day)(?:\W*(?:year|end\w*))?|mes|mois|monat")
_THOUSANDS = re.compile(r"[1-9][0-9]?[.,][0-9]{3}")
_BUSINESS_DAYS_A_MONTH = 21
_LONGEST_TERM = 200


def terms_of(entry: Entry, words: Words, name: str) -> FloatArray:
    series = entry.series
    unit = _stated_unit(entry, words, name) or _unit_of_vertices(series)
    if unit and unit.factor != 1 and any(map(_is_bare, series.points)):
        note(f"{name} has its terms in {unit.name}, which were turned into years.")
        if not stated_unit(words.text, "time") and (corner := _over_dates(series)):
            warn(
                f"{name} has its terms read in {unit.name}, though {shown(corner)} may head the "
                'dates below it. Add the word "years" if they are in years, or else their unit.'
            )
    if unit is None and (said := next((t for t in entry.captions if _BY_PERIOD.search(folded(t))), "")):
        warn(
            f"{name} says {shown(said)}, but its terms were read as years. "
            'Head them "Term (months)" or "Term (years)".'
        )
    terms = []
    for at, cell in enumerate(series.points):
        if (term := TERMS.value(cell)) is None:
            fault = "is blank" if is_blank(cell) else error_fault(cell) if is_error(cell) else ""
            message = f"{name}: term {at + 1} of the curve {fault or f'{shown(cell)} is not a number'}."
            raise series.fault(f"{message} Correct it, or remove the row.", at, on_axis=True)
        if unit and _is_bare(cell):
            term = (_days(cell) if unit.name.endswith("days") else term) * unit.factor
        terms.append(term)
    if unit is None and (longest := max(terms)) > _LONGEST_TERM:
        raise series.fault(
            f"{name} has the term {longest:g}. Give terms as years from now, not as dates or calendar years; "
            'or state their unit in their header or the words: "months", "days" or "business days".',
            terms.index(longest),
            on_axis=True,
        )
    return floats(terms)


def _stated_unit(entry: Entry, words: Words, name: str) -> Unit | None:
    heading = entry.series.block.axis_heading
    if unit := stated_unit(words.text, "time") or heading.unit("time"):
        return unit
    for spelt, pattern in _ABBREVIATED.items():
        if pattern.search(folded(heading.text)):
            return stated_unit(spelt, "time")
    titled = next(filter(None, map(_titled_unit, (*entry.beside, *entry.captions))), None)
    letter = _LETTER.search(folded(heading.text))
    if letter and any(map(_is_bare, entry.series.points)):
        return _unit_of_letter(entry, letter[1], titled, name)
    return titled


def _titled_unit(text: str) -> Unit | None:
    return stated_unit(match[0], "time") if (match := _TITLED.search(folded(text))) else None


def _unit_of_letter(entry: Entry, letter: str, titled: Unit | None, name: str) -> Unit | None:
    """Its footnote or the terms may settle it. If not, (m) is months and the others are no unit."""
    spelt, step = _LETTERS[letter]
    unit = stated_unit(spelt, "time")
    marked = (re.match(rf"[(\[]?{letter}[)\]][ :=]*(.*)", folded(text)) for text in entry.captions)
    footnote = next((match[1] for match in marked if match), "")
    is_only_a_unit = len(footnote.removeprefix("in ").split()) == 1
    if explained := stated_unit(footnote, "time") if is_only_a_unit else _titled_unit(footnote):
        return explained
    if titled == unit or (letter != "m" and (titled or footnote)):
        return titled
    terms = [TERMS.value(cell) or 0 for cell in entry.series.points]
    # A curve by month often starts with the first and second.
    stepped = [term for term in terms if letter != "m" or term >= step]
    if max(terms) > _LONGEST_TERM or (len(stepped) > 2 and not any(term % step for term in stepped)):
        return unit
    warn(
        f"{name} has its terms headed {shown(entry.series.block.axis_heading.text)}, which may mean {spelt} "
        f"or mark a note. They were read as {spelt if letter == 'm' else 'years'}. "
        f'Add the word "years" or "{spelt}", or write it in their header.'
    )
    return unit if letter == "m" else None


def _unit_of_vertices(series: Series) -> Unit | None:
    """Brazil's vértices are business days where they count whole months of 21, beyond the first month."""
    if not re.match("vertice", folded(series.block.axis_heading.text)):
        return None
    days = [count for count in map(_days, series.points) if count >= _BUSINESS_DAYS_A_MONTH]
    is_in_months = len(days) > 1 and not any(count % _BUSINESS_DAYS_A_MONTH for count in days)
    return stated_unit("business days", "time") if is_in_months else None


def _days(cell: object) -> float:
    """Days are whole, so "1.008" has a thousands mark."""
    if isinstance(cell, str) and _THOUSANDS.fullmatch(cell.strip()):
        return float(re.sub("[.,]", "", cell))
    return TERMS.value(cell) or 0


def _is_bare(term: object) -> bool:
    """True for a term that does not carry its own unit."""
    return isinstance(term, Point) or number_in(term) is not None


def _over_dates(series: Series) -> str:
    """The corner cell, if terms run across from it and it could as well name the labels that run down."""
    corner, own = series.block.axis_heading.own, series.heading.own
    is_dated = own and (is_figure(own.cell) or date_words(own.text) or month_number(own.text))
    is_over = series.block.is_turned and is_dated
    return corner.text if is_over and corner and _PART_OF_A_DATE.fullmatch(folded(corner.text)) else ""
