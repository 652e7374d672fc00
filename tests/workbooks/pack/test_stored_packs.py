"""Packs of simulated lives, as releases wrote them. Never write them again: later ones must pass them."""

from pathlib import Path

import pytest

from lifesheet_workbooks.pack import verify_pack

STORED = {
    "format_1.xlsx": ("dea1bdf08dd65e2d2af029ba09089f2f0a3e994c1d24b71e43a6a522257ff61a", 47_213_873.86),
    # Rated and diagnosed lives with spouses, on select tables: format 1 counts years ill in birthdays.
    "diagnosed_format_1.xlsx": (
        "9f88122e6f690383cf5b30dec5498e36171d56b02f4ad81dcdc6edba44dcbb94",
        73_773_842.376,
    ),
    # Every dated benefit, bereavement and a year-end.
    "format_2.xlsx": ("113256af1cbec53d8ce357d5a6ce33ab57ae6f9a422f9c2d9320e93b915d1094", 37_449_257.905),
}


@pytest.mark.parametrize("name", STORED)
def test_a_stored_pack_verifies_for_ever(name):
    found, (fingerprint, total) = verify_pack(Path(__file__).with_name(name)), STORED[name]
    assert found.differences == ()
    assert found.fingerprint == fingerprint
    assert found.run.booked.total == pytest.approx(total, abs=0.005)
