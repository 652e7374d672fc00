"""Finding a published table from what people type."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from lifesheet.errors import InputError
from lifesheet.tables.library import PublishedTable, catalogue, entry

_LISTED = 8
# Known without opening 3,000 files, which would slow every run on a cold disk.
_COMMON = {"td8890": 32003, "td7377": 32005, "tv7377": 32006, "tv8890": 954, "gkm95": 34068, "gkf95": 34067}


def name_key(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name).casefold())


@cache
def _by_key() -> dict[str, list[PublishedTable]]:
    index: dict[str, list[PublishedTable]] = {}
    for table in catalogue():
        index.setdefault(name_key(table.name), []).append(table)
    return index


def exact_matches(name: str) -> list[PublishedTable]:
    """The entries with this name or number, whatever the case, spaces and punctuation."""
    key = name_key(name)
    number = int(name) if re.fullmatch(r"\s*[0-9]{1,9}\s*", name) else _COMMON.get(key)
    if number is None:
        return _by_key().get(key, [])
    return [found] if (found := entry(number)) else []


def find_table(name: str, is_scale: bool = False) -> PublishedTable:
    """The one entry that `name` stands for; otherwise an error that lists the candidates of its kind."""
    matches = exact_matches(name)
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(
            f'"{name}" is the name of several tables: {_listed(matches)}. Give the number of one.'
        )
    nearest = difflib.get_close_matches(name_key(name), _by_key(), n=_LISTED, cutoff=0.6)
    found = search_tables(name, mortality_only=False) if name_key(name) else []

    def of_its_kind(tables: Iterable[PublishedTable]) -> list[PublishedTable]:
        return [table for table in tables if (table.is_scale if is_scale else table.is_mortality)]

    candidates = of_its_kind(found) or of_its_kind(table for key in nearest for table in _by_key()[key])
    advice = f"The nearest are {_listed(candidates)}. " if candidates else ""
    raise InputError(
        f'"{name}" is not a published table. {advice}Give a full name or number; '
        "MORTALITY_TABLES and `lifesheet tables` search for them."
    )


def search_tables(words: str = "", *, mortality_only: bool = True) -> list[PublishedTable]:
    """The tables whose number, name or description has every word; matches in the name come first."""
    keys = [name_key(word) for word in words.split()]
    whole = "".join(keys)

    def rank(table: PublishedTable) -> int:
        name = name_key(table.name)
        if whole in (name, str(table.number)):
            return 0
        if whole in name:
            return 1
        if all(key in name for key in keys):
            return 2
        return 3 if all(key in name + name_key(table.description) for key in keys) else 4

    ranked = [(rank(table), table) for table in catalogue() if table.is_mortality or not mortality_only]
    return [table for score, table in sorted(ranked, key=lambda pair: pair[0]) if score < 4]


def search_tables_and_scales(words: str) -> list[PublishedTable]:
    """The mortality tables that have every word, and after them the improvement scales."""
    found = search_tables(words, mortality_only=False)
    return [table for table in found if table.is_mortality] + [table for table in found if table.is_scale]


def _listed(tables: list[PublishedTable]) -> str:
    more = f" and {len(tables) - _LISTED} more" if len(tables) > _LISTED else ""
    return "; ".join(map(str, tables[:_LISTED])) + more
