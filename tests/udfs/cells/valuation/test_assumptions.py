from dataclasses import fields
from datetime import date

import pytest

from lifesheet.cells.tables.named_ranges import NamedRange
from lifesheet.cells.valuation.assumptions import LABELS, read_assumptions
from lifesheet.cells.values.cell import CellError
from lifesheet.errors import InputError
from lifesheet.reserving.assumptions import Assumptions
from lifesheet.reserving.listing import Beneficiary

DATE = ["Valuation date", date(2024, 12, 31)]
RANGES = {
    "Annex": NamedRange("Annex", [["age", "factor"], [20, 17.5], [21, 17.25]], "Law", 3, 1),
    "Holed": NamedRange("Holed", [["age", "factor"], [20, 17.5], [21, None], [22, 17]], "Law", 3, 1),
}


def read(*rows):
    return read_assumptions(rows, "Assumptions", RANGES.get)


def test_every_field_has_a_label():
    assert set(LABELS) == {field.name for field in fields(Assumptions)}


def test_a_sheet_with_a_title_headings_and_comments():
    stated = read(
        ["Assumptions"],
        [None, "Change the blue cells."],
        [None, "Label", "Value", "Comment"],
        [None, "VALUATION  DATE:", "31/12/2024", "Method"],
        [None, "Redemption"],
        [None, "Minimum monthly wage (€)", "820,00 €"],
        [None, "Retirement age", None, "Blank for the default"],
        [None, "Prepared by", "the actuary"],
    )
    assert stated.assumptions.valuation_date == date(2024, 12, 31)
    assert (stated.assumptions.minimum_wage, stated.assumptions.retirement_age) == (820, 65)
    assert stated.warnings == ()


def test_labels_side_by_side_and_past_a_spacer():
    assumptions = read([DATE[0], None, DATE[1], None, "Retirement age", 66]).assumptions
    assert (assumptions.valuation_date, assumptions.retirement_age) == (DATE[1], 66)


def test_values_left_of_their_labels():
    assert read(DATE[::-1], [66, "Retirement age"]).assumptions.retirement_age == 66


@pytest.mark.parametrize("rows", [[["Retirement age"], [66]], [["Retirement age = 66"]]])
def test_a_value_that_is_not_beside_its_label_is_not_passed_over(rows):
    with pytest.raises(InputError, match="Put"):
        read_assumptions(rows, "options", valuation_date=DATE[1])


@pytest.mark.parametrize(
    ("label", "cell", "field", "value"),
    [
        ("Uplift at retirement", "4/3", "uplift", 4 / 3),
        ("Uplift at retirement", "1,333", "uplift", 1.333),
        ("Extra payment months", "6, 11", "extra_payment_months", (6, 11)),
        ("Extra payment months", "julho e Dezembro", "extra_payment_months", (7, 12)),
        ("Extra payment months", 6.11, "extra_payment_months", (6, 11)),
        ("Payments per year", 14.0, "payments_per_year", 14),
        ("Age basis", "Last birthday", "age_basis", "last"),
        ("Method", "Constant force", "method", "constant_force"),
        ("Taxa FAT", "0,15%", "fat_rate", 0.0015),
        ("Redemption interest", "4%", "redemption_interest", 0.04),
        ("Bereavement first year factor", 1.15, "first_year_factor", 1.15),
    ],
)
def test_values(label, cell, field, value):
    assert getattr(read(DATE, [label, cell]).assumptions, field) == value


def test_redemption_factors_come_from_a_named_range():
    table = read(DATE, ["Redemption factors (spouse)", "Annex"]).assumptions.redemption_factors[
        Beneficiary.SPOUSE
    ]
    assert (table.name, table.first_age, table.factors.tolist()) == ("Annex", 20, [17.5, 17.25])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["Retirment age", 66], 'A2: "Retirment age" is not a label. Write "Retirement age"'),
        (["Redemption factors orphan", "Annex"], "A2: .* is not a label"),
        (["Retirement age: 66"], "A2: .* Put the value in the next cell"),
        (["Retirement age", CellError()], "B2: Retirement age is the error #N/A"),
        (["Retirement age", 650], "B2: retirement age 650"),
        (["Payments per year", 12.5], "B2: Payments per year 12.5 is not a whole number"),
        (["Redemption disability", 30], "B2: .* such as 30%"),
        (["Redemption interest", 5.25], "B2: .* write 0.0525"),
        (["Redemption table", "Nowhere 99"], "B2: .* No sheet or defined name"),
        (["Redemption factors victim", "Lost"], 'B2: .* "Lost" is not a sheet or defined name'),
        (["Redemption factors victim", "Holed"], "^Law!C6: Holed has a gap"),
        (["Uplift at retirement", date(2024, 3, 4)], "B2: .* Type =4/3"),
        (["Extra payment months", 6.1], "B2: .* is not two months"),
        (["Minimum monthly wage", "1.050"], "B2: .* thousands mark"),
        (["Method", "simpson"], "B2: .* Use one of"),
        (["Valuation date", date(2023, 12, 31)], "B2: Valuation date is given twice"),
        (["Date order", "sideways"], "B2: .* DMY, MDY or YMD"),
        (["Type values", "1 = cousin"], 'B2: Type values has "1 = cousin"'),
        (["Sex values", "1 = male; 1 = female"], "B2: Sex values has"),
        (["Lifesheet format", 3], "format 3, .* Upgrade Lifesheet"),
    ],
)
def test_a_fault_names_its_cell(row, message):
    with pytest.raises(InputError, match=message):
        read(DATE, row)


def test_an_unknown_label_and_a_misplaced_value_are_warnings():
    unknown, misplaced = read(DATE, ["Inflation", 0.02], ["Retirement age", None, 66]).warnings
    assert str(unknown) == 'Assumptions!A2: "Inflation" is not a label, so 0.02 was not used.'
    assert misplaced.cell == "Assumptions!B3"


def test_the_valuation_date_is_required_once():
    assert read_assumptions(None, "options", valuation_date=DATE[1]).assumptions.valuation_date == DATE[1]
    with pytest.raises(InputError, match="has no valuation date"):
        read(["Retirement age", 66])
    with pytest.raises(InputError, match="Enter it beside the label in A2"):
        read(["Retirement age", 66], ["Valuation date", None])
    with pytest.raises(InputError, match="differs from the date given"):
        read_assumptions([DATE], "options", valuation_date=date(2020, 1, 1))


def test_date_order_settles_the_valuation_date_only_when_in_doubt():
    with pytest.raises(InputError, match=r'B1: .*"Date order"'):
        read(["Valuation date", "01/07/2024"])
    for text, expected in (("01/07/2024", date(2024, 1, 7)), ("30/06/2024", date(2024, 6, 30))):
        assert (
            read(["Valuation date", text], ["Date order", "month first"]).assumptions.valuation_date
            == expected
        )


@pytest.mark.parametrize(
    ("label", "cell", "field", "value"),
    [
        ("Data de início", "2030-01-01", "pension_start", date(2030, 1, 1)),
        ("End date", date(2040, 5, 31), "pension_end", date(2040, 5, 31)),
        ("Anos de garantia", 5, "guarantee", 5),
        ("Payment timing", "In arrears", "arrears", True),
        ("Momento do pagamento", "antecipado", "arrears", False),
        ("Mês de atualização", "abril", "increase_month", 4),
        ("Increase month", 1.0, "increase_month", 1),
        ("Escalation", "2%", "escalation", 0.02),
        ("Escalation", "CPI", "escalation", "CPI"),
        ("Proportion married", "80%", "proportion_married", 0.8),
        ("Diferença de idades", 3, "spouse_age_difference", 3),
        ("Group", 2024.0, "group", "2024"),
        ("FAT share", 0.2, "fat_share", 0.2),
        ("Revisable", "não", "revisable", False),
        ("Interpolate years", "yes", "interpolate_years", True),
        ("FAT assistance base", "Provisão", "fat_assistance_base", "provision"),
        ("Remarriage lump sum", 3, "remarriage_lump_sum", 3),
        ("Retirement age", "66y9m", "retirement_age", 66.75),
        ("Idade de reforma", "66 anos e 3 meses", "retirement_age", 66.25),
        ("Moeda", "EUR", "currency", "EUR"),
    ],
)
def test_the_terms_of_every_pension(label, cell, field, value):
    assert getattr(read(DATE, [label, cell]).assumptions, field) == value


@pytest.mark.parametrize(
    ("label", "cell"),
    [
        ("Payment timing", "monthly"),
        ("Increase month", 13),
        ("Increase month", "spring"),
        ("Escalation", 2),
        ("Proportion married", 80),
        ("Guarantee years", -1),
        ("Interpolate years", "perhaps"),
        ("FAT assistance base", "reserve"),
        ("Retirement age", "66y13m"),
        ("Minimum wages", 820),
    ],
)
def test_a_term_that_cannot_be_used_is_refused_by_its_cell(label, cell):
    with pytest.raises(InputError, match=r"^Assumptions!B2: "):
        read(DATE, [label, cell])
