"""The Lives sheet: each life's data, then its age, redeemability, factor and reserve."""

from typing import Any

import numpy as np

from lifesheet.reserving import Beneficiary
from lifesheet.reserving.listing import beneficiary_labels
from lifesheet_workbooks.pack.formulas.phrases import age, completed_months
from lifesheet_workbooks.pack.formulas.workings import HELD, Grid, Workings
from lifesheet_workbooks.pack.plan import Plan
from lifesheet_workbooks.results.wording import total_label
from lifesheet_workbooks.writing.book import Sheet

TOP = 3
REDEEMED_TYPES = (Beneficiary.VICTIM, Beneficiary.SPOUSE, Beneficiary.PARENT)
_SEXES = np.array(["M", "F"], dtype=object)
_NO_DATE = np.datetime64("NaT")
_HELD = f"factor {HELD}"


class _Lives(Grid):
    """Every column has a name: Lives_annual_pension for "Annual pension"."""

    def given(self, label: Any, values: Any, style: str, note: str = "", **options: Any) -> None:
        options["name"] = f"Lives_{label.lower().replace(' ', '_')}"
        super().given(label, values, style, note, **options)


def write_lives(workings: Workings, sheet: Sheet, plan: Plan) -> None:
    grid = _Lives(workings, sheet, TOP, len(plan.run.listing))
    _data(grid, plan)
    _ages(grid, plan)
    _rules(grid, plan)
    if plan.holds_values:
        _held(grid, plan)
    _reserve(grid, plan)
    if plan.assisted:
        _assistance(grid, plan)
    note = "Yellow cells are data. A changed life gets its new reserve, or #N/A if there is no factor for it."
    grid.write_sheet(total_label(plan.run, "Lives"), note)
    sheet.worksheet.autofilter(TOP, 0, grid.end - 1, len(grid.columns) - 1)
    sheet.worksheet.ignore_errors({"number_stored_as_text": f"A1:A{grid.end}"})


def _data(grid: Grid, plan: Plan) -> None:
    rows = plan.run.listing
    width = min(max(max(map(len, rows.id.tolist())) + 5, 10), 30)
    grid.given("ID", rows.id, "text input", width=width)
    grid.given("Type", beneficiary_labels(rows.beneficiary), "left input", width=10)
    grid.given("Sex", _SEXES[rows.female * 1], "centre input", width=7)
    grid.given("Birth date", rows.birth_date, "date input")
    grid.given("Annual pension", rows.pension, "money input", width=13)
    if plan.redeems:
        victim = rows.beneficiary == Beneficiary.VICTIM
        grid.given("Disability", np.where(victim, rows.disability, np.nan), "percent input")
    grid.given("Lifelong", np.where(rows.lifelong, "yes", "no"), "centre input", "For orphans", width=10)
    if plan.assisted:
        grid.given("Annual assistance", rows.assistance, "money input", width=12)
    if plan.escalates:
        grid.given("Escalation", plan.escalation, "percent input")
    if plan.reverts:
        owed = rows.spouse_fraction > 0
        grid.given("Spouse sex", np.where(owed, _SEXES[rows.spouse_female * 1], ""), "centre input", width=9)
        grid.given("Spouse birth date", np.where(owed, rows.spouse_birth_date, _NO_DATE), "date input")
        grid.given("Spouse fraction", np.where(owed, rows.spouse_fraction, 0), "percent input", width=10)
    if plan.rated:
        grid.given("Rating", rows.rating, "text input", width=14)
    if plan.diagnosed.any():
        grid.given("Diagnosis date", np.where(plan.diagnosed, rows.diagnosis_date, _NO_DATE), "date input")


def _ages(grid: Grid, plan: Plan) -> None:
    style = "decimal" if plan.by_months else "whole"
    grid.formula(
        "Months", f"={completed_months(plan, '[Birth date]')}", "whole", "Of age, completed", width=10
    )
    grid.formula("Age", f"={age(plan, '[Months]')}", style, "On the age basis", width=8)
    if plan.reverts:
        months = f"=IF([Spouse fraction]>0,{completed_months(plan, '[Spouse birth date]')},0)"
        grid.formula("Spouse months", months, "whole", "Of age, completed", width=10)
    if plan.diagnosed.any():
        then = age(plan, f"({completed_months(plan, '[Birth date]', '[Diagnosis date]')})")
        ill = f"=IF(ISNUMBER([Diagnosis date]),INT([Age])-INT({then}),0)"
        grid.formula("Years ill", ill, "whole", "Age now, less age at diagnosis", width=10)


def _rules(grid: Grid, plan: Plan) -> None:
    grid.formula("Rule", "=INDEX(Type_rules,MATCH([Type],Types,0))", "indent", "Of the type", width=8)
    young = "EDATE([Birth date],Orphan_months)>=Valuation_date"
    if plan.early_births:
        young = f"IF(ISTEXT([Birth date]),[Months]<Orphan_months,{young})"
    ends = f'IF(AND([Lifelong]<>"yes",{young}),"ends","life")'
    benefit = f'=IF([Rule]="ends",{ends},IF(AND([Rule]="rises",[Months]<Retirement_months),"rises","life"))'
    grid.formula("Benefit", benefit, "indent", "At the true age", width=10)
    risk = _risk(plan, "[Benefit]", "MATCH([Escalation],Escalations,0)")
    if plan.redeems:
        slight = 'IF(ROUND([Disability]-Redemption_disability,Rate_decimals)<0,"yes","no")'
        small = f'IF([Type]="victim",IF(ISNUMBER([Disability]),{slight},NA()),IF([Rule]="rises","yes","no"))'
        redeemable = f'=IF(ROUND([Annual pension]-Small_pension,Amount_decimals)>0,"no",{small})'
        note = "Small, and a spouse's, a parent's or a slight disability"
        grid.formula("Redeemable", redeemable, "centre", note, width=14)
        risk = f'IF([Redeemable]="yes","R "&ROUND([Months]/12,0)&" "&[Benefit],{risk})'
    note = "A row of Factors" + ", or of Redemption" * plan.redeems
    grid.formula("Risk", f"={risk}", "indent", note, width=15)


def _risk(plan: Plan, benefit: str, escalation: str) -> str:
    risk = f'[Sex]&" "&{"[Months]" if plan.by_months else "[Age]"}&" "&{benefit}'
    return f'{risk}&" "&{escalation}' if plan.escalates else risk


def _held(grid: Grid, plan: Plan) -> None:
    """Factors that are values, with the data they are for: they must not outlive a change to it."""
    run, rows = plan.run, plan.run.listing
    reverts, helped = run.pensions.has_reversion, (run.pensions.rating > 0) & (rows.assistance > 0)
    facts = ("Type", "Sex", "Months", "Risk", "Spouse sex", "Spouse months", "Rating", "Years ill")
    data = '&"|"&'.join(f"[{label}]" for label in facts if label in grid.references)
    now = grid.workings.results(f"={data}", grid.references, grid.count)
    note = "VALUE: the data that the held factors are for"
    grid.given(
        "Held for", np.where(plan.held_own | reverts | helped, now, ""), f"text {HELD}", note, width=36
    )
    applies = f'=IF([Held for]="","",IF(EXACT([Held for],{data}),"yes","no"))'
    grid.formula("Held applies", applies, "centre", "The data are unchanged", width=10)
    if plan.rated or plan.overflow:
        own = np.where(plan.held_own, run.booked.factor - run.booked.reversion_factor, np.nan)
        grid.given("Held own factor", own, _HELD, "VALUE from Lifesheet")
    if plan.reverts:
        each = run.booked.reversion_factor / np.where(reverts, rows.spouse_fraction, np.nan)
        grid.given("Held reversion", each, _HELD, "VALUE for 1 a year to the spouse")
    if plan.rated and plan.assisted:
        each = run.booked.assistance / np.where(helped, rows.assistance, np.nan)
        grid.given("Held assistance factor", each, _HELD, "VALUE from Lifesheet")


def _held_value(label: str) -> str:
    return f'IF(AND([Held applies]="yes",ISNUMBER([{label}])),[{label}],NA())'


def _reserve(grid: Grid, plan: Plan) -> None:
    factor, note = "INDEX(Factors,MATCH([Risk],Risks,0))", "Looked up by risk"
    held = ['[Rating]<>""'] * plan.rated + ["ISNUMBER([Held own factor])"] * (plan.rated or plan.overflow > 0)
    if held:
        factor = f"IF(OR({','.join(held)}),{_held_value('Held own factor')},{factor})"
    if plan.redeems:
        capital = "INDEX(Redemption_factors,MATCH([Risk],Redemption_risks,0))"
        for kind in REDEEMED_TYPES:
            if kind in plan.assumed.redemption_factors:
                name = f"Supplied_{kind.label}"
                supplied = f"INDEX({name}_factors,MATCH(ROUND([Months]/12,0),{name}_ages,0))"
                capital = f'IF([Type]="{kind.label}",{supplied},{capital})'
        factor = f'IF([Redeemable]="yes",{capital},{factor})'
    kept = '[Redeemable]="no",' * plan.redeems
    if plan.reverts:
        grid.formula("Own factor", f"={factor}", "factor", note)
        reversion = f"=IF(AND({kept}[Spouse fraction]>0),[Spouse fraction]*{_held_value('Held reversion')},0)"
        grid.formula("Reversion factor", reversion, "factor", "Fraction x held reversion")
        factor, note = "[Own factor]+[Reversion factor]", "Own + reversion"
    grid.formula("Factor", f"={factor}", "factor", note, width=10)
    grid.formula("Reserve", "=[Annual pension]*[Factor]", "money bold", "Pension x factor", width=15)
    if plan.holds_values:
        part = "[Annual pension]*[Reversion factor]" if plan.reverts else "0"
        if held:
            part = f"IF(AND({kept}ISNUMBER([Held own factor])),[Reserve],{part})"
        grid.formula("Of which held", f"={part}", "money", "From factors that are values", width=13)
    _compare(grid, "Reserve", "Difference", plan.run.booked.reserve)


def _assistance(grid: Grid, plan: Plan) -> None:
    risk = _risk(plan, '"life"', "MATCH(0,Escalations,0)")
    factor = f"INDEX(Factors,MATCH({risk},Risks,0))"
    if plan.rated:
        factor = f'IF([Rating]<>"",{_held_value("Held assistance factor")},{factor})'
    formula = f"=IF([Annual assistance]=0,0,[Annual assistance]*{factor})"
    grid.formula("Assistance", formula, "money", "A level life annuity, apart from the reserve", width=14)
    _compare(grid, "Assistance", "Assistance difference", plan.run.booked.assistance)


def _compare(grid: Grid, label: str, difference: str, engine: Any) -> None:
    stated = f"Lifesheet {label.lower()}"
    grid.given(stated, engine, f"money {HELD}", "VALUE, to compare", width=15)
    grid.formula(difference, f"=ROUND(ABS([{label}]-[{stated}]),Amount_decimals)", "money", width=12)
