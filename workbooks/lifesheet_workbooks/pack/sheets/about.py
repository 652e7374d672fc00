"""The About sheet: what the pack is, how it was made, its limits, and the lines to sign."""

import datetime
import platform
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lifesheet.version import PACK_FORMAT, __version__
from lifesheet_workbooks.pack.fingerprint import SHEET
from lifesheet_workbooks.pack.formulas.workings import Workings, set_widths
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.pack.sheets.results import PASSED, colour_outcome, held_kinds
from lifesheet_workbooks.results.wording import CONVENTIONS, status, total_label
from lifesheet_workbooks.writing.book import Sheet

_PURPOSE = (
    "This workbook recomputes the booked reserve from the data, the mortality tables and the interest, in "
    "ordinary formulas. It needs no macro, add-in or other file. Start at Checks; then type any ID on "
    "Trace."
)
_CONTENTS = {
    "Assumptions": "Every value used, in named cells.",
    "Tables": "Mortality with its sources; any curves, supplied factors and ratings.",
    "Rates": "Step 1: q in each year ahead, for each starting age.",
    "Survivors": "Step 2: the chance of being alive in each year ahead.",
    "Discount": "Step 3: the value now of 1 due at each time.",
    "Factors": "Step 4: the reserve for 1 a year, by sex, age and benefit.",
    "Redemption": "The same on the redemption basis.",
    "Lives": "Step 5: each life's data, age, redeemability, factor and reserve.",
    "Results": "Step 6: the totals. Other bases, as values.",
    "Trace": "Type an ID to see that life recomputed year by year.",
    "Trace months": "Each payment behind Trace.",
    "Sensitivities": "The reserve under changes of interest, mortality and benefits, as values.",
    "Longevity": "The reserve under simulated mortality, as values.",
    "Movement": "The analysis of change from the prior valuation, as values.",
    "Rejected rows": "Control totals, rejected rows, warnings and notes.",
    "Checks": "The formulas against Lifesheet's values, with one overall result.",
    SHEET: "The hashes that Lifesheet's verify command checks.",
}
_AGES = {
    "nearest": "The age is the nearest: six completed months go up.",
    "last": "The age is the age last birthday.",
    "months": "The age is in completed months. On a grid of years it follows the diagonal of its whole age.",
}
_METHODS = {
    "woolhouse": "Payments within a year are valued by Woolhouse's formula with two terms, which takes "
    "discount x survivors as linear between anniversaries.",
    "udd": "Each payment is valued on its month, with deaths uniform within each year of age.",
    "constant_force": "Each payment is valued on its month, with a constant force within each year of age.",
}


def write_about(
    workings: Workings,
    sheet: Sheet,
    plan: Plan,
    sources: Mapping[str, str],
    pseudonymised: bool,
) -> tuple[int, int]:
    """Returns the cell that is left for the fingerprint."""
    run, date = plan.run, plan.assumed.valuation_date
    set_widths(sheet, (27, 30, 30, 16))
    sheet.worksheet.set_portrait()
    sheet.title(f"Auditor pack: reserve at {date.day} {date:%B %Y}")
    sheet.paragraph(1, _PURPOSE, "note")
    rejected = "" if run.complete else " The export was told to go on. See Rejected rows."
    sheet.paragraph(2, status(run) + rejected, "good" if run.complete else "bad")
    page = _Page(sheet, 4)
    page.fact(total_label(run, "Booked reserve"), workings.formula("=Total_Reserve"), "money bold")
    colour_outcome(sheet, f"B{page.row + 1}", PASSED)
    page.fact("Checks", workings.formula("=Overall_check"), "bold")
    page.fact("Share held as values", workings.formula("=Held_share"), "percent")
    page.fact("Booked basis", plan.basis.name)
    page.fact("Valuation date", workings.formula("=Valuation_date"), "date")
    page.fact("Written", datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%d %H:%M UTC"))
    page.fact(
        "Versions", f"Lifesheet {__version__}, Python {platform.python_version()}, numpy {np.__version__}"
    )
    workings.define("Pack_format", sheet, page.row, 1, PACK_FORMAT)
    page.fact("Pack format", PACK_FORMAT)
    page.fact(
        "IDs",
        "Pseudonyms, in a random order. The preparer holds the key."
        if pseudonymised
        else "As in the source.",
    )

    page.heading("SHA-256")
    for source, digest in sources.items():
        page.fact(source, digest, "wrap")
    fingerprint = (page.row, 1)
    workings.book.define("Pack_fingerprint", sheet.reference(*fingerprint))
    page.fact("Fingerprint of this pack", None)
    page.heading("Contents")
    for name in [*(each.name for each in sheet.book.sheets[1:]), SHEET]:
        page.fact(name, _CONTENTS.get(name, "Values from Lifesheet."), "wrap")
    page.paragraphs("Method and conventions", _method(plan))
    page.paragraphs("Limits", _limits(plan))

    page.heading("Sign-off")
    sheet.header(page.row, ("", "Name", "Signature", "Date"), ("text",) * 4)
    roles = ("Prepared by", "Reviewed by", "Audited by")
    workings.book.define("Sign_off", sheet.reference(page.row + 1, 1, len(roles), 3))
    for row, role in enumerate(roles, page.row + 1):
        sheet.rows(row, [[role, None, None, None]], ("text ruled", "input", "input", "date input"))
        sheet.worksheet.set_row(row, 24)
    return fingerprint


class _Page:
    def __init__(self, sheet: Sheet, row: int) -> None:
        self.sheet, self.row = sheet, row

    def heading(self, text: str) -> None:
        self.sheet.write(self.row + 1, 0, text, "heading")
        self.row += 2

    def fact(self, label: str, value: Any, style: str = "general") -> None:
        self.sheet.rows(self.row, [[label]], ("wrap",))
        if style == "wrap" and len(label) <= self.sheet.widths[0]:
            self.sheet.paragraph(self.row, value, column=1)
        else:
            self.sheet.write(self.row, 1, value, f"{style.removesuffix('wrap')} left top")
        self.row += 1

    def paragraphs(self, heading: str, texts: Sequence[str]) -> None:
        self.heading(heading)
        for text in texts:
            self.sheet.paragraph(self.row, f"\N{BULLET} {text}")
            self.row += 1


def _method(plan: Plan) -> list[str]:
    method = [
        "Reserve = annual pension x factor. A victim or pensioner is paid for life. An orphan is paid to "
        "the age limit, or for life if marked Lifelong or already past it. A spouse or parent below the "
        "retirement age has the uplift from the first payment at or after it.",
        _AGES[plan.assumed.age_basis],
        _METHODS[plan.assumed.method],
    ]
    if plan.extra_payments:
        uniform = ", with deaths uniform within each year of age" * plan.woolhouse
        method.append(f"Of the 14 payments, the two extra ones are valued on their own months{uniform}.")
    return [*method, *CONVENTIONS]


def _limits(plan: Plan) -> list[str]:
    held = (
        f"The factors of {held_kinds(plan)} are values from Lifesheet, on a blue ground on Lives. They do "
        "not follow a change of interest or mortality. Results gives their share; Trace recomputes any "
        "one of them."
    )
    return [
        *[held] * plan.holds_values,
        "Other bases, the FAT levy and provision, the sensitivities and the analysis of change are values "
        "from Lifesheet. To test an interest sensitivity, change the interest yourself.",
        "The pack shows that the reserve follows from its inputs. It cannot show that the listing is "
        "complete or that the assumptions are suitable.",
        "Lifesheet's verify command checks every input, formula and result against the fingerprint, and "
        "values the pack again. A hash shows alteration, not authorship: compare it with one that you "
        "received separately. Typing on Trace and signing below do not change it.",
    ]
