"""Which method suits a function, given the rows around it. docs/methods.md has more."""

from bicliques.linear.sparse import Sparse
from bicliques.rewrite.matrix import Matrix
from bicliques.rewrite.totals import links

_MOST_PIECES = 64  # that get a binary each


def is_network(matrix: Matrix, groups: Sparse) -> bool:
    """Is each group of columns like an arc, which meets the others at its two ends?"""
    if len(groups) < 6:
        return False
    counts, rows = links(matrix.rows, groups, len(matrix.lower))
    return rows >= 5 and bool((counts == 2).mean() >= 0.8)


def by_pieces(on_network: bool, count: int) -> bool:
    """A binary for each piece lets a solver find strong cuts on a network."""
    return on_network and count <= _MOST_PIECES
