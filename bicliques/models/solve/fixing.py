"""Reduced-cost fixing: a lower bound on every solution that uses a given alternative.

Let the relaxation have the value L. The weights of a choice sum to 1, so a solution
that puts them on the alternative S costs at least L plus the least reduced cost in S.
"""

import numpy as np

from bicliques.core import highs
from bicliques.core.highs import Status
from bicliques.linear.arrays import Flags, Floats, Ints
from bicliques.linear.sparse import Sparse, offsets
from bicliques.models.program.totals import ALWAYS
from bicliques.models.solve.relaxed import Choice, Relaxed
from bicliques.models.solve.state import State

_MARGIN = 1e-7  # of a bound, for the tolerances of a linear program
_EFFORT = 3 * 10**7  # nonzeros, summed over the probes
_RUNS = 8  # of the alternatives of a choice, which are probed one run at a time
_TALL = 2000  # rows, past which the interior-point method is faster
_WIDE = 20  # columns for each row, past which the primal simplex method is


class Fixing:
    """The alternatives of all the choices are numbered in one run, and row i of `sets`
    has the columns of alternative i. `bounds` only ever rise."""

    def __init__(self, problem: Relaxed, gone: Flags, state: State):
        self.problem, self.state, choices = problem, state, problem.choices
        families = {id(one.d.family): one.d.family for one in choices}
        known = {key: family.listed() for key, family in families.items()}
        listed = [known[id(one.d.family)] for one in choices]
        self.sets = Sparse.of(
            np.concatenate([sets.lengths for sets in listed]),
            np.concatenate(
                [one.weights[x.columns] for one, x in zip(choices, listed, strict=True)]
            ),
        )
        self.starts = offsets(list(map(len, listed)))
        self.owner = np.arange(len(listed)).repeat(np.diff(self.starts))
        # Alternatives with one number here count as one, since they are one stretch.
        self.stretch = self.starts[self.owner] + np.concatenate(
            [
                np.arange(len(x)) if one.stretches is None else one.stretches
                for one, x in zip(choices, listed, strict=True)
            ]
        )
        self.sizes = np.array([one.size for one in choices])
        self.switches = np.array([one.switch for one in choices])
        self.bounds = np.full(len(self.sets), -np.inf)
        self.effort = _EFFORT
        self.others = ~gone  # the columns that are no weights
        self.others[self.sets.columns] = False

    @property
    def kept(self) -> Flags:
        """The alternatives that a better solution may use."""
        return self.bounds < self.state.cutoff

    def of_choice(self, g: int, kept: Flags) -> Ints:
        first = int(self.starts[g])
        return first + np.flatnonzero(kept[first : self.starts[g + 1]])

    def columns_of(self, alternatives: Flags) -> Ints:
        """Their weights, and all the columns that are no weights."""
        used = self.others.copy()
        used[self.sets.columns[alternatives[self.sets.rows]]] = True
        return np.flatnonzero(used)

    def stretch_counts(self, kept: Flags) -> Ints:
        """For each choice, how many stretches it is still to choose among."""
        some = np.flatnonzero(kept)
        is_new = np.diff(self.stretch[some], prepend=-1) != 0
        return np.bincount(self.owner[some[is_new]], minlength=len(self.sizes))

    def relax(self, share_of_time: float = 1) -> Status:
        """Raise the bounds by the relaxation of what is kept, if it has an optimum."""
        kept, problem, state = self.kept, self.problem, self.state
        columns = self.columns_of(kept)
        self.model = model = state.model()
        # These were the fastest by several times, on many rows and on long ones.
        rows = len(problem.matrix.rows)
        if rows > _TALL:
            highs.set_options(model, solver="ipm", presolve="on")
        else:
            highs.set_options(model, solver="simplex", presolve="off")
            if len(columns) > _WIDE * rows:
                highs.set_options(model, simplex_strategy=highs.PRIMAL_SIMPLEX)
        self.terms = problem.add_columns(model, columns, integers=False)
        problem.add_rest(model, self.terms)
        state.limit_linear(model, share_of_time)
        status = state.run(model).status
        if status is Status.INFEASIBLE and state.best < np.inf:
            state.bound = state.cutoff
        if status is not Status.OPTIMAL:
            return status
        value = _safe(highs.objective(model))
        self.values = self.terms @ highs.values(model)
        costs = (self.terms @ highs.reduced_costs(model)).clip(0) * (1 - _MARGIN)
        least = np.minimum.reduceat(costs[self.sets.columns], self.sets.starts[:-1])
        found = (
            value + self.sizes[self.owner] * least + self._cost_of_on(costs)[self.owner]
        )
        self.bounds[kept] = np.maximum(self.bounds, found)[kept]
        state.bound = max(state.bound, min(value, state.cutoff))
        return status

    def _cost_of_on(self, costs: Floats) -> Floats:
        """To use any of its alternatives, a choice must be switched on."""
        at = self.switches
        return np.where(at == ALWAYS, 0, costs[at] * (1 - self.values[at]))

    def cheapest(self, count: int, share: float, most: int) -> Flags:
        """This many of each choice, or this share if that is more; but past the best of
        each, no more than `most` in all. Also all between those that the relaxation
        mixes."""
        order, rank = (
            np.lexsort((self.bounds, self.owner)),
            np.zeros(len(self.owner), int),
        )
        rank[order] = np.arange(len(order)) - self.starts[self.owner]
        kept = rank < np.maximum(count, share * np.diff(self.starts))[self.owner]
        spare = np.flatnonzero(kept & (rank > 0))
        kept[spare[np.argsort(self.bounds[spare], kind="stable")[most:]]] = False
        # An alternative with all of its choice's weight needs no others beside it.
        weight, firsts = self.sets @ self.values, self.starts[:-1]
        on = np.where(self.switches == ALWAYS, 1, self.values[self.switches])
        is_mixed = np.maximum.reduceat(weight, firsts) < (1 - 1e-9) * self.sizes * on
        is_used = (weight > 1e-9) & (is_mixed | (len(spare) <= most))[self.owner]
        places = np.arange(len(order))
        first = np.minimum.reduceat(np.where(is_used, places, len(order)), firsts)
        last = np.maximum.reduceat(np.where(is_used, places, -1), firsts)
        kept[np.lexsort((-weight, self.owner))[firsts]] = True
        return (
            kept | ((first[self.owner] <= places) & (places <= last[self.owner]))
        ) & self.kept

    def probe(self) -> None:
        """Bound each run of alternatives by the relaxation that has only those. What is
        dropped from one choice then tightens the bounds of the next."""
        model, cutoff, size = self.model, self.state.cutoff, highs.nonzeros(self.model)
        highs.set_options(
            model,
            presolve="off",
            solver="simplex",
            simplex_strategy=highs.DUAL_SIMPLEX,
            objective_bound=cutoff + 2 * (cutoff - _safe(cutoff)),
        )
        kept = self.kept
        for g in np.flatnonzero(self.stretch_counts(kept) > 1).tolist():
            one, own = self.problem.choices[g], self.of_choice(g, kept)
            for some in np.array_split(own, min(len(own), _RUNS)):
                self.effort -= size
                if self.effort < 0 or not self.state.seconds_left:
                    return
                self._allow(one, some, on=True)
                self.state.limit_linear(model)
                status = highs.run(model)
                if status is Status.OPTIMAL:
                    found = _safe(highs.objective(model))
                    self.bounds[some] = np.maximum(self.bounds[some], found)
                elif status in (Status.INFEASIBLE, Status.OBJECTIVE_BOUND):
                    self.bounds[some] = np.maximum(self.bounds[some], cutoff)
            self._allow(one, own[self.bounds[own] < cutoff], on=False)

    def _allow(self, one: Choice, alternatives: Ints, on: bool) -> None:
        matrix, starts = self.problem.matrix, self.terms.starts
        there = one.weights[starts[one.weights + 1] > starts[one.weights]]
        inside = np.zeros(len(matrix.upper), bool)
        inside[self.sets.take(alternatives).columns] = True
        at, upper = starts[there], np.where(inside[there], matrix.upper[there], 0)
        highs.set_bounds(self.model, at, np.zeros(len(at)), upper)
        if (s := one.switch) != ALWAYS:
            ends = (1, 1) if on else (matrix.lower[s], matrix.upper[s])
            highs.set_bounds(self.model, starts[[s]], *np.array(ends, float)[:, None])


def _safe(value: float) -> float:
    return value - _MARGIN * abs(value) - 1e-9
