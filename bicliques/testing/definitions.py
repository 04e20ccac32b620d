"""The graph that each combinator must cover, straight from its definition.

The laws compare the combinators with these. So that a slip cannot hide on both sides,
nothing here calls `bicliques.algebra` or `bicliques.graphs`.
"""

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from bicliques.core.cover import Cover, Level
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, Node, Nodes
from bicliques.core.relations import Listed

_NO_NODE = object()


def _graph(nodes: Iterable[Node], adjacent: Array) -> Graph:
    labels = Nodes.of(list(nodes))
    return Graph.implicit(labels, Listed(len(labels), np.flatnonzero(adjacent)))


def _adjacent(g: Conflicting, images: Sequence[Node]) -> Array:
    """For each two of these, whether they are nodes of g that conflict."""
    graph = graph_of(g)
    count = len(graph.nodes)
    matrix = np.zeros((count + 1, count + 1), bool)
    matrix[:count, :count] = graph.relation.block(np.arange(count))
    places = np.array([graph.nodes.position.get(v, count) for v in images], int)
    return np.asarray(matrix[np.ix_(places, places)])


def _either(count: int, matrices: Iterable[Array]) -> Array:
    return np.asarray(sum(matrices, np.zeros((count, count), int)) > 0)


def function_of(
    mapping: Mapping[Node, Node] | Callable[[Node], Node],
) -> Callable[[Node], Node]:
    return mapping if callable(mapping) else mapping.get


def product(*graphs: Conflicting, flatten: bool = False) -> Graph:
    """Two tuples conflict if their entries do in some factor."""
    tuples = list(itertools.product(*(g.nodes for g in graphs)))
    each = (_adjacent(g, [v[i] for v in tuples]) for i, g in enumerate(graphs))
    flat = (sum((x if isinstance(x, tuple) else (x,) for x in v), ()) for v in tuples)
    return _graph(flat if flatten else tuples, _either(len(tuples), each))


def union(*graphs: Conflicting) -> Graph:
    nodes = list(dict.fromkeys(v for g in graphs for v in g.nodes))
    return _graph(nodes, _either(len(nodes), (_adjacent(g, nodes) for g in graphs)))


def reflect_double(g: Conflicting) -> Graph:
    """The graph, its mirror image, and each node before the middle with each after."""
    there_and_back = [*g.nodes, *g.nodes[-2::-1]]
    adjacent, middle = _adjacent(g, there_and_back), len(g.nodes) - 1
    adjacent[:middle, middle + 1 :] = adjacent[middle + 1 :, :middle] = True
    return _graph(range(1, len(there_and_back) + 1), adjacent)


def group_by_blocks(g: Conflicting, k: int, n: int | None = None) -> Graph:
    repeated = [v for v in g.nodes for _ in range(k)][:n]
    return _graph(range(1, len(repeated) + 1), _adjacent(g, repeated))


def lift(
    g: Conflicting,
    nodes: Iterable[Node],
    key: Mapping[Node, Node] | Callable[[Node], Node],
) -> Graph:
    new = Nodes.of(nodes)
    keys = [_NO_NODE if x is None else x for x in map(function_of(key), new)]
    return _graph(new, _adjacent(g, keys))


def relabel(
    g: Conflicting, mapping: Mapping[Node, Node] | Callable[[Node], Node]
) -> Graph:
    return _graph(map(function_of(mapping), g.nodes), _adjacent(g, g.nodes))


def restrict(g: Conflicting, nodes: Iterable[Node]) -> Graph:
    is_set = isinstance(nodes, set | frozenset)
    kept = [v for v in g.nodes if v in nodes] if is_set else list(nodes)
    return _graph(kept, _adjacent(g, kept))


def stick(
    bicliques: Iterable[Level] | Cover, within: Conflicting, modulo: int = 1
) -> Graph:
    """The conflicts between an A and a B whose levels' numbers agree modulo that."""
    given = bicliques.bicliques if isinstance(bicliques, Cover) else bicliques
    levels, nodes = [tuple(map(set, level)) for level in given], within.nodes
    crossing = np.zeros((len(nodes), len(nodes)), bool)
    for first in range(modulo):
        two_sided = [level for level in levels[first::modulo] if all(level)]
        a, b = (
            [any(v in x[side] for x in two_sided) for v in nodes] for side in (0, 1)
        )
        crossing |= np.outer(a, b) | np.outer(b, a)
    return _graph(nodes, crossing & _adjacent(within, nodes))


def cut_by(cover: Cover) -> Graph:
    edges = [(u, v) for a, b in cover.bicliques for u in a for v in b]
    return Graph(cover.nodes, edges)
