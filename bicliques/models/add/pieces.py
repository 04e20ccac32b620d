"""The pattern of a wide region that has jumps, or pieces of very unlike size.

Weights cannot serve there: a solver's tolerance on the weight of a far point is more
than a short piece. So each piece gets a binary z, and columns u in units of its own:

    sum(z) = 1,   point = sum(z * the piece's first corner + u * its steps)

That is `multiple_choice`, with a guard on whatever is large.
"""

from math import inf

import numpy as np

from bicliques.formulations.formulation import SENSES, Formulation
from bicliques.geometry import scale
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats
from bicliques.linear.draft import Slot, Terms, minus, scaled
from bicliques.linear.guards import SAFE, not_positive_unless, zero_unless
from bicliques.linear.sparse import Sparse
from bicliques.linear.system import EQ, LE
from bicliques.models.program.drafts import PatternDraft
from bicliques.models.program.patterns import Pattern


def by_pieces(f: Formulation, region: PolytopeUnion, switched: bool) -> PatternDraft:
    pieces = (f.disjunction or region.disjunction).family.listed()
    is_choice = switched or len(pieces) > 1
    draft, chosen = _with_a_binary_a_piece(f, pieces, region.dimension, is_choice)
    origin = scale.origins(region.points)
    points = region.points - origin
    # In these units, more than SAFE in any coordinate needs a guard.
    sized = points * SAFE / scale.safe_sizes(region)
    corners = pieces.lists()
    firsts = [min(some, key=lambda v: abs(sized[v]).max()) for some in corners]
    edge = _furthest_edge(sized[:, : scale.inputs_of(region)], firsts, pieces)
    moves: dict[int | Slot, Floats] = {}  # what a unit of each column adds to the point
    weights: list[dict[int, float]] = [{} for _ in points]
    for z, first, members in zip(chosen, firsts, corners, strict=True):
        moves[z], weights[first][z] = points[first], 1
        shares: Terms = {}  # of the way to each other corner
        for v in (v for v in members if v != first):
            step = points[v] - points[first]
            u = draft.column("u", length := _length(abs(step)))
            moves[u], shares[u] = step / length, 1 / length
            weights[v][u], weights[first][u] = shares[u], -shares[u]
        start = max(edge, abs(sized[first]).max())
        reach = abs(sized[members] - sized[first]).max()
        _switch_piece(draft, z, shares, *((start, reach) if is_choice else (0, 0)))
    moves[draft.switch] = origin
    moves |= {draft.column("mu", inf): ray for ray in region.rays}
    senses = [*[EQ] * (region.dimension - 1), SENSES[f.sense]]
    for c, sense in enumerate(senses):
        terms: Terms = {j: -float(move[c]) for j, move in moves.items()}
        draft.row({Slot(c): 1, **terms}, sense)
    draft.weights, draft.base = Sparse.of_terms(weights), np.zeros(len(points))
    return draft


def _with_a_binary_a_piece(
    f: Formulation, pieces: Sparse, arity: int, is_choice: bool
) -> tuple[PatternDraft, list[int]]:
    """A draft with a column for each piece, of which one is 1. Any method other than
    `multiple_choice` keeps its own columns and rows, and must choose the same piece."""
    keeps_its_rows = f.method != "multiple_choice"
    draft = PatternDraft.blank(arity)
    if keeps_its_rows:
        own = Pattern.of(f.template, 0, arity, Sparse.of([], []), np.zeros(0, np.int8))
        draft = PatternDraft.of(own, own.shared, arity)
    chosen = [draft.column("z", 1, is_choice) for _ in range(len(pieces))]
    draft.row({**dict.fromkeys(chosen, 1), draft.switch: -1}, EQ)
    if keeps_its_rows:  # each node of the chosen piece has some of the method's weight
        widest = pieces.lengths.max()
        for v, holders in enumerate(pieces.transpose(len(f.nodes)).lists()):
            wanted: Terms = {chosen[p]: 1 for p in holders}
            draft.row(minus(wanted, widest, draft.weight(v)), LE)
    elif len(chosen) > 1:
        draft.binaries = chosen
    return draft, chosen


def _furthest_edge(inputs: Floats, firsts: list[int], pieces: Sparse) -> float:
    """How far out a piece begins after a jump or a gap. A little of another piece's z
    lets an input stop short of it by that share, so each z must count as this large."""
    is_alone = np.bincount(pieces.columns)[firsts] == 1
    return float(abs(inputs[firsts][is_alone]).max(initial=0))


def _length(sizes: Floats) -> float:
    """The units in a move. None is so long that a tolerance on it shows, or, if that
    can be helped, so short that its cost is within a solver's tolerance of 0."""
    finest = min(sizes.max(), 1e3 * sizes.min(where=sizes > 0, initial=inf))
    return float(np.clip(max(finest, sizes.max() / 1e5), 1, 1e6))


def _switch_piece(
    draft: PatternDraft, z: int, shares: Terms, start: float, reach: float
) -> None:
    """The shares sum to at most z. The guard is on how far the piece takes the point:
    `start` times z, and `reach` times the shares."""
    on: Terms = {z: 1}
    if not shares:  # then presolve would see through a guard that stood on z alone
        if start > SAFE:
            not_positive_unless(draft, on, scaled(on, start), start)
        return
    longest = 1 / min(shares.values())  # so that no coefficient is below 1
    if reach <= SAFE:
        draft.row(minus(scaled(shares, longest), longest, on), LE)
    elif len(shares) > 1:
        draft.row(scaled(shares, longest), LE, longest)
    if max(start, reach) > SAFE:
        start, reach = (start if start > SAFE else 0), max(reach, longest)
        zero_unless(draft, on, {**scaled(shares, reach), z: start}, 0, start + reach)
