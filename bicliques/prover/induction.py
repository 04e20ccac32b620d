"""All that must hold for an induction to cover its graph, with its nodes in order.

Suppose that the claims hold at all the sizes that are assumed, and take the least sum
of sizes at which the cover is wrong. The base is right. So the step is in use, and the
smaller covers in it, which are at assumed sizes, are right. But then so is the step.
"""

from collections.abc import Iterator
from typing import NamedTuple

from attrs import evolve

from bicliques.prover.claims import (
    Claim,
    claims_of,
    claims_of_a_graph,
    steps_in_the_proof,
)
from bicliques.symbolic.expressions import (
    FALSE,
    ONE,
    Expr,
    Name,
    Range,
    Values,
    equal,
    is_defined,
    substituted,
    symbol,
)
from bicliques.symbolic.induction import AT, SMALLER, Hypothesis
from bicliques.symbolic.nodes import NoFormula, are_equal
from bicliques.symbolic.nodesets import NodeSet
from bicliques.symbolic.steps import Step, SymbolicTerm, depth_of, nodes_of
from bicliques.symbolic.theorem import Assumptions


class Branch(NamedTuple):
    """The base or the step: the `cover` that is in use `where` a condition holds."""

    name: str
    cover: Step
    where: Expr


def branches(induction: SymbolicTerm) -> list[Branch]:
    (base, step), until = induction.inputs, induction.argument("until")
    return [Branch("base", base, until), Branch("step", step, ~until)]


def claims_of_an_induction(
    induction: SymbolicTerm, assumes: Assumptions
) -> list[Claim]:
    hypothesis: Hypothesis = induction.argument("hypothesis")
    found = [Claim("until is defined", is_defined(induction.argument("until")))]
    found += (of_the_graph := list(claims_of_a_graph(hypothesis.graph)))
    for name, cover, where in branches(induction):
        own = [
            *_of_the_smaller_covers(cover, hypothesis, assumes),
            *claims_of(cover, hypothesis.graph),
            *_of_the_order(nodes_of(cover), hypothesis.graph.node_set),
        ]
        if hypothesis.claimed is not None:
            own.append(
                Claim("the depth is as claimed", depth_of(cover) <= hypothesis.claimed)
            )
        found += (
            evolve(claim, says=f"in the {name}, {claim.says}", where=where)
            for claim in own
            if claim not in of_the_graph
        )
    return found


def _of_the_smaller_covers(
    cover: Step, hypothesis: Hypothesis, assumes: Assumptions
) -> Iterator[Claim]:
    for one in steps_in_the_proof(cover):
        if not one.hypotheses or one.lemma not in (AT, SMALLER):
            continue
        if one.hypotheses != (hypothesis,):
            raise NoFormula("a step uses the smaller cover of another induction")
        values: Values = one.argument("values").values if one.lemma == AT else {}
        measure = hypothesis.measure
        yield Claim(
            "the sum of the sizes falls", substituted(measure, values) < measure
        )
        there = assumes.replacing(values)
        is_met = (
            FALSE if there is None or there.binary - assumes.binary else there.of_sizes
        )
        yield Claim("the smaller cover meets the assumptions", is_met)


def _of_the_order(ours: NodeSet, theirs: NodeSet) -> Iterator[Claim]:
    """`reflect_double` and `group_by_blocks` take a cover's nodes in order."""
    if ours != theirs:
        place = Name("p", "place")
        yield Claim(
            "the cover has as many nodes as the graph", equal(ours.count, theirs.count)
        )
        are_alike = are_equal(ours.at(symbol(place)), theirs.at(symbol(place)))
        yield Claim(
            "the nodes are in the graph's order",
            are_alike,
            (Range(place, ONE, theirs.count),),
        )
