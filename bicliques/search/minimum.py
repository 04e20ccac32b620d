"""`minimum_cover`: local search from above, bounds and exact search from below."""

import os
import sys
import time
from concurrent.futures import Executor, Future, wait
from contextlib import suppress
from importlib.util import find_spec

import numpy as np
from attrs import frozen

from bicliques.algebra.lift import lift_by_positions
from bicliques.algebra.prune import without_spare_levels
from bicliques.constraints.grids import GridTriangulation
from bicliques.constraints.recognise import as_grid
from bicliques.core.arguments import as_integer, seconds, shows_progress
from bicliques.core.cover import Cover
from bicliques.core.deadline import abandoned_at
from bicliques.core.disjunction import Conflicting, Disjunction, bare, graph_of
from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.limits import LIMITS
from bicliques.core.steps import tabulated
from bicliques.core.terms import SEARCHED
from bicliques.core.verification import made_for, verify
from bicliques.covers.paths import lg
from bicliques.search.bitsets import Conflicts, from_table, to_table
from bicliques.search.bounds import best_fooling_set, bounds_until
from bicliques.search.exact import BinaryProgram, Question, Satisfiability
from bicliques.search.find import cover_until
from bicliques.search.grids import with_diagonals
from bicliques.search.hurried import hurried_cover
from bicliques.search.local import Descent, Restarts

_LARGE = 2000  # nodes, past which even a greedy cover takes long
_GRACE = 0.7  # seconds past the limit, at which a step is abandoned
_SLICE = 0.25  # seconds that each kind of search has before the next takes over


@frozen
class MinimumCover(Displayed):
    """The best `cover` found, and a `lower_bound` that `proof` names the source of."""

    cover: Cover
    lower_bound: int
    proof: str

    @property
    def optimal(self) -> bool:
        """Is it proved that no cover is shallower?"""
        return self.cover.depth == self.lower_bound


def minimum_cover(
    g: Conflicting,
    time_limit: float = 60,
    seed: int = 0,
    *,
    executor: Executor | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> MinimumCover:
    """The shallowest cover found before a proof, the time limit or Ctrl-C.

    With an `executor`, `workers` seeds (by default one a core) run on it at once.
    Progress goes to standard error, by default only if that is a terminal.

    >>> from bicliques import sosk
    >>> found = minimum_cover(sosk(12, 3))
    >>> found.cover.depth, found.optimal
    (4, True)
    """
    start = time.monotonic()
    deadline = start + seconds("time_limit", time_limit)
    seed = as_integer("seed", seed, 0)
    if executor is None and workers is not None:
        raise InvalidInput("workers applies only with an executor")
    if executor is not None and not hasattr(executor, "submit"):
        raise WrongType(f"executor must be an Executor, not {executor!r}")
    count = (os.cpu_count() or 1) if workers is None else as_integer("workers", workers)
    shown = shows_progress(progress)
    search = _Search(g, deadline)

    def report(end: str = "") -> None:
        if shown:
            line = f"depth {search.best.depth}, lower bound {search.floor}"
            spent = time.monotonic() - start
            print(f"\r{line}, {spent:.0f} s  ", end=end, file=sys.stderr, flush=True)

    try:
        with suppress(KeyboardInterrupt), abandoned_at(deadline + _GRACE):
            search.begin(seed, executor, count if executor else 1)
            while search.is_open():
                report()
                search.advance()
    finally:
        search.close()
    report("\n")
    cover, d = search.best, bare(g)
    if isinstance(d, Disjunction):
        # Looking for an infeasible set may take long, so on many nodes that is put off.
        is_large = len(d.nodes) > _LARGE
        cover = cover.noting(obstruction=d) if is_large else made_for(cover, d)
        cover = cover.noting(verified=None if cover.derivation.rule == "hurried" else d)
    return MinimumCover(cover, search.floor, search.proof)


class _Search:
    """The two bounds, and the searches that move them, each a slice at a time."""

    def __init__(self, g: Conflicting, deadline: float):
        self.g, self.graph, self.deadline = g, graph_of(g), deadline
        self.floor, self.proof = 0, "log"
        self.question: Question | None = None
        self.running: list[Future[Restarts]] = []
        self.walks: list[Restarts] = []
        self.searchable = len(self.graph.nodes) <= LIMITS["search"]
        # Ctrl-C during this first cover goes to the caller: there is nothing to return.
        start, large = time.monotonic(), len(self.graph.nodes) > _LARGE
        hurried = hurried_cover(g) if large else None
        self.best = hurried or cover_until(g, 0)
        self.overhead = None if hurried else time.monotonic() - start

    def begin(self, seed: int, executor: Executor | None, count: int) -> None:
        now, overhead = time.monotonic(), self.overhead
        if overhead is None:  # it is the time of the steps that cannot be cut short
            self._take(cover_until(self.g, 0))
            overhead, now = time.monotonic() - now, time.monotonic()
        share = max(0.2, (self.deadline - now) / 4)
        bounds = bounds_until(self.graph.relation, now + share)
        self.proof, self.floor = next(iter(bounds.items()))
        if self.best.depth > self.floor and self.has_time(overhead):
            self._take(cover_until(self.g, self.deadline - overhead))
        self.searchable &= self.has_time(overhead / 2)
        if not self.is_open():
            return
        self.seed, self.executor, self.grid = seed, executor, as_grid(self.g)
        self.conflicts, self.image = Conflicts.of(self.graph.relation).without_twins()
        self.kept = np.unique(self.image, return_index=True)[1]
        sides = from_table(self.best.sides[:, self.kept])
        self.walks = [Restarts(self.conflicts, sides, (seed, i)) for i in range(count)]
        self.rounds = 0

    def has_time(self, seconds: float) -> bool:
        return time.monotonic() + seconds < self.deadline

    def is_open(self) -> bool:
        return self.searchable and self.best.depth > self.floor and self.has_time(0)

    def advance(self) -> None:
        self.rounds += 1
        for part in (self._diagonals, self._descend, self._prove):
            if self.is_open():
                part(min(_SLICE, self.deadline - time.monotonic()))

    def close(self) -> None:
        for future in self.running:
            future.cancel()
        if self.question:
            self.question.close()

    def _take(self, verified: Cover) -> None:
        self.best = min(verified, self.best, key=lambda cover: cover.depth)

    def _offer(self, sides: list[int]) -> None:
        if len(sides) < 2 * self.best.depth:
            table = to_table(sides, len(self.conflicts))[:, self.image]
            self._take(
                verify(
                    tabulated("search", self.graph.nodes, table, SEARCHED), self.graph
                )
            )

    def _diagonals(self, span: float) -> None:
        """On a triangulation, try one level fewer beside those of the axes."""
        if not self.grid or not isinstance(tri := self.grid[0], GridTriangulation):
            return
        depth = self.best.depth - sum(lg(size - 1) for size in tri.shape) - 1
        if 2 <= depth <= 5 and self.rounds <= 24:
            steps, seed = 20_000 + 100 * len(tri.nodes), self.seed * 100 + self.rounds
            if found := with_diagonals(tri, depth, steps, seed, self.deadline):
                found = without_spare_levels(found, tri.conflict_graph)
                found = lift_by_positions(
                    found, self.graph.nodes, self.grid[1], title="relabel"
                )
                self._take(verify(found, self.graph))

    def _descend(self, span: float) -> None:
        if self.executor is None:
            self._offer(self.walks[0].advance(self.floor, span).best)
            return
        # Long slices repay the pickling; the last ends in time to be collected.
        longer = min(4 * _SLICE, self.deadline - time.monotonic() - _SLICE / 2)
        while self.walks and longer > 0:
            walk = self.walks.pop()
            self.running.append(self.executor.submit(walk.advance, self.floor, longer))
        for future in wait(self.running, 0.01 if self.question else span / 4).done:
            self.running.remove(future)
            self.walks.append(future.result())
            self._offer(self.walks[-1].best)

    def _prove(self, span: float) -> None:
        """Ask whether the lower bound is attained, if the question is small."""
        kind = Satisfiability if find_spec("pysat") else BinaryProgram
        size = self.floor * len(self.conflicts) ** 2
        if size > (40_000 if kind is Satisfiability else 12_000):
            return
        if self.question is None:
            fooling = best_fooling_set(self.conflicts)[: self.floor]
            self.question = kind(self.conflicts, self.floor, fooling, self.deadline)
        if self.question.settle(span):
            self.question.close()
            table, self.question = self.question.table, None
            if table is None:
                self.floor, self.proof = self.floor + 1, kind.name
            else:
                self._offer(Descent(self.conflicts, from_table(table), 0).best)
