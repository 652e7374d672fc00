"""The auditor pack: a workbook that recomputes the booked reserve in native formulas, and its check."""

from lifesheet_workbooks.pack.checking.verification import Verification, verify_pack
from lifesheet_workbooks.pack.export import Export, write_pack

__all__ = ["Export", "Verification", "verify_pack", "write_pack"]
