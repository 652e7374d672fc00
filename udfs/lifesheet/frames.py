"""pandas at the edges of the Python API. It is imported only to build a frame that was asked for."""

import sys
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import numpy as np

from lifesheet.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_P = ParamSpec("_P")
_R = TypeVar("_R")


def is_series(value: object) -> bool:
    """Nobody can hold one unless pandas is loaded already."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].Series)


def is_frame(value: object) -> bool:
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def frame(columns: Mapping[Any, Any], index: str | None = None) -> "pd.DataFrame":
    """A DataFrame of these columns, one of which may become its index."""
    import pandas as pd

    made = pd.DataFrame(dict(columns))
    return made if index is None else made.set_index(index)


def shared_index(values: Iterable[Any]) -> Any:
    """The index of the Series among the values, if any. Lives are paired by position, so all must agree."""
    first, *others = [value.index for value in values if is_series(value)] or [None]
    if not all(other.equals(first) for other in others):
        raise InputError("the Series have different indexes. Take them from one DataFrame, or align them.")
    return first


def keeping_index(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """For a function with a value for each life: a Series in gives a Series out."""

    @wraps(function)
    def indexed(*values: _P.args, **named: _P.kwargs) -> Any:
        index = shared_index((*values, *named.values()))
        result: Any = function(*values, **named)
        if index is None or np.shape(result) != (len(index),):
            return result
        return sys.modules["pandas"].Series(result, index, name=function.__name__)

    return indexed
