"""The sticking lemma: bicliques that fit together are one biclique.

They *fit* in a graph when each node of each A conflicts with each node of each B.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias, cast, overload

import numpy as np

from bicliques.algebra.union import graph_union, union
from bicliques.core import words
from bicliques.core.arguments import as_integer, items, two
from bicliques.core.cover import Cover, Level
from bicliques.core.disjunction import Conflicting, bare, graph_of
from bicliques.core.errors import InvalidCover, InvalidInput
from bicliques.core.families import Family
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Node, Nodes, counted, in_order, show
from bicliques.core.relations import Cut
from bicliques.core.steps import Operand, derived
from bicliques.core.terms import Bicliques
from bicliques.linear.sparse import distinct
from bicliques.symbolic.cover import AnyCover, SymbolicCover, composed
from bicliques.symbolic.expressions import Expr, all_of, apply, is_size
from bicliques.symbolic.graph import AnyGraph, SymbolicGraph, nodes_of_graph
from bicliques.symbolic.lemma import Effect, Lemma, Merging
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodesets import NodeSet
from bicliques.symbolic.reading import Size, as_size
from bicliques.symbolic.steps import statement_of
from bicliques.symbolic.unknowns import has_symbols

Levels: TypeAlias = Iterable[Level] | Cover
Moduli: TypeAlias = Size | Sequence[Size] | None

_SHORT = 12  # nodes of a graph that a derivation keeps, however it was given


@overload
def stick(
    bicliques: Levels, within: Conflicting, *, modulo: int | None = None
) -> Cover: ...
@overload
def stick(
    bicliques: Levels | SymbolicCover,
    within: Conflicting | SymbolicGraph,
    *,
    modulo: Moduli = None,
) -> SymbolicCover: ...
def stick(
    bicliques: Levels | SymbolicCover,
    within: Conflicting | SymbolicGraph,
    *,
    modulo: Moduli = None,
) -> AnyCover:
    """Merge bicliques of a graph into one level: all the As against all the Bs.

    Every node of an A must conflict with every node of a B. If not, this raises
    `InvalidCover` with the offending pair. A biclique with an empty side has no edge,
    and is skipped. A cover stands for its levels. The depth is 1, or 0 if none is left.

    With `modulo`, only the levels whose indices agree modulo that are merged, and the
    depth is at most that. Several indices take a tuple. Plain levels count from 1. The
    fit of a symbolic cover is checked by `subs` and by `verify`.

    >>> from bicliques import sos2
    >>> stick([({1}, {3}), ({6}, {4})], within=sos2(6))
    Cover([1, 2, 3, 4, 5, 6], [({1, 6}, {3, 4})])
    """
    if has_symbols(bicliques, within, *_as_tuple(modulo)):
        return _for_every_size(bicliques, within, modulo)
    levels, graph = cast(Levels, bicliques), cast(Conflicting, within)
    nodes = graph_of(graph, "within").nodes
    if modulo is not None:
        stuck = [stick(group, graph) for group in _by_residue(levels, modulo)]
        return union(*stuck) if stuck else Cover(nodes)
    if isinstance(levels, Bicliques):  # which `subs` gives, by position
        return _stuck(levels, graph)
    given = _located(levels, nodes)
    return _stuck(given, graph, levels if isinstance(levels, Cover) else None)


def _stuck(given: Bicliques, within: Conflicting, cover: Cover | None = None) -> Cover:
    """`cover` is the one whose levels are `given`, if they are a cover's."""
    graph = graph_of(within)
    a, b = (distinct(side.astype(np.int64)) for side in (given.a, given.b))
    if pair := graph.relation.non_edge(a, b):
        u, v = (graph.nodes[end] for end in pair)
        fault = "would be on both sides" if u == v else f"and {show(v)} do not conflict"
        raise InvalidCover(f"the bicliques do not fit: {show(u)} {fault}", (u, v))
    sides = words.blank(1, len(graph.nodes))
    sides[0, a], sides[0, b] = words.A, words.B
    title = f"stick({counted(len(given.sizes), 'biclique')})"
    kept = remembered(within, sides)
    if cover is None:
        return derived(
            "stick", graph.nodes, sides, title=title, bicliques=given, within=kept
        )
    return derived(
        "stick", graph.nodes, sides, Operand(cover), title=title, within=kept
    )


def _by_residue(bicliques: Levels, modulo: Moduli) -> list[list[Level]]:
    levels = list(_levels_of(bicliques))
    [modulus] = _moduli(modulo, indices=1)
    step = as_integer("modulo", modulus)
    return [levels[first::step] for first in range(min(step, len(levels)))]


def _levels_of(bicliques: Levels) -> Iterator[Level]:
    if isinstance(bicliques, Cover):
        return iter(bicliques.bicliques)
    return items("bicliques", bicliques)


def _two_sided(bicliques: Levels) -> Iterator[tuple[list[Node], list[Node]]]:
    """The members of each A and B, for the bicliques that have both."""
    for level in _levels_of(bicliques):
        a, b = (
            in_order(x) if isinstance(x, set | frozenset) else list(items("a side", x))
            for x in two("a biclique", level)
        )
        if a and b:
            yield a, b


def _located(bicliques: Levels, nodes: Nodes) -> Bicliques:
    left: list[Node] = []
    right: list[Node] = []
    sizes: list[int] = []
    for a, b in _two_sided(bicliques):
        left += a
        right += b
        sizes += len(a), len(b)
    return Bicliques.of(nodes, nodes.locate(left), nodes.locate(right), sizes)


def remembered(within: Conflicting, sides: Array) -> Conflicting:
    """What a derivation keeps of the graph that `sides` were made within: all of it if
    that is short to write, and otherwise only the edges that they use."""
    graph = graph_of(within)
    if len(graph.nodes) <= _SHORT or isinstance(graph.relation, Family | Cut):
        return bare(within)
    used = Cut(len(graph.nodes), words.two_sided_levels(sides))
    return Graph.implicit(graph.nodes, used)


def graph_stick(
    bicliques: Levels, within: Conflicting, *, modulo: int | None = None
) -> Graph:
    """The edges of `within` from a node of some A to a node of some B. With `modulo`,
    the two levels' numbers must agree modulo that."""
    g = graph_of(within, "within")
    if modulo is not None:
        each = (graph_stick(group, g) for group in _by_residue(bicliques, modulo))
        return graph_union(Graph(g.nodes), *each)
    levels = list(_two_sided(bicliques))
    a, b = ({v for level in levels for v in level[side]} for side in (0, 1))
    if a and g.relation.non_edge(g.nodes.locate(a), g.nodes.locate(b)):
        return Graph(g.nodes, ((u, v) for u in a for v in b if g.has_edge(u, v)))
    return Cover(g.nodes, [(a, b)] if a else []).graph


def _for_every_size(
    bicliques: Levels | SymbolicCover,
    within: Conflicting | SymbolicGraph,
    modulo: Moduli,
) -> SymbolicCover:
    graph = within if isinstance(within, SymbolicGraph) else bare(within, "within")
    if not isinstance(bicliques, SymbolicCover | Cover):
        levels = list(_two_sided(bicliques))
        bicliques = Cover(dict.fromkeys(v for a, b in levels for v in a + b), levels)
    if modulo is None:
        return composed("stick", [bicliques], within=graph)
    if isinstance(bicliques, Cover):
        indices = 1
    elif stated := statement_of(bicliques.derivation):
        indices = len(stated.levels)
    else:
        raise InvalidInput(
            "modulo goes by the indices of levels, and a composed cover has none of "
            "its own; stick each operand, and compose the results"
        )
    moduli = tuple(as_size("modulo", one) for one in _moduli(modulo, indices))
    return composed("stick", [bicliques], within=graph, modulo=moduli)


def _as_tuple(modulo: Moduli) -> tuple[object, ...]:
    return tuple(modulo) if isinstance(modulo, tuple | list) else (modulo,)


def _moduli(modulo: Moduli, indices: int) -> tuple[object, ...]:
    moduli = _as_tuple(modulo)
    if len(moduli) != indices or not moduli:
        raise InvalidInput(
            f"modulo has {counted(len(moduli), 'number')}, but the levels have "
            f"{counted(indices, 'index', 'indices')}"
        )
    return moduli


def _effect(old: NodeSet, within: AnyGraph, modulo: tuple[Expr, ...] = ()) -> Effect:
    return Effect(
        nodes_of_graph(within),
        keys_may_miss=True,
        merging=Merging(within, modulo),
        requires=all_of(map(is_size, modulo)),
    )


def _depth(old: Expr, within: AnyGraph, modulo: tuple[Expr, ...] = ()) -> Expr:
    return apply(Op.PRODUCT, *modulo)


LEMMA = Lemma(stick, graph_stick, _effect, _depth)
