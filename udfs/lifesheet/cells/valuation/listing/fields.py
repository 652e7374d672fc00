"""The columns of a listing: what each is called, and how its cells are read."""

from dataclasses import dataclass
from typing import Literal

from lifesheet.cells.valuation.listing.vocabulary import BENEFICIARIES, STATUSES, TIMINGS
from lifesheet.cells.values.words import FLAGS, SEXES, Words

Kind = Literal["text", "type", "sex", "date", "amount", "share", "flag", "years", "month", "timing", "status"]
LABEL, PORTUGUESE, SYNONYM, VAGUE, LIKELY, WITH_PERCENT = range(6)


@dataclass(frozen=True)
class Field:
    """Each group of headers counts only where none of an earlier group is there.

    A `likely` header may as well mean something else, so its column is used only if the cells fit; and so
    is any header of a `tentative` field. `with_percent` are headers only beside a % sign, or over a
    spouse's amounts. A share is at most `largest` as a fraction. A blank is refused where `filled`.
    """

    label: str
    kind: Kind
    portuguese: str
    synonyms: str = ""
    vague: str = ""
    filled: bool = False
    largest: float = 1
    likely: str = ""
    with_percent: str = ""
    tentative: bool = False

    @property
    def headers(self) -> list[list[str]]:
        """By rank, from `LABEL` on."""
        groups = (self.label, self.portuguese, self.synonyms, self.vague, self.likely, self.with_percent)
        return [group.split(", ") if group else [] for group in groups]

    @property
    def noun(self) -> str:
        """The label within a sentence."""
        return self.label if self.label[:2].isupper() else self.label.lower()

    @property
    def words(self) -> Words | None:
        kinds = {"type": BENEFICIARIES, "sex": SEXES, "flag": FLAGS, "timing": TIMINGS, "status": STATUSES}
        return kinds.get(self.kind)


def _term(label: str, kind: Kind, portuguese: str, synonyms: str = "", likely: str = "") -> Field:
    """Workbooks of format 1 may have such a column for a purpose of their own."""
    return Field(label, kind, portuguese, synonyms, likely=likely, tentative=True)


SPOUSE_WORDS = (
    "Spouse, Spouse's, Partner, Partner's, Dependant, Dependant's, Dependent, Dependent's, Dep, Sp, "
    "Survivor, Second life, 2nd life, Joint life, Contingent annuitant, Joint annuitant, Cônjuge, Dependente"
)


def _of_spouse(english: str, portuguese: str = "") -> str:
    owners = SPOUSE_WORDS.split(", ")
    forms = ("{1} {0}", "{0} {1}", "{0} of {1}")
    headers = [form.format(what, who) for what in english.split(", ") for who in owners for form in forms]
    for what in portuguese.split(", ") if portuguese else ():
        headers += [f"{what} {of}{who}" for who in ("cônjuge", "dependente", "conj") for of in ("", "do ")]
    return ", ".join(headers)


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
        likely="Member ref, Memb no, Mem no, Member reference, Membership number, Membership no, "
        "Pensioner ref, Annuitant ID, "
        "Participant ID, Retiree ID, Payee ID, Employee ID, Employee number, Employee no, Payroll number, "
        "Payroll no, Payroll ref, Record ID, Unique ID, Reference number, Ref no, Contract number, "
        "Certificate number, Matrícula, Nº pensão, Nº de pensão, Nº sinistro, Nº de sinistro",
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
    "female": Field(
        "Sex",
        "sex",
        "Sexo",
        "Gender, Género",
        filled=True,
        likely="Member sex, Member gender, Pensioner sex, Annuitant sex, Sex code, Gender code, M/F",
    ),
    "birth_date": Field(
        "Birth date",
        "date",
        "Data de nascimento",
        "Date of birth, DOB, Born, Birthday, Birth, Data nascimento, Data nasc, Data de nasc, Dt nascimento, "
        "Dt nasc, Nascimento",
        filled=True,
        likely="Member DOB, Member date of birth, Member birth date, Pensioner DOB, Pensioner date of birth, "
        "Annuitant DOB, Participant DOB, Birth dt, Dt de nascimento, D nascimento",
    ),
    "stated_age": _term(
        "Age",
        "years",
        "Idade",
        "Current age, Attained age, Member age, Exact age, Age at valuation, Age at valuation date, "
        "Age last birthday, Age nearest birthday, Age nearest, Idade atual, Idade atuarial",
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
        likely="Total pension, Total annual pension, Pension total, Current pension, Current annual pension, "
        "Gross pension, Gross annual pension, Pension in payment, Annual pension in payment, Member pension, "
        "Annuity amount, Benefit, Benefit amount, Amount, Payment, Payment amount, Pensão total, "
        "Pensão anual total, Pensão atual, Pensão anual atual, Pensão bruta, Pensão ilíquida, Renda, "
        "Ann pension, Ann pen, Pension amt, Benefit amt, Benefício, Valor do benefício, Valor, Montante",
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
        likely="COLA, COLA rate, Cost of living adjustment, Increase, Increases, Pension increases, "
        "Pension increase rate, Increase in payment, Rate of increase, Indexation rate, Esc, Esc rate, "
        "Aumento, Taxa de aumento, Reajuste",
    ),
    "spouse_birth_date": Field(
        "Spouse birth date",
        "date",
        "Data de nascimento do cônjuge",
        "Spouse date of birth, Spouse's date of birth, Spouse's birth date, Spouse DOB, Birth date spouse, "
        "Partner birth date, Partner date of birth, Data de nascimento cônjuge, Data nascimento cônjuge, "
        "Data nasc cônjuge, Nascimento do cônjuge, Nascimento cônjuge",
        likely=_of_spouse("DOB, Birth date, Date of birth, Born", "Data de nascimento, Data nasc, Dt nasc"),
    ),
    "spouse_stated_age": _term("Spouse age", "years", "Idade do cônjuge", likely=_of_spouse("Age", "Idade")),
    "spouse_fraction": Field(
        "Spouse fraction",
        "share",
        "Reversibilidade",
        "Spouse's fraction, Spouse percentage, Spouse share, Spouse proportion, Reversion, "
        "Reversionary fraction, Reversão, Percentagem de reversão, Fração do cônjuge, Fracção do cônjuge",
        likely=_of_spouse("Fraction, Percentage, Percent, Pct, Share, Proportion", "Percentagem")
        + ", Continuation, Continuation percent, Reversion rate, J&S percent, Taxa de reversão",
        with_percent=f"{SPOUSE_WORDS}, {_of_spouse('Pension, Benefit', 'Pensão')}, J&S, Widow, Reversionary, "
        "Reversionary pension, Contingent pension, Contingent spouse pension, Widow's pension, "
        "Pensão de sobrevivência, Pensão de reversão",
    ),
    "spouse_female": Field(
        "Spouse sex",
        "sex",
        "Sexo do cônjuge",
        "Spouse's sex, Spouse gender, Partner sex, Sexo cônjuge",
        likely=_of_spouse("Sex, Gender", "Sexo"),
    ),
    "rating": Field("Rating", "text", "Agravamento", "Mortality rating, Medical rating"),
    "diagnosis_date": Field(
        "Diagnosis date",
        "date",
        "Data de diagnóstico",
        "Date of diagnosis, Data do diagnóstico, Data diagnóstico",
    ),
    "start_date": _term(
        "Start date",
        "date",
        "Data de início",
        "Pension start date, Pension start, Payment start date, Benefit start date, Annuity start date, "
        "Commencement date, Date of commencement, Pension commencement date, Benefit commencement date, "
        "Date pension commenced, Date pension started, First payment date, Date of first payment, "
        "Data início, Dt início, Início da pensão, Data de início da pensão, Data início pensão",
        "Start, Commenced, Retirement date, Date of retirement, Date retired, Início, Data de reforma, "
        "Data da reforma",
    ),
    "end_date": _term(
        "End date",
        "date",
        "Data de fim",
        "Pension end date, Pension end, Payment end date, Benefit end date, Annuity end date, Expiry date, "
        "Stop date, Cease date, Payable until, Final payment date, Data fim, Dt fim, Data de termo, "
        "Data termo, Fim da pensão, Data de fim da pensão, Data fim pensão",
        "End, Fim, Termo",
    ),
    "guarantee": _term(
        "Guarantee years",
        "years",
        "Anos de garantia",
        "Guarantee, Guarantee period, Guaranteed period, Guarantee term, Guaranteed years, Years guaranteed, "
        "Certain period, Period certain, Years certain, Garantia, Período de garantia, Período garantido, "
        "Prazo de garantia, Anos garantidos",
    ),
    "arrears": _term(
        "Payment timing",
        "timing",
        "Momento do pagamento",
        "Timing, Advance/arrears, Advance or arrears, Momento de pagamento, Antecipada/postecipada",
    ),
    "increase_month": _term(
        "Increase month",
        "month",
        "Mês de atualização",
        "Month of increase, Escalation month, Indexation month, COLA month, Review month, Increase date, "
        "Next increase date, Pension increase month, Pension increase date, Escalation date, "
        "Mês da atualização, Mês atualização, Mês de actualização, Mês do aumento, Mês de aumento",
    ),
    "tranche": _term(
        "Tranche",
        "text",
        "Parcela",
        "Tranche name, Tranche ID, Pension tranche, Benefit tranche, Pension element, Benefit element",
        "Element, Component, Pension component, Componente",
    ),
    "proportion_married": _term(
        "Proportion married",
        "share",
        "Proporção de casados",
        "Percentage married, Percent married, Married proportion, Prop married, Percentagem de casados",
        "Married, Casado, Casados",
    ),
    "spouse_age_difference": _term(
        "Spouse age difference",
        "years",
        "Diferença de idades",
        "Age difference, Age diff, Spouse age diff, Age gap, Spouse age gap, Diferença de idade, "
        "Diferença de idade do cônjuge",
    ),
    "group": _term("Group", "text", "Grupo", "Valuation group, Reporting group, Risk group, Grupo de risco"),
    "award_date": _term(
        "Award date",
        "date",
        "Data de fixação",
        "Date of award, Date awarded, Data da fixação, Data fixação, Data de fixação da pensão, "
        "Data de atribuição, Data da atribuição",
    ),
    "initial_pension": _term(
        "Initial pension",
        "amount",
        "Pensão inicial",
        "Initial annual pension, Pension at award, Awarded pension, Pensão anual inicial, Pensão fixada",
    ),
    "redeemable": _term("Redeemable", "flag", "Remível", "Compulsorily redeemable, Obrigatoriamente remível"),
    "uplift_due": _term("Uplift due", "flag", "Aumento devido", "Uplift pending, Majoração devida"),
    "fat_share": _term(
        "FAT share",
        "share",
        "Quota do FAT",
        "FAT fraction, FAT proportion, FAT percentage, Quota FAT, Parte do FAT, Parte FAT, Percentagem FAT, "
        "Percentagem do FAT",
    ),
    "accident_date": _term(
        "Accident date",
        "date",
        "Data do acidente",
        "Date of accident, Injury date, Date of injury, Date of loss, Loss date, Data acidente, "
        "Data de acidente, Data do sinistro, Data sinistro, Data de sinistro, Dt acidente, Dt sinistro",
    ),
    "revisable": _term("Revisable", "flag", "Sujeita a revisão", "Subject to revision, Revisível, Revível"),
    "spouse_of": _term(
        "Spouse of",
        "text",
        "Cônjuge de",
        "Widow of, Dependant of, Dependent of, Linked member, Linked member ID, Original member ID, Viúva de",
    ),
    "status": _term(
        "Status",
        "status",
        "Situação",
        "Member status, Pensioner status, Pension status, Payment status, Pay status, Policy status, "
        "Benefit status, Life status, Record status, Current status, Status code, Status cd, Status "
        "description, Situação da pensão, Estado da pensão, Situação pensão, Estado pensão, Stat, Sts, Sit, "
        "Cód situação, Código de situação",
        "State, Estado, Is alive, Is active, Alive, Active, In payment, In force, Vivo, Ativo, Activo, Em "
        "pagamento, Em vigor",
    ),
    "death_date": _term(
        "Date of death",
        "date",
        "Data de óbito",
        "Death date, DOD, Date deceased, Deceased date, Date of decease, Date died, Died on, Deceased on, "
        "Death dt, Member date of death, Member DOD, Death, Died, Dead, Deceased, Is deceased, Deceased "
        "flag, Death flag, Death indicator, Deceased indicator, Data do óbito, Data óbito, Dt óbito, Óbito, "
        "Data de falecimento, Data do falecimento, Data falecimento, Dt falecimento, Falecimento, Falecido, "
        "Data da morte, Data de morte, Data morte, Dt morte",
    ),
    "exit_date": _term(
        "Exit date",
        "date",
        "Data de saída",
        "Date of exit, Exit, Exit dt, Cessation date, Date of cessation, Cessation, Date ceased, Ceased "
        "date, Ceased, Data saída, Data da saída, Dt saída, Data de cessação, Data da cessação, Data "
        "cessação, Dt cessação, Data de extinção, Data extinção, Data de anulação",
        "Termination date, Date of termination, Date terminated, Date left, Leaving date, Date of leaving, "
        "Closed date, Date closed, Cancellation date, Data de encerramento",
    ),
}
REQUIRED = ("id", "female", "birth_date", "pension")


def field_of(key: str) -> Field:
    """A field that has several columns has the keys "pension", "pension:1", "pension:total"."""
    return FIELDS[key.partition(":")[0]]
