"""Bicliques, and covers made of them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias, cast

import numpy as np
from attrs import evolve, field, frozen

from bicliques.core import hooks, words
from bicliques.core.arguments import items, two
from bicliques.core.disjunction import Disjunction
from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput, NotPairwise
from bicliques.core.graph import Graph
from bicliques.core.marks import UNKNOWN_SET, Obstruction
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
from bicliques.core.terms import GIVEN, NAMED, Levels, Term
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

    def __iter__(self) -> Iterator[frozenset[Node]]:
        return iter((self.a, self.b))

    def __repr__(self) -> str:
        return f"Biclique({show_set(self.a)}, {show_set(self.b)})"


Level: TypeAlias = Biclique | tuple[Iterable[Node], Iterable[Node]]


class _Table(Sequence[Biclique]):
    """A cover's table of sides. It compares at once, yet reads as a list of bicliques,
    so that pytest can show the first level at which two covers differ."""

    def __init__(self, nodes: Nodes, sides: Array):
        self.nodes, self.sides = nodes, read_only(sides)

    def level(self, j: int) -> tuple[list[Node], list[Node]]:
        a, b = (np.flatnonzero(self.sides[j] == side) for side in (words.A, words.B))
        return self.nodes.at(a), self.nodes.at(b)

    def __getitem__(self, j: Any) -> Any:
        return Biclique(*self.level(j))

    def __len__(self) -> int:
        return len(self.sides)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Table) and np.array_equal(self.sides, other.sides)

    def __hash__(self) -> int:
        return hash(content(self.sides))

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'level')}>"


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
    _levels: _Table
    derivation: Term = field(eq=False)

    def __init__(self, nodes: Iterable[Node], bicliques: Iterable[Level] = ()):
        labels = Nodes.of(nodes)
        levels = [
            Biclique(*two("a level", level)) for level in items("bicliques", bicliques)
        ]
        sides = words.blank(len(levels), len(labels))
        for row, level in zip(sides, levels, strict=True):
            row[labels.locate(in_order(level.a))] = words.A
            row[labels.locate(in_order(level.b))] = words.B
        arguments = (("levels", Levels(labels, sides)),)
        term = Term(GIVEN, arguments, (), len(labels), len(sides))
        self.__attrs_init__(labels, _Table(labels, sides), term)

    @staticmethod
    def implicit(nodes: Nodes, sides: Array, derivation: Term) -> "Cover":
        """The cover whose levels the table `sides` gives by position."""
        cover = object.__new__(Cover)
        cover.__attrs_init__(nodes, _Table(nodes, sides), derivation)
        return cover

    def noting(self, **changes: Any) -> "Cover":
        """An equal cover, with these fields of its derivation changed."""
        term = evolve(self.derivation, **changes)
        return Cover.implicit(self.nodes, self.sides, term)

    def despite(self, obstruction: Obstruction) -> "Cover":
        """An equal cover, which remembers that it allows this infeasible set. With
        None, it forgets any such set."""
        if isinstance(obstruction, Disjunction):
            obstruction = obstruction.obstruction
        members = None if obstruction is None else _side(obstruction) or None
        if members is not None:
            positions = self.nodes.locate(in_order(members))
            if words.cuts_any(self.sides, positions):
                raise InvalidInput(f"the cover does not allow {show_set(members)}")
        if members == self.derivation.obstruction:
            return self
        return self.noting(obstruction=members, origins=(), is_marked_by_hand=True)

    def named(self, rule: str) -> "Cover":
        """An equal cover, which `explain`, `proof` and `latex` call `rule`.

        >>> Cover([1, 2], [({1}, {2})]).named("switch").derivation.rule
        'switch'
        """
        term = self.derivation.under(NAMED, str(rule), {"rule": str(rule)})
        return Cover.implicit(self.nodes, self.sides, term)

    @property
    def sides(self) -> Array:
        """A row for each level, and a column for each node, as `words.py` explains."""
        return self._levels.sides

    @property
    def depth(self) -> int:
        """The number of levels, and so of binary variables."""
        return len(self.sides)

    def level(self, j: int) -> tuple[list[Node], list[Node]]:
        """The two sides of `bicliques[j]`, each in node order."""
        return self._levels.level(j)

    @cached_property
    def bicliques(self) -> tuple[Biclique, ...]:
        return tuple(self._levels)

    @cached_property
    def graph(self) -> Graph:
        return Graph.implicit(self.nodes, Cut(len(self.nodes), self.sides))

    def __or__(self, other: "Cover") -> "Cover":
        if not isinstance(other, Cover):
            return NotImplemented
        return cast(Cover, hooks.union(self, other))

    def __mul__(self, other: "Cover") -> "Cover":
        if not isinstance(other, Cover):
            return NotImplemented
        return cast(Cover, hooks.product(self, other))

    def __getstate__(self) -> dict[str, Any]:
        return {"nodes": self.nodes, "sides": self.sides, "derivation": self.derivation}

    def __setstate__(self, state: dict[str, Any]) -> None:
        nodes = state["nodes"]
        self.__attrs_init__(nodes, _Table(nodes, state["sides"]), state["derivation"])

    def __repr__(self) -> str:
        if len(self.nodes) <= 8 and self.depth <= 3:
            levels = (map(show_set, self.level(j)) for j in range(self.depth))
            pairs = ", ".join(f"({a}, {b})" for a, b in levels)
            text = f"Cover([{', '.join(map(show, self.nodes))}], [{pairs}])"
            if len(text) <= 120:
                return text
        return f"<Cover of depth {self.depth} on {counted(len(self.nodes), 'node')}>"


def check_is_a_model(cover: Cover) -> None:
    """Refuse one that is marked as made for a disjunction which is not pairwise."""
    if (allowed := cover.derivation.allowed) is None:
        return
    fault = f"allows the infeasible set {show_set(allowed)}"
    raise NotPairwise(
        "this cover was made for a disjunction that is not pairwise, and alone it "
        f"{'may allow an infeasible set' if allowed == UNKNOWN_SET else fault}; pass "
        "the disjunction, with cover= if you wish, or to forbid only the pairs, pass "
        "cover.despite(None)",
        allowed,
    )
