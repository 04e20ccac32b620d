"""Array types, and what makes an array fit to be a field of a frozen value."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Signs: TypeAlias = NDArray[np.int8]
Flags: TypeAlias = NDArray[np.bool_]


def read_only(array: NDArray[np.generic]) -> NDArray[np.generic]:
    """A view that cannot be written to."""
    view = np.asarray(array)
    if view.flags.writeable:
        view = view.view()
        view.setflags(write=False)
    return view


def content(array: NDArray[np.generic]) -> tuple[tuple[int, ...], bytes]:
    """What an array field is compared and hashed by."""
    return array.shape, array.tobytes()
