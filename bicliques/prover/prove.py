"""`verify` for a symbolic cover: a theorem, the least failure, or `Undecided`."""

import time
from collections.abc import Iterator
from typing import cast

from attrs import evolve, field, frozen
from more_itertools import duplicates_everseen

from bicliques.core.cover import Cover
from bicliques.core.deadline import abandoned_at
from bicliques.core.errors import InvalidInput, TooLarge, Undecided
from bicliques.core.walks import Answering, on_demand
from bicliques.prover.claims import Claim, claims_of, steps_in_the_proof
from bicliques.prover.refute import Refuter
from bicliques.prover.solver import NoAnswer, Solver, largest_sizes
from bicliques.prover.translation import MOST_POWERS, NeedsBound, exponents
from bicliques.symbolic import theorem
from bicliques.symbolic.bounds import is_surely, without_the_obvious
from bicliques.symbolic.declarations import meets
from bicliques.symbolic.expressions import FALSE, Expr, Key, Name, all_of, symbol
from bicliques.symbolic.graph import AnyGraph, diagonals_of
from bicliques.symbolic.meaning import Op
from bicliques.symbolic.nodes import NoFormula
from bicliques.symbolic.steps import Step, SymbolicTerm, steps_within
from bicliques.symbolic.theorem import Assumptions, Theorem
from bicliques.symbolic.unknowns import unknowns_in

LARGEST = 2**30  # of each size, where powers force a bound
LARGEST_EXPONENT = 30


def prove(
    cover: SymbolicTerm, graph: AnyGraph, given: Expr, time_limit: float
) -> SymbolicTerm:
    """The cover with its theorem. The steps inside it keep just the theorems that the
    proof used."""
    unknowns = cover.unknowns | unknowns_in(graph)
    assumes = _assumptions(unknowns, given, _binary_data(cover, graph))
    solver = Solver(time.monotonic() + time_limit)
    data = sorted(name for name in unknowns if name.is_data)
    refuter = Refuter(cover, graph, assumes, data, solver)
    attempt = _Attempt(evolve(cover, theorem=None), graph, unknowns, solver, refuter)
    with abandoned_at(solver.deadline):
        try:
            return attempt.for_all_sizes_or_up_to_a_bound(assumes)
        except (NoFormula, TooLarge) as reason:
            undecided = Undecided(f"this cannot be proved for every size: {reason}")
        except NoAnswer as reason:
            undecided = Undecided(f"z3 cannot tell whether {solver.asking}: {reason}")
        raise refuter.at_small_sizes([]) or undecided
    raise Undecided(
        f"within {time_limit:g} s, the solver could not tell whether {solver.asking}; "
        "give it a longer time_limit, or verify the operands first"
    )


def _assumptions(
    unknowns: frozenset[Name], given: Expr, binary: frozenset[Name]
) -> Assumptions:
    """Every symbol is a size, and is what it was declared to be."""
    symbols = sorted(name for name in unknowns | given.names if not name.is_data)
    sizes = {name.key: symbol(name) for name in symbols if name in unknowns}
    if strays := [x.text for x in given.names if x.is_data or x.key not in sizes]:
        raise InvalidInput(f"given has {min(strays)}, which is none of the sizes")
    kinds = [*sizes, *(name.key for name in unknowns if name.is_data)]
    for text, _ in duplicates_everseen(kinds):
        raise InvalidInput(f"two different things are called {text}; make it only once")
    declared = without_the_obvious(all_of(meets(x, symbol(x)) for x in symbols))
    return Assumptions(tuple(sizes.values()), given & declared, binary & unknowns)


def _binary_data(cover: SymbolicTerm, graph: AnyGraph) -> frozenset[Name]:
    """What some triangulation, or some earlier theorem, takes to be 0 or 1."""
    found = diagonals_of(graph)
    for one in steps_within(cover):
        if isinstance(one, SymbolicTerm):
            found = found.union(
                *(diagonals_of(argument) for _, argument in one.arguments),
                *(x.assumes.binary for x in (one.theorem, one.cited) if x is not None),
            )
    return found


@frozen
class _Place:
    """A step, as a question that is the same only for that very step."""

    step: Step = field(eq=id)


@frozen
class _Attempt:
    cover: SymbolicTerm
    graph: AnyGraph
    unknowns: frozenset[Name]
    solver: Solver
    refuter: Refuter

    def for_all_sizes_or_up_to_a_bound(self, assumes: Assumptions) -> SymbolicTerm:
        try:
            return self._proved(assumes)
        except NeedsBound:
            bounded = evolve(
                assumes, condition=assumes.condition & self._bounds(assumes)
            )
        try:
            return self._proved(bounded)
        except NeedsBound:
            raise NoFormula("it has a power or a logarithm of data") from None

    def _bounds(self, assumes: Assumptions) -> Expr:
        """A size that is an exponent must be far smaller than the others."""
        claims = claims_of(self._with_usable_theorems(assumes), self.graph)
        parts = [assumes.condition, *(claim.statement for claim in claims)]
        raised = {
            key for x in parts for power in exponents(x) for key in _drivers(power)
        }
        caps = largest_sizes(assumes)
        raised -= {key for key, cap in caps.items() if cap <= MOST_POWERS}
        return all_of(
            size <= (LARGEST_EXPONENT if size.name.key in raised else LARGEST)
            for size in assumes.sizes
        )

    def _proved(self, assumes: Assumptions) -> SymbolicTerm:
        self._check_that_some_sizes_meet(assumes)
        cover = self._with_usable_theorems(assumes)
        claims = claims_of(cover, self.graph)
        for i, claim in enumerate(claims):
            if seems_true := self.solver.first_look(claim, assumes):
                continue
            # A slip mostly shows at small sizes, where it is found far sooner.
            if error := self.refuter.at_small_sizes(
                claims[i:], is_brief=seems_true is False
            ):
                raise error
            if found := self.solver.counterexample(claim, assumes):
                raise self.refuter.from_the_solver(found, claims[i:])
        used = [one.known for one in steps_in_the_proof(cover) if one.known]
        return evolve(cover, theorem=theorem.checked(self.graph, assumes, used))

    def _check_that_some_sizes_meet(self, assumes: Assumptions) -> None:
        if assumes == self.refuter.assumes and next(self.refuter.small_cases(), None):
            return
        if not self.solver.counterexample(Claim("no sizes meet given", FALSE), assumes):
            if assumes != self.refuter.assumes:
                raise NoFormula("powers keep the sizes to 2^30, and given allows none")
            raise InvalidInput(f"no sizes meet the condition {assumes.condition}")

    def _with_usable_theorems(self, assumes: Assumptions) -> SymbolicTerm:
        """Less the theorems that do not hold at all the sizes now in question."""

        def usable(place: _Place) -> Answering[_Place, Step]:
            if isinstance(one := place.step, Cover):
                return one
            if self._applies(one.cited, assumes):
                return evolve(one, theorem=None)
            if one.cited is None and self._applies(one.theorem, assumes):
                return one
            inputs = []
            for operand in one.inputs:
                inputs.append((yield _Place(operand)))
            return one.remade(inputs, theorem=None, cited=None)

        return cast(SymbolicTerm, on_demand(_Place(self.cover), usable))

    def _applies(self, known: Theorem | None, assumes: Assumptions) -> bool:
        if known is None or not known.is_trusted:
            return False
        keys = {name.key for name in self.unknowns}
        if any(
            x.key not in keys or (x.is_data and x not in self.unknowns)
            for x in known.unknowns
        ):
            return False
        claim = Claim(
            "an operand's theorem holds at these sizes", known.assumes.of_sizes
        )
        try:
            return is_surely(claim.statement) or not self.solver.counterexample(
                claim, assumes
            )
        except NeedsBound:
            return False


def _drivers(x: Expr) -> Iterator[Key]:
    """The symbols that make it grow as fast as they do."""
    if x.op is Op.SYMBOL:
        yield x.name.key
    elif x.op in (Op.SUM, Op.PRODUCT, Op.FLOOR, Op.CEILING, Op.MAX, Op.PROVIDED):
        for part in x.args:
            yield from _drivers(part)
