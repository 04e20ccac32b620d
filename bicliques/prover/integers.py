"""Whole numbers and truth values for z3.

Every number carries an interval that holds its value. What the intervals settle is
worked out here, and never reaches the solver.
"""

import operator
from collections.abc import Iterable
from math import inf
from typing import TypeAlias

import z3
from attrs import frozen

from bicliques.symbolic.bounds import Interval
from bicliques.symbolic.meaning import COMPARISONS, Op

Truth: TypeAlias = "bool | z3.BoolRef"
Term: TypeAlias = "z3.ExprRef"


def all_hold(conditions: Iterable[Truth]) -> Truth:
    parts = [part for part in conditions if part is not True]
    if any(part is False for part in parts):
        return False
    return z3.And(parts) if len(parts) > 1 else next(iter(parts), True)


def any_holds(conditions: Iterable[Truth]) -> Truth:
    parts = [part for part in conditions if part is not False]
    if any(part is True for part in parts):
        return True
    return z3.Or(parts) if len(parts) > 1 else next(iter(parts), False)


def fails(condition: Truth) -> Truth:
    return not condition if isinstance(condition, bool) else z3.Not(condition)


def either(condition: Truth, then: Truth, otherwise: Truth) -> Truth:
    if then is otherwise:
        return then
    return any_holds(
        [all_hold([condition, then]), all_hold([fails(condition), otherwise])]
    )


@frozen(eq=False)
class Integer:
    """A z3 term, and an interval that its value lies in."""

    term: Term
    interval: Interval

    @property
    def constant(self) -> int | None:
        return int(self.interval.low) if self.interval.is_constant else None


class Integers:
    """Python's arithmetic, on z3's unbounded integers."""

    def __init__(self, context: z3.Context):
        self.context = context
        self.definitions: list[Truth] = []  # of variables that stand for terms
        self._constants: dict[int, Integer] = {}
        self._names: dict[str, int] = {}
        self._bound: list[Term] = []  # the variables of quantifiers

    # Bit vectors have their own of the next five.

    def _literal(self, value: int) -> Term:
        return z3.IntVal(value, self.context)

    def _unknown(self, name: str, interval: Interval) -> Term:
        return z3.Int(name, self.context)

    def _alike(self, result: Interval, *given: Integer) -> list[Term]:
        """The terms, such that an operation on them can give any such result."""
        return [x.term for x in given]

    def _fitted(self, term: Term, interval: Interval) -> Term:
        return term

    def _divided(self, x: Integer, by: Integer) -> tuple[Term, Term]:
        """The floor and the remainder. z3's are Python's for a positive divisor."""
        a, b = x.term, by.term
        if by.interval.low > 0:
            return a / b, a % b
        return z3.If(b > 0, a / b, -a / -b), z3.If(b > 0, a % b, -(-a % -b))

    def new_name(self, wanted: str) -> str:
        """One that nothing else has, and that is no word of SMT-LIB."""
        stem = wanted if wanted.isascii() and wanted.isalpha() else "x"
        self._names[stem] = self._names.get(stem, 0) + 1
        return f"{stem}_{self._names[stem]}"

    def constant(self, value: int) -> Integer:
        if value not in self._constants:
            interval = Interval(value, value)
            self._constants[value] = Integer(self._literal(value), interval)
        return self._constants[value]

    def variable(
        self, name: str, interval: Interval, is_bound: bool = False
    ) -> tuple[Integer, Truth]:
        """A new one, and the condition that keeps it in its interval. All that is built
        from it means something only where that holds."""
        low, high = interval.low, max(interval.low, interval.high)  # it is never empty
        term = self._unknown(self.new_name(name), Interval(low, high))
        if is_bound:
            self._bound.append(term)
        made, within = Integer(term, Interval(low, high)), []
        for relation, end in (operator.ge, low), (operator.le, high):
            if abs(end) != inf:
                terms = self._alike(made.interval, made, self.constant(int(end)))
                within.append(relation(*terms))
        return made, all_hold(within)

    def _result(self, term: Term, interval: Interval) -> Integer:
        if interval.is_constant:
            return self.constant(int(interval.low))
        return Integer(self._fitted(term, interval), interval)

    def compare(self, op: Op, x: Integer, y: Integer) -> Truth:
        if (verdict := (x.interval + -y.interval).verdict(op)) is not None:
            return verdict
        return COMPARISONS[op](*self._alike(x.interval, x, y))

    def add(self, x: Integer, y: Integer) -> Integer:
        if 0 in (x.constant, y.constant):
            return y if x.constant == 0 else x
        if (interval := x.interval + y.interval).is_constant:
            return self.constant(int(interval.low))
        return self._result(operator.add(*self._alike(interval, x, y)), interval)

    def multiply(self, x: Integer, y: Integer) -> Integer:
        if 1 in (x.constant, y.constant):
            return y if x.constant == 1 else x
        if (interval := x.interval * y.interval).is_constant:
            return self.constant(int(interval.low))
        return self._result(operator.mul(*self._alike(interval, x, y)), interval)

    def negative(self, x: Integer) -> Integer:
        return self.multiply(self.constant(-1), x)

    def choose(self, condition: Truth, x: Integer, y: Integer) -> Integer:
        if isinstance(condition, bool) or x is y:
            return y if condition is False else x
        interval = x.interval | y.interval
        return self._result(z3.If(condition, *self._alike(interval, x, y)), interval)

    def greater(self, x: Integer, y: Integer) -> Integer:
        chosen = self.choose(self.compare(Op.GE, x, y), x, y)
        return self._result(chosen.term, x.interval.greater(y.interval))

    def sign(self, x: Integer) -> Integer:
        zero = self.constant(0)
        rest = self.choose(self.compare(Op.LT, x, zero), self.constant(-1), zero)
        return self.choose(self.compare(Op.GT, x, zero), self.constant(1), rest)

    def floor_divide(self, x: Integer, by: Integer) -> Integer:
        """For a positive divisor."""
        if by.constant == 1:
            return x
        interval = (x.interval * by.interval.reciprocal()).floor()
        if interval.is_constant:
            return self.constant(int(interval.low))
        return self._result(self._divided(x, by)[0], interval)

    def remainder(self, x: Integer, by: Integer) -> Integer:
        """It has the sign of the divisor. If that is 0, it may be anything."""
        if by.constant in (-1, 0, 1):
            return self.constant(0)
        if x.constant is not None and by.constant is not None:
            return self.constant(x.constant % by.constant)
        interval = Interval(min(0, by.interval.low + 1), max(0, by.interval.high - 1))
        return self._result(self._divided(x, by)[1], interval)

    def argument(self, x: Integer) -> Term:
        """As an argument of data, which takes one sort of term."""
        return x.term

    def value(self, model: z3.ModelRef, x: Integer) -> int:
        found = model.eval(x.term, model_completion=True)
        return int(found.as_signed_long() if z3.is_bv(found) else found.as_long())
