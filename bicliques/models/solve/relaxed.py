"""A model in which each disjunction is just its weights."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bicliques.core import highs
from bicliques.core.disjunction import Disjunction
from bicliques.formulations.template import Template
from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.sparse import Sparse
from bicliques.models.program.matrix import Matrix, of_highs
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
    def of(lp: Any) -> "Relaxed":
        sign = int(lp.sense_)
        return Relaxed(
            of_highs(lp), sign * np.array(lp.col_cost_), sign * lp.offset_, sign
        )

    def cost(self, values: Floats) -> float:
        return float(self.costs @ values + self.offset)

    def widened(self, count: int) -> "Relaxed":
        """With more columns from 0 to 1, at no cost."""
        matrix, zeros = self.matrix, np.zeros(count)
        matrix = matrix._replace(
            lower=np.append(matrix.lower, zeros),
            upper=np.append(matrix.upper, zeros + 1),
            integer=np.append(matrix.integer, zeros > 0),
        )
        return self._replace(matrix=matrix, costs=np.append(self.costs, zeros))

    def add_columns(self, model: Any, columns: Ints, integers: bool) -> Sparse:
        """Give HiGHS these columns. The result has each of ours in terms of those, so
        the rest are 0."""
        matrix, count = self.matrix, len(columns)
        done = model.addVars(count, matrix.lower[columns], matrix.upper[columns])
        highs.check(done, "take the columns")
        if integers and len(at := np.flatnonzero(matrix.integer[columns])):
            done = model.changeColsIntegrality(
                len(at), at.astype(np.int32), np.ones(len(at), np.uint8)
            )
            highs.check(done, "take the integers")
        return Sparse.of_entries(len(self.costs), columns, np.arange(count))

    def add_rest(self, model: Any, terms: Sparse) -> None:
        """The rows and the objective, with each column replaced by its `terms`."""
        matrix = self.matrix
        highs.add_rows(model, matrix.rows.times(terms), matrix.least, matrix.most)
        highs.set_costs(model, terms.transpose(model.getNumCol()) @ self.costs)
        highs.check(model.changeObjectiveOffset(self.offset), "take the constant")
