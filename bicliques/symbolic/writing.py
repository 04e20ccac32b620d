"""From our expressions to sympy's, which are what a user is given and what prints.

sympy may collect sums and products. It is let to simplify nothing else.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, cast
from zlib import crc32

from bicliques.symbolic.bounds import is_surely_whole
from bicliques.symbolic.expressions import TRUE, ZERO, Expr, Name, Range
from bicliques.symbolic.meaning import COMPARISONS, LOGARITHMS, Op

if TYPE_CHECKING:
    import sympy


class Span(NamedTuple):
    """A range as a user writes it: an index, and its first and last values."""

    symbol: "sympy.Symbol"
    low: "sympy.Expr"
    high: "sympy.Expr"

    @staticmethod
    def of(own: Range) -> "Span":
        return Span(sympy_name(own.index), to_sympy(own.first), to_sympy(own.last))


def sympy_name(name: Name) -> Any:
    """A symbol, an undefined function or an `IndexedBase`."""
    import sympy

    declared = dict(name.declared)
    if name.is_data and not name.is_indexed:
        return sympy.Function(name.text, **declared)
    if name.is_ours:  # sympy numbers its own dummies from a million
        number = crc32(name.tag.encode()) % 10**6
        made = sympy.Dummy(name.text, number, integer=True)
    elif name.tag:
        made = sympy.Dummy(name.text, int(name.tag), **declared)
    else:
        made = sympy.Symbol(name.text, **declared)
    return sympy.IndexedBase(made) if name.is_indexed else made


@lru_cache(maxsize=4096)
def to_sympy(x: Expr) -> Any:
    import sympy

    from bicliques.symbolic import foreign

    if x.op is Op.PROVIDED or (
        x.op in (Op.FLOOR, Op.CEILING) and is_surely_whole(x.args[0])
    ):
        return to_sympy(x.args[0])
    given = list(map(to_sympy, x.args))
    match x.op:
        case Op.CONSTANT:
            return sympy.S(x.constant)
        case Op.SYMBOL:
            return sympy_name(x.name)
        case Op.DATA if x.name.is_indexed:
            return sympy_name(x.name)[tuple(given)]
        case Op.DATA:
            return sympy_name(x.name)(*given)
        case Op.LOOKUP:
            data = foreign.Data(x.lookup.name.text, x.lookup.rule)
            return foreign.Lookup(data, *given)
        case Op.FOREIGN:
            return cast(Callable[..., Any], x.detail)(*given)
        case Op.TOTAL:
            return sympy.Sum(given[2], (sympy_name(x.name), given[0], given[1]))
        case Op.EXISTS:
            index = sympy_name(x.name)
            return foreign.Exists(sympy.Tuple(index, given[0], given[1]), given[2])
        case Op.CASES:
            return _cases(x, given)
        case Op.MOD:
            return _remainder(x, given)
        case op if op in LOGARITHMS and x.args[0] == ZERO:
            return -sympy.oo
        case op if op in LOGARITHMS:
            ratio = sympy.log(given[0]) / sympy.log(given[1])
            return foreign.ROUNDINGS[op](ratio, evaluate=False)
        case op if op in (Op.FLOOR, Op.CEILING, Op.ABS, Op.MIN, Op.MAX, *COMPARISONS):
            return foreign.CLASSES[op](*given, evaluate=False)
        case Op.POWER if given[0] == 0:  # sympy would write zoo for 1/0
            return sympy.Pow(*given, evaluate=False)
    return foreign.CLASSES[x.op](*given)


def _cases(x: Expr, given: list["sympy.Basic"]) -> "sympy.Basic":
    import sympy

    if not given:
        return sympy.nan
    if x.args[0] == TRUE:
        return given[1]
    if not isinstance(given[1], sympy.Expr):
        return sympy.ITE(given[0], given[1], given[3])
    return sympy.Piecewise(*zip(given[1::2], given[::2], strict=True), evaluate=False)


def _remainder(x: Expr, given: list["sympy.Expr"]) -> "sympy.Expr":
    """A plain `Mod`, if sympy leaves that as it is, and it can be read back."""
    import sympy

    from bicliques.symbolic.foreign import Remainder, looks_spoilt

    kept = Remainder(*given)
    plain = kept if x.args[1] == ZERO or looks_spoilt(given[0]) else sympy.Mod(*given)
    return plain if plain.func is sympy.Mod and plain.args == kept.args else kept


def text_of(x: Expr) -> str:
    """For a message. A name of our own reads as any other."""
    from sympy.printing.str import StrPrinter

    class Printer(StrPrinter):  # type: ignore[misc]
        def _print_Dummy(self, dummy: "sympy.Dummy") -> str:
            return str(dummy.name)

    return str(Printer().doprint(to_sympy(x)))
