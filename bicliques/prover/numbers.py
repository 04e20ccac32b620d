"""The numbers of `symbolic/meaning.py` in z3's terms: fractions, infinities, and the
undefined. All arithmetic is exact."""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from itertools import repeat
from math import inf

from attrs import evolve, frozen

from bicliques.prover.integers import (
    Integer,
    Integers,
    Truth,
    all_hold,
    any_holds,
    either,
    fails,
)
from bicliques.symbolic.meaning import Op


@frozen(eq=False)
class Number:
    """Where it `is_defined`, it is an `infinity` of that sign, or else, where that is
    0, the fraction `top / bottom`. The bottom is always positive."""

    top: Integer
    bottom: Integer
    infinity: Integer
    is_defined: Truth


class Arithmetic:
    def __init__(self, integers: Integers):
        self.integers = integers
        self.zero, self.one = integers.constant(0), integers.constant(1)

    def whole(self, x: Integer, is_defined: Truth = True) -> Number:
        return Number(x, self.one, self.zero, is_defined)

    def constant(self, value: Fraction | int) -> Number:
        top, bottom = map(self.integers.constant, value.as_integer_ratio())
        return Number(top, bottom, self.zero, True)

    def provided(self, x: Number, conditions: Iterable[Truth]) -> Number:
        return evolve(x, is_defined=all_hold([x.is_defined, *conditions]))

    def _is_zero(self, x: Integer) -> Truth:
        return self.integers.compare(Op.EQ, x, self.zero)

    def is_finite(self, x: Number) -> Truth:
        return all_hold([x.is_defined, self._is_zero(x.infinity)])

    def is_whole(self, x: Number) -> Truth:
        rest = self.integers.remainder(x.top, x.bottom)
        return all_hold([self.is_finite(x), self._is_zero(rest)])

    def is_minus_infinity(self, x: Number) -> Truth:
        return all_hold(
            [x.is_defined, self.integers.compare(Op.LT, x.infinity, self.zero)]
        )

    def _aligned(self, x: Number, y: Number) -> tuple[Integer, Integer, Integer]:
        """The two tops over a common bottom, and that."""
        if x.bottom is y.bottom or x.bottom.term.eq(y.bottom.term):
            return x.top, y.top, x.bottom
        times = self.integers.multiply
        return times(x.top, y.bottom), times(y.top, x.bottom), times(x.bottom, y.bottom)

    def _are_finite(self, x: Number, y: Number) -> Truth:
        return all_hold([self._is_zero(x.infinity), self._is_zero(y.infinity)])

    def compare(self, op: Op, x: Number, y: Number) -> Truth:
        """For two that are defined."""
        a, b, _ = self._aligned(x, y)
        compare = self.integers.compare
        return either(
            self._are_finite(x, y),
            compare(op, a, b),
            compare(op, x.infinity, y.infinity),
        )

    def choose(self, condition: Truth, x: Number, y: Number) -> Number:
        if isinstance(condition, bool):
            return x if condition else y
        a, b, bottom = self._aligned(x, y)
        top = self.integers.choose(condition, a, b)
        infinity = self.integers.choose(condition, x.infinity, y.infinity)
        return Number(
            top, bottom, infinity, either(condition, x.is_defined, y.is_defined)
        )

    def add(self, x: Number, y: Number) -> Number:
        integers, (a, b, bottom) = self.integers, self._aligned(x, y)
        agree = integers.compare(
            Op.GE, integers.multiply(x.infinity, y.infinity), self.zero
        )
        infinity = integers.sign(integers.add(x.infinity, y.infinity))
        is_defined = all_hold([x.is_defined, y.is_defined, agree])
        return Number(integers.add(a, b), bottom, infinity, is_defined)

    def multiply(self, x: Number, y: Number) -> Number:
        integers, are_finite = self.integers, self._are_finite(x, y)
        top, bottom = (
            integers.multiply(x.top, y.top),
            integers.multiply(x.bottom, y.bottom),
        )
        is_defined = all_hold([x.is_defined, y.is_defined])
        if are_finite is True:
            return Number(top, bottom, self.zero, is_defined)
        sign = integers.multiply(self._sign(x), self._sign(y))
        made = Number(
            top, bottom, integers.choose(are_finite, self.zero, sign), is_defined
        )
        return self.provided(
            made, [any_holds([are_finite, fails(self._is_zero(sign))])]
        )

    def _sign(self, x: Number) -> Integer:
        is_finite = self._is_zero(x.infinity)
        return self.integers.choose(is_finite, self.integers.sign(x.top), x.infinity)

    def negative(self, x: Number) -> Number:
        top, infinity = map(self.integers.negative, (x.top, x.infinity))
        return evolve(x, top=top, infinity=infinity)

    def floor(self, x: Number) -> Number:
        return evolve(
            x, top=self.integers.floor_divide(x.top, x.bottom), bottom=self.one
        )

    def ceiling(self, x: Number) -> Number:
        return (
            x if x.bottom is self.one else self.negative(self.floor(self.negative(x)))
        )

    def greater(self, x: Number, y: Number) -> Number:
        if self._are_finite(x, y) is True:  # which gives a narrower interval
            a, b, bottom = self._aligned(x, y)
            made = Number(self.integers.greater(a, b), bottom, self.zero, True)
        else:
            made = self.choose(self.compare(Op.GE, x, y), x, y)
        return self.provided(made, [x.is_defined, y.is_defined])

    def lesser(self, x: Number, y: Number) -> Number:
        return self.negative(self.greater(self.negative(x), self.negative(y)))

    def absolute(self, x: Number) -> Number:
        return self.greater(x, self.negative(x))

    def remainder(self, x: Number, m: Number) -> Number:
        a, b, bottom = self._aligned(x, m)
        needs = self.is_finite(x), self.is_finite(m), fails(self._is_zero(b))
        return Number(self.integers.remainder(a, b), bottom, self.zero, all_hold(needs))

    def reciprocal(self, x: Number) -> Number:
        integers = self.integers
        is_defined = all_hold([self.is_finite(x), fails(self._is_zero(x.top))])
        is_positive = integers.compare(Op.GT, x.top, self.zero)
        if is_positive is True:
            return Number(x.bottom, x.top, self.zero, is_defined)
        top = integers.choose(is_positive, x.bottom, integers.negative(x.bottom))
        size = integers.greater(x.top, integers.negative(x.top))
        return Number(top, integers.greater(size, self.one), self.zero, is_defined)

    def raised(self, x: Number, exponent: int) -> Number:
        base = x if exponent >= 0 else self.reciprocal(x)
        one = self.whole(self.one, x.is_defined)
        return reduce(self.multiply, repeat(base, abs(exponent)), one)

    def power(self, base: Fraction, exponent: Integer) -> Number:
        """By listing the exponent's values, of which there must be few."""
        integers, span = self.integers, exponent.interval
        found = self.constant(base ** int(span.low))
        top, bottom = found.top, found.bottom
        for value in range(int(span.low) + 1, int(span.high) + 1):
            is_it = integers.compare(Op.EQ, exponent, integers.constant(value))
            power = self.constant(base**value)
            top = integers.choose(is_it, power.top, top)
            bottom = integers.choose(is_it, power.bottom, bottom)
        return Number(top, bottom, self.zero, True)

    def logarithm(self, x: Number, base: Fraction, upwards: bool) -> Integer:
        """That of a positive x, rounded, by comparing x with each power that its
        interval allows. The interval must be finite."""
        assert x.top.interval.high != inf != x.bottom.interval.high
        exponent = 0
        while base**exponent * x.bottom.interval.high > 1:
            exponent -= 1
        found = self.integers.constant(exponent)
        while base**exponent <= x.top.interval.high:
            power = self.constant(base**exponent)
            is_past = self.compare(Op.GT if upwards else Op.GE, x, power)
            value = self.integers.constant(exponent + 1 if upwards else exponent)
            found, exponent = self.integers.choose(is_past, value, found), exponent + 1
        return found
