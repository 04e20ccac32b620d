"""The least sizes at which a cover fails. An ordinary cover confirms each failure."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import islice

from attrs import define, evolve

from bicliques.core.deadline import abandoned_at
from bicliques.core.errors import (
    BicliquesError,
    InvalidInput,
    TooLarge,
    Undecided,
    WrongType,
)
from bicliques.core.limits import LIMITS
from bicliques.core.nodes import Node
from bicliques.prover.claims import Claim
from bicliques.prover.solver import Counterexample, NoAnswer, Solver
from bicliques.prover.translation import NeedsBound
from bicliques.symbolic.cases import SMALL, Case, Trial
from bicliques.symbolic.expressions import FALSE, Expr, Name, apply, equal
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodes import AnyNode, NoFormula
from bicliques.symbolic.theorem import Assumptions

_BRIEF = 24  # small cases, if the solver already has a counterexample
_FEW_NODES = 2000  # of an instance at those sizes
_FEW_TRIES = 3  # of the solver, for each smaller failure


@define
class Refuter:
    """It remembers how many small cases have `passed`, and whether it `skipped` any."""

    trial: Trial
    solver: Solver
    passed: int = 0
    skipped: bool = False

    @property
    def assumes(self) -> Assumptions:
        return self.trial.assumes

    def at_small_sizes(
        self, claims: Sequence[Claim], is_brief: bool = False
    ) -> BicliquesError | None:
        """The error, if it fails at some small sizes. Only these claims can fail."""
        for case in islice(
            self.trial.small_cases(), self.passed, _BRIEF if is_brief else None
        ):
            try:
                self.trial.check(case, _FEW_NODES)
            except (TooLarge, LookupError):  # the second from a user's callable
                self.skipped = True
            except (InvalidInput, WrongType):
                has_tried_all_lesser = sum(case.sizes) < SMALL + len(case.sizes)
                if self.trial.data or self.skipped or not has_tried_all_lesser:
                    case = self._least(case, claims)
                return self._confirmed(case)
            self.passed += 1
        return None

    def from_the_solver(
        self, found: Counterexample, claims: Sequence[Claim]
    ) -> BicliquesError:
        """The error, for a counterexample to the first of the claims."""
        least = self._least(self._case(found, claims[0]), claims)
        self.solver.asking = claims[0].says
        return self._confirmed(least)

    def _case(self, found: Counterexample, claim: Claim) -> Case:
        def label(node: AnyNode) -> Node:
            return (
                tuple(map(label, node))
                if isinstance(node, tuple)
                else found.value(node)
            )

        def datum(name: Name, *point: int) -> int:
            return found.value(apply(Op.DATA, *point, detail=name))

        return Case(
            tuple(map(found.value, self.assumes.sizes)),
            {name: partial(datum, name) for name in self.trial.data},
            list(map(label, claim.nodes)),
        )

    def _least(self, best: Case, claims: Sequence[Claim]) -> Case:
        """A failure that was found is reported, whether or not time lets it be made
        least. For each claim, this bisects on the sum, and then looks for lesser sizes
        with that sum."""
        total = apply(Op.SUM, *self.assumes.sizes)
        with abandoned_at(self.solver.deadline):
            for claim in claims:
                if (found := self._lesser(claim, best)) is None:
                    continue
                best = found
                none_upto = len(best.sizes) - 1
                while none_upto + 1 < best.rank[0]:
                    # The first failure may be vast, so climb by squaring as well.
                    middle = min((none_upto + best.rank[0]) // 2, (none_upto + 4) ** 2)
                    if found := self._within(claim, total <= middle):
                        best = found
                    else:
                        none_upto = middle
                while best.sizes[1:] and (found := self._lesser(claim, best)):
                    best = found
        return best

    def _lesser(self, claim: Claim, case: Case) -> Case | None:
        """A failure of lower rank."""
        total = apply(Op.SUM, *self.assumes.sizes)
        measures = total, *self.assumes.sizes
        is_below = FALSE
        for measure, value in reversed(list(zip(measures, case.rank, strict=True))):
            is_below = (measure < value) | (equal(measure, value) & is_below)
        return self._within(claim, is_below & (total <= case.rank[0]))

    def _within(self, claim: Claim, bound: Expr) -> Case | None:
        condition = self.assumes.condition & bound
        try:
            found = self.solver.counterexample(
                claim, evolve(self.assumes, condition=condition), _FEW_TRIES
            )
        except (NoAnswer, NeedsBound, NoFormula):
            return None
        return None if found is None else self._case(found, claim)

    def _confirmed(self, case: Case) -> BicliquesError:
        place = self.trial.place(case)
        try:
            with abandoned_at(math.inf):
                fault = self.trial.fault(case, LIMITS["replay"])
        except TooLarge as error:
            return Undecided(f"the solver finds a fault {place}, but {error}")
        return fault or Undecided(
            f"the solver cannot show that {self.solver.asking} {place}, though the "
            "cover there is right"
        )
