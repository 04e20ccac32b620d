"""Covers of disjunctions that have a junction tree, by cutting it in halves."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from heapq import heapify, heappop, heappush
from itertools import chain
from operator import or_
from typing import NamedTuple

from attrs import Factory, define

from bicliques.combinators import stick, union
from bicliques.core.cover import Cover, Level
from bicliques.core.deadline import checkpoint
from bicliques.core.disjunction import Disjunction, Region, disjunction_of
from bicliques.core.errors import InvalidInput
from bicliques.core.families import Explicit
from bicliques.core.limits import check_limit


def junction_tree(disjunction: Disjunction | Region) -> Cover:
    """Alternatives that form a tree, in which those with any one node are connected.

    The edges of a tree are such alternatives, and so are windows of any lengths on a
    line. Cut the tree in the middle: what is only on one side conflicts with what is
    only on the other. Cut each half likewise, and stick together the bicliques that
    fit. The idea is Lyu, Hicks and Huchette's (arXiv 2205.06916).

    >>> from bicliques import Disjunction
    >>> junction_tree(Disjunction(["ab", "bc", "bd", "be"])).bicliques[0]
    Biclique({'a', 'e'}, {'c', 'd'})
    """
    d = disjunction_of(disjunction)
    family = d.family
    if not isinstance(family, Explicit):
        family = Explicit(family.n, family.listed())
    if family.junction_tree is None:
        raise InvalidInput(f"{d!r} has no junction tree; find_cover takes anything")
    tree = _binary(family.sets.lists(), family.junction_tree)
    groups: defaultdict[int, list[Level]] = defaultdict(list)
    label = d.nodes.__getitem__
    for level, a, b in _first_fit(_splits(tree), family):
        groups[level].append((map(label, a), map(label, b)))
    check_limit("cover", len(groups) * family.n, "levels x nodes")
    levels = [stick(groups[j], within=d) for j in sorted(groups)]
    return union(*levels or [Cover(d.nodes)]).closing("junction_tree", disjunction=d)


@define
class _Bag:
    """A vertex of the tree. One of `weight` 0 is just what its neighbours share."""

    members: frozenset[int]
    weight: int = 1
    children: list["_Bag"] = Factory(list)
    below: int = 0  # the weight of its subtree


class _Tree(NamedTuple):
    """Vertices in preorder, so that a subtree is a run of them."""

    members: list[frozenset[int]]
    weights: list[int]
    parents: list[int]
    ends: list[int]


def _binary(sets: list[list[int]], parents: list[int]) -> _Tree:
    """The same tree with at most two children a vertex, so that a cut can be even."""
    bags = [_Bag(frozenset(members)) for members in sets]
    for bag, parent in zip(bags[1:], parents[1:], strict=True):
        bags[parent].children.append(bag)
    downwards = [bags[0]]
    for bag in downwards:
        downwards += bag.children
    for bag in reversed(downwards):
        bag.below = 1 + sum(child.below for child in bag.children)
        if len(bag.children) > 1:
            alike: defaultdict[frozenset[int], list[_Bag]] = defaultdict(list)
            for child in bag.children:
                alike[child.members & bag.members].append(child)
            groups = [_paired(group, bag, 0, 1)[0] for group in alike.values()]
            bag.children = _paired(groups, bag, 1, 2)
    tree, pending = _Tree([], [], [], []), [(bags[0], -1)]
    while pending:
        bag, parent = pending.pop()
        pending += ((child, len(tree.parents)) for child in bag.children)
        tree.members.append(bag.members)
        tree.weights.append(bag.weight)
        tree.parents.append(parent)
        tree.ends.append(len(tree.parents))
    for i in reversed(range(1, len(tree.parents))):
        tree.ends[tree.parents[i]] = max(tree.ends[tree.parents[i]], tree.ends[i])
    return tree


def _paired(bags: list[_Bag], parent: _Bag, weight: int, most: int) -> list[_Bag]:
    """Join the two lightest under a new bag, until only `most` are left."""
    heapify(heap := [(bag.below, i, bag) for i, bag in enumerate(bags)])
    while len(heap) > most:
        (x, i, one), (y, _, other) = heappop(heap), heappop(heap)
        shared = parent.members & (one.members | other.members)
        heappush(heap, (x + y, i, _Bag(shared, weight, [one, other], x + y)))
    return [bag for _, _, bag in heap]


def _splits(tree: _Tree) -> Iterator[tuple[set[int], set[int]]]:
    """The bicliques of the cuts, the largest first."""
    members, weights, parents, ends = tree
    below, parts = weights.copy(), [list(range(len(parents)))]
    for i in reversed(range(1, len(parents))):
        below[parents[i]] += below[i]
    while parts:
        checkpoint()
        halves: list[list[int]] = []
        for part in parts:
            if (total := below[part[0]]) < 2:
                continue
            cut = min(part[1:], key=lambda i: abs(2 * below[i] - total))
            start, above = part.index(cut), cut
            stop = bisect_left(part, ends[cut], start)
            while above != part[0]:
                above = parents[above]
                below[above] -= below[cut]
            upper, lower = part[:start] + part[stop:], part[start:stop]
            a = set().union(*map(members.__getitem__, upper))
            b = set().union(*map(members.__getitem__, lower))
            if not (a <= b or b <= a):
                yield a - b, b - a
            halves += upper, lower
        parts = sorted(halves)


def _first_fit(
    bicliques: Iterator[tuple[set[int], set[int]]], family: Explicit
) -> Iterator[tuple[int, set[int], set[int]]]:
    """`pack`, for many small bicliques: the level of each, and its way round.

    A biclique fits a level unless an alternative would meet both sides. So keep, for
    each alternative, a bit for each level whose A meets it, and one for each B.
    """
    owners = family.owners.lists().__getitem__
    in_a, in_b = [0] * family.count, [0] * family.count

    def levels(side: list[int], alternatives: set[int]) -> int:
        return reduce(or_, map(side.__getitem__, alternatives))

    for a, b in bicliques:
        of_a, of_b = (set(chain.from_iterable(map(owners, x))) for x in (a, b))
        straight = levels(in_b, of_a) | levels(in_a, of_b)
        barred = straight & (levels(in_a, of_a) | levels(in_b, of_b))
        bit = ~barred & (barred + 1)
        if bit & straight:
            a, b, of_a, of_b = b, a, of_b, of_a
        for s in of_a:
            in_a[s] |= bit
        for s in of_b:
            in_b[s] |= bit
        yield bit.bit_length(), a, b
