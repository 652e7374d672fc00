"""Worksheet functions that find, show and adjust mortality tables."""

from lifesheet import annuities, tables
from lifesheet.cells.tables.adjustments import read_multiplier, read_scale
from lifesheet.cells.tables.choice import Words
from lifesheet.cells.tables.curves import curve_rows, read_curve
from lifesheet.cells.tables.mortality import plain_rows, read_mortality, table_rows
from lifesheet.cells.values.cell import Rows
from lifesheet.errors import InputError
from lifesheet.notices import note
from lifesheet.tables.names import search_tables_and_scales
from lifesheet.worksheet.annuities import SURVIVORS
from lifesheet.worksheet.arguments import Block, Mortality, Number, Rate, Text, Whole
from lifesheet.worksheet.declaration import Example, Sample, worksheet_function

CATEGORY = "Tables"

OLD_AGES = Sample(
    "Sample_Old_Ages", "q = 0.2, 0.25 at ages 89 and 90", lambda: [["age", "qx"], [89, 0.2], [90, 0.25]]
)
BOTH_SEXES = Sample(
    "Sample_Both_Sexes",
    "Simulated rates per 1,000 for males and females",
    lambda: [["Age", "Males", "Females"], ["", "per 1,000", "per 1,000"], [65, 12, 8], [66, 13, 9]],
)
TWO_CURVES = Sample(
    "Sample_Two_Curves",
    "Simulated spot rates in per cent, by months",
    lambda: [["Months", "Euro (%)", "Dollar (%)"], [12, 2, 4], [120, 3, 4.5]],
)


@worksheet_function(CATEGORY, Example((BOTH_SEXES, "female"), 0.008, "8 per 1,000 at age 65.", at=(1, 1)))
def TABLE_READ(range: Block, words: Text = "") -> Rows:
    """The plain table in a range as its publisher laid it out: age and qx, or a grid by calendar year.

    Args:
        range: The publisher's cells, with their titles, headers and notes.
        words: Words over or beside the table wanted, such as "female" or "2020-2022". Default: the only one.
    """
    return plain_rows(read_mortality(range, "range", words=Words(words)))


@worksheet_function(CATEGORY, Example((TWO_CURVES, "Euro"), 0.03, "3% at 120 months.", at=(2, 1)))
def CURVE_READ(range: Block, words: Text = "") -> Rows:
    """The plain curve in a range as its publisher laid it out: term in years and effective annual spot rate.

    Args:
        range: The publisher's cells, with their titles, headers and notes.
        words: Words over or beside the curve wanted, such as "Euro". Default: the only one.
    """
    read = read_curve(range, "range", words=Words(words))
    if read.subject == "inflation":
        note("range says that it is a curve of inflation, not of interest.")
    return curve_rows(read.curve)


@worksheet_function(CATEGORY, Example((SURVIVORS, 0.25), 72000, "D at age 1: 90,000 / 1.25.", at=(2, 6)))
def LIFE_TABLE(
    mortality: Mortality,
    interest: Rate | None = None,
    year: Whole | None = None,
    age: Whole | None = None,
    radix: Number = 100_000,
) -> Rows:
    """The life table: age, qx, px, lx, dx and ex, and with interest the commutation columns Dx, Nx, Cx, Mx.

    Args:
        mortality: A published table's name or number, a range of ages and qx, or a grid by year.
        interest: A rate or a curve, for the commutation columns. Default: none.
        year: For a grid, the calendar year. Without an age, that year's period table is shown.
        age: Follow one life from this age: along a grid's diagonal, or from selection.
        radix: The number alive at the first age. Default 100,000.
    """
    columns = annuities.life_table(mortality, interest, year=year, age=age, radix=radix)
    return [list(columns), *map(list, zip(*(column.tolist() for column in columns.values()), strict=True))]


@worksheet_function(CATEGORY, Example(("TV 73/77",), 32006, "The table's number in the library.", at=(1, 0)))
def MORTALITY_TABLES(words: Text = "") -> Rows:
    """Search the Society of Actuaries' library of published tables: number, name, content, description.

    Improvement scales come after the mortality tables.

    Args:
        words: Words that must all be in the name or description, such as "France 88". Default: every table.
    """
    found = search_tables_and_scales(words)
    if not found:
        raise InputError(f'words "{words}" match no published mortality table or scale. Try fewer words.')
    return [
        ["number", "name", "content", "description"],
        *([table.number, table.name, table.content, table.description[:255]] for table in found),
    ]


@worksheet_function(CATEGORY, Example((SURVIVORS, 0.8), 0.08, "80% of q = 0.1 at age 0.", at=(1, 1)))
def TABLE_ADJUST(mortality: Mortality, multiplier: Block | None = None, age_shift: Whole = 0) -> Rows:
    """A table with q(x) = multiplier(x) times q(x + age_shift), at most 1. Its end stays closed.

    Args:
        mortality: A published table's name or number, a range of ages and qx, or a grid by year.
        multiplier: A number such as 80%, or two columns of age and multiplier: linear between the
            ages given, level outside. Default 1.
        age_shift: Whole years by which lives are treated as older; negative for younger. Default 0.
    """
    shifted = tables.adjust_table(mortality, age_shift=age_shift)
    return table_rows(tables.adjust_table(shifted, read_multiplier(multiplier or [[1]], shifted.ages)))


@worksheet_function(
    CATEGORY,
    Example((SURVIVORS, 0.02, 2020, 5), 0.09604, "q = 0.1 after two years: 0.1 x 0.98^2.", at=(1, 3)),
)
def TABLE_IMPROVE(
    mortality: Mortality, scale: Block, base_year: Whole, horizon: Whole = 120, words: Text = ""
) -> Rows:
    """A grid by age and year from a base table and an improvement scale: q(x,t) = q(x,t-1) (1 - scale(x,t)).

    Args:
        mortality: The static table of the base year.
        scale: The yearly fall in q: one rate, ages and rates, a grid of ages by years, or a published
            scale such as "Scale MP-2020 Male".
        base_year: The calendar year of the base table, and the grid's first.
        horizon: Years to project after the base year. Default 120.
        words: Where the scale's range holds several, the words over the one wanted, such as "female".
    """
    return table_rows(tables.improve_table(mortality, read_scale(scale, Words(words)), base_year, horizon))


@worksheet_function(
    CATEGORY, Example((OLD_AGES, 90, 100), 0.25**0.25, "Halfway to the end: 0.25 ^ (1/2)^2.", at=(7, 1))
)
def TABLE_CLOSE(
    mortality: Mortality, from_age: Whole = 90, last_age: Whole = 120, law: Text = "quadratic"
) -> Rows:
    """A table whose rates above an age follow a smooth curve to its last age.

    `quadratic` is ln q = c (last_age - x)^2 (Denuit and Goderniaux 2005), through the rate at `from_age`.
    `kannisto` continues logit m from there, with its slope over the 15 ages before.

    Args:
        mortality: A published table's name or number, a range of ages and qx, or a grid by year.
        from_age: The last age whose own rate is kept. Default 90.
        last_age: The age at which q is 1. Default 120.
        law: "quadratic" (default), "kannisto", or "cut", which only ends the table at last_age.
    """
    return table_rows(tables.close_table(mortality, from_age, last_age, law))
