"""The commands of the Excel ribbon and the Calc menu."""

from dataclasses import dataclass

from lifesheet_workbooks.examples import EXAMPLES


@dataclass(frozen=True)
class Button:
    """`icon` is one of Office's own images. A button with `choices` opens a list of them."""

    command: str
    label: str
    tip: str
    icon: str = "FileNew"
    key: str = ""
    choices: tuple["Button", ...] = ()


_EXAMPLES = tuple(
    Button(f"new_{name}", "Self-test" if name == "selftest" else name.capitalize(), f"{purpose}.")
    for name, purpose in EXAMPLES.items()
)

GROUPS: dict[str, tuple[Button, ...]] = {
    "Start": (
        Button(
            "new", "New from example", "Save an example workbook and open it.", key="N", choices=_EXAMPLES
        ),
        Button(
            "import",
            "Import",
            "Turn a publisher's file of mortality tables, interest rates or HMD deaths into a workbook.",
            "ImportTextFile",
            "I",
        ),
    ),
    "Valuation": (
        Button(
            "check",
            "Check data",
            "List every row of this valuation workbook that cannot be valued, with its cell and the reason.",
            "DataValidation",
            "C",
        ),
        Button(
            "run",
            "Run reserve",
            "Value this workbook on every basis, unsaved edits included, and open the results.",
            "CalculateNow",
            "R",
        ),
        Button(
            "change",
            "Analyse change",
            "Run the reserve, and explain its movement since a prior valuation workbook that you pick.",
            "ReviewCompareTwoVersions",
            "A",
        ),
        Button(
            "export",
            "Export for auditors",
            "Write a workbook in which an auditor can recompute the reserve without Lifesheet.",
            "FileSaveAsExcelXlsx",
            "X",
        ),
        Button(
            "verify",
            "Verify",
            "Check an auditor pack that you pick against its fingerprint, and value it again.",
            "AcceptInvitation",
            "V",
        ),
    ),
    "Formulas": (
        Button(
            "tables",
            "Find table",
            "Search the published mortality tables by name, number or description.",
            "FindDialog",
            "T",
        ),
        Button(
            "explain",
            "Explain cell",
            "Give the reason for the selected cell's error, "
            "or the payments, probabilities and discounts behind its annuity.",
            "FormulaEvaluate",
            "E",
        ),
        Button(
            "review",
            "Check workbook",
            "List the errors and notes of every Lifesheet formula, each with a link to its cell.",
            "ErrorChecking",
            "W",
        ),
        Button(
            "fit",
            "Fit results",
            "Size every array, and the names and references that hold it, to its whole result.",
            "TableResize",
            "F",
        ),
        Button(
            "repair",
            "Repair links",
            "Point this workbook's Lifesheet formulas at the add-in on this computer.",
            "Refresh",
            "L",
        ),
    ),
    "Help": (
        Button("help", "Help", "Open a workbook that describes every command and function.", "Help", "H"),
    ),
}


def buttons() -> list[Button]:
    """Every button that runs a command."""
    return [choice for group in GROUPS.values() for button in group for choice in button.choices or (button,)]
