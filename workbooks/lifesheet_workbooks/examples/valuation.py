"""The valuation example: a simulated listing on TV 73/77, beside the dynamic tables of Nkwenti (2015)."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lifesheet.annuities.lives import METHODS
from lifesheet.reserving.assumptions import AGE_BASES
from lifesheet.version import FORMAT_VERSION
from lifesheet.worksheet import LC_FORECAST, RELATIONAL_APPLY
from lifesheet_workbooks.examples.legal_figures import write_legal_figures
from lifesheet_workbooks.examples.live import Call, Cells, call, put_call, put_data, put_input, start_sheet
from lifesheet_workbooks.examples.papers import portugal_parameters
from lifesheet_workbooks.examples.pensioners import HEADER, simulated_pensioners
from lifesheet_workbooks.writing.book import FORMAT_PROPERTY, Book, Sheet, new_book

VALUATION_DATE = datetime.date(2012, 12, 31)
LIVES = 2000
LAST_AGE = 100
HORIZON = 110
_TOP = 3
_SPARE_ROWS = 50_000
_TABLES = ("TV 73/77", "TV 88/90", "TD 73/77", "TD 88/90", "GKM95", "GKF95")
_DYNAMIC = {
    "Lee-Carter": "Lee_Carter_Table",
    "Cox": "Cox_Table",
    "Brass": "Brass_Table",
    "Workgroup PLT": "PLT_Table",
}

_STEPS = (
    "Press Run reserve on the Lifesheet tab, or type: lifesheet run valuation.xlsx. The results open in a "
    "new workbook; this one is never changed.",
    "For your own valuation, replace the rows of Pensioners. For a plain pension scheme, delete the Type "
    "and Disability columns.",
    "On Assumptions, set the valuation date and the minimum wage that goes with it.",
    "On Bases, put the booked basis in the first row. The other rows are compared with it; delete any you "
    "do not want.",
    "Press Export for auditors, or type: lifesheet export valuation.xlsx --out pack.xlsx.",
)
_NOTES = (
    "The pensioners are SIMULATED. Their ages follow the insurer's exposure published by Nkwenti (2015, "
    "Appendix 4); everything else is made up.",
    "The Lee-Carter parameters (Portugal, both sexes, 1940-2012) and the insurer's Cox, Brass and "
    "Workgroup PLT parameters are from Nkwenti (2015, Appendix 2 and Table 7).",
    f"As in that paper, the dynamic tables end at age {LAST_AGE}, so an older life is rejected. To value "
    "one, wrap the forecast in TABLE_CLOSE, or delete those bases.",
)


def build(path: Path) -> None:
    with new_book(path, "Valuation") as book:
        purpose = "The reserve for workers' compensation pensions, and the impact of dynamic mortality on it."
        start_sheet(book, "Lifesheet valuation", purpose, _STEPS, _NOTES)
        _assumptions(book)
        _bases(book)
        _pensioners(book)
        write_legal_figures(book)
        fit, relations, from_age = _parameters(book)
        population = _grid(
            book, "Lee-Carter", "The population: a random walk with drift.", call(LC_FORECAST, fit, HORIZON)
        )
        for (name, model), parameters in zip(
            (("Cox", "cox"), ("Brass", "brass"), ("Workgroup PLT", "plt")), relations, strict=True
        ):
            note = "The portfolio: the Lee-Carter table, adjusted to the insurer's experience."
            _grid(book, name, note, call(RELATIONAL_APPLY, population, model, parameters, from_age))


def _assumptions(book: Book) -> None:
    sheet = book.sheet("Assumptions", (28, 22, 78))
    sheet.title("Assumptions", "Labels are found by their text, in any order. A blank takes the default.")
    sheet.header(_TOP, ("Assumption", "Value", "Comment"), ("text", "general", "indent"))
    rows: Sequence[tuple[str, Any, str, Sequence[Any], str]] = (
        (
            "Valuation date",
            VALUATION_DATE,
            "date",
            (),
            "Required. The paper's forecasts start the day after this one.",
        ),
        (
            "Minimum monthly wage",
            485,
            "money",
            (),
            "Portugal, 2012. If blank, no pension is treated as redeemable.",
        ),
        ("Age basis", "nearest", "right", AGE_BASES, "Nearest birthday, last birthday, or completed months."),
        ("Method", "woolhouse", "right", METHODS, "How payments within a year of age are valued."),
        ("Payments per year", 12, "whole", (1, 2, 4, 12, 14), "In advance."),
        (
            "Extra payment months",
            "6, 11",
            "right",
            (),
            "With 14 payments: the two months, by number or name.",
        ),
        ("Retirement age", 65, "general", (), "Spouses and parents have the uplift from this age."),
        ("Uplift at retirement", 4 / 3, "factor", (), "4/3: from 30% of the salary to 40%."),
        (
            "Orphan age limit",
            25,
            "general",
            (),
            "An orphan's pension ends here, unless it is marked Lifelong.",
        ),
        (
            "Redemption table",
            "TD 88/90",
            "right",
            (),
            "Redeemable pensions keep this table under every basis.",
        ),
        ("Redemption interest", 0.0525, "percent", (), "And this rate."),
        (
            "Redemption disability",
            0.30,
            "percent",
            (),
            "Below this, a victim's small pension must be redeemed.",
        ),
        (
            "Redemption wages",
            6,
            "general",
            (),
            "An annual pension of at most this many monthly wages is small.",
        ),
        ("FAT rate", 0.0085, "percent", (), "The yearly levy on the redemption capital."),
        (
            "Longevity model",
            None,
            "right",
            ("Lee_Carter_Parameters",),
            "Optional: name a fitted model, and the results show the reserve's distribution.",
        ),
    )
    for row, (label, value, style, choices, comment) in enumerate(rows, _TOP + 1):
        sheet.rows(row, [[label, None, comment]], ("text", "general", "note indent"))
        put_input(sheet, f"B{row + 1}", value, style, choices=choices)
    stamp = [FORMAT_PROPERTY, FORMAT_VERSION, "The version of this layout. Leave it as it is."]
    sheet.rows(_TOP + len(rows) + 2, [stamp], ("note", "note", "note indent"))


def _bases(book: Book) -> None:
    sheet = book.sheet("Bases", (24, 22, 22, 12, 30))
    sheet.title(
        "Bases",
        "The first is booked. A table is a published name, or a sheet or defined name here; so is a curve.",
    )
    rows: list[list[Any]] = [
        ["Basis", "Male table", "Female table", "Interest"],
        ["TV 73/77", "TV 73/77", "TV 73/77", 0.045],
    ]
    rows += [[name, table, table, 0.045] for name, table in _DYNAMIC.items()]
    put_data(sheet, f"A{_TOP + 1}", rows, ("text input", "text input", "text input", "percent input"))
    # Any of some 1,700 published tables may be typed, so the list only suggests.
    suggestions = {"validate": "list", "source": [*_TABLES, *_DYNAMIC.values()], "show_error": False}
    sheet.worksheet.data_validation(_TOP + 1, 1, _TOP + 30, 2, suggestions)


def _pensioners(book: Book) -> None:
    sheet = book.sheet("Pensioners", (11, 10, 7, 13, 15, 12, 11, 17), landscape=False)
    sheet.title("Pensioners", "SIMULATED lives. Replace them with yours; the columns may be in any order.")
    styles = ("text", "left", "centre", "date", "money", "percent", "centre", "money")
    rows = [list(HEADER), *simulated_pensioners(LIVES, VALUATION_DATE)]
    put_data(sheet, f"A{_TOP + 1}", rows, [f"{style} input" for style in styles])
    sheet.freeze(_TOP, 1)
    for header, rule in (
        ("Type", {"validate": "list", "source": ["victim", "orphan", "spouse", "parent"]}),
        ("Sex", {"validate": "list", "source": ["M", "F"]}),
        ("Lifelong", {"validate": "list", "source": ["yes", "no"]}),
        ("Annual pension", {"validate": "decimal", "criteria": ">=", "value": 0}),
        ("Disability", {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1}),
    ):
        sheet.worksheet.data_validation(
            _TOP + 1, HEADER.index(header), _SPARE_ROWS, HEADER.index(header), rule
        )


def _parameters(book: Book) -> tuple[Cells, list[Cells], Cells]:
    sheet = book.sheet("Parameters", (12, 9, 11, 4, 26, 11, 11), landscape=False)
    sheet.title(
        "Published parameters", "Nkwenti (2015): the Poisson Lee-Carter fit, and the insurer's experience."
    )
    rows = [["parameter", "index", "value"], *portugal_parameters(LAST_AGE)]
    fit = put_data(
        sheet, f"A{_TOP + 1}", rows, ("text", "whole", "format:0.000 input"), "Lee_Carter_Parameters"
    )
    sheet.freeze(_TOP)
    sheet.header(_TOP, ("Relational model", "First", "Second"), ("text",), 4)
    relations = []
    for row, (label, name, values) in enumerate(
        (
            ("Cox: theta", "Cox_Parameter", [1.03593]),
            ("Brass: theta 1 and 2", "Brass_Parameters", [-1.5939, 0.5417]),
            ("Workgroup PLT: factor", "PLT_Parameter", [1.03806]),
        ),
        _TOP + 1,
    ):
        sheet.write(row, 4, label)
        relations.append(
            put_data(sheet, f"F{row + 1}", [values], ("format:0.00000 input",), name, header=False)
        )
    sheet.write(_TOP + 4, 4, "Applied from age")
    return fit, relations, put_input(sheet, f"F{_TOP + 5}", 19, "whole", "Relation_From_Age")


def _grid(book: Book, name: str, note: str, formula: Call) -> Cells:
    sheet: Sheet = book.sheet(name, (6, *[9] * HORIZON))
    sheet.title(f"{name}: q by age and year", note)
    sheet.freeze(_TOP, 1)
    sheet.worksheet.fit_to_pages(0, 0)
    sheet.worksheet.repeat_columns(0)
    return put_call(sheet, f"A{_TOP + 1}", formula, ("whole bold", "rate"), _DYNAMIC[name], header=True)
