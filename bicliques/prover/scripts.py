"""The solver's part of a proof as SMT-LIB scripts, for a reader's own solver."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress

import z3
from attrs import evolve

from bicliques.core.deadline import abandoned_at
from bicliques.core.errors import Undecided
from bicliques.prover.claims import (
    Claim,
    claims_of,
    claims_of_being_pairwise,
    steps_in_the_proof,
)
from bicliques.prover.induction import branches, claims_of_an_induction
from bicliques.prover.prove import claim_of_using
from bicliques.prover.solver import NoAnswer, Problem, Solver
from bicliques.prover.translation import NeedsBound
from bicliques.symbolic.disjunction import pairwise_if
from bicliques.symbolic.expressions import TRUE, Expr
from bicliques.symbolic.given import as_typed
from bicliques.symbolic.induction import INDUCTION
from bicliques.symbolic.nodes import NoFormula
from bicliques.symbolic.steps import Step, SymbolicTerm, steps_within
from bicliques.symbolic.theorem import Assumptions, Theorem

_SECONDS = 600


def scripts_of(cover: SymbolicTerm) -> list[str]:
    """Those of the operands come first. z3 checks each claim again, since it may have
    been shown in a stronger form."""
    solver, found = Solver(time.monotonic() + _SECONDS), []
    with abandoned_at(solver.deadline):
        for theorem, claims in _arguments(cover):
            for claim in claims:
                if claim.statement != TRUE:
                    shown = _as_shown(claim, theorem.assumes, solver)
                    found.append(script(shown, theorem.assumes, f"For {theorem.graph}"))
        return list(dict.fromkeys(found))
    raise Undecided(f"z3 did not check the claims again within {_SECONDS} s")


def _arguments(cover: SymbolicTerm) -> Iterator[tuple[Theorem, list[Claim]]]:
    """Each theorem that the solver had a part in, and its claims."""
    for one in steps_within(cover):
        if not isinstance(one, SymbolicTerm):
            continue
        if one.lemma == INDUCTION and one.cited is not None:
            uses = [x for _, part, where in branches(one) for x in _uses(part, where)]
            yield one.cited, [*uses, *claims_of_an_induction(one, one.cited.assumes)]
        if (theorem := one.standing) is not None:
            bare = one.remade(one.inputs, theorem=None)
            claims = [*_uses(bare, TRUE), *claims_of(bare, theorem.graph)]
            claims += claims_of_being_pairwise(theorem.graph)
            if theorem.is_pairwise:
                claims.append(
                    Claim("it is pairwise at these sizes", pairwise_if(theorem.graph))
                )
            yield theorem, claims


def _uses(cover: Step, where: Expr) -> Sequence[Claim]:
    steps = [x for x in steps_in_the_proof(cover) if not x.hypotheses]
    if any(one.counts_as is not None and one.known is None for one in steps):
        raise Undecided("an induction in it has lost its theorem; verify it again")
    known = (one.known for one in steps if one.known)
    return [evolve(claim_of_using(theorem), where=where) for theorem in known]


def _as_shown(claim: Claim, assumes: Assumptions, solver: Solver) -> Claim:
    with suppress(NeedsBound, NoAnswer, NoFormula):
        if solver.counterexample(claim, assumes) is None:
            return solver.shown
    raise Undecided(
        f"at these sizes z3 does not show that {claim.says}; verify it again"
    )


def script(claim: Claim, assumes: Assumptions, heading: str) -> str:
    """It is unsatisfiable if the claim holds."""
    context = z3.Context()
    problem, solver = Problem.of(claim, assumes, context), z3.Solver(ctx=context)
    solver.add(list(map(problem.translator.as_z3, problem.formulas)))
    comments = [
        f"{heading}: {claim.says}.",
        f"Assumed: {as_typed(assumes.stated) & claim.where}.",
        "This asks for a counterexample, so the answer must be unsat.",
    ]
    lines = [
        f"; {line}"
        for comment in comments
        for line in ascii(comment)[1:-1].splitlines()
    ]
    body = [
        x for x in solver.to_smt2().splitlines() if not x.startswith((";", "(set-info"))
    ]
    return "\n".join([*lines, "(set-logic ALL)", *body, ""])
