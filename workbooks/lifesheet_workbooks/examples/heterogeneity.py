"""workbooks/heterogeneity.xlsx: how far annuity values spread among lives of one age."""

from pathlib import Path
from typing import Any

import numpy as np

from lifesheet.cells.studies.heterogeneity import read_markov
from lifesheet.cells.values.cell import Rows
from lifesheet.worksheet.annuities import ANNUITY_ARREARS_M, ANNUITY_DUE_M
from lifesheet.worksheet.heterogeneity import (
    FRAILTY_1940,
    FRAILTY_FIT,
    FRAILTY_MOMENTS,
    FRAILTY_TABLE,
    MARKOV_1940,
    MARKOV_DISTRIBUTION,
    MARKOV_FIT,
    MARKOV_TABLE,
)
from lifesheet_workbooks.examples.live import Call, Cells, call, put_call, put_data, put_input, start_sheet
from lifesheet_workbooks.writing.book import Formula, Sheet, new_book

_TITLE = "Frailty and Markov ageing"
_FIRST_AGE, _LAST_AGE = 50, 100
_LINES = {"type": "scatter", "subtype": "straight"}
_PERCENTILES = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
_ALL = slice(None)
_PARAMETER = "right format:[>=1]0.0##;[<=-1]-0.0##;0.00000000"
# Su and Sherris (2011): the frailty or state, the share at or below it, and the two annuities.
_TABLE_6 = (
    (0.00005, 0.194, 18.12, 4.32),
    (0.0001, 0.3826, 16.36, 2.94),
    (0.0002, 0.5695, 14.38, 1.66),
    (0.0005, 0.7649, 11.49, 0.47),
    (0.001, 0.867, 9.18, 0.08),
    (0.01, 0.9959, 2.59, 0.0),
)
_TABLE_7 = (
    (64, 0.1947, 19.44, 5.34),
    (68, 0.3549, 18.31, 4.55),
    (73, 0.5901, 16.83, 3.63),
    (77, 0.7581, 15.63, 2.99),
    (81, 0.8783, 14.44, 2.46),
    (94, 0.996, 11.15, 1.5),
)


def build(path: Path) -> None:
    with new_book(path, _TITLE) as book:
        start_sheet(
            book,
            _TITLE,
            "Lives of one age are not alike. How far apart are the fair prices of their annuities?",
            (
                "Annuities: the price at each percentile of health, under both models on one basis. Change "
                "the age or the interest.",
                "Frailty: Gompertz mortality with a frailty fixed at birth. Choose its distribution and "
                "the likelihood.",
                "Markov: a physiological age that advances at random, and its spread among the survivors.",
                "Su and Sherris: their Tables 6 and 7, recalculated from their parameters.",
                "For your own cohort, overwrite the deaths and exposure on Data.",
            ),
            (
                "The deaths on Data are simulated, for 100,000 lives aged 50, from Su and Sherris' Markov "
                "model of Australian men born in 1940.",
                "The models, the parameters and the printed figures are from Su and Sherris (2011), "
                "Heterogeneity of Australian Population Mortality and Implications for a Viable Life "
                "Annuity Market.",
                "Both models can fit the same deaths and still disagree about the spread: deaths by age "
                "alone cannot settle it.",
            ),
        )
        annuities = book.sheet("Annuities", (26, 12, 12, 3, *[11] * 7))
        frailty = book.sheet("Frailty", (14, 16, 13, 3, *[9] * 10))
        markov = book.sheet("Markov", (14, 14, 3, *[11] * 7, 3, *[7, 11, 11, 2] * 3), landscape=False)
        paper = book.sheet("Su and Sherris", (14, 16, 3, *[12] * 7))
        data_sheet = book.sheet("Data", (8, 10, 12, 12, 3, 8, 11, 3, 8, 11, 3, *[11] * 7))
        data_sheet.title("Data and fitted rates", "Simulated deaths, with central exposure.")
        data = put_data(data_sheet, "A5", simulated_deaths(), ("whole", "count input"), "Cohort_Deaths")
        fits = {"Frailty": _frailty(frailty, data), "Markov": _markov(markov, data)}
        _fitted(data_sheet, data, fits)
        _annuities(annuities, fits)
        _paper(paper)
        for sheet in (annuities, frailty, markov, paper, data_sheet):
            sheet.worksheet.fit_to_pages(1, 1)


def simulated_deaths() -> Rows:
    random, alive = np.random.default_rng(1940), 100_000
    rows: Rows = [["age", "deaths", "exposure"]]
    rates = read_markov(MARKOV_1940.rows()).table(_FIRST_AGE).qx
    for age, rate in zip(range(_FIRST_AGE, _LAST_AGE + 1), rates, strict=False):
        deaths = int(random.binomial(alive, rate))
        rows.append([age, deaths, alive - deaths / 2])
        alive -= deaths
    return rows


def _line(name: str, x: Cells, y: Cells, **options: Any) -> dict[str, Any]:
    return {"name": name, "categories": x.series, "values": y.series, **options}


def _cell(column: Cells, row: int) -> Cells:
    return column.part(slice(row, row + 1), _ALL)


def _show_note(fit: Cells) -> None:
    """Repeat the fit's note under the title, where there is room to read it."""
    note = _cell(fit.under("value"), len(fit.rows) - 2)
    fit.sheet.write(2, 0, Formula(f'={note.text}&""', note.value), "bad")


def _frailty(sheet: Sheet, data: Cells) -> Cells:
    sheet.title(
        "Frailty", "Fitted to the simulated deaths. The frail die first, so the survivors' mean falls."
    )
    sheet.rows(3, [["Distribution"], ["Likelihood"]], ("general",))
    distribution = put_input(sheet, "B4", "gamma", "right", "Distribution", ("gamma", "inverse_gaussian"))
    likelihood = put_input(sheet, "B5", "poisson", "right", "Likelihood", ("poisson", "normal"))
    formula = call(FRAILTY_FIT, data, distribution, likelihood)
    fit = put_call(sheet, "A7", formula, ("text", _PARAMETER), "Frailty_Model", header=True)
    sheet.write(3, 4, "Frailty of the survivors at ages", "general")
    ages = put_data(sheet, "I4", [list(range(50, 110, 10))], ("whole input",), header=False)
    moments = put_call(sheet, "E7", call(FRAILTY_MOMENTS, fit, ages), ("whole", "factor"), header=True)
    names = {"95th percentile": "p95", "Mean": "mean", "5th percentile": "p5"}
    series = [_line(name, moments.under("age"), moments.under(column)) for name, column in names.items()]
    axes = (
        {"name": "Age", "min": 50, "max": 100},
        {"name": "Frailty (1 is the mean at birth)", "num_format": "0.0"},
    )
    sheet.chart("E15", _LINES, "Frailty of the survivors", series, *axes, (670, 330))
    _show_note(fit)
    return fit


def _markov(sheet: Sheet, data: Cells) -> Cells:
    sheet.title(
        "Markov ageing", "Fitted to the simulated deaths. Physiological ages spread out as a cohort ages."
    )
    fit = put_call(sheet, "A5", call(MARKOV_FIT, data), ("text", _PARAMETER), "Markov_Model", header=True)
    series = []
    for label, letter, age in ((11, "L", 50), (15, "P", 65), (19, "T", 80)):
        sheet.write(3, label, "At age")
        chosen = put_input(sheet, f"{chr(ord(letter) + 1)}4", age, "whole")
        formula = call(MARKOV_DISTRIBUTION, fit, chosen)
        shares = put_call(sheet, f"{letter}5", formula, ("whole", "percent"), header=True)
        series.append(_line(chosen.series, shares.under("state"), shares.under("probability")))
    axes = (
        {"name": "Physiological age", "min": 20, "max": 100},
        {"name": "Share of survivors", "num_format": "0%"},
    )
    sheet.chart("D5", _LINES, "Physiological age at three calendar ages", series, *axes, (570, 360))
    _show_note(fit)
    return fit


def _fitted(sheet: Sheet, data: Cells, fits: dict[str, Cells]) -> None:
    rates = [
        [Formula(f"=B{row}/(C{row}+B{row}/2)", deaths / (exposure + deaths / 2))]
        for row, (_, deaths, exposure) in enumerate(data.rows[1:], 6)
    ]
    observed = put_data(sheet, "D5", [["observed qx"], *rates], ("rate live",)).under("observed qx")
    dots = {
        "line": {"none": True},
        "marker": {"type": "circle", "size": 4, "fill": {"color": "#1F3A5F"}, "border": {"none": True}},
    }
    series = [_line("Observed", data.under("age"), observed, **dots)]
    for letter, column, name, function in (
        ("F", 5, "Frailty", FRAILTY_TABLE),
        ("I", 8, "Markov", MARKOV_TABLE),
    ):
        sheet.write(3, column, name, "bold")
        formula = call(function, fits[name], _FIRST_AGE, None, None, _LAST_AGE + 1)
        table = put_call(sheet, f"{letter}5", formula, ("whole", "rate"), header=True)
        # The last row closes the table.
        series.append(_line(name, *(table.under(h).part(slice(-1), _ALL) for h in ("age", "qx"))))
    x_axis = {"name": "Age", "min": _FIRST_AGE, "max": _LAST_AGE}
    y_axis = {"name": "Probability of death", "log_base": 10, "num_format": "0.000"}
    sheet.chart("L5", _LINES, "Observed and fitted rates", series, x_axis, y_axis, (560, 400))


def _annuities(sheet: Sheet, fits: dict[str, Cells]) -> None:
    sheet.title(
        "Annuities by percentile of health",
        "1 a year, monthly in advance, on the fits to the simulated deaths.",
    )
    sheet.rows(3, [["Age"], ["Interest"]], ("general",))
    age = put_input(sheet, "B4", 65, "whole", "Entry_Age")
    interest = put_input(sheet, "B5", 0.03, "percent", "Interest_Rate")
    header = "Share who are healthier"
    ranks = put_data(sheet, "A7", [[header], *([p] for p in _PERCENTILES)], ("format:0% left input",)).under(
        header
    )
    sheet.header(6, list(fits), column=1)
    sheet.write(7 + len(_PERCENTILES), 0, "The whole cohort", "bold")
    series = []
    for column, (name, function) in enumerate((("Frailty", FRAILTY_TABLE), ("Markov", MARKOV_TABLE)), 1):
        for row, rank in enumerate([*(_cell(ranks, n) for n in range(len(_PERCENTILES))), None], 8):
            annuity = call(ANNUITY_DUE_M, age, call(function, fits[name], age, None, rank), interest)
            put_call(sheet, f"{'ABC'[column]}{row}", annuity, ("decimal" if rank else "decimal bold",))
        values = f"={sheet.reference(7, column, len(_PERCENTILES))}"
        series.append({"name": name, "categories": ranks.series, "values": values})
    axes = {"name": header, "num_format": "0%", "min": 0, "max": 1}, {"name": "Annuity", "num_format": "0"}
    sheet.chart("E4", _LINES, "From the healthiest to the frailest", series, *axes, (560, 360))


def _paper(sheet: Sheet) -> None:
    sheet.title(
        "Su and Sherris' Tables 6 and 7", "Australian men born in 1940, at age 65: yearly annuities of 1."
    )
    header, styles = [["parameter", "value"]], ("text", "right input")
    frailty = put_data(sheet, "A5", header + FRAILTY_1940.rows(), styles, "Frailty_1940")
    markov = put_data(sheet, "A15", header + MARKOV_1940.rows(), styles, "Markov_1940")

    sheet.write(
        3, 0, "Table 6 reproduces in arrears at 3.5% to age 110, although the paper says 3%", "heading"
    )
    for row, level in _printed(sheet, 5, "Frailty", _TABLE_6):
        table = call(FRAILTY_TABLE, frailty, 65, level, None, 110)
        _picked(sheet, row, call(FRAILTY_MOMENTS, frailty, 65, level), "2", 1, 11)
        put_call(sheet, f"G{row}", call(ANNUITY_ARREARS_M, 65, table, 0.035, 1), ("decimal",))
        put_call(sheet, f"I{row}", call(ANNUITY_ARREARS_M, 65, table, 0.035, 1, None, 20), ("decimal",))

    sheet.write(13, 0, "Table 7 reproduces in advance at 3%, with 55 payments at most", "heading")
    for row, state in _printed(sheet, 15, "State", _TABLE_7):
        table = call(MARKOV_TABLE, markov, 65, state)
        _picked(sheet, row, call(MARKOV_DISTRIBUTION, markov, 65), f"{state.text}+1", state.value, 2)
        put_call(sheet, f"G{row}", call(ANNUITY_DUE_M, 65, table, 0.03, 1, 55), ("decimal",))
        put_call(sheet, f"I{row}", call(ANNUITY_DUE_M, 65, table, 0.03, 1, 35, 20), ("decimal",))


def _printed(
    sheet: Sheet, top: int, label: str, table: tuple[tuple[float, ...], ...]
) -> list[tuple[int, Cells]]:
    """Write a printed table with a gap before each figure for ours; returns each row and its first cell."""
    header = [label, "Share at or below", "Printed", "Whole life", "Printed", "From 85", "Printed"]
    rows = [[level, None, share, None, whole, None, deferred] for level, share, whole, deferred in table]
    first = "format:0.00000" if label == "Frailty" else "whole"
    levels = put_data(sheet, f"D{top}", [header, *rows], (first, "percent", "percent", "decimal")).under(
        label
    )
    return [(top + 1 + n, _cell(levels, n)) for n in range(len(table))]


def _picked(sheet: Sheet, row: int, result: Call, row_text: str, down: int, across: int) -> None:
    """One cell of a function's result, in column E."""
    formula = Formula(f"=INDEX({result.text},{row_text},{across + 1})", result.rows[down][across])
    sheet.write(row - 1, 4, formula, "percent live")
