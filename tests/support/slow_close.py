"""The close worked out life by life and year by year: every stress is a new valuation of every payment."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from support.slow import discount
from support.slow_book import Row

CORRELATIONS = np.array([[1, 0.25, 0.25], [0.25, 1, 0.5], [0.25, 0.5, 1]])


class Spliced:
    """One life until a month, and another from then on."""

    def __init__(self, before, after, month):
        self.before, self.after, self.month = before, after, month
        self.between = cache(self.between)

    def between(self, start, end):
        early = self.before.between(start, min(end, self.month)) if start < self.month else 1
        return early * (self.after.between(max(start, self.month), end) if end > self.month else 1)

    def alive(self, month):
        if month <= self.month or not self.before.alive(self.month):
            return self.before.alive(month)
        return self.before.alive(self.month) * self.after.alive(month) / self.after.alive(self.month)


def lighter_from(row, lighter, month):
    """The row, with the mortality of `lighter` from a month on."""
    spliced = Row(row.valuation, row.position, row.basis)
    spliced.schedule, spliced.unmarried, spliced.rises = row.schedule, row.unmarried, row.rises
    spliced.member = Spliced(row.member, lighter.member, month)
    if any(payment.part == "reversion" for payment in row.schedule):
        lives = zip(row.spouse_lives, lighter.spouse_lives, strict=True)
        spouse, widowed = (Spliced(*pair, month) for pair in lives)
        spliced.spouse_lives = spouse, spouse if row.spouse_lives[0] is row.spouse_lives[1] else widowed
    return spliced


def expense_payments(row, each):
    """Before inflation: an instalment with each of the member's and the spouse's."""
    share = {"pension": each, "reversion": each * row.married}
    return [
        replace(
            p,
            amount=share[p.part] / row.assumed.payments_per_year,
            anchor=None if p.anchor is None else row.first,
        )
        for p in row.schedule
        if p.part in share and not row.redeemable
    ]


class SlowClose:
    """On one basis. Values are on `interest`, of what is paid from a year on, in the money of that year."""

    def __init__(self, valuation, basis, interest, is_revisable=lambda row: True):
        self.settings, self.interest, self.is_revisable = valuation.year_end, interest, is_revisable
        self.v = cache(lambda month: discount(interest, month / 12))
        positions = range(len(valuation.listing))
        self.rows = [Row(valuation, position, basis) for position in positions]
        self.lighter = [Row(valuation, position, basis, 0.8) for position in positions]
        self.expenses = [expense_payments(row, self.settings.expense_per_life) for row in self.rows]

    def worth(self, row, payment):
        def at(month):
            return row.chance(payment.part, month, payment.vests) * self.v(month)

        gone = 0 if payment.anchor is None else (payment.month - payment.anchor) % 12
        before = payment.month - gone
        return payment.amount * (at(before) + (gone and gone / 12 * (at(before + 12) - at(before))))

    def benefits(self, row, year):
        kept = 1 - row.cell("fat_share", 0) * (row.kind != 4)
        total = kept * row.reserve if row.redeemable and not year else 0
        for payment in row.schedule:
            if payment.month >= 12 * year and (payment.part == "assistance" or not row.redeemable):
                total += self.worth(row, payment) * (1 if payment.part == "assistance" else kept)
        # A valuation does not provide for the levy of its own day.
        later = year + 1
        while row.kind != 4 and row.member.alive(12 * later):
            total += row.levy(later) * self.v(12 * later) / discount(row.basis.interest, later)
            later += 1
        return total / self.v(12 * year)

    def expense(self, row, year, rise=0.0, faster=0.0):
        inflation = 1 + self.settings.expense_inflation
        return sum(
            self.worth(row, p) * (1 + rise) * inflation**year * (inflation + faster) ** (p.month // 12 - year)
            for p in self.expenses[row.position]
            if p.month >= 12 * year
        ) / self.v(12 * year)

    def best_estimate(self, year=0):
        return sum(self.benefits(row, year) + self.expense(row, year) for row in self.rows)

    def losses(self, year, revision_rise):
        """The best estimate, and the losses for longevity, expense and revision."""
        total = np.zeros(4)
        for row, lighter in zip(self.rows, self.lighter, strict=True):
            benefits, expense = self.benefits(row, year), self.expense(row, year)
            if benefits + expense:
                longer = lighter_from(row, lighter, 12 * year)
                total += [
                    benefits + expense,
                    self.benefits(longer, year) + self.expense(longer, year) - benefits - expense,
                    self.expense(row, year, 0.1, 0.01) - expense,
                    revision_rise * benefits * self.is_revisable(row),
                ]
        return total


def capital(estimate, *losses):
    underwriting = math.sqrt(np.array(losses) @ CORRELATIONS @ losses)
    return underwriting + min(0.3 * underwriting, 0.0045 * estimate)
