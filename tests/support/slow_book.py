"""A valuation worked out date by date in plain Python. It reads the product's inputs and shares no code."""

import calendar
import datetime
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import count, takewhile

import numpy as np

from support.slow import discount

VICTIM, ORPHAN, SPOUSE, PARENT, PENSIONER = range(5)
DAY = datetime.timedelta(days=1)


def edate(date, months):
    year, month = divmod(12 * date.year + date.month - 1 + months, 12)
    return datetime.date(year, month + 1, min(date.day, calendar.monthrange(year, month + 1)[1]))


def months_between(start, end):
    months = 12 * (end.year - start.year) + end.month - start.month
    return months - (edate(start, months) > end)


def exact_years(start, end):
    months = months_between(start, end)
    last = edate(start, months)
    return (months + Fraction((end - last).days, (edate(start, months + 1) - last).days)) / 12


def age_in_months(born, on, basis):
    months = months_between(born, on)
    return {"months": months, "last": months // 12 * 12, "nearest": (months + 6) // 12 * 12}[basis]


class Life:
    """Times are months from the first payment, and may be halves. `rate(n)` is q in the nth year of age."""

    def __init__(self, rate, months_old, method, illness=lambda _: 1.0):
        self.rate, self.lived, self.illness = cache(rate), months_old % 12, illness
        self.force = method == "constant_force"
        self.alive = cache(lambda month: self.between(0, month))

    def between(self, start, end):
        """The chance of living to `end` for one who is alive at `start`."""
        chance, now, last = self.illness(end) / self.illness(start), self.lived + start, self.lived + end
        while now < last and chance:
            year = int(now // 12)
            until, q = min(last, 12 * year + 12), self.rate(year)
            if self.force:
                chance *= (1 - q) ** ((until - now) / 12)
            else:
                chance *= (1 - q * (until / 12 - year)) / (1 - q * (now / 12 - year))
            now = until
        return chance


@dataclass(frozen=True)
class Payment:
    """`part` is "pension", "lump sum", "reversion" or "assistance".

    The member's state is read at `vests` if it is given, else at `month`. `anchor` is the month on whose
    anniversaries Woolhouse's formula rests, or None for a payment that is valued exactly.
    """

    month: int
    amount: float
    part: str
    anchor: int | None = None
    vests: int | None = None


class Row:
    """One row of a valuation's listing, on one basis, with every q times `shock`."""

    def __init__(self, valuation, position, basis=None, shock=1.0):
        self.valuation, self.position, self.shock = valuation, position, shock
        self.basis, self.assumed = basis or valuation.bases[0], valuation.assumptions
        self.today = self.assumed.valuation_date
        self.step = 12 // min(self.assumed.payments_per_year, 12)
        self.kind, self.pension = self.cell("beneficiary"), self.cell("pension")
        self.born = self.birth("birth_date", "stated_age")
        self.months_old = age_in_months(self.born, self.today, self.assumed.age_basis)
        self.start = self.cell("start_date", self.assumed.pension_start)
        self.end = self.cell("end_date", self.assumed.pension_end)
        self.lag = self.step if self.cell("arrears", self.assumed.arrears) else 0
        self.first = next(k for k in count(0, self.step) if not self.start or self.due(k) >= self.start)
        self.chance = cache(self.chance)

    def cell(self, name, blank=None, position=None):
        value = getattr(self.valuation.listing, name)[self.position if position is None else position]
        value = value.item() if isinstance(value, np.generic) else value
        return blank if value in (None, "") or value != value else value

    def birth(self, date, age):
        stated = self.cell(age)
        return self.cell(date, stated and edate(self.today, -round(12 * stated)))

    def due(self, month):
        return edate(self.today + DAY, month)

    # Who is alive

    def table_rate(self, table, age, ahead):
        since = ahead + (months_between(self.start, self.due(0)) // 12 if self.start else 0)
        if table.select is not None and 0 <= since < table.select.shape[1]:
            return float(table.select[age - since - table.first_age, since])
        rates = table.qx[age - table.first_age]
        if table.first_year is None:
            return float(rates)
        day, new_year = self.due(0), datetime.date(self.due(0).year, 1, 1)
        gone = (day - new_year) / (edate(new_year, 12) - new_year) * self.assumed.interpolate_years
        this, following = (
            rates[min(day.year + ahead + n - table.first_year, len(rates) - 1)] for n in (0, 1)
        )
        return float((1 - gone) * this + gone * following)

    def life(self, table, months_old, rating=None):
        def rate(ahead):
            age = months_old // 12 + ahead + (rating.age_shift if rating else 0)
            q = 1.0 if age >= table.last_age else self.table_rate(table, age, ahead)
            q = min(q * rating.multiplier, 1.0) if rating and q < 1 else q
            return q if q == 1 else min(q * self.shock, 1.0)

        def illness(month):
            left, chance, held = (
                float(exact_years(self.cell("diagnosis_date"), self.today)) + month / 12,
                1,
                1,
            )
            for value in rating.relative_survival:
                dying, held = self.shock * (1 - min(value, held) / held), min(value, held)
                chance, left = chance * (1 - dying) ** min(max(left, 0), 1), left - 1
            return chance

        ill = rating and rating.relative_survival is not None
        return Life(rate, months_old, self.assumed.method, *([cache(illness)] if ill else []))

    @cached_property
    def member(self):
        table = self.basis.female if self.cell("female") else self.basis.male
        return self.life(table, self.months_old, self.valuation.ratings.get(self.cell("rating")))

    @cached_property
    def unmarried(self):
        table = self.basis.remarriage if self.kind == SPOUSE else None

        def rate(ahead):
            age = self.months_old // 12 + ahead
            covered = table and age <= table.last_age
            return self.table_rate(table, max(age, table.first_age), ahead) if covered else 0.0

        return Life(rate, self.months_old, self.assumed.method)

    @cached_property
    def married(self):
        known = self.birth("spouse_birth_date", "spouse_stated_age")
        return 1 if known else self.cell("proportion_married", self.assumed.proportion_married) or 0

    @cached_property
    def spouse_lives(self):
        """The spouse before the member's death, and after it."""
        younger = self.cell("spouse_age_difference", self.assumed.spouse_age_difference) or 0
        supposed = edate(self.born, round(12 * younger) * (-1 if self.cell("female") else 1))
        born = self.birth("spouse_birth_date", "spouse_stated_age") or supposed
        months, basis = age_in_months(born, self.today, self.assumed.age_basis), self.basis
        own, after = (
            (basis.female, basis.widow) if self.cell("spouse_female") else (basis.male, basis.widower)
        )
        spouse = self.life(own, months)
        return spouse, self.life(after, months) if after else spouse

    def bereaved(self, month, died_by):
        (spouse, after), factor = self.spouse_lives, self.assumed.first_year_factor
        if after is spouse and factor == 1:
            return (1 - self.member.alive(died_by)) * spouse.alive(month)
        total = 0.0
        for before in range(died_by):
            dies, death = self.member.alive(before) - self.member.alive(before + 1), before + 0.5
            if dies * spouse.alive(death):
                settled = min(death + 12, month)
                later = after.between(death, settled) ** factor * after.between(settled, month)
                total += dies * spouse.alive(death) * later
        return total

    def chance(self, part, month, vests=None):
        read = month if vests is None else min(month, vests)
        if part == "reversion":
            return self.bereaved(month, read)
        single = self.unmarried.alive
        other = {"pension": single(read), "assistance": 1}.get(part)
        return self.member.alive(read) * (
            single(month - self.step) - single(month) if other is None else other
        )

    # What is paid

    @cached_property
    def retirement_age(self):
        """In months."""
        for year, age in sorted(self.assumed.retirement_ages.items()):
            if edate(self.born, round(12 * age)).year <= year:
                break
        else:
            age = age if self.assumed.retirement_ages else self.assumed.retirement_age
        return round(12 * age)

    @cached_property
    def change(self):
        """The age in months at which the pension ends or rises, if any, and what 1 of it then becomes."""
        age, limit = 12 * exact_years(self.born, self.today), round(12 * self.assumed.orphan_age)
        if self.kind == ORPHAN and age <= limit and not self.cell("lifelong"):
            return limit, 0
        if self.kind in (SPOUSE, PARENT) and age < self.retirement_age:
            return self.retirement_age, self.assumed.uplift
        return math.inf, 1

    @cached_property
    def level(self):
        due = self.kind in (SPOUSE, PARENT) and self.cell("uplift_due") and self.change[0] == math.inf
        return self.assumed.uplift if due else 1

    @cached_property
    def rises(self):
        """The date and rate of each, and whether a month is stated for them."""
        stated = self.cell("escalation_stated") or self.cell("escalation")
        named = self.cell("increase", self.cell("escalation") if stated else self.assumed.escalation)
        increase = self.valuation.increases.get(named)
        month = self.cell("increase_month", (increase and increase.month) or self.assumed.increase_month)
        if month:
            dates = (datetime.date(self.today.year + year, int(month), 1) for year in range(150))
            dates = [date for date in dates if date > max(self.today, self.start or self.today)]
        else:
            dates = [self.due(self.first + self.lag + 12 * year) for year in range(1, 150)]

        def rate(date):
            if increase is None:
                return named
            years = max((12 * (date.year - self.due(0).year) + date.month - self.due(0).month) / 12, 1)
            forward = discount(increase.rate, years - 1) / discount(increase.rate, years) - 1
            forward = forward if increase.floor is None else max(forward, increase.floor)
            return forward if increase.cap is None else min(forward, increase.cap)

        return [(date, rate(date)) for date in dates] if named else [], bool(month)

    def growth(self, date):
        return math.prod(1 + rate for _, rate in takewhile(lambda rise: rise[0] <= date, self.rises[0]))

    def is_guaranteed(self, date):
        years = self.cell("guarantee", self.assumed.guarantee)
        last = years and edate(self.start, round(12 * years))
        return bool(years) and (date <= last if self.lag else date < last)

    def payments(self):
        """Every payment that the row may make, were it not redeemed."""
        assumed, found, changed_at = self.assumed, [], None
        fraction = self.cell("spouse_fraction", 0) * self.married
        youngest = min(self.months_old, self.months_old - 240 * bool(fraction))
        last = 12 * (max(table.last_age for table in (self.basis.male, self.basis.female)) + 12) - youngest
        for period in count(self.first, self.step):
            month, date = period + self.lag, self.due(period + self.lag)
            certain = self.is_guaranteed(date)
            if (self.end and date > self.end) or (month > last and not certain):
                break
            if changed_at is None and self.months_old + period >= self.change[0]:
                changed_at = period
            rising = self.pension * self.growth(date)
            annual = rising * self.level * (1 if changed_at is None else self.change[1])
            vests, anchor = self.first if certain else None, self.first if changed_at is None else changed_at
            extras = assumed.extra_payment_months.count(date.month) * (assumed.payments_per_year == 14)
            for exactly in [assumed.method != "woolhouse"] + [True] * extras:
                for part, amount, since, vested in (
                    ("pension", annual, None if certain else anchor, vests),
                    ("reversion", rising * fraction, self.first, vests),
                    ("assistance", self.cell("assistance"), self.first, None),
                ):
                    if amount:
                        share = amount / assumed.payments_per_year
                        found.append(Payment(month, share, part, None if exactly else since, vested))
            if assumed.remarriage_lump_sum and self.kind == SPOUSE and month > self.first and not certain:
                found.append(Payment(month, annual * assumed.remarriage_lump_sum, "lump sum"))
        return found

    def expected(self, payment):
        return payment.amount * self.chance(payment.part, payment.month, payment.vests)

    def worth(self, payment):
        def at(month):
            return self.chance(payment.part, month, payment.vests) * discount(self.basis.interest, month / 12)

        if payment.anchor is None:
            return payment.amount * at(payment.month)
        gone = (payment.month - payment.anchor) % 12
        before = payment.month - gone
        return payment.amount * ((1 - gone / 12) * at(before) + gone / 12 * at(before + 12))

    def value(self, *parts):
        return sum(self.worth(payment) for payment in self.schedule if payment.part in parts)

    @cached_property
    def schedule(self):
        return self.payments()

    # Portuguese law

    @cached_property
    def redeemable(self):
        assumed, decided, award = self.assumed, self.cell("redeemable"), self.cell("award_date")
        if self.kind == PENSIONER or decided is not None:
            return self.kind != PENSIONER and bool(decided)
        wage = assumed.minimum_wage or assumed.minimum_wages.get(self.today.year)
        wage = assumed.minimum_wages[award.year] if award and assumed.minimum_wages else wage
        same_id = np.flatnonzero(self.valuation.listing.id == self.cell("id"))
        parts = [at for at in same_id if self.cell("award_date", position=at) == award]
        amount = sum(self.cell("initial_pension", self.cell("pension", position=at), at) for at in parts)
        slight = self.kind == VICTIM and self.cell("disability", 1) < assumed.redemption_disability
        small = bool(wage) and amount <= assumed.redemption_wages * wage
        return small and (slight or self.kind in (SPOUSE, PARENT))

    def capital(self, years=0, for_life=False):
        """The computed redemption factor for 1 listed today, so many years on."""
        assumed, table = self.assumed, self.assumed.redemption_table
        age = min(age_in_months(self.born, self.today, "nearest") // 12 + years, table.last_age)
        change, after = (math.inf, 1) if for_life else self.change
        if after and change < math.inf and assumed.retirement_ages:
            in_force = max(year for year in assumed.retirement_ages if year <= self.today.year)
            change = round(12 * assumed.retirement_ages[in_force])
        factor = _capital(table, assumed.redemption_interest, age, max(change - 12 * age, 0), after)
        return factor if for_life else factor * self.level

    @cached_property
    def reserve(self):
        return (
            self.pension * self.capital()
            if self.redeemable
            else self.value("pension", "lump sum", "reversion")
        )

    @property
    def recoverable(self):
        return self.reserve * self.cell("fat_share", self.assumed.fat_share) * (self.kind != PENSIONER)

    def levy(self, years):
        """The value today of the FAT levy on an anniversary of the valuation."""
        day, month = self.due(12 * years), 12 * years
        if self.kind == PENSIONER or (self.start and self.start >= day) or (self.end and self.end < day):
            return 0.0
        reached, base = self.member.alive(month) * discount(self.basis.interest, years), 0.0
        if not (years and self.redeemable):
            growth = self.growth(day - DAY if self.rises[1] else self.due(month + self.lag))
            base += self.pension * growth * self.capital(years) * reached * self.unmarried.alive(month)
        if self.assumed.fat_assistance_base == "provision":
            base += sum(self.worth(p) for p in self.schedule if p.part == "assistance" and p.month >= month)
        elif self.cell("assistance"):
            base += self.cell("assistance") * self.capital(years, for_life=True) * reached
        return self.assumed.fat_rate * base

    @property
    def fat_provision(self):
        return sum(map(self.levy, takewhile(lambda years: self.member.alive(12 * years), count(1))))


@cache
def _capital(table, interest, age, change, after):
    """Monthly Woolhouse: 1 for `change` months, and `after` from then."""
    rates = [*table.qx[age - table.first_age : -1].tolist(), 1.0]
    life = Life(rates.__getitem__, 0, "udd")
    worth, total = cache(lambda month: life.alive(month) * discount(interest, month / 12)), 0.0
    for month in range(12 * len(rates) + 12):
        gone = (month - (change if month >= change else 0)) % 12
        between = (1 - gone / 12) * worth(month - gone) + gone / 12 * worth(month - gone + 12)
        total += (after if month >= change else 1) * between / 12
    return total
