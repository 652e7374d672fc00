"""workbooks/widows.xlsx: member records, A/E, relative risk, and what bereavement does to a price."""

from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from lifesheet.worksheet.annuities import ANNUITY_WITH_SPOUSE, SURVIVAL_PROB
from lifesheet.worksheet.experience import AE_RATIO, EXPOSURE, RELATIVE_RISK
from lifesheet.worksheet.tables import TABLE_ADJUST
from lifesheet_workbooks.examples import widows_data as data
from lifesheet_workbooks.examples.live import Cells, call, put_call, put_data, put_input, start_sheet
from lifesheet_workbooks.writing.book import Book, Formula, Sheet, new_book
from lifesheet_workbooks.writing.style import SERIES

_TITLE = "Grieving widows"
_YOUNGEST, _OLDEST = 60, 99
_BAND_AGES = (65, 75, 85, 95)
_RISK = ("count", "format:#,##0.0", "count", "format:#,##0.0", "decimal", "decimal", "decimal", "right")


def build(path: Path) -> None:
    with new_book(path, _TITLE) as book:
        _start(book)
        study = book.sheet("Study", (18, 14, 16, 18, 19, 10, 10, 10, 11))
        effect = book.sheet("Bereavement", (27, 13, 15, 16, 18, 10, 10, 10, 11))
        price = book.sheet("Price", (27, *[14] * 8))
        exposure = book.sheet(
            "Exposure", (11, 6, 10, 8, 10, 15, 16, 15, 16, 17, 3, 9, 7, 10, 8, 10, 15, 3, 6, 10)
        )
        members = _members(book.sheet("Members", (8, 12, 12, 12, 12, 10), landscape=False))

        table, confidence = _study_inputs(study)
        exposure.title(
            "Exposure", "What the records add up to, and the widows' table. Each block is one formula."
        )
        exposure.write(3, 0, "By status and age, on the standard table", "heading")
        by_age = put_call(
            exposure,
            "A5",
            call(EXPOSURE, members, *data.PERIOD, table, "status, age", None, _YOUNGEST, _OLDEST),
            ("text", "whole", "format:#,##0.0", "count", "decimal", "format:#,##0.0", "rounded"),
            "Experience",
            header=True,
        )
        exposure.freeze(4)
        risks = _study_results(study, by_age, confidence)
        widowed, first_year = _bereavement(effect, exposure, members, risks, table, confidence)
        _price(price, table, widowed, first_year)


def _start(book: Book) -> None:
    start_sheet(
        book,
        _TITLE,
        "Do widows die sooner than other pensioners, and what would that do to the price of an annuity?",
        (
            "Study: compare actual with expected deaths, and widows with pensioners, by age.",
            "Bereavement: choose the effect to price, and see whether the first year is worse than the rest.",
            "Price: read the change in the price of a man's annuity with a widow's pension, by age and "
            "interest.",
            "For your own records, replace those on Members and point the names Member_Records and "
            "Widow_Records at them. Results change size with the data, and their names follow.",
        ),
        (
            f"The members are simulated. Pensioners follow the CMI's table {data.TABLE}. Widows' mortality "
            "is 50% heavier up to age 65, level with it from 90, and a further 12.5% heavier in the first "
            "year.",
            "The curve between 65 and 90 is assumed: it is a parabola, and a straight line would nearly "
            "double the change in price. So the price is an illustration, and no check of any published one.",
            "The other figures, the methods and the annuity illustrate Club Vita (2014), Grieving Widows: "
            "exploring excess mortality following bereavement. Its data are private, and nothing here is a "
            "fit to them.",
        ),
    )


def _members(sheet: Sheet) -> Cells:
    sheet.title("Members", "Simulated. A widow enters on the day of her bereavement.")
    styles = ("whole input", "indent input", "date input", "date input", "date input", "rounded input")
    members = put_data(sheet, "A4", data.simulated_members(), styles, "Member_Records")
    sheet.freeze(3)
    return members


def _labelled(
    sheet: Sheet, row: int, label: str, value: Any, style: str, name: str, choices: tuple[str, ...] = ()
) -> Cells:
    sheet.write(row - 1, 0, label)
    return put_input(sheet, f"B{row}", value, f"{style} right", name, choices)


def _study_inputs(sheet: Sheet) -> tuple[Cells, Cells]:
    period = data.PERIOD
    sheet.title(
        "Widows against pensioners",
        f"Simulated women aged {_YOUNGEST} to {_OLDEST}, from {period[0].year} to {period[1].year}.",
    )
    table = _labelled(sheet, 4, "Standard table", data.TABLE, "general", "Standard_Table")
    return table, _labelled(sheet, 5, "Confidence", 0.95, "format:0.0%", "Confidence_Level")


def _study_results(sheet: Sheet, experience: Cells, confidence: Cells) -> Cells:
    sheet.write(6, 0, "Actual over expected deaths, with exact Poisson limits", "heading")
    ratios = put_call(
        sheet,
        "A8",
        call(AE_RATIO, experience, "status, age:10", confidence),
        ("text", "right", "count", "format:#,##0.0", "format:0.0%"),
        header=True,
    )
    sheet.write(17, 0, "Widows' A/E over pensioners', with Fieller's limits", "heading")
    risks = put_call(
        sheet,
        "A19",
        call(RELATIVE_RISK, experience, "status", "Widow", "Pensioner", "age:10", confidence),
        ("text", *_RISK),
        header=True,
    )
    bands = {"categories": risks.under("age").series}
    series = []
    for side, (name, colour) in enumerate((("Pensioners", SERIES[0]), ("Widows", SERIES[1]))):
        rows = slice(side * len(_BAND_AGES), (side + 1) * len(_BAND_AGES))
        columns = [ratios.under(header).part(rows, slice(None)) for header in ("ratio", "lower", "upper")]
        series += [bands | line for line in _with_limits(name, columns, colour)]
    age = {"name": "Age"}
    percent = {"num_format": "0%"}
    chart = sheet.chart("A26", {"type": "line"}, "Actual over expected", series, age, percent, (480, 300))
    chart.set_legend({"position": "bottom", "delete_series": [1, 2, 4, 5]})
    columns = [risks.under(header) for header in ("ratio", "lower", "upper")]
    series = [bands | line for line in _with_limits("Relative risk", columns, SERIES[2])]
    axis = {"num_format": "0.0"}
    chart = sheet.chart("E26", {"type": "line"}, "Widows' relative risk", series, age, axis, (480, 300))
    chart.set_legend({"none": True})
    sheet.worksheet.fit_to_pages(1, 1)
    return risks


def _with_limits(name: str, columns: list[Cells], colour: str) -> list[dict[str, Any]]:
    estimate, *limits = columns
    dotted = {"color": colour, "width": 1, "dash_type": "dash"}
    return [
        {"name": name, "values": estimate.series, "line": {"color": colour, "width": 2.25}},
        *({"name": f"{name}, limit", "values": limit.series, "line": dotted} for limit in limits),
    ]


def _bereavement(
    sheet: Sheet,
    workings: Sheet,
    members: Cells,
    risks: Cells,
    table: Cells,
    confidence: Cells,
) -> tuple[Cells, Cells]:
    """The widows' table and the first year's factor, from the study or as simulated."""
    sheet.title(
        "The effect of bereavement",
        "The study's estimates, or the effect that was simulated, become the basis.",
    )
    source = _labelled(sheet, 4, "Price on", "Study", "general", "Effect_Source", ("Study", "Illustration"))

    def chosen(row: int, estimate: Formula, published: float) -> list[Any]:
        return [Formula(f'=IF({source.text}="Study",C{row},D{row})', estimate.value), estimate, published]

    def ratio_in(band: list[Any]) -> Formula:
        """By its label, since other records or ages give the study other rows."""
        at = risks.rows[0].index("ratio")
        return Formula(f'=VLOOKUP("{band[0]}",{risks.reference},{at + 1},FALSE)', band[at])

    sheet.write(5, 0, "Widows' mortality as a multiple of the standard table's", "heading")
    rows = [
        [age, *chosen(8 + n, ratio_in(risks.rows[n + 1]), _published(age))]
        for n, age in enumerate(_BAND_AGES)
    ]
    styles = ("whole left", "decimal bold live", "decimal live", "decimal input")
    block = put_data(sheet, "A7", [["Age", "Used", "Study", "Illustration"], *rows], styles)
    workings.write(3, 18, "Widows' table", "heading")
    adjusted = call(TABLE_ADJUST, table, block.part(slice(1, None), slice(0, 2)))
    widowed = put_call(workings, "S5", adjusted, ("whole", "rate"), "Widowed_Table", header=True)

    # On the widows' own table, the young age of new widows is not mistaken for an effect of duration.
    count = sum(row[1] == "Widow" for row in members.rows)
    widows = Cells(
        members.sheet, members.row, 0, [row[:5] for row in members.rows[: count + 1]], "Widow_Records"
    )
    sheet.book.define("Widow_Records", widows.reference)
    workings.write(3, 11, "Widows by years since bereavement, on their own table", "heading")
    by_duration = put_call(
        workings,
        "L5",
        call(EXPOSURE, widows, *data.PERIOD, widowed, "duration:0 1, year", None, _YOUNGEST, _OLDEST),
        ("text", "whole", "format:#,##0.0", "count", "decimal", "format:#,##0.0"),
        "Widow_Experience",
        header=True,
    )
    first_against_later = (RELATIVE_RISK, by_duration, "duration", "0", None, None, confidence)
    sheet.write(12, 0, "The first year against later years", "heading")
    sheet.write(14, 0, "Deaths pooled")
    pooled = put_call(sheet, "B14", call(*first_against_later), _RISK, header=True)
    sheet.write(17, 0, "Each year one observation")
    put_call(sheet, "B17", call(*first_against_later, None, None, "year"), _RISK, header=True)
    sheet.write(19, 0, "The first year's factor", "heading")
    ratio = pooled.under("ratio")
    estimate = Formula(f"={ratio.reference}", ratio.value)
    rows = [["Force of mortality times", *chosen(22, estimate, data.FIRST_YEAR_EFFECT)]]
    block = put_data(
        sheet, "A21", [["First year", "Used", "Study", "Illustration"], *rows], ("left", *styles[1:])
    )
    sheet.paragraph(
        23,
        "A study of this size cannot measure the first year's effect closely, as its limits show. The "
        "multiples "
        "by age cover all durations, so they already hold a little of it.",
        "note",
    )
    return widowed, block.under("Used")


def _published(age: int) -> float:
    return round(float(data.effect_by_age(age)), 6)


def _price(sheet: Sheet, table: Cells, widowed: Cells, first_year: Cells) -> None:
    sheet.title(
        "The change in price", "A man's annuity of 1 a year, monthly in advance, with a widow's pension."
    )
    men = _labelled(sheet, 4, "Men's table", "PNML00", "general", "Male_Table")
    fraction = _labelled(sheet, 5, "Widow's share of the pension", 2 / 3, "format:0.0%", "Widow_Share")
    married = _labelled(sheet, 6, "Married, up to age 65", 0.9, "format:0.0%", "Share_Married")
    gap = _labelled(sheet, 7, "Years by which she is younger", 3, "whole", "Age_Gap")
    rates = (0.0, 0.02, 0.04)
    ages = range(55, 90, 5)

    top = 22
    sheet.write(top - 3, 0, "The annuity without and with the effect of bereavement", "heading")
    sheet.header(top - 2, ("His age", "Her age", "Married"), ("left",))
    couples = []
    for row, age in enumerate(ages, top):
        # After 65 the share married falls as wives die.
        since = Formula(f"MAX(A{row}-65,0)", max(age - 65, 0))
        survives = call(SURVIVAL_PROB, Formula(f"65-{gap.text}", 65 - gap.value), table, since)
        couples.append(
            [
                Formula(f"=A{row - 11}", age),
                Formula(f"=A{row}-{gap.text}", age - gap.value),
                Formula(f"={married.text}*{survives.text}", married.value * survives.rows[0][0]),
            ]
        )
    lives = put_data(
        sheet, f"A{top}", couples, ("whole left live", "whole live", "format:0.0% live"), header=False
    )
    his, hers, share = (lives.part(slice(None), slice(n, n + 1)) for n in range(3))

    sheet.write(8, 0, "Change in price, in basis points, by net interest rate", "heading")
    sheet.header(9, ["His age"], ["left"])
    shown = put_data(sheet, "A11", [[age] for age in ages], ("whole left input",), header=False)
    series = []
    for n, rate in enumerate(rates):
        interest = put_input(sheet, xl_rowcol_to_cell(9, 1 + n), rate, "format:0.0% bold")
        prices = []
        for offset, (label, effect) in enumerate((("Without", ()), ("With", (widowed, first_year)))):
            column = 3 + 2 * n + offset
            heading = f'="{label} at "&ROUND(100*{xl_rowcol_to_cell(9, 1 + n)},2)&"%"'
            sheet.write(top - 2, column, Formula(heading, f"{label} at {100 * rate:g}%"), "header right")
            annuity = call(ANNUITY_WITH_SPOUSE, his, men, hers, table, interest, fraction, share, *effect)
            prices.append(put_call(sheet, xl_rowcol_to_cell(top - 1, column), annuity, ("factor",)))
        changes = put_data(
            sheet, xl_rowcol_to_cell(10, 1 + n), _changes(*prices), ("change live",), header=False
        )
        series.append({"name": interest.series, "categories": shown.series, "values": changes.series})
    sheet.paragraph(
        top + len(ages),
        "The price is sensitive to the multiples at 75 to 95, where most of a widow's pension is paid: "
        "compare the two bases on Bereavement, and the limits on Study.",
        "note",
    )
    axes = {"name": "His age"}, {"name": "Basis points", "num_format": "0"}
    sheet.chart("F3", {"type": "line"}, "Change in price, by interest rate", series, *axes, (440, 300))


def _changes(without: Cells, with_effect: Cells) -> list[list[Formula]]:
    def cell(block: Cells, row: int) -> str:
        return str(xl_rowcol_to_cell(block.row + row, block.column))

    return [
        [Formula(f"=10000*({cell(with_effect, n)}/{cell(without, n)}-1)", 10000 * (new / old - 1))]
        for n, ((old,), (new,)) in enumerate(zip(without.rows, with_effect.rows, strict=True))
    ]
