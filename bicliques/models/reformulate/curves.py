"""A file's piecewise-linear constraints and costs, as `piecewise` functions."""

from math import inf
from typing import Any

from bicliques.core import highs
from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import counted
from bicliques.geometry.breakpoints import piecewise
from bicliques.geometry.function import PiecewiseLinear
from bicliques.models.add.add_to import add_to
from bicliques.models.added.added import AddedArray
from bicliques.models.files.record import Curve, ModelFile
from bicliques.models.program.matrix import of_highs
from bicliques.models.program.names import unused
from bicliques.models.reformulate.implied_bounds import ImpliedBounds, tidy
from bicliques.models.reformulate.plan import Options
from bicliques.models.reformulate.report import Reformulated


def add_curves(
    model: Any, found: ModelFile, options: Options
) -> tuple[list[AddedArray], Reformulated]:
    """A curve goes on past its points, so its input needs bounds. Those may follow from
    another curve, and so the ones that can be added go first."""
    from highspy.highs import highs_var

    if not found.curves:
        return [], Reformulated(None)
    taken, added, derived, assumed = set(found.columns), [], 0, 0
    pending = [_with_output(model, curve, found, taken) for curve in found.curves]
    first, size = model.getNumCol(), None
    while pending:
        bounds = ImpliedBounds(of_highs(model.getLp()), size)
        ready, waiting, errors = [], [], []
        for curve in pending:
            try:
                ready.append((_function(curve, bounds), curve.x, curve.y))
            except InvalidInput as error:
                waiting.append(curve)
                errors.append(error)
        if ready:
            functions, *columns = zip(*ready, strict=True)
            xs, ys = ([highs_var(j, model) for j in some] for some in columns)
            added.append(
                add_to(
                    model, list(functions), xs, ys, method=options.method, name="curve"
                )
            )
            derived, assumed = (
                derived + bounds.derived,
                assumed + len(bounds.by_assumption),
            )
        elif size or not (size := options.bound):
            raise errors[0]
        pending = waiting
    new = of_highs(model.getLp())
    binaries, integers = int(new.binary[first:].sum()), int(new.integer[first:].sum())
    return added, Reformulated(
        None,
        binaries=binaries,
        integers=integers - binaries,
        continuous=len(new.lower) - len(found.columns) - integers,
        derived=derived,
        assumed=assumed,
        also=(counted(len(found.curves), "piecewise-linear function"),),
    )


def _with_output(model: Any, curve: Curve, found: ModelFile, taken: set[str]) -> Curve:
    """A term of the objective gets a column."""
    if curve.y is not None:
        return curve
    y, name = (
        model.getNumCol(),
        unused(f"{found.columns[curve.x]}_cost", taken.__contains__),
    )
    highs.check(model.addCol(1, -inf, inf, 0, [], []), "add a column")
    highs.name(model, [(y, name)])
    taken.add(name)
    return curve._replace(y=y)


def _function(curve: Curve, bounds: ImpliedBounds) -> PiecewiseLinear:
    before, after = (_beyond(curve, way, bounds) for way in (-1, 1))
    return piecewise(*zip(*before, *curve.points, *after, strict=True))


def _beyond(curve: Curve, way: int, bounds: ImpliedBounds) -> list[tuple[float, float]]:
    """The point at which to stop, if x can pass the first (-1) or the last (1)
    point."""
    (x, y), slope = curve.points[0 if way < 0 else -1], curve.slopes[way > 0]
    declared = (bounds.matrix.lower if way < 0 else bounds.matrix.upper)[curve.x]
    if way * declared <= way * x:
        return []
    # The output's own bound stops the input too, unless the curve ends flat.
    reach = inf
    if slope:
        assert curve.y is not None
        limit = bounds.best(curve.y)[way * slope > 0]
        reach = way * (x + (limit - y) / slope)
    if reach == inf:
        reach = bounds.greatest([(curve.x, way)], f"the curve {curve.name}")
    reach = min(reach, way * bounds.best(curve.x)[way > 0])
    if curve.x in bounds.by_assumption:
        reach = min(reach, bounds.assumed or inf)
    elif reach < way * declared:
        reach = min(way * x + tidy(reach - way * x, abs(x)), way * declared)
    if reach <= way * x:
        return []
    if slope is None:
        raise InvalidInput(
            f"the curve {curve.name} ends in a jump, so it has no value past {x:g}; "
            f"bound {bounds.matrix.name(curve.x)} there"
        )
    return [(way * reach, y + slope * (way * reach - x))]
