"""The numbers that no guard makes safe, and those that need a solver's tolerances to be
tighter. docs/limits.md states the sizes."""

from typing import NamedTuple

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.geometry.function import PiecewiseLinear
from bicliques.geometry.scale import LEAST_INPUT, WIDEST_INPUT, inputs_of, origins
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.guards import SAFE

_LEAST_OUTPUT = 1e-6
_FLAT = 1e-6  # a change, as a share of the value, that is within any solver's gap
_TIGHTEST = 1e-9  # the smallest tolerance that Gurobi accepts


class Resolution(NamedTuple):
    """What a solver resolves. The defaults are those of HiGHS, Gurobi and CBC, and
    serve where the solver is not known."""

    widest_output: float = 2e11
    is_relative: bool = False  # does its tolerance on a row grow with the right side?


class Tolerances(NamedTuple):
    """The loosest that a solver may have: on a row, as a share of its right side if
    that is over 1; and on a reduced cost."""

    primal: float = np.inf
    dual: float = np.inf


class _Slope(NamedTuple):
    """An output's `mean` slope over the pieces on which it is not flat, and how far
    the input can `run` along those."""

    mean: float
    run: float


def check_numbers(region: PolytopeUnion, resolution: Resolution) -> None:
    """Refuse what no formulation can put right."""
    inputs, origin = inputs_of(region), origins(region.points)
    spans, sizes = np.ptp(region.points, axis=0), abs(region.points).max(axis=0)
    # Over an input below 1, it is the slope that must not pass the limit.
    widest_output = resolution.widest_output * min(1, spans[:inputs].max() or 1)
    for c, (span, size) in enumerate(zip(spans.tolist(), sizes.tolist(), strict=True)):
        name, is_input = _name(region, c), c < inputs
        if span > (widest := WIDEST_INPUT if is_input else widest_output):
            units = 1e3 ** np.ceil(np.log10(span / widest) / 3)
            raise InvalidInput(
                f"{name} spans {span:g}, and the solver resolves at most {widest:g}; "
                f"end it at the most that could be used, or count in units of {units:g}"
            )
        if abs(origin[c]) > _furthest(span, resolution.is_relative and is_input):
            raise InvalidInput(
                f"{name} is too far from 0 for the solver to resolve its span of "
                f"{span:g}; measure it from {origin[c]:g}"
            )
        # A coordinate may be constant but for rounding, and an output all but constant.
        is_varied = is_input and span > 1e-14 * size
        seen = span if is_varied else size
        if 0 < seen < (LEAST_INPUT if is_varied else _LEAST_OUTPUT):
            raise InvalidInput(
                f"{name} stays within {seen:g}, which a solver's tolerance would blur; "
                f"count it in units of {1e3 ** (np.log10(seen) // 3):g}"
            )
        if not is_input:
            _check_slope(name, _slope(region, c))


def _furthest(span: float, is_relative: bool) -> float:
    """How far from 0 a coordinate may be. Where a row's tolerance grows with that, it
    must be tightened past 10,000 spans, which is safe only for moderate numbers."""
    furthest = max(1e11, 1e6 * span)
    if is_relative and span:
        return min(furthest, max(1e4 * span, min(1e6 * span, 1e8)))
    return furthest


def _check_slope(name: str, slope: _Slope) -> None:
    """A reduced cost is out by the solver's tolerance, which adds up along the run."""
    least = 1e-8 if slope.run <= 2e6 else 2e-7
    if slope.run > SAFE and slope.mean < least:
        raise InvalidInput(
            f"{name} has slopes of about {slope.mean:.1g}, and over an input of "
            f"{slope.run:g} solvers resolve none below {least:g}; use larger units for "
            "the input or smaller ones for the output, in the objective too"
        )


def tightened(given: Tolerances, region: PolytopeUnion) -> Tolerances:
    """These tolerances, or tighter ones if the region needs them. A row may fail by a
    thousandth of an input's span, and a reduced cost by a thousandth of a slope."""
    count = inputs_of(region)
    inputs, outputs = region.points[:, :count], range(count, region.dimension)
    # The primal tolerance is a share of the input's size. Near 0 that size counts as
    # 10, which leaves a tenfold margin for a tiny span.
    spans, sizes = np.ptp(inputs, axis=0), np.maximum(10, abs(origins(inputs)))
    share = (spans / sizes)[spans >= LEAST_INPUT].min(initial=np.inf)
    slope = min((_slope(region, c).mean for c in outputs), default=np.inf)
    needed = np.array([share, slope]) / 1e3
    return Tolerances(*np.minimum(given, needed.clip(_TIGHTEST)).tolist())


def _name(region: PolytopeUnion, c: int) -> str:
    if not isinstance(region, PiecewiseLinear):
        return f"coordinate {c + 1}"
    if c < region.inputs:
        return "the input" if region.inputs == 1 else f"input {c + 1}"
    outputs = region.dimension - region.inputs
    return "the output" if outputs == 1 else f"output {c + 1 - region.inputs}"


def _slope(region: PolytopeUnion, c: int) -> _Slope:
    extents, inputs = region.boxes[1] - region.boxes[0], inputs_of(region)
    sloped = extents[extents[:, c] > _FLAT * abs(region.points[:, c]).max()]
    if not (run := sloped[:, :inputs].max(axis=1).sum()):
        return _Slope(np.inf, 0)
    widest = np.ptp(region.points[:, :inputs], axis=0).max()
    return _Slope(sloped[:, c].sum() / run, min(run, widest))
