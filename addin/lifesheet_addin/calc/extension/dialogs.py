"""Message boxes, a one-line prompt and the file pickers."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import uno
from com.sun.star.awt import MessageBoxButtons, MessageBoxResults
from com.sun.star.ui.dialogs import TemplateDescription

_TITLE = "Lifesheet"
_BOXES = {"information": "INFOBOX", "warning": "WARNINGBOX", "error": "ERRORBOX"}
_OK, _CANCEL = 1, 2


class Dialogs:
    def __init__(self, context: Any, desktop: Any) -> None:
        self._context = context
        self._desktop = desktop

    def tell(self, message: str, tone: str) -> None:
        self._box(_BOXES[tone], MessageBoxButtons.BUTTONS_OK, message)

    def confirm(self, question: str, _: str) -> str:
        buttons = MessageBoxButtons.BUTTONS_YES_NO_CANCEL | MessageBoxButtons.DEFAULT_BUTTON_NO
        answer = self._box("QUERYBOX", buttons, question)
        return {MessageBoxResults.YES: "yes", MessageBoxResults.NO: "no"}.get(answer, "")

    def prompt(self, question: str, _: str) -> str:
        model = self._create("com.sun.star.awt.UnoControlDialogModel")
        model.Title, model.Width, model.Height = _TITLE, 240, 66
        model.PositionX, model.PositionY = 120, 90
        controls: list[tuple[str, tuple[int, ...], dict[str, Any]]] = [
            ("FixedText", (8, 6, 224, 18), {"Label": question, "MultiLine": True}),
            ("Edit", (8, 26, 224, 14), {}),
            ("Button", (128, 46, 50, 14), {"PushButtonType": _OK, "DefaultButton": True}),
            ("Button", (182, 46, 50, 14), {"PushButtonType": _CANCEL}),
        ]
        for number, (kind, place, properties) in enumerate(controls):
            control = model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
            control.PositionX, control.PositionY, control.Width, control.Height = place
            for name, value in properties.items():
                setattr(control, name, value)
            model.insertByName(f"{kind}{number}", control)
        dialog = self._create("com.sun.star.awt.UnoControlDialog")
        dialog.setModel(model)
        dialog.createPeer(self._create("com.sun.star.awt.Toolkit"), self._window())
        try:
            dialog.getControl("Edit1").setFocus()
            return str(dialog.getControl("Edit1").Text) if dialog.execute() == _OK else ""
        finally:
            dialog.dispose()

    def pick(self, title: str, wanted: str) -> str:
        pattern, _, folder = wanted.partition("|")
        picker = self._picker(TemplateDescription.FILEOPEN_SIMPLE, title, Path(folder), pattern)
        return self._picked(picker)

    def place(self, title: str, suggestion: str) -> str:
        picker = self._picker(TemplateDescription.FILESAVE_SIMPLE, title, Path(suggestion).parent, "*.xlsx")
        picker.setDefaultName(Path(suggestion).name)
        return self._picked(picker)

    def _picker(self, template: int, title: str, folder: Path, pattern: str) -> Any:
        picker = self._context.ServiceManager.createInstanceWithArgumentsAndContext(
            "com.sun.star.ui.dialogs.FilePicker", (template,), self._context
        )
        picker.setTitle(title)
        picker.appendFilter(pattern, pattern)
        picker.setDisplayDirectory(uno.systemPathToFileUrl(str(folder)))
        return picker

    def _picked(self, picker: Any) -> str:
        if picker.execute() != _OK:
            return ""
        address: str = picker.getSelectedFiles()[0]
        return str(uno.fileUrlToSystemPath(address)) if address.startswith("file:") else address

    def _box(self, kind: str, buttons: int, message: str) -> Any:
        look = uno.Enum("com.sun.star.awt.MessageBoxType", kind)
        toolkit = self._create("com.sun.star.awt.Toolkit")
        return toolkit.createMessageBox(self._window(), look, buttons, _TITLE, message).execute()

    def _window(self) -> Any:
        frame = self._desktop.CurrentFrame
        return frame.ContainerWindow if frame else None

    def _create(self, service: str) -> Any:
        return self._context.ServiceManager.createInstanceWithContext(service, self._context)
