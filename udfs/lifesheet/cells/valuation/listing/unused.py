"""The columns that are not used: each is harmless, or is reported by what its header or its cells suggest."""

import datetime
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifesheet.arrays import BoolArray
from lifesheet.cells.layout.headings import Heading, nearest_label
from lifesheet.cells.layout.rows import is_figure
from lifesheet.cells.valuation.listing.claims import is_ignored, named_in
from lifesheet.cells.valuation.listing.fields import FIELDS
from lifesheet.cells.valuation.listing.glimpse import Glimpse
from lifesheet.cells.valuation.listing.layout import Layout, holds_types
from lifesheet.cells.valuation.listing.remarks import IGNORE, Remarks, listed_rows
from lifesheet.cells.valuation.listing.vocabulary import STATUSES, Status
from lifesheet.cells.values.cell import column_letters, error_fault, is_error, label_key, plain_text, shown
from lifesheet.cells.values.columns import Column, read_dates
from lifesheet.cells.values.numbers import read_numbers
from lifesheet.cells.values.settings import Settings
from lifesheet.cells.values.spelling import folded
from lifesheet.cells.values.units import stated_unit, without_units
from lifesheet.reserving.listing import Beneficiary, Listing


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern.replace(', ', '|')})\b")


# Each is matched against a header's folded words, in this order.
_HARMLESS = _words(
    r"\w*names?, nomes?, apelido, initials, title, address\w*, morada, endereco, post ?code, postal, zip, "
    r"city, town, county, country, localidade, concelho, distrito, pais, e ?mail, \w*phone, telefone, "
    r"telemovel, mobile, iban, nib, bic, swift, bank, banco, sort code, account, conta, nif, niss, cpf, "
    r"ssn, nino, ni, national insurance, social security, tax\b\w*, paye, irs, net, liquid[ao], "
    r"deductions?, salary, salario, wages?, earnings, retribuicao, remuneracao, vencimento, service, "
    r"servico, contributions?, premiums?, premios?, reserves?, reservas?, provisions?, provisao, liability, "
    r"pv, present value, factor, fator, previous, prior, last, anterior, ultim[ao], original, at "
    r"retirement, ytd, to date, hired?, joined, joining, entry, admissao, employment, marriage, casamento, "
    r"updated, modified, created, extract\w*, extracao, valuation date, as at, as of, run date, report "
    r"date, existence, prova de vida, occupation, profissao, retirement age, marital, civil"
)
_TELLING = _words(
    r"escalat\w*, index\w*, increas\w*, a[ct]*ualiza\w*, aumento, cola, lpi, [cr]pi, guarant\w*, gtee, "
    r"garant\w*, certain, spouses?, conjuge, widow\w*, depend[ae]nts?, survivor, joint, revers\w*, "
    r"defer\w*, diferid\w*, suspen\w*, death, dead, deceased, died, dod, obito, falec\w*, exit\w*, ceas\w*, "
    r"cessa\w*, terminat\w*, temporary, temporaria, bridg\w*, lump sum, weight, count, (?:number|no) of "
    r"(?:lives|members|pensioners), lives, (?:annuity|payment|benefit) (?:form|option), form of \w+, "
    r"impair\w*, loading, coinsurance, co ?sseguro, our share"
)
_LABELLING = _words(
    r"id, no, n, nr, num, number, numero, ref\w*, cod\w*, key, seq\w*, row, line, linha, year, ano, age, "
    r"idade, policy, apolice, claim, processo, scheme, plan\w*, section, fund, branch, ramo, region, "
    r"regiao, employer, company, empresa, department, dept, division, class, grade, band, category, "
    r"categoria, cost cent\w+, group, grupo, product, produto, portfolio, carteira, segment\w*, batch, "
    r"office, agency, agencia, cohort"
)
_REFERENCE = re.compile(r"\b(?:id|ref|reference|number|no)$")
_BIRTH = _words("birth, dob, born, nasc\\w*")
_MONEY = _words(r"pensions?, pensao, annuity, renda, benefit\w*, amount, montante, valor, gmp, supplement\w*")
_CURRENCY_HEADER = _words("currency, ccy, curr, moeda, divisa")
_FREQUENCY_HEADER = _words(r"freq\w*, periodicidade, fracionamento, (?:payments|instal+ments) (?:per|a) year")
_STATUS_HEADER = _words("status, situacao, estado, reason, motivo")
_CURRENCIES = _words(
    "euros?, eur, gbp, usd, chf, jpy, cad, aud, nzd, brl, aoa, mzn, cve, zar, sek, nok, dkk, pln, czk, huf, "
    "ron, inr, cny, hkd, sgd, mxn, pte"
)
_SURVIVORS = (Beneficiary.ORPHAN, Beneficiary.SPOUSE, Beneficiary.PARENT)
_ANY_WILL_DO = ("id", "beneficiary", "group", "tranche", "stated_age", "spouse_stated_age", "spouse_of")
# An annual amount over one of these is the same pension by the month, the week and so on.
_PAYMENTS = np.array([1, 2, 4, 12, 13, 14, 26, 52])


@dataclass(frozen=True)
class Context:
    """What was read, for all the rows under the header. `staying` are those that have not left."""

    layout: Layout
    listing: Listing
    columns: dict[str, Column]
    staying: BoolArray
    settings: Settings


def judge_unused(glimpses: dict[int, Glimpse], context: Context, said: Remarks) -> None:
    layout, harmless = context.layout, []
    for at, glimpse in glimpses.items():
        heading = layout.head.headings[at]
        name = shown(heading.text) if heading.labels else f"{column_letters(at)}, which has no header,"
        ignored = is_ignored(heading, context.settings) or (
            not heading.labels and named_in(context.settings.ignored_columns, column_letters(at))
        )
        if heading.own and is_error(heading.own.cell):
            fault = f"the header {error_fault(heading.own.cell)}, so its column was not used. Correct it."
            said.doubt(layout.cell_over(heading), fault)
        elif not ignored and glimpse.cells and (why := _Column(heading, glimpse, context).suspicion()):
            said.doubt(
                layout.cell_over(heading),
                f"column {name} was not used{why}; if it does not matter, {IGNORE}.",
            )
        elif heading.labels:
            harmless.append(name)
    if harmless:
        said.note(layout.sheet, f"columns not used: {', '.join(harmless)}.")


class _Column:
    def __init__(self, heading: Heading, glimpse: Glimpse, context: Context) -> None:
        self.heading, self.glimpse, self.context = heading, glimpse, context
        self.used, self.cells = context.columns.keys(), glimpse.cells
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z])(?=[0-9])", " ", heading.text[:200])
        self.words = " ".join(re.findall(r"[^\W_]+", folded(spaced)))
        self.texts = {folded(plain_text(cell)) for cell in self.cells if isinstance(cell, str)}

    def suspicion(self) -> str:
        """Why the column might change the result, and what to do then. Empty if it is harmless."""
        if why := self._exits() or self._units():
            return why
        rival = self.context.layout.rivals.get(self.heading.column)
        if self._repeats_the_pension() or (rival in _ANY_WILL_DO and not self._holds_types()):
            return ""
        if rival and rival != "pension" and not (rival == "status" and rival not in self.used):
            field = FIELDS[rival]
            return f'. If it is the {field.noun}, name it under "{field.label} column" in Assumptions'
        if _HARMLESS.search(self.words):
            return ""
        if label := self._near_label():
            return f'. If it is the {label.lower()}, head it "{label}"'
        is_reference = _REFERENCE.search(self.words)
        if _TELLING.search(self.words) and not is_reference and not self._says_nothing():
            return ", though it seems to be a term of the pension. If so, give it the standard header"
        return self._dates() or self._numbers()

    def _says_nothing(self) -> bool:
        nothing = {"0", "00", "000", "n", "no", "none", "nil", "false", "nao", "na", "null", "single", ""}
        return all(label_key(plain_text(cell)) in nothing for cell in self.cells)

    def _holds_types(self) -> bool:
        return "beneficiary" not in self.used and holds_types(self.cells)

    def _near_label(self) -> str | None:
        absent = {
            text: field.label
            for name, field in FIELDS.items()
            if name not in self.used and name not in _ANY_WILL_DO[2:] and not self.heading.unit("time")
            for text in (field.label, field.portuguese)
        }
        text = self.heading.text
        within = (known for known in absent if len(known) > 8 and label_key(known) in label_key(text))
        kinds = {STATUSES.get(label_key(cell)) for cell in self.cells}
        if self._holds_types() and (kinds != {None}):
            return "Type"
        return absent.get(nearest_label(text, absent, 0.85) or next(within, ""))

    def _exits(self) -> str:
        listing = self.context.listing
        found = dict(self.glimpse.exits)
        if _STATUS_HEADER.search(self.words):
            gone = {cell for cell in self.cells if STATUSES.get(label_key(cell), 0) >= Status.DEAD}
            found |= {at: cell for at, cell in enumerate(self.glimpse.first) if cell in gone}
        lives = [
            life
            for life, cell in sorted(found.items())
            if self.context.staying[life]
            # A survivor's row may well speak of the member's death.
            and (listing.beneficiary[life] not in _SURVIVORS or not _is_of_another(cell, self.words))
            and not (
                STATUSES.get(label_key(cell)) == Status.DEFERRED and not np.isnat(listing.start_date[life])
            )
        ]
        if not lives:
            return ""
        return (
            f", so what it marks as {shown(found[lives[0]])} or the like was valued as in payment: "
            f'{listed_rows(listing.row[lives].tolist())}. If it is the status, head it "Status"'
        )

    def _units(self) -> str:
        is_said = _CURRENCY_HEADER.search(self.words)
        currencies = [
            t for t in self.texts if is_said or _CURRENCIES.fullmatch(t) or t in ("€", "£", "$", "¥")
        ]
        named = sorted({"eur" if text in ("€", "euro", "euros") else text for text in currencies})
        if len(named) > 1 and 2 * len(currencies) > len(self.texts):
            listed = " and ".join(text.upper() for text in named[:6])
            return f", so amounts in {listed} were added as they stand. Convert them to one currency"
        settings = self.context.settings
        units = [text for text in self.texts if not label_key(without_units(text))]
        if settings.amount_unit is None and any(stated_unit(text, "multiple") for text in units):
            return ', though it gives a unit. State that under "Listing amounts unit" in Assumptions'
        periods = {unit.factor for text in units if (unit := stated_unit(text, "period"))}
        if _FREQUENCY_HEADER.search(self.words):
            letters = {"m": 12, "q": 4, "a": 1, "y": 1, "w": 52, "h": 2, "t": 4, "s": 2}
            periods |= {letters[text] for text in self.texts & letters.keys()}
            periods |= {number for number in read_numbers(self.cells).values.tolist() if number > 0}
        usual = {settings.payments_per_year, min(settings.payments_per_year, 12)}
        heading = self.context.layout.heading("pension")
        is_settled = (
            settings.pension_period or heading.unit("period") or self.context.layout.ranks["pension"] < 3
        )
        if periods - usual or (periods - {1} and not is_settled):
            return (
                ", though it says how often pensions are paid. Check that each amount is a year's, and that "
                '"Payments per year" in Assumptions suits them all'
            )
        return ""

    def _repeats_the_pension(self) -> bool:
        """True for the same pension by the month or the like, or for one of the parts that make it up."""
        numbers = read_numbers(self.glimpse.first).values
        pensions = self.context.listing.pension[: len(numbers)]
        known = np.isfinite(numbers + pensions)
        if not known.any():
            return False
        gaps = np.abs(numbers[known, None] * _PAYMENTS - pensions[known, None])
        is_whole = (numbers[known] == np.round(numbers[known])).all()
        if (gaps <= _PAYMENTS * (0.51 if is_whole else 0.0101)).any(axis=1).all():
            return True
        is_total = re.search(r"\btotal\b", folded(self.context.layout.heading("pension").text))
        return bool(
            is_total
            and _MONEY.search(self.words)
            and not _TELLING.search(self.words)
            and (numbers[known] <= pensions[known]).all()
        )

    def _dates(self) -> str:
        written = [cell for cell in self.cells if isinstance(cell, datetime.date) or _is_written_date(cell)]
        if re.search(r"\b(?:date|data|dt)\b", self.words):
            written = self.cells
        settings = replace(self.context.settings, date_order=self.context.settings.date_order or "dmy")
        dates = read_dates(written, settings).values
        is_read = ~np.isnat(dates) | np.array(list(map(_is_written_date, written)), dtype=np.bool_)
        if 2 * is_read.sum() <= len(self.cells):
            return ""
        if _BIRTH.search(self.words):
            return ', though it holds birth dates. If they are the spouses\', head it "Spouse birth date"'
        if (dates > np.datetime64(settings.latest_date or datetime.date.today())).any():
            return (
                ", though it holds dates after the valuation date. If pensions start or stop then, head it "
                '"Start date" or "End date"'
            )
        if self.used.isdisjoint(("status", "death_date", "exit_date")):
            return (
                ", though it holds dates, and every row is valued. If they are dates of death or exit, head "
                'it "Date of death" or "Exit date"'
            )
        return ""

    def _numbers(self) -> str:
        read = read_numbers(self.cells, self.context.settings)
        numbers = np.abs(read.values[np.isfinite(read.values)])
        count = len(numbers) + sum(" may have " in fault for fault in read.faults.values())
        if 2 * count <= len(self.cells) or (count == len(numbers) and not numbers.any()):
            return ""
        is_whole = bool((numbers == np.round(numbers)).all()) and count == len(numbers)
        is_money = bool(_MONEY.search(self.words)) and not _LABELLING.search(self.words.rpartition(" ")[2])
        is_money |= self.context.layout.rivals.get(self.heading.column) == "pension"
        if (
            self.heading.unit("share")
            or any("%" in text for text in self.texts)
            or (not is_whole and numbers.max(initial=0) <= 1 and count == len(numbers))
        ):
            return (
                ", though it holds percentages. If they are an escalation or a spouse's share, head it "
                '"Escalation" or "Spouse fraction"'
            )
        if not is_money and (_LABELLING.search(self.words) or (is_whole and self._are_codes(numbers))):
            return ""
        main = self.context.layout.heading("pension").text
        both = f' as "{main} + {self.heading.text}"' if self.heading.labels else ""
        return f', though it holds amounts. To add them, name both under "Annual pension column"{both}'

    def _are_codes(self, numbers: np.ndarray) -> bool:
        """Whole numbers that count the rows, are years, or are nothing like the size of a pension."""
        pensions = self.context.listing.pension
        typical = np.median(np.abs(pensions[np.isfinite(pensions)])) if np.isfinite(pensions).any() else 0
        size = np.median(numbers[numbers > 0])
        is_run = len(numbers) > 1 and np.ptp(numbers) < 2 * len(numbers)
        are_years = numbers.min() >= 1900 and numbers.max() <= 2100 and bool((numbers % 100).any())
        is_padded = any(text.startswith("0") and len(text) > 1 for text in self.texts)
        return bool(is_run or are_years or is_padded or size < 100 or not typical / 100 < size < typical * 20)


def _is_written_date(cell: Any) -> bool:
    return (
        isinstance(cell, str)
        and is_figure(cell)
        and len(re.findall(r"[0-9]+|[^\W\d]+", cell)) > 2
        and not read_numbers([cell]).values[0] >= 0
    )


def _is_of_another(cell: Any, header: str) -> bool:
    return label_key(cell) not in STATUSES or bool(
        re.search(r"member|sinistr|victim|acidente|accident|caus|consequ", header)
    )
