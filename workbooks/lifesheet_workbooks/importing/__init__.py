"""A publisher's file: what it holds, and one of its tables or curves as a plain sheet."""

from lifesheet_workbooks.importing.command import Imported, import_file
from lifesheet_workbooks.importing.contents import Offer

__all__ = ["Imported", "Offer", "import_file"]
