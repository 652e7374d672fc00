"""What needs a look: rejected rows, warnings, and notes of what was inferred."""

from dataclasses import dataclass
from typing import Self

from lifesheet.reporting import Close
from lifesheet.reserving import Finding, Movement, ReserveRun
from lifesheet_workbooks.results.wording import counted

FINDINGS_SHOWN = 10
# Notes are about columns, not rows, and any of them may say how an amount was read.
_NOTES_SHOWN = 30


@dataclass(frozen=True)
class Findings:
    rejected: tuple[Finding, ...] = ()
    warnings: tuple[Finding, ...] = ()
    notes: tuple[Finding, ...] = ()

    @classmethod
    def of(cls, run: ReserveRun, movement: Movement | None = None, close: Close | None = None) -> Self:
        """A run's findings, after the warnings of its analysis and its close."""
        first = [warning for part in (movement, close) if part for warning in part.warnings]
        return cls(run.rejected, (*first, *run.warnings), run.notes)

    def __len__(self) -> int:
        return len(self.rejected) + len(self.warnings) + len(self.notes)

    def lines(self) -> list[str]:
        """The first of each kind."""
        lines = []
        for label, noun, findings, shown in (
            ("Rejected", "rejected row", self.rejected, FINDINGS_SHOWN),
            ("Warning", "warning", self.warnings, FINDINGS_SHOWN),
            ("Note", "note", self.notes, _NOTES_SHOWN),
        ):
            lines += [f"{label}: {finding}" for finding in findings[:shown]]
            if len(findings) > shown:
                more = counted(len(findings) - shown, f"more {noun}")
                lines.append(f"... and {more}. The results' Checks sheet, or check --out, lists them all.")
        return lines
