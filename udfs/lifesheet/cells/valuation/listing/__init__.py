"""A listing of pensioners from its rows: find the layout, gather the body, read each column, check totals."""

from lifesheet.cells.valuation.listing.reader import read_listing
from lifesheet.cells.valuation.listing.vocabulary import read_beneficiaries

__all__ = ["read_beneficiaries", "read_listing"]
