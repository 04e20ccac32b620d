"""Nested lists, dicts and arrays of NumPy, pandas or xarray, as one labelled array."""

from collections.abc import (
    Callable,
    Hashable,
    Iterable,
    Iterator,
    Mapping,
    MappingView,
    Sequence,
)
from itertools import product
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np

from bicliques.core.errors import WrongType
from bicliques.core.nodes import plain
from bicliques.models.libraries.labelled import Axis, Labelled, dims

T = TypeVar("T")
Read: TypeAlias = Callable[[object], T | Labelled[T] | None]


def gather(wanted: str, value: object, read: Read[T]) -> Labelled[T]:
    """`read` gives an item or an array of them, or None for what it does not know.
    That must then be a plain container: another library's object is never iterated."""
    found = _gather(wanted, value, read)
    return found if isinstance(found, Labelled) else Labelled([found])


def _gather(wanted: str, value: Any, read: Read[T]) -> T | Labelled[T]:
    if (known := read(value)) is not None:
        return known

    def parts(
        some: Iterable[object], gaps: bool = False
    ) -> list[T | Labelled[T] | None]:
        return [None if gaps and _is_gap(v) else _gather(wanted, v, read) for v in some]

    kind = type(value)
    if isinstance(value, np.ndarray):  # a masked one lists None where it is masked
        masked = isinstance(value, np.ma.MaskedArray)
        flat = (value if masked else np.asarray(value)).ravel().tolist()
        return _nest(Labelled.shaped(parts(flat, masked), value.shape))
    if hasattr(kind, "get_index"):  # xarray, whose mask is NaN
        return _nest(Labelled(parts(value.values.ravel().tolist(), True), dims(value)))
    if hasattr(kind, "iloc"):  # pandas
        cells = value.to_numpy()
        found = parts(cells.ravel().tolist(), cells.dtype == object)
        return _nest(_indexed(found, value.axes))
    if isinstance(value, Mapping):
        return _nest(Labelled.keyed(parts(value.values()), list(map(plain, value))))
    plain_run = isinstance(value, Sequence | Iterator | MappingView)
    if isinstance(value, str) or not (plain_run or hasattr(kind, "to_numpy")):
        raise WrongType(f"{wanted}, not {value!r:.80}")
    listed = parts(value)
    return _nest(Labelled.shaped(listed, [len(listed)]))


def _is_gap(value: object) -> bool:
    return value is None or (isinstance(value, float) and value != value)


def _indexed(items: Sequence[T | None], indexes: Sequence[Any]) -> Labelled[T]:
    if len(indexes) == 2 and all(index.nlevels == 1 for index in indexes):
        return Labelled(items, tuple(Axis.of(i.tolist(), i.name) for i in indexes))
    keys = indexes[0].tolist()
    if len(indexes) == 2:
        keys = [(*_spread(i), *_spread(j)) for i, j in product(keys, indexes[1])]
    return Labelled.keyed(items, keys, [name for i in indexes for name in i.names])


def _spread(key: Hashable) -> tuple[Hashable, ...]:
    return key if isinstance(key, tuple) else (key,)


def _nest(outer: Labelled[T | Labelled[T]]) -> Labelled[T]:
    """An array whose items may be arrays, as one array."""
    if not any(isinstance(part, Labelled) for part in outer.items):
        return cast(Labelled[T], outer)
    parts: list[Labelled[T]] = [
        part if isinstance(part, Labelled) else Labelled([part]) for part in outer.items
    ]
    items, inner = [item for part in parts for item in part.items], parts[0].axes
    if not any(part.axes for part in parts):
        return Labelled(items, outer.axes, outer.listed)
    if outer.listed or any(part.listed or part.axes != inner for part in parts):
        pairs = zip(outer.keys(), map(Labelled.keys, parts), strict=True)
        return Labelled.keyed(items, [(a, *_spread(b)) for a, bs in pairs for b in bs])
    axes = (*outer.axes, *inner)
    if outer.has_labels or parts[0].has_labels:  # then positions serve as labels
        axes = tuple(axis._replace(labels=axis.keys) for axis in axes)
    return Labelled(items, axes)
