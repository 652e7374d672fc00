"""A simulated listing with the age profile that Nkwenti (2015, Appendix 4) publishes for an insurer.

Only the ages follow the paper. Types, sexes, amounts and disabilities are made up.
"""

import datetime
import random

from lifesheet.cells.values.cell import Rows
from lifesheet_workbooks.examples.papers import paper_table

HEADER = (
    "ID",
    "Type",
    "Sex",
    "Birth date",
    "Annual pension",
    "Disability",
    "Lifelong",
    "Annual assistance",
)
_OLDEST = 99


def simulated_pensioners(count: int, valuation_date: datetime.date, seed: int = 2015) -> Rows:
    generator = random.Random(seed)
    profile = paper_table("portugal_wc_experience")[1 : _OLDEST + 2]
    ages = generator.choices([row[0] for row in profile], [row[1] for row in profile], k=count)
    return [
        [f"P{number:05d}", *_pensioner(age, valuation_date, generator)] for number, age in enumerate(ages, 1)
    ]


def _pensioner(age: int, valuation_date: datetime.date, generator: random.Random) -> list[object]:
    born = valuation_date - datetime.timedelta(days=int((age + generator.uniform(0.01, 0.99)) * 365.25))
    salary, draw = max(generator.lognormvariate(9.3, 0.35), 6790), generator.random()
    if age < 18 or (age < 25 and draw < 0.7):
        lifelong = "yes" if generator.random() < 0.03 else None
        return ["orphan", generator.choice("MF"), born, round(0.2 * salary, 2), None, lifelong, None]
    if draw < 0.22 or (age > 45 and draw < 0.25):
        kind, share = ("spouse", 0.3) if draw < 0.22 else ("parent", 0.15)
        sex = "F" if generator.random() < 0.9 else "M"
        return [kind, sex, born, round(share * salary * (4 / 3 if age >= 65 else 1), 2), None, None, None]
    disability = round(
        generator.uniform(0.05, 0.29) if generator.random() < 0.15 else 0.3 + 0.7 * generator.random() ** 2, 2
    )
    assistance = (
        round(generator.uniform(1500, 5500), 2) if disability >= 0.85 and generator.random() < 0.5 else None
    )
    sex = "M" if generator.random() < 0.8 else "F"
    return ["victim", sex, born, round(0.7 * salary * disability, 2), disability, None, assistance]
