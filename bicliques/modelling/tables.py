"""Arrays of any kind, as items with a place on each of some axes."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from bicliques.core.errors import WrongType
from bicliques.core.nodes import plain
from bicliques.linear.arrays import Ints

T = TypeVar("T")
Item = TypeVar("Item", covariant=True)
Labels: TypeAlias = Sequence[Hashable]


class Axis(NamedTuple):
    """A `binding` name lines up only with itself. Any other name is a hint."""

    size: int
    labels: Labels | None = None
    name: Hashable = None
    binding: bool = False

    @staticmethod
    def of(labels: Labels, name: Hashable = None, binding: bool = True) -> "Axis":
        return Axis(len(labels), labels, name, binding and name is not None)

    @property
    def keys(self) -> Labels:
        """The labels, or else the positions."""
        return range(self.size) if self.labels is None else self.labels


class Listing(NamedTuple):
    """Where the items stand, when they need not fill a grid in order."""

    keys: Labels
    places: Ints  # a row for each axis


class Table(NamedTuple, Generic[Item]):
    """Items in row-major order, unless they are `listed`. None is an absent one."""

    items: Sequence[Item | None]
    axes: tuple[Axis, ...] = ()
    listed: Listing | None = None

    @staticmethod
    def keyed(
        items: Sequence[T | None],
        keys: Labels,
        names: Labels = (),
        binding: bool = True,
    ) -> "Table[T]":
        """Items by key. Keys that are all tuples have an axis for each entry."""
        tuples = [key for key in keys if isinstance(key, tuple)]
        width = min(map(len, tuples), default=0) if len(tuples) == len(keys) else 0
        if width < 2:
            name = names[0] if len(names) == 1 else None
            return Table(items, (Axis.of(keys, name, binding),))
        columns: list[Labels] = [[key[i] for key in tuples] for i in range(width - 1)]
        columns.append([k[-1] if len(k) == width else k[width - 1 :] for k in tuples])
        names = names if len(names) == width else [None] * width
        labels, places = zip(*map(factorised, columns), strict=True)
        axes = map(Axis.of, labels, names, [binding] * width)
        return Table(items, tuple(axes), Listing(keys, np.array(places)))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    @property
    def labelled(self) -> bool:
        return any(axis.labels is not None for axis in self.axes)

    def keys(self) -> Labels:
        """Each item's label or position; a tuple of them if there are several axes."""
        if self.listed:
            return self.listed.keys
        if len(self.axes) == 1:
            return self.axes[0].keys
        return list(product(*(axis.keys for axis in self.axes)))

    def places(self) -> Ints:
        """For each axis, each item's position on it."""
        if self.listed:
            return self.listed.places
        return np.indices(self.shape).reshape(len(self.axes), len(self.items))

    def joined(self, axes: Sequence[int]) -> tuple[Labels, Ints]:
        """Some axes as one: the keys that occur there, and each item's among those."""
        places = self.places()
        if len(axes) == 1:
            return self.axes[axes[0]].keys, places[axes[0]]
        found, at = factorised(list(map(tuple, places[list(axes)].T.tolist())))
        keys = [self.axes[i].keys for i in axes]
        return [tuple(k[p] for k, p in zip(keys, f, strict=True)) for f in found], at


Key = TypeVar("Key", bound=Hashable)


def factorised(values: Sequence[Key]) -> tuple[list[Key], Ints]:
    """The distinct values in order of appearance, and each value's place in those."""
    place: dict[Key, int] = {}
    at = [place.setdefault(value, len(place)) for value in values]
    return list(place), np.array(at, np.int64)


Read: TypeAlias = Callable[[Any], T | Table[T] | None]


def gather(wanted: str, value: Any, read: Read[T]) -> Table[T]:
    """Nested lists, dicts and arrays of NumPy, pandas or xarray, as one table.

    `read` gives an item or a table of them, or None for what it does not know.
    """
    found = _gather(wanted, value, read)
    return found if isinstance(found, Table) else Table([found])


def _gather(wanted: str, value: Any, read: Read[T]) -> T | Table[T]:
    if (known := read(value)) is not None:
        return known

    def parts(values: Iterable[Any], gaps: bool = False) -> list[T | Table[T] | None]:
        return [
            None if gaps and _is_gap(v) else _gather(wanted, v, read) for v in values
        ]

    if isinstance(value, np.ndarray):
        flat = np.asarray(value).ravel().tolist()
        if masked := isinstance(value, np.ma.MaskedArray):
            flat = value.ravel().tolist()  # which has None where it is masked
        return _nest(Table(parts(flat, masked), tuple(map(Axis, value.shape))))
    if hasattr(type(value), "get_index"):  # xarray, whose mask is NaN
        return _nest(Table(parts(value.values.ravel().tolist(), True), dims_of(value)))
    if hasattr(type(value), "iloc"):  # pandas
        cells = value.to_numpy()
        return _nest(
            _pandas(parts(cells.ravel().tolist(), cells.dtype == object), value)
        )
    if isinstance(value, Mapping):
        return _nest(Table.keyed(parts(value.values()), list(map(plain, value))))
    if not isinstance(value, Iterable) or isinstance(value, str | set | frozenset):
        raise WrongType(f"{wanted}, not {value!r:.80}")
    listed = parts(value)
    return _nest(Table(listed, (Axis(len(listed)),)))


def _is_gap(value: object) -> bool:
    return value is None or (isinstance(value, float) and value != value)


def dims_of(array: Any) -> tuple[Axis, ...]:
    """The axes of a DataArray. A name that xarray made up does not bind."""
    return tuple(
        Axis.of(array.get_index(dim).tolist(), dim)
        if dim in array.indexes
        else Axis(size, None, dim, not re.fullmatch(r"dim_\d+", str(dim)))
        for dim, size in array.sizes.items()
    )


def _pandas(items: Sequence[T | None], value: Any) -> Table[T]:
    indexes = value.axes
    if len(indexes) == 2 and all(index.nlevels == 1 for index in indexes):
        return Table(items, tuple(Axis.of(i.tolist(), i.name) for i in indexes))
    keys = indexes[0].tolist()
    if len(indexes) == 2:
        keys = [(*_spread(i), *_spread(j)) for i, j in product(keys, indexes[1])]
    return Table.keyed(items, keys, [name for i in indexes for name in i.names])


def _spread(key: Hashable) -> tuple[Hashable, ...]:
    return key if isinstance(key, tuple) else (key,)


def _nest(outer: Table[T | Table[T]]) -> Table[T]:
    """A table whose items may be tables, as one table."""
    if not any(isinstance(part, Table) for part in outer.items):
        return outer  # type: ignore[return-value]
    parts: list[Table[T]] = [
        part if isinstance(part, Table) else Table([part]) for part in outer.items
    ]
    items, inner = [item for part in parts for item in part.items], parts[0].axes
    if not any(part.axes for part in parts):
        return Table(items, outer.axes, outer.listed)
    if outer.listed or any(part.listed or part.axes != inner for part in parts):
        keys = [
            (label, *_spread(key))
            for label, part in zip(outer.keys(), parts, strict=True)
            for key in part.keys()  # noqa: SIM118 (a table is no dict)
        ]
        return Table.keyed(items, keys)
    axes = (*outer.axes, *inner)
    if outer.labelled or parts[0].labelled:  # then positions serve as labels
        axes = tuple(axis._replace(labels=axis.keys) for axis in axes)
    return Table(items, axes)
