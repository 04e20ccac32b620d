"""Our expressions as z3's, with the meaning that `symbolic/meaning.py` gives them."""

from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from math import inf
from typing import NamedTuple, TypeAlias

import z3
from attrs import evolve

from bicliques.core.deadline import checkpoint
from bicliques.core.walks import bottom_up
from bicliques.prover.integers import (
    Integer,
    Integers,
    Truth,
    all_hold,
    any_holds,
    either,
    fails,
)
from bicliques.prover.numbers import Arithmetic, Number
from bicliques.symbolic.bounds import Interval
from bicliques.symbolic.declarations import meets
from bicliques.symbolic.expressions import (
    ONE,
    TRUE,
    Expr,
    Key,
    Name,
    Range,
    constant,
    symbol,
)
from bicliques.symbolic.meaning import COMPARISONS, LOGARITHMS, Op
from bicliques.symbolic.nodes import NoFormula

MOST_POWERS = 200  # that an exponent may choose among
_MOST_COPIES = 150  # of a condition, from writing out the values of its indices

Scope: TypeAlias = Mapping[Key, Number]


class NeedsBound(Exception):
    """There is a power or a logarithm of something that has no bound."""


class Verdict(NamedTuple):
    """A condition. Whether it `holds` means something only where it `is_defined`."""

    holds: Truth
    is_defined: Truth

    @property
    def is_true(self) -> Truth:
        return all_hold([self.is_defined, self.holds])

    def __invert__(self) -> "Verdict":
        return Verdict(fails(self.holds), self.is_defined)


class Ends(NamedTuple):
    """Those of a range."""

    first: Number
    last: Number
    are_defined: Truth

    @property
    def interval(self) -> Interval:
        """It holds each value of the index, wherever the ends are defined."""
        return Interval(self.first.top.interval.low, self.last.top.interval.high)


class Translator:
    """The data in `binary` has only the values 0 and 1.

    A power or a logarithm of sizes that have no bound becomes a function of which z3
    knows only a little. What holds of all such functions holds of ours. But once
    the translation `is_loose` in this way, a counterexample may be none.
    """

    def __init__(self, integers: Integers, binary: frozenset[Name]):
        self.integers, self.arithmetic = integers, Arithmetic(integers)
        self.binary, self.is_loose = binary, False
        self._functions: dict[Hashable, z3.FuncDeclRef] = {}
        self._numbers: dict[Hashable, Number] = {}
        self._verdicts: dict[Hashable, Verdict] = {}

    def condition(self, x: Expr, scope: Scope, copies: int = 1) -> Verdict:
        """It is one of this many `copies`, as ranges are written out."""
        if (key := _in_scope(x, scope)) not in self._verdicts:
            checkpoint()
            self._verdicts[key] = self._condition(x, scope, copies)
        return self._verdicts[key]

    def _condition(self, x: Expr, scope: Scope, copies: int) -> Verdict:
        if x.op is Op.CONSTANT:
            return Verdict(bool(x.constant), True)
        if x.op is Op.EXISTS:
            return self._exists(x, scope, copies)
        if x.op in COMPARISONS:
            a, b = (self.number(side, scope) for side in x.args)
            is_defined = all_hold([a.is_defined, b.is_defined])
            return Verdict(self.arithmetic.compare(x.op, a, b), is_defined)
        if x.op not in (Op.AND, Op.OR, Op.NOT, Op.XOR, Op.CASES):
            raise NoFormula(f"the solver has no rule for the condition {x}")
        parts = [self.condition(part, scope, copies) for part in x.args]
        if x.op is Op.NOT:
            return ~parts[0]
        if x.op is Op.CASES:
            return _first_that_applies(parts)
        is_defined = all_hold(part.is_defined for part in parts)
        if x.op is Op.XOR:
            each = (part.holds for part in parts)
            return Verdict(
                reduce(lambda a, b: either(a, fails(b), b), each), is_defined
            )
        if is_defined is not True:  # one decisive part is enough
            decisive = parts if x.op is Op.OR else [~part for part in parts]
            is_defined = any_holds([is_defined, *(part.is_true for part in decisive)])
        join = any_holds if x.op is Op.OR else all_hold
        return Verdict(join(part.holds for part in parts), is_defined)

    def ends(self, one: Range, scope: Scope) -> Ends:
        math = self.arithmetic
        first, last = self.number(one.first, scope), self.number(one.last, scope)
        ends_well = any_holds([math.is_whole(last), math.is_minus_infinity(last)])
        are_defined = all_hold([math.is_whole(first), ends_well])
        return Ends(math.floor(first), math.floor(last), are_defined)

    def lies_between(self, ends: Ends, x: Number) -> Truth:
        compare = self.arithmetic.compare
        return all_hold([compare(Op.LE, ends.first, x), compare(Op.LE, x, ends.last)])

    def _exists(self, x: Expr, scope: Scope, copies: int) -> Verdict:
        first, last, body = x.args
        ends = self.ends(Range(x.name, first, last), scope)
        span = ends.interval
        count = (span + -span).high + 1

        def at(index: Integer, copies: int) -> tuple[Truth, Truth]:
            """The body is true at this index; and it is undefined there."""
            value = self.arithmetic.whole(index)
            found = self.condition(body, {**scope, x.name.key: value}, copies)
            is_in = self.lies_between(ends, value)
            return all_hold([is_in, found.is_true]), all_hold(
                [is_in, fails(found.is_defined)]
            )

        # A short range is written out. That makes each power of its index a number.
        is_exponent = any(x.name in exponent.names for exponent in exponents(body))
        if (is_exponent or not (last - first).names) and copies * count <= _MOST_COPIES:
            values = range(int(span.low), int(span.high) + 1)
            each = [at(self.integers.constant(i), copies * len(values)) for i in values]
            holds = any_holds(is_true for is_true, _ in each)
            has_gap = any_holds(is_undefined for _, is_undefined in each)
        else:
            index, within = self.integers.variable(x.name.text, span, is_bound=True)
            holds, has_gap = (
                found
                if found is False
                else z3.Exists([index.term], self.as_z3(all_hold([within, found])))
                for found in at(index, copies)
            )
        return Verdict(
            holds, all_hold([ends.are_defined, any_holds([holds, fails(has_gap)])])
        )

    def as_z3(self, condition: Truth) -> "z3.BoolRef":
        if isinstance(condition, bool):
            return z3.BoolVal(condition, self.integers.context)
        return condition

    def number(self, x: Expr, scope: Scope) -> Number:
        if (key := _in_scope(x, scope)) not in self._numbers:
            self._numbers[key] = self._number(x, scope)
        return self._numbers[key]

    def _number(self, x: Expr, scope: Scope) -> Number:
        math = self.arithmetic
        match x.op:
            case Op.CONSTANT:
                return math.constant(x.constant)
            case Op.SYMBOL:
                return scope[x.name.key]
            case Op.PROVIDED:
                holds = self.condition(x.args[1], scope).is_true
                return math.provided(self.number(x.args[0], scope), [holds])
            case Op.CASES:
                found = math.whole(math.zero, is_defined=False)
                for condition, case in reversed(x.cases):
                    applies = self.condition(condition, scope)
                    found = math.choose(applies.holds, self.number(case, scope), found)
                    found = math.provided(found, [applies.is_defined])
                return found
            case Op.LOOKUP:
                name = x.lookup.name.text
                raise NoFormula(f"the solver cannot see inside the callable for {name}")
            case Op.FOREIGN | Op.TOTAL:
                raise NoFormula(f"the solver has no rule for {x}")
        given = [self.number(part, scope) for part in x.args]
        if x.op is Op.DATA:
            return self._data(x.name, given)
        if x.op is Op.POWER:
            return self._power(x, *given)
        if x.op in LOGARITHMS:
            return self._logarithm(x, given[0])
        unary = {Op.FLOOR: math.floor, Op.CEILING: math.ceiling, Op.ABS: math.absolute}
        binary = {Op.SUM: math.add, Op.PRODUCT: math.multiply, Op.MOD: math.remainder}
        binary |= {Op.MAX: math.greater, Op.MIN: math.lesser}
        return unary[x.op](*given) if x.op in unary else reduce(binary[x.op], given)

    def _called(
        self, key: Hashable, name: str, given: list[Integer], gives: "z3.SortRef"
    ) -> "z3.ExprRef":
        """A function of which z3 knows nothing, so that a proof holds for any."""
        terms = list(map(self.integers.argument, given))
        if key not in self._functions:
            sorts = (term.sort() for term in terms)
            self._functions[key] = z3.Function(
                self.integers.new_name(name), *sorts, gives
            )
        return self._functions[key](*terms)

    def _any_integer(self, key: Hashable, name: str, given: list[Integer]) -> Integer:
        return Integer(
            self._called(key, name, given, z3.IntSort(self.integers.context)),
            Interval(),
        )

    def _data(self, name: Name, given: list[Number]) -> Number:
        math, integers = self.arithmetic, self.integers
        at = [math.floor(x).top for x in given]
        if name in self.binary:
            is_one = self._called(name, name.text, at, z3.BoolSort(integers.context))
            found = math.whole(integers.choose(is_one, math.one, math.zero))
        else:
            found = math.whole(self._any_integer(name, name.text, at))
        # Where that defies the declaration, put a value that meets it. All the data
        # that meets it is still reached.
        allowed = [n for n in (1, 0, 2, -1, -2) if meets(name, constant(n)) == TRUE]
        if allowed:
            value = Name("value", "of data")
            is_met = self.condition(
                meets(name, symbol(value)), {value.key: found}
            ).is_true
            found = math.choose(is_met, found, math.constant(allowed[0]))
        return math.provided(found, map(math.is_whole, given))

    def _power(self, x: Expr, base: Number, exponent: Number) -> Number:
        math, integers, whole = self.arithmetic, self.integers, exponent.top
        if exponent.bottom.constant != 1:
            raise NoFormula(f"the solver has no rule for {x}, which may be a root")
        if x.args[1].op is Op.CONSTANT and whole.interval.size <= MOST_POWERS:
            return math.raised(base, int(x.args[1].constant))
        if x.args[0].op is not Op.CONSTANT or x.args[0].constant == 0:
            raise NoFormula(f"in {x}, the base or the exponent must be a small number")
        number = Fraction(x.args[0].constant)
        if number == -1:
            parity = integers.remainder(whole, integers.constant(2))
            found = math.power(number, parity)
        elif whole.interval.size <= MOST_POWERS:
            found = math.power(number, whole)
        elif whole.interval.size != inf:
            raise NoFormula(f"the exponent in {x} can be too large for the solver")
        else:
            is_whole = number % 1 == 0 and number > 1 and whole.interval.low >= 0
            least = (
                int(number) ** min(int(whole.interval.low), MOST_POWERS)
                if is_whole
                else None
            )
            found = math.whole(self._loosely(x, whole, least))
        found = math.provided(found, [math.is_finite(exponent)])
        if number <= 1:
            return found
        return math.choose(math.is_minus_infinity(exponent), math.constant(0), found)

    def _logarithm(self, x: Expr, of: Number) -> Number:
        math, base = self.arithmetic, x.args[1]
        if base.op is not Op.CONSTANT or base.constant <= 1:
            raise NoFormula(f"the base of {x} must be a number above 1")
        if of.top.interval.high != inf and of.bottom.interval.high != inf:
            found = math.logarithm(of, Fraction(base.constant), x.op is Op.CEILING_LOG)
        else:
            found = self._loosely(x, of.top, 0 if of.bottom.constant == 1 else None)
            if x.op is Op.CEILING_LOG and base.constant % 1 == 0:
                self._recall_the_recurrence(x, of, found)
        zero = math.constant(0)
        is_zero = math.compare(Op.EQ, of, zero)
        infinity = self.integers.choose(is_zero, self.integers.constant(-1), math.zero)
        made = evolve(math.whole(found), infinity=infinity)
        return math.provided(made, [math.is_finite(of), math.compare(Op.GE, of, zero)])

    def _recall_the_recurrence(self, x: Expr, of: Number, lg: Integer) -> None:
        """lg(1) = 0, and lg(n) = lg(ceil(n / base)) + 1 from n = 2."""
        math, integers = self.arithmetic, self.integers
        part = math.multiply(of, math.constant(1 / Fraction(x.args[1].constant)))
        more = integers.add(self._loosely(x, math.ceiling(part).top, 0), math.one)
        for relation, value in (Op.EQ, math.zero), (Op.GT, more):
            applies = integers.compare(relation, of.top, math.one)
            is_so = integers.compare(Op.EQ, lg, value)
            integers.definitions.append(any_holds([fails(applies), is_so]))

    def _loosely(self, x: Expr, operand: Integer, least: int | None) -> Integer:
        """Some whole function of the operand, which is never below `least`."""
        if least is None or any(name.is_ours for name in x.names):
            raise NeedsBound
        self.is_loose = True
        base = x.args[0] if x.op is Op.POWER else x.args[1]
        name = "power" if x.op is Op.POWER else "log"
        found = self._any_integer((x.op, base), name, [operand])
        return self.integers.greater(found, self.integers.constant(least))


def exponents(x: Expr) -> Iterator[Expr]:
    """Those of its powers that can grow."""
    for part in bottom_up(x, lambda one: one.args if Op.POWER in one.ops else ()):
        if part.op is Op.POWER and part.args[1].names and part.args[0] != -ONE:
            yield part.args[1]


def _in_scope(x: Expr, scope: Scope) -> Hashable:
    """What its translation depends on."""
    return x, frozenset((name, scope[name.key]) for name in x.names if not name.is_data)


def _first_that_applies(parts: list[Verdict]) -> Verdict:
    found = Verdict(False, False)
    for applies, case in reversed(list(zip(parts[::2], parts[1::2], strict=True))):
        is_defined = either(applies.holds, case.is_defined, found.is_defined)
        holds = either(applies.holds, case.holds, found.holds)
        found = Verdict(holds, all_hold([applies.is_defined, is_defined]))
    return found
