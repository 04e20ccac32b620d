"""The ordinary cover that a derivation gives, once every unknown has a value."""

from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias, cast

import numpy as np
from attrs import evolve, field, frozen

from bicliques.core import hooks
from bicliques.core.arguments import as_integer
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, Disjunction, graph_of
from bicliques.core.errors import warn
from bicliques.core.limits import check_limit
from bicliques.core.terms import STATED, Bicliques
from bicliques.core.verification import verify
from bicliques.core.walks import Answering, on_demand
from bicliques.symbolic.expressions import Given, Key, Lookup, Values, substituted
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.lemma import LEMMAS
from bicliques.symbolic.listing import Listing, listed_cover
from bicliques.symbolic.meaning import Op, value_of
from bicliques.symbolic.merging import merged_levels
from bicliques.symbolic.nodes import NoFormula
from bicliques.symbolic.statement import Statement
from bicliques.symbolic.steps import Step, SymbolicTerm, statement_of
from bicliques.symbolic.theorem import Theorem
from bicliques.symbolic.unknowns import ordinary


@frozen(cache_hash=True)
class _Wanted:
    """A step, at some values."""

    step: Step = field(eq=id)
    values: frozenset[tuple[Key, Given]]


_Building: TypeAlias = Answering[_Wanted, Cover]


def instance(root: Step, values: Values) -> Cover:
    return on_demand(_Wanted(root, frozenset(values.items())), _built)


def node_count(one: Step, values: Values) -> int | None:
    """The number of nodes of the instance, where a formula gives it at once."""
    if isinstance(one, Cover):
        return len(one.nodes)
    try:
        count = one.effect.nodes.count
    except NoFormula:
        return None
    found = None if Op.TOTAL in count.ops else value_of(substituted(count, values), {})
    return int(found) if isinstance(found, Fraction) else None


def _built(wanted: _Wanted) -> _Building:
    one, values = wanted.step, dict(wanted.values)
    if isinstance(one, Cover):
        return one
    check_limit("nodes", node_count(one, values) or 0, "nodes")
    if one.theorem is None:
        return (yield from _by_its_lemma(one, wanted.values))
    is_covered = _is_within(one.theorem, values)
    made = yield from _by_its_lemma(
        one, frozenset(_watched(one.theorem, values).items())
    )
    return _marked(made, one.theorem, values) if is_covered else made


def _by_its_lemma(one: SymbolicTerm, given: frozenset[tuple[Key, Given]]) -> _Building:
    values = dict(given)
    if one.lemma == STATED:
        return listed_cover(one.argument("statement").replacing(values))
    if one.is_only_a_name:
        made = yield _Wanted(one.inputs[0], given)
        return made.named(one.rule) if one.is_named else made
    combinator = cast(Callable[..., Cover], LEMMAS[one.lemma].combinator)
    arguments = {name: ordinary(value, values) for name, value in one.arguments}
    if one.effect.merging and (stated := statement_of(one.inputs[0])):
        within = cast(Conflicting, arguments["within"])
        moduli = cast(tuple[object, ...], arguments.get("modulo", ()))
        return _stuck(combinator, stated.replacing(values), within, moduli)
    operands = []
    for operand in one.inputs:
        operands.append((yield _Wanted(operand, given)))
    return combinator(*operands, **arguments)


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
    """Is the instance one that the theorem is about? If it is not, warn."""
    special = theorem.assumes.replacing(
        {key: x for key, x in values.items() if not isinstance(x, Lookup)}
    )
    condition = None if special is None else substituted(special.of_sizes, values)
    if condition is not None and condition.names:  # of a size that only the graph has
        return False
    if condition is None or value_of(condition, {}) is not True:
        _warn_outside(theorem)
        return False
    return True


def _warn_outside(theorem: Theorem) -> None:
    terms = [str(theorem.assumes.stated), "data of whole numbers"]
    terms += [f"{x.text} of 0 or 1" for x in sorted(theorem.assumes.binary)]
    warn(
        f"these values are outside the proof, which is for {', '.join(terms)}; so the "
        "cover may be wrong, and should be verified again"
    )


def _watched(theorem: Theorem, values: Values) -> Values:
    """With a warning from any callable that was to give only 0 and 1, and does not."""

    def watched(lookup: Lookup) -> Lookup:
        def rule(*point: int) -> int:
            if (found := lookup(*point)) not in (0, 1):
                _warn_outside(theorem)
            return found

        return evolve(lookup, rule=rule)

    binary = {name.key for name in theorem.assumes.binary}
    return {
        key: watched(x) if key in binary and isinstance(x, Lookup) else x
        for key, x in values.items()
    }


def _marked(made: Cover, theorem: Theorem, values: Values) -> Cover:
    """A cover of a disjunction that is not pairwise is no model of it, and is marked
    just as `verify` would mark it."""
    graph = theorem.graph
    if isinstance(graph, SymbolicGraph):
        if graph.recipe is None or not all(x.key in values for x in graph.unknowns):
            return made
        if value_of(substituted(graph.recipe.is_pairwise, values), {}) is True:
            return made
        graph = graph.instance(values)
    if isinstance(graph, Disjunction) and not graph.is_pairwise:
        return verify(made, graph)
    return made
