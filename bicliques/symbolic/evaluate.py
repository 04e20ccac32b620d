"""sympy expressions on whole numbers, exactly: at one point, or at many at once."""

import operator
from collections.abc import Callable, Mapping
from functools import reduce
from math import lcm
from typing import Any, NamedTuple

import numpy as np
import sympy

from bicliques.core.nodes import Array

_SAFE = 2**62  # past which NumPy's integers give way to Python's


def at(expression: Any, values: Mapping[Any, Any]) -> Any:
    """With these values for its symbols. log2(8) is just 3, and log(0) is -oo."""
    if expression in values:
        return values[expression]
    if expression.is_Atom:
        return expression
    given = [at(part, values) for part in expression.args]
    if expression.func is sympy.log and given[0].is_Rational:
        return -sympy.oo if given[0] == 0 else sympy.expand_log(sympy.log(*given))
    return expression.func(*given)


class Beyond(Exception):
    """The expression has no rule for arrays, so sympy must take each point."""


class Ratios(NamedTuple):
    """`top / bottom`, where no top is larger than `size`."""

    top: Any
    bottom: int
    size: int

    def room_for(self, size: int) -> Any:
        return self.top if size < _SAFE else np.asarray(self.top).astype(object)

    def over(self, bottom: int, room: int) -> Any:
        top = self.room_for(room)
        return top if bottom == self.bottom else top * (bottom // self.bottom)


def _aligned(each: list[Ratios]) -> tuple[list[Any], int, int]:
    """The tops over a common bottom; that; and a size that holds their sum."""
    bottom = lcm(*(x.bottom for x in each))
    size = sum(max(1, x.size) * (bottom // x.bottom) for x in each)
    return [x.over(bottom, size) for x in each], bottom, size


def _times(x: Ratios, y: Ratios) -> Ratios:
    size = max(1, x.size) * max(1, y.size)
    return Ratios(x.room_for(size) * y.room_for(size), x.bottom * y.bottom, size)


def _floor(x: Ratios) -> Ratios:
    return Ratios(x.room_for(max(x.size, x.bottom)) // x.bottom, 1, x.size)


def _minus(x: Ratios) -> Ratios:
    return x._replace(top=-x.top)


def _mod(x: Any, m: Any) -> Any:
    if np.any(m == 0):
        raise Beyond
    if type(m) is int and m > 0 and not m & (m - 1):
        return x & (m - 1)  # many times as fast
    return x % m


_UNARY: dict[Any, Callable[[Ratios], Ratios]] = {
    sympy.floor: _floor,
    sympy.ceiling: lambda x: _minus(_floor(_minus(x))),
    sympy.Abs: lambda x: x._replace(top=abs(x.top)),
}
_OF_TOPS: dict[Any, Callable[[Any, Any], Any]] = {
    sympy.Add: operator.add,
    sympy.Mod: _mod,
    sympy.Min: np.minimum,
    sympy.Max: np.maximum,
}
_RELATIONS = {
    **{sympy.Eq: operator.eq, sympy.Ne: operator.ne, sympy.Lt: operator.lt},
    **{sympy.Le: operator.le, sympy.Gt: operator.gt, sympy.Ge: operator.ge},
}
_LOGIC = {sympy.And: np.logical_and, sympy.Or: np.logical_or, sympy.Xor: np.logical_xor}


class Everywhere:
    """Evaluates where some symbols run through `columns`, and others have `values`."""

    def __init__(self, columns: Mapping[Any, Ratios], values: Mapping[Any, Any]):
        self.indices, self.values = set(columns), values
        self.known: dict[Any, Any] = dict(columns)

    def __call__(self, expression: Any) -> Any:
        """Flags for a condition, and `Ratios` for a number."""
        if expression not in self.known:
            moves = not self.indices.isdisjoint(expression.free_symbols)
            self.known[expression] = (self._moving if moves else self._fixed)(
                expression
            )
        return self.known[expression]

    def _fixed(self, expression: Any) -> Any:
        value = at(expression, self.values)
        if value in (sympy.true, sympy.false):
            return np.bool_(bool(value))
        if not getattr(value, "is_Rational", False):
            raise Beyond
        return Ratios(int(value.p), int(value.q), abs(int(value.p)))

    def _moving(self, expression: Any) -> Any:
        kind = expression.func
        if kind is sympy.Piecewise and expression.args[-1].cond == sympy.true:
            tops, bottom, size = _aligned([self(x.expr) for x in expression.args])
            cases = [self(x.cond) for x in expression.args]
            return Ratios(np.select(cases, tops), bottom, size)
        given = list(map(self, expression.args))
        if kind in _LOGIC:
            return reduce(_LOGIC[kind], given)
        if kind is sympy.Not:
            return ~given[0]
        if not all(isinstance(x, Ratios) for x in given):
            raise Beyond
        if kind in _RELATIONS:
            return np.asarray(_RELATIONS[kind](*_aligned(given)[0]), bool)
        if kind in _OF_TOPS:
            tops, bottom, size = _aligned(given)
            return Ratios(reduce(_OF_TOPS[kind], tops), bottom, size)
        if kind in _UNARY:
            return _UNARY[kind](given[0])
        if kind is sympy.Mul:
            return reduce(_times, given)
        if kind is sympy.Pow and expression.exp.is_Integer and 0 < expression.exp < 64:
            return reduce(_times, given[:1] * int(expression.exp))
        raise Beyond


def column(values: Array) -> Ratios:
    return Ratios(values, 1, int(abs(values).max(initial=0)))
