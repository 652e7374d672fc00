"""The analysis of change: its lines beside a waterfall, the deaths, and each line by group and by life."""

from itertools import accumulate, pairwise

import numpy as np

from lifesheet.reserving import Movement
from lifesheet.reserving.analysis.lines import HALF_CENT
from lifesheet.reserving.subtotals import BLANK
from lifesheet_workbooks.results.columns import Column, write_columns
from lifesheet_workbooks.results.wording import amounts_in, long_date, mortality_words
from lifesheet_workbooks.writing.book import Book, Sheet
from lifesheet_workbooks.writing.style import FONT, GREY, NAVY, SERIES

_SIGNED = "format:+#,##0.00;-#,##0.00;0.00"
_HEADER = 3
_PRINTED_COLUMNS = 6
_ROW_POINTS = 21
_GROUPS_ACROSS = 12


def movement_lines(movement: Movement) -> list[tuple[str, float | None, float]]:
    """The label, lives and amount of each line between the opening and closing reserves."""
    lines = [(step.label, step.lives, step.amount) for step in movement.steps]
    lines.append(("Unexplained", None, movement.unexplained))
    return [(label, lives, amount if abs(amount) >= HALF_CENT else 0) for label, lives, amount in lines]


def write_movement(book: Book, movement: Movement) -> Sheet:
    """The sheet Movement, then Deaths and any Movement by group. None of them holds an ID."""
    sheet = book.sheet("Movement", (44, 9, 17, 17, 2, 84, 3, 44, *[14] * 5))
    period = f"from {long_date(movement.prior_date)} to {long_date(movement.date)}"
    _title(sheet, movement, "Analysis of change", f"The booked reserve {period}.")
    doubts = [warning.reason for warning in movement.warnings]
    headline = " ".join([f"Mortality experience: {mortality_words(movement)}.", *doubts])
    sheet.paragraph(2, headline, "bad" if doubts else "bold", columns=_PRINTED_COLUMNS)
    lines = movement_lines(movement)
    running = list(accumulate((amount for _, _, amount in lines), initial=movement.opening))
    sheet.header(_HEADER, ("Step", "Lives", "Amount", "Running reserve"), ("text",))
    opening = ["Opening reserve", movement.opening_lives, movement.opening, movement.opening]
    bold = [f"{style} bold ruled middle" for style in ("text", "count", "money")]
    row = sheet.rows(_HEADER + 1, [opening], bold)
    for (label, lives, amount), after in zip(lines, running[1:], strict=True):
        styles = ("indent", _count_style(lives), _SIGNED, "money note")
        row = sheet.rows(row, [[label, lives, amount, after]], [f"{each} ruled middle" for each in styles])
    closing = ["Closing reserve", movement.closing_lives, movement.closing, movement.closing]
    end = sheet.rows(row, [closing], [f"{style} total middle" for style in ("text", "count", "money")])
    for row in range(_HEADER + 1, end):
        sheet.worksheet.set_row(row, _ROW_POINTS)
    _waterfall(sheet, [label for label, _, _ in lines], running, movement.closing)
    sheet.print_only(end + 1, _PRINTED_COLUMNS, one_page=True)
    _write_deaths(book, movement)
    if groups := movement.by_group():
        _write_groups(book, movement, groups)
    return sheet


def _title(sheet: Sheet, movement: Movement, title: str, note: str) -> None:
    sheet.title(title if movement.complete else f"{title} (incomplete)", amounts_in(movement.currency, note))


def _count_style(lives: float | None) -> str:
    return "format:#,##0.0" if isinstance(lives, float) else "count"


def _waterfall(sheet: Sheet, labels: list[str], running: list[float], closing: float) -> None:
    """Stacked bars on an unseen base: Excel's own waterfall chart cannot be shown by other programs.

    A last unseen series carries each bar's value, so that it stands clear of the bar.
    """
    low, high = min(*running, closing), max(*running, closing)
    span = high - low or abs(closing) / 10 or 1
    floor, room = max(low - span / 3, 0), span / 2
    bars = [["Opening reserve", None, running[0], None, None, room]]
    for label, (before, after) in zip(labels, pairwise(running), strict=True):
        bars.append([label, min(before, after), None, max(after - before, 0), max(before - after, 0), room])
    bars.append(["Closing reserve", None, closing, None, None, room])
    changes = [round(after - before) for before, after in pairwise(running)]
    values = [f"{running[0]:,.0f}", *(f"{each:+,}" if each else "0" for each in changes), f"{closing:,.0f}"]

    first, column = _HEADER + 1, _PRINTED_COLUMNS + 1
    header = ["Workings of the chart", "Base", "Reserve", "Increase", "Decrease", "Room for label"]
    sheet.rows(_HEADER, [header], ("note ruled", "note right ruled"), column)
    sheet.rows(first, bars, ("note", "rounded note"), column)
    colours = (None, NAVY, SERIES[1], SERIES[2], None)
    series: list[dict[str, object]] = [
        {
            "name": [sheet.name, _HEADER, column + number],
            "categories": f"={sheet.reference(first, column, len(bars))}",
            "values": f"={sheet.reference(first, column + number, len(bars))}",
            "fill": {"color": colour} if colour else {"none": True},
        }
        for number, colour in enumerate(colours, 1)
    ]
    font = {"name": FONT["font_name"], "size": 9, "color": GREY}
    custom = [{"value": value} for value in values]
    series[-1]["data_labels"] = {"value": True, "position": "inside_base", "font": font, "custom": custom}
    title = "From opening to closing reserve" + (" (bars do not start at 0)" if floor else "")
    amounts = {"min": floor, "max": high + room, "visible": False, "major_gridlines": {"visible": False}}
    size = (sheet.pixels(_PRINTED_COLUMNS) - sheet.pixels(5) - 45, _ROW_POINTS * 4 // 3 * len(bars) + 30)
    # XlsxWriter's x axis of a bar chart is the one that runs across.
    kind, steps = {"type": "bar", "subtype": "stacked"}, {"reverse": True, "interval_unit": 1}
    steps_axis = steps | {"major_gridlines": {"visible": False}}
    sheet.chart(f"F{_HEADER + 1}", kind, title, series, amounts, steps_axis, size).set_legend({"none": True})


def _write_deaths(book: Book, movement: Movement) -> None:
    steps = {step.key: step for step in movement.steps}
    if not all(key in steps and steps[key].parts for key in ("expected_exits", "actual_exits")):
        return
    sheet = book.sheet("Deaths", (30, 10, 10, 17, 17, 17), landscape=False)
    _title(
        sheet, movement, "Mortality experience", "What deaths did to the reserve, against the prior basis."
    )
    rows = [
        [
            actual.label,
            expected.lives,
            actual.lives,
            -expected.amount,
            actual.amount,
            expected.amount + actual.amount,
        ]
        for expected, actual in zip(steps["expected_exits"].parts, steps["actual_exits"].parts, strict=True)
    ]
    labels = ("Event", "Expected number", "Actual number", "Expected change", "Actual change", "Experience")
    row = sheet.table(_HEADER, labels, rows, ("text", "format:#,##0.0", "count", "change"))
    totals = [-steps["expected_exits"].amount, steps["actual_exits"].amount, movement.mortality_experience]
    row = sheet.rows(row, [["Total", None, None, *totals]], ("text total", "change total"))
    sheet.paragraph(
        row + 1,
        "A negative experience is a profit: less is reserved than was expected. A life that is no longer "
        "listed counts as a death, unless its pension came to its end or was redeemable.",
        "note",
    )


def _write_groups(book: Book, movement: Movement, groups: dict[str, Movement]) -> None:
    """A column for each group, or a row if they are too many for a page."""
    steps = next(iter(groups.values())).steps
    labels = ["Opening reserve", *(step.label for step in steps), "Unexplained", "Closing reserve"]
    names = ["All groups", *(name or BLANK for name in groups)]
    amounts = np.array(
        [
            [each.opening, *(each.amount(step.key) for step in steps), each.unexplained, each.closing]
            for each in (movement, *groups.values())
        ]
    )
    amounts, across = amounts.round(2) + 0.0, len(groups) <= _GROUPS_ACROSS
    sheet = book.sheet("Movement by group", (44, *[15] * len(names if across else labels)))
    _title(sheet, movement, "Analysis of change by group", "A life's changes fall in its latest group.")
    sheet.freeze(_HEADER, 1)
    if not across:
        rows = [[name, *row] for name, row in zip(names, amounts, strict=True)]
        styles = ("text", "rounded bold", *["change"] * (len(labels) - 2), "rounded bold")
        sheet.table(_HEADER, ("Group", *labels), rows, styles)
        return
    opening, *rows, closing = ([label, *row] for label, row in zip(labels, amounts.T, strict=True))
    row = sheet.table(_HEADER, ("Step", *names), [opening], ("text bold", "rounded bold"))
    row = sheet.rows(row, rows, ("indent ruled", "change ruled"))
    sheet.rows(row, [closing], ("text total", "rounded total"))


def movement_columns(movement: Movement) -> list[Column]:
    """Who each row is, and its amount in every line."""
    lives = movement.lives
    if lives is None:
        return []
    who = [Column("id", "ID", lives.id, "text", 14)]
    who += [
        Column(key, key.capitalize(), values, "text", 14)
        for key, values in (("tranche", lives.tranche), ("group", lives.group))
        if (values != "").any()
    ]
    amounts = [
        ("opening", "Opening reserve", lives.opening),
        *((step.key, step.label, step.by_life) for step in movement.steps),
        ("unexplained", "Unexplained", movement.unexplained_by_life()),
        ("closing", "Closing reserve", lives.closing),
    ]
    experience = sum(step.by_life for step in movement.steps if step.key.endswith("_exits"))
    amounts.append(("mortality_experience", "Of which mortality experience", np.asarray(experience)))
    # Rounding to a millionth takes away the arithmetic's own noise.
    money = [Column(key, label, values.round(6) + 0.0, "money", 14) for key, label, values in amounts]
    return [*who, Column("status", "Status", lives.status, "text", 15), *money]


def write_movement_lives(book: Book, movement: Movement) -> None:
    if columns := movement_columns(movement):
        sheet = book.sheet("Movement by life", [column.fitted_width for column in columns])
        _title(
            sheet, movement, "Analysis of change by life", "Filter a column to see the lives behind a line."
        )
        write_columns(sheet, columns, "Total")
