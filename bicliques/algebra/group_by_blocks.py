"""Blocks: each node becomes k consecutive ones, which all take its sides.

This is the lift along v -> ceil(v / k). The paper's Lemma 7 applies it to SOS2, and
shows that the result cuts every pair of SOSk that is 2k or more apart.
"""

from typing import cast, overload

import numpy as np

from bicliques.algebra.lift import NodeMap, graph_pullback, lifted
from bicliques.core.arguments import as_integer
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.errors import InvalidInput
from bicliques.core.graph import Graph
from bicliques.core.nodes import Nodes
from bicliques.core.steps import as_cover
from bicliques.symbolic.composing import for_every_size
from bicliques.symbolic.cover import AnyCover, SymbolicCover, composed
from bicliques.symbolic.expressions import Expr, ceiling, is_size
from bicliques.symbolic.lemma import Effect, Lemma
from bicliques.symbolic.nodes import AnyNode
from bicliques.symbolic.nodesets import NodeSet, Ranges
from bicliques.symbolic.reading import Size, as_size
from bicliques.symbolic.unknowns import has_symbols


@overload
def group_by_blocks(cover: Cover, k: int, n: int | None = None) -> Cover: ...
@overload
def group_by_blocks(
    cover: AnyCover, k: Size, n: Size | None = None
) -> SymbolicCover: ...
def group_by_blocks(cover: AnyCover, k: Size, n: Size | None = None) -> AnyCover:
    """Replace the i-th node by the i-th block of k consecutive nodes of 1..n.

    `n` is at most k times the number of nodes, and that by default. The depth is
    unchanged, unless a smaller `n` empties a side.

    >>> from bicliques import Cover
    >>> group_by_blocks(Cover([1, 2, 3], [({1}, {3})]), 2, n=5)
    Cover([1, 2, 3, 4, 5], [({1, 2}, {5})])
    """
    if has_symbols(cover, k, n):
        last = None if n is None else as_size("n", n)
        return composed("group_by_blocks", [cover], k=as_size("k", k), n=last)
    cover, k = as_cover(cover), as_integer("k", k)
    blocks, title = blocking(cover.nodes, k, n), f"group_by_blocks(k={k})"
    return lifted("group_by_blocks", cover, blocks, title, k=k, n=len(blocks.nodes))


@for_every_size("graphs.group_by_blocks", "group_by_blocks")
def graph_group_by_blocks(g: Conflicting, k: int, n: int | None = None) -> Graph:
    """u and v of 1..n are adjacent when nodes number ceil(u/k) and ceil(v/k) are."""
    return graph_pullback(g, *blocking(graph_of(g).nodes, k, n))


def blocking(old: Nodes, k: Size, n: Size | None) -> NodeMap:
    k = as_integer("k", k)
    most = k * len(old)
    count = most if n is None else as_integer("n", n)
    if count > most:
        raise InvalidInput(f"n is {n}, but {len(old)} blocks of {k} hold only {most}")
    # Any k past the count gives one block, and may be too large for NumPy.
    return NodeMap(Nodes.upto(count), np.arange(count) // min(k, count + 1))


def _effect(old: NodeSet, k: Expr, n: Expr | None) -> Effect:
    def block(_: int, v: AnyNode) -> AnyNode:
        return old.at(ceiling(cast(Expr, v) / k))

    if n is None:
        return Effect(Ranges.upto(k * old.count), block, requires=is_size(k))
    every_node_has_a_block = ceiling(n / k) <= old.count
    requires = is_size(k) & is_size(n) & every_node_has_a_block
    return Effect(Ranges.upto(n), block, requires=requires)


LEMMA = Lemma(group_by_blocks, graph_group_by_blocks, _effect)
