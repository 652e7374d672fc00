"""The command line, run as a user runs it."""

import csv
import datetime
import json
import shutil
import subprocess
import sys

import openpyxl
import pytest

from support.books import AT_65, LIVES, lifesheet, row_labelled, sheet_rows, write_valuation
from support.reference import ROOT

A65 = 10.492116


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_example_runs_and_its_impacts_are_near_the_papers_profile(tmp_path):
    book = shutil.copy(ROOT / "workbooks" / "valuation.xlsx", tmp_path)
    done = lifesheet("run", book, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    summary = sheet_rows(tmp_path / "valuation-results.xlsx", "Summary")
    impacts = {
        name: row_labelled(summary, name)[6] for name in ("Lee-Carter", "Cox", "Brass", "Workgroup PLT")
    }
    # The published exposure as equal victims' pensions gives 7.7% and 4.5%; this listing has other types too.
    assert [impacts["Lee-Carter"], impacts["Brass"]] == pytest.approx([0.077, 0.045], abs=0.015)
    for name, impact in impacts.items():
        line = next(line for line in done.stdout.splitlines() if line.startswith(name))
        assert f"{row_labelled(summary, name)[4]:,.2f}" in line
        assert f"{impact:+.2%}" in line


def test_bad_rows_are_named_the_rest_is_valued_and_the_input_is_untouched(tmp_path):
    bad = [
        ["C", "victim", "M", "31/02/1950", 1000, 0.5],
        ["D", "victim", "M", AT_65, "#N/A", 0.5],
        ["E", "victim", "M", datetime.date(2030, 1, 1), 1000, 0.5],
    ]
    book = write_valuation(tmp_path / "book.xlsx", [*LIVES, *bad])
    before = book.read_bytes()
    done = lifesheet("run", book, "--out", "out.xlsx", "--csv", "out.csv", cwd=tmp_path)
    assert done.returncode == 1
    assert (
        'Pensioners!D4: birth date "31/02/1950" is not a date. Correct it, or remove the row.' in done.stdout
    )
    assert all(text in done.stdout for text in ("Pensioners!E5", "#N/A", "Pensioners!D6", "(incomplete)"))
    assert book.read_bytes() == before
    assert [row["id"] for row in read_csv(tmp_path / "out.csv")] == ["A", "B"]
    assert [row["id"] for row in read_csv(tmp_path / "out-rejected.csv")] == ["C", "D", "E"]
    total = row_labelled(sheet_rows(tmp_path / "out.xlsx", "Summary"), "Total (incomplete)")
    assert total[1:4] == [2, 30_000, pytest.approx(30_000 * A65, abs=0.02)]
    checks = sheet_rows(tmp_path / "out.xlsx", "Checks")
    assert [row_labelled(checks, label)[1:3] for label in ("Rows read", "Rejected")] == [
        [5, 32_000],
        [3, 2000],
    ]
    for name in ("Cash flows", "Next 12 months", "Sensitivities", "Lives"):
        assert "incomplete" in str(sheet_rows(tmp_path / "out.xlsx", name))

    assert lifesheet("run", write_valuation(book), "--csv", "out.csv", cwd=tmp_path).returncode == 0
    assert read_csv(tmp_path / "out-rejected.csv") == []


def test_json_with_a_listing_and_a_prior_writes_no_file(tmp_path):
    book = write_valuation(tmp_path / "book.xlsx")
    (tmp_path / "new.csv").write_text(
        "ID,Type,Sex,Birth date,Annual pension\nA,victim,male,1960-12-31,10000\n"
    )
    done = lifesheet("run", book, "--listing", "new.csv", "--prior", book, "--json", cwd=tmp_path)
    figures = json.loads(done.stdout)
    assert figures["bases"][0]["reserve"] == pytest.approx(10_000 * A65, abs=0.01)
    exits = next(step for step in figures["movement"]["steps"] if step["key"] == "actual_exits")
    assert exits["amount"] == pytest.approx(-20_000 * A65, abs=0.02)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book.xlsx", "new.csv"]


def test_users_text_stays_text_everywhere(tmp_path):
    ids = ["=1+1", "@x", "007", "-2", 'a,"b"', "<r>x</r>", "_x0041_", "João & <filhos>"]
    bases = [["=SUM(1)[bold]", "TD 88/90", "TD 88/90", 0.045]]
    book = write_valuation(tmp_path / "book.xlsx", [[key, *LIVES[0][1:]] for key in ids], bases=bases)
    ids[6] = "A"  # In a workbook's XML, _x0041_ is the escape for A.
    done = lifesheet("run", book, "--out", "out.xlsx", "--csv", "out.csv", cwd=tmp_path)
    assert "=SUM(1)[bold]" in done.stdout
    rows = read_csv(tmp_path / "out.csv")
    assert [row["id"] for row in rows] == ["'=1+1", "'@x", "007", "'-2", *ids[4:]]
    assert list(rows[0].items())[1:5] == [
        ("basis", "'=SUM(1)[bold]"),
        ("type", "victim"),
        ("age", "65"),
        ("redeemable", "false"),
    ]
    results = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert [cell.value for cell in results["Lives"]["A"][4:]] == ids
    assert not any(cell.data_type == "f" for sheet in results for row in sheet.iter_rows() for cell in row)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "missing.xlsx"], "missing.xlsx"),
        (["run", "book.xlsx", "--out", "book.xlsx"], "never rewritten"),
        (["run", "book.xlsx", "--csv", "./book.xlsx"], "never rewritten"),
        (["run", "book.xlsx", "--out", "nowhere/out.xlsx"], "folder does not exist"),
        (["run", "book.xlsx", "--out", "out.csv"], "End its name with .xlsx"),
        (["run", "rate.xlsx"], "Bases!D2"),
        (["new", "valuation", "book.xlsx"], "exists already"),
        (["new", "other"], "Use one of: valuation"),
        (["tables", "no such table"], "Try fewer words"),
    ],
)
def test_a_refusal_is_one_plain_message_and_writes_nothing(tmp_path, arguments, message):
    write_valuation(tmp_path / "book.xlsx")
    write_valuation(tmp_path / "rate.xlsx", bases=[["Booked", "TD 88/90", "TD 88/90", 4.5]])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = lifesheet(*arguments, cwd=tmp_path)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert message in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_tables_searches_the_library(tmp_path):
    assert "32006" in lifesheet("tables", "tv", "73", cwd=tmp_path).stdout
    assert "Scale MP-2020 Female" in lifesheet("tables", "MP-2020", cwd=tmp_path).stdout


def test_help_imports_no_slow_library():
    command = [sys.executable, "-X", "importtime", "-m", "lifesheet_addin", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, encoding="utf-8", check=True)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"pandas", "statsmodels", "scipy", "xlwings", "openpyxl"}


def test_the_prior_lives_may_come_from_a_file_too(tmp_path):
    book = write_valuation(tmp_path / "book.xlsx")
    (tmp_path / "old.csv").write_text("ID,Type,Sex,Birth date,Annual pension\nA,victim,M,1960-12-31,10000\n")
    done = lifesheet("run", book, "--prior", book, "--prior-listing", "old.csv", "--json", cwd=tmp_path)
    movement = json.loads(done.stdout)["movement"]
    assert movement["opening"] == pytest.approx(10_000 * A65, abs=0.01)
    assert next(step["lives"] for step in movement["steps"] if step["key"] == "new") == 1
    alone = lifesheet("export", book, "--out", "pack.xlsx", "--prior-listing", "old.csv", cwd=tmp_path)
    assert (alone.returncode, "needs --prior" in alone.stderr) == (2, True)
