"""What the template says of each label and column."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass

from lifesheet.annuities.lives import METHODS
from lifesheet.cells.valuation.stated_settings import SETTING_LABELS
from lifesheet.reserving.assumptions import AGE_BASES, FAT_ASSISTANCE_BASES
from lifesheet.reserving.year_end import LINES_OF_BUSINESS


@dataclass(frozen=True)
class Prompt:
    """The help, the cell's style, and its list. A list that is not `strict` only suggests."""

    text: str
    style: str = "general"
    choices: Sequence[str] = ()
    strict: bool = True


YES_NO = ("yes", "no")
TIMINGS = ("advance", "arrears")
MONTHS = tuple(calendar.month_name[1:])
_TABLE = "A published table such as TV 88/90, or a sheet or defined name of this workbook."
_TABLES = ("TV 73/77", "TV 88/90", "TD 73/77", "TD 88/90", "GKM95", "GKF95")
_READING = {
    "Date order": Prompt(
        "For dates that are text. By default it is inferred.", choices=("DMY", "MDY", "YMD")
    ),
    "Decimal mark": Prompt(
        "For numbers that are text. By default it is inferred.", choices=("point", "comma")
    ),
    "Date system": Prompt("For dates that are bare serial numbers.", choices=("1900", "1904")),
    "Listing sheet": Prompt("The sheet or sheets of the listing, if it is not Pensioners."),
    "Listing amounts unit": Prompt(
        "If the headers do not say.", choices=("units", "thousands", "millions", "cents")
    ),
    "Listing pension period": Prompt(
        "What each listed pension is for, if its header does not say.",
        choices=("year", "half-year", "quarter", "month", "four weeks", "half-month", "fortnight", "week"),
    ),
    "Ignore columns": Prompt("Headers of the listing that are to be passed over."),
    "Ignore sheets": Prompt("Sheets that are to be passed over."),
    "Type values": Prompt("Your own codes, as in: 1 = victim; 2 = orphan", "text"),
    "Sex values": Prompt("Your own codes, as in: 1 = male; 2 = female", "text"),
    "Lifelong values": Prompt("Your own codes, as in: V = yes; T = no", "text"),
    "Status values": Prompt("Your own codes, as in: A = in payment; D = dead; X = ended", "text"),
}
_UNIT = Prompt(
    "Whether a bare 2 in that column is 2%. By default it is inferred.", choices=("percent", "fraction")
)
_HEADER = Prompt("Your listing's header for this column, if Lifesheet does not know it.", "text")

SECTIONS: dict[str, dict[str, Prompt]] = {
    "Every valuation": {
        "Valuation date": Prompt("Required. The first payment is due on the next day.", "date"),
        "Currency": Prompt(
            "Shown with the results.", choices=("EUR", "GBP", "USD", "CHF", "BRL"), strict=False
        ),
        "Payments per year": Prompt("Default 12.", "whole", ("1", "2", "3", "4", "6", "12", "14")),
        "Extra payment months": Prompt("With 14 payments. Default: June, November.", "text"),
        "Payment timing": Prompt("Default advance. A row may have its own.", choices=TIMINGS),
        "Escalation": Prompt("The yearly rise, or a row of Increases. A row may have its own.", "percent"),
        "Increase month": Prompt("The month of the rise. Default: the first payment's.", choices=MONTHS),
        "Age basis": Prompt(
            "Nearest birthday (default), last birthday or completed months.", choices=AGE_BASES
        ),
        "Method": Prompt("How payments within a year of age are valued. Default woolhouse.", choices=METHODS),
    },
    "Spouses, dates and guarantees, for rows that do not give their own": {
        "Proportion married": Prompt(
            "For rows with a spouse fraction and no spouse's birth date.", "percent"
        ),
        "Spouse age difference": Prompt("For those rows: the years by which a wife is younger."),
        "Start date": Prompt("No payment falls due before it.", "date"),
        "End date": Prompt("No payment falls due after it.", "date"),
        "Guarantee years": Prompt("Payments within this time from the start date are certain."),
        "Group": Prompt("Any text. Results are also given by group.", "text"),
    },
    "Mortality and longevity risk": {
        "Interpolate years": Prompt("Yes blends a grid's two calendar years within a year.", choices=YES_NO),
        "Bereavement first year factor": Prompt("Multiplies a spouse's mortality for a year. Default 1."),
        "Longevity model": Prompt("A range of LC_FIT's parameters, for the reserve's distribution."),
        "Longevity scenarios": Prompt("Default 10,000.", "count"),
        "Longevity seed": Prompt("Default 1.", "whole"),
    },
    "Solvency II and the accounts": {
        "Best estimate basis": Prompt("A row of Bases, with the risk-free curve. It turns Solvency II on."),
        "Curve without VA": Prompt("If that curve has the volatility adjustment, name the one without."),
        "Expense per life": Prompt("A year, while anyone is paid. Default 0.", "money"),
        "Expense inflation": Prompt("A year. Default 0.", "percent"),
        "Line of business": Prompt(
            "Default health for workers' compensation, else life.", choices=LINES_OF_BUSINESS
        ),
        "Revisable": Prompt("Whether revision risk applies. Default yes for health only.", choices=YES_NO),
        "Cost of capital": Prompt("Default 6%, and 4.75% from 30 January 2027.", "percent"),
        "Risk margin decay": Prompt("Default 1, and 0.96 from that date."),
        "Risk margin floor": Prompt("Default 0, and 0.5 from that date."),
        "Accounting basis": Prompt("A row of Bases. It turns the accounts on."),
        "Confidence level": Prompt("Of the risk adjustment. Default 75%.", "percent"),
        "Trend volatility": Prompt(
            "Of the yearly step in mortality. Default: the longevity model's.", "percent"
        ),
        "Level error": Prompt(
            "The standard error of the tables' level: 5% if fitted to 400 deaths.", "percent"
        ),
    },
    "Portuguese workers' compensation, for a listing with types": {
        "Minimum wages": Prompt("The sheet of wages by year. Redemption is tested on that of the award."),
        "Retirement ages": Prompt(
            "The sheet of ages by year, from which spouses and parents have the uplift."
        ),
        "Minimum monthly wage": Prompt(
            "One wage, for rows with no award date. Default: the year's.", "money"
        ),
        "Retirement age": Prompt("One age, such as 66y9m. To use it, clear Retirement ages."),
        "Uplift at retirement": Prompt("Default 4/3: from 30% of the salary to 40%.", "factor"),
        "Orphan age limit": Prompt("An orphan's pension ends here, unless it is lifelong. Default 25."),
        "Remarriage lump sum": Prompt("In years of pension, with a remarriage table on Bases. Default 0."),
        "Redemption table": Prompt("Default TD 88/90, under every basis."),
        "Redemption interest": Prompt("Default 5.25%.", "percent"),
        "Redemption disability": Prompt(
            "Below this, a victim's small pension is redeemed. Default 30%.", "percent"
        ),
        "Redemption wages": Prompt("An annual pension of at most this many wages is small. Default 6."),
        **{
            f"Redemption factors {kind}": Prompt("A range of ages and factors, in place of computed ones.")
            for kind in ("victim", "spouse", "parent")
        },
        "FAT rate": Prompt("The yearly levy of the workers' compensation fund. Default 0.85%.", "percent"),
        "FAT share": Prompt(
            "The part of a pension that the fund refunds. A row may have its own.", "percent"
        ),
        "FAT assistance base": Prompt(
            "What assistance is levied on. Default capital.", choices=FAT_ASSISTANCE_BASES
        ),
    },
    "Reading a listing that is laid out in its own way": {
        label: _READING.get(label) or (_UNIT if label.endswith(" unit") else _HEADER)
        for label in SETTING_LABELS
        if label in _READING or label.endswith((" unit", " column"))
    },
}
"""The labels of Assumptions. All but the first section are optional."""

LISTING_COLUMNS = {
    "ID": "Text that tells the life apart, and finds it in the next valuation.",
    "Sex": "M or F.",
    "Birth date": "A date.",
    "Annual pension": "The amount a year in force on the valuation date, or at a later start date.",
    "Spouse fraction": "The part of the pension that goes on to the spouse, such as 60%.",
    "Spouse birth date": "Leave it blank to use a proportion married.",
    "Spouse sex": "By default the other sex.",
    "Proportion married": "The chance that there is a spouse, if none is listed.",
    "Spouse age difference": "With a proportion married: the years by which a wife is younger.",
    "Spouse of": "On a widow's or widower's own row: the member's ID, for the movement.",
    "Escalation": "The yearly rise, such as 2%, or the name of a row of Increases.",
    "Increase month": "The month of each year's rise.",
    "Payment timing": "In advance or in arrears.",
    "Start date": "A date after the valuation makes a deferred pension.",
    "End date": "No payment falls due after it.",
    "Guarantee years": "Payments within this time from the start date are certain.",
    "Tranche": "Rows with one ID and different tranches are one life.",
    "Rating": "The name of a row of Ratings.",
    "Diagnosis date": "For a rating with relative survival.",
    "Group": "Any text. Results are also given by group.",
    "Revisable": "Whether Solvency II's revision risk applies.",
    "Type": "Leave the whole column blank for a plain pension scheme.",
    "Disability": "A victim's degree of disability, such as 45%.",
    "Lifelong": "Yes for an orphan whose pension does not end.",
    "Annual assistance": "The yearly cost of lifelong assistance.",
    "Accident date": "For results by accident year.",
    "Award date": "Compulsory redemption is tested on the minimum wage of that year.",
    "Initial pension": "The annual pension as awarded, for that test.",
    "Redeemable": "As the court decided. It overrides the test.",
    "Uplift due": "Yes for a spouse or parent past retirement age whose amount lacks the uplift.",
    "FAT share": "The part of the annual pension that the workers' compensation fund refunds.",
    "Status": "Only pensions in payment are valued.",
    "Date of death": "A life that died by the valuation date is not valued.",
    "Exit date": "A pension that ended by the valuation date is not valued.",
    "Age": "On the valuation date, where the birth date is not known.",
    "Spouse age": "On the valuation date, where the spouse's birth date is not known.",
}
"""The columns of Pensioners, in their order."""

TABLE_COLUMNS = {
    "Basis": Prompt("Any name. The first row is the booked basis.", "text"),
    "Male table": Prompt(_TABLE, "text", _TABLES, strict=False),
    "Female table": Prompt(_TABLE, "text", _TABLES, strict=False),
    "Interest": Prompt("A rate, or a sheet or defined name that has terms and spot rates.", "percent"),
    "Widower table": Prompt("Optional: for a man after his wife's death.", "text"),
    "Widow table": Prompt("Optional: for a woman after her husband's death.", "text"),
    "Remarriage table": Prompt(
        "Optional: the yearly chance that remarriage ends a spouse's pension.", "text"
    ),
    "Rating": Prompt("The name that the listing's Rating column uses.", "text"),
    "Multiplier": Prompt("Of q, such as 150%.", "percent"),
    "Age shift": Prompt("The whole years by which the life is treated as older.", "whole"),
    "Relative survival": Prompt("A sheet or defined name with net survival by year from diagnosis.", "text"),
    "Increase": Prompt("The name that the listing's Escalation column uses.", "text"),
    "Rate": Prompt("A yearly rise, or a sheet or defined name that has a curve of inflation.", "percent"),
    "Floor": Prompt("Optional: the least rise in a year.", "percent"),
    "Cap": Prompt("Optional: the greatest rise in a year.", "percent"),
    "Month": Prompt("Optional: the month of the rise.", choices=MONTHS),
}
"""The columns of Bases, Ratings and Increases."""
