"""The clock and the best so far, which the runs of one call share."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, TypeAlias

from attrs import define, field

from bicliques.core import highs
from bicliques.core.highs import Ended, Progress, Status
from bicliques.linear.arrays import Floats
from bicliques.models.solve.settings import TUNED

Look: TypeAlias = Callable[[Progress], bool]
"""It is told of a search's progress, and says whether to stop."""


@define
class State:
    """`best` and `bound` are of a problem that is minimised. `values` give the best, in
    the columns of the problem with choices; they are None if it is the user's start."""

    source: Any  # the user's model
    changed: set[str]  # its options
    deadline: float
    is_shown: bool = False  # its progress
    best: float = math.inf
    bound: float = -math.inf
    values: Floats | None = None
    seen: float = math.inf  # the best of a run that is still going
    interrupted: bool = False
    _is_running_source: bool = False
    _lock: threading.Lock = field(factory=threading.Lock)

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
            # Another release may lack one that only tunes.
            if name not in self.changed and highs.has_option(made, name):
                highs.set_options(made, **{name: value})
        highs.set_options(made, time_limit=self.seconds_left)
        return made

    def limit_linear(self, model: Any, share_of_time: float = 1) -> None:
        """Give the next run of a linear program this share of the time that is left."""
        seconds = share_of_time * self.seconds_left
        limit = highs.time_limit_in(model, seconds, has_integers=False)
        highs.set_options(model, time_limit=limit)

    def run(self, model: Any, look: Look = lambda _: False, sign: int = 1) -> Ended:
        """Run a model of our own, which Ctrl-C never waits for."""
        should_stop = partial(self._should_stop, look)
        return highs.run_or_leave(model, should_stop, lambda: self.interrupted, sign)

    def listening(
        self, model: Any, look: Look = lambda _: False
    ) -> AbstractContextManager[None]:
        """Have the model stop at Ctrl-C, whenever HiGHS next asks."""
        return highs.listening(model, partial(self._should_stop, look))

    def _should_stop(self, look: Look, progress: Progress | None) -> bool:
        return self.interrupted or (progress is not None and look(progress))

    def run_source(self) -> Status:
        """Run the user's model, whose time limit the caller then restores."""
        self._is_running_source = True
        try:
            return highs.run_or_fail(self.source)
        finally:
            with self._lock:
                self._is_running_source = False

    def stop_source(self) -> None:
        """From another thread, leave it no more time. HiGHS reads that option as it
        goes, and a callback of ours could disturb one of the user's."""
        with self._lock:
            if self._is_running_source:
                highs.set_options(self.source, time_limit=0.0)
