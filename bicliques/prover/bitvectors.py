"""Whole numbers as bit vectors, each as wide as its interval needs.

z3 decides little about powers of two among unbounded integers. Bit vectors have those,
at the price of a largest size. Since no interval is passed, nothing can overflow.
"""

from typing import NamedTuple

import z3

from bicliques.prover.integers import Integer, Integers, Term, Truth
from bicliques.symbolic.bounds import Interval
from bicliques.symbolic.nodes import NoFormula

_RELATED = 8  # earlier divisions, to which a new one is related
_ARGUMENT_BITS = 256


class Division(NamedTuple):
    """Terms with x = by * quotient + rest, and a rest from 0 to by - 1."""

    x: Term
    by: int
    quotient: Term
    rest: Term


class Offset(NamedTuple):
    """total = base + offset."""

    total: Integer
    base: Integer
    offset: int


class BitVectors(Integers):
    """Signed bit vectors. Every interval must be finite."""

    def __init__(self, context: z3.Context):
        super().__init__(context)
        self._divisions: dict[tuple[int, int], Division] = {}  # by x's id, and divisor
        self._offsets: dict[int, Offset] = {}  # by the total's id

    def _literal(self, value: int) -> Term:
        return z3.BitVecVal(value, _width(Interval(value, value)), self.context)

    def _unknown(self, name: str, interval: Interval) -> Term:
        return z3.BitVec(name, _width(interval), self.context)

    def _alike(self, result: Interval, *given: Integer) -> list[Term]:
        width = max(_width(result), *(x.term.size() for x in given))
        return [_resized(x.term, width) for x in given]

    def _fitted(self, term: Term, interval: Interval) -> Term:
        return _resized(term, _width(interval))

    def _divided(self, x: Integer, by: Integer) -> tuple[Term, Term]:
        room = x.interval.size + by.interval.size  # for x less its remainder
        a, b = self._alike(Interval(-room, room), x, by)
        if (divisor := by.constant) is not None and divisor > 0:
            # Divide by the odd part, which the levels of a code share, and then shift.
            shift = (divisor & -divisor).bit_length() - 1
            if (odd := divisor >> shift) == 1:
                return a >> shift, a & (b - 1)
            if shift:
                coarse = self.floor_divide(x, self.constant(odd))
                quotient = _resized(coarse.term, a.size()) >> shift
                return quotient, a - quotient * b
            if not self._is_quantified(x.term):
                return self._by_definition(x, odd)
        if x.interval.low >= 0 and by.interval.low > 0:
            return z3.UDiv(a, b), z3.URem(a, b)
        # On bit vectors z3's % is Python's, and its / rounds towards zero.
        return (a - a % b) / b, a % b

    def argument(self, x: Integer) -> Term:
        if x.term.size() > _ARGUMENT_BITS:
            raise NoFormula("an argument of some data can be too large for the solver")
        return _resized(x.term, _ARGUMENT_BITS)

    # The rest only helps z3 to divide by an odd constant.

    def add(self, x: Integer, y: Integer) -> Integer:
        total = super().add(x, y)
        for offset, base in (x, y), (y, x):
            if offset.constant and base.constant is None:
                self._offsets[total.term.get_id()] = Offset(
                    total, base, offset.constant
                )
        return total

    def multiply(self, x: Integer, y: Integer) -> Integer:
        product = super().multiply(x, y)
        for factor, other in (x, y), (y, x):
            by = factor.constant or 0
            is_variable = other.constant is None and z3.is_const(other.term)
            if (
                by > 1
                and by % 2
                and is_variable
                and not self._is_quantified(other.term)
            ):
                self._record(Division(product.term, by, other.term, self._literal(0)))
        return product

    def _is_quantified(self, term: Term) -> bool:
        bound, pending, seen = {x.get_id() for x in self._bound}, [term], set()
        while bound and pending:
            part = pending.pop()
            if part.get_id() in bound:
                return True
            if part.get_id() not in seen:
                seen.add(part.get_id())
                pending += part.children()
        return False

    def _by_definition(self, x: Integer, by: int) -> tuple[Term, Term]:
        """New q and r, with x = by * q + r. z3 reasons far better about that sum than
        about a circuit that divides. Some q and r fit any bits that x may have."""
        if x.term.get_id() in self._offsets:  # so that v and v - 1 share one division
            _, base, offset = self._offsets[x.term.get_id()]
            width = max(x.term.size(), base.term.size()) + by.bit_length() + 2
            q, r = (_resized(term, width) for term in self._by_definition(base, by))
            q, r = q + offset // by, r + offset % by
            return z3.If(r >= by, q + 1, q), z3.If(r >= by, r - by, r)
        if (key := (x.term.get_id(), by)) not in self._divisions:
            most = 2 ** x.term.size() // (2 * by) + 1
            quotient, _ = self.variable("quotient", Interval(-most, most))
            rest, within = self.variable("rest", Interval(0, by - 1))
            width = x.term.size() + by.bit_length() + 3
            q, r, wide = (_resized(y.term, width) for y in (quotient, rest, x))
            self.definitions += [within, wide == q * by + r]
            self._record(Division(x.term, by, quotient.term, rest.term))
        return self._divisions[key].quotient, self._divisions[key].rest

    def _record(self, new: Division) -> None:
        if (key := (new.x.get_id(), new.by)) not in self._divisions:
            alike = [old for old in self._divisions.values() if old.by == new.by]
            self.definitions += [_keeps_order(new, old) for old in alike[:_RELATED]]
            self._divisions[key] = new


def _keeps_order(one: Division, other: Division) -> Truth:
    """Numbers are in the order of their quotients. That follows from the definitions,
    but z3 takes many seconds to find it out bit by bit."""
    by, width = one.by, max(one.x.size(), other.x.size()) + one.by.bit_length() + 2
    x, q, r = (_resized(t, width) for t in (one.x, one.quotient, one.rest))
    y, p, s = (_resized(t, width) for t in (other.x, other.quotient, other.rest))
    return z3.And(
        z3.Implies(q == p, x - y == r - s),
        z3.Implies(q == p + 1, x - y == r - s + by),
        z3.Implies(p == q + 1, y - x == s - r + by),
        z3.Implies(q > p + 1, z3.And(x > y, x - y > by)),
        z3.Implies(p > q + 1, z3.And(y > x, y - x > by)),
    )


def _width(interval: Interval) -> int:
    return 1 + int(interval.size).bit_length()


def _resized(term: Term, width: int) -> Term:
    if (more := width - term.size()) == 0:
        return term
    return z3.SignExt(more, term) if more > 0 else z3.Extract(width - 1, 0, term)
