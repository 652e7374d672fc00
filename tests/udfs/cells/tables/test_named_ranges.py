from lifesheet import notices
from lifesheet.cells.tables.named_ranges import NamedRange, named_interest, named_table
from lifesheet.cells.values.cell import as_rows
from support.layouts import FEMALE, MALE, SPOT, curves_under_parameters, sexes_side_by_side

RANGES = {
    "ONS": NamedRange("ONS", as_rows(sexes_side_by_side()), "ONS"),
    "Rates": NamedRange("Rates", as_rows(curves_under_parameters()), "Rates"),
    "Made": NamedRange(
        "Made", [["age", "qx"], [60, 0.5], [61, 1]], "Tables", 1, 1, "=TABLE_ADJUST(Base,0.9)"
    ),
}


def test_the_column_supplies_the_sex_unless_the_words_do():
    female = named_table("ONS", "Female table", RANGES.get, "female")
    assert (female.name, female.qx.tolist()) == ("ONS: female", FEMALE)
    assert named_table("ONS: males", "Female table", RANGES.get, "female").qx.tolist() == MALE


def test_a_table_made_by_a_formula_records_it():
    table = named_table("Made", "Male table", RANGES.get, "male")
    assert (table.name, table.source) == (
        "Made",
        "Tables!B2:C4 of the workbook, made by =TABLE_ADJUST(Base,0.9)",
    )


def test_a_notice_is_given_with_its_range():
    with notices.collecting() as said:
        assert named_interest("Rates: Euro", "Interest", RANGES.get).rates.tolist() == SPOT
    assert [(notice.cell, '"UFR"' in notice.text) for notice in said] == [("Rates!A1:E69", True)]
