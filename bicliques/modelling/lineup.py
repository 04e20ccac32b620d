"""Step two: from tables of any shapes to a list of entries, each to be formulated.

docs/modelling.md states the rules.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import combinations
from typing import NamedTuple, TypeVar

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.core.nodes import Nodes, counted, show, show_set
from bicliques.linear.arrays import Floats, Ints
from bicliques.modelling import nodes as node_axes
from bicliques.modelling.affine import ONE, VACANT, ZERO, Affine
from bicliques.modelling.arguments import Addable, Arguments, Bounds
from bicliques.modelling.matching import Axes, Role, match
from bicliques.modelling.tables import Labels, Table

T = TypeVar("T")
_THINGS, _SWITCHES = Role("the sequence of things", True), Role("active", True)
_BOUNDS = Role("bounds", True)


class Entries(NamedTuple):
    """Entry e puts `things[which[e]]` on `variables[e]`, while `switches[e]` is on.

    `keys` is None for a lone entry. `bounds[e, v]` is a (lower, upper) pair, as
    in `Bounds`.
    """

    keys: Labels | None
    things: Sequence[Addable | None]
    which: Sequence[int]
    variables: Sequence[Sequence[Affine]]
    switches: Sequence[Affine]
    bounds: Floats | None = None
    doubts: Sequence[str] = ()


class _Rows(NamedTuple):
    """The frame of the entries, and for each of its items the variables."""

    frame: Table[object]
    variables: Sequence[Sequence[Affine | None]]
    bounds: Floats | None = None


class _Aligner:
    """Matches tables to a frame, and notes the doubts and whether `along` applied."""

    def __init__(self) -> None:
        self.along: Axes | None = None
        self.directed = False
        self.doubts: list[str] = []

    def index(self, role: Role, table: Table[object], frame: Table[object]) -> Ints:
        found = match(role, table, frame, None if table is frame else self.along)
        self.directed |= found.directed
        self.doubts += filter(None, [found.doubt])
        return found.taken

    def items(
        self, role: Role, table: Table[T], frame: Table[object]
    ) -> list[T | None]:
        padded = [*table.items, None]
        return [padded[i] for i in self.index(role, table, frame).tolist()]


def line_up(arguments: Arguments, along: object) -> Entries:
    if along is None and (lone := _lone(arguments)):
        return lone
    aligner = _Aligner()
    if arguments.has_node_axis:
        rows = _by_node(arguments, along, aligner)
    else:
        rows = _by_table(arguments, along, aligner)
    frame, things = rows.frame, arguments.things
    which = aligner.index(_THINGS, things, frame).tolist()
    switches = aligner.items(_SWITCHES, arguments.switches, frame)
    if along is not None and not aligner.directed:
        raise InvalidInput(
            f"along={along!r} applies to nothing: no argument fits just those axes of "
            f"the variables, which have shape {frame.shape}"
        )
    keys, kept = _distinct(frame.keys()), _present(arguments, rows)
    if lost := [
        keys[e] for e in kept if which[e] < 0 or things.items[which[e]] is None
    ]:
        raise InvalidInput(f"the sequence of things has no label {show_set(lost)}")
    variables = [[x or ZERO for x in rows.variables[e]] for e in kept]
    return Entries(
        [keys[e] for e in kept] if frame.axes or not kept else None,
        things.items,
        [which[e] for e in kept],
        variables,
        [switches[e] or ONE for e in kept],
        None if rows.bounds is None else rows.bounds[kept],
        [
            *aligner.doubts,
            *_clashing_orders(arguments, frame),
            *_left_free(rows, kept, keys),
            *_no_variable(variables),
        ],
    )


def _lone(arguments: Arguments) -> Entries | None:
    """The one entry of a call with no array and nothing absent."""
    things, tables, switches, _, bounds = arguments
    row = [x for table in tables if not table.axes and (x := table.items[0])]
    if things.axes or switches.axes or bounds or len(row) < len(tables):
        return None
    if things.items[0] is None:
        return None
    switch, doubts = switches.items[0] or ONE, _no_variable([row])
    return Entries(None, things.items, [0], [row], [switch], None, doubts)


def _by_table(arguments: Arguments, along: object, aligner: _Aligner) -> _Rows:
    """From a table for each coordinate, or for each node."""
    tables = arguments.variables
    by_axes = all(table.labelled for table in tables if table.axes)

    def weight(table: Table[object]) -> list[int]:
        named = any(axis.binding for axis in table.axes)
        size = [len(table.items), table.labelled, named, len(table.axes)]
        return [len(table.axes) * by_axes, bool(table.axes), *size]

    leaders: Sequence[Table[object]] = tables or [arguments.things]
    frame = _widened(max(leaders, key=weight), arguments)
    aligner.along = _axes(along, frame)
    columns = [
        aligner.items(Role(f"variable {i}"), table, frame)
        for i, table in enumerate(tables, 1)
    ]
    variables = list(zip(*columns, strict=True)) if columns else [()] * len(frame.items)
    if arguments.bounds is None or arguments.nodes is None:
        return _Rows(frame, variables)
    bounds = _bounds(arguments.bounds, Table.keyed(tables, arguments.nodes), None)
    return _Rows(frame, variables, np.tile(bounds, (len(variables), 1, 1)))


def _by_node(arguments: Arguments, along: object, aligner: _Aligner) -> _Rows:
    """From one array that has an axis for the nodes."""
    array, nodes = arguments.variables[0], arguments.nodes or Nodes()
    axes = _axes(along, array)
    if any(t.axes and not t.labelled for t in (arguments.things, arguments.switches)):
        found = node_axes.split(array, nodes, None, axes or ())
        others = [i for i in range(len(array.axes)) if i not in found.axes]
        aligner.along = axes and tuple(map(others.index, axes))
    else:
        found = node_axes.split(array, nodes, axes, ())
        aligner.directed = True
    aligner.doubts += filter(None, [found.doubt])
    frame = _widened(found.rest, arguments)
    rows = [row or [] for row in aligner.items(Role("the array"), found.rest, frame)]
    padded = [*array.items, None]
    variables = [[padded[i] for i in row] for row in rows]
    if arguments.bounds is None or not rows:
        return _Rows(frame, variables)
    bounds = _bounds(arguments.bounds, array, found.axes)
    return _Rows(
        frame, variables, np.vstack([bounds, [-np.inf, np.inf]])[np.array(rows)]
    )


def _widened(frame: Table[object], arguments: Arguments) -> Table[object]:
    """The frame, or the things or the switches if the variables serve along those."""
    for table in (arguments.things, arguments.switches):
        if len(table.axes) > len(frame.axes) and len(table.items) > len(frame.items):
            tuples = any(
                isinstance(key, tuple) for a in frame.axes for key in a.keys[:1]
            )
            if not (tuples and table.listed):  # its keys may be one axis's
                frame = table
    return frame


def _bounds(bounds: Bounds, frame: Table[object], nodes: Axes | None) -> Floats:
    """A (lower, upper) pair for each item of the frame."""
    ends = []
    for table, default in zip(bounds, (-np.inf, np.inf), strict=True):
        found = match(_BOUNDS, table, frame, None if table.labelled else nodes)
        if found.doubt:
            raise InvalidInput("bounds fits several axes; give it the variables' shape")
        ends.append(np.array([*table.items, default], float)[found.taken])
    return np.column_stack(ends)


def _axes(along: object, frame: Table[object]) -> Axes | None:
    """The numbers of the axes that `along` gives by number or by name."""
    if along is None:
        return None
    found: list[int] = []
    count, names = len(frame.axes), [axis.name for axis in frame.axes]
    for one in along if isinstance(along, list | tuple) else [along]:
        name = getattr(one, "local_name", one)  # a Pyomo set stands for its name
        if isinstance(one, int | np.integer) and -count <= one < count:
            found.append(int(one) % count)
        elif isinstance(name, Hashable) and name is not None and name in names:
            found += [i for i in range(count) if names[i] == name]
        else:
            named = [show(name) for name in names if name is not None]
            choices = ", ".join([*map(str, range(count)), *named]) or "none"
            raise InvalidInput(
                f"along={one!r} is no axis; the variables have {choices}"
            )
    if not found or len(set(found)) < len(found):
        raise InvalidInput(f"along={along!r} must give one or more different axes")
    return tuple(found)


def _present(arguments: Arguments, rows: _Rows) -> list[int]:
    """An absent node is one that is zero, but a region needs all its coordinates."""
    enough = any if arguments.nodes and arguments.variables else all
    return [
        e for e, row in enumerate(rows.variables) if enough(row) and not _vacant(row)
    ]


def _vacant(row: Sequence[Affine | None]) -> bool:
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


def _clashing_orders(arguments: Arguments, frame: Table[object]) -> list[str]:
    """On variables with no labels, two tables of like labels go by position."""
    tables: list[Table[object]] = [arguments.things, arguments.switches]
    tables += arguments.variables
    keyed = [list(t.keys()) for t in tables if t.labelled and not frame.labelled]
    if any(a != b and set(a) == set(b) for a, b in combinations(keyed, 2)):
        return [
            "two arguments have the same labels in different orders, but are read by "
            "position, since the variables have no labels; put them in one order"
        ]
    return []


def _left_free(rows: _Rows, kept: list[int], keys: Labels) -> list[str]:
    if len(kept) == len(keys):
        return []

    def held(e: int) -> set[int]:
        return {v for x in rows.variables[e] if x for v in x.variables}

    tied = set().union(*map(held, kept))
    free = [key for e, key in enumerate(keys) if not held(e) <= tied]
    doubt = (
        f"nothing is added for {counted(len(free), 'label')}, {show_set(free)}, where "
        "one coordinate is masked and another is not; mask both, or fill the gap"
    )
    return [doubt] if free else []


def _no_variable(rows: Sequence[Sequence[Affine]]) -> list[str]:
    if rows and rows[0] and not any(x.variables for row in rows for x in row):
        return [
            "no variable was given: numbers are read as constants, "
            "and not as the numbers of columns"
        ]
    return []
