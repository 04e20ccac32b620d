"""Operations on disjunctions, each with the conflict graph that a combinator covers.

>>> import bicliques as bq
>>> a, b = bq.sos2(3), bq.sos1(2)
>>> product(a, b).conflict_graph == bq.graphs.product(a, b)
True

Each keeps a pairwise disjunction pairwise. All but `relabel` take symbolic operands
too, and then give a `SymbolicDisjunction`.
"""

import itertools
from collections.abc import Iterable
from functools import reduce
from math import prod

import numpy as np

from bicliques.algebra.group_by_blocks import blocking
from bicliques.algebra.lift import Renaming, lifting
from bicliques.algebra.relabel import renaming
from bicliques.algebra.restrict import inclusion
from bicliques.core.disjunction import Construction, Disjunction, Region, disjunction_of
from bicliques.core.errors import InvalidInput
from bicliques.core.families import Product
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array, Node, Nodes, all_nodes, projections
from bicliques.linear.sparse import Sparse
from bicliques.symbolic.composing import for_every_size

__all__ = ["group_by_blocks", "intersection", "lift", "product", "relabel", "restrict"]


@for_every_size("disjunctions.product", "product")
def product(*ds: Disjunction | Region, flatten: bool = False) -> Disjunction:
    """Tuples may be positive together when their entries may, in every factor.

    Its cover is `bicliques.product` of the factors' covers.

    >>> from bicliques import grid, sos2
    >>> product(sos2(3), sos2(4)) == grid(3, 4)
    True
    """
    factors = list(map(disjunction_of, ds))
    nodes, _ = projections([d.nodes for d in factors], flatten)
    sets = [d.family.listed() for d in factors]
    check_limit("listed", prod(len(s.columns) for s in sets), "members of alternatives")
    position = np.arange(len(nodes)).reshape([len(d.nodes) for d in factors])
    choices = itertools.product(*(s.lists() for s in sets))
    rows = [position[np.ix_(*choice)].ravel().tolist() for choice in choices]
    pairwise = all(d.is_pairwise for d in factors)
    families = tuple(d.family for d in factors)
    family = Product(len(nodes), Sparse.of_rows(rows), pairwise, factors=families)
    keywords = (("flatten", True),) if flatten else ()
    made_by = Construction("disjunctions.product", tuple(factors), keywords)
    return Disjunction.implicit(nodes, family, made_by)


@for_every_size("disjunctions.intersection", "union")
def intersection(*ds: Disjunction | Region) -> Disjunction:
    """All of them hold, each on its own nodes. Its cover is the `union` of theirs.

    >>> intersection(Disjunction(["ab", "c"]), Disjunction(["b", "d"]))
    Disjunction([{'a', 'b'}, {'a', 'd'}, {'c', 'd'}])
    """
    if not ds:
        raise InvalidInput("an intersection needs at least one disjunction")
    return reduce(_both, map(disjunction_of, ds))


def _both(one: Disjunction, other: Disjunction) -> Disjunction:
    size = one.count * other.count * (one.family.widest + other.family.widest)
    check_limit("listed", size, "members of alternatives")
    shared = frozenset(one.nodes).intersection(other.nodes)
    sets = [(s & t) | ((s | t) - shared) for s in one.sets for t in other.sets]
    return Disjunction(sets, all_nodes([one.nodes, other.nodes]))


def relabel(d: Disjunction | Region, mapping: Renaming) -> Disjunction:
    """The same alternatives under new names, by a mapping or a function.

    >>> from bicliques import sos2
    >>> relabel(sos2(3), lambda v: 10 * v)
    Disjunction([{10, 20}, {20, 30}])
    """
    d = disjunction_of(d)
    return Disjunction.implicit(renaming(d.nodes, mapping)[0], d.family)


@for_every_size("disjunctions.restrict", "restrict")
def restrict(d: Disjunction | Region, nodes: Iterable[Node]) -> Disjunction:
    """What is left when every other node is zero, with `nodes` in the order given.

    >>> from bicliques import sos2
    >>> restrict(sos2(4), [1, 2, 4])
    Disjunction([{1, 2}, {4}])
    """
    d = disjunction_of(d)
    return _pull(d, *inclusion(d.nodes, nodes))


@for_every_size("disjunctions.lift", "lift")
def lift(d: Disjunction | Region, nodes: Iterable[Node], key: Renaming) -> Disjunction:
    """`nodes` may be positive together when their keys may. A key of None always may.

    >>> from bicliques import sos1
    >>> lift(sos1(2), ["a", "bb", "c"], len)
    Disjunction([{'a', 'c'}, {'bb'}])
    """
    d = disjunction_of(d)
    return _pull(d, *lifting(d.nodes, nodes, key))


@for_every_size("disjunctions.group_by_blocks", "group_by_blocks")
def group_by_blocks(
    d: Disjunction | Region, k: int, n: int | None = None
) -> Disjunction:
    """Replace the i-th node by the i-th block of k consecutive nodes of 1..n.

    >>> from bicliques import sos2
    >>> group_by_blocks(sos2(3), 2, n=5)
    Disjunction([{1, 2, 3, 4}, {3, 4, 5}])
    """
    d = disjunction_of(d)
    return _pull(d, *blocking(d.nodes, k, n))


def _pull(d: Disjunction, nodes: Nodes, image: Array) -> Disjunction:
    """Each alternative becomes the nodes that map into it, or to nothing."""
    sets, mapped = d.family.listed(), np.flatnonzero(image >= 0)
    copies = Sparse.of_entries(len(d.nodes), image[mapped], mapped)
    free = np.flatnonzero(image < 0).tolist()
    size = int(copies.lengths[sets.columns].sum()) + len(free) * len(sets)
    check_limit("listed", size, "members of alternatives")
    members = copies.take(sets.columns)
    rows = Sparse(members.starts[sets.starts], members.columns, members.values)
    return Disjunction(([nodes[v] for v in row + free] for row in rows.lists()), nodes)
