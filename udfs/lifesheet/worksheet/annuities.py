"""Worksheet functions for benefits on one or two lives."""

import datetime
import math

from lifesheet import annuities
from lifesheet.arrays import FloatArray
from lifesheet.worksheet.arguments import EachDate, EachNumber, Flag, Mortality, Number, Rate, Text, Whole
from lifesheet.worksheet.declaration import Example, Sample, worksheet_function
from lifesheet.worksheet.factors import with_kept_factors

CATEGORY = "Annuities"

AGES = Sample("Sample_Ages", "the ages 55, 65 and 65.5", lambda: [[55], [65], [65.5]])
SURVIVORS = Sample(
    "Sample_Survivors",
    "lx = 100, 90, ..., 10 from age 0",
    lambda: [["age", "lx"], *([age, 100 - 10 * age] for age in range(10))],
)


@with_kept_factors
@worksheet_function(
    CATEGORY,
    Example((65, "TD 88/90", 0.045), 10.486505, "Monthly in advance; a payment-by-payment sum."),
    Example((AGES, "TD 88/90", 0.045), 10.329402, "A column of ages spills; the third is 65.5.", at=(2, 0)),
    Example((55, "TD 88/90", 0.045, 12, None, 10, None, "woolhouse"), 5.791551, "Deferred ten years."),
)
def ANNUITY_DUE_M(
    age: EachNumber,
    mortality: Mortality,
    interest: Rate,
    m: Whole = 12,
    term: EachNumber = math.inf,
    deferral: EachNumber = 0,
    year: EachNumber | None = None,
    method: Text = "udd",
    escalation: EachNumber = 0,
    guarantee: EachNumber = 0,
) -> FloatArray:
    """The value of a life annuity of 1 a year, paid in advance in m instalments.

    Args:
        age: Age in years, or a column of ages. It may be fractional.
        mortality: A published table's name or number, a range of ages and qx, or a grid by year.
        interest: An effective annual rate such as 4.5%, or a range of terms and spot rates.
        m: Payments in a year. Default 12.
        term: Years of payment, from the end of the deferral. Default: for life.
        deferral: Years before payment starts. Default 0.
        year: The calendar year in which the life has that age. Needed for a grid.
        method: "udd" (default), "constant_force" or "woolhouse".
        escalation: Yearly rise, on each anniversary of the first payment. Default 0.
        guarantee: Years paid whether alive or not, once the deferral is survived. Default 0.
    """
    return annuities.annuity_due(
        age,
        mortality,
        interest,
        frequency=m,
        term=term,
        deferral=deferral,
        year=year,
        method=method,
        escalation=escalation,
        guarantee=guarantee,
    )


@with_kept_factors
@worksheet_function(
    CATEGORY,
    Example((65, "TD 88/90", 0.045), 10.403172, "Monthly in arrears; a payment-by-payment sum."),
)
def ANNUITY_ARREARS_M(
    age: EachNumber,
    mortality: Mortality,
    interest: Rate,
    m: Whole = 12,
    term: EachNumber = math.inf,
    deferral: EachNumber = 0,
    year: EachNumber | None = None,
    method: Text = "udd",
    escalation: EachNumber = 0,
    guarantee: EachNumber = 0,
) -> FloatArray:
    """The value of a life annuity of 1 a year, paid in arrears in m instalments.

    Args:
        age: Age in years, or a column of ages. It may be fractional.
        mortality: A published table's name or number, a range of ages and qx, or a grid by year.
        interest: An effective annual rate such as 4.5%, or a range of terms and spot rates.
        m: Payments in a year. Default 12.
        term: Years of payment, from the end of the deferral. Default: for life.
        deferral: Years before payment starts. Default 0.
        year: The calendar year in which the life has that age. Needed for a grid.
        method: "udd" (default), "constant_force" or "woolhouse".
        escalation: Yearly rise, on each anniversary of the first payment. Default 0.
        guarantee: Years paid whether alive or not, once the deferral is survived. Default 0.
    """
    return annuities.annuity_arrears(
        age,
        mortality,
        interest,
        frequency=m,
        term=term,
        deferral=deferral,
        year=year,
        method=method,
        escalation=escalation,
        guarantee=guarantee,
    )


@worksheet_function(
    CATEGORY,
    Example((100, "TD 88/90", 102, "TD 88/90", 0.04, 1, "last"), 2.453985, "Yearly, while either is alive."),
)
def ANNUITY_JOINT_M(
    age: EachNumber,
    mortality: Mortality,
    age2: EachNumber,
    mortality2: Mortality,
    interest: Rate,
    m: Whole = 12,
    status: Text = "joint",
    year: EachNumber | None = None,
    method: Text = "udd",
    escalation: EachNumber = 0,
) -> FloatArray:
    """The value of an annuity of 1 a year, in advance, on two independent lives.

    Args:
        age: Age of the first life, or a column of ages.
        mortality: The first life's table: a name, ages and qx, or a grid.
        age2: Age of the second life, or a column of ages.
        mortality2: The second life's table.
        interest: An effective annual rate, or a range of terms and spot rates.
        m: Payments in a year. Default 12.
        status: "joint" (default: while both live), "last" (while either lives) or "reversionary" (to
            the second life after the first).
        year: The calendar year in which the lives have those ages. Needed for a grid.
        method: "udd" (default), "constant_force" or "woolhouse".
        escalation: Yearly rise, on each anniversary of the start. Default 0.
    """
    return annuities.joint_annuity(
        age,
        mortality,
        age2,
        mortality2,
        interest,
        frequency=m,
        status=status,
        year=year,
        method=method,
        escalation=escalation,
    )


@worksheet_function(
    CATEGORY,
    Example(
        (102, "TD 88/90", 100, "TD 88/90", 0.04, 1, 1, None, 1, 1),
        2.453985,
        "A full reversion without bereavement is the last-survivor annuity.",
    ),
)
def ANNUITY_WITH_SPOUSE(
    age: EachNumber,
    mortality: Mortality,
    spouse_age: EachNumber,
    spouse_mortality: Mortality,
    interest: Rate,
    fraction: EachNumber = 0.5,
    married: EachNumber = 1,
    widowed_mortality: Mortality | None = None,
    first_year_factor: Number = 1,
    m: Whole = 12,
    year: EachNumber | None = None,
    method: Text = "udd",
    escalation: EachNumber = 0,
) -> FloatArray:
    """The value of a member's annuity in advance plus the spouse's pension that follows it.

    From the member's death the spouse follows `widowed_mortality`, with its force multiplied by
    `first_year_factor` for twelve months. The change is made in the middle of the month of death.

    Args:
        age: The member's age, or a column of ages.
        mortality: The member's table: a name, ages and qx, or a grid.
        spouse_age: The spouse's age, or a column of ages.
        spouse_mortality: The spouse's table while the member lives.
        interest: An effective annual rate, or a range of terms and spot rates.
        fraction: The spouse's pension as a share of the member's. Default 0.5.
        married: The chance that there is a spouse now. Default 1.
        widowed_mortality: The spouse's table after the member's death. Default: unchanged.
        first_year_factor: Multiplies the spouse's force of mortality in the first year. Default 1.
        m: Payments in a year. Default 12.
        year: The calendar year in which the lives have those ages. Needed for a grid.
        method: "udd" (default), "constant_force" or "woolhouse".
        escalation: Yearly rise of both pensions, on each anniversary of the start. Default 0.
    """
    return annuities.annuity_with_spouse(
        age,
        mortality,
        spouse_age,
        spouse_mortality,
        interest,
        fraction=fraction,
        married=married,
        widowed_table=widowed_mortality,
        first_year_factor=first_year_factor,
        frequency=m,
        year=year,
        method=method,
        escalation=escalation,
    )


@worksheet_function(CATEGORY, Example((0, SURVIVORS, 0.25, 2), 0.512, "80 of 100 survive: 0.8 / 1.25^2."))
def PURE_ENDOWMENT(
    age: EachNumber,
    mortality: Mortality,
    interest: Rate,
    term: EachNumber,
    year: EachNumber | None = None,
    method: Text = "udd",
) -> FloatArray:
    """The value of 1 paid at the end of the term if the life is then alive.

    Args:
        age: Age in years, or a column of ages.
        mortality: A published table's name or number, a range of ages and qx, or a grid by year.
        interest: An effective annual rate, or a range of terms and spot rates.
        term: Years until the payment.
        year: The calendar year in which the life has that age. Needed for a grid.
        method: Survival within a year of age: "udd" (default) or "constant_force".
    """
    return annuities.pure_endowment(age, mortality, interest, term, year=year, method=method)


@worksheet_function(CATEGORY, Example((7, SURVIVORS, 0), 1, "Without interest, 1 is paid sooner or later."))
def ASSURANCE(
    age: EachNumber,
    mortality: Mortality,
    interest: Rate,
    m: Whole = 1,
    term: EachNumber = math.inf,
    deferral: EachNumber = 0,
    year: EachNumber | None = None,
    method: Text = "udd",
) -> FloatArray:
    """The value of 1 paid at the end of the year, or the m-th of a year, of death.

    Args:
        age: Age in years, or a column of ages.
        mortality: A published table's name or number, a range of ages and qx, or a grid by year.
        interest: An effective annual rate, or a range of terms and spot rates.
        m: Periods in a year: 12 pays at the end of the month of death. Default 1.
        term: Years of cover, from the end of the deferral. Default: for life.
        deferral: Years before cover starts. Default 0.
        year: The calendar year in which the life has that age. Needed for a grid.
        method: Survival within a year of age: "udd" (default) or "constant_force".
    """
    return annuities.assurance(
        age, mortality, interest, frequency=m, term=term, deferral=deferral, year=year, method=method
    )


@worksheet_function(CATEGORY, Example((2, SURVIVORS, 3), 0.625, "50 of the 80 alive at 2 reach 5."))
def SURVIVAL_PROB(
    age: EachNumber,
    mortality: Mortality,
    term: EachNumber,
    year: EachNumber | None = None,
    method: Text = "udd",
) -> FloatArray:
    """The probability of living a number of years more.

    Args:
        age: Age in years, or a column of ages.
        mortality: A published table's name or number, a range of ages and qx, or a grid by year.
        term: Years to survive. It may be fractional.
        year: The calendar year in which the life has that age. Needed for a grid.
        method: Survival within a year of age: "udd" (default) or "constant_force".
    """
    return annuities.survival_probability(age, mortality, term, year=year, method=method)


@worksheet_function(CATEGORY, Example((0, SURVIVORS), 5, "Deaths spread evenly over ten years."))
def LIFE_EXPECTANCY(
    age: EachNumber,
    mortality: Mortality,
    year: EachNumber | None = None,
    kind: Text = "cohort",
    curtate: Flag = False,
) -> FloatArray:
    """The years still to be lived, deaths being uniform within each year of age.

    Args:
        age: Age in years, or a column of ages.
        mortality: A published table's name or number, a range of ages and qx, or a grid by year.
        year: The calendar year in which the life has that age. Needed for a grid.
        kind: On a grid, "cohort" (default) follows the diagonal and "period" keeps that year's rates.
        curtate: TRUE counts whole years only. Default FALSE.
    """
    return annuities.life_expectancy(age, mortality, year=year, kind=kind, curtate=curtate)


@worksheet_function(
    CATEGORY,
    Example(
        (datetime.date(1960, 6, 30), datetime.date(2025, 12, 31)), 66, "65 years and 6 months: a tie goes up."
    ),
)
def AGE_AT(birth_date: EachDate, on_date: EachDate, basis: Text = "nearest") -> FloatArray:
    """The age on a date.

    Args:
        birth_date: The date of birth, or a column of them.
        on_date: The date on which the age is wanted, or a column of them.
        basis: "nearest" (default: up from six completed months), "last", "months" (completed
            months / 12) or "exact".
    """
    return annuities.age_at(birth_date, on_date, basis)
