"""The one service of the extension. Basic, the menu and LibreOffice's start-up all call it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import unohelper
from com.sun.star.frame import XTerminateListener
from com.sun.star.task import XJob, XJobExecutor

from . import cells, why
from .commands import Command
from .refit import Refit

SERVICE = "org.lifesheet.calc.Host"
_MODULE = "Lifesheet"


class Host(unohelper.Base, XJob, XJobExecutor):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        self._context = context

    def trigger(self, command: str) -> None:
        Command(self._context).run(command)

    def execute(self, arguments: Any) -> Any:
        name, given = arguments[0].Name, arguments[0].Value
        if name == "LIFESHEET_WHY":
            return why.reasons(self._context, given[0])
        if name.isupper():
            result = cells.calculate(self._context, name, given)
            if type(result) is tuple:
                Refit(self._context).request()
            return result
        return _Wrappers(self._context).install()


class _Wrappers(unohelper.Base, XTerminateListener):  # type: ignore[misc]
    """Cells can call only the Standard library, so the wrappers live there while LibreOffice runs."""

    def __init__(self, context: Any) -> None:
        self._desktop = context.getByName("/singletons/com.sun.star.frame.theDesktop")
        self._libraries = context.ServiceManager.createInstanceWithContext(
            "com.sun.star.script.ApplicationScriptLibraryContainer", context
        )

    def install(self) -> None:
        self._libraries.loadLibrary("Standard")
        self._remove()
        source = Path(__file__).with_name("wrappers.bas").read_text(encoding="utf-8")
        self._libraries.getByName("Standard").insertByName(_MODULE, source)
        self._desktop.addTerminateListener(self)

    def _remove(self) -> None:
        standard = self._libraries.getByName("Standard")
        if standard.hasByName(_MODULE):
            standard.removeByName(_MODULE)

    def notifyTermination(self, _: Any) -> None:
        self._remove()

    def queryTermination(self, _: Any) -> None:
        pass

    def disposing(self, _: Any) -> None:
        pass


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Host, SERVICE, (SERVICE,))
