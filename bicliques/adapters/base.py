"""What an adapter provides. All the modelling is done before it is called."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from bicliques.adapters.program import Program
from bicliques.adapters.tables import Table
from bicliques.core.errors import InvalidInput, SolverError
from bicliques.core.nodes import Array
from bicliques.core.sparse import Sparse

Affine: TypeAlias = tuple[Sequence[Any], Sequence[float], float]


class Range(NamedTuple):
    """The values that a variable or an expression can take, by its bounds alone."""

    name: str
    lower: float
    upper: float
    whole: bool


class Adapter(ABC):
    """One call's access to one model. An item is a scalar variable or expression."""

    def __init__(self, model: Any):
        self.model = model
        self.columns: Sequence[Any] = ()

    @abstractmethod
    def unpack(self, value: Any) -> Table | None:
        """The items of one of the library's own objects, checked; else None."""

    @abstractmethod
    def add(self, program: Program, name: str | None) -> None:
        """Change the model, wholly or not at all."""

    @abstractmethod
    def values(self, start: int, stop: int) -> Sequence[float | None] | None:
        """These new columns in the solution; None, or a None, if there is none."""

    @abstractmethod
    def value(self, item: Any) -> float:
        """An item in the solution."""

    @abstractmethod
    def ranges(self, items: list[Any]) -> list[Range]:
        """The range of each item."""

    def column(self, j: int) -> Any:
        """The library's variable for a new column."""
        return self.columns[j]

    def native(self, item: Any) -> Any:
        """An item as the library's own expression."""
        return item

    def solved(self, start: int, stop: int) -> Array:
        values = self.values(start, stop)
        if values is None or np.isnan(found := np.array(values, float)).any():
            raise SolverError("the model has no solution to read; solve it first")
        return found


class ByTerms(Adapter):
    """An adapter for a library whose expressions can be taken apart."""

    @abstractmethod
    def terms(self, item: Any) -> Affine:
        """An item's variables, their coefficients, and its constant."""

    @abstractmethod
    def bounds(self, variables: list[Any]) -> list[Range]:
        """The range of each variable."""

    def key(self, variable: Any) -> Any:
        """What tells variables apart."""
        return variable

    def matrix(self, items: Sequence[Any]) -> tuple[list[Any], Sparse, Array]:
        """The distinct variables in the items; and the items, in terms of those."""
        found = list(map(self.terms, items))
        every = [variable for variables, _, _ in found for variable in variables]
        keys = list(map(self.key, every))
        distinct = dict(zip(keys, every, strict=True))
        place = dict(zip(distinct, range(len(distinct)), strict=True))
        matrix = Sparse.of(
            [len(variables) for variables, _, _ in found],
            [place[key] for key in keys],
            [c for _, coefficients, _ in found for c in coefficients],
        )
        constants = np.array([constant for _, _, constant in found], float)
        if not (np.isfinite(matrix.values).all() and np.isfinite(constants).all()):
            raise InvalidInput("an expression has a coefficient that is not finite")
        return list(distinct.values()), matrix.merged(), constants

    def ranges(self, items: list[Any]) -> list[Range]:
        variables, matrix, constants = self.matrix(items)
        of, found = self.bounds(variables), []
        for i, constant in enumerate(constants.tolist()):
            terms = [(of[j], c) for j, c in matrix.terms(i)]
            ends = [sorted((c * x.lower, c * x.upper)) for x, c in terms]
            lower, upper = (constant + sum(end[k] for end in ends) for k in (0, 1))
            whole = constant % 1 == 0 and all(x.whole and c % 1 == 0 for x, c in terms)
            name = ", ".join(x.name for x, _ in terms)
            if constant or [c for _, c in terms] != [1]:
                name = f"an expression in {name or 'no variable'}"
            found.append(Range(name, lower, upper, whole))
        return found

    def expand(self, program: Program) -> tuple[list[Any], Sparse, Array]:
        """The user's variables, their part of each row, and the right-hand sides."""
        variables, matrix, constants = self.matrix(program.operands)
        outer = program.outer
        terms = matrix.take(outer.columns).scale(outer.values)
        rows = Sparse(terms.starts[outer.starts], terms.columns, terms.values)
        return variables, rows.merged(), program.system.rhs - outer @ constants


def term_lists(
    rows: Sparse, columns: Sequence[Any]
) -> Iterator[Iterator[tuple[Any, float]]]:
    """Each row's (variable, coefficient) pairs."""
    variables = list(map(columns.__getitem__, rows.columns.tolist()))
    values = rows.values.tolist()
    for start, end in pairwise(rows.starts.tolist()):
        yield zip(variables[start:end], values[start:end], strict=True)


def foreign(variable: object) -> InvalidInput:
    return InvalidInput(f"{variable} belongs to another model")


def not_affine(expression: object) -> InvalidInput:
    return InvalidInput(f"{expression!s:.80} is not a variable or an affine expression")


def safe(name: str | None) -> str:
    """A prefix that every file format takes. Different names stay different."""
    text = "bicliques" if name is None else name
    # A reader of .lp files takes these beginnings for numbers.
    text = re.sub(r"^(?=[0-9]|[eE][0-9]|(?i:inf|nan))", "_", text)
    return re.sub(r"[^A-Za-z0-9_]", lambda found: f"_{ord(found[0]):x}_", text)


def unused(name: str, taken: Callable[[str], bool]) -> str:
    """`name`, or else `name_2`, `name_3`, ..., found in few look-ups."""
    if not taken(name):
        return name
    low, high = 1, 2
    while taken(f"{name}_{high}"):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if taken(f"{name}_{middle}") else (low, middle)
    return f"{name}_{high}"
