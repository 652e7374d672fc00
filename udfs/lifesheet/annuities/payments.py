"""The one present value: a benefit is payment times, amounts and probabilities."""

from dataclasses import dataclass

import numpy as np

from lifesheet.arrays import FloatArray, floats
from lifesheet.tables import Curve


@dataclass(frozen=True, eq=False)
class Payments:
    """Payments (columns) to lives (rows). `times` and `amounts` may have one row for all lives.

    `woolhouse` is the number of columns to a year when Woolhouse's two-term formula is to be used.
    That formula takes discount times probability as linear between anniversaries of the first
    column, so the columns must span whole years.
    """

    times: FloatArray
    amounts: FloatArray
    probabilities: FloatArray
    woolhouse: int | None = None

    def expected(self) -> FloatArray:
        return self.amounts * self.probabilities

    def present_value(self, curve: Curve) -> FloatArray:
        """The value now of each life's payments."""
        paid = self.as_discounted()
        weights = paid.amounts * curve.discount(paid.times)
        return floats(np.einsum("ij,ij->i", *np.broadcast_arrays(weights, paid.probabilities)))

    def present_values(self, curve: Curve) -> FloatArray:
        """`present_value`, payment by payment."""
        if self.woolhouse is None:
            return self.amounts * curve.discount(self.times) * self.probabilities
        step = self.woolhouse
        yearly = self.probabilities[:, ::step] * curve.discount(self.times[:, ::step])
        between = yearly[:, :-1, None] + np.diff(yearly)[:, :, None] * (np.arange(step) / step)
        return floats(self.amounts * np.hstack([between.reshape(len(yearly), -1), yearly[:, -1:]]))

    def summed_values(self, curve: Curve, weights: FloatArray) -> FloatArray:
        """`weights @ present_values`, for payments with one row of times, without making the second."""
        if (step := self.woolhouse) is None:
            return floats(weights @ self.expected() * curve.discount(self.times))
        yearly = self.probabilities[:, ::step] * curve.discount(self.times[:, ::step])
        amounts, later = np.broadcast_to(self.amounts, self.probabilities.shape), np.arange(step) / step
        by_year = amounts[:, :-1].reshape(len(amounts), -1, step).transpose(1, 0, 2)
        held = yearly.T[:, None, :] * weights
        between = (held[:-1] @ by_year) * (1 - later) + (held[1:] @ by_year) * later
        return np.hstack([between.transpose(1, 0, 2).reshape(len(weights), -1), held[-1] @ amounts[:, -1:]])

    def as_discounted(self) -> "Payments":
        """Woolhouse shares each amount between the anniversaries on either side, more going to the nearer."""
        if (step := self.woolhouse) is None:
            return self
        by_year, later = self.amounts[:, :-1].reshape(len(self.amounts), -1, step), np.arange(step) / step
        amounts = np.hstack([by_year @ (1 - later), self.amounts[:, -1:]])
        amounts[:, 1:] += by_year @ later
        return Payments(self.times[:, ::step], amounts, self.probabilities[:, ::step])
