"""Bicliques, and covers made of them."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from attrs import evolve, field, frozen

from bicliques.core import words
from bicliques.core.arguments import items, two
from bicliques.core.disjunction import Disjunction
from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput
from bicliques.core.graph import Graph
from bicliques.core.marks import Obstruction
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
from bicliques.core.terms import CLOSED_FORM, GIVEN, NAMED, SEARCHED, Levels, Term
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
        term = Term(GIVEN, _levels(labels, sides), (), len(labels), len(sides))
        self.__attrs_init__(labels, sides, term)

    @staticmethod
    def by(
        lemma: str,
        nodes: Nodes,
        sides: Array,
        /,
        *parts: Term,
        title: str | None = None,
        **arguments: Any,
    ) -> "Cover":
        """The cover with this table of sides, less the levels with an empty side, as
        the result of calling `lemma` on `parts` with these arguments."""
        table, given = words.two_sided_levels(sides), tuple(arguments.items())
        term = Term(lemma, given, parts, len(nodes), len(table), title)
        return Cover._of(nodes, table, term)

    @staticmethod
    def derive(rule: str, nodes: Nodes, sides: Array, *parts: Term) -> "Cover":
        """The same for a table that no lemma accounts for, under the heading `rule`."""
        lemma = SEARCHED if rule in ("search", "program") else GIVEN
        levels = Levels(nodes, words.two_sided_levels(sides))
        return Cover.by(lemma, nodes, levels.sides, *parts, title=rule, levels=levels)

    @staticmethod
    def _of(nodes: Nodes, sides: Array, derivation: Term) -> "Cover":
        cover = object.__new__(Cover)
        cover.__attrs_init__(nodes, sides, derivation)
        return cover

    def noting(self, **changes: Any) -> "Cover":
        """An equal cover, with these fields of its derivation changed."""
        return Cover._of(self.nodes, self.sides, evolve(self.derivation, **changes))

    def on_equal(self, nodes: Nodes) -> "Cover":
        """An equal cover, on this very copy of its nodes."""
        same = nodes is self.nodes
        return self if same else Cover._of(nodes, self.sides, self.derivation)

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
        return self._under(NAMED, str(rule), {"rule": str(rule)})

    def closing(
        self, name: str, title: str | None = None, /, **arguments: Any
    ) -> "Cover":
        """An equal cover, as the result of `covers.name(**arguments)`."""
        return self._under(CLOSED_FORM + name, title or name, arguments)

    def _under(self, lemma: str, title: str, arguments: dict[str, Any]) -> "Cover":
        inner = self.derivation
        return self.noting(
            lemma=lemma,
            arguments=tuple(arguments.items()),
            parts=(inner,),
            title=title,
            verified=None,
            is_marked_by_hand=False,
        )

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
        from bicliques.algebra.union import union

        return union(self, other) if isinstance(other, Cover) else NotImplemented

    def __mul__(self, other: "Cover") -> "Cover":
        from bicliques.algebra.product import product

        return product(self, other) if isinstance(other, Cover) else NotImplemented

    def __getstate__(self) -> dict[str, Any]:
        return {"nodes": self.nodes, "sides": self.sides, "derivation": self.derivation}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__attrs_init__(**state)

    def __repr__(self) -> str:
        if len(self.nodes) <= 8 and self.depth <= 3:
            levels = (map(show_set, self.level(j)) for j in range(self.depth))
            pairs = ", ".join(f"({a}, {b})" for a, b in levels)
            text = f"Cover([{', '.join(map(show, self.nodes))}], [{pairs}])"
            if len(text) <= 120:
                return text
        return f"<Cover of depth {self.depth} on {counted(len(self.nodes), 'node')}>"


def _levels(nodes: Nodes, sides: Array) -> tuple[tuple[str, Levels]]:
    return (("levels", Levels(nodes, sides)),)
