"""The arguments of each of our laws, and the checks that only some of them make."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, islice
from typing import Any

from attrs import frozen

from bicliques import combinators
from bicliques.core.cover import Biclique, Cover
from bicliques.core.disjunction import Conflicting, Disjunction, graph_of
from bicliques.core.errors import InvalidCover
from bicliques.core.graph import Graph
from bicliques.core.nodes import Node, in_order, show, show_set
from bicliques.testing import recipes
from bicliques.testing.choices import SMALL, Recipe, Source
from bicliques.verification import verify


@frozen
class Several:
    """Some number of operands, whose sizes multiply to at most `room`."""

    operand: Recipe[Any]
    room: int
    counts: tuple[int, ...] = (2, 1, 3, 4)

    def __call__(self, source: Source) -> tuple[Any, ...]:
        if source.is_small:  # all pairs, with the second of at most two nodes
            sizes = [SMALL, 2, 1, 1][: source.one_of(self.counts[:2])]
            return tuple(self.operand(source.at_most(size)) for size in sizes)
        found, room = [], self.room
        for later in reversed(range(source.one_of(self.counts))):
            found.append(self.operand(source.at_most(max(4, room // 3**later))))
            room //= len(found[-1].nodes)
        return tuple(source.shuffled(found))


def _on_tuples(source: Source) -> Cover:
    """A cover whose labels are pairs, or none of them tuples."""
    cover, paired = recipes.cover(source), source.below(2)
    place = cover.nodes.position
    return combinators.relabel(cover, lambda v: (v, 0) if paired else place[v])


FACTORS, TUPLE_FACTORS = Several(recipes.cover, 300), Several(_on_tuples, 300)
PARTS = Several(recipes.cover, 10**9)
DISJUNCTIONS = Several(
    lambda source: recipes.disjunction(source.at_most(5)), 25, (2, 1, 3)
)


def one(source: Source) -> tuple[Cover]:
    return (recipes.cover(source),)


def _some(source: Source, nodes: Iterable[Node]) -> list[Node]:
    """One or more of the nodes, in any order."""
    order = source.shuffled(list(nodes))
    return order[source.below(len(order)) :]


def sticking(source: Source) -> tuple[list[Biclique], Graph]:
    """Parts of one level, which are sure to fit."""
    cover = recipes.cover(source)
    if not cover.depth:
        return [], cover.graph
    sides = cover.level(source.below(cover.depth))
    count = source.between(1, 2 if source.is_small else 12)

    def part(side: list[Node]) -> list[Node]:
        return [source.one_of(side)] if source.below(2) else _some(source, side)

    parts = sides if source.is_small else None
    made = [Biclique(*(parts or map(part, sides))) for _ in range(count)]
    return made, cover.graph


def blocking(source: Source) -> tuple[Cover, int, int]:
    cover, k = recipes.cover(source), source.between(1, min(source.size, 9))
    most = k * len(cover.nodes)
    return cover, k, most - source.below(min(most, 2 * k))


def renaming(source: Source) -> tuple[Cover, dict[Node, Node]]:
    cover = recipes.cover(source)
    return cover, _mapping(source, cover.nodes)


def _mapping(source: Source, nodes: tuple[Node, ...]) -> dict[Node, Node]:
    """Its keys are in an order of their own."""
    return recipes.renaming(source, tuple(source.shuffled(nodes)))


def inclusion(source: Source) -> tuple[Cover, list[Node]]:
    cover = recipes.cover(source)
    return cover, _some(source, cover.nodes)


def lifting(source: Source) -> tuple[Cover, list[Node], Callable[[Node], Node]]:
    cover = recipes.cover(source)
    nodes = (
        ["b", "a"] if source.is_small else recipes.labels(source, recipes.count(source))
    )
    return cover, nodes, _Key((v, source.one_of([*cover.nodes, None])) for v in nodes)


class _Key(dict[Node, Node]):
    """A function that prints as its table."""

    def __call__(self, node: Node) -> Node:
        return self[node]


def redundant(source: Source) -> tuple[Cover]:
    """A cover, with some of its levels repeated whole or in part."""
    cover = recipes.cover(source.at_most(24))
    levels = list(cover.bicliques)
    for _ in range(source.below(2 if source.is_small else 4) if levels else 0):
        a, b = map(in_order, source.one_of(levels))
        copy = Biclique(b, a[source.below(len(a)) :])
        levels.insert(source.below(len(levels) + 1), copy)
    return (Cover(cover.nodes, levels),)


def begun(source: Source) -> tuple[Cover, Graph]:
    """Some of a cover's levels, and its graph."""
    cover = recipes.cover(source.at_most(10))
    levels = [level for level in cover.bicliques if source.below(2)]
    return Cover(cover.nodes, levels), cover.graph


def disjunction_renaming(source: Source) -> tuple[Disjunction, dict[Node, Node]]:
    d = recipes.disjunction(source.at_most(9))
    return d, _mapping(source, d.nodes)


def disjunction_inclusion(source: Source) -> tuple[Disjunction, list[Node]]:
    d = recipes.disjunction(source.at_most(9))
    return d, _some(source, d.nodes)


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
