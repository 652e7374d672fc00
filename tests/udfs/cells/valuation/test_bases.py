import pytest

from lifesheet.cells.tables.named_ranges import NamedRange
from lifesheet.cells.valuation.bases import read_bases, read_ratings
from lifesheet.cells.values.cell import CellError
from lifesheet.errors import InputError
from lifesheet.notices import collecting
from support.listings import BASES

HEADER, BOOKED = BASES
RATINGS = ["Rating", "Multiplier", "Age shift", "Relative survival"]
RANGES = {
    "Own": NamedRange("Own", [["age", "qx"], [60, 0.5], [61, 1]], "Tables", 3, 1),
    "Failed": NamedRange("Failed", [[CellError("#NAME?")] * 2] * 3, "Tables", 3, 4),
    "Spot": NamedRange("Spot", [[1, 0.02], [10, 0.03]], "Spot"),
    "Heart": NamedRange("Heart", [[0.9], [0.85]], "Tables"),
}


def test_tables_and_curves_of_the_workbook():
    rows = [["Bases"], [*HEADER, "Widow table", "Comment"], BOOKED, [], [2024, "Own", 32006.0, "Spot", "Own"]]
    booked, own = read_bases(rows, "Bases", RANGES.get)
    assert (booked.name, booked.interest, booked.widow) == ("Booked", 0.045, None)
    assert (own.name, own.male.name, own.male.source) == ("2024", "Own", "Tables!B4:C6 of the workbook")
    assert own.widow is own.male
    assert "32006" in own.female.source
    assert (own.curve.name, own.curve.rates.tolist()) == ("Spot", [0.02, 0.03])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([HEADER], "no basis"),
        ([HEADER[:3], BOOKED[:3]], 'no "Interest" column'),
        ([HEADER, BOOKED, ["booked", *BOOKED[1:]]], "Bases!A3: .* also in Bases!A2"),
        ([HEADER, [None, *BOOKED[1:]]], "Bases!A2: Basis is blank"),
        ([HEADER, ["a", "Own", None, 0.03]], "Bases!C2: Female table is blank.* same table twice"),
        ([HEADER, ["a", "Own", "Own", 4.5]], "Bases!D2: .* write 0.045"),
        ([HEADER, ["a", "Own", "Own", "Forward"]], 'Bases!D2: Interest "Forward" is not a sheet'),
        ([HEADER, ["a", "Failed", "Own", 0.03]], "^Tables!E4: this cell of Failed is the error #NAME"),
        ([[*HEADER, "Widdow table"], [*BOOKED, "Own"]], 'Bases!E1: .* Write "Widow table"'),
        ([HEADER, *([number, *BOOKED[1:]] for number in range(101))], "at most 100"),
    ],
)
def test_a_fault_in_bases_names_its_cell(rows, message):
    with pytest.raises(InputError, match=message):
        read_bases(rows, "Bases", RANGES.get)


def test_ratings():
    ratings = read_ratings(
        [RATINGS, ["+5", None, 5], ["-5", "150%", -5], ["Heart", None, None, "Heart"]], "Ratings", RANGES.get
    )
    assert [(r.name, r.multiplier, r.age_shift) for r in ratings.values()] == [
        ("+5", 1, 5),
        ("-5", 1.5, -5),
        ("Heart", 1, 0),
    ]
    assert ratings["Heart"].relative_survival.tolist() == [0.9, 0.85]
    assert (
        read_ratings([RATINGS], "Ratings", RANGES.get) == read_ratings([[None]], "Ratings", RANGES.get) == {}
    )


@pytest.mark.parametrize(
    ("row", "cell"),
    [(["a", 150], "B2"), (["a", CellError()], "B2"), (["a", 1, 2.5], "C2"), (["a", 1, 0, "Lost"], "D2")],
)
def test_a_fault_in_ratings_names_its_cell(row, cell):
    with pytest.raises(InputError, match=f"^Ratings!{cell}: "):
        read_ratings([RATINGS, row], "Ratings", RANGES.get)


@pytest.mark.parametrize(("interest", "multiplier"), [(0.5, 150), (0.005, 1.5), ("0.5%", "150%")])
def test_a_percentage_in_the_header(interest, multiplier):
    bases = [["Basis", "Male table", "Female table", "Interest (%)"], ["A", "TD 88/90", "TV 88/90", interest]]
    assert read_bases(bases, "Bases", {}.get)[0].interest == pytest.approx(0.005)
    ratings = [["Rating", "Multiplier (%)"], ["Mild", None], ["Total disability", multiplier]]
    assert read_ratings(ratings, "Ratings", {}.get)["Total disability"].multiplier == pytest.approx(1.5)


def test_an_unknown_column_of_figures_is_a_warning():
    with collecting() as said:
        read_ratings([["Rating", "Multiplier", "Loading", "Comment"], ["A", 2, 0.1, "x"]], "Ratings", {}.get)
    assert [(each.cell, each.is_warning) for each in said] == [("Ratings!C1", True)]


def remarriage(name, rows=None):
    header = ["Basis", "Male table", "Female table", "Interest", "Remarriage table"]
    ranges = {name: NamedRange(name, rows, name)} if rows else {}
    return read_bases([header, ["A", "TD 88/90", "TV 88/90", 0.03, name]], "Bases", ranges.get)[0].remarriage


@pytest.mark.parametrize(
    "rows", [[[30, 0.05], [31, 0.04]], [["Widows"], ["Idade", "Taxa (%)"], [30, 5], [31, 4]]]
)
def test_remarriage_rates_may_fall_with_age(rows):
    table = remarriage("Weddings", [[*row, None][:2] for row in rows])
    assert (table.first_age, table.qx.tolist()) == (30, pytest.approx([0.05, 0.04]))


def test_a_published_table_of_remarriage():
    assert remarriage("1504 select").select[0, 0] == 0.02476
    with pytest.raises(InputError, match=r"Bases!E2: .* is not a table of remarriage"):
        remarriage("TD 88/90")
    with pytest.raises(InputError, match="each whole age in turn"):
        remarriage("Weddings", [[30, 0.05], [35, 0.04]])
