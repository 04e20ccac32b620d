"""Loading ppl, the library of exact polyhedra, with the program's signals left alone.

On import it takes over three signals, and outside the main thread that fails.
"""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bicliques.core.arguments import require

_TAKEN = ("SIGINT", "SIGALRM", "SIGHUP")
_ROOM = 1024  # bytes, which hold any system's record of a handler
_IMPORTING = threading.Lock()


def load_ppl() -> Any:
    with _IMPORTING:
        if "ppl" in sys.modules:
            return require("ppl", "exact")
        from unittest import mock

        ignored = mock.patch(
            "signal.signal", lambda number, _: signal.getsignal(number)
        )
        with _system_handlers_kept(), ignored:
            return require("ppl", "exact")


@contextmanager
def _system_handlers_kept() -> Iterator[None]:
    """ppl also sets them below Python, where any thread may set them back."""
    if os.name != "posix":
        yield
        return
    sigaction = ctypes.CDLL(None).sigaction
    saved = {
        getattr(signal, name): ctypes.create_string_buffer(_ROOM) for name in _TAKEN
    }
    for number, record in saved.items():
        sigaction(number, None, record)
    try:
        yield
    finally:
        for number, record in saved.items():
            sigaction(number, record, None)
