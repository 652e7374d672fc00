"""What the typed API takes: tables by name, columns of pandas, and nothing that it would misread."""

import dataclasses
import datetime
import inspect

import numpy as np
import pandas as pd
import pytest

import lifesheet
from lifesheet import ImprovementScale, InputError, MortalityTable, age_at, annuity_due
from lifesheet.experience import Members
from lifesheet.reserving import Assumptions, Basis, Listing
from lifesheet.survival import Cohort
from support.samples import SCALE, TABLE, arguments, callables, named_in, objects

CALLABLES = callables()
PARAMETERS = [
    (name, each.name, named_in(each.annotation))
    for name, function in CALLABLES.items()
    for each in inspect.signature(function).parameters.values()
    if each.name != "adjust"
]
OBJECTS = [(name, part) for name, part, kinds in PARAMETERS if any(map(dataclasses.is_dataclass, kinds))]
NAMED = [
    (name, part, kind, text, kinds)
    for name, part, kinds in PARAMETERS
    for kind, text in ((MortalityTable, TABLE), (ImprovementScale, SCALE))
    if kind in kinds and part not in ("remarriage", "long_term_rate")
]
# These take lives or points, and give something else than a value for each.
WHOLE = """Cohort Cohort.from_dates Deaths DeathsData.from_columns Graduation Listing Listing.of Members
MarkovAgeing.distribution MarkovAgeing.percentile MarkovAgeing.table MortalityTable.cohort Frailty.table
MortalityTable.rates_ahead PersonYears PersonYears.from_rates PersonYears.from_table cash_flow_measures
decompose_health fit_relation graduate graduation_tests life_table"""
PER_LIFE = [
    (name, part)
    for name, part, _ in PARAMETERS
    if part in ("age", "birth_date", "dates", "times", "numerator") and name not in WHOLE.split()
]


def figures(result):
    if dataclasses.is_dataclass(result):
        return {name: figures(value) for name, value in vars(result).items()}
    return [figures(each) for each in result] if isinstance(result, tuple) else result


def call(function, **changed):
    given = arguments(function) | changed
    owner = [given.pop("self")] if "self" in given else []
    return CALLABLES[function](*owner, **given)


@pytest.mark.parametrize(("name", "part"), OBJECTS)
def test_a_dataframe_in_place_of_an_object_is_refused_with_the_remedy(name, part):
    with pytest.raises(InputError, match=rf"^({part}|interest) (is|must) .*\. (Give|Make) "):
        call(name, **{part: pd.DataFrame({"age": [70, 71], "qx": [0.1, 0.2]})})


@pytest.mark.parametrize(
    ("name", "part", "kind", "text", "kinds"), NAMED, ids=[f"{n[0]}-{n[1]}" for n in NAMED]
)
def test_a_name_serves_for_a_table_or_scale(name, part, kind, text, kinds):
    assert {str, int} <= kinds
    np.testing.assert_equal(
        figures(call(name, **{part: text})), figures(call(name, **{part: objects()[kind]}))
    )


def test_a_number_names_a_table_and_remarriage_is_not_a_table_of_deaths():
    assert annuity_due(65, np.int64(32006), 0.03) == annuity_due(65, lifesheet.published_table(32006), 0.03)
    with pytest.raises(InputError, match="not a table of remarriage"):
        Basis("Booked", TABLE, TABLE, 0.03, remarriage=TABLE)


@pytest.mark.parametrize(("name", "part"), PER_LIFE)
def test_a_series_gives_a_series_with_its_index(name, part):
    values = np.broadcast_to(arguments(name)[part], 2)
    found, plain = (call(name, **{part: each}) for each in (pd.Series(values, ["b", "a"]), values))
    if dataclasses.is_dataclass(found):
        column = dataclasses.fields(found)[0].name
        found, plain = getattr(found, column), getattr(plain, column)
    assert isinstance(plain, np.ndarray)
    assert found.to_dict() == {"b": plain[0], "a": plain[1]}


def test_series_are_paired_by_position_unless_their_rows_are_shuffled():
    ages, terms = pd.Series([60, 70]), pd.Series([5, 10])
    expected = annuity_due([60, 70], TABLE, 0.03, term=[5, 10]).tolist()
    assert annuity_due(ages, TABLE, 0.03, term=terms.set_axis([7, 9])).tolist() == expected
    with pytest.raises(InputError, match="different orders"):
        annuity_due(ages, TABLE, 0.03, term=terms[::-1])


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "category", object])
def test_a_missing_age_is_named_whatever_its_dtype(dtype):
    ages = pd.Series([60, None, 70], dtype=dtype)
    assert annuity_due(ages.dropna(), TABLE, 0.03).tolist() == annuity_due([60, 70], TABLE, 0.03).tolist()
    with pytest.raises(InputError) as caught:
        annuity_due(ages, TABLE, 0.03)
    assert caught.value.rows.tolist() == [1]


TEXT = pd.Series(["1955-03-01", None])
STAMPS = pd.to_datetime(TEXT)
DATES = [TEXT, TEXT.astype("string"), TEXT.astype("category"), STAMPS, STAMPS.dt.date, STAMPS.tolist()]
DATES += [
    STAMPS.astype("category"),
    STAMPS.dt.tz_localize("Asia/Tokyo"),
    STAMPS.dt.tz_localize("Asia/Tokyo").tolist(),
]


@pytest.mark.parametrize("dates", DATES)
def test_dates_keep_their_day_and_their_blanks(dates):
    lives = Listing.of(female=False, birth_date=["1950-01-01"] * 2, pension=1, spouse_birth_date=dates)
    members = Members(["1950-01-01"] * 2, ["1951-01-01"] * 2, dates, [True, False])
    assert lives.spouse_birth_date.tolist() == members.exit_date.tolist() == [datetime.date(1955, 3, 1), None]


@pytest.mark.parametrize("born", [1955, 20149.0, "19550301", "01/03/1955"])
def test_a_number_or_an_unclear_text_is_not_a_date(born):
    with pytest.raises(InputError, match="birth_date cannot be read"):
        age_at(pd.Series([born]), "2025-12-31")


def test_a_timestamp_or_text_is_a_valuation_date():
    for date in (pd.Timestamp("2025-12-31 23:00", tz="America/Lima"), "2025-12-31"):
        assert Assumptions(date).valuation_date == datetime.date(2025, 12, 31)


WITH_SEXES = [
    lambda female: Listing.of(female=female, birth_date=["1950-01-01"] * 2, pension=1),
    lambda female: Members(["1950-01-01"] * 2, ["2020-01-01"] * 2, [None] * 2, [0, 0], female),
    lambda female: Cohort([60, 70], [1, 2], [0, 1], female),
]


@pytest.mark.parametrize("build", WITH_SEXES)
def test_sexes_are_true_or_false_and_never_guessed(build):
    for dtype in ("boolean", "Int64", "category", object):
        assert build(pd.Series([False, True]).astype(dtype)).female.tolist() == [False, True]
    for female in (["M", "F"], pd.Series(["M", "F"]), pd.Series([True, None], dtype="boolean"), [1, 2]):
        with pytest.raises(InputError, match="female"):
            build(female)


def test_missing_text_is_blank_and_a_span_of_time_is_not_years():
    group = pd.Series(["A", None], dtype="category")
    assert Cohort([60, 70], [1, 2], [0, 1], group=group).group.tolist() == ["A", ""]
    with pytest.raises(InputError, match="time spans"):
        Cohort([60], pd.to_timedelta(pd.Series([100]), "D"), [0])


def test_rates_indexed_by_age_do_not_start_at_birth():
    rates = pd.Series([0.1, 1], pd.Index([70, 71], name="age"))
    assert MortalityTable(rates, 70).last_age == 71
    with pytest.raises(InputError, match="first_age"):
        MortalityTable(rates)


def test_beneficiaries_may_be_named_and_a_missing_one_is_no_victim():
    def listing(kinds):
        return Listing.of(female=True, birth_date=["1950-01-01"] * 2, pension=1, beneficiary=kinds)

    assert listing(pd.Series(["Spouse", "orphan"], dtype="category")).beneficiary.tolist() == [2, 1]
    with pytest.raises(InputError, match="beneficiary"):
        listing(pd.Series([2, None], dtype="Int64"))
