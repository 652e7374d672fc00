"""Worksheet functions for workers' compensation pensions and whole listings."""

import datetime
import math
from dataclasses import replace
from operator import itemgetter

import numpy as np

from lifesheet import notices, reserving
from lifesheet.arrays import FloatArray, IntArray, TextArray
from lifesheet.cells.tables.named_ranges import NamedRange
from lifesheet.cells.valuation.assembly import assemble
from lifesheet.cells.valuation.assumptions import read_assumptions
from lifesheet.cells.valuation.increases import read_increases
from lifesheet.cells.valuation.legal_figures import RETIREMENT_AGES, WAGES
from lifesheet.cells.valuation.listing import read_beneficiaries, read_listing
from lifesheet.cells.valuation.remarriage import read_remarriage
from lifesheet.cells.values.cell import Rows, label_key, shown
from lifesheet.errors import InputError, require_each
from lifesheet.reserving.listing import beneficiary_labels
from lifesheet.tables import as_curve
from lifesheet.worksheet.arguments import Block, Date, EachNumber, EachText, Mortality, Number, Rate, Text
from lifesheet.worksheet.declaration import Example, Sample, worksheet_function

CATEGORY = "Reserves"

LISTING = Sample(
    "Sample_Listing",
    "one simulated pensioner, 65 at the end of 2025, with 1,000 a year",
    lambda: [["ID", "Sex", "Birth date", "Annual pension"], ["A1", "male", "1960-12-31", 1000]],
)
_LEGAL_INTEREST = as_curve(0.0525)
_MOST_NOTICES = 10


def beneficiaries(names: TextArray | str) -> IntArray:
    """Beneficiary codes from the words that a listing's Type column accepts."""
    column = read_beneficiaries(np.ravel(names).tolist())
    require_each(
        [row not in column.faults for row in range(len(column.values))],
        lambda row: f"beneficiary {column.faults[row]}. Correct it.",
    )
    return column.values.astype(np.int64)


@worksheet_function(
    CATEGORY,
    Example(
        ("victim", 40, "TD 88/90", 0.0525), 15.550, "The redemption factor in public use.", tolerance=5e-4
    ),
)
def WC_FACTOR(
    beneficiary: EachText,
    age: EachNumber,
    mortality: Mortality,
    interest: Rate,
    year: EachNumber | None = None,
    method: Text = "woolhouse",
    retirement_age: Number = 65,
    orphan_age: Number = 25,
    uplift: Number = 4 / 3,
    true_age: EachNumber | None = None,
) -> FloatArray:
    """The reserve for a workers' compensation pension of 1 a year, paid monthly in advance.

    A victim is paid for life; an orphan to the age limit, or for life if already past it; a spouse or
    parent has the uplift from retirement age, unless already there (Nkwenti 2015).

    Args:
        beneficiary: "victim", "orphan", "spouse" or "parent", or a column of them.
        age: Age in years, or a column of ages.
        mortality: A published table's name or number, a range of ages and qx, or a grid by year.
        interest: An effective annual rate, or a range of terms and spot rates.
        year: The calendar year in which the life has that age. Needed for a grid.
        method: "woolhouse" (default), "udd" or "constant_force".
        retirement_age: The age from which a spouse or parent has the uplift. Default 65.
        orphan_age: The age at which an orphan's pension ends. Default 25.
        uplift: The pension after retirement age as a multiple of that before. Default 4/3.
        true_age: The exact age, which decides the entitlement when age is rounded. Default: age.
    """
    return reserving.wc_factor(
        beneficiaries(beneficiary),
        age,
        mortality,
        interest,
        year=year,
        method=method,
        retirement_age=retirement_age,
        orphan_age=orphan_age,
        uplift=uplift,
        true_age=true_age,
    )


@worksheet_function(
    CATEGORY,
    Example(
        ("victim", 40, 1000, 870, 0.1),
        15550,
        "1,000 x the factor in public use, 15.550.",
        at=(0, 2),
        tolerance=0.5,
    ),
    Example(("victim", 40, 9000, 870, 0.6), "may", "A larger pension may be redeemed in part."),
)
def WC_REDEMPTION(
    beneficiary: EachText,
    age: EachNumber,
    pension: EachNumber,
    minimum_wage: EachNumber,
    disability: EachNumber = math.nan,
    salary: EachNumber = math.nan,
    mortality: Mortality | None = None,
    interest: Rate = _LEGAL_INTEREST,
    disability_limit: Number = 0.30,
    wages: Number = 6,
    retirement_age: Number = 65,
    uplift: Number = 4 / 3,
) -> Rows:
    """Whether a pension "must", "may" or cannot ("no") be redeemed; the pension redeemed; and its capital.

    One row for each life, without a header. The part that may be redeemed leaves the stated number of
    wages in payment, and is at most the pension for a disability at the limit. The factors are
    computed, monthly Woolhouse at the nearest age: they are not the official annex.

    Args:
        beneficiary: "victim", "orphan", "spouse" or "parent", or a column of them.
        age: The true age in years. The factor is taken at the nearest age.
        pension: The annual pension.
        minimum_wage: The minimum monthly wage.
        disability: A victim's disability, such as 45%.
        salary: The victim's annual salary. Needed for the amounts of a spouse or parent who may redeem.
        mortality: The redemption table. Default TD 88/90.
        interest: The redemption interest. Default 5.25%.
        disability_limit: Below this, a victim's small pension must be redeemed. Default 30%.
        wages: A pension of at most this many minimum wages is small. Default 6.
        retirement_age: The age from which a spouse or parent has the uplift. Default 65.
        uplift: The pension after retirement age as a multiple of that before. Default 4/3.
    """
    found = reserving.wc_redemption(
        beneficiaries(beneficiary),
        age,
        pension,
        minimum_wage,
        disability=disability,
        salary=salary,
        table=mortality,
        interest=interest,
        disability_limit=disability_limit,
        wages=wages,
        retirement_age=retirement_age,
        uplift=uplift,
    )
    unknown = InputError("salary is missing, and it limits what a spouse or parent may redeem. Give it.")
    return [
        [status, unknown, unknown] if math.isnan(part) else [status, part, capital]
        for status, part, capital in zip(found.status.tolist(), found.pension, found.capital, strict=True)
    ]


@worksheet_function(
    CATEGORY,
    Example(
        (LISTING, datetime.date(2025, 12, 31), "TD 88/90", "TV 88/90", 0.045),
        10492.116,
        "1,000 x the Woolhouse annuity at 65.",
        at=(1, 5),
        tolerance=1e-3,
    ),
)
def RESERVE(
    listing: Block,
    valuation_date: Date,
    male_mortality: Mortality,
    female_mortality: Mortality,
    interest: Rate,
    assumptions: Block | None = None,
    increases: Block | None = None,
    inflation: Block | None = None,
    minimum_wages: Block | None = None,
    retirement_ages: Block | None = None,
    remarriage: Block | None = None,
) -> Rows:
    """A listing valued as the reserve run values it: id, type, age, redeemable, factor, reserve, assistance.

    A row that cannot be valued is a row of errors, so a sum over the reserves is one too. A life that
    has left has a reserve of 0. With a share refunded by the Fundo de Acidentes de Trabalho (FAT), the
    columns recoverable and net follow. Rated lives need the Ratings sheet, and so the reserve run.

    Blank rows, titles and totals give no row, so match the result to the listing by id, not by position.

    Args:
        listing: The pensioners, with their header row: ID, Sex, Birth date, Annual pension and so on.
        valuation_date: The valuation date.
        male_mortality: The table for males: a name, ages and qx, or a grid.
        female_mortality: The table for females.
        interest: An effective annual rate, or a range of terms and spot rates.
        assumptions: Two columns of labels and values, as on the Assumptions sheet. Default: the defaults.
        increases: A range like the Increases sheet, for escalations that name one of its rows.
        inflation: The terms and spot rates of inflation, for an increase whose Rate is "inflation".
        minimum_wages: Years and minimum monthly wages, to test redemption at each award date.
        retirement_ages: Years and retirement ages, in place of one age.
        remarriage: Ages and yearly rates of remarriage, or a published table of them, for spouses' pensions.
    """

    def resolve(name: str) -> NamedRange:
        if inflation and label_key(name) == "inflation":
            return NamedRange("inflation", inflation)
        raise InputError(
            f'Rate {shown(name)} is not known. Write a rate, or "inflation" with that argument given.'
        )

    stated = read_assumptions(assumptions, "assumptions", valuation_date=valuation_date)
    if retirement_ages and "Retirement age" in stated.entries:
        raise InputError("retirement_ages is given, and assumptions has Retirement age too. Remove one.")
    by_year = replace(
        stated.assumptions,
        minimum_wages=WAGES.read(minimum_wages or [], "minimum_wages"),
        retirement_ages=RETIREMENT_AGES.read(retirement_ages or [], "retirement_ages"),
    )
    rises = read_increases(increases or [], "increases", resolve)
    weddings = read_remarriage(remarriage, "remarriage") if remarriage else None
    valuation = assemble(
        read_listing(listing, "listing", replace(stated.settings, increases=frozenset(rises)), strict=True),
        (reserving.Basis("RESERVE", male_mortality, female_mortality, interest, remarriage=weddings),),
        replace(stated, assumptions=by_year),
        {},
        rises,
    )
    run = reserving.run_reserve(valuation)
    for give, findings in ((notices.warn, run.warnings), (notices.note, run.notes)):
        for finding in findings[:_MOST_NOTICES]:
            give(finding.reason, finding.cell)
    return _reserve_rows(run)


def _reserve_rows(run: reserving.ReserveRun) -> Rows:
    """One for each row of the listing, in its order."""
    valued, result = run.listing, run.booked
    columns = {
        "id": valued.id,
        "type": beneficiary_labels(valued.beneficiary),
        "age": run.age,
        "redeemable": np.where(run.redeemable, "yes", "no"),
        "factor": result.factor,
        "reserve": result.reserve,
        "assistance": result.assistance,
    }
    if "fat_share" in valued.origin.columns or run.valuation.assumptions.fat_share:
        columns |= {"recoverable": result.recoverable, "net": result.net}
    others = len(columns) - 1
    rows = list(zip(valued.row.tolist(), map(list, zip(*columns.values(), strict=True)), strict=True))
    rows += [(gone.row, [gone.id, "left", "", "no", *[0.0] * (others - 3)]) for gone in run.left]
    rows += [(bad.row, [bad.id, *[InputError(str(bad))] * others]) for bad in run.rejected]
    return [list(columns), *(row for _, row in sorted(rows, key=itemgetter(0)))]
