"""workbooks/projection.xlsx: from national deaths and a portfolio's experience to an annuity."""

from pathlib import Path

import numpy as np

from lifesheet.cells.values.cell import Rows
from lifesheet.worksheet.annuities import ANNUITY_DUE_M
from lifesheet.worksheet.projection import ARIMA_SELECT, LC_ANNUITY_RANGE, LC_BACKTEST, LC_FIT, LC_FORECAST
from lifesheet.worksheet.relational import RELATIONAL_APPLY, RELATIONAL_FIT
from lifesheet.worksheet.tables import TABLE_CLOSE
from lifesheet_workbooks.examples.fan_chart import put_fan_chart
from lifesheet_workbooks.examples.live import Cells, call, put_call, put_data, put_input, start_sheet
from lifesheet_workbooks.examples.papers import paper_table
from lifesheet_workbooks.writing.book import Formula, Sheet, new_book

_TITLE = "Mortality projection"
_FIRST_AGE, _LAST_AGE, _CLOSING_AGE = 18, 100, 120
_RELATIONS = {"cox": "Cox", "brass": "Brass", "plt": "Workgroup PLT"}
_LINES = {"type": "scatter", "subtype": "straight"}
_STEPS = (
    "Deaths: national deaths and exposure. Overwrite them with your own for the same ages and years; "
    "for others, the command lifesheet import-hmd writes a range to fit.",
    "Fit: the Lee-Carter parameters, the best ARIMA models of the index, and a test on held-out years.",
    "Fan: the forecast at one age, with its uncertainty. Forecast holds the whole table.",
    "Experience: the insurer's deaths against the population's, by three relational models.",
    "Annuity: what the forecast and the portfolio's experience do to a price, and its simulated range.",
)
_NOTES = (
    "The national deaths are simulated: Poisson draws from the Lee-Carter parameters that Nkwenti (2015, "
    "Appendix 2) fitted to Portugal, on a population of about the same size. They are not Portugal's deaths.",
    "The insurer's workers' compensation experience of 2006 to 2012, and the population's beside it, are "
    "as published in Nkwenti (2015, Appendix 4).",
)


def build(path: Path) -> None:
    with new_book(path, _TITLE) as book:
        purpose = "Fit and forecast national mortality, adjust it to a portfolio, and price an annuity on it."
        start_sheet(book, _TITLE, purpose, _STEPS, _NOTES)
        data = _deaths(book.sheet("Deaths", (9, 9, 12, 14, 30), landscape=False))
        fit = _fit(book.sheet("Fit", (12, 8, 13, 3, *[10] * 18)), data)
        fan_sheet = book.sheet("Fan", (14, *[12] * 10))
        forecast_sheet = book.sheet("Forecast", (7, *[9] * (_CLOSING_AGE - _FIRST_AGE + 1)))
        relations = _experience(
            book.sheet("Experience", (7, 10, 9, 3, 7, 11, 3, 13, 6, 12, 9, 3, 13, 6, 12, 9, 3, 13, 6, 12, 9))
        )
        annuity_sheet = book.sheet("Annuity", (14, *[13] * 9))
        method = _method(fan_sheet)
        put_fan_chart(fan_sheet, book.sheet("Percentiles", (7, *[9] * 40)), data, fit, *method)
        close_from, table = _forecast(forecast_sheet, fit, method)
        _annuity(annuity_sheet, fit, method, close_from, table, relations)


def simulated_deaths(seed: int = 2012) -> Rows:
    """Poisson deaths on the published Portuguese parameters, in a stationary population."""
    ages, years = _published("portugal_lee_carter_ages"), _published("portugal_lee_carter_years")
    chosen = slice(_FIRST_AGE, _LAST_AGE + 1)
    a, b = (np.array(ages[name][chosen]) for name in ("poisson_a", "poisson_b"))
    # The published exposure is that of seven years together.
    exposure = np.round(np.array(_published("portugal_wc_experience")["exposure_population"][chosen]) / 7)
    deaths = np.random.default_rng(seed).poisson(exposure * np.exp(a + np.outer(years["poisson_k"], b)))
    return [
        ["year", "age", "deaths", "exposure"],
        *(
            [year, *cell]
            for year, row in zip(years["year"], deaths.tolist(), strict=True)
            for cell in zip(ages["age"][chosen], row, exposure.tolist(), strict=True)
        ),
    ]


def _published(name: str) -> dict[str, list[float]]:
    return {header: values for header, *values in zip(*paper_table(name), strict=True)}


def _deaths(sheet: Sheet) -> Cells:
    sheet.title(
        "National deaths (simulated)", "Exposure is central: the years lived at each age in each year."
    )
    sheet.freeze(3)
    return put_data(
        sheet, "A4", simulated_deaths(), ("whole", "whole", "count input", "count input"), "Deaths_Data"
    )


def _labelled(sheet: Sheet, row: int, label: str, note: str = "") -> str:
    """Write an input's label and note on a row, and return the address of the cell between them."""
    sheet.write(row - 1, 0, label)
    sheet.write(row - 1, 2, note, "note indent")
    return f"B{row}"


def _fit(sheet: Sheet, data: Cells) -> Cells:
    sheet.title(
        "The Lee-Carter fit",
        "ln m(x, t) = a(x) + b(x) k(t). The published b(x) has three decimals, hence its steps.",
    )
    cell = _labelled(sheet, 4, "Model", "By maximum likelihood, or by singular value decomposition.")
    model = put_input(sheet, cell, "poisson", "right", "Model", ("poisson", "svd"))
    fit = put_call(
        sheet, "A6", call(LC_FIT, data, model), ("text", "whole", "factor right"), "Fit_Table", True
    )
    titles = {
        "ax": ("a(x): the level", "Age"),
        "bx": ("b(x): share of the change", "Age"),
        "kt": ("k(t): the index", "Year"),
    }
    for cell, (name, (title, axis)) in zip(("E6", "K6", "Q6"), titles.items(), strict=True):
        rows = [n for n, row in enumerate(fit.rows) if row[0] == name]
        x, y = (fit.part(slice(rows[0], rows[-1] + 1), slice(n, n + 1)) for n in (1, 2))
        bounds = {"min": x.value // 20 * 20, "max": -(-x.rows[-1][0] // 20) * 20, "major_unit": 20}
        series = [{"categories": x.series, "values": y.series}]
        sheet.chart(
            cell, _LINES, title, series, {"name": axis} | bounds, {"num_format": "General"}, (440, 300)
        )
    sheet.write(22, 4, "The best ARIMA models of k(t)", "heading")
    styles = ("text", "whole", "whole", "whole", "decimal", "decimal", "factor")
    put_call(sheet, "E24", call(ARIMA_SELECT, fit, 5), styles, header=True)
    sheet.write(30, 4, "Back-test: the last ten years, forecast from those before", "heading")
    styles = ("whole right", "count", "count", "format:0.000", "format:0.0%", "count", "format:0%")
    put_call(sheet, "E32", call(LC_BACKTEST, data, 10, model), styles, header=True)
    # The long table of parameters would shrink the printed page.
    sheet.worksheet.print_area("A1:V44")
    return fit


def _method(sheet: Sheet) -> tuple[Cells, Cells, Cells]:
    sheet.title("The forecast and its uncertainty", "These choices also drive Forecast and Annuity.")
    cell = _labelled(sheet, 4, "Index model", "A random walk with drift, or the best model on Fit.")
    index_model = put_input(sheet, cell, "rwd", "right", "Index_Model", ("rwd", "auto"))
    cell = _labelled(sheet, 5, "Jump-off", "Start from the last year's fitted rates, or its actual ones.")
    jump_off = put_input(sheet, cell, "fit", "right", "Jump_Off", ("fit", "actual"))
    age = put_input(sheet, _labelled(sheet, 6, "Age to show"), 75, "whole", "Fan_Age")
    limits = {"validate": "integer", "criteria": "between", "minimum": _FIRST_AGE, "maximum": _LAST_AGE}
    sheet.worksheet.data_validation("B6", limits)
    return index_model, jump_off, age


def _forecast(sheet: Sheet, fit: Cells, method: tuple[Cells, ...]) -> tuple[Cells, Cells]:
    sheet.title("The population's forecast", "The probability of death at each age in each year.")
    sheet.write(3, 0, f"Close the table smoothly, to age {_CLOSING_AGE}, above age")
    close_from = put_input(sheet, "F4", 95, "whole", "Close_From", (85, 90, 95, 100))
    forecast = call(LC_FORECAST, fit, _CLOSING_AGE - _FIRST_AGE + 1, method[0], None, method[1])
    formula = call(TABLE_CLOSE, forecast, close_from, _CLOSING_AGE)
    sheet.freeze(5, 1)
    sheet.worksheet.print_area(0, 0, 6 + _CLOSING_AGE - _FIRST_AGE, 18)
    return close_from, put_call(sheet, "A6", formula, ("whole bold", "rate"), "Population_Forecast", True)


def _experience(sheet: Sheet) -> dict[str, Cells]:
    sheet.title(
        "The insurer against the population", "Workers' compensation pensioners, 2006 to 2012 (Nkwenti 2015)."
    )
    published = _published("portugal_wc_experience")
    columns = ("age", "exposure_insurer", "deaths_insurer", "exposure_population", "deaths_population")
    rows = list(zip(*(published[name][_FIRST_AGE : _LAST_AGE + 1] for name in columns), strict=True))
    sheet.write(3, 0, "The insurer", "heading")
    own: Rows = [["age", "exposure", "deaths"], *(list(row[:3]) for row in rows)]
    data = put_data(sheet, "A5", own, ("whole", "format:0.0 input", "whole input"), "Insurer_Experience")
    sheet.write(3, 4, "The population", "heading")
    rates: Rows = [["age", "qx"], *([row[0], row[4] / row[3]] for row in rows)]
    population = put_data(sheet, "E5", rates, ("whole", "rate input"), "Population_Rates")
    sheet.rows(3, [["Method"], ["Youngest age"], ["Oldest age"]], ("general",), 7)
    method = put_input(sheet, "J4", "poisson", "right", "Fit_Method", ("poisson", "least_squares"))
    ages = (
        put_input(sheet, "J5", 18, "whole", "Youngest_Age"),
        put_input(sheet, "J6", 99, "whole", "Oldest_Age"),
    )
    fits = {}
    for column, letter, (model, title) in zip((7, 12, 17), "HMR", _RELATIONS.items(), strict=True):
        sheet.write(7, column, title, "heading")
        formula = call(RELATIONAL_FIT, data, population, model, method, *ages, "initial")
        styles = ("text", "whole", "factor right", "factor")
        fits[model] = put_call(sheet, f"{letter}9", formula, styles, f"{model.title()}_Fit", True)
    sheet.worksheet.print_area("A1:U45")
    return fits


def _annuity(
    sheet: Sheet,
    fit: Cells,
    method: tuple[Cells, ...],
    close_from: Cells,
    table: Cells,
    relations: dict[str, Cells],
) -> None:
    sheet.title("An annuity of 1 a year, paid monthly in advance", "At the start of the first year forecast.")
    interest = put_input(sheet, _labelled(sheet, 4, "Interest"), 0.045, "percent", "Interest")
    scenarios = put_input(sheet, _labelled(sheet, 5, "Scenarios"), 1000, "count", "Scenarios")
    cell = _labelled(sheet, 6, "Seed", "The same seed gives the same scenarios.")
    seed = put_input(sheet, cell, 1, "whole", "Seed")
    cell = _labelled(
        sheet, 7, "Uncertain drift", "Whether the scenarios allow for error in the estimated trend."
    )
    drift = put_input(sheet, cell, "yes", "right", "Uncertain_Drift", ("yes", "no"))
    year = table.part(slice(1), slice(1, 2))
    sheet.write(8, 0, "The value on each basis", "heading")
    bases = {"TV 73/77": "TV 73/77", "Population": table} | {
        title: call(RELATIONAL_APPLY, table, model, relations[model]) for model, title in _RELATIONS.items()
    }
    sheet.header(9, ["Age", *bases, "Population over TV 73/77", "Brass over TV 73/77"])
    ages = put_data(
        sheet, "A11", [[age] for age in range(25, 95, 10)], ("whole input",), "Annuity_Ages", False
    )
    values = [
        put_call(
            sheet,
            f"{letter}11",
            call(ANNUITY_DUE_M, ages, basis, interest, 12, None, None, year),
            ("factor",),
        )
        for letter, basis in zip("BCDEF", bases.values(), strict=True)
    ]
    impacts = [
        [
            Formula(f"={letter}{11 + n}/B{11 + n}-1", values[at].rows[n][0] / static[0] - 1)
            for letter, at in (("C", 1), ("E", 3))
        ]
        for n, static in enumerate(values[0].rows)
    ]
    impact = put_data(sheet, "G11", impacts, ("impact",), header=False)
    sheet.write(18, 0, "Longevity risk: the population's value over the scenarios", "heading")
    options = (seed, method[0], method[1], drift, None, None, None, close_from, _CLOSING_AGE)
    formula = call(LC_ANNUITY_RANGE, ages, fit, interest, 12, scenarios, None, *options)
    put_call(sheet, "A20", formula, ("whole", "factor"), "Annuity_Range", True)
    series = [
        {"name": name, "categories": ages.series, "values": impact.part(slice(None), slice(n, n + 1)).series}
        for n, name in enumerate(("Population", "The insurer (Brass)"))
    ]
    title = "The annuity on the forecast, against TV 73/77"
    sheet.chart("A29", {"type": "column"}, title, series, {"name": "Age"}, {"num_format": "0%"}, (830, 300))
    note = "Brass's line flattens the rise of mortality with age, so it gives the oldest lives light rates."
    sheet.write(44, 0, note, "note")
    sheet.worksheet.set_portrait()
