"""The union lemma: the levels of several covers cover the union of their graphs."""

from collections.abc import Sequence
from typing import overload

import numpy as np
from attrs import evolve

from bicliques.core import words
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, graph_of
from bicliques.core.graph import Graph
from bicliques.core.nodes import Array, all_nodes
from bicliques.core.relations import AnyOf, Pullback, Relation
from bicliques.core.steps import Operand, as_cover, derived
from bicliques.core.terms import UNION, Term
from bicliques.symbolic.composing import for_every_size
from bicliques.symbolic.cover import AnyCover, SymbolicCover, composed
from bicliques.symbolic.lemma import Effect, Lemma
from bicliques.symbolic.nodesets import NodeSet, United
from bicliques.symbolic.steps import Step, SymbolicTerm, term_of
from bicliques.symbolic.unknowns import has_symbols

_FEW = 8  # operands of a later union that are spliced in


@overload
def union(*covers: Cover) -> Cover: ...
@overload
def union(*covers: AnyCover) -> SymbolicCover: ...
def union(*covers: AnyCover) -> AnyCover:
    """A cover of the graph union: the levels of all the covers. Also `a | b`.

    Nodes may be shared, and come in order of first appearance. The depth is the
    sum of the depths, less any level that repeats another.

    >>> from bicliques import Cover
    >>> union(Cover([1, 2], [({1}, {2})]), Cover([2, 3], [({2}, {3})]))
    Cover([1, 2, 3], [({1}, {2}), ({2}, {3})])
    """
    if has_symbols(*covers):
        return _spliced_for_every_size(composed(UNION, covers).derivation)
    parts = list(map(as_cover, covers))
    nodes = all_nodes(part.nodes for part in parts)
    sides = words.blank(sum(part.depth for part in parts), len(nodes))
    start = 0
    for part in parts:
        sides[start : start + part.depth, part.nodes.within(nodes)] = part.sides
        start += part.depth
    _blank_repeats(sides)
    made = derived(UNION, nodes, sides, *map(Operand, parts))
    return made.noting(parts=_spliced(made.derivation.parts))


def _spliced(operands: Sequence[Term]) -> tuple[Term, ...]:
    """Splice in the operands of a nested union, so that a | b | c is one step."""
    parts: list[Term] = []
    for term in operands:
        if term.lemma == UNION and term.verified is None and not term.is_marked_by_hand:
            # Without this, c = c | c would double the list every time.
            present = set(map(id, parts))
            parts += (part for part in term.parts if id(part) not in present)
        else:
            parts.append(term)
    return tuple(parts)


def _spliced_for_every_size(made: SymbolicTerm) -> SymbolicCover:
    """The same, but a repeat stays, since it counts in the depth. A later union is
    spliced in only if it is short, or else c = c | c would double the list."""
    inputs: list[Step] = []
    parts: list[Term] = []
    for one in made.inputs:
        match one:
            case SymbolicTerm(theorem=None) if one.lemma == UNION and (
                not inputs or len(one.inputs) <= _FEW
            ):
                inputs += one.inputs
                parts += one.parts
            case _:
                inputs.append(one)
                parts.append(term_of(one))
    return SymbolicCover.implicit(
        evolve(made, inputs=tuple(inputs), parts=tuple(parts))
    )


def _blank_repeats(sides: Array) -> None:
    seen = set()
    for level in sides:
        # A level and its mirror image cut the same pairs, so compare them with the
        # first node that has a side turned to A.
        first_side = level[np.argmax(level != 0)]
        key = (level * first_side).tobytes()
        if key in seen:
            level[:] = 0
        seen.add(key)


@for_every_size("graphs.union", "union")
def graph_union(*graphs: Conflicting) -> Graph:
    """All the nodes and all the edges."""
    nodes = all_nodes(graph_of(g).nodes for g in graphs)
    parts: list[Relation] = []
    for graph in map(graph_of, graphs):
        relation, image = graph.relation, nodes.within(graph.nodes)
        # A union of unions is kept as one, so that a long chain of them is shallow.
        own = relation.parts if type(relation) is AnyOf else (relation,)
        parts += (Pullback.of(part, image) for part in own)
    return Graph.implicit(nodes, AnyOf(len(nodes), tuple(parts)))


def _effect(*parts: NodeSet) -> Effect:
    return Effect(United.of(parts), keys_may_miss=True)


LEMMA = Lemma(union, graph_union, _effect)
