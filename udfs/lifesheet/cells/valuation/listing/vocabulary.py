"""The words that a listing's cells may hold: types of beneficiary, statuses, timings."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from typing import Any

import numpy as np

from lifesheet.cells.values.columns import Column
from lifesheet.cells.values.words import Words, read_words, vocabulary
from lifesheet.reserving.listing import Beneficiary


class Status(IntEnum):
    IN_PAYMENT = 0
    DEFERRED = 1
    SUSPENDED = 2
    DEAD = 3
    ENDED = 4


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
# "Terminated" and "left" are not here: they are as often said of the employment as of the pension.
STATUSES = dict.fromkeys(BENEFICIARIES, int(Status.IN_PAYMENT)) | vocabulary(
    {
        Status.IN_PAYMENT: "in payment, in pay, in pay status, paying, payable, active, alive, live, living, "
        "current, in force, open, normal, regular, valid, ok, new, reinstated, dependant, dependent, "
        "beneficiary, survivor, disabled, ill health, early, early retirement, late retirement, "
        "normal retirement, em pagamento, a pagamento, ativo, ativa, activo, "
        "activa, vivo, viva, em vigor, vigente, em curso, aberto, aberta, definitiva, provisória",
        Status.DEFERRED: "deferred, deferred pensioner, deferred member, deferred vested, preserved, "
        "paid up, terminated vested, vested terminated, term vested, diferido, diferida",
        Status.SUSPENDED: "suspended, on hold, held, stopped, untraced, suspenso, suspensa",
        Status.DEAD: "deceased, dead, died, death, decd, dcd, falecido, falecida, falecido/a, faleceu, "
        "falecimento, óbito, morto, morta, morte",
        Status.ENDED: "ended, ceased, cancelled, canceled, closed, exited, exit, gone, trivial commutation, "
        "commuted, fully commuted, trivially commuted, redeemed, transferred out, transfer out, bought out, "
        "cashed out, paid out, expired, lapsed, surrendered, remarried, no liability, cessado, cessada, "
        "extinto, extinta, remido, remida, anulado, anulada, cancelado, cancelada, encerrado, encerrada, "
        "caducado, caducada, terminado, terminada, fechado, fechada",
    }
)
GONE = frozenset(word for word, status in STATUSES.items() if status >= Status.DEAD)
TIMINGS = vocabulary(
    {
        False: "advance, in advance, adv, due, annuity due, start, beginning, antecipado, antecipada, "
        "antecipadamente, adiantado, adiantada",
        True: "arrears, in arrears, arrear, in arrear, arr, end, postecipado, postecipada, postecipadamente, "
        "vencido, vencida",
    }
)


def read_beneficiaries(cells: Sequence[Any], own: Words | None = None) -> Column:
    """`Beneficiary` codes. `own` adds the user's words."""
    what = "victim, orphan, spouse, parent or pensioner"
    column = read_words(cells, {**BENEFICIARIES, **(own or {})}, what)
    values = np.where(column.blank, Beneficiary.PENSIONER, column.values).astype(np.int8)
    values[list(column.faults)] = Beneficiary.PENSIONER
    return replace(column, values=values)
