"""The function reference, generated from the declarations.

`python -m lifesheet_addin.spreadsheet.reference` rewrites docs/functions.md and
workbooks/selftest.xlsx in a checkout.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from lifesheet.worksheet.declaration import Example, Sample
from lifesheet_addin.spreadsheet.catalogue import Entry, entries, functions
from lifesheet_workbooks.examples import build_example
from lifesheet_workbooks.examples.selftest import argument_texts

CONVENTIONS = {
    "Columns": "An argument that describes a life, such as `age` or `term`, takes a whole column. The "
    "result spills, one row for each life.",
    "mortality": 'A published table by name or library number (`"TV 73/77"`); a range of ages and `qx`, '
    "`lx`, `mx` or `px`; or a grid of ages by calendar years, which needs `year`. A table closes at its "
    "last age.",
    "interest": "An effective annual rate such as `4.5%`, or a range of terms and spot rates.",
    "Optional arguments": "Those in square brackets take their default when omitted, blank or empty text. "
    'In Calc, skip one with `""`: Calc passes nothing between two separators as 0.',
    "Errors": "Bad input gives `#VALUE!`, never text or a blank, so a sum over it is an error too. In a "
    "column only the bad rows fail. An error cell is never taken for a blank. `LIFESHEET_WHY` and Explain "
    "cell give the reason.",
    "Tables": "A result that is a table has a header row, and can be passed to another function as it is. "
    "Its array and its defined name follow its size, and it is an error where it has no room.",
}


def example_formula(entry: Entry, example: Example) -> str:
    return f"={entry.name}({', '.join(argument_texts(functions()[entry.name], example))})"


def example_result(example: Example) -> str:
    value = f'"{example.expected}"' if isinstance(example.expected, str) else f"{example.expected:.10g}"
    row, column = example.at
    return value if example.at == (0, 0) else f"{value} in row {row + 1}, column {column + 1}"


def reference_page() -> str:
    lines = [
        "# Worksheet functions",
        "",
        "This page is generated from the functions' declarations by",
        "`python -m lifesheet_addin.spreadsheet.reference`.",
        "The tests run every example. In Python, import a function under the same name:",
        "`from lifesheet.worksheet import ANNUITY_DUE_M`.",
        "",
        *_table(("In every function", "Rule"), list(CONVENTIONS.items())),
        *_table(
            ("Function", "Category", "Result"),
            [(f"[{e.name}](#{e.name.lower()})", e.category, e.summary) for e in entries()],
        ),
    ]
    for category, members in groupby(entries(), key=lambda entry: entry.category):
        lines += [f"## {category}", ""]
        for entry in members:
            lines += _section(entry)
    samples = {
        value.name: value.description
        for entry in entries()
        for example in entry.examples
        for value in example.arguments
        if isinstance(value, Sample)
    }
    lines += ["## Sample ranges", "", "These are defined names of `workbooks/selftest.xlsx`.", ""]
    return "\n".join(lines + _table(("Name", "Holds"), [(f"`{n}`", d) for n, d in sorted(samples.items())]))


def _section(entry: Entry) -> list[str]:
    lines = [f"### {entry.name}", "", f"`{entry.syntax}`", "", entry.summary, ""]
    lines += [entry.details, ""] if entry.details else []
    lines += _table(("Argument", "Meaning"), [(f"`{p.name}`", p.description) for p in entry.parameters])
    examples = [(f"`{example_formula(entry, e)}`", example_result(e), e.meaning) for e in entry.examples]
    return lines + (_table(("Example", "Result", "Meaning and source"), examples) if examples else [])


def _table(header: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> list[str]:
    cells = [[re.sub(r"\|", r"\\|", text) for text in row] for row in (header, *rows)]
    lines = [f"| {' | '.join(row)} |" for row in cells]
    return [lines[0], "|" + "---|" * len(header), *lines[1:], ""]


if __name__ == "__main__":
    Path("docs/functions.md").write_text(reference_page(), encoding="utf-8", newline="\n")
    build_example("selftest", Path("workbooks/selftest.xlsx"))
