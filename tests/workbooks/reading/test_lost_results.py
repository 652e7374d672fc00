"""A workbook saved without the add-in has lost the results of its Lifesheet formulas, but not its reserve."""

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName

from lifesheet import InputError, published_table
from lifesheet.reserving import run_reserve
from lifesheet_workbooks.reading import read_valuation
from support.books import write_valuation
from support.office import convert
from support.reference import ROOT

EXAMPLE = ROOT / "workbooks" / "valuation.xlsx"


def reserves(path):
    return [result.total for result in run_reserve(read_valuation(path)).results]


def with_formula(folder, formula):
    book = openpyxl.load_workbook(
        write_valuation(folder / "book.xlsx", bases=[["Booked", "Own", "Own", 0.045]])
    )
    sheet = book.create_sheet("It's here")
    sheet["A1"], sheet["D1"] = formula, 0.75
    book.defined_names["Own"] = DefinedName("Own", attr_text="'It''s here'!$A$1:$B$108")
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def test_the_example_saved_by_calc_without_the_extension(tmp_path):
    (saved,) = convert([EXAMPLE], "xlsx", tmp_path)
    assert reserves(saved) == pytest.approx(reserves(EXAMPLE), rel=1e-12)


def test_a_changed_parameter_is_used_and_never_the_stale_table(tmp_path):
    book = openpyxl.load_workbook(EXAMPLE)
    book["Parameters"]["F5"] = 1
    book.save(tmp_path / "changed.xlsx")
    _, population, cox, *_ = reserves(tmp_path / "changed.xlsx")
    assert cox == pytest.approx(population, rel=1e-12)
    assert "Cox!A4" in [note.cell for note in read_valuation(tmp_path / "changed.xlsx").notes]


@pytest.mark.parametrize(
    "formula",
    [
        '=TABLE_ADJUST("TD 88/90", 75%)',
        '=TABLE_ADJUST("TD 88/90",1-(D1-2^-1)*100%)',
        '=_xludf.TABLE_ADJUST("TD 88/90",D1,)',
        "=[1]!table_adjust(TABLE_ADJUST(32003,\"\",-2),'It''s here'!$D$1,2)",
    ],
)
def test_the_ways_a_host_spells_a_formula(tmp_path, formula):
    table = read_valuation(with_formula(tmp_path, formula)).bases[0].male
    assert table.qx[:-1] == pytest.approx(0.75 * published_table("TD 88/90").qx[:-1])


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ('=TABLE_ADJUST("TD 88/90",1/0)', "no stored value"),
        ('=TABLE_ADJUST("TD 88/90",SUM(D1))', "no stored value"),
        ('=TABLE_ADJUST("TD 88/90",0.75)*2', "no stored value"),
        ('=TABLE_ADJUST("TD 88/90",Gone)', "no stored value"),
        pytest.param("=" + "TABLE_ADJUST(" * 500 + "1" + ")" * 500, "no stored value", id="nested"),
        ("=TABLE_ADJUST(Own)", "no stored value"),
        ('=TABLE_ADJUST("TD 88/90",75)', "Write 80% as 0.8"),
    ],
)
def test_any_other_formula_still_stops_the_run_at_its_cell(tmp_path, formula, message):
    with pytest.raises(InputError, match=f"here!A1: .*{message}"):
        read_valuation(with_formula(tmp_path, formula))
