"""What frailty and Markov fits report beside their parameters."""

from typing import Any

FRAILTY_STATISTICS = ("likelihood", "loglik", "deviance", "aic", "lr_statistic")
MARKOV_STATISTICS = ("criterion", "sse", "r_squared", "mean_error")
SHARED_STATISTICS = ("min_age", "max_age", "converged", "note")


def statistic_rows(fit: Any, keys: tuple[str, ...]) -> list[list[Any]]:
    values = {key: getattr(fit, key) for key in (*keys, *SHARED_STATISTICS)} | {
        "converged": int(fit.converged)
    }
    return [[key, value] for key, value in values.items()]
