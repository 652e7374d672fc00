"""The door of the typed API: `checked` reads each argument as its annotation says, or explains why not."""

import dataclasses
import datetime
import inspect
import sys
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache, partial, wraps
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin

import numpy as np

from lifesheet.arrays import BoolArray
from lifesheet.errors import InputError
from lifesheet.frames import is_frame, is_pandas, is_series
from lifesheet.given import dates, day, flags, plain

_F = TypeVar("_F", bound=Callable[..., Any])
_Reader = Callable[[str, Any], Any]

_DATE_NAMES = ("date", "dates", "duration_from")
_MAKERS = {
    "DeathsData": "DeathsData.from_columns(year, age, deaths, exposure)",
    "Listing": "Listing.of(female=..., birth_date=..., pension=...)",
    "Experience": "study_exposure, or Experience(totals, labels)",
    "FittedModel": "fit_model",
    "ReserveRun": "run_reserve",
    "HealthExpectancy": "sullivan",
    "PersonYears": "PersonYears.from_table or .from_rates",
}


def checked(target: _F) -> _F:
    """For a public function, or a dataclass that programs build.

    Columns of pandas become arrays, dates and flags are read strictly, and an argument that should be one
    of our objects must be one.
    """
    if isinstance(target, type):
        setattr(target, "__init__", _reading(vars(target)["__init__"], keeps_index=False))  # noqa: B010
        return target
    return cast(_F, _reading(target, keeps_index=False))


def keeping_index(function: _F) -> _F:
    """As `checked`, for a function with a value for each life: a Series in gives a Series out."""
    return cast(_F, _reading(function, keeps_index=True))


def _reading(function: Callable[..., Any], keeps_index: bool) -> Callable[..., Any]:
    names = function.__code__.co_varnames[: function.__code__.co_argcount]

    @cache
    def reader(name: str) -> _Reader:
        return _reader(name, inspect.get_annotations(function).get(name))

    @wraps(function)
    def read(*values: Any, **named: Any) -> Any:
        index = _index([*values, *named.values()]) if "pandas" in sys.modules else None
        result = function(
            *[reader(name)(name, value) for name, value in zip(names, values, strict=False)],
            *values[len(names) :],
            **{name: reader(name)(name, value) for name, value in named.items()},
        )
        return _indexed(result, index, function.__name__) if keeps_index and index is not None else result

    return read


def _index(values: Iterable[Any]) -> Any:
    """The index that the Series share, if any. They are paired by position, as arrays are."""
    series = getattr(sys.modules["pandas"], "Series", ())
    first, *others = [value.index for value in values if isinstance(value, series)] or [None]
    differing = [other for other in others if not other.equals(first)]
    if any(len(other) == len(first) and set(other) == set(first) for other in differing):
        raise InputError("the Series have their rows in different orders. Take them from one DataFrame.")
    return None if differing else first


def _indexed(result: Any, index: Any, name: str) -> Any:
    if isinstance(result, np.ndarray):
        return (
            sys.modules["pandas"].Series(result, index, name=name) if result.shape == index.shape else result
        )
    if dataclasses.is_dataclass(result) and not isinstance(result, type):
        parts = {part: _indexed(value, index, part) for part, value in vars(result).items()}
        return dataclasses.replace(result, **parts)
    return result


def _reader(name: str, annotation: Any) -> _Reader:
    options = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    kinds = [option for option in options if option is not NoneType]
    read: _Reader
    if datetime.date in kinds:
        read = day
    elif name.endswith(_DATE_NAMES):
        read = dates
    elif kinds == [BoolArray]:
        read = flags
    elif any(map(_object_in, kinds)) and all(kind is str or _object_in(kind) for kind in kinds):
        return partial(_require_object, options)
    elif get_origin(kinds[0]) is Mapping:
        read = _columns
    else:
        return plain
    return lambda name, value: None if value is None and len(kinds) < len(options) else read(name, value)


def _columns(name: str, value: Any) -> Any:
    if not (isinstance(value, Mapping) or is_pandas(value)):
        raise InputError(f"{name} is of type {type(value).__name__}. Give a dictionary.")
    return {key: plain(str(key), column) for key, column in value.items()}


def _object_in(kind: Any) -> Any:
    """The dataclass that an annotation names, alone or as the items of a sequence or mapping."""
    origin = get_origin(kind)
    item = get_args(kind)[origin is Mapping] if origin in (tuple, Sequence, Mapping) else kind
    return item if isinstance(item, type) and dataclasses.is_dataclass(item) else None


def _fits(kind: Any, value: Any) -> bool:
    if get_origin(kind) is None:
        return isinstance(value, kind)
    if get_origin(kind) is Mapping:
        return isinstance(value, Mapping) and _all_are(_object_in(kind), value.values())
    is_list = isinstance(value, Collection) and not (is_frame(value) or isinstance(value, str))
    return is_list and _all_are(_object_in(kind), value)


def _all_are(kind: type, values: Iterable[Any]) -> bool:
    """A listing may hold a finding for every row, so each type is looked at once."""
    return all(issubclass(each, kind) for each in set(map(type, values)))


def _require_object(options: tuple[Any, ...], name: str, value: Any) -> Any:
    for kind in options:
        if _fits(kind, value):
            return list(value) if is_series(value) else value
    wanted, origin = _object_in(options[0]).__name__, get_origin(options[0])
    holder = "" if origin is None else "a dictionary of " if origin is Mapping else "a tuple of "
    maker = _MAKERS.get(wanted, f"{wanted}(...)")
    frames = " The functions of lifesheet.worksheet take a DataFrame as it is." if is_frame(value) else ""
    raise InputError(
        f"{name} must be {holder}{wanted}, not this {type(value).__name__}. Make one with {maker}.{frames}"
    )
