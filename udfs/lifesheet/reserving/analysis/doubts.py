"""Signs that an analysis of change is not to be relied on."""

from collections.abc import Iterator

from lifesheet.reserving.analysis.lines import Movement

MATERIAL = 1e-4
"""The share of the reserve above which what is unexplained gets a warning."""


def doubts(movement: Movement, spouses_left: float) -> Iterator[str]:
    """`spouses_left` is the number that the members who died were expected to leave."""
    reserve, gaps = max(movement.opening, movement.closing), abs(movement.unexplained_by_life()).sum()
    if gaps > max(MATERIAL * reserve, 1):
        yield (
            f"The analysis of change leaves {movement.unexplained:,.2f} unexplained, {gaps:,.2f} without "
            "regard to sign. Look at the lives concerned on Movement by life before relying on it."
        )
    lives = {part.key: part.lives or 0 for step in movement.steps for part in step.parts}
    for key, who, remedy in (
        ("deaths", "lives", "are whole and use the same IDs"),
        ("spouse_deaths", "spouses", "give the spouses' details"),
    ):
        expected, actual = lives[f"expected_{key}"], lives[f"actual_{key}"]
        if actual > 3 * expected + 20:
            yield (
                f"{actual:,} {who} are no longer listed and count as deaths, where {expected:,.1f} were "
                f"expected. Check that both listings {remedy}."
            )
    if (started := lives["actual_widowings"]) < spouses_left / 2 - 2:
        yield (
            f"The members who died would leave about {spouses_left:,.0f} spouses, and {started:,} were found "
            'among the new rows, so the mortality profit may be too high. Give each new spouse "Spouse of".'
        )
