"""The Longevity sheet: the reserve's simulated distribution, beside the standard shock."""

import numpy as np

from lifesheet.reserving import LongevityRisk, ReserveRun, Sensitivities
from lifesheet_workbooks.results.wording import in_currency, money_label, total_label
from lifesheet_workbooks.writing.axes import amount_axis, round_step
from lifesheet_workbooks.writing.book import Book, Sheet
from lifesheet_workbooks.writing.style import GREY, RED

PERCENTILES = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995)
_MOST_BARS = 50
_CHART_ROWS = 21
_WORKINGS = 5


def write_longevity(book: Book, run: ReserveRun, risk: LongevityRisk, shocks: Sensitivities) -> None:
    sheet, model = book.sheet("Longevity", (44, 17, 15, 11, 4, 17, 11), landscape=False), risk.model
    sheet.title(
        total_label(run, "Longevity risk"),
        in_currency(
            run,
            f"{model.scenarios:,} simulated scenarios of {model.name} ({model.fit.model}, fitted to "
            f"{model.fit.last_year}), seed {model.seed}.",
        ),
    )
    figures = [("Booked", risk.booked), ("Mean of the scenarios", float(risk.reserves.mean()))]
    figures += [(f"{share * 100:g}th percentile", risk.percentile(share)) for share in PERCENTILES]
    figures.append(("Standard shock: mortality down 20%", shocks.mortality_down))
    rows = [
        [label, value, value - risk.booked, value / risk.booked - 1 if risk.booked else None]
        for label, value in figures
    ]
    styles = ("text", "rounded", "change", "impact")
    row = sheet.table(3, ("Measure", "Reserve", "Change", "Change %"), rows[:-2], styles)
    row = sheet.rows(row, rows[-2:], [f"{style} bold ruled" for style in styles])
    _histogram(sheet, row + 1, risk, money_label(run, "Reserve"))
    sheet.paragraph(
        row + _CHART_ROWS,
        "Each scenario multiplies the booked force of mortality by the model's simulated rate over its "
        "central forecast, until the last death. It shows the uncertainty of the trend and its drift. It "
        "leaves out chance in who dies, and any error in the booked table, so it is not a one-year "
        "Solvency II figure. Redemption capital does not move.",
        "note",
        columns=4,
    )
    sheet.print_only(row + _CHART_ROWS + 1, 4, one_page=True)


def _histogram(sheet: Sheet, row: int, risk: LongevityRisk, axis_name: str) -> None:
    """Drawn as lines on a true scale, so that the labels are round and the marks stand where they belong."""
    low, high = min(risk.reserves.min(), risk.booked), max(risk.reserves.max(), risk.booked)
    width = round_step(high - low, _MOST_BARS)
    edges = width * np.arange(np.floor(low / width), np.floor(high / width) + 2)
    shares = np.histogram(risk.reserves, edges)[0] / len(risk.reserves)
    outline = [
        point
        for left, right, share in zip(edges, edges[1:], shares, strict=False)
        for point in ((left, 0), (left, share), (right, share), (right, 0))
    ]
    top, tail = 1.1 * shares.max(), risk.percentile(0.995)
    lines = (
        ("Scenarios", outline, None),
        ("Booked", [(risk.booked, 0), (risk.booked, top)], {"color": GREY, "dash_type": "dash"}),
        (f"99.5%: {tail:,.0f}", [(tail, 0), (tail, top)], {"color": RED, "width": 2.25}),
    )
    first = sheet.rows(3, [["Workings of the chart", "Share"]], ("note right ruled",), _WORKINGS)
    series = []
    for name, points, line in lines:
        x, y = (f"={sheet.reference(first, _WORKINGS + side, len(points))}" for side in (0, 1))
        series.append({"name": name, "categories": x, "values": y} | ({"line": line} if line else {}))
        first = sheet.rows(first, points, ("rounded note", "percent note"), _WORKINGS)
    x_axis = amount_axis(edges[0], edges[-1]) | {"name": axis_name}
    kind, title = {"type": "scatter", "subtype": "straight"}, "Share of the simulated scenarios"
    sheet.chart(
        f"A{row + 1}", kind, title, series, x_axis, {"num_format": "0%", "min": 0}, (sheet.pixels(4) - 4, 380)
    )
