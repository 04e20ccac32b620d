"""The clock and the best so far, which the runs of one call share."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from attrs import define

from bicliques.core import highs
from bicliques.core.highs import Status
from bicliques.linear.arrays import Floats
from bicliques.models.solve.settings import TUNED

_LONG = 30_000  # nonzeros, past which a linear program listens for Ctrl-C


@define
class State:
    """`best` and `bound` are of a problem that is minimised. `values` give the best, in
    the columns of the problem with choices; they are None if it is the user's start."""

    source: Any  # the user's model
    changed: set[str]  # its options
    deadline: float
    best: float = math.inf
    bound: float = -math.inf
    values: Floats | None = None
    seen: float = math.inf  # the best of a run that is still going
    interrupted: bool = False

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.deadline - time.monotonic())

    @property
    def cutoff(self) -> float:
        return self.cutoff_for(self.best)

    def cutoff_for(self, cost: float) -> float:
        """No solution of this much or more is better than `cost` by the model's gap."""
        if cost == math.inf:
            return cost
        share, least = (
            highs.option(self.source, f"mip_{x}_gap") for x in ("rel", "abs")
        )
        return float(cost - max(least, share * abs(cost)))

    @property
    def is_closed(self) -> bool:
        return self.bound >= self.cutoff

    def model(self, **more: Any) -> Any:
        """An empty one, with the user's options, and ours where the user has none."""
        made = highs.with_options_of(self.source)
        for name, value in (TUNED | more).items():
            # An older release may lack one that only tunes.
            if name not in self.changed and highs.has_option(made, name):
                highs.set_option(made, name, value)
        highs.set_option(made, "time_limit", self.seconds_left)
        return made

    def run_linear(self, model: Any, share_of_time: float = 1) -> Status:
        # HiGHS's limit is on all the runs of a model together.
        limit = model.getRunTime() + share_of_time * self.seconds_left
        highs.set_option(model, "time_limit", limit)
        if model.getNumNz() < _LONG:
            model.run()
        else:
            with self.listening(model):
                model.run()
        return highs.status(model)

    @contextmanager
    def listening(
        self, model: Any, look: Callable[[Any], bool] = lambda _: False
    ) -> Iterator[None]:
        """Have the model stop at Ctrl-C, or when `look` says so of a search's
        progress."""

        def stop(event: Any) -> None:
            if self.interrupted:
                event.data_in.user_interrupt = True

        def search(event: Any) -> None:
            if look(event.data_out) or self.interrupted:
                event.data_in.user_interrupt = True

        hooks = [
            (model.cbSimplexInterrupt, stop),
            (model.cbIpmInterrupt, stop),
            (model.cbMipInterrupt, search),
        ]
        for kind, hook in hooks:
            kind.subscribe(hook)
        try:
            yield
        finally:
            for kind, hook in hooks:
                kind.unsubscribe(hook)


def solution_of(model: Any) -> Floats | None:
    is_feasible = model.getInfo().primal_solution_status == 2
    return np.array(model.getSolution().col_value) if is_feasible else None


def bound_of(model: Any, sign: int = 1) -> float:
    """A model that has no integer is a linear program, and has no dual bound."""
    if model.getInfo().mip_node_count >= 0:
        return float(sign * model.getInfo().mip_dual_bound)
    is_optimal = highs.status(model) is Status.OPTIMAL
    return float(sign * model.getObjectiveValue()) if is_optimal else -math.inf
