"""The payments behind a listing, in batches of distinct risks. Every result is made from them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifesheet.annuities.couples import widowed_status
from lifesheet.annuities.lives import Lives
from lifesheet.annuities.risks import batches, distinct
from lifesheet.annuities.single import total_value
from lifesheet.arrays import BoolArray, FloatArray, IntArray, floats, for_all, take, varies
from lifesheet.reserving.assumptions import Basis
from lifesheet.reserving.instalments import Chance, Instalments, Stream, anchor_phases
from lifesheet.reserving.pensions import Pensions
from lifesheet.reserving.survivors import Paths, Survivors, at_every_age, at_first_payment, net_survival
from lifesheet.reserving.terms import FIXED, NEVER, Terms
from lifesheet.survival import yearly_relative_survival
from lifesheet.tables import Curve, MortalityTable, adjust_table
from lifesheet.tables.adjust import scaled_rates

_PAYMENTS_EACH = 300


@dataclass(frozen=True, eq=False)
class Batch:
    """Distinct risks (rows). `example` is one life of each, and `amount` their annual amounts added up."""

    example: IntArray
    amount: FloatArray
    lives: Survivors
    streams: list[Stream]
    spouses: Survivors | None = None
    widowed: Survivors | None = None


@dataclass(frozen=True, eq=False)
class Benefit:
    """One kind of benefit for the rows in `chosen`. `risk` gives the position of each one's risk.

    The streams are for 1 of `amount`, which has a value for every row of the listing.
    """

    chosen: BoolArray
    risk: IntArray
    batches: Iterator[Batch]
    amount: FloatArray

    def per_life(self, value: Callable[[Batch], FloatArray]) -> FloatArray:
        """A value or a row of values for each life, 0 for those not chosen. It uses up the batches."""
        by_risk = np.concatenate([value(batch) for batch in self.batches] or [np.zeros(0)])
        values = np.zeros((len(self.chosen), *by_risk.shape[1:]))
        values[self.chosen] = by_risk[self.risk]
        return values

    def factors(self, curve: Curve) -> FloatArray:
        return self.per_life(lambda batch: total_value([*batch.streams], curve))


@dataclass(frozen=True, eq=False)
class Projection:
    """The listing's lives on one basis, with every q times `shock`, and all alive after `spared` years.

    With `values_only`, streams are as the method discounts them, which under Woolhouse is much less work.
    `at_once` multiplies the size of the batches.
    """

    pensions: Pensions
    basis: Basis
    shock: float = 1.0
    spared: float = 0.0
    values_only: bool = False
    at_once: int = 1
    _paths: dict[str, tuple[Any, Paths]] = field(default_factory=dict, init=False, repr=False)

    def own_pensions(self, chosen: BoolArray | None = None) -> Benefit:
        """The listed lives' own pensions: by default, those that are not redeemable."""
        pensions = self.pensions
        chosen = ~pensions.redeemable if chosen is None else chosen
        lump_sum = pensions.assumptions.remarriage_lump_sum
        return self._annuities(chosen, pensions.listing.pension, pensions.terms, lump_sum=lump_sum)

    def reversions(self) -> Benefit:
        """Spouses' pensions after the member's death, for each 1 of the spouse's pension."""
        pensions = self.pensions
        amount = pensions.listing.pension * pensions.reverting
        return self._reversions(pensions.has_reversion, amount, pensions.terms)

    def assistance(
        self, chosen: BoolArray | None = None, amount: FloatArray | None = None, *columns: NDArray[Any]
    ) -> Benefit:
        """A level life annuity between the row's dates. Risks are also told apart by `columns`."""
        amount = self.pensions.listing.assistance if amount is None else amount
        chosen, terms = amount > 0 if chosen is None else chosen, _level(self.pensions.terms)
        plain = replace(terms, certain=for_all(0, len(amount)), change=for_all(NEVER, len(amount)))
        return self._annuities(chosen, amount, plain, *columns, remarriage=False)

    def expenses(self, inflation: float) -> tuple[Benefit, Benefit]:
        """1 a year for each life, rising yearly from today: while the member is paid, and the spouse."""
        pensions, terms = self.pensions, self.pensions.terms
        rising = replace(
            _level(terms),
            change=np.where(terms.after > 0, NEVER, terms.change),
            escalation=for_all(float(inflation), len(pensions)),
            first_rise=for_all(12, len(pensions)),
        )
        members, for_members = _once_a_life(~pensions.redeemable, pensions.life, rising)
        spouses, for_spouses = _once_a_life(pensions.has_reversion, pensions.life, rising)
        return (
            self._annuities(members, floats(members), for_members),
            self._reversions(spouses, spouses * pensions.married, for_spouses),
        )

    def single_lives(
        self,
        chosen: BoolArray,
        amount: FloatArray,
        streams: Callable[[IntArray, Survivors], list[Stream]],
        *columns: NDArray[Any],
        phases: IntArray | int = 0,
    ) -> Benefit:
        """A benefit on one life. `columns` are all, besides mortality, that it depends on."""

        def batch(example: IntArray, total: FloatArray) -> Batch:
            lives = self.members(example)
            return Batch(example, total, lives, streams(example, lives))

        return self._benefit(chosen, amount, 2 * phases + self.pensions.remarries, columns, batch)

    def members(self, example: IntArray) -> Survivors:
        """The paths of lives that share a sex and a rating."""
        pensions, first = self.pensions, example[0]
        female, position = bool(pensions.listing.female[first]), int(pensions.rating[first])
        rating = pensions.ratings[position]
        ratios = None if (net := rating.relative_survival) is None else yearly_relative_survival(net)
        folded = ratios is not None and pensions.by_birthdays

        def paths() -> Paths:
            table = at_first_payment(self.basis.female if female else self.basis.male, pensions.assumptions)
            if rating.multiplier != 1 or rating.age_shift:
                table = adjust_table(table, rating.multiplier, rating.age_shift)
            alike = (pensions.listing.female == female) & (pensions.rating == position)
            return self._through(table, alike, pensions.place(table), 1.0 if folded else self.shock)

        lives = self._kept("member", (female, position), paths).of(example)
        if ratios is not None and folded:
            lives = self._ill_by_birthdays(lives, ratios, pensions.years_ill[example])
        elif ratios is not None:
            shocked = 1 - scaled_rates(1 - ratios, self.shock)
            lives = lives.times(net_survival(shocked, pensions.years_ill[example]))
        return lives.spared(self.spared)

    def unmarried(self, example: IntArray) -> Survivors | None:
        """The second decrement of pensions that remarriage ends, where the basis has one."""
        pensions, table = self.pensions, self.basis.remarriage
        if table is None or not pensions.remarries[example[0]]:
            return None

        def paths() -> Paths:
            rates = at_every_age(at_first_payment(table, pensions.assumptions))
            return self._through(rates, pensions.remarries, pensions.place(table), 1.0)

        return self._kept("remarriage", None, paths).of(example).spared(self.spared)

    def _annuities(
        self,
        chosen: BoolArray,
        amount: FloatArray,
        terms: Terms,
        *columns: NDArray[Any],
        remarriage: bool = True,
        lump_sum: float = 0,
    ) -> Benefit:
        pattern = self.pensions.assumptions.pattern

        def streams(example: IntArray, lives: Survivors) -> list[Stream]:
            due = Instalments(terms, example, pattern, lives.horizon, self.values_only)
            single = self.unmarried(example) if remarriage else None
            if single is None:
                return due.life_annuity(lives.chance)

            def remarried(times: FloatArray) -> FloatArray:
                before = single.chance(np.maximum(times - pattern.step / 12, 0))
                return lives.chance(times) * (before - single.chance(times))

            lump_sums = due.lump_sums(lump_sum, remarried) if lump_sum else []
            return due.life_annuity(lives.times(single.chance).chance) + lump_sums

        phases = anchor_phases(terms, pattern)
        return self.single_lives(chosen, amount, streams, *terms.columns, *columns, phases=phases)

    def _reversions(self, chosen: BoolArray, amount: FloatArray, terms: Terms) -> Benefit:
        pensions, basis, pattern = self.pensions, self.basis, self.pensions.assumptions.pattern

        def batch(example: IntArray, total: FloatArray) -> Batch:
            female = bool(pensions.listing.spouse_female[example[0]])
            members = self.members(example)
            spouses = self._spouses("spouse", basis.female if female else basis.male, example)
            table = basis.widow if female else basis.widower
            widowed = self._spouses("widowed", table, example) if table else None
            horizon = max(spouses.horizon, (widowed or spouses).horizon)
            due = Instalments(terms, example, pattern, horizon, self.values_only)
            bereaved = partial(self._bereaved, spouses=spouses, widowed=widowed)
            span, certain, start = due.spans()[0], terms.certain[example], terms.start[example, None] / 12
            streams = due.streams(span.within(first=certain), bereaved(members))
            # No guarantee holds back the spouse of a member who died before the start.
            if start.any() and not (waiting := span.within(stop=certain)).is_empty:
                early = due.streams(waiting, bereaved(members.settled(start)))
                streams += [replace(stream, vests_at=start) for stream in early]
            return Batch(example, total, members, streams, spouses, widowed)

        shared = 2 * anchor_phases(terms, pattern) + pensions.listing.spouse_female
        columns = (*terms.columns, *self._years(of_spouse=True), pensions.spouse_age)
        return self._benefit(chosen, amount, shared, columns, batch)

    def _bereaved(self, members: Survivors, spouses: Survivors, widowed: Survivors | None) -> Chance:
        factor, pattern = self.pensions.assumptions.first_year_factor, self.pensions.assumptions.pattern

        def independent(times: FloatArray) -> FloatArray:
            chance = 1 - members.chance(times)
            chance *= spouses.chance(times)
            return chance

        def changed(times: FloatArray) -> FloatArray:
            periods = np.rint(times[0] * pattern.frequency).astype(np.int64)
            every = np.arange(periods[-1] + 1)[None, :] / pattern.frequency
            status = widowed_status(every, members, spouses, widowed or spouses, factor, pattern.method)
            return status[:, periods]

        return independent if widowed is None and factor == 1 else changed

    def _spouses(self, role: str, table: MortalityTable, example: IntArray) -> Survivors:
        pensions, female = self.pensions, bool(self.pensions.listing.spouse_female[example[0]])

        def paths() -> Paths:
            alike, dated = (
                pensions.listing.spouse_female == female,
                at_first_payment(table, pensions.assumptions),
            )
            return self._through(dated, alike, pensions.place(table, of_spouse=True), self.shock)

        return self._kept(f"{role} {female}", None, paths).of(example).spared(self.spared)

    def _years(self, of_spouse: bool = False) -> list[IntArray]:
        """The years in which the lives join the basis's tables, of each kind that it has."""
        kinds = {table.born_from is None: table for table in self.basis.tables}
        return [self.pensions.place(table, of_spouse)[1] for table in kinds.values()]

    def _through(
        self, table: MortalityTable, chosen: BoolArray, place: tuple[FloatArray, IntArray], shock: float
    ) -> Paths:
        pensions = self.pensions
        return Paths.through(table, chosen, *place, pensions.duration, pensions.assumptions.method, shock)

    def _kept(self, role: str, key: Any, paths: Callable[[], Paths]) -> Paths:
        """Batches come in the order of their tables, so only the latest paths of each role are kept."""
        if role not in self._paths or self._paths[role][0] != key:
            self._paths[role] = key, paths()
        return self._paths[role][1]

    def _ill_by_birthdays(self, lives: Survivors, ratios: FloatArray, years_ill: FloatArray) -> Survivors:
        years = np.minimum(years_ill[:, None].astype(np.int64) + np.arange(lives.horizon), len(ratios))
        rates = scaled_rates(1 - (1 - lives.rates) * np.append(ratios, 1.0)[years], self.shock)
        chance = partial(Lives(rates, lives.fraction).survival, method=self.pensions.assumptions.method)
        return Survivors(rates, lives.fraction, chance)

    def _benefit(
        self,
        chosen: BoolArray,
        amount: FloatArray,
        shared: NDArray[Any],
        columns: Sequence[NDArray[Any]],
        batch: Callable[[IntArray, FloatArray], Batch],
    ) -> Benefit:
        """A batch has one sex, one rating and one value of `shared`, so they lead the order of risks."""
        pensions, rows = self.pensions, np.flatnonzero(chosen)
        if not len(rows):
            return Benefit(chosen, rows, iter(()), amount * chosen)
        _, kind = distinct(take(each, rows) for each in (pensions.rating, pensions.listing.female, shared))
        is_select = any(table.select is not None for table in self.basis.tables)
        mortality = (*self._years(), pensions.age, *[pensions.duration] * is_select, pensions.years_ill)
        first, risk = distinct(chain([kind], (each[rows] for each in (*columns, *mortality) if varies(each))))
        example, totals = rows[first], floats(np.bincount(risk, amount[rows]))
        groups = np.split(np.arange(len(first)), np.flatnonzero(np.diff(kind[first])) + 1)
        parts = (
            group[part] for group in groups for part in batches(len(group), _PAYMENTS_EACH // self.at_once)
        )
        return Benefit(chosen, risk, (batch(example[part], totals[part]) for part in parts), amount * chosen)


def _level(terms: Terms) -> Terms:
    """Without rises or an uplift."""
    none, one, fixed = (for_all(value, len(terms.start)) for value in (0.0, 1.0, FIXED))
    return replace(terms, after=none, level=one, escalation=none, increase=fixed)


def _once_a_life(chosen: BoolArray, life: IntArray, terms: Terms) -> tuple[BoolArray, Terms]:
    """The first chosen row of each life, paid for as long as any of its chosen tranches is."""
    rows = np.flatnonzero(chosen)
    _, first, which = np.unique(life[rows], return_index=True, return_inverse=True)
    widest: dict[str, Any] = {}
    for name in ("start", "stop", "certain", "change"):
        widest[name] = getattr(terms, name).copy()
        (np.minimum if name == "start" else np.maximum).at(
            widest[name], rows[first][which], widest[name][rows]
        )
    once = np.zeros(len(chosen), dtype=np.bool_)
    once[rows[first]] = True
    return once, replace(terms, **widest)
