"""Stochastic mortality models: fit to national deaths, forecast, check and simulate."""

from lifesheet.projection.annuity_risk import AnnuityRange, annuity_range
from lifesheet.projection.arima import Arima, ArimaOrder, fit_arima, select_arima
from lifesheet.projection.coherent import CoherentFit, fit_coherent
from lifesheet.projection.convergence import converge_scale
from lifesheet.projection.data import DeathsData
from lifesheet.projection.diagnostics import BacktestScore, Residuals, backtest, deviance_residuals
from lifesheet.projection.fitting import MODELS, fit_model
from lifesheet.projection.forecasting import Method, forecast, forecast_rates
from lifesheet.projection.model import FitStatistics, FittedModel
from lifesheet.projection.resampling import bootstrap
from lifesheet.projection.simulation import simulate_rates

__all__ = [
    "MODELS",
    "AnnuityRange",
    "Arima",
    "ArimaOrder",
    "BacktestScore",
    "CoherentFit",
    "DeathsData",
    "FitStatistics",
    "FittedModel",
    "Method",
    "Residuals",
    "annuity_range",
    "backtest",
    "bootstrap",
    "converge_scale",
    "deviance_residuals",
    "fit_arima",
    "fit_coherent",
    "fit_model",
    "forecast",
    "forecast_rates",
    "select_arima",
    "simulate_rates",
]
