"""Every menu item starts a command in the worker, then does what that asks until it is done."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.uno import Exception as UnoException

from .dialogs import Dialogs
from .editor import Editor
from .worker_pipe import LINE, Fault


class Command:
    running = False

    def __init__(self, context: Any, document: Any = None) -> None:
        """Given a document, the command works on that, and shows no progress."""
        self._context = context
        self._desktop = context.getByName("/singletons/com.sun.star.frame.theDesktop")
        self._dialogs = Dialogs(context, self._desktop)
        current = document or self._desktop.CurrentComponent
        self._document: Any = current if hasattr(current, "calculateAll") else None
        self._status = current.CurrentController.StatusIndicator if self._document and not document else None

    def run(self, command: str) -> None:
        # Calc takes clicks while it shows progress.
        if Command.running:
            return
        Command.running = True
        try:
            if self._status:
                self._status.start("Lifesheet", 0)
            self._converse(command)
        except Exception as fault:
            with suppress(Fault):
                LINE.ask("stop")
            self._dialogs.tell(str(getattr(fault, "Message", fault)) or type(fault).__name__, "error")
        finally:
            Command.running = False
            if self._status:
                with suppress(UnoException):
                    self._status.end()

    def _converse(self, command: str) -> None:
        LINE.allow_retry()
        action, first, second = LINE.ask("start", command)
        while action != "done":
            parts = (self, self._dialogs, self._document and Editor(self._context, self._document))
            perform = next((getattr(part, action) for part in parts if hasattr(part, action)), None)
            action, first, second = LINE.ask("step", perform and perform(first, second))

    def wait(self, progress: str, _: str) -> None:
        if self._status:
            self._status.setText(progress)

    def book(self, *_: str) -> list[str] | None:
        if not self._document:
            return None
        address = self._document.URL
        if not address.startswith("file:"):
            return [self._document.Title, address, ".xlsx"]
        path = Path(uno.fileUrlToSystemPath(address))
        return [path.name, str(path.parent), ".xlsx"]

    def copy(self, path: str, _: str) -> None:
        self._document.calculate()
        as_xlsx = PropertyValue(Name="FilterName", Value="Calc MS Excel 2007 XML")
        self._document.storeToURL(uno.systemPathToFileUrl(path), (as_xlsx,))

    def open(self, path: str, _: str) -> None:
        self._document = self._desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, ())
        if not self._document:
            raise Fault(f"{path} was written, but Calc could not open it.")
