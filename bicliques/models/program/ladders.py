"""A pattern that is written row by row, and the ladders that keep a big number honest.

A solver takes 1e-5 for the integer 0, so `u <= 1e8 z` lets u be 1000 while z is off. A
ladder reaches z through general integers, `w1 <= R z`, `w2 <= R w1`, ... With R at most
1000, a rung turns that tolerance into at most 0.01, which must round to 0.
"""

from collections.abc import Mapping, Sequence
from math import ceil, inf, log2, log10
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import Factory, define

from bicliques.linear.arrays import Floats
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import GE, LE, LinearSystem
from bicliques.models.program.patterns import Batch, Pattern

NARROW = 1e3  # a move or a distance that needs no ladder, even beside wide ones
_LAST = 100  # the most that the top rung is multiplied by, if the ladder allows
_TERM = 1e7  # the largest term of a row


class Slot(NamedTuple):
    """One of the entry's variables, or after them its switch."""

    number: int


Terms: TypeAlias = dict[int | Slot, float]  # coefficients, by column


class DraftRow(NamedTuple):
    terms: Terms
    sense: int
    rhs: float = 0


class Column(NamedTuple):
    symbol: str
    upper: float
    integer: bool = False
    lower: float = 0


class Top(NamedTuple):
    """A ladder's last rung, which reaches `height` times its foot."""

    column: int
    height: int

    def caps(self, terms: Terms, sense: int, size: float) -> DraftRow:
        """The terms are `sense` of `size` times the foot."""
        return DraftRow({**terms, self.column: -size / self.height}, sense)


def scaled(terms: Mapping[int | Slot, float], factor: float) -> Terms:
    return {j: factor * c for j, c in terms.items()}


@define
class Draft:
    """A pattern in the making, for entries that have `arity` variables."""

    arity: int
    weights: Sparse
    base: Floats
    binaries: Sequence[int] = ()
    columns: list[Column] = Factory(list)
    rows: list[DraftRow] = Factory(list)
    tallest: int = 6  # digits of a ladder; solvers err more on larger integers

    @staticmethod
    def of(pattern: Pattern, values: Floats, arity: int) -> "Draft":
        """One entry of a batch."""
        system, width = pattern.system.with_values(values), pattern.system.width
        kinds = (x.tolist() for x in (system.upper, system.integer, system.lower))
        columns = list(map(Column, pattern.symbols, *kinds))
        binaries = pattern.binaries.tolist()
        draft = Draft(arity, pattern.weights, pattern.base, binaries, columns)
        for i, sense in enumerate(system.senses.tolist()):
            pairs = system.rows.terms(i)
            terms = {j if j < width else Slot(j - width): c for j, c in pairs}
            draft.rows.append(DraftRow(terms, sense, system.rhs[i]))
        return draft

    def column(
        self, symbol: str, upper: float, integer: bool = False, lower: float = 0
    ) -> int:
        self.columns.append(Column(symbol, upper, integer, lower))
        return len(self.columns) - 1

    def ladder(self, foot: Terms, size: float, plus: float = 0, digits: int = 3) -> Top:
        """Rungs enough for a number of this size, on `foot + plus`, which is 0 or 1.
        Each multiplies by at most 10 to the power `digits`."""
        needed = ceil(log10(size / _LAST) - 1e-9)
        left, height = min(max(1, needed), self.tallest), 1
        while left:  # powers of ten, which a solver's file format does not round
            step = 10 ** min(left, digits)
            left, height = max(0, left - digits), height * step
            column = self.column("rung", height, integer=True)
            self.rows.append(
                DraftRow({column: 1, **scaled(foot, -step)}, LE, step * plus)
            )
            foot, plus = {column: 1}, 0
        return Top(column, height)

    def pin(self, on: int | Slot, size: float, up: Top) -> None:
        """Hold the binary `on` so near to 0 or 1 that `size` may multiply it. `up` is
        its ladder, and another stands on its complement."""
        down = self.ladder({on: -1}, size, plus=1)
        self.rows.append(DraftRow({on: up.height, up.column: -1}, LE))
        self.rows.append(DraftRow({on: down.height, down.column: 1}, GE, down.height))

    def balance(self) -> None:
        """Divide each row by a power of two, until none of our terms is too large."""
        reach = [1 if x.upper == inf else x.upper for x in self.columns]
        for i, (terms, sense, rhs) in enumerate(self.rows):
            sizes = (abs(c) * reach[j] for j, c in terms.items() if isinstance(j, int))
            by = 0.5 ** min(20, ceil(log2(max([_TERM, *sizes]) / _TERM)))
            self.rows[i] = DraftRow(scaled(terms, by), sense, rhs * by)

    def batch(self, entries: Sequence[int]) -> Batch:
        width = len(self.columns)
        symbols, upper, integer, lower = [*zip(*self.columns, strict=True)] or [()] * 4
        terms, senses, rhs = zip(*self.rows, strict=True)
        matrix = Sparse.of_terms(
            {width + j.number if isinstance(j, Slot) else j: c for j, c in row.items()}
            for row in terms
        )
        system = LinearSystem(
            np.array(lower, float),
            np.array(upper, float),
            np.array(integer, bool),
            matrix,
            np.array(senses, np.int8),
            np.array(rhs, float),
        )
        binaries = np.array(self.binaries, int)
        made = Pattern(
            system, matrix.values, symbols, self.weights, self.base, binaries
        )
        return made.batch(entries, np.zeros((len(entries), 0)))
