"""Arrays of any kind, as items with a place on each of some axes."""

import re
from collections.abc import Hashable, Sequence
from itertools import product
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from bicliques.core.nodes import show
from bicliques.linear.arrays import Ints

T = TypeVar("T")
Item = TypeVar("Item", covariant=True)
Key = TypeVar("Key", bound=Hashable)
Labels: TypeAlias = Sequence[Hashable]
Axes: TypeAlias = tuple[int, ...]  # by their numbers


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


class Labelled(NamedTuple, Generic[Item]):
    """Items in row-major order, unless they are `listed`. None is an absent one."""

    items: Sequence[Item | None]
    axes: tuple[Axis, ...] = ()
    listed: Listing | None = None

    @staticmethod
    def shaped(items: Sequence[T | None], shape: Sequence[int]) -> "Labelled[T]":
        return Labelled(items, tuple(map(Axis, shape)))

    @staticmethod
    def keyed(
        items: Sequence[T | None],
        keys: Labels,
        names: Labels = (),
        binding: bool = True,
    ) -> "Labelled[T]":
        """Items by key. Keys that are all tuples have an axis for each entry."""
        tuples = [key for key in keys if isinstance(key, tuple)]
        width = min(map(len, tuples), default=0) if len(tuples) == len(keys) else 0
        if width < 2:
            name = names[0] if len(names) == 1 else None
            return Labelled(items, (Axis.of(keys, name, binding),))
        columns: list[Labels] = [[key[i] for key in tuples] for i in range(width - 1)]
        columns.append([k[-1] if len(k) == width else k[width - 1 :] for k in tuples])
        names = names if len(names) == width else [None] * width
        labels, places = zip(*map(factorised, columns), strict=True)
        axes = map(Axis.of, labels, names, [binding] * width)
        return Labelled(items, tuple(axes), Listing(keys, np.array(places)))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)

    @property
    def has_labels(self) -> bool:
        return any(axis.labels is not None for axis in self.axes)

    @property
    def names(self) -> tuple[Hashable, ...]:
        """Those that bind."""
        return tuple(axis.name for axis in self.axes if axis.binding)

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
        found, at = factorised(list(map(tuple, self.places()[list(axes)].T.tolist())))
        keys = [self.axes[i].keys for i in axes]
        return [tuple(k[p] for k, p in zip(keys, f, strict=True)) for f in found], at

    def take(self, numbers: Ints) -> list[Item | None]:
        """These items, and None for -1."""
        return list(map([*self.items, None].__getitem__, numbers.tolist()))

    def describe(self, axes: Axes) -> str:
        names = (i if self.axes[i].name is None else self.axes[i].name for i in axes)
        shown = ", ".join(map(show, names))
        return f"axis {shown}" if len(axes) == 1 else f"axes ({shown})"


def factorised(values: Sequence[Key]) -> tuple[list[Key], Ints]:
    """The distinct values in order of appearance, and each value's place in those."""
    place: dict[Key, int] = {}
    at = [place.setdefault(value, len(place)) for value in values]
    return list(place), np.array(at, np.int64)


Array: TypeAlias = Labelled[object]


def dims(array: Any) -> tuple[Axis, ...]:
    """The axes of a DataArray. A name that xarray made up does not bind."""
    return tuple(
        Axis.of(array.get_index(dim).tolist(), dim)
        if dim in array.indexes
        else Axis(size, None, dim, not re.fullmatch(r"dim_\d+", str(dim)))
        for dim, size in array.sizes.items()
    )
