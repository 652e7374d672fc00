"""Mortality tables and interest: the assumptions every valuation takes."""

from lifesheet.tables.adjust import (
    adjust_table,
    close_table,
    improve_table,
)
from lifesheet.tables.arguments import Scale, Table, as_optional_table, as_scale, as_table
from lifesheet.tables.interest import Curve, Interest, as_curve
from lifesheet.tables.library import PublishedTable
from lifesheet.tables.mortality import MortalityTable
from lifesheet.tables.names import search_tables
from lifesheet.tables.published import published_table
from lifesheet.tables.scales import ImprovementScale, published_scale

__all__ = [
    "Curve",
    "ImprovementScale",
    "Interest",
    "MortalityTable",
    "PublishedTable",
    "Scale",
    "Table",
    "adjust_table",
    "as_curve",
    "as_optional_table",
    "as_scale",
    "as_table",
    "close_table",
    "improve_table",
    "published_scale",
    "published_table",
    "search_tables",
]
