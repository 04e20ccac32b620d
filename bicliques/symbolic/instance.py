"""The ordinary cover that a derivation gives, once every unknown has a value."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import TypeAlias, cast

import numpy as np
from attrs import evolve, field, frozen

from bicliques.core import hooks
from bicliques.core.arguments import as_integer
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, Disjunction, graph_of
from bicliques.core.errors import InvalidCover, InvalidInput
from bicliques.core.limits import check_limit
from bicliques.core.terms import CLOSED_FORM, STATED, Bicliques
from bicliques.core.verification import verify
from bicliques.core.walks import Answering, on_demand
from bicliques.symbolic.disjunction import SymbolicDisjunction, pairwise_if
from bicliques.symbolic.expressions import (
    TRUE,
    Given,
    Key,
    Values,
    all_of,
    constant,
    is_size,
    substituted,
    symbol,
)
from bicliques.symbolic.graph import AnyGraph, SymbolicGraph
from bicliques.symbolic.induction import AT, INDUCTION, SMALLER, Hypothesis
from bicliques.symbolic.lemma import LEMMAS
from bicliques.symbolic.listing import Listing, listed_cover
from bicliques.symbolic.meaning import Op, value_of
from bicliques.symbolic.merging import merged_levels
from bicliques.symbolic.nodes import NoFormula
from bicliques.symbolic.nodesets import NodeSet
from bicliques.symbolic.statement import Statement
from bicliques.symbolic.steps import Step, SymbolicTerm, statement_of, without_theorems
from bicliques.symbolic.theorem import Theorem
from bicliques.symbolic.unknowns import ordinary, unknowns_in
from bicliques.symbolic.values import why_undefined


@frozen(cache_hash=True)
class _Wanted:
    """A step, at some values. It may be `inside` the step of an induction."""

    step: Step = field(eq=id)
    values: frozenset[tuple[Key, Given]]
    inside: SymbolicTerm | None = field(default=None, eq=id)


_Building: TypeAlias = Answering[_Wanted, Cover]


def instance(root: Step, values: Values) -> Cover:
    return on_demand(_Wanted(root, frozenset(values.items())), _built)


def node_count(nodes: NodeSet, values: Values) -> int | None:
    """Their number at these values, where a formula gives it at once."""
    try:
        count = nodes.count
    except NoFormula:
        return None
    found = None if Op.TOTAL in count.ops else value_of(substituted(count, values), {})
    return int(found) if isinstance(found, Fraction) else None


def _built(wanted: _Wanted) -> _Building:
    one, values = wanted.step, dict(wanted.values)
    if isinstance(one, Cover):
        return one
    check_limit("nodes", node_count(one.effect.nodes, values) or 0, "nodes")
    if one.theorem is None:
        return (yield from _by_its_lemma(one, wanted))
    if _is_within(one.theorem, values):
        return _marked((yield from _by_its_lemma(one, wanted)), one.theorem, values)
    # The whole may be right even where the parts fail their own theorems.
    made = yield evolve(wanted, step=without_theorems(one))
    return _verified(made, one.theorem.graph, values)


def _by_its_lemma(one: SymbolicTerm, wanted: _Wanted) -> _Building:
    values = dict(wanted.values)
    if one.lemma == INDUCTION:
        return (yield from _base_or_step(one, values))
    if one.lemma in (AT, SMALLER):
        return (yield from _at_other_sizes(one, wanted))
    if one.lemma == STATED:
        return listed_cover(one.argument("statement").replacing(values))
    if one.is_only_a_name:
        made = yield evolve(wanted, step=one.inputs[0])
        if one.lemma == f"{CLOSED_FORM}cycle" and len(made.nodes) == 3:
            return made.despite(frozenset(made.nodes))  # that cycle is not pairwise
        return made.named(one.rule) if one.is_named else made
    combinator = cast(Callable[..., Cover], LEMMAS[one.lemma].combinator)
    arguments = {name: ordinary(value, values) for name, value in one.arguments}
    if one.effect.merging and (stated := statement_of(one.inputs[0])):
        within = cast(Conflicting, arguments["within"])
        moduli = cast(tuple[object, ...], arguments.get("modulo", ()))
        return _stuck(combinator, stated.replacing(values), within, moduli)
    operands = []
    for operand in one.inputs:
        operands.append((yield evolve(wanted, step=operand)))
    return combinator(*operands, **arguments)


def _base_or_step(induction: SymbolicTerm, values: Values) -> _Building:
    until = substituted(induction.argument("until"), values)
    if not isinstance(is_base := value_of(until, {}), bool):
        raise InvalidInput(f"until cannot be decided: {why_undefined(until, {})}")
    base, rest = induction.inputs
    made = yield _Wanted(
        base if is_base else rest, frozenset(values.items()), induction
    )
    if (claimed := induction.argument("hypothesis").claimed) is not None:
        most = substituted(claimed, values)
        if value_of(most >= made.depth, {}) is not True:
            raise InvalidCover(f"the depth is {made.depth}, and {most} was claimed")
    return made


def _at_other_sizes(one: SymbolicTerm, wanted: _Wanted) -> _Building:
    before = values = dict(wanted.values)
    if one.lemma == AT:
        changes = one.argument("values").replacing(before).values
        for name, value in one.argument("values").changes:
            if not name.is_data:
                changes[name.key] = constant(cast(Fraction, ordinary(value, before)))
        values, one = before | changes, cast(SymbolicTerm, one.inputs[0])
    if one.lemma == INDUCTION:
        return (yield _Wanted(one, frozenset(values.items())))
    if wanted.inside is None:
        raise InvalidInput("the smaller cover exists only within its own step")
    _check_that_the_sizes_fall(one.argument("hypothesis"), before, values)
    return (yield from _base_or_step(wanted.inside, values))


def _check_that_the_sizes_fall(
    hypothesis: Hypothesis, before: Values, after: Values
) -> None:
    def shown(values: Values) -> str:
        return ", ".join(f"{x.text} = {values[x.key]}" for x in hypothesis.sizes)

    sizes = (substituted(symbol(name), after) for name in hypothesis.sizes)
    falls = substituted(hypothesis.measure, after) < substituted(
        hypothesis.measure, before
    )
    if falls & all_of(map(is_size, sizes)) != TRUE:
        raise InvalidInput(
            f"the step for {shown(before)} uses the cover for {shown(after)}, but the "
            "sizes must be whole numbers from 1, and their sum must fall"
        )


def _stuck(
    stick: Callable[..., Cover],
    stated: Statement,
    within: Conflicting,
    moduli: tuple[object, ...],
) -> Cover:
    """The levels of a statement are merged without being listed first."""
    steps = [as_integer("modulo", one) for one in moduli]
    listing, nodes = Listing.of(stated.nodes), graph_of(within).nodes
    own = listing.labels
    place, levels = own.within(nodes), list[Cover]()
    for a, b in merged_levels(stated, listing, steps):
        check_limit("cover", (len(levels) + 1) * len(nodes), "levels x nodes")
        members = np.append(a, b)
        nodes.locate(own.at(members[place[members] < 0]))  # which names any stranger
        levels.append(
            stick(Bicliques.of(nodes, place[a], place[b], [len(a), len(b)]), within)
        )
    return cast(Cover, hooks.union(*levels)) if levels else Cover(nodes)


def _is_within(theorem: Theorem, values: Values) -> bool:
    """Is the instance plainly one that the theorem is about?"""
    # Either error comes from data that is asked past the end of its table.
    with suppress(LookupError, InvalidInput):
        if theorem.is_trusted and (special := theorem.assumes.replacing(values)):
            is_left_to_the_graph = bool(special.of_sizes.names)
            return is_left_to_the_graph or value_of(special.of_sizes, {}) is True
    return False


def _verified(made: Cover, graph: AnyGraph, values: Values) -> Cover:
    """An instance that no theorem vouches for must pass on its own."""
    outside = "these values are outside the proof (see `proved`)"
    if missing := sorted(x.text for x in unknowns_in(graph) if x.key not in values):
        raise InvalidInput(
            f"{outside}, and without {missing[0]} the cover cannot be checked there; "
            "call subs on the cover as it was before verify, and verify the result"
        )
    try:
        return verify(made, cast(Conflicting, ordinary(graph, values)))
    except InvalidInput as error:
        message = f"{outside}, and the cover fails there: {error}"
        raise InvalidCover(message, getattr(error, "pair", None)) from None


def _marked(made: Cover, theorem: Theorem, values: Values) -> Cover:
    """A cover of a disjunction that is not pairwise is no model of it, and is marked
    just as `verify` would mark it."""
    graph = theorem.graph
    if theorem.is_pairwise:
        return made
    if isinstance(graph, SymbolicGraph):
        has_values = all(name.key in values for name in graph.unknowns)
        if not has_values or not isinstance(graph, SymbolicDisjunction):
            return made
        if value_of(substituted(pairwise_if(graph), values), {}) is True:
            return made
        graph = graph.instance(values)
    if isinstance(graph, Disjunction) and not graph.is_pairwise:
        return verify(made, graph)
    return made
