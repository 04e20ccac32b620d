"""Which pairs of nodes some levels separate, as a condition fit for a reader."""

from itertools import combinations
from typing import NamedTuple, cast

from bicliques.core.cover import Cover
from bicliques.core.nodes import Nodes
from bicliques.symbolic.bounds import (
    is_surely_whole,
    without_the_obvious,
)
from bicliques.symbolic.disjunction import SymbolicDisjunction
from bicliques.symbolic.expressions import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Expr,
    Multiple,
    Range,
    any_of,
    apply,
    equal,
    exists,
    substituted,
    symbol,
)
from bicliques.symbolic.families import LevelFamily, NewLevel
from bicliques.symbolic.graph import AnyGraph, SymbolicGraph, is_edge
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodes import AnyNode, are_equal, binding, coordinates, renamed
from bicliques.symbolic.nodesets import LabelSet
from bicliques.symbolic.statement import apart, index_called
from bicliques.symbolic.steps import SymbolicTerm, statement_of
from bicliques.symbolic.unknowns import replaced
from bicliques.symbolic.windows import candidates, written_out


class Separation(NamedTuple):
    """It holds of two nodes where the `condition` does; or, if it is `one_way`, where
    that does in either order."""

    condition: Expr
    one_way: bool = False


def conflicts(graph: AnyGraph, u: AnyNode, v: AnyNode) -> Separation:
    """For two of its nodes, which may be the same."""
    if not isinstance(graph, SymbolicGraph):
        return Separation(is_edge(graph, u, v))
    # It is worked out on plain symbols, on which more cancels than on keys.
    a, b = graph.node_set.node("one"), graph.node_set.node("other")
    one, other, loop = (
        graph.conflict(*coordinates(x)) for x in ((a, b), (b, a), (a, a))
    )
    # Each node of a disjunction is in an alternative, so none conflicts with itself.
    is_idle = without_the_obvious(loop) == FALSE or isinstance(
        graph, SymbolicDisjunction
    )
    differ = TRUE if is_idle else ~are_equal(a, b)
    found = _in_either_order(differ & one, differ & other)
    return found._replace(
        condition=substituted(found.condition, binding((a, b), (u, v)))
    )


def separated_by(
    family: LevelFamily, node: AnyNode, u: AnyNode, v: AnyNode, taken: set[str]
) -> Separation:
    """The `family` is that of `node`, and has no stick for its source. A level's index
    gets none of the letters that are `taken`."""
    source, at_u, at_v = family.source, binding(node, u), binding(node, v)
    keys = replaced(family.key, at_u), replaced(family.key, at_v)
    applies = substituted(family.applies, at_u) & substituted(family.applies, at_v)

    def opposed(x: AnyNode, y: AnyNode) -> Expr:
        if isinstance(source, Cover):
            sides = (map(Nodes, source.level(j)) for j in range(source.depth))
            return any_of(
                LabelSet(a).contains(x) & LabelSet(b).contains(y) for a, b in sides
            )
        stated = statement_of(cast(SymbolicTerm, source))
        assert stated is not None
        own = [index_called(one.index.text) for one in stated.levels]
        names = apart(own, {(text, "") for text in taken})
        level = list(map(symbol, names))
        return some(
            renamed(stated.levels, names),
            stated.sides(x, level)[0] & stated.sides(y, level)[1],
        )

    if isinstance(source, NewLevel):
        a, b = (
            [substituted(side, at) for at in (at_u, at_v)]
            for side in (source.a, source.b)
        )
        found = _in_either_order(a[0] & b[1], a[1] & b[0])
    elif not isinstance(source, Cover) and (graph := source.counts_as) is not None:
        found = conflicts(graph, *keys)
    else:
        found = _in_either_order(opposed(*keys), opposed(*keys[::-1]))
    return found._replace(condition=applies & found.condition)


def some(ranges: tuple[Range, ...], body: Expr) -> Expr:
    """With no quantifier for an index that an equation fixes."""
    for one in reversed(ranges):
        made = exists([one], body)
        is_fixed = len(candidates(one.index, body) or ()) == 1
        body = written_out(made) if is_fixed else made
    return body


def _in_either_order(one: Expr, other: Expr) -> Separation:
    """As one condition, if that is no harder to read."""
    both = _with_distances(one | other)
    if len(both.parts(Op.OR)) <= len(one.parts(Op.OR)) or swapped_pair(both):
        return Separation(both)
    return Separation(one, one_way=True)


def _with_distances(either: Expr) -> Expr:
    """With |x| >= c in the place of x >= c or -x >= c."""
    parts = list(either.parts(Op.OR))
    for x, y in combinations(parts, 2):
        if x.op is y.op and x.op in (Op.GE, Op.GT) and x in parts and y in parts:
            (gap, least), (back, same) = x.args, y.args
            if gap + back == ZERO and least == same:
                parts = [part for part in parts if part not in (x, y)]
                parts.append(_apart_by(x.op, gap, least))
    return any_of(parts)


def _apart_by(op: Op, gap: Expr, least: Expr) -> Expr:
    terms = gap.parts(Op.SUM)
    plus = apply(Op.SUM, *(x for x in terms if Multiple.of(x).coefficient > 0))
    if (op, least) in ((Op.GE, ONE), (Op.GT, ZERO)) and is_surely_whole(gap):
        return ~equal(plus, plus - gap)
    return apply(
        op, abs(min(gap, -gap, key=str) if str(gap)[0] != "-" else -gap), least
    )


def swapped_pair(either: Expr) -> tuple[list[Expr], list[Expr]] | None:
    """If it says that {x, y} = {a, b}, for two different numbers a and b."""
    ways = [part.parts(Op.AND) for part in either.parts(Op.OR)]
    if list(map(len, ways)) != [2, 2] or any(
        x.op is not Op.EQ or x.args[1].names for way in ways for x in way
    ):
        return None
    one, other = ({x.args[0]: x.args[1] for x in way} for way in ways)
    is_swap = len(set(one.values())) == 2 and other == dict(
        zip(one, reversed(one.values()), strict=True)
    )
    return (sorted(one, key=str), sorted(one.values(), key=str)) if is_swap else None
