"""The line to the worker. Only the extension's own settings say which interpreter is started."""

from __future__ import annotations

import json
import os
import subprocess
import threading
import time
from pathlib import Path
from typing import Any

SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))
_RETRY_SECONDS = 20
_NO_WINDOW = 0x08000000 if os.name == "nt" else 0


class Fault(Exception):
    """A failure with a message for the user."""


class Line:
    def __init__(self) -> None:
        self._worker: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._retry_at = 0.0

    def ask(self, entry: str, *inputs: Any) -> Any:
        request = json.dumps([entry, *inputs]).encode() + b"\n"
        with self._lock:
            # Otherwise every formula of a workbook would wait for a Python that cannot start.
            reply = self._exchange(request) if time.monotonic() >= self._retry_at else b""
        if not reply:
            raise Fault(
                f"Lifesheet's Python ({SETTINGS['interpreter']}) does not answer. "
                "In a terminal, run: lifesheet addin doctor"
            )
        answer = json.loads(reply)
        if "fault" in answer:
            raise Fault(answer["fault"])
        return answer["result"]

    def worker_id(self) -> int | None:
        return self._worker.pid if self._worker and self._worker.poll() is None else None

    def allow_retry(self) -> None:
        self._retry_at = 0.0

    def _exchange(self, request: bytes) -> bytes:
        try:
            if self._worker is None or self._worker.poll() is not None:
                # -E and -P: neither LibreOffice's own Python settings nor its current folder adds code.
                self._worker = subprocess.Popen(
                    [SETTINGS["interpreter"], "-E", "-P", "-m", "lifesheet_addin.calc"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    creationflags=_NO_WINDOW,
                )
            assert self._worker.stdin and self._worker.stdout
            self._worker.stdin.write(request)
            self._worker.stdin.flush()
            reply: bytes = self._worker.stdout.readline()
        except OSError:
            reply = b""
        if not reply:
            self._retry_at = time.monotonic() + _RETRY_SECONDS
        return reply


LINE = Line()
