"""What a model's rows say about each set: that its members have a total, and how it is
linked to the others."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bicliques.linear.model import Matrix
from bicliques.linear.sparse import Sparse
from bicliques.models.program.sets import OrderedSet

ALWAYS = -1  # in place of a switch


class Total(NamedTuple):
    """The members sum to at most `size`, times the binary column `switch`. If the row
    `is_alone`, it has nothing else; and if it `is_met`, it is an equation."""

    size: float
    switch: int
    is_alone: bool
    is_met: bool


def membership(sets: Sequence[OrderedSet]) -> Sparse:
    columns = np.concatenate([np.zeros(0, int), *(one.members for one in sets)])
    return Sparse.of([len(one.members) for one in sets], columns)


def totals(matrix: Matrix, members: Sparse) -> dict[int, Total]:
    """The best for each set that has one: a row with one coefficient on all members."""
    rows, count = matrix.rows, len(members)
    held = members.transpose(len(matrix.lower)).take(rows.columns)
    if not len(held.columns):
        return {}
    keys = rows.rows[held.rows] * count + held.columns
    order = np.argsort(keys, kind="stable")
    keys, values = keys[order], rows.values[held.rows][order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    row, owner = np.divmod(keys[starts], count)
    low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    complete = np.diff(starts, append=len(keys)) == members.lengths[owner]
    kept, binary = complete & (low == high) & (low != 0), matrix.binary
    found: dict[int, Total] = {}
    for i, s, c in zip(*(x[kept].tolist() for x in (row, owner, low)), strict=True):
        limit = float((matrix.most if c > 0 else matrix.least)[i]) / c
        rest = []
        if rows.starts[i + 1] - rows.starts[i] > len(own := members.row(s)):
            inside = set(own.tolist())
            rest = [(j, -a / c) for j, a in rows.terms(i) if j not in inside]
        is_met = bool(matrix.least[i] == matrix.most[i])
        if len(rest) == 1 and limit == 0 and binary[rest[0][0]]:
            total = Total(rest[0][1], rest[0][0], True, is_met)
        else:
            each = [a * (matrix.upper if a > 0 else matrix.lower)[j] for j, a in rest]
            slack = sum(each) + 1e-12 * sum(map(abs, each))
            total = Total(limit + slack, ALWAYS, not rest, is_met and not rest)
        if 0 < total.size < np.inf:
            found[s] = min(total, found.get(s, total), key=_rank)
    return found


def _rank(total: Total) -> tuple[float, ...]:
    return not total.is_met, total.size, total.switch == ALWAYS, not total.is_alone


def clusters(members: Sparse) -> list[list[int]]:
    """The numbers of the sets, grouped so that no two groups share a variable."""
    leader = list(range(len(members)))

    def root(s: int) -> int:
        while leader[s] != s:
            leader[s] = leader[leader[s]]
            s = leader[s]
        return s

    order = np.argsort(members.columns, kind="stable")
    owners, same = members.rows[order], np.diff(members.columns[order]) == 0
    for s, t in zip(owners[:-1][same].tolist(), owners[1:][same].tolist(), strict=True):
        leader[root(t)] = root(s)
    found: defaultdict[int, list[int]] = defaultdict(list)
    for s in range(len(members)):
        found[root(s)].append(s)
    return list(found.values())
