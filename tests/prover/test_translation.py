"""The solver must read a condition as Python does, and as `subs` does. A false proof
would come from a difference between them."""

import math
import operator
import random
from fractions import Fraction
from typing import Any, NamedTuple

import pytest
import sympy
import z3
from sympy import Eq

import bicliques as bq
from bicliques.prover.integers import BitVectors, Integers
from bicliques.prover.translation import Translator

N, k, v, j = sympy.symbols("N k v j", integer=True)
EDGES = [0, 1, 2, 3, 7, 2**15, 2**30 - 1, 2**30, 2**31 - 1, 2**31, 2**32]


class Term(NamedTuple):
    """The same thing, in sympy and as a Python function of the symbols' values."""

    symbolic: Any
    plain: Any


def held(kind):
    """sympy simplifies some remainders wrongly, so it is not let to."""
    return lambda *parts: kind(*parts, evaluate=False)


def rounded_log(x):
    """The least e with 2^e >= x."""
    return (int(x) - 1).bit_length()


OPERATIONS = [
    (operator.add, operator.add),
    (operator.sub, operator.sub),
    (held(sympy.Mod), operator.mod),
    (held(sympy.Max), max),
    (held(sympy.Min), min),
    (lambda x, y: held(sympy.floor)(x / y), lambda x, y: math.floor(Fraction(x) / y)),
    (lambda x, y: held(sympy.ceiling)(x / y), lambda x, y: math.ceil(Fraction(x) / y)),
    (lambda x, y: 3 * x - held(sympy.Abs)(y), lambda x, y: 3 * x - abs(y)),
]


def term(rng, depth, symbols, powers=False):
    if depth == 0 or rng.random() < 0.15:
        if rng.random() < 0.35:
            c = rng.choice([-6, -3, -2, -1, 2, 3, 5, 6, 12])
            return Term(sympy.S(c), lambda at: c)
        x, c = rng.choice(symbols), rng.choice([0, 0, -1, 4])
        return Term(x + c, lambda at: at[x] + c)
    a, b = (term(rng, depth - 1, symbols, powers) for _ in "ab")
    if powers and rng.random() < 0.15:
        logarithm = sympy.ceiling(sympy.log(N, 2))
        return Term(a.symbolic + logarithm, lambda at: a.plain(at) + rounded_log(at[N]))
    if powers and rng.random() < 0.15:
        power = 2 ** held(sympy.Mod)(b.symbolic, 5)
        return Term(a.symbolic * power, lambda at: a.plain(at) * 2 ** (b.plain(at) % 5))
    i = rng.randrange(len(OPERATIONS))
    if i in (2, 5, 6) and not b.symbolic.is_Integer:  # a divisor, of either sign
        c = rng.choice([1, -1])
        b = Term(c * k, lambda at: c * at[k])
    symbolic, plain = OPERATIONS[i]
    if i in (2, 5, 6) and b.symbolic == 0:
        return a
    return Term(
        symbolic(a.symbolic, b.symbolic), lambda at: plain(a.plain(at), b.plain(at))
    )


@pytest.mark.parametrize("numbers", [Integers, BitVectors])
@pytest.mark.parametrize("seed", range(60))
def test_a_term_has_python_s_value_and_no_other(numbers, seed):
    rng = random.Random(seed)
    made = term(rng, 3, [N, k, v], powers=numbers is BitVectors)
    integers = numbers(context := z3.Context())
    translator, ranges = Translator(integers), {N: 1, k: 1, v: -(2**32)}
    variables = {x: integers.variable(low, 2**32)[0] for x, low in ranges.items()}
    scope = {x: translator.ratio(one) for x, one in variables.items()}
    found = translator.integer(made.symbolic, scope)
    for _ in range(6):
        at = {x: max(1, rng.choice(EDGES)) for x in (N, k)}
        at[v] = rng.choice(EDGES) * rng.choice([1, -1])
        right = made.plain(at)
        assert found.low <= right <= found.high
        solver = z3.Solver(ctx=context)
        solver.add(integers.definitions)
        for x, one in variables.items():
            solver.add(integers.compare(operator.eq, one, integers.constant(at[x])))
        assert solver.check() == z3.sat  # or else anything could be proved here
        is_wrong = integers.compare(operator.ne, found, integers.constant(right))
        solver.add(z3.Or(is_wrong, *translator.undefined))
        assert solver.check() == z3.unsat, (made.symbolic, at)


@pytest.mark.parametrize("seed", range(40))
def test_verify_subs_and_python_agree_on_a_random_cover(seed):
    """Node 0 is cut from each node that meets a condition, at some level of a range
    that may be empty. The graph has no edge, so the least such node refutes the
    cover."""
    rng = random.Random(seed)
    left, right = (term(rng, 2, [N, k, v, j], powers=seed % 2) for _ in "ab")
    relation = rng.choice([operator.gt, operator.le, operator.eq])
    condition = (Eq if relation is operator.eq else relation)(
        left.symbolic - right.symbolic, 5
    )
    nodes = [(v, -3, N)]
    cover = bq.SymbolicCover(
        nodes, [(j, k, N - 1)], Eq(v, 0), condition & sympy.Ne(v, 0)
    )
    failing = []
    for n, width in ((n, width) for n in range(1, 5) for width in range(1, 5)):
        cut = {
            frozenset((0, x))
            for x in range(-3, n + 1)
            for i in range(width, n)
            if x
            and relation(
                left.plain(at := {N: n, k: width, v: x, j: i}) - right.plain(at), 5
            )
        }
        assert set(map(frozenset, cover.subs({N: n, k: width}).graph.edges)) == cut
        if cut:
            failing.append((n + width, n, width))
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
