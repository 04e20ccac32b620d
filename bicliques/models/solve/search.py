"""Find a solution among the cheapest alternatives, drop those that cannot beat it, and
solve what is left.

HiGHS's heuristics slow an easy search several times, and a hard one gets nowhere
without them. So they start off, and come on once the gap shows that the search is hard.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from bicliques.core import highs
from bicliques.core.highs import Progress, Status
from bicliques.formulations.methods import incremental
from bicliques.linear.arrays import Flags
from bicliques.linear.sparse import Sparse
from bicliques.models.program.network import find_network
from bicliques.models.solve import restricted
from bicliques.models.solve.fixing import Fixing
from bicliques.models.solve.settings import NO_HEURISTICS
from bicliques.models.solve.state import State

# The first round, which only looks for a solution.
_CHEAPEST = 3  # alternatives of each choice
_SHARE = 0.06  # of them, if that is more
_MOST = 400  # in all, past one for each choice
_FEW = 0.3  # the share of all that the round may have, to be worth while
_FIRST_NODES = 100

_PROBES = 4
_GAIN = 0.85  # the share of alternatives that a probe must get below, to earn another

_PATIENCE = 1000  # nodes, after which a search without heuristics is judged
_WORK = 600_000  # nodes times alternatives, if that comes sooner
_STALLED = 0.5  # the share of its first gap that it must have got below by then
_SHORT = 10.0  # seconds; with less than this left, a good solution comes first
_RESTART = (
    0.6  # the share of alternatives that a new solution must leave, to start again
)

_NO_BETTER = (Status.INFEASIBLE, Status.OBJECTIVE_BOUND, Status.EMPTY)


def minimise(fixing: Fixing, state: State) -> Status | None:
    """How it ended, with the solution in `state`; or None if only a run of the whole
    model can tell, as when the relaxation has no optimum."""
    # If the relaxation takes half the time, a plain run is more likely to find
    # anything.
    is_relaxed = fixing.relax(share_of_time=0.5) is Status.OPTIMAL
    status = _Search(fixing, state).run() if is_relaxed else None
    if state.best < np.inf and state.is_closed:
        return Status.OPTIMAL
    if status is Status.INFEASIBLE:
        return status
    if not state.seconds_left or status is Status.TIME_LIMIT:
        return Status.INTERRUPTED if state.interrupted else Status.TIME_LIMIT
    return None


class _Search:
    def __init__(self, fixing: Fixing, state: State):
        self.state, self.fixing, choices = state, fixing, fixing.problem.choices
        weights = [one.weights for one in choices]
        groups = Sparse.of(list(map(len, weights)), np.concatenate(weights))
        self.network = find_network(fixing.problem.matrix, groups)
        # Curves on a network have a costly first node, which a restart would repeat.
        is_costly = self.network is not None and incremental.applies(choices[0].d)
        self.uses_heuristics = is_costly or state.seconds_left < _SHORT

    def run(self) -> Status | None:
        fixing, state = self.fixing, self.state
        cheapest = fixing.cheapest(_CHEAPEST, _SHARE, _MOST)
        if cheapest.mean() <= _FEW or len(fixing.sizes) > _MOST / 2:
            self.solve(
                cheapest,
                lambda _: False,
                NO_HEURISTICS | {"mip_max_nodes": _FIRST_NODES},
            )
        while True:
            self.tighten()
            if state.is_closed or not state.seconds_left:
                return None
            if (status := self.prove()) is not Status.INTERRUPTED:
                return status
            self.uses_heuristics = True

    def tighten(self) -> None:
        fixing, state = self.fixing, self.state
        for _ in range(_PROBES if state.best < np.inf else 0):
            before = fixing.kept.sum()
            if state.is_closed or fixing.relax() is not Status.OPTIMAL:
                return
            with state.listening(fixing.model):
                fixing.probe()
            if fixing.kept.sum() > _GAIN * before:
                return

    def prove(self) -> Status:
        """Search all the alternatives that are kept, until it pays to start again."""
        state, kept, cutoff = self.state, self.fixing.kept, self.state.cutoff
        bounds, root = np.sort(self.fixing.bounds[kept]), state.bound

        count = max(1, len(bounds))  # with none, every choice may still be switched off
        patience = min(_PATIENCE, _WORK / count)

        def should_restart(progress: Progress) -> bool:
            nonlocal root
            state.bound = max(state.bound, min(cutoff, progress.bound))
            best, nodes = min(state.best, state.seen), progress.nodes
            if nodes == 0:
                root = state.bound
                return False
            if self.uses_heuristics:
                left = bounds.searchsorted(best) / count
                return bool(best < state.best and left < _RESTART)
            if best == np.inf:
                return bool(nodes >= _FIRST_NODES)
            is_due = nodes >= patience or state.seconds_left < _SHORT
            return bool(is_due and best - state.bound > _STALLED * (best - root))

        options = {} if self.uses_heuristics else NO_HEURISTICS
        status, bound = self.solve(kept, should_restart, options)
        if status is Status.OPTIMAL:  # within the same gap, but for rounding
            state.bound = max(state.bound, state.cutoff)
        if status in _NO_BETTER and state.best < np.inf:
            state.bound = cutoff
        elif status in (Status.OPTIMAL, Status.TIME_LIMIT, Status.INTERRUPTED):
            state.bound = max(state.bound, min(cutoff, bound))
        return status

    def solve(
        self,
        kept: Flags,
        should_stop: Callable[[Progress], bool],
        options: Mapping[str, Any],
    ) -> tuple[Status, float]:
        """Look for a better solution among these alternatives. The result is how the
        run ended, and its bound. A run that fails leads to a plain one."""
        state = self.state
        model = state.model(objective_bound=state.cutoff, **options)
        terms = restricted.load(model, self.fixing, kept, self.network)
        highs.set_options(model, time_limit=state.seconds_left)

        def look(progress: Progress) -> bool:
            state.seen = progress.best
            return should_stop(progress)

        state.seen = np.inf
        ended = state.run(model, look)
        if ended.values is not None and ended.objective < state.best:
            state.best, state.values = ended.objective, terms @ ended.values
        return ended.status, ended.bound
