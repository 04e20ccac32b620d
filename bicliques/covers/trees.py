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

from bicliques.algebra.stick import stick
from bicliques.algebra.union import union
from bicliques.core.cover import Cover, Level
from bicliques.core.deadline import checkpoint
from bicliques.core.disjunction import Disjunction, Region, disjunction_of
from bicliques.core.errors import InvalidInput
from bicliques.core.families import Explicit
from bicliques.core.limits import check_limit
from bicliques.core.steps import closed_form

_BUSY = 32  # alternatives that one node is in


def junction_tree(disjunction: Disjunction | Region) -> Cover:
    """Alternatives that form a tree, in which those with any one node are connected.

    The edges of a tree are such alternatives, and so are windows of any lengths on a
    line. Cut the tree in the middle: what is only on one side conflicts with what is
    only on the other. Cut each half likewise, and stick together the bicliques that
    fit. The idea is Lyu, Hicks and Huchette's (arXiv 2205.06916).

    >>> from bicliques import Disjunction
    >>> junction_tree(Disjunction(["ab", "bc", "bd", "be"])).depth
    2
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
    return closed_form(
        union(*levels or [Cover(d.nodes)]), "junction_tree", disjunction=d
    )


@define
class _Bag:
    """A vertex of the tree. One of `weight` 0 is a hub: just what all its neighbours
    share, so that a cut may take any of its children."""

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
    """The same tree with at most two children a vertex but at hubs, for even cuts."""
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
            bag.children = _paired([*map(_hub, alike, alike.values())], bag)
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


def _hub(shared: frozenset[int], bags: list[_Bag]) -> _Bag:
    below = sum(bag.below for bag in bags)
    return _Bag(shared, 0, bags, below) if len(bags) > 1 else bags[0]


def _paired(bags: list[_Bag], parent: _Bag) -> list[_Bag]:
    """Join the two lightest under a new bag, until only two are left."""
    heapify(heap := [(bag.below, i, bag) for i, bag in enumerate(bags)])
    while len(heap) > 2:
        (x, i, one), (y, _, other) = heappop(heap), heappop(heap)
        shared = parent.members & (one.members | other.members)
        heappush(heap, (x + y, i, _Bag(shared, 1, [one, other], x + y)))
    return [bag for _, _, bag in heap]


def _splits(tree: _Tree) -> Iterator[tuple[set[int], set[int]]]:
    """The bicliques of the cuts, the largest first."""
    members, parts = tree.members.__getitem__, [list(range(len(tree.parents)))]
    while parts:
        checkpoint()
        halves = [pair for part in parts if (pair := _halved(tree, part))]
        for upper, lower in halves:
            a, b = set().union(*map(members, upper)), set().union(*map(members, lower))
            if not (a <= b or b <= a):
                yield a - b, b - a
        parts = sorted(half for pair in halves for half in pair if len(half) > 1)


def _halved(tree: _Tree, part: list[int]) -> tuple[list[int], list[int]] | None:
    """Two connected parts of like weight, unless this has just one alternative."""
    below = {i: tree.weights[i] for i in part}
    for i in part[:0:-1]:
        below[tree.parents[i]] += below[i]
    if (total := below[part[0]]) < 2:
        return None
    centre = max(i for i in part if 2 * below[i] > total)
    branches = [i for i in part if tree.parents[i] == centre]
    branches.sort(key=below.__getitem__, reverse=True)
    taken, weight, is_hub = branches[:1], below[branches[0]], not tree.weights[centre]
    for i in branches[1:] if is_hub else ():
        if 2 * weight + below[i] < total:
            taken.append(i)
            weight += below[i]
    if 2 * below[centre] - total < abs(total - 2 * weight):
        taken, is_hub = [centre], False
    upper, lower, stop = list[int](), [centre] if is_hub else [], 0
    for i in sorted(taken):
        start = bisect_left(part, i)
        upper += part[stop:start]
        lower += part[start : (stop := bisect_left(part, tree.ends[i]))]
    return upper + part[stop:], lower


def _first_fit(
    bicliques: Iterator[tuple[set[int], set[int]]], family: Explicit
) -> Iterator[tuple[int, set[int], set[int]]]:
    """`pack`, for many small bicliques: the level of each, and its way round.

    A biclique fits a level unless an alternative would meet both sides. So keep, for
    each alternative, a bit for each level whose A meets it, and one for each B.
    """
    reads, writes, count = _slots(family)
    in_a, in_b = [0] * count, [0] * count

    def slots(table: list[list[int]], side: set[int]) -> set[int]:
        return set(chain.from_iterable(map(table.__getitem__, side)))

    def levels(bits: list[int], some: set[int]) -> int:
        return reduce(or_, map(bits.__getitem__, some))

    for a, b in bicliques:
        of_a, of_b = slots(reads, a), slots(reads, b)
        barred_straight = levels(in_b, of_a) | levels(in_a, of_b)
        barred = barred_straight & (levels(in_a, of_a) | levels(in_b, of_b))
        bit = ~barred & (barred + 1)  # the lowest that is not barred
        if bit & barred_straight:
            a, b = b, a
        for slot in slots(writes, a):
            in_a[slot] |= bit
        for slot in slots(writes, b):
            in_b[slot] |= bit
        yield bit.bit_length(), a, b


def _slots(family: Explicit) -> tuple[list[list[int]], list[list[int]], int]:
    """Where each node reads its bits, where it writes them, and how many there are.

    A node reads and writes the slots of its alternatives. For a busy node, which is in
    many, that would take quadratic time. So the alternatives with the same busy nodes
    share two more slots: what meets some of them, and what meets all of them.
    """
    owners = family.owners.lists()
    is_busy = [len(own) > _BUSY for own in owners]
    if not any(is_busy):
        return owners, owners, family.count
    groups: dict[tuple[int, ...], int] = {}
    some = []  # for each alternative, the first of its group's two slots
    for members in family.sets.lists():
        busy = tuple(v for v in members if is_busy[v])
        some.append(groups.setdefault(busy, family.count + 2 * len(groups)))
    reads, writes = [], []
    for v, own in enumerate(owners):
        of_some = list({some[s] for s in own})
        of_all = [slot + 1 for slot in of_some]
        reads.append(of_some + of_all if is_busy[v] else own + of_all)
        writes.append(of_all if is_busy[v] else own + of_some)
    return reads, writes, family.count + 2 * len(groups)
