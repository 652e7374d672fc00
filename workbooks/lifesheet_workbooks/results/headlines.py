"""The few figures that a reader is to see first."""

from lifesheet.reporting import Close
from lifesheet.reserving import Movement, ReserveRun, Sensitivities
from lifesheet_workbooks.results.close import close_rows
from lifesheet_workbooks.results.wording import long_date, money_label


def headlines(
    run: ReserveRun, shocks: Sensitivities, movement: Movement | None, close: Close | None
) -> list[tuple[str, float, str]]:
    """Each one's label, value and style, the most important first."""
    booked = run.booked
    amounts = [("Booked reserve", booked.total, "rounded")]
    if booked.recoverable_total:
        amounts.append(("Net of FAT refunds", booked.net_total, "rounded"))
    if close:
        amounts += [(*rows[0], "rounded") for _, rows in close_rows(close)]
    if movement:
        change = movement.closing - movement.opening
        amounts.append((f"Change since {long_date(movement.prior_date)}", change, "change"))
        result = "profit" if movement.mortality_experience <= 0 else "loss"
        amounts.append((f"Mortality {result}", abs(movement.mortality_experience), "rounded"))
    amounts.append(("Annual pensions", float(run.listing.pension.sum()), "rounded"))
    amounts.append(("If interest falls by 1 point", shocks.interest_down - shocks.booked, "change"))
    return [
        *((money_label(run, label), value, style) for label, value, style in amounts),
        ("Lives valued", run.lives, "count"),
        ("Duration, years", shocks.duration, "format:0.0"),
    ]
