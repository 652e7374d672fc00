"""The Trace sheet: any one life, year by year, from Tables and its dates. It uses no factor."""

import numpy as np

from lifesheet_workbooks.pack.formulas import phrases
from lifesheet_workbooks.pack.formulas.workings import Grid, Panel, Workings, set_widths
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.pack.sheets.risks import table_by_sex, widowed_table
from lifesheet_workbooks.pack.sheets.trace_life import TracedLife, of_life
from lifesheet_workbooks.pack.sheets.trace_months import write_trace_months
from lifesheet_workbooks.writing.book import Sheet

_PANELS = 5
_PANEL_COLUMNS = (0, 4, 8, 12)
# The last month looks a year ahead, from an age that may be most of a year past its birthday.
_SPARE_YEARS = 3
_PRINTED_YEARS = 60


def write_trace(workings: Workings, sheet: Sheet, months_sheet: Sheet, plan: Plan) -> None:
    set_widths(sheet, [13.5] * 15)
    sheet.title("Trace", "One life recomputed from Tables and its dates. Trace months has each payment.")
    facts, terms, result = (Panel(workings, sheet, _PANELS, column, 2) for column in _PANEL_COLUMNS[:3])
    life = TracedLife(plan, workings)
    life.choose(facts)
    life.facts(facts)
    life.terms(terms)
    top = max(facts.row, terms.row, _PANELS + 10) + 1
    sheet.write(top, 0, "Year by year", "heading")
    years = Grid(workings, sheet, top + 2, plan.horizon + _SPARE_YEARS)
    for (person, heading), column in zip(_people(plan).items(), _PANEL_COLUMNS, strict=False):
        _start(Panel(workings, sheet, years.end, column, 2), life, person, heading)
    _mortality(years, life)
    write_trace_months(workings, months_sheet, plan, 12 * plan.horizon + 1)
    if plan.diagnosed.any():
        relative = "=INDEX(Month_relative_survival,12*MIN([Year],Horizon)+1)"
        years.formula("Relative survival", relative, "rate", "Multiplies the survivors")
    for label, name, note in (
        ("Expected payments", "Month_expected", "From Trace months"),
        ("Present value", "Month_present_value", "Adds up to the reserve"),
    ):
        years.formula(label, f"=Trace_pension*SUMIFS({name},Month_year,[Year])", "money", note)
    years.write_notes()
    years.write_block()
    _result(result, life)
    last_row = min(years.end - 1, years.top + _PRINTED_YEARS)
    sheet.worksheet.print_area(0, 0, last_row, max(len(years.columns) - 1, _PANEL_COLUMNS[2] + 2))
    if years.count > _PRINTED_YEARS:
        sheet.worksheet.set_header(f"&R&8Only the first {_PRINTED_YEARS} years are printed")
    sheet.worksheet.set_portrait()
    sheet.worksheet.fit_to_pages(1, 1)


def _people(plan: Plan) -> dict[str, str]:
    people = {"Life": "Where the life starts on Tables"}
    if plan.reverts:
        people["Spouse"] = "Where the spouse starts"
    if plan.bereaved:
        people["Widowed"] = "Where the spouse starts, once bereaved"
    if plan.remarries:
        people["Remarriage"] = "Where remarriage starts"
    return people


def _start(panel: Panel, life: TracedLife, person: str, heading: str) -> None:
    """Where a person starts on Tables. Without a spouse, the life stands in, and is paid nothing."""
    panel.heading(heading)
    plan = life.plan
    if person == "Life":
        table = life.unless_redeemed(table_by_sex("Trace_sex"), "Redemption_table")
        months = "=Trace_age+12*Trace_shift" if plan.rated else "=Trace_age"
        if life.supplied:
            ends = (f"12*INDEX(Table_{end}_age,Life_at_table)" for end in ("first", "last"))
            months = life.unless_redeemed(months[1:], "MIN(MAX(Trace_age,{}),{})".format(*ends))
    elif person == "Remarriage":
        table, months = "=Remarriage_table", "=Trace_age"
    else:
        sex = of_life("spouse_sex")
        table = table_by_sex(sex) if person == "Spouse" else widowed_table(plan, sex)
        table = f"=IF(Trace_share=0,Life_at_table,{table})"
        own = of_life("spouse_months") if plan.by_months else f"12*{of_life('spouse_age')}"
        months = f"=IF(Trace_share=0,Life_months,{own})"
    panel.formula("Table", f"{person}_at_table", table, "whole")
    panel.formula("Age there, in months", f"{person}_months", months, "whole")
    panel.formula("Months since the birthday", f"{person}_lived", f"=MOD({person}_months,12)", "whole")
    born = {"Life": "Trace_birth_year", "Remarriage": "0"}.get(person, of_life("spouse_birth_year"))
    reached = f"({born}>0)*({born}+INT({'Trace_age' if person == 'Life' else f'{person}_months'}/12))"
    age = f"INT({person}_months/12)"
    position = phrases.table_position(plan, f"{person}_at_table", age, life.cell("selected"), reached)
    for label, formula, _ in position:
        panel.formula(label, _coordinate(person, label), formula, "general note")


def _coordinate(person: str, label: str) -> str:
    return f"{person}_{label.lower().replace(' ', '_')}"


def _table_rate(life: TracedLife, person: str) -> str:
    rate = phrases.table_rate(
        life.plan, "[Year]", lambda label: _coordinate(person, label), life.cell("selected")
    )
    if person == "Remarriage":
        return f"=IF(OR(Trace_remarries=0,[Year]>Remarriage_years_left),0,{rate})"
    return f"=IF([Year]>={person}_years_left,1,{rate})"


def _mortality(years: Grid, life: TracedLife) -> None:
    plan = life.plan
    years.given("Year", np.arange(years.count), "whole bold", "From the start")
    years.formula("Calendar year", "=First_year+[Year]", "whole")
    years.formula("Age", "=INT(Trace_age/12)+[Year]", "whole")
    if plan.rated:
        years.formula("Table q", _table_rate(life, "Life"), "rate", "At the shifted age")
        rate = f"={phrases.rated('[Table q]', 'Trace_multiplier')}"
        years.formula("q", rate, "rate", "Times the multiplier", name="Life_q")
    else:
        years.formula("q", _table_rate(life, "Life"), "rate", "From Tables", name="Life_q")
    _survivors(years, "Survivors", "q", "Life_survivors")
    if plan.remarries:
        rate = _table_rate(life, "Remarriage")
        years.formula("Remarriage rate", rate, "rate", "From Tables", name="Remarriage_q")
        _survivors(years, "Unmarried", "Remarriage rate", "Remarriage_survivors")
    if plan.reverts:
        years.formula("Spouse q", _table_rate(life, "Spouse"), "rate", "From Tables", name="Spouse_q")
        _survivors(years, "Spouse survivors", "Spouse q", "Spouse_survivors")
    if plan.bereaved:
        letter = years.next_letter
        years.formula("Widowed q", _table_rate(life, "Widowed"), "rate", "From Tables", name="Widowed_q")
        yearly = -np.log(1 - years["Widowed q"] + years.workings.names["Almost_nil"].item())
        formula = f"=IF([Year]=0,0,{years.next_letter}{{row-1}}-LN(1-{letter}{{row-1}}+Almost_nil))"
        summed, note = np.append(0, np.cumsum(yearly[:-1])), "The force of mortality, added up"
        years.given("Widowed hazard", summed, "factor", note, name="Widowed_hazard", formula=formula)


def _survivors(years: Grid, label: str, rate: str, name: str) -> None:
    before = years.references[rate].text.replace("{row}", "{row-1}")
    formula = f"=IF([Year]=0,1,{years.next_letter}{{row-1}}*(1-{before}))"
    alive = np.append(1, np.cumprod(1 - years[rate][:-1]))
    years.given(label, alive, "rate", "Of 1 at the last birthday", name=name, formula=formula)


def _result(panel: Panel, life: TracedLife) -> None:
    panel.heading("Result")
    panel.formula("Factor, recomputed", "Trace_factor", "=SUM(Month_present_value)", "factor")
    panel.formula("Factor on Lives", "", f"={of_life('factor')}", "factor")
    panel.formula("Reserve, recomputed", "Trace_reserve", "=Trace_pension*Trace_factor", "money bold")
    panel.formula("Reserve on Lives", "Trace_listed", f"={of_life('reserve')}", "money")
    gap = "ABS(Trace_reserve-Trace_listed)"
    if life.plan.assisted:
        listed = of_life("assistance")
        traced = life.unless_redeemed(f"{of_life('annual_assistance')}*SUM(Month_assistance)", '"not traced"')
        panel.formula("Assistance, recomputed", "Trace_assistance", traced, "money")
        panel.formula("Assistance on Lives", "", f"={listed}", "money")
        gap = f"{gap}+IF(ISNUMBER(Trace_assistance),ABS(Trace_assistance-{listed}),0)"
    panel.formula("Difference", "Trace_difference", f"=ROUND({gap},Amount_decimals)", "money")
    verdict = 'IF(Trace_difference<=Tolerance,"Agrees with Lives.","DIFFERS from Lives.")'
    if kinds := ",".join(f'Trace_type="{kind}"' for kind in life.supplied):
        unseen = '"Cannot be recomputed: its factor is from a supplied table. Shown here: the computed one."'
        verdict = f'IF(AND(Trace_redeemable="yes",OR({kinds})),{unseen},{verdict})'
    missing = f'"No row has this ID{" and tranche" * life.plan.tranches}. Case and spaces count."'
    message = panel.workings.formula(f"=IF(Trace_row=0,{missing},{verdict})")
    panel.sheet.write(3, 4, message, "heading")
    panel.workings.define("Trace_result", panel.sheet, 3, 4, message.value)
    words = panel.workings.formula(f'=IF(Trace_row=0,"",{life.age_in_words()})')
    panel.sheet.write(4, 4, words)
    panel.workings.define("Trace_age_used", panel.sheet, 4, 4, words.value)
