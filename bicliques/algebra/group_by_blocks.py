"""Blocks: each node becomes k consecutive ones, which all take its sides.

This is the lift along v -> ceil(v / k). The paper's Lemma 7 applies it to SOS2, and
shows that the result cuts every pair of SOSk that is 2k or more apart.
"""

import operator
from typing import Any, overload

import numpy as np

from bicliques.algebra.lift import NodeMap, graph_pullback
from bicliques.core.arguments import as_integer
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.errors import InvalidInput
from bicliques.core.graph import Graph
from bicliques.core.nodes import Nodes
from bicliques.core.terms import Term
from bicliques.render.phrases import Claim, Formula, Notation, Operands, Phrase
from bicliques.symbolic.cover import SymbolicCover, composed
from bicliques.symbolic.lemma import Lemma, as_cover
from bicliques.symbolic.nodesets import NodeSet, Ranges
from bicliques.symbolic.rule import Rule
from bicliques.symbolic.statement import as_size, has_symbols


@overload
def group_by_blocks(cover: Cover, k: int, n: int | None = None) -> Cover: ...
@overload
def group_by_blocks(cover: SymbolicCover, k: Any, n: Any = None) -> SymbolicCover: ...
def group_by_blocks(cover: Any, k: Any, n: Any = None) -> Any:
    """Replace the i-th node by the i-th block of k consecutive nodes of 1..n.

    `n` is at most k times the number of nodes, and that by default. The depth is
    unchanged, unless a smaller `n` empties a side.

    >>> from bicliques import Cover
    >>> group_by_blocks(Cover([1, 2, 3], [({1}, {3})]), 2, n=5)
    Cover([1, 2, 3, 4, 5], [({1, 2}, {5})])
    """
    if has_symbols(cover, k, n):
        k, n = as_size("k", k), None if n is None else as_size("n", n)
        return composed(LEMMA, [cover], k=k, n=n)
    nodes, image = blocking(as_cover(cover).nodes, k, n)
    title = f"group_by_blocks(k={k})"
    return LEMMA.lifted(cover, nodes, image, title=title, k=int(k), n=len(nodes))


def graph_group_by_blocks(g: Conflicting, k: int, n: int | None = None) -> Graph:
    """u and v of 1..n are adjacent when nodes number ceil(u/k) and ceil(v/k) are."""
    return graph_pullback(g, *blocking(graph_of(g).nodes, k, n))


def blocking(old: Nodes, k: int, n: int | None) -> NodeMap:
    k = as_integer("k", k)
    most = k * len(old)
    count = most if n is None else as_integer("n", n)
    if count > most:
        raise InvalidInput(f"n is {n}, but {len(old)} blocks of {k} hold only {most}")
    # Any k past the count gives one block, and may be too large for NumPy.
    return NodeMap(Nodes.upto(count), np.arange(count) // min(k, count + 1))


def _on_symbols(old: NodeSet, k: Any, n: Any) -> Rule:
    from sympy import ceiling

    keys = [lambda v: old.at(ceiling(v / k))]
    if n is None:
        return Rule(Ranges.upto(k * old.count), keys, sizes=[k])
    every_node_has_a_block = ceiling(n / k) <= old.count
    return Rule(Ranges.upto(n), keys, sizes=[k, n], requires=every_node_has_a_block)


def _claim(term: Term, operands: Operands) -> Claim:
    k, n = Formula(term.argument("k")), Formula(term.nodes)
    blocks: Phrase = ["splits the nodes from 1 to", n, "into blocks of", k, ","]
    blocks += ["and gives the blocks, in order, the sides of the nodes of"]
    return Claim(
        [*blocks, *operands.covers],
        ["in which two nodes are adjacent if their blocks are in", *operands.graphs],
        proviso=["there are enough blocks"],
    )


LEMMA = Lemma(
    combinator=group_by_blocks,
    on_graphs=graph_group_by_blocks,
    on_symbols=_on_symbols,
    citation="Lifting (blocks)",
    claim=_claim,
    notation=Notation(
        before="(",
        after=")^{[<k>]}",
        sample="(C)^{[k]}",
        meaning="makes each node a block",
    ),
    keywords=("k", "n"),
    least_nodes=lambda cover, k, n=None: n or operator.index(k) * operator.index(cover),
)
