"""What a user states for every size: ranges, conditions, and values for `subs`."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple, Self, TypeAlias

from bicliques.core.arguments import as_integer, items
from bicliques.core.display import Displayed
from bicliques.core.errors import (
    AmbiguityWarning,
    BicliquesError,
    InvalidInput,
    WrongType,
)

_SHORT_FLOAT = 12  # digits, past which a float is most likely a rounded fraction

Named: TypeAlias = Mapping[str, Any]
"""A sympy expression for each of some sizes, and a callable for each function."""


class ForEverySize(Displayed, ABC):
    """A value whose sizes are symbols, and whose data are undefined sympy functions."""

    __slots__ = ()

    @property
    @abstractmethod
    def unknowns(self) -> frozenset[Any]:
        """Its sizes and its functions."""

    @abstractmethod
    def replacing(self, named: Named) -> Self:
        """The same, with these values for some unknowns."""

    @abstractmethod
    def instance(self) -> Any:
        """The ordinary value, once there is no unknown."""

    @property
    def free_symbols(self) -> frozenset[Any]:
        """The sizes: the symbols that are not indices."""
        return frozenset(x for x in self.unknowns if is_sympy(x))

    def subs(self, values: Mapping[Any, Any]) -> Any:
        """With numbers or expressions for some sizes, and callables for functions.

        A key is a symbol, a function, or its name. Once none is left, the result is an
        ordinary value. A cover then loses the levels that have an empty side.
        """
        if not isinstance(values, Mapping):
            raise WrongType(f"subs takes a dict such as {{N: 9}}, not {values!r}")
        unknowns = {x.name: x for x in self.unknowns}
        named = {}
        for key, value in values.items():
            if (name := str(key)) not in unknowns:
                free = sorted(unknowns)
                raise InvalidInput(f"{name} is not among the free symbols, {free}")
            if is_sympy(unknowns[name]):
                named[name] = as_number(f"the value of {name}", value)
            elif callable(value):
                named[name] = value
            else:
                raise WrongType(f"{name} is a function, so give it a callable")
        made = self.replacing(named)
        return made if made.unknowns else made.instance()


class Span(NamedTuple):
    """The whole numbers from `low` to `high`, both included."""

    symbol: Any
    low: Any
    high: Any


class Stated(NamedTuple):
    """Each level puts a node in A where `a` holds, and in B where `b` does."""

    nodes: tuple[Span, ...]
    levels: tuple[Span, ...]
    a: Any
    b: Any

    @property
    def indices(self) -> list[Any]:
        return [span.symbol for span in (*self.nodes, *self.levels)]

    @property
    def unknowns(self) -> frozenset[Any]:
        return unknowns_in(tuple(self)) - set(self.indices)

    def mapped(self, change: Callable[[Any], Any]) -> "Stated":
        nodes, levels = (
            tuple(Span(*map(change, span)) for span in spans)
            for spans in (self.nodes, self.levels)
        )
        return Stated(nodes, levels, change(self.a), change(self.b))

    def replacing(self, named: Named) -> "Stated":
        """An index is renamed if a new value has a size of its name."""
        from bicliques.symbolic.expressions import at, values_for

        values = values_for(self.unknowns, named)
        incoming = {x.name for x in unknowns_in(tuple(values.values()))}
        used = {x.name for x in unknowns_in(tuple(self))}
        values |= apart(self.indices, incoming, used)
        with undefined_as_invalid(named):
            return self.mapped(lambda expression: at(expression, values))

    def check_indices(self) -> None:
        if not self.nodes:
            raise InvalidInput("nodes needs a range, as in [(v, 1, N)]")
        names = [symbol.name for symbol in unknowns_in(tuple(self))]
        for name in sorted(name for name in names if names.count(name) > 1):
            raise InvalidInput(f"two symbols are called {name}; make it only once")
        if len(set(self.indices)) < len(self.indices):
            raise InvalidInput(
                f"each range needs its own index, unlike in {self.indices}"
            )
        for spans in self.nodes, self.levels:
            for i, (index, low, high) in enumerate(spans):
                later = set(self.indices) - {span.symbol for span in spans[:i]}
                if early := later & (low.free_symbols | high.free_symbols):
                    name = min(map(str, early))
                    raise InvalidInput(f"the range of {index} cannot depend on {name}")


@contextmanager
def undefined_as_invalid(named: Named) -> Iterator[None]:
    """sympy reports a division by zero, and the like, in several ways."""
    try:
        yield
    except BicliquesError:
        raise
    except (TypeError, ValueError, ZeroDivisionError) as error:
        raise InvalidInput(f"it is undefined at {dict(named)}: {error}") from None


def is_sympy(value: object) -> bool:
    return hasattr(value, "is_Atom") and not isinstance(value, type)


def unknowns_in(value: Any) -> frozenset[Any]:
    """The symbols and undefined functions in an expression, a value, or a tuple."""
    if is_sympy(value):
        from sympy.core.function import AppliedUndef

        functions = {call.func for call in value.atoms(AppliedUndef)}
        return frozenset(value.free_symbols | functions)
    if hasattr(type(value), "unknowns"):
        return frozenset(value.unknowns)
    if isinstance(value, tuple):
        return frozenset().union(*map(unknowns_in, value))
    return frozenset()


def replaced(value: Any, named: Named) -> Any:
    """An expression, a value or a plain tuple, with these values for its unknowns."""
    if is_sympy(value):
        from bicliques.symbolic.expressions import at, values_for

        with undefined_as_invalid(named):
            return at(value, values_for(unknowns_in(value), named))
    if hasattr(type(value), "replacing"):
        return value.replacing(named)
    if type(value) is tuple:
        return tuple(replaced(entry, named) for entry in value)
    return value


def has_symbols(*values: object) -> bool:
    """Is any of these stated for every size?"""
    return any(
        isinstance(x, ForEverySize) or (is_sympy(x) and unknowns_in(x)) for x in values
    )


def apart(indices: list[Any], clashing: set[str], used: set[str]) -> dict[Any, Any]:
    """New symbols for the indices whose names are `clashing`: nearby unused letters."""
    taken, found = clashing | used, {}
    for index in (index for index in indices if index.name in clashing):
        letters = "jilhmpq" if index.name in "jilhkm" else "vwustpq"
        names = (*letters, *(f"{index.name}_{i}" for i in range(len(taken) + 1)))
        taken.add(name := next(name for name in names if name not in taken))
        found[index] = type(index)(name, **index.assumptions0)
    return found


def as_spans(name: str, given: Iterable[Any]) -> tuple[Span, ...]:
    import sympy

    found = []
    for span in items(name, given):
        match tuple(span) if isinstance(span, Iterable) else span:
            case (sympy.Symbol() as index, low, high):
                end = f"an end of the range of {index}"
                found.append(Span(index, as_number(end, low), as_number(end, high)))
            case _:
                raise WrongType(
                    f"{name} must list ranges, as in [(v, 1, N)], and has {span}"
                )
    return tuple(found)


def as_size(name: str, value: Any) -> Any:
    """A whole number from 1, or an expression that is to be one."""
    return as_number(name, value if has_symbols(value) else as_integer(name, value))


def as_number(name: str, value: Any) -> Any:
    import sympy

    if isinstance(value, sympy.Expr):
        return _exact(value)
    if isinstance(value, bool) or not isinstance(value, Real) or value - value != 0:
        raise WrongType(f"{name} must be a number or a sympy expression, not {value!r}")
    if isinstance(value, float):
        return _exact(sympy.Float(value))
    return sympy.Rational(Fraction(str(value)))


def as_condition(name: str, value: Any) -> Any:
    import sympy

    if isinstance(value, sympy.logic.boolalg.Boolean) and not value.is_Symbol:
        return _exact(value)
    message = f"{name} must be a sympy condition, not {value!r}"
    if isinstance(value, bool):
        message += "; for == and != write sympy.Eq and sympy.Ne"
    raise WrongType(message)


def _exact(expression: Any) -> Any:
    """With each float as the decimal that it prints as."""
    import sympy

    from bicliques.symbolic.expressions import at

    decimals = {x: repr(float(x)) for x in expression.atoms(sympy.Float)}
    for text in sorted(decimals.values()):
        if float(text) % 1 and float(f"{float(text):.{_SHORT_FLOAT}g}") != float(text):
            warnings.warn(
                f"the float {text} is taken as just that decimal; for a fraction such "
                "as a third, divide by a whole number or use sympy.Rational",
                AmbiguityWarning,
                stacklevel=4,
            )
    exact = {x: sympy.Rational(text) for x, text in decimals.items()}
    return at(expression, exact) if exact else expression
