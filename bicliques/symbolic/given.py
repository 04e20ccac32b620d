"""What `verify` assumes: `given`, the declarations, and that diagonals are 0 or 1."""

from collections.abc import Iterator, Sequence

from attrs import evolve
from more_itertools import duplicates_everseen

from bicliques.core.errors import InvalidInput
from bicliques.core.walks import bottom_up
from bicliques.symbolic.bounds import is_surely_whole, without_the_obvious
from bicliques.symbolic.declarations import meets
from bicliques.symbolic.expressions import (
    ONE,
    ZERO,
    Expr,
    Key,
    Multiple,
    Name,
    Range,
    all_of,
    apply,
    for_all,
    substituted,
    symbol,
)
from bicliques.symbolic.graph import AnyGraph, diagonals_of, nodes_of_graph
from bicliques.symbolic.induction import Hypothesis
from bicliques.symbolic.meaning import COMPARISONS, Op
from bicliques.symbolic.nodesets import NodeSet, Ranges
from bicliques.symbolic.steps import SymbolicTerm, steps_within
from bicliques.symbolic.theorem import Assumptions
from bicliques.symbolic.unknowns import unknowns_in


def assumptions(
    cover: SymbolicTerm | None, graph: AnyGraph, given: Expr
) -> Assumptions:
    """Every symbol is a size, and is what it was declared to be."""
    unknowns = unknowns_in(graph) | (cover.unknowns if cover else frozenset())
    node_sets = [nodes_of_graph(graph), *([cover.effect.nodes] if cover else [])]
    keys = {name.key for name in unknowns}
    given = all_of(_for_every_node(x, keys, node_sets) for x in given.parts(Op.AND))
    if strays := [name.text for name in given.names if name.key not in keys]:
        raise InvalidInput(
            f"given has {min(strays)}, which is none of the sizes or data"
        )
    names = sorted(unknowns | given.names)
    sizes = {
        name.key: symbol(name)
        for name in reversed(names)
        if name in unknowns and not name.is_data
    }
    for text, _ in duplicates_everseen([*sizes, *(x.key for x in names if x.is_data)]):
        raise InvalidInput(f"two different things are called {text}; make it only once")
    declared = all_of(meets(name, symbol(name)) for name in names if not name.is_data)
    binary = diagonals_of(graph) | _binary_data(cover)
    in_order = tuple(sizes[key] for key in sorted(sizes))
    return Assumptions(
        in_order, given & without_the_obvious(declared), binary & unknowns
    )


def data_in(cover: SymbolicTerm | None, graph: AnyGraph) -> list[Name]:
    unknowns = unknowns_in(graph) | (cover.unknowns if cover else frozenset())
    return sorted(name for name in unknowns if name.is_data)


def _binary_data(cover: SymbolicTerm | None) -> frozenset[Name]:
    """What some triangulation, or some earlier theorem, takes to be 0 or 1."""
    found: set[Name] = set()
    for one in steps_within(cover) if cover else ():
        if isinstance(one, SymbolicTerm):
            for _, argument in one.arguments:
                found |= diagonals_of(
                    argument.graph if isinstance(argument, Hypothesis) else argument
                )
            found.update(*(x.assumes.binary for x in (one.theorem, one.cited) if x))
    return frozenset(found)


def _for_every_node(part: Expr, keys: set[Key], node_sets: Sequence[NodeSet]) -> Expr:
    """Beside data, an index of the nodes stands for every node."""
    for one in bottom_up(part, lambda x: x.args):
        if one.op is Op.DATA and not all(map(is_surely_whole, one.args)):
            raise InvalidInput(f"given has {one}, whose arguments may not be whole")
    indices = {x.key: x for x in part.names if not x.is_data and x.key not in keys}
    if not indices or not any(name.is_data for name in part.names):
        return part
    for nodes in node_sets:
        if isinstance(nodes, Ranges) and set(indices) <= {x.key for x in nodes.indices}:
            ranges = nodes.hull([indices.get(x.key, x) for x in nodes.indices])
            if len({one.index.key for one in ranges} - keys) < len(ranges):
                continue  # two of its indices have one name, or one has a size's
            used = [x for x in ranges if x.index.key in indices or not nodes.is_box]
            return for_all(used, part)
    return part


def quantified(part: Expr) -> tuple[list[Range], Expr]:
    """The ranges of a `for_all`, and what it says of them. Any other has no range."""
    ranges, inner = [], ~part
    while inner.op is Op.EXISTS:
        ranges.append(Range(inner.name, *inner.args[:2]))
        inner = inner.args[2]
    return (ranges, ~inner) if ranges else ([], part)


def as_typed(condition: Expr) -> Expr:
    """With its indices left to stand for every node, as in `given`."""
    return all_of(quantified(part)[1] for part in condition.parts(Op.AND))


def telescoped(condition: Expr) -> Iterator[Expr]:
    """What follows by summing a part such as F(v + 1) >= F(v) from one node to another.
    That is an induction, which the solver would not make."""
    for part in condition.parts(Op.AND):
        ranges, body = quantified(part)
        indices = {one.index for one in ranges}
        is_box = not any(indices & (x.first.names | x.last.names) for x in ranges)
        if body.op not in COMPARISONS or body.op is Op.NE or not is_box:
            continue
        terms = list(map(Multiple.of, (body.args[0] - body.args[1]).parts(Op.SUM)))
        rise = sum(term.coefficient for term in terms if term.rest == ONE)
        moving = [term for term in terms if term.rest != ONE]
        if len(moving) != 2 or moving[0].coefficient != -moving[1].coefficient:
            continue
        for (_, earlier), (slope, later) in moving, moving[::-1]:
            for own in ranges:
                v = symbol(own.index)
                if substituted(earlier, {own.index.key: v + 1}) == later:
                    far = Range(evolve(own.index, tag="far"), v + 1, own.last + 1)
                    there = substituted(earlier, {own.index.key: symbol(far.index)})
                    total = (there - earlier) * slope + (symbol(far.index) - v) * rise
                    yield for_all([*ranges, far], apply(body.op, total, ZERO))
