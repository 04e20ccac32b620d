"""CVXPY, whose "model" is a list of constraints: at most three matrix constraints.

Each element of an expression is numbered like a variable, in row-major order.
"""

from bisect import bisect
from collections.abc import Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from attrs import frozen
from scipy.sparse import coo_array, csr_array, issparse

from bicliques.core.arguments import expect
from bicliques.core.errors import InvalidInput, SolverError, WrongType
from bicliques.linear.arrays import Flags, Floats, Ints
from bicliques.linear.system import OPERATORS
from bicliques.models.libraries.adapter import Adapter, Written, is_broken, not_affine
from bicliques.models.libraries.labelled import Labelled
from bicliques.models.program.affine import Affine, Range, number
from bicliques.models.program.names import safe
from bicliques.models.program.program import Program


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

    def read(self, value: Any) -> Labelled[Affine] | None:
        if not isinstance(value, cp.Expression):
            return None
        if not value.is_affine() or value.is_complex():
            raise not_affine(value)
        if not (value.variables() or value.parameters()):
            constants = _flat(value.value, value).tolist()
            return Labelled.shaped(list(map(number, constants)), value.shape)
        self.seen.append(value)
        self.starts.append(self.starts[-1] + value.size)
        items = [Affine((j,)) for j in range(*self.starts[-2:])]
        return Labelled.shaped(items, value.shape)

    def _holder(self, variable: int) -> int:
        return bisect(self.starts, variable) - 1

    def name(self, variable: int) -> str:
        whole = self.seen[i := self._holder(variable)]
        return f"{whole}[{variable - self.starts[i]}]" if whole.shape else str(whole)

    def ranges(self, variables: list[int], lasting: bool) -> list[Range]:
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
        return _Written(self.model, vectors, len(program.kinds()), starts, place, made)


@frozen(eq=False)
class _Written(Written):
    """Column j is element `place[j]` of the `vectors`, laid end to end. The first
    `own` of those are the program's."""

    model: list[Any]
    vectors: list[Any]
    own: int
    starts: Ints
    place: Ints
    made: list[tuple[Any, Ints]]

    def variables(self, columns: Sequence[int]) -> list[Any]:
        places = self.place[list(columns)].tolist()
        holders = [(bisect(self.starts, at) - 1, at) for at in places]
        return [self.vectors[i][at - int(self.starts[i])] for i, at in holders]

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
        if not any(np.isnan(theirs).any() for theirs in each[self.own :]):
            self._check_solved(np.concatenate(each))
        return list(np.concatenate(each)[self.place[list(columns)]])

    def _check_solved(self, values: Floats) -> None:
        """A problem without our constraints leaves our variables as they were."""
        if np.isnan(values).any() or any(
            is_broken(np.max(row.violation()), [(1, abs(values).max())])
            for row, _ in self.made
        ):
            raise SolverError(
                "these values are not from a Problem that has the constraints of "
                "add_to. problem.constraints is only a copy, so make a new Problem, "
                "with added.constraints among its own, and solve that"
            )

    def remove(self) -> None:
        ours = {id(constraint) for constraint, _ in self.made}
        self.model[:] = [c for c in self.model if id(c) not in ours]
        rows = (c for c in self.model if isinstance(c, cp.Constraint))
        held = {variable.id for row in rows for variable in row.variables()}
        self.model.extend(x == 0 for x in self.vectors[: self.own] if x.id in held)


def _ranges(expression: Any) -> list[Range]:
    """From its coefficients, since CVXPY's own bounds get lost in many operations."""
    variables, size = expression.variables(), expression.size
    if variables and expression.parameters():  # which may change; their bounds last
        lower, upper = (_flat(end, expression) for end in expression.get_bounds())
        ends = np.fmax(lower, -np.inf).tolist(), np.fmin(upper, np.inf).tolist()
        return list(map(Range, *ends, [_has_integer_terms(expression)] * size))
    copies = {id(x): cp.Variable(x.shape, value=np.zeros(x.shape)) for x in variables}
    plain = expression.tree_copy(copies) if variables else expression
    if plain.value is None:
        raise InvalidInput(f"{expression} has no value yet")
    lower = upper = _flat(plain.value, expression)
    integer, slopes = lower % 1 == 0, plain.grad if variables else {}
    # CVXPY numbers the elements of a gradient by columns.
    order = np.arange(size).reshape(expression.shape, order="F").ravel()
    for x in variables:
        slope = slopes[copies[id(x)]]
        matrix = coo_array(
            slope if issparse(slope) else np.reshape(slope, (x.size, size))
        )
        matrix.eliminate_zeros()
        low, high, is_integer = (a.ravel("F")[matrix.row] for a in _declared(x))
        least, most = np.sort([matrix.data * low, matrix.data * high], axis=0)
        lower = lower + np.bincount(matrix.col, least, size)[order]
        upper = upper + np.bincount(matrix.col, most, size)[order]
        broken = ~is_integer | (matrix.data % 1 != 0)
        integer &= np.bincount(matrix.col, broken, size)[order] == 0
    return list(map(Range, lower.tolist(), upper.tolist(), integer.tolist()))


def _flat(values: Any, like: Any) -> Floats:
    dense = values.toarray() if issparse(values) else values
    return np.broadcast_to(np.asarray(dense, float), like.shape).ravel()


def _declared(x: Any) -> tuple[Floats, Floats, Flags]:
    """A variable's bounds and wholeness, which may be declared for only some places."""
    lower, upper = (_flat(end, x).reshape(x.shape) for end in x.get_bounds())
    flags = {kind: np.zeros(x.shape, bool) for kind in ("boolean", "integer")}
    for kind, flagged in flags.items():
        where = x.attributes[kind]
        flagged[... if isinstance(where, bool) else tuple(where)] = where is not False
    lower = np.where(flags["boolean"], lower.clip(0), lower)
    upper = np.where(flags["boolean"], upper.clip(max=1), upper)
    return lower, upper, flags["boolean"] | flags["integer"]


def _has_integer_terms(expression: Any) -> bool:
    """Is it made of whole numbers and integer variables, with no division?"""
    if isinstance(expression, cp.Variable):
        return bool(_declared(expression)[2].all())
    if expression.is_constant():
        return expression.value is not None and not np.any(
            _flat(expression.value, expression) % 1
        )
    divides = isinstance(expression, cp.atoms.affine.binary_operators.DivExpression)
    return not divides and all(map(_has_integer_terms, expression.args))
