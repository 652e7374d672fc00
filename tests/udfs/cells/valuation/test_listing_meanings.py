"""Simulated exports in which something beside the pensions changes what they mean."""

from datetime import date

import numpy as np
import pytest

from lifesheet.cells.valuation.listing.other_sheets import suspicion
from lifesheet.cells.values.settings import INFERRED
from lifesheet.cells.values.units import stated_units
from lifesheet.errors import InputError
from lifesheet.reserving import Assumptions, Basis, Listing, Valuation, run_reserve
from lifesheet.tables import published_table
from support.listings import PENSIONS, export, per, read_rows, said

PLAIN = "ID|Sex|DOB|Annual pension"


def beside(header, cells):
    return export(f"{PLAIN}|{header}", columns=[PENSIONS, cells])


def titled(title, header=PLAIN, pensions=PENSIONS):
    return export(header, columns=[pensions], above=[[title], []])


def with_tranche(name):
    rows = beside("Tranche", ["Main"] * 3)
    return [*rows, [*rows[1][:4], name]]


SAME_PENSIONS = {
    "10³": titled("Unidade: 10³ euros", pensions=per(1000)),
    "TEUR": titled("in TEUR", pensions=per(1000)),
    "mil euros": titled("Valores em mil euros", pensions=per(1000)),
    "p.m.": export("ID|Sex|DOB|Pension p.m.", columns=[per(12)]),
    "pm": export("ID|Sex|DOB|Pension", "|||£ pm", columns=[per(12)]),
    "pw": export("ID|Sex|DOB|Pension (pw)", columns=[per(52)]),
    "4-weekly": export("ID|Sex|DOB|4-weekly pension", columns=[per(13)]),
    "bi-weekly": export("ID|Sex|DOB|Bi-weekly pension", columns=[per(26)]),
    "semi-monthly": export("ID|Sex|DOB|Semi-monthly pension", columns=[per(24)]),
    "time of day": titled("Extracted at 3:45 pm"),
    "provisão": beside("PM reserve", per(0.09)),
    "dated parts": export(PLAIN + "|", "|||Pre 6/4/97|Post 5/4/97", columns=[per(4), per(4 / 3)]),
    "subtotal": export(
        PLAIN + "|||",
        "|||Pre 88 GMP|Post 88 GMP|Total GMP|Excess",
        columns=[per(8), per(8), per(4), per(4 / 3)],
    ),
    "both totals": export(
        PLAIN + "||||", "|||A|B|Subtotal|C|Total", columns=[per(8), per(8), per(4), per(4 / 3), PENSIONS]
    ),
    "then and now": export(
        "|||At retirement|Now", "ID|Sex|DOB|Annual pension|Annual pension", columns=[per(2), PENSIONS]
    ),
    "count above": titled("Number of records: 3"),
    "total above": export(PLAIN, columns=[PENSIONS], above=[["Total", None, None, 27000], []]),
    "all included": beside("Include", "YYY"),
    "all active": beside("Status", ["Active"] * 3),
    "level": beside("Product", ["Level", "Non-increasing", "Single life"]),
    "codes": beside("Office", ["101", "205", "330"]),
    "other parts": export(
        PLAIN + "|", "|||Pre-CARE|Post-CARE", columns=[[11000, 0, 4000], [1000, 6000, 5000]]
    ),
    "described parts": export(PLAIN + "|", "|||Pre 97 (no increases)|Post 97", columns=[per(4), per(4 / 3)]),
    "equal parts": export(PLAIN + "|", "|||Pre-97|Post-97", columns=[per(2), per(2)]),
    "mailing": beside("Exclude from mailing", "YNY"),
    "protection": beside("Protection", ["Fixed 2016", None, None]),
    "fund": titled("Fund 103 euros"),
    "report line": export(PLAIN, columns=[PENSIONS], above=[["PEN042", "F", date(2024, 12, 31), 1]]),
    "totals by sex": export(
        PLAIN,
        columns=[PENSIONS],
        below=[[f"Total {who}", None, None, total] for who, total in (("men", 21000), ("women", 6000))],
    ),
    "TCHF": titled("TCHF", pensions=per(1000)),
    "ages": beside("Age", [74, 70, 79]),
    "prior": beside("Prior year pension", per(1.03)),
    "joint account": beside("Bank account", ["Joint", "Sole", "Joint"]),
}


@pytest.mark.parametrize("form", SAME_PENSIONS)
def test_each_form_gives_the_same_pensions_without_a_warning(form):
    listing = read_rows(SAME_PENSIONS[form], strict=True)
    assert listing.pension.tolist() == pytest.approx(PENSIONS, rel=1e-15)
    assert (listing.rejected, listing.warnings) == ((), ())


MONTHLY = "ID|Sex|DOB|Pensão mensal"
LIVES = export(PLAIN, columns=[PENSIONS])
DOUBTS = [
    (titled("Valores em m€"), "A1", "Listing amounts unit"),
    (titled("R$ mil"), "A1", "Listing amounts unit"),
    (titled("Amounts have two implied decimal places"), "A1", "Listing amounts unit"),
    (titled("Pensões pagas em 14 prestações", MONTHLY), "A1", "Payments per year"),
    (export(f"{MONTHLY}|Nº meses", columns=[PENSIONS, [14] * 3]), "E1", "Payments per year"),
    (export("|||At retirement", PLAIN, columns=[PENSIONS]), "D2", "Annual pension column"),
    (
        [
            ["ID", "Sex", "At retirement", None, "Annual pension"],
            [None, None, "Age", "Place"],
            ["A", "M", 60, "x", 900.5],
        ],
        "C2",
        "Age column",
    ),
    ([LIVES[1], LIVES[0], *LIVES[2:]], " row 1", "above the header"),
    *(
        (with_tranche(name), "E5", "further pension")
        for name in ("All", "Lump sum", "of which GMP", "PAYE", "Pre-commutation")
    ),
    (beside("Exclude", [None, "x", None]), "E1", "have ended"),
    (beside("Include", "YNY"), "E1", "have ended"),
    (beside("Décédé", ["Non", "Oui", "Non"]), "E1", "have ended"),
    (beside("Live", "YNY"), "E1", "have ended"),
    (beside("Situación", ["Alta", "Baja", "Alta"]), "E1", "row 3"),
    (beside("Pay cycle", "MQA"), "E1", "how often"),
    (titled("Beträge in Cent"), "A1", "Listing amounts unit"),
    (beside("Deleted", [0, 1, 0]), "E1", "have ended"),
    *(
        (beside("Remarks", [None, word, None]), "E1", "row 3")
        for word in ("trivial commutation paid", "Fallecido", "Décédée", "verstorben", "Estate of A Smith")
    ),
    (beside("Annuity type", ["Level", "Fixed 3%", "Level"]), "E1", '"Escalation"'),
    (beside("Option", ["Single life", "Joint life 50%", "Single life"]), "E1", '"Spouse fraction"'),
    (beside("Revalorização", [3, 0, 5]), "E1", "term of the pension"),
    *(
        (beside(header, [1200.5, 0, 830]), "E1", "If they are the pension")
        for header in ("Tax-free pension", "Prior service pension", "Taxable supplement")
    ),
    (beside("Spouse date of death", [None, date(2022, 3, 15), None]), "E1", '"Spouse fraction" 0'),
    (beside("Status", ["Pensioner", "Active", "Pensioner"]), "E3", "Status values"),
    (export(f"{PLAIN}|Comment", columns=[["12", "6", "9"], ["000.00", "120.50", "000.00"]]), "E1", "comma"),
    (export(PLAIN, columns=[["R$ 10.00", "US$ 10.00", "R$ 5.00"]]), "D1", "US$ and R$"),
]


@pytest.mark.parametrize(("rows", "cell", "remedy"), DOUBTS)
def test_what_might_change_the_result_warns_a_run_and_stops_a_function(rows, cell, remedy):
    (warning,) = read_rows(rows).warnings
    assert warning.cell.removeprefix("Pensioners").removeprefix("!") == cell
    assert remedy in warning.reason
    with pytest.raises(InputError) as refusal:
        read_rows(rows, strict=True)
    assert str(refusal.value) == str(warning)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (titled("Number of records: 12"), "counts 12, but 3 rows"),
        (export(PLAIN, columns=[PENSIONS], above=[["Total", None, None, 30000], []]), "adds up to 27,000.00"),
        (beside("Escalation", [1.03, 1, 1.025]), "If it is a factor, write 3%"),
        (beside("Age", [78, 73, 83]), "years above those of the birth dates"),
        ([row[1:] for row in (*LIVES, *LIVES[1:])], "3 rows repeat another's"),
    ],
)
def test_a_figure_that_does_not_fit_gets_a_warning(rows, words):
    assert words in said(read_rows(rows).warnings)


@pytest.mark.parametrize("event", ["increase", "commutation", "tax", "65", "SPA", "2025 review", "PIE"])
def test_a_pension_before_and_after_an_event_is_not_added_to_itself(event):
    rows = export(PLAIN + "|", f"|||Pre-{event}|Post-{event}", columns=[per(2), PENSIONS])
    with pytest.raises(InputError, match="may both be the annual pension"):
        read_rows(rows)
    chosen = read_rows(
        rows, True, **{"Annual pension column": f"Post-{event}", "Ignore columns": f"Pre-{event}"}
    )
    assert chosen.pension.tolist() == PENSIONS


def test_a_share_of_a_part_is_not_added_to_it():
    with pytest.raises(InputError, match="may both be the annual pension"):
        read_rows(export(PLAIN + "|", "|||Basic|of which GMP", columns=[PENSIONS, per(5)]))
    columns = [per(2), per(2), PENSIONS, per(5)]
    totalled = export(PLAIN + "|||", "|||Basic|Supplement|Total|of which GMP", columns=columns)
    assert read_rows(totalled, strict=True).pension.tolist() == PENSIONS


def test_a_part_after_the_grand_total_is_not_added_to_it():
    rows = export(PLAIN + "|||", "|||Basic|Supplement|Total|GMP", columns=[per(2), per(2), PENSIONS, per(5)])
    listing = read_rows(rows)
    assert (len(listing), len(listing.rejected)) == (0, 3)


def test_amounts_that_are_alike_for_every_life_are_not_parts():
    rows = export(PLAIN + "|", "|||Pre 1 Jan 2025|Post 1 Jan 2025", columns=[per(1.03), PENSIONS])
    with pytest.raises(InputError, match="may both be the annual pension"):
        read_rows(rows)


@pytest.mark.parametrize(
    ("headers", "times", "labels"),
    [
        ("Annual pension|Monthly supplement", (1, 12), {}),
        ("Monthly basic|Monthly supplement", (12, 12), {}),
        ("Monthly pension|Annual AVC", (12, 1), {"Listing pension period": "month"}),
        ("Basic|Annual AVC", (12, 1), {"Listing pension period": "month"}),
        ("Basic|Supplement", (12, 12), {"Listing pension period": "month"}),
    ],
)
def test_columns_that_are_added_each_keep_their_period(headers, times, labels):
    rows = export(f"ID|Sex|DOB|{headers}", columns=[per(4 * times[0]), per(4 / 3 * times[1])])
    listing = read_rows(rows, strict=True, **{"Annual pension column": headers.replace("|", " + ")}, **labels)
    assert listing.pension.tolist() == pytest.approx(PENSIONS, rel=1e-15)
    assert listing.warnings == ()


@pytest.mark.parametrize("headers", ["Monthly pension|AVC", "Monatsrente", "Rente mtl.", "Pensión mensual"])
def test_a_named_column_that_may_not_be_a_years_gets_a_warning(headers):
    rows = export(f"ID|Sex|DOB|{headers}", columns=[PENSIONS] * len(headers.split("|")))
    listing = read_rows(rows, **{"Annual pension column": headers.replace("|", " + ")})
    assert "for a whole year" in said(listing.warnings)


def test_a_named_term_is_harmless_beside_its_column():
    rows = export(f"{PLAIN}|Product|Escalation", columns=[PENSIONS, ["RPI", "Level", "RPI"], [0.03, 0, 0.03]])
    assert read_rows(rows, strict=True).warnings == ()


def test_a_child_valued_for_life_and_a_placeholder_get_warnings():
    born = np.array(["1950-01-01", "2012-04-16", "2012-04-16", "1950-01-01"], dtype="datetime64[D]")
    ends = np.array(["NaT", "NaT", "2030-04-16", "NaT"], dtype="datetime64[D]")
    listing = Listing.of(female=False, birth_date=born, pension=[9999, 500, 500, 999999.99], end_date=ends)
    table = published_table("TV 88/90")
    run = run_reserve(Valuation(listing, (Basis("B", table, table, 0.03),), Assumptions(date(2024, 12, 31))))
    found = {warning.id: warning.reason for warning in run.warnings if warning.id}
    assert found.keys() == {"2", "4"}
    assert "valued for life" in found["2"] and "unknown amount" in found["4"]


def test_m_beside_the_users_word_for_a_man_is_a_question():
    rows = [[row[0], sex, *row[2:]] for row, sex in zip(LIVES, ["Sex", *"VMV"], strict=True)]
    with pytest.raises(InputError, match="M = male or M = female"):
        read_rows(rows, **{"Sex values": "V = male"})
    assert read_rows(rows, **{"Sex values": "V = male; M = female"}).female.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("name", "rows", "is_suspect"),
    [
        ("Deaths", [["Member", "Date"], ["B", date(2024, 6, 3)]], True),
        ("Movements", [["ID", "Event"], ["B", "Death"]], True),
        ("Movements", [["Who", "Event"], ["B", "Death"]], True),
        ("Movements", [["ID", "Event"], ["B", "New address"], ["Z", "Death"]], False),
        ("Checks", [["ID", "Date of death"], ["B", None]], False),
    ],
)
def test_another_sheet_may_say_that_a_valued_life_has_gone(name, rows, is_suspect):
    columns = {"female": 1, "birth_date": 2, "pension": 3}
    assert ('"B" is on it' in suspicion(name, rows, read_rows(LIVES), columns, INFERRED)) == is_suspect


@pytest.mark.parametrize(
    ("text", "factor"),
    [("qx (%o)", 1e-3), ("qx por cem mil", 1e-5), ("Tipo (pb)", 1e-4), ("Prazo (d.u.)", 1 / 252)],
)
def test_units_of_rates_and_terms(text, factor):
    assert [unit.factor for unit in stated_units(text)] == [factor]
