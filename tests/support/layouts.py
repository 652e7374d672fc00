"""Simulated rates, and sheets in the shapes that publishers give them. No figure here is a publisher's."""

import datetime
import math

AGES = range(101)
MALE = [round(1 - math.exp(-(0.0004 + 2.2e-5 * 1.1 ** (age + 0.5))), 6) for age in AGES]
FEMALE = [round(0.7 * q, 6) for q in MALE]
RATES = {"male": MALE, "female": FEMALE}
TERMS = range(1, 61)
SPOT = [round(0.033 - 0.012 * math.exp(-term / 9), 5) for term in TERMS]


def survivors(rates):
    return [100_000 * math.prod(1 - q for q in rates[:age]) for age in range(len(rates))]


def life_table(rates):
    """For each age: mx, qx, lx, dx, ex."""
    alive = survivors(rates)
    return [
        [q / (1 - q / 2), q, alive[age], alive[age] * q, sum(alive[age:]) / alive[age] - 0.5]
        for age, q in enumerate(rates)
    ]


def turned(rows):
    width = max(map(len, rows))
    return [list(line) for line in zip(*(row + [None] * (width - len(row)) for row in rows), strict=True)]


def sexes_side_by_side():
    """As the Office for National Statistics lays out a period."""
    columns = ["mx", "qx", "lx", "dx", "ex"]
    return [
        ["National Life Tables, Simulia", *[None] * 9, "Back to contents"],
        [],
        ["Period expectation of life", *[None] * 9, "Office of Simulation"],
        ["Based on data for the years 2021-2023"],
        [],
        ["Age", "Males", *[None] * 5, "Females"],
        ["x", *columns, None, *columns],
        *([age, *m, None, *f] for age, m, f in zip(AGES, life_table(MALE), life_table(FEMALE), strict=True)),
    ]


def curves_under_parameters():
    """As EIOPA lays out its spot rates."""
    return [
        [],
        [None, "Main menu", "Euro", "Austria", "United Kingdom"],
        [None, None, "EUR_31_12_2025_SWP", "AT_31_12_2025_SWP", "UK_31_12_2025_OIS"],
        [None, "Coupon_freq", 1, 1, 1],
        [None, "LLP", 20, 20, 50],
        [None, "UFR", 3.3, 3.3, 3.3],
        [None, "alpha", 0.07, 0.07, 0.09],
        [None, "CRA", 10, 10, 0],
        [None, "VA"],
        *([None, term, rate, rate, rate + 0.01] for term, rate in zip(TERMS, SPOT, strict=True)),
    ]


def coded_history(days=tuple(datetime.date(2025, 12, day) for day in (29, 30, 31))):
    """As the Federal Reserve lays out its curves. The last day's spot rates are `SPOT`, to 30 years."""
    curves = {"SVENF": 0.02, "SVENPY": 0.01, "SVENY": 0}
    terms = [(code, term) for code in curves for term in range(1, 31)]
    return [
        ["Note: simulated figures."],
        [],
        ["Series", "Compounding Convention", "Mnemonic(s)"],
        ["Zero-coupon yield", "Continuously Compounded", "SVENYXX"],
        ["Par yield", "Coupon-Equivalent", "SVENPYXX"],
        ["Instantaneous forward rate", "Continuously Compounded", "SVENFXX"],
        ["One-year forward rate", "Coupon-Equivalent", "SVEN1FXX"],
        ["Parameters", "N/A", "BETA0 to TAU2"],
        [],
        ["Date", "BETA0", "SVEN1F01", "SVEN1F04", *(f"{code}{term:02}" for code, term in terms), "TAU2"],
        *(
            [
                day,
                *(4.1, 5, 5),
                *(
                    100 * math.log1p(SPOT[t - 1] + curves[code] + 0.003 * (day != days[-1]))
                    for code, t in terms
                ),
                -999.99,
            ]
            for day in days
        ),
    ]
