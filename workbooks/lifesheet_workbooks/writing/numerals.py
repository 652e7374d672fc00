"""Many numbers as the shortest text that reads back to each."""

from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray


def numerals(values: NDArray[Any]) -> list[str]:
    """As `repr`, and quicker, but that a whole number has no ".0" and NaN is a blank."""
    if not len(values):
        return []
    values = np.ascontiguousarray(values, dtype=np.float64 if values.dtype.kind == "f" else np.int64)
    listed = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].decode()
    texts = f"{listed},".replace(".0,", ",").split(",")[:-1]
    # JSON has no NaN, and writes powers of ten in its own way.
    size = np.abs(values)
    for at in np.flatnonzero(~((size >= 1e-4) & (size < 1e15)) & (size != 0)).tolist():
        texts[at] = repr(values[at].item()).removesuffix(".0").replace("nan", "")
    return texts
