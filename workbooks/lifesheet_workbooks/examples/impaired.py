"""workbooks/impaired.xlsx: from a cohort of patients to the price of an impaired annuity."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lifesheet.cells.values.cell import Rows
from lifesheet.tables import published_table
from lifesheet.worksheet.annuities import ANNUITY_DUE_M, SURVIVAL_PROB
from lifesheet.worksheet.survival import (
    CRUDE_MORTALITY,
    IMPAIRED_TABLE,
    RELSURV_EDERER1,
    RELSURV_EDERER2,
    RELSURV_HAKULINEN,
    RELSURV_POHAR,
)
from lifesheet_workbooks.examples.live import Cells, call, put_call, put_data, put_input, start_sheet
from lifesheet_workbooks.examples.papers import paper_table
from lifesheet_workbooks.writing.book import Formula, Sheet, new_book

_TITLE = "Impaired annuities"
_TABLES = ("TD 88/90", "TV 88/90")
_PATIENTS = 1500
_YEARS = 10
_CLOSING = datetime.date(2022, 12, 31)
_BANDS = {0: "0-59", 60: "60-69", 70: "70+"}
_LINES = {"type": "scatter", "subtype": "straight"}
_SINCE = {"name": "Years since diagnosis", "min": 0, "max": _YEARS, "num_format": "0"}
_COUNTS = ("general", "general", "count", "count", "count")
_ALL = slice(None)
# Barradas (2016), Figure 19a: men after a heart attack, by age, with the age group of the curve.
_FIGURE_19 = (
    (35, "0-49", 137.2),
    (45, "0-49", 128.8),
    (55, "50-59", 80.2),
    (65, "60-69", 81.5),
    (75, "70+", 80.3),
    (85, "70+", 58.8),
)


@dataclass(frozen=True)
class _Study:
    """The arguments that every estimator takes: the first five in their order, then the other two."""

    leading: tuple[Cells, ...]
    bands: Cells
    withdrawn: Cells

    def arguments(self, *, banded: bool = False) -> tuple[Any, ...]:
        return (*self.leading, None, self.bands if banded else None, self.withdrawn)


def build(path: Path) -> None:
    with new_book(path, _TITLE) as book:
        start_sheet(
            book,
            _TITLE,
            "How much does a diagnosis shorten life, and how much more income can the same premium buy?",
            (
                "Price: choose an age at diagnosis and the years since, and compare the annuity with a "
                "standard one.",
                "Estimators: net survival by four estimators. Change the method, or count some of the "
                "patients lost to follow-up as deaths: the price follows.",
                "Age bands: the curves behind the price, and the probabilities of dying of the disease or "
                "of something else.",
                "Heart attack: a published study's premiums, corrected.",
                "For your own cohort, paste it on Patients, point the name Patients at it, and name its "
                "population on Estimators.",
            ),
            (
                f"The {_PATIENTS:,} patients are simulated: mortality on TD 88/90 and TV 88/90, plus an "
                "excess that is higher in the old and fades after diagnosis. They describe no real disease.",
                "The heart attack curves and printed premiums are from Barradas (2016), Impaired Life "
                "Annuities, who estimated them from the SHARE survey.",
            ),
        )
        price = book.sheet("Price", (30, 12, 16, 18, 3, *[11] * 7))
        estimators = book.sheet("Estimators", [10] * 19)
        by_age = book.sheet("Age bands", (*[10] * 6, *[14] * 8, 8), landscape=False)
        _heart_attack(book.sheet("Heart attack", (12, 11, 12, 12, 12, 3, *[9] * 5)))
        patients = book.sheet("Patients", (8, 8, 15, 15, 8), landscape=False)
        patients.title("Patients", "Simulated. Age is at diagnosis.")
        styles = ("format:0.0 input", "centre input", "date input", "date input", "whole input")
        study = _study(estimators, put_data(patients, "A4", simulated_patients(), styles, "Patients"))
        patients.freeze(3)
        _estimators(estimators, study)
        _price(price, *_age_bands(by_age, study))
        for sheet in (price, estimators, by_age):
            sheet.worksheet.fit_to_pages(1, 1)


def simulated_patients() -> Rows:
    """Diagnosed from 2005 to 2016, and followed month by month to the closing date unless lost."""
    random = np.random.default_rng(2016)
    age, female = random.uniform(45, 84, _PATIENTS).round(1), random.random(_PATIENTS) < 0.5
    diagnosed = np.datetime64("2005-01-01") + random.integers(0, 12 * 365, _PATIENTS)
    years = (np.arange(18 * 12) + 0.5) / 12
    attained = (age[:, None] + years).astype(int)
    men, women = (published_table(name).qx[attained] for name in _TABLES)
    excess = (0.015 + 0.07 * np.exp(-0.45 * years)) * np.exp(0.035 * (age[:, None] - 65))
    hazard = np.cumsum(excess - np.log1p(-np.where(female[:, None], women, men)), axis=1) / 12
    months = (hazard < random.exponential(size=(_PATIENTS, 1))).sum(axis=1) + random.random(_PATIENTS)
    death = diagnosed + (months * 365.25 / 12).astype(int)
    last_seen = np.minimum(
        diagnosed + random.exponential(70 * 365, _PATIENTS).astype(int), np.datetime64(_CLOSING)
    )
    columns = (
        age,
        np.where(female, "F", "M"),
        diagnosed,
        np.minimum(death, last_seen),
        1 * (death <= last_seen),
    )
    rows = sorted(
        map(list, zip(*(column.tolist() for column in columns), strict=True)), key=lambda row: row[2]
    )
    return [["age", "sex", "diagnosis date", "exit date", "dead"], *rows]


def _study(sheet: Sheet, patients: Cells) -> _Study:
    sheet.title(
        "Net and relative survival", "Simulated patients. Pohar Perme's is the estimator of net survival."
    )
    labels = (
        "Population: men, women",
        "Method",
        "Confidence",
        "Share of those lost who died",
        "Age bands start at",
        "Intervals end at year",
    )
    sheet.rows(3, [[label] for label in labels], ("general",))
    population = put_data(sheet, "D4", [list(_TABLES)], ("input",), "Population", header=False)
    method = put_input(sheet, "D5", "lifetable", "general", "Method", ("lifetable", "continuous"))
    confidence = put_input(sheet, "D6", 0.95, "format:0%", "Confidence_Level")
    withdrawn = put_input(sheet, "D7", 0, "format:0%", "Withdrawn_Dead")
    bands = put_data(sheet, "D8", [list(_BANDS)[1:]], ("whole",), "Age_Bands", header=False)
    breaks = put_data(sheet, "D9", [list(range(1, _YEARS + 1))], ("whole",), "Breaks", header=False)
    return _Study((patients, population, breaks, method, confidence), bands, withdrawn)


def _line(name: str, x: Cells, y: Cells, **options: Any) -> dict[str, Any]:
    return {"name": name, "categories": x.series, "values": y.series, **options}


def _estimators(sheet: Sheet, study: _Study) -> None:
    functions = {
        "Pohar Perme": RELSURV_POHAR,
        "Ederer II": RELSURV_EDERER2,
        "Ederer I": RELSURV_EDERER1,
        "Hakulinen": RELSURV_HAKULINEN,
    }
    results = {}
    for number, (name, function) in enumerate(functions.items()):
        top = 12 + number * (_YEARS + 3)
        sheet.write(top - 2, 0, name, "heading")
        formula = call(function, *study.arguments())
        results[name] = put_call(sheet, f"A{top}", formula, (*_COUNTS, "factor"), header=True)
    pohar = results["Pohar Perme"]
    ends, survival = pohar.under("end"), {"name": "Survival", "num_format": "0%", "min": 0.4, "max": 1}
    dashed = {"line": {"color": "#7A8793", "width": 1, "dash_type": "dash"}}
    series = [_line("Net", ends, pohar.under("estimate")), _line("Observed", ends, pohar.under("observed"))]
    series += [
        _line(f"{side.title()} limit", ends, pohar.under(side), **dashed) for side in ("lower", "upper")
    ]
    sheet.chart("L11", _LINES, "Net survival, with its interval", series, _SINCE, survival, (560, 400))
    series = [_line(name, ends, result.under("estimate")) for name, result in results.items()]
    sheet.chart("L37", _LINES, "The four estimators", series, _SINCE, survival | {"min": 0.6}, (560, 400))


def _age_bands(sheet: Sheet, study: _Study) -> tuple[Cells, Cells]:
    sheet.title("By age at diagnosis", "Simulated patients, on the choices made on Estimators.")
    results = []
    for top, name, function, width in (
        (23, "Net survival", RELSURV_POHAR, 5),
        (56, "Crude mortality", CRUDE_MORTALITY, 9),
    ):
        sheet.write(top - 2, 0, name, "heading")
        formula = call(function, *study.arguments(banded=True))
        styles = (*_COUNTS, *["factor"] * width, "right")
        results.append(put_call(sheet, f"A{top}", formula, styles, f"{name.split()[0]}_By_Age", header=True))
    net, crude = results

    def band(result: Cells, column: str, number: int) -> Cells:
        return result.under(column).part(slice(number * _YEARS, (number + 1) * _YEARS), _ALL)

    series = [
        _line(name, band(net, "end", n), band(net, "estimate", n)) for n, name in enumerate(_BANDS.values())
    ]
    axis = {"name": "Net survival", "num_format": "0%", "min": 0.4, "max": 1}
    sheet.chart("A4", _LINES, "Net survival by age at diagnosis", series, _SINCE, axis, (600, 330))
    causes = (("The disease", "disease"), ("Other causes", "other"))
    series = [_line(name, band(crude, "end", 2), band(crude, column, 2)) for name, column in causes]
    axes = {"name": _SINCE["name"]}, {"name": "Probability of having died", "num_format": "0%"}
    sheet.chart(
        "I4",
        {"type": "column", "subtype": "stacked"},
        "Causes of death, at 70 and over",
        series,
        *axes,
        (600, 330),
    )
    return net, crude


def _price(sheet: Sheet, net: Cells, crude: Cells) -> None:
    sheet.title(
        "The price of an impaired annuity", "1 a year, monthly in advance, on the simulated patients' curves."
    )
    labels = (
        "Reference table",
        "Interest",
        "Age at diagnosis",
        "Years since diagnosis",
        "Age now",
        "Age band",
    )
    sheet.rows(3, [[label] for label in labels], ("general",))
    reference = put_input(sheet, "B4", "GKM95", "right", "Reference_Table", ("GKM95", "GKF95", *_TABLES))
    interest = put_input(sheet, "B5", 0.02, "percent", "Interest_Rate")
    diagnosed = put_input(sheet, "B6", 65, "whole", "Diagnosis_Age")
    put_input(sheet, "B7", 0, "whole", "Years_Since")
    lookup = '=IF(Diagnosis_Age<60,"0-59",IF(Diagnosis_Age<70,"60-69","70+"))'
    derived = [[Formula("=Diagnosis_Age+Years_Since", diagnosed.value)], [Formula(lookup, "60-69")]]
    cells = put_data(sheet, "B8", derived, ("right live",), header=False)
    age, band = cells.part(slice(0, 1), _ALL), cells.part(slice(1, 2), _ALL)
    tables = {
        "Standard": reference,
        "Impaired, net": call(IMPAIRED_TABLE, reference, diagnosed, net, "net", None, 0, band),
        "Impaired, crude": call(IMPAIRED_TABLE, reference, diagnosed, crude, "crude", None, 0, band),
    }
    sheet.header(10, ["", *tables], ("text",))
    sheet.rows(
        11, [["Annuity"], ["Yearly income from 100,000"], ["More than the standard income"]], ("general",)
    )
    sheet.write(15, 0, "Survival from now", "heading")
    years = put_data(sheet, "A17", [["Years"], *([n] for n in range(0, 32, 2))], ("left",)).under("Years")
    sheet.header(16, list(tables), column=1)
    factors, series = [], []
    for column, (letter, (name, table)) in enumerate(zip("BCD", tables.items(), strict=True), 1):
        factors.append(
            put_call(sheet, f"{letter}12", call(ANNUITY_DUE_M, age, table, interest), ("factor",)).value
        )
        sheet.write(12, column, Formula(f"=100000/{letter}12", 100_000 / factors[-1]), "rounded live")
        sheet.write(
            13, column, Formula(f"=$B12/{letter}12-1", factors[0] / factors[-1] - 1), "format:0.0% bold live"
        )
        survival = put_call(sheet, f"{letter}18", call(SURVIVAL_PROB, age, table, years), ("factor",))
        series.append(_line(name, years, survival))
    axes = {"name": "Years from now", "min": 0, "max": 30}, {"name": "Survival", "num_format": "0%", "max": 1}
    sheet.chart("F4", _LINES, "Survival of a standard and an impaired life", series, *axes, (560, 420))


def _heart_attack(sheet: Sheet) -> None:
    sheet.title(
        "Men after a heart attack", "Barradas (2016): the premium for 1 a month in advance, at 2% on GKM95."
    )
    sheet.paragraph(
        2,
        "The printed premiums multiply the cumulative relative survival up year after year. The corrected "
        "ones apply it once, as the paper's equation 14 does. The curves are Pohar Perme's, with 80% of "
        "withdrawals counted as deaths.",
    )
    published = [row for row in paper_table("heart_attack_relative_survival") if row[1] == 80]
    groups = list(dict.fromkeys(row[0] for row in published))
    rows = [[year, *(row[-1] for row in published if row[3] == year)] for year in range(1, 16)]
    curves = put_data(sheet, "G5", [["Year", *groups], *rows], ("whole", "factor input"))
    ages = put_data(
        sheet,
        "A5",
        [["Age", "Age group"], *([age, group] for age, group, _ in _FIGURE_19)],
        ("whole", "right"),
    ).under("Age")
    sheet.header(4, ["Standard", "Corrected"], column=2)
    put_data(sheet, "E5", [["Printed"], *([printed] for *_, printed in _FIGURE_19)], ("format:0.0",))
    for number, (_, group, _) in enumerate(_FIGURE_19):
        age = ages.part(slice(number, number + 1), _ALL)
        for column, table in enumerate(("GKM95", call(IMPAIRED_TABLE, "GKM95", age, curves.under(group))), 2):
            annuity = call(ANNUITY_DUE_M, age, table, 0.02)
            sheet.write(
                5 + number, column, Formula(f"=12*{annuity.text}", 12 * annuity.rows[0][0]), "decimal live"
            )
    series = [
        {"name": name, "categories": ages.series, "values": f"={sheet.reference(5, column, len(_FIGURE_19))}"}
        for column, name in enumerate(("Standard", "Corrected", "Printed"), 2)
    ]
    axes = {"name": "Age at diagnosis"}, {"name": "Premium", "num_format": "0"}
    sheet.chart("A13", {"type": "column"}, "Premiums at diagnosis", series, *axes, (440, 300))
    sheet.worksheet.fit_to_pages(1, 1)
