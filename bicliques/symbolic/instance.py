"""The ordinary cover or graph that a statement gives, once every size is a number."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import sympy
from attrs import field, frozen

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.errors import BicliquesError, InvalidCover, InvalidInput
from bicliques.core.graph import Graph
from bicliques.core.limits import check_limit
from bicliques.core.nodes import Array, Node, Nodes, show
from bicliques.core.relations import Listed, Relation
from bicliques.linear.arrays import Flags, content, read_only
from bicliques.linear.sparse import distinct
from bicliques.linear.sparse import spans as runs_of
from bicliques.symbolic.evaluate import UNDEFINED, NoArrayRule, Points
from bicliques.symbolic.expressions import at, check_value, has_data
from bicliques.symbolic.nodesets import coordinates
from bicliques.symbolic.statement import Span, Stated

_FEW_NODES = 1000  # of a graph whose edges are listed
_AT_ONCE = 2**22  # pairs of a level and a node


def cover_instance(stated: Stated) -> Cover:
    nodes, levels = _listed(stated.nodes), _listed(stated.levels)
    sides = words.blank(levels.count, nodes.count)
    labels = _labels(nodes)
    for level, row in zip(levels.each(), sides, strict=True):
        in_a, in_b = (
            holds(side, nodes, level, stated, sides.size) for side in stated[2:]
        )
        if (both := in_a & in_b).any():
            node = labels[int(both.argmax())]
            message = f"node {show(node)} is on both sides of {_level_name(level)}"
            raise InvalidCover(message, (node, node))
        row += in_a
        row -= in_b
    return Cover.derive("symbolic", labels, sides)


def holds(
    condition: Any, points: Points, fixed: dict[Any, Any], stated: Stated, work: int
) -> Flags:
    """At each of the points. If that must be asked singly, it is `work` questions."""
    with suppress(NoArrayRule, *UNDEFINED):
        return np.broadcast_to(points.evaluator(fixed)(condition), points.count)
    check_limit("symbolic", work, "conditions for sympy to take singly")
    flags = []
    for point in points.each():
        try:
            found = at(condition, values := fixed | point)
        except BicliquesError:
            raise
        except UNDEFINED as error:
            found = error
        if found is not sympy.true and found is not sympy.false:
            raise InvalidInput(
                f"{condition} cannot be decided for {_place(stated, values)}: it gives "
                f"{found}"
            )
        flags.append(bool(found))
    return np.array(flags, bool)


def _place(stated: Stated, values: dict[Any, Any]) -> str:
    node = tuple(values[span.symbol] for span in stated.nodes)
    level = {span.symbol: values[span.symbol] for span in stated.levels}
    return f"node {node if len(node) > 1 else node[0]} at {_level_name(level)}"


def _level_name(level: dict[Any, Any]) -> str:
    values = ", ".join(f"{index} = {value}" for index, value in level.items())
    return f"the level {values}".rstrip()


def _labels(nodes: Points) -> Nodes:
    lists = [column.tolist() for column in nodes.columns.values()]
    return Nodes(zip(*lists, strict=True) if len(lists) > 1 else lists[0])


def _listed(ranges: Sequence[Span]) -> Points:
    """Every value of the indices, with the last varying fastest."""
    points = Points({}, 1)
    for span in ranges:
        starts, lengths = _runs(span, points)
        check_limit("nodes", _total(lengths), f"values of {span.symbol}")
        points = _extended(points, span.symbol, starts, lengths)
    return points


def _total(lengths: Array) -> int:
    return int(lengths.sum(dtype=float))  # which cannot overflow


def _extended(points: Points, index: Any, starts: Array, lengths: Array) -> Points:
    """Each point once for each value in its run of the new index."""
    starts, lengths = starts.astype(np.int64), lengths.astype(np.int64)
    columns = {old: x.repeat(lengths) for old, x in points.columns.items()}
    return Points(columns | {index: runs_of(starts, lengths)}, _total(lengths))


def _runs(span: Span, points: Points) -> tuple[Array, Array]:
    """At each point: the first value of the index, and how many it has."""
    index, low, high = span
    try:
        evaluate = points.evaluator({})
        starts, ends = (evaluate(x).as_integers(points.count) for x in (low, high))
    except (NoArrayRule, *UNDEFINED):
        moves = bool(low.free_symbols or high.free_symbols)
        if moves:
            check_limit("symbolic", points.count, "ranges for sympy to take singly")
        each = [_ends(span, point) for point in (points.each() if moves else [{}])]
        table = np.array(each, object).reshape(-1, 2)
        starts, ends = np.broadcast_to(table, (points.count, 2)).T
    lengths = np.maximum(ends - starts + 1, 0)
    used = lengths > 0
    if used.any():
        least, most = int(starts[used].min()), int(ends[used].max())
        if abs(least) >= 2**61 or starts[used].max() >= 2**61:
            raise InvalidInput(f"{index} must start within 2^61 of 0, unlike {low}")
        for value in (least, min(max(least, 0), most), most):
            check_value(index, sympy.Integer(value))
    return np.where(used, starts, 0), lengths


def _ends(span: Span, point: dict[Any, Any]) -> tuple[int, int]:
    low = high = sympy.nan
    with suppress(*UNDEFINED):
        low, high = at(span.low, point), at(span.high, point)
    if low.is_Integer and high == -sympy.oo:
        return 0, -1
    if not (low.is_Integer and high.is_Integer):
        raise InvalidInput(
            f"{span.symbol} runs from {low} to {high}, which must be whole numbers; "
            "use sympy.floor or sympy.ceiling"
        )
    return int(low), int(high)


def tabulated(expression: Any, indices: Sequence[Any], shape: Sequence[int]) -> Array:
    """Its values where each index runs from 1."""
    ranges = [Span(x, *sympy.S((1, n))) for x, n in zip(indices, shape, strict=True)]
    points = _listed(ranges)
    try:
        values = points.evaluator({})(expression).as_integers(points.count)
    except NoArrayRule:
        values = np.array([at(expression, point) for point in points.each()], object)
    return np.asarray(values).reshape(shape)


def graph_instance(nodes: tuple[Span, ...], ends: Node, condition: Any) -> Graph:
    points = _listed(nodes)
    columns = np.array(list(points.columns.values()))
    relation: Relation = ByCondition(points.count, columns, ends, condition)
    if points.count <= _FEW_NODES:  # then any error shows now, and no callable is kept
        pairs = [np.zeros((2, 0), int), *map(np.array, relation.pairs())]
        relation = Listed.of(points.count, *np.hstack(pairs))
    return Graph.implicit(_labels(points), relation)


@frozen
class ByCondition(Relation):
    """The pairs at which a condition on two `ends` holds, either way round.
    `coordinates` has a column for each node."""

    n: int
    coordinates: Array = field(converter=read_only, eq=content)
    ends: Node
    condition: Any

    def holds(self, i: Array, j: Array) -> Array:
        i, j = np.broadcast_arrays(i, j)
        differ, indices = i != j, coordinates(self.ends)
        u, v = self.coordinates[:, i[differ]], self.coordinates[:, j[differ]]
        pair = Stated(tuple(Span(x, x, x) for x in indices), (), None, None)
        found = np.zeros(i.shape, bool)
        for way in [*u, *v], [*v, *u]:
            points = Points(dict(zip(indices, way, strict=True)), u.shape[1])
            found[differ] |= holds(self.condition, points, {}, pair, points.count)
        return found


def merged_levels(
    stated: Stated, moduli: Sequence[int]
) -> tuple[Nodes, list[tuple[Array, Array]]]:
    """The nodes; and the positions of A and B for each class of levels whose indices
    agree modulo the `moduli`, less the levels with an empty side.

    Each level looks only at the nodes that its conditions do not plainly rule out. So N
    small stars take time in proportion to N.
    """
    nodes, levels = _listed(stated.nodes), _listed(stated.levels)
    classes = _classes(levels, moduli)
    count = int(classes.max(initial=-1)) + 1
    sides = words.blank(2 * count, nodes.count).reshape(2, count, nodes.count)
    windows = [_narrowed(stated, side) for side in (stated.a, stated.b)]
    for ranges in windows:
        work = _total(_runs(ranges[0], levels)[1])
        check_limit("cover", work, "levels x nodes")
    pending = [np.arange(levels.count)]
    while pending:
        some = pending.pop()
        try:
            found = [
                _members(stated, side, ranges, levels.take(some))
                for side, ranges in zip(stated[2:], windows, strict=True)
            ]
        except _TooMany:
            pending += np.array_split(some, 2)
            continue
        (with_a, _), (with_b, _) = found
        two_sided = np.intersect1d(distinct(with_a), distinct(with_b), True)
        for flags, (level, members) in zip(sides, found, strict=True):
            kept = np.isin(level, two_sided)
            flags[classes[some[level[kept]]], nodes.positions(members)[kept]] = 1
    merged = [
        (np.flatnonzero(a), np.flatnonzero(b)) for a, b in zip(*sides, strict=True)
    ]
    return _labels(nodes), [(a, b) for a, b in merged if len(a)]


def _classes(levels: Points, moduli: Sequence[int]) -> Array:
    """The class of each level. They are numbered in order of first appearance."""
    found = np.zeros(levels.count, np.int64)
    for column, modulus in zip(levels.columns.values(), moduli, strict=False):
        residues = np.unique(column % min(modulus, 2**62), return_inverse=True)[1]
        found = found * levels.count + residues
        found = np.unique(found, return_inverse=True)[1]
    _, first, found = np.unique(found, return_index=True, return_inverse=True)
    return np.asarray(np.argsort(np.argsort(first))[found])


class _TooMany(Exception):
    """Some levels have more nodes between them than we look at together."""


def _members(
    stated: Stated, condition: Any, ranges: list[Span], levels: Points
) -> tuple[Array, Points]:
    """Each pair of a level and a node that meets the condition: the level's number, and
    the node."""
    number = sympy.Dummy()
    pairs = Points(levels.columns | {number: np.arange(levels.count)}, levels.count)
    for span in ranges:
        starts, lengths = _runs(span, pairs)
        if _total(lengths) > _AT_ONCE and levels.count > 1:
            raise _TooMany
        pairs = _extended(pairs, span.symbol, starts, lengths)
    try:
        flags = np.broadcast_to(pairs.evaluator({})(condition), pairs.count)
    except (NoArrayRule, *UNDEFINED):
        # A power of a level's index is a plain number within one level.
        if levels.count > 1:
            raise _TooMany from None
        fixed = next(levels.each())
        own = {x: c for x, c in pairs.columns.items() if x not in fixed}
        flags = holds(condition, Points(own, pairs.count), fixed, stated, pairs.count)
    pairs = pairs.take(np.flatnonzero(flags))
    node = {span.symbol: pairs.columns[span.symbol] for span in ranges}
    return pairs.columns[number], Points(node, pairs.count)


def _narrowed(stated: Stated, condition: Any) -> list[Span]:
    """The ranges of the nodes, less what a part of the condition such as v >= j + k
    rules out."""
    indices, ranges = [span.symbol for span in stated.nodes], []
    for index, low, high in stated.nodes:
        for gap in _nonnegative_gaps(condition):
            slope = gap.coeff(index)
            rest = gap - slope * index
            if slope == 1 and not rest.has(*indices):
                low = sympy.Max(low, sympy.ceiling(-rest), evaluate=False)
            elif slope == -1 and not rest.has(*indices):
                high = sympy.Min(high, sympy.floor(rest), evaluate=False)
        ranges.append(Span(index, low, high))
    return ranges


def _nonnegative_gaps(condition: Any) -> Iterator[Any]:
    """Polynomials that are at least 0 wherever the condition holds."""
    for part in sympy.And.make_args(condition):
        if not isinstance(part, sympy.Rel) or part.rel_op == "!=":
            continue
        ways = [(part.lhs, part.rhs), (part.rhs, part.lhs)]
        for small, large in ways if part.rel_op == "==" else [(part.lts, part.gts)]:
            inside = small.args[0] if isinstance(small, sympy.Abs) else None
            gaps = (
                [large - small] if inside is None else [large - inside, large + inside]
            )
            yield from (
                gap for gap in gaps if gap.is_polynomial() and not has_data(gap)
            )
