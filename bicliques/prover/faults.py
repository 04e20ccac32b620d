"""Each way in which a symbolic cover can be wrong, as a formula for z3.

If no formula can be satisfied, the cover is right. An operand that is already proved
counts as its graph, so that what is inside it never reaches the solver.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import sympy
import z3

from bicliques.core.cover import Cover
from bicliques.core.disjunction import graph_of
from bicliques.core.nodes import Node, Nodes
from bicliques.prover.integers import Integer
from bicliques.prover.translation import Ratio, Scope, Translator
from bicliques.symbolic.cover import (
    AnyCover,
    Composed,
    SymbolicCover,
    Theorem,
    node_set_of,
)
from bicliques.symbolic.families import LevelFamily, level_families
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.nodesets import (
    LabelSet,
    NodeSet,
    NoFormula,
    coordinates,
    shape_of,
)
from bicliques.symbolic.statement import Stated

_MOST_EDGES = 2000  # of an ordinary graph


class Fault(NamedTuple):
    """`formula` holds just where the fault occurs. If there is an `easier` one, that
    holds at least there, so refuting it is enough."""

    question: str
    formula: Callable[["Encoding"], Any]
    easier: Callable[["Encoding"], Any] | None = None


class Encoding:
    """Covers and graphs in z3's terms. `sizes` has a variable for each size's name.

    `known` gives the theorem that a cover may count as. `pair` is left with the two
    nodes that a formula is about, and `facts` with what its variables must obey.
    """

    def __init__(
        self,
        translator: Translator,
        sizes: Mapping[str, Integer],
        known: Callable[[SymbolicCover], Theorem | None],
    ):
        self.translator, self.known = translator, known
        self.scope: dict[Any, Ratio] = {
            name: translator.ratio(x) for name, x in sizes.items()
        }
        self.facts: list[Any] = []
        self.pair: list[Node] = []

    def holds(self, condition: Any) -> Any:
        return self.translator.condition(sympy.S(condition), self.scope)

    def _new_node(
        self, *among: NodeSet, is_bound: bool = False
    ) -> tuple[Node, list[Any], Any]:
        """One that may be any of theirs; its z3 variables; and what those must obey."""
        translator, extents = self.translator, []
        for box in (box for nodes in among for box in nodes.boxes()):
            scope, extent = dict(self.scope), []
            for span in box:  # a later range may depend on this index
                low, high = translator.ends(span, scope)
                x, _ = translator.integers.variable(low.low, high.high)
                scope[span.symbol] = translator.ratio(x)
                extent.append(x)
            extents.append(extent)
        node, variables, facts = among[0].pattern(), [], []
        for symbol, *each in zip(coordinates(node), *extents, strict=True):
            low, high = min(x.low for x in each), max(x.high for x in each)
            x, within = translator.integers.variable(low, high, is_bound)
            self.scope[symbol] = translator.ratio(x)
            variables.append(x.term)
            facts.append(within)
        return node, variables, translator.all_of(facts)

    def node_of(self, *among: NodeSet) -> Node:
        """Any node of these sets, for the solver to choose."""
        node, _, within = self._new_node(*among)
        is_there = (self.holds(nodes.contains(node)) for nodes in among)
        self.facts += [within, self.translator.any_of(is_there)]
        return node

    def two_of(self, nodes: NodeSet) -> list[Node]:
        self.pair = [self.node_of(nodes), self.node_of(nodes)]
        return self.pair

    def _binding(self, symbols: Iterable[Any], node: Node) -> Scope:
        values = (self.translator.number(x, self.scope) for x in coordinates(node))
        return self.scope | dict(zip(symbols, values, strict=True))

    def is_edge(self, graph: Any, u: Node, v: Node) -> Any:
        """Both are nodes of the graph, and they conflict."""
        translator = self.translator
        if not isinstance(graph, SymbolicGraph):
            edges = graph_of(graph).edges
            if len(edges) > _MOST_EDGES:
                raise NoFormula(f"{graph!r} has too many edges to list for the solver")
            both_ways = [way for edge in edges for way in (edge, edge[::-1])]
            return self._is_among(both_ways, (u, v))
        nodes, ends = graph.node_set, coordinates(graph.ends)
        if shape_of(u) != shape_of(nodes.pattern()):
            return translator.truth(False)
        ways = (self._binding(ends, way) for way in ((u, v), (v, u)))
        conflict = translator.any_of(
            translator.condition(graph.condition, x) for x in ways
        )
        are_nodes = self.holds(nodes.contains(u) & nodes.contains(v))
        return z3.And(are_nodes, self.differ(u, v), conflict)

    def differ(self, u: Node, v: Node) -> Any:
        along = zip(coordinates(u), coordinates(v), strict=True)
        return self.holds(sympy.Or(*(sympy.Ne(x, y, evaluate=False) for x, y in along)))

    def _is_among(self, labels: list[Node], node: Node) -> Any:
        return self.holds(bool(labels) and LabelSet(Nodes(labels)).contains(node))

    def cuts(self, cover: AnyCover, u: Node, v: Node, merged: bool = True) -> Any:
        """Some level cuts these two of its nodes. Unless they are to be `merged`, the
        levels of a stick count as they were before it, and so may cut less."""
        found = []
        at_u, at_v = (
            level_families(cover, node, lambda x: bool(self.known(x)))
            for node in (u, v)
        )
        for one, other in zip(at_u, at_v, strict=True):
            guards = self._passes(one), self._passes(other)
            found.append(z3.And(*guards, self._family_cuts(one, other, merged)))
        return self.translator.any_of(found)

    def _passes(self, family: LevelFamily) -> Any:
        guards = (self.holds(nodes.contains(node)) for nodes, node in family.guards)
        return self.translator.all_of(guards)

    def _family_cuts(self, one: LevelFamily, other: LevelFamily, merged: bool) -> Any:
        source, u, v = one.source, one.key, other.key
        if isinstance(source, SymbolicCover):
            if theorem := self.known(source):
                return self.is_edge(theorem.graph, u, v)
            if isinstance(source.form, Composed):
                return self._stick_cuts(source, u, v, merged)

        def is_cut(level: tuple[Ratio, ...]) -> Any:
            (a, b), (a2, b2) = self._sides(one, level), self._sides(other, level)
            return z3.Or(z3.And(a, b2), z3.And(b, a2))

        return self._some_level(source, is_cut)

    def _some_level(self, source: Any, body: Callable[[tuple[Ratio, ...]], Any]) -> Any:
        """The body holds for the indices of some level of the source."""
        translator = self.translator
        if isinstance(source, tuple):
            return body(())
        if isinstance(source, Cover):
            numbers = map(translator.integers.constant, range(1, source.depth + 1))
            return translator.any_of(body((translator.ratio(j),)) for j in numbers)
        if not isinstance(source.form, Stated):
            raise NoFormula("the levels of one stick are stuck again")
        levels = source.form.levels
        return translator.exists(
            levels, self.scope, lambda x: body(tuple(x[j.symbol] for j in levels))
        )

    def _sides(self, family: LevelFamily, level: tuple[Ratio, ...]) -> list[Any]:
        """The conditions that the family's key is in A, and in B."""
        source, key = family.source, family.key
        if isinstance(source, tuple):
            return list(map(self.holds, source))
        if isinstance(source, Cover):
            sides = source.level(int(level[0].top.low) - 1)
            return [self._is_among(side, key) for side in sides]
        scope = {**self._binding((span.symbol for span in source.nodes), key)}
        scope |= zip((span.symbol for span in source.levels), level, strict=True)
        return [self.translator.condition(side, scope) for side in (source.a, source.b)]

    def _stick_cuts(self, cover: SymbolicCover, u: Node, v: Node, merged: bool) -> Any:
        assert isinstance(cover.form, Composed)
        [operand] = cover.form.operands
        nodes = node_set_of(operand)
        if shape_of(u) != shape_of(nodes.pattern()):
            raise NoFormula("the levels of a stick have other nodes than its graph")
        are_nodes = self.holds(nodes.contains(u) & nodes.contains(v))
        if not merged:
            return z3.And(are_nodes, self.cuts(operand, u, v, merged))
        ways = self.opposes(cover, u, v), self.opposes(cover, v, u)
        return z3.And(are_nodes, z3.Or(*ways))

    def opposes(self, cover: SymbolicCover, u: Node, v: Node) -> Any:
        """Of two levels that a stick merges, one has u in A and the other has v in B.
        Neither has an empty side, for then it would be skipped."""
        assert isinstance(cover.form, Composed) and cover.rule.merging
        [operand], translator = cover.form.operands, self.translator
        moduli = [translator.integer(x, self.scope) for x in cover.rule.merging.moduli]

        def agree(first: Sequence[Ratio], second: Sequence[Ratio]) -> Any:
            integers, found = translator.integers, []
            for modulus, i, j in zip(moduli, first, second, strict=False):
                gap = integers.add(i.top, integers.negative(j.top))
                rest = integers.remainder(gap, modulus)
                found.append(integers.compare(operator.eq, rest, translator.zero))
            return translator.all_of(found)

        return self._in_level(
            operand,
            u,
            0,
            lambda first: self._in_level(operand, v, 1, partial(agree, first)),
        )

    def _in_level(
        self,
        cover: AnyCover,
        node: Node,
        side: int,
        also: Callable[[tuple[Ratio, ...]], Any],
    ) -> Any:
        """The node is in A (0) or B (1) of a level whose other side has some node, and
        for whose indices `also` holds."""
        nodes = node_set_of(cover)
        witness, variables, within = self._new_node(nodes, is_bound=True)

        def is_so(ours: LevelFamily, theirs: LevelFamily, level: Any) -> Any:
            mine, facing = self._sides(ours, level), self._sides(theirs, level)
            guards = self._passes(ours), self._passes(theirs)
            return z3.And(*guards, mine[side], facing[1 - side], also(level))

        each = zip(*(level_families(cover, x) for x in (node, witness)), strict=True)
        found = [self._some_level(a.source, partial(is_so, a, b)) for a, b in each]
        is_node = z3.And(within, self.holds(nodes.contains(witness)))
        return z3.Exists(variables, z3.And(is_node, self.translator.any_of(found)))


def faults_of(
    cover: AnyCover, graph: Any, known: Callable[[SymbolicCover], Theorem | None]
) -> list[Fault]:
    """Each one means what it says only where the earlier ones do not occur."""
    ours, theirs = node_set_of(cover), node_set_of(graph)

    def has_other_nodes(e: Encoding) -> Any:
        if shape_of(ours.pattern()) != shape_of(theirs.pattern()):
            raise NoFormula("the nodes of the cover and of the graph differ in shape")
        node = e.node_of(ours, theirs)
        return z3.Xor(e.holds(ours.contains(node)), e.holds(theirs.contains(node)))

    def cuts_too_much(e: Encoding) -> Any:
        u, v = e.two_of(ours)
        return z3.And(e.cuts(cover, u, v), z3.Not(e.is_edge(graph, u, v)))

    def cuts_too_little(e: Encoding, merged: bool = True) -> Any:
        u, v = e.two_of(ours)
        return z3.And(e.is_edge(graph, u, v), z3.Not(e.cuts(cover, u, v, merged)))

    return [
        *_graph_faults(graph),
        *_inner_faults(cover, known),
        Fault("the cover has the graph's nodes", has_other_nodes),
        Fault("the levels cut only conflicts", cuts_too_much),
        Fault(
            "every conflict is cut",
            cuts_too_little,
            easier=partial(cuts_too_little, merged=False),
        ),
    ]


def is_no_size(sizes: Iterable[Any], requires: Any, e: Encoding) -> Any:
    """One of these is not a whole number from 1, or else the condition fails."""
    translator = e.translator
    with translator.watching() as undefined:
        values = [translator.integer(sympy.S(size), e.scope) for size in sizes]
        fails = z3.Not(e.holds(requires))
    too_small = (
        translator.integers.compare(operator.lt, x, translator.one) for x in values
    )
    return translator.any_of([*undefined, *too_small, fails])


def _graph_faults(graph: Any) -> Iterator[Fault]:
    if not isinstance(graph, SymbolicGraph):
        return

    def has_no_nodes(e: Encoding) -> Any:
        never = e.translator.truth(False)
        return e.translator.exists(graph.nodes, e.scope, lambda _: never, True)

    def has_no_edges(e: Encoding) -> Any:
        u, v = e.two_of(graph.node_set)
        with e.translator.watching() as undefined:
            e.is_edge(graph, u, v)
        return z3.And(e.differ(u, v), e.translator.any_of(undefined))

    yield Fault(f"{graph} has valid sizes", partial(is_no_size, graph.sizes, True))
    yield Fault("the graph's nodes are defined", has_no_nodes)
    yield Fault("the graph's conflicts are defined", has_no_edges)


def _inner_faults(
    cover: AnyCover, known: Callable[[SymbolicCover], Theorem | None]
) -> Iterator[Fault]:
    """What would make `subs` refuse."""
    if isinstance(cover, Cover) or known(cover):
        return
    if isinstance(form := cover.form, Stated):
        yield Fault(
            "no node is on both sides of a level", partial(_is_ill_stated, form)
        )
        return
    for operand in form.operands:
        yield from _inner_faults(operand, known)
    rule = cover.rule
    question = f"{form.lemma} has valid sizes"
    yield Fault(question, partial(is_no_size, rule.sizes, rule.requires))
    if rule.merging is not None:
        yield from _graph_faults(rule.merging.within)
        yield Fault("the levels of a stick fit", partial(_is_misfit, cover))


def _is_ill_stated(stated: Stated, e: Encoding) -> Any:
    translator = e.translator

    def is_on_both_sides(scope: Scope) -> Any:
        return z3.And(*(translator.condition(x, scope) for x in (stated.a, stated.b)))

    # The levels must be defined even where there is no node.
    never = translator.truth(False)
    return z3.Or(
        translator.exists(stated.levels, e.scope, lambda _: never, True),
        translator.exists(
            stated.nodes + stated.levels, e.scope, is_on_both_sides, True
        ),
    )


def _is_misfit(cover: SymbolicCover, e: Encoding) -> Any:
    assert isinstance(cover.form, Composed) and cover.rule.merging
    u, v = e.two_of(node_set_of(cover.form.operands[0]))
    conflict = e.is_edge(cover.rule.merging.within, u, v)
    return z3.And(e.opposes(cover, u, v), z3.Not(conflict))
