"""CVXPY, whose "model" is a list of constraints: at most three matrix constraints."""

from collections.abc import Sequence
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from bicliques.adapters.base import Adapter, Range, not_affine, safe
from bicliques.adapters.program import Program
from bicliques.adapters.tables import Table
from bicliques.core.linear import OPERATORS
from bicliques.core.nodes import Array
from bicliques.core.sparse import Sparse


class Cvxpy(Adapter):
    """An item is an expression, and a place in it in row-major order."""

    def unpack(self, value: Any) -> Table | None:
        if not isinstance(value, cp.Expression):
            return None
        if not value.is_affine() or value.is_complex():
            raise not_affine(value)
        return Table([(value, i) for i in range(value.size)], value.shape)

    def native(self, item: Any) -> Any:
        return cp.vec(item[0], order="C")[item[1]]

    def ranges(self, items: list[Any]) -> list[Range]:
        found = {key: _ranges(x) for key, x in {id(x): x for x, _ in items}.items()}
        return [found[id(expression)][i] for expression, i in items]

    def add(self, program: Program, name: str | None) -> None:
        system, prefix = program.system, f"{safe(name)}_{len(self.model)}"
        kinds: dict[str, tuple[Array, dict[str, Any]]] = {
            "continuous": (~system.integer, {}),
            "binary": (system.binary, {"boolean": True}),
            "integer": (system.integer & ~system.binary, {"integer": True}),
        }
        self.arrays: list[tuple[Any, Array]] = []
        for kind, (flags, options) in kinds.items():
            if len(columns := np.flatnonzero(flags)):
                bounds = {"bounds": [system.lower[columns], system.upper[columns]]}
                options = options if kind == "binary" else options | bounds
                made = cp.Variable(len(columns), f"{prefix}_{kind}", **options)
                self.arrays.append((made, columns))
        own = _matrix(system.rows, system.width)
        parts = [(own[:, columns], made) for made, columns in self.arrays]
        if program.operands:
            whole = {id(x): x for x, _ in program.operands}
            starts = np.cumsum([0, *(x.size for x in whole.values())])
            start = dict(zip(whole, starts.tolist(), strict=False))
            places = np.array([start[id(x)] + i for x, i in program.operands])
            outer = program.outer
            theirs = Sparse(outer.starts, places[outer.columns], outer.values)
            stacked = cp.hstack([cp.vec(x, order="C") for x in whole.values()])
            parts.append((_matrix(theirs, starts[-1]), stacked))
        self.width = system.width
        self.model += [
            compare(sum(matrix[rows] @ x for matrix, x in parts), system.rhs[rows])
            for sense, compare in OPERATORS.items()
            if len(rows := np.flatnonzero(system.senses == sense))
        ]

    def column(self, j: int) -> Any:
        made, columns = next(pair for pair in self.arrays if j in pair[1])
        return made[int(np.searchsorted(columns, j))]

    def value(self, item: Any) -> float:
        return float(self.native(item).value)

    def values(self, start: int, stop: int) -> Sequence[float] | None:
        found = np.zeros(self.width)
        for made, columns in self.arrays:
            if made.value is None:
                return None
            found[columns] = made.value
        return list(found[start:stop])


def _matrix(rows: Sparse, width: int) -> Any:
    parts = (np.array(part) for part in (rows.values, rows.columns, rows.starts))
    return csr_array(tuple(parts), shape=(len(rows), width))


def _ranges(expression: Any) -> list[Range]:
    if expression.parameters() and not expression.variables():
        ends = expression.value, expression.value
        ends = expression.get_bounds() if expression.value is None else ends
    else:
        ends = expression.get_bounds()
    lower, upper = (np.broadcast_to(end, expression.shape).ravel() for end in ends)
    whole = _is_whole(expression)
    return [
        Range(
            f"{expression}[{i}]" if expression.shape else str(expression), *pair, whole
        )
        for i, pair in enumerate(zip(lower.tolist(), upper.tolist(), strict=True))
    ]


def _is_whole(expression: Any) -> bool:
    """Is it made of whole numbers and integer variables, with no division?"""
    if isinstance(expression, cp.Variable):
        return True in (
            expression.attributes["boolean"],
            expression.attributes["integer"],
        )
    if expression.is_constant():
        return expression.value is not None and not np.any(expression.value % 1)
    divides = type(expression).__name__ == "DivExpression"
    return not divides and all(map(_is_whole, expression.args))
