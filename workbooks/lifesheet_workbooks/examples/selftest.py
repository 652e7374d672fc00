"""Pass or fail for every example of every worksheet function, and for what a host must get right.

No result is stored: a pass on the screen was calculated there.
"""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lifesheet.worksheet import declared_functions
from lifesheet.worksheet.declaration import Argument, Example, Sample, WorksheetFunction
from lifesheet_workbooks.examples.live import formula_text, put_data
from lifesheet_workbooks.writing.book import Book, Formula, Sheet, new_book
from lifesheet_workbooks.writing.style import GREEN, RED

NOT_RUN = "not run"
FIRST_ROW = 6
_BASIS = '"TD 88/90",0.045'


@dataclass(frozen=True)
class Check:
    subject: str
    meaning: str
    formula: str
    expected: float | str
    tolerance: float = 1e-6


_HOST_CHECKS = (
    Check("Columns", "A column of ages gives a column.", "INDEX(Probe_Values,3,1)", 10.329402),
    Check(
        "Errors", "A bad age is a true error in its row.", "IF(ISERROR(INDEX(Probe_Values,2,1)),1,0)", 1, 0
    ),
    Check("Errors", "The rows beside it keep their values.", "INDEX(Probe_Values,1,1)", 10.486505),
    Check(
        "Errors",
        "An error in an optional argument is not taken for a blank.",
        f"IF(ISERROR(ANNUITY_DUE_M(65,{_BASIS},12,Probe_Error)),ANNUITY_DUE_M(65,{_BASIS}),0)",
        10.486505,
    ),
    Check(
        "Blanks", "A blank cell takes the default.", f"ANNUITY_DUE_M(65,{_BASIS},12,Probe_Blank)", 10.486505
    ),
    Check(
        "Blanks",
        "So does an argument that is left out.",
        f'ANNUITY_DUE_M(65,{_BASIS},12,"",,"","woolhouse")',
        10.492116,
    ),
    Check(
        "Dates", "Born on 1960-03-01, a life is 65 on 2025-03-01.", "AGE_AT(Probe_Date,DATE(2025,3,1))", 65
    ),
    Check(
        "LIFESHEET_WHY",
        "The reason for the bad row names its age.",
        'IF(ISNUMBER(FIND("200",LIFESHEET_WHY(Probe_Failure))),1,0)',
        1,
        0,
    ),
)


def build(path: Path) -> None:
    functions = sorted(declared_functions().values(), key=lambda function: function.category)
    examples = [(function, example) for function in functions for example in function.examples]
    with new_book(path, "Lifesheet self-test") as book:
        sheet = book.sheet("Self-test", (26, 10, 17, 17, 11, 84))
        _write_checks(sheet, [*_HOST_CHECKS, *(_check(function, example) for function, example in examples)])
        _write_probes(book)
        samples = {v.name: v for _, example in examples for v in example.arguments if isinstance(v, Sample)}
        _write_samples(book, [samples[name] for name in sorted(samples)])


def _check(function: WorksheetFunction, example: Example) -> Check:
    formula = f"{function.name}({','.join(argument_texts(function, example))})"
    if isinstance(function(*example.values()), list):
        formula = f"INDEX({formula},{example.at[0] + 1},{example.at[1] + 1})"
    return Check(function.name, example.meaning, formula, example.expected, example.tolerance)


def argument_texts(function: WorksheetFunction, example: Example) -> Iterator[str]:
    def text(argument: Argument, value: Any) -> str:
        if isinstance(value, Sample):
            return value.name
        # Calc passes an argument that is left out as 0, so both are spelt as text.
        if value is None or (argument.optional and value == 0 and argument.default != 0):
            return '""' if value is None else '"0"'
        return formula_text(value)

    return map(text, function.arguments, example.arguments)


def _write_checks(sheet: Sheet, checks: list[Check]) -> None:
    sheet.title(
        "Self-test",
        f'If the results say "{NOT_RUN}", recalculate: Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in Calc. '
        "If every one fails, choose Repair links, then run lifesheet addin doctor.",
    )
    results = f"B{FIRST_ROW + 1}:B{FIRST_ROW + len(checks)}"
    passes = f'COUNTIF({results},"pass")'
    verdict = f'=IF({passes}={len(checks)},"All {len(checks)} pass",{len(checks)}-{passes}&" FAIL")'
    sheet.write(3, 0, Formula(verdict, NOT_RUN), "heading")
    rows = []
    for row, check in enumerate(checks, FIRST_ROW + 1):
        is_text = isinstance(check.expected, str)
        agrees = f"EXACT(C{row},D{row})" if is_text else f"AND(ISNUMBER(C{row}),ABS(C{row}-D{row})<=E{row})"
        outcome = Formula(f'=IFERROR(IF({agrees},"pass","FAIL"),"FAIL")', NOT_RUN)
        calculated = Formula(f"={check.formula}", NOT_RUN)
        tolerance = None if is_text else check.tolerance
        rows.append([check.subject, outcome, calculated, check.expected, tolerance, check.meaning])
    sheet.table(
        FIRST_ROW - 1,
        ("Function", "Result", "Calculated", "Expected", "Tolerance", "What is expected, and its source"),
        rows,
        (
            "left top",
            "bold left top",
            "rate right top live",
            "rate right top",
            "format:0E+00 top",
            "wrap indent",
        ),
    )
    sheet.freeze(FIRST_ROW - 1)
    for word, colour in (("pass", GREEN), ("FAIL", RED)):
        look = sheet.book.workbook.add_format({"font_color": colour})
        rule = {"type": "text", "criteria": "containing", "value": word, "format": look}
        for cells in (results, "A4"):
            sheet.worksheet.conditional_format(cells, dict(rule))


def _write_probes(book: Book) -> None:
    sheet = book.sheet("Probes", (22, 14, 14))
    sheet.title("Probes", "Inputs of the first checks. The errors here are meant.")
    sheet.header(3, ("Age", "Annuity"))
    put_data(sheet, "A5", [[65], [200], [65.5]], ("general",), "Probe_Ages", header=False)
    formula = f"=ANNUITY_DUE_M(Probe_Ages,{_BASIS})"
    sheet.worksheet.write_dynamic_array_formula("B5:B7", formula, book.format("rate right live"), NOT_RUN)
    book.define("Probe_Values", sheet.reference(4, 1, 3))
    book.define("Probe_Failure", sheet.reference(5, 1))
    probes = {"Error": Formula("=NA()", "#N/A"), "Blank": None, "Date": datetime.date(1960, 3, 1)}
    for row, (label, value) in enumerate(probes.items(), 8):
        sheet.rows(row, [[label, value]], ("general", "right ruled"))
        book.define(f"Probe_{label}", sheet.reference(row, 1))


def _write_samples(book: Book, samples: list[Sample]) -> None:
    sheet = book.sheet("Samples")
    sheet.worksheet.set_column(0, 60, 13)
    sheet.title("Sample ranges", "What the examples refer to, each under its defined name.")
    row = 3
    for sample in samples:
        rows = sample.rows()
        sheet.write(row, 0, f"{sample.name}: {sample.description}", "bold")
        put_data(sheet, f"A{row + 2}", rows, ("right",), sample.name, header=False)
        row += len(rows) + 2
