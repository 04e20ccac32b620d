"""From what a user types in sympy to our expressions. Each is read once, here.

sympy rewrites an expression whenever it is rebuilt, and some of its rules are wrong:
release 1.14 changes the value of Mod(2 * Mod(v, 3), 5). So nothing here rebuilds one.
"""

import sys
from collections.abc import Iterable
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING, Protocol, TypeAlias

from bicliques.core.arguments import as_integer, items
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.symbolic.expressions import (
    FALSE,
    TRUE,
    UNDEFINED,
    Expr,
    Lookup,
    Name,
    Range,
    all_of,
    apply,
    constant,
    implies,
    is_condition,
    symbol,
)
from bicliques.symbolic.meaning import Op

if TYPE_CHECKING:
    import sympy

_SHORT_FLOAT = 12  # digits, past which a float is most likely a rounded fraction


class Sympy(Protocol):
    """An expression or a condition of sympy's."""

    @property
    def free_symbols(self) -> object: ...


Size: TypeAlias = int | Sympy | Expr
GivenRanges: TypeAlias = Iterable[tuple[Sympy, Size, Size]]


def is_sympy(value: object) -> bool:
    loaded = sys.modules.get("sympy")  # if it is not loaded, the value is not its
    return loaded is not None and isinstance(value, loaded.Basic)


def is_sympy_function(value: object) -> bool:
    loaded = sys.modules.get("sympy")
    if loaded is None:
        return False
    return isinstance(value, loaded.Lambda | loaded.FunctionClass | loaded.IndexedBase)


def as_number(name: str, value: object) -> Expr:
    import sympy

    if isinstance(value, Expr):
        return value
    if isinstance(value, sympy.Expr):
        return read_checked(value)
    if isinstance(value, bool) or not isinstance(value, Real) or value - value != 0:
        raise WrongType(f"{name} must be a number or a sympy expression, not {value!r}")
    if isinstance(value, float):
        return read_checked(sympy.Float(value))
    return constant(value if isinstance(value, int) else Fraction(str(value)))


def as_size(name: str, value: object) -> Expr:
    """A whole number from 1, or an expression that is to be one."""
    if isinstance(value, Expr):
        return value
    if is_sympy(value) and (found := as_number(name, value)).names:
        return found
    return constant(as_integer(name, value))


def as_condition(name: str, value: object) -> Expr:
    import sympy

    if isinstance(value, Expr) and is_condition(value):  # which `load` gives
        return value
    if isinstance(value, sympy.logic.boolalg.Boolean) and not value.is_Symbol:
        return read_checked(value)
    message = f"{name} must be a sympy condition, not {value!r}"
    if isinstance(value, bool):
        message += "; for == and != write sympy.Eq and sympy.Ne"
    raise WrongType(message)


def as_ranges(name: str, given: object) -> tuple[Range, ...]:
    import sympy

    found = []
    for span in items(name, given):
        match tuple(span) if isinstance(span, Iterable) else span:
            case (sympy.Symbol() | Expr(op=Op.SYMBOL) as index, first, last):
                end = f"an end of the range of {index}"
                ends = as_number(end, first), as_number(end, last)
                found.append(Range(as_number("an index", index).name, *ends))
            case _:
                raise WrongType(
                    f"{name} must list ranges, as in [(v, 1, N)], and has {span}"
                )
    return tuple(found)


def name_of(x: "sympy.Basic") -> Name:
    """That of a symbol, or of the data in a call such as D(v) or c[v]."""
    if x.is_Indexed:
        tag = name_of(x.base.label).tag
        declared = _declared(x.base.assumptions0)
        return Name(x.base.name, tag, declared, len(x.indices), is_indexed=True)
    if x.is_Symbol:
        tag = str(x.dummy_index) if x.is_Dummy else ""
        return Name(x.name, tag, _declared(x.assumptions0))
    return Name(x.func.name, "", _declared(x.func.default_assumptions), len(x.args))


def _declared(facts: dict[str, bool | None]) -> tuple[tuple[str, bool], ...]:
    known = ((fact, holds) for fact, holds in facts.items() if holds is not None)
    return tuple(sorted(x for x in known if x != ("commutative", True)))


def read_checked(x: "sympy.Basic") -> Expr:
    """`read`, unless Python or sympy seems to have changed what the user typed."""
    import sympy

    from bicliques.symbolic import foreign

    for value in sorted(map(float, x.atoms(sympy.Float))):
        if value % 1 > 0 and float(f"{value:.{_SHORT_FLOAT}g}") != value:
            raise InvalidInput(
                f"the float {value!r} looks rounded, and arithmetic here is exact; "
                "divide by a whole number, as in N / 3, or use sympy.Rational"
            )
    for mod in sorted(x.atoms(sympy.Mod), key=str):
        if type(mod) is sympy.Mod and foreign.looks_spoilt(mod.args[0]):
            raise InvalidInput(
                f"{mod} has a power of a Mod inside a Mod, which sympy makes by "
                "mistake of a multiple of one; give the outer Mod evaluate=False, or "
                "if you did type a power, wrap it in sympy.UnevaluatedExpr"
            )
    return read(x)


def read_ranges(spans: Iterable[Iterable["sympy.Basic"]]) -> tuple[Range, ...]:
    return as_ranges("the limits", [tuple(map(read, span)) for span in spans])


def read(x: "sympy.Basic") -> Expr:
    import sympy
    from sympy.core.function import AppliedUndef

    from bicliques.symbolic import foreign

    if x is sympy.true or x is sympy.false:
        return TRUE if x else FALSE
    if x is sympy.nan or x is sympy.zoo:
        return UNDEFINED
    if x is sympy.oo or x is sympy.S.NegativeInfinity:
        return apply(Op.CEILING_LOG, 0, 2) * (1 if x < 0 else -1)
    if (logarithm := _rounded_logarithm(x)) is not None:
        return logarithm
    match x:
        case sympy.Rational():
            return constant(Fraction(int(x.p), int(x.q)))
        case sympy.Float():
            return constant(decimal_of(x))
        case sympy.Symbol():
            return symbol(name_of(x))
        case sympy.Indexed():
            return apply(Op.DATA, *map(read, x.indices), detail=name_of(x))
        case AppliedUndef():
            return apply(Op.DATA, *map(read, x.args), detail=name_of(x))
        case sympy.Idx():
            return read(x.label)
        case sympy.UnevaluatedExpr(args=(inner,)):
            return read(inner)
        case foreign.Lookup(args=(data, *given)):
            lookup = Lookup(Name(data.name, arity=len(given)), data.rule)
            return apply(Op.LOOKUP, *map(read, given), detail=lookup)
        case sympy.Mod():
            return apply(Op.MOD, *map(read, x.args))
        case sympy.Piecewise():
            each = (part for case in x.args for part in (case.cond, case.expr))
            return apply(Op.CASES, *map(read, each))
        case sympy.ITE(args=(condition, then, otherwise)):
            return apply(Op.CASES, read(condition), read(then), TRUE, read(otherwise))
        case sympy.Implies():
            return implies(*map(_logic, x.args))
        case sympy.Equivalent():
            first, *others = map(_logic, x.args)
            return all_of(~apply(Op.XOR, first, other) for other in others)
        case foreign.Exists(args=(span, body)):
            index, first, last = span
            return apply(
                Op.EXISTS, read(first), read(last), read(body), detail=name_of(index)
            )
        case sympy.Sum():
            total = read(x.function)
            for index, first, last in read_ranges(x.limits):
                total = apply(Op.TOTAL, first, last, total, detail=index)
            return total
    for op, kind in foreign.CLASSES.items():
        if type(x) is kind:
            is_logic = op in (Op.AND, Op.OR, Op.NOT, Op.XOR)
            return apply(op, *map(_logic if is_logic else read, x.args))
    return _foreign(x)


def _logic(x: "sympy.Basic") -> Expr:
    """sympy lets a bare symbol stand for a condition."""
    if x.is_Symbol:
        raise WrongType(f"each part of a condition must be a sympy condition, not {x}")
    return read(x)


def _foreign(x: "sympy.Basic") -> Expr:
    import sympy
    from sympy.core.function import AppliedUndef

    is_function = isinstance(x, sympy.Function)
    if is_function and all(isinstance(part, sympy.Expr) for part in x.args):
        return apply(Op.FOREIGN, *map(read, x.args), detail=x.func)
    if x.has(AppliedUndef, sympy.IndexedBase):
        raise InvalidInput(f"{x} has data where no value can be given to it")
    # A Product, say, has indices of its own. So it is a function of its free symbols.
    free = sorted(x.free_symbols, key=str)
    return apply(Op.FOREIGN, *map(read, free), detail=sympy.Lambda(tuple(free), x))


def _rounded_logarithm(x: "sympy.Basic") -> Expr | None:
    """sympy holds log(x, b) as log(x) / log(b), and may write log(4) as 2 log(2)."""
    import sympy

    if not isinstance(x, sympy.floor | sympy.ceiling):
        return None
    scale, factors = x.args[0].as_coeff_mul()
    match sorted(factors, key=lambda factor: factor.is_Pow):
        case [sympy.log(args=(of,)), sympy.Pow(args=(sympy.log(args=(base,)), -1))]:
            if base.is_number and not (base.is_Rational and base > 1):
                return None
            op = Op.FLOOR_LOG if isinstance(x, sympy.floor) else Op.CEILING_LOG
            if scale.p != 1 and not sympy.S(of).is_positive:
                return None  # a power of it would hide that it is 0 or less
            raised = apply(Op.POWER, read(of), int(scale.p))
            return apply(op, raised, apply(Op.POWER, read(base), int(scale.q)))
    return None


def decimal_of(x: "sympy.Float") -> Fraction:
    """The number that was most likely meant: 1/10 for 0.1."""
    import sympy

    is_double = abs(x) < 1e308 and sympy.Rational(x) == sympy.Rational(float(x))
    return Fraction(repr(float(x)) if is_double else str(x))
