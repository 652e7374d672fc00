"""The figures of a run as plain data: what `lifesheet run --json` prints."""

from typing import Any

from lifesheet.reporting import Close
from lifesheet.reserving import Beneficiary, Finding, Movement, ReserveRun, Sensitivities
from lifesheet.reserving.analysis.lines import Step
from lifesheet.reserving.subtotals import BLANK
from lifesheet.version import FORMAT_VERSION, __version__
from lifesheet_workbooks.results.assumptions import labelled_values
from lifesheet_workbooks.results.breakdown import breakdowns
from lifesheet_workbooks.results.close import close_json
from lifesheet_workbooks.results.findings import Findings
from lifesheet_workbooks.results.longevity import PERCENTILES


def summary_figures(
    run: ReserveRun,
    sensitivities: Sensitivities | None = None,
    movement: Movement | None = None,
    close: Close | None = None,
) -> dict[str, Any]:
    kinds = {kind.label: mask for kind in Beneficiary if (mask := run.listing.beneficiary == kind).any()}
    found, splits = Findings.of(run, movement, close), breakdowns(run)
    figures: dict[str, Any] = {
        "format": FORMAT_VERSION,
        "lifesheet": __version__,
        "valuation_date": str(run.valuation.assumptions.valuation_date),
        "currency": run.valuation.assumptions.currency or None,
        "complete": run.complete,
        "rows_in": run.rows_in,
        "valued": len(run.listing),
        "lives": run.lives,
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
                "recoverable": result.recoverable_total,
                "net": result.net_total,
                "by_type": {label: float(result.reserve[mask].sum()) for label, mask in kinds.items()},
                **{f"by_{split.key}": split.figures(run, result) for split in splits},
            }
            for result in run.results
        ],
        "rejected": _findings(run.rejected),
        "warnings": _findings(found.warnings),
        "notes": _findings(found.notes),
        "left": _findings(run.left),
        "assumptions": {
            label: value if isinstance(value, int | float) else str(value)
            for label, value, _ in labelled_values(run.valuation)
        },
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
        figures["movement"] = _movement(movement)
        if groups := movement.by_group():
            figures["movement"]["by_group"] = {
                name or BLANK: _movement(each) for name, each in groups.items()
            }
    return figures | (close_json(close) if close else {})


def _movement(movement: Movement) -> dict[str, Any]:
    names = (
        *("prior_date", "date", "opening", "closing", "opening_lives", "closing_lives"),
        *("complete", "unexplained", "mortality_experience"),
    )
    figures = {name: getattr(movement, name) for name in names}
    return figures | {"steps": list(map(_step, movement.steps)), "by_kind": movement.by_kind()}


def _step(step: Step) -> dict[str, Any]:
    figures = {name: getattr(step, name) for name in ("key", "label", "amount", "lives", "kind")}
    return figures | ({"parts": list(map(_step, step.parts))} if step.parts else {})


def reserve_lines(figures: dict[str, Any]) -> list[str]:
    """Each basis's reserve and impact, in words."""
    mark = "" if figures["complete"] else " (incomplete)"
    currency = f" {figures['currency']}" if figures["currency"] else ""
    return [
        f"{basis['basis']}{mark}: reserve {basis['reserve']:,.2f}{currency}"
        + (f", impact {basis['impact']:+.2%}" if number and basis["impact"] is not None else "")
        for number, basis in enumerate(figures["bases"])
    ]


def _findings(findings: tuple[Finding, ...]) -> list[dict[str, str]]:
    return [{"cell": finding.cell, "id": finding.id, "reason": finding.reason} for finding in findings]
