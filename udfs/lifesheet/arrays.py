"""Array types shared by every subject, and columns that hold one value for all their rows."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]
DateArray: TypeAlias = NDArray[np.datetime64]
TextArray: TypeAlias = NDArray[Any]
"""Python strings in an object array."""


def floats(values: ArrayLike) -> FloatArray:
    """The values as a float array, without a copy when they already are one."""
    return np.asarray(values, dtype=np.float64)


def for_all(value: ArrayLike, count: int) -> NDArray[Any]:
    """A read-only column of one value, which takes no memory."""
    return np.broadcast_to(value, count)


def varies(column: NDArray[Any]) -> bool:
    """Blanks, as NaN or NaT, are alike."""
    if len(column) < 2 or column.strides == (0,):
        return False
    first = column[0]
    parts = (column[:100], column)
    return any((part != first).any() if first == first else (part == part).any() for part in parts)


def compact(column: NDArray[Any]) -> NDArray[Any]:
    """The column, or if it does not vary, its one value for all."""
    return column if varies(column) else for_all(column[:1].copy(), len(column))


@dataclass(frozen=True, eq=False)
class Compact:
    """Its columns are kept `compact`, as most terms are a whole listing's. Masks stay writable."""

    def __post_init__(self) -> None:
        for name, column in vars(self).items():
            if isinstance(column, np.ndarray) and column.dtype != np.bool_:
                object.__setattr__(self, name, compact(column))


def take(column: NDArray[Any], rows: BoolArray | IntArray) -> NDArray[Any]:
    """Some rows, by mask or position. A column that takes no memory stays so."""
    if column.strides != (0,):
        return column[rows]
    return for_all(column[:1], len(np.broadcast_to(False, len(column))[rows]))


def frozen(values: ArrayLike) -> FloatArray:
    """A read-only copy, so that a cached value cannot be changed by one of its users."""
    copy = np.array(values, dtype=np.float64)
    copy.setflags(write=False)
    return copy
