"""Checking a construction, or a formulation, over many cases."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any, cast

from hypothesis.errors import HypothesisException
from hypothesis.strategies import SearchStrategy, sampled_from

from bicliques.core.arguments import as_integer, expect, items
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Conflicting, Disjunction, bare, graph_of
from bicliques.core.errors import (
    InvalidCover,
    InvalidFormulation,
    InvalidInput,
    TooLarge,
    WrongType,
)
from bicliques.core.graph import Graph
from bicliques.formulations.formulation import Formulation
from bicliques.formulations.ideal import is_ideal
from bicliques.formulations.polyhedra import load_ppl
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.graph import AnyGraph, SymbolicGraph
from bicliques.testing import choices, recipes
from bicliques.testing.search import EXAMPLES, Refusal, Trials, examples, search
from bicliques.testing.search import Counterexample as Counterexample  # for old pickles
from bicliques.testing.source import code
from bicliques.testing.strategies import cases_of
from bicliques.testing.symbolic import check_symbolic
from bicliques.verification import verify


def check_construction(
    construct: Callable[..., Cover] | SymbolicCover,
    strategy: SearchStrategy[Any] | AnyGraph | None = None,
    cases: Iterable[Any] = (),
    depth: Callable[..., float] | None = None,
    *,
    target: Callable[..., Conflicting] | None = None,
    max_examples: int = EXAMPLES,
    seed: int = 0,
) -> None:
    """Check that `construct` covers each of `cases`, and what `strategy` draws.

    If it does not, or raises, or takes more levels than `depth(case)`, this raises a
    `Counterexample`. With no strategy it tries every disjunction of up to four nodes,
    the named families, draws of any kind and any labels, and a few of some 300 nodes.

    With a `target`, each case is a tuple of arguments. `construct`, `target` and
    `depth` all get those, and `target` gives the constraint to be covered.

    A `SymbolicCover` is given with its constraint in the place of the strategy. It is
    tried at small sizes in order, and then at random sizes and data. A `Counterexample`
    then has the `sizes`.

    >>> from bicliques import Cover
    >>> check_construction(lambda d: Cover(d.nodes))
    Traceback (most recent call last):
    bicliques.testing.search.Counterexample: no level cuts 1 from 2, which conflict
    Rebuild the case with:
        import bicliques as bq
        example = bq.Disjunction([{1}, {2}])
    The cover was Cover([1, 2], []).
    """
    __tracebackhide__ = True
    if isinstance(construct, SymbolicCover):
        if depth is not None or target is not None or list(items("cases", cases)):
            raise InvalidInput(
                "cases, depth and target do not apply to a symbolic cover"
            )
        g = (
            strategy
            if isinstance(strategy, SymbolicGraph)
            else bare(cast(Graph, strategy), "the second argument")
        )
        check_symbolic(
            construct, g, examples(max_examples), as_integer("seed", seed, 0)
        )
        return
    function("construct", construct)
    if depth is not None:
        function("depth", depth)
    if target is not None:
        construct, target = _spread(construct), _spread(function("target", target))
        depth = depth and _spread(depth)
        if strategy is None:
            if not (cases := list(items("cases", cases))):
                raise InvalidInput(
                    "with a target, give a strategy or cases of its arguments"
                )
            strategy = sampled_from(cases)
    strategy = cast(SearchStrategy[Any] | None, strategy)

    def holds(case: Any) -> None:
        graph = _graph_of(
            case if target is None else _users_own("target", target, case)
        )
        made = expect("the result", construct(case), Cover)
        try:
            verify(made, graph)
            check_depth(made, None if depth is None else _most_levels(depth, case))
        except InvalidCover as error:
            error.add_note(f"The cover was {made!r}.")
            raise

    search(holds, trials_of(strategy, cases, max_examples, seed), max_examples, seed)


def check_formulation(
    construct: Callable[[Any], Formulation],
    strategy: SearchStrategy[Any] | None = None,
    cases: Iterable[Any] = (),
    *,
    ideal: bool = False,
    max_examples: int = EXAMPLES,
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
    bicliques.testing.search.Counterexample: it cuts off the weights {1: 1/2, ...
    """
    __tracebackhide__ = True
    function("construct", construct)
    load_ppl()

    def holds(case: Any) -> None:
        _graph_of(case)
        made = expect("the result", construct(case), Formulation)
        try:
            verify(made, case)
            vertex = is_ideal(made).witness if ideal else None
        except TooLarge as error:
            raise Refusal(TooLarge(f"{code(case)} is undecided: {error}")) from None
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
    search(holds, trials, max_examples, seed)


def _spread(given: Callable[..., Any]) -> Callable[[Any], Any]:
    """It takes a tuple of its arguments, or its only one."""
    return lambda case: given(*case) if isinstance(case, tuple) else given(case)


def _users_own(name: str, given: Callable[[Any], Any], case: Any) -> Any:
    """A fault in `target` or `depth` is none of the construction's."""
    try:
        return given(case)
    except HypothesisException:
        raise
    except Exception as cause:
        error = InvalidInput(f"{name} raises {cause!r} on {code(case)}")
        error.__cause__ = cause
        raise Refusal(error) from None


def _graph_of(case: Any) -> Graph:
    try:
        return graph_of(case, "each of cases, and all that strategy draws,")
    except WrongType as error:
        raise Refusal(error) from None


def _most_levels(depth: Callable[[Any], float], case: Any) -> float:
    most: float = _users_own("depth", depth, case)
    if isinstance(most, bool) or not hasattr(most, "__float__"):
        raise Refusal(WrongType(f"depth must give a number, not {most!r}"))
    return most


def _is_modest(d: Disjunction) -> bool:
    return len(d.nodes) <= 10 and d.count <= 10


def trials_of(
    strategy: SearchStrategy[Any] | None, cases: Iterable[Any], count: int, seed: int
) -> Trials:
    own = list(items("cases", cases))
    if strategy is not None:
        first, last, _ = cases_of(expect("strategy", strategy, SearchStrategy))
        return Trials(chain(own, first()), strategy, last())
    spread = choices.spread(recipes.disjunction, 72, examples(count) // 3, seed)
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
