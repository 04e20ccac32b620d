"""The arguments that each of our laws is tried on."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from attrs import frozen

from bicliques.algebra.relabel import relabel
from bicliques.core.cover import Biclique, Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.graph import Graph
from bicliques.core.nodes import Node, in_order
from bicliques.testing import recipes
from bicliques.testing.choices import SMALL, Recipe, Source

Operand: TypeAlias = Recipe[Cover] | Recipe[Disjunction]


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
        if source.is_large:  # one large operand, and a small one on either side
            pair = self.operand(source), self.operand(source.at_most(SMALL + 1))
            return tuple(source.shuffled(pair)[: min(2, max(self.counts))])
        found, room = [], self.room
        for later in reversed(range(source.one_of(self.counts))):
            found.append(self.operand(source.at_most(max(4, room // 3**later))))
            room //= len(found[-1].nodes)
        return tuple(source.shuffled(found))


def _on_tuples(source: Source) -> Cover:
    """A cover whose labels are pairs, or none of them tuples."""
    cover, paired = recipes.cover(source), source.below(2)
    place = cover.nodes.position
    return relabel(cover, lambda v: (v, 0) if paired else place[v])


FACTORS, TUPLE_FACTORS = Several(recipes.cover, 300), Several(_on_tuples, 300)
PARTS = Several(recipes.cover, 10**9)
DISJUNCTIONS = Several(
    lambda source: recipes.disjunction(source.at_most(5)), 25, (2, 1, 3)
)


def one(source: Source) -> tuple[Cover]:
    return (recipes.cover(source),)


def a_disjunction(source: Source) -> Disjunction:
    return recipes.disjunction(source.usually(9))


def _errs(source: Source) -> bool:
    """Is this to be a case that the combinator must refuse?"""
    return not (source.is_small or source.is_large) and source.below(6) == 5


def _strangers(source: Source) -> list[Node]:
    return ["stranger"] if _errs(source) else []


def _some(source: Source, nodes: Iterable[Node]) -> list[Node]:
    """One or more of the nodes, in any order."""
    order = source.shuffled(list(nodes))
    return order[source.below(len(order)) :]


def sticking(source: Source) -> tuple[list[Biclique], Graph]:
    """Parts of one level, which fit; and in half the cases another, which may not."""
    cover = recipes.cover(source)
    if not cover.depth:
        return [], cover.graph
    sides = cover.level(source.below(cover.depth))
    count = source.between(1, 2 if source.is_small else 12)

    def part(side: list[Node]) -> list[Node]:
        return [source.one_of(side)] if source.below(2) else _some(source, side)

    parts = sides if source.is_small else None
    made = [Biclique(*(parts or map(part, sides))) for _ in range(count)]
    if not source.is_small and source.below(2):
        stray = _part_of(source, source.one_of(cover.bicliques), cover)
        made.insert(source.below(count + 1), stray)
    return made, cover.graph


def _part_of(source: Source, level: Biclique, cover: Cover) -> Biclique:
    """An edge of the level, either way round; or now and then any two nodes."""
    ends = [source.one_of(in_order(side)) for side in level]
    u, v = source.shuffled(cover.nodes if _errs(source) else ends)[:2]
    return Biclique([u], [v])


def sticking_levels(source: Source) -> tuple[Cover, Graph]:
    bicliques, graph = sticking(source)
    return Cover(source.shuffled(graph.nodes), bicliques), graph


def packing(source: Source) -> tuple[Cover, Graph]:
    """Some edges of a graph, a level each, and perhaps a whole level too."""
    cover = recipes.cover(source)
    count = source.below(3 if source.is_small else 16) if cover.depth else 0
    each = (source.one_of(cover.bicliques) for _ in range(count))
    strays = source.at_most(SMALL) if source.is_small or source.below(4) else source
    levels = [_part_of(strays, level, cover) for level in each]
    return Cover(cover.nodes, [*levels, *cover.bicliques[: count % 2]]), cover.graph


def blocking(source: Source, operand: Operand = recipes.cover) -> tuple[Any, int, int]:
    thing, k = operand(source), source.between(1, min(source.size, 9))
    most = k * len(thing.nodes)
    return (
        thing,
        k,
        most + 1 if _errs(source) else most - source.below(min(most, 2 * k)),
    )


def renaming(source: Source, operand: Operand = recipes.cover) -> tuple[Any, Any]:
    """The keys of the mapping are in an order of their own."""
    nodes = (thing := operand(source)).nodes
    mapping = recipes.renaming(source, tuple(source.shuffled(nodes)))
    if _errs(source):
        mapping[nodes[0]] = mapping[nodes[-1]]
    return thing, mapping


def inclusion(source: Source, operand: Operand = recipes.cover) -> tuple[Any, Any]:
    thing = operand(source)
    return thing, _some(source, thing.nodes) + _strangers(source)


def lifting(source: Source, operand: Operand = recipes.cover) -> tuple[Any, Any, Any]:
    thing = operand(source)
    count = recipes.count(source if isinstance(thing, Cover) else source.usually(12))
    nodes = ["b", "a"] if source.is_small else recipes.labels(source, count)
    keys = [*thing.nodes, None, *_strangers(source)]
    return thing, nodes, _Key((v, source.one_of(keys)) for v in nodes)


class _Key(dict[Node, Node]):
    """A function that prints as its table."""

    def __call__(self, node: Node) -> Node:
        return self[node]


def redundant(source: Source) -> tuple[Cover]:
    """A cover, with some of its levels repeated whole or in part."""
    cover = recipes.cover(source.usually(24))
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
