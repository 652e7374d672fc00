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
from lifesheet_workbooks.pack.sheets.checks import PASSED, colour_outcome
from lifesheet_workbooks.pack.sheets.results import held_kinds
from lifesheet_workbooks.results.wording import status, total_label
from lifesheet_workbooks.writing.book import Sheet

_PURPOSE = (
    "This workbook recomputes the booked reserve from the data, the mortality tables and the interest, in "
    "ordinary formulas. It needs no macro, add-in or other file. Start at Checks; then type any ID on "
    "Trace."
)
_CONTENTS = {
    "Checks": "The formulas against Lifesheet's values, with one overall result.",
    "Results": "The totals, in formulas. Other bases, as values.",
    "Assumptions": "Every value used, in named cells.",
    "Solvency": "Best estimate and stresses as values; their aggregation in formulas.",
    "Run-off": "The capital requirement year by year, and the risk margin in formulas.",
    "Filing": "The figures that the Solvency II templates ask for, as values.",
    "Accounts": "The present value for the accounts and its risk adjustment, as values.",
    "Sensitivities": "The reserve under changes of interest, mortality and benefits, as values.",
    "Longevity": "The reserve under simulated mortality, as values.",
    "Movement": "The analysis of change from the prior valuation, as values.",
    "Deaths": "Deaths since then against those expected, as values.",
    "Movement by group": "The analysis of change for each group, as values.",
    "Rejected rows": "Control totals, rejected rows, warnings, notes, and those who left.",
    "Trace": "Type an ID to see that life recomputed year by year.",
    "Trace months": "Each payment behind Trace.",
    "Lives": "Each row's data, age, terms, factor and reserve.",
    "Factors": "The reserve for 1 a year, for each risk on Lives.",
    "Reversions": "The same for a spouse's pension, for each couple.",
    "Widowed": "The chance that a spouse is alive and bereaved.",
    "Redemption": "The capital for 1 a year, on the redemption basis.",
    "Growth": "What a pension of 1 has grown to in each year ahead.",
    "Discount": "The value now of 1 due at each time.",
    "Survivors": "The chance of being alive in each year ahead.",
    "Rates": "q in each year ahead, for each starting age.",
    "Tables": "Mortality with its sources; any curves, increases, wages and ratings.",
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
_PERIODS = (
    "Reserve = annual pension x factor. Month 0 is the day after the valuation date. Periods and the first "
    "year of mortality run from it. A period is paid at its start or, in arrears, at its end."
)
_RULES = {
    "extra_payments": "Of the 14 payments, the two extra ones are valued on their own months; under "
    "Woolhouse, with deaths uniform within each year of age.",
    "changes": "An orphan is paid to the age limit, or for life if marked Lifelong or already past it. A "
    "spouse or parent below the retirement age has the uplift from the first period at or after it. The "
    "true age decides this.",
    "starts": "The first period is the first on or after the start date.",
    "ends": "Nothing falls due after the end date.",
    "guarantees": "Payments within a guarantee are certain once the start is reached alive, and a reversion "
    "waits for their end.",
    "escalates": "A pension and its reversion rise in the increase month, or else on each anniversary of the "
    "first payment. Floors and caps bound the central path, and are not valued as options.",
    "reverts": "A spouse's pension is paid while the member is dead and the spouse alive. An unknown spouse "
    "is of the other sex, and counts for the proportion married.",
    "bereaved": "From the middle of the month of the member's death, a spouse follows the widowed table, "
    "with its force times the first-year factor for twelve months.",
    "remarries": "Remarriage ends spouses' pensions in payment, with any lump sum at the end of its period.",
    "diagnosed": "Relative survival runs from the diagnosis date, with a level excess force in each year.",
    "selects": "The duration on a select table is the whole years since the start date, or 0 without one.",
    "redeems": "A redeemable pension is valued on the redemption table and interest, monthly Woolhouse at "
    "the nearest age. Computed factors are not the official annex.",
}
"""By the feature of the `Plan` that calls for each."""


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
    page.heading("Sheets to file, with this one")
    for name in [*(each.name for each in sheet.book.sheets[1:]), SHEET]:
        page.fact(name, _CONTENTS.get(name, "Values from Lifesheet."), "wrap")
        if name == "Trace":
            page.heading("Workings, for the screen: only the first page of each prints")
    sheet.worksheet.set_h_pagebreaks([page.row])
    page.paragraphs("Method and conventions", _method(plan))
    page.paragraphs("Limits", _limits(workings))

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
    """Only what applies to this valuation."""
    ages = f"{_AGES[plan.assumed.age_basis]} Everybody dies within a table's last year of age."
    rules = [sentence for feature, sentence in _RULES.items() if np.any(getattr(plan, feature))]
    return [_PERIODS, ages, _METHODS[plan.assumed.method], *rules]


def _limits(workings: Workings) -> list[str]:
    held = (
        f"Ages are in months, so the factors of {held_kinds(workings)} are values from Lifesheet, on a blue "
        "ground on Lives. They do not follow a change of interest or mortality. Results gives their share; "
        "Trace recomputes any one of them."
    )
    return [
        held if held_kinds(workings) else "Every factor of the booked reserve is a formula.",
        "Other bases, the FAT provision, the sensitivities, the analysis of change and a year-end's present "
        "values are values from Lifesheet. To test an interest sensitivity, change the interest yourself.",
        "The pack shows that the reserve follows from its inputs. It cannot show that the listing is "
        "complete or that the assumptions are suitable.",
        "Lifesheet's verify command checks every input, formula and result against the fingerprint, and "
        "values the pack again. A hash shows alteration, not authorship: compare it with one that you "
        "received separately. Typing on Trace and signing below do not change it.",
    ]
