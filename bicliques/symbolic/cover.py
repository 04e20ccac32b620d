"""`SymbolicCover`: ranges and two conditions, or a union or a product of such."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple, Self

from attrs import frozen

from bicliques.core.arguments import items, wrong_type
from bicliques.core.cover import Cover, multiply, unite
from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput, WrongType


class Span(NamedTuple):
    """The whole numbers from `low` to `high`, both included."""

    symbol: Any
    low: Any
    high: Any


class Stated(NamedTuple):
    nodes: tuple[Span, ...]
    levels: tuple[Span, ...]
    a: Any
    b: Any

    @property
    def indices(self) -> list[Any]:
        return [span.symbol for span in (*self.nodes, *self.levels)]

    def mapped(self, change: Any) -> "Stated":
        nodes, levels = (tuple(Span(*map(change, s)) for s in x) for x in self[:2])
        return Stated(nodes, levels, change(self.a), change(self.b))


class Composed(NamedTuple):
    """A "union" or a "product". Each operand keeps its indices to itself."""

    lemma: str
    operands: tuple["SymbolicCover | Cover", ...]
    flatten: bool = False


@frozen(init=False, repr=False)
class SymbolicCover(Displayed):
    """A cover for every size: level j puts node v in A where `a` holds, and in B where
    `b` does.

    `nodes` and `levels` are lists of ranges (index, first, last). Several give tuples,
    and a later one may use an earlier index. With no range there is one level.

    >>> from sympy import Eq, symbols
    >>> N, v, j = symbols("N v j", integer=True)
    >>> stars = SymbolicCover([(v, 1, N)], [(j, 1, N)], a=Eq(v, j), b=v >= j + 2)
    >>> stars.subs({N: 4})
    Cover([1, 2, 3, 4], [({1}, {3, 4}), ({2}, {4})])
    """

    form: Stated | Composed

    def __init__(
        self,
        nodes: Iterable[Any],
        levels: Iterable[Any] = (),
        a: Any = None,
        b: Any = None,
    ):
        spans = (
            _spans("nodes", nodes),
            _spans("levels", () if levels is None else levels),
        )
        stated = Stated(*spans, _condition("a", a), _condition("b", b))
        _check_indices(stated)
        self.__attrs_init__(stated)

    @classmethod
    def _of(cls, form: Stated | Composed) -> Self:
        made = object.__new__(cls)
        made.__attrs_init__(form)
        return made

    @property
    def _stated(self) -> Stated:
        if isinstance(self.form, Composed):
            raise AttributeError(f"each operand of a {self.form.lemma} has its own")
        return self.form

    nodes = property(lambda self: self._stated.nodes)
    levels = property(lambda self: self._stated.levels)
    a = property(lambda self: self._stated.a)
    b = property(lambda self: self._stated.b)

    @property
    def free_symbols(self) -> frozenset[Any]:
        """The sizes: those that are not indices."""
        if isinstance(self.form, Stated):
            return frozenset(_symbols(self.form) - set(self.form.indices))
        each = (x.free_symbols for x in self.form.operands if not isinstance(x, Cover))
        return frozenset().union(*each)

    def subs(self, values: Mapping[Any, Any]) -> Any:
        """With numbers or expressions for some symbols, or for their names.

        Once none is left this is a `Cover`, less the levels that have an empty side.
        """
        if not isinstance(values, Mapping):
            raise WrongType(f"subs takes a dict such as {{N: 9}}, not {values!r}")
        named = {
            str(key): _number(f"the value of {key}", x) for key, x in values.items()
        }
        free = sorted(map(str, self.free_symbols))
        if strays := sorted(set(named) - set(free)):
            raise InvalidInput(f"{strays[0]} is not among the free symbols, {free}")
        made = self._with(named)
        return made if made.free_symbols else made._instance()

    def _with(self, named: dict[str, Any]) -> "SymbolicCover":
        from bicliques.symbolic.evaluate import at
        from bicliques.symbolic.instance import check_value

        if isinstance(form := self.form, Composed):
            each = (
                x if isinstance(x, Cover) else x._with(named) for x in form.operands
            )
            return self._of(form._replace(operands=tuple(each)))
        values = {s: named[s.name] for s in self.free_symbols if s.name in named}
        for symbol, value in values.items():
            check_value(symbol, value)
        incoming = {s.name for value in values.values() for s in value.free_symbols}
        values |= apart(form.indices, incoming, {s.name for s in _symbols(form)})
        try:
            return self._of(form.mapped(lambda expression: at(expression, values)))
        except (TypeError, ValueError, ZeroDivisionError) as error:
            raise InvalidInput(f"the cover is undefined at {named}: {error}") from None

    def _instance(self) -> Cover:
        from bicliques.symbolic.instance import instance

        if isinstance(form := self.form, Stated):
            return instance(*form)
        each = tuple(
            x if isinstance(x, Cover) else x._instance() for x in form.operands
        )
        return unite(each) if form.lemma == "union" else multiply(each, form.flatten)

    def __or__(self, other: Any) -> "SymbolicCover":
        return composed("union", (self, other))

    def __ror__(self, other: Any) -> "SymbolicCover":
        return composed("union", (other, self))

    def __mul__(self, other: Any) -> "SymbolicCover":
        return composed("product", (self, other))

    def __rmul__(self, other: Any) -> "SymbolicCover":
        return composed("product", (other, self))

    def __repr__(self) -> str:
        if isinstance(form := self.form, Composed):
            flat = ", flatten=True" * form.flatten
            return f"{form.lemma}({', '.join(map(repr, form.operands))}{flat})"
        nodes, levels = (list(map(tuple, spans)) for spans in form[:2])
        return f"SymbolicCover({nodes}, {levels}, a={form.a}, b={form.b})"


def composed(
    lemma: str, operands: tuple[Any, ...], flatten: bool = False
) -> SymbolicCover:
    for operand in operands:
        if not isinstance(operand, SymbolicCover | Cover):
            raise wrong_type(f"an operand of a {lemma}", operand, SymbolicCover, Cover)
    return SymbolicCover._of(Composed(lemma, operands, flatten))


def apart(indices: list[Any], clashing: set[str], used: set[str]) -> dict[Any, Any]:
    """New symbols for the indices whose names are `clashing`: nearby unused letters."""
    taken, found = clashing | used, {}
    for index in (index for index in indices if index.name in clashing):
        letters = "jilhmpq" if index.name in "jilhkm" else "vwustpq"
        names = (*letters, *(f"{index.name}_{i}" for i in range(len(taken) + 1)))
        taken.add(name := next(name for name in names if name not in taken))
        found[index] = type(index)(name, **index.assumptions0)
    return found


def _symbols(stated: Stated) -> set[Any]:
    parts = (
        *(x for span in (*stated.nodes, *stated.levels) for x in span),
        *stated[2:],
    )
    return {symbol for part in parts for symbol in part.free_symbols}


def _check_indices(stated: Stated) -> None:
    if not stated.nodes:
        raise InvalidInput("nodes needs a range, as in [(v, 1, N)]")
    names = [symbol.name for symbol in _symbols(stated)]
    for name in sorted(name for name in names if names.count(name) > 1):
        raise InvalidInput(f"two symbols are called {name}; make it only once")
    if len(set(stated.indices)) < len(stated.indices):
        raise InvalidInput(
            f"each range needs its own index, unlike in {stated.indices}"
        )
    for spans in stated.nodes, stated.levels:
        for i, (index, low, high) in enumerate(spans):
            later = set(stated.indices) - {span.symbol for span in spans[:i]}
            if early := later & (low.free_symbols | high.free_symbols):
                name = min(map(str, early))
                raise InvalidInput(f"the range of {index} cannot depend on {name}")


def _spans(name: str, given: Iterable[Any]) -> tuple[Span, ...]:
    import sympy

    found = []
    for span in items(name, given):
        match tuple(span) if isinstance(span, Iterable) else span:
            case (sympy.Symbol() as index, low, high):
                ends = (
                    _number(f"an end of the range of {index}", x) for x in (low, high)
                )
                found.append(Span(index, *ends))
            case _:
                raise WrongType(
                    f"{name} must list ranges, as in [(v, 1, N)], and has {span}"
                )
    return tuple(found)


def _number(name: str, value: Any) -> Any:
    import sympy

    if isinstance(value, sympy.Expr):
        return _exact(value)
    if isinstance(value, bool) or not isinstance(value, Real) or value - value != 0:
        raise WrongType(f"{name} must be a number or a sympy expression, not {value!r}")
    return sympy.Rational(Fraction(str(value)))


def _condition(name: str, value: Any) -> Any:
    import sympy

    if isinstance(value, sympy.logic.boolalg.Boolean) and not value.is_Symbol:
        return _exact(value)
    hint = "; for == and != write sympy.Eq and sympy.Ne" * isinstance(value, bool)
    raise WrongType(f"{name} must be a sympy condition, not {value!r}{hint}")


def _exact(expression: Any) -> Any:
    import sympy

    floats = expression.atoms(sympy.Float)
    return expression.xreplace({x: sympy.Rational(repr(float(x))) for x in floats})
