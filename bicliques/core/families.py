"""The alternatives of a disjunction, on positions: listed, or by a formula.

As a `Relation`, a family is its conflict graph: the pairs in no alternative.
"""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations
from math import comb

import numpy as np
from attrs import field, frozen

from bicliques.core import words
from bicliques.core.infeasible import large_infeasible_sets
from bicliques.core.junction import junction_parents
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array
from bicliques.core.relations import Listed, Pair, Relation
from bicliques.linear.arrays import KeepsArrays, content, read_only
from bicliques.linear.sparse import Sparse, distinct


class Family(Relation):
    """Irredundant sets of positions that cover 0..n-1."""

    @property
    @abstractmethod
    def count(self) -> int:
        """The number of alternatives."""

    @property
    @abstractmethod
    def widest(self) -> int:
        """The size of the largest alternative."""

    @abstractmethod
    def listed(self) -> Sparse:
        """A sorted row for each alternative."""

    @abstractmethod
    def holder(self, members: Array) -> int | None:
        """The first alternative that holds all of `members`, which is not empty."""

    def large_sets(self) -> Iterator[tuple[int, ...]]:
        """The minimal infeasible sets of three or more positions."""
        return iter(())

    def large_sets_among(self, members: Array) -> Iterator[tuple[int, ...]]:
        """Those that lie among these positions, which ascend."""
        return filter(set(members.tolist()).issuperset, self.large_sets())

    def large_count(self) -> int:
        return sum(1 for _ in self.large_sets())

    def large_rank(self) -> int:
        return max(map(len, self.large_sets()), default=0)


@frozen(cache_hash=True)
class Explicit(Family):
    """Alternatives given one by one. `pairwise` is set where a proof says so."""

    n: int
    sets: Sparse
    pairwise: bool = field(default=False, eq=False)

    @property
    def count(self) -> int:
        return len(self.sets)

    @property
    def widest(self) -> int:
        return int(self.sets.lengths.max())

    @cached_property
    def owners(self) -> Sparse:
        """For each position, the alternatives that hold it."""
        return self.sets.transpose(self.n)

    @cached_property
    def junction_tree(self) -> list[int] | None:
        """Each alternative's parent, if there is such a tree. It proves pairwise."""
        return junction_parents(self.sets.lists(), self.owners.lists())

    @cached_property
    def _together(self) -> Listed | Array:
        """The pairs that share an alternative, in the smaller of two forms."""
        sets = self.sets
        # A bit for each node and alternative, or else a key for each pair.
        if self.n * self.count < 8 * int((sets.lengths**2).sum()):
            member = np.zeros((self.count, self.n), bool)
            member[sets.rows, sets.columns] = True
            return words.pack(member)
        keys = []  # a few nodes at a time, since wide sets share most of their pairs
        partners_of_a_node = self.widest * len(sets.columns) // self.n
        for some in words.in_blocks(np.arange(self.n), partners_of_a_node):
            held = self.owners.take(some)
            partners = sets.take(held.columns)
            i, j = some[held.rows][partners.rows], partners.columns
            keys.append(distinct((i * self.n + j)[i != j]))
        return Listed(self.n, np.concatenate(keys))

    def listed(self) -> Sparse:
        return self.sets

    def holder(self, members: Array) -> int | None:
        held = np.bincount(self.owners.take(members).columns) == len(members)
        return int(held.argmax()) if held.any() else None

    def holds(self, i: Array, j: Array) -> Array:
        if isinstance(self._together, Listed):
            return np.asarray(~self._together.holds(i, j) & (i != j))
        return ~words.meet(self._together, self._together, i, j)

    def block(self, rows: Array) -> Array:
        if isinstance(self._together, Listed):
            block = ~self._together.block(rows)
            block[np.arange(len(rows)), rows] = False
            return block
        return super().block(rows)

    def edge_count(self) -> int:
        if isinstance(self._together, Listed):
            return comb(self.n, 2) - self._together.edge_count()
        return super().edge_count()

    def non_edge(self, a: Array, b: Array) -> Pair | None:
        # Look for an alternative that holds a member of each.
        of_a, of_b = self.owners.take(a), self.owners.take(b)
        member_of_a = np.full(self.count, -1)
        member_of_a[of_a.columns] = a[of_a.rows]
        met = member_of_a[of_b.columns]
        if not (met >= 0).any():
            return None
        at = (met >= 0).argmax()
        return int(met[at]), int(b[of_b.rows[at]])

    def large_sets(self) -> Iterator[tuple[int, ...]]:
        if self.pairwise or self.junction_tree is not None:
            return iter(())
        return large_infeasible_sets(self.sets.lists(), self.owners.lists())


@frozen(cache_hash=True)
class Lattice(Explicit, KeepsArrays):
    """Cells on points that fill a grid. `places` has their positions in its shape."""

    places: Array = field(kw_only=True, converter=read_only, eq=content)

    @property
    def is_local(self) -> bool:
        """Does each alternative lie within one cell of the grid?"""
        index = np.unravel_index(np.argsort(self.places, axis=None), self.places.shape)
        corners = np.transpose(index)[self.sets.columns.reshape(self.count, -1)]
        return bool(np.ptp(corners, axis=1).max() <= 1)


@frozen(cache_hash=True)
class PartlyCovered(Explicit, KeepsArrays):
    """Alternatives that come with the `sides` of levels which cut most conflicts."""

    sides: Array = field(kw_only=True, converter=read_only, eq=content)


@frozen(cache_hash=True)
class Product(Explicit):
    """The product of `factors`, with the last one's position varying fastest."""

    factors: tuple[Family, ...] = field(kw_only=True)


@frozen
class Windows(Family):
    """Every run of k consecutive positions, for k <= n."""

    n: int
    k: int

    @property
    def count(self) -> int:
        return self.n - self.k + 1

    @property
    def widest(self) -> int:
        return self.k

    def listed(self) -> Sparse:
        check_limit("listed", self.count * self.k, "members of alternatives")
        return Sparse.of_table(np.arange(self.count)[:, None] + np.arange(self.k))

    def holder(self, members: Array) -> int | None:
        first = max(0, int(members.max()) - self.k + 1)
        return first if first <= members.min() else None

    def holds(self, i: Array, j: Array) -> Array:
        return np.asarray(abs(i - j) >= self.k)

    def edge_count(self) -> int:
        return comb(self.count, 2)

    def non_edge(self, a: Array, b: Array) -> Pair | None:
        if not len(a) or not len(b):
            return None
        # For each of a, only the first of b that is not k or more below it can matter.
        b = np.sort(b)
        nearest = b.take(np.searchsorted(b, a - self.k + 1), mode="clip")
        close = np.flatnonzero(abs(nearest - a) < self.k)
        return (int(a[close[0]]), int(nearest[close[0]])) if len(close) else None

    def uncut_edge(self, sides: Array) -> Pair | None:
        # Positions that are in every window have no edge, and may be most of them.
        if (spare := self.k - self.count) <= 0:
            return super().uncut_edge(sides)
        kept = np.delete(np.arange(self.n), np.s_[self.count : self.k])
        pair = Windows(self.n - spare, self.count).uncut_edge(sides[:, kept])
        return pair and (int(kept[pair[0]]), int(kept[pair[1]]))


@frozen
class Subsets(Family):
    """Every set of k positions, for 2 <= k < n. No two positions conflict."""

    n: int
    k: int

    @property
    def count(self) -> int:
        return comb(self.n, self.k)

    @property
    def widest(self) -> int:
        return self.k

    def listed(self) -> Sparse:
        check_limit("listed", self.count * self.k, "members of alternatives")
        return Sparse.of_rows(list(combinations(range(self.n), self.k)))

    def holder(self, members: Array) -> int | None:
        if len(members) > self.k:
            return None
        # The first such set is filled up with the lowest positions. Its number comes
        # from counting the sets after it, as the combinatorial number system does.
        spare = np.setdiff1d(np.arange(self.k), members)[: self.k - len(members)]
        chosen = sorted([*members.tolist(), *spare.tolist()])
        later = sum(comb(self.n - 1 - v, self.k - i) for i, v in enumerate(chosen))
        return self.count - 1 - later

    def holds(self, i: Array, j: Array) -> Array:
        return np.zeros(np.broadcast_shapes(i.shape, j.shape), bool)

    def pairs(self) -> Iterator[tuple[Array, Array]]:
        return iter(())

    def edge_count(self) -> int:
        return 0

    def uncut_edge(self, sides: Array) -> Pair | None:
        return None

    def large_sets(self) -> Iterator[tuple[int, ...]]:
        return combinations(range(self.n), self.k + 1)

    def large_sets_among(self, members: Array) -> Iterator[tuple[int, ...]]:
        return combinations(members.tolist(), self.k + 1)

    def large_count(self) -> int:
        return comb(self.n, self.k + 1)

    def large_rank(self) -> int:
        return self.k + 1
