"""When a combinator must refuse, and the checks that only some laws make."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, islice
from typing import Any

from bicliques.core.cover import Cover, Level
from bicliques.core.disjunction import Conflicting, Disjunction, graph_of
from bicliques.core.errors import InvalidCover
from bicliques.core.graph import Graph
from bicliques.core.nodes import Node, show, show_set
from bicliques.core.verification import check_cuts, verify
from bicliques.testing import definitions


def misfit(bicliques: Iterable[Level] | Cover, g: Graph) -> bool:
    """Is there a node of some A and a node of some B that do not conflict?"""
    levels = bicliques.bicliques if isinstance(bicliques, Cover) else bicliques
    two_sided = [level for level in ([*map(set, x)] for x in levels) if all(level)]
    a, b = ([v for level in two_sided for v in level[side]] for side in (0, 1))
    return (
        graph_of(g).relation.non_edge(g.nodes.locate(a), g.nodes.locate(b)) is not None
    )


def cuts_a_non_edge(cover: Cover, g: Graph) -> bool:
    return any(misfit([level], g) for level in cover.bicliques)


def overflows(thing: Any, k: int, n: int | None = None) -> bool:
    return n is not None and n > k * len(thing.nodes)


def merges(thing: Any, mapping: Any) -> bool:
    return len(set(map(definitions.function_of(mapping), thing.nodes))) < len(
        thing.nodes
    )


def has_stranger(thing: Any, nodes: Iterable[Node]) -> bool:
    return any(v not in thing.nodes for v in nodes)


def has_strange_key(thing: Any, nodes: Iterable[Node], key: Any) -> bool:
    return has_stranger(thing, set(map(definitions.function_of(key), nodes)) - {None})


def difference(cut: Graph, graph: Graph) -> Graph:
    return Graph(graph.nodes, [e for e in graph.edges if not cut.has_edge(*e)])


def check_graph(made: Cover | Conflicting, wanted: Conflicting) -> None:
    """The result must have just these conflicts, on these nodes in this order."""
    graph = graph_of(wanted, "the result of on_graphs")
    if isinstance(made, Cover):
        verify(made, graph)
    elif made.nodes.matches(graph.nodes) and (ours := graph_of(made)) != graph:
        pairs = combinations(graph.nodes, 2)
        u, v = next(p for p in pairs if ours.has_edge(*p) != graph.has_edge(*p))
        should = "should" if graph.has_edge(u, v) else "should not"
        raise InvalidCover(f"{show(u)} and {show(v)} {should} conflict", (u, v))
    if made.nodes != graph.nodes:
        raise InvalidCover(
            f"the nodes are {show_set(made.nodes)}, and should be "
            f"{show_set(graph.nodes)} in that order"
        )


def check_every_level_is_needed(made: Cover, _: Cover) -> None:
    levels = made.bicliques
    for j in range(made.depth):
        if Cover(made.nodes, levels[:j] + levels[j + 1 :]).graph == made.graph:
            raise InvalidCover(f"level {j + 1} could be dropped")


def check_stuck_levels(made: Cover, cover: Cover, g: Graph) -> None:
    check_graph(made, definitions.stick(cover, g))


def check_packed(made: Cover, cover: Cover, g: Graph) -> None:
    """It cuts all that the cover did and only edges, and no two levels would fit."""
    check_graph(made, definitions.union(Graph(g.nodes), made.graph, cover.graph))
    check_cuts(made.sides, graph_of(g))
    for (i, one), (j, (a, b)) in combinations(enumerate(made.bicliques, 1), 2):
        if not (misfit([one, (a, b)], g) and misfit([one, (b, a)], g)):
            raise InvalidCover(f"levels {i} and {j} could be stuck together")


def check_start_comes_first(made: Cover, start: Cover, _: Graph) -> None:
    if made.bicliques[: start.depth] != start.bicliques:
        raise InvalidCover("the levels of start do not come first")


# A set is feasible in a result when each of its shadows is, in its own operand.
Shadows = Iterator[tuple[Disjunction, Iterable[Node]]]


def entries(members: frozenset[Node], *ds: Disjunction) -> Shadows:
    return ((d, [v[i] for v in members]) for i, d in enumerate(ds))


def shares(members: frozenset[Node], *given: Any) -> Shadows:
    ds = (d for d in given if isinstance(d, Disjunction))
    return ((d, members.intersection(d.nodes)) for d in ds)


def old_names(members: frozenset[Node], d: Disjunction, mapping: Any) -> Shadows:
    yield d, [v for v in d.nodes if mapping[v] in members]


def keys(members: frozenset[Node], d: Disjunction, _: Any, key: Any) -> Shadows:
    yield d, set(map(definitions.function_of(key), members)) - {None}


def blocks(members: frozenset[Node], d: Disjunction, k: int, *_: Any) -> Shadows:
    yield d, {d.nodes[(v - 1) // k] for v in members}


def check_feasible_sets(
    shadows: Callable[..., Shadows], made: Disjunction, *given: Any
) -> None:
    """Each alternative is feasible, and each larger minimal infeasible set is not."""
    large = islice(made.family.large_sets(), 50)
    infeasible = [frozenset(made.nodes[v] for v in found) for found in large]
    for sets, allowed in ((made.sets, True), (infeasible, False)):
        for members in sets:
            if all(d.is_feasible(s) for d, s in shadows(members, *given)) != allowed:
                verdict = "allows the infeasible" if allowed else "forbids the feasible"
                raise InvalidCover(f"the result {verdict} set {show_set(members)}")
