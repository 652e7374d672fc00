"""calamine prints a Rust panic straight to the process's standard error, and offers no way to stop that."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_STDERR = 2
_one_at_a_time = threading.Lock()


@contextmanager
def without_panic_text() -> Iterator[None]:
    """What is written to standard error within is held back, and passed on only if nothing is raised."""
    import tempfile

    with _one_at_a_time, ExitStack() as stack:
        try:
            original = stack.enter_context(os.fdopen(os.dup(_STDERR), "wb"))
            held = stack.enter_context(tempfile.TemporaryFile())
        except OSError:
            # A spreadsheet's Python may have no standard error.
            held = None
        if held is None:
            yield
            return
        os.dup2(held.fileno(), _STDERR)
        try:
            yield
        finally:
            os.dup2(original.fileno(), _STDERR)
        held.seek(0)
        original.write(held.read())
