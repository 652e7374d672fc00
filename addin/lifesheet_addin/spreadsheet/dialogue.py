"""A command's conversation with its host.

The command runs in a thread and asks for what only a spreadsheet can do: show a dialog, save a copy,
open a file. The host takes one request at a time and replies, so it holds no logic of any command,
and can show progress between requests.
"""

import queue
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from lifesheet.errors import InputError
from lifesheet.progress import reporting_to
from lifesheet_addin.spreadsheet.calls import Call
from lifesheet_addin.spreadsheet.faults import plain_message
from lifesheet_addin.spreadsheet.sheets import Sheets
from lifesheet_workbooks.reading.extents import Shape

Tone = Literal["information", "warning", "error"]
_PROGRESS_SECONDS = 0.25
_MESSAGE_CHARACTERS = 1000  # Excel's message box cuts off the rest.
_STOP = object()


class Cancelled(BaseException):
    """The user gave up. Not an `Exception`, so that no handler of failures takes it for one."""


@dataclass(frozen=True)
class OpenBook:
    """The active workbook. `folder` is None for one that is unsaved, or kept at a web address.

    `location` is its path or that address, if it has either.
    """

    stem: str
    folder: Path | None
    suffix: str
    location: str = ""


@dataclass(frozen=True)
class SelectedCell:
    """The active cell, the calls its formula made, and its place in the `room` cells that hold that."""

    address: str
    formula: str
    value: Any
    calls: Sequence[Call]
    row: int
    column: int
    room: Shape


class Conversation(ABC):
    """One run of one command. The host calls `step` until the request is "done"."""

    def __init__(self, action: Callable[["Conversation"], None]) -> None:
        self._requests: queue.Queue[list[str]] = queue.Queue()
        self._replies: queue.Queue[Any] = queue.Queue()
        self._reply_due = False
        self._stopped = False
        self._progress = "Lifesheet: working"
        self._thread = threading.Thread(target=self._run, args=(action,), daemon=True)

    def step(self, reply: Any = None) -> list[str]:
        """Take the reply to the last request, and give the next: an action and two texts."""
        if self._thread.ident is None:
            self._thread.start()
        if self._reply_due:
            self._replies.put(reply)
        try:
            request = self._requests.get(timeout=_PROGRESS_SECONDS)
        except queue.Empty:
            request = ["wait", self._progress, ""]
        self._reply_due = request[0] not in ("wait", "done")
        return request

    def stop(self) -> None:
        """End the command at its next request or report of progress."""
        self._stopped = True
        self._replies.put(_STOP)

    def _run(self, action: Callable[["Conversation"], None]) -> None:
        try:
            try:
                with reporting_to(self._note_progress):
                    action(self)
            except Exception as error:
                self.tell(plain_message(error), "error")
        except Cancelled:
            pass
        self._requests.put(["done", "", ""])

    def _note_progress(self, task: str, done: int, total: int) -> None:
        if self._stopped:
            raise Cancelled
        self._progress = f"Lifesheet: {task}" + (f" ({done:,} of {total:,})" if total else "")

    def request(self, action: str, first: object = "", second: object = "") -> Any:
        self._requests.put([action, str(first), str(second)])
        if (reply := self._replies.get()) is _STOP or self._stopped:
            raise Cancelled
        return reply

    def _answer(self, action: str, first: object, second: object = "") -> str:
        if not (answer := self.request(action, first, second)):
            raise Cancelled
        return str(answer)

    def tell(self, message: str, tone: Tone = "information") -> None:
        self.request("tell", _fitted(message), tone)

    def confirm(self, question: str) -> bool:
        return self._answer("confirm", _fitted(question)) == "yes"

    def prompt(self, question: str) -> str:
        return self._answer("prompt", question)

    def pick_file(self, title: str, folder: Path, pattern: str = "*.xlsx;*.xlsm") -> Path:
        path = Path(self._answer("pick", title, f"{pattern}|{folder}"))
        if not path.is_file():
            raise InputError(
                f"{path} is not a file on this computer. Download it, or pick a synchronised copy."
            )
        return path

    def choose_place(self, title: str, suggestion: Path) -> Path:
        """Where to write a workbook. The user has agreed to replace any file that is there."""
        chosen = Path(self._answer("place", title, suggestion))
        path = chosen if chosen.suffix.lower() == ".xlsx" else chosen.with_name(f"{chosen.name}.xlsx")
        if str(chosen).lower().startswith(("http:", "https:")):
            raise InputError("That is a web address. Choose a folder on this computer, synchronised or not.")
        asked = self.place_dialog_confirms and path == chosen
        if path.exists() and not asked and not self.confirm(f"{path} exists. Replace it?"):
            raise Cancelled
        return path

    def active_book(self) -> OpenBook:
        if not (reply := self.request("book")):
            raise InputError("No workbook is open for editing. Open one, and leave Protected View.")
        name, folder, suffix = (str(text or "") for text in reply)
        local = folder and "://" not in folder and Path(folder).is_dir()
        stem = name.rpartition(".")[0] if folder and "." in name else name
        if local:
            return OpenBook(stem, Path(folder), suffix, str(Path(folder, name)))
        return OpenBook(stem, None, suffix, f"{folder}/{name}" if "://" in folder else "")

    def recalculate(self) -> None:
        self.request("calculate")

    def save_copy(self, path: Path) -> None:
        """Recalculate the active workbook, and save a copy of it as it stands."""
        self.request("copy", path)

    def open(self, path: Path) -> None:
        """Open a workbook, which becomes the active one."""
        self.request("open", path)

    def repair_formulas(self) -> tuple[int, int]:
        """Enter the active workbook's Lifesheet formulas again: how many were, and how many could not be."""
        entered, refused = self.request("repair")
        return int(entered), int(refused)

    @property
    @abstractmethod
    def place_dialog_confirms(self) -> bool:
        """Whether the host's own dialog asks before a file is replaced."""

    @property
    @abstractmethod
    def sheets(self) -> Sheets:
        """The formulas and names of the active workbook."""

    @abstractmethod
    def selected_cell(self) -> SelectedCell: ...


def _fitted(message: str) -> str:
    message = message[:1].upper() + message[1:] if message.split(" ")[0].isalpha() else message
    return message if len(message) <= _MESSAGE_CHARACTERS else message[: _MESSAGE_CHARACTERS - 3] + "..."
