"""A file's piecewise-linear constraints and costs, as `piecewise` functions."""

from collections import defaultdict, deque
from itertools import count
from math import inf
from typing import Any

import numpy as np
from attrs import evolve

from bicliques.constraints.lines import sos2
from bicliques.core import highs
from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import counted
from bicliques.geometry.breakpoints import piecewise
from bicliques.geometry.union import PolytopeUnion
from bicliques.models.add.add_to import add_to
from bicliques.models.added.added import AddedArray
from bicliques.models.files.record import Curve, ModelFile
from bicliques.models.reformulate.implied_bounds import ImpliedBounds, tidy
from bicliques.models.reformulate.plan import Options
from bicliques.models.reformulate.report import Reformulated
from bicliques.models.reformulate.spreading import Spreading


def with_outputs(found: ModelFile) -> ModelFile:
    """Each curve that is a term of the objective gets a column."""
    names = [f"{found.columns[one.x]}_cost" for one in found.curves if one.y is None]
    new = count(len(found.columns))
    curves = [
        one._replace(y=next(new)) if one.y is None else one for one in found.curves
    ]
    return evolve(found, curves=curves).with_columns(names, -inf, inf, cost=1)


def add_curves(
    model: Any, found: ModelFile, options: Options
) -> tuple[list[AddedArray], Reformulated]:
    """A curve goes on past its points, so its input needs bounds. They come from the
    rows and the other curves if they can, then from the relaxation of all that has been
    added, and last from `options.bound`."""
    from highspy.highs import highs_var

    if not found.curves:
        return [], Reformulated(None)
    pending, added, derived, assumed, size = list(found.curves), [], 0, 0, None
    while pending:
        bounds = ImpliedBounds(highs.content(model).hull, size)
        ready, errors = _by_spreading(pending, bounds), []
        for g, curve in enumerate(() if ready else pending):
            try:
                ready[g] = _function(curve, bounds)
            except InvalidInput as error:
                errors.append(error)
        if ready:
            functions = [ready[g] for g in sorted(ready)]
            curves = [pending[g] for g in sorted(ready)]
            xs = [highs_var(curve.x, model) for curve in curves]
            ys = [highs_var(curve.y, model) for curve in curves]
            added.append(
                add_to(model, functions, xs, ys, method=options.method, name="curve")
            )
            derived += bounds.derived
            assumed += len(bounds.by_assumption)
        elif size or not (size := options.bound):
            raise errors[0]
        pending = [curve for g, curve in enumerate(pending) if g not in ready]
    new, first = highs.content(model).matrix, len(found.columns)
    binaries, integers = int(new.binary[first:].sum()), int(new.integer[first:].sum())
    return added, Reformulated(
        None,
        binaries=binaries,
        integers=integers - binaries,
        continuous=len(new.lower) - first - integers,
        derived=derived,
        assumed=assumed,
        also=(counted(len(found.curves), "piecewise-linear function"),),
    )


def _by_spreading(
    curves: list[Curve], bounds: ImpliedBounds
) -> dict[int, PolytopeUnion]:
    """The functions that need no linear program, by their places in the list. Each
    bounds its own input and output, and through the rows perhaps another's."""
    spreading, ready = Spreading(bounds), {}
    columns = [[j for j in (one.x, one.y) if j is not None] for one in curves]
    users = defaultdict(list)
    for g, own in enumerate(columns):
        for j in own:
            users[j].append(g)
    queue = deque(range(len(curves)))
    while queue:
        curve = curves[g := queue.popleft()]
        if g in ready or inf in (_known_reach(curve, way, bounds) for way in (-1, 1)):
            continue
        try:
            ready[g] = _function(curve, bounds)
        except InvalidInput:  # the relaxation may yet give it tighter bounds
            continue
        for j, values in zip(columns[g], ready[g].points.T, strict=True):
            for bounded in spreading.learn(j, values.min(), values.max()):
                queue += users.get(bounded, ())
    return ready


def _function(curve: Curve, bounds: ImpliedBounds) -> PolytopeUnion:
    before, after = (_beyond(curve, way, bounds) for way in (-1, 1))
    points = [*before, *curve.points, *after]
    if curve.fills_jumps:
        return PolytopeUnion(sos2(len(points)), points)
    return piecewise(*zip(*points, strict=True))


def _known_reach(curve: Curve, way: int, bounds: ImpliedBounds) -> float:
    """How far x can go this way, times `way`, by the bounds that are known."""
    (x, y), slope = curve.points[0 if way < 0 else -1], curve.slopes[way > 0]
    reach = way * bounds.best(curve.x)[way > 0]
    if not slope:
        return reach
    # The output's own bound stops the input too, unless the curve ends flat.
    assert curve.y is not None
    limit = bounds.best(curve.y)[way * slope > 0]
    return min(reach, way * (x + (limit - y) / slope))


def _beyond(curve: Curve, way: int, bounds: ImpliedBounds) -> list[tuple[float, float]]:
    """The point at which to stop, if x can pass the first (-1) or the last (1)
    point."""
    (x, y), slope = curve.points[0 if way < 0 else -1], curve.slopes[way > 0]
    declared = (bounds.matrix.lower if way < 0 else bounds.matrix.upper)[curve.x]
    if way * declared <= way * x:
        return []
    bounds.tighten(np.array([curve.x]), -inf, [way])
    if (reach := _known_reach(curve, way, bounds)) == inf:
        reach = bounds.greatest([(curve.x, way)], f"the curve {curve.name}")
    if curve.x in bounds.by_assumption:
        reach = min(reach, bounds.assumed or inf)
    elif reach < way * declared:
        reach = min(way * x + tidy(reach - way * x, abs(x)), way * declared)
    if reach <= way * x + highs.DROPPED:  # what is less came from rounding
        return []
    if slope is None:
        raise InvalidInput(
            f"the curve {curve.name} ends in a jump, so it has no value past {x:g}; "
            f"bound {bounds.matrix.name(curve.x)} there"
        )
    return [(way * reach, y + slope * (way * reach - x))]
