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
from bicliques.symbolic.bounds import Interval, bounds
from bicliques.symbolic.expressions import Expr, Range, apply, ceiling, floor, symbol
from bicliques.symbolic.listing import Listing, holds, runs_of
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.statement import Statement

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
    indices, gaps = {one.index for one in nodes}, list(_nonnegative_gaps(condition))
    found = []
    for index, first, last in nodes:
        for gap in gaps:
            if not (rest := gap - symbol(index)).names & indices:
                first = apply(Op.MAX, first, ceiling(-rest))
            elif not (rest := gap + symbol(index)).names & indices:
                last = apply(Op.MIN, last, floor(rest))
        found.append(Range(index, first, last))
    return found


def _nonnegative_gaps(condition: Expr) -> Iterator[Expr]:
    """Finite numbers that are at least 0 wherever the condition holds."""
    for part in condition.parts(Op.AND):
        orders = [part.args] if part.op in (Op.LE, Op.LT, Op.EQ) else []
        orders += [part.args[::-1]] if part.op in (Op.GE, Op.GT, Op.EQ) else []
        for small, large in orders:
            gaps = [large - small]
            if small.op is Op.ABS:
                gaps = [large - small.args[0], large + small.args[0]]
            for gap in gaps:
                is_finite = bounds(gap, lambda _: Interval()) is not None
                if is_finite and Op.LOOKUP not in gap.ops:
                    yield gap
