"""Number formats that show something other than the value: other digits, another size or sign, or nothing."""

import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"

# Quoted text, an escaped character, padding, a bracket, or any other one character.
_PIECE = re.compile(r'"([^"]*)"?|\\(.)|([_*].)|\[([^\]]*)\]?|(.)', re.DOTALL)
_UNSEEN_COLOURS = ("white", "color2", "color 2")
_SCALED = re.compile(r"[0#?],+(?![,0#?])")
_MINUS = "-(\N{MINUS SIGN}\N{EN DASH}"


class _Section:
    """One of a format's parts for positive, negative, zero and text: its codes, and the text that it adds."""

    def __init__(self) -> None:
        self.codes = self.words = ""
        self.brackets: list[str] = []

    @property
    def is_date(self) -> bool:
        return bool(re.search("[ymd]", self.codes.replace("general", "")))

    @property
    def shows_number(self) -> bool:
        return self.is_date or bool(re.search("[0#?@]|general", self.codes))

    @property
    def has_minus(self) -> bool:
        return any(sign in self.codes + self.words for sign in _MINUS)

    @property
    def misleads(self) -> bool:
        currencies = [each.partition("-")[0] for each in self.brackets if each.startswith("$")]
        return bool(
            re.search(r"\d", "".join([self.words, self.codes.replace("0", ""), *currencies]))
            or _SCALED.search(self.codes)
            or "%%" in self.codes
            or any(each in _UNSEEN_COLOURS or each.startswith(("<", ">", "=")) for each in self.brackets)
        )


def _sections(code: str) -> list[_Section]:
    sections = [_Section()]
    for quoted, escaped, _, bracket, other in _PIECE.findall(code.lower()):
        if other == ";":
            sections.append(_Section())
            continue
        sections[-1].words += quoted + escaped
        sections[-1].codes += other
        sections[-1].brackets += [bracket] * bool(bracket)
    return sections


@lru_cache
def disguises_number(code: str) -> bool:
    sections = _sections(code)[:3]
    positive, *others = sections
    # A last part for text alone leaves numbers to the parts before it.
    if others and "@" in others[-1].codes:
        others.pop()
    return (
        any(each.misleads for each in sections)
        or not positive.shows_number
        or (positive.has_minus and not positive.is_date)
        or any(not (each.shows_number and (each.has_minus or "red" in each.brackets)) for each in others[:1])
    )


@lru_cache
def disguises_text(code: str) -> bool:
    sections = _sections(code)
    last = sections[-1]
    if len(sections) < 4 and "@" not in last.codes:
        return False
    return last.codes.strip() != "@" or bool(last.words.strip()) or last.misleads


def cell_formats(styles: Element) -> dict[str, str]:
    """The number format of each cell style that has one of its own. No built-in format disguises."""
    codes = {
        each.get("numFmtId"): each.get("formatCode", "")
        for each in styles.iterfind(f"{MAIN}numFmts/{MAIN}numFmt")
    }
    return {
        str(number): codes[style.get("numFmtId")]
        for number, style in enumerate(styles.iterfind(f"{MAIN}cellXfs/{MAIN}xf"))
        if codes.get(style.get("numFmtId"))
    }


def conditional_disguises(styles: Element) -> Iterator[str]:
    for each in styles.iterfind(f"{MAIN}dxfs/{MAIN}dxf/{MAIN}numFmt"):
        code = each.get("formatCode") or "General"
        if disguises_number(code) or disguises_text(code):
            yield f"A conditional format has the number format {code[:60]}, which disguises a value."
