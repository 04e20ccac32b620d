"""Asking z3 whether a claim can fail, in limited time and with an ear for Ctrl-C."""

import itertools
import time
from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction
from math import ceil, floor, inf

import z3
from attrs import evolve, frozen

from bicliques.core.deadline import checkpoint
from bicliques.prover.bitvectors import BitVectors
from bicliques.prover.claims import Claim
from bicliques.prover.integers import Integers, Truth, all_hold, any_holds, fails
from bicliques.prover.numbers import Number
from bicliques.prover.translation import NeedsBound, Translator, exponents
from bicliques.symbolic.bounds import Interval
from bicliques.symbolic.expressions import ONE, Expr, Key, Multiple, Name
from bicliques.symbolic.given import telescoped
from bicliques.symbolic.meaning import LOGARITHMS, Op
from bicliques.symbolic.theorem import Assumptions
from bicliques.symbolic.windows import nonnegative_gaps, written_out

# Effort is in z3's own steps, so that no answer depends on how busy the machine is.
AT_ONCE = 600_000
_HEARD = 0.1  # seconds between looks for Ctrl-C
_MOST_REFUSALS = 6  # tries that z3 gives up by itself
_OUT_OF_EFFORT = ("canceled", "timeout", "resource limit")


class NoAnswer(Exception):
    """z3 gave up, for this reason."""


@frozen
class Problem:
    """The `formulas` can all hold just where the assumptions do and a claim is not
    true. `scope` has the variables for the sizes and for the claim's nodes."""

    formulas: list[Truth]
    translator: Translator
    scope: dict[Key, Number]

    @staticmethod
    def of(claim: Claim, assumes: Assumptions, context: z3.Context) -> "Problem":
        assumes = _where(claim, assumes)
        caps, parts = largest_sizes(assumes), _parts(claim, assumes)
        kind = BitVectors if needs_bit_vectors(claim, assumes) else Integers
        translator = Translator(kind(context), assumes.binary)
        scope: dict[Key, Number] = {}
        facts: list[Truth] = []

        def declare(name: Name, interval: Interval) -> Number:
            variable, within = translator.integers.variable(name.text, interval)
            scope[name.key] = translator.arithmetic.whole(variable)
            facts.append(within)
            return scope[name.key]

        for name in sorted(_sizes(parts)):
            if name.key not in scope:
                declare(name, Interval(1, caps.get(name.key, inf)))
        for fact in assumes.of_sizes, *telescoped(assumes.condition):
            facts.append(translator.condition(fact, scope).is_true)
        ways: list[Truth] = []  # in which the claim can fail
        are_in_range: Truth = True
        for one in claim.over:
            ends = translator.ends(one, scope)
            ways.append(all_hold([are_in_range, fails(ends.are_defined)]))
            is_in = translator.lies_between(ends, declare(one.index, ends.interval))
            are_in_range = all_hold([are_in_range, is_in])
        is_true = translator.condition(written_out(claim.statement), scope).is_true
        ways.append(all_hold([are_in_range, fails(is_true)]))
        formulas = [any_holds(ways), *facts, *translator.integers.definitions]
        return Problem(formulas, translator, scope)


def _where(claim: Claim, assumes: Assumptions) -> Assumptions:
    return evolve(assumes, condition=assumes.condition & claim.where)


def _parts(claim: Claim, assumes: Assumptions) -> list[Expr]:
    ends = (end for one in claim.over for end in (one.first, one.last))
    return [claim.statement, assumes.of_sizes, *assumes.sizes, *ends]


def _sizes(parts: list[Expr]) -> set[Name]:
    return {x for part in parts for x in part.names if not (x.is_data or x.is_ours)}


def needs_bit_vectors(claim: Claim, assumes: Assumptions) -> bool:
    """Has it powers or logarithms, and is all that it speaks of bounded?"""
    assumes = _where(claim, assumes)
    parts, caps = _parts(claim, assumes), largest_sizes(assumes)
    data = {name for part in parts for name in part.names if name.is_data}
    if not data <= assumes.binary or any(x.key not in caps for x in _sizes(parts)):
        return False
    return any(x.ops.intersection(LOGARITHMS) or list(exponents(x)) for x in parts)


def largest_sizes(assumes: Assumptions) -> dict[Key, int]:
    """The bounds that a part of the condition, such as M + N <= 9, states outright."""
    caps: dict[Key, int] = {}
    for gap in nonnegative_gaps(assumes.condition):
        terms = list(map(Multiple.of, gap.parts(Op.SUM)))
        moving = [term for term in terms if term.rest != ONE]
        if all(c < 0 and x.op is Op.SYMBOL for c, x in moving):
            spare = sum((c for c, _ in terms), Fraction(0))  # where each size is 1
            for c, size in moving:
                cap = 1 + floor(spare / -c)
                caps[size.name.key] = min(cap, caps.get(size.name.key, cap))
    return caps


@frozen
class Counterexample:
    """A z3 model of a problem."""

    problem: Problem
    model: z3.ModelRef

    def value(self, x: Expr) -> int:
        translator = self.problem.translator
        return translator.integers.value(
            self.model, translator.number(x, self.problem.scope).top
        )


class Solver:
    """`asking` is what the last claim says, for a message if time runs out. `shown` is
    the last claim that `counterexample` found true, in the form that it found so."""

    shown: Claim

    def __init__(self, deadline: float, most_tries: int | None = None):
        self.most_tries = most_tries  # on one claim
        self.deadline, self.context = deadline, z3.Context(model=True)
        self.asking = "the claims can be stated"
        self._problems: dict[tuple[Claim, Assumptions], Problem] = {}

    def first_look(self, claim: Claim, assumes: Assumptions) -> bool | None:
        """What a little effort shows: True if the claim holds, False if it probably
        does not, and else None."""
        if needs_bit_vectors(claim, assumes):
            return None
        answer, _ = self._answer(
            self._problem(_strongest(claim), assumes), AT_ONCE, seed=0
        )
        return None if answer == z3.unknown else bool(answer == z3.unsat)

    def counterexample(
        self, claim: Claim, assumes: Assumptions, most_tries: int | None = None
    ) -> Counterexample | None:
        """None if the claim holds under the assumptions.

        On products of unknowns z3 answers at once or not at all, as its random choices
        fall. So it starts again and again, with another seed and more effort.
        """
        is_steady = needs_bit_vectors(claim, assumes)
        open_claims, refusals = list(dict.fromkeys([_strongest(claim), claim])), 0
        for seed in itertools.islice(itertools.count(1), most_tries or self.most_tries):
            effort = 0 if is_steady else int(AT_ONCE * 1.5 ** min(seed, 20))
            for one in list(open_claims):
                problem = self._problem(one, assumes)
                answer, solver = self._answer(problem, effort, seed)
                if answer == z3.unsat:
                    self.shown = one
                    return None
                if answer == z3.sat and problem.translator.is_loose:
                    raise NeedsBound
                if answer == z3.sat and one == claim:
                    return Counterexample(problem, solver.model())
                if answer == z3.sat:
                    open_claims.remove(one)
                    continue
                reason = solver.reason_unknown()
                refusals += not any(words in reason for words in _OUT_OF_EFFORT)
                if refusals == _MOST_REFUSALS:
                    raise NoAnswer(reason)
        raise NoAnswer("it was given only a few tries")

    def satisfying(self, clauses: list[list[int]], effort: int) -> set[int] | None:
        """The variables that are true in a solution, if this much effort finds one.
        They count from 1, and a negative literal is a negation."""
        checkpoint()
        count = max(abs(x) for clause in clauses for x in clause)
        lines = [f"(declare-const p{i} Bool)" for i in range(1, count + 1)]
        for clause in clauses:
            literals = (f"p{x}" if x > 0 else f"(not p{-x})" for x in clause)
            lines.append(f"(assert (or {' '.join(literals)}))")
        solver = z3.SolverFor("QF_FD", ctx=z3.Context(model=True))
        solver.set(
            timeout=2**32 - 1, rlimit=effort, random_seed=0, model=True, ctrl_c=False
        )
        solver.from_string("\n".join(lines))
        if self._checked(solver) != z3.sat:
            return None
        model = solver.model()
        return {int(x.name()[1:]) for x in model.decls() if z3.is_true(model[x])}

    def _problem(self, claim: Claim, assumes: Assumptions) -> Problem:
        self.asking = claim.says
        if (claim, assumes) not in self._problems:
            self._problems[claim, assumes] = Problem.of(claim, assumes, self.context)
        return self._problems[claim, assumes]

    def _answer(
        self, problem: Problem, effort: int, seed: int
    ) -> tuple[z3.CheckSatResult, z3.Solver]:
        """An effort of 0 has no bound. Each setting overrides one that the user's
        program may have made for all of z3."""
        # On nested floors, z3 is often far quicker without its usual preprocessing.
        is_plain = seed > 0 and seed % 2 == 0
        solver = (z3.SimpleSolver if is_plain else z3.Solver)(ctx=self.context)
        if any(formula is False for formula in problem.formulas):
            return z3.unsat, solver
        checkpoint()
        seconds = min(max(self.deadline - time.monotonic(), 0), 1e6)
        solver.set(
            timeout=1 + ceil(1000 * seconds),
            rlimit=effort,
            random_seed=seed,
            model=True,
            ctrl_c=False,
        )
        solver.add(list(map(problem.translator.as_z3, problem.formulas)))
        return self._checked(solver), solver

    def _checked(self, solver: z3.Solver) -> z3.CheckSatResult:
        """In another thread, since Python hears no signal while z3 runs in this one."""
        with ThreadPoolExecutor(1) as thread:
            work = thread.submit(solver.check)
            try:
                while not wait([work], _HEARD).done:
                    checkpoint()
            finally:
                while not work.done():
                    solver.ctx.interrupt()
                    wait([work], _HEARD)
        return work.result()


def _strongest(claim: Claim) -> Claim:
    if claim.stronger is None:
        return claim
    return evolve(claim, statement=claim.stronger, stronger=None)
