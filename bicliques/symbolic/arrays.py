"""Expressions at many points at once, exactly.

This is only a fast way to what `meaning.value_of` gives. Wherever it meets anything but
a fraction or a truth value, it gives up and leaves each point to that function.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, reduce
from typing import NamedTuple, TypeAlias, cast

import numpy as np
from attrs import frozen

from bicliques.core.deadline import checkpoint
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array
from bicliques.linear.sparse import spans
from bicliques.symbolic.expressions import Expr, Key
from bicliques.symbolic.meaning import COMPARISONS, Op, Point, Value, applied, value_of

_SAFE = 2**62  # past which NumPy's integers give way to Python's
_AT_ONCE = 2**22  # pairs of a point and a value of a bound index


@frozen
class Points:
    """A column of `count` values for each index. With no index there is one point."""

    columns: dict[Key, Array]
    count: int

    def each(self) -> Iterator[Point]:
        for i in range(self.count):
            checkpoint()
            yield {key: Fraction(int(x[i])) for key, x in self.columns.items()}

    def take(self, some: Array) -> "Points":
        return Points({key: x[some] for key, x in self.columns.items()}, len(some))

    def extended(self, key: Key, starts: Array, lengths: Array) -> "Points":
        """Each point once for each value in its run of a new index."""
        starts, lengths = starts.astype(np.int64), lengths.astype(np.int64)
        columns = {old: x.repeat(lengths) for old, x in self.columns.items()}
        values = spans(starts, lengths)
        return Points(columns | {key: values}, len(values))


def flags_at(
    conditions: Sequence[Expr], points: Points, fixed: Point
) -> list[Array] | None:
    """Where each holds, given also some `fixed` values; or None, to give up."""
    try:
        found = list(map(_Evaluator(points, fixed).flags, conditions))
    except _NoArrayRule:
        return None
    return [np.broadcast_to(flags, points.count) for flags in found]


def integers_at(x: Expr, points: Points) -> Array | None:
    """Its values, if all are whole; or None, to give up."""
    try:
        return _Evaluator(points, {}).integers(x)
    except _NoArrayRule:
        return None


class _NoArrayRule(Exception):
    """Some point may have a value that an array cannot hold."""


class _Whole(NamedTuple):
    """One whole number, or one for each point. None of them is larger than `size`."""

    values: Array | int
    size: int

    @staticmethod
    def of(values: Array | int) -> "_Whole":
        if isinstance(values, int):
            return _Whole(values, abs(values))
        size = max(int(values.max(initial=0)), -int(values.min(initial=0)))
        return _Whole(
            values.astype(np.int64, copy=False) if size < _SAFE else values, size
        )


_ONE = _Whole(1, 1)
_Binary: TypeAlias = Callable[[Array | int, Array | int], Array | int]


def _combined(operation: _Binary, x: _Whole, y: _Whole, size: int) -> _Whole:
    """In integers that can hold both operands, and a result of this size."""
    a, b = x.values, y.values
    if max(size, x.size, y.size) >= _SAFE:
        a, b = (z if isinstance(z, int) else z.astype(object) for z in (a, b))
    return _Whole(operation(a, b), size)


def _times(x: _Whole, y: _Whole) -> _Whole:
    if x is _ONE or y is _ONE:
        return y if x is _ONE else x
    return _combined(operator.mul, x, y, x.size * y.size)


def _mod(a: Array | int, m: Array | int) -> Array | int:
    if np.any(m == 0):
        raise _NoArrayRule
    is_power_of_two = isinstance(m, int) and m > 0 and m & (m - 1) == 0
    return a & (m - 1) if is_power_of_two else a % m  # the first is far quicker


def _greater(a: Array | int, b: Array | int) -> Array | int:
    if isinstance(a, int) and isinstance(b, int):
        return max(a, b)
    return cast(Array, np.maximum(a, b))


class _Ratio(NamedTuple):
    """A fraction at each point. Its bottom is positive."""

    top: _Whole
    bottom: _Whole = _ONE

    @staticmethod
    def of(value: Fraction) -> "_Ratio":
        bottom = _ONE if value.denominator == 1 else _Whole.of(value.denominator)
        return _Ratio(_Whole.of(value.numerator), bottom)

    def __neg__(self) -> "_Ratio":
        return _Ratio(_Whole(-self.top.values, self.top.size), self.bottom)

    def floor(self) -> "_Ratio":
        if self.bottom is _ONE:
            return self
        return _Ratio(_combined(operator.floordiv, *self, self.top.size))

    def with_tops(self, operation: _Binary, other: "_Ratio") -> "_Ratio":
        """For an operation that acts on the tops, once the bottoms are the same."""
        a, b = _times(self.top, other.bottom), _times(other.top, self.bottom)
        top = _combined(operation, a, b, a.size + b.size)
        return _Ratio(top, _times(self.bottom, other.bottom))

    def times(self, other: "_Ratio") -> "_Ratio":
        return _Ratio(_times(self.top, other.top), _times(self.bottom, other.bottom))


_ON_TOPS: dict[Op, _Binary] = {
    Op.SUM: operator.add,
    Op.MOD: _mod,
    Op.MAX: _greater,
    Op.MIN: lambda a, b: -_greater(-a, -b),
}


class _Evaluator:
    """It remembers each part, since an expression may use one many times."""

    def __init__(self, points: Points, fixed: Point):
        self.points, self.fixed = points, fixed
        self.numbers: dict[Expr, _Ratio] = {}
        self.conditions: dict[Expr, Array] = {}

    def _moves(self, x: Expr) -> bool:
        return any(name.key in self.points.columns for name in x.names)

    def _among(self, some: Array) -> "_Evaluator":
        return _Evaluator(self.points.take(some), self.fixed)

    def flags(self, x: Expr) -> Array:
        if x not in self.conditions:
            checkpoint()
            self.conditions[x] = np.asarray(self._flags(x), bool)
        return self.conditions[x]

    def _flags(self, x: Expr) -> Array | bool:
        if not self._moves(x):
            if not isinstance(value := value_of(x, self.fixed), bool):
                raise _NoArrayRule
            return value
        match x.op:
            case Op.AND | Op.OR:
                return self._joined(x)
            case Op.NOT:
                return ~self.flags(x.args[0])
            case Op.XOR:
                return reduce(operator.xor, map(self.flags, x.args))
            case Op.EXISTS:
                return self._exists(x)
            case op if op in COMPARISONS:
                left, right = map(self.number, x.args)
                return cast(Array, left.with_tops(COMPARISONS[op], right).top.values)
        raise _NoArrayRule

    def _joined(self, x: Expr) -> Array:
        """A part that has data, or that gives up, is asked only where the others leave
        the answer open. So a guard keeps it from the points where it is undefined."""
        is_and = x.op is Op.AND
        found, guarded = np.full(self.points.count, is_and), []
        for part in sorted(x.args, key=lambda part: Op.LOOKUP in part.ops):
            try:
                if part.ops & {Op.LOOKUP, Op.EXISTS}:
                    raise _NoArrayRule
                found = found & self.flags(part) if is_and else found | self.flags(part)
            except _NoArrayRule:
                guarded.append(part)
        for part in guarded:
            if len(still_open := np.flatnonzero(found == is_and)):
                found[still_open] = self._among(still_open).flags(part)
        return found

    def _exists(self, x: Expr) -> Array:
        first, last, body = x.args
        starts, ends = self.integers(first), self.integers(last)
        if object in (starts.dtype, ends.dtype):
            raise _NoArrayRule
        lengths = np.maximum(ends - starts + 1, 0)
        check_limit("cover", int(lengths.sum(dtype=float)), "values of a condition")
        found = np.zeros(self.points.count, bool)
        step = max(1, _AT_ONCE // int(lengths.max(initial=1)))
        for start in range(0, self.points.count, step):
            some = np.arange(start, min(start + step, self.points.count))
            wider = self.points.take(some).extended(
                x.name.key, starts[some], lengths[some]
            )
            holds = np.broadcast_to(
                _Evaluator(wider, self.fixed).flags(body), wider.count
            )
            found[some.repeat(lengths[some])[holds]] = True
        return found

    def integers(self, x: Expr) -> Array:
        ratio = self.number(x)
        if ratio.bottom is not _ONE and np.any(_combined(_mod, *ratio, 0).values):
            raise _NoArrayRule
        return self._column(ratio.floor().top)

    def _column(self, x: _Whole) -> Array:
        values = np.asarray(x.values, np.int64 if x.size < _SAFE else object)
        return np.broadcast_to(values, self.points.count)

    def number(self, x: Expr) -> _Ratio:
        if x not in self.numbers:
            self.numbers[x] = self._number(x)
        return self.numbers[x]

    def _number(self, x: Expr) -> _Ratio:
        if not self._moves(x):
            return _Ratio.of(_fraction(value_of(x, self.fixed)))
        match x.op:
            case Op.SYMBOL:
                return _Ratio(_Whole.of(self.points.columns[x.name.key]))
            case Op.CASES:
                return self._chosen(x)
            case Op.PROVIDED if self.flags(x.args[1]).all():
                return self.number(x.args[0])
            case Op.LOOKUP if x.args:
                columns = (self.integers(part).tolist() for part in x.args)
                found = list(map(cache(x.lookup.rule), *columns))
                return _Ratio(_Whole.of(np.array(found, object)))
            case Op.PROVIDED | Op.TOTAL:
                raise _NoArrayRule
        given = list(map(self.number, x.args))
        match x.op, given:
            case op, _ if op in _ON_TOPS:
                return reduce(lambda a, b: a.with_tops(_ON_TOPS[op], b), given)
            case Op.PRODUCT, _:
                return reduce(_Ratio.times, given)
            case Op.FLOOR, [a]:
                return a.floor()
            case Op.CEILING, [a]:
                return -(-a).floor()
            case Op.ABS, [a]:
                size = _greater(a.top.values, -a.top.values)
                return _Ratio(_Whole(size, a.top.size), a.bottom)
            case Op.POWER, [a, _] if x.args[1].detail == -1 and np.all(
                a.top.values > 0
            ):
                return _Ratio(a.bottom, a.top)
        return self._by_distinct_operands(x, given)

    def _by_distinct_operands(self, x: Expr, given: list[_Ratio]) -> _Ratio:
        """A power or a logarithm, say, worked out once for the same operands."""
        columns = [self._column(part).tolist() for ratio in given for part in ratio]
        rows = list(zip(*columns, strict=True))
        place = {row: i for i, row in enumerate(dict.fromkeys(rows))}
        if x.op is Op.FOREIGN:
            check_limit("symbolic", len(place), "values to be worked out one by one")
        found = []
        for row in place:
            checkpoint()
            operands = list(map(Fraction, row[::2], row[1::2]))
            found.append(_fraction(applied(x, operands)))
        which = np.fromiter(map(place.__getitem__, rows), np.int64, len(rows))
        tops = np.array([value.numerator for value in found], object)
        bottoms = np.array([value.denominator for value in found], object)
        is_whole = all(value.denominator == 1 for value in found)
        return _Ratio(_taken(tops, which), _ONE if is_whole else _taken(bottoms, which))

    def _chosen(self, x: Expr) -> _Ratio:
        """Each case is worked out only where it is the one that applies."""
        tops = np.zeros(self.points.count, object)
        bottoms = np.ones(self.points.count, object)
        left = np.arange(self.points.count)
        for condition, case in x.cases:
            if len(left):
                applies = np.broadcast_to(self._among(left).flags(condition), len(left))
                here, left = left[applies], left[~applies]
                if len(here):
                    top, bottom = self._among(here).number(case)
                    tops[here], bottoms[here] = top.values, bottom.values
        if len(left):
            raise _NoArrayRule
        return _Ratio(_Whole.of(tops), _Whole.of(bottoms))


def _fraction(value: Value) -> Fraction:
    if not isinstance(value, Fraction):
        raise _NoArrayRule
    return value


def _taken(values: Array, which: Array) -> _Whole:
    whole = _Whole.of(values)
    return _Whole(cast(Array, whole.values)[which], whole.size)
