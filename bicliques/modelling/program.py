"""The `Program`: many formulations side by side, tied to a user's variables."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from attrs import frozen

from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import LinearSystem

T = TypeVar("T")


@frozen(eq=False)
class Pattern:
    """What one entry adds. Past its width, the system's columns are the entry's
    variables and then its switch.

    The nodes' weights are `weights @ columns + base * switch`. `binaries` are the
    formulation's own integer columns.
    """

    system: LinearSystem
    symbols: Sequence[str]
    weights: Sparse
    base: Floats
    binaries: Ints


class Part(NamedTuple):
    """Entries that share a pattern, each with its own row of coefficients."""

    pattern: Pattern
    entries: Sequence[int]
    values: Floats


class Place(NamedTuple):
    """Where one entry stands in a program."""

    pattern: Pattern
    columns: range
    rows: range


class Kind(NamedTuple):
    """The new columns of one type."""

    name: str
    columns: Ints


@frozen(eq=False, slots=False)
class Program:
    """New columns and rows. Past its width, the system's columns are the user's
    `variables`, by their adapter's numbers. No row is empty or names one twice."""

    system: LinearSystem
    variables: Sequence[int]
    parts: Sequence[Part]

    def symbols(self) -> Iterator[str]:
        """The symbol of each new column."""
        for part in self.parts:
            yield from list(part.pattern.symbols) * len(part.entries)

    def kinds(self) -> list[Kind]:
        """The continuous, the binary and the other integer columns, if any."""
        integer, binary = self.system.integer, self.system.binary
        flags = {"continuous": ~integer, "binary": binary, "integer": integer ^ binary}
        found = [Kind(name, flagged.nonzero()[0]) for name, flagged in flags.items()]
        return [kind for kind in found if len(kind.columns)]

    def terms(self, columns: Sequence[T]) -> Iterator[list[tuple[T, float]]]:
        """Each row's (column, coefficient) pairs, given an object for each column."""
        rows = self.system.rows
        objects = map(columns.__getitem__, rows.columns.tolist())
        pairs = list(zip(objects, rows.values.tolist(), strict=True))
        return (pairs[start:end] for start, end in pairwise(rows.starts.tolist()))

    @cached_property
    def places(self) -> dict[int, Place]:
        found, column, row = {}, 0, 0
        for pattern, entries, _ in self.parts:
            width, height = pattern.system.width, len(pattern.system.rows)
            for entry in entries:
                columns, rows = range(column, column + width), range(row, row + height)
                found[entry] = Place(pattern, columns, rows)
                column, row = columns.stop, rows.stop
        return found

    @cached_property
    def column_of(self) -> dict[int, int]:
        """The column of each of the user's variables."""
        return {v: j for j, v in enumerate(self.variables, self.system.width)}


def tiled(parts: Sequence[Part], slots: int) -> LinearSystem:
    """The entries' systems, one after another. Past the width, each entry in turn has
    `slots` columns for its variables and its switch."""
    if len(parts) == 1 == len(parts[0].entries):
        return parts[0].pattern.system.with_values(parts[0].values[0])
    total = sum(part.pattern.system.width * len(part.entries) for part in parts)
    columns, first = [], 0
    for pattern, entries, _ in parts:
        width, within = pattern.system.width, pattern.system.rows.columns
        placed = (first + width * np.arange(len(entries)))[:, None] + within
        theirs = np.flatnonzero(within >= width)
        slot = total + slots * np.array(entries)
        placed[:, theirs] = slot[:, None] + (within[theirs] - width)
        columns.append(placed.ravel())
        first += width * len(entries)
    systems = [part.pattern.system for part in parts for _ in part.entries]
    lengths = [np.tile(p.pattern.system.rows.lengths, len(p.entries)) for p in parts]
    values = np.concatenate([part.values.ravel() for part in parts])
    return LinearSystem(
        np.concatenate([system.lower for system in systems]),
        np.concatenate([system.upper for system in systems]),
        np.concatenate([system.integer for system in systems]),
        Sparse.of(np.concatenate(lengths), np.concatenate(columns), values),
        np.concatenate([system.senses for system in systems]),
        np.concatenate([system.rhs for system in systems]),
    )
