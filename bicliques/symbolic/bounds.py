"""What can be seen of an expression without a solver: an interval for its values."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import reduce
from typing import TypeAlias

from attrs import evolve, frozen

from bicliques.symbolic.expressions import FALSE, TRUE, Expr, Name, apply
from bicliques.symbolic.meaning import COMPARISONS, LOGARITHMS, Op

End: TypeAlias = int | Fraction | float  # a float is an infinity

_SMALL_POWER = 64


@frozen
class Interval:
    """Some finite numbers, from `low` to `high`."""

    low: End = -math.inf
    high: End = math.inf
    is_whole: bool = True

    @property
    def is_constant(self) -> bool:
        return self.low == self.high

    @property
    def size(self) -> End:
        return max(-self.low, self.high)

    def __add__(self, other: "Interval") -> "Interval":
        low, high = _plus(self.low, other.low), _plus(self.high, other.high)
        return Interval(low, high, self.is_whole and other.is_whole)

    def __mul__(self, other: "Interval") -> "Interval":
        ends = [
            _times(a, b) for a in (self.low, self.high) for b in (other.low, other.high)
        ]
        return Interval(min(ends), max(ends), self.is_whole and other.is_whole)

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low, self.is_whole)

    def __or__(self, other: "Interval") -> "Interval":
        low, high = min(self.low, other.low), max(self.high, other.high)
        return Interval(low, high, self.is_whole and other.is_whole)

    def greater(self, other: "Interval") -> "Interval":
        return evolve(self | other, low=max(self.low, other.low))

    def floor(self) -> "Interval":
        ends = self.low, self.high
        low, high = (x if isinstance(x, float) else math.floor(x) for x in ends)
        return Interval(low, high)

    def reciprocal(self) -> "Interval":
        """For an interval above 0."""
        low = 0 if self.high == math.inf else 1 / Fraction(self.high)
        return Interval(low, 1 / Fraction(self.low), is_whole=False)

    def verdict(self, op: Op) -> bool | None:
        """How each of its numbers compares with 0, if they all do so alike."""
        signs = [-1] if self.low < 0 else []
        signs += [0] if self.low <= 0 <= self.high else []
        signs += [1] if self.high > 0 else []
        found = {COMPARISONS[op](sign, 0) for sign in signs}
        return found.pop() if len(found) == 1 else None


def _plus(a: End, b: End) -> End:
    """Python would make a float of the finite one, which may overflow."""
    if isinstance(a, float):
        return a
    return b if isinstance(b, float) else a + b


def _times(a: End, b: End) -> End:
    """An infinite end times 0 is 0, since each number in an interval is finite."""
    if a == 0 or b == 0:
        return 0
    if isinstance(a, float) or isinstance(b, float):
        return math.inf if (a > 0) == (b > 0) else -math.inf
    return a * b


About: TypeAlias = Callable[[Name], Interval]


def as_sizes(name: Name) -> Interval:
    """A user's symbol is a size. Data, and our own indices, are any whole numbers."""
    return Interval() if name.is_data or name.is_ours else Interval(1)


def as_integers(_: Name) -> Interval:
    return Interval()


def bounds(x: Expr, about: About = as_sizes) -> Interval | None:
    """None if it is not plainly finite, given what is known `about` its names."""
    match x.op:
        case Op.CONSTANT:
            return Interval(x.constant, x.constant, x.constant % 1 == 0)
        case Op.SYMBOL:
            return about(x.name)
        case Op.PROVIDED:
            return bounds(x.args[0], about) if is_surely(x.args[1], about) else None
        case Op.CASES:
            if not x.args or x.cases[-1][0] != TRUE:
                return None
            if not all(_is_defined(condition, about) for condition, _ in x.cases):
                return None
            each = _of_each((case for _, case in x.cases), about)
            return None if each is None else reduce(Interval.__or__, each)
        case Op.FOREIGN | Op.TOTAL:
            return None
    each = _of_each(x.args, about)
    return None if each is None else _applied(x, each, about)


def _of_each(parts: Iterable[Expr], about: About) -> list[Interval] | None:
    each = [bounds(part, about) for part in parts]
    found = [interval for interval in each if interval is not None]
    return found if len(found) == len(each) else None


def _applied(x: Expr, each: list[Interval], about: About) -> Interval | None:
    match x.op, each:
        case ((Op.DATA | Op.LOOKUP), _) if all(part.is_whole for part in each):
            return about(x.name) if x.op is Op.DATA else Interval()
        case Op.SUM, _:
            return reduce(Interval.__add__, each)
        case Op.PRODUCT, _:
            return reduce(Interval.__mul__, each)
        case Op.MAX, _:
            return reduce(Interval.greater, each)
        case Op.MIN, _:
            return -reduce(Interval.greater, (-part for part in each))
        case Op.ABS, [a]:
            return a.greater(-a).greater(Interval(0, 0))
        case Op.FLOOR, [a]:
            return a.floor()
        case Op.CEILING, [a]:
            return -(-a).floor()
        case Op.MOD, [a, m] if m.low > 0:
            is_whole = a.is_whole and m.is_whole
            return Interval(0, m.high - 1 if is_whole else m.high, is_whole)
        case Op.POWER, [base, exponent] if exponent.is_whole:
            return _power(base, exponent)
        case op, [a, base] if op in LOGARITHMS and a.low >= 1 and base.low > 1:
            return Interval(0)
    return None


def _power(base: Interval, exponent: Interval) -> Interval | None:
    if exponent.is_constant and 0 <= exponent.low <= _SMALL_POWER:
        return reduce(Interval.__mul__, [base] * int(exponent.low), Interval(1, 1))
    if exponent.is_constant and exponent.low == -1 and base.low > 0:
        return base.reciprocal()
    if base.low >= 1 and exponent.low >= 0:
        return Interval(1, math.inf, base.is_whole)
    return Interval(0, math.inf, is_whole=False) if base.low > 0 else None


def _is_defined(condition: Expr, about: About) -> bool:
    if condition.op in COMPARISONS:
        return _of_each(condition.args, about) is not None
    is_logic = condition.op in (Op.CONSTANT, Op.AND, Op.OR, Op.NOT, Op.XOR)
    return is_logic and all(_is_defined(part, about) for part in condition.args)


def is_surely(condition: Expr, about: About = as_sizes) -> bool:
    """True only if it plainly holds. False says nothing."""
    if condition.op in (Op.AND, Op.OR):
        each = (is_surely(part, about) for part in condition.args)
        return all(each) if condition.op is Op.AND else any(each)
    if condition.op in COMPARISONS and _is_defined(condition, about):
        gap = bounds(condition.args[0] - condition.args[1], about)
        return gap is not None and gap.verdict(condition.op) is True
    return condition == TRUE


def is_surely_whole(x: Expr, about: About = as_sizes) -> bool:
    found = bounds(x, about)
    return found is not None and found.is_whole


def without_the_obvious(condition: Expr, about: About = as_sizes) -> Expr:
    """An equal condition, less those of its parts that plainly hold or fail."""
    if condition.op in (Op.AND, Op.OR):
        return apply(
            condition.op, *(without_the_obvious(x, about) for x in condition.args)
        )
    if is_surely(condition, about):
        return TRUE
    return FALSE if is_surely(~condition, about) else condition


def at_least(least: int, x: Expr) -> Expr:
    """The greater of the two, with no MAX where the sizes make it idle."""
    return x if is_surely(x >= least) else apply(Op.MAX, least, x)


def greatest(numbers: Iterable[Expr]) -> Expr:
    """The greatest, less any that another plainly reaches."""
    kept: list[Expr] = []
    for x in dict.fromkeys(numbers):
        if not any(is_surely(other >= x, as_integers) for other in kept):
            kept = [*(y for y in kept if not is_surely(x >= y, as_integers)), x]
    return apply(Op.MAX, *kept)
