"""Recognising SOSk, cycles, chains of alternatives and twins, under any labels."""

from functools import lru_cache

import numpy as np

from bicliques.core.disjunction import Disjunction
from bicliques.core.families import Explicit, Family, Windows
from bicliques.core.nodes import Array, Nodes
from bicliques.core.relations import Relation
from bicliques.covers.paths import runs
from bicliques.linear.sparse import Sparse
from bicliques.search.bitsets import Conflicts, independent_sets, positions


def family_of(relation: Relation) -> Family | None:
    """Alternatives with these conflicts, if they are known or few."""
    if isinstance(relation, Family):
        return relation
    return _maximal_sets(relation) if 0 < relation.n <= 2000 else None


@lru_cache(maxsize=8)
def _maximal_sets(relation: Relation) -> Family | None:
    sets, complete = independent_sets(Conflicts.of(relation), 200 * relation.n)
    if not complete:
        return None
    return Explicit(relation.n, Sparse.of_rows(sorted(map(positions, sets))), True)


def as_chain(family: Family) -> Family | None:
    """The same alternatives, ordered so that each overlaps only its neighbours."""
    if not isinstance(family, Explicit):
        return family if runs(family) else None
    owners, sets = family.owners, family.sets
    if owners.lengths.max() > 2:
        return None
    if runs(family) and (np.diff(sets.columns[sets.starts[:-1]]) > 0).all():
        return family
    beside: list[set[int]] = [set() for _ in range(family.count)]
    for one, other in (held for held in owners.lists() if len(held) == 2):
        beside[one].add(other)
        beside[other].add(one)
    if max(map(len, beside)) > 2:
        return None
    order: dict[int, None] = {}
    for end in sorted(range(family.count), key=sets.lists().__getitem__):
        ahead = [end] if len(beside[end]) < 2 and end not in order else []
        while ahead:
            order[ahead[0]] = None
            ahead = [s for s in beside[ahead[0]] if s not in order]
    if len(order) < family.count:  # the rest lie on cycles
        return None
    return Explicit(family.n, sets.take(np.array(list(order))), pairwise=True)


def as_cycle(family: Family) -> Array | None:
    """Each node's place along the cycle, if this is SOS2 on one of four or more."""
    if not isinstance(family, Explicit) or not family.count == family.n > 3:
        return None
    if family.widest != 2 or (family.owners.lengths != 2).any():
        return None
    sets, owners = family.sets.lists(), family.owners.lists()
    order, segment = [0], owners[0][0]
    while following := sum(sets[segment]) - order[-1]:
        order.append(following)
        segment = sum(owners[following]) - segment
    return np.argsort(order) if len(order) == family.n else None


def as_windows(family: Family) -> tuple[Windows, Array] | None:
    """The SOSk that this is, and each node's place along it."""
    if isinstance(family, Windows):
        return family, np.arange(family.n)
    n, k = family.n, family.widest
    if not isinstance(family, Explicit) or family.count != n - k + 1 or k == 1:
        return None
    if family.owners.lengths.max() > k:
        return None
    sets, owners = family.sets.lists(), family.owners.lists()
    # Peel from one end. Each window loses a node for good, and the next has the rest.
    left = {s: frozenset(members) for s, members in enumerate(sets)}
    uses = list(map(len, owners))
    order: list[int] = []
    at = next((held[0] for held in owners if len(held) == 1), None)
    while at is not None:
        for v in left.pop(at):
            uses[v] -= 1
        order += [v for v in sets[at] if not uses[v]]
        if not (rest := [v for v in sets[at] if uses[v]]):
            break
        at = next((s for s in owners[rest[0]] if left.get(s, set()) >= set(rest)), None)
    if left:
        return None
    # The last window's nodes all go at once; those in more windows came earlier.
    order[-k:] = sorted(order[-k:], key=lambda v: -len(owners[v]))
    place = np.argsort(order)
    found = sorted(sorted(place[members].tolist()) for members in sets)
    return (Windows(n, k), place) if found == Windows(n, k).listed().lists() else None


def without_twins(nodes: Nodes, family: Family) -> tuple[Disjunction, Array] | None:
    """If some nodes are in just the same alternatives: the disjunction on the first of
    each kind, and the position there of each node's stand-in."""
    if not isinstance(family, Explicit):
        return None
    kinds: dict[tuple[int, ...], int] = {}
    owners = map(tuple, family.owners.lists())
    image = np.array([kinds.setdefault(held, len(kinds)) for held in owners])
    if len(kinds) == family.n:
        return None
    first = np.unique(image, return_index=True)[1]
    sets = family.owners.take(first).transpose(family.count)
    quotient = Explicit(len(first), sets, family.pairwise)
    return Disjunction.implicit(Nodes(nodes.at(first)), quotient), image
