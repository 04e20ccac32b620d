"""A lower bound on the cost of every solution that uses a given alternative.

Let the relaxation have the value L. The weights of a choice sum to 1, so a solution
that puts them on the alternative S costs at least L plus the least reduced cost in S.
"""

import numpy as np

from bicliques.linear.arrays import Flags, Ints
from bicliques.linear.sparse import Sparse, offsets
from bicliques.models.program.totals import ALWAYS
from bicliques.models.solve.relaxed import Choice, Relaxed
from bicliques.models.solve.watch import Watch

_MARGIN = 1e-7  # of a bound, for the tolerances of a linear program
_EFFORT = 3 * 10**7  # nonzeros, summed over the probes
_RUNS = 8  # of the alternatives of a choice, which are probed one run at a time


class Sieve:
    """The alternatives of all the choices are numbered in one run, and row i of `sets`
    has the columns of alternative i. `bounds` only ever rise."""

    def __init__(self, problem: Relaxed, gone: Flags, watch: Watch):
        self.problem, self.watch = problem, watch
        listed = [one.d.family.listed() for one in problem.choices]
        self.sets = Sparse.stack(
            Sparse(sets.starts, one.weights[sets.columns], sets.values)
            for one, sets in zip(problem.choices, listed, strict=True)
        )
        self.starts = offsets(list(map(len, listed)))
        self.owner = np.arange(len(listed)).repeat(np.diff(self.starts))
        self.bounds = np.full(len(self.sets), -np.inf)
        self.effort = _EFFORT
        self.others = ~gone  # the columns that are no weights
        self.others[self.sets.columns] = False

    @property
    def kept(self) -> Flags:
        """The alternatives that a better solution may use."""
        return self.bounds < self.watch.cutoff

    def of_choice(self, g: int, kept: Flags) -> Ints:
        return int(self.starts[g]) + np.flatnonzero(
            kept[self.starts[g] : self.starts[g + 1]]
        )

    def relax(self) -> bool:
        """Raise the bounds by the relaxation of what is kept, if it is solved."""
        kept, used, problem = self.kept, self.others.copy(), self.problem
        used[self.sets.columns[kept[self.sets.rows]]] = True
        self.model = model = self.watch.model(presolve="off", solver="simplex")
        self.terms = problem.add_columns(model, np.flatnonzero(used), integers=False)
        problem.add_rest(model, self.terms)
        model.run()
        if model.getModelStatus().name != "kOptimal":
            return False
        value, solution = _safe(model.getObjectiveValue()), model.getSolution()
        self.values = self.terms @ np.array(solution.col_value)
        costs = (self.terms @ np.array(solution.col_dual)).clip(0) * (1 - _MARGIN)
        least = np.minimum.reduceat(costs[self.sets.columns], self.sets.starts[:-1])
        sizes = np.array([one.size for one in problem.choices])
        on = np.array([self._cost_of_on(one, costs) for one in problem.choices])
        found = value + sizes[self.owner] * least + on[self.owner]
        self.bounds[kept] = np.maximum(self.bounds, found)[kept]
        self.watch.bound = max(self.watch.bound, min(value, self.watch.cutoff))
        return True

    def _cost_of_on(self, one: Choice, costs: np.ndarray) -> float:
        if one.switch == ALWAYS:
            return 0.0
        return float(costs[one.switch] * (1 - self.values[one.switch]))

    def cheapest(self, count: int, share: float) -> Flags:
        """This many of each choice, or this share if that is more; and all between
        those that the relaxation mixes."""
        order = np.lexsort((self.bounds, self.owner))
        kept = np.zeros(len(order), bool)
        most = np.maximum(count, share * np.diff(self.starts))[self.owner]
        kept[order] = np.arange(len(order)) - self.starts[self.owner] < most
        mixed = self.sets @ self.values > 1e-9
        for g in range(len(self.problem.choices)):
            if len(at := self.of_choice(g, mixed)):
                kept[at[0] : at[-1] + 1] = True
        return kept

    def probe(self) -> None:
        """Bound each run of alternatives by the relaxation that has only those. What is
        dropped from one choice then tightens the bounds of the next."""
        model, cutoff, size = self.model, self.watch.cutoff, self.model.getNumNz()
        model.setOptionValue("objective_bound", cutoff + 2 * (cutoff - _safe(cutoff)))
        for g, one in enumerate(self.problem.choices):
            own = self.of_choice(g, self.kept)
            for some in (
                np.array_split(own, min(len(own), _RUNS)) if own[1:].size else ()
            ):
                self.effort -= size
                if self.effort < 0 or not self.watch.has_time:
                    return
                self._allow(one, some, on=True)
                model.run()
                found = {
                    "kOptimal": _safe(model.getObjectiveValue()),
                    "kInfeasible": cutoff,
                    "kObjectiveBound": cutoff,
                }.get(model.getModelStatus().name, -np.inf)
                self.bounds[some] = np.maximum(self.bounds[some], found)
            self._allow(one, own[self.bounds[own] < cutoff], on=False)

    def _allow(self, one: Choice, alternatives: Ints, on: bool) -> None:
        matrix, starts = self.problem.matrix, self.terms.starts
        there = one.weights[starts[one.weights + 1] > starts[one.weights]]
        inside = np.zeros(len(matrix.upper), bool)
        inside[self.sets.take(alternatives).columns] = True
        at, upper = (
            starts[there].astype(np.int32),
            np.where(inside[there], matrix.upper[there], 0),
        )
        self.model.changeColsBounds(len(at), at, np.zeros(len(at)), upper)
        if (s := one.switch) != ALWAYS:
            ends = (1, 1) if on else (matrix.lower[s], matrix.upper[s])
            self.model.changeColBounds(int(starts[s]), *ends)


def _safe(value: float) -> float:
    return value - _MARGIN * abs(value) - 1e-9
