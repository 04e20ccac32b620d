"""Which item of one table goes with each item of another, the frame.

Named dimensions line up by name, labelled axes by label, and the rest by position.
A table with fewer axes serves along the others.
"""

from collections.abc import Iterator, Sequence
from itertools import permutations
from math import prod
from typing import NamedTuple, TypeAlias

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import show, show_set
from bicliques.linear.arrays import Ints
from bicliques.modelling.tables import Axis, Table

Axes: TypeAlias = tuple[int, ...]


class Role(NamedTuple):
    """An argument, and whether it may have labels to spare, or else lack some."""

    name: str
    loose: bool = False


class Match(NamedTuple):
    """For each item of the frame, the table's item, or -1 where it has none."""

    taken: Ints
    directed: bool = False  # did `along` apply?
    doubt: str | None = None


class _Reading(NamedTuple):
    axes: Axes  # those of the frame that the table runs along
    taken: Ints
    lacks: bool
    spares: bool
    hints: int = 0  # names that agree, less names that differ


def match(
    role: Role, table: Table[object], frame: Table[object], along: Axes | None
) -> Match:
    if not table.axes:
        return Match(np.zeros(len(frame.items), np.int64))
    every, in_order = tuple(range(len(frame.axes))), np.arange(len(frame.items))
    turned = along is not None and along != every and len(along) == len(every)
    if table.axes == frame.axes and _same_keys(table, frame) and not turned:
        return Match(in_order, along == every)
    readings = [
        reading
        for reading in _readings(role, table, frame, along)
        if reading.lacks + reading.spares <= role.loose
    ]
    if directed := [reading for reading in readings if reading.axes == along]:
        return Match(directed[0].taken, True)
    if _fits_flat(table, frame):
        agreed = any(np.array_equal(in_order, reading.taken) for reading in readings)
        if agreed or 1 in (len(table.axes), len(frame.axes)):
            return Match(in_order, along == every)
        doubt = f"{role.name} is read item by item in order, whatever its axes"
        return Match(in_order, doubt=f"{doubt}; give it labels, or pass along=")
    if not readings:
        raise _misfit(role, table, frame)
    return _choose(role, table, frame, readings)


def _choose(
    role: Role, table: Table[object], frame: Table[object], readings: list[_Reading]
) -> Match:
    """The closest fit: by labels, then by the names of sets, then by order."""
    every = tuple(range(len(frame.axes)))

    def rank(reading: _Reading) -> list[int]:
        shuffled = list(reading.axes) != sorted(reading.axes)
        whole = reading.axes == every
        return [reading.lacks, reading.spares, not whole, -reading.hints, shuffled]

    best, *others = sorted(readings, key=rank)
    rivals = [other for other in others if _differ(table, best, other)]
    tied = [other for other in rivals if rank(other) == rank(best)]
    hinted = [other for other in rivals if other.hints > best.hints or best.hints < 0]
    if not tied and not hinted:
        return Match(best.taken)
    one, other = (describe(frame, r.axes) for r in (best, (tied or hinted)[0]))
    if tied and (frame.labelled or len(table.axes) > 1 or not role.loose):
        raise InvalidInput(
            f"{role.name} fits several axes, such as {one} and {other}; "
            "say which with along="
        )
    return Match(
        best.taken,
        doubt=f"{role.name} is read along {one}, but fits {other} too; "
        "say which with along=",
    )


def describe(frame: Table[object], axes: Axes) -> str:
    names = (frame.axes[i].name for i in axes)
    shown = [str(i) if n is None else show(n) for i, n in zip(axes, names, strict=True)]
    return f"axis {shown[0]}" if len(shown) == 1 else f"axes ({', '.join(shown)})"


def _differ(table: Table[object], one: _Reading, other: _Reading) -> bool:
    items = [*table.items, None]
    pairs = zip(one.taken.tolist(), other.taken.tolist(), strict=True)
    return any(i != j and items[i] != items[j] for i, j in pairs)


def _same_keys(table: Table[object], frame: Table[object]) -> bool:
    return not (table.listed or frame.listed) or table.keys() == frame.keys()


def _fits_flat(table: Table[object], frame: Table[object]) -> bool:
    """Is one of the two just a run of items, as many as the other has?"""
    flat = any(len(t.axes) == 1 or t.listed for t in (table, frame))
    named = all(any(axis.binding for axis in t.axes) for t in (table, frame))
    as_many = len(table.items) == len(frame.items)
    return flat and as_many and not named and not (table.labelled and frame.labelled)


def _readings(
    role: Role, table: Table[object], frame: Table[object], along: Axes | None
) -> Iterator[_Reading]:
    yield from _by_axes(role, table, frame, along)
    if table.listed:  # its tuples may be the labels of a single axis
        whole = Table(table.items, (Axis.of(table.keys()),))
        for reading in _by_axes(role, whole, frame, along):
            if frame.axes[reading.axes[0]].labels is not None:
                yield reading
    if len(table.axes) == 1 and not table.labelled:  # it may run along pairs, as arcs
        count = len(frame.axes)
        runs = {tuple(range(i, j + 1)) for j in range(count) for i in range(j)}
        for axes in sorted(runs if frame.listed else ()) + ([along] if along else []):
            keys, at = frame.joined(axes)
            sparse = len(keys) < prod(frame.shape[i] for i in axes)
            if len(keys) == len(table.items) and (sparse or axes == along):
                yield _Reading(axes, at, False, False)


def _by_axes(
    role: Role, table: Table[object], frame: Table[object], along: Axes | None
) -> Iterator[_Reading]:
    """Each way to lay the table's axes on the frame's."""
    fits = [[_fit(role, table, a, frame, b) for b in frame.axes] for a in table.axes]
    for axes in permutations(range(len(frame.axes)), len(table.axes)):
        maps = [
            m for row, i in zip(fits, axes, strict=True) if (m := row[i]) is not None
        ]
        pairs = [(a, frame.axes[i]) for a, i in zip(table.axes, axes, strict=True)]
        blind = [i for i, pair in zip(axes, pairs, strict=True) if _is_blind(*pair)]
        if len(maps) < len(axes) or (blind != sorted(blind) and axes != along):
            continue
        places = frame.places()[list(axes)]
        index = _index(table, [m[at] for m, at in zip(maps, places, strict=True)])
        used = np.zeros(len(table.items) + 1, bool)
        used[index] = True
        spare = any(
            table.items[i] is not None for i in np.flatnonzero(~used[:-1]).tolist()
        )
        named = [(a.name, b.name) for a, b in pairs if None not in (a.name, b.name)]
        hints = sum(1 if a == b else -1 for a, b in named)
        yield _Reading(axes, index, bool(used[-1]), spare, hints)


def _is_blind(ours: Axis, theirs: Axis) -> bool:
    """Do two axes have only their order to go by?"""
    unlabelled = ours.labels is None or theirs.labels is None
    return unlabelled and (ours.name is None or ours.name != theirs.name)


def _fit(
    role: Role, table: Table[object], ours: Axis, frame: Table[object], theirs: Axis
) -> Ints | None:
    """For each position on the frame's axis, that on the table's, if they can pair."""
    bound = ours.binding and theirs.binding
    has_namesake = any(a.binding and a.name == ours.name for a in frame.axes)
    if (bound or (ours.binding and has_namesake)) and ours.name != theirs.name:
        return None
    if ours.labels is None or theirs.labels is None:
        if ours.size == theirs.size:
            return np.arange(ours.size)
        stretches = ours.size == 1 < len(table.axes) and ours.labels is None
        return np.zeros(theirs.size, np.int64) if stretches else None
    if list(ours.labels) == list(theirs.labels):
        return np.arange(ours.size)
    place, wanted = (
        {label: i for i, label in enumerate(ours.labels)},
        set(theirs.labels),
    )
    if place and wanted and wanted.isdisjoint(place):
        return None
    if len(place) < ours.size or len(wanted) < theirs.size:
        if bound or wanted == set(place) or len(frame.axes) == len(table.axes) == 1:
            raise _repeated(role)
        return None
    return np.array([place.get(label, -1) for label in theirs.labels], np.int64)


def _index(table: Table[object], places: Sequence[Ints]) -> Ints:
    """The table's item at each of these places."""
    if not table.items:
        return np.full(len(places[0]), -1)
    if table.listed is None:
        index = np.ravel_multi_index(tuple(places), table.shape, mode="clip")
        return np.where(np.min(places, axis=0) < 0, -1, index)
    item = {tuple(at): i for i, at in enumerate(table.places().T.tolist())}
    if len(item) < len(table.items):
        raise _repeated(Role("an argument"))
    wanted = map(tuple, np.transpose(places).tolist())
    return np.array([item.get(at, -1) for at in wanted], np.int64)


def _repeated(role: Role) -> InvalidInput:
    return InvalidInput(
        f"a label is repeated, so {role.name} must have the very labels of the "
        "variables, in their order"
    )


def _misfit(role: Role, table: Table[object], frame: Table[object]) -> InvalidInput:
    ours, theirs = ([a.name for a in t.axes if a.binding] for t in (table, frame))
    if ours and theirs and not set(ours) <= set(theirs):
        return InvalidInput(
            f"{role.name} has the dimensions {tuple(ours)}, "
            f"and the variables {tuple(theirs)}"
        )
    if table.labelled and frame.labelled:
        sets = [set(frame.joined(axes)[0]) for axes in _choices(table, frame)]
        odd = min((keys ^ set(table.keys()) for keys in sets), key=len, default=None)
        if odd:
            return InvalidInput(
                f"the labels of {role.name} and of the variables differ in "
                f"{show_set(odd)}"
            )
    turned = table.shape[::-1] == frame.shape != table.shape
    return InvalidInput(
        f"{role.name} has shape {table.shape}, but the variables have shape "
        f"{frame.shape}{', its transpose' * turned}"
    )


def _choices(table: Table[object], frame: Table[object]) -> Iterator[Axes]:
    return permutations(range(len(frame.axes)), len(table.axes))
