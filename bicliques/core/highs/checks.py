"""What HiGHS's calls take and return."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bicliques.core.errors import SolverError

Model: TypeAlias = Any  # a highspy.Highs, which is imported only when one is made

# Each kind of column is a sum of these: 0 is continuous, and 3 is semi-integer.
INTEGER, SEMI = 1, 2


def has_failed(returned: Any) -> bool:
    return int(returned) < 0


def check(returned: Any, what: str) -> None:
    if has_failed(returned):
        raise SolverError(f"HiGHS could not {what}")


def indices(places: ArrayLike) -> NDArray[np.int32]:
    return np.asarray(places, np.int32)
