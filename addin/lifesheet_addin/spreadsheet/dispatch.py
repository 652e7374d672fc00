"""From a command's name, as a host sends it, to what its button does."""

from lifesheet.errors import InputError
from lifesheet_addin.spreadsheet import formula_buttons
from lifesheet_addin.spreadsheet.dialogue import Conversation


def press(command: str, host: Conversation) -> None:
    if command in formula_buttons.ACTIONS:
        formula_buttons.ACTIONS[command](host)
        return
    # The file libraries are slow to import, and worksheet functions do not need them.
    from lifesheet_addin.spreadsheet.buttons import ACTIONS

    if command not in ACTIONS:
        raise InputError("The add-in is out of date. Run: lifesheet addin install")
    ACTIONS[command](host)
