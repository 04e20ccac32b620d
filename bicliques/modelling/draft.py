"""A pattern that is written row by row, and the ladders that keep a big number honest.

A solver takes 1e-5 for the integer 0, so `u <= 1e8 z` lets u be 1000 while z is off. A
ladder reaches z through general integers, `w1 <= R z`, `w2 <= R w1`, ... With R at most
1000, a rung turns that tolerance into at most 0.01, which must round to 0.
"""

from collections.abc import Mapping, Sequence
from math import ceil, log10
from typing import NamedTuple, TypeAlias

import numpy as np

from bicliques.linear.arrays import Floats
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import GE, LE, LinearSystem
from bicliques.modelling.program import Part, Pattern

# Coefficients by column. The entry's variable i is the column `~i`, and its switch
# comes after the last.
Terms: TypeAlias = Mapping[int, float]
_LAST = 100  # the most that the top rung is multiplied by


class Row(NamedTuple):
    terms: dict[int, float]
    sense: int
    rhs: float = 0


class Column(NamedTuple):
    symbol: str
    upper: float
    integer: bool = False


class Top(NamedTuple):
    """A ladder's last rung, which reaches `height` times its foot."""

    column: int
    height: int


def scaled(terms: Terms, factor: float) -> dict[int, float]:
    return {j: factor * c for j, c in terms.items()}


class Draft:
    def __init__(self) -> None:
        self.columns: list[Column] = []
        self.rows: list[Row] = []

    @staticmethod
    def of(pattern: Pattern, values: Floats) -> "Draft":
        """One entry of a part."""
        draft, system = Draft(), pattern.system.with_values(values)
        kinds = system.upper.tolist(), system.integer.tolist()
        draft.columns = list(map(Column, pattern.symbols, *kinds))
        for i, sense in enumerate(system.senses.tolist()):
            width, terms = system.width, system.rows.terms(i)
            own = {j if j < width else ~(j - width): c for j, c in terms}
            draft.rows.append(Row(own, sense, system.rhs[i]))
        return draft

    def column(self, symbol: str, upper: float, integer: bool = False) -> int:
        self.columns.append(Column(symbol, upper, integer))
        return len(self.columns) - 1

    def ladder(self, foot: Terms, size: float, plus: float = 0, digits: int = 3) -> Top:
        """Rungs enough for a number of this size, on `foot + plus`, which is 0 or 1.
        Each multiplies by at most 10 to the power `digits`."""
        left, height = max(1, ceil(log10(size / _LAST) - 1e-9)), 1
        while left:  # powers of ten, which a solver's file format does not round
            step = 10 ** min(left, digits)
            left, height = max(0, left - digits), height * step
            column = self.column("rung", height, integer=True)
            self.rows.append(Row({column: 1, **scaled(foot, -step)}, LE, step * plus))
            foot, plus = {column: 1}, 0
        return Top(column, height)

    def pin(self, on: int, size: float, up: Top) -> None:
        """Hold the binary `on` so near to 0 or 1 that `size` may multiply it. `up` is
        its ladder, and another stands on its complement."""
        down = self.ladder({on: -1}, size, plus=1)
        self.rows.append(Row({on: up.height, up.column: -1}, LE))
        self.rows.append(Row({on: down.height, down.column: 1}, GE, down.height))

    def part(
        self,
        entries: Sequence[int],
        weights: Sparse,
        base: Floats,
        binaries: Sequence[int],
    ) -> Part:
        width = len(self.columns)
        symbols, upper, integer = zip(*self.columns, strict=True)
        matrix = Sparse.of(
            [len(row.terms) for row in self.rows],
            [j if j >= 0 else width + ~j for row in self.rows for j in row.terms],
            [c for row in self.rows for c in row.terms.values()],
        )
        system = LinearSystem(
            np.zeros(width),
            np.array(upper, float),
            np.array(integer),
            matrix,
            np.array([row.sense for row in self.rows], np.int8),
            np.array([row.rhs for row in self.rows], float),
        )
        pattern = Pattern(system, symbols, weights, base, np.array(binaries, int))
        return Part(pattern, entries, np.tile(matrix.values, (len(entries), 1)))

    def part_like(self, pattern: Pattern, entries: Sequence[int]) -> Part:
        """For a draft that began as this pattern."""
        return self.part(
            entries, pattern.weights, pattern.base, pattern.binaries.tolist()
        )
