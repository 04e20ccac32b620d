"""Every argument laid on one frame, whose items are the entries."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import Nodes, counted, show_set
from bicliques.linear.arrays import Floats
from bicliques.models.add.align import fitting
from bicliques.models.add.align.aligner import Aligner, axes_of
from bicliques.models.add.align.node_axes import fit_of_nodes
from bicliques.models.add.arguments import Arguments, GivenBounds
from bicliques.models.added.insertion import Entries
from bicliques.models.libraries.labelled import (
    Array,
    Axes,
    Axis,
    Labelled,
    Labels,
    Listing,
)
from bicliques.models.program.affine import ONE, VACANT, ZERO, Affine


class _Rows(NamedTuple):
    """The frame of the entries, and for each of its items the variables."""

    frame: Array
    variables: Sequence[Sequence[Affine | None]]
    bounds: Floats | None = None


def align(arguments: Arguments, along: object) -> Entries:
    if along is None and (lone := _lone(arguments)):
        return lone
    aligner, lay = Aligner(), _by_node if arguments.has_node_axis else _by_array
    frame, rows, bounds = lay(arguments, along, aligner)
    things, switches = arguments.things, arguments.switches
    each = things.take(aligner.match("the sequence of things", things, frame))
    on = switches.take(aligner.match("active", switches, frame))
    if along is not None and not aligner.applied:
        raise InvalidInput(
            f"along={along!r} applies to nothing: no argument fits just those axes of "
            f"the variables, which have shape {frame.shape}"
        )
    # An absent node is one that is zero, but a region needs all its coordinates.
    enough = any if arguments.nodes and arguments.variables else all
    kept = [e for e, row in enumerate(rows) if enough(row) and not _is_vacant(row)]
    keys = _distinct(frame.keys())
    if lost := [keys[e] for e in kept if each[e] is None]:
        raise InvalidInput(f"the sequence of things has no label {show_set(lost)}")
    _check_masks(rows, kept, keys)
    return Entries(
        [keys[e] for e in kept] if frame.axes or not kept else None,
        [thing for e in kept if (thing := each[e]) is not None],
        [[x or ZERO for x in rows[e]] for e in kept],
        [on[e] or ONE for e in kept],
        None if bounds is None else bounds[kept],
    )


def _lone(arguments: Arguments) -> Entries | None:
    """The one entry of a call with no array and nothing absent, found quickly."""
    things, arrays, switches, _, bounds = arguments
    row = [x for array in arrays if not array.axes and (x := array.items[0])]
    if things.axes or switches.axes or bounds or len(row) < len(arrays):
        return None
    each, switch = [x for x in things.items if x], switches.items[0] or ONE
    return Entries(None, each, [row], [switch]) if each else None


def _by_array(arguments: Arguments, along: object, aligner: Aligner) -> _Rows:
    """From an array for each coordinate, or for each node. The largest is the frame."""
    arrays = arguments.variables
    by_axes = all(array.has_labels for array in arrays if array.axes)

    def size(one: Array) -> list[int]:
        ties = [len(one.items), one.has_labels, bool(one.names), len(one.axes)]
        return [len(one.axes) * by_axes, bool(one.axes), *ties]

    leaders: Sequence[Array] = arrays or [arguments.things]
    frame = _widened(max(leaders, key=size), arguments)
    aligner.along = axes_of(along, frame)
    columns = [
        array.take(aligner.match(f"variable {i}", array, frame, loose=False))
        for i, array in enumerate(arrays, 1)
    ]
    rows = list(zip(*columns, strict=True)) if columns else [()] * len(frame.items)
    if arguments.bounds is None or arguments.nodes is None:
        return _Rows(frame, rows)
    by_node = Labelled.keyed(arrays, arguments.nodes)
    bounds = _bounds(arguments.bounds, by_node, arguments.nodes, None)
    return _Rows(frame, rows, np.tile(bounds, (len(rows), 1, 1)))


def _by_node(arguments: Arguments, along: object, aligner: Aligner) -> _Rows:
    """From one array that has an axis for the nodes. Its other axes are the frame."""
    array, nodes = arguments.variables[0], arguments.nodes or Nodes()
    axes = axes_of(along, array)
    plain = any(
        a.axes and not a.has_labels for a in (arguments.things, arguments.switches)
    )
    busy = (axes or ()) if plain else ()  # `along` is then for those, and not the nodes
    things = [thing for thing in arguments.things.items if thing is not None]
    fit = fit_of_nodes(things, nodes, array, None if plain else axes, busy)
    others = [i for i in range(len(array.axes)) if i not in fit.axes]
    aligner.along = tuple(map(others.index, busy)) or None
    aligner.applied = not plain
    keys, entry = array.joined(others)
    numbers = np.full((len(keys), len(nodes)), -1)  # of each entry's and node's item
    numbers[entry, fit.taken] = np.arange(len(array.items))
    if np.count_nonzero(numbers >= 0) < len(array.items):
        raise fitting.repeated()
    listed = None
    if array.listed and others[1:]:
        listed = Listing(keys, array.places()[others][:, numbers.max(axis=1)])
    rest = Labelled(range(len(keys)), tuple(array.axes[i] for i in others), listed)
    frame = _widened(rest, arguments)
    numbers = numbers[aligner.match("the array", rest, frame, loose=False)]
    padded = [*array.items, None]
    rows = [[padded[i] for i in row] for row in numbers.tolist()]
    if arguments.bounds is None:
        return _Rows(frame, rows)
    bounds = _bounds(arguments.bounds, array, nodes, fit.axes)
    return _Rows(frame, rows, np.vstack([bounds, [-np.inf, np.inf]])[numbers])


def _widened(frame: Array, arguments: Arguments) -> Array:
    """The frame, or the things or the switches if the variables serve along those."""
    for array in (arguments.things, arguments.switches):
        if len(array.axes) > len(frame.axes) and len(array.items) > len(frame.items):
            tuples = any(isinstance(k, tuple) for a in frame.axes for k in a.keys[:1])
            if not (tuples and array.listed):  # its keys may be one axis's
                frame = array
    return frame


def _bounds(
    bounds: GivenBounds, frame: Array, nodes: Nodes, node_axes: Axes | None
) -> Floats:
    """A (lower, upper) pair for each item of the frame."""
    ends = []
    for array, default in ((bounds.lower, -np.inf), (bounds.upper, np.inf)):
        aligner = Aligner(None if array.has_labels else node_axes)
        if node_axes and array.axes:  # bounds may be in the order of the nodes, too
            aligner.laid[node_axes] = [Axis.of(nodes)]
        taken = aligner.match("bounds", array, frame)
        ends.append(np.array([*array.items, default], float)[taken])
    return np.column_stack(ends)


def _is_vacant(row: Sequence[Affine | None]) -> bool:
    """Is a mask all that is left of an entry?"""
    return not any(x and x.variables for x in row) and any(x is VACANT for x in row)


def _distinct(keys: Labels) -> Labels:
    """The keys, with the k-th repeat of one as (key, k)."""
    if len(set(keys)) == len(keys):
        return keys
    seen: Counter[Hashable] = Counter()
    found = []
    for key in keys:
        found.append((key, seen[key]) if seen[key] else key)
        seen[key] += 1
    return found if len(set(found)) == len(found) else range(len(found))


def _check_masks(
    rows: Sequence[Sequence[Affine | None]], kept: list[int], keys: Labels
) -> None:
    """An entry that is skipped must leave no variable free."""
    if len(kept) == len(keys):
        return
    held = [{v for x in row if x for v in x.variables} for row in rows]
    tied = set().union(*(held[e] for e in kept))
    if free := [key for key, some in zip(keys, held, strict=True) if not some <= tied]:
        raise InvalidInput(
            f"at {counted(len(free), 'label')}, {show_set(free)}, one coordinate is "
            "masked and another is not; mask both, or fill the gap"
        )
