"""Putting values into a sympy expression, exactly and with nothing simplified.

sympy rewrites an expression whenever it is built, and some of those rules are wrong:
release 1.14 changes the value of Mod(2 * Mod(v, 3), 5), and rounds log2(2^31 + 1) down.
So we let it collect sums and products, and work out the rest only on plain numbers.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import sympy
from sympy.core.assumptions import check_assumptions
from sympy.core.function import AppliedUndef

from bicliques.core.errors import InvalidInput
from bicliques.symbolic.statement import Named, is_sympy

_KEPT_AS_WRITTEN = (sympy.floor, sympy.ceiling, sympy.Abs, sympy.Min, sympy.Max)


class Remainder(sympy.Mod):  # type: ignore[misc]
    """A `Mod` that sympy does not rewrite, even when it is unpickled."""

    @classmethod
    def eval(cls, p: Any, q: Any) -> Any:
        return sympy.Mod(p, q) if p.is_Rational and q.is_Rational else None

    def _sympystr(self, printer: Any) -> str:
        return f"Mod({', '.join(map(printer.doprint, self.args))})"


class Data(sympy.AtomicExpr):  # type: ignore[misc]
    """The callable that `subs` was given for the function of this name."""

    is_commutative, is_number = True, False

    def __new__(cls, name: str, rule: Callable[..., Any]) -> "Data":
        made: Data = super().__new__(cls)
        made.name, made.rule = name, rule
        return made

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.name, self.rule

    def _hashable_content(self) -> tuple[Any, ...]:
        return self.name, id(self.rule)

    def _sympystr(self, _: Any) -> str:
        return str(self.name)

    def value(self, *point: int) -> int:
        found = self.rule(*point)
        found = {sympy.true: 1, sympy.false: 0}.get(found, found)
        is_number = isinstance(found, Real | np.bool_)
        if not is_number or found % 1 != 0:
            call = f"{self.name}({', '.join(map(str, point))})"
            raise InvalidInput(f"{call} is {found!r:.40}, and must be a whole number")
        return int(found)


class Lookup(sympy.Function):  # type: ignore[misc]
    """Its first argument, a `Data`, at the others."""

    is_integer, is_number = True, False


def values_for(unknowns: Iterable[Any], named: Named) -> dict[Any, Any]:
    """The values of those unknowns that have one, as `at` takes them."""
    values = {}
    for unknown in (x for x in unknowns if x.name in named):
        value = named[unknown.name]
        if is_sympy(unknown):
            check_value(unknown, value)
        elif not isinstance(value, sympy.Lambda | sympy.FunctionClass):
            value = Data(unknown.name, value)
        values[unknown] = value
    return values


def check_value(symbol: Any, value: Any) -> None:
    """sympy has already simplified by what the symbol was declared to be."""
    if not value.free_symbols and check_assumptions(value, symbol) is False:
        facts = symbol.assumptions0
        broken = (f for f in facts if getattr(value, f"is_{f}") != facts[f])
        fact = min(broken, key=lambda f: (not facts[f], len(f), f))
        raise InvalidInput(
            f"{symbol} cannot be {value}: it was declared with {fact}={facts[fact]}"
        )


def at(expression: Any, values: Mapping[Any, Any]) -> Any:
    """With these values for its symbols and functions."""
    if expression in values:
        return values[expression]
    if expression.is_Atom:
        return expression
    kind = expression.func
    if kind in (sympy.And, sympy.Or):
        return _joined(expression, values)
    if kind is sympy.Piecewise:
        return _chosen(expression, values)
    if found := rounded_logarithm(expression):
        x = at(found.x, values)
        if x.is_Rational and x >= 0:
            return _power_near(x, found.base, kind is sympy.ceiling)
    given = [at(part, values) for part in expression.args]
    if isinstance(expression, AppliedUndef) and kind in values:
        return _called(values[kind], given)
    if kind is Lookup:
        return _called(given[0], given[1:])
    if all(part.is_number for part in given):
        return _of_numbers(kind, given)
    return _of_symbols(kind, given)


def _joined(condition: Any, values: Mapping[Any, Any]) -> Any:
    """Data is looked up only where the other parts leave the answer open. So a callable
    is not asked about a cell that a condition has ruled out."""
    decisive = sympy.false if condition.func is sympy.And else sympy.true
    given = [at(part, values) for part in condition.args if not has_data(part)]
    if decisive not in given:
        given += [at(part, values) for part in condition.args if has_data(part)]
    return condition.func(*given)


def has_data(expression: Any) -> bool:
    return bool(expression.has(Lookup, AppliedUndef))


def _chosen(piecewise: Any, values: Mapping[Any, Any]) -> Any:
    cases = []
    for value, condition in piecewise.args:
        if (holds := at(condition, values)) is not sympy.false:
            cases.append((at(value, values), holds))
        if holds is sympy.true:
            break
    if not cases:
        return sympy.nan
    if cases[0][1] is sympy.true:
        return cases[0][0]
    return sympy.Piecewise(*cases, evaluate=False)


def _called(function: Any, given: list[Any]) -> Any:
    if isinstance(function, sympy.Lambda):
        return at(function.expr, dict(zip(function.variables, given, strict=True)))
    if not isinstance(function, Data):
        return function(*given)
    if all(part.is_Integer for part in given):
        return sympy.Integer(function.value(*map(int, given)))
    return Lookup(function, *given)


def _of_numbers(kind: Any, given: list[Any]) -> Any:
    if kind is sympy.log and given[0].is_Rational:  # so that log2(8) is just 3
        return -sympy.oo if given[0] == 0 else sympy.expand_log(sympy.log(*given))
    return kind(*given)


def _of_symbols(kind: Any, given: list[Any]) -> Any:
    if issubclass(kind, sympy.Mod):
        kept, plain = Remainder(*given), sympy.Mod(*given)
        is_same = plain.func is sympy.Mod and plain.args == kept.args
        return plain if is_same else kept
    if kind in (sympy.floor, sympy.ceiling) and given[0].is_integer:
        return given[0]
    if kind in _KEPT_AS_WRITTEN or issubclass(kind, sympy.Rel):
        return kind(*given, evaluate=False)
    return kind(*given)


class Logarithm(NamedTuple):
    x: Any
    base: int


def rounded_logarithm(expression: Any) -> Logarithm | None:
    """If it is the floor or the ceiling of log(x, base), for a whole base."""
    if expression.func not in (sympy.floor, sympy.ceiling):
        return None
    match sympy.Mul.make_args(expression.args[0]):
        case (sympy.Pow(args=(below, -1)), sympy.log(args=(x,))) | (
            sympy.log(args=(x,)),
            sympy.Pow(args=(below, -1)),
        ) if below.func is sympy.log and below.args[0].is_Integer:
            return Logarithm(x, int(below.args[0]))
    return None


def _power_near(x: Any, base: int, upwards: bool) -> Any:
    """The exponent of the nearest power at or above x, or else at or below it. That of
    0 is minus infinity, at which a range is empty."""
    if x == 0:
        return -sympy.oo
    exponent, power = 0, sympy.S.One
    while power > x:
        exponent, power = exponent - 1, power / base
    while power * base <= x:
        exponent, power = exponent + 1, power * base
    return sympy.Integer(exponent + 1 if upwards and power < x else exponent)


def is_surely(fact: str, value: Any) -> bool:
    """Is it, say, "nonnegative", whenever its sizes are whole numbers from 1?"""
    sizes = (size for size in value.free_symbols if not size.is_Dummy)
    steps = partial(sympy.Dummy, integer=True, nonnegative=True)
    return bool(getattr(at(value, {size: 1 + steps() for size in sizes}), f"is_{fact}"))


def at_least(least: int, value: Any) -> Any:
    """The greater of the two, with no `Max` where the sizes make it idle."""
    if value.is_number:
        return sympy.Max(least, value)
    if is_surely("nonnegative", value - least):
        return value
    return sympy.Max(least, value, evaluate=False)
