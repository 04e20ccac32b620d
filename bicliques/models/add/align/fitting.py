"""The one rule: the ways to lay an array on another, the frame.

Named axes pair by name, labelled axes by label, and the rest by position. An array with
fewer axes serves along the others.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations
from math import prod
from typing import NamedTuple

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import show_set
from bicliques.linear.arrays import Ints
from bicliques.models.libraries.labelled import Array, Axes, Axis, Labelled


class Fit(NamedTuple):
    """The array runs along these `axes` of the frame. For each item of the frame,
    `taken` has the number of the array's, or -1 if it `lacks` one."""

    axes: Axes
    taken: Ints
    lacks: bool = False
    spares: bool = False  # has it items that the frame does not take?
    hints: int = 0  # names that agree, less names that differ


def fits(array: Array, frame: Array, along: Axes | None) -> Iterator[Fit]:
    yield from _by_axes(array, frame, along)
    if array.listed:  # its tuples may be the labels of a single axis
        whole = Labelled(array.items, (Axis.of(array.keys()),))
        found = _by_axes(whole, frame, along)
        yield from (fit for fit in found if frame.axes[fit.axes[0]].labels is not None)
    if len(array.axes) == 1 and not array.has_labels:  # it may run along pairs, as arcs
        ends = combinations(range(len(frame.axes) if frame.listed else 0), 2)
        runs = [tuple(range(i, j + 1)) for i, j in ends]
        for axes in [*runs, along] if along and along[1:] else runs:
            keys, at = frame.joined(axes)
            sparse = len(keys) < prod(frame.shape[i] for i in axes)
            if len(keys) == len(array.items) and (sparse or axes == along):
                yield Fit(axes, at)


def _by_axes(array: Array, frame: Array, along: Axes | None) -> Iterator[Fit]:
    paired = [[_pair(array, a, frame, b) for b in frame.axes] for a in array.axes]
    for axes in permutations(range(len(frame.axes)), len(array.axes)):
        maps = [m for k, i in enumerate(axes) if (m := paired[k][i]) is not None]
        pairs = {i: (array.axes[k], frame.axes[i]) for k, i in enumerate(axes)}
        blind = [i for i in axes if _is_blind(*pairs[i])]
        # Axes with only their order to go by keep that order, unless `along` says so.
        if len(maps) < len(axes) or (blind != sorted(blind) and axes != along):
            continue
        places = frame.places()[list(axes)]
        taken = _items_at(array, [m[at] for m, at in zip(maps, places, strict=True)])
        left = np.setdiff1d(np.arange(len(array.items)), taken)
        spares = any(item is not None for item in array.take(left))
        names = [(a.name, b.name) for a, b in pairs.values()]
        hints = sum(1 if a == b else -1 for a, b in names if None not in (a, b))
        yield Fit(axes, taken, bool((taken < 0).any()), spares, hints)


def _is_blind(ours: Axis, theirs: Axis) -> bool:
    """Do two axes have only their order to go by?"""
    unlabelled = ours.labels is None or theirs.labels is None
    return unlabelled and (ours.name is None or ours.name != theirs.name)


def _pair(array: Array, ours: Axis, frame: Array, theirs: Axis) -> Ints | None:
    """For each position on the frame's axis, that on the array's, if they can pair."""
    bound = ours.binding and (theirs.binding or ours.name in frame.names)
    if bound and ours.name != theirs.name:
        return None
    if ours.labels is None or theirs.labels is None:  # by position, as NumPy does
        if ours.size == theirs.size:
            return np.arange(ours.size)
        stretches = ours.size == 1 < len(array.axes) and ours.labels is None
        return np.zeros(theirs.size, np.int64) if stretches else None
    if list(ours.labels) == list(theirs.labels):
        return np.arange(ours.size)
    place = {label: i for i, label in enumerate(ours.labels)}
    wanted = set(theirs.labels)
    if place and wanted and wanted.isdisjoint(place):
        return None
    if len(place) == ours.size and len(wanted) == theirs.size:
        return np.array([place.get(label, -1) for label in theirs.labels], np.int64)
    # A label repeats. That is an error if these axes are plainly meant for each other.
    lone = len(frame.axes) == len(array.axes) == 1
    if (ours.binding and theirs.binding) or wanted == set(place) or lone:
        raise repeated()
    return None


def _items_at(array: Array, places: Sequence[Ints]) -> Ints:
    if not array.items:
        return np.full(len(places[0]), -1)
    if array.listed is None:
        index = np.ravel_multi_index(tuple(places), array.shape, mode="clip")
        return np.where(np.min(places, axis=0) < 0, -1, index)
    item = {tuple(at): i for i, at in enumerate(array.places().T.tolist())}
    if len(item) < len(array.items):
        raise repeated()
    wanted = map(tuple, np.transpose(places).tolist())
    return np.array([item.get(at, -1) for at in wanted], np.int64)


def repeated() -> InvalidInput:
    return InvalidInput(
        "a label is repeated, so each argument must have the very labels of the "
        "variables, in their order"
    )


def several_axes(name: str, frame: Array, one: Fit, other: Fit) -> InvalidInput:
    remedy = "give it their shape" if name == "bounds" else "say which with along="
    return InvalidInput(
        f"{name} fits several axes of the variables, such as "
        f"{frame.describe(one.axes)} and {frame.describe(other.axes)}; {remedy}"
    )


def misfit(name: str, array: Array, frame: Array) -> InvalidInput:
    """Why an array has no fit."""
    if frame.names and not set(array.names) <= set(frame.names):
        return InvalidInput(
            f"{name} has the dimensions {array.names}, and the variables {frame.names}"
        )
    if array.has_labels and frame.has_labels:
        choices = permutations(range(len(frame.axes)), len(array.axes))
        keys = (frame.joined(a)[0] if a[1:] else frame.axes[a[0]].keys for a in choices)
        if odd := min((set(k) ^ set(array.keys()) for k in keys), key=len, default=()):
            return InvalidInput(
                f"the labels of {name} and of the variables differ in {show_set(odd)}"
            )
    turned = array.shape[::-1] == frame.shape != array.shape
    return InvalidInput(
        f"{name} has shape {array.shape}, but the variables have shape "
        f"{frame.shape}{', its transpose' if turned else ''}"
    )
