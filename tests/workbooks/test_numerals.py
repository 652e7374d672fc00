"""Numbers are written as Python writes them, so that each reads back to the last bit."""

import numpy as np

from lifesheet_workbooks.writing.numerals import numerals


def test_any_number_is_written_as_repr_writes_it():
    random = np.random.default_rng(1)
    any_bits = random.integers(0, 2**63 - 2**52, 20_000).view(np.float64)
    everyday = random.normal(size=20_000) * 10.0 ** random.integers(-6, 18, 20_000)
    values = np.concatenate([any_bits, everyday, everyday.round(2), everyday.round(), [0, -0.0, 1e-4, 1e16]])
    assert numerals(values) == [repr(value).removesuffix(".0") for value in values.tolist()]


def test_blanks_integers_and_views():
    assert numerals(np.array([1.5, np.nan, 100.0, 10.05])) == ["1.5", "", "100", "10.05"]
    assert numerals(np.arange(-2, 4, dtype=np.int8)[::2]) == ["-2", "0", "2"]
    assert numerals(np.zeros(0)) == []
