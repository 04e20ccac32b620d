"""Running a property until it fails, and reporting the smallest failure."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple
from warnings import catch_warnings, simplefilter

import hypothesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import (
    Flaky,
    HypothesisDeprecationWarning,
    HypothesisException,
    UnsatisfiedAssumption,
)
from hypothesis.strategies import SearchStrategy, builds

from bicliques.core.arguments import as_integer, expect, items, require
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction, graph_of
from bicliques.core.errors import InvalidCover, InvalidFormulation, TooLarge, WrongType
from bicliques.formulations.correct import verify
from bicliques.formulations.formulation import Formulation
from bicliques.formulations.ideal import is_ideal
from bicliques.testing import choices, recipes
from bicliques.testing.source import code
from bicliques.testing.strategies import cases_of

_SHRINKS = 300  # cases that are tried after the first failure


class Counterexample(InvalidCover, AssertionError):
    """A property fails on `example`, which the expression `code` rebuilds. `pair` is
    the wrongly cut pair, and `witness` a formulation's wrong point, if any."""

    example: Any = None
    witness: Any = None

    @property
    def code(self) -> str:
        return code(self.example)


class Trials(NamedTuple):
    """The cases to try `first`, those to draw and shrink, and those to try `last`."""

    first: Iterable[Any]
    strategy: SearchStrategy[Any]
    last: Iterable[Any] = ()


def check_construction(
    construct: Callable[[Any], Cover],
    strategy: SearchStrategy[Any] | None = None,
    cases: Iterable[Any] = (),
    depth: Callable[[Any], float] | None = None,
    *,
    max_examples: int = 100,
    seed: int = 0,
) -> None:
    """Check that `construct` covers each of `cases`, and what `strategy` draws.

    If it does not, or raises, or takes more levels than `depth(case)`, this raises a
    `Counterexample`. With no strategy it tries every disjunction of up to four nodes,
    the named families, draws of any kind and any labels, and a few of some 300 nodes.

    >>> from bicliques import Cover
    >>> check_construction(lambda d: Cover(d.nodes))
    Traceback (most recent call last):
    bicliques.testing.checking.Counterexample: no level cuts 1 from 2, which conflict
    Rebuild the case with:
        import bicliques as bq
        example = bq.Disjunction([{1}, {2}])
    """
    function("construct", construct)
    most = depth if depth is None else function("depth", depth)

    def holds(case: Any) -> None:
        made = verify(expect("the result", construct(case), Cover), graph_of(case))
        check_depth(made, None if most is None else most(case))

    search(holds, trials_of(strategy, cases, max_examples, seed), max_examples, seed)


def check_formulation(
    construct: Callable[[Any], Formulation],
    strategy: SearchStrategy[Any] | None = None,
    cases: Iterable[Any] = (),
    *,
    ideal: bool = False,
    max_examples: int = 100,
    seed: int = 0,
) -> None:
    """Check that `construct` gives a correct model of each of `cases`, and of what
    `strategy` draws; and an `ideal` one, if you ask.

    If not, this raises a `Counterexample`, whose `witness` is the point at fault. A
    case that cannot be decided raises `TooLarge`. With no strategy it tries every
    disjunction of up to four nodes, and others of up to ten.

    >>> import bicliques as bq
    >>> from bicliques.testing import sosks
    >>> check_formulation(lambda d: bq.formulate(bq.sos1(len(d.nodes))), sosks())
    Traceback (most recent call last):
    bicliques.testing.checking.Counterexample: it cuts off the weights {1: 1/2, ...
    """
    function("construct", construct)
    require("ppl", "exact")

    def holds(case: Any) -> None:
        made = expect("the result", construct(case), Formulation)
        try:
            verify(made, case)
            vertex = is_ideal(made).witness if ideal else None
        except TooLarge as error:
            raise _Undecided(f"{code(case)} is undecided: {error}") from None
        if vertex:
            shown = ", ".join(f"{x} = {value}" for x, value in vertex.items() if value)
            fault = f"it is not ideal: its relaxation has the vertex {shown}"
            raise InvalidFormulation(fault, vertex)

    own = list(items("cases", cases))
    if strategy is None:
        named = (d for d in recipes.named_disjunctions() if _is_modest(d))
        first = chain(own, recipes.small_disjunctions(4), named)
        trials = Trials(first, choices.drawn(recipes.disjunction, 6))
    else:
        smaller = cases_of(expect("strategy", strategy, SearchStrategy)).smaller
        trials = trials_of(smaller() if smaller else strategy, own, max_examples, seed)
    try:
        search(holds, trials, max_examples, seed)
    except _Undecided as error:
        raise TooLarge(*error.args) from None


def _is_modest(d: Disjunction) -> bool:
    return len(d.nodes) <= 10 and d.count <= 10


def trials_of(
    strategy: SearchStrategy[Any] | None, cases: Iterable[Any], count: int, seed: int
) -> Trials:
    own = list(items("cases", cases))
    if strategy is not None:
        first, last, _ = cases_of(expect("strategy", strategy, SearchStrategy))
        return Trials(chain(own, first()), strategy, last())
    spread = choices.spread(
        recipes.disjunction, 72, as_integer("max_examples", count) // 3, seed
    )
    large = recipes.large_triangulations(), recipes.large_grids(), recipes.large_sosks()
    drawn = choices.drawn(recipes.disjunction, 24)
    return Trials(chain(own, _usual_cases()), drawn, chain(spread, *large))


def _usual_cases() -> Iterator[Any]:
    yield from recipes.small_disjunctions(4)
    yield from choices.every(recipes.disjunction)
    yield from recipes.named_disjunctions()


def function(name: str, value: Any) -> Callable[..., Any]:
    """`value`, which must be callable."""
    if not callable(value):
        raise WrongType(f"{name} must be a function, not {value!r}")
    checked: Callable[..., Any] = value
    return checked


def check_depth(cover: Cover, most: float | None) -> None:
    if most is not None and not cover.depth <= most:
        raise InvalidCover(f"the depth is {cover.depth}, and at most {most} is allowed")


def search(holds: Callable[[Any], None], trials: Trials, count: int, seed: int) -> None:
    """Raise a `Counterexample` if `holds` raises on some case."""

    failures: list[_Failure] = []
    tries = iter(range(_SHRINKS))

    def spend() -> None:
        if failures and next(tries, None) is None:
            raise _Enough

    def attempt(example: Any) -> None:
        try:
            holds(example)
        except HypothesisException:
            raise
        except Exception as error:
            failures.append(_Failure(example))
            raise failures[-1] from error

    @hypothesis.seed(as_integer("seed", seed, 0))
    @settings(
        max_examples=as_integer("max_examples", count),
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        phases=(Phase.generate, Phase.shrink),
    )
    @given(builds(spend), trials.strategy)
    def draw(_: None, example: Any) -> None:
        attempt(example)

    try:
        _try_each(attempt, trials.first)
        draw()
        _try_each(attempt, trials.last)
    except _Failure as failure:
        least = failure
    except (_Enough, Flaky):  # to Hypothesis, being stopped looks like flakiness
        if not failures:
            raise
        least = min(failures, key=lambda failure: len(code(failure.args[0])))
    else:
        return
    example, error = least.args[0], least.__cause__
    # The user's own exception keeps its traceback. A wrong cover needs none.
    wrong = isinstance(error, InvalidCover | InvalidFormulation)
    found = Counterexample(
        f"{error if wrong else f'it raises {error!r}'}\nRebuild the case with:\n"
        f"    import bicliques as bq\n    example = {code(example)}",
        getattr(error, "pair", None),
    )
    found.example, found.witness = example, getattr(error, "witness", None)
    raise found from (None if wrong else error)


class _Failure(Exception):
    """Carries an example out of Hypothesis, leaving its notes behind."""


class _Undecided(BaseException):
    """A case is past a limit, so it is neither a pass nor a counterexample."""


class _Enough(BaseException):
    """Stops Hypothesis from shrinking any further."""


def _try_each(attempt: Callable[[Any], None], examples: Iterable[Any]) -> None:
    """A case for which the property's own `assume` fails is passed over."""
    for example in examples:
        with suppress(UnsatisfiedAssumption), catch_warnings():
            simplefilter("ignore", HypothesisDeprecationWarning)
            attempt(example)
