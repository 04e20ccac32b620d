"""A mixed-integer linear system, with no names and no objective."""

import operator

from attrs import field, frozen

from bicliques.core.nodes import Array
from bicliques.core.sparse import Sparse, content, read_only

LE, EQ, GE = -1, 0, 1
SIGNS = {LE: "<=", EQ: "==", GE: ">="}
OPERATORS = {LE: operator.le, EQ: operator.eq, GE: operator.ge}


@frozen
class LinearSystem:
    """`rows @ x` is `senses` of `rhs`, for x within bounds, whole where `integer`."""

    lower: Array = field(converter=read_only, eq=content)
    upper: Array = field(converter=read_only, eq=content)
    integer: Array = field(converter=read_only, eq=content)
    rows: Sparse
    senses: Array = field(converter=read_only, eq=content)
    rhs: Array = field(converter=read_only, eq=content)

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.lower)

    @property
    def binary(self) -> Array:
        flags: Array = self.integer & (self.lower == 0) & (self.upper == 1)
        return flags
