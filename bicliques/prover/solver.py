"""Asking z3, within a time limit and such that Ctrl-C is heard."""

import itertools
import time
from concurrent.futures import ThreadPoolExecutor, wait
from math import ceil
from typing import Any

import z3
from attrs import frozen

_FIRST_TRY = 0.5  # seconds
_HEARD = 0.1  # seconds between looks for Ctrl-C


class NoAnswer(Exception):
    """The solver could not tell whether its question holds."""


class Solver:
    def __init__(self, deadline: float):
        self.deadline, self.context = deadline, z3.Context()

    def model(self, question: str, formulas: list[Any], restarts: bool) -> Any:
        """Values at which all the formulas hold, or None if there are none.

        On products of unknowns z3 answers at once or not at all, as its random choices
        fall. So with `restarts` it starts again with another seed, and more time.
        """
        for attempt in itertools.count():
            if (left := self.deadline - time.monotonic()) <= 0:
                raise NoAnswer(question)
            solver = z3.Solver(ctx=self.context)
            seconds = (
                min(left, _FIRST_TRY * 1.5 ** min(attempt, 30)) if restarts else left
            )
            solver.set(
                timeout=ceil(1000 * min(seconds, 1e6)),
                random_seed=attempt,
                ctrl_c=False,
            )
            solver.add(formulas)
            answer = self._checked(solver)
            if answer != z3.unknown:
                return solver.model() if answer == z3.sat else None

    def _checked(self, solver: Any) -> Any:
        """In another thread, since Python hears no signal while z3 runs in this one."""
        with ThreadPoolExecutor(1) as thread:
            work = thread.submit(solver.check)
            try:
                while not wait([work], _HEARD).done:
                    pass
            finally:
                while not work.done():
                    self.context.interrupt()
                    wait([work], _HEARD)
        return work.result()


@frozen(eq=False)
class Table:
    """A function that has these `entries`, and is 0 elsewhere."""

    entries: dict[tuple[int, ...], int]

    def __call__(self, *point: int) -> int:
        return self.entries.get(point, 0)


class Recorder:
    """A function as a z3 model has it. It keeps the `entries` that it is asked for."""

    def __init__(self, model: Any, function: Any):
        self.model, self.function = model, function
        self.entries: dict[tuple[int, ...], int] = {}

    def __call__(self, *point: int) -> int:
        if point not in self.entries:
            found = self.model.eval(self.function(*point), model_completion=True)
            value = int(z3.is_true(found)) if z3.is_bool(found) else found.as_long()
            self.entries[point] = value
        return self.entries[point]
