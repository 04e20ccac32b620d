"""A run that Ctrl-C need not wait for.

HiGHS asks nobody whether to stop while a search solves a relaxation, or while a
quadratic program looks for its first point. Such a run is left to end in a thread of
its own. So its model must be one that nobody else holds.
"""

import math
from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import Any, NamedTuple

import numpy as np

from bicliques.core.highs.checks import Model
from bicliques.core.highs.listening import Progress, listening
from bicliques.core.highs.runs import Status, bound, objective, run, solution
from bicliques.linear.arrays import Floats

_PATIENCE = 0.25  # seconds that a run has to hear Ctrl-C


class Ended(NamedTuple):
    """The `bound` is of the objective times the sign that was given."""

    status: Status
    values: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf


def run_or_leave(
    model: Model,
    should_stop: Callable[[Progress | None], bool],
    is_interrupted: Callable[[], bool],
    sign: int = 1,
) -> Ended:
    """Once `is_interrupted`, the model must not be used again."""
    so_far = Ended(Status.INTERRUPTED)
    ended: Future[Ended] = Future()

    def keep(event: Any) -> None:
        nonlocal so_far
        best = event.data_out
        so_far = so_far._replace(
            values=np.array(best.mip_solution), objective=best.objective_function_value
        )

    def work() -> None:
        try:
            with listening(model, should_stop):
                status = run(model)
            found = solution(model), objective(model), bound(model, sign)
            ended.set_result(Ended(status, *found))
        except BaseException as error:
            ended.set_exception(error)

    model.cbMipImprovingSolution.subscribe(keep)
    Thread(target=work, daemon=True).start()  # a pool's thread would delay the exit
    while not (ended.done() or is_interrupted()):
        wait([ended], _PATIENCE)
    wait([ended], _PATIENCE)
    return ended.result() if ended.done() else so_far
