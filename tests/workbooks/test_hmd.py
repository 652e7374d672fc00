import csv

import openpyxl
import pytest
import typer
from numpy.testing import assert_array_equal
from typer.testing import CliRunner

from lifesheet import InputError
from lifesheet.cells.studies.deaths import read_deaths
from lifesheet_addin.cli.hmd import import_hmd_command
from lifesheet_workbooks.importing.hmd import import_hmd, read_hmd
from support.projection import peer_deaths
from support.reference import reference_file

TOTALS = [
    [2000, 109, 3.5, 35.0],
    [2000, 110, 3.0, 30.0],
    [2001, 109, None, 20.0],
    [2001, 110, 0.0, 0.0],
]


def hmd_text(kind, population="England and Wales, Total Population", layout="period 1x1"):
    """A simulated file in the database's layout."""
    lines = [
        f"{population}, {kind} ({layout}), \tLast modified: 26 Sep 2017;  Methods Protocol: v6 (2017)",
        "",
    ]
    lines.append("  Year          Age             Female            Male           Total")
    for year, age, deaths, exposure in TOTALS:
        total = deaths if kind == "Deaths" else exposure
        figures = ["." if total is None else f"{total * share:.2f}" for share in (0.8, 0.2, 1)]
        lines.append(f"  {year}{'110+' if age == 110 else age:>13}" + "".join(f"{f:>16}" for f in figures))
    return "\n".join(lines) + "\n"


DEATHS, EXPOSURES = hmd_text("Deaths"), hmd_text("Exposure to risk")


def files(folder, deaths=DEATHS, exposures=EXPOSURES, encoding="utf-8"):
    paths = folder / "GBR.Deaths_1x1.txt", folder / "GBR.Exposures_1x1.txt"
    for path, text in zip(paths, (deaths, exposures), strict=True):
        path.write_bytes(text.encode(encoding))
    return paths


def untitled(text):
    return text.split("\n", 2)[2]


def test_the_portuguese_files_give_their_total_column():
    paths = (reference_file(f"projection/PRT.{kind}_1x1.txt") for kind in ("Deaths", "Exposures"))
    ours, expected = read_deaths(read_hmd(*paths).rows()), peer_deaths("portugal_total")
    assert_array_equal(ours.deaths, expected.deaths)
    assert_array_equal(ours.exposure, expected.exposure)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "resave", [str, untitled, lambda text: text.replace("\n", "\r\n").replace("  ", "\t")]
)
def test_saved_forms_are_read_alike(tmp_path, encoding, resave):
    assert read_hmd(*files(tmp_path, resave(DEATHS), resave(EXPOSURES), encoding)).rows()[1:] == TOTALS


def test_each_sex_has_its_own_column(tmp_path):
    assert read_hmd(*files(tmp_path), "Female").rows()[1] == [2000, 109, 2.8, 28]
    assert read_hmd(*files(tmp_path), "male").rows()[1] == [2000, 109, 0.7, 7]


def test_the_workbook_names_its_range_and_credits_the_database(tmp_path):
    import_hmd(*files(tmp_path), tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    ((sheet, cells),) = book.defined_names["Deaths_Data"].destinations
    rows = [[cell.value for cell in row] for row in book[sheet][cells]]
    assert rows == [["year", "age", "deaths", "exposure"], *TOTALS]
    assert "Human Mortality Database" in str(list(book["Source"].values))


def test_the_csv_is_a_plain_table_with_its_credit(tmp_path):
    import_hmd(*files(tmp_path), tmp_path / "out.CSV")
    rows = list(csv.reader((tmp_path / "out.CSV").read_text(encoding="utf-8").splitlines()))
    assert read_deaths(rows).deaths.tolist() == [[3.5, 0], [3, 0]]
    assert "Human Mortality Database" in rows[1][4]


@pytest.mark.parametrize(
    ("deaths", "exposures", "message"),
    [
        (EXPOSURES, DEATHS, "swapped"),
        (untitled(EXPOSURES), untitled(DEATHS), "swapped"),
        (DEATHS, DEATHS, "the same kind"),
        (DEATHS, hmd_text("Exposure to risk", "Spain"), "is for Spain"),
        (DEATHS, EXPOSURES.replace("2001", "2002"), "years 2000 to 2002"),
        (DEATHS, hmd_text("Exposure to risk", layout="cohort 1x1"), "cohort 1x1"),
        (hmd_text("Death rates"), EXPOSURES, "holds Death rates"),
        (untitled(DEATHS).replace(" 109", " 105-109"), EXPOSURES, "line 2 is not a single year and age"),
        (DEATHS.rsplit("\n", 2)[0], EXPOSURES, "cut short"),
        ("<html>Log in</html>", EXPOSURES, "no figures under the header"),
        ("", EXPOSURES, "no figures under the header"),
    ],
)
def test_wrong_files_are_refused_and_nothing_is_written(tmp_path, deaths, exposures, message):
    with pytest.raises(InputError, match=message):
        import_hmd(*files(tmp_path, deaths, exposures), tmp_path / "out.xlsx")
    assert len(list(tmp_path.iterdir())) == 2


def test_an_input_is_never_overwritten(tmp_path):
    deaths, exposures = files(tmp_path)
    deaths = deaths.rename(tmp_path / "deaths.csv")
    with pytest.raises(InputError, match="is an input"):
        import_hmd(deaths, exposures, deaths)
    assert deaths.read_text() == DEATHS


def test_a_missing_file_and_an_unknown_format_are_refused(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        import_hmd(tmp_path / "none.txt", tmp_path / "none.txt", tmp_path / "out.csv")
    with pytest.raises(InputError, match="neither"):
        import_hmd(*files(tmp_path), tmp_path / "out.ods")


def test_the_command_chooses_a_name_and_does_not_replace_it_unasked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = typer.Typer()
    app.command()(import_hmd_command)
    arguments = [*map(str, files(tmp_path)), "--sex", "male"]
    assert "Wrote GBR-male.xlsx" in CliRunner().invoke(app, arguments).output
    assert "already exists" in str(CliRunner().invoke(app, arguments).exception)
    assert CliRunner().invoke(app, [*arguments, "--out", "GBR-male.xlsx"]).exit_code == 0
