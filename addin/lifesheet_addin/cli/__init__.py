"""The command line."""

from lifesheet_addin.cli.application import main

__all__ = ["main"]
