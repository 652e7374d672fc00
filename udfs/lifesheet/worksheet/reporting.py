"""Worksheet functions for Solvency II and the accounts."""

from dataclasses import asdict

from lifesheet import reporting
from lifesheet.cells.studies.reporting import read_capital, read_flows, read_shocks
from lifesheet.cells.tables.curves import curve_rows, read_curve
from lifesheet.cells.values.cell import Rows
from lifesheet.errors import InputError, require_choice
from lifesheet.notices import note, warn
from lifesheet.reporting.extrapolation import KINDS
from lifesheet.reporting.shocks import STANDARD_SHOCKS, adjustment_doubt
from lifesheet.tables import as_curve
from lifesheet.worksheet.arguments import Block, Number, Rate, Text, Whole
from lifesheet.worksheet.declaration import Example, Sample, worksheet_function

CATEGORY = "Year-end"

LIQUID_RATES = Sample(
    "Sample_Liquid_Rates",
    "rates of 2%, 2.5% and 3% at 1, 2 and 20 years",
    lambda: [["term", "rate"], [1, 0.02], [2, 0.025], [20, 0.03]],
)
CAPITAL = Sample("Sample_SCR", "capital of 1,000 now and 500 in a year", lambda: [["scr"], [1000], [500]])
FLOWS = Sample(
    "Sample_Flows", "100 in one year and 100 in two", lambda: [["time", "amount"], [1, 100], [2, 100]]
)


@worksheet_function(
    CATEGORY,
    Example((LIQUID_RATES, 0.033), 0.03, "The curve passes through each rate given.", at=(20, 1)),
    Example(
        (LIQUID_RATES, 0.033, "par"),
        (1.025 / (1 - 0.025 / 1.02)) ** 0.5 - 1,
        "The two-year spot rate of par rates of 2% and 2.5%: the root of 1.025 / (1 - 0.025 / 1.02), less 1.",
        at=(2, 1),
    ),
)
def SMITH_WILSON(
    rates: Block,
    ufr: Number,
    kind: Text = "spot",
    alpha: Number | None = None,
    convergence: Number = 60,
    va: Number = 0,
    last_term: Whole = 150,
) -> Rows:
    """A risk-free curve, extrapolated to the ultimate forward rate as EIOPA does: term and spot rate.

    Args:
        rates: Two columns: terms in years to the last liquid one, and their rates after any credit
            risk adjustment.
        ufr: The ultimate forward rate, such as 3.3%.
        kind: "spot" (default), or "par" for swaps with annual coupons.
        alpha: The speed of convergence. Default: the least, from 0.05, that brings the forward rate
            within a basis point of the ufr at the convergence term.
        convergence: The term in years by which the curve converges. Default 60, as for the euro.
        va: The volatility adjustment, such as 0.14%. Default 0.
        last_term: The longest term of the result. Default 150.
    """
    liquid = read_curve(rates, "rates", par=require_choice("kind", kind, KINDS) == "par").curve
    found = reporting.smith_wilson(
        liquid.terms,
        liquid.rates,
        ufr,
        kind,
        alpha=alpha,
        convergence=convergence,
        va=va,
        last_term=last_term,
    )
    note(f"Alpha is {found.alpha:.6f}, and the last liquid term {liquid.terms[-1]:g}.")
    if alpha is None and convergence == 60 and (usual := liquid.terms[-1] + 40) > convergence:
        warn(
            f"The curve converges by 60 years. EIOPA's converge 40 years after the last liquid term: for "
            f"that, give {usual:g} as convergence."
        )
    return curve_rows(found.curve)


@worksheet_function(
    CATEGORY,
    Example((LIQUID_RATES, "up"), 0.034, "2% at one year, up by 70%.", at=(1, 1)),
    Example((LIQUID_RATES, "down"), 0.0213, "3% at twenty years, down by 29%.", at=(3, 1)),
)
def CURVE_SHOCK(
    curve: Rate, direction: Text, base_curve: Rate | None = None, shocks: Block | None = None
) -> Rows:
    """A curve under Solvency II's interest rate shock (Regulation 2015/35, articles 166 and 167).

    A rise is at least one point, and a negative rate does not fall.

    Args:
        curve: Two columns, term and spot rate, or one rate for terms of 1 to 150 years.
        direction: "up" or "down".
        base_curve: The curve without the volatility adjustment, if the first has it. This one is
            shocked, and the adjustment added back.
        shocks: Columns headed term, up and down, with relative changes such as 70%. Default: the
            Regulation's.
    """
    table = STANDARD_SHOCKS if shocks is None else read_shocks(shocks)
    if base_curve is not None and (
        doubt := adjustment_doubt(as_curve(curve), as_curve(base_curve), "base_curve")
    ):
        warn(doubt)
    return curve_rows(reporting.curve_shock(curve, direction, base_curve, table))


@worksheet_function(
    CATEGORY,
    Example((CAPITAL, 0.25), 67.2, "6% of 1,000 / 1.25 + 500 / 1.25^2."),
    Example((CAPITAL, 0.25, 0.0475, 0.96, 0.5), 52.592, "4.75% of 1,000 / 1.25 + 0.96 x 500 / 1.25^2."),
)
def RISK_MARGIN(
    scr: Block, interest: Rate, cost: Number = 0.06, decay: Number = 1, floor: Number = 0
) -> float:
    """Solvency II's risk margin: the cost of each year's capital, discounted from the end of that year.

    From 30 January 2027, cost, decay and floor are 4.75%, 0.96 and 0.5.

    Args:
        scr: A column of the capital required at times 0, 1, 2 and so on.
        interest: The risk-free curve without the volatility adjustment, or one rate.
        cost: The cost of capital. Default 6%.
        decay: The capital at time t is weighted by this to the power t. Default 1.
        floor: The least weight. Default 0.
    """
    return reporting.risk_margin(read_capital(scr), interest, cost, decay, floor)


@worksheet_function(
    CATEGORY,
    Example((FLOWS, 0.25), 144, "The present value: 80 + 64.", at=(1, 0)),
    Example((FLOWS, 0.25), 208 / 144, "The duration: (80 + 2 x 64) / 144.", at=(1, 2)),
)
def CASH_FLOW_MEASURES(flows: Block, interest: Rate) -> Rows:
    """Present value, single equivalent rate, duration, modified duration and convexity of cash flows.

    The duration is the mean time, weighted by value. The modified duration and the convexity are for
    a change in every spot rate.

    Args:
        flows: Two columns: time in years and amount. Amounts alone are due at the end of years 1, 2
            and so on.
        interest: A rate, or two columns of term and spot rate.
    """
    times, amounts = read_flows(flows)
    if not len(amounts):
        raise InputError("flows has a header and no amounts. Select the amounts too.")
    curve, last = as_curve(interest), times[amounts != 0].max(initial=0)
    if not curve.is_flat and last > curve.terms[-1]:
        warn(
            f"interest ends at {curve.terms[-1]:g} years and flows at {last:g}, so its last rate was carried "
            "on. Extend the curve, for example with SMITH_WILSON."
        )
    measures = asdict(reporting.cash_flow_measures(times, amounts, interest))
    return [list(measures), list(measures.values())]
