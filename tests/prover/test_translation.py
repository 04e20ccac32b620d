"""The solver must read a condition as Python does, and as `subs` does. A false proof
would come from a difference between them."""

import random
from fractions import Fraction
from math import inf

import pytest
import sympy
import z3
from sympy import Eq

import bicliques as bq
from bicliques.prover.bitvectors import BitVectors
from bicliques.prover.integers import Integers, all_hold, fails
from bicliques.prover.translation import Translator
from bicliques.symbolic import expressions as ours
from bicliques.symbolic.bounds import Interval
from bicliques.symbolic.meaning import Op, value_of
from bicliques.symbolic.reading import name_of, read
from tests.expressions import Maker, N, j, k, v

EDGES = [0, 1, 1, 2, 2, 3, 4, 7, 9, 2**15, 2**16 - 1, 2**16]


class Translated:
    """An expression for z3, with each symbol in its interval."""

    def __init__(self, numbers, intervals):
        self.integers = numbers(context := z3.Context())
        self.translator, self.context = Translator(self.integers, frozenset()), context
        self.math, self.intervals = self.translator.arithmetic, intervals
        self.variables = {
            x: self.integers.variable(x.name, one) for x, one in intervals.items()
        }
        self.scope = {
            name_of(x).key: self.math.whole(one)
            for x, (one, _) in self.variables.items()
        }

    def is_forced(self, claim, at):
        solver = z3.Solver(ctx=self.context)
        solver.add(self.integers.definitions)
        for x, (one, within) in self.variables.items():
            is_there = self.integers.compare(Op.EQ, one, self.integers.constant(at[x]))
            solver.add(self.translator.as_z3(all_hold([within, is_there])))
        assert solver.check() == z3.sat  # or else anything could be proved here
        solver.add(self.translator.as_z3(fails(claim)))
        return solver.check() == z3.unsat

    def has_value(self, x, right):
        if isinstance(right, bool) or x.op in CONDITIONS:
            found = self.translator.condition(x, self.scope)
            return (
                fails(found.is_defined)
                if right is None
                else (found if right else ~found).is_true
            )
        found = self.translator.number(x, self.scope)
        if right is None:
            return fails(found.is_defined)
        if abs(right) == inf:
            sign = self.integers.constant(1 if right > 0 else -1)
            return all_hold(
                [found.is_defined, self.integers.compare(Op.EQ, found.infinity, sign)]
            )
        top, bottom = found.top.interval, found.bottom.interval
        assert bottom.low > 0 and (right * bottom.low <= top.high or right < 0)
        is_equal = self.math.compare(Op.EQ, found, self.math.constant(Fraction(right)))
        return all_hold([found.is_defined, is_equal])


CONDITIONS = {Op.EQ, Op.NE, Op.LT, Op.LE, Op.GT, Op.GE, Op.AND, Op.OR, Op.NOT, Op.XOR}
CONDITIONS |= {Op.EXISTS}
BOUNDED = {N: Interval(1, 2**16), k: Interval(1, 2**16), v: Interval(-(2**16), 2**16)}
UNBOUNDED = {N: Interval(1), k: Interval(1), v: Interval()}


@pytest.mark.parametrize(
    ("numbers", "intervals"),
    [(Integers, UNBOUNDED), (Integers, BOUNDED), (BitVectors, BOUNDED)],
)
@pytest.mark.parametrize("seed", range(10))
def test_an_expression_has_python_s_value_and_no_other(numbers, intervals, seed):
    rng = random.Random(seed)
    maker = Maker(rng, powers=intervals is BOUNDED)
    for i in range(14):
        made = maker.condition(1) if i % 3 == 0 else maker.number(2 + i % 2)
        x, solver = read(made.symbolic), Translated(numbers, intervals)
        for _ in range(4):
            at = {size: max(1, rng.choice(EDGES)) for size in (N, k)}
            at[v] = rng.choice(EDGES) * rng.choice([1, 1, -1])
            assert solver.is_forced(solver.has_value(x, made.plain(at)), at), (x, at)


@pytest.mark.parametrize("by", [3, 5, 6, 12, -3, 8])
@pytest.mark.parametrize("offset", [0, -1, 7])
def test_bit_vectors_divide_by_a_constant(by, offset):
    solver = Translated(BitVectors, {N: Interval(1, 40), v: Interval(-64, 63)})
    x = read(sympy.floor((v + offset) / by, evaluate=False))
    y = x * 1000 + read(v + offset) % by * 20 + read(3 * N) % by + read(N) % by
    for at in (
        {N: n, v: m} for n, m in [(1, -64), (40, 63), (2, 5), (21, 62), (3, 0), (9, -1)]
    ):
        right = (at[v] + offset) // by * 1000 + (at[v] + offset) % by * 20
        assert solver.is_forced(
            solver.has_value(y, right + 3 * at[N] % by + at[N] % by), at
        )


@pytest.mark.parametrize("numbers", [Integers, BitVectors])
@pytest.mark.parametrize("seed", range(8))
def test_a_range_may_be_empty_or_undefined_and_so_may_its_body(numbers, seed):
    rng = random.Random(seed)
    lasts = [N - 1, N / 2, k + 1, sympy.ceiling(sympy.log(N - 1, 2))]
    for last in lasts:
        body = Maker(rng, (N, k, j), powers=False).relation(1)
        x = ours.exists(
            [ours.Range(name_of(j), read(k - 1), read(last))], read(body.symbolic)
        )
        solver = Translated(numbers, {N: Interval(1, 9), k: Interval(1, 3)})
        for at in {N: 1, k: 1}, {N: 4, k: 1}, {N: 5, k: 2}, {N: 8, k: 3}:
            end = last.subs(at) if at[N] > 1 or not last.has(sympy.log) else sympy.S(-9)
            each = [body.plain(at | {j: i}) for i in range(at[k] - 1, int(end) + 1)]
            right = True in each or (None if None in each else False)
            right = right if end.is_integer else None
            point = {name_of(size).key: Fraction(n) for size, n in at.items()}
            assert value_of(x, point) is right
            assert solver.is_forced(solver.has_value(x, right), at), (x, at)


@pytest.mark.parametrize("seed", range(30))
def test_verify_subs_and_python_agree_on_a_random_cover(seed):
    """Node 0 is cut from each node that meets a condition, at some level of a range
    that may be empty. The graph has no edge, so the least such node refutes the cover,
    and so does one at which the condition is undefined."""
    maker = Maker(random.Random(seed), (N, k, v, j), powers=seed % 2)
    x = maker.number(2)
    condition = sympy.Gt(x.symbolic, 9 + seed, evaluate=False) & sympy.Ne(v, 0)
    nodes = [(v, -3, N)]
    cover = bq.SymbolicCover(nodes, [(j, k, N - 1)], Eq(v, 0), condition)
    failing = []
    for n, width in ((n, width) for n in range(1, 5) for width in range(1, 5)):
        values = {
            (u, i): x.plain({N: n, k: width, v: u, j: i})
            for u in range(-3, n + 1)
            for i in range(width, n)
            if u
        }
        if None in values.values():
            failing.append((n + width, n, width))
            with pytest.raises(bq.InvalidInput, match="cannot be decided"):
                cover.subs({N: n, k: width})
            continue
        cut = {
            frozenset((0, u)) for (u, _), value in values.items() if value > 9 + seed
        }
        assert set(map(frozenset, cover.subs({N: n, k: width}).graph.edges)) == cut
        failing += [(n + width, n, width)] if cut else []
    empty, small = (
        bq.SymbolicGraph(nodes, lambda a, b: sympy.false),
        (N <= 4) & (k <= 4),
    )
    if failing:
        with pytest.raises(bq.InvalidCover) as caught:
            bq.verify(cover, empty, given=small)
        assert caught.value.sizes == dict(zip((N, k), min(failing)[1:], strict=True))
    else:
        assert bq.verify(cover, empty, given=small).proved.subs({N: 4, k: 4})


def test_a_power_0_of_zero_and_a_multiple_of_an_infinity():
    """At N = 1 the first is 1, and the second is minus infinity."""
    nothing = sympy.Pow(N - 1, 0, evaluate=False) > 0
    endless = (N + 1) * sympy.ceiling(sympy.log(N - 1, 2)) < -100
    for condition, holds in (nothing, N >= 1), (endless, N <= 1):
        cover = bq.SymbolicCover([(v, 1, 2)], a=sympy.Eq(v, 1) & condition, b=v > 1)
        graph = bq.SymbolicGraph([(v, 1, 2)], lambda a, b, holds=holds: (a < b) & holds)
        assert bq.verify(cover, graph, given=N <= 40).is_proved
