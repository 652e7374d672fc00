"""Lifesheet's calls as they are written in a formula, with their arguments.

Calc does not tell a Basic function which cell is calling. So to explain a cell there, its calls are read
from its formula and made again.
"""

import re
from dataclasses import dataclass

from lifesheet_addin.spreadsheet.catalogue import functions
from lifesheet_addin.spreadsheet.formulas import repaired

_TOKEN = re.compile(r""""(?:[^"]|"")*"|'(?:[^']|'')*'|[\w.]*\(|[){}\[\];,]""")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?%?")
_FLAGS = {"TRUE()": 1.0, "FALSE()": 0.0}


@dataclass(frozen=True)
class Written:
    """One call: its whole text, and each argument's text and place in the formula."""

    name: str
    text: str
    arguments: tuple[str, ...]
    starts: tuple[int, ...]


def written_calls(formula: str) -> list[Written]:
    """The calls of declared functions, each after any that is inside it."""
    calls = []
    open_brackets: list[tuple[str, int, list[int]]] = []
    for token in _TOKEN.finditer(formula):
        text = token[0]
        if text[0] in "\"'":
            continue
        if text[-1] in "({[":
            open_brackets.append((text[:-1].upper(), token.start(), [token.end()]))
        elif open_brackets and text in ";,":
            open_brackets[-1][2].append(token.end())
        elif open_brackets:
            name, start, starts = open_brackets.pop()
            if name in functions():
                ends = [*starts[1:], token.end()]
                arguments = tuple(formula[a : b - 1].strip() for a, b in zip(starts, ends, strict=True))
                arguments = () if arguments == ("",) else arguments
                calls.append(Written(name, formula[start : token.end()], arguments, tuple(starts)))
    return calls


def is_one_call(formula: str) -> bool:
    """Whether the formula's result is just that of a Lifesheet function."""
    plain = repaired(formula) or ""
    return any(call.text == plain[1:].strip(" +") for call in written_calls(plain))


def constant(text: str) -> str | float | None:
    """What Calc passes for an argument that is a constant or is left out; None for any other."""
    if not text:
        return 0.0
    if re.fullmatch(r'"(?:[^"]|"")*"', text):
        return text[1:-1].replace('""', '"')
    if _NUMBER.fullmatch(text):
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    return _FLAGS.get(text.upper())


def operands(formula: str) -> list[str]:
    """The arguments that only Calc can evaluate: all but constants and other Lifesheet calls."""
    calls = written_calls(formula)
    nested = {call.text for call in calls}
    texts = (text for call in calls for text in call.arguments)
    return list(dict.fromkeys(text for text in texts if text not in nested and constant(text) is None))


def with_skips_spelt(formula: str) -> str:
    """The formula with "" for each argument left out, which means the same in Excel."""
    gaps = [
        start
        for call in written_calls(formula)
        for start, text in zip(call.starts, call.arguments, strict=False)
        if not text
    ]
    for start in sorted(gaps, reverse=True):
        formula = f'{formula[:start]}""{formula[start:]}'
    return formula
