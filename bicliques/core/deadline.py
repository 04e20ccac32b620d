"""A hard time limit, for work that has something to fall back on."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

_END: ContextVar[float] = ContextVar("end", default=math.inf)


class _Abandoned(BaseException):
    pass


@contextmanager
def abandoned_at(end: float) -> Iterator[None]:
    """Leave the block at the first `checkpoint` after this monotonic time."""
    token = _END.set(end)
    try:
        with suppress(_Abandoned):
            yield
    finally:
        _END.reset(token)


def checkpoint() -> None:
    """Long loops call this."""
    if time.monotonic() > _END.get():
        raise _Abandoned
