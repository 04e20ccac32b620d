"""A local search that starts afresh whenever it stalls."""

import time
from random import Random

from bicliques.search.bitsets import Conflicts
from bicliques.search.greedy import greedy_cover
from bicliques.search.local import Descent


class Restarts:
    """One seed's search. It pickles, so an executor can run it a slice at a time."""

    def __init__(self, graph: Conflicts, sides: list[int], seed: tuple[int, int]):
        self.graph, self.best, self.rng = graph, sides, Random(str(seed))
        self.descent: Descent | None = None
        self.patience = 8000 + 150 * len(graph)
        self.starts, self.stalled_at = seed[1], 0

    def advance(self, floor: int, seconds: float) -> "Restarts":
        """Search for this long, or until `best` has only `floor` levels."""
        deadline = time.monotonic() + seconds
        while len(self.best) > 2 * max(1, floor) and time.monotonic() < deadline:
            descent = self.descent = self.descent or self._start(deadline)
            if descent.run(self.stalled_at - descent.steps, floor, deadline):
                self.stalled_at = descent.steps + self.patience
            elif descent.steps >= self.stalled_at or descent.depth <= 1:
                self.descent, self.patience = None, int(1.03 * self.patience)
            self.best = min(self.best, descent.best, key=len)
        return self

    def _start(self, deadline: float) -> Descent:
        # How long weights should last differs from graph to graph, so try a range.
        seed, memory = self.rng.getrandbits(32), self.rng.choice((0.5, 1, 2, 3))
        # A slice is too short for a good greedy cover of a large graph.
        afresh = self.starts and len(self.graph) <= 500
        sides = greedy_cover(self.graph, seed, deadline) if afresh else self.best
        self.starts, self.stalled_at = self.starts + 1, self.patience
        return Descent(self.graph, sides, seed, memory if self.starts > 1 else 2)
