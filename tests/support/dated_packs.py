"""Simulated valuations of short lives with any choice of the dated benefits, so that packs are small."""

import datetime
from dataclasses import replace

import numpy as np

from lifesheet import Curve, MortalityTable
from lifesheet.reserving import Basis, Beneficiary, Increase
from lifesheet.reserving.year_end import YearEnd
from support.packs import CURVE, FIRST_AGE, RATINGS, TODAY, listing, table, valuation

INFLATION = Curve(np.array([1.0, 3, 10]), np.array([0.06, 0.02, 0.03]), "Simulated inflation")
NO_DATE = np.datetime64("NaT", "D")


class _Draft:
    """Each public method adds one benefit, to some of the rows."""

    def __init__(self, seed, on):
        self.rng, self.on = np.random.default_rng(seed), np.datetime64(on)
        self.lives = listing(21, seed, on, spouses=True)
        self.columns, self.assumed, self.basis, self.extra = {}, {}, {}, {}

    def _some(self, values, blank, share=0.6):
        return np.where(self.rng.random(len(self.lives)) < share, values, blank)

    def _drawn(self, *choices):
        return self.rng.choice(choices, len(self.lives))

    def _days(self, least, most):
        return self.on + self.rng.integers(least, most, len(self.lives))

    def start(self):
        self.columns.setdefault("start_date", self._some(self._days(-1500, 1500), NO_DATE, 0.8))

    def end(self):
        self.columns["end_date"] = self._some(self._days(1600, 5000), NO_DATE)

    def guarantee(self):
        self.start()
        started = ~np.isnat(self.columns["start_date"])
        self.columns["guarantee"] = np.where(started, self._drawn(np.nan, 2.5, 5, 30), np.nan)

    def arrears(self):
        self.columns["arrears"] = self._drawn(np.nan, 0, 1)

    def increase_month(self):
        self.columns["escalation"] = self._drawn(0, 0.025, -0.01)
        self.columns["increase_month"] = self._drawn(np.nan, 1, 3, 12)

    def increases(self):
        self.columns["increase"] = self._drawn("", "CPI", "cpi*", "Capped").astype(object)
        self.extra["increases"] = {
            "CPI": Increase("CPI", INFLATION, 0.01, 0.035),
            "cpi*": Increase("cpi*", CURVE, month=4),
            "Capped": Increase("Capped", 0.05, cap=0.03),
        }

    def tranches(self):
        """Every third row is a second tranche of the one before."""
        rows = np.arange(len(self.lives))
        self.lives = replace(self.lives.take(rows - (rows % 3 == 2)), row=rows + 1)
        self.columns["tranche"] = np.array(["", "Old", "New"], dtype=object)[rows % 3]

    def married(self):
        unknown = (self.lives.beneficiary == Beneficiary.PENSIONER) | (self.lives.spouse_fraction > 0)
        age = (self.on - self.lives.birth_date).astype(int) / 365.25
        unknown &= (age > 14) & (age < 30)
        self.columns["spouse_birth_date"] = np.where(unknown, NO_DATE, self.lives.spouse_birth_date)
        self.columns["spouse_fraction"] = np.where(unknown, 0.5, self.lives.spouse_fraction)
        self.columns["spouse_age_difference"] = self._drawn(np.nan, 3, -1.25)
        self.assumed |= {"proportion_married": 0.8, "spouse_age_difference": 2}

    def groups(self):
        self.columns["group"] = self._drawn("", ">60", "A*", "AB", "ab").astype(object)
        self.columns["accident_date"] = self._some(self._days(-3000, -1600), NO_DATE)

    def interpolation(self):
        self.basis["male"] = table(1, grid=True)
        self.assumed |= {"interpolate_years": True, "redemption_table": table(3, grid=True)}

    def generations(self):
        self.basis["male"] = replace(table(1, grid=True), born_from=1985)

    def select(self):
        self.start()
        self.basis["female"] = table(2, select=True)

    def awards(self):
        self.columns["award_date"] = self._some(self._days(-1590, -1510), NO_DATE)
        self.columns["initial_pension"] = self._some(self._drawn(700, 2000, 4000), np.nan)
        self.assumed["minimum_wages"] = {year: 300.0 + 100 * (year - 2020) for year in range(2020, 2027)}

    def court(self):
        self.columns["redeemable"] = self._drawn(np.nan, 0, 0, 1)

    def retirement(self):
        self.assumed["retirement_ages"] = {2024: 22.25, 2025: 23.5, 2026: 23, 2029: 24.75}

    def uplift(self):
        """Those past retirement age and without a spouse become parents, whose pensions are not small."""
        rows = self.lives
        owed = self.columns.get("spouse_fraction", rows.spouse_fraction) > 0
        old = (
            (rows.birth_date < np.datetime64("2001-01-01")) & ~owed & (rows.beneficiary != Beneficiary.SPOUSE)
        )
        self.columns["beneficiary"] = np.where(old, Beneficiary.PARENT, rows.beneficiary).astype(np.int8)
        self.columns["pension"] = np.where(old, 20_000, rows.pension)
        self.columns["uplift_due"] = old | self._drawn(True, False)

    def fat(self):
        self.columns["fat_share"] = self._drawn(np.nan, 0.2, 1)
        self.assumed["fat_assistance_base"] = "provision"

    def remarriage(self):
        self.basis["remarriage"] = MortalityTable(
            np.linspace(0.1, 0.02, 12), FIRST_AGE + 8, name="Remarriage"
        )
        self.assumed["remarriage_lump_sum"] = 3

    def bereavement(self):
        self.basis["widow"] = table(5, grid=True)
        self.assumed["first_year_factor"] = 1.3

    def diagnosis(self):
        self.columns["rating"] = self._drawn("", *RATINGS, "ill*").astype(object)
        self.columns["diagnosis_date"] = np.where(
            self.columns["rating"] == "ill*", self._days(-2500, 1), NO_DATE
        )
        self.extra["ratings"] = RATINGS


BENEFITS = tuple(name for name in vars(_Draft) if not name.startswith("_"))
DATES = (TODAY, datetime.date(2026, 11, 30), datetime.date(2026, 3, 14), datetime.date(2026, 1, 30))


def with_benefits(benefits, seed=1, on=DATES[2], **assumed):
    draft = _Draft(seed, on)
    for name in sorted(benefits, key=lambda name: (name != "tranches", BENEFITS.index(name))):
        getattr(draft, name)()
    if "tranches" in benefits:
        # What belongs to the life is the same in each tranche.
        for name in {"rating", "diagnosis_date"} & set(draft.columns):
            draft.columns[name][2::3] = draft.columns[name][1::3]
    given = valuation(replace(draft.lives, **draft.columns), valuation_date=on, **draft.assumed | assumed)
    return replace(given, bases=(replace(given.bases[0], **draft.basis),), **draft.extra)


def generated(seed):
    """Each benefit with a chance of two in three, under a method, age basis and frequency that go round."""
    rng = np.random.default_rng(seed)
    return with_benefits(
        [name for name in BENEFITS if rng.random() < 2 / 3],
        seed,
        DATES[seed % 4],
        interest=(0.03, CURVE)[rng.integers(2)],
        age_basis=("nearest", "last", "nearest", "last", "months")[seed % 5],
        method=("woolhouse", "udd", "constant_force")[seed % 3],
        payments_per_year=(12, 14, 4, 1, 14, 2, 12)[seed % 7],
        minimum_wage=(800, None)[rng.integers(2)],
    )


def closing():
    """A year-end with Solvency II and the accounts, on a curve with a volatility adjustment."""
    given = with_benefits(["fat", "start"], on=TODAY)
    terms = np.arange(1.0, 61)
    free = Curve(terms, 0.033 - 0.012 * 0.9**terms, "Simulated curve without VA")
    best = Basis("Best", table(4, grid=True), table(2), replace(free.shifted(0.002), name="Simulated curve"))
    asked = YearEnd("Best", "Booked", free, expense_per_life=40, expense_inflation=0.02)
    lives = replace(given.listing, revisable=np.resize([1, 0, np.nan], len(given.listing)))
    return replace(given, listing=lives, bases=(*given.bases, best), year_end=asked)
