"""The columns of a listing: what each is called, and how its cells are read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.words import FLAGS, SEXES, Words, read_words, vocabulary
from lifesheet.reserving.listing import Beneficiary

BENEFICIARIES = vocabulary(
    {
        Beneficiary.VICTIM: "victim, victims, injured, injured worker, sinistrado, sinistrada, sinistrado/a, "
        "sinistrados, acidentado, acidentada, vítima",
        Beneficiary.ORPHAN: "orphan, orphans, child, children, son, daughter, descendant, órfão, órfã, "
        "órfão/ã, órfãos, filho, filha, filho/a, filhos, descendente, descendentes",
        Beneficiary.SPOUSE: "spouse, spouses, widow, widower, widow(er), widows, husband, wife, partner, "
        "ex-spouse, viúva, viúvo, viúvo/a, viúva/o, viúvas, viúvos, cônjuge, cônjuges, ex-cônjuge, esposa, "
        "marido, companheiro, companheira, união de facto, unido de facto, unida de facto",
        Beneficiary.PARENT: "parent, parents, father, mother, ascendant, ascendants, ascendente, "
        "ascendentes, pai, mãe, pais",
        Beneficiary.PENSIONER: "pensioner, pensioners, retiree, retired, annuitant, member, pensionista, "
        "reformado, reformada, aposentado, aposentada",
    }
)


def read_beneficiaries(cells: Sequence[Any], own: Words | None = None) -> Column:
    """`Beneficiary` codes. `own` adds the user's words."""
    what = "victim, orphan, spouse, parent or pensioner"
    column = read_words(cells, {**BENEFICIARIES, **(own or {})}, what)
    values = np.where(column.blank, Beneficiary.PENSIONER, column.values).astype(np.int8)
    values[list(column.faults)] = Beneficiary.PENSIONER
    return replace(column, values=values)


@dataclass(frozen=True)
class Field:
    """`synonyms` count only where neither `label` nor `portuguese` is a header, and `vague` after them.

    A share is at most `largest` as a fraction. A blank is refused where `filled`.
    """

    label: str
    kind: Literal["text", "type", "sex", "date", "amount", "share", "flag"]
    portuguese: str
    synonyms: str
    vague: str = ""
    filled: bool = False
    largest: float = 1

    @property
    def headers(self) -> list[list[str]]:
        groups = (self.label, self.portuguese, self.synonyms, self.vague)
        return [group.split(", ") for group in groups if group]

    @property
    def noun(self) -> str:
        """The label within a sentence."""
        return self.label if self.label.isupper() else self.label.lower()

    @property
    def words(self) -> Words | None:
        return {"type": BENEFICIARIES, "sex": SEXES, "flag": FLAGS}.get(self.kind)


FIELDS = {
    "id": Field(
        "ID",
        "text",
        "Identificador",
        "Identifier, Pensioner ID, Member ID, Life ID, Beneficiary ID, Person ID, Pension ID, ID number, "
        "Pensioner number, Pensioner no, Member number, Member no, Identificação, ID pensionista, "
        "Nº pensionista, Nº de pensionista, N.° pensionista, Número de pensionista, Nº beneficiário",
        "Reference, Ref, Number, No, N.°, Code, Policy, Policy number, Policy no, Policy ID, Claim, Claim "
        "number, "
        "Claim no, Claim ID, Número, Código, Referência, Processo, Nº processo, Nº de processo, Apólice",
        filled=True,
    ),
    "beneficiary": Field(
        "Type",
        "type",
        "Tipo",
        "Beneficiary type, Type of beneficiary, Pensioner type, Type of pensioner, Tipo de beneficiário, "
        "Tipo beneficiário, Tipo de pensionista, Tipo pensionista",
        "Beneficiary, Category, Relationship, Pension type, Kind, Beneficiário, Categoria, Qualidade, "
        "Parentesco, Tipo de pensão",
        filled=True,
    ),
    "female": Field("Sex", "sex", "Sexo", "Gender, Género", filled=True),
    "birth_date": Field(
        "Birth date",
        "date",
        "Data de nascimento",
        "Date of birth, DOB, Born, Birthday, Birth, Data nascimento, Data nasc, Data de nasc, Dt nascimento, "
        "Dt nasc, Nascimento",
        filled=True,
    ),
    "pension": Field(
        "Annual pension",
        "amount",
        "Pensão anual",
        "Yearly pension, Pension pa, Pension per year, Pension per annum, Pension annual, Annual amount, "
        "Annual pension amount, Annual benefit, Annual annuity, Valor anual, Valor anual da pensão, "
        "Valor da pensão anual, Montante anual, Renda anual",
        "Pension, Pension amount, Annuity, Pensão, Valor da pensão, Valor pensão",
        filled=True,
    ),
    "disability": Field(
        "Disability",
        "share",
        "Incapacidade",
        "Degree of disability, Disability degree, Disability rate, Disability percent, Disability "
        "percentage, "
        "Disability pct, Incapacity, Grau de incapacidade, Grau incapacidade, Percentagem de incapacidade, "
        "Coeficiente de incapacidade, Taxa de incapacidade, IPP, Desvalorização",
    ),
    "lifelong": Field(
        "Lifelong", "flag", "Vitalícia", "For life, Whole life, Lifetime, Vitalício, Pensão vitalícia"
    ),
    "assistance": Field(
        "Annual assistance",
        "amount",
        "Assistência anual",
        "Yearly assistance, Assistência vitalícia anual, Prestação suplementar anual",
        "Assistance, Third-party assistance, Assistência, Assistência vitalícia, Prestação suplementar",
    ),
    "escalation": Field(
        "Escalation",
        "share",
        "Atualização",
        "Escalation rate, Indexation, Pension increase, Increase rate, Actualização, Taxa de atualização, "
        "Taxa de actualização, Indexação, Crescimento, Taxa de crescimento",
        largest=0.2,
    ),
    "spouse_birth_date": Field(
        "Spouse birth date",
        "date",
        "Data de nascimento do cônjuge",
        "Spouse date of birth, Spouse's date of birth, Spouse's birth date, Spouse DOB, Birth date spouse, "
        "Partner birth date, Partner date of birth, Data de nascimento cônjuge, Data nascimento cônjuge, "
        "Data nasc cônjuge, Nascimento do cônjuge, Nascimento cônjuge",
    ),
    "spouse_fraction": Field(
        "Spouse fraction",
        "share",
        "Reversibilidade",
        "Spouse's fraction, Spouse percentage, Spouse share, Spouse proportion, Reversion, "
        "Reversionary fraction, Reversão, Percentagem de reversão, Fração do cônjuge, Fracção do cônjuge",
    ),
    "spouse_female": Field(
        "Spouse sex", "sex", "Sexo do cônjuge", "Spouse's sex, Spouse gender, Partner sex, Sexo cônjuge"
    ),
    "rating": Field("Rating", "text", "Agravamento", "Mortality rating, Medical rating"),
    "diagnosis_date": Field(
        "Diagnosis date",
        "date",
        "Data de diagnóstico",
        "Date of diagnosis, Data do diagnóstico, Data diagnóstico",
    ),
}
REQUIRED = ("id", "female", "birth_date", "pension")
