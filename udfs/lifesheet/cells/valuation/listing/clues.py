"""What the words of an unknown header suggest. Each pattern is for the text that `header_words` gives."""

import re

from lifesheet.cells.layout.headings import Heading
from lifesheet.cells.values.spelling import folded


def header_words(header: str) -> str:
    """Folded, and parted where a database would not: "DateOfHire2" is "date of hire 2"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=[0-9])", " ", header[:200])
    return " ".join(re.findall(r"[^\W_]+", folded(spaced)))


def names_money(heading: Heading) -> bool:
    return bool(MONEY.search(header_words(heading.text))) and not heading.unit("share")


def _any_of(words: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{words.replace(', ', '|')})\b")


# Even a pension is harmless under these: it is another measure of the one that is valued.
OTHER_MEASURE = _any_of(
    r"tax, taxable, paye, irs, net, liquid[ao], deductions?, salary, salario, wages?, earnings, "
    r"retribuicao, remuneracao, vencimento, contributions?, premiums?, premios?, reserves?, reservas?, "
    r"provisions?, provisao, liability, pv, present value, factor, fator, previous, prior, last, anterior, "
    r"ultim[ao], original, at retirement, ytd, to date, lump sum (?:paid|taken), pcls, fte"
)
# But these make a pension a further one: "Prior service pension", "Taxable supplement".
FURTHER_PENSION = re.compile(
    r"\b(?:(?:service|scheme|employment|free|non taxable|forces) (?:pension|annuity)|supplement)$"
)
OTHER_TIME = _any_of(
    r"at (?:retirement|entry|commencement|inception|award|leaving|exit|accident|purchase), original, "
    r"(?:previous|prior|last) (?:year|valuation), ^(?:previous|prior|anterior)$, ano anterior, "
    r"(?:na|a) (?:data d[aeo] )?(?:reforma|entrada|acidente|fixacao)"
)
PARTICULARS = _any_of(
    r"\w*names?, nomes?, apelido, initials, title, address\w*, morada, endereco, post ?code, postal, zip, "
    r"city, town, county, country, localidade, concelho, distrito, pais, e ?mail, \w*phone, telefone, "
    r"telemovel, mobile, iban, nib, bic, swift, bank, banco, sort code, account, conta, nif, niss, cpf, "
    r"ssn, nino, ni, national insurance, social security, service, servico, hired?, joined, joining, entry, "
    r"admissao, employment, marriage, casamento, updated, modified, created, extract\w*, extracao, "
    r"valuation date, as at, as of, run date, report date, existence, prova de vida, occupation, profissao, "
    r"retirement age, marital, civil, alta"
)
EXIT = _any_of(
    r"death, dead, deceased, died, dod, obito, falec\w*, exit\w*, ceas\w*, cessa\w*, terminat\w*, "
    r"suspen\w*, (?:in)?active, (?:in)?ac?tiv[oa], alive, gone, stopped, closed, ended, cancel\w*, lapsed, "
    r"expired, commuted, redeemed, remid[oa], remicao, anulad[oa], saida, transfer\w* out, "
    r"deleted?, omit, baja, stop (?:code|flag|ind\w*), decedee?, deces, verstorben, fallecid[oa], "
    r"^(?:current|live|valid|valued|stop|(?:in|ex)clu(?:ded?|ir))$, "
    r"(?:in|ex)cluded? (?:(?:in|from) valuation|flag)"
)
SPOUSE = _any_of(r"spouses?, conjuge, widow\w*, depend[ae]nts?, survivor, contingent, joint, revers\w*")
INCREASE = _any_of(
    r"escalat\w*, index\w*, increas\w*, a[ct]*ualiza\w*, aumento, cola, lpi, [cr]pi, "
    r"pen inc, fixed rate, growth, revaluation, revalori[sz]a\w*, uprat\w*, dynamik"
)
TERM = _any_of(
    r"guarant\w*, gtee, garant\w*, certain, defer\w*, diferid\w*, temporary, temporaria, bridg\w*, lump "
    r"sum, weight, count, lives, (?:number|no) of (?:members|pensioners), "
    r"n[or]? de pensionistas, (?:annuity|payment|benefit) "
    r"(?:form|option), form of \w+, impair\w*, loading, coinsurance, co ?sseguro, our share, "
    r"^(?:rate|taxa|term|years|prazo)$"
)
LABELLING = _any_of(
    r"id, no, n, nr, num, number, numero, ref\w*, cod\w*, key, seq\w*, row, line, linha, year, ano, age, "
    r"idade, policy, apolice, claim, processo, scheme, plan\w*, section, fund, branch, ramo, region, "
    r"regiao, employer, company, empresa, department, dept, division, class, grade, band, category, "
    r"categoria, cost cent\w+, group, grupo, product, produto, portfolio, carteira, segment\w*, batch, "
    r"office, agency, agencia, cohort"
)
REFERENCE = re.compile(r"\b(?:id|ref|reference|number|no)$")
BIRTH = _any_of(r"birth, dob, born, nasc\w*")
DATE = _any_of("date, data, dt")
MONEY = _any_of(r"pensions?, pensao, annuity, renda, benefit\w*, amount, montante, valor, gmp, supplement\w*")
WHOLE = _any_of("total, gross, current, annualised, annualized, bruta, iliquida, atual")
CURRENCY = _any_of("currency, ccy, curr, moeda, divisa")
FREQUENCY = _any_of(
    r"freq\w*, periodici\w+, frac+ionamento, zahl\w*weise, pay(?:ment)? (?:cycle|mode|interval), "
    r"(?:payments|instal+ments) (?:per|a) year"
)
PAYMENT_COUNT = _any_of(
    r"(?:n|no|nr|num|number|numero)(?: of| de)? (?:payments|prestacoes|pagamentos|mensalidades)"
)
EXTRA_PAYMENT = _any_of(r"natal, ferias, christmas, holiday, 1[34](?:th| ?o)?, subsidios")
NEXT_PAYMENT = _any_of(r"next pay\w*, next due, proximo pagamento")
STATUS = _any_of("status, situacao, estado, reason, motivo, situacion, statut")
ANOTHERS_DEATH = _any_of(r"member, sinistr\w*, victim, acidente, accident, caus\w*, consequ\w*")

# These are for a cell's folded text.
CURRENCY_CODE = _any_of(
    "euros?, eur, gbp, usd, chf, jpy, cad, aud, nzd, brl, aoa, mzn, cve, zar, sek, nok, dkk, pln, czk, huf, "
    "ron, inr, cny, hkd, sgd, mxn, pte"
)
SPOUSES_DEATH = re.compile(
    r"(?:wife|husband|spouse|partner|esposa|marido|conjuge)(?: has| is)? "
    r"(?:died|dead|deceased|falec\w+)[^a-z]*"
)
# What a product's or an option's name may say of a pension, by the fields that would carry it.
NAMED_TERMS = {
    ("escalation",): _any_of(
        r"(?<!non.)(?<!not )(?:escalating|increasing|indexed|index.linked), [cr]pi, lpi, "
        r"fixed \d[\d.]*(?= ?%)"
    ),
    ("spouse_fraction",): _any_of(r"joint (?:life|lives|and survivor), j ?& ?s, js ?\d+, last survivor"),
    ("end_date", "beneficiary"): _any_of(r"temporary (?:annuity|pension), temporaria"),
}
NOT_A_TRANCHE = _any_of(
    r"^(?:all|overall|tod[ao]s)$, of which, d[ao]s? qua(?:l|is), lump sum$, pcls$, paye, irs, "
    r"tax(?![- ]free), deductions?, contingent, pre.?(?:commutation|increase)"
)
ENDED_IN_OTHER_TONGUES = {"baja", "extinguida", "radie", "radiee", "beendet", "erloschen"}
MAY_HAVE_LEFT = re.compile(rf"{EXIT.pattern}|\b(?:left|leaver|trans?f|commut|no[nt]?\b|nao\b|ex\b)")
MARITAL_STATE = _any_of(
    r"married, single, widowed, divorced, separated, cohabiting, civil partner\w*, unknown, casad[oa], "
    r"solteir[oa], divorciad[oa], separad[oa]"
)
