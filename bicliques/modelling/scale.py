"""Numbers that a solver may drop, refuse or confuse."""

import numpy as np

from bicliques.linear.arrays import Floats


def of_points(points: Floats) -> list[str]:
    """For points of shape (entries, nodes, coordinates)."""
    axes = np.ascontiguousarray(points.swapaxes(1, 2))
    sizes, span = abs(axes), np.ptp(axes, axis=2)
    largest = sizes.max(axis=2)
    noise = 1e-14 * largest  # such as sin(pi), which is as well dropped
    tiny = (sizes <= 1e-9) & (sizes > noise[..., None])
    faults = {
        "reaches 1e9 or more": largest >= 1e9,
        "has values of 1e-9 or less, which solvers drop": tiny.any(axis=2),
        "varies by less than a solver's tolerance": (span > noise)
        & (span < 1e-6 * largest.clip(1)),
    }
    return [
        f"coordinate {np.argwhere(at)[0, 1] + 1} {fault}; change its units or origin"
        for fault, at in faults.items()
        if at.any()
    ]


def of_bounds(reach: Floats) -> list[str]:
    if reach.max(initial=0) < 1e7:
        return []
    return [
        f"with a coefficient of {reach.max():.3g}, a binary within a solver's "
        "tolerance of 0 lets a variable be positive; tighten the upper bounds"
    ]
