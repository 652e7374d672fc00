"""A portfolio's own mortality: exposure, actual against expected, and its relation to a population's."""

from lifesheet.experience.credibility_weights import Credibility, credibility
from lifesheet.experience.expected import expected_deaths
from lifesheet.experience.exposure import study_exposure
from lifesheet.experience.fieller import RatioInterval, fieller_interval, fieller_paired
from lifesheet.experience.graduation.adherence import GraduationTest, graduation_tests
from lifesheet.experience.graduation.rates import Graduation, graduate
from lifesheet.experience.members import Members
from lifesheet.experience.rating_factors import RatingFactors, mortality_glm
from lifesheet.experience.ratios import ActualToExpected, RelativeRisk, actual_to_expected, relative_risk
from lifesheet.experience.relation import Relation
from lifesheet.experience.relation_fit import RelationFit, fit_relation
from lifesheet.experience.totals import Experience

__all__ = [
    "ActualToExpected",
    "Credibility",
    "Experience",
    "Graduation",
    "GraduationTest",
    "Members",
    "RatingFactors",
    "RatioInterval",
    "Relation",
    "RelationFit",
    "RelativeRisk",
    "actual_to_expected",
    "credibility",
    "expected_deaths",
    "fieller_interval",
    "fieller_paired",
    "fit_relation",
    "graduate",
    "graduation_tests",
    "mortality_glm",
    "relative_risk",
    "study_exposure",
]
