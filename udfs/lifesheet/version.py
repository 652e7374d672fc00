"""The release, and the versions of the file formats it writes."""

__version__ = "2.1.0"
FORMAT_VERSION = 1
"""Of the results and their JSON, and of a valuation workbook with only the labels of release 1.0."""
VALUATION_FORMAT = 2
"""Of a valuation workbook with later labels or columns, which release 1.0 must refuse and not pass over."""
PACK_FORMAT = 2
