"""A whole model, in no library's terms."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from attrs import evolve, frozen
from numpy.typing import ArrayLike

from bicliques.linear.arrays import Flags, Floats, Ints
from bicliques.linear.names import distinct_names
from bicliques.linear.sparse import Sparse

INFINITE = 1e20  # to the solvers
_WHOLE = 1e-6  # HiGHS takes an integer's bound for a whole number that is this near


def ends(values: Any) -> Floats:
    """Bounds, with any that a solver takes for infinite as that."""
    found = np.array(values, float)
    return np.where(abs(found) >= INFINITE, np.copysign(np.inf, found), found)


class Matrix(NamedTuple):
    """`least <= rows @ x <= most`, with x between `lower` and `upper`.

    Rows may be left out, since what the rest imply holds. `name` gives a column's.
    A column whose bounds move with parameters has none here, but a size in `reaches`.
    """

    lower: Floats
    upper: Floats
    integer: Flags
    rows: Sparse
    least: Floats
    most: Floats
    name: Callable[[int], str]
    reaches: Mapping[int, float] = {}
    fixed: Mapping[int, float] = {}  # values for now, which serve if nothing else does

    @property
    def binary(self) -> Flags:
        flags: Flags = self.integer & (self.lower >= 0) & (self.upper <= 1)
        return flags

    def allowing_zero(self, semi: Flags) -> "Matrix":
        """With the bounds of these semi-continuous columns widened to take in 0."""
        return self._replace(
            lower=np.where(semi, self.lower.clip(max=0), self.lower),
            upper=np.where(semi, self.upper.clip(0), self.upper),
        )

    def widened(
        self, count: int, lower: float, upper: ArrayLike, integer: bool = False
    ) -> "Matrix":
        """With more columns, which are in no row."""
        return self._replace(
            lower=np.append(self.lower, np.full(count, lower)),
            upper=np.append(self.upper, np.full(count, upper)),
            integer=np.append(self.integer, np.full(count, integer)),
        )

    def with_rows(self, rows: Sparse, least: ArrayLike, most: ArrayLike) -> "Matrix":
        """With these below its own. One limit may stand for those of all."""
        return self._replace(
            rows=Sparse.stack([self.rows, rows]),
            least=np.append(self.least, np.full(len(rows), least)),
            most=np.append(self.most, np.full(len(rows), most)),
        )

    def keeping(self, rows: Ints) -> "Matrix":
        least, most = self.least[rows], self.most[rows]
        return self._replace(rows=self.rows.take(rows), least=least, most=most)


class Objective(NamedTuple):
    """`squares` has the coefficient of each product of two columns, the later first."""

    maximise: bool
    costs: Floats
    constant: float
    squares: dict[tuple[int, int], float]

    @property
    def sign(self) -> int:
        """The objective times this is minimised."""
        return -1 if self.maximise else 1


@frozen
class LinearModel:
    """The record that a file is read into or written from, and that HiGHS takes and
    gives. A column that is `semi` may be 0, as well as within the matrix's bounds. A
    column or a row that has no name has "" for one."""

    columns: list[str]
    rows: list[str]
    matrix: Matrix
    semi: Flags
    objective: Objective

    @property
    def hull(self) -> Matrix:
        """The matrix, with bounds that hold every value of every column."""
        return self.matrix.allowing_zero(self.semi)

    def with_columns(
        self,
        names: list[str],
        lower: float,
        upper: ArrayLike,
        integer: bool = False,
        cost: float = 0,
    ) -> Self:
        """These are in no row. A name that is taken gets a number."""
        if not (count := len(names)):
            return self
        own = distinct_names(self.columns + names, "C")[len(self.columns) :]
        columns = self.columns + own
        matrix = self.matrix.widened(count, lower, upper, integer)
        costs = np.append(self.objective.costs, np.full(count, cost))
        return evolve(
            self,
            columns=columns,
            matrix=matrix._replace(name=columns.__getitem__),
            semi=np.append(self.semi, np.zeros(count, bool)),
            objective=self.objective._replace(costs=costs),
        )

    def with_rows(
        self, names: list[str], rows: Sparse, least: ArrayLike, most: ArrayLike
    ) -> Self:
        if not names:
            return self
        matrix = self.matrix.with_rows(rows, least, most)
        return evolve(self, rows=self.rows + names, matrix=matrix)

    def with_bounds(self, lower: Floats, upper: Floats) -> Self:
        return evolve(self, matrix=self.matrix._replace(lower=lower, upper=upper))

    def with_whole_bounds(self) -> Self:
        """Round each integer's bounds inward, since some solvers get that wrong."""
        matrix = self.matrix
        return self.with_bounds(
            np.where(matrix.integer, np.ceil(matrix.lower - _WHOLE), matrix.lower),
            np.where(matrix.integer, np.floor(matrix.upper + _WHOLE), matrix.upper),
        )
