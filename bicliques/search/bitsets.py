"""Graphs as rows of bits, in Python's integers: what the searches run on."""

import math
import time
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from attrs import frozen

from bicliques.core import words
from bicliques.core.deadline import checkpoint
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array
from bicliques.core.relations import Relation


def members(bits: int) -> Iterator[int]:
    """The positions of the ones, from the highest down."""
    while bits:
        yield (v := bits.bit_length() - 1)
        bits ^= 1 << v


def to_bits(flags: Array) -> list[int]:
    """Each boolean row as an integer."""
    packed = np.packbits(flags, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def _to_bytes(rows: Sequence[int], n: int) -> Array:
    width = -(-n // 8)
    data = b"".join(row.to_bytes(width, "little") for row in rows)
    return np.frombuffer(data, np.uint8).reshape(len(rows), width)


def to_flags(rows: Sequence[int], n: int) -> Array:
    """The inverse of `to_bits`."""
    flags = np.unpackbits(_to_bytes(rows, n), axis=1, count=n, bitorder="little")
    return flags.view(bool)


def positions(bits: int) -> list[int]:
    """The positions of the ones, in order: faster than `members` for many."""
    checkpoint()
    return list(np.flatnonzero(to_flags([bits], bits.bit_length())).tolist())


def to_pairs(rows: Sequence[int], n: int) -> tuple[Array, Array]:
    """The row and the column of every one, when few are set."""
    data = _to_bytes(rows, n)
    i, byte = np.divmod(np.flatnonzero(data), data.shape[1])
    entry, bit = np.divmod(
        np.flatnonzero(np.unpackbits(data[i, byte], bitorder="little")), 8
    )
    return i[entry], 8 * byte[entry] + bit


@frozen
class Conflicts:
    """`rows[v]` is the set of positions that must be cut from v. Those of
    `spare[v]`, if that is given, may be cut from it or not."""

    rows: tuple[int, ...]
    spare: tuple[int, ...] = ()

    @staticmethod
    def of(relation: Relation) -> "Conflicts":
        check_limit("search", relation.n, "nodes to search over")
        blocks = (to_bits(block) for _, block in relation.blocks())
        return Conflicts(tuple(row for block in blocks for row in block))

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def allowed(self) -> Sequence[int]:
        """For each position, those that may be cut from it."""
        return list(map(int.__or__, self.rows, self.spare)) or self.rows

    @cached_property
    def friends(self) -> list[int]:
        """For each position, the others that must not be cut from it."""
        everyone = (1 << len(self)) - 1
        return [everyone ^ row ^ (1 << v) for v, row in enumerate(self.allowed)]

    @cached_property
    def edge_count(self) -> int:
        return sum(map(int.bit_count, self.rows)) // 2

    def without_twins(self) -> tuple["Conflicts", Array]:
        """A smaller graph with the same minimum depth, and each node's stand-in.

        Nodes with the same conflicts can share a word.
        """
        first: dict[int, int] = {}
        twin = [first.setdefault(row, v) for v, row in enumerate(self.rows)]
        kept, image = np.unique(np.array(twin, int), return_inverse=True)
        if len(kept) == len(self):
            return self, image
        rows = (
            to_bits(to_flags([self.rows[v] for v in block], len(self))[:, kept])
            for block in words.in_blocks(kept, len(self))
        )
        return Conflicts(tuple(row for block in rows for row in block)), image


def independent_sets(
    graph: Conflicts, budget: int, deadline: float = math.inf
) -> tuple[list[int], bool]:
    """Maximal independent sets, by Bron and Kerbosch, and whether that is all."""
    found, friends = [], graph.friends
    pending = [
        (1 << v, row >> v << v, row & ((1 << v) - 1)) for v, row in enumerate(friends)
    ]
    while pending and budget > 0 and time.monotonic() < deadline:
        chosen, free, done = pending.pop()
        if not free | done:
            found.append(chosen)
            continue
        budget -= (free | done).bit_count()
        pivot = max(members(free | done), key=lambda v: (friends[v] & free).bit_count())
        for v in members(free & ~friends[pivot]):
            pending.append((chosen | 1 << v, free & friends[v], done & friends[v]))
            free, done = free ^ 1 << v, done | 1 << v
    return found, not pending


def to_table(sides: Sequence[int], n: int) -> Array:
    """The table of a cover whose level j has the sets `sides[2j]` and `sides[2j+1]`."""
    flags = to_flags(sides, n).view(np.int8)
    return np.asarray(flags[::2] - flags[1::2])


def from_table(table: Array) -> list[int]:
    """The inverse of `to_table`."""
    pairs = zip(to_bits(table == words.A), to_bits(table == words.B), strict=True)
    return [side for pair in pairs for side in pair]
