"""A model in which each disjunction is just its weights."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bicliques.core import highs
from bicliques.core.disjunction import Disjunction
from bicliques.formulations.template import Template
from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.model import LinearModel, Matrix
from bicliques.linear.sparse import Sparse
from bicliques.models.program.totals import ALWAYS


class Choice(NamedTuple):
    """The columns `weights` obey `d`, and sum to `size` times the column `switch`.
    A `template` is the formulation that it had, if its first columns are the weights.

    For a curve, `stretches` may number the convex stretch of each alternative. Weights
    may then spread over a stretch, since one alternative of it does as well.
    """

    d: Disjunction
    weights: Ints
    switch: int = ALWAYS
    size: float = 1.0
    template: Template | None = None
    stretches: Ints | None = None

    def joined(self, alternatives: Ints) -> Sparse:
        """Their nodes, with those of one stretch in one row."""
        sets = self.d.family.listed().take(alternatives)
        if self.stretches is None:
            return sets
        firsts = np.flatnonzero(np.diff(self.stretches[alternatives], prepend=-1))
        starts = np.append(sets.starts[firsts], len(sets.columns))
        rows = Sparse(starts, sets.columns, sets.values).merged()
        return Sparse.of(rows.lengths, rows.columns)


class Relaxed(NamedTuple):
    """Minimise `costs @ x + offset`; `sign` is -1 if the user maximises."""

    matrix: Matrix
    costs: Floats
    offset: float
    sign: int
    choices: Sequence[Choice] = ()

    @staticmethod
    def of(model: LinearModel) -> "Relaxed":
        (_, costs, constant, _), sign = model.objective, model.objective.sign
        return Relaxed(model.hull, sign * costs, sign * constant, sign)

    def cost(self, values: Floats) -> float:
        return float(self.costs @ values + self.offset)

    def widened(self, count: int) -> "Relaxed":
        """With more columns from 0 to 1, at no cost."""
        costs = np.append(self.costs, np.zeros(count))
        return self._replace(matrix=self.matrix.widened(count, 0, 1), costs=costs)

    def add_columns(self, model: Any, columns: Ints, integers: bool) -> Sparse:
        """Give HiGHS these columns. The result has each of ours in terms of those, so
        the rest are 0."""
        matrix, count = self.matrix, len(columns)
        integer = matrix.integer[columns] & integers
        highs.add_columns(model, matrix.lower[columns], matrix.upper[columns], integer)
        return Sparse.of_entries(len(self.costs), columns, np.arange(count))

    def add_rest(self, model: Any, terms: Sparse) -> None:
        """The rows and the objective, with each column replaced by its `terms`."""
        matrix = self.matrix
        highs.add_rows(model, matrix.rows.times(terms), matrix.least, matrix.most)
        highs.set_costs(model, terms.transpose(highs.width(model)) @ self.costs)
        highs.set_constant(model, self.offset)
