"""workbooks/assumption.xlsx: from member records to a mortality basis, and its effect on a reserve."""

import datetime
from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from lifesheet.worksheet.annuities import SURVIVAL_PROB
from lifesheet.worksheet.experience import AE_RATIO, EXPOSURE
from lifesheet.worksheet.graduation import CREDIBILITY, GRADUATE, GRADUATION_TESTS, MORTALITY_GLM
from lifesheet.worksheet.improvement import IMPROVEMENT_SCALE
from lifesheet.worksheet.reserving import RESERVE
from lifesheet.worksheet.tables import TABLE_ADJUST, TABLE_IMPROVE
from lifesheet_workbooks.examples import assumption_data as data
from lifesheet_workbooks.examples.live import Cells, call, put_call, put_data, put_input, start_sheet
from lifesheet_workbooks.writing.book import Book, Formula, Sheet, new_book
from lifesheet_workbooks.writing.style import GREY, SERIES

_TITLE = "Setting the mortality assumption"
# The blend by age has a row of formulas for each age, so their number is fixed.
_YOUNGEST, _AGES = 61, 35
_TENTHS, _PERCENT = "format:#,##0.0", "format:0.0%"
_WHOLE_COLUMN = slice(None)


def build(path: Path) -> None:
    with new_book(path, _TITLE) as book:
        _start(book)
        signing = book.sheet("Sign-off", (44, 18, 16, 12))
        study = book.sheet("Study", (26, *[13] * 6))
        graduation = book.sheet("Graduation", (24, 12, 12, 12, 3, 24, 12, 12, 12))
        weighing = book.sheet("Credibility", (26, *[14] * 4, 3, 8, 10))
        improvement = book.sheet("Improvement", (26, *[9] * 21))
        basis = book.sheet("Basis", (8, *[10] * 61))
        exposure = book.sheet("Exposure", (7, 8, 11, 8, 10, 15, 17, 15, 16, 18))
        reserves = book.sheet("Reserves", (7, 6, 12, 15, *[3, 7, 10, 6, 11, 9, 12, 11] * 3))
        members = book.sheet("Members", (8, 10, 12, 12, 12, 10), landscape=False)

        members.title("Members", f"Simulated men. A large pension is {data.LARGE_PENSION:,} a year or more.")
        styles = ("whole input", "indent input", *["date input"] * 3, "rounded input")
        records = put_data(members, "A4", data.simulated_members(), styles, "Member_Records")
        members.freeze(3)
        standard, experience, ages, middle = _study(study, exposure, records)
        graduated = _graduation(graduation, experience, standard, ages)
        base = _credibility(weighing, experience, standard, graduated)
        improved = _improvement(improvement, basis, base, middle)
        steps = {"The standard table": standard, "With own experience": base, "With improvements": improved}
        _sign_off(signing, reserves, data.in_payment(records.rows), steps)


def _start(book: Book) -> None:
    start_sheet(
        book,
        _TITLE,
        "From member records to a basis that can be signed, and what it does to a reserve.",
        (
            "Study: compare actual with expected deaths, and see whether the size of pension matters.",
            "Graduation: smooth the crude rates. Read the tests, and look at the residuals.",
            "Credibility: see how far the graduated rates are believed against the standard table.",
            "Improvement: set how fast mortality falls now, and in the long term.",
            "Sign-off: read the effect on the reserve, and sign. Copy the values of Basis into a valuation "
            "workbook, and name that sheet on its Bases.",
            "For your own records, replace those on Members and the listing on Reserves, and point the names "
            "Member_Records and Pensioner_Listing at them. Keep a size column, set the table, dates and "
            "youngest age on Study, and then choose Fit results. Use a copy for each sex.",
        ),
        (
            f"The members are simulated from the CMI's table {data.TABLE}: 75% of it at 60, rising to 100% "
            "at 100, and a quarter less with a large pension.",
            "The rates of improvement and interest are illustrations, and no advice.",
        ),
    )


def _inputs(sheet: Sheet, *rows: tuple[str, Any, str, str]) -> list[Cells]:
    """Each row is a label, a value, its style and its defined name."""
    sheet.rows(3, [[label] for label, *_ in rows], ("left",))
    return [
        put_input(sheet, f"B{row}", value, f"{style} right", name)
        for row, (_, value, style, name) in enumerate(rows, 4)
    ]


def _derived(sheet: Sheet, row: int, label: str, formula: Formula, name: str) -> Cells:
    sheet.rows(row - 1, [[label]], ("left",))
    return put_data(sheet, f"B{row}", [[formula]], ("whole right live",), name, header=False)


def _cell(block: Cells, row: int = 0) -> str:
    return block.part(slice(row, row + 1), _WHOLE_COLUMN).reference


def _study(sheet: Sheet, workings: Sheet, members: Cells) -> tuple[Cells, Cells, list[Cells], Formula]:
    sheet.title(
        "The experience", f"The study covers {_AGES} ages. Time and deaths at other ages are left out."
    )
    standard, start, end, youngest = _inputs(
        sheet,
        ("Standard table", data.TABLE, "general", "Standard_Table"),
        ("Study from", data.PERIOD[0], "date", "Study_From"),
        ("Study to", data.PERIOD[1], "date", "Study_To"),
        ("Youngest age", _YOUNGEST, "whole", "Youngest_Age"),
    )
    last = Formula(f"={youngest.text}+{_AGES - 1}", _YOUNGEST + _AGES - 1)
    ages = [youngest, _derived(sheet, 8, "Oldest age", last, "Oldest_Age")]
    halfway = data.PERIOD[0] + (data.PERIOD[1] - data.PERIOD[0]) / 2
    middle = Formula(f"=YEAR(({start.text}+{end.text})/2)", halfway.year)
    workings.title("Exposure", "What the records add up to, by size of pension and age.")
    study = call(EXPOSURE, members, start, end, standard, "age, size", None, *ages)
    styles = ("whole left", "text", _TENTHS, "count", "decimal", _TENTHS, "rounded")
    experience = put_call(workings, "A4", study, styles, "Own_Experience", header=True)
    workings.freeze(3)
    sheet.write(9, 0, "Actual over expected deaths, with 95% limits", "heading")
    by_age = call(AE_RATIO, experience, "age:10")
    put_call(sheet, "A11", by_age, ("text", "count", _TENTHS, _PERCENT), header=True)
    sheet.write(17, 0, "Rating factors: a relativity multiplies the intercept's", "heading")
    put_call(sheet, "A19", call(MORTALITY_GLM, experience, "age:10, size"), ("text", "factor"), header=True)
    return standard, experience, ages, middle


def _graduation(sheet: Sheet, experience: Cells, standard: Cells, ages: list[Cells]) -> Cells:
    sheet.title("Graduation", "A p-value below 5% says that the deaths do not follow that table.")
    sheet.rows(3, [["Method"]], ("left",))
    laws = ("whittaker", "gompertz", "makeham", "kannisto")
    method = put_input(sheet, "B4", laws[0], "general right", "Graduation_Method", laws)
    graduate = (experience, method, None, None, *ages)
    rates = sheet.book.sheet("Graduated rates", (7, *[11] * 9))
    rates.title(
        "Graduated rates", "Lower and upper are the 95% limits of mx. A residual is in standard errors."
    )
    styles = ("whole left", *["rate"] * 5, "count", _TENTHS, "rate", "decimal")
    graduated = put_call(
        rates, "A4", call(GRADUATE, *graduate, "detail"), styles, "Graduated_Rates", header=True
    )
    rates.freeze(3)
    sheet.rows(4, [["Parameters fitted"]], ("left",))
    fit = call(GRADUATE, *graduate, "fit")
    fitted = put_data(
        sheet, "B5", [[Formula(f"=INDEX({fit.text},2,2)", fit.rows[1][1])]], ("decimal live",), header=False
    )
    styles = ("text", "decimal", "decimal", _PERCENT)
    sheet.write(6, 0, "The graduated rates", "heading")
    put_call(sheet, "A8", call(GRADUATION_TESTS, experience, graduated, fitted), styles, header=True)
    sheet.write(6, 5, "The standard table", "heading")
    put_call(sheet, "F8", call(GRADUATION_TESTS, experience, standard), styles, header=True)
    _graduation_charts(sheet, graduated)
    sheet.worksheet.fit_to_pages(1, 1)
    return graduated


def _graduation_charts(sheet: Sheet, graduated: Cells) -> None:
    def series(name: str, header: str, **look: Any) -> dict[str, Any]:
        ages, values = (graduated.under(each).series for each in ("age", header))
        return {"name": name, "categories": ages, "values": values, "marker": {"type": "none"}} | look

    dot = {"type": "circle", "size": 5, "fill": {"color": SERIES[1]}, "border": {"color": SERIES[1]}}
    points = {"line": {"none": True}, "marker": dot}
    dashed = {"color": GREY, "width": 1, "dash_type": "dash"}
    lines = [
        series("Crude", "crude", **points),
        series("Graduated", "mx", line={"color": SERIES[0], "width": 2.25}),
        series("Lower limit", "lower", line=dashed),
        series("Upper limit", "upper", line=dashed),
    ]
    kind, age = (
        {"type": "scatter", "subtype": "straight"},
        {"name": "Age", "min": 50, "num_format": "0"},
    )
    rate = {"log_base": 10, "num_format": "0.0%", "crossing": "min"}
    sheet.chart("A15", kind, "Death rates", lines, age, rate, (440, 340))
    residuals = [series("Residual", "residual", **points)]
    sheet.chart("F15", kind, "Residuals, in standard errors", residuals, age, {"num_format": "0"}, (440, 340))


def _credibility(sheet: Sheet, experience: Cells, standard: Cells, graduated: Cells) -> Cells:
    sheet.title(
        "Credibility",
        "The base table is z of the graduated rates and 1 - z of the standard. The end multipliers carry on.",
    )
    probability, tolerance = _inputs(
        sheet,
        ("Fully believed with chance", 0.9, _PERCENT, "Credible_Chance"),
        ("Of being within", 0.05, _PERCENT, "Credible_Within"),
    )
    weighed = call(CREDIBILITY, experience, None, "limited", "lives", probability, tolerance)
    z = put_call(sheet, "A7", weighed, ("count", _TENTHS, _PERCENT), header=True).under("z")
    ages, own = graduated.under("age"), graduated.under("qx")
    sheet.write(9, 0, "By age", "heading")
    rows: list[list[Any]] = [["Age", "Multiplier", "Graduated q", "Standard q"]]
    for n, ((age,), (qx,)) in enumerate(zip(ages.rows, own.rows, strict=True)):
        at = 12 + n
        survives = call(SURVIVAL_PROB, Formula(f"A{at}", age), standard, 1)
        theirs = 1 - survives.rows[0][0]
        blend = f"={z.reference}*C{at}/D{at}+1-{z.reference}"
        rows.append(
            [
                Formula(f"={_cell(ages, n)}", age),
                Formula(blend, z.value * qx / theirs + 1 - z.value),
                Formula(f"={_cell(own, n)}", qx),
                Formula(f"=1-{survives.text}", theirs),
            ]
        )
    blended = put_data(sheet, "A11", rows, ("whole left live", f"{_PERCENT} live", "rate live"))
    sheet.write(9, 6, "The base table", "heading")
    base = call(TABLE_ADJUST, standard, blended.part(slice(1, None), slice(0, 2)))
    return put_call(sheet, "G11", base, ("whole", "rate"), "Base_Table", header=True)


def _improvement(sheet: Sheet, basis: Sheet, base: Cells, middle: Formula) -> Cells:
    sheet.title("Improvement", "The yearly fall in q, from its present rate to its long-term one.")
    initial, long_term = _inputs(
        sheet,
        ("During the study", 0.02, "format:0.00%", "Initial_Improvement"),
        ("In the long term", 0.0125, "format:0.00%", "Long_Term_Improvement"),
    )
    year = _derived(sheet, 6, "Middle year of the study", middle, "Base_Year")
    converging = call(IMPROVEMENT_SCALE, initial, long_term, year)
    scale = put_call(sheet, "A8", converging, ("whole left", "format:0.00%"), "Improvements", header=True)
    basis.title("The basis", "q by age and calendar year: the base table with its improvements.")
    improved = call(TABLE_IMPROVE, base, scale, year, 60)
    basis.freeze(3, 1)
    return put_call(basis, "A4", improved, ("whole left", "rate"), "Signed_Basis", header=True)


def _sign_off(sheet: Sheet, workings: Sheet, lives: list[list[Any]], steps: dict[str, Cells]) -> None:
    sheet.title("Sign-off", f"The effect on the reserve for {len(lives) - 1} of the simulated pensioners.")
    date, interest = _inputs(
        sheet,
        ("Valuation date", datetime.date(2026, 12, 31), "date", "Valuation_Date"),
        ("Interest", 0.03, "format:0.00%", "Interest_Rate"),
    )
    workings.title("Reserves", "The listing, and its reserve at each step.")
    styles = ("whole input", "indent input", "date input", "rounded input")
    listing = put_data(workings, "A5", lives, styles, "Pensioner_Listing")
    rows: list[list[Any]] = [["Mortality", "Reserve", "Change", "In all"]]
    for n, (step, table) in enumerate(steps.items()):
        workings.write(3, 5 + 8 * n, step, "heading")
        columns = ("text", "text", "whole", "right", "factor", "rounded")
        valued = call(RESERVE, listing, date, table, table, interest)
        block = put_call(
            workings, xl_rowcol_to_cell(4, 5 + 8 * n), valued, columns, f"Step_{n + 1}", header=True
        )
        total = sum(reserve for (reserve,) in block.under("reserve").rows)
        rows.append(
            [step, Formula(f"=SUM(INDEX({block.text},0,{block.rows[0].index('reserve') + 1}))", total)]
        )
        if n:
            rows[-1] += [
                Formula(f"=B{8 + n}-B{7 + n}", total - rows[-2][1].value),
                Formula(f"=B{8 + n}/B8-1", total / rows[1][1].value - 1),
            ]
    put_data(sheet, "A7", rows, ("left", "rounded bold live", "rounded live", f"{_PERCENT} live"))
    for row, label in enumerate(("Prepared by", "Reviewed by", "Date signed", "Reasons for the choices"), 11):
        sheet.write(row, 0, label)
        sheet.worksheet.merge_range(row, 1, row, 3, "", sheet.book.format("general input"))
    workings.freeze(4)
