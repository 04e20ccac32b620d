"""What several adapters share."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from attrs import frozen

from bicliques.core.errors import InvalidInput, SolverError
from bicliques.modelling.library import Written


@frozen(eq=False)
class WrittenObjects(Written):
    """For a library that has an object for each column and each row. The first `width`
    columns are the program's own."""

    model: Any
    columns: list[Any]
    width: int
    rows: list[Any]
    sets: Sequence[Any] = ()

    def variables(self, columns: Sequence[int]) -> list[Any]:
        return [self.columns[j] for j in columns]

    def constraints(self, rows: range) -> list[Any]:
        return self.rows[rows.start : rows.stop]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Collecting garbage among many new objects would take most of the time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def no_removal(reason: str) -> SolverError:
    return SolverError(f"this cannot be removed: {reason}")


def foreign(variable: object) -> InvalidInput:
    return InvalidInput(f"{variable} belongs to another model, or was removed")


def not_affine(expression: object) -> InvalidInput:
    return InvalidInput(f"{expression!s:.80} is not a variable or an affine expression")
