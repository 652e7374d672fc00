"""The sheets of Portuguese minimum wages and retirement ages that the templates start from."""

from lifesheet.cells.valuation.legal_figures import RETIREMENT_AGES, WAGES
from lifesheet_workbooks.examples.live import put_data
from lifesheet_workbooks.writing.book import Book

_EXAMPLE, _PRESS = "The valuation example; not checked", "Press reports of the decree"
# 2014 had two wages, so the user must say which applies: 485, and 505 from 1 October.
_WAGES = {
    **{2006: 385.9, 2007: 403, 2008: 426, 2009: 450, 2010: 475, 2011: 485, 2012: 485, 2013: 485},
    **{2015: 505, 2016: 530, 2017: 557, 2018: 580, 2019: 600, 2020: 635, 2021: 665},
    **{2022: 705, 2023: 760, 2024: 820, 2025: 870, 2026: 920},
}
_AGES = {2012: 65, 2017: "66y3m", 2023: "66y4m", 2024: "66y4m", 2025: "66y7m", 2026: "66y9m", 2027: "66y11m"}
_NOTE = "Portugal. Check each against the decree, and add the years that you need."


def write_legal_figures(book: Book) -> None:
    for yearly, figures, style in ((WAGES, _WAGES, "money"), (RETIREMENT_AGES, _AGES, "right")):
        sheet = book.sheet(yearly.names[0], (10, 18, 44), landscape=False)
        sheet.title(yearly.names[0], _NOTE)
        rows = [[year, figure, _EXAMPLE if year == 2012 else _PRESS] for year, figure in figures.items()]
        header = ["Year", yearly.noun.capitalize(), "Source"]
        put_data(sheet, "A4", [header, *rows], ("general input", f"{style} input", "indent input"))
