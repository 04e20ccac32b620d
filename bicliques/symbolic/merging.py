"""The levels of a statement, merged as they are found.

A star for each of N nodes is far too many levels to list. But each level need look only
at the nodes that its conditions do not plainly rule out, which takes time in step with
the sizes of the stars.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array
from bicliques.symbolic.arrays import Points
from bicliques.symbolic.expressions import Expr, Range, apply, ceiling, floor
from bicliques.symbolic.listing import Listing, holds, runs_of
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.statement import Statement
from bicliques.symbolic.windows import candidates, limits

_AT_ONCE = 2**17  # pairs of a level and a node


def merged_levels(
    stated: Statement, nodes: Listing, moduli: Sequence[int]
) -> Iterator[tuple[Array, Array]]:
    """The positions of A and B, for each class of levels whose indices agree modulo the
    `moduli`. A level with an empty side is left out."""
    levels = Listing.of(stated.levels).points
    if not levels.count or not nodes.points.count:
        return
    sides = [_Side(x, _narrowed(stated.nodes, x)) for x in (stated.a, stated.b)]
    for side in sides:
        check_limit("cover", runs_of(side.ranges[0], levels).total, "levels x nodes")
    for members in _classes(levels, moduli):
        flags = np.zeros((2, nodes.points.count), bool)
        pending = [members]
        while pending:
            some = levels.take(numbers := pending.pop())
            a, b = (_members(side, some) for side in sides)
            if a is None or b is None:
                pending += np.array_split(numbers, 2)
                continue
            has_both = a.levels_met(some.count) & b.levels_met(some.count)
            for row, found in zip(flags, (a, b), strict=True):
                row[nodes.positions(found.pairs)[has_both[found.level]]] = True
        if flags.any():
            yield np.flatnonzero(flags[0]), np.flatnonzero(flags[1])


def members_of_each(
    sets: Points, ranges: Sequence[Range], nodes: Listing, condition: Expr
) -> Iterator[Array]:
    """For each point of `sets`, the positions of the nodes that meet the condition."""
    side = _Side(condition, _narrowed(ranges, condition))
    pending = [np.arange(sets.count)] if sets.count and nodes.points.count else []
    if pending:
        check_limit("cover", runs_of(side.ranges[0], sets).total, "sets x nodes")
    while pending:
        if (found := _members(side, sets.take(some := pending.pop()))) is None:
            pending += reversed(np.array_split(some, 2))
        else:
            ends = np.flatnonzero(np.diff(found.level)) + 1
            yield from np.split(nodes.positions(found.pairs), ends)


def _classes(levels: Points, moduli: Sequence[int]) -> list[Array]:
    """The numbers of the levels in each class, in order of first appearance."""
    found = np.zeros(levels.count, np.int64)
    for column, modulus in zip(levels.columns.values(), moduli, strict=False):
        gaps = column - column.min()
        period = min(modulus, int(gaps.max()) + 1)
        found = found * period + gaps % period
        if int(found.max()) >= levels.count:  # keep them small, so that none overflows
            found = np.unique(found, return_inverse=True)[1]
    order = np.argsort(found, kind="stable")
    classes = np.split(order, np.flatnonzero(np.diff(found[order])) + 1)
    return sorted(classes, key=lambda members: int(members[0]))


class _Side(NamedTuple):
    """A condition, and ranges that have all the nodes that meet it."""

    condition: Expr
    ranges: list[Range]


class _Members(NamedTuple):
    """Some `pairs` of a level and a node, and the number of each one's `level`."""

    level: Array
    pairs: Points

    def levels_met(self, count: int) -> Array:
        return np.bincount(self.level, minlength=count) > 0


def _members(side: _Side, levels: Points) -> _Members | None:
    """The pairs that meet the condition; or None, if they are too many to look at."""
    level, pairs = np.arange(levels.count), levels
    for one in side.ranges:
        runs = runs_of(one, pairs)
        if runs.total > _AT_ONCE and levels.count > 1:
            return None
        level, pairs = level.repeat(runs.lengths), pairs.extended(one.index.key, *runs)
    [flags] = holds([side.condition], pairs, {}, pairs.count)
    if flags.all():
        return _Members(level, pairs)
    return _Members(level[flags], pairs.take(np.flatnonzero(flags)))


def _narrowed(nodes: Sequence[Range], condition: Expr) -> list[Range]:
    """The ranges, less what a part of the condition such as v >= j + k rules out."""
    indices, found = {one.index for one in nodes}, []
    for index, first, last in nodes:
        lows, highs = limits(index, condition)
        if few := candidates(index, condition):
            lows.append(apply(Op.MIN, *few))
            highs.append(apply(Op.MAX, *few))
        lows, highs = (
            [x for x in ends if not x.names & indices] for ends in (lows, highs)
        )
        first = apply(Op.MAX, first, *map(ceiling, lows))
        found.append(Range(index, first, apply(Op.MIN, last, *map(floor, highs))))
    return found
