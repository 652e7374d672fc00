"""Export and verify as a user meets them: refusals, files that are never lost, and pseudonyms."""

import csv
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from lifesheet import InputError
from lifesheet.reserving import Finding, Rating, analyse_change, run_reserve
from lifesheet_addin import commands
from lifesheet_workbooks.pack import verify_pack, write_pack
from lifesheet_workbooks.writing import book as writing
from support.books import AT_65, HEADER, LIVES, lifesheet, write_valuation
from support.dated_packs import with_benefits
from support.packs import cell_of, edit, everything, export, lives_column, with_lives

SHORT = {"Short": [["age", "qx"], *([age, 0.2] for age in range(60, 72))]}


def _book(path, lives=LIVES, **options):
    return write_valuation(path, lives, bases=[["Booked", "Short", "Short", 0.04]], sheets=SHORT, **options)


@pytest.fixture
def book(tmp_path):
    return _book(tmp_path / "book.xlsx")


@pytest.fixture
def pack(tmp_path):
    return tmp_path / "pack.xlsx"


def _everything_in(path):
    with zipfile.ZipFile(path) as archive:
        return "\n".join(name + archive.read(name).decode() for name in archive.namelist())


def _key(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_command_line_exports_verifies_and_fails_a_changed_pack(book, pack, tmp_path):
    exported = lifesheet("export", book, "--out", pack, "--prior", book, cwd=tmp_path)
    verified = lifesheet("verify", pack, cwd=tmp_path)
    assert (exported.returncode, verified.returncode) == (0, 0)
    assert all(verify_pack(pack).fingerprint in each.stdout for each in (exported, verified))
    assert "Opening reserve" in _everything_in(pack)
    changed = edit(pack, tmp_path / "changed.xlsx", {cell_of(pack, "Lives_annual_pension"): 1})
    failed = lifesheet("verify", changed, cwd=tmp_path)
    assert failed.returncode == 1
    assert "Lives!E5 has been changed" in failed.stdout
    with pytest.raises(InputError, match="not an auditor pack"):
        commands.verify(book)


def test_export_shows_the_warnings_that_the_auditor_will_read(tmp_path, pack):
    book = write_valuation(tmp_path / "b.xlsx", LIVES, bases=[["B", "Short", "Short", 0.3]], sheets=SHORT)
    warnings = commands.export(book, pack).findings.warnings
    assert warnings == commands.check(book).findings.warnings != ()


def test_rejected_rows_are_refused_unless_allowed(tmp_path, pack):
    book = _book(tmp_path / "book.xlsx", [*LIVES, ["C", "victim", "M", AT_65, -5, 0.5]])
    with pytest.raises(InputError, match=r"(?s)1 row cannot be valued.*--allow-rejected.*Pensioners!E4"):
        commands.export(book, pack)
    assert not pack.exists()
    outcome = commands.export(book, pack, allow_rejected=True)
    assert (outcome.complete, outcome.files) == (False, (pack,))
    verified = commands.verify(pack)
    assert verified.complete
    assert "INCOMPLETE" in verified.summary


def test_an_existing_locked_or_input_file_is_never_lost(book, pack):
    pack.write_bytes(b"earlier")
    with pytest.raises(InputError, match="--overwrite"):
        commands.export(book, pack)
    with pytest.raises(InputError, match="is an input"):
        commands.export(book, book, overwrite=True)
    lock = pack.with_name("~$pack.xlsx")
    lock.touch()
    with pytest.raises(InputError, match="is open"):
        commands.export(book, pack, overwrite=True)
    assert pack.read_bytes() == b"earlier"
    lock.unlink()
    assert commands.export(book, pack, overwrite=True).complete
    assert commands.verify(pack).complete


def test_a_failure_while_writing_leaves_the_earlier_pack_and_key_alone(book, pack, tmp_path, monkeypatch):
    commands.export(book, pack, pseudonymise=True)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    def full_disk(frame, target, bulks):
        target.write_bytes(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(writing, "splice", full_disk)
    with pytest.raises(InputError, match="No space left"):
        commands.export(book, pack, pseudonymise=True, overwrite=True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_key_is_never_replaced_and_pseudonyms_are_drawn_afresh(book, pack):
    first = commands.export(book, pack, pseudonymise=True).files[1]
    earlier = _key(first)
    second = commands.export(book, pack, pseudonymise=True, overwrite=True).files[1]
    assert (first.name, second.name, _key(first)) == ("pack-key.csv", "pack-key-2.csv", earlier)
    pseudonyms = [{row["pseudonym"] for row in _key(key) if row["kind"] == "life"} for key in (first, second)]
    assert pseudonyms[1] == set(lives_column(pack, "ID"))
    assert not pseudonyms[0] & pseudonyms[1]


def test_unused_columns_are_never_exported(tmp_path, pack):
    lives = [[*life, "Secret name"] for life in LIVES]
    commands.export(_book(tmp_path / "book.xlsx", lives, header=[*HEADER, "Name"]), pack)
    assert "Secret" not in _everything_in(pack)


def test_no_id_name_or_file_name_is_anywhere_in_a_pseudonymised_pack(tmp_path, pack):
    lives = [
        ["Secret-1", "victim", "M", AT_65, 1000, 0.5, "Secret name"],
        ["Secret 2", "victim", "M", AT_65, 0, 0.5, "Secret name"],
        ["Secret-3", "victim", "M", AT_65, 1000, 0.5, None],
        ["Secret-3", "victim", "M", AT_65, 1000, 0.5, None],
        ["Secret-4", "victim", "M", 'Secret "name" here', 1000, 0.5, None],
        ["Secret-5", "Secret-1", "M", AT_65, 1000, 0.5, None],
        [None, "victim", "Secret-6", AT_65, 1000, 0.5, None],
        ["Secret-7", "victim", "M", 918273645, 1000, 0.5, None],
    ]
    listing = tmp_path / "Secret listing.csv"
    with listing.open("w", newline="") as file:
        csv.writer(file).writerows([["Secret title"], [*HEADER, "Secret column"], *lives])
    book = _book(tmp_path / "Secret book.xlsx", lives, header=[*HEADER, "Secret column"])
    for source in (None, listing):
        outcome = commands.export(
            book, pack, listing=source, prior=book, pseudonymise=True, allow_rejected=True, overwrite=True
        )
        text = _everything_in(pack).lower()
        assert "secret" not in text
        assert "918273645" not in text
        assert "[withheld]" in text
        assert commands.verify(pack).complete
        rejected = [row for row in _key(outcome.files[1]) if row["kind"] == "rejected"]
        assert len(rejected) == 6
        assert all(row["pseudonym"].lower() in text and row["source"] for row in rejected)


def test_the_key_leads_back_to_each_life_and_the_order_tells_nothing(pack):
    given = with_lives(everything(), id={0: "=1+1"})
    given = replace(
        with_lives(given, rating={1: "Secret illness"}),
        ratings={**given.ratings, "Secret illness": Rating("Secret illness", 3)},
    )
    run = export(given, pack, pseudonymise=True)
    key = {row["pseudonym"]: row["original"] for row in _key(pack.with_name("pack-key.csv"))}
    assert "'=1+1" in key.values()
    order = [run.listing.id.tolist().index(key[each].removeprefix("'")) for each in lives_column(pack, "ID")]
    assert order != sorted(order) == list(range(len(order)))
    assert lives_column(pack, "Reserve") == pytest.approx(run.booked.reserve[np.array(order)], abs=0.01)
    assert "Secret illness" in key.values()
    assert "Secret" not in _everything_in(pack)
    assert verify_pack(pack).passed


def test_groups_tranches_spouses_and_those_who_left_are_not_named(pack):
    given = with_benefits(["tranches"])
    rows = given.listing

    def secret(column):
        return np.array([each and f"Secret {each}" for each in column], dtype=object)

    rows = replace(
        rows,
        id=secret(rows.id),
        tranche=secret(rows.tranche),
        group=secret(rows.id),
        spouse_of=secret(np.where(rows.beneficiary == 2, "member", "")),
        left=(Finding("Pensioners!G9", 'status is "Secret" since 2025-03-07.', "Secret leaver", 9, 1200.0),),
    )
    run = run_reserve(replace(given, listing=rows))
    prior = run_reserve(replace(given, listing=replace(rows, group=secret(["employer"] * len(rows)))))
    written = write_pack(run, pack, movement=analyse_change(prior, run), pseudonymise=True)
    text = _everything_in(pack)
    assert "Secret" not in text
    assert "2025-03-07" not in text
    assert all(words in text for words in ("Movement by group", "Group 1", "Tranche 2"))
    assert {"Secret employer", "Secret Old", "Secret leaver"} <= {
        row["original"] for row in _key(written.key)
    }
    assert written.agrees
    assert verify_pack(pack).passed


def test_a_pseudonymised_reason_keeps_its_sense_and_loses_its_rows(tmp_path, pack):
    lives = [
        ["P1", *LIVES[0][1:], None],
        ["P2", 'a" Secret "cat', "M", "Secret", 1000, 0.5, None],
        ["C", "victim", "M", AT_65, 1000, 0.5, 'a" Secret "rating'],
        *[['a" Secret "ID', "victim", "M", AT_65, 1000, 0.5, None]] * 3,
    ]
    book = _book(tmp_path / "book.xlsx", lives, header=[*HEADER, "Rating"])
    commands.export(book, pack, pseudonymise=True, allow_rejected=True)
    text = _everything_in(pack)
    assert "Secret" not in text
    assert "type [withheld] is not victim, orphan" in text
    assert "birth date [withheld] is not a date. Correct them" in text
    assert "ID [withheld] is repeated in rows [withheld]. Correct it" in text


def test_a_run_replaces_its_results_but_no_listing_valuation_or_pack(tmp_path, book, pack):
    commands.export(book, pack)
    listing = tmp_path / "lives.csv"
    listing.write_text("ID;Sexo;Data de nascimento;Valor\n1;H;1960-01-01;100\n")
    for option, path, kind in (
        ("out", pack, "an auditor pack"),
        ("out", _book(tmp_path / "november.xlsx"), "a valuation workbook"),
        ("csv", listing, "a listing"),
    ):
        before = path.read_bytes()
        with pytest.raises(InputError, match=f"is {kind}, and the results would replace it"):
            commands.run(book, **{option: path})
        assert path.read_bytes() == before
    with pytest.raises(InputError, match="would hold CSV text"):
        commands.run(book, csv=tmp_path / "results.xlsx")
    for _ in range(2):
        assert commands.run(book, out=tmp_path / "results.xlsx", csv=tmp_path / "results.csv").complete
