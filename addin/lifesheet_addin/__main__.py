"""`python -m lifesheet_addin` is the `lifesheet` command."""

from lifesheet_addin.cli.application import main

main()
