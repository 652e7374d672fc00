"""The share of each age group that has a condition, with its causes and its sampling error."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from lifesheet.arrays import FloatArray, IntArray, floats, frozen
from lifesheet.boundary import checked
from lifesheet.errors import InputError, require_each
from lifesheet.health.person_years import by_age

_ROUNDING_OF_A_CAUSE = 0.0005


@checked
@dataclass(frozen=True, eq=False)
class Prevalence:
    """The `rate` found by a survey, for each age group.

    Its standard error is `se`, or sqrt(p (1 - p) / `survey_n`). Consecutive ages with the same
    `survey_group` share one estimate, and so one error. The share `institutionalised` is outside the
    survey, and all taken to have the condition. `causes` are exclusive parts of the rate: a person with
    two diseases is in a category of its own, not in both.
    """

    rate: FloatArray
    survey_n: FloatArray | None = None
    se: FloatArray | None = None
    institutionalised: FloatArray | None = None
    survey_group: Sequence[str] | None = None
    causes: Mapping[str, FloatArray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", frozen(np.ravel(floats(self.rate))))
        count = len(self.rate)
        for name in ("survey_n", "se", "institutionalised"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, by_age(getattr(self, name), count, name))
        object.__setattr__(self, "causes", {name: by_age(v, count, name) for name, v in self.causes.items()})
        for name, values in self.causes.items():
            _require_shares(name, values)
        self._require_exclusive_causes()
        for name, shares in (
            ("prevalence", self.rate),
            ("prevalence se", self.se),
            ("institutionalised", self.institutionalised),
        ):
            if shares is not None:
                _require_shares(name, shares)
        if (size := self.survey_n) is not None:
            require_each(
                size >= 1, lambda row: f"survey n {size[row]:g} is below 1. Give the number surveyed."
            )
        if self.survey_group is not None:
            if len(self.survey_group) != count:
                raise InputError(f"survey_group has the wrong length. Give one for each of the {count} ages.")
            first = np.searchsorted(self.estimates, self.estimates)
            require_each(
                np.isclose(self.rate, self.rate[first], rtol=1e-9, atol=0),
                lambda row: (
                    "the prevalence differs from the one above, in the same survey group. Correct one."
                ),
            )

    def _require_exclusive_causes(self) -> None:
        if not self.causes:
            return
        total = np.sum(list(self.causes.values()), axis=0)
        limit = np.minimum(self.rate, 1)
        require_each(
            ~(total > limit + _ROUNDING_OF_A_CAUSE * (len(self.causes) + 1)),
            lambda row: (
                f"the causes add up to {total[row]:.4g}, above {limit[row]:.4g}. Count each person once: "
                'give co-morbidity its own category, such as "Heart + Lung".'
            ),
        )

    @property
    def surveyed(self) -> FloatArray:
        """The share of each age group that the survey stands for."""
        return np.ones(len(self.rate)) if self.institutionalised is None else 1 - self.institutionalised

    @property
    def total(self) -> FloatArray:
        """The prevalence in the whole population."""
        return (
            self.rate
            if self.institutionalised is None
            else self.institutionalised + self.surveyed * self.rate
        )

    @property
    def total_se(self) -> FloatArray:
        """The standard error of `total`; NaN if nothing was said of it."""
        if self.se is not None:
            return self.surveyed * self.se
        size = np.nan if self.survey_n is None else self.survey_n
        return floats(self.surveyed * np.sqrt(self.rate * (1 - self.rate) / size))

    @property
    def estimates(self) -> IntArray:
        """The number of the independent survey estimate that each age uses."""
        if self.survey_group is None:
            return np.arange(len(self.rate), dtype=np.int64)
        return np.cumsum([0, *(above != below for above, below in pairwise(self.survey_group))])


def _require_shares(name: str, values: FloatArray) -> None:
    require_each(
        (values >= 0) & (values <= 1),
        lambda row: f"{name} {values[row]:g} is not from 0 to 1. Write 25% as 0.25.",
    )
