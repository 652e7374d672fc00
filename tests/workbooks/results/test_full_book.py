"""A simulated book with groups, tranches, refunds, leavers and a prior, in the workbook, CSV and JSON."""

import csv
import datetime
import json
import re
import zipfile
from itertools import pairwise

import numpy as np
import openpyxl
import pytest

from lifesheet import InputError
from lifesheet_addin import commands
from lifesheet_workbooks.examples.papers import portugal_parameters
from lifesheet_workbooks.writing.axes import amount_axis
from support.books import row_labelled, sheet_rows, write_valuation

HEADER = [
    *("ID", "Tranche", "Group", "Type", "Sex", "Birth date", "Annual pension", "Disability", "Accident date"),
    *("FAT share", "Spouse birth date", "Spouse fraction", "Escalation", "Date of death"),
]
GROUPS = ("North", "=South")


def victims(count):
    rng, rows = np.random.default_rng(5), []
    for number in range(count):
        born, accident = (
            datetime.date(1940 + number % 40, 3, 1 + number % 28),
            datetime.date(2015 + number % 3, 6, 1),
        )
        spouse = [born.replace(year=born.year + 3), 0.5] if number % 2 else [None, None]
        for tranche in ("award", "revision")[: 1 + (number % 5 == 0)]:
            who = [f"V{number}", tranche, GROUPS[number % 3 == 0], "victim", "M", born]
            rows.append([*who, round(rng.uniform(4000, 30_000), 2), 0.5, accident, 0.2, *spouse, "CPI", None])
    return rows


def write_pair(folder, count=40):
    """V1 dies and leaves a widow, V2 dies and is no longer listed, and the last life is new."""
    sheets = {
        "Increases": [["Increase", "Rate", "Cap", "Month"], ["CPI", 0.02, 0.05, 1]],
        "Spots": [["term", "rate"], [1, 0.02], [30, 0.035], [120, 0.035]],
        "Fit": portugal_parameters(),
    }
    assumed = {
        "Currency": "EUR",
        "Minimum monthly wage": 870,
        "Accounting basis": "Market",
        "Best estimate basis": "Market",
    }
    assumed |= {"Longevity model": "Fit", "Longevity scenarios": 100 * count // 4, "Level error": 0.05}

    def book(name, rows, year, rate):
        bases = [["Booked", "TD 88/90", "TV 88/90", rate], ["Market", "TV 88/90", "TV 88/90", "Spots"]]
        dated = assumed | {"Valuation date": datetime.date(year, 12, 31)}
        return write_valuation(folder / name, rows, HEADER, dated, bases, sheets)

    rows = victims(count)
    later = [[*row[:6], round(1.02 * row[6], 2), *row[7:]] for row in rows if row[0] != "V2"]
    member = row_labelled(later, "V1")
    member[-1] = datetime.date(2025, 5, 5)
    widow = ["W1", "award", "North", "spouse", "F", member[10], member[6] / 2, None, member[8], 0.2]
    later.append([*widow, None, None, "CPI", None])
    return book("prior.xlsx", rows[:-1], 2024, 0.04), book("book.xlsx", later, 2025, 0.035)


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("full")


@pytest.fixture(scope="module")
def outcome(folder):
    prior, book = write_pair(folder)
    return commands.run(book, prior=prior, out=folder / "out.xlsx", csv=folder / "out.csv")


@pytest.fixture(scope="module")
def book(outcome):
    return openpyxl.load_workbook(outcome.files[0], data_only=True)


def test_rows_in_are_valued_or_left_and_each_file_says_so(outcome, folder, book):
    figures = json.loads(json.dumps(outcome.figures, allow_nan=False))
    assert [path.name for path in outcome.files] == [
        "out.xlsx",
        "out.csv",
        "out-left.csv",
        "out-movement.csv",
    ]
    assert [figures[key] for key in ("rows_in", "valued", "lives", "currency")] == [48, 47, 39, "EUR"]
    assert (
        [row["id"] for row in figures["left"]]
        == [row["id"] for row in read_csv(folder / "out-left.csv")]
        == ["V1"]
    )
    checks = list(book["Checks"].values)
    labels = ("Rows read", "Valued", "Left by the valuation date")
    assert [row_labelled(checks, label)[1] for label in labels] == [48, 47, 1]
    assert row_labelled(checks, "Not accounted for")[1:3] == (0, 0)
    assert (figures["assumptions"]["Accounting basis"], figures["assumptions"]["FAT rate"]) == (
        "Market",
        0.0085,
    )
    assert row_labelled(list(book["Assumptions"].values), "CPI")[1:5] == (0.02, None, 0.05, "January")


@pytest.mark.parametrize(
    ("key", "name"), [("group", "North"), ("tranche", "revision"), ("accident_year", "2016")]
)
def test_each_breakdown_is_the_sum_of_its_lives(outcome, folder, book, key, name):
    lives = [row for row in read_csv(folder / "out.csv") if (row["basis"], row[key]) == ("Booked", name)]
    gross = sum(float(row["reserve"]) for row in lives)
    expected = pytest.approx([gross, 0.2 * gross, 0.8 * gross])
    assert [
        sum(float(row[column]) for row in lives) for column in ("reserve", "recoverable", "net")
    ] == expected
    figures = outcome.figures["bases"][0][f"by_{key}"][name]
    assert [figures["reserve"], figures["recoverable"], figures["net"]] == expected
    assert list(row_labelled(list(book["Breakdown"].values), name)[3:6]) == expected


def test_the_groups_cash_flows_add_up_to_the_books(book):
    whole, (header, *groups) = (
        list(book["Cash flows"].values)[5:],
        list(book["Cash flows by group"].values)[4:],
    )
    assert set(header[3:]) == set(GROUPS)
    assert [sum(row[3:]) for row in groups] == pytest.approx(
        [row[2] + row[3] for row in whole[: len(groups)]]
    )


def test_every_line_of_the_movement_is_the_sum_of_its_lives_and_of_its_groups(outcome, folder, book):
    movement, lives = outcome.figures["movement"], read_csv(folder / "out-movement.csv")
    header, *rows = list(book["Movement by life"].values)[3:]
    for step in movement["steps"]:
        amount = pytest.approx(step["amount"], abs=1e-4)
        assert sum(float(row[step["key"]]) for row in lives) == amount
        assert sum(row[header.index(step["label"])] for row in rows) == amount
        assert sum(row_labelled(list(book["Movement by group"].values), step["label"])[2:]) == pytest.approx(
            step["amount"], abs=0.01
        )
    experience = pytest.approx(movement["mortality_experience"], abs=1e-4)
    assert sum(float(row["mortality_experience"]) for row in lives) == experience
    assert sum(group["mortality_experience"] for group in movement["by_group"].values()) == experience
    assert row_labelled(list(book["Deaths"].values), "Total")[5] == experience
    status = {row["id"]: row["status"] for row in lives}
    assert [status[key] for key in ("V0", "V1", "V2", "W1", "V39")] == [
        "continuing",
        "died",
        "died",
        "widowed",
        "new",
    ]
    assert {row["unexplained"] for row in lives} == {"0"}


def test_the_first_screen_has_the_headlines_in_their_currency_and_a_chart(outcome, book):
    top = list(book["Summary"].values)[:10]
    tiles = {
        label: value for labels, values in pairwise(top) for label, value in zip(labels, values, strict=True)
    }
    assert [
        tiles[f"{label}, EUR"]
        for label in ("Booked reserve", "Technical provisions", "Liability in the accounts")
    ] == pytest.approx(
        [
            outcome.figures["bases"][0]["reserve"],
            outcome.figures["solvency"]["technical_provisions"],
            outcome.figures["accounts"]["liability"],
        ]
    )
    assert book["Summary"]._charts[0].anchor._from.row <= 10
    assert (
        [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == [book.active.title] == ["Movement"]
    )


def test_workings_do_not_print_and_no_header_is_raw(outcome, book):
    assert [re.search(r":\$(\w)", book[name].print_area)[1] for name in ("Movement", "Longevity")] == [
        "F",
        "D",
    ]
    texts = {cell for sheet in book for row in sheet.values for cell in row if isinstance(cell, str)}
    assert not [text for text in texts if re.fullmatch(r"[a-z]+(_[a-z]+)+|.*, apart", text)]
    assert f"99.5%: {outcome.figures['longevity']['percentiles']['99.5']:,.0f}" in "".join(
        zipfile.ZipFile(outcome.files[0]).read(name).decode()
        for name in zipfile.ZipFile(outcome.files[0]).namelist()
        if name.startswith("xl/charts/chart")
    )


@pytest.mark.parametrize(
    ("low", "high", "axis"),
    [
        (47_213_873, 52_001_000, (47e6, 53e6, 1e6, '#,##0,,"m"')),
        (1_010_000, 1_130_000, (1e6, 1.14e6, 2e4, '#,##0.00,,"m"')),
        (0, 930, (0, 1000, 200, "#,##0")),
    ],
)
def test_an_axis_has_round_labels_that_differ(low, high, axis):
    assert tuple(amount_axis(low, high).values()) == axis


def test_many_groups_each_have_a_row_of_the_movement(tmp_path):
    lives = [[f"A{n}", "M", datetime.date(1950, 1, 1), 100 * n, f"Firm {n}"] for n in range(1, 21)]
    header = ["ID", "Sex", "Birth date", "Annual pension", "Group"]
    prior, book = (write_valuation(tmp_path / f"{n}.xlsx", lives[:n], header) for n in (19, 20))
    reserve = commands.run(book, prior=prior, out=tmp_path / "out.xlsx").figures["bases"][0]["reserve"]
    rows = sheet_rows(tmp_path / "out.xlsx", "Movement by group")
    new = row_labelled(rows, "Firm 20")[rows[3].index("New pensions")]
    assert new == pytest.approx(reserve * 20 / 210, abs=0.01)


def test_a_pension_listed_as_ended_is_no_mortality_profit(tmp_path):
    header = ["ID", "Sex", "Birth date", "Annual pension", "Status"]

    def book(name, statuses):
        lives = [[f"A{n}", "M", datetime.date(1950, 1, 1), 100, status] for n, status in enumerate(statuses)]
        return write_valuation(tmp_path / name, lives, header)

    prior, later = (
        book("prior.xlsx", ["in payment"] * 4),
        book("book.xlsx", ["in payment", "dead", "ended", "ended"]),
    )
    movement = commands.run(later, prior=prior).figures["movement"]
    ended = next(step["amount"] for step in movement["steps"] if step["key"] == "ended")
    assert [movement["mortality_experience"], ended] == pytest.approx(
        [-movement["closing"], -2 * movement["closing"]]
    )


def test_a_plain_run_assumes_no_currency_and_empties_the_lists_of_an_earlier_one(tmp_path):
    plain = write_valuation(tmp_path / "plain.xlsx")
    commands.run(plain, prior=plain, csv=tmp_path / "out.csv")
    assert len(read_csv(tmp_path / "out-movement.csv")) == 2
    outcome = commands.run(plain, out=tmp_path / "out.xlsx", csv=tmp_path / "out.csv")
    assert (outcome.figures["currency"], read_csv(tmp_path / "out-movement.csv")) == (None, [])
    assert len(read_csv(tmp_path / "out.csv")[0]) == 9
    assert sheet_rows(tmp_path / "out.xlsx", "Summary")[4][0] == "Booked reserve"


def test_a_plain_scheme_has_no_columns_for_redemption_or_fat(tmp_path):
    lives = [["A", "M", datetime.date(1950, 1, 1), 1000]]
    book = write_valuation(tmp_path / "plain.xlsx", lives, ["ID", "Sex", "Birth date", "Annual pension"])
    commands.run(book, out=tmp_path / "out.xlsx")
    header = row_labelled(sheet_rows(tmp_path / "out.xlsx", "Summary"), "Basis")
    assert [*filter(None, header)] == ["Basis", "Interest", "Reserve", "Difference from booked", "Impact"]


def test_someone_elses_file_beside_the_csv_is_never_replaced(tmp_path):
    plain, theirs = write_valuation(tmp_path / "plain.xlsx"), tmp_path / "out-movement.csv"
    theirs.write_text("my,own\n")
    commands.run(plain, csv=tmp_path / "out.csv")
    with pytest.raises(InputError, match="is not from a run"):
        commands.run(plain, prior=plain, csv=tmp_path / "out.csv")
    assert theirs.read_text() == "my,own\n"


def test_results_given_as_the_prior_are_called_what_they_are(outcome, tmp_path):
    with pytest.raises(InputError, match=r"prior workbook, out\.xlsx: .* is a results file"):
        commands.run(write_valuation(tmp_path / "plain.xlsx"), prior=outcome.files[0])


def test_a_run_replaces_its_own_csv_whatever_columns_it_has(outcome, folder, tmp_path):
    for name in ("out.csv", "out-movement.csv"):
        (tmp_path / name).write_bytes((folder / name).read_bytes())
    plain = write_valuation(tmp_path / "plain.xlsx")
    commands.run(plain, prior=plain, csv=tmp_path / "out.csv")
    assert [len(read_csv(tmp_path / name)) for name in ("out.csv", "out-movement.csv")] == [2, 2]
