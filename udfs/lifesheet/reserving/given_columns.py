"""A column of `Listing.of` in its own type. Dates have been read already, by `checked`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifesheet.errors import InputError

_ANSWERS = ("arrears", "redeemable", "revisable")
_SEXES = ("female", "spouse_female")


def given_column(name: str, given: Any, dtype: Any) -> NDArray[Any]:
    """None and NaN are blanks."""
    try:
        if dtype is np.bool_ or name in _ANSWERS:
            return _answers(name, np.asarray(given), dtype)
        if dtype is object and name != "id":
            return _texts(np.asarray(given, dtype=object))
        return np.asarray(given, dtype=dtype)
    except (TypeError, ValueError) as error:
        raise InputError(f"the listing's {name} cannot be read: {error}.") from None


def _is_blank(value: Any) -> bool:
    return value is None or value != value


def _answers(name: str, given: NDArray[Any], dtype: Any) -> NDArray[Any]:
    if given.dtype == np.bool_:
        return given.astype(dtype, copy=False)
    for value in set(given.flat) if given.dtype == object else np.unique(given).tolist():
        if value not in (0, 1) and (name in _SEXES or not _is_blank(value)):
            raise ValueError(f"{value!r} is not True or False")
    numbers = given.astype(np.float64)
    return np.asarray(numbers == 1) if dtype is np.bool_ else numbers


def _texts(given: NDArray[Any]) -> NDArray[Any]:
    if set(map(type, given.flat)) <= {str}:
        return given
    texts = ["" if _is_blank(value) else str(value) for value in given.flat]
    return np.array(texts, dtype=object).reshape(given.shape)
