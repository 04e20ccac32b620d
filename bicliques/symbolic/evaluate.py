"""sympy expressions on whole numbers, exactly, at many points at once."""

import operator
from collections.abc import Callable, Iterator, Mapping
from functools import cache, reduce
from itertools import repeat
from math import lcm
from typing import Any, NamedTuple

import numpy as np
import sympy

from bicliques.core.nodes import Array
from bicliques.symbolic.expressions import Data, Lookup, Remainder, at, has_data

_SAFE = 2**62  # past which NumPy's integers give way to Python's


UNDEFINED = (TypeError, ValueError, ZeroDivisionError)  # as sympy reports it


class NoArrayRule(Exception):
    """The expression has no rule for arrays, so sympy must take each point."""


class Ratios(NamedTuple):
    """`top / bottom`, where no top is larger than `size`."""

    top: Any
    bottom: int
    size: int

    @staticmethod
    def of(values: Array) -> "Ratios":
        return Ratios(values, 1, int(abs(values).max(initial=0)))

    def as_integers(self, count: int) -> Array:
        top = self.room_for(2 * max(self.size, self.bottom))
        if np.any(top % self.bottom):
            raise NoArrayRule  # so that the point at fault is named
        return np.broadcast_to(top // self.bottom, count)

    def room_for(self, size: int) -> Any:
        """The tops, in integers that can hold a result of this size."""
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
        raise NoArrayRule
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
    Remainder: _mod,
    sympy.Min: np.minimum,
    sympy.Max: np.maximum,
}
_RELATIONS = {
    **{sympy.Eq: operator.eq, sympy.Ne: operator.ne, sympy.Lt: operator.lt},
    **{sympy.Le: operator.le, sympy.Gt: operator.gt, sympy.Ge: operator.ge},
}


class Points(NamedTuple):
    """A column of `count` values for each index. With no index there is one point."""

    columns: dict[Any, Array]
    count: int  # type: ignore[assignment]

    def each(self) -> Iterator[dict[Any, Any]]:
        """Each point, as `at` takes it."""
        for i in range(self.count):
            yield {index: sympy.Integer(x[i]) for index, x in self.columns.items()}

    def take(self, some: Array) -> "Points":
        return Points({index: x[some] for index, x in self.columns.items()}, len(some))

    def positions(self, members: "Points") -> Array:
        """Where these stand among ours, which are in lexicographic order."""
        ours, theirs = np.zeros(self.count, int), np.zeros(members.count, int)
        for index, column in self.columns.items():
            # Number the distinct beginnings of our points, one more index at a time.
            low, width = column.min(initial=0), np.ptp(np.append(column, 0)) + 1
            keys = ours * width + (column - low)
            theirs = keys.searchsorted(theirs * width + (members.columns[index] - low))
            ours = keys.searchsorted(keys)
        return theirs

    def evaluator(self, fixed: Mapping[Any, Any]) -> "Evaluator":
        return Evaluator(self, fixed)


class Evaluator:
    """Evaluates at some points, where further symbols have `fixed` values."""

    def __init__(self, points: Points, fixed: Mapping[Any, Any]):
        self.points, self.fixed = points, fixed
        self.known: dict[Any, Any] = {}

    def __call__(self, expression: Any) -> Any:
        """Flags for a condition, and `Ratios` for a number."""
        if expression not in self.known:
            moves = not expression.free_symbols.isdisjoint(self.points.columns)
            rule = self._moving if moves else self._constant
            self.known[expression] = rule(expression)
        return self.known[expression]

    def _constant(self, expression: Any) -> Any:
        value = at(expression, self.fixed)
        if value in (sympy.true, sympy.false):
            return np.bool_(bool(value))
        if not getattr(value, "is_Rational", False):
            raise NoArrayRule
        return Ratios(int(value.p), int(value.q), abs(int(value.p)))

    def _moving(self, expression: Any) -> Any:
        kind = expression.func
        if expression in self.points.columns:
            return Ratios.of(self.points.columns[expression])
        if kind in (sympy.And, sympy.Or):
            return self._joined(expression)
        if kind is Lookup:
            return self._looked_up(*expression.args)
        if kind is sympy.Piecewise:
            return self._chosen(expression)
        given = list(map(self, expression.args))
        if kind is sympy.Xor:
            return reduce(np.logical_xor, given)
        if kind is sympy.Not:
            return ~given[0]
        if not all(isinstance(x, Ratios) for x in given):
            raise NoArrayRule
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
            return reduce(_times, repeat(given[0], int(expression.exp)))
        raise NoArrayRule

    def _joined(self, condition: Any) -> Array:
        """As in `at`, data is looked up only where the answer is still open."""
        is_and = condition.func is sympy.And
        plain = [self(part) for part in condition.args if not has_data(part)]
        with_data = [part for part in condition.args if has_data(part)]
        found: Any = reduce(np.logical_and if is_and else np.logical_or, plain, is_and)
        if not with_data:
            return np.asarray(found)
        found = np.array(np.broadcast_to(found, self.points.count))
        for part in with_data:
            if len(still_open := np.flatnonzero(found == is_and)):
                there = self.points.take(still_open).evaluator(self.fixed)
                found[still_open] = there(part)
        return np.asarray(found)

    def _chosen(self, piecewise: Any) -> Ratios:
        if piecewise.args[-1].cond != sympy.true or has_data(piecewise):
            raise NoArrayRule
        tops, bottom, size = _aligned([self(case.expr) for case in piecewise.args])
        cases = [self(case.cond) for case in piecewise.args]
        return Ratios(np.select(cases, tops), bottom, size)

    def _looked_up(self, data: Data, *given: Any) -> Ratios:
        """The callable is asked once about each point that it is needed at."""
        columns = (self(x).as_integers(self.points.count).tolist() for x in given)
        value = cache(data.value)
        found = np.array(list(map(value, *columns)), object)
        size = int(abs(found).max(initial=0))
        return Ratios(found.astype(np.int64) if size < _SAFE else found, 1, size)
