"""Minimal infeasible sets of three or more nodes, without trying all subsets.

A set is infeasible when it has a node outside every alternative: it is a
transversal of their complements. We follow Murakami and Uno's MMCS search for
minimal transversals, and keep it local: in a minimal infeasible set of three or
more, every two nodes share an alternative.
"""

from collections.abc import Iterator, Set
from typing import NamedTuple

from bicliques.core.deadline import checkpoint


class _Branch(NamedTuple):
    chosen: tuple[int, ...]
    holders: Set[int]  # the alternatives that hold all of `chosen`
    without: list[Set[int]]  # likewise, leaving out each chosen node in turn
    candidates: Set[int]


def large_infeasible_sets(
    sets: list[list[int]], owners: list[list[int]]
) -> Iterator[tuple[int, ...]]:
    """Each such set once, sorted. `owners[v]` lists the `sets` that hold v."""
    members, holding = list(map(frozenset, sets)), list(map(frozenset, owners))
    everything = frozenset(range(len(sets)))
    # Nodes in the same alternatives have the same neighbours: share the work.
    near = {
        held: frozenset().union(*(members[s] for s in held)) for held in set(holding)
    }
    done: set[int] = set()
    for first in sorted(range(len(owners)), key=lambda v: len(owners[v])):
        checkpoint()
        done.add(first)
        if len(owners[first]) < 2:
            continue
        held = holding[first]
        pending = [_Branch((first,), held, [everything], near[held] - done)]
        while pending:
            chosen, holders, without, candidates = pending.pop()
            # Some node must be outside this alternative; branch on the last one.
            outside = candidates - members[min(holders)]
            allowed = set(candidates - outside)
            for v in sorted(outside):
                held = holding[v]
                fewer = holders & held
                rest: list[Set[int]] = [*(w & held for w in without), holders]
                if all(len(w) > len(fewer) for w in rest):  # every node is needed
                    if fewer:
                        pending.append(
                            _Branch((*chosen, v), fewer, rest, allowed & near[held])
                        )
                    else:
                        yield tuple(sorted((*chosen, v)))
                allowed.add(v)
