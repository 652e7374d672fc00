"""The figures of a run as plain data: what `lifesheet run --json` prints."""

from dataclasses import asdict
from typing import Any

from lifesheet.reserving import Beneficiary, Finding, Movement, ReserveRun, Sensitivities
from lifesheet.version import FORMAT_VERSION, __version__
from lifesheet_workbooks.results.longevity import PERCENTILES


def summary_figures(
    run: ReserveRun, sensitivities: Sensitivities | None = None, movement: Movement | None = None
) -> dict[str, Any]:
    kinds = {kind.label: mask for kind in Beneficiary if (mask := run.listing.beneficiary == kind).any()}
    figures: dict[str, Any] = {
        "format": FORMAT_VERSION,
        "lifesheet": __version__,
        "valuation_date": str(run.valuation.assumptions.valuation_date),
        "complete": run.complete,
        "rows_in": run.rows_in,
        "valued": len(run.listing),
        "fat_levy": run.fat_levy,
        "bases": [
            {
                "basis": result.basis.name,
                "reserve": result.total,
                "not_redeemable": result.not_redeemable_total,
                "redeemable": result.redeemable_total,
                "impact": run.impact(result),
                "assistance": float(result.assistance.sum()),
                "fat_provision": float(result.fat_provision.sum()),
                "by_type": {label: float(result.reserve[mask].sum()) for label, mask in kinds.items()},
            }
            for result in run.results
        ],
        "rejected": _findings(run.rejected),
        "warnings": _findings(run.warnings),
        "notes": _findings(run.notes),
    }
    if sensitivities:
        figures["sensitivities"] = {k: v for k, v in vars(sensitivities).items() if k != "longevity"}
    if sensitivities and (risk := sensitivities.longevity):
        figures["longevity"] = {
            "model": risk.model.name,
            "scenarios": risk.model.scenarios,
            "seed": risk.model.seed,
            "mean": float(risk.reserves.mean()),
            "percentiles": {f"{share * 100:g}": risk.percentile(share) for share in PERCENTILES},
        }
    if movement:
        figures["movement"] = asdict(movement) | {"unexplained": movement.unexplained}
    return figures


def reserve_lines(figures: dict[str, Any]) -> list[str]:
    """Each basis's reserve and impact, in words."""
    mark = "" if figures["complete"] else " (incomplete)"
    return [
        f"{basis['basis']}{mark}: reserve {basis['reserve']:,.2f}"
        + (f", impact {basis['impact']:+.2%}" if number and basis["impact"] is not None else "")
        for number, basis in enumerate(figures["bases"])
    ]


def _findings(findings: tuple[Finding, ...]) -> list[dict[str, str]]:
    return [{"cell": finding.cell, "id": finding.id, "reason": finding.reason} for finding in findings]
