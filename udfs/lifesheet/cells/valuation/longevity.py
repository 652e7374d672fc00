"""The labels of Assumptions that ask for the reserve under simulated mortality."""

from collections.abc import Mapping

from lifesheet.cells.layout.labelled_values import Entry
from lifesheet.cells.studies.projection import read_fit
from lifesheet.cells.tables.named_ranges import Resolver, at_cell, named_range
from lifesheet.errors import InputError
from lifesheet.reserving.assumptions import LongevityModel

_MODEL = "Longevity model"
_OPTIONS = {
    "scenarios": ("Longevity scenarios", 100, 1_000_000),
    "seed": ("Longevity seed", 0, 2**32 - 1),
}
LONGEVITY_LABELS = (_MODEL, *(label for label, _, _ in _OPTIONS.values()))


def read_longevity(entries: Mapping[str, Entry], resolve: Resolver) -> LongevityModel | None:
    """The model that the entries name, if any."""
    options = {}
    for option, (label, least, most) in _OPTIONS.items():
        if entry := entries.get(label):
            with at_cell(entry.cell):
                number = options[option] = entry.whole_number()
                if not least <= number <= most:
                    raise InputError(f"{label} {number:,} is not from {least:,} to {most:,}. Correct it.")
    if _MODEL not in entries:
        return None
    with at_cell(entries[_MODEL].cell):
        found = named_range(entries[_MODEL].value, _MODEL, resolve)
        return LongevityModel(found.read(read_fit), found.name, **options)
