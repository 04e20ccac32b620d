"""The claims are true at some sizes just if brute force accepts the cover there."""

import random
from itertools import combinations

import pytest
import sympy
from sympy import Eq, Mod

import bicliques as bq
from bicliques import SymbolicCover, SymbolicGraph
from bicliques.prover.claims import claims_of, cuts
from bicliques.symbolic.expressions import for_all, substituted
from bicliques.symbolic.graph import as_node
from bicliques.symbolic.meaning import value_of
from bicliques.symbolic.nodes import NoFormula
from bicliques.symbolic.values import as_values
from tests import oracles

N, k, v, w, j, h = sympy.symbols("N k v w j h", integer=True)
LINE = [(v, 1, N)]
LEAVES = [
    SymbolicCover(LINE, [(j, 1, N)], Eq(v, j), v >= j + k),
    SymbolicCover(LINE, [(j, 0, 2)], Eq(v, j), Eq(v, j + 2)),
    SymbolicCover(LINE, [(j, 1, k), (h, j, 2)], Eq(v, j + h), v > j + h + 1),
    SymbolicCover([(v, 2, N + 1)], a=Eq(Mod(v, 3), 0), b=Eq(Mod(v, 3), 2)),
    SymbolicCover(LINE, a=v <= k, b=v >= 3),  # which overlap for a large k
    SymbolicCover([(v, 1, (N + k) / 2)], a=v < 2, b=v > 2),
    SymbolicCover([(v, 0, 1), (w, 1, k)], a=Eq(v, w), b=v + 1 < w),
    SymbolicCover([(v, 1, 2), (w, v, k)], a=Eq(v, 1) & Eq(w, 1), b=w > 1),
    bq.Cover([3, 1, 4, 2], [([3], [1, 2]), ([1], [4])]),
]
GRAPHS = [
    *(
        bq.sos1(N),
        bq.sos2(N),
        bq.sosk(N, k),
        bq.sos1(N + 1),
        bq.sosk(N, k - 1),
        bq.sos2(4),
    ),
    SymbolicGraph(LINE, lambda a, b: (b - a) / (k - 2) > 0),
    SymbolicGraph([(v, 1, N / k)], lambda a, b: b - a > 1),
]


def composed(rng, height):
    if height == 0:
        return rng.choice(LEAVES[: rng.choice([4, 9])])
    a, kind = composed(rng, height - 1), rng.randrange(6)
    if kind == 0:
        return a | composed(rng, rng.randrange(height))
    if kind == 1:
        return bq.product(a, rng.choice(LEAVES[3:]), flatten=rng.random() < 0.5)
    if kind == 2:
        return bq.reflect_double(a)
    if kind == 3:
        size = rng.choice([k, k, k - 1])
        return bq.group_by_blocks(a, size, rng.choice([None, N + 1, N - 1]))
    within = rng.choice(GRAPHS)
    if a in LEAVES and (count := 1 if isinstance(a, bq.Cover) else len(a.levels)):
        return bq.stick(a, within, modulo=[rng.choice([2, k, k + 1, N - 1])] * count)
    return bq.stick(a, within)


def at(value, sizes):
    if not isinstance(value, SymbolicCover | SymbolicGraph):
        return value
    return value.subs({x: n for x, n in sizes.items() if x in value.free_symbols})


def holds(condition, sizes):
    return value_of(substituted(condition, sizes), {}) is True


@pytest.mark.parametrize("seed", range(120))
def test_the_claims_say_what_brute_force_finds(seed):
    rng = random.Random(seed)
    while True:
        try:
            cover, graph = composed(rng, (seed + 1) % 3), rng.choice(GRAPHS)
            if isinstance(cover, SymbolicCover):
                claims = claims_of(cover.derivation, graph)
                break
        except (NoFormula, bq.InvalidInput):
            continue
    for n, width in (1, 1), (2, 2), (4, 1), (4, 2), (3, 3), (5, 2):
        sizes = {N: n, k: width}
        values = as_values(LEAVES[0].unknowns, sizes.items())
        try:
            made = at(cover, sizes)
        except (bq.InvalidInput, bq.WrongType):
            made = None
        if made and len(made.nodes) > 12:
            continue
        try:
            conflicts = at(graph, sizes)
            edges = oracles.edges(getattr(conflicts, "conflict_graph", conflicts))
        except bq.InvalidInput:
            conflicts = None
        is_right = (
            bool(made and conflicts)
            and set(made.nodes) == set(conflicts.nodes)
            and oracles.cut_pairs(made) == edges
        )
        assert (
            all(holds(for_all(x.over, x.statement), values) for x in claims) == is_right
        )
        if made:
            said = {
                frozenset(pair)
                for pair in combinations(made.nodes, 2)
                if holds(cuts(cover.derivation, *map(as_node, pair)), values)
            }
            assert said == oracles.cut_pairs(made)
            assert made.depth <= sympy.S(cover.depth).subs(sizes).doit()
