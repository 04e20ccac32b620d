"""Which method suits a curve, given the rows around it. docs/solving.md has more."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bicliques.linear.arrays import Floats, Ints
from bicliques.linear.model import Matrix
from bicliques.linear.sparse import Sparse, distinct

_MOST_PIECES = 64  # that get a binary each
_FEWEST_ENDS = 5


class Network(NamedTuple):
    """`inputs` has, for each group, the rows that define a flow by its columns."""

    inputs: Mapping[int, list[int]]


def find_network(matrix: Matrix, groups: Sparse) -> Network | None:
    """Is each group of columns like an arc, which meets the others in just two rows?

    A column that a row defines by one group counts as part of it.
    """
    rows, count, owner = matrix.rows, len(groups), np.full(len(matrix.lower), -1)
    if count <= _FEWEST_ENDS:
        return None
    owner[groups.columns], at = groups.rows, rows.rows

    def meetings() -> tuple[Ints, Ints, Ints]:
        """Pairs of a row and a group in it, and the number of groups in each row."""
        mine = owner[rows.columns]
        row, group = np.divmod(distinct((at * count + mine)[mine >= 0]), count)
        return row, group, np.bincount(row, minlength=len(rows))

    row, group, met = meetings()
    strangers, only = owner[rows.columns] < 0, np.zeros(len(rows), int)
    only[row] = group
    defines = (met == 1) & (np.bincount(at, strangers, len(rows)) == 1)
    defined = np.flatnonzero(strangers & defines[at])
    owner[rows.columns[defined]] = only[at[defined]]
    row, group, met = meetings()
    ends = np.bincount(group[met[row] > 1], minlength=count)
    if (met > 1).sum() < _FEWEST_ENDS or (ends == 2).mean() < 0.8:
        return None
    flows, inputs = np.zeros(len(owner), bool), defaultdict(list)
    flows[rows.columns[met[at] > 1]] = True
    for i in at[defined[flows[rows.columns[defined]]]].tolist():
        inputs[int(only[i])].append(i)
    return Network(inputs)


def wants_a_binary_a_piece(on: Network | None, count: int) -> bool:
    """A binary for each piece lets a solver find strong cuts on a network."""
    return on is not None and count <= _MOST_PIECES


class Steps(NamedTuple):
    """A row less its weights, and their `factors` in it. `ends` are two rows that bound
    the rest by the ends of the chosen piece, each as its limits and a coefficient for
    each piece. They are implied, but HiGHS's cuts need them."""

    rest: Sparse
    factors: Floats
    ends: list[tuple[tuple[float, float], Floats]]


def step_rows(matrix: Matrix, i: int, pieces: Sparse, weights: Ints) -> Steps:
    """For row i, and pieces whose nodes have these columns."""
    row = matrix.rows.take(np.array([i]))
    terms = dict(row.terms(0))
    factors = np.array([terms.get(j, 0) for j in weights.tolist()], float)
    each = factors[pieces.columns]
    low, high = (x.reduceat(each, pieces.starts[:-1]) for x in (np.minimum, np.maximum))
    ends = [((-np.inf, matrix.most[i]), low), ((matrix.least[i], np.inf), high)]
    return Steps(row.where(~np.isin(row.columns, weights)), factors, ends)
