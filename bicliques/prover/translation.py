"""sympy's expressions and conditions, as z3's. All arithmetic is exact."""

import operator
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import partial, reduce
from itertools import repeat
from math import inf
from typing import Any, NamedTuple, TypeAlias

import sympy
import z3
from sympy.core.function import AppliedUndef

from bicliques.core.errors import InvalidInput
from bicliques.prover.integers import (
    BitVectors,
    Bound,
    Integer,
    Integers,
    resized,
)
from bicliques.symbolic.expressions import (
    Lookup,
    Remainder,
    check_value,
    rounded_logarithm,
)
from bicliques.symbolic.nodesets import NoFormula
from bicliques.symbolic.statement import Span

_MOST_COPIES = 150  # of a condition, from writing out the values of its indices
_MOST_POWERS = 200  # that an exponent may choose among
_ARGUMENT_BITS = 256  # of a function's arguments
_RELATIONS = {
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt},
    **{"<=": operator.le, ">": operator.gt, ">=": operator.ge},
}

Scope: TypeAlias = Mapping[Any, "Ratio"]
"""The values of indices, by symbol; and of sizes, by name."""


class NeedsBitVectors(Exception):
    """A power or a logarithm was met, of something that has no bound."""


class Ratio(NamedTuple):
    """A fraction. Its bottom is positive."""

    top: Integer
    bottom: Integer


class Translator:
    """The functions named in `binary` have only the values 0 and 1.

    An operation that can be undefined adds the condition for that to `undefined`. Its
    value is then arbitrary, so a proof must show that this never happens.
    """

    def __init__(self, integers: Integers, binary: Collection[str] = ()):
        self.integers, self.binary = integers, binary
        self.undefined: list[Any] = []
        self.copies: Bound = 1  # of what is being translated, as ranges are written out
        self.writes_out_all = False  # and not only the short ranges
        self.functions: dict[str, Any] = {}
        self.zero, self.one = integers.constant(0), integers.constant(1)

    def truth(self, value: bool) -> Any:
        return z3.BoolVal(value, self.integers.context)

    def any_of(self, conditions: Iterable[Any]) -> Any:
        return z3.Or(self.truth(False), *conditions)

    def all_of(self, conditions: Iterable[Any]) -> Any:
        return z3.And(self.truth(True), *conditions)

    def ratio(self, x: Integer) -> Ratio:
        return Ratio(x, self.one)

    @contextmanager
    def watching(self) -> Iterator[list[Any]]:
        """A list of the ways in which what is translated meanwhile is undefined."""
        before, self.undefined = self.undefined, []
        try:
            yield self.undefined
        finally:
            self.undefined = before

    def condition(self, given: Any, scope: Scope) -> Any:
        if given in (sympy.true, sympy.false):
            return self.truth(bool(given))
        if isinstance(given, sympy.Rel):
            x, y = self.number(given.lhs, scope), self.number(given.rhs, scope)
            return self.compare(_RELATIONS[given.rel_op], x, y)
        logic: dict[Any, Callable[[list[Any]], Any]] = {
            sympy.And: self.all_of,
            sympy.Or: self.any_of,
            sympy.Not: lambda parts: z3.Not(*parts),
            sympy.Xor: lambda parts: reduce(z3.Xor, parts),
            sympy.Implies: lambda parts: z3.Implies(*parts),
            sympy.ITE: lambda parts: z3.If(*parts),
            sympy.Equivalent: lambda parts: self.all_of(x == parts[0] for x in parts),
        }
        if given.func not in logic:
            raise NoFormula(f"the solver has no rule for the condition {given}")
        return logic[given.func]([self.condition(part, scope) for part in given.args])

    def compare(self, relation: Callable[[Any, Any], Any], x: Ratio, y: Ratio) -> Any:
        a, b, _ = self._aligned(x, y)
        return self.integers.compare(relation, a, b)

    def integer(self, given: Any, scope: Scope) -> Integer:
        """A number that is undefined unless it is a whole one."""
        top, bottom = self.number(given, scope)
        rest = self.integers.remainder(top, bottom)
        self.undefined.append(self.integers.compare(operator.ne, rest, self.zero))
        return self.integers.floor_divide(top, bottom)

    def number(self, given: Any, scope: Scope) -> Ratio:
        kind, integers = given.func, self.integers
        if given.is_Symbol:
            return scope[given] if given in scope else scope[given.name]
        if given.is_Rational:
            return Ratio(
                integers.constant(int(given.p)), integers.constant(int(given.q))
            )
        if isinstance(given, AppliedUndef):
            return self._applied(given, scope)
        if found := rounded_logarithm(given):
            x = self.number(found.x, scope)
            self.undefined.append(self.compare(operator.le, x, self.ratio(self.zero)))
            return self.ratio(self._logarithm(x, found.base, kind is sympy.ceiling))
        if kind is sympy.Pow:
            return self._power(given, scope)
        if kind is sympy.Piecewise:
            return self._cases(given.args, scope)
        rules: dict[Any, Callable[..., Ratio]] = {
            sympy.Add: self._add,
            sympy.Mul: self._multiply,
            sympy.Mod: self._remainder,
            Remainder: self._remainder,
            sympy.Max: self._greater,
            sympy.Min: self._lesser,
            sympy.floor: self._floor,
            sympy.ceiling: self._ceiling,
            sympy.Abs: self._absolute,
        }
        if kind is Lookup:
            raise NoFormula(
                f"the solver cannot see inside the callable {given.args[0]}"
            )
        if kind not in rules:
            raise NoFormula(f"the solver has no rule for {given}")
        parts = [self.number(part, scope) for part in given.args]
        if kind in (sympy.floor, sympy.ceiling, sympy.Abs):
            return rules[kind](*parts)
        return reduce(rules[kind], parts)

    def _aligned(self, x: Ratio, y: Ratio) -> tuple[Integer, Integer, Integer]:
        """The two tops over a common bottom, and that."""
        if x.bottom.term.eq(y.bottom.term):
            return x.top, y.top, x.bottom
        times = self.integers.multiply
        return times(x.top, y.bottom), times(y.top, x.bottom), times(x.bottom, y.bottom)

    def _add(self, x: Ratio, y: Ratio) -> Ratio:
        a, b, bottom = self._aligned(x, y)
        return Ratio(self.integers.add(a, b), bottom)

    def _multiply(self, x: Ratio, y: Ratio) -> Ratio:
        return Ratio(*map(self.integers.multiply, x, y))

    def _negative(self, x: Ratio) -> Ratio:
        return Ratio(self.integers.negative(x.top), x.bottom)

    def _floor(self, x: Ratio) -> Ratio:
        return self.ratio(self.integers.floor_divide(*x))

    def _ceiling(self, x: Ratio) -> Ratio:
        return self._negative(self._floor(self._negative(x)))

    def _greater(self, x: Ratio, y: Ratio) -> Ratio:
        (a, b, bottom), integers = self._aligned(x, y), self.integers
        top = integers.choose(integers.compare(operator.ge, a, b), a, b)
        return Ratio(integers.narrowed(top, max(a.low, b.low), inf), bottom)

    def _lesser(self, x: Ratio, y: Ratio) -> Ratio:
        return self._negative(self._greater(self._negative(x), self._negative(y)))

    def _absolute(self, x: Ratio) -> Ratio:
        top, bottom = self._greater(x, self._negative(x))
        return Ratio(self.integers.narrowed(top, 0, inf), bottom)

    def _check_divisor(self, x: Integer) -> None:
        self.undefined.append(self.integers.compare(operator.eq, x, self.zero))

    def _remainder(self, x: Ratio, y: Ratio) -> Ratio:
        a, b, bottom = self._aligned(x, y)
        self._check_divisor(b)
        return Ratio(self.integers.remainder(a, b), bottom)

    def _reciprocal(self, x: Ratio) -> Ratio:
        integers = self.integers
        if x.top.low > 0:
            return Ratio(x.bottom, x.top)
        self._check_divisor(x.top)
        is_positive = integers.compare(operator.gt, x.top, self.zero)
        top = integers.choose(is_positive, x.bottom, integers.negative(x.bottom))
        size = self._absolute(self.ratio(x.top))
        return Ratio(top, self._greater(size, self.ratio(self.one)).top)

    def _choose(self, condition: Any, x: Ratio, y: Ratio) -> Ratio:
        a, b, bottom = self._aligned(x, y)
        return Ratio(self.integers.choose(condition, a, b), bottom)

    def _cases(self, cases: Sequence[Any], scope: Scope) -> Ratio:
        """A case needs to be defined only where it is the one that applies."""
        if not cases:
            self.undefined.append(self.truth(True))
            return self.ratio(self.zero)
        applies = self.condition(cases[0].cond, scope)
        with self.watching() as first_fails:
            first = self.number(cases[0].expr, scope)
        with self.watching() as rest_fails:
            rest = self._cases(cases[1:], scope)
        fails = self.any_of(first_fails), self.any_of(rest_fails)
        self.undefined.append(z3.If(applies, *fails))
        return (
            first if cases[0].cond == sympy.true else self._choose(applies, first, rest)
        )

    def _raised(self, x: Ratio, exponent: int) -> Ratio:
        base = x if exponent >= 0 else self._reciprocal(x)
        return reduce(self._multiply, repeat(base, abs(exponent)), self.ratio(self.one))

    def _power(self, given: Any, scope: Scope) -> Ratio:
        integers, base = self.integers, self.number(given.base, scope)
        if given.exp.is_Rational and not given.exp.is_Integer:
            raise NoFormula(f"the solver has no rule for the root {given}")
        exponent = self.integer(given.exp, scope)
        if given.base == -1:
            parity = integers.remainder(exponent, integers.constant(2))
            is_even = integers.compare(operator.eq, parity, self.zero)
            return self._choose(is_even, self.ratio(self.one), base)
        if exponent.size > _MOST_POWERS:
            self._need_bit_vectors()
            raise NoFormula(f"the exponent in {given} can be too large for the solver")
        if exponent.is_constant:
            return self._raised(base, int(exponent.low))
        if not (given.base.is_Rational and given.base != 0):
            raise NoFormula(f"in {given}, the base or the exponent must be a number")
        values = range(int(exponent.low), int(exponent.high) + 1)
        powers = [self.number(given.base**value, scope) for value in values]
        found = powers[0]
        for value, power in zip(values, powers, strict=True):
            is_it = integers.compare(operator.eq, exponent, integers.constant(value))
            found = Ratio(*map(partial(integers.choose, is_it), power, found))
        return found

    def _need_bit_vectors(self) -> None:
        if not isinstance(self.integers, BitVectors):
            raise NeedsBitVectors

    def _logarithm(self, x: Ratio, base: int, upwards: bool) -> Integer:
        """Rounded, by comparing x with each power that its interval allows."""
        self._need_bit_vectors()
        exponent = 0
        while Fraction(base) ** exponent > Fraction(1, int(x.bottom.high)):
            exponent -= 1
        found = self.integers.constant(exponent)
        while (power := sympy.Integer(base) ** exponent) <= x.top.high:
            past = operator.gt if upwards else operator.ge
            value = self.integers.constant(exponent + 1 if upwards else exponent)
            is_past = self.compare(past, x, self.number(power, {}))
            found, exponent = self.integers.choose(is_past, value, found), exponent + 1
        return found

    def _applied(self, call: Any, scope: Scope) -> Ratio:
        """z3 knows nothing of the function, so a proof holds for all data."""
        given = [self.integer(part, scope).term for part in call.args]
        name, context = call.func.name, self.integers.context
        if isinstance(self.integers, BitVectors):
            if name not in self.binary or max(x.size() for x in given) > _ARGUMENT_BITS:
                raise NoFormula(f"it has both powers and {name}, which has no bound")
            given = [resized(term, _ARGUMENT_BITS) for term in given]
        gives = z3.BoolSort(context) if name in self.binary else z3.IntSort(context)
        function = z3.Function(name, *(term.sort() for term in given), gives)
        if not self.functions.setdefault(name, function).eq(function):
            raise NoFormula(f"{name} is called with different numbers of arguments")
        if name in self.binary:
            return self.ratio(
                self.integers.choose(function(*given), self.one, self.zero)
            )
        return self.ratio(Integer(function(*given), -inf, inf))

    def ends(self, span: Span, scope: Scope) -> tuple[Integer, Integer]:
        """Those of a range. As in `subs`, one that ends at log(0) is empty."""
        integers, low = self.integers, self.integer(span.low, scope)
        before = integers.add(low, integers.constant(-1))
        if span.high == -sympy.oo:
            return low, before
        rest, last = span.high.as_independent(sympy.log, as_Add=True)
        factor, rounded = last.as_coeff_Mul()
        if not (
            factor.is_Integer and factor > 0 and (found := rounded_logarithm(rounded))
        ):
            return low, self.integer(span.high, scope)
        x, zero = self.number(found.x, scope), self.ratio(self.zero)
        self.undefined.append(self.compare(operator.lt, x, zero))
        self.integer(rest, scope)
        with self.watching():  # whatever else can go wrong was noted just now
            high = self.integer(span.high, scope)
        return low, integers.choose(self.compare(operator.eq, x, zero), before, high)

    def exists(
        self,
        ranges: Sequence[Span],
        scope: Scope,
        body: Callable[[Scope], Any],
        or_undefined: bool = False,
    ) -> Any:
        """The body holds for some values of these indices; or, if that is asked, the
        ranges or the body are undefined for some."""
        with self.watching() as undefined:
            if not ranges:
                found = body(scope)
            else:
                span, integers = ranges[0], self.integers
                low, high = self.ends(span, scope)

                def rest(x: Integer) -> Any:
                    inner = {**scope, span.symbol: self.ratio(x)}
                    holds = self.exists(ranges[1:], inner, body, or_undefined)
                    if or_undefined:
                        holds = z3.Or(holds, self._defies(span.symbol, x))
                    from_low = integers.compare(operator.le, low, x)
                    return z3.And(
                        from_low, integers.compare(operator.le, x, high), holds
                    )

                count = max(1, high.high - low.low + 1)
                is_listed = self.writes_out_all or _is_short(span)
                if is_listed and self.copies * count <= _MOST_COPIES:
                    values = range(int(low.low), int(high.high) + 1)
                    before, self.copies = self.copies, self.copies * count
                    found = self.any_of(rest(integers.constant(x)) for x in values)
                    self.copies = before
                else:
                    x, within = integers.variable(low.low, high.high, is_bound=True)
                    found = z3.Exists([x.term], z3.And(within, rest(x)))
        return self.any_of([found, *undefined]) if or_undefined else found

    def _defies(self, index: Any, x: Integer) -> Any:
        """The index is not what it was declared to be, which `subs` refuses."""
        check_ordinary(index)
        if not (index.is_nonnegative or index.is_nonzero):
            return self.truth(False)
        least = self.one if index.is_nonzero else self.zero
        return self.integers.compare(operator.lt, x, least)


def _is_short(span: Span) -> bool:
    """Is the range fixed, or logarithmic? Its values are then written out, and not left
    to a quantifier, which makes each power of its index a plain number."""
    return bool(span.high.has(sympy.log) or (span.high - span.low).is_number)


def check_ordinary(symbol: Any) -> None:
    """It may be declared whole or positive, but not even, prime or the like."""
    for value in 1, 2, 4:
        try:
            check_value(symbol, sympy.Integer(value))
        except InvalidInput as error:
            raise NoFormula(f"{error}; say that with given= instead") from None
