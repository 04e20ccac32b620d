"""A mixed-integer linear system, with no names and no objective."""

import operator

from attrs import frozen

from bicliques.core.nodes import Array
from bicliques.core.sparse import Sparse, array_field

LE, EQ, GE = -1, 0, 1
SIGNS = {LE: "<=", EQ: "==", GE: ">="}
OPERATORS = {LE: operator.le, EQ: operator.eq, GE: operator.ge}


@frozen
class LinearSystem:
    """`rows @ x` is `senses` of `rhs`, for `lower <= x <= upper`, whole if `integer`."""

    lower: Array = array_field()
    upper: Array = array_field()
    integer: Array = array_field()
    rows: Sparse
    senses: Array = array_field()
    rhs: Array = array_field()

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.lower)

    @property
    def binary(self) -> Array:
        flags: Array = self.integer & (self.lower == 0) & (self.upper == 1)
        return flags
