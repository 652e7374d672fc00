"""Where a pack no longer matches its fingerprint: by cell where that can be told, otherwise by row."""

from collections import defaultdict
from collections.abc import Iterator

from xlsxwriter.utility import xl_col_to_name

from lifesheet_workbooks.pack import fingerprint
from lifesheet_workbooks.pack.checking.opening import SHOWN, Opened, listed
from lifesheet_workbooks.pack.checking.retracing import traced_differences
from lifesheet_workbooks.pack.fingerprint import CODE_LENGTH, Cells, Results
from lifesheet_workbooks.results.wording import counted

_FIRST_ENTRY = 4
_BLANK_ROW = "0" * CODE_LENGTH


def differences(pack: Opened) -> list[str]:
    if fingerprint.SHEET not in pack.sheets:
        return [f"The sheet {fingerprint.SHEET} is missing, so nothing can be compared with it."]
    recorded, found = _recorded(pack), []
    area = pack.area("Pack_fingerprint")
    if (
        not area
        or area.sheet not in pack.sheets
        or pack.value("Pack_fingerprint") != fingerprint.pack_fingerprint(pack)
    ):
        found.append(f"The sheet {fingerprint.SHEET} does not match the fingerprint on About.")
    hashes = recorded["SHA-256"]
    found += [f"The sheet {name} is missing." for name in hashes if name not in pack.sheets]
    found += [
        f"The sheet {name} has been added."
        for name in pack.sheets
        if name not in (*hashes, fingerprint.SHEET)
    ]
    present = [name for name in hashes if name in pack.sheets]
    for sheet in present:
        tokens = pack.tokens(sheet)
        columns = fingerprint.column_digests(tokens)
        if fingerprint.sheet_digest(columns) != hashes[sheet]:
            found += _located(pack, sheet, tokens, columns, recorded)
    found += _names(pack, recorded["Name"])
    # After any other change the results are bound to differ, and would only hide it.
    found = found or [
        each for sheet in present for each in _results(pack, sheet, recorded["Results"].get(sheet, ""))
    ]
    return [*(found or traced_differences(pack)), *pack.oddities]


def _recorded(pack: Opened) -> dict[str, dict[str, str]]:
    recorded: dict[str, dict[str, str]] = defaultdict(dict)
    columns = (
        pack.sheets[fingerprint.SHEET].get(number, Cells()).values[_FIRST_ENTRY:] for number in range(3)
    )
    for kind, subject, value in zip(*columns, strict=False):
        recorded[kind][str(subject)] = recorded[kind].get(subject, "") + str(value)
    return recorded


def _pairs(text: str) -> dict[str, str]:
    return {key: value for key, _, value in (each.partition(":") for each in text.split(",") if each)}


def _codes(text: str) -> list[str]:
    return [text[start : start + CODE_LENGTH] for start in range(0, len(text), CODE_LENGTH)]


def _located(
    pack: Opened,
    sheet: str,
    tokens: dict[int, list[str]],
    digests: dict[str, str],
    recorded: dict[str, dict[str, str]],
) -> list[str]:
    was = _pairs(recorded["Columns"].get(sheet, ""))
    letters = [each for each in {**was, **digests} if was.get(each) != digests.get(each, "")[:CODE_LENGTH]]
    before, now = _codes(recorded["Rows"].get(sheet, "")), _codes(fingerprint.row_codes(tokens))
    if moved := _moved(before, now):
        return [f"{sheet}: {moved}."]
    count = max(len(before), len(now))
    before, now = (codes + [_BLANK_ROW] * (count - len(codes)) for codes in (before, now))
    rows = [row for row in range(count) if before[row] != now[row]]
    if not rows or not letters:
        return [f"{sheet} has been changed."]
    if len(letters) > 1 and len(rows) > 1:
        return [f"{sheet}: changed in rows {listed([row + 1 for row in rows])}, columns {listed(letters)}."]
    cells = {xl_col_to_name(number): column for number, column in pack.sheets[sheet].items()}
    found = [
        f"{sheet}!{letter}{row + 1} has been changed: it is now "
        f"{_described(cells.get(letter, Cells()), row)}."
        for row in rows[:SHOWN]
        for letter in letters[:SHOWN]
    ]
    more = len(rows) * len(letters) - len(found)
    return found + [f"{sheet}: {more:,} more cells have been changed."] * (more > 0)


def _moved(before: list[str], now: list[str]) -> str:
    """Rows put in or taken out shift all those below, which have not changed for that."""
    change = len(now) - len(before)
    same = next((row for row, (a, b) in enumerate(zip(before, now, strict=False)) if a != b), None)
    if not change or same is None or before[same + max(-change, 0) :] != now[same + max(change, 0) :]:
        return ""
    return f"{counted(abs(change), 'row')} {'added' if change > 0 else 'removed'} at row {same + 1}"


def _described(cells: Cells, row: int) -> str:
    token = cells.tokens[row] if row < len(cells.tokens) else ""
    if token.startswith("="):
        return "a formula that was not there"
    return f'"{token[1:60]}"' if token.startswith("'") else token[1:] or "blank"


def _names(pack: Opened, recorded: dict[str, str]) -> list[str]:
    now = {name: fingerprint.name_target(target) for name, target in pack.names.items()}
    changed = [name for name in {**recorded, **now} if recorded.get(name) != now.get(name)]
    if len(changed) > 3:
        return [f"Defined names have been changed: {listed(changed)}."]
    return [
        f"The name {name} refers to {now.get(name, 'nothing')}, where it referred to "
        f"{recorded.get(name, 'nothing')}."
        for name in changed
    ]


def _results(pack: Opened, sheet: str, recorded: str) -> Iterator[str]:
    was = _pairs(recorded)
    letters = [
        letter
        for number, cells in sorted(pack.sheets[sheet].items())
        if (letter := xl_col_to_name(number)) in was
        and (now := Results.of(cells))
        and not now.agrees_with(was[letter], sheet)
    ]
    if letters:
        yield f"{sheet}: the results stored with the formulas have been changed in column {listed(letters)}."
