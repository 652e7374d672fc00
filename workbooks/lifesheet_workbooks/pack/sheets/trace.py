"""The Trace sheet: any one life, year by year, from Tables alone. It uses nothing on Factors."""

import numpy as np

from lifesheet_workbooks.pack.formulas.phrases import months_to_change, mortality_rate, within_year
from lifesheet_workbooks.pack.formulas.workings import Grid, Panel, Workings, set_widths
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.pack.sheets.lives import REDEEMED_TYPES, TOP
from lifesheet_workbooks.pack.sheets.survivors import table_position
from lifesheet_workbooks.pack.sheets.trace_months import write_trace_months
from lifesheet_workbooks.writing.book import Formula, Sheet

_PANELS = 4
_PANEL_COLUMNS = (0, 4, 8)
# The last month looks a year ahead, from an age that may be most of a year past its birthday.
_SPARE_YEARS = 3


def write_trace(workings: Workings, sheet: Sheet, months_sheet: Sheet, plan: Plan) -> None:
    set_widths(sheet, [13.5] * 13)
    sheet.title("Trace", "One life recomputed from Tables, without Factors. Trace months has each payment.")
    life, terms, result = (Panel(workings, sheet, _PANELS, column, 2) for column in _PANEL_COLUMNS)
    _choose(life, plan)
    _facts(life, plan)
    _terms(terms, plan)
    top = max(life.row, terms.row) + 1
    sheet.write(top, 0, "Year by year", "heading")
    years = Grid(workings, sheet, top + 2, max(len(table.qx) for table in plan.traced_tables) + _SPARE_YEARS)
    for (person, heading), column in zip(_people(plan).items(), _PANEL_COLUMNS, strict=False):
        _start(Panel(workings, sheet, years.end, column, 2), plan, person, heading)
    _mortality(years, plan)
    write_trace_months(workings, months_sheet, plan, 12 * (years.count - _SPARE_YEARS) + 1)
    for label, name, note in (
        ("Expected payments", "Month_expected", "From Trace months"),
        ("Present value", "Month_present_value", "Adds up to the reserve"),
    ):
        years.formula(label, f"=Trace_pension*SUMIFS({name},Month_year,[Year])", "money", note)
    years.write_notes()
    years.write_block()
    _result(result, plan)


def _people(plan: Plan) -> dict[str, str]:
    people = {"life": "Where the life starts on Tables"}
    if plan.reverts:
        people["spouse"] = "Where the spouse starts"
    if plan.bereaved:
        people["widowed"] = "Where the spouse starts, once bereaved"
    return people


def _choose(panel: Panel, plan: Plan) -> None:
    sheet, workings = panel.sheet, panel.workings
    # A life with a held factor is the one that most needs tracing.
    pensions = plan.run.pensions
    identity = plan.run.listing.id[
        np.argmax(2 * pensions.has_reversion + plan.held_own + ~pensions.redeemable)
    ]
    sheet.write(3, 0, "Type an ID", "heading")
    sheet.worksheet.merge_range(3, 1, 3, 2, "", sheet.book.format("text input"))
    sheet.write(3, 1, identity, "text input")
    workings.define("Trace_ID", sheet, 3, 1, identity)
    sheet.worksheet.ignore_errors({"number_stored_as_text": "B4"})
    # EXACT, because MATCH ignores case and takes * ? and ~ for wildcards.
    row = np.flatnonzero(plan.run.listing.id == identity)[-1] + TOP + 2
    panel.heading("The life")
    panel.given(
        "Row of Lives",
        "Trace_row",
        Formula("=SUMPRODUCT(MAX(EXACT(Lives_id,Trace_ID)*ROW(Lives_id)))", int(row)),
    )
    place = Formula("=IF(Trace_row=0,NA(),Trace_row-ROW(INDEX(Lives_id,1))+1)", int(row) - TOP - 1)
    panel.given("Place in the list", "Trace_place", place)


def _of_life(column: str) -> str:
    return f"INDEX(Lives_{column},Trace_place)"


def _unless_redeemed(plan: Plan, usual: str, redeemed: str) -> str:
    return f'=IF(Trace_redeemable="yes",{redeemed},{usual})' if plan.redeems else f"={usual}"


def _facts(panel: Panel, plan: Plan) -> None:
    facts = [
        ("Type", "type", "type", "general"),
        ("Sex", "sex", "sex", "general"),
        ("Annual pension", "pension", "annual_pension", "money"),
        ("Months of age", "months", "months", "whole"),
        ("Benefit", "benefit", "benefit", "general"),
        *[("Redeemable", "redeemable", "redeemable", "general")] * plan.redeems,
    ]
    for label, name, column, style in facts:
        panel.formula(label, f"Trace_{name}", f"={_of_life(column)}", style)
    if plan.reverts:
        fraction = _unless_redeemed(plan, _of_life("spouse_fraction"), "0")
        panel.formula("Spouse fraction", "Trace_fraction", fraction, "percent")
    if plan.rated:
        number = f"SUMPRODUCT(EXACT(Rating_name,{_of_life('rating')})*Rating_number)"
        panel.formula("Rating's number", "Trace_rating", _unless_redeemed(plan, number, "0"), "whole")
    if plan.diagnosed.any():
        panel.formula("Years ill", "Trace_years_ill", f"={_of_life('years_ill')}", "whole")


def _terms(panel: Panel, plan: Plan) -> None:
    panel.heading("How it is valued")
    escalation = _of_life("escalation") if plan.escalates else "0"
    for label, name, usual, redeemed, style in (
        ("Age in months", "age", f"ROUND(12*{_of_life('age')},0)", "12*ROUND(Trace_months/12,0)", "whole"),
        ("Method", "method", "Method", '"woolhouse"', "general"),
        ("Payments per year", "payments", "Payments_per_year", "12", "whole"),
        ("Months between payments", "interval", "Interval", "1", "whole"),
        *[("Escalation", "escalation", escalation, "0", "percent")] * plan.escalates,
    ):
        panel.formula(label, f"Trace_{name}", _unless_redeemed(plan, usual, redeemed), style)
    change = months_to_change("Trace_benefit", "Trace_age", "Trace_interval")
    panel.formula("Months to change or horizon", "Trace_change", f"={change}", "whole")
    panel.formula("Level after", "Trace_after", '=IF(Trace_benefit="rises",Uplift,0)', "factor")
    if plan.rated:
        for label, name, unrated in (("Multiplier", "multiplier", 1), ("Age shift", "shift", 0)):
            panel.formula(
                label, f"Trace_{name}", f"=IF(Trace_rating=0,{unrated},INDEX(Rating_{name},Trace_rating))"
            )
    if plan.diagnosed.any():
        for label, name in (("Years of curve", "years"), ("Curve rows before", "rows_before")):
            panel.formula(
                label, f"Trace_curve_{name}", f"=IF(Trace_rating=0,0,INDEX(Rating_{name},Trace_rating))"
            )


def _start(panel: Panel, plan: Plan, person: str, heading: str) -> None:
    """Where a person starts on Tables. Without a spouse, the life stands in, and is paid nothing."""
    panel.heading(heading)
    name, female = person.capitalize(), f'{_of_life("spouse_sex")}="F"'
    if person == "life":
        table = _unless_redeemed(plan, 'IF(Trace_sex="F",Female_table,Male_table)', "Redemption_table")
        months = "=Trace_age+12*Trace_shift" if plan.rated else "=Trace_age"
        if _supplied(plan):
            ends = (f"12*INDEX(Table_{end}_age,Life_table)" for end in ("first", "last"))
            months = _unless_redeemed(plan, months[1:], "MIN(MAX(Trace_age,{}),{})".format(*ends))
    elif person == "spouse":
        table = f"=IF(Trace_fraction=0,Life_table,IF({female},Female_table,Male_table))"
        rounded = {"nearest": "12*ROUND({}/12,0)", "last": "12*INT({}/12)", "months": "{}"}
        own = rounded[plan.assumed.age_basis].format(_of_life("spouse_months"))
        months = f"=IF(Trace_fraction=0,Life_months,{own})"
    else:
        widow = "Widow_table" if plan.basis.widow else "Spouse_table"
        widower = "Widower_table" if plan.basis.widower else "Spouse_table"
        table, months = f"=IF(Trace_fraction=0,Life_table,IF({female},{widow},{widower}))", "=Spouse_months"
    panel.formula("Table", f"{name}_table", table, "whole")
    panel.formula("Age there, in months", f"{name}_months", months, "whole")
    panel.formula("Months since the birthday", f"{name}_lived", f"=MOD({name}_months,12)", "whole")
    for label, formula, _ in table_position(f"{name}_table", f"INT({name}_months/12)"):
        panel.formula(label, f"{name}_{label.lower().replace(' ', '_')}", formula, "whole note")


def _table_rate(plan: Plan, name: str) -> str:
    cells = (f"{name}_{part}" for part in ("row", "years_left", "column", "columns", "select_years"))
    return f"={mortality_rate(plan, '[Year]', *cells)}"


def _mortality(years: Grid, plan: Plan) -> None:
    years.given("Year", np.arange(years.count), "whole bold", "From the start")
    years.formula("Calendar year", "=First_year+[Year]", "whole")
    years.formula("Age", "=INT(Trace_age/12)+[Year]", "whole")
    if plan.rated:
        years.formula("Table q", _table_rate(plan, "Life"), "rate", "At the shifted age")
        rate, note = "IF([Table q]=1,1,MIN(1,Trace_multiplier*[Table q]))", "Times the multiplier"
        if plan.diagnosed.any():
            ill = "Trace_years_ill+[Year]"
            ratio = f"=IF({ill}<Trace_curve_years,INDEX(Survival_ratio,Trace_curve_rows_before+{ill}+1),1)"
            years.formula("Survival ratio", ratio, "rate", "From the rating's curve")
            rate, note = f"1-(1-{rate})*[Survival ratio]", "With multiplier and ratio"
        years.formula("q", f"={rate}", "rate", note, name="Life_q")
    else:
        years.formula("q", _table_rate(plan, "Life"), "rate", "From Tables", name="Life_q")
    _survivors(years, "Survivors", "q", "Life_survivors")
    if plan.reverts:
        years.formula("Spouse q", _table_rate(plan, "Spouse"), "rate", "From Tables", name="Spouse_q")
        _survivors(years, "Spouse survivors", "Spouse q", "Spouse_survivors")
    if plan.bereaved:
        letter = years.next_letter
        years.formula("Widowed q", _table_rate(plan, "Widowed"), "rate", "From Tables", name="Widowed_q")
        living = within_year(True, f"{letter}{{row-1}}", "1").removesuffix("^(1)")
        yearly = -np.log(1 - years["Widowed q"] + years.workings.names["Almost_nil"].item())
        formula = f"=IF([Year]=0,0,{years.next_letter}{{row-1}}-LN{living})"
        note = "The force of mortality, added up"
        years.given(
            "Widowed hazard",
            np.append(0, np.cumsum(yearly[:-1])),
            "factor",
            note,
            name="Widowed_hazard",
            formula=formula,
        )


def _survivors(years: Grid, label: str, rate: str, name: str) -> None:
    before = years.references[rate].text.replace("{row}", "{row-1}")
    formula = f"=IF([Year]=0,1,{years.next_letter}{{row-1}}*(1-{before}))"
    alive = np.append(1, np.cumprod(1 - years[rate][:-1]))
    years.given(label, alive, "rate", "Of 1 at the last birthday", name=name, formula=formula)


def _supplied(plan: Plan) -> list[str]:
    return [kind.label for kind in REDEEMED_TYPES if plan.redeems and kind in plan.assumed.redemption_factors]


def _result(panel: Panel, plan: Plan) -> None:
    panel.heading("Result")
    panel.formula("Factor, recomputed", "Trace_factor", "=SUM(Month_present_value)", "factor")
    panel.formula("Factor on Lives", "", f"={_of_life('factor')}", "factor")
    panel.formula("Reserve, recomputed", "Trace_reserve", "=Trace_pension*Trace_factor", "money bold")
    panel.formula("Reserve on Lives", "Trace_listed", f"={_of_life('reserve')}", "money")
    gap = "ABS(Trace_reserve-Trace_listed)"
    if plan.assisted:
        listed = _of_life("assistance")
        traced = _unless_redeemed(
            plan, f"{_of_life('annual_assistance')}*SUM(Month_assistance)", '"not traced"'
        )
        panel.formula("Assistance, recomputed", "Trace_assistance", traced, "money")
        panel.formula("Assistance on Lives", "", f"={listed}", "money")
        gap = f"{gap}+IF(ISNUMBER(Trace_assistance),ABS(Trace_assistance-{listed}),0)"
    panel.formula("Difference", "Trace_difference", f"=ROUND({gap},Amount_decimals)", "money")
    verdict = 'IF(Trace_difference<=Tolerance,"Agrees with Lives.","DIFFERS from Lives.")'
    if kinds := ",".join(f'Trace_type="{kind}"' for kind in _supplied(plan)):
        unseen = '"Cannot be recomputed: its factor is from a supplied table. Shown here: the computed one."'
        verdict = f'IF(AND(Trace_redeemable="yes",OR({kinds})),{unseen},{verdict})'
    message = panel.workings.formula(
        f'=IF(Trace_row=0,"No life has this ID. Case and spaces count.",{verdict})'
    )
    panel.sheet.write(3, 4, message, "heading")
    panel.workings.define("Trace_result", panel.sheet, 3, 4, message.value)
