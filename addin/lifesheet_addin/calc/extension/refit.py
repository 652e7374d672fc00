"""Calc has no spills. So when a calculation that returned a table is over, results are fitted."""

from __future__ import annotations

import threading
import time
from contextlib import suppress
from typing import Any

import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.document import EmptyUndoStackException
from com.sun.star.uno import Exception as UnoException

from .cells import Calculation, spreadsheets
from .commands import Command

_QUIET_SECONDS = 0.1


class Refit(unohelper.Base, XCallback):  # type: ignore[misc]
    """A function may not change cells, so the work is left for LibreOffice's main loop."""

    _due = False

    def __init__(self, context: Any) -> None:
        self._context = context

    def request(self) -> None:
        if not Refit._due:
            Refit._due = True
            timer = threading.Timer(_QUIET_SECONDS, self._post)
            timer.daemon = True
            timer.start()

    def _post(self) -> None:
        with suppress(UnoException):
            services = self._context.ServiceManager
            services.createInstanceWithContext("com.sun.star.awt.AsyncCallback", self._context).addCallback(
                self, None
            )

    def notify(self, _: Any) -> None:
        try:
            is_busy = Command.running or time.monotonic() - Calculation.last_call < _QUIET_SECONDS
            documents = [] if is_busy else spreadsheets(self._context)
            if is_busy or any(document.isActionLocked() for document in documents):
                return
            Calculation.being_fitted, Calculation.tables = Calculation.tables, set()
            for document in documents:
                self._fit(document)
        finally:
            Refit._due, Calculation.being_fitted = False, set()
            if Calculation.tables:
                self.request()

    def _fit(self, document: Any) -> None:
        if not document.CurrentController:
            # It is still loading, and must wait for the next turn.
            Calculation.tables |= Calculation.being_fitted
            return
        # Undo takes the fitting back with the edit that caused it. Otherwise that could never be undone.
        history = document.UndoManager
        try:
            history.enterHiddenUndoContext()
            leave = history.leaveUndoContext
        except EmptyUndoStackException:
            history.lock()
            leave = history.unlock
        try:
            Command(self._context, document).run("fit_changed")
        finally:
            leave()
