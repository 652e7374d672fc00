"""Every formula that the README and the manual print is typed into one cell of Calc, as printed."""

import re

import pytest

from support import manual

PAGES = {page: found for page, text in manual.pages().items() if (found := manual.printed_in(page, text))}


def failures(calc, printed):
    ranges, defined, failed = manual.ranges(), set(), []
    for number, each in enumerate(printed):
        outside_text = re.sub(r'"[^"]*"', "", each.formula)
        for name in set(re.findall(r"\b\w+\b(?!\()", outside_text)) & ranges.keys() - defined:
            rows = [[manual.as_cell(value) for value in row] for row in ranges[name]()]
            calc.add_sheet(f"of {len(defined)}")
            calc.define(name, calc.put_at(f"of {len(defined)}!A1", rows))
            defined.add(name)
        calc.add_sheet(sheet := f"Formula{number}")
        if re.search(r"\b[A-Z]\$?\d+\b", outside_text):
            calc.put_at(f"{sheet}!A1", manual.cells_of_a_new_sheet())
        cells, rows = calc.enter(f"{sheet}!D1", each.formula)
        errors = sum(row.count(None) for row in rows)
        if errors == len(rows) * len(rows[0]) or (errors and not each.shows_error):
            calc.put(f"{sheet}!C1", [["=LIFESHEET_WHY(D1)"]])
            failed.append(f"{each.place}: {each.formula}: {errors} errors. {calc.shown(f'{sheet}!C1')}")
        if each.name and cells:
            calc.define(each.name, cells)
            defined.add(each.name)
        else:
            calc.remove_sheet(sheet)
    return failed


@pytest.mark.parametrize("page", PAGES)
def test_every_formula_works_as_printed(calc, page):
    assert "\n".join(failures(calc, PAGES[page])) == ""


def test_a_formula_that_would_fail_is_found_and_caught(calc):
    page = """
| Table, named `Mine` | `=TABLE_ADJUST("TD 88/90", 90%)`, and `x = 1` is no formula |
```
=ANNUITY_DUE_M(65, Mine, 3%)
=ANNUITY_DUE_M(65, Unknown, 3%)
=ANNUITY_DUE_M(65, Mine, 3%, 12, 0)
=ANNUITY_DUE_M(65, F1#, 3%)
```
"""
    failed = failures(calc, manual.printed_in("page", page))
    assert [text.split(": ")[0] for text in failed] == ["page:5", "page:6", "page:7"]
    assert {"README.md", "docs/functions.md"} <= PAGES.keys()
