"""A mixed-integer linear system, with no names and no objective."""

import operator

import numpy as np
from attrs import field, frozen

from bicliques.linear.arrays import (
    Flags,
    Floats,
    KeepsArrays,
    Signs,
    content,
    read_only,
)
from bicliques.linear.sparse import Sparse

LE, EQ, GE = -1, 0, 1
SIGNS = {LE: "<=", EQ: "==", GE: ">="}
OPERATORS = {LE: operator.le, EQ: operator.eq, GE: operator.ge}


@frozen
class LinearSystem(KeepsArrays):
    """`rows @ x` is `senses` of `rhs`, for x within bounds, whole where `integer`.

    Rows may reach past the `width`, to variables that belong to someone else.
    """

    lower: Floats = field(converter=read_only, eq=content)
    upper: Floats = field(converter=read_only, eq=content)
    integer: Flags = field(converter=read_only, eq=content)
    rows: Sparse
    senses: Signs = field(converter=read_only, eq=content)
    rhs: Floats = field(converter=read_only, eq=content)

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.lower)

    @property
    def binary(self) -> Flags:
        flags: Flags = self.integer & (self.lower == 0) & (self.upper == 1)
        return flags

    @property
    def limits(self) -> tuple[Floats, Floats]:
        """The least and the most that each row may be."""
        least, most = self.rhs.astype(float), self.rhs.astype(float)
        least[self.senses == LE], most[self.senses == GE] = -np.inf, np.inf
        return least, most

    def with_values(self, values: Floats) -> "LinearSystem":
        """The same system, with these coefficients in the same places."""
        rows = Sparse(self.rows.starts, self.rows.columns, values)
        return LinearSystem(
            self.lower, self.upper, self.integer, rows, self.senses, self.rhs
        )
