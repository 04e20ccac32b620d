"""Changes to a region's pattern, for numbers that a solver's tolerances would spoil.

The thresholds are those at which tests/benchmarks/sums.py first finds wrong optima.
"""

from math import ceil, inf, log2

import numpy as np

from bicliques.formulations.formulation import Formulation
from bicliques.geometry import scale
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats
from bicliques.linear.draft import DraftRow, Slot, Terms, scaled
from bicliques.linear.guards import zero_unless
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import EQ, LE
from bicliques.models.program.drafts import PatternDraft

_STRETCH = 1024  # what the weights sum to
_COPY = 1e6  # the size of a large output in units of ours
_TERM = 1e7  # the largest term of a row


def stretch(draft: PatternDraft) -> None:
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


def count_in_larger_units(draft: PatternDraft, c: int, size: float) -> None:
    """Put a column of ours between a large coordinate and the rest. Terms near 1e10
    cannot hold to 1e-6 in doubles, but one power of two times another can."""
    by, x = 2.0 ** ceil(log2(size / _COPY)), Slot(c)
    copy = draft.column("u", 4 * _COPY, lower=-4 * _COPY)
    terms, sense, _ = draft.rows.pop([x in row.terms for row in draft.rows].index(True))
    draft.row({x: terms.pop(x), copy: -by}, sense)
    draft.row({copy: 1, **scaled(terms, 1 / by)}, EQ)


def balance(draft: PatternDraft) -> None:
    """Divide each row by a power of two, until none of our terms is too large."""
    reach = [1 if x.upper == inf else x.upper for x in draft.columns]
    for i, (terms, sense, rhs) in enumerate(draft.rows):
        sizes = (abs(c) * reach[j] for j, c in terms.items() if isinstance(j, int))
        by = 0.5 ** min(20, ceil(log2(max([_TERM, *sizes]) / _TERM)))
        draft.rows[i] = DraftRow(scaled(terms, by), sense, rhs * by)


def magnify(draft: PatternDraft, c: int, size: float) -> None:
    """Multiply the rows of a small coordinate, so that a tolerance on them is less."""
    by = 2.0 ** min(ceil(-log2(size)), 20)
    for i, (terms, sense, rhs) in enumerate(draft.rows):
        if Slot(c) in terms:
            draft.rows[i] = DraftRow(scaled(terms, by), sense, rhs * by)


def hold_near(
    draft: PatternDraft, f: Formulation, region: PolytopeUnion, switched: bool
) -> None:
    """Keep an input that is small beside its span from being reached by a tolerance:
    while the switch is off, or with a little of a far node's weight."""
    moved = (region.points - scale.origins(region.points))[:, : scale.inputs_of(region)]
    sizes, switch = abs(moved).max(axis=1), draft.switch
    most, v = sizes.max(), int(sizes.argmin())

    def weighted(factors: Floats) -> Terms:
        by_column = draft.weights.transpose(len(draft.columns)) @ factors
        terms: Terms = {j: c for j, c in enumerate(by_column.tolist()) if c}
        return terms | {switch: float(draft.base @ factors)}

    if switched:
        zero_unless(draft, {switch: 1}, weighted(sizes), 0, most)
    pieces = (f.disjunction or region.disjunction).family.listed()
    if sizes[v] > 1e-3 * most or len(pieces) == 1:
        return
    # Node v is nearest the origin. It may have weight only if one of its own pieces is
    # chosen, and then a guard shuts off every node outside that piece.
    near = draft.weight(v)
    for piece in pieces.rows[pieces.columns == v].tolist():
        outside = sizes.copy()
        outside[pieces.row(piece)] = 0
        near[z := draft.column("z", 1, integer=True)] = -1
        zero_unless(draft, {switch: 1, z: -1}, weighted(outside), 0, most)
    draft.row(near, LE)


def pin_switch(draft: PatternDraft, size: float) -> None:
    """Hold the switch so near to 0 or 1 that an origin of this size may multiply it."""
    off = draft.column("u", 1)
    draft.row({off: 1, draft.switch: 1}, EQ, 1)
    for on in draft.switch, off:
        zero_unless(draft, {on: 1}, {on: size}, 0, size)
