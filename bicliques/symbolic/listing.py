"""The nodes, levels and edges of a statement, once it has no unknown."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from attrs import field, frozen

from bicliques.core import words
from bicliques.core.arguments import length
from bicliques.core.cover import Cover
from bicliques.core.errors import InvalidCover, InvalidInput
from bicliques.core.graph import Graph
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array, Nodes, show
from bicliques.core.relations import Listed, Pair, Relation, first_pair
from bicliques.core.steps import tabulated
from bicliques.linear.arrays import KeepsArrays, content, read_only
from bicliques.linear.sparse import distinct, offsets
from bicliques.symbolic.arrays import Points, flags_at, integers_at
from bicliques.symbolic.declarations import allows_any_integer
from bicliques.symbolic.expressions import Expr, Formula, Name, Range, constant, symbol
from bicliques.symbolic.meaning import Point, range_between, value_of
from bicliques.symbolic.nodesets import Ranges
from bicliques.symbolic.statement import Statement
from bicliques.symbolic.values import check_declared, why_undefined

_FEW_NODES = 1000  # of a graph whose edges are listed
_FARTHEST = 2**61  # from 0, of an index


class Runs(NamedTuple):
    """At each of some points: the first value of an index, and how many it has."""

    starts: Array
    lengths: Array

    @property
    def total(self) -> int:
        return int(self.lengths.sum(dtype=float))  # which cannot overflow


@frozen
class Listing:
    """Every value of some indices, with the last varying fastest; and each index's runs
    at the values of those before it."""

    points: Points
    runs: list[Runs]

    @staticmethod
    def of(ranges: Sequence[Range], declared: Sequence[Name] = ()) -> "Listing":
        """The indices were `declared` under these names, if not under their own."""
        points, found = Points({}, 1), []
        for one, name in zip(
            ranges, declared or [x.index for x in ranges], strict=True
        ):
            found.append(runs := runs_of(one, points))
            check_limit("nodes", runs.total, f"values of {name.text}")
            points = points.extended(one.index.key, *runs)
            if not allows_any_integer(name):
                for value in distinct(points.columns[one.index.key]).tolist():
                    check_declared(name, Fraction(value))
        return Listing(points, found)

    @property
    def labels(self) -> Nodes:
        lists = [column.tolist() for column in self.points.columns.values()]
        return Nodes(zip(*lists, strict=True) if len(lists) > 1 else lists[0])

    def positions(self, members: Points) -> Array:
        """Where these stand among our points."""
        found: Array = np.zeros(1, np.int64)
        for key, (starts, lengths) in zip(self.points.columns, self.runs, strict=True):
            found = (offsets(lengths)[:-1] - starts)[found] + members.columns[key]
        return found


def runs_of(one: Range, points: Points) -> Runs:
    starts, ends = integers_at(one.first, points), integers_at(one.last, points)
    if (
        starts is not None
        and ends is not None
        and object not in (starts.dtype, ends.dtype)
    ):
        lengths = np.maximum(ends - starts + 1, 0)
        return Runs(np.where(lengths > 0, starts, 0), lengths)
    if one.first.names or one.last.names:
        check_limit("symbolic", points.count, "ranges to be worked out one by one")
        each = [_run_at(one, point) for point in points.each()]
    else:
        each = [_run_at(one, {})] * points.count if points.count else []
    return Runs(*np.array(each, np.int64).reshape(-1, 2).T)


def _run_at(one: Range, point: Point) -> tuple[int, int]:
    first, last = value_of(one.first, point), value_of(one.last, point)
    name = one.index.text
    if (run := range_between(first, last)) is None:
        for end, value in (one.first, first), (one.last, last):
            if value is None:
                raise InvalidInput(f"{name} has no range: {why_undefined(end, point)}")
        raise InvalidInput(
            f"{name} runs from {first} to {last}, which must be whole numbers; "
            "use sympy.floor or sympy.ceiling"
        )
    check_limit("nodes", length(run), f"values of {name}")
    if run and abs(run.start) >= _FARTHEST:
        raise InvalidInput(f"{name} must start within 2^61 of 0, unlike {one.first}")
    return (run.start, len(run)) if run else (0, 0)


def holds(
    conditions: Sequence[Expr], points: Points, fixed: Point, work: int
) -> list[Array]:
    """Where each does. If that must be asked point by point, it is `work` questions."""
    if not points.count:
        return [np.zeros(0, bool) for _ in conditions]
    if (found := flags_at(conditions, points, fixed)) is not None:
        return found
    check_limit("symbolic", work, "conditions to be worked out one by one")
    return [
        np.array([_truth(x, {**point, **fixed}) for point in points.each()], bool)
        for x in conditions
    ]


def _truth(condition: Expr, point: Point) -> bool:
    if not isinstance(found := value_of(condition, point), bool):
        reason = why_undefined(condition, point)
        raise InvalidInput(
            f"{condition} cannot be decided at {_place(point)}: {reason}"
        )
    return found


def _place(point: Point) -> str:
    return ", ".join(f"{text} = {value}" for (text, _), value in point.items())


def listed_cover(stated: Statement) -> Cover:
    nodes, levels = Listing.of(stated.nodes), Listing.of(stated.levels).points
    sides = words.blank(levels.count, nodes.points.count)
    labels = nodes.labels
    for level, row in zip(levels.each(), sides, strict=True):
        in_a, in_b = holds([stated.a, stated.b], nodes.points, level, sides.size)
        if (both := in_a & in_b).any():
            node = labels[int(both.argmax())]
            message = f"node {show(node)} is on both sides of the level {_place(level)}"
            raise InvalidCover(message.rstrip(), (node, node))
        np.subtract(in_a, in_b, out=row, dtype=np.int8)
    return tabulated("symbolic", labels, sides)


def listed_table(function: Formula, shape: Sequence[int]) -> Array:
    """Its values where each parameter runs from 1."""
    ends = zip(function.parameters, shape, strict=True)
    points = Listing.of([Range(x, constant(1), constant(n)) for x, n in ends]).points
    values = integers_at(function.body, points) if points.count else None
    if values is None:
        check_limit("symbolic", points.count, "values to be worked out one by one")
        values = np.array([value_of(function.body, x) for x in points.each()], object)
    return values.reshape(shape)


def listed_graph(nodes: Ranges, conflict: Formula) -> Graph:
    found = Listing.of(nodes.ranges, nodes.indices)
    count, columns = found.points.count, np.array(list(found.points.columns.values()))
    relation: Relation = ByCondition(count, columns, conflict)
    if count <= _FEW_NODES:  # then any error shows now, and no callable is kept
        i, j = np.triu_indices(count, 1)
        edges = relation.holds(i, j)
        relation = Listed.of(count, i[edges], j[edges])
    return Graph.implicit(found.labels, relation)


@frozen
class ByCondition(Relation, KeepsArrays):
    """The pairs for which `conflict` holds, either way round. `coordinates` has a
    column for each node."""

    n: int
    coordinates: Array = field(converter=read_only, eq=content)
    conflict: Formula

    def holds(self, i: Array, j: Array) -> Array:
        i, j = np.broadcast_arrays(i, j)
        differ = i != j
        u, v = (self.coordinates.take(end[differ], axis=1) for end in (i, j))
        names = self.conflict.parameters
        ends = list(map(symbol, names))
        either_way = self.conflict.body | self.conflict(
            *ends[len(u) :], *ends[: len(u)]
        )
        columns = {name.key: x for name, x in zip(names, [*u, *v], strict=True)}
        points, found = Points(columns, u.shape[1]), np.zeros(i.shape, bool)
        [found[differ]] = holds([either_way], points, {}, points.count)
        return found

    def cut_non_edge(self, sides: Array) -> tuple[int, Pair] | None:
        """Most pairs are cut by many levels, so ask about each pair only once."""
        check_limit("iterated", self.n * (self.n - 1) // 2, "pairs of nodes")
        cuts = words.cutter(sides)
        for rows in words.in_blocks(np.arange(self.n), self.n):
            i, j = rows[:, None], np.arange(rows[0], self.n)
            if pair := first_pair(i, j, cuts(i, j) & ~self.holds(i, j)):
                return int((sides[:, pair[0]] * sides[:, pair[1]]).argmin()), pair
        return None
