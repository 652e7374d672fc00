"""Lives with the same risk are valued once."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifesheet.arrays import FloatArray, IntArray, floats, varies

# Payments held at once: small enough to stay in the processor's cache.
_BATCH_CELLS = 60_000
_DENSE_CODES = 1 << 22
_LARGEST_CODE = 1 << 62


def _codes(column: NDArray[Any]) -> tuple[IntArray, FloatArray]:
    """Small whole numbers in the order of the values, and the value of each. Ages need no sorting."""
    low, high = column.min(), column.max()
    if low == high:
        return np.zeros(len(column), dtype=np.int64), floats(column[:1])
    if low > -10_000 and high < 10_000:
        whole = column.astype(np.int64)
        if column.dtype.kind != "f" or (whole == column).all():
            whole -= int(low)
            return whole, np.arange(float(low), float(high) + 1)
        months = np.rint(12 * column)
        if low >= 0 and high < 200 and (months / 12 == column).all():
            return months.astype(np.int64), np.arange(months.max() + 1) / 12
    values = np.unique(column)
    return np.searchsorted(values, column).astype(np.int64, copy=False), floats(values)


def _most_dense(codes: IntArray) -> int:
    """Up to this many possible codes, marking those in use is quicker than sorting."""
    return min(_DENSE_CODES, 8 * len(codes) + 10_000)


def _renumbered(codes: IntArray, size: int) -> tuple[IntArray, IntArray]:
    if size > _most_dense(codes):
        _, example, inverse = np.unique(codes, return_index=True, return_inverse=True)
        return example.astype(np.int64), inverse.astype(np.int64)
    holder = np.full(size, -1, dtype=np.int64)
    holder[codes] = np.arange(len(codes))
    used = holder >= 0
    return holder[used], (np.cumsum(used, dtype=np.int64) - 1).take(codes)


def distinct(columns: Iterable[ArrayLike]) -> tuple[IntArray, IntArray]:
    """One life of each distinct risk, in the columns' order, and the position of every life's risk."""
    arrays = (each if each.dtype.kind in "biu" else floats(each) for each in map(np.asarray, columns))
    codes, values = _codes(next(arrays))
    size, dense = len(values), _most_dense(codes)
    for column in filter(varies, arrays):
        more, values = _codes(column)
        # Most combinations do not occur, so dropping them in time often saves the sort.
        if size * len(values) > (dense if size <= dense else _LARGEST_CODE):
            example, codes = _renumbered(codes, size)
            size = len(example)
        codes *= len(values)
        codes += more
        size *= len(values)
    return _renumbered(codes, size)


def batches(count: int, payments_each: int) -> Iterator[slice]:
    size = max(_BATCH_CELLS // payments_each, 1)
    return (slice(start, start + size) for start in range(0, count, size))


def value_once(value: Callable[..., FloatArray], payments_each: int, **columns: FloatArray) -> FloatArray:
    """`value` of the distinct rows of the broadcast columns, spread back over the lives, or for the one."""
    shape = np.broadcast_shapes(*(column.shape for column in columns.values()))
    if 0 in shape:
        return np.empty(shape)
    varying = {
        name: np.broadcast_to(column, shape).ravel() for name, column in columns.items() if column.size > 1
    }
    if len(varying) == 1:
        ((name, column),) = varying.items()
        codes, values = _codes(column)
        used = np.flatnonzero(np.bincount(codes))
        risks = {name: values[used]}
    else:
        example, codes = distinct(list(varying.values()) or [np.zeros(1)])
        used, risks = np.arange(len(example)), {name: column[example] for name, column in varying.items()}
    risks |= {name: np.full(len(used), column.item()) for name, column in columns.items() if column.size == 1}
    by_code = np.empty(used[-1] + 1)
    for batch in batches(len(used), payments_each):
        by_code[used[batch]] = value(**{name: floats(column[batch]) for name, column in risks.items()})
    result: FloatArray = by_code.take(codes).reshape(shape)[()]
    return result
