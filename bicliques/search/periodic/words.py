"""Levels in which a node's side depends only on its residues and on the data round it.

An *atom* is a class of residues, perhaps with one feature of the data. A side is a set
of atoms, and holds the nodes that have any of them. Finding the sides is a SAT problem.
"""

from collections.abc import Iterator, Sequence
from itertools import count, product
from typing import NamedTuple, TypeAlias

import numpy as np
from attrs import frozen

from bicliques.core.deadline import checkpoint
from bicliques.prover.solver import Solver
from bicliques.search.periodic.samples import Pairs, Sample

_EFFORT = 400_000  # of z3, on one period and depth


class Atom(NamedTuple):
    residues: tuple[int, ...]
    feature: int = -1  # none


Kind: TypeAlias = tuple[Atom, ...]  # all those of a node
Level: TypeAlias = tuple[set[Atom], set[Atom]]


@frozen
class Demands:
    """No level may oppose two atoms that are `friends`, and one must cut each pair of
    kinds that is `open`."""

    friends: set[tuple[Atom, Atom]]
    open: list[tuple[Kind, Kind]]

    @staticmethod
    def of(sample: Sample, periods: Sequence[int]) -> "Demands":
        checkpoint()
        rows = np.hstack([sample.points % periods, sample.features])
        distinct, kind_of = np.unique(rows, axis=0, return_inverse=True)
        kinds = [_kind(row, len(periods)) for row in distinct.tolist()]

        def pairs_of_kinds(pairs: Pairs) -> list[tuple[Kind, Kind]]:
            u, v = np.sort([kind_of.ravel()[end] for end in pairs], axis=0)
            each = (
                divmod(x, len(kinds)) for x in np.unique(u * len(kinds) + v).tolist()
            )
            return [(kinds[i], kinds[j]) for i, j in each]

        together = [*pairs_of_kinds(sample.friends), *zip(kinds, kinds, strict=True)]
        friends = {pair for u, v in together for pair in product(u, v)}
        friends |= {(y, x) for x, y in friends}
        open_ = {_decisive(u, v, friends) for u, v in pairs_of_kinds(sample.open)}
        return Demands(friends, sorted(open_))

    @property
    def can_be_met(self) -> bool:
        return not any(self.friends.issuperset(product(u, v)) for u, v in self.open)

    def are_met(self, levels: Sequence[Level]) -> bool:
        return all(any(_cuts(level, u, v) for level in levels) for u, v in self.open)


def _kind(row: list[int], axes: int) -> Kind:
    residues, flags = tuple(row[:axes]), row[axes:]
    return Atom(residues), *(Atom(residues, i) for i, flag in enumerate(flags) if flag)


def _decisive(u: Kind, v: Kind, friends: set[tuple[Atom, Atom]]) -> tuple[Kind, Kind]:
    """If some features settle a conflict by themselves, ask that those cut it. Many
    pairs then make one demand, and the levels come out simple."""
    own_u = [atom for atom in u[1:] if (atom, v[0]) not in friends]
    own_v = [atom for atom in v[1:] if (u[0], atom) not in friends]
    return ((u[0], *own_u), (v[0], *own_v)) if own_u or own_v else (u, v)


def _cuts(level: Level, u: Kind, v: Kind) -> bool:
    a, b = level
    return not (
        (a.isdisjoint(u) or b.isdisjoint(v)) and (a.isdisjoint(v) or b.isdisjoint(u))
    )


def joined(samples: Sequence[Sample]) -> Sample:
    """As one, with no pair across two of them."""
    starts = np.cumsum([0, *(len(x.points) for x in samples)])

    def all_of(each: list[Pairs]) -> Pairs:
        return Pairs(
            *np.hstack(
                [np.array(x) + start for x, start in zip(each, starts, strict=False)]
            )
        )

    points, features, friends, open_ = map(list, zip(*samples, strict=True))
    return Sample(
        np.vstack(points), np.vstack(features), all_of(friends), all_of(open_)
    )


def levels_for(demands: Demands, depth: int, solver: Solver) -> list[Level] | None:
    """That many, with no atom to spare; or None, unless a bounded effort finds them."""
    if not demands.open or not depth:
        return None if demands.open else []
    atoms = sorted({atom for pair in demands.open for kind in pair for atom in kind})
    numbers = count(1)
    variables = [
        [{atom: next(numbers) for atom in atoms} for _ in "AB"] for _ in range(depth)
    ]
    true = solver.satisfying(list(_clauses(demands, variables, numbers)), _EFFORT)
    if true is None:
        return None
    levels = [
        ({x for x in atoms if a[x] in true}, {x for x in atoms if b[x] in true})
        for a, b in variables
    ]
    # Atoms with a feature go first, since they take longer to state.
    for atom, side in product(
        sorted(atoms, key=lambda x: -x.feature), [x for level in levels for x in level]
    ):
        if atom in side:
            checkpoint()
            side.remove(atom)
            touched = [
                pair for pair in demands.open if atom in pair[0] or atom in pair[1]
            ]
            if not Demands(set(), touched).are_met(levels):
                side.add(atom)
    return [level for level in levels if all(level)]


def _clauses(
    demands: Demands, variables: list[list[dict[Atom, int]]], fresh: Iterator[int]
) -> Iterator[list[int]]:
    for (a, b), (x, y) in product(variables, sorted(demands.friends)):
        if x in a and y in b:
            yield [-a[x], -b[y]]
    for u, v in demands.open:
        yield (cuts := [next(fresh) for _ in variables])
        for is_cut, level in zip(cuts, variables, strict=True):
            # No node is on both sides, so this puts the two on opposite ones.
            yield from ([-is_cut, *(side[atom] for atom in u + v)] for side in level)
    # The levels and their sides can be swapped, so let the first cut the first pair.
    for side, kind in zip(variables[0], demands.open[0], strict=True):
        yield [side[atom] for atom in kind]
