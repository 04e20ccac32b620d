"""A region's variables, each a coordinate: tiled where the numbers are ordinary, and
one region at a time where they are not."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from attrs import evolve
from numpy.typing import ArrayLike

from bicliques.formulations.choose import Formulator, formulate
from bicliques.formulations.formulation import SENSES, Formulation
from bicliques.formulations.template import Template
from bicliques.geometry import scale
from bicliques.geometry.resolution import (
    Resolution,
    Tolerances,
    check_numbers,
    tightened,
)
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.arrays import Floats
from bicliques.linear.guards import LARGEST, SAFE
from bicliques.linear.sparse import Sparse
from bicliques.models.add import wide
from bicliques.models.add.pieces import by_pieces
from bicliques.models.added.insertion import Entries
from bicliques.models.program.drafts import PatternDraft
from bicliques.models.program.patterns import Batch, Pattern

_LARGE = 1e8  # an output, past which it is better counted in larger units
_LARGE_IF_UNEVEN = 1e10  # later, since larger units blur the short pieces


class Shape(NamedTuple):
    """All that the pattern of a region depends on."""

    template: Template
    dimension: int
    rays: int
    sense: int


class Laid(NamedTuple):
    """The parts, and each entry's formulation, which a guard may have replaced."""

    batches: list[Batch]
    formulations: list[Formulation]
    tolerances: Tolerances


def region_batches(
    entries: Entries,
    made: Sequence[Formulation],
    formulator: Formulator,
    resolution: Resolution,
) -> Laid:
    groups: dict[Shape, dict[int, PolytopeUnion]] = defaultdict(dict)
    for e, f in enumerate(made):
        if region := f.region:
            rays, sense = len(region.rays), SENSES[f.sense]
            groups[Shape(f.template, region.dimension, rays, sense)][e] = region
    batches, formulations, tolerances = [], list(made), Tolerances()
    for shape, regions in groups.items():
        points = _points(regions)
        if scale.is_ordinary(points, max(map(scale.inputs_of, regions.values()))):
            batches.append(_batch(shape, regions, _placed(points)))
            continue
        alike: dict[tuple[int, bool], list[int]] = defaultdict(list)
        for e in regions:
            alike[id(entries.things[e]), bool(entries.switches[e].variables)].append(e)
        for (_, switched), some in alike.items():
            f, region = made[some[0]], regions[some[0]]
            check_numbers(region, resolution)
            tolerances = tightened(tolerances, region)
            # A solver's own set cannot be guarded, so it gives way to binaries.
            is_left_to_us = formulator.is_automatic or f.method == "native"
            may_replace = is_left_to_us and entries.things[some[0]] is region
            if may_replace and scale.spread(region).is_uneven:
                f = formulate(region, "multiple_choice", sense=f.sense)
            if draft := _guarded(shape, f, region, switched):
                batches.append(draft.batch(some))
                for e in some:
                    formulations[e] = f
                    del regions[e]
        if regions:
            batches.append(_batch(shape, regions, _placed(_points(regions))))
    return Laid(batches, formulations, tolerances)


def _guarded(
    shape: Shape, f: Formulation, region: PolytopeUnion, switched: bool
) -> PatternDraft | None:
    """The pattern of a region that needs more than its template."""
    placed, inputs = _placed(region.points[None]), scale.inputs_of(region)
    sizes, origin = abs(placed.points[0]).max(axis=0), abs(placed.origins[0])
    is_wide, is_uneven = scale.spread(region)
    is_large = origin + sizes > (_LARGE_IF_UNEVEN if is_uneven else _LARGE)
    is_large &= origin < 1e3 * sizes  # any further out, larger units blur its span
    large = [c for c in range(inputs, len(sizes)) if is_large[c]]
    small = np.flatnonzero((sizes > 0) & (sizes < scale.SMALL)).tolist()
    # What multiplies the switch, in units in which more than SAFE needs a guard.
    distance = SAFE * (origin / scale.safe_sizes(region)).max() if switched else 0
    far = distance > SAFE
    if is_uneven:
        draft = by_pieces(f, region, switched)
    elif far or large or small or is_wide:
        plain = _batch(shape, {0: region}, placed)
        draft = PatternDraft.of(plain.pattern, plain.values[0], region.dimension)
        if large or is_wide:
            wide.stretch(draft)
        if is_wide:
            wide.hold_near(draft, f, region, switched)
    else:
        return None
    for c in large:
        wide.count_in_larger_units(draft, c, origin[c] + sizes[c])
    if far:
        wide.pin_switch(draft, min(distance, LARGEST))
    if not is_uneven:  # a divided row would lose its short pieces to a tolerance
        wide.balance(draft)
    for c in small:
        wide.magnify(draft, c, sizes[c])
    return draft


class _Placed(NamedTuple):
    """Entry g has the `points[g]`, measured from `origins[g]`."""

    points: Floats
    origins: Floats


def _points(regions: dict[int, PolytopeUnion]) -> Floats:
    return np.array([region.points for region in regions.values()])


def _placed(points: Floats) -> _Placed:
    origins = scale.origins(points)
    return _Placed(points - origins[:, None], origins)


def _batch(shape: Shape, regions: dict[int, PolytopeUnion], placed: _Placed) -> Batch:
    """Each tying row has the variable, the template's columns, the rays, the switch."""
    link = shape.template.link(placed.points, shape.sense)
    origins = placed.origins.take(link.coordinates, axis=1)
    constants = (origins + link.constants.astype(float))[..., None]
    rays = (
        [[x.rays.T[link.coordinates] for x in regions.values()]] if shape.rays else []
    )
    right: list[ArrayLike] = [
        np.full(constants.shape, -1),
        link.coefficients,
        *rays,
        constants,
    ]
    ties: Floats = -np.concatenate(right, axis=2).reshape(len(regions), -1)
    small = len(shape.template.system.rows.columns) <= 20_000
    return (_pattern if small else _pattern.__wrapped__)(shape).batch(
        list(regions), ties
    )


@lru_cache(maxsize=256)
def _pattern(shape: Shape) -> Pattern:
    template, dimension, rays, sense = shape
    link = template.link(np.zeros((len(template.weights), dimension)), sense)
    own = template.system.width
    width = own + rays
    shared = [*link.columns.tolist(), *range(own, width), width + dimension]
    ties = Sparse.of_rows([[width + i, *shared] for i in link.coordinates])
    made = Pattern.of(template, rays, dimension, ties, np.array(link.senses, np.int8))
    first = len(made.system.rows) - len(
        ties
    )  # any implied ties follow the coordinates'
    return evolve(made, coordinate_rows=range(first, first + dimension))
