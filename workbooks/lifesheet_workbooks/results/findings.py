"""What needs a look: rejected rows, warnings, and notes of what was inferred."""

from dataclasses import dataclass
from typing import Self

from lifesheet.reporting import Close
from lifesheet.reserving import Finding, Movement, ReserveRun
from lifesheet_workbooks.results.wording import counted

FINDINGS_SHOWN = 10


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
        for label, noun, findings in (
            ("Rejected", "rejected row", self.rejected),
            ("Warning", "warning", self.warnings),
            ("Note", "note", self.notes),
        ):
            lines += [f"{label}: {finding}" for finding in findings[:FINDINGS_SHOWN]]
            if len(findings) > FINDINGS_SHOWN:
                lines.append(f"... and {counted(len(findings) - FINDINGS_SHOWN, f'more {noun}')}.")
        return lines
