"""Implicit edge sets. A `Graph` is its nodes and one of these, on their positions."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TypeAlias

import numpy as np
from attrs import field, frozen

from bicliques.core import words
from bicliques.core.nodes import Array
from bicliques.linear.arrays import KeepsArrays, content, read_only
from bicliques.linear.sparse import Sparse, distinct

Pair: TypeAlias = tuple[int, int]


def first_pair(i: Array, j: Array, flags: Array) -> Pair | None:
    """The first of the broadcast pairs (i, j) that is flagged."""
    if not flags.any():
        return None
    at = int(flags.argmax())
    u, v = (int(np.broadcast_to(end, flags.shape).flat[at]) for end in (i, j))
    return u, v


class Relation(ABC):
    """A symmetric, irreflexive relation on 0..n-1.

    Only `holds` is required. The rest look at every pair, and a subclass
    overrides those that its structure makes cheaper.
    """

    n: int

    @abstractmethod
    def holds(self, i: Array, j: Array) -> Array:
        """Which of the pairs (i, j) are edges. Broadcasts."""

    def block(self, rows: Array) -> Array:
        """These rows of the adjacency matrix."""
        return self.holds(rows[:, None], np.arange(self.n))

    def blocks(self) -> Iterator[tuple[Array, Array]]:
        """The whole adjacency matrix, as (positions, rows), a few at a time."""
        for rows in words.in_blocks(np.arange(self.n), self.n):
            yield rows, self.block(rows)

    def pairs(self) -> Iterator[tuple[Array, Array]]:
        """Batches of the edges i < j, in order."""
        for rows, block in self.blocks():
            i, j = np.nonzero(block & (rows[:, None] < np.arange(self.n)))
            yield rows[i], j

    def edge_count(self) -> int:
        return sum(int(np.count_nonzero(block)) for _, block in self.blocks()) // 2

    def non_edge(self, a: Array, b: Array) -> Pair | None:
        """A pair from `a` and `b` that is no edge, unless they are a biclique."""
        for rows in words.in_blocks(a, len(b)):
            if pair := first_pair(rows[:, None], b, ~self.holds(rows[:, None], b)):
                return pair
        return None

    def uncut_edge(self, sides: Array) -> Pair | None:
        """An edge that no level of `sides` cuts."""
        for i, j in words.uncut_pairs(sides):
            if pair := first_pair(i, j, self.holds(i, j)):
                return pair
        return None

    def cut_non_edge(self, sides: Array) -> tuple[int, Pair] | None:
        """A level of `sides` and a pair that it cuts, though it is no edge."""
        for j, level in enumerate(sides):
            a, b = np.flatnonzero(level == words.A), np.flatnonzero(level == words.B)
            if pair := self.non_edge(a, b):
                return j, pair
        return None


@frozen
class Listed(Relation, KeepsArrays):
    """Edges given one by one, each both ways round as the sorted key i * n + j."""

    n: int
    keys: Array = field(converter=read_only, eq=content)

    @staticmethod
    def of(n: int, i: Array, j: Array) -> "Listed":
        i, j = i[i != j], j[i != j]
        return Listed(n, distinct(np.concatenate([i * n + j, j * n + i])))

    @cached_property
    def neighbours(self) -> Sparse:
        return Sparse.of_entries(self.n, *np.divmod(self.keys, max(1, self.n)))

    def holds(self, i: Array, j: Array) -> Array:
        wanted = i * self.n + j
        if not len(self.keys):
            return np.zeros(wanted.shape, bool)
        found = self.keys.take(np.searchsorted(self.keys, wanted), mode="clip")
        return np.asarray(found == wanted)

    def block(self, rows: Array) -> Array:
        block, listed = np.zeros((len(rows), self.n), bool), self.neighbours.take(rows)
        block[listed.rows, listed.columns] = True
        return block

    def pairs(self) -> Iterator[tuple[Array, Array]]:
        i, j = np.divmod(self.keys, max(1, self.n))
        yield i[i < j], j[i < j]

    def edge_count(self) -> int:
        return len(self.keys) // 2

    def uncut_edge(self, sides: Array) -> Pair | None:
        i, j = next(self.pairs())
        return first_pair(i, j, ~words.cutter(sides)(i, j))


@frozen
class Cut(Relation, KeepsArrays):
    """The pairs that a cover cuts."""

    n: int
    sides: Array = field(converter=read_only, eq=content)

    @cached_property
    def _cuts(self) -> Callable[[Array, Array], Array]:
        return words.cutter(self.sides)

    def holds(self, i: Array, j: Array) -> Array:
        return self._cuts(i, j)


@frozen
class Pullback(Relation, KeepsArrays):
    """i and j are adjacent when their images are. An image of -1 has no edge."""

    n: int
    base: Relation
    image: Array = field(converter=read_only, eq=content)

    @staticmethod
    def of(base: Relation, image: Array) -> "Pullback":
        """A pullback of a pullback is kept as one, so that a long chain is shallow."""
        if isinstance(base, Pullback):
            return Pullback(len(image), base.base, np.append(base.image, -1)[image])
        return Pullback(len(image), base, image)

    def holds(self, i: Array, j: Array) -> Array:
        u, v = self.image[i], self.image[j]
        both: Array = (u >= 0) & (v >= 0)
        return both & self.base.holds(u.clip(0), v.clip(0)) if self.base.n else both


@frozen
class AnyOf(Relation):
    """The edges of all the parts."""

    n: int
    parts: tuple[Relation, ...]

    def holds(self, i: Array, j: Array) -> Array:
        found = np.zeros(np.broadcast_shapes(i.shape, j.shape), bool)
        for part in self.parts:
            found |= part.holds(i, j)
        return found


@frozen
class Disjunctive(AnyOf):
    """The product of `factors`, with the last one's position varying fastest."""

    factors: tuple[Relation, ...]

    def non_edge(self, a: Array, b: Array) -> Pair | None:
        # If the two sides' projections are a biclique of one factor, all is well.
        shape = [factor.n for factor in self.factors]
        ends = np.unravel_index(a, shape), np.unravel_index(b, shape)
        for factor, i, j in zip(self.factors, *ends, strict=True):
            if not factor.non_edge(distinct(i), distinct(j)):
                return None
        return super().non_edge(a, b)


@frozen
class Halves(Relation):
    """Everything before the middle position against everything after it."""

    n: int

    def holds(self, i: Array, j: Array) -> Array:
        return np.asarray((i - self.n // 2) * (j - self.n // 2) < 0)


@frozen
class Without(Relation):
    """The edges of `base` that are not edges of `less`."""

    n: int
    base: Relation
    less: Cut

    def holds(self, i: Array, j: Array) -> Array:
        return np.asarray(self.base.holds(i, j) & ~self.less.holds(i, j))

    def pairs(self) -> Iterator[tuple[Array, Array]]:
        keys = [np.zeros(0, int)]
        for i, j in words.uncut_pairs(self.less.sides):
            keys.append((i * self.n + j)[self.base.holds(i, j)])
        i, j = np.divmod(distinct(np.concatenate(keys)), max(1, self.n))
        yield i, j

    def edge_count(self) -> int:
        return sum(len(i) for i, _ in self.pairs())
