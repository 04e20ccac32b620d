"""Is there a cover of a given depth? The appendix's program, for HiGHS or for SAT.

Variables a[v, j] and b[v, j] put node v on a side of level j, and z[e, j] says
that the level cuts edge e. Every constraint is a clause, so one encoding serves.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import count

import numpy as np

from bicliques.core import highs
from bicliques.core.arguments import as_integer, seconds
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.errors import OutOfTime, SolverError
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array
from bicliques.core.relations import Pair
from bicliques.core.steps import tabulated
from bicliques.core.terms import SEARCHED
from bicliques.core.verification import verify
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import GE, LinearSystem
from bicliques.search.bitsets import Conflicts, members
from bicliques.search.bounds import best_fooling_set


def cover_of_depth(
    g: Conflicting, depth: int, time_limit: float | None = None
) -> Cover | None:
    """A cover of at most `depth` levels, or None once HiGHS proves there is none.

    If the question is still open after `time_limit` seconds, this raises
    `OutOfTime`.

    >>> from bicliques import sosk
    >>> cover_of_depth(sosk(10, 3), 3), cover_of_depth(sosk(10, 3), 4).depth
    (None, 4)
    """
    graph, depth = graph_of(g), as_integer("depth", depth, 0)
    limit = math.inf if time_limit is None else seconds("time_limit", time_limit)
    deadline = time.monotonic() + limit
    conflicts, image = Conflicts.of(graph.relation).without_twins()
    if not conflicts.edge_count:
        return verify(Cover(graph.nodes), g)
    fooling = best_fooling_set(conflicts)
    if len(fooling) > depth:
        return None
    depth = min(depth, len(conflicts) - 1)  # stars take no more
    check_limit("exact", depth * len(conflicts) ** 2, "levels x nodes x nodes")
    question = BinaryProgram(conflicts, depth, fooling, deadline)
    try:
        while not question.settle(0.1):
            if time.monotonic() > deadline:
                raise OutOfTime(
                    f"after {limit:g} s it is open whether depth {depth} is enough"
                )
    finally:
        question.close()
    if question.table is None:
        return None
    return verify(
        tabulated("program", graph.nodes, question.table[:, image], SEARCHED), g
    )


def clauses(graph: Conflicts, depth: int, fooling: list[Pair]) -> Iterator[list[int]]:
    """The conditions on a cover, with its symmetries broken. Variables start at 1."""
    n = len(graph)
    a, b = np.arange(1, 2 * depth * n + 1).reshape(2, depth, n).tolist()
    fresh = count(2 * depth * n + 1)
    for u in range(n):
        near = [u, *members(graph.friends[u])]
        for j in range(depth):
            yield from ([-a[j][u], -b[j][v]] for v in near)
            # Any level can grow until it is a maximal biclique.
            yield [a[j][u], *(b[j][v] for v in near)]
            yield [b[j][u], *(a[j][v] for v in near)]
        for v in members(graph.rows[u] >> u << u):
            yield (cuts := [next(fresh) for _ in range(depth)])
            for j, z in enumerate(cuts):
                yield from ([-z, a[j][u], a[j][v]], [-z, b[j][u], b[j][v]])

    def in_order(first: list[int], second: list[int]) -> Iterator[list[int]]:
        """`first` is at least `second`, read as binary numbers."""
        differ: list[int] = []
        for x, y in zip(first, second, strict=True):
            same = next(fresh)
            yield from ([*differ, x, -y], [*differ, x, same], [*differ, -y, same])
            differ = [-same]

    # The edges of a fooling set take a level each; the other levels are sorted.
    for j, (u, v) in enumerate(fooling):
        yield from ([a[j][u]], [b[j][v]])
    for j in range(len(fooling), depth):
        yield from in_order(a[j], b[j])
        if j + 1 < depth:
            yield from in_order(a[j], a[j + 1])


class Question(ABC):
    """A solver at work on one depth. Once settled, `table` is a cover or None.

    The solver runs in a thread, so that Ctrl-C reaches Python and not it.
    """

    def __init__(self, graph: Conflicts, depth: int):
        self.depth, self.n = depth, len(graph)
        self.table: Array | None = None
        self.thread = ThreadPoolExecutor(1)

    @abstractmethod
    def settle(self, seconds: float) -> bool:
        """Work for about this long. Is the answer known?"""

    def close(self) -> None:
        self.thread.shutdown(wait=False)

    def _read(self, truths: Array) -> None:
        a, b = truths[: 2 * self.depth * self.n].reshape(2, self.depth, self.n)
        self.table = a.astype(np.int8) - b


class BinaryProgram(Question):
    """The clauses as a binary program, on HiGHS."""

    name = "HiGHS"

    def __init__(self, graph: Conflicts, depth: int, fooling: list[Pair], end: float):
        super().__init__(graph, depth)
        literals = Sparse.of_rows(list(clauses(graph, depth, fooling)))
        signs, columns = np.sign(literals.columns), abs(literals.columns) - 1
        rows = Sparse.of(literals.lengths, columns, signs)
        ones = np.ones(columns.max() + 1)
        rhs = 1.0 - np.bincount(rows.rows, signs < 0)
        self.model = highs.quiet()
        highs.append(
            self.model,
            LinearSystem(0 * ones, ones, ones > 0, rows, np.full(len(rhs), GE), rhs),
        )
        highs.set_options(self.model, time_limit=max(0.0, end - time.monotonic()))
        self.is_closed = False
        self.running = self.thread.submit(self._run)

    def _run(self) -> highs.Status:
        with highs.listening(self.model, lambda _: self.is_closed):
            return highs.run(self.model)

    def settle(self, seconds: float) -> bool:
        if not wait([self.running], seconds).done:
            return False
        status = self.running.result()
        if status is highs.Status.OPTIMAL:
            self._read(highs.values(self.model) > 0.5)
        elif status not in (highs.Status.INFEASIBLE, highs.Status.TIME_LIMIT):
            raise SolverError(f"HiGHS stopped: {highs.reason(self.model)}")
        return status is not highs.Status.TIME_LIMIT

    def close(self) -> None:
        self.is_closed = True
        super().close()


class Satisfiability(Question):
    """The clauses on CaDiCaL, which cannot be interrupted and so runs in slices."""

    name = "SAT"

    def __init__(self, graph: Conflicts, depth: int, fooling: list[Pair], end: float):
        from pysat.solvers import Cadical195

        super().__init__(graph, depth)
        self.solver = Cadical195(bootstrap_with=clauses(graph, depth, fooling))
        self.conflicts = 100

    def settle(self, seconds: float) -> bool:
        end = time.monotonic() + seconds
        while (start := time.monotonic()) < end:
            self.solver.conf_budget(self.conflicts)
            answer = self.thread.submit(self.solver.solve_limited).result()
            if answer:
                self._read(np.array(self.solver.get_model()) > 0)
            if answer is not None:
                return True
            quick = time.monotonic() - start < 0.12
            self.conflicts = max(50, int(self.conflicts * (1.5 if quick else 0.7)))
        return False
