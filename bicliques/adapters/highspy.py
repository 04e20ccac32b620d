"""highspy: one `addVars` and one `addRows`. A variable's number is its column."""

from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from attrs import frozen
from highspy.highs import highs_cons, highs_linear_expression, highs_var

from bicliques.core.arguments import expect
from bicliques.linear import highs
from bicliques.modelling.affine import Affine, Range
from bicliques.modelling.library import Adapter, Written, foreign, not_affine
from bicliques.modelling.names import Names, safe
from bicliques.modelling.program import Program

_KIND = highspy.HighsVarType


class Highspy(Adapter):
    def __init__(self, model: Any):
        self.model: Any = expect("model", model, highspy.Highs)

    def read(self, value: Any) -> Affine | None:
        if isinstance(value, highs_var):
            try:
                ours = value.highs == self.model
            except ReferenceError:
                ours = False
            if not ours:
                raise foreign(value)
            return Affine((value.index,))
        if not isinstance(value, highs_linear_expression):
            return None
        if value.bounds is not None:
            raise not_affine(value)
        return Affine(tuple(value.idxs), tuple(value.vals), value.constant or 0.0)

    def name(self, variable: int) -> str:
        # getColName would log an error for a column that has no name.
        names = self.model.getLp().col_names_[variable:]
        return (names and names[0]) or f"column {variable}"

    def ranges(self, variables: list[int]) -> list[Range]:
        self._check(variables)
        order = sorted(set(variables))
        lower, upper = self.model.getCols(len(order), np.array(order, np.int32))[3:5]
        found = {}
        for j, low, high in zip(order, lower.tolist(), upper.tolist(), strict=False):
            kind = self.model.getColIntegrality(j)[1]
            if kind in (_KIND.kSemiContinuous, _KIND.kSemiInteger):
                low = min(low, 0)
            found[j] = Range(low, high, kind in (_KIND.kInteger, _KIND.kSemiInteger))
        return [found[j] for j in variables]

    def _check(self, variables: Sequence[int]) -> None:
        if max(variables, default=-1) >= self.model.getNumCol():
            raise foreign(f"column {max(variables)}")

    def write(self, program: Program, name: str | None) -> Written:
        model, system = self.model, program.system
        self._check(program.variables)
        first, first_row = model.getNumCol(), model.getNumRow()
        highs.append(model, system, program.variables)
        if name is not None:  # HiGHS needs no names, and takes them only one by one
            names = Names.of(program, safe(name), first + first_row)
            for j, text in enumerate(names.columns, first):
                model.passColName(j, text)
            for i, text in enumerate(names.rows, first_row):
                model.passRowName(i, text)
        columns = range(first, first + system.width)
        rows = range(first_row, first_row + len(system.rows))
        return _Written(model, columns, rows, program.variables)


@frozen(eq=False)
class _Written(Written):
    model: Any
    columns: range
    rows: range
    variables: Sequence[int]

    def _index(self, j: int) -> int:
        width = len(self.columns)
        return self.columns[j] if j < width else self.variables[j - width]

    def column(self, j: int) -> Any:
        return highs_var(self._index(j), self.model)

    def constraints(self, rows: range) -> list[Any]:
        return [highs_cons(self.rows[i], self.model) for i in rows]

    def values(self, columns: Sequence[int]) -> list[float] | None:
        status = self.model.getInfo().primal_solution_status
        if status != highspy.kSolutionStatusFeasible:
            return None
        values = self.model.getSolution().col_value
        return [values[self._index(j)] for j in columns]

    def remove(self) -> None:
        """Deleting would renumber all that came later, so then it is only made idle."""
        model, width = self.model, len(self.columns)
        if (self.columns.stop, self.rows.stop) == (
            model.getNumCol(),
            model.getNumRow(),
        ):
            highs.truncate(model, self.columns.start, self.rows.start)
            return
        for i in self.rows:
            model.changeRowBounds(i, -np.inf, np.inf)
        columns, zeros = np.array(self.columns, np.int32), np.zeros(width)
        model.changeColsBounds(width, columns, zeros, zeros)
        model.changeColsIntegrality(width, columns, zeros.astype(np.uint8))
