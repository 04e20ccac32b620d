"""sympy's side of an expression: its classes for our operations, and the values of the
functions that only it knows. Such a function can be evaluated, but not proved."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, cast

import sympy
from attrs import frozen

from bicliques.symbolic.expressions import Expr
from bicliques.symbolic.meaning import LOGARITHMS, Op, Value, value_of

CLASSES = {
    Op.SUM: sympy.Add,
    Op.PRODUCT: sympy.Mul,
    Op.POWER: sympy.Pow,
    Op.MOD: sympy.Mod,
    Op.FLOOR: sympy.floor,
    Op.CEILING: sympy.ceiling,
    Op.ABS: sympy.Abs,
    Op.MIN: sympy.Min,
    Op.MAX: sympy.Max,
    Op.EQ: sympy.Eq,
    Op.NE: sympy.Ne,
    Op.LT: sympy.Lt,
    Op.LE: sympy.Le,
    Op.GT: sympy.Gt,
    Op.GE: sympy.Ge,
    Op.AND: sympy.And,
    Op.OR: sympy.Or,
    Op.NOT: sympy.Not,
    Op.XOR: sympy.Xor,
}
ROUNDINGS = {Op.FLOOR_LOG: sympy.floor, Op.CEILING_LOG: sympy.ceiling}


class Remainder(sympy.Mod):  # type: ignore[misc]
    """A `Mod` that sympy does not rewrite, even when it is unpickled."""

    @classmethod
    def eval(cls, p: sympy.Expr, q: sympy.Expr) -> sympy.Expr | None:
        return sympy.Mod(p, q) if p.is_Rational and q.is_Rational and q != 0 else None

    def _sympystr(self, printer: Any) -> str:
        return f"Mod({', '.join(map(printer.doprint, self.args))})"


def looks_spoilt(dividend: sympy.Expr) -> bool:
    """Has it a power of a Mod? In a dividend, sympy squares a Mod that has a factor."""
    terms = sympy.Add.make_args(dividend)
    factors = (factor for term in terms for factor in sympy.Mul.make_args(term))
    return any(x.is_Pow and isinstance(x.base, sympy.Mod) for x in factors)


class Data(sympy.AtomicExpr):  # type: ignore[misc]
    """The callable that `subs` was given for the function of this name."""

    is_commutative, is_number = True, False

    def __new__(cls, name: str, rule: Callable[..., int]) -> "Data":
        made: Data = super().__new__(cls)
        made.name, made.rule = name, rule
        return made

    def __getnewargs__(self) -> tuple[object, ...]:
        return self.name, self.rule

    def _hashable_content(self) -> tuple[object, ...]:
        return self.name, id(self.rule)

    def _sympystr(self, _: object) -> str:
        return str(self.name)


class Lookup(sympy.Function):  # type: ignore[misc]
    """Its first argument, a `Data`, at the others."""

    is_integer, is_number = True, False


class Exists(sympy.logic.boolalg.Boolean):  # type: ignore[misc]
    """Its second argument holds for some value of the range that is its first."""

    @property
    def free_symbols(self) -> set[sympy.Symbol]:
        (index, first, last), body = self.args
        return {*first.free_symbols, *last.free_symbols, *body.free_symbols - {index}}

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Basic:
        """Once no symbol is left, it is true or false."""
        from bicliques.symbolic.reading import read

        made = Exists(*(part._subs(old, new) for part in self.args))
        found = None if read(made).names else value_of(read(made), {})
        return made if found is None else sympy.S(found)


@frozen
class Declared:
    """The condition that a number is, say, prime."""

    fact: str

    def __call__(self, x: sympy.Expr) -> sympy.Basic:
        if x.is_number:
            return sympy.S(bool(getattr(x, f"is_{self.fact}")))
        return sympy.Eq(sympy.Function(f"is_{self.fact}")(x), 1)


def by_sympy(x: Expr, given: Sequence[Value]) -> Value:
    """The operation of x on these values. Beyond what a `Value` may be, they and the
    result may be sympy's irrational numbers, on their way to a floor or a comparison.
    """
    operands = list(map(sympy.S, given))
    try:
        if x.op is Op.FOREIGN:
            found = cast(Callable[..., Any], x.detail)(*operands).doit()
        elif x.op in LOGARITHMS:
            found = ROUNDINGS[x.op](sympy.log(*operands))
        else:
            found = CLASSES[x.op](*operands)
    except (TypeError, ValueError, ZeroDivisionError):  # as sympy says "undefined"
        return None
    if found is sympy.true or found is sympy.false:
        return bool(found)
    if x.detail is sympy.log and operands == [0]:
        return -math.inf
    if not isinstance(found, sympy.Expr):
        return None
    found = sympy.expand_log(found, factor=True)  # so that log(8) / log(2) is just 3
    if found.is_Rational:
        return Fraction(int(found.p), int(found.q))
    if found in (sympy.oo, -sympy.oo):
        return float(found)
    return cast(Value, found) if found.is_number and found.is_real else None
