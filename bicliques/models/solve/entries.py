"""The formulations of `add_to` that can be taken back out of a model.

An entry stays as it is if the user has changed or used more of it than its weights, or
if it has guards for large numbers.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bicliques.core import highs
from bicliques.core.errors import SolverError
from bicliques.geometry.convexity import one_sided
from bicliques.geometry.function import PiecewiseLinear
from bicliques.linear.arrays import Ints
from bicliques.linear.sparse import Sparse
from bicliques.models.added.insertion import Insertion
from bicliques.models.solve.relaxed import Relaxed

_MOST = 100_000  # alternatives


class Entry(NamedTuple):
    """One formulation of a call, at these places of the model. `gone` are the columns
    that only the formulation needs, and `theirs` maps the call's variables to now."""

    insertion: Insertion
    number: int
    columns: Ints
    rows: Ints
    gone: Ints
    theirs: dict[int, int]
    has_free_weights: bool  # which no row or cost of the user's has


def entries(insertion: Insertion, whole: Relaxed) -> Iterator[Entry]:
    program, matrix = insertion.assembly.program, whole.matrix
    system = program.system
    try:
        place, rows = insertion.present.places()  # type: ignore[attr-defined]
    except SolverError:  # it was removed, or has lost a row or a column
        return
    ours = system.rows.where(abs(system.rows.values) > highs.DROPPED)
    ours = Sparse(ours.starts, place[ours.columns], ours.values)
    row_kept = ours.beside(matrix.rows.take(rows).scale(-1)).merged().lengths == 0
    least, most = system.limits
    row_kept &= (matrix.least[rows] == least) & (matrix.most[rows] == most)
    own = place[: system.width]
    kept = (matrix.lower[own] == system.lower) & (matrix.upper[own] == system.upper)
    kept &= matrix.integer[own] == system.integer
    # Columns of ours that the user has given a cost, or put in a row.
    uses = np.bincount(matrix.rows.columns, minlength=len(matrix.lower))
    is_used = (uses[own] != np.bincount(ours.columns, minlength=len(uses))[own]) | (
        whole.costs[own] != 0
    )
    theirs = dict(zip(program.variables, place[system.width :].tolist(), strict=True))
    for e, f in enumerate(insertion.assembly.formulations):
        pattern, columns, lines = insertion.place(e)
        template = f.template
        is_plain = (
            bool(pattern.coordinate_rows)  # which a guarded region does not have
            if f.region
            else len(columns) == template.system.width
            and not template.only_bounds_variables
        )
        if not (
            f.disjunction and is_plain and (f.region or template.has_weight_columns)
        ):
            continue
        first = len(f.nodes) * template.has_weight_columns
        weights = slice(columns.start, columns.start + first)
        rest = slice(weights.stop, columns.start + template.system.width)
        across, down = (
            slice(columns.start, columns.stop),
            slice(lines.start, lines.stop),
        )
        is_as_added = row_kept[down].all() and kept[across].all()
        if is_as_added and not is_used[rest].any() and 1 < f.disjunction.count <= _MOST:
            has_free_weights = not is_used[weights].any()
            yield Entry(
                insertion,
                e,
                own[across],
                rows[down],
                own[rest],
                theirs,
                has_free_weights,
            )


def stretches_of(entry: Entry, whole: Relaxed, by_column: Sparse) -> Ints | None:
    """The convex stretch of each segment, if nothing gains from the output's being
    above the curve; or likewise the concave one."""
    f = entry.insertion.assembly.formulations[entry.number]
    if not isinstance(curve := f.region, PiecewiseLinear) or curve.dimension > 2:
        return None
    sense = _side(entry, whole, by_column) if f.sense == "==" else f.sense
    if not entry.has_free_weights or sense is None:
        return None
    segments, merged = (
        curve.disjunction.family.listed(),
        one_sided(curve, sense).family.listed(),
    )
    if len(merged) == len(segments) or (np.diff(curve.points[:, 0]) < 0).any():
        return None
    firsts = merged.columns[merged.starts[:-1]]
    return firsts.searchsorted(segments.columns[segments.starts[:-1]], "right") - 1


def _side(entry: Entry, whole: Relaxed, by_column: Sparse) -> str | None:
    """The sense that the output might as well have."""
    f = entry.insertion.assembly.formulations[entry.number]
    output, matrix = entry.insertion.entries.variables[entry.number][1], whole.matrix
    if (
        not (f.region and output.is_variable)
        or matrix.integer[y := entry.theirs[output.variables[0]]]
    ):
        return None
    tie = entry.rows[entry.insertion.place(entry.number).pattern.coordinate_rows[1]]
    held = [(i, c) for i, c in by_column.terms(y) if i != tie]
    for sense, way, end in (">=", 1, matrix.lower[y]), ("<=", -1, matrix.upper[y]):
        # Moving the output to the curve must pass no limit of a row, and no bound.
        limits = ((matrix.least if way * c > 0 else matrix.most)[i] for i, c in held)
        is_free = (
            not any(map(math.isfinite, limits))
            and way * end <= (way * f.region.points[:, 1]).min()
        )
        if is_free and way * whole.costs[y] >= 0:
            return sense
    return None
