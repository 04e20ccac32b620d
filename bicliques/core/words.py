"""A cover as a table: one row a level, one column a node.

An entry is `A`, `B` or 0 for neither. A column is a node's word, and a pair of
nodes is cut when their words have an `A` against a `B` somewhere.
"""

from collections.abc import Callable, Iterator

import numpy as np

from bicliques.core.deadline import checkpoint
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array

A, B = 1, -1
_SMALL_GROUP = 96
_PAIRS_A_BLOCK = 2**20


def ceil_div(top: int, bottom: int) -> int:
    return -(-top // bottom)


def blank(depth: int, n: int) -> Array:
    """A table in which no node has a side."""
    check_limit("cover", depth * n, "levels x nodes")
    return np.zeros((depth, n), np.int8)


def two_sided_levels(sides: Array) -> Array:
    """The levels that have both sides."""
    kept = (sides.max(axis=1, initial=0) > 0) & (sides.min(axis=1, initial=0) < 0)
    return np.ascontiguousarray(sides if kept.all() else sides[kept], np.int8)


def pullback(sides: Array, image: Array) -> Array:
    """The table whose column i is column `image[i]` of `sides`, or blank for -1."""
    table = blank(len(sides), len(image))
    if sides.shape[1]:
        sides.take(image, axis=1, out=table)
        table[:, image < 0] = 0
    return table


def pack(flags: Array) -> Array:
    """Boolean rows as rows of 64-bit integers, each holding 64 of them."""
    packed = np.zeros((ceil_div(len(flags), 64), flags.shape[1]), np.uint64)
    for j, row in enumerate(flags):
        packed[j // 64] |= row.astype(np.uint64) << np.uint64(j % 64)
    return packed


def meet(left: Array, right: Array, i: Array, j: Array) -> Array:
    """Do packed columns `i` of `left` and `j` of `right` share a bit? Broadcasts."""
    found = np.zeros(np.broadcast_shapes(i.shape, j.shape), bool)
    for one, other in zip(left, right, strict=True):
        found |= (one[i] & other[j]) != 0
    return found


def cutter(sides: Array) -> Callable[[Array, Array], Array]:
    """The function that says which pairs of positions `sides` cuts."""
    in_a, in_b = sides == A, sides == B
    left, right = pack(np.vstack([in_a, in_b])), pack(np.vstack([in_b, in_a]))
    return lambda i, j: meet(left, right, i, j)


def cuts_any(sides: Array, positions: Array) -> bool:
    """Does some level cut two of these positions?"""
    return len(two_sided_levels(sides[:, positions])) > 0


def in_blocks(rows: Array, width: int) -> Iterator[Array]:
    """Runs of `rows`, short enough to pair with `width` columns in memory."""
    step = max(1, _PAIRS_A_BLOCK // max(1, width))
    for start in range(0, len(rows), step):
        checkpoint()
        yield rows[start : start + step]


def _groups(sides: Array) -> Iterator[Array]:
    """Sets of positions, such that every uncut pair is inside one of them.

    An uncut pair avoids A or avoids B, so a level splits a group in two. We
    split for as long as that leaves fewer pairs to look at.
    """
    pending = [(np.arange(sides.shape[1]), sides)]
    while pending:
        group, table = pending.pop()
        if (n := len(group)) > _SMALL_GROUP and len(table):
            not_a, not_b = (n - (table == side).sum(axis=1) for side in (A, B))
            pairs = not_a**2 + not_b**2
            # A split that spares under a tenth of the pairs is not worth its copies.
            if pairs.min() < 0.9 * n * n:
                level, live = table[pairs.argmin()], table[(not_a < n) & (not_b < n)]
                for kept in (level != A, level != B):
                    pending.append((group[kept], live.compress(kept, axis=1)))
                continue
        yield group


def uncut_pairs(sides: Array) -> Iterator[tuple[Array, Array]]:
    """Batches of the pairs i < j that no level cuts. A pair may come twice."""
    cuts = cutter(sides)
    for group in _groups(sides):
        for rows in in_blocks(group, len(group)):
            later = group[np.searchsorted(group, rows[0]) :]
            i, j = np.divmod(np.flatnonzero(~cuts(rows[:, None], later)), len(later))
            yield rows[i[i < j]], later[j[i < j]]


def bits(flags: Array) -> int:
    """A set of positions as an integer, whose bit i is `flags[i]`."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
