"""What an expression means. `subs` and the prover are both tested against this file.

A *number* is a fraction, an infinity, or undefined. A *condition* is true, false or
undefined. An operation on something undefined is undefined, except that:

- AND is false if any part is false, and OR is true if any part is true;
- EXISTS is the OR of its body over a range;
- CASES has the value of the first case that applies, whatever the later ones are.

Infinity comes only from the logarithm of 0. It lets "j from 1 to log2(N - 1)" be an
empty range at N = 1.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import StrEnum
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias, cast

from bicliques.core.deadline import checkpoint
from bicliques.core.limits import check_limit

if TYPE_CHECKING:
    from bicliques.symbolic.expressions import Expr, Key

Number: TypeAlias = Fraction | float  # a float is an infinity
Value: TypeAlias = Number | bool | None  # None is undefined
Point: TypeAlias = Mapping["Key", Fraction]


class Op(StrEnum):
    """Each kind of expression, with its operands where they are not plain."""

    CONSTANT = "constant"
    SYMBOL = "symbol"
    DATA = "data"  # a function that is not yet given, at whole numbers
    LOOKUP = "lookup"  # a Python callable, at whole numbers
    FOREIGN = "foreign"  # a function that only sympy knows
    SUM = "sum"
    PRODUCT = "product"
    POWER = "power"  # base, exponent
    MOD = "mod"  # x, m; it has the sign of m
    FLOOR = "floor"
    CEILING = "ceiling"
    ABS = "abs"
    MIN = "min"
    MAX = "max"
    FLOOR_LOG = "floor_log"  # x, base
    CEILING_LOG = "ceiling_log"  # x, base
    CASES = "cases"  # condition, value, condition, value, ...
    PROVIDED = "provided"  # x, condition; it is undefined unless the condition holds
    TOTAL = "total"  # first, last, body: a sum over an index
    EXISTS = "exists"  # first, last, body
    EQ = "=="
    NE = "!="
    LT = "<"
    LE = "<="
    GT = ">"
    GE = ">="
    AND = "and"
    OR = "or"
    NOT = "not"
    XOR = "xor"


COMPARISONS: dict[Op, Callable[..., bool]] = {
    Op.EQ: operator.eq,
    Op.NE: operator.ne,
    Op.LT: operator.lt,
    Op.LE: operator.le,
    Op.GT: operator.gt,
    Op.GE: operator.ge,
}
BINDERS = (Op.TOTAL, Op.EXISTS)
LOGARITHMS = (Op.FLOOR_LOG, Op.CEILING_LOG)


def value_of(x: "Expr", point: Point) -> Value:
    """Its value where each of its symbols has the value that `point` gives."""
    match x.op:
        case Op.CONSTANT:
            return x.constant
        case Op.SYMBOL:
            return point[x.name.key]
        case Op.AND | Op.OR:
            # Data comes last, so that it is not asked about what is ruled out.
            parts = sorted(x.args, key=lambda part: Op.LOOKUP in part.ops)
            return _joined(x.op is Op.OR, (value_of(part, point) for part in parts))
        case Op.CASES:
            for condition, case in x.cases:
                if (applies := value_of(condition, point)) is not False:
                    return value_of(case, point) if applies else None
            return None
        case Op.TOTAL | Op.EXISTS:
            return _over_a_range(x, point)
    return applied(x, [value_of(part, point) for part in x.args])


def applied(x: "Expr", given: Sequence[Value]) -> Value:
    """The operation of `x` on these values, for one that needs all its operands."""
    if any(value is None for value in given):
        return None
    match x.op:
        case Op.NOT:
            return not given[0]
        case Op.XOR:
            return sum(map(bool, given)) % 2 == 1
        case Op.PROVIDED:
            return given[0] if given[1] else None
        case Op.LOOKUP:
            whole = [int(n) for n in given if isinstance(n, Fraction) and n % 1 == 0]
            return Fraction(x.lookup(*whole)) if len(whole) == len(given) else None
    is_root = x.op is Op.POWER and isinstance(given[1], Fraction) and given[1] % 1 != 0
    is_exact = all(isinstance(value, Fraction | float) for value in given)
    if x.op is Op.FOREIGN or is_root or not is_exact:
        from bicliques.symbolic.foreign import by_sympy

        return by_sympy(x, given)
    return _of_numbers(x.op, cast(Sequence[Number], given))


def _of_numbers(op: Op, given: Sequence[Number]) -> Value:
    if op in COMPARISONS:
        return COMPARISONS[op](*given)
    infinities = [x for x in given if isinstance(x, float)]
    match op, given:
        case Op.SUM, _ if infinities:
            return infinities[0] if len(set(infinities)) == 1 else None
        case Op.SUM, _:
            return sum(given, Fraction(0))
        case Op.PRODUCT, _ if infinities:
            negatives = sum(x < 0 for x in given)
            return None if 0 in given else (-1) ** negatives * math.inf
        case Op.PRODUCT, _:
            return math.prod(given)
        case Op.MIN, _:
            return min(given)
        case Op.MAX, _:
            return max(given)
        case Op.ABS, [x]:
            return -x if x < 0 else x
        case Op.FLOOR, [x]:
            return x if infinities else Fraction(math.floor(x))
        case Op.CEILING, [x]:
            return x if infinities else Fraction(math.ceil(x))
        case Op.POWER, [base, exponent]:
            return _power(base, exponent)
        case Op.MOD, [Fraction() as x, Fraction() as m] if m != 0:
            return x % m
        case ((Op.FLOOR_LOG | Op.CEILING_LOG), [Fraction() as x, Fraction() as base]):
            return _logarithm(x, base, upwards=op is Op.CEILING_LOG)
    return None


def _power(base: Number, exponent: Number) -> Value:
    if isinstance(exponent, float):
        return Fraction(0) if exponent < 0 and 1 < base < math.inf else None
    if exponent == 0:
        return Fraction(1)
    if exponent < 0 and base in (0, math.inf, -math.inf):
        return None
    if isinstance(base, float):
        return abs(base) if exponent % 2 == 0 else base
    bits = max(abs(base.numerator), base.denominator).bit_length() - 1
    check_limit("bits", bits * abs(int(exponent)), "binary digits of a power")
    return base ** int(exponent)


def _logarithm(x: Fraction, base: Fraction, upwards: bool) -> Value:
    """The exponent of the nearest power at or above x, or else at or below it."""
    if x < 0 or base <= 1:
        return None
    if x == 0:
        return -math.inf
    exponent, power = 0, Fraction(1)
    while not power <= x < power * base:
        step = -1 if power > x else 1
        exponent, power = exponent + step, power * base**step
        check_limit("proof", abs(exponent), "steps of a logarithm")
    return Fraction(exponent + 1 if upwards and power < x else exponent)


def _joined(decisive: bool, parts: Iterable[Value]) -> Value:
    """OR if one true part is `decisive`, and AND if one false part is."""
    found: Value = not decisive
    for part in parts:
        if part is decisive:
            return decisive
        if part is None:
            found = None
    return found


def range_between(first: Value, last: Value) -> range | None:
    """The whole numbers from one to the other; or None, unless both are whole. The last
    may also be minus infinity."""
    if not isinstance(first, Fraction) or first % 1 != 0:
        return None
    if isinstance(last, Fraction) and last % 1 == 0:
        return range(int(first), int(last) + 1)
    return range(int(first), int(first)) if last == -math.inf else None


def _over_a_range(x: "Expr", point: Point) -> Value:
    first, last, body = x.args
    indices = range_between(value_of(first, point), value_of(last, point))
    if indices is None:
        return None

    def at(index: int) -> Value:
        checkpoint()
        return value_of(body, {**point, x.name.key: Fraction(index)})

    check_limit("symbolic", abs(indices.stop - indices.start), "terms, one by one,")
    if x.op is Op.EXISTS:
        return _joined(True, map(at, indices))
    # As in sympy, a sum that runs backwards takes away what lies between its ends.
    taken_away = range(indices.stop, indices.start)
    terms = list(map(at, indices or taken_away))
    if not all(isinstance(term, Fraction) for term in terms):
        return None
    total = sum(cast(list[Fraction], terms), Fraction(0))
    return -total if taken_away else total
