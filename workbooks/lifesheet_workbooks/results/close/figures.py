"""The close as plain data."""

import math
from dataclasses import asdict
from typing import Any

from lifesheet.reporting import Accounts, Close, Solvency

_SOLVENCY = (
    "line_of_business",
    "best_estimate",
    "longevity",
    "expense",
    "revision",
    "underwriting",
    "operational",
    "risk_margin",
    "risk_margin_2027",
    "technical_provisions",
    "interest_up",
    "interest_down",
    "parts",
)
_ADJUSTMENT = ("confidence", "total", "trend", "level", "chance")
_RUN_OFF = ("best_estimate", "longevity", "expense", "revision", "underwriting", "operational", "scr")


def close_json(close: Close) -> dict[str, Any]:
    """`solvency` and `accounts`, each only if it was asked for."""
    figures: dict[str, Any] = {}
    if close.solvency:
        figures["solvency"] = _solvency(close.solvency)
    if close.accounts:
        figures["accounts"] = _accounts(close.accounts)
    return figures


def _solvency(solvency: Solvency) -> dict[str, Any]:
    return {
        "basis": solvency.basis.name,
        **{name: getattr(solvency, name) for name in _SOLVENCY},
        "margin_rule": asdict(solvency.rule),
        "bridge": solvency.bridge,
        "run_off": {name: getattr(solvency.run_off, name).tolist() for name in _RUN_OFF},
    }


def _accounts(accounts: Accounts) -> dict[str, Any]:
    figures: dict[str, Any] = {
        "basis": accounts.basis.name,
        "present_value": accounts.present_value,
        "equivalent_rate": _defined(accounts.equivalent_rate),
        "duration": _defined(accounts.duration),
        "risk_adjustment": {name: getattr(accounts.risk_adjustment, name) for name in _ADJUSTMENT},
        "liability": accounts.liability,
        "parts": accounts.parts,
    }
    if moved := accounts.movement:
        figures["movement"] = asdict(moved) | {"unexplained": moved.unexplained}
    return figures


def _defined(number: float) -> float | None:
    return number if math.isfinite(number) else None


def close_rows(close: Close) -> list[tuple[str, list[tuple[str, float]]]]:
    """Titled blocks of amounts, each with its headline first."""
    blocks = []
    if solvency := close.solvency:
        rows = [
            ("Technical provisions", solvency.technical_provisions),
            ("Best estimate", solvency.best_estimate),
            ("Risk margin", solvency.risk_margin),
            ("Underwriting risk", solvency.underwriting),
            ("Operational risk", solvency.operational),
        ]
        blocks.append(("Solvency II", rows))
    if accounts := close.accounts:
        adjustment = accounts.risk_adjustment
        rows = [
            ("Liability in the accounts", accounts.liability),
            ("Present value", accounts.present_value),
            (f"Risk adjustment at {100 * adjustment.confidence:g}%", adjustment.total),
        ]
        blocks.append(("Accounts", rows))
    return blocks
