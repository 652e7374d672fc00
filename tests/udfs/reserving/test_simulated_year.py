"""A simulated year with known deaths: every line of the movement against sums made date by date."""

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pytest

from lifesheet import Curve, MortalityTable
from lifesheet.reserving import Beneficiary, Listing, analyse_change, run_reserve
from lifesheet.reserving.analysis import movement, rollforward
from support.generated import TODAY, born, full_table, valuation_of

NEXT = datetime.date(2026, 12, 31)
RATE = 0.03
MEN, WOMEN = (full_table(np.random.default_rng(seed)) for seed in (1, 2))


@dataclass(frozen=True)
class Person:
    """Ages and times are in months, at the first valuation."""

    id: str
    age: int
    pension: float
    female: bool = False
    spouse_age: int | None = None
    rise: float = 0.0
    start: int = 0
    orphan: bool = False
    group: str = ""


def alive(female, age, months):
    """Deaths are uniform over each year of age."""
    rates = np.append((WOMEN if female else MEN).qx[:-1], 1)

    def left(age):
        years, part = divmod(age, 12)
        return np.prod(1 - rates[:years]) * (1 - part / 12 * rates[years]) if years < len(rates) else 0.0

    return left(age + months) / left(age)


def paid(person, month):
    """Rises come each January after the valuation, or after a later start."""
    if month < person.start or (person.orphan and person.age + month >= 25 * 12):
        return 0.0
    rises = month // 12 - person.start // 12 if person.start else month // 12 + 1
    return person.pension / 12 * (1 + person.rise) ** rises


def expected_payment(person, month, now=0, member=True, spouse=True):
    """Given who is alive at `now`."""
    own = member * alive(person.female, person.age + now, month - now)
    if person.spouse_age is None or not spouse:
        return paid(person, month) * own
    return paid(person, month) * (own + 0.6 * (1 - own) * alive(True, person.spouse_age + now, month - now))


def reserve(person, now=0, rate=RATE, **state):
    months = range(now, 12 * 106 - min(person.age, person.spouse_age or person.age))
    return sum(expected_payment(person, k, now, **state) * (1 + rate) ** ((now - k) / 12) for k in months)


def valued(people, date=TODAY, rate=RATE, tables=(MEN, WOMEN), **columns):
    nobody = np.datetime64("NaT", "D")
    listing = Listing.of(
        id=[p.id for p in people],
        beneficiary=[Beneficiary.ORPHAN if p.orphan else Beneficiary.PENSIONER for p in people],
        female=[p.female for p in people],
        birth_date=[born(0, p.age) for p in people],
        pension=[p.pension for p in people],
        escalation=[p.rise for p in people],
        spouse_birth_date=[nobody if p.spouse_age is None else born(0, p.spouse_age) for p in people],
        spouse_fraction=[np.nan if p.spouse_age is None else 0.6 for p in people],
        start_date=[born(0, -p.start) + 1 if p.start else nobody for p in people],
        group=[p.group for p in people],
        **columns,
    )
    assumed = {"valuation_date": date, "method": "udd", "age_basis": "months", "increase_month": 1}
    return run_reserve(valuation_of(listing, *tables, rate, **assumed))


def risen(person):
    return person if person.start else replace(person, pension=person.pension * (1 + person.rise))


BOOK = [
    Person("couple", 845, 9000, spouse_age=801, rise=0.02, group="A"),
    Person("dies married", 950, 12_000, spouse_age=913, rise=0.03, group="A"),
    Person("loses his wife", 1003, 7000, spouse_age=990, rise=0.01, group="B"),
    Person("both die", 1060, 5000, spouse_age=1049, group="B"),
    Person("dies single", 987, 8000, female=True, rise=0.025, group="A"),
    Person("orphan", 170, 2000, orphan=True, rise=0.02, group="B"),
    Person("comes of age", 295, 2500, orphan=True, group="B"),
    Person("deferred", 700, 15_000, spouse_age=680, rise=0.02, start=60, group="A"),
    Person("starts", 775, 11_000, start=5, group="A"),
    Person("raised", 820, 6000, rise=0.02, group="B"),
    Person("corrected", 900, 4000, group="B"),
]
WHO = {person.id: person for person in BOOK}
WIDOW = Person("widow", 913, 0.6 * 12_000 * 1.03, female=True, rise=0.03, group="A")
NEW = Person("new", 760, 10_000, group="B")
GONE = ("dies married", "both die", "dies single", "comes of age")
CHANGED = {
    "loses his wife": {"spouse_age": None},
    "raised": {"pension": 6000 * 1.1},
    "corrected": {"female": True},
}
# As the first valuation would have listed them, and as the second does.
STAYERS = [replace(p, **CHANGED.get(p.id, {})) for p in BOOK if p.id not in GONE]
LATER = [*map(risen, STAYERS), WIDOW, NEW]


@pytest.fixture(scope="module")
def year():
    return analyse_change(valued(BOOK), valued(LATER, NEXT, 0.04))


def test_each_line_equals_a_separate_calculation(year):
    payments = np.array([sum(expected_payment(p, month) for p in BOOK) for month in range(12)])
    accrued = (1 + RATE) ** (1 - np.arange(12) / 12) - 1
    both, couples = {p.id: reserve(p, 12) for p in BOOK}, [p for p in BOOK if p.spouse_age]
    dies = {p.id: 1 - alive(p.female, p.age, 12) for p in BOOK}
    wife_dies = {p.id: 1 - alive(True, p.spouse_age, 12) for p in couples}
    widow = {p.id: reserve(p, 12, member=False) for p in couples}
    reversion = {p.id: both[p.id] - reserve(p, 12, spouse=False) for p in couples}
    closing = [*STAYERS, replace(WIDOW, pension=0.6 * 12_000), NEW]
    lines = {
        "interest": RATE * sum(map(reserve, BOOK)) - payments @ accrued,
        "payments": -payments.sum(),
        "expected_deaths": sum(dies[key] * both[key] for key in both),
        "expected_widowings": -sum(dies[key] * (1 - wife_dies[key]) * widow[key] for key in widow),
        "expected_spouse_deaths": sum((1 - dies[key]) * wife_dies[key] * reversion[key] for key in widow),
        "actual_deaths": -sum(both[key] for key in GONE[:3]),
        "actual_widowings": widow["dies married"],
        "actual_spouse_deaths": -reversion["loses his wife"],
        "new": reserve(NEW, 12),
        "amounts": 0.1 * both["raised"],
        "data": reserve(replace(WHO["corrected"], female=True), 12) - both["corrected"],
        "assumption_interest": sum(reserve(p, 12, 0.04) - reserve(p, 12) for p in closing),
        **dict.fromkeys(("ended", "survivors", "ageing", "increases"), 0),
    }
    assert {key: year.amount(key) for key in lines} == pytest.approx(lines, abs=1e-6)
    deaths = sum(amount for key, amount in lines.items() if key.startswith(("expected", "actual")))
    assert year.mortality_experience == pytest.approx(deaths, abs=1e-6)
    assert year.opening + sum(lines.values()) == pytest.approx(year.closing, abs=1e-6)
    assert (abs(year.unexplained_by_life()).max() < 1e-6, year.warnings) == (True, ())
    counts = {each.key: each.lives for step in year.steps for each in (step, *step.parts)}
    actual = ("actual_deaths", "actual_widowings", "actual_spouse_deaths", "ended", "new", "amounts", "data")
    assert [counts[key] for key in actual] == [3, 1, 1, 1, 1, 1, 1]
    assert counts["expected_exits"] == pytest.approx(sum(dies.values()))
    assert year.by_kind()["financial"] == pytest.approx(lines["assumption_interest"])


def test_each_line_can_be_followed_to_its_lives(year):
    def lives(key):
        step = next(step for step in year.steps if step.key == key)
        assert step.by_life.sum() == pytest.approx(step.amount)
        return set(year.lives.id[abs(step.by_life) > 1e-6])

    assert lives("actual_exits") == {*GONE[:3], "loses his wife"}
    assert [lives(key) for key in ("amounts", "data", "new")] == [{"raised"}, {"corrected"}, {"new"}]
    status = dict(zip(year.lives.id, year.lives.status, strict=True))
    assert [status[key] for key in ("couple", "both die", "comes of age", "widow", "loses his wife")] == [
        *("continuing", "died", "ended", "widowed", "spouse died")
    ]


def test_a_group_has_the_movement_that_it_would_have_alone(year):
    for name, found in year.by_group().items():
        before, after = ([p for p in people if p.group == name] for people in (BOOK, LATER))
        alone = analyse_change(valued(before), valued(after, NEXT, 0.04))
        assert (found.opening, found.closing) == pytest.approx((alone.opening, alone.closing))
        assert [found.amount(step.key) for step in alone.steps] == pytest.approx(
            [step.amount for step in alone.steps], abs=1e-6
        )
    moved = analyse_change(valued(BOOK), valued([replace(BOOK[0], group="C"), *BOOK[1:]])).by_group()
    assert {name: each.amount("regrouped") for name, each in moved.items()} == pytest.approx(
        {"A": -reserve(BOOK[0]), "B": 0, "C": reserve(BOOK[0])}
    )
    assert [each.unexplained for each in moved.values()] == pytest.approx([0, 0, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("widow", "spouse_of", "started"),
    [
        (WIDOW, "", 1),
        (replace(WIDOW, id="dies married"), "", 1),
        (replace(WIDOW, age=900), "dies married", 1),
        (replace(WIDOW, age=900), "", 0),
        (WIDOW, "someone else", 0),
    ],
)
def test_a_widow_is_linked_by_spouse_of_or_else_by_sex_and_birth_date(widow, spouse_of, started):
    member = WHO["dies married"]
    found = analyse_change(valued([member]), valued([widow], NEXT, spouse_of=spouse_of))
    expected = reserve(member, 12, member=False)
    assert found.amount("actual_widowings") == pytest.approx(started * expected)
    listed = found.amount("survivors") + expected if started else found.amount("new")
    assert (listed, found.unexplained) == pytest.approx((found.closing, 0), abs=1e-6)


def test_deaths_as_expected_are_no_experience_even_on_a_widows_table():
    """A quarter of the men die in the year, and a fifth of their wives before them or after."""
    men, women = (MortalityTable(np.append(np.full(100, q), 1)) for q in (0.25, 0.2))
    couples = [Person(f"m{n}", 900, 1000, spouse_age=864, rise=0.02) for n in range(20)]
    later = [risen(replace(p, spouse_age=864 if n < 12 else None)) for n, p in enumerate(couples[:15])]
    later += [Person(f"w{n}", 864, 612, female=True, rise=0.02) for n in range(4)]
    heavier = MortalityTable(np.where(np.arange(101) > 73, np.maximum(women.qx, 0.3), women.qx))
    for widows in (None, heavier):
        runs = [valued(couples, tables=(men, women)), valued(later, NEXT, tables=(men, women))]
        bases = (replace(runs[0].booked.basis, widow=widows),)
        found = analyse_change(*(run_reserve(replace(run.valuation, bases=bases)) for run in runs))
        assert found.amount("expected_exits") > 0.05 * found.opening
        assert (found.mortality_experience, found.unexplained) == pytest.approx((0, 0), abs=1e-6)
        assert (found.amount("survivors") > 1) == (widows is not None)


@pytest.mark.parametrize("interest", [RATE, Curve(np.array([1.0, 30]), np.array([0.01, 0.04]))])
def test_twelve_monthly_closes_add_up_to_the_year(interest):
    """Nobody can die within the year, so no month learns what the year's opening did not know."""
    table = MortalityTable(np.where(np.arange(105) < 95, 0, 0.3))
    people = [p for p in BOOK if p.id != "comes of age"]

    def close(month):
        # Each close discounts on the curve that the first one implied.
        curve = rollforward.forward_curve(interest, month / 12) if isinstance(interest, Curve) else interest
        listed = [risen(p) if month else p for p in people]
        return valued(listed, born(0, -month).item(), curve, (table, table))

    closes = list(map(close, range(13)))
    months, year = list(map(analyse_change, closes, closes[1:])), analyse_change(closes[0], closes[12])
    for key in ("interest", "payments"):
        assert sum(month.amount(key) for month in months) == pytest.approx(year.amount(key), rel=1e-9)
    for each in (year, *months):
        surprises = [each.amount(key) for key in ("ageing", "increases", "amounts", "data")]
        assert [*surprises, each.by_kind()["financial"], each.unexplained] == pytest.approx([0] * 6, abs=1e-5)


def test_monthly_closes_with_deaths_join_up_and_a_rise_as_assumed_is_no_surprise():
    def close(month):
        listed = [risen(p) if month else p for p in BOOK if month < 5 or p.id not in GONE]
        return valued(listed + [WIDOW] * (month >= 5), born(0, -month).item())

    closes = list(map(close, range(13)))
    months, year = list(map(analyse_change, closes, closes[1:])), analyse_change(closes[0], closes[12])
    assert sum(step.amount for month in months for step in month.steps) == pytest.approx(
        sum(step.amount for step in year.steps)
    )
    for month in months:
        surprises = [month.amount(key) for key in ("ageing", "increases", "amounts", "survivors", "new")]
        assert [*surprises, month.unexplained] == pytest.approx([0] * 6, abs=1e-6)


@pytest.mark.parametrize("date", [NEXT, datetime.date(2026, 1, 31), datetime.date(2026, 7, 15)])
@pytest.mark.parametrize("method", ["udd", "woolhouse"])
def test_a_corrupted_projection_shows_as_unexplained(monkeypatch, date, method):
    def run(date):
        valuation = valued(BOOK[:6], date).valuation
        assumed = replace(valuation.assumptions, method=method, age_basis="nearest", increase_month=None)
        return run_reserve(replace(valuation, assumptions=assumed))

    def halved(run, years):
        found = rollforward.roll_forward(run, years)
        return replace(found, interest=found.interest / 2, if_alive=found.if_alive / 2)

    sound = analyse_change(run(TODAY), run(date))
    monkeypatch.setattr(movement, "roll_forward", halved)
    found = analyse_change(run(TODAY), run(date))
    assert (abs(sound.unexplained) < 1e-6, sound.warnings) == (True, ())
    assert found.amount("ageing") == sound.amount("ageing")
    missing = sound.amount("interest") + sound.amount("expected_deaths")
    assert found.unexplained == pytest.approx(missing / 2)
    assert "unexplained" in found.warnings[0].reason


def test_a_later_valuation_that_forgets_a_start_date_shows_as_unexplained(monkeypatch):
    sound = movement.run_by_position

    def forgetful(valuation):
        starts = np.full(len(valuation.listing), np.datetime64("NaT", "D"))
        return sound(replace(valuation, listing=replace(valuation.listing, start_date=starts)))

    deferred, date = [replace(WHO["deferred"], rise=0)], datetime.date(2026, 3, 31)
    monkeypatch.setattr(movement, "run_by_position", forgetful)
    found = analyse_change(valued(deferred), valued(deferred, date))
    assert found.amount("ageing") == pytest.approx(0, abs=1e-6)
    assert found.unexplained == pytest.approx(
        reserve(replace(deferred[0], start=0), 3) - reserve(deferred[0], 3)
    )
    assert found.unexplained > 10_000


def test_rounding_is_the_value_at_the_rounded_age_less_that_at_the_age_carried_on():
    """70 years 4 months is 70 to the nearest year, and three months later it is 71, not 70 and a quarter."""

    def run(date):
        valuation = valued([Person("A", 844, 1000)], date).valuation
        return run_reserve(
            replace(valuation, assumptions=replace(valuation.assumptions, age_basis="nearest"))
        )

    found = analyse_change(run(TODAY), run(datetime.date(2026, 3, 31)))
    expected = reserve(Person("A", 852, 1000)) - reserve(Person("A", 843, 1000))
    assert (found.amount("ageing"), found.unexplained) == pytest.approx((expected, 0), abs=1e-6)
