"""Bicliques, and covers made of them."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from attrs import field, frozen

from bicliques.core import words
from bicliques.core.arguments import items, two
from bicliques.core.disjunction import Disjunction
from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput
from bicliques.core.graph import Graph
from bicliques.core.nodes import (
    Array,
    Node,
    Nodes,
    counted,
    in_order,
    plain,
    show,
    show_set,
)
from bicliques.core.relations import Cut
from bicliques.linear.arrays import content, read_only


def _side(labels: Iterable[Node]) -> frozenset[Node]:
    return frozenset(map(plain, items("a side of a biclique", labels)))


@frozen(repr=False)
class Biclique(Displayed):
    """Two sets of nodes, of which at most one may have a positive weight.

    >>> a, b = Biclique([1], [3, 4])
    >>> sorted(b)
    [3, 4]
    """

    a: frozenset[Node] = field(converter=_side)
    b: frozenset[Node] = field(converter=_side)

    def __attrs_post_init__(self) -> None:
        if not self.a or not self.b:
            raise InvalidInput(
                f"{self!r} has an empty side, so it cuts nothing; leave the level out, "
                "as in [(a, b) for a, b in levels if a and b]"
            )
        if shared := self.a & self.b:
            node = show(in_order(shared)[0])
            raise InvalidInput(f"node {node} is on both sides of {self!r}")

    def __iter__(self) -> Any:
        return iter((self.a, self.b))

    def __repr__(self) -> str:
        return f"Biclique({show_set(self.a)}, {show_set(self.b)})"


Level: TypeAlias = Biclique | tuple[Iterable[Node], Iterable[Node]]


class Derivation(NamedTuple):
    """The lemma that gave a cover, and the derivations of what it was given.

    An `obstruction` is an infeasible set, of a disjunction that the cover was made
    for, which no cover can forbid. Where there was no time to look for one, it is that
    disjunction.
    """

    rule: str
    nodes: int
    depth: int
    parts: tuple["Derivation", ...] = ()
    obstruction: frozenset[Node] | Disjunction | None = None

    @property
    def allowed(self) -> frozenset[Node] | None:
        """The infeasible set, if there is one."""
        found = self.obstruction
        return found.obstruction if isinstance(found, Disjunction) else found


@frozen(init=False, repr=False)
class Cover(Displayed):
    """A sequence of bicliques, called levels, on a sequence of nodes.

    It covers its own `graph`, whose edges are the pairs that some level cuts.
    Order is part of equality, since it is part of the formulation.

    >>> cover = Cover([1, 2, 3, 4], [({1}, {3, 4}), ({1, 2}, {4})])
    >>> cover.depth, list(cover.graph.edges)
    (2, [(1, 3), (1, 4), (2, 4)])
    """

    nodes: Nodes
    sides: Array = field(converter=read_only, eq=content)
    derivation: Derivation = field(eq=False)

    def __init__(self, nodes: Iterable[Node], bicliques: Iterable[Level] = ()):
        labels = Nodes.of(nodes)
        levels = [
            Biclique(*two("a level", level)) for level in items("bicliques", bicliques)
        ]
        sides = words.blank(len(levels), len(labels))
        for row, level in zip(sides, levels, strict=True):
            row[labels.locate(in_order(level.a))] = words.A
            row[labels.locate(in_order(level.b))] = words.B
        self.__attrs_init__(labels, sides, Derivation("given", len(labels), len(sides)))

    @staticmethod
    def derive(
        rule: str, nodes: Nodes, sides: Array, *parts: "Cover | Derivation"
    ) -> "Cover":
        """The cover with this table of sides, less the levels with an empty side."""
        kept = (sides.max(axis=1, initial=0) > 0) & (sides.min(axis=1, initial=0) < 0)
        table = np.ascontiguousarray(sides if kept.all() else sides[kept], np.int8)
        steps = tuple(p.derivation if isinstance(p, Cover) else p for p in parts)
        obstruction = next(filter(None, (step.obstruction for step in steps)), None)
        made = Derivation(rule, len(nodes), len(table), steps, obstruction)
        return Cover._of(nodes, table, made)

    @staticmethod
    def _of(nodes: Nodes, sides: Array, derivation: Derivation) -> "Cover":
        cover = object.__new__(Cover)
        cover.__attrs_init__(nodes, sides, derivation)
        return cover

    def despite(self, obstruction: frozenset[Node] | Disjunction | None) -> "Cover":
        """An equal cover, which remembers that it allows this infeasible set."""
        if obstruction == self.derivation.obstruction:
            return self
        marked = self.derivation._replace(obstruction=obstruction)
        return Cover._of(self.nodes, self.sides, marked)

    def named(self, rule: str) -> "Cover":
        """An equal cover, which `explain` shows under the heading `rule`."""
        return Cover.derive(rule, self.nodes, self.sides, self)

    @property
    def depth(self) -> int:
        """The number of levels, and so of binary variables."""
        return len(self.sides)

    def level(self, j: int) -> tuple[list[Node], list[Node]]:
        """The two sides of `bicliques[j]`, each in node order."""
        a, b = (np.flatnonzero(self.sides[j] == side) for side in (words.A, words.B))
        return self.nodes.at(a), self.nodes.at(b)

    @cached_property
    def bicliques(self) -> tuple[Biclique, ...]:
        return tuple(Biclique(*self.level(j)) for j in range(self.depth))

    @cached_property
    def graph(self) -> Graph:
        return Graph.implicit(self.nodes, Cut(len(self.nodes), self.sides))

    def __or__(self, other: "Cover") -> "Cover":
        return unite((self, other)) if isinstance(other, Cover) else NotImplemented

    def __repr__(self) -> str:
        if len(self.nodes) <= 8 and self.depth <= 3:
            levels = (map(show_set, self.level(j)) for j in range(self.depth))
            pairs = ", ".join(f"({a}, {b})" for a, b in levels)
            text = f"Cover([{', '.join(map(show, self.nodes))}], [{pairs}])"
            if len(text) <= 120:
                return text
        return f"<Cover of depth {self.depth} on {counted(len(self.nodes), 'node')}>"


def all_nodes(parts: Iterable[Nodes]) -> Nodes:
    """The nodes of all the parts, in order of first appearance."""
    first, *rest = list(parts) or [Nodes()]
    new = dict.fromkeys(
        node for part in rest if part != first for node in part if node not in first
    )
    return Nodes((*first, *new)) if new else first


def unite(covers: tuple[Cover, ...]) -> Cover:
    """The body of `bicliques.union`, here for the sake of the `|` operator."""
    nodes = all_nodes(cover.nodes for cover in covers)
    sides = words.blank(sum(cover.depth for cover in covers), len(nodes))
    start, seen = 0, set()
    for cover in covers:
        sides[start : start + cover.depth, cover.nodes.within(nodes)] = cover.sides
        start += cover.depth
    for level in sides:
        # A level and its mirror image cut the same pairs.
        key = (level * level[np.argmax(level != 0)]).tobytes()
        if key in seen:
            level[:] = 0
        seen.add(key)
    # a | b | c is one union of three, so that long chains stay shallow.
    steps = tuple(
        step
        for made in (cover.derivation for cover in covers)
        for step in (made.parts if made.rule == "union" else (made,))
    )
    marks = (cover.derivation.obstruction for cover in covers)
    return Cover.derive("union", nodes, sides, *steps).despite(
        next(filter(None, marks), None)
    )
