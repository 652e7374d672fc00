"""The pack as a file: what it holds, what it must not, and that its formulas follow the engine."""

import hashlib
import re
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from lifesheet import InputError
from lifesheet.cells.studies.projection import read_fit
from lifesheet.reserving import Finding, LongevityModel, analyse_change, run_reserve
from lifesheet_workbooks.pack import verify_pack, write_pack
from lifesheet_workbooks.pack.checking.opening import open_pack
from lifesheet_workbooks.pack.sheets import widowed
from support.packs import CURVE, edit, everything, export, listing, table, valuation, with_lives


@pytest.fixture(scope="module")
def pack(tmp_path_factory):
    path, given = tmp_path_factory.mktemp("pack") / "pack.xlsx", everything()
    prior = run_reserve(replace(given, listing=given.listing.take(np.arange(50))))
    export(given, path, movement=analyse_change(prior, run_reserve(given)))
    return path


@pytest.fixture(scope="module")
def book(pack):
    return openpyxl.load_workbook(pack)


def _cells(sheet):
    return [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]


def _texts(path, sheet):
    return [cell.value for cell in _cells(openpyxl.load_workbook(path, read_only=True)[sheet])]


def test_the_sheets_are_all_there_and_visible(book):
    assert ", ".join(book.sheetnames) == (
        "About, Checks, Results, Assumptions, Sensitivities, Movement, Deaths, Rejected rows, Trace, "
        "Trace months, Tables, Lives, Factors, Reversions, Widowed, Redemption, Growth, Discount, "
        "Survivors, Rates, Fingerprint"
    )
    assert {sheet.sheet_state for sheet in book} == {"visible"}
    assert set(book.sheetnames[1:]) <= {cell.value for cell in book["About"]["A"]}


def test_there_are_no_macros_links_or_array_formulas(pack):
    with zipfile.ZipFile(pack) as archive:
        assert not [name for name in archive.namelist() if re.search("vba|external|metadata", name)]
        assert any("charts/chart" in name for name in archive.namelist())
        for name in archive.namelist():
            assert not re.search(
                rb't="array"|<hyperlink|TargetMode="External"|hidden="1">.*<c ', archive.read(name)
            )


@pytest.mark.parametrize("sheet", ["Rates", "Factors", "Reversions", "Widowed", "Lives", "Trace months"])
def test_a_formula_is_the_same_down_its_column(pack, sheet):
    for cells in open_pack(pack).sheets[sheet].values():
        assert len({token if token.startswith("=") else "" for token in cells.tokens[4:]}) == 1


def test_the_named_cells_read_properly_without_recalculation(tmp_path):
    run = export(valuation(), tmp_path / "pack.xlsx")
    book = openpyxl.load_workbook(tmp_path / "pack.xlsx", data_only=True)
    found = {
        name: book[sheet][cell].value
        for name in ("Booked_Interest", "Total_Reserve")
        for sheet, cell in book.defined_names[name].destinations
    }
    assert found == pytest.approx({"Booked_Interest": 0.045, "Total_Reserve": run.booked.total}, abs=1e-6)
    assert book["Movement"]["A2"].value.startswith("No prior valuation was given")


def test_about_says_which_sheets_to_file(book):
    lines = [cell.value for cell in _cells(book["About"]) if cell.column == 1]
    assert lines[lines.index("Checks", lines.index("SHA-256")) - 1].startswith("Sheets to file")
    assert lines[lines.index("Trace") + 1].startswith("Workings")


def test_results_says_beside_the_fat_provision_that_it_is_a_value(book):
    ((sheet, cell),) = book.defined_names["FAT_provision"].destinations
    assert book[sheet][cell].value == pytest.approx(run_reserve(everything()).booked.fat_provision.sum())
    assert book[sheet][cell].offset(0, 1).value.startswith("A VALUE")


def test_extra_months_that_widowed_cannot_follow_are_not_offered_for_change(book):
    ((sheet, cell),) = book.defined_names["First_extra_month"].destinations
    assert book[sheet][cell].offset(0, 1).value.startswith("Fixed")


def test_a_curve_has_no_single_interest_cell(book):
    assert "Booked_Interest" not in book.defined_names


def test_about_has_each_inputs_hash_and_says_that_rows_were_rejected(tmp_path):
    source = tmp_path / "lives.csv"
    source.write_bytes(b"abc")
    export(with_lives(valuation(), pension={3: -5}), tmp_path / "pack.xlsx", sources={"Listing": source})
    about = _texts(tmp_path / "pack.xlsx", "About")
    assert about[about.index("Listing: lives.csv") + 1] == hashlib.sha256(b"abc").hexdigest()
    assert about[2].startswith("INCOMPLETE: 1 of 60 rows rejected")
    assert "L3" in _texts(tmp_path / "pack.xlsx", "Rejected rows")
    assert verify_pack(tmp_path / "pack.xlsx").rejected_rows == 1


def test_data_that_the_valuation_does_not_use_is_left_out(tmp_path):
    given = with_lives(valuation(minimum_wage=None), diagnosis_date={0: "2020-01-01"})
    export(given, tmp_path / "pack.xlsx")
    assert not {"Disability", "Diagnosis date", "Rating"} & set(_texts(tmp_path / "pack.xlsx", "Lives"))


def test_a_further_sheet_of_values_is_in_the_contents_and_the_fingerprint(tmp_path):
    rows = [[name, age, value] for name, value in (("ax", -4), ("bx", 0.03)) for age in range(8, 34)]
    fit = read_fit([*rows, *(["kt", 2010 + year, -year + year % 3 / 2] for year in range(15))], "fit")
    path = tmp_path / "pack.xlsx"
    export(replace(valuation(), longevity=LongevityModel(fit, scenarios=200)), path)
    assert "Longevity" in _texts(path, "About")
    assert verify_pack(path).passed
    changed = edit(path, tmp_path / "changed.xlsx", {("Longevity", "B5"): 1})
    assert verify_pack(changed).differences == ("Longevity!B5 has been changed: it is now 1.",)


def test_those_who_left_are_accounted_for(tmp_path):
    given, path = valuation(listing(5)), tmp_path / "pack.xlsx"
    left = (Finding("Pensioners!G9", "died on 2025-03-01.", "Gone", 9, 1200.0),)
    assert write_pack(run_reserve(replace(given, listing=replace(given.listing, left=left))), path).agrees
    pack = open_pack(path)
    assert [pack.value(name) for name in ("Rows_read", "Rows_left", "Pensions_left")] == [6, 1, 1200]
    assert {"Left", "Gone"} <= set(_texts(path, "Rejected rows"))


def test_a_tables_formula_is_recorded_with_it(tmp_path):
    given, made = valuation(listing(5)), "Formula in Tables!B2: =TABLE_ADJUST(Base, 0.9, -1)"
    basis = replace(given.bases[0], male=replace(table(1), source=made))
    export(replace(given, bases=(basis,)), tmp_path / "pack.xlsx")
    assert any(made in str(text) for text in _texts(tmp_path / "pack.xlsx", "Tables"))


def test_more_bereavement_than_can_be_recalculated_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(widowed, "MOST_CELLS", 100)
    with pytest.raises(InputError, match="Split the listing"):
        export(everything(), tmp_path / "pack.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_listing_with_nothing_to_value_is_refused(tmp_path):
    with pytest.raises(InputError, match="nothing to export"):
        export(with_lives(valuation(listing(1)), pension={0: -1}), tmp_path / "pack.xlsx")
    assert not list(tmp_path.iterdir())


def test_formulas_that_disagree_with_the_engine_fail_the_checks(tmp_path):
    run = run_reserve(valuation())
    run.booked.factor[np.argmax(run.listing.pension)] += 2e-8
    assert not write_pack(run, tmp_path / "pack.xlsx").agrees
    assert open_pack(tmp_path / "pack.xlsx").value("Overall_check") == "CHECKS FAIL"


@pytest.mark.parametrize("seed", range(12))
def test_factors_and_trace_follow_the_engine_on_generated_valuations(tmp_path, seed):
    """The stored results come from the formulas themselves: LibreOffice confirms that elsewhere."""
    rng = np.random.default_rng(seed)

    def either(*choices):
        return choices[rng.integers(len(choices))]

    given = valuation(
        listing(25, seed, escalation=either(True, False), spouses=seed % 2, rated=either(True, False)),
        **either({}, {"grid": True}, {"select": True}),
        interest=either(0.0, -0.01, 0.06, CURVE),
        widow=either(None, table(7), table(8, select=True)),
        age_basis=("nearest", "last", "months")[seed % 3],
        method=("woolhouse", "udd", "constant_force", "woolhouse")[seed // 3 % 4],
        payments_per_year=either(1, 2, 3, 4, 6, 12, 14, 14),
        extra_payment_months=either((6, 11), (1, 1), (12, 7)),
        retirement_age=either(24, 26.4, 60),
        orphan_age=either(15, 14.25, 40),
        uplift=either(4 / 3, 0, 0.5),
        first_year_factor=either(1, 0.8),
        minimum_wage=either(800, None),
    )
    assert write_pack(run_reserve(given), tmp_path / "pack.xlsx").agrees
    assert open_pack(tmp_path / "pack.xlsx").value("Trace_result") == "Agrees with Lives."
