"""highspy: one `addVars` and one `addRows`."""

from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from attrs import evolve
from highspy.highs import highs_linear_expression, highs_var

from bicliques.adapters.base import Affine, ByTerms, Range, foreign, not_affine, safe
from bicliques.adapters.program import Program
from bicliques.adapters.tables import Table
from bicliques.core import highs
from bicliques.core.sparse import Sparse


class Highspy(ByTerms):
    def unpack(self, value: Any) -> Table | None:
        if isinstance(value, highs_var):
            try:
                ours = value.highs == self.model
            except ReferenceError:
                ours = False
            if not ours:
                raise foreign(value)
        elif not isinstance(value, highs_linear_expression):
            return None
        elif value.bounds is not None:
            raise not_affine(value)
        return Table([value])

    def terms(self, item: Any) -> Affine:
        if isinstance(item, highs_var):
            return (item.index,), (1.0,), 0.0
        return item.idxs, item.vals, item.constant or 0.0

    def bounds(self, variables: list[Any]) -> list[Range]:
        self._check(variables)
        model, order, kind = self.model, sorted(variables), highspy.HighsVarType
        _, _, _, lower, upper, _ = model.getCols(len(order), np.array(order, np.int32))
        # HiGHS logs an error for a column that has no name.
        logs = model.getOptionValue("output_flag")[1]
        model.setOptionValue("output_flag", False)
        try:
            found = {
                j: Range(
                    model.getColName(j)[1] or f"column {j}",
                    float(low),
                    float(high),
                    model.getColIntegrality(j)[1] == kind.kInteger,
                )
                for j, low, high in zip(order, lower, upper, strict=False)
            }
        finally:
            model.setOptionValue("output_flag", logs)
        return [found[j] for j in variables]

    def _check(self, variables: list[int]) -> None:
        if max(variables, default=-1) >= self.model.getNumCol():
            raise foreign(f"column {max(variables)}")

    def add(self, program: Program, name: str | None) -> None:
        model, (variables, outer, rhs) = self.model, self.expand(program)
        self._check(variables)
        self.first, first_row = model.getNumCol(), model.getNumRow()
        theirs = Sparse(
            outer.starts, np.array(variables, int)[outer.columns], outer.values
        )
        rows = program.system.rows.shift(self.first).beside(theirs)
        highs.append(model, evolve(program.system, rows=rows, rhs=rhs))
        if name is not None:  # HiGHS needs no names, and takes them only one by one
            for j, text in enumerate(program.names(safe(name), self.first), self.first):
                model.passColName(j, text)
            for i, text in enumerate(
                program.row_names(safe(name), first_row), first_row
            ):
                model.passRowName(i, text)

    def column(self, j: int) -> Any:
        return highs_var(self.first + j, self.model)

    def value(self, item: Any) -> float:
        return float(self.model.val(item))

    def values(self, start: int, stop: int) -> Sequence[float] | None:
        if (
            self.model.getInfo().primal_solution_status
            != highspy.kSolutionStatusFeasible
        ):
            return None
        return list(
            self.model.getSolution().col_value[self.first + start : self.first + stop]
        )
