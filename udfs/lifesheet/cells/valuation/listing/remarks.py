"""What the reader of a listing has to say, beside the rows that it rejects."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from lifesheet.reserving.listing import Finding

IGNORE = 'name it under "Ignore columns" in Assumptions'


@dataclass
class Remarks:
    """`doubts` are the warnings of a part that was not understood and might change the result."""

    notes: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    doubts: list[Finding] = field(default_factory=list)

    def note(self, cell: str, reason: str, row: int = 0) -> None:
        self.notes.append(Finding(cell, reason, row=row))

    def warn(self, cell: str, reason: str, row: int = 0) -> None:
        self.warnings.append(Finding(cell, reason, row=row))

    def doubt(self, cell: str, reason: str, row: int = 0) -> None:
        self.warn(cell, reason, row)
        self.doubts.append(self.warnings[-1])


def listed_rows(numbers: Sequence[int], most: int = 5) -> str:
    """Row numbers in a sentence: "row 4", "rows 4 and 9", "rows 1, 2, 3, 4, 5 and 12 more"."""
    if len(numbers) == 1:
        return f"row {numbers[0]}"
    named = [str(number) for number in numbers[:most]]
    last = f"{len(numbers) - most:,} more" if len(numbers) > most else named.pop()
    return f"rows {', '.join(named)} and {last}"
