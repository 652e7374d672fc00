"""The sheets that analyse a run, for the results and the auditor pack alike."""

from lifesheet_workbooks.results.movement import write_movement, write_movement_lives
from lifesheet_workbooks.results.sensitivities import write_sensitivities

__all__ = ["write_movement", "write_movement_lives", "write_sensitivities"]
