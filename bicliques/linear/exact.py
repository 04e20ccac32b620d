"""A linear system in rational numbers."""

from fractions import Fraction
from math import ceil, floor, inf
from typing import NamedTuple, TypeAlias

import numpy as np

from bicliques.linear.sparse import Sparse
from bicliques.linear.system import LinearSystem

Number: TypeAlias = Fraction | float  # a whole number or a fraction; or an infinity


class ExactRow(NamedTuple):
    terms: tuple[tuple[int, Number], ...]
    sense: int
    rhs: Number


class ExactSystem(NamedTuple):
    lower: tuple[Number, ...]
    upper: tuple[Number, ...]
    integer: tuple[bool, ...]
    rows: tuple[ExactRow, ...]

    @staticmethod
    def of(system: LinearSystem) -> "ExactSystem":
        """With each float as the decimal that it prints as."""
        rows = (
            ExactRow(
                tuple((j, decimal(c)) for j, c in system.rows.terms(i)),
                int(system.senses[i]),
                decimal(system.rhs[i]),
            )
            for i in range(len(system.rows))
        )
        lower, upper = (tuple(map(decimal, x)) for x in (system.lower, system.upper))
        return ExactSystem(lower, upper, tuple(system.integer.tolist()), tuple(rows))

    def rounded_bounds(self) -> tuple[list[Number], list[Number]]:
        """With those of the integers rounded inwards."""
        each = list(zip(self.lower, self.upper, self.integer, strict=True))
        lower = [ceil(x) if integer and x > -inf else x for x, _, integer in each]
        return lower, [floor(x) if integer and x < inf else x for _, x, integer in each]

    def rounded(self) -> LinearSystem:
        """In floats."""
        lower, upper = (np.array(ends, float) for ends in self.rounded_bounds())
        return LinearSystem(
            lower,
            upper,
            np.array(self.integer, bool),
            Sparse.of_terms({j: float(c) for j, c in row.terms} for row in self.rows),
            np.array([row.sense for row in self.rows], np.int8),
            np.array([row.rhs for row in self.rows], float),
        )


def decimal(value: float) -> Number:
    if abs(value) == inf:
        return float(value)
    return int(value) if value % 1 == 0 else Fraction(repr(float(value)))
