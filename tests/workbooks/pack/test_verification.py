"""Any change to a pack is found and placed; what saving it does is not a change."""

import re

import numpy as np
import openpyxl
import pytest
from openpyxl.formula.translate import Translator
from xlsxwriter.utility import xl_rowcol_to_cell

from lifesheet import InputError
from lifesheet.reserving import run_reserve
from lifesheet_workbooks.pack import verify_pack, write_pack
from lifesheet_workbooks.pack.checking.opening import open_pack
from lifesheet_workbooks.pack.fingerprint import formula_token
from support.office import strip_stored_values
from support.packs import cell_of, edit, export, listing, rewrite, valuation

FIRST_SHARED = 4
"""The row that holds the one copy of a column's formula: to change that is to change them all."""


@pytest.fixture(scope="module")
def pack(tmp_path_factory):
    path = tmp_path_factory.mktemp("pack") / "pack.xlsx"
    export(valuation(listing(20)), path)
    return path


@pytest.fixture
def changed(tmp_path):
    return tmp_path / "changed.xlsx"


def _found(path):
    return "\n".join(verify_pack(path).differences)


def _replacing(part, old, new):
    def change(name, text):
        assert name != part or re.search(old, text)
        return re.sub(old, new, text, count=1) if name == part else text

    return change


def test_a_later_format_is_refused_with_advice_to_upgrade(pack, changed):
    with pytest.raises(InputError, match=r"format 3, .* Upgrade"):
        verify_pack(edit(pack, changed, {cell_of(pack, "Pack_format"): 3}))


def test_changing_any_one_cell_fails_and_names_it(pack, changed):
    """A constant and a formula of every sheet, chosen at random, each changed as little as can be seen."""
    rng, opened = np.random.default_rng(4), open_pack(pack)

    def nudged(xml):
        if "<f" in xml:
            return re.sub("<f[^>]*/>", "<f>0</f>", xml.replace("</f>", "+0</f>"))
        return re.sub("<v>(.*)</v>", lambda found: f"<v>{float(found[1]) * (1 + 1e-13) + 1e-300}</v>", xml)

    for kind in "#=":
        chosen = []
        for sheet, columns in opened.sheets.items():
            cells = [
                xl_rowcol_to_cell(row, column)
                for column, each in columns.items()
                for row, token in enumerate(each.tokens)
                if token.startswith(kind) and row != FIRST_SHARED
            ]
            if cells and (sheet, kind) != ("About", "#"):
                chosen.append((sheet, rng.choice(cells)))
        found = _found(edit(pack, changed, dict.fromkeys(chosen, nudged)))
        assert re.findall(r"(?m)^(.+)!(\w+) has been changed", found) == chosen
        assert len(chosen) > 10


@pytest.mark.parametrize(
    ("name", "row", "value", "consequence"),
    [
        ("Lives_annual_pension", 7, 123.45, "Results!B5 shows"),
        ("Booked_Interest", 0, 0.05, "more cells of that column differ"),
        ("Mortality", 20, 0.5, "valuing the pack again gives"),
        ("Mortality", 20, 7, "cannot be valued again: Table 1 has the rate 7"),
        ("FAT_provision", 0, 1000, "shows 1,000.00, but"),
        ("Lives_id", 3, "someone else", 'it is now "someone else"'),
        ("Lives_reserve", 3, 1000, "shows 1,000.00, but"),
        ("Lives_birth_date", 3, "soon", "cannot be valued again"),
        ("Lives_annual_pension", 3, -1, "cannot be valued again: Lives row 8: annual pension -1"),
    ],
)
def test_a_changed_input_is_named_with_its_consequence(pack, changed, name, row, value, consequence):
    sheet, cell = cell_of(pack, name, row)
    found = _found(edit(pack, changed, {(sheet, cell): value}))
    assert found.startswith(f"{sheet}!{cell} has been changed")
    assert consequence in found


def test_changes_in_several_rows_and_columns_are_listed(pack, changed):
    found = _found(edit(pack, changed, {("Lives", "A6"): "x", ("Lives", "E9"): 1}))
    assert found.startswith("Lives: changed in rows 6, 9, columns A, E.")


@pytest.mark.parametrize(
    ("name", "forged", "message"),
    [
        ("Total_Reserve", "1", "Results!B5 shows 1.00"),
        ("Factors", "1", "Factors: the results stored with the formulas have been changed in column M"),
        (
            "Overall_check",
            "Perfect",
            "Checks: the results stored with the formulas have been changed in column B",
        ),
    ],
)
def test_a_forged_stored_result_is_found(pack, changed, name, forged, message):
    cells = {cell_of(pack, name): lambda xml: re.sub("<v>.*</v>", f"<v>{forged}</v>", xml)}
    assert message in _found(edit(pack, changed, cells))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (r'("Lives_reserve">Lives!\$\w+\$)5', r"\g<1>6", "The name lives_reserve refers to"),
        (
            "<definedNames>",
            '<definedNames><definedName name="Uplift" localSheetId="6">2</definedName>',
            "uplift",
        ),
        ('<sheet name="Checks"', '<sheet state="hidden" name="Checks"', "Checks has been hidden"),
        ('<sheet name="Checks"[^>]*>', "", "The sheet Checks is missing"),
        ('<sheet name="Fingerprint"[^>]*>', "", "The sheet Fingerprint is missing"),
        ('<sheet name="Movement"', '<sheet name="Notes"', "The sheet Notes has been added"),
        ("<workbookPr", '<workbookPr date1904="1"', "1904 date system"),
    ],
)
def test_changes_outside_the_cells_are_found(pack, changed, old, new, message):
    assert message in _found(rewrite(pack, changed, _replacing("xl/workbook.xml", old, new)))


def test_a_changed_fingerprint_sheet_is_found(pack, changed):
    assert "does not match the fingerprint on About" in _found(
        edit(pack, changed, {("Fingerprint", "C5"): "0"})
    )


def test_a_removed_row_is_not_reported_as_every_row_below_it(pack, changed):
    book = openpyxl.load_workbook(pack)
    book["Lives"].move_range("A10:Z24", rows=-1, translate=True)
    book.save(changed)
    assert _found(changed).startswith("Lives: 1 row removed at row 9.")


def test_results_that_do_not_follow_from_the_inputs_fail_though_the_fingerprint_matches(changed):
    run = run_reserve(valuation(listing(20)))
    run.results[1].factor[0] += 1
    write_pack(run, changed)
    assert re.fullmatch(r"Results!E\d+ shows .*, but valuing the pack again gives .*", _found(changed))


def test_signing_off_is_not_a_change(pack, changed):
    cells = {cell_of(pack, "Sign_off", 2, 0): "A. Name", cell_of(pack, "Sign_off", 0, 2): 46_000}
    found = verify_pack(edit(pack, changed, cells))
    assert (found.differences, found.fingerprint) == ((), open_pack(pack).value("Pack_fingerprint"))


def test_saving_without_stored_results_is_not_a_change(pack, changed):
    assert _found(strip_stored_values(pack, changed)) == ""
    openpyxl.load_workbook(pack).save(changed)
    assert _found(changed) == ""


def test_17_digits_as_excel_saves_them_are_not_changes(pack, changed):
    def longer(_, text):
        return re.sub(r"<v>(\d+\.\d+)</v>", lambda found: f"<v>{float(found[1]):.16E}</v>", text)

    assert _found(rewrite(pack, changed, longer)) == ""


def test_a_formulas_token_ignores_spelling_and_place_but_nothing_else():
    formula = "=IF($B5=\"a B5\",SUM(Rates!C$4:D5),'Trace months'!A1)+LOG10(Curve_1_rates)"
    token = formula_token(formula, 4, 7)
    assert formula_token(Translator(formula, "H5").translate_formula("J9"), 8, 9) == token
    assert formula_token(formula.replace(",SUM(Rates", ", sum('Rates'"), 4, 7) == token
    for old, new in (
        ("a B5", "A B5"),
        ("a B5", "aB5"),
        ("$B5", "B5"),
        ("C$4", "C$5"),
        ("_1_", "_2_"),
        ("10", "11"),
    ):
        assert formula_token(formula.replace(old, new), 4, 7) != token


def test_a_file_that_is_no_pack_is_refused(pack, changed):
    with pytest.raises(InputError, match="does not exist"):
        verify_pack(changed)
    openpyxl.Workbook().save(changed)
    with pytest.raises(InputError, match="is not an auditor pack"):
        verify_pack(changed)
    for content in (b"", b"id,pension\n", pack.read_bytes()[:50_000]):
        changed.write_bytes(content)
        with pytest.raises(InputError, match="is damaged"):
            verify_pack(changed)


def test_a_forged_stored_discount_factor_is_found(pack, changed):
    def nudge(xml):
        return re.sub("<v>(.*)</v>", lambda found: f"<v>{float(found[1]) + 0.001}</v>", xml)

    cells = {cell_of(pack, "Discount_yearly", 0, -1): nudge}
    assert "Discount: the results stored" in _found(edit(pack, changed, cells))
