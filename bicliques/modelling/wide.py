"""Patterns that stay right where a binary would have a large coefficient."""

from collections.abc import Sequence
from math import inf, sqrt

import numpy as np

from bicliques.formulations.formulation import SENSES, Formulation
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import EQ, GE, LE
from bicliques.modelling import scale
from bicliques.modelling.bounds import Gates
from bicliques.modelling.draft import Draft, Row, scaled
from bicliques.modelling.program import Part

_NARROW = 1e3  # a move or a distance that needs no ladder, even beside wide ones


def wide_region(
    f: Formulation, region: PolytopeUnion, entries: Sequence[int], switched: bool
) -> Part:
    """`multiple_choice`, with each long move in its own units behind a ladder.

    A piece starts at its corner nearest the origin. If that is far, its binary is
    pinned.
    """
    draft, origin = Draft(), scale.origins(region.points)
    points, safe = region.points - origin, scale.safe_sizes(region)
    pieces = (f.disjunction or region.disjunction).family.listed().lists()
    discrete, switch = switched or len(pieces) > 1, ~region.dimension
    chosen = [draft.column("z", 1, discrete) for _ in pieces]
    draft.rows.append(Row({**dict.fromkeys(chosen, 1), switch: -1}, EQ))
    moves: dict[int, Floats] = {}  # what a unit of each column adds to the point
    weights: list[dict[int, float]] = [{} for _ in points]
    for z, members in zip(chosen, pieces, strict=True):
        first = min(members, key=lambda v: abs(points[v] / safe).max())
        others = [v for v in members if v != first]
        steps, anchor = points[others] - points[first], points[first]
        size = max(abs(steps).max(initial=0), abs(anchor).max())
        top = draft.ladder({z: 1}, size) if discrete and size > _NARROW else None
        shares = {}
        for v, step in zip(others, steps, strict=True):
            length = _length(step)
            u = draft.column("u", length)
            moves[u], weights[v][u], shares[u] = step / length, 1 / length, 1 / length
            if top and length > 1:
                draft.rows.append(Row({u: 1, top.column: -length / top.height}, LE))
        weights[first] |= {z: 1, **scaled(shares, -1)}
        if shares and not (top and len(shares) == 1 and min(shares.values()) < 1):
            balance = 1 / sqrt(min(shares.values()))
            draft.rows.append(Row(scaled({**shares, z: -1}, balance), LE))
        moves[z] = anchor
        if top and abs(anchor).max() > _NARROW:
            draft.pin(z, size, top)
    moves[switch] = origin
    if switched and abs(origin).max() > _NARROW:
        _hold_switch(draft, region, SENSES[f.sense])
    moves |= {draft.column("mu", inf): ray for ray in region.rays}
    for c in range(region.dimension):
        terms = {j: -float(move[c]) for j, move in moves.items()}
        last = c == region.dimension - 1
        draft.rows.append(Row({~c: 1, **terms}, SENSES[f.sense] if last else EQ))
    table = Sparse.of(
        list(map(len, weights)),
        [j for terms in weights for j in terms],
        [c for terms in weights for c in terms.values()],
    )
    binaries = chosen if len(chosen) > 1 else []
    return draft.part(entries, table, np.zeros(len(points)), binaries)


def _length(step: Floats) -> float:
    """The units of a move: those of its longest coordinate, or up to 1000 times as
    coarse if a short one would otherwise get a coefficient that solvers drop."""
    sizes = abs(step)
    if (longest := sizes.max()) <= _NARROW:
        return 1.0
    return float(np.clip(1e6 * sizes[sizes > 0].min(), longest / _NARROW, longest))


def _hold_switch(draft: Draft, region: PolytopeUnion, sense: int) -> None:
    """Let a far origin multiply the switch.

    Presolve can see through a pinned binary, so the variables get the ladder too.
    """
    switch, size = ~region.dimension, abs(region.points).max()
    draft.pin(switch, size, top := draft.ladder({switch: 1}, size))
    for c, origin in enumerate(scale.origins(region.points).tolist()):
        side = LE if origin > 0 else GE
        if abs(origin) > _NARROW and (c < region.dimension - 1 or sense != -side):
            reach = -side * 2 * abs(region.points[:, c]).max()
            draft.rows.append(Row({~c: 1, top.column: -reach / top.height}, side))


def far_origin(part: Part, region: PolytopeUnion, sense: int) -> Part:
    """The part of one region, whose origin is large and whose switch is a variable."""
    draft = Draft.of(part.pattern, part.values[0])
    _hold_switch(draft, region, sense)
    return draft.part_like(part.pattern, part.entries)


def wide_gates(part: Part, g: int, gates: Gates, share: int) -> Part:
    """The part's g-th entry, with a ladder from each large bound to its weight."""
    pattern, lower, upper = part.pattern, gates.lower[g], gates.upper[g]
    draft, switch = Draft.of(pattern, part.values[g]), ~len(upper)
    sizes = np.maximum(upper, -lower)
    wide = np.flatnonzero(sizes > _NARROW).tolist()
    replaced = {~v for v in wide}
    draft.rows = [row for row in draft.rows if replaced.isdisjoint(row.terms)]
    for v in wide:
        weight = {**dict(pattern.weights.terms(v)), switch: pattern.base[v]}
        digits = 3 if share <= 5 else 2 if share <= 50 else 1  # for a like tolerance
        top = draft.ladder(scaled(weight, share), sizes[v], digits=digits)
        for sense, bound in ((LE, upper[v]), (GE, lower[v])):
            if sense * bound > 0:  # it keeps the variable from 0 while the switch is on
                draft.rows.append(Row({~v: 1, switch: -bound}, sense))
            else:
                draft.rows.append(Row({~v: 1, top.column: -bound / top.height}, sense))
    return draft.part_like(pattern, [part.entries[g]])
