"""PuLP 3.3 and 4, which have no bulk interface: a constraint a row."""

from collections.abc import Sequence
from math import inf
from typing import Any

import pulp

from bicliques.adapters.base import (
    Affine,
    ByTerms,
    Range,
    foreign,
    not_affine,
    safe,
    term_lists,
    unused,
)
from bicliques.adapters.program import Program
from bicliques.adapters.tables import Table
from bicliques.core.linear import OPERATORS

# PuLP 4 ties a variable to a model, and builds an expression by a class method.
_TIED = hasattr(pulp.LpAffineExpression, "from_list")
_expression = pulp.LpAffineExpression.from_list if _TIED else pulp.LpAffineExpression


class Pulp(ByTerms):
    def unpack(self, value: Any) -> Table | None:
        if isinstance(value, pulp.LpVariable):
            return Table([value])
        if not isinstance(value, pulp.LpAffineExpression | pulp.LpConstraint):
            return None
        if getattr(value, "sense", None) is not None:
            raise not_affine(value)
        return Table([value])

    def key(self, variable: Any) -> Any:
        if not _TIED:
            return variable.name
        # PuLP would silently read a stranger as the variable that has its id here.
        core, j = self.model._model, variable.id
        if j >= core.num_variables or (
            core.get_variable(j).model_identity() != variable._var.model_identity()
        ):
            raise foreign(variable)
        return j

    def terms(self, item: Any) -> Affine:
        if isinstance(item, pulp.LpVariable):
            return (item,), (1.0,), 0.0
        pairs = list(item.items())
        return [v for v, _ in pairs], [c for _, c in pairs], item.constant

    def bounds(self, variables: list[Any]) -> list[Range]:
        return [
            Range(
                v.name,
                -inf if v.lowBound is None else v.lowBound,
                inf if v.upBound is None else v.upBound,
                v.cat in (pulp.LpInteger, pulp.LpBinary),
            )
            for v in variables
        ]

    def add(self, program: Program, name: str | None) -> None:
        model, (variables, outer, rhs) = self.model, self.expand(program)
        system, taken = program.system, self.model.get_constraint_by_name
        stem = safe(name)
        if not stem[:1].isalpha():  # PuLP 4 reserves a leading underscore
            stem = f"bicliques{stem}"
        prefix = unused(stem, lambda n: taken(f"{n}_row0") is not None)
        kinds = zip(system.upper.tolist(), system.integer.tolist(), strict=True)
        self.columns = [
            model.add_variable(
                text,
                0,
                None if upper == inf else upper,
                pulp.LpInteger if whole else pulp.LpContinuous,
            )
            for text, (upper, whole) in zip(program.names(prefix), kinds, strict=True)
        ]
        rows = system.rows.beside(outer.shift(system.width))
        lists = term_lists(rows, [*self.columns, *variables])
        senses, names = system.senses.tolist(), program.row_names(prefix)
        for terms, sense, constant, text in zip(
            lists, senses, rhs.tolist(), names, strict=True
        ):
            row = OPERATORS[sense](_expression(list(terms)), constant)
            model.addConstraint(row, text)

    def value(self, item: Any) -> float:
        return float(item.value())

    def values(self, start: int, stop: int) -> Sequence[float | None]:
        return [variable.value() for variable in self.columns[start:stop]]
