"""Where several fits differ: the one that release 0.1.0 took, with a warning.

Its programs must go on working. Where it took none, the doubt is an error.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.models.add.align.fitting import Fit
from bicliques.models.libraries.labelled import Array


def is_flat(array: Array, frame: Array) -> bool:
    """Is one of the two just a run of items, as many as the other has? They then go
    together in order."""
    flat = any(len(one.axes) == 1 or one.listed for one in (array, frame))
    matched = (array.names and frame.names) or (array.has_labels and frame.has_labels)
    return flat and len(array.items) == len(frame.items) and not matched


def of_flat(name: str, array: Array, frame: Array, fits: Sequence[Fit]) -> list[str]:
    agreed = any(np.array_equal(fit.taken, range(len(fit.taken))) for fit in fits)
    if agreed or 1 in (len(array.axes), len(frame.axes)):
        return []
    doubt = f"{name} is read item by item in order, whatever its axes"
    return [f"{doubt}; give it labels, or pass along="]


def of_axes(name: str, frame: Array, best: Fit, rival: Fit, refused: bool) -> str:
    """A plain sequence runs along the first axis that it fits, and nodes the last."""
    one, other = frame.describe(best.axes), frame.describe(rival.axes)
    if refused:
        raise InvalidInput(
            f"{name} fits several axes, such as {one} and {other}; "
            "say which with along="
        )
    if best.axes == rival.axes:
        return (
            "the nodes are matched to the variables by label, and not by position; "
            "sort the variables by label, or pass them as a list"
        )
    return f"{name} is read along {one}, but fits {other} too; say which with along="


def of_orders(arrays: Sequence[Array], frame: Array) -> list[str]:
    """On variables with no labels, two arrays of like labels go by position."""
    keyed = [list(a.keys()) for a in arrays if a.has_labels and not frame.has_labels]
    clash = any(a != b and set(a) == set(b) for a, b in combinations(keyed, 2))
    return clash * [
        "two arguments have the same labels in different orders, but are read by "
        "position, since the variables have no labels; put them in one order"
    ]
