"""Worksheet functions for a portfolio's own mortality experience."""

import datetime
import math
from typing import Annotated

from lifesheet.cells.studies import experience as cells
from lifesheet.cells.values.cell import Rows
from lifesheet.errors import InputError
from lifesheet.experience import actual_to_expected, fieller_interval, relative_risk, study_exposure
from lifesheet.tables.mortality import OLDEST_AGE
from lifesheet.worksheet.arguments import Block, Date, EachNumber, Mortality, Number, Single, Text, Whole
from lifesheet.worksheet.declaration import Example, Sample, worksheet_function

CATEGORY = "Experience"
Z = 1.959964

Columns = Annotated[str, Single(cells.read_grouping)]

MEMBERS = Sample(
    "Sample_Members",
    "two simulated members born on 1 January 1950, of whom one dies on 1 July 2020",
    lambda: [
        ["birth date", "entry date", "death date"],
        [datetime.date(1950, 1, 1), datetime.date(2015, 1, 1), None],
        [datetime.date(1950, 1, 1), datetime.date(2015, 1, 1), datetime.date(2020, 7, 1)],
    ],
)
STUDY = Sample(
    "Sample_Study",
    "simulated deaths and expected deaths of widows and pensioners at two ages",
    lambda: [
        ["status", "age", "deaths", "expected"],
        ["Widow", 65, 36, 24],
        ["Widow", 75, 64, 56],
        ["Pensioner", 65, 100, 100],
        ["Pensioner", 75, 300, 300],
    ],
)


@worksheet_function(
    CATEGORY,
    Example(
        (MEMBERS, datetime.date(2020, 1, 1), datetime.date(2021, 12, 31)),
        1.5,
        "At age 70 one member lives all 366 days, and the other 183.",
        at=(1, 1),
    ),
)
def EXPOSURE(
    members: Block,
    start_date: Date,
    end_date: Date,
    mortality: Mortality | None = None,
    by: Columns = "age",
    female_mortality: Mortality | None = None,
    min_age: Whole = 0,
    max_age: Whole = OLDEST_AGE,
) -> Rows:
    """Exposure, deaths and expected deaths from member records, by age, year, duration or any group.

    The columns are those of `by`, then `exposure` (central, in years), `deaths`, `expected` (with a
    table) and `initial_exposure`. With an `amount` column, `amount_exposure`, `amount_deaths`,
    `amount_expected` and `amount_variance` follow. The days of entry and of exit both count.

    Args:
        members: Records with a header: birth date, entry date, and death date or exit date with dead
            (yes or no). Optional: exit date, sex, amount, duration from, and columns to group by.
        start_date: The first day of the study.
        end_date: The last day of the study.
        mortality: The table for expected deaths: a name, ages and qx, or a grid. Default: none.
        by: Any of age (default), year, duration and the headers of members, parted by commas; or
            "total". "age:10" makes bands ten wide, and "duration:0 1 5" bands from those limits.
        female_mortality: The women's table, if it differs. It needs a sex column.
        min_age: Time and deaths below this age are left out. Default: none are.
        max_age: Time and deaths above this age are left out. Default: none are.
    """
    records = cells.member_records(members, by)
    try:
        experience = study_exposure(
            cells.read_members(records, by, needs_sex=female_mortality is not None),
            start_date,
            end_date,
            mortality,
            by=by,
            female_table=female_mortality,
            min_age=min_age,
            max_age=max_age,
        )
    except InputError as error:
        raise records.located(error) from None
    return cells.experience_rows(experience)


@worksheet_function(
    CATEGORY,
    Example(
        (STUDY, "status"),
        121.627 / 80,
        "Tables give 121.627 as the exact upper limit for 100 deaths; 80 are expected.",
        at=(2, 6),
        tolerance=1e-5,
    ),
    Example((STUDY, "status", 0.95, "normal"), 1.25 - Z / 8, "1.25 - 1.96 x 10 / 80.", at=(2, 5)),
)
def AE_RATIO(
    experience: Block,
    by: Columns = "",
    confidence: Number = 0.95,
    method: Text = "exact",
    weight: Text = "lives",
    mortality: Mortality | None = None,
    exposure_type: Text = "central",
) -> Rows:
    """Actual over expected deaths, with its confidence interval, in total or by any grouping.

    The columns are those of `by`, then `deaths`, `expected`, `ratio`, `se`, `lower` and `upper`. By
    amounts, `amount_deaths`, `amount_expected` and `amount_variance` replace the first two.

    Args:
        experience: A result of EXPOSURE, or any range headed deaths and expected.
        by: Headers to group by, parted by commas. "age:10" makes bands ten wide, and "age:60 70 85"
            bands from those limits. Default: one row for the total.
        confidence: The interval's level. Default 0.95.
        method: "exact" (default: Poisson limits) or "normal" (the ratio plus or minus z standard errors).
        weight: "lives" (default) or "amounts".
        mortality: A table that gives the expected deaths from columns age, exposure and, for a grid, year.
            Default: the expected column is used.
        exposure_type: With mortality, "central" (default: expected is exposure x m) or "initial" (x q).
    """
    records, totals = cells.experience_records(experience, weight, (by,), mortality, exposure_type)
    try:
        result = actual_to_expected(totals, by, confidence=confidence, method=method, weight=weight)
    except InputError as error:
        raise records.located(error) from None
    return cells.ratio_rows(result)


@worksheet_function(
    CATEGORY,
    Example((STUDY, "status", "Widow"), 1.25, "A/E is 100 / 80 for widows and 1 for the rest.", at=(1, 4)),
    Example(
        (STUDY, "status", "Widow", "Pensioner", "age"),
        (1.5 - Z * math.sqrt(1.5**2 * 0.1**2 + 0.25**2 - (Z * 0.25 * 0.1) ** 2)) / (1 - (Z * 0.1) ** 2),
        "The lower limit at 65, by equation B36 of Club Vita (2014).",
        at=(1, 6),
    ),
)
def RELATIVE_RISK(
    experience: Block,
    compare: Columns,
    group: Text,
    reference: Text | None = None,
    by: Columns = "",
    confidence: Number = 0.95,
    method: Text = "fieller",
    weight: Text = "lives",
    observations: Columns = "",
) -> Rows:
    """One group's A/E over another's, with Fieller's interval or an exact one.

    The columns are those of `by`, then `group_deaths`, `group_expected`, `reference_deaths`,
    `reference_expected`, `ratio`, `lower`, `upper` and `kind`. Only a `bounded` kind is an ordinary
    interval: see FIELLER_CI.

    Args:
        experience: A result of EXPOSURE, or any range headed deaths and expected.
        compare: The header of the column that tells the groups apart. It may have bands, as in "age:10".
        group: The value in that column, or the band, whose risk is wanted.
        reference: The value it is compared with. Default: all the others together.
        by: Other headers, to give a row for each of their values or bands. Default: one row.
        confidence: The interval's level. Default 0.95.
        method: "fieller" (default) or "exact" (conditional on the total deaths: better for few deaths).
        weight: "lives" (default) or "amounts".
        observations: A header such as "year". Each of its values gives one pair of A/Es, and the interval
            comes from their scatter. Default: the deaths are pooled.
    """
    pooled = (observations, compare if reference is None else "")
    records, totals = cells.experience_records(experience, weight, (by, compare, observations), pooled=pooled)
    try:
        result = relative_risk(
            totals,
            compare,
            group,
            reference,
            by,
            confidence=confidence,
            method=method,
            weight=weight,
            observations=observations,
        )
    except InputError as error:
        raise records.located(error) from None
    return cells.relative_risk_rows(result)


@worksheet_function(
    CATEGORY,
    Example((3, 0, 2, 0.1), 3 / (2 - 0.1 * Z), "An exact numerator over the lowest denominator.", at=(0, 2)),
    Example((10, 1, 1, 1), "exclusive", "Only the numerator differs significantly from 0.", at=(0, 3)),
)
def FIELLER_CI(
    numerator: EachNumber,
    se_numerator: EachNumber,
    denominator: EachNumber,
    se_denominator: EachNumber,
    confidence: Number = 0.95,
    df: EachNumber = math.inf,
    covariance: EachNumber = 0,
) -> Rows:
    """Fieller's confidence set for a ratio of two estimates: one row of ratio, lower, upper and kind.

    The kind is `bounded` (the set lies between the limits), `exclusive` (it lies outside them) or
    `unbounded` (it holds every ratio, and the limits are errors). Columns of estimates give a row each.

    Args:
        numerator: The estimate above the line.
        se_numerator: Its standard error.
        denominator: The estimate below the line.
        se_denominator: Its standard error.
        confidence: The set's level. Default 0.95.
        df: Degrees of freedom, for Student's t. Default: the normal distribution.
        covariance: The covariance of the two estimates. Default 0.
    """
    return cells.interval_rows(
        fieller_interval(
            numerator,
            se_numerator,
            denominator,
            se_denominator,
            confidence=confidence,
            df=df,
            covariance=covariance,
        )
    )
