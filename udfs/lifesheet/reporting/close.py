"""The year-end close of a run, as far as its valuation asks for one."""

from collections.abc import Iterator
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from lifesheet.boundary import checked
from lifesheet.errors import InputError
from lifesheet.frames import DataFrame, Tabular
from lifesheet.reporting.accounts import Accounts, value_accounts
from lifesheet.reporting.margin import REVIEW_DATE
from lifesheet.reporting.part import Part
from lifesheet.reporting.shocks import adjustment_doubt
from lifesheet.reporting.solvency import Solvency, value_solvency
from lifesheet.reserving import Finding, ReserveRun
from lifesheet.tables import as_curve

# More than this share of the closing value left unexplained is worth a warning.
_MATERIAL = 1e-4
_HIGH_INFLATION = 0.1


@dataclass(frozen=True, eq=False)
class Close(Tabular, shown="solvency.technical_provisions accounts.liability"):
    """Each part is there if `Valuation.year_end` names its basis."""

    run: ReserveRun
    solvency: Solvency | None
    accounts: Accounts | None
    warnings: tuple[Finding, ...] = ()

    def to_frame(self) -> DataFrame:
        """The main figures, indexed by part and name."""
        import pandas as pd

        parts = {"solvency": self.solvency, "accounts": self.accounts}
        return pd.concat({name: part.to_frame() for name, part in parts.items() if part}, names=["part"])

    def _caveat(self) -> str:
        return self.run._caveat()


@checked
def close_year(run: ReserveRun, prior: ReserveRun | None = None) -> Close | None:
    """Solvency II and the accounts, or None if neither is asked for. A `prior` adds the movements."""
    solvency_part, accounts_part = Part.of(run, "best_estimate_basis"), Part.of(run, "accounting_basis")
    if not (solvency_part or accounts_part):
        return None
    if (
        prior
        and (then := prior.valuation.assumptions.valuation_date) > run.valuation.assumptions.valuation_date
    ):
        raise InputError(
            f"the prior valuation is dated {then}, after this one. Give the earlier as the prior."
        )
    solvency = accounts = None
    warnings: list[Finding] = []
    # The products here are small, and threads of linear algebra cost several times what they save.
    with threadpool_limits(1, "blas"):
        if part := solvency_part:
            warnings += _about_solvency(part)
            solvency = value_solvency(part, Part.of(prior, part.field) if prior else None)
        if part := accounts_part:
            accounts = value_accounts(part, Part.of(prior, part.field) if prior else None)
            warnings += _about_accounts(part, accounts, prior is not None)
    if (settings := run.valuation.year_end) and settings.expense_inflation >= _HIGH_INFLATION:
        doubt = f"expense inflation is {settings.expense_inflation:.0%} a year. Check that this is meant."
        warnings.append(Finding(settings.cells.get("expense_inflation", ""), doubt))
    return Close(run, solvency, accounts, tuple(warnings))


def _about_solvency(part: Part) -> Iterator[Finding]:
    if (plain := part.settings.curve_without_va) is not None:
        try:
            doubt = adjustment_doubt(part.basis.curve, as_curve(plain), "Curve without VA")
        except InputError as error:
            raise part.settings.fault("curve_without_va", str(error)) from None
        if doubt:
            yield Finding(part.settings.cells.get("curve_without_va", ""), doubt)
    if part.basis.curve.is_flat:
        yield part.finding(
            f'the best estimate basis "{part.basis.name}" has one rate of interest, and Solvency II asks for '
            "the risk-free curve. Name a curve as its Interest on Bases."
        )
    if part.run.valuation.assumptions.valuation_date >= REVIEW_DATE:
        yield part.finding(
            "the two interest changes use the shocks that applied before 30 January 2027. For the later "
            "ones, add the shocked curves as bases."
        )


def _about_accounts(part: Part, accounts: Accounts, has_prior: bool) -> Iterator[Finding]:
    if part.settings.trend_volatility is None and not part.run.valuation.longevity:
        yield part.finding(
            'the risk adjustment leaves out the trend in mortality. Give "Trend volatility" (0 if that is '
            'meant), or name a "Longevity model".'
        )
    if part.settings.level_error is None:
        yield part.finding(
            'the risk adjustment leaves out error in the level of the tables. Give "Level error" (0 if that '
            "is meant)."
        )
    if accounts.risk_adjustment.total < -_MATERIAL * abs(accounts.present_value):
        yield part.finding(
            "the risk adjustment is negative: at this confidence level the book costs less than its mean, as "
            'a few old lives can. Give a higher "Confidence level", or book no adjustment.'
        )
    moved = accounts.movement
    if has_prior and not moved:
        yield part.finding(
            'the accounts have no movement. Name an "Accounting basis" in the prior valuation too.'
        )
    if moved and abs(moved.unexplained) > _MATERIAL * abs(moved.closing) + 0.5:
        yield part.finding(
            f"{moved.unexplained:,.0f} of the movement of the accounts is unexplained. Book the accounting "
            "basis in both valuations, and follow it on the Movement sheet."
        )
