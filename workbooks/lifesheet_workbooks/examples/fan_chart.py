"""The fan chart of the projection example: the past at one age, and percentiles of its future."""

import math

from lifesheet.cells.values.cell import Rows
from lifesheet.worksheet.projection import LC_FORECAST
from lifesheet_workbooks.examples.live import Cells, call, put_call, put_data
from lifesheet_workbooks.writing.book import Formula, Sheet
from lifesheet_workbooks.writing.style import NAVY, SERIES

_YEARS_BACK, _HORIZON = 33, 40
_LEVELS = (0.025, 0.25, 0.5, 0.75, 0.975)
_BANDS = ("#CFDDEE", "#93B2D6", "#CFDDEE")
_TABLE_ROW = 27


def put_fan_chart(
    sheet: Sheet, grids_sheet: Sheet, data: Cells, fit: Cells, index_model: Cells, jump_off: Cells, age: Cells
) -> None:
    """The chart and its table on `sheet`, drawn from the percentiles on `grids_sheet`."""
    grids = _percentiles(grids_sheet, fit, index_model, jump_off)
    header = [
        "Year",
        "Observed qx",
        *(f"{level:.1%}" for level in _LEVELS),
        "Base",
        "Lower band",
        "Middle band",
        "Upper band",
    ]
    past = _past(data, age)
    rows = [header, *past, *_future(grids, age, _TABLE_ROW + len(past) + 1)]
    table = put_data(sheet, f"A{_TABLE_ROW}", rows, ("whole", *["rate"] * 6, "rate note"))
    years = {"categories": table.under("Year").series}
    areas = [
        {"name": name, "values": table.under(column).series, "fill": fill} | years
        for name, column, fill in zip(
            ("Below", "95% range", "50% range", "Above"),
            header[-4:],
            ({"none": True}, *({"color": colour} for colour in _BANDS)),
            strict=True,
        )
    ]
    title = "The probability of death at the chosen age"
    x_axis = {"interval_unit": 10, "interval_tick": 10}
    kind = {"type": "area", "subtype": "stacked"}
    chart = sheet.chart("A8", kind, title, areas, x_axis, {"num_format": "General"}, (960, 340))
    lines = sheet.book.workbook.add_chart({"type": "line"})
    for name, column, colour in (("Observed", header[1], SERIES[1]), ("Central forecast", header[4], NAVY)):
        lines.add_series(
            {"name": name, "values": table.under(column).series, "line": {"color": colour, "width": 1.75}}
            | years
        )
    chart.combine(lines)
    chart.set_legend({"position": "bottom", "delete_series": [0, 3]})
    sheet.worksheet.set_portrait()


def _percentiles(sheet: Sheet, fit: Cells, index_model: Cells, jump_off: Cells) -> list[Cells]:
    sheet.title(
        "Percentiles of the forecast", "The workings of the fan chart. A higher one is heavier mortality."
    )
    grids, row = [], 3
    for level in _LEVELS:
        sheet.write(row, 0, f"{level:.1%}", "heading")
        formula = call(LC_FORECAST, fit, _HORIZON, index_model, level, jump_off)
        grids.append(put_call(sheet, f"A{row + 2}", formula, ("whole bold", "rate"), header=True))
        row += len(grids[-1].rows) + 2
    sheet.worksheet.print_area(0, 0, row, 18)
    return grids


def _past(data: Cells, age: Cells) -> Rows:
    rows: Rows = []
    for year, _, deaths, exposure in [row for row in data.rows if row[1] == age.value][-_YEARS_BACK:]:
        chosen = (
            f"{data.under('year').text},A{_TABLE_ROW + len(rows) + 1},{data.under('age').text},{age.text}"
        )
        totals = (f"SUMIFS({data.under(name).text},{chosen})" for name in ("deaths", "exposure"))
        rows.append([year, Formula("=1-EXP(-{}/{})".format(*totals), -math.expm1(-deaths / exposure))])
    # The unseen base of the bands follows the past, or the fan would start from the axis.
    return [
        [*row, *[None] * 5, Formula(f"=B{at}", row[1].value), None, None, None]
        for at, row in enumerate(rows, _TABLE_ROW + 1)
    ]


def _future(grids: list[Cells], age: Cells, first_row: int) -> Rows:
    position = [row[0] for row in grids[0].rows].index(age.value)
    rows: Rows = []
    for column, year in enumerate(grids[0].rows[0][1:], 1):
        rates = [
            Formula(f"=VLOOKUP({age.text},{grid.text},{column + 1},FALSE)", grid.rows[position][column])
            for grid in grids
        ]
        at = first_row + len(rows)
        bands = [
            Formula(f"={'CDEFG'[high]}{at}-{'CDEFG'[low]}{at}", rates[high].value - rates[low].value)
            for low, high in ((0, 1), (1, 3), (3, 4))
        ]
        rows.append([year, None, *rates, Formula(f"=C{at}", rates[0].value), *bands])
    return rows
