"""Chart axes with round labels."""

import math
from typing import Any


def round_step(span: float, most: int) -> float:
    """The least of 1, 2 or 5 times a power of ten that covers `span` in at most so many steps."""
    least = (span or 1) / most
    power = 10.0 ** math.floor(math.log10(least))
    return next(each * power for each in (1, 2, 5, 10) if each * power >= least)


def amount_axis(low: float, high: float, most: int = 7) -> dict[str, Any]:
    """Options for an axis that covers two amounts, in millions where that is shorter."""
    step = round_step(high - low, most)
    in_millions = max(abs(low), abs(high)) >= 1e6 and step >= 1e4
    places = max(-math.floor(math.log10(step / 1e6 if in_millions else step) + 1e-9), 0)
    digits = "#,##0" + ("." + "0" * places if places else "")
    first = math.floor(low / step)
    return {
        "min": first * step,
        "max": max(math.ceil(high / step), first + 1) * step,
        "major_unit": step,
        "num_format": f'{digits},,"m"' if in_millions else digits,
    }
