"""A table or scale as an argument: the thing itself, or its name or number in the published library."""

from collections.abc import Callable
from numbers import Integral
from typing import Any, Protocol, TypeAlias, TypeVar

from lifesheet.errors import InputError
from lifesheet.tables.mortality import MortalityTable
from lifesheet.tables.published import published_table
from lifesheet.tables.scales import ImprovementScale, published_scale

Table: TypeAlias = MortalityTable | str | int
Scale: TypeAlias = ImprovementScale | str | int

_Given = TypeVar("_Given", contravariant=True)
_Held = TypeVar("_Held", covariant=True)


class _Field(Protocol[_Given, _Held]):
    """Tells a type checker that a field takes one type and holds another. It must have a default."""

    def __get__(self, instance: object, owner: object) -> _Held: ...
    def __set__(self, instance: object, value: _Given) -> None: ...


TableField: TypeAlias = _Field[Table, MortalityTable]
OptionalTableField: TypeAlias = _Field[Table | None, MortalityTable | None]
NO_TABLE: Any = None


def as_table(
    table: Table, argument: str = "table", find: Callable[[str], MortalityTable] = published_table
) -> MortalityTable:
    """A name or number as the published table; a table as itself."""
    if isinstance(table, MortalityTable):
        return table
    return find(_name(table, argument, "table", "MortalityTable(qx, first_age)"))


def as_optional_table(
    table: Table | None, argument: str = "table", find: Callable[[str], MortalityTable] = published_table
) -> MortalityTable | None:
    return None if table is None else as_table(table, argument, find)


def as_scale(scale: Scale, argument: str = "scale") -> ImprovementScale:
    """A name or number as the published scale; a scale as itself."""
    if isinstance(scale, ImprovementScale):
        return scale
    return published_scale(_name(scale, argument, "scale", "ImprovementScale(rates, first_age)"))


def hold_tables(owner: object, *names: str, read: Callable[[Any, str], object] = as_table) -> None:
    """In a frozen dataclass, put the table in place of its name in each of these fields."""
    for name in names:
        object.__setattr__(owner, name, read(getattr(owner, name), name))


def _name(value: object, argument: str, noun: str, maker: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise InputError(f"{argument} is not a {noun}. Give a published {noun}'s name or number, or {maker}.")
    return str(value)
