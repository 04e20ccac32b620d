"""A sympy expression, as a function that bounds its value and its slope on an interval.

Every rule takes and gives a `Jet`. At a kink, the slope holds those of both sides.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import sympy
from mpmath import iv

Interval: TypeAlias = Any  # of mpmath's
EVERYTHING, ZERO, ONE = iv.mpf(["-inf", "inf"]), iv.mpf(0), iv.mpf(1)


class Jet(NamedTuple):
    """`clipped` says that an argument may have left its function's domain."""

    value: Interval
    slope: Interval
    clipped: bool = False


Rule: TypeAlias = Callable[[Jet], Jet]


class NoIntervalForm(Exception):
    """The expression has a function with no rule, or a limit that intervals miss."""


class OutsideDomain(Exception):
    """An argument lies wholly outside its function's domain."""


def _hull(*parts: Interval) -> Interval:
    return iv.mpf([min(part.a for part in parts), max(part.b for part in parts)])


def _add(u: Jet, v: Jet) -> Jet:
    slope = v.slope if u.slope is ZERO else u.slope + v.slope
    return Jet(u.value + v.value, slope, u.clipped or v.clipped)


def _multiply(u: Jet, v: Jet) -> Jet:
    slope = ZERO if v.slope is ZERO else u.value * v.slope
    slope = slope if u.slope is ZERO else slope + u.slope * v.value
    return Jet(u.value * v.value, slope, u.clipped or v.clipped)


def _greater(u: Jet, v: Jet) -> Jet:
    clipped = u.clipped or v.clipped
    for one, other in ((u, v), (v, u)):
        if one.value.a >= other.value.b:
            return one._replace(clipped=clipped)
    value = iv.mpf([max(u.value.a, v.value.a), max(u.value.b, v.value.b)])
    return Jet(value, _hull(u.slope, v.slope), clipped)


def _negative(u: Jet) -> Jet:
    return Jet(-u.value, -u.slope, u.clipped)


def _absolute(u: Jet) -> Jet:
    return _greater(u, _negative(u))._replace(value=abs(u.value))


def _smooth(
    value: Callable[[Interval], Interval],
    slope: Callable[[Interval], Interval],
    domain: Interval = None,
) -> Rule:
    def rule(u: Jet) -> Jet:
        x, clipped = u.value, u.clipped
        if domain is not None and x not in domain:
            if x.b < domain.a or x.a > domain.b:
                raise OutsideDomain
            x, clipped = iv.mpf([max(x.a, domain.a), min(x.b, domain.b)]), True
        return Jet(value(x), ZERO if u.slope is ZERO else slope(x) * u.slope, clipped)

    return rule


def _rising(at: Callable[[Interval], Interval]) -> Callable[[Interval], Interval]:
    """A function that rises is bounded by its values at the ends."""
    return lambda x: _hull(at(x.a), at(x.b))


def _power(exponent: Any) -> Rule:
    if exponent.is_Integer:
        n = int(exponent)
        return _smooth(lambda x: x**n, lambda x: n * x ** (n - 1))
    p = _constant(exponent)
    return _smooth(lambda x: _raised(x, p), lambda x: p * _raised(x, p - 1), _POSITIVE)


def _raised(x: Interval, p: Interval) -> Interval:
    return iv.exp(p * iv.log(x))


def _cosine_of_arcsine(x: Interval) -> Interval:
    return iv.sqrt(abs(1 - x**2))


def _stepped(at: Callable[[Any], Any]) -> Rule:
    """A function that only rises, and only by jumps."""

    def rule(u: Jet) -> Jet:
        if EVERYTHING.a in (u.value.a, -u.value.b):
            return Jet(EVERYTHING, EVERYTHING)
        low, high = (at(sympy.Float(float(end))) for end in (u.value.a, u.value.b))
        value = _hull(_constant(low), _constant(high))
        return Jet(value, ZERO if low == high else EVERYTHING, u.clipped)

    return rule


_POSITIVE, _UNIT = iv.mpf([0, "inf"]), iv.mpf([-1, 1])
_tanh = _rising(lambda x: 1 - 2 / (iv.exp(2 * x) + 1))
_sinh = _rising(lambda x: (iv.exp(x) - iv.exp(-x)) / 2)
_asin = _rising(lambda x: iv.atan2(x, _cosine_of_arcsine(x)))


def _asinh(x: Interval) -> Interval:
    """At a point. It is odd, and this form does not cancel."""
    size = iv.log(abs(x) + iv.sqrt(1 + x**2))
    return -size if x < 0 else size


def _acot(u: Jet) -> Jet:
    """It falls to -pi/2, jumps at 0, and falls again from pi/2."""
    x = u.value
    if x.a < 0 <= x.b:
        return Jet(iv.pi / 2 * _UNIT, EVERYTHING, u.clipped)
    atan = _RULES[sympy.atan](u)
    half = iv.pi / 2 if x.a >= 0 else -iv.pi / 2
    return _add(Jet(half, ZERO), _negative(atan))


_RULES: dict[Any, Rule] = {
    sympy.asinh: _smooth(_rising(_asinh), lambda x: 1 / iv.sqrt(1 + x**2)),
    sympy.acot: _acot,
    sympy.exp: _smooth(iv.exp, iv.exp),
    sympy.log: _smooth(iv.log, lambda x: 1 / x, _POSITIVE),
    sympy.sin: _smooth(iv.sin, iv.cos),
    sympy.cos: _smooth(iv.cos, lambda x: -iv.sin(x)),
    sympy.tan: _smooth(lambda x: iv.sin(x) / iv.cos(x), lambda x: 1 / iv.cos(x) ** 2),
    sympy.atan: _smooth(_rising(lambda x: iv.atan2(x, 1)), lambda x: 1 / (1 + x**2)),
    sympy.asin: _smooth(_asin, lambda x: 1 / _cosine_of_arcsine(x), _UNIT),
    sympy.tanh: _smooth(_tanh, lambda x: 1 - _tanh(x) ** 2),
    sympy.sinh: _smooth(_sinh, lambda x: iv.sqrt(1 + _sinh(x) ** 2)),
    sympy.cosh: _smooth(lambda x: iv.sqrt(1 + _sinh(x) ** 2), _sinh),
    sympy.Abs: _absolute,
    **{step: _stepped(step) for step in (sympy.sign, sympy.floor, sympy.ceiling)},
}
_FOLDS: dict[Any, Callable[[Jet, Jet], Jet]] = {
    sympy.Add: _add,
    sympy.Mul: _multiply,
    sympy.Max: _greater,
    sympy.Min: lambda u, v: _negative(_greater(_negative(u), _negative(v))),
}
_IN_OTHER_TERMS = {
    sympy.acos: sympy.asin,
    sympy.Heaviside: sympy.Piecewise,
    **dict.fromkeys((sympy.sec, sympy.cot), sympy.cos),
    **dict.fromkeys((sympy.csc, sympy.sinc), sympy.sin),
    **dict.fromkeys((sympy.asec, sympy.acsc), sympy.asin),
    **dict.fromkeys((sympy.acosh, sympy.atanh, sympy.acoth), sympy.log),
    **dict.fromkeys((sympy.asech, sympy.acsch), sympy.log),
}
_RECIPROCALS = {sympy.sech: sympy.cosh, sympy.csch: sympy.sinh, sympy.coth: sympy.tanh}


def _constant(number: Any) -> Interval:
    if number.is_Float:
        number = sympy.Rational(number)
    if number.is_Rational:
        return iv.mpf(int(number.p)) / int(number.q)
    if number.is_infinite or number is sympy.nan:
        return EVERYTHING
    if not (near := number.evalf(30, strict=True)).is_real:
        raise NoIntervalForm
    near = sympy.Rational(near)
    return _constant(near) * (1 + _UNIT * 1e-25)


def compiled(expression: Any, x: Any) -> Rule:
    """The function from the jet of x to that of the expression."""
    if expression == x:
        return lambda jet: jet
    if not expression.has(x):
        constant = Jet(_constant(expression), ZERO)
        return lambda _: constant
    kind, arguments = expression.func, expression.args
    if kind is sympy.Piecewise:
        return _cases(arguments, x)
    if kind in _IN_OTHER_TERMS:
        return compiled(expression.rewrite(kind, _IN_OTHER_TERMS[kind]), x)
    if kind in _RECIPROCALS:
        return compiled(1 / _RECIPROCALS[kind](*arguments), x)
    if kind is sympy.Pow and arguments[1].has(x):
        exponent = sympy.Mul(arguments[1], sympy.log(arguments[0]), evaluate=False)
        return compiled(sympy.exp(exponent, evaluate=False), x)
    if kind in _FOLDS:
        parts = [compiled(argument, x) for argument in arguments]
        return lambda jet: reduce(_FOLDS[kind], (part(jet) for part in parts))
    if kind is not sympy.Pow and kind not in _RULES:
        raise NoIntervalForm
    rule = _power(arguments[1]) if kind is sympy.Pow else _RULES[kind]
    inner = compiled(arguments[0], x)
    return lambda jet: rule(inner(jet))


def compiled_slope(expression: Any, x: Any) -> Rule | None:
    """`compiled` of the derivative, if the expression has no kink and no jump."""
    rough = sympy.Abs, sympy.Min, sympy.Max, sympy.Piecewise, sympy.Heaviside
    if expression.has(*rough, sympy.sign, sympy.floor, sympy.ceiling, sympy.acot):
        return None
    return compiled(expression.diff(x), x)


def exact(expression: Any) -> Any:
    """With each float as the fraction that it is."""
    floats = expression.atoms(sympy.Float)
    return expression.xreplace({c: sympy.Rational(c) for c in floats})


def _cases(pairs: Any, x: Any) -> Rule:
    """Where several cases may apply, the function may jump."""
    cases = [(compiled(value, x), _condition(test, x)) for value, test in pairs]

    def rule(jet: Jet) -> Jet:
        found, certain = [], False
        for value, test in cases:
            if (holds := test(jet)) is not False:
                try:
                    found.append(value(jet))
                except OutsideDomain:
                    if holds and not found:
                        raise
            if certain := bool(holds):
                break
        if not found:
            raise OutsideDomain
        if len(found) == 1 and certain:
            return found[0]
        return Jet(_hull(*(one.value for one in found)), EVERYTHING, True)

    return rule


def _condition(test: Any, x: Any) -> Callable[[Jet], bool | None]:
    """True or False if it is so throughout an interval, and otherwise None."""
    if test in (sympy.true, sympy.false):
        return lambda _: bool(test)
    if isinstance(test := test.to_nnf(), sympy.And | sympy.Or):
        parts, decides = (
            [_condition(part, x) for part in test.args],
            test.func is sympy.Or,
        )

        def joined(jet: Jet) -> bool | None:
            found = [part(jet) for part in parts]
            return (
                decides if decides in found else None if None in found else not decides
            )

        return joined
    if not test.is_Relational:
        raise NoIntervalForm
    difference = compiled(test.lhs - test.rhs, x)
    truth = {sign: bool(test.func(sign, 0)) for sign in (-1, 0, 1)}

    def compared(jet: Jet) -> bool | None:
        value = difference(jet).value
        is_possible = {-1: value.a < 0, 0: 0 in value, 1: value.b > 0}
        signs = [sign for sign in is_possible if is_possible[sign]]
        found = {truth[sign] for sign in signs}
        return found.pop() if len(found) == 1 else None

    return compared
