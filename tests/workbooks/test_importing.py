"""`lifesheet import`, on simulated files."""

import csv
import math

import pytest
from typer.testing import CliRunner

from lifesheet import InputError
from lifesheet.worksheet.tables import TABLE_READ
from lifesheet_addin.cli.application import app
from lifesheet_workbooks.importing import import_file, sheets
from support.books import sheet_rows, write_valuation
from support.layouts import (
    AGES,
    FEMALE,
    MALE,
    RATES,
    SPOT,
    coded_history,
    curves_under_parameters,
    sexes_side_by_side,
)


@pytest.fixture
def book(tmp_path):
    published = {"2021-2023": sexes_side_by_side(), "=Rates": curves_under_parameters()}
    return write_valuation(tmp_path / "published.xlsx", sheets=published)


def rates(imported, sheet="Table"):
    return [row[1] for row in sheet_rows(imported.written, sheet)[1:]]


def test_the_words_of_each_offer_choose_it(book):
    listed = import_file(book)
    assert (listed.written, len(listed.offers), list(book.parent.iterdir())) == (None, 5, [book])
    male, female, euro, *_ = (import_file(book, offer.words) for offer in listed.offers)
    assert (rates(male), rates(female), rates(euro, "Curve")) == (MALE, FEMALE, SPOT)
    source = [row[:2] for row in sheet_rows(euro.written, "Source")]
    assert ["File", "published.xlsx"] in source
    assert ["Sheet", "=Rates"] in source


def test_nothing_is_guessed_or_overwritten(book, tmp_path):
    with pytest.raises(InputError, match="holds 5 tables"):
        import_file(book, out=tmp_path / "out.xlsx")
    with pytest.raises(InputError, match="no table that fits"):
        import_file(book, "Euro 1999")
    with pytest.raises(InputError):
        import_file(book, "male", book)
    import_file(book, "male")
    with pytest.raises(InputError, match="already exists"):
        import_file(book, "male")


def test_the_command_lists_and_then_writes(book, tmp_path):
    assert "ages 0 to 100" in CliRunner().invoke(app, ["import", str(book)]).output
    out = tmp_path / "female.csv"
    assert (
        CliRunner().invoke(app, ["import", str(book), "--choose", "female", "--out", str(out)]).exit_code == 0
    )
    assert rates(import_file(out)) == FEMALE


def hmd(kind, figure):
    head = (
        f"Simulia, {kind} (period 1x1), \tLast modified: 1 Jan 2025\n\n  Year   Age   Female   Male   Total\n"
    )
    lines = (
        f"  {year}  {x}{'+' * (x == 100)}  {figure(FEMALE[x])}  {figure(MALE[x])}  {figure(MALE[x])}\n"
        for year in (2020, 2021)
        for x in AGES
    )
    return head + "".join(lines)


TEXTS = {
    "semicolons and decimal commas": "Tábua, simulada\nIdade;H;M\n"
    + "".join(f"{x};{MALE[x]:.6f};{FEMALE[x]:.6f}\n".replace(".", ",") for x in AGES),
    "packed codes": "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2020 \t2021 \n"
    + "".join(
        f"A,PROBDEATH,{sex[0].upper()},Y{x},PT\t{q:.6f} \t{q:.6f} ep\n"
        for sex in RATES
        for x, q in enumerate(RATES[sex])
    ),
    "central rates in fixed columns": hmd("Death rates", lambda q: -math.log1p(-q)),
}


@pytest.mark.parametrize("form", TEXTS)
def test_text_files(form, tmp_path):
    path = tmp_path / "table.txt"
    path.write_text(TEXTS[form], encoding="cp1252")
    rows = sheet_rows(import_file(path, "female").written, "Table")
    assert [row[1] for row in TABLE_READ(rows)[1:]] == pytest.approx(FEMALE)


def test_deaths_find_their_exposures_beside_them(tmp_path):
    deaths = tmp_path / "SIM.Deaths_1x1.txt"
    deaths.write_text(hmd("Deaths", lambda q: f"{1000 * q:.3f}"))
    with pytest.raises(InputError, match="one of a pair"):
        import_file(deaths)
    (tmp_path / "SIM.Exposures_1x1.txt").write_text(hmd("Exposure to risk", lambda q: 1000))
    assert [offer.words for offer in import_file(deaths).offers] == ["female", "male", "total"]
    assert sheet_rows(import_file(deaths, "male").written, "Data")[66] == pytest.approx(
        [2020, 65, 1000 * MALE[65], 1000]
    )


def test_a_file_with_a_fault_no_table_or_too_much_is_refused(tmp_path, monkeypatch):
    path = tmp_path / "table.csv"
    path.write_text(
        "age,male,female\n" + "".join(f"{x},{MALE[x]},{'?' if x == 9 else FEMALE[x]}\n" for x in AGES)
    )
    with pytest.raises(InputError, match=r"table!C11: .* age 9"):
        import_file(path, "female")
    assert "age 9" in import_file(path).notices[0].text
    path.write_text("Some,words\nand,more\n")
    with pytest.raises(InputError, match="no mortality table or curve"):
        import_file(path)
    monkeypatch.setattr(sheets, "MOST_CELLS", 3)
    with pytest.raises(InputError, match="the most that is imported"):
        import_file(path)


def written(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def test_a_history_under_its_legend(tmp_path):
    path = written(tmp_path / "history.csv", coded_history())
    assert rates(import_file(path, "2025-12-31 %"), "Curve") == pytest.approx(SPOT[:30], rel=1e-12)
    with pytest.raises(InputError, match="add % to the words"):
        import_file(path)


def test_a_curve_of_inflation_is_offered_for_increases(tmp_path):
    rows = [["Implied inflation", ""], ["Term", "Spot"], *enumerate(SPOT, 1)]
    imported = import_file(written(tmp_path / "bank.csv", rows))
    assert sheet_rows(imported.written, "Curve")[0] == ["term", "rate"]
    assert "Rate on Increases" in sheet_rows(imported.written, "Source")[-1][1]
