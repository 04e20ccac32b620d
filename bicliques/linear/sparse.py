"""Ragged rows of integers, and sparse matrices built on them."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, pairwise

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from bicliques.linear.arrays import (
    Flags,
    Floats,
    Ints,
    KeepsArrays,
    Signs,
    content,
    read_only,
)


def offsets(lengths: Ints | Sequence[int]) -> Ints:
    """Where each of these runs starts, and where the last one ends."""
    ends = np.zeros(len(lengths) + 1, np.int64)
    np.add.accumulate(np.asarray(lengths, np.int64), out=ends[1:])
    return ends


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The ranges `starts[i] .. starts[i] + lengths[i] - 1`, end to end."""
    ends = offsets(lengths)
    return np.asarray(np.repeat(starts - ends[:-1], lengths) + np.arange(ends[-1]))


def distinct(values: Ints) -> Ints:
    """The sorted distinct values (several times as fast as `numpy.unique`)."""
    ordered = np.sort(values, axis=None)
    first = np.ones(len(ordered), bool)
    first[1:] = ordered[1:] != ordered[:-1]
    return ordered[first]


@frozen
class Sparse(KeepsArrays):
    """A matrix in compressed rows. With all values 1, it is a list of sets."""

    starts: Ints = field(converter=read_only, eq=content)
    columns: Ints = field(converter=read_only, eq=content)
    values: Floats = field(converter=read_only, eq=content)

    @staticmethod
    def of(
        lengths: Ints | Sequence[int], columns: ArrayLike, values: ArrayLike = 1.0
    ) -> "Sparse":
        """From the length of each row, and the entries row after row."""
        flat = np.asarray(columns, np.int64).ravel()
        numbers = np.asarray(values, np.float64).ravel()
        if len(numbers) != len(flat):
            numbers = np.broadcast_to(numbers, flat.shape)
        return Sparse(offsets(lengths), flat, numbers)

    @staticmethod
    def of_rows(rows: Sequence[Sequence[int]]) -> "Sparse":
        """From the columns of each row."""
        flat = np.fromiter(chain.from_iterable(rows), np.int64)
        return Sparse.of(list(map(len, rows)), flat)

    @staticmethod
    def of_terms(rows: Iterable[Mapping[int, float]]) -> "Sparse":
        """From the coefficients of each row, by column."""
        listed = list(rows)
        values = [c for row in listed for c in row.values()]
        return Sparse.of(list(map(len, listed)), list(chain(*listed)), values)

    @staticmethod
    def of_table(columns: Ints, values: ArrayLike = 1.0) -> "Sparse":
        """From a 2-D array that has a row for each row."""
        return Sparse.of(np.full(len(columns), columns.shape[1]), columns, values)

    @staticmethod
    def of_dense(matrix: Floats | Ints | Signs | Flags) -> "Sparse":
        """The non-zero entries of a 2-D array."""
        flat = np.flatnonzero(matrix)
        lengths = np.count_nonzero(matrix, axis=1)
        return Sparse.of(lengths, flat % max(1, matrix.shape[1]), matrix.ravel()[flat])

    @staticmethod
    def of_entries(
        height: int, rows: Ints, columns: Ints, values: ArrayLike = 1.0
    ) -> "Sparse":
        """From entries in any order."""
        order = np.argsort(rows, kind="stable")
        return Sparse.of(
            np.bincount(rows, minlength=height),
            columns[order],
            np.asarray(values)[order] if np.ndim(values) else values,
        )

    @staticmethod
    def stack(parts: Iterable["Sparse"]) -> "Sparse":
        """One matrix below another."""
        listed = [Sparse.of([], []), *parts]
        return Sparse.of(
            np.concatenate([part.lengths for part in listed]),
            np.concatenate([part.columns for part in listed]),
            np.concatenate([part.values for part in listed]),
        )

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def lengths(self) -> Ints:
        return np.asarray(self.starts[1:] - self.starts[:-1])

    @property
    def rows(self) -> Ints:
        """The row of each entry."""
        return np.arange(len(self)).repeat(self.lengths)

    def row(self, i: int) -> Ints:
        """The columns of one row."""
        return self.columns[self.starts[i] : self.starts[i + 1]]

    def terms(self, i: int) -> list[tuple[int, float]]:
        """The (column, value) pairs of one row."""
        values = self.values[self.starts[i] : self.starts[i + 1]]
        return list(zip(self.row(i).tolist(), values.tolist(), strict=True))

    def lists(self) -> list[list[int]]:
        """The columns of every row."""
        flat = self.columns.tolist()
        return [flat[start:end] for start, end in pairwise(self.starts.tolist())]

    def take(self, rows: Ints) -> "Sparse":
        """These rows, in this order."""
        lengths = self.starts[rows + 1] - self.starts[rows]
        entries = spans(self.starts[rows], lengths)
        return Sparse.of(lengths, self.columns[entries], self.values[entries])

    def transpose(self, width: int) -> "Sparse":
        return Sparse.of_entries(width, self.columns, self.rows, self.values)

    def shift(self, by: int) -> "Sparse":
        """The same entries, `by` columns to the right."""
        return Sparse(self.starts, self.columns + by, self.values)

    def scale(self, factors: ArrayLike) -> "Sparse":
        """Each row times its factor, or all times the same one."""
        each = np.asarray(factors, float)
        each = each.repeat(self.lengths) if each.ndim else each
        return Sparse(self.starts, self.columns, self.values * each)

    def beside(self, other: "Sparse") -> "Sparse":
        """Each row followed by the entries of the same row of `other`."""
        theirs = self.starts[1:].repeat(other.lengths) + np.arange(len(other.columns))
        ours = np.ones(len(self.columns) + len(theirs), bool)
        ours[theirs] = False
        columns, values = np.empty(len(ours), np.int64), np.empty(len(ours))
        columns[ours], values[ours] = self.columns, self.values
        columns[theirs], values[theirs] = other.columns, other.values
        return Sparse(self.starts + other.starts, columns, values)

    def where(self, kept: Flags) -> "Sparse":
        """The same rows, with only the flagged entries."""
        entries = kept.nonzero()[0]
        if len(entries) == len(kept):
            return self
        starts = entries.searchsorted(self.starts)
        return Sparse(starts, self.columns[entries], self.values[entries])

    def without_zeros(self) -> "Sparse":
        return self.where(self.values != 0)

    def merged(self) -> "Sparse":
        """The same matrix with one entry a place, sorted, and no zeros."""
        if self.lengths.max(initial=0) <= 1:
            return self.without_zeros()
        width = int(self.columns.max(initial=0)) + 1
        places, entry = np.unique(self.rows * width + self.columns, return_inverse=True)
        lengths = np.bincount(places // width, minlength=len(self))
        sums = np.bincount(entry, self.values, len(places))
        return Sparse.of(lengths, places % width, sums).without_zeros()

    def times(self, other: "Sparse") -> "Sparse":
        """The matrix product."""
        terms = other.take(self.columns).scale(self.values)
        return Sparse(terms.starts[self.starts], terms.columns, terms.values).merged()

    def __matmul__(self, vector: Floats | Flags) -> Floats:
        terms = self.values * vector[self.columns]
        return np.bincount(self.rows, terms, len(self)).astype(float, copy=False)


def singles(columns: Ints, values: ArrayLike = 1.0) -> Sparse:
    """A row for each of these columns."""
    return Sparse.of_table(np.asarray(columns)[:, None], values)
