"""Results as DataFrames, which the worksheet functions take back, and as one line of text."""

import subprocess
import sys
from functools import cache

import numpy as np
import pytest

import lifesheet
from lifesheet import experience, health, heterogeneity, projection, reporting, reserving, survival
from lifesheet import worksheet as ws
from lifesheet.frames import Tabular
from support.samples import AGES, DEATHS, SCALE, TABLE, deaths_data, objects, valuation

EXPOSURE = np.full(20, 1e4)


@cache
def results():
    given = objects()
    study, fit = given[experience.Experience], given[projection.FittedModel]
    cohort, healthy = given[survival.Cohort], given[health.HealthExpectancy]
    year_end = reporting.YearEnd("Booked", "Booked")
    prior, run = (reserving.run_reserve(valuation(year, year_end=year_end)) for year in (2024, 2025))
    close = reporting.close_year(run, prior)
    made = [
        *(each for each in given.values() if isinstance(each, Tabular)),
        *(close, close.solvency, close.accounts, close.accounts.movement),
        *(reserving.analyse_change(prior, run), reserving.sensitivities(run)),
        reserving.longevity_risk(run, given[reserving.LongevityModel]),
        projection.fit_coherent(deaths_data(0.05), deaths_data()),
        projection.annuity_range(70, fit, 0.03, 100),
        *(experience.actual_to_expected(study, "sex"), experience.credibility(study, "sex")),
        *(experience.relative_risk(study, "sex", "F"), experience.mortality_glm(study, "sex")),
        *(experience.fieller_interval(1, 0.1, 2, 0.1), experience.graduate(AGES, DEATHS, EXPOSURE)),
        experience.fit_relation(AGES, DEATHS, EXPOSURE, given[lifesheet.MortalityTable].qx[AGES]),
        *(survival.relative_survival(cohort, TABLE), survival.crude_mortality(cohort, TABLE)),
        heterogeneity.fit_frailty(given[heterogeneity.Deaths]),
        heterogeneity.fit_markov(TABLE, states=10, min_age=60, max_age=70),
        health.decompose_health(healthy, healthy),
    ]
    return {type(each).__name__: each for each in made}


@pytest.mark.parametrize("kind", Tabular.__subclasses__(), ids=lambda kind: kind.__name__)
def test_each_has_a_frame_and_one_short_line(kind):
    found = [each for each in results().values() if isinstance(each, kind)]
    assert found
    for each in found:
        assert repr(each).startswith(f"<{type(each).__name__} ") and len(repr(each)) < 150
        assert "\n" not in repr(each) and not each.to_frame().empty


def test_a_run_says_when_it_is_incomplete():
    whole, short = (reserving.run_reserve(valuation(pension=[1_000, second])) for second in (2_000, None))
    assert "INCOMPLETE" not in repr(whole) + repr(whole.booked)
    assert "INCOMPLETE: 1 rejected" in repr(short) and "INCOMPLETE" in repr(short.booked)
    assert whole.to_frame().set_index("id").reserve.to_dict() == dict(
        zip("12", whole.booked.reserve, strict=True)
    )
    assert short.to_frame().id.tolist() == ["1"]


def test_a_movement_adds_up_and_the_close_has_both_parts():
    amounts, close = results()["Movement"].to_frame().amount, results()["Close"]
    assert amounts.drop("closing").sum() == pytest.approx(close.run.booked.total)
    assert close.to_frame().value["solvency", "risk_margin"] == close.solvency.risk_margin
    assert close.to_frame().value["accounts", "risk_adjustment"] == close.accounts.risk_adjustment.total


@pytest.mark.parametrize("name", [TABLE, "AM92 select", "grid"])
def test_tables_and_curves_go_back(name):
    table = lifesheet.improve_table(TABLE, SCALE, 2015) if name == "grid" else lifesheet.published_table(name)
    curve = objects()[lifesheet.Curve]
    found = ws.ANNUITY_DUE_M(65, table.to_frame(), curve.to_frame(), year=2025)
    assert found == pytest.approx(lifesheet.annuity_due(65, table, curve, year=2025), rel=1e-12)


def assert_rates(rows, table):
    frame = rows.to_frame()
    np.testing.assert_allclose(frame if table.is_generational else frame.qx, table.qx, rtol=1e-9)


def test_scales_go_back():
    for scale in (lifesheet.published_scale(SCALE), lifesheet.ImprovementScale([0.02, 0.01], 60)):
        assert_rates(
            ws.TABLE_IMPROVE(TABLE, scale.to_frame(), 2015), lifesheet.improve_table(TABLE, scale, 2015)
        )


def test_fits_go_back():
    made = results()
    fit, relation = made["FittedModel"], made["RelationFit"]
    assert_rates(ws.LC_FORECAST(fit.to_frame(), 5), projection.forecast(fit, 5))
    assert_rates(ws.LC_FORECAST(made["DeathsData"].to_frame(), 5), projection.forecast(fit, 5))
    assert_rates(ws.RELATIONAL_APPLY(TABLE, "cox", relation.to_frame()), relation.relation.apply(TABLE))
    assert_rates(ws.FRAILTY_TABLE(made["FrailtyFit"].to_frame()), made["FrailtyFit"].model.table())
    assert_rates(ws.MARKOV_TABLE(made["MarkovFit"].to_frame()), made["MarkovFit"].model.table())
    assert_rates(ws.TABLE_ADJUST(made["Graduation"].to_frame()), made["Graduation"].table())


def test_a_valuation_and_the_help_import_neither_pandas_nor_statsmodels():
    program = """
import sys, lifesheet
from lifesheet_addin.cli.application import app
repr(lifesheet.published_table("TV 73/77")), lifesheet.annuity_due(65, "TV 73/77", 0.03)
app(["--help"], standalone_mode=False)
sys.exit(" ".join({"pandas", "statsmodels"} & set(sys.modules)) or None)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
