"""`verify` for a symbolic cover: a theorem, the least failure, or `Undecided`."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import cast

from attrs import evolve, field, frozen

from bicliques.core.cover import Cover
from bicliques.core.deadline import abandoned_at
from bicliques.core.errors import InvalidInput, TooLarge, Undecided
from bicliques.core.walks import Answering, on_demand
from bicliques.prover.claims import (
    Claim,
    claims_of,
    claims_of_being_pairwise,
    steps_in_the_proof,
)
from bicliques.prover.induction import branches, claims_of_an_induction
from bicliques.prover.refute import Refuter
from bicliques.prover.solver import NoAnswer, Solver, largest_sizes
from bicliques.prover.translation import MOST_POWERS, NeedsBound, exponents
from bicliques.symbolic import theorem
from bicliques.symbolic.bounds import is_surely
from bicliques.symbolic.cases import Trial
from bicliques.symbolic.disjunction import pairwise_if
from bicliques.symbolic.expressions import FALSE, TRUE, Expr, Key, Name, all_of
from bicliques.symbolic.given import as_typed, assumptions, data_in
from bicliques.symbolic.graph import AnyGraph
from bicliques.symbolic.induction import AT, INDUCTION
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodes import NoFormula
from bicliques.symbolic.steps import Step, SymbolicTerm, carried, without_theorems
from bicliques.symbolic.theorem import Assumptions, Theorem
from bicliques.symbolic.unknowns import unknowns_in

LARGEST = 2**30  # of each size, where powers force a bound
LARGEST_EXPONENT = 30


class _Unproved(NoFormula):
    """A claim fails, though the cover as a whole may be right."""


def prove(
    cover: SymbolicTerm,
    graph: AnyGraph,
    given: Expr,
    time_limit: float,
    most_tries: int | None = None,
) -> SymbolicTerm:
    """The cover with its theorem. The steps inside it keep just the theorems that the
    proof used."""
    if cover.hypotheses:
        raise InvalidInput("the smaller cover exists only within its own step")
    assumes = assumptions(cover, graph, given)
    solver = Solver(time.monotonic() + time_limit, most_tries)
    trial = Trial(without_theorems(cover), graph, assumes, data_in(cover, graph))
    refuter = Refuter(trial, solver)
    attempt = _Attempt(cover.unknowns | unknowns_in(graph), solver, refuter)
    with abandoned_at(solver.deadline):
        try:
            return attempt.for_all_sizes_or_up_to_a_bound(
                evolve(cover, theorem=None), graph, assumes
            )
        except (NoFormula, TooLarge) as reason:
            undecided = Undecided(f"this cannot be proved for every size: {reason}")
        except NoAnswer as reason:
            undecided = Undecided(f"z3 cannot tell whether {solver.asking}: {reason}")
        raise refuter.at_small_sizes([]) or undecided
    raise Undecided(
        f"within {time_limit:g} s, the solver could not tell whether {solver.asking}; "
        "give it a longer time_limit, or verify the operands first"
    )


@frozen
class _Place:
    """A step, as a question that is the same only for that very step."""

    step: Step = field(eq=id)


@frozen
class _Attempt:
    """It has no `refuter` if its sizes are not those that the user asked about."""

    unknowns: frozenset[Name]
    solver: Solver
    refuter: Refuter | None

    def for_all_sizes_or_up_to_a_bound(
        self, cover: SymbolicTerm, graph: AnyGraph, assumes: Assumptions
    ) -> SymbolicTerm:
        try:
            return self._proved(cover, graph, assumes)
        except NeedsBound:
            usable = self._with_usable_theorems(cover, assumes, proves=False)
            bounded = _bounded(assumes, claims_of(usable, graph))
        try:
            return self._proved(cover, graph, bounded)
        except NeedsBound:
            raise NoFormula(
                "it has a power or a logarithm that the sizes do not bound"
            ) from None

    def _proved(
        self, cover: SymbolicTerm, graph: AnyGraph, assumes: Assumptions
    ) -> SymbolicTerm:
        self._check_that_some_sizes_meet(assumes)
        cover = cast(SymbolicTerm, self._with_usable_theorems(cover, assumes))
        self._show(
            [*claims_of(cover, graph), *claims_of_being_pairwise(graph)], assumes
        )
        is_pairwise = self._holds(
            Claim("the constraint is pairwise", pairwise_if(graph)), assumes
        )
        made = theorem.checked(
            graph, assumes, _used([cover]), by_induction=False, is_pairwise=is_pairwise
        )
        return evolve(cover, theorem=made)

    def _show(self, claims: Sequence[Claim], assumes: Assumptions) -> None:
        """Raise unless they all hold."""
        for i, claim in enumerate(claims):
            if seems_true := self.solver.first_look(claim, assumes):
                continue
            # A slip mostly shows at small sizes, where it is found far sooner.
            is_brief = seems_true is False
            if self.refuter and (
                error := self.refuter.at_small_sizes(claims[i:], is_brief)
            ):
                raise error
            if found := self.solver.counterexample(claim, assumes):
                if self.refuter is None:
                    raise _Unproved(
                        f"at some size of an induction, it is false that {claim.says}"
                    )
                raise self.refuter.from_the_solver(found, claims[i:])

    def _holds(self, claim: Claim, assumes: Assumptions) -> bool:
        if claim.statement == FALSE:
            return False
        try:
            return is_surely(claim.statement) or not self.solver.counterexample(
                claim, assumes
            )
        except NeedsBound:
            return False

    def _check_that_some_sizes_meet(self, assumes: Assumptions) -> None:
        assert self.refuter is not None
        trial = self.refuter.trial
        if assumes == trial.assumes and next(trial.small_cases(), None):
            return
        if not self.solver.counterexample(Claim("nothing meets given", FALSE), assumes):
            if assumes != trial.assumes:
                raise NoFormula("powers keep the sizes to 2^30, and given allows none")
            what = "sizes and data" if trial.data else "sizes"
            raise InvalidInput(
                f"no {what} meet the condition {as_typed(assumes.condition)}"
            )

    def _with_usable_theorems(
        self, cover: Step, assumes: Assumptions, proves: bool = True
    ) -> Step:
        """Less the theorems that do not hold at all the sizes now in question. Each
        induction gets one that does, unless it `proves` nothing."""

        def usable(place: _Place) -> Answering[_Place, Step]:
            if isinstance(one := place.step, Cover):
                return one
            if self._applies(one.cited, assumes):
                return evolve(one, theorem=None)
            if one.cited is None and self._applies(one.theorem, assumes):
                return one
            if one.lemma in (INDUCTION, AT):
                bare = evolve(one, theorem=None, cited=None)
                return (
                    self._by_induction(bare, assumes)
                    if proves and not one.hypotheses
                    else bare
                )
            inputs = []
            for operand in one.inputs:
                inputs.append((yield _Place(operand)))
            return one.remade(inputs, theorem=None, cited=None)

        return on_demand(_Place(cover), usable)

    def _applies(self, known: Theorem | None, assumes: Assumptions) -> bool:
        if known is None or not known.is_trusted:
            return False
        keys = {name.key for name in self.unknowns}
        if any(
            x.key not in keys or (x.is_data and x not in self.unknowns)
            for x in known.unknowns
        ):
            return False
        if not known.assumes.binary & self.unknowns <= assumes.binary:
            return False
        return self._holds(claim_of_using(known), assumes)

    def _by_induction(self, one: SymbolicTerm, assumes: Assumptions) -> SymbolicTerm:
        """An induction must go down to its base, so it is proved for all its sizes if
        it can be. Otherwise it is proved for those that are assumed here."""
        induction = cast(SymbolicTerm, one.inputs[0] if one.lemma == AT else one)
        everywhere = assumptions(
            induction, induction.argument("hypothesis").graph, TRUE
        )
        on_its_own = _Attempt(induction.unknowns, self.solver, None)
        if one.lemma == AT:
            try:
                induction = on_its_own._inducted(induction, everywhere)
            except NeedsBound:
                induction = on_its_own._inducted(induction, _bounded(everywhere, []))
            there = carried(induction, induction.cited, one.argument("values").values)
            if self._applies(there, assumes):
                return one.remade([induction], cited=there)
            if (
                induction.cited
                and induction.cited.assumes != everywhere
                and not largest_sizes(assumes)
            ):
                raise NeedsBound
            raise _Unproved(
                f"an induction is used {one.rule}, which its proof does not reach"
            )
        if everywhere != assumes:
            with suppress(_Unproved, NeedsBound):
                proved = on_its_own._inducted(induction, everywhere)
                if self._applies(proved.cited, assumes):
                    return proved
        return self._inducted(induction, assumes)

    def _inducted(self, induction: SymbolicTerm, assumes: Assumptions) -> SymbolicTerm:
        if induction.cited and induction.cited.assumes == assumes:
            return evolve(induction, theorem=None)
        unrefuted, inputs = evolve(self, refuter=None), []
        for _, cover, where in branches(induction):
            there = evolve(assumes, condition=assumes.condition & where)
            inputs.append(unrefuted._with_usable_theorems(cover, there))
        induction = induction.remade(inputs, theorem=None, cited=None)
        self._show(claims_of_an_induction(induction, assumes), assumes)
        graph = induction.argument("hypothesis").graph
        made = theorem.checked(
            graph, assumes, _used(inputs), by_induction=True, is_pairwise=False
        )
        return evolve(induction, cited=made)


def claim_of_using(known: Theorem) -> Claim:
    return Claim("an operand's theorem holds at these sizes", known.assumes.of_sizes)


def _used(covers: Sequence[Step]) -> list[Theorem]:
    return [x.known for cover in covers for x in steps_in_the_proof(cover) if x.known]


def _bounded(assumes: Assumptions, claims: Sequence[Claim]) -> Assumptions:
    """A size that is an exponent must be far smaller than the others."""
    parts = [assumes.condition, *(claim.statement for claim in claims)]
    raised = {key for x in parts for power in exponents(x) for key in _drivers(power)}
    raised -= {key for key, cap in largest_sizes(assumes).items() if cap <= MOST_POWERS}
    bounds = all_of(
        size <= (LARGEST_EXPONENT if size.name.key in raised else LARGEST)
        for size in assumes.sizes
    )
    return evolve(assumes, condition=assumes.condition & bounds)


def _drivers(x: Expr) -> Iterator[Key]:
    """The symbols that make it grow as fast as they do."""
    if x.op is Op.SYMBOL:
        yield x.name.key
    elif x.op in (Op.SUM, Op.PRODUCT, Op.FLOOR, Op.CEILING, Op.MAX, Op.PROVIDED):
        for part in x.args:
            yield from _drivers(part)
