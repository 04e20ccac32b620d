"""Testing a cover for every size, at small sizes and then at random. It needs no z3."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from operator import attrgetter
from random import Random

from bicliques.core.errors import InvalidInput, TooLarge
from bicliques.symbolic.cases import Case, Rule, Trial, random_data
from bicliques.symbolic.cover import SymbolicCover, theorem_of
from bicliques.symbolic.expressions import TRUE, Name
from bicliques.symbolic.given import assumptions, data_in
from bicliques.symbolic.graph import AnyGraph
from bicliques.symbolic.steps import without_theorems
from bicliques.testing.search import Counterexample

_MOST_NODES = 1500
_LARGEST = 8, 20, 50, 300  # of a size; each is drawn up to one of these


def check_symbolic(
    cover: SymbolicCover, graph: AnyGraph, count: int, seed: int
) -> None:
    """A cover that was proved against this graph is tested where its proof holds."""
    __tracebackhide__ = True
    term, theorem = cover.derivation, theorem_of(cover.derivation)
    given = theorem.assumes.condition if theorem and theorem.graph == graph else TRUE
    trial = Trial(
        without_theorems(term),
        graph,
        assumptions(term, graph, given),
        data_in(term, graph),
    )
    drawn = sorted(_random_cases(trial, count, Random(seed)), key=attrgetter("rank"))
    tried = 0
    for case in chain(trial.small_cases(), filter(trial.admits, drawn)):
        with suppress(TooLarge):
            if fault := trial.fault(case, _MOST_NODES):
                found = Counterexample(str(fault), getattr(fault, "pair", None))
                found.sizes = found.example = fault.sizes
                found.witness = getattr(fault, "witness", None)
                raise found
            tried += 1
    if not tried:
        raise InvalidInput(
            f"nothing was tested: no sizes and data that were drawn meet the "
            f"assumptions and give at most {_MOST_NODES} nodes"
        )


def _random_cases(trial: Trial, count: int, random: Random) -> Iterator[Case]:
    def data(name: Name) -> Rule:
        is_binary = name in trial.assumes.binary or random.random() < 0.5
        low, high = (0, 1) if is_binary else (-3, 20)
        return random_data(name, random.getrandbits(32), low, high)

    for _ in range(count):
        sizes = (
            random.randint(1, random.choice(_LARGEST)) for _ in trial.assumes.sizes
        )
        yield Case(tuple(sizes), {name: data(name) for name in trial.data})
