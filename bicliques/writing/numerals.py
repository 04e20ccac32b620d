"""Numbers as text, each the shortest that reads back as the same number."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from bicliques.linear.arrays import Floats

Texts: TypeAlias = NDArray[np.object_]


def numeral(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0")  # the sum turns -0.0 into 0.0


def numerals(values: Floats, end: str) -> Texts:
    """That of each value, followed by `end`. Most large models have few distinct
    numbers, and then each is set once."""
    some = np.unique(values)
    if len(some) < len(values) / 4:
        return numerals(some, end)[some.searchsorted(values)]
    # One `repr` of the whole list is far faster than a call for each.
    text = f"{(values + 0.0).tolist()}"[1:-1] + ", "
    each = text.replace(".0, ", ", ").replace(", ", f"{end},").split(",")
    return np.fromiter(each, object, len(values))


def joined(*pieces: Texts) -> str:
    """The first text of each of these arrays, then the second of each, and so on."""
    return "".join(np.column_stack(pieces).ravel().tolist())
