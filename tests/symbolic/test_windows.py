"""An index that a condition keeps to a few values is listed, to the same effect."""

import random
from itertools import product

import pytest
from sympy import Abs, Eq, Ge, Gt, Le, Lt, Or

import bicliques as bq
from tests.stated import LINE, N, i, v


@pytest.mark.parametrize("seed", range(25))
def test_two_nodes_conflict_just_if_no_alternative_has_both(seed):
    def window():
        gap = rng.choice([1, 2, 3]) * i - rng.choice([1, 1, 2]) * v + rng.randint(-2, 2)
        low, high = (
            rng.choice([Ge, Gt])(gap, -2),
            rng.choice([Le, Lt])(gap, rng.randint(0, 3)),
        )
        return rng.choice([low & high, Abs(gap) <= 1, Abs(gap) < 3, Eq(gap, 0)])

    rng = random.Random(seed)
    holds = Or(*(window() for _ in range(rng.randint(1, 2))))
    stated = bq.SymbolicDisjunction(LINE, [(i, -1, N)], holds)
    sets = [{x for x in range(1, 7) if holds.subs({v: x, i: y})} for y in range(-1, 7)]
    for a, b in product(range(1, 7, 2), range(2, 7, 2)):
        is_shared = any({a, b} <= one for one in sets)
        assert bool(stated.has_edge(a, b).subs(N, 6)) != is_shared
