import pytest

from lifesheet.cells.valuation.listing import read_beneficiaries
from lifesheet.cells.values.cell import CellError
from lifesheet.cells.values.columns import read_flags, read_sexes, read_texts


@pytest.mark.parametrize(
    "cells",
    [["M", "F"], ["h", "m"], ["Homem", "M"], ["m", "Feminino"], [" male", "FEMALE"], ["H", "F"], [1.0, 2.0]],
    ids=str,
)
def test_a_man_then_a_woman(cells):
    column = read_sexes(cells)
    assert (column.values.tolist(), column.faults) == ([False, True], {})


def test_m_is_in_doubt_beside_both_f_and_h():
    column = read_sexes(["F", "H", "M"])
    assert (column.doubt, column.faults) == (2, {2: '"M" may be male or mulher (female)'})


def test_a_stray_h_does_not_make_women_of_the_men():
    column = read_sexes(["M", "F", "F", "F", "H"])
    assert not column.values[0]
    assert column.faults == {4: '"H" does not belong in a column where M is male'}


def test_zero_and_one_are_no_sexes():
    assert list(read_sexes([0, 1]).faults) == [0, 1]


def test_flags():
    column = read_flags([True, 1.0, "Sim", "yes", False, 0, "NÃO", "FALSO", None, -1, 2])
    assert column.values.tolist() == [True] * 4 + [False] * 7
    assert list(column.faults) == [9, 10]


def test_texts_keep_leading_zeros_and_lose_invisible_marks():
    column = read_texts(["007", 7.0, " a\xa0", "\ufeffb\0", "e\u0301", None, CellError(), "#N/A"])
    assert column.values.tolist() == ["007", "7", "a", "b", "é", "", "", ""]
    assert column.blank.tolist() == [False] * 5 + [True, False, False]
    assert list(column.faults) == [6, 7]
    assert list(read_texts(["a", "#REF!"]).faults) == [1]


def test_beneficiaries_in_both_languages():
    column = read_beneficiaries(
        ["Sinistrado", "ORFÃO", "Viúvo(a)", "cônjuge", "ascendente", "pensioner", "cousin"]
    )
    assert column.values.tolist()[:6] == [0, 1, 2, 2, 3, 4]
    assert column.faults == {6: '"cousin" is not victim, orphan, spouse, parent or pensioner'}
