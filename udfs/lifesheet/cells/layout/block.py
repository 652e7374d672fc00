"""Former names, until their last readers have moved to `rows` and `series`."""

from lifesheet.cells.layout.rows import is_words
from lifesheet.cells.layout.series import RangeError

__all__ = ["RangeError", "is_words"]
