"""The lives that are gone by the valuation date, by their status or their date of death or exit."""

from dataclasses import replace

import numpy as np

from lifesheet.arrays import BoolArray, DateArray
from lifesheet.cells.valuation.listing.clues import MAY_HAVE_LEFT
from lifesheet.cells.valuation.listing.fields import FIELDS, LIKELY
from lifesheet.cells.valuation.listing.glimpse import speaks_of_exit
from lifesheet.cells.valuation.listing.layout import Layout
from lifesheet.cells.valuation.listing.remarks import IGNORE, Remarks, listed_rows
from lifesheet.cells.valuation.listing.terms import UNDATED
from lifesheet.cells.valuation.listing.vocabulary import Status
from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.spelling import folded
from lifesheet.reserving.listing import Finding, Listing

_OWN_WORDS = '"Status values" in Assumptions, as in "A = in payment; D = dead; X = ended"'


def find_exits(
    listing: Listing,
    columns: dict[str, Column],
    lives: BoolArray,
    layout: Layout,
    settings: Settings,
    said: Remarks,
) -> dict[int, Finding]:
    """By position in the listing. Rows whose status or dates leave room for doubt stay in, with a warning."""
    if columns.keys().isdisjoint(("status", "death_date", "exit_date")):
        return {}
    return _Exits(listing, columns, lives, layout, settings, said).found()


def _may_be_an_exit(status: str) -> bool:
    is_code = 0 < sum(map(str.isalnum, status)) <= 4 or any(map(str.isdigit, status))
    return not status.startswith("the error") and (
        is_code or speaks_of_exit(status) or bool(MAY_HAVE_LEFT.search(folded(status)))
    )


class _Exits:
    def __init__(
        self,
        listing: Listing,
        columns: dict[str, Column],
        lives: BoolArray,
        layout: Layout,
        settings: Settings,
        said: Remarks,
    ) -> None:
        self.listing, self.columns, self.lives, self.layout, self.said = listing, columns, lives, layout, said
        self.today = np.datetime64(settings.today, "D")
        self.died, self.exited = self._dates("death_date"), self._dates("exit_date")
        self.status = np.full(len(listing), -1)
        if status := columns.get("status"):
            self.status = np.where(status.blank, -1, status.values)
            self.status[list(status.faults)] = -1

    def _dates(self, name: str) -> DateArray:
        blank = np.full(len(self.listing), "NaT", dtype="datetime64[D]")
        return self.columns[name].values if name in self.columns else blank

    def found(self) -> dict[int, Finding]:
        today, status = self.today, self.status
        # An extract taken after the valuation date shows statuses that began since.
        later = (self.died > today) | (self.exited > today)
        # Someone who is still being paid, or whose pension began afterwards, has only left service.
        left_service = (self.exited <= self.listing.start_date) | ((status >= 0) & (status < Status.DEAD))
        causes = {
            "death_date": self.died <= today,
            "exit_date": (self.exited <= today) & ~left_service,
            "status": (status >= Status.DEAD) & ~later,
        }
        dead = (causes["death_date"] | ((status == Status.DEAD) & ~later)) & self.lives
        exits: dict[int, Finding] = {}
        tells_deaths = "death_date" in self.columns or bool((status == Status.DEAD).any())
        for name, gone in causes.items():
            for life in np.flatnonzero(gone & self.lives).tolist():
                if life not in exits:
                    finding = self.listing.finding(life, name, self._reason(name, life))
                    exits[life] = replace(finding, survived=tells_deaths and not dead[life])
        for life in np.flatnonzero(self._other_tranches(dead)).tolist():
            exits.setdefault(
                life, self.listing.finding(life, "id", "left out: another tranche of this life has died.")
            )
        staying = self.lives.copy()
        staying[list(exits)] = False
        self._report(staying, dead, causes["exit_date"] & self.lives)
        self._doubt_statuses(staying)
        return exits

    def _reason(self, name: str, life: int) -> str:
        if name == "status":
            return f"left out: its status says {'deceased' if self.status[life] == Status.DEAD else 'ended'}."
        date = self.columns[name].values[life]
        what = "died" if name == "death_date" else "ended"
        return f"left out: marked as having {what}." if date == UNDATED else f"left out: {what} on {date}."

    def _other_tranches(self, dead: BoolArray) -> BoolArray:
        if "tranche" not in self.columns or not dead.any():
            return np.zeros_like(dead)
        lives = list(zip(self.listing.id.tolist(), self.listing.birth_date.tolist(), strict=True))
        gone = {lives[life] for life in np.flatnonzero(dead).tolist() if lives[life][0]}
        return np.fromiter(map(gone.__contains__, lives), np.bool_, len(lives)) & self.lives

    def _rows(self, name: str, chosen: BoolArray) -> tuple[str, str]:
        rows = self.listing.row[chosen].tolist()
        return self.listing.origin.cell(name, rows[0]), listed_rows(rows)

    def _report(self, staying: BoolArray, dead: BoolArray, exited: BoolArray) -> None:
        listing, said = self.listing, self.said
        if (gone := self.lives & ~staying).any():
            rows = listed_rows(listing.row[gone].tolist())
            said.note(self.layout.sheet, f"dead or ended by the valuation date, and so left out: {rows}.")
        if exited.any() and self.layout.ranks["exit_date"] == LIKELY:
            cell, rows = self._rows("exit_date", exited)
            said.doubt(
                cell,
                f"this date was taken for the end of the pension, so {rows} went unvalued. If so, head it "
                f'"Exit date"; if it is a date of leaving service, {IGNORE}.',
            )
        began_later = self.exited <= listing.start_date
        for name, chosen, reason in (
            (
                "exit_date",
                (self.exited <= self.today) & ~began_later & (self.status == Status.IN_PAYMENT),
                "valued despite an exit date, since the status is in payment: {}. Correct one of them.",
            ),
            (
                "exit_date",
                (self.exited > self.today) & (self.status < Status.DEAD),
                "valued without regard to an exit after the valuation date: {}. If the pension is due to "
                'stop then, head the column "End date".',
            ),
        ):
            if (chosen := chosen & staying).any():
                cell, rows = self._rows(name, chosen)
                said.warn(cell, reason.format(rows))
        if (since := staying & (self.died > self.today)).any():
            cell, rows = self._rows("death_date", since)
            said.note(cell, f"died after the valuation date, and so valued: {rows}.")
        guaranteed = (self.today - listing.start_date) / np.timedelta64(1, "D") < 365.25 * listing.guarantee
        owed = dead & guaranteed & (listing.start_date <= np.fmin(self.died, self.today))
        if owed.any():
            owed &= ~np.isin(listing.id, listing.spouse_of[staying & (listing.guarantee > 0)])
        if owed.any():
            cell, rows = self._rows("guarantee", owed)
            said.warn(
                cell,
                f"a member has died within the guarantee, and what is left of it is not valued: {rows}. "
                "Unless it was paid off, list it under a new ID, with the member's start date and guarantee, "
                'an "End date" and "Spouse of".',
            )
        widowed = dead & (listing.spouse_fraction > 0) & ~np.isnat(listing.spouse_birth_date)
        if widowed.any():
            widowed &= ~np.isin(listing.spouse_birth_date, listing.birth_date[staying])
        if widowed.any():
            cell, rows = self._rows("spouse_birth_date", widowed)
            said.warn(
                cell,
                f"a member who has died leaves a spouse who has no row, and is not valued: {rows}. Add a row "
                "for each spouse who is paid.",
            )

    def _doubt_statuses(self, staying: BoolArray) -> None:
        if not (column := self.columns.get("status")):
            return
        unknown: dict[str, list[int]] = {}
        for life, fault in column.faults.items():
            if staying[life]:
                unknown.setdefault(fault.partition(" is not ")[0].removeprefix("is "), []).append(
                    int(self.listing.row[life])
                )
        if unknown:
            numbers = sorted(row for found in unknown.values() for row in found)
            words = ", ".join(list(unknown)[:5]) + ", ..." * (len(unknown) > 5)
            # Beside known exits any word may be another, and a code may mean anything.
            is_telling = (self.status >= Status.DEAD).any() or any(map(_may_be_an_exit, unknown))
            (self.said.doubt if is_telling else self.said.warn)(
                self.listing.origin.cell("status", numbers[0]),
                f"{FIELDS['status'].noun} {words} is not known, and was valued as in payment: "
                f"{listed_rows(numbers)}. Give its meaning under {_OWN_WORDS}; or {IGNORE}.",
            )
        is_undated = np.isnat(self.listing.start_date)
        is_said = (self.status == Status.IN_PAYMENT).any()
        for chosen, what, remedy in (
            (self.status == Status.SUSPENDED, "a suspended pension", f"Say what it means under {_OWN_WORDS}"),
            ((self.status == Status.DEFERRED) & is_undated, "a deferred pension", 'Give its "Start date"'),
            (column.blank & is_said, "a blank status", "Fill it in"),
        ):
            if (chosen := chosen & staying).any():
                cell, rows = self._rows("status", chosen)
                self.said.doubt(cell, f"{what} was valued as in payment: {rows}. {remedy}.")
