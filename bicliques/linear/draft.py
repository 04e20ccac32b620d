"""A system that is written column by column, and row by row."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import Factory, define

from bicliques.linear.sparse import Sparse
from bicliques.linear.system import LinearSystem


class Slot(NamedTuple):
    """A variable that belongs to someone else."""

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


def scaled(terms: Mapping[int | Slot, float], factor: float) -> Terms:
    return {j: factor * c for j, c in terms.items()}


def minus(terms: Terms, factor: float, others: Terms) -> Terms:
    """The terms, less a multiple of some others."""
    return terms | {j: terms.get(j, 0) - factor * c for j, c in others.items()}


@define(kw_only=True)
class Draft:
    columns: list[Column] = Factory(list)
    rows: list[DraftRow] = Factory(list)

    def column(
        self, symbol: str, upper: float, integer: bool = False, lower: float = 0
    ) -> int:
        self.columns.append(Column(symbol, upper, integer, lower))
        return len(self.columns) - 1

    def row(self, terms: Terms, sense: int, rhs: float = 0) -> None:
        self.rows.append(DraftRow(terms, sense, rhs))

    def system(self) -> LinearSystem:
        """Past its width, the columns are the slots."""
        width = len(self.columns)
        matrix = Sparse.of_terms(
            {width + j.number if isinstance(j, Slot) else j: c for j, c in row.items()}
            for row, _, _ in self.rows
        )
        return LinearSystem(
            np.array([column.lower for column in self.columns], float),
            np.array([column.upper for column in self.columns], float),
            np.array([column.integer for column in self.columns], bool),
            matrix,
            np.array([row.sense for row in self.rows], np.int8),
            np.array([row.rhs for row in self.rows], float),
        )
