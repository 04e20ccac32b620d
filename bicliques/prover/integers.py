"""Whole numbers for z3: unbounded, or as bit vectors that cannot overflow.

z3 decides much about unbounded integers, but nothing about powers of two. Bit vectors
have those, at the price of a largest size. Every term carries an interval that holds
its value, and a bit vector is as wide as its interval needs.
"""

import itertools
import operator
from collections.abc import Callable
from math import inf
from typing import Any, NamedTuple, TypeAlias

import z3

from bicliques.symbolic.nodesets import NoFormula

Bound: TypeAlias = int | float  # a whole number, or an infinity

_RELATED = 8  # earlier divisions, to which a new one is related


class Integer(NamedTuple):
    """A z3 term whose value is from `low` to `high`."""

    term: Any
    low: Bound
    high: Bound

    @property
    def is_constant(self) -> bool:
        return self.low == self.high

    @property
    def size(self) -> Bound:
        return max(-self.low, self.high)


class Integers:
    """Python's arithmetic, on z3's unbounded integers."""

    def __init__(self, context: Any):
        self.context, self.numbers = context, itertools.count()
        self.constants: dict[int, Integer] = {}
        self.bound: list[Any] = []  # the variables of quantifiers
        self.definitions: list[Any] = []  # of variables that stand for terms

    # The five methods that bit vectors have their own of.

    def _literal(self, value: int) -> Any:
        return z3.IntVal(value, self.context)

    def _unknown(self, name: str, low: Bound, high: Bound) -> Any:
        return z3.Int(name, self.context)

    def _alike(self, low: Bound, high: Bound, *given: Integer) -> list[Any]:
        """The terms, such that an operation on them can give any of this interval."""
        return [x.term for x in given]

    def _fitted(self, term: Any, low: Bound, high: Bound) -> Any:
        return term

    def _divided(self, x: Integer, by: Integer) -> tuple[Any, Any]:
        """The floor and the remainder. z3's are Python's for a positive divisor."""
        a, b = x.term, by.term
        if by.low > 0:
            return a / b, a % b
        return z3.If(b > 0, a / b, -a / -b), z3.If(b > 0, a % b, -(-a % -b))

    def constant(self, value: int) -> Integer:
        if value not in self.constants:
            self.constants[value] = Integer(self._literal(value), value, value)
        return self.constants[value]

    def variable(
        self, low: Bound, high: Bound, is_bound: bool = False
    ) -> tuple[Integer, Any]:
        """A new one, and the condition that keeps it in its interval. All that is built
        from it means something only where that holds."""
        high = max(low, high)  # for an empty range, whose own condition is false
        term = self._unknown(f"x{next(self.numbers)}", low, high)
        if is_bound:
            self.bound.append(term)
        made, within = Integer(term, low, high), [z3.BoolVal(True, self.context)]
        if low > -inf:
            within.append(self.compare(operator.ge, made, self.constant(int(low))))
        if high < inf:
            within.append(self.compare(operator.le, made, self.constant(int(high))))
        return made, z3.And(within)

    def _result(self, term: Any, low: Bound, high: Bound) -> Integer:
        if low == high:
            return self.constant(int(low))
        return Integer(self._fitted(term, low, high), low, high)

    def compare(
        self, relation: Callable[[Any, Any], Any], x: Integer, y: Integer
    ) -> Any:
        return relation(*self._alike(0, 0, x, y))

    def add(self, x: Integer, y: Integer) -> Integer:
        low, high = x.low + y.low, x.high + y.high
        if low == high:
            return self.constant(int(low))
        return self._result(operator.add(*self._alike(low, high, x, y)), low, high)

    def multiply(self, x: Integer, y: Integer) -> Integer:
        for one, other in (x, y), (y, x):
            if one.is_constant and one.low == 1:
                return other
        # An infinite end times 0 is 0, since each value in the interval is finite.
        ends = [a * b if a and b else 0 for a in x[1:] for b in y[1:]]
        low, high = min(ends), max(ends)
        if low == high:
            return self.constant(int(low))
        return self._result(operator.mul(*self._alike(low, high, x, y)), low, high)

    def negative(self, x: Integer) -> Integer:
        return self.multiply(self.constant(-1), x)

    def choose(self, condition: Any, x: Integer, y: Integer) -> Integer:
        low, high = min(x.low, y.low), max(x.high, y.high)
        return self._result(z3.If(condition, *self._alike(low, high, x, y)), low, high)

    def narrowed(self, x: Integer, low: Bound, high: Bound) -> Integer:
        """For a value that is known to lie in a smaller interval."""
        low = min(max(low, x.low), x.high)
        return self._result(x.term, low, max(min(high, x.high), low))

    def floor_divide(self, x: Integer, by: Integer) -> Integer:
        if by.is_constant and by.low == 1:
            return x
        low, high = -x.size, x.size
        if by.low > 0:  # the quotient is monotone in each of the two
            ends = [_floor_of(a, b) for a in x[1:] for b in by[1:]]
            low, high = min(ends), max(ends)
        return self._result(self._divided(x, by)[0], low, high)

    def remainder(self, x: Integer, by: Integer) -> Integer:
        """It has the sign of the divisor."""
        low, high = min(0, by.low + 1), max(0, by.high - 1)
        return self._result(self._divided(x, by)[1], low, high)

    def value(self, model: Any, x: Integer) -> int:
        found = model.eval(x.term, model_completion=True)
        return int(found.as_signed_long() if z3.is_bv(found) else found.as_long())


def _floor_of(a: Bound, b: Bound) -> Bound:
    """The floor of a / b for b > 0, or its limit where an end is infinite."""
    if abs(a) == inf:
        return a
    if b == inf:
        return -1 if a < 0 else 0
    return int(a) // int(b)


class Division(NamedTuple):
    """Terms with x = by * quotient + rest, and a rest from 0 to by - 1."""

    x: Any
    by: int
    quotient: Any
    rest: Any


class BitVectors(Integers):
    """The same on signed bit vectors. Every interval must be finite."""

    def __init__(self, context: Any):
        super().__init__(context)
        self.divisions: dict[tuple[int, int], Division] = {}
        self.sums: dict[int, tuple[Integer, Integer, int]] = {}  # x + c, x, and c

    def _literal(self, value: int) -> Any:
        return z3.BitVecVal(value, _width(value, value), self.context)

    def _unknown(self, name: str, low: Bound, high: Bound) -> Any:
        return z3.BitVec(name, _width(low, high), self.context)

    def _alike(self, low: Bound, high: Bound, *given: Integer) -> list[Any]:
        width = max(_width(low, high), *(x.term.size() for x in given))
        return [resized(x.term, width) for x in given]

    def _fitted(self, term: Any, low: Bound, high: Bound) -> Any:
        return resized(term, _width(low, high))

    def _divided(self, x: Integer, by: Integer) -> tuple[Any, Any]:
        room = x.size + by.size  # for x less its remainder
        a, b = self._alike(-room, room, x, by)
        if by.is_constant and by.low > 0:
            # Divide by the odd part, which the levels of a code share, and then shift.
            shift = (int(by.low) & -int(by.low)).bit_length() - 1
            if (odd := int(by.low) >> shift) == 1:
                return a >> shift, a & (b - 1)
            if shift:
                coarse = self.floor_divide(x, self.constant(odd))
                quotient = resized(coarse.term, a.size()) >> shift
                return quotient, a - quotient * b
            if not self._is_quantified(x.term):
                return self._by_definition(x, odd)
        if x.low >= 0 and by.low > 0:
            return z3.UDiv(a, b), z3.URem(a, b)
        # On bit vectors z3's % is Python's, and its / rounds towards zero.
        return (a - a % b) / b, a % b

    def add(self, x: Integer, y: Integer) -> Integer:
        total = super().add(x, y)
        for offset, other in (x, y), (y, x):
            if offset.is_constant and offset.low and not other.is_constant:
                self.sums[total.term.get_id()] = total, other, int(offset.low)
        return total

    def multiply(self, x: Integer, y: Integer) -> Integer:
        product = super().multiply(x, y)
        for factor, other in (x, y), (y, x):
            is_odd = factor.is_constant and factor.low > 1 and factor.low % 2 == 1
            is_variable = is_odd and not other.is_constant and z3.is_const(other.term)
            if is_variable and not self._is_quantified(other.term):
                by = int(factor.low)
                self._record(Division(product.term, by, other.term, self._literal(0)))
        return product

    def _is_quantified(self, term: Any) -> bool:
        bound, pending, seen = {x.get_id() for x in self.bound}, [term], set()
        while bound and pending:
            if (number := (part := pending.pop()).get_id()) in bound:
                return True
            if number not in seen:
                seen.add(number)
                pending += part.children()
        return False

    def _by_definition(self, x: Integer, by: int) -> tuple[Any, Any]:
        """New q and r, with x = by * q + r. z3 reasons far better about that sum than
        about a circuit that divides. Some q and r fit any bits that x may have."""
        if x.term.get_id() in self.sums:  # so that v and v - 1 share one division
            _, base, offset = self.sums[x.term.get_id()]
            width = max(x.term.size(), base.term.size()) + by.bit_length() + 2
            q, r = (resized(term, width) for term in self._by_definition(base, by))
            q, r = q + offset // by, r + offset % by
            return z3.If(r >= by, q + 1, q), z3.If(r >= by, r - by, r)
        if (key := (x.term.get_id(), by)) not in self.divisions:
            size = 2 ** x.term.size()
            quotient, _ = self.variable(-(size // (2 * by)) - 1, size // (2 * by) + 1)
            rest, within = self.variable(0, by - 1)
            width = x.term.size() + by.bit_length() + 3
            q, r, wide = (resized(y.term, width) for y in (quotient, rest, x))
            self.definitions += [within, wide == q * by + r]
            self._record(Division(x.term, by, quotient.term, rest.term))
        return self.divisions[key].quotient, self.divisions[key].rest

    def _record(self, new: Division) -> None:
        if (key := (new.x.get_id(), new.by)) not in self.divisions:
            alike = [old for old in self.divisions.values() if old.by == new.by]
            self.definitions += [_keeps_order(new, old) for old in alike[:_RELATED]]
            self.divisions[key] = new


def _keeps_order(one: Division, other: Division) -> Any:
    """Numbers are in the order of their quotients. That follows from the definitions,
    but z3 takes many seconds to find it out bit by bit."""
    by, width = one.by, max(one.x.size(), other.x.size()) + one.by.bit_length() + 2
    x, q, r = (resized(t, width) for t in (one.x, one.quotient, one.rest))
    y, p, s = (resized(t, width) for t in (other.x, other.quotient, other.rest))
    return z3.And(
        z3.Implies(q == p, x - y == r - s),
        z3.Implies(q == p + 1, x - y == r - s + by),
        z3.Implies(p == q + 1, y - x == s - r + by),
        z3.Implies(q > p + 1, z3.And(x > y, x - y > by)),
        z3.Implies(p > q + 1, z3.And(y > x, y - x > by)),
    )


def _width(low: Bound, high: Bound) -> int:
    if not -inf < low <= high < inf:
        raise NoFormula("it has both powers and a function whose values have no bound")
    return 1 + max(abs(int(low)), abs(int(high))).bit_length()


def resized(term: Any, width: int) -> Any:
    if (more := width - term.size()) == 0:
        return term
    return z3.SignExt(more, term) if more > 0 else z3.Extract(width - 1, 0, term)
