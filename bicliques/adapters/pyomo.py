"""Pyomo: one new block, built aside and attached last."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np
from pyomo import core
from pyomo.common.gc_manager import PauseGC
from pyomo.core.base.block import BlockData
from pyomo.core.expr import identify_variables
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from pyomo.core.expr.numvalue import NumericValue
from pyomo.repn import generate_standard_repn

from bicliques.adapters.base import (
    Affine,
    ByTerms,
    Range,
    foreign,
    not_affine,
    safe,
    unused,
)
from bicliques.adapters.program import Program
from bicliques.adapters.tables import Table
from bicliques.core.errors import WrongType
from bicliques.core.linear import EQ, LE
from bicliques.core.sparse import Sparse


class Pyomo(ByTerms):
    def __init__(self, model: Any):
        if not isinstance(model, BlockData) or (
            isinstance(model, core.AbstractModel) and not model.is_constructed()
        ):
            raise WrongType(
                f"model must be a ConcreteModel or one block, not {model!r:.60}"
            )
        super().__init__(model)
        self.root = model.model()

    def unpack(self, value: Any) -> Table | None:
        if isinstance(value, core.Component) and value.is_indexed():
            if value.ctype not in (core.Var, core.Expression, core.Param):
                raise not_affine(value)
            pairs = list(value.items())
            items = [self._checked(item) for _, item in pairs]
            return Table(items, (len(items),), [index for index, _ in pairs])
        return (
            Table([self._checked(value)]) if isinstance(value, NumericValue) else None
        )

    def _checked(self, item: Any) -> Any:
        if not isinstance(item, NumericValue):
            return float(item)
        lone = item.is_variable_type()
        if not lone and item.polynomial_degree() not in (0, 1):
            raise not_affine(item)
        for variable in [item] if lone else identify_variables(item):
            # A block that is not yet attached may use its future parent's variables.
            if self.root is not None and variable.model() is not self.root:
                raise foreign(variable.name)
        return item

    def key(self, variable: Any) -> int:
        return id(variable)

    def terms(self, item: Any) -> Affine:
        # A fixed variable may be freed later, so it counts by its bounds if it can.
        fixed = [
            v for v in identify_variables(item) if v.fixed and None not in v.bounds
        ]
        try:
            for variable in fixed:
                variable.fixed = False
            found = generate_standard_repn(item, quadratic=False)
        finally:
            for variable in fixed:
                variable.fixed = True
        if not found.is_linear():
            raise not_affine(item)
        return found.linear_vars, found.linear_coefs, float(found.constant)

    def bounds(self, variables: list[Any]) -> list[Range]:
        return [
            Range(
                v.name,
                -inf if v.lb is None else v.lb,
                inf if v.ub is None else v.ub,
                v.is_integer(),
            )
            for v in variables
        ]

    def add(self, program: Program, name: str | None) -> None:
        system, block = program.system, core.Block(concrete=True)
        kinds = {
            "continuous": (~system.integer, core.NonNegativeReals),
            "binary": (system.binary, core.Binary),
            "integer": (system.integer & ~system.binary, core.NonNegativeIntegers),
        }
        with PauseGC():
            columns = np.empty(system.width, object)
            for kind, (flags, domain) in kinds.items():
                if count := int(flags.sum()):
                    made = core.Var(range(count), domain=domain)
                    block.add_component(kind, made)
                    columns[flags] = np.fromiter(made.values(), object, count)
            for j in np.flatnonzero(kinds["integer"][0]):
                columns[j].setub(int(system.upper[j]))
            rows = self._rows(program, columns)
            block.rows = core.Constraint(range(len(rows)), rule=lambda _, i: rows[i])
        self.columns = columns.tolist()
        prefix = name if name and name.isidentifier() else safe(name)
        self.model.add_component(
            unused(prefix, lambda n: hasattr(self.model, n)), block
        )

    def _rows(self, program: Program, columns: Any) -> list[Any]:
        system, operands = program.system, program.operands
        terms = _monomials(system.rows, columns)
        bodies = [terms[a:b] for a, b in pairwise(system.rows.starts.tolist())]
        rest: dict[int, Any] = {}
        outer = program.outer
        for i, j, c in zip(
            outer.rows.tolist(),
            outer.columns.tolist(),
            outer.values.tolist(),
            strict=True,
        ):
            if operands[j].is_variable_type():
                bodies[i].append(MonomialTermExpression((c, operands[j])))
            else:  # kept whole, so that mutable parameters stay live
                rest[i] = rest.get(i, 0) + c * operands[j]
        rows: list[tuple[Any, ...]] = []
        for i, (sense, rhs) in enumerate(
            zip(system.senses.tolist(), system.rhs.tolist(), strict=True)
        ):
            body = LinearExpression(bodies[i])
            body = body + rest[i] if i in rest else body
            if sense == EQ:
                rows.append((body, rhs))
            else:
                rows.append((None, body, rhs) if sense == LE else (rhs, body, None))
        return rows

    def value(self, item: Any) -> float:
        return float(core.value(item))

    def values(self, start: int, stop: int) -> Sequence[float | None]:
        return [variable.value for variable in self.columns[start:stop]]


def _monomials(rows: Sparse, columns: Any) -> list[Any]:
    """Each entry as a term. A coefficient of 1 needs no object of its own."""
    terms = columns[rows.columns]
    scaled = np.flatnonzero(rows.values != 1)
    pairs = zip(rows.values[scaled].tolist(), terms[scaled].tolist(), strict=True)
    terms[scaled] = np.fromiter(map(MonomialTermExpression, pairs), object, len(scaled))
    return list(terms.tolist())
