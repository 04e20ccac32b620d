"""Tracing an expression with proof, by interval arithmetic.

If the slope on a cell of width h lies in an interval of width w, the curve is within
w h / 4 of the chord. A smooth one is also within |f''| h^2 / 8, which suffers less
where terms cancel. Where the slope has no bound, the range of the values serves.
"""

import heapq
from itertools import pairwise
from math import ceil, inf, sqrt
from typing import Any

import numpy as np
from mpmath import iv

from bicliques.core.limits import check_limit
from bicliques.geometry.curves.intervals import (
    ONE,
    ZERO,
    Jet,
    NoIntervalForm,
    OutsideDomain,
    compiled,
    compiled_slope,
)
from bicliques.geometry.curves.samples import Trace, fault, is_tiny

_UP = 1 + 1e-12  # more than the rounding of the few float operations on a bound
_EDGE = 1e-7  # of the range: how closely a doubtful edge of the domain is looked at


def proved_trace(formula: Any, x: Any, start: Trace, fineness: float) -> Trace:
    """Over the range of a sampled trace, whose size also sets the steps allowed.

    The worst cell is split first, so a pole or a jump is reached at once.
    """
    low, high = start.xs[[0, -1]].tolist()
    rule, of_slope = compiled(formula, x), compiled_slope(formula, x)
    values: dict[float, tuple[float, float]] = {}  # a centre and a radius

    def jet(a: float, b: float) -> Jet:
        try:
            return rule(Jet(iv.mpf([a, b]), ZERO if a == b else ONE))
        except OutsideDomain:
            raise fault("is outside its domain", a) from None

    def value(x: float) -> tuple[float, float]:
        if x not in values:
            found = jet(x, x).value
            if not float(abs(found).b) < inf:
                raise fault("has a pole, or no value,", x)
            centre = float(found.mid)
            values[x] = centre, float(abs(found - centre).b)
        return values[x]

    def stray(a: float, b: float) -> float:
        (fa, ra), (fb, rb), whole = value(a), value(b), jet(a, b)
        by_slope = float(whole.slope.delta.b) * (b - a) / 4 + max(ra, rb)
        if of_slope and fineness < by_slope < inf and not whole.clipped:
            bend = float(abs(of_slope(Jet(iv.mpf([a, b]), ONE)).slope).b)
            by_slope = min(by_slope, bend * (b - a) ** 2 / 8 + max(ra, rb))
        if not by_slope <= fineness:
            by_range = float(abs(whole.value - iv.mpf(sorted((fa, fb)))).b)
            by_slope = min(x if x == x else inf for x in (by_slope, by_range))
        doubtful = whole.clipped and b - a > _EDGE * (high - low) and not is_tiny(a, b)
        return max(by_slope * _UP, 16 * fineness * doubtful)

    cells, looked = [(-stray(low, high), 0, low, high)], 256
    while -cells[0][0] > fineness:
        negative, _, a, b = heapq.heappop(cells)
        if is_tiny(a, b):
            if jet(a, b).clipped and abs(value(a)[0] - value(b)[0]) <= fineness:
                raise NoIntervalForm  # a guard fills a gap, as in sin(x)/x at 0
            raise fault("has a pole, or no bound," if -negative == inf else "jumps", a)
        steps = len(cells)
        if steps >= looked * 2:
            steps, looked = max(steps, _forecast(cells, fineness)), steps
        extra = steps - 2 * len(start.xs)
        check_limit(
            "proof", extra, "or more steps, beyond those that samples foretold,"
        )
        parts = ceil(1.05 * sqrt(min(-negative / fineness, 40)))
        for ends in pairwise(dict.fromkeys(np.linspace(a, b, parts + 1).tolist())):
            heapq.heappush(cells, (-stray(*ends), -len(cells), *ends))
    cells.sort(key=lambda cell: cell[2])
    xs = np.array([*(cell[2] for cell in cells), high])
    ys = np.array([values[x][0] for x in xs.tolist()])
    return Trace.of(xs, ys, -np.array([cell[0] for cell in cells]))


def _forecast(cells: list[tuple[float, int, float, float]], fineness: float) -> int:
    """The fewest steps that may do: at best, a bound falls with the cube of the width.
    The worst cells are left out, since those near a pole mend faster."""
    strays = np.sort([-cell[0] for cell in cells])[: len(cells) * 3 // 4]
    return int(np.cbrt(strays[strays < inf] / fineness).sum())
