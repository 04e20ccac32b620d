"""Independent branching schemes with any number of branches a level."""

from collections.abc import Iterable
from functools import cached_property
from typing import TypeAlias

import numpy as np
from attrs import frozen

from bicliques.core import words
from bicliques.core.arguments import expect, items
from bicliques.core.cover import Cover, check_is_a_model
from bicliques.core.disjunction import Disjunction, Region, disjunction_of
from bicliques.core.display import Displayed
from bicliques.core.errors import InvalidInput
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Node, Nodes, counted, show
from bicliques.core.steps import tabulated

Bans: TypeAlias = tuple[tuple[int, ...], ...]


@frozen(init=False, repr=False)
class Scheme(Displayed):
    """At each level, the positive nodes must all lie in one of its branches.

    A branch usually holds nearly every node, so we store what it bans: `bans[j][i]`
    is the positions of the nodes outside branch i of level j.

    >>> Scheme([1, 2, 3], [({2, 3}, {1, 2})]).to_cover()
    Cover([1, 2, 3], [({1}, {3})])
    """

    nodes: Nodes
    bans: tuple[Bans, ...]

    def __init__(
        self, nodes: Iterable[Node], levels: Iterable[Iterable[Iterable[Node]]]
    ):
        labels, bans = Nodes.of(nodes), []
        everything = frozenset(range(len(labels)))
        for j, level in enumerate(items("levels", levels), 1):
            branches = [labels.locate(branch) for branch in items("a level", level)]
            # An empty branch only pads a level: no weights fit in it.
            banned = [everything - set(b.tolist()) for b in branches if len(b)]
            if lost := everything.intersection(*banned):
                node = show(labels[min(lost)])
                raise InvalidInput(f"node {node} is in no branch of level {j}")
            bans.append(tuple(tuple(sorted(positions)) for positions in banned))
        self.__attrs_init__(labels, tuple(bans))

    @staticmethod
    def banning(nodes: Nodes, bans: Iterable[Bans]) -> "Scheme":
        """The scheme whose branches leave out these positions."""
        scheme = object.__new__(Scheme)
        scheme.__attrs_init__(nodes, tuple(bans))
        return scheme

    @staticmethod
    def from_cover(cover: Cover) -> "Scheme":
        """The two-way scheme whose branches are the complements of the sides."""
        check_is_a_model(expect("cover", cover, Cover))
        levels = (
            tuple(tuple(np.flatnonzero(row == s).tolist()) for s in (words.A, words.B))
            for row in cover.sides
        )
        return Scheme.banning(cover.nodes, levels)

    @staticmethod
    def basic(disjunction: Disjunction | Region) -> "Scheme":
        """A level for each minimal infeasible set: one of its nodes must be zero."""
        found = disjunction_of(disjunction).minimal_infeasible_sets()
        check_limit("listed", len(found), "levels")
        position = disjunction.nodes.position
        levels = (tuple(sorted((position[v],) for v in members)) for members in found)
        return Scheme.banning(disjunction.nodes, levels)

    def to_cover(self) -> Cover:
        """The inverse of `from_cover`. Levels that restrict nothing are dropped."""
        sides = words.blank(self.depth, len(self.nodes))
        for j, level in enumerate(self.bans):
            if len(level) > 2:
                raise InvalidInput(
                    f"level {j + 1} has {len(level)} branches, and a cover has two"
                )
            for banned, side in zip(level, (words.A, words.B), strict=False):
                sides[j, list(banned)] = side
        return tabulated("scheme", self.nodes, sides)

    @cached_property
    def levels(self) -> tuple[tuple[frozenset[Node], ...], ...]:
        """The nodes in each branch of each level."""
        everything = frozenset(self.nodes)
        size = len(everything) * sum(map(len, self.bans))
        check_limit("listed", size, "members of branches")
        return tuple(
            tuple(everything - {self.nodes[v] for v in banned} for banned in level)
            for level in self.bans
        )

    @property
    def depth(self) -> int:
        return len(self.bans)

    @property
    def ways(self) -> int:
        """The most branches that any level has."""
        return max(map(len, self.bans), default=0)

    def __repr__(self) -> str:
        nodes = counted(len(self.nodes), "node")
        return f"<{self.ways}-way Scheme of depth {self.depth} on {nodes}>"
