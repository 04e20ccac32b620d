"""The sticking lemma: bicliques that fit together are one biclique.

They *fit* in a graph when each node of each A conflicts with each node of each B.
"""

from collections.abc import Iterable, Iterator
from math import prod
from typing import Any, overload

import numpy as np

from bicliques.algebra.union import union
from bicliques.core import words
from bicliques.core.arguments import as_integer, items, two
from bicliques.core.cover import Cover, Level
from bicliques.core.disjunction import Conflicting, bare, graph_of
from bicliques.core.errors import InvalidCover, InvalidInput
from bicliques.core.families import Family
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Node, Nodes, counted, in_order, show
from bicliques.core.relations import Cut
from bicliques.core.terms import Bicliques, Term
from bicliques.linear.sparse import distinct
from bicliques.render.phrases import (
    Claim,
    Formula,
    Notation,
    Operands,
    Phrase,
    level_lines,
)
from bicliques.symbolic.cover import (
    AnyCover,
    SymbolicCover,
    composed,
    instance_of,
    node_set_of,
)
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.lemma import Lemma, Operand
from bicliques.symbolic.nodesets import NodeSet
from bicliques.symbolic.rule import Merging, Rule, same_node
from bicliques.symbolic.statement import Stated, as_size, has_symbols

_SHORT = 12  # nodes of a graph that a derivation keeps, however it was given


@overload
def stick(bicliques: Iterable[Level] | Cover, within: Conflicting) -> Cover: ...
@overload
def stick(bicliques: Any, within: Any, *, modulo: Any = None) -> Any: ...
def stick(bicliques: Any, within: Any, *, modulo: Any = None) -> Any:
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
        return _symbolic(bicliques, within, modulo)
    if modulo is not None:
        return _by_residue(bicliques, within, modulo)
    nodes = graph_of(within, "within").nodes
    if isinstance(bicliques, Cover):
        return _stuck(_located(bicliques.bicliques, nodes), within, bicliques)
    return _stuck(_located(bicliques, nodes), within)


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
        return LEMMA.result(
            graph.nodes, sides, title=title, bicliques=given, within=kept
        )
    return LEMMA.result(graph.nodes, sides, Operand(cover), title=title, within=kept)


def _by_residue(bicliques: Any, within: Conflicting, modulo: Any) -> Cover:
    levels = list(_levels_of(bicliques))
    [step] = _moduli(modulo, indices=1)
    step = as_integer("modulo", step)
    firsts = range(min(step, len(levels)))
    return _united([stick(levels[i::step], within) for i in firsts], within)


def _united(levels: list[Cover], within: Conflicting) -> Cover:
    return union(*levels) if levels else Cover(graph_of(within, "within").nodes)


def _levels_of(bicliques: Iterable[Level] | Cover) -> Iterator[Level]:
    if isinstance(bicliques, Cover):
        return iter(bicliques.bicliques)
    return items("bicliques", bicliques)


def _two_sided(bicliques: Iterable[Level] | Cover) -> Iterator[list[list[Node]]]:
    """The members of each A and B, for the bicliques that have both."""
    for level in _levels_of(bicliques):
        sides = [
            in_order(x) if isinstance(x, set | frozenset) else list(items("a side", x))
            for x in two("a biclique", level)
        ]
        if all(sides):
            yield sides


def _located(bicliques: Iterable[Level], nodes: Nodes) -> Bicliques:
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


def graph_stick(bicliques: Iterable[Level] | Cover, within: Conflicting) -> Graph:
    """The edges of `within` from a node of some A to a node of some B."""
    g, levels = graph_of(within, "within"), list(_two_sided(bicliques))
    a, b = ({v for level in levels for v in level[side]} for side in (0, 1))
    if a and g.relation.non_edge(g.nodes.locate(a), g.nodes.locate(b)):
        return Graph(g.nodes, ((u, v) for u in a for v in b if g.has_edge(u, v)))
    return Cover(g.nodes, [(a, b)] if a else []).graph


def _symbolic(bicliques: Any, within: Any, modulo: Any) -> SymbolicCover:
    if not isinstance(within, SymbolicGraph):
        within = bare(within, "within")
    if not isinstance(bicliques, SymbolicCover | Cover):
        levels = list(_two_sided(bicliques))
        used = dict.fromkeys(v for a, b in levels for v in a + b)
        bicliques = Cover(used, [(a, b) for a, b in levels])
    if modulo is None:
        return composed(LEMMA, [bicliques], within=within)
    if isinstance(bicliques, Cover):
        indices = 1
    elif isinstance(bicliques.form, Stated):
        indices = len(bicliques.form.levels)
    else:
        raise InvalidInput(
            "modulo goes by the indices of levels, and a composed cover has none of "
            "its own; stick each operand, and compose the results"
        )
    moduli = tuple(as_size("modulo", one) for one in _moduli(modulo, indices))
    return composed(LEMMA, [bicliques], within=within, modulo=moduli)


def _as_tuple(modulo: Any) -> tuple[Any, ...]:
    return tuple(modulo) if isinstance(modulo, tuple | list) else (modulo,)


def _moduli(modulo: Any, indices: int) -> tuple[Any, ...]:
    moduli = _as_tuple(modulo)
    if len(moduli) != indices or not moduli:
        raise InvalidInput(
            f"modulo has {counted(len(moduli), 'number')}, but the levels have "
            f"{counted(indices, 'index', 'indices')}"
        )
    return moduli


def _on_symbols(old: NodeSet, within: Any, modulo: tuple[Any, ...] = ()) -> Rule:
    merging = Merging(within, modulo)
    return Rule(node_set_of(within), [same_node], True, sizes=modulo, merging=merging)


def _at_sizes(cover: AnyCover, within: Any, modulo: Any = None) -> Cover:
    """A star for each node is far too many levels to list, so those of a statement are
    merged as they are found."""
    from bicliques.symbolic.instance import merged_levels

    if isinstance(cover, Cover) or not isinstance(cover.form, Stated):
        found: Cover = stick(instance_of(cover), within, modulo=modulo)
        return found
    moduli = [as_integer("modulo", one) for one in modulo or ()]
    own, merged = merged_levels(cover.form, moduli)
    nodes, levels = graph_of(within).nodes, []
    place = own.within(nodes)
    for a, b in merged:
        members = np.append(a, b)
        nodes.locate(own.at(members[place[members] < 0]))  # which names a stranger
        given = Bicliques.of(nodes, place[a], place[b], [len(a), len(b)])
        levels.append(_stuck(given, within))
    return _united(levels, within)


def _claim(term: Term, operands: Operands) -> Claim:
    given, moduli = term.argument("bicliques"), term.argument("modulo")
    if given is not None:
        does: Phrase = ["merges the bicliques below into one level"]
    elif moduli is None:
        does = ["merges the levels of", *operands.covers, "into one"]
    else:
        modulus = Formula(moduli[0] if len(moduli) == 1 else moduli)
        does = ["merges the levels of", *operands.covers]
        does += ["whose indices agree modulo", modulus]
    edges: Phrase = ["whose edges are the pairs that it cuts"]
    if not has_symbols(term.argument("within"), term.nodes) and moduli is None:
        edges += [",", "each checked to be a conflict"]
    listed = [] if given is None else level_lines(given, in_full=False)
    return Claim(does, edges, listed, proviso=["the merged levels cut only conflicts"])


LEMMA = Lemma(
    combinator=stick,
    on_graphs=graph_stick,
    on_symbols=_on_symbols,
    depth=lambda depth, within, modulo=(): prod(modulo),
    at_sizes=_at_sizes,
    citation="Lemma 6 (sticking)",
    claim=_claim,
    notation=Notation(before=r"\operatorname{stick}_{<modulo>}(", after=")"),
    keywords=("within",),
    least_nodes=lambda bicliques, within: within,
)
