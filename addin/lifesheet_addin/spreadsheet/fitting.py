"""A result is whole, or it is an error: arrays, defined names and references follow a result's size."""

from dataclasses import dataclass, field

from lifesheet.progress import report
from lifesheet_addin.spreadsheet.formula_calls import is_one_call
from lifesheet_addin.spreadsheet.references import followed, only_range, with_ranges_changed
from lifesheet_addin.spreadsheet.sheets import Placed, Sheets
from lifesheet_workbooks.reading.extents import Shape, completed, first_cell
from lifesheet_workbooks.reading.parts import Area

# A result that grows can make those that depend on it grow.
_MOST_ROUNDS = 20


@dataclass
class Fitted:
    """Cells and names. `blocked` results show an error; `still_cut` are what the host would not change.

    `completed` names held part of a result before it changed size, which their author may have meant.
    """

    resized: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    completed: list[str] = field(default_factory=list)
    blocked: list[str] = field(default_factory=list)
    still_cut: list[str] = field(default_factory=list)


def fit(sheets: Sheets, *, everything: bool) -> Fitted:
    """Fit the results that have just changed or, with `everything`, all of them, padding included."""
    fitted = Fitted()
    for _ in range(_MOST_ROUNDS):
        formulas = sheets.lifesheet_formulas() if everything else sheets.changed_results()
        if not _Round(sheets, fitted, trims=everything).run(formulas):
            break
    return fitted


def result_shape(sheets: Sheets, formula: Placed) -> Shape | None:
    """The size of a formula's whole result. None if it is not known, or is one error."""
    room = Shape.covering(formula.area)
    if not is_one_call(formula.text):
        if formula.kind == "cell" or (formula.error and room.is_one_cell):
            return None
        shape = room if formula.kind == "spill" else sheets.size_of(formula) or _outgrown(sheets, formula)
        return None if shape and shape.is_one_cell and formula.error else shape
    try:
        *_, verdict = sheets.verdicts(formula)
    except ValueError:  # An InputError, or no call at all.
        return None
    if (verdict.shape.is_one_cell and verdict.reasons) or (formula.kind == "spill" and room.is_one_cell):
        return None
    return verdict.shape


def _outgrown(sheets: Sheets, formula: Placed) -> Shape | None:
    """For an array that cannot be measured, as on a protected sheet: its call's size, if longer or wider."""
    room = Shape.covering(formula.area)
    try:
        shape = sheets.verdicts(formula)[-1].shape
    except (ValueError, IndexError):
        return None
    is_longer = shape.columns == room.columns and shape.rows > room.rows > 1
    is_wider = shape.rows == room.rows and shape.columns > room.columns > 1
    return shape if is_longer or is_wider else None


class _Round:
    def __init__(self, sheets: Sheets, fitted: Fitted, trims: bool) -> None:
        self._sheets, self._fitted, self._trims = sheets, fitted, trims
        self._moves: list[tuple[Area, Area]] = []

    def run(self, formulas: list[Placed]) -> bool:
        """Whether anything was changed. All are measured first, as a change makes others recalculate."""
        measured = []
        for number, formula in enumerate(formulas):
            report("measuring results", number, len(formulas))
            if shape := result_shape(self._sheets, formula):
                measured.append((formula, shape))
        held: list[tuple[Placed, Shape]] = []
        blocked: list[tuple[Placed, Shape]] = []
        for formula, shape in measured:
            (held if self._make_room(formula, shape) else blocked).append((formula, shape))
        changed = self._extend_names([pair for pair in held if not pair[1].is_one_cell])
        self._extend_references()
        for formula, shape in blocked:
            listed = self._fitted.blocked if self._sheets.refuse(formula, shape) else self._fitted.still_cut
            _add(listed, first_cell(formula.area))
        return changed or bool(self._moves)

    def _make_room(self, formula: Placed, shape: Shape) -> bool:
        room, whole = Shape.covering(formula.area), shape.at(formula.area)
        if formula.kind == "spill":
            if formula.before not in (None, whole):
                self._moves.append((formula.before or whole, whole))
            return True
        # Where padding would be plain to see, a host repeats a single row or column instead.
        repeats = shape.rows == 1 < room.rows or shape.columns == 1 < room.columns
        if whole == formula.area or not (shape.exceeds(room) or repeats or self._trims):
            return True
        if not self._sheets.resize(formula, whole):
            return not (shape.exceeds(room) or repeats)
        self._moves.append((formula.area, whole))
        _add(self._fitted.resized, first_cell(whole))
        return True

    def _follow(self, reference: Area) -> Area:
        for old, new in self._moves:
            reference = followed(reference, old, new)
        return reference

    def _extend_names(self, results: list[tuple[Placed, Shape]]) -> bool:
        names = self._sheets.names() if results or self._moves else []
        for name in names:
            if not (area := only_range(name.formula)):
                continue
            area = self._follow(area)
            for formula, shape in results:
                if (whole := completed(area, shape.at(formula.area), shape.is_grid)) != area:
                    self._moves.append((area, whole))
                    if formula.kind != "spill" or formula.before:
                        _add(self._fitted.completed, name.name)
        changed = False
        for name in names:
            if (text := with_ranges_changed(name.formula, "", self._follow)) != name.formula:
                self._sheets.define(name, text)
                _add(self._fitted.names, name.name)
                changed = True
        return changed

    def _extend_references(self) -> None:
        for formula in self._sheets.with_ranges() if self._moves else ():
            text = with_ranges_changed(formula.text, formula.area.sheet, self._follow)
            if text != formula.text and not self._sheets.enter(formula, text):
                _add(self._fitted.still_cut, first_cell(formula.area))


def _add(listed: list[str], item: str) -> None:
    if item not in listed:
        listed.append(item)
