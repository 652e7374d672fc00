"""One formula for each life, as people fill it down, against the same annuity as a plain loop.

The lives' ages all differ. Each side starts with nothing kept: `--cells 500` gives a quick look.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from lifesheet import published_table
from lifesheet.worksheet import ANNUITY_DUE_M, TABLE_IMPROVE
from support.calc import addin_command, private_profile, running_calc

TABLE, YEAR = "TV 88/90", 2026
# What an actuary would write: one pass over the payments, with no power or call inside the loop. The
# named table is built into the macro, and read into an array once.
MACRO = """
Global Rates As Variant

Function PlainOnTable(age As Double, interest As Double) As Double
    Dim x As Long, t As Double, alive As Double, q As Double, v As Double, monthly As Double, total As Double
    If IsEmpty(Rates) Then Rates = Array(RATES_HERE)
    x = Int(age) : t = age - x : v = 1 : monthly = (1 + interest) ^ (-1 / 12)
    alive = 1 / (1 - t * Rates(x))
    For x = x To UBound(Rates)
        q = Rates(x)
        Do While t < 1
            total = total + v * alive * (1 - t * q) : v = v * monthly : t = t + 1 / 12
        Loop
        t = t - 1 : alive = alive * (1 - q)
    Next x
    PlainOnTable = total / 12
End Function

Function PlainOnGrid(age As Double, grid As Variant, interest As Double, start As Long) As Double
    Dim x As Long, t As Double, alive As Double, q As Double, v As Double, monthly As Double, total As Double
    Dim column As Long, last As Long
    x = Int(age) + 2 : t = age - Int(age) : v = 1 : monthly = (1 + interest) ^ (-1 / 12)
    column = start - grid(1, 2) + 2 : last = UBound(grid, 1)
    alive = 1 / (1 - t * grid(x, column))
    For x = x To last
        If x = last Then q = 1 Else q = grid(x, column)
        Do While t < 1
            total = total + v * alive * (1 - t * q) : v = v * monthly : t = t + 1 / 12
        Loop
        t = t - 1 : alive = alive * (1 - q)
        If column < UBound(grid, 2) Then column = column + 1
    Next x
    PlainOnGrid = total / 12
End Function
"""


def plain_loop(age, rates, interest):
    whole = int(age)
    part, discount, monthly, total = age - whole, 1.0, (1 + interest) ** (-1 / 12), 0.0
    alive = 1 / (1 - part * rates[whole])
    for q in rates[whole:]:
        while part < 1:
            total += discount * alive * (1 - part * q)
            discount *= monthly
            part += 1 / 12
        part -= 1
        alive *= 1 - q
    return total / 12


def timed(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def compare(label, count, ours, theirs):
    (our_time, our_values), (their_time, their_values) = timed(ours), timed(theirs)
    assert np.allclose(our_values, their_values, rtol=1e-9)
    print(
        f"{count:,} {label}: {our_time / their_time:.2f} x the plain loop's time (target: at most 1; "
        f"{1000 * our_time / count:.3f} ms each against {1000 * their_time / count:.3f})"
    )


def in_calc(calc, ages, rates):
    count, grid = len(ages), TABLE_IMPROVE(TABLE, 0.015, YEAR)
    calc.add_macro(MACRO.replace("RATES_HERE", ", _\n".join(map(repr, rates))))
    calc.open()
    calc.put(f"A1:A{count}", [[age] for age in ages])
    where = calc.put_at("H1", grid)
    calc.put("G1", [[f'=ANNUITY_DUE_M(65;"{TABLE}";0.01)+PlainOnTable(65;0.01)']])
    calc.values("G1")

    def filled(column, formula):
        calc.put(f"{column}1:{column}{count}", [[formula.format(f"A{row + 1}")] for row in range(count)])
        return calc.values(f"{column}1:{column}{count}")

    compare(
        "cells in Calc, on a named table",
        count,
        lambda: filled("B", f'=ANNUITY_DUE_M({{}};"{TABLE}";0.03)'),
        lambda: filled("C", "=PlainOnTable({};0.03)"),
    )
    compare(
        f"cells in Calc, on a grid of {len(grid)} by {len(grid[0])} cells",
        count,
        lambda: filled("D", f'=ANNUITY_DUE_M({{}};{where};0.03;12;"";"";{YEAR})'),
        lambda: filled("E", f"=PlainOnGrid({{}};{where};0.03;{YEAR})"),
    )


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--cells", type=int, default=5000)
    ages = np.random.default_rng(1).uniform(45, 95, parser.parse_args().cells).tolist()
    rates = [*published_table(TABLE).qx[:-1].tolist(), 1.0]
    ANNUITY_DUE_M(65, TABLE, 0.01)
    for label in ("calls in Python, the first time", "calls in Python, repeated"):
        compare(
            label,
            len(ages),
            lambda: [ANNUITY_DUE_M(age, TABLE, 0.03) for age in ages],
            lambda: [plain_loop(age, rates, 0.03) for age in ages],
        )
    with tempfile.TemporaryDirectory() as folder:
        environment = private_profile(Path(folder))
        assert addin_command(environment, "install", "--only", "calc").returncode == 0
        with running_calc(environment) as calc:
            assert calc.has_wrappers(60)
            in_calc(calc, ages, rates)


if __name__ == "__main__":
    main()
