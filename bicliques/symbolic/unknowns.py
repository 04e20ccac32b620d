"""Whatever has sizes or data in it, and putting values in their place."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any, Self, TypeVar, cast

from bicliques.core.disjunction import Disjunction
from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput
from bicliques.core.graph import Graph
from bicliques.symbolic.expressions import (
    Expr,
    Formula,
    Name,
    Values,
    names_in,
    substituted,
)
from bicliques.symbolic.meaning import value_of
from bicliques.symbolic.reading import (
    is_sympy,
    read,
)
from bicliques.symbolic.values import as_values, pairs_of, why_undefined
from bicliques.symbolic.writing import sympy_name

T = TypeVar("T")


class Symbolic(ABC):
    """Something that has sizes or data in it."""

    __slots__ = ()

    @property
    @abstractmethod
    def unknowns(self) -> frozenset[Name]:
        """Its sizes and its data."""

    @abstractmethod
    def replacing(self, values: Values) -> Self:
        """The same, with these values for some unknowns."""


class Instantiable(Symbolic):
    __slots__ = ()

    @abstractmethod
    def instance(self, values: Values) -> object:
        """The ordinary value, given a value for every unknown."""


class ForEverySize(Instantiable, Displayed):
    """A public value whose sizes are symbols, and whose data are sympy functions."""

    __slots__ = ()

    @property
    def has_instances(self) -> bool:
        return True

    @property
    def free_symbols(self) -> frozenset[Any]:
        """The sizes: the symbols that are not indices."""
        return frozenset(sympy_name(x) for x in self.unknowns if not x.is_data)

    def subs(self, values: object, new: object = None) -> Any:
        """With numbers or expressions for some sizes, and callables for some data.

        `values` is a dict, whose keys are symbols, functions or their names. As in
        sympy, `subs(N, 4)` also works. Once no unknown is left, the result is an
        ordinary value. A cover then loses the levels that have an empty side. Outside
        its `proved`, it is verified at these values, and refused if it fails.
        """
        given = as_values(self.unknowns, pairs_of(values, new))
        if not self.has_instances:
            return self.replacing(given)
        has_all = all(name.key in given for name in self.unknowns)
        if has_all and not names_in(given.values()):
            return self.instance(given)
        made = self.replacing(given)
        return made if made.unknowns else made.instance({})


# The arguments of a combinator or a constraint that have no unknown.
_PLAIN = (type(None), int, str, Graph, Disjunction)


def unknowns_in(value: object) -> frozenset[Name]:
    match value:
        case Expr() | Formula():
            return value.names
        case Symbolic():
            return value.unknowns
        case tuple():
            return frozenset().union(*map(unknowns_in, value))
    if not isinstance(value, _PLAIN):
        raise TypeError(f"a {type(value).__name__} is no argument for every size")
    return frozenset()


def replaced(value: T, values: Values) -> T:
    """Anything that `unknowns_in` takes, with these values for its unknowns."""
    made: object = value
    match value:
        case Expr():
            made = substituted(value, values)
        case Formula():
            made = Formula(value.parameters, substituted(value.body, values))
        case Symbolic():
            made = value.replacing(values)
        case tuple():
            made = tuple(replaced(entry, values) for entry in value)
    return cast(T, made)


def ordinary(value: object, values: Values) -> object:
    """The argument that an ordinary call takes, given a value for every unknown."""
    match value:
        case Expr():
            found = value_of(closed := substituted(value, values), {})
            if not isinstance(found, Fraction):
                raise InvalidInput(why_undefined(closed, {}))
            return int(found) if found.denominator == 1 else found
        case Instantiable():
            return value.instance(values)
        case tuple():
            return tuple(ordinary(entry, values) for entry in value)
    return replaced(value, values)


def has_symbols(*values: object) -> bool:
    """Is any of these stated for every size?"""
    return any(
        isinstance(x, ForEverySize | Expr) or (is_sympy(x) and bool(read(x).names))
        for x in values
    )
