"""A model that is edited at random, beside one that is built afresh for each solve."""

from functools import reduce
from operator import add

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule

import bicliques as bq
from tests.models.add import libraries

THINGS = [
    bq.piecewise([0, 5, 10], [0, 9, 4]),
    bq.piecewise([0, 2, 2, 7, 10], [8, 1, 5, 0, 10]),
    bq.sos1(2),
]
COUNT = 4
variables, picks = st.integers(0, COUNT - 1), st.integers(0, 99)
levels = st.integers(0, 10)


class Changes(RuleBasedStateMachine):
    def __init__(self, kind, removes):
        super().__init__()
        self.lib, self.removes, self.x, self.spare = kind(), removes, [], []
        for _ in range(COUNT):
            self.spare.append(self.lib.var(0, 1))
            self.x.append(self.lib.var(0, 10))
        self.lib.require(reduce(add, self.x) >= 0)
        self.bounds, self.fixed = [(0, 10)] * COUNT, {}
        self.rows, self.calls = [], []

    @rule(thing=st.sampled_from(THINGS), order=st.permutations(range(COUNT)))
    def add(self, thing, order):
        self.lib.reopen()
        pair, options = order[:2], {}
        if isinstance(thing, bq.Disjunction):  # which keeps the bounds that it reads
            kept = self.lib.keeps_bounds
            ends = [self.bounds[i] if kept else self.range(i) for i in pair]
            if self.lib.module != "cvxpy":
                options = {"bounds": tuple(map(list, zip(*ends, strict=True)))}
        added = bq.add_to(self.lib.model, thing, *(self.x[i] for i in pair))
        self.calls.append((added, thing, pair, options))

    def range(self, i):
        return (self.fixed[i],) * 2 if i in self.fixed else self.bounds[i]

    @rule(i=variables, j=variables, most=st.integers(3, 20))
    def add_row(self, i, j, most):
        self.lib.reopen()
        self.rows.append((self.lib.require(self.x[i] + self.x[j] <= most), i, j, most))

    @rule(i=variables, ends=st.tuples(levels, levels).map(sorted))
    def edit(self, i, ends):
        if i not in self.fixed:
            self.lib.reopen()
            self.lib.bound(self.x[i], *ends)
            self.bounds[i] = tuple(ends)

    @rule(i=variables)
    def fix_or_free(self, i):
        self.lib.reopen()
        if self.fixed.pop(i, None) is None:
            self.fixed[i] = self.bounds[i][0]
            self.lib.fix(self.x[i], self.fixed[i])
        else:
            self.lib.unfix(self.x[i], *self.bounds[i])

    @precondition(lambda self: self.rows and self.removes)
    @rule(pick=picks)
    def delete_row(self, pick):
        self.lib.reopen()
        self.lib.delete_row(self.rows.pop(pick % len(self.rows))[0])

    @precondition(lambda self: self.spare)
    @rule(pick=picks)
    def delete_variable(self, pick):
        self.lib.reopen()
        self.lib.delete_variable(self.spare.pop(pick % len(self.spare)))

    @precondition(lambda self: self.calls and self.removes)
    @rule(pick=picks)
    def remove(self, pick):
        self.calls.pop(pick % len(self.calls))[0].remove()

    def afresh(self, costs):
        lib = libraries.Highspy()
        x = [lib.var(0, 10) for _ in range(COUNT)]
        for _, thing, pair, options in self.calls:
            bq.add_to(lib.model, thing, *(x[i] for i in pair), **options)
        for _, i, j, most in self.rows:
            lib.require(x[i] + x[j] <= most)
        for i in range(COUNT):
            lib.bound(x[i], *self.range(i))
        return lib.minimize(sum(c * v for c, v in zip(costs, x, strict=True)))

    def is_wider(self, pair, lowers, uppers):
        keeps = self.lib.module == "pyomo.environ"  # the others fix by bounds
        now = [self.bounds[i] if keeps else self.range(i) for i in pair]
        ends = zip(now, lowers, uppers, strict=True)
        return any(low < lower or high > upper for (low, high), lower, upper in ends)

    @rule(costs=st.tuples(*[st.sampled_from([-3, -1, 2])] * COUNT))
    def solve(self, costs):
        goal = reduce(add, (c * v for c, v in zip(costs, self.x, strict=True)))
        best, wanted = self.lib.minimize(goal), self.afresh(costs)
        assert best == (None if wanted is None else pytest.approx(wanted, abs=1e-2))
        for added, thing, pair, options in self.calls if best is not None else ():
            if options and self.is_wider(pair, *options["bounds"]):
                with pytest.raises(bq.SolverError, match="may now reach"):
                    added.solution()
                continue
            assert added.violation() < 1e-4
            weights = added.solution().weights
            assert [self.lib.value(w) for w in added.weights.values()] == pytest.approx(
                list(weights.values()), abs=1e-5
            )
            if not isinstance(thing, bq.Disjunction):
                at = [self.lib.value(self.x[i]) for i in pair]
                assert [*weights.values()] @ thing.points == pytest.approx(at, abs=1e-4)

    def teardown(self):
        self.solve((-1,) * COUNT)
