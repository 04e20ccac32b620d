"""`subs`: the values that a user gives to sizes and data, checked and read."""

import inspect
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from numbers import Real
from typing import Any, cast

import numpy as np
from attrs import field, frozen

from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.nodes import counted
from bicliques.symbolic import declarations
from bicliques.symbolic.expressions import (
    FALSE,
    TRUE,
    Expr,
    Formula,
    Given,
    Key,
    Lookup,
    Name,
    apply,
    constant,
    is_size,
)
from bicliques.symbolic.meaning import BINDERS, Op, Point, value_of
from bicliques.symbolic.reading import (
    as_number,
    is_sympy,
    is_sympy_function,
    name_of,
    read,
    read_checked,
)
from bicliques.symbolic.writing import to_sympy


def why_undefined(x: Expr, point: Point) -> str:
    """Name the innermost part that has no value."""
    while x.op not in BINDERS:
        inner = [part for part in x.args if value_of(part, point) is None]
        if not inner:
            break
        x = inner[0]
    if x.op is Op.PROVIDED:
        return _defiance(x.name, cast(Fraction, value_of(x.args[0], point))) or ""
    return f"{x} is not a real number, or has no value"


def _defiance(name: Name, value: Fraction) -> str | None:
    """How the value breaks what the name was declared to be, if it does."""
    for words, condition in declarations.conditions(name, constant(value)).items():
        if value_of(condition, {}) is not True:
            return f"{name.text} cannot be {value}: it was declared with {words}"
    return None


def check_declared(name: Name, value: Fraction) -> None:
    if fault := _defiance(name, value):
        raise InvalidInput(fault)


def pairs_of(values: object, new: object) -> list[tuple[object, object]]:
    if isinstance(values, Mapping) and new is None:
        return list(values.items())
    if not isinstance(values, Mapping) and new is not None:
        return [(values, new)]
    raise WrongType(f"subs takes a dict such as {{N: 9}}, not {values!r}")


def as_values(
    unknowns: Iterable[Name], pairs: Iterable[tuple[object, object]]
) -> dict[Key, Given]:
    found: dict[Key, Given] = {}
    for called, value in pairs:
        names = _meant(called, sorted(unknowns))
        if names[0].is_data:
            found[names[0].key] = _as_data(names, value)
        else:
            found[names[0].key] = _as_size(names, value)
    return found


def _meant(called: object, unknowns: list[Name]) -> list[Name]:
    """Operands may declare one size in several ways, so there may be several names."""
    if getattr(called, "is_Dummy", False):
        names = [x for x in unknowns if x.key == name_of(called).key]
    else:
        names = [x for x in unknowns if x.text == str(called)]
        names = [x for x in names if not x.tag] or names
    if not names:
        free = sorted({x.text for x in unknowns})
        raise InvalidInput(f"{called} is not among the free symbols, {free}")
    if len({(x.key, x.is_data) for x in names}) > 1:
        raise InvalidInput(f"two different things are called {called}")
    return names


def _as_size(names: list[Name], value: object) -> Expr:
    size = as_number(f"the value of {names[0].text}", value)
    if size.names:
        for name in names:
            size = declarations.guarded(name, size)
        return size
    if not isinstance(number := value_of(size, {}), Fraction):
        raise InvalidInput(f"{names[0].text} cannot be {value}, which is no fraction")
    for name in names:
        check_declared(name, number)
    is_loaded = isinstance(value, Expr)
    if is_size(constant(number)) == FALSE and not is_loaded:
        called = names[0].text
        raise InvalidInput(
            f"{called} cannot be {number}, since a size is a whole number from 1; for "
            f"any other number, state it with {called} - 1 or {called} / 2, say"
        )
    return constant(number)


def _as_data(names: list[Name], value: object) -> Formula | Lookup:
    name = names[0]
    if isinstance(value, Formula) or is_sympy_function(value):
        if len({x.arity for x in names}) > 1:
            raise InvalidInput(f"{name.text} has several numbers of arguments")
        formula = as_formula(name.text, value, name.arity or 0)
        body = formula.body
        for one in names:
            body = declarations.guarded(one, body)
        return Formula(formula.parameters, body)
    if name.is_indexed and isinstance(value, Mapping | Sequence | np.ndarray):
        value = _Entries(name.text, value)
    if not callable(value):
        raise WrongType(f"{name.text} is a function, so give it a callable")
    for one in names:
        check_arity(f"the callable for {name.text}", value, one.arity or 0)
    return Lookup(name, WholeValues(tuple(names), value))


def as_formula(called: str, function: Any, arity: int) -> Formula:
    """From a sympy function, such as a `Lambda`."""
    import sympy

    if isinstance(function, Formula):  # which `load` gives
        return Formula.of(arity, function)

    def body(*given: Expr) -> Expr:
        if isinstance(function, sympy.Lambda):  # calling it would let sympy rewrite it
            own = Formula(
                tuple(map(name_of, function.variables)), read_checked(function.expr)
            )
            return own(*given)
        dummies = [sympy.Dummy(integer=True) for _ in given]
        is_indexed = isinstance(function, sympy.IndexedBase)
        call = function[tuple(dummies)] if is_indexed else function(*dummies)
        return Formula(tuple(map(name_of, dummies)), read_checked(call))(*given)

    if not isinstance(function, sympy.IndexedBase) and arity not in function.nargs:
        raise WrongType(f"{called} must take {arity} arguments, unlike {function}")
    formula = Formula.of(arity, body)
    if isinstance(to_sympy(formula.body), sympy.Expr):
        return formula
    return Formula(formula.parameters, apply(Op.CASES, formula.body, 1, TRUE, 0))


def check_arity(called: str, function: Callable[..., object], arity: int) -> None:
    try:
        inspect.signature(function).bind(*range(arity))
    except TypeError:
        count = counted(arity, "argument")
        raise WrongType(f"{called} must take {count}, and does not") from None
    except ValueError:  # some built-in functions do not say what they take
        pass


@frozen
class WholeValues:
    """A user's callable, whose every value is checked against the data's `names`."""

    names: tuple[Name, ...] = field(eq=False)
    rule: Callable[..., object]

    def __call__(self, *point: int) -> int:
        found = self.rule(*point)
        whole = found if type(found) is int else self._as_integer(found, point)
        for name in self.names:
            if name.declared:
                check_declared(name, Fraction(whole))
        return whole

    def _as_integer(self, found: object, point: tuple[int, ...]) -> int:
        if is_sympy(found) and not read(found).names:
            found = value_of(read(found), {})
        if not isinstance(found, Real | np.bool_) or found % 1 != 0:
            call = f"{self.names[0].text}({', '.join(map(str, point))})"
            raise InvalidInput(f"{call} is {found!r:.40}, and must be a whole number")
        return int(cast(int, found))


@frozen(eq=False)
class _Entries:
    """A list, an array or a dict, as the values of c[i] or c[i, j]."""

    called: str
    table: Any

    def __call__(self, *point: int) -> object:
        with suppress(LookupError):
            if isinstance(self.table, Mapping):
                return self.table[point if len(point) > 1 else point[0]]
            if min(point) >= 0:  # Python would count from the end
                return reduce(operator.getitem, point, self.table)
        raise InvalidInput(f"{self.called} has no entry {list(point)}")
