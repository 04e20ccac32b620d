"""Array types, and what makes an array fit to be a field of a frozen value."""

from typing import TypeAlias

import numpy as np
from attrs import fields
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Signs: TypeAlias = NDArray[np.int8]
Flags: TypeAlias = NDArray[np.bool_]


def read_only(array: NDArray[np.generic]) -> NDArray[np.generic]:
    """A view that cannot be written to, and whose `base` is no way round that."""
    view = np.asarray(array)
    if not view.flags.writeable and not _has_a_writeable_base(view):
        return view
    if view.dtype == object:  # which has no buffer
        view = view.copy()
        view.setflags(write=False)
        return view
    return np.asarray(view.data.toreadonly())


def _has_a_writeable_base(array: NDArray[np.generic]) -> bool:
    return isinstance(array.base, np.ndarray) and array.base.flags.writeable


class KeepsArrays:
    """A frozen value whose arrays are read-only in a copy or a pickle too. NumPy makes
    them writeable there, and attrs then runs no converter."""

    __slots__ = ()

    @classmethod
    def __attrs_init_subclass__(cls) -> None:
        restore = cls.__setstate__  # type: ignore[attr-defined]

        def set_state(self: object, state: object) -> None:
            restore(self, state)
            for one in fields(type(self)):  # type: ignore[arg-type]
                if isinstance(value := getattr(self, one.name, None), np.ndarray):
                    object.__setattr__(self, one.name, read_only(value))

        cls.__setstate__ = set_state  # type: ignore[attr-defined]


def content(array: NDArray[np.generic]) -> tuple[tuple[int, ...], bytes]:
    """What an array field is compared and hashed by."""
    return array.shape, array.tobytes()
