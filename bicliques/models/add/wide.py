"""Patterns for regions with large numbers.

A solver accepts a binary that is within 1e-5 of 0, and a large coefficient turns that
into a real move. The guards here prevent it with the ladders of `program.ladders`. The
thresholds are those at which tests/benchmarks/sums.py first finds wrong optima.
"""

from math import ceil, inf, log2

import numpy as np

from bicliques.formulations.formulation import SENSES, Formulation
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import EQ, GE, LE
from bicliques.models.program import scale
from bicliques.models.program.ladders import (
    NARROW,
    Draft,
    DraftRow,
    Slot,
    Terms,
    scaled,
)

_STRETCH = 1024  # what the weights sum to
_COPY = 1e6  # the size of a large output in units of ours
# Widen each guard by an irrational factor. If a typical input made a guard row tight,
# that row would take a dual value and distort the user's prices.
_SPARE = 2 ** (1 / 12)


def by_pieces(f: Formulation, region: PolytopeUnion, switched: bool) -> Draft:
    """`multiple_choice`, with each long move in units of its own behind a ladder.

    A piece starts at its corner nearest the origin. If that is far, its binary is
    pinned.
    """
    origin, safe = scale.origins(region.points), scale.safe_sizes(region)
    points, switch = region.points - origin, Slot(region.dimension)
    pieces = (f.disjunction or region.disjunction).family.listed().lists()
    draft = Draft(region.dimension, Sparse.of([], []), np.zeros(len(points)))
    if scale.is_lopsided(region) and np.ptp(points, axis=0).min() > 1e4:
        draft.tallest = 8  # only then: so tall a ladder blurs a small coordinate
    discrete = switched or len(pieces) > 1
    chosen = [draft.column("z", 1, discrete) for _ in pieces]
    draft.rows.append(DraftRow({**dict.fromkeys(chosen, 1), switch: -1}, EQ))
    moves: dict[int | Slot, Floats] = {}  # what a unit of each column adds to the point
    weights: list[dict[int, float]] = [{} for _ in points]
    for z, members in zip(chosen, pieces, strict=True):
        # The point is the anchor times z, plus a share of each step to another corner.
        first = min(members, key=lambda v: abs(points[v] / safe).max())
        others = [v for v in members if v != first]
        steps, anchor = points[others] - points[first], points[first]
        size = max(abs(steps).max(initial=0), abs(anchor).max())
        top = draft.ladder({z: 1}, size) if discrete and size > NARROW else None
        shares: Terms = {}
        for v, step in zip(others, steps, strict=True):
            u = draft.column("u", length := _length(abs(step)))
            moves[u], shares[u] = step / length, 1 / length
            weights[v][u], weights[first][u] = shares[u], -shares[u]
            if top and abs(step).max() > NARROW:
                draft.rows.append(top.caps({u: 1}, LE, length * _SPARE))
        weights[first][z] = 1
        if shares:  # they sum to at most z; scaled so that no coefficient is below 1
            most = 1 / min(shares.values())
            draft.rows.append(DraftRow({**scaled(shares, most), z: -most}, LE))
        moves[z] = anchor
        if top and abs(anchor).max() > NARROW:
            draft.pin(z, size, top)
    moves |= {switch: origin} | {draft.column("mu", inf): ray for ray in region.rays}
    for c in range(region.dimension):
        terms: Terms = {j: -float(move[c]) for j, move in moves.items()}
        last = c == region.dimension - 1
        draft.rows.append(
            DraftRow({Slot(c): 1, **terms}, SENSES[f.sense] if last else EQ)
        )
    draft.weights = Sparse.of_terms(weights)
    draft.binaries = chosen if len(chosen) > 1 else []
    return draft


def _length(sizes: Floats) -> float:
    """The units in a move. None is so long that a tolerance on it shows, or, if that
    can be helped, so short that its cost is within a solver's tolerance of 0."""
    finest = min(sizes.max(), 1e3 * sizes.min(where=sizes > 0, initial=inf))
    return float(np.clip(max(finest, sizes.max() / 1e5), 1, 1e8))


def stretch(draft: Draft) -> None:
    """Let the weights' columns run to 1024, which divides their coefficients by it."""
    unit = {j for j, x in enumerate(draft.columns) if x.upper == 1 and not x.integer}
    for j in unit:
        draft.columns[j] = draft.columns[j]._replace(upper=_STRETCH)
    # A row with one of the user's variables keeps its scale. Any other row with a
    # weight is multiplied up, so that the solver's tolerance on it counts for less.
    ties = set(map(Slot, range(draft.arity)))
    for i, (terms, sense, rhs) in enumerate(draft.rows):
        by = _STRETCH if ties.isdisjoint(terms) and not unit.isdisjoint(terms) else 1
        terms = {j: c * by / (_STRETCH if j in unit else 1) for j, c in terms.items()}
        draft.rows[i] = DraftRow(terms, sense, rhs * by)
    weights = draft.weights
    factors = np.where(np.isin(weights.columns, list(unit)), 1 / _STRETCH, 1)
    draft.weights = Sparse(weights.starts, weights.columns, weights.values * factors)


def count_in_larger_units(draft: Draft, c: int, size: float) -> None:
    """Put a column of ours between a large coordinate and the rest. Terms near 1e10
    cannot hold to 1e-6 in doubles, but one power of two times another can."""
    by, x, switch = 2.0 ** ceil(log2(size / _COPY)), Slot(c), Slot(draft.arity)
    copy = draft.column("u", 4 * _COPY, lower=-4 * _COPY)
    terms, sense, _ = draft.rows.pop([x in row.terms for row in draft.rows].index(True))
    outer: Terms = {x: terms.pop(x), copy: -by, switch: terms.pop(switch, 0)}
    draft.rows += [
        DraftRow({copy: 1, **scaled(terms, 1 / by)}, EQ),
        DraftRow(outer, sense),
    ]


def hold_near(
    draft: Draft, f: Formulation, region: PolytopeUnion, switched: bool
) -> None:
    """Keep an input that is small beside its span from being reached by a tolerance:
    while the switch is off, or with a little of a far node's weight."""
    moved = (region.points - scale.origins(region.points))[:, : scale.inputs_of(region)]
    sizes, switch = abs(moved).max(axis=1) / NARROW, Slot(region.dimension)
    most, v = sizes.max(), int(sizes.argmin())

    def weighted(factors: Floats) -> Terms:
        by_column = draft.weights.transpose(len(draft.columns)) @ factors
        terms: Terms = {j: c for j, c in enumerate(by_column.tolist()) if c}
        return terms | {switch: float(draft.base @ factors)}

    if switched:
        top = draft.ladder({switch: 1}, most * NARROW)
        draft.rows.append(top.caps(weighted(sizes), LE, most * _SPARE))
    pieces = (f.disjunction or region.disjunction).family.listed()
    if sizes[v] > 1e-3 * most or len(pieces) == 1:
        return
    # Node v is nearest the origin. It may have weight only if one of its own pieces is
    # chosen, and then a ladder shuts off every node outside that piece.
    near = weighted(np.eye(1, len(sizes), v)[0])
    for piece in pieces.rows[pieces.columns == v].tolist():
        outside = sizes.copy()
        outside[pieces.row(piece)] = 0
        near[z := draft.column("z", 1, integer=True)] = -1
        top = draft.ladder({z: -1}, most * NARROW, plus=1)
        draft.rows.append(top.caps(weighted(outside), LE, most * _SPARE))
    draft.rows.append(DraftRow(near, LE))


def hold_origin(draft: Draft, region: PolytopeUnion, sense: int) -> None:
    """Let a far origin multiply the switch.

    Presolve can see through a pinned binary, so the variables get the ladder too.
    """
    switch, size = Slot(region.dimension), abs(region.points).max()
    draft.pin(switch, size, top := draft.ladder({switch: 1}, size))
    for c, origin in enumerate(scale.origins(region.points).tolist()):
        side = LE if origin > 0 else GE
        if abs(origin) > NARROW and (c < region.dimension - 1 or sense != -side):
            reach = -side * 2 * abs(region.points[:, c]).max()
            draft.rows.append(top.caps({Slot(c): 1}, side, reach))
