"""CVXPY, whose "model" is a list of constraints: at most three matrix constraints.

Each element of an expression is numbered like a variable, in row-major order.
"""

from bisect import bisect
from collections.abc import Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from attrs import frozen
from scipy.sparse import csr_array

from bicliques.core.arguments import expect
from bicliques.core.errors import WrongType
from bicliques.linear.arrays import Ints
from bicliques.linear.system import OPERATORS
from bicliques.modelling.affine import Affine, Range
from bicliques.modelling.library import Adapter, Written, not_affine
from bicliques.modelling.names import safe
from bicliques.modelling.program import Program
from bicliques.modelling.tables import Axis, Table


class Cvxpy(Adapter):
    def __init__(self, model: Any):
        if isinstance(model, cp.Problem):
            raise WrongType(
                "a CVXPY Problem cannot be changed; use added = add_to([], ...), then "
                "cp.Problem(problem.objective, problem.constraints + added.constraints)"
            )
        self.model: Any = expect("model", model, list)
        self.seen: list[Any] = []
        self.starts = [0]  # the number of each expression's first element

    def read(self, value: Any) -> Table[Affine] | None:
        if not isinstance(value, cp.Expression):
            return None
        if not value.is_affine() or value.is_complex():
            raise not_affine(value)
        self.seen.append(value)
        self.starts.append(self.starts[-1] + value.size)
        items = [Affine((j,)) for j in range(*self.starts[-2:])]
        return Table(items, tuple(map(Axis, value.shape)))

    def _holder(self, variable: int) -> int:
        return bisect(self.starts, variable) - 1

    def name(self, variable: int) -> str:
        whole = self.seen[i := self._holder(variable)]
        return f"{whole}[{variable - self.starts[i]}]" if whole.shape else str(whole)

    def ranges(self, variables: list[int]) -> list[Range]:
        holders = list(map(self._holder, variables))
        found = {i: _ranges(self.seen[i]) for i in set(holders)}
        pairs = zip(holders, variables, strict=True)
        return [found[i][variable - self.starts[i]] for i, variable in pairs]

    def write(self, program: Program, name: str | None) -> Written:
        system, rows = program.system, program.system.rows
        place, vectors = np.zeros(system.width + len(program.variables), int), []
        first = 0
        for kind, columns in program.kinds():
            options: dict[str, Any] = {"boolean": True}
            if kind != "binary":
                bounds = [system.lower[columns], system.upper[columns]]
                options = {"integer": kind == "integer", "bounds": bounds}
            text = f"{safe(name)}_{kind}{cp.lin_ops.lin_utils.get_id()}"
            vectors.append(cp.Variable(len(columns), text, **options))
            place[columns] = first + np.arange(len(columns))
            first += len(columns)
        shift = {}
        for i in sorted(set(map(self._holder, program.variables))):
            vectors.append(cp.vec(self.seen[i], order="C"))
            shift[i], first = first - self.starts[i], first + self.seen[i].size
        place[system.width :] = [v + shift[self._holder(v)] for v in program.variables]
        matrix = csr_array(
            (np.array(rows.values), place[rows.columns], np.array(rows.starts)),
            shape=(len(rows), first),
        )
        stacked, made = cp.hstack(vectors), []
        for sense, compare in OPERATORS.items():
            if len(some := np.flatnonzero(system.senses == sense)):
                made.append((compare(matrix[some] @ stacked, system.rhs[some]), some))
        self.model += [constraint for constraint, _ in made]
        starts = np.cumsum([0, *(vector.size for vector in vectors)])
        return _Written(self.model, vectors, starts, place, made)


@frozen(eq=False)
class _Written(Written):
    """Column j is element `place[j]` of the `vectors`, laid end to end."""

    model: list[Any]
    vectors: list[Any]
    starts: Ints
    place: Ints
    made: list[tuple[Any, Ints]]

    def column(self, j: int) -> Any:
        i = bisect(self.starts, self.place[j]) - 1
        return self.vectors[i][int(self.place[j] - self.starts[i])]

    def constraints(self, rows: range) -> list[Any]:
        return [
            constraint
            for constraint, some in self.made
            if some.searchsorted(rows.start) < some.searchsorted(rows.stop)
        ]

    def values(self, columns: Sequence[int]) -> list[float]:
        each = [
            np.full(x.size, np.nan) if x.value is None else x.value
            for x in self.vectors
        ]
        return list(np.concatenate(each)[self.place[list(columns)]])

    def remove(self) -> None:
        ours = [constraint for constraint, _ in self.made]
        self.model[:] = [c for c in self.model if not any(c is one for one in ours)]


def _ranges(expression: Any) -> list[Range]:
    known = not expression.variables() and expression.value is not None
    ends = (expression.value, expression.value) if known else expression.get_bounds()
    lower, upper = (np.broadcast_to(end, expression.shape).ravel() for end in ends)
    whole = [_is_whole(expression)] * expression.size
    return list(map(Range, lower.tolist(), upper.tolist(), whole))


def _is_whole(expression: Any) -> bool:
    """Is it made of whole numbers and integer variables, with no division?"""
    if isinstance(expression, cp.Variable):
        return True in (
            expression.attributes["boolean"],
            expression.attributes["integer"],
        )
    if expression.is_constant():
        return expression.value is not None and not np.any(expression.value % 1)
    divides = isinstance(expression, cp.atoms.affine.binary_operators.DivExpression)
    return not divides and all(map(_is_whole, expression.args))
