"""Random numbers and conditions, each both in sympy and as a Python function.

The functions follow the rules that the manual gives, and call nothing of the library.
A value is a Fraction, a bool, an infinity, or None where it is undefined.
"""

import math
import operator
from fractions import Fraction
from typing import Any, NamedTuple

import sympy

N, k, v, j = sympy.symbols("N k v j", integer=True)
D = sympy.Function("D")
INF = math.inf


class Both(NamedTuple):
    symbolic: Any
    plain: Any


def data(x):
    return (x * x + 3 * x) % 5 - 1


def is_finite(*values):
    return all(abs(x) != INF for x in values)


def plus(x, y):
    if is_finite(x, y):
        return x + y
    return None if x == -y else max(x, y, key=abs)


def times(x, y):
    if is_finite(x, y):
        return x * y
    return None if 0 in (x, y) else INF if (x > 0) == (y > 0) else -INF


def over(x, y):
    return times(x, 1 / y) if y != 0 and is_finite(y) else None


def logarithm(x, base, upwards):
    if x <= 0 or x == INF:
        return -INF if x == 0 else None
    exponents = range(-200, 200)
    if upwards:
        return Fraction(min(e for e in exponents if Fraction(base) ** e >= x))
    return Fraction(max(e for e in exponents if Fraction(base) ** e <= x))


def held(kind):
    return lambda *parts: kind(*parts, evaluate=False)


def strictly(symbolic, plain, *parts):
    def value(at):
        given = [part.plain(at) for part in parts]
        return None if None in given else plain(*given)

    return Both(symbolic(*(part.symbolic for part in parts)), value)


def rounded(how):
    return lambda x: Fraction(how(x)) if is_finite(x) else x


def log_of(kind, base):
    """sympy holds log(x, b) as log(x) / log(b)."""
    below = held(sympy.Pow)(sympy.log(base), -1)
    return lambda x: held(kind)(held(sympy.Mul)(held(sympy.log)(x), below))


BINARY = [
    (held(sympy.Add), plus),
    (held(sympy.Add), plus),
    (held(sympy.Mul), times),
    (lambda x, y: held(sympy.Add)(x, held(sympy.Mul)(-1, y)), lambda x, y: plus(x, -y)),
    (lambda x, y: held(sympy.Mul)(x, held(sympy.Pow)(y, -1)), over),
    (held(sympy.Mod), lambda x, y: x % y if y != 0 and is_finite(x, y) else None),
    (held(sympy.Max), max),
    (held(sympy.Min), min),
]
UNARY = [
    (held(sympy.floor), rounded(math.floor)),
    (held(sympy.ceiling), rounded(math.ceil)),
    (held(sympy.Abs), abs),
    (lambda x: held(sympy.Pow)(x, 2), lambda x: x * x),
    (lambda x: held(sympy.Pow)(x, 3), lambda x: x * x * x),
    (lambda x: held(sympy.Pow)(x, -2), lambda x: over(Fraction(1), x * x)),
]
POWERS = [
    (log_of(sympy.ceiling, 2), lambda x: logarithm(x, 2, upwards=True)),
    (log_of(sympy.floor, 3), lambda x: logarithm(x, 3, upwards=False)),
]
RELATIONS = [
    *((sympy.Eq, operator.eq), (sympy.Ne, operator.ne), (sympy.Lt, operator.lt)),
    *((sympy.Le, operator.le), (sympy.Gt, operator.gt), (sympy.Ge, operator.ge)),
]


class Maker:
    """With `powers` it makes powers and logarithms, and with `uses_data` calls D."""

    def __init__(self, rng, symbols=(N, k, v), powers=True, uses_data=False):
        self.rng, self.symbols = rng, symbols
        self.powers, self.uses_data = powers, uses_data

    def leaf(self):
        if self.rng.random() < 0.3:
            c = Fraction(
                self.rng.choice([-6, -3, -2, -1, 0, 1, 2, 3, 5, "1/2", "-2/3"])
            )
            return Both(sympy.S(c), lambda at: c)
        x, c = self.rng.choice(self.symbols), self.rng.choice([0, 0, -1, -2, 4])
        return Both(x + c, lambda at: Fraction(at[x] + c))

    def number(self, depth):
        rng, kind = self.rng, self.rng.random()
        if depth == 0 or kind < 0.1:
            return self.leaf()
        x = self.number(depth - 1)
        if kind < 0.3:
            return strictly(*rng.choice(UNARY), x)
        if kind < 0.38:
            return self.cases(x, depth)
        if kind < 0.45 and self.uses_data:
            return strictly(D, lambda x: data(x) if x % 1 == 0 else None, x)
        if kind < 0.55 and self.powers:
            return strictly(*rng.choice(POWERS), x)
        if kind < 0.62 and self.powers:
            return self.power(x)
        # The same operand twice tries the collecting of terms.
        y = x if rng.random() < 0.15 else self.number(depth - 1)
        return strictly(*rng.choice(BINARY), x, y)

    def power(self, x):
        base = Fraction(self.rng.choice([2, 2, -1, 3, "1/2"]))
        exponent = strictly(*UNARY[0], strictly(*BINARY[5], x, Both(5, lambda _: 5)))
        if self.rng.random() < 0.5:
            exponent = strictly(*POWERS[0], self.leaf())

        def raised(e):
            return base ** int(e) if is_finite(e) else Fraction(0) if base > 1 else None

        return strictly(lambda e: held(sympy.Pow)(sympy.S(base), e), raised, exponent)

    def cases(self, x, depth):
        when, y = self.relation(0), self.number(depth - 1)
        has_default = self.rng.random() < 0.8

        def value(at):
            if (applies := when.plain(at)) is not False:
                return applies and x.plain(at)
            return y.plain(at) if has_default else None

        rest = [(y.symbolic, True)] if has_default else []
        return Both(held(sympy.Piecewise)((x.symbolic, when.symbolic), *rest), value)

    def relation(self, depth):
        kind, plain = self.rng.choice(RELATIONS)
        return strictly(held(kind), plain, self.number(depth), self.number(depth))

    def condition(self, depth):
        kind = self.rng.choice(["relation", "relation", "and", "or", "not", "xor"])
        if depth == 0 or kind == "relation":
            return self.relation(min(depth + 1, 2))
        a, b = self.condition(depth - 1), self.condition(depth - 1)
        if kind == "not":
            return strictly(held(sympy.Not), operator.not_, a)
        if kind == "xor":
            return strictly(bare(sympy.Xor), operator.xor, a, b)
        decisive = kind == "or"

        def value(at):
            both = a.plain(at), b.plain(at)
            return (
                decisive if decisive in both else None if None in both else not decisive
            )

        return Both(
            bare(sympy.Or if decisive else sympy.And)(a.symbolic, b.symbolic), value
        )


def bare(kind):
    """sympy looks into the parts of a condition even if it is told not to."""

    def made(*parts):
        found = sympy.Basic.__new__(kind, *parts)
        found._argset = frozenset(parts)
        return found

    return made
