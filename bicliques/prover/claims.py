"""All that must hold for `subs` to give a cover of a graph, as conditions on the sizes.

A claim must be true, and not merely fail to be false. So nothing that is undefined can
slip through. A step that has a theorem counts as its graph, and what is inside it never
reaches the solver.
"""

from collections.abc import Iterator

from attrs import frozen

from bicliques.core.cover import Cover
from bicliques.core.nodes import Nodes
from bicliques.core.terms import STATED
from bicliques.core.walks import bottom_up
from bicliques.symbolic.disjunction import SymbolicDisjunction, stated_parts
from bicliques.symbolic.expressions import (
    TRUE,
    Expr,
    Name,
    Range,
    all_of,
    any_of,
    constant,
    equal,
    exists,
    for_all,
    implies,
    is_defined,
    substituted,
    symbol,
)
from bicliques.symbolic.families import LevelFamily, NewLevel, level_families
from bicliques.symbolic.graph import AnyGraph, SymbolicGraph, is_edge, nodes_of_graph
from bicliques.symbolic.lemma import Merging
from bicliques.symbolic.nodes import AnyNode, NoFormula, binding, renamed, shape_of
from bicliques.symbolic.nodesets import LabelSet, NodeSet, Ranges
from bicliques.symbolic.statement import Statement
from bicliques.symbolic.steps import Step, SymbolicTerm, nodes_of
from bicliques.symbolic.unknowns import replaced

A, B = 0, 1


@frozen
class Claim:
    """The `statement` is true for all values `over` these ranges, which are those of
    the coordinates of some `nodes`. It follows from the `stronger` one, if there is
    one, and that may be easier to show. It is made only `where` a condition holds."""

    says: str
    statement: Expr
    over: tuple[Range, ...] = ()
    nodes: tuple[AnyNode, ...] = ()
    stronger: Expr | None = None
    where: Expr = TRUE


def claims_of(cover: Step, graph: AnyGraph) -> list[Claim]:
    found = list(claims_of_a_graph(graph))
    for one in steps_in_the_proof(cover):
        if one.counts_as is None:
            found += _of_a_step(one)
    return list(dict.fromkeys([*found, *_of_covering(cover, graph)]))


def steps_in_the_proof(cover: Step) -> list[SymbolicTerm]:
    """Those that are not inside a step that counts as a graph."""
    steps = bottom_up(
        cover,
        lambda x: () if isinstance(x, Cover) or x.counts_as is not None else x.inputs,
    )
    return [one for one in steps if isinstance(one, SymbolicTerm)]


def _of_each(
    says: str,
    nodes: NodeSet,
    statement: Expr,
    stronger: Expr | None = None,
    roles: str = "uv",
) -> Claim:
    """A claim about the nodes that have these roles, whichever of `nodes` they are."""
    each = tuple(map(nodes.node, roles))
    over = tuple(one for role in roles for one in nodes.hull(nodes.names(role)))
    are_nodes = all_of(map(nodes.contains, each))
    other = (
        None
        if stronger is None or stronger == statement
        else implies(are_nodes, stronger)
    )
    return Claim(says, implies(are_nodes, statement), over, each, other)


def _of_covering(cover: Step, graph: AnyGraph) -> Iterator[Claim]:
    ours, theirs = nodes_of(cover), nodes_of_graph(graph)
    if ours != theirs:
        for one, other in (ours, theirs), (theirs, ours):
            is_shared = other.contains(one.node("u"))
            yield _of_each("the cover has the graph's nodes", one, is_shared, roles="u")
    u, v = ours.node("u"), ours.node("v")
    conflict, is_cut = is_edge(graph, u, v), cuts(cover, u, v)
    yield _of_each("the levels cut only conflicts", ours, implies(is_cut, conflict))
    # Merging levels only adds to what they cut.
    unmerged = implies(conflict, cuts(cover, u, v, merged=False))
    yield _of_each("every conflict is cut", ours, implies(conflict, is_cut), unmerged)


def claims_of_a_graph(graph: AnyGraph) -> Iterator[Claim]:
    """`subs` does not refuse it."""
    if not isinstance(graph, SymbolicGraph):
        return
    nodes = graph.node_set
    if graph.recipe is not None:
        for operand in graph.operands:
            yield from claims_of_a_graph(operand)
        yield Claim(f"{graph} exists at these sizes", graph.recipe.requires)
        return
    assert isinstance(nodes, Ranges)
    yield Claim("the graph's nodes are defined", nodes.are_listed)
    if isinstance(graph, SymbolicDisjunction):
        yield from _of_a_disjunction(graph)
    else:
        conflict = graph.is_edge(nodes.node("u"), nodes.node("v"))
        yield _of_each("the graph's conflicts are defined", nodes, is_defined(conflict))


def _of_a_disjunction(stated: SymbolicDisjunction) -> Iterator[Claim]:
    nodes, sets = stated.node_set, stated.alternatives
    assert sets is not None
    u = nodes.node("u")
    yield Claim("the alternatives are defined", sets.indices.are_listed)
    yield Claim("there is a node", exists(nodes.hull(nodes.names("u")), TRUE))
    is_known = ~sets.some("any", lambda one: ~is_defined(sets.has(one, u)))
    yield _of_each("holds is defined", nodes, is_known, roles="u")
    yield _of_each(
        "every node is in an alternative", nodes, sets.share(u, u), roles="u"
    )


def claims_of_being_pairwise(graph: AnyGraph) -> list[Claim]:
    return list(map(_of_being_pairwise, stated_parts(graph)))


def _of_being_pairwise(stated: SymbolicDisjunction) -> Claim:
    """Take any alternative, and any node u. Some alternative has u, and each node of
    the first that does not conflict with u. So a set with no conflict in it can be
    built up one node at a time, and always lies in an alternative.

    By Gilmore's test, it is enough that one of any three alternatives has each node
    that the other two share. That is so of intervals, and is easier to show.
    """
    nodes, sets = stated.node_set, stated.alternatives
    assert sets is not None
    u, v, roles = nodes.node("u"), nodes.node("v"), ("first", "second", "third")
    first, second, third = three = list(map(sets.indices.node, roles))

    def has_all(alternative: AnyNode, wanted: Expr) -> Expr:
        return for_all(
            nodes.hull(nodes.names("v")), implies(wanted, sets.has(alternative, v))
        )

    fits = sets.has(first, v) & sets.share(u, v)
    grows = sets.some("other", lambda x: sets.has(x, u) & has_all(x, fits))
    one_is_between = any_of(
        has_all(one, sets.has(x, v) & sets.has(y, v))
        for one, x, y in (three, (second, third, first), (third, first, second))
    )
    over = [*nodes.hull(nodes.names("u"))]
    over += (x for role in roles for x in sets.indices.hull(sets.indices.names(role)))
    return Claim(
        "the constraint is pairwise", grows, tuple(over), stronger=one_is_between
    )


def _of_a_step(one: SymbolicTerm) -> Iterator[Claim]:
    """`subs` does not refuse it, unless it refuses one of its inputs."""
    if one.lemma == STATED:
        yield from _of_a_statement(one.argument("statement"))
    elif not one.is_only_a_name:
        one.effect.nodes.letters  # noqa: B018 (it raises if there is no formula)
        yield Claim(f"{one.lemma} takes these sizes", one.effect.requires)
    if (merging := one.effect.merging) is not None:
        yield from claims_of_a_graph(merging.within)
        nodes = nodes_of(one.inputs[0])
        u, v = nodes.node("u"), nodes.node("v")
        fit = implies(
            _opposes(one.inputs[0], merging, u, v), is_edge(merging.within, u, v)
        )
        yield _of_each("the levels of a stick fit together", nodes, fit)


def _of_a_statement(stated: Statement) -> Iterator[Claim]:
    nodes = Ranges.of(stated.nodes)
    are_listed = nodes.are_listed & Ranges.of(stated.levels).are_listed
    yield Claim("the ranges of nodes and levels are defined", are_listed)
    level = _stated_level(stated, nodes.node("u"), "level")
    a, b = level.sides
    has_one_side = for_all(level.ranges, is_defined(a) & is_defined(b) & ~(a & b))
    yield _of_each(
        "no node is on both sides of a level", nodes, has_one_side, roles="u"
    )


@frozen
class Level:
    """A level for each value of the `indices`, which run through the `ranges`. Its
    `sides` are the conditions that some node is in A, and in B."""

    ranges: tuple[Range, ...]
    indices: tuple[Expr, ...]
    sides: tuple[Expr, Expr]


def _stated_level(stated: Statement, node: AnyNode, role: str) -> Level:
    names = [Name(x.index.text, f"{role} {i}") for i, x in enumerate(stated.levels)]
    indices = tuple(map(symbol, names))
    return Level(renamed(stated.levels, names), indices, stated.sides(node, indices))


def _levels(family: LevelFamily, role: str) -> list[Level]:
    source, key = family.source, family.key
    if isinstance(source, NewLevel):
        found = [Level((), (), (source.a, source.b))]
    elif isinstance(source, Cover):
        found = []
        for j in range(source.depth):
            a, b = (LabelSet(Nodes(side)).contains(key) for side in source.level(j))
            found.append(Level((), (constant(j + 1),), (a, b)))
    elif source.lemma == STATED:
        found = [_stated_level(source.argument("statement"), key, role)]
    else:
        raise NoFormula("the levels of a stick or of an induction are stuck")
    return [
        Level(
            x.ranges,
            x.indices,
            (family.applies & x.sides[A], family.applies & x.sides[B]),
        )
        for x in found
    ]


def cuts(cover: Step, u: AnyNode, v: AnyNode, merged: bool = True) -> Expr:
    """Some level cuts these two of its nodes. Unless they are to be `merged`, the
    levels of a stick count as they were before it."""
    node = nodes_of(cover).node("any")
    at_u, at_v = binding(node, u), binding(node, v)
    found = []
    for family in level_families(cover, node, use_theorems=True):
        source = family.source
        if isinstance(source, SymbolicTerm) and (
            source.counts_as is not None or source.effect.merging
        ):
            keys = replaced(family.key, at_u), replaced(family.key, at_v)
            applies = substituted(family.applies, at_u) & substituted(
                family.applies, at_v
            )
            if (graph := source.counts_as) is not None:
                found.append(applies & is_edge(graph, *keys))
            else:
                found.append(applies & _stick_cuts(source, *keys, merged=merged))
            continue
        for level in _levels(family, "level"):
            (a, b), (a2, b2) = replaced(level.sides, at_u), replaced(level.sides, at_v)
            found.append(exists(level.ranges, (a & b2) | (b & a2)))
    return any_of(found)


def _stick_cuts(stick: SymbolicTerm, u: AnyNode, v: AnyNode, merged: bool) -> Expr:
    [operand], merging = stick.inputs, stick.effect.merging
    assert merging is not None
    nodes = nodes_of(operand)
    if shape_of(u) != nodes.shape:
        raise NoFormula("the levels of a stick have other nodes than its graph")
    if merged:
        is_cut = _opposes(operand, merging, u, v) | _opposes(operand, merging, v, u)
    else:
        is_cut = cuts(operand, u, v, merged)
    return nodes.contains(u) & nodes.contains(v) & is_cut


def _opposes(cover: Step, merging: Merging, u: AnyNode, v: AnyNode) -> Expr:
    """Of two levels that are merged, one has u in A and the other has v in B."""

    def agree(one: Level, other: Level) -> Expr:
        each = zip(one.indices, other.indices, merging.moduli, strict=False)
        return all_of(equal((i - j) % modulus, 0) for i, j, modulus in each)

    with_v = list(_holding(cover, v, B, "second"))
    return any_of(
        exists(
            one.ranges,
            has_u
            & any_of(exists(x.ranges, has_v & agree(one, x)) for x, has_v in with_v),
        )
        for one, has_u in _holding(cover, u, A, "first")
    )


def _holding(
    cover: Step, member: AnyNode, side: int, role: str
) -> Iterator[tuple[Level, Expr]]:
    """Each level, and the condition that it has the member on this side. It must have
    some node on the other side too, or else a stick skips it."""
    nodes = nodes_of(cover)
    node = nodes.node(f"{role} witness")
    hull = nodes.hull(nodes.names(f"{role} witness"))
    for family in level_families(cover, node, use_theorems=False):
        for level in _levels(family, role):
            has_other_side = exists(hull, nodes.contains(node) & level.sides[1 - side])
            yield (
                level,
                substituted(level.sides[side], binding(node, member)) & has_other_side,
            )
