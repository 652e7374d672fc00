"""workbooks/health.xlsx: health expectancy at two dates, and why it changed."""

from pathlib import Path

import numpy as np

from lifesheet.cells.values.cell import Rows
from lifesheet.worksheet.health import SULLIVAN, SULLIVAN_DECOMPOSE
from lifesheet_workbooks.examples.live import Cells, call, put_call, put_data, put_input, start_sheet
from lifesheet_workbooks.writing.book import Formula, Sheet, new_book

_TITLE = "Health expectancy"
_AGES = np.arange(50, 95, 5)
_CAUSES = ("Heart", "Lung", "Joints", "Heart + Lung", "Heart + Joints", "Other co-morbidity")
_POPULATIONS = (("Women", 2004), ("Women", 2019), ("Men", 2019))


def build(path: Path) -> None:
    with new_book(path, _TITLE) as book:
        start_sheet(
            book,
            _TITLE,
            "How many of the years gained are lived in good health, and which diseases account for the rest?",
            (
                "Expectancy: the years to be lived with and without disease, from each age, with their "
                "limits.",
                "Over time: the change from 2004 to 2019, split into longer life and changed prevalence, "
                "by cause.",
                "Between sexes: the same split for the difference between men and women.",
                "For your own figures, overwrite those on Data. Each person surveyed belongs to one cause "
                "at most.",
            ),
            (
                "All the data are simulated: deaths from a Gompertz law, and a survey of three diseases "
                "whose "
                "prevalence rises with age. They describe no real population.",
                "The method is Sullivan's (1971), as set out by Jagger and others (2007). The "
                "decomposition is "
                "Nusselder and Looman's (2004), with co-morbidity as in Rasulo, Mayhew and Rickayzen (2009).",
            ),
        )
        expectancy = book.sheet("Expectancy", (12, *[9] * 2, 10, 13, 11, 14, 14, 13, 16, 16, 10))
        comparisons = [book.sheet(name, (22, *[12] * 9)) for name in ("Over time", "Between sexes")]
        (earlier, later, men), causes = _data(
            book.sheet("Data", (8, 12, 9, 10, 12, 9, 9, 9, 15, 17, 22), landscape=False)
        )
        confidence = _expectancy(expectancy, earlier, later)
        _comparison(comparisons[0], "Women: 2019 against 2004", (earlier, later), causes, confidence)
        _comparison(comparisons[1], "2019: women against men", (men, later), causes, confidence)


def simulated_population(sex: str, year: int, random: np.random.Generator) -> Rows:
    """Deaths and a survey, by five-year group. Later years have fewer deaths and more of each disease."""
    middle, male, elapsed = _AGES + 2.5 + (_AGES[-1] == _AGES), sex == "Men", year - 2004
    mx = 0.0026 * np.exp(0.105 * (middle - 50) + 0.42 * male - 0.017 * elapsed)
    population = np.round(400_000 * np.exp(-np.cumsum(5 * mx) + 2.5 * mx - 0.01 * (middle - 50)), -2)
    surveyed = np.maximum(population // 120, 300).astype(int)
    rows: Rows = [["age", "population", "deaths", "survey n", "prevalence", *_CAUSES]]
    for n, age in enumerate(_AGES.tolist()):
        level = np.array([-2.3 + 0.3 * male + 0.028 * elapsed, -2.7, -1.7 - 0.5 * male + 0.012 * elapsed])
        frailty = random.normal(0, 0.5 + 0.03 * elapsed, (surveyed[n], 1))
        odds = np.exp(level + np.array([0.055, 0.025, 0.035]) * (middle[n] - 50) + frailty)
        diseases = (random.random(odds.shape) < odds / (1 + odds)) @ [1, 2, 4]
        counts = np.bincount(diseases, minlength=8)
        shares = (np.append(counts[[1, 2, 4, 3, 5]], counts[6:].sum()) / surveyed[n]).round(4).tolist()
        label = f"{age}+" if age == _AGES[-1] else f"{age}-{age + 4}"
        deaths = random.poisson(population[n] * mx[n])
        rows.append([label, population[n].item(), deaths, surveyed[n].item(), sum(shares), *shares])
    return rows


def _data(sheet: Sheet) -> tuple[list[Cells], Cells]:
    sheet.title("Data", "Simulated. The causes are exclusive, so they add up to the prevalence.")
    random = np.random.default_rng(1971)
    styles = ("text input", *["count input"] * 3, "format:0.0% live", "format:0.0% input")
    blocks = []
    for n, (sex, year) in enumerate(_POPULATIONS):
        top = 5 + n * (len(_AGES) + 3)
        sheet.write(top - 2, 0, f"{sex}, {year}", "heading")
        rows = simulated_population(sex, year, random)
        for number, row in enumerate(rows[1:], top + 1):
            row[4] = Formula(f"=SUM(F{number}:K{number})", row[4])
        blocks.append(put_data(sheet, f"A{top}", rows, styles, f"{sex}_{year}"))
    return blocks, blocks[0].part(slice(0, 1), slice(5, None))


def _expectancy(sheet: Sheet, earlier: Cells, later: Cells) -> Cells:
    sheet.title(
        "Years with and without disease", "Simulated women. Each year's rates are taken to hold for life."
    )
    sheet.write(3, 0, "Confidence")
    confidence = put_input(sheet, "B4", 0.95, "format:0.0%", "Confidence_Level")
    styles = ("whole", *["decimal"] * 3, "format:0.0%", "decimal")
    for row, chart, year, population in ((7, "A30", 2004, earlier), (19, "H30", 2019, later)):
        sheet.write(row - 2, 0, f"Women, {year}", "heading")
        result = put_call(
            sheet, f"A{row}", call(SULLIVAN, population, None, None, confidence), styles, header=True
        )
        series = [
            {"name": name, "categories": result.under("age").series, "values": result.under(column).series}
            for name, column in (("Without disease", "healthy"), ("With disease", "unhealthy"))
        ]
        axes = {"name": "From age"}, {"name": "Years", "num_format": "0"}
        kind = {"type": "column", "subtype": "stacked"}
        sheet.chart(chart, kind, f"Years still to live, {year}", series, *axes, (500, 280))
    sheet.worksheet.fit_to_pages(1, 1)
    return confidence


def _comparison(
    sheet: Sheet, title: str, populations: tuple[Cells, Cells], causes: Cells, confidence: Cells
) -> None:
    sheet.title(
        title, "Simulated. Mortality is the effect of living longer, and morbidity that of prevalence."
    )
    sheet.write(3, 0, "At age")
    name = f"Age_{sheet.name.title().replace(' ', '_')}"
    age = put_input(sheet, "B4", 65, "whole", name, _AGES.tolist())
    signed = "format:+0.00;-0.00;0.00"
    result = put_call(
        sheet,
        "A6",
        call(SULLIVAN_DECOMPOSE, *populations, causes, None, age, confidence),
        ("text", "text", "decimal", "decimal", signed, signed, signed, "decimal", signed),
        header=True,
    )

    def effects(rows: slice) -> list[dict[str, str]]:
        names, *columns = (
            result.under(h).part(rows, slice(None)) for h in ("component", "mortality", "morbidity")
        )
        return [
            {"name": label, "categories": names.series, "values": column.series}
            for label, column in zip(("Mortality", "Morbidity"), columns, strict=True)
        ]

    years = {"name": "Years", "num_format": "0.0"}
    sheet.chart("A21", {"type": "column"}, "The difference", effects(slice(0, 3)), {}, years, (330, 320))
    sheet.chart(
        "D21", {"type": "column"}, "Unhealthy years, by cause", effects(slice(3, -1)), {}, years, (620, 320)
    )
    sheet.worksheet.fit_to_pages(1, 1)
