"""A small, simulated value for each argument of the typed API, for tests that walk all of it."""

import dataclasses
import datetime
import importlib
import inspect
from functools import cache
from typing import get_args

import numpy as np

import lifesheet
from lifesheet import experience, health, heterogeneity, projection, reserving, survival

SUBJECTS = ("reserving", "reporting", "projection", "experience", "survival", "heterogeneity", "health")
TABLE, SCALE = "TV 73/77", "Scale MP-2020 Male"
AGES = np.arange(60, 80)
DEATHS = np.round(100 * 1.1 ** (AGES - 60) * (1 + 0.03 * np.sin(AGES)))
# Only Lifesheet builds these.
RESULTS = """Accounts ActualToExpected Arima BasisResult Close CoherentFit Credibility Decomposition
Extrapolation FittedModel FrailtyFit HealthExpectancy LongevityRisk MarkovFit Movement RelationFit
RelativeRisk ReserveRun Sensitivities Solvency"""


def callables():
    """Every public function, method, and class that programs build, by name."""
    found = {}
    for module in (lifesheet, *(importlib.import_module(f"lifesheet.{name}") for name in SUBJECTS)):
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value) or (dataclasses.is_dataclass(value) and name not in RESULTS.split()):
                found[name] = value
            for member, method in vars(value).items() if dataclasses.is_dataclass(value) else ():
                is_method = inspect.isfunction(method) or isinstance(method, classmethod)
                if is_method and not member.startswith(("_", "require_")):
                    found[f"{name}.{member}"] = getattr(value, member)
    return {
        name: value
        for name, value in found.items()
        if name not in ("ReserveRun.benefits", "Experience.summed")
    }


def named_in(annotation):
    """The classes in an annotation, at any depth."""
    inner = [] if isinstance(annotation, list) else get_args(annotation)
    return {annotation} if isinstance(annotation, type) else set().union(*map(named_in, inner))


def deaths_data(tilt=0.0):
    age, year = np.indices((6, 12))
    wobble = 0.01 * np.sin(age * year) + tilt * np.cos(2 * year)
    return projection.DeathsData(200 * 1.1**age * 0.98**year * (1 + wobble), np.full((6, 12), 1e4), 70, 2010)


def valuation(year=2025, pension=(1_000, 2_000), **options):
    lives = reserving.Listing.of(
        female=[False, True], birth_date=["1955-03-01", "1948-11-20"], pension=pension
    )
    basis = reserving.Basis("Booked", TABLE, TABLE, 0.03)
    return reserving.Valuation(lives, (basis,), reserving.Assumptions(datetime.date(year, 12, 31)), **options)


@cache
def objects():
    """One of each class that an argument may have to be."""
    table, valued = lifesheet.published_table(TABLE), valuation()
    members = experience.Members(["1950-01-01"] * 2, ["2020-01-01"] * 2, [None, "2020-06-30"], [0, 1], [0, 1])
    years = health.PersonYears.from_table(table, [60, 70])
    prevalence = health.Prevalence([0.1, 0.2])
    run, fit = reserving.run_reserve(valued), projection.fit_model(deaths_data())
    made = [
        *(table, lifesheet.published_scale(SCALE), lifesheet.Curve([1, 10], [0.02, 0.03])),
        *(valued, valued.listing, valued.bases[0], valued.assumptions, run, run.booked),
        *(
            reserving.LongevityModel(fit, scenarios=100),
            fit,
            deaths_data(),
            projection.ArimaOrder(0, 1, 0, True),
        ),
        *(members, experience.Relation("cox", (0.1,))),
        experience.Experience({"deaths": [30, 50], "expected": [40, 45]}, {"sex": ["F", "M"]}),
        survival.Cohort([60, 70, 65], [1.5, 2.5, 3], [1, 0, 0], [0, 1, 0], [2020] * 3),
        survival.Population(table, table),
        heterogeneity.Deaths(AGES, DEATHS, np.full(20, 1e4)),
        heterogeneity.Frailty("gamma", 1e-4, 0.09, 0.1),
        *(years, prevalence, health.sullivan(years, prevalence)),
    ]
    return {type(each): each for each in made}


_BY_NAME = {
    **dict.fromkeys(("age", "age2", "spouse_age"), np.array([70, 71])),
    **dict.fromkeys(("birth_date", "dates"), np.array(["1950-01-01", "1951-07-01"], dtype="datetime64[D]")),
    **dict.fromkeys(("date", "end_date", "valuation_date"), datetime.date(2025, 12, 31)),
    **dict.fromkeys(("interest", "rate", "curve", "long_term_rate"), 0.03),
    **dict.fromkeys(("term", "horizon", "exposure", "numerator", "denominator", "pension", "frailty"), 5),
    **dict.fromkeys(("times", "amounts", "scr"), np.array([1, 2])),
    **dict.fromkeys(("se_numerator", "se_denominator", "share"), 0.5),
    **{"start_date": "2020-01-01", "base_year": 2015, "last_year": 2015, "name": "Mine", "direction": "up"},
    **{"beneficiary": reserving.Beneficiary.SPOUSE, "minimum_wage": 800},
}
_BY_CALLABLE = {
    "graduation_tests": {"age": AGES, "deaths": DEATHS, "exposure": np.full(20, 1e4)},
    "impaired_table": {"diagnosis_age": 60, "curve": [0.9, 0.8]},
    "annuity_range": {"scenarios": 100},
    "study_exposure": {"table": TABLE},
    "fit_markov": {"states": 10, "min_age": 60, "max_age": 70},
    "Relation.rates": {"qx": np.array([0.01, 0.02])},
    "Population": {"male": TABLE},
}


def arguments(name):
    """The required ones. One that has no sample is None, and must not be reached."""
    given = {}
    for each in inspect.signature(callables()[name]).parameters.values():
        if each.name == "self":
            given["self"] = next(
                v for kind, v in objects().items() if kind.__name__ == name.partition(".")[0]
            )
        elif each.default is each.empty and each.kind is not each.VAR_KEYWORD:
            known = [value for kind, value in objects().items() if kind in named_in(each.annotation)]
            given[each.name] = _BY_NAME.get(each.name, known[0] if known else None)
    if name == "Listing":
        given = {part: getattr(objects()[reserving.Listing], part) for part in given}
    if name == "Valuation":
        given["bases"] = (given["bases"],)
    return given | _BY_CALLABLE.get(name, {})
