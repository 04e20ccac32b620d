"""The lemmas as laws: a combinator's result covers what its graph operation gives.

>>> product.check(max_examples=10)
>>> union.check(lambda a, b: a)
Traceback (most recent call last):
bicliques.testing.checking.Counterexample: the cover lacks the nodes {0}...
"""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from attrs import Factory, evolve, field, frozen
from hypothesis.strategies import SearchStrategy

from bicliques import combinators, disjunctions, graphs
from bicliques.core.arguments import expect, one_of, whole
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import WrongType
from bicliques.core.graph import Graph
from bicliques.search import find
from bicliques.testing import choices, lemmas
from bicliques.testing.checking import Plan, check_depth, function, search
from bicliques.testing.choices import Recipe, Source

Arguments: TypeAlias = tuple[Any, ...]


class Statement(NamedTuple):
    """What a law says. `also` is a further check of the result and the arguments."""

    combinator: Callable[..., Any]
    on_graphs: Callable[..., Any]
    arguments: SearchStrategy[Arguments] | Recipe[Arguments]
    depth: Callable[..., float] | None = None
    also: Callable[..., None] = lambda *_: None
    gives: type = Cover


def _ours(of: "Law") -> Statement:
    named = {one.name: one.statement for one in (*ALL, *OTHERS)}
    return named[one_of("name", of.name, named)]


@frozen
class Law:
    """The combinator covers the graph that the operation on graphs gives, with its
    nodes in that order, in at most `extra` levels more than the statement's depth."""

    name: str
    extra: int = 0
    statement: Statement = field(default=Factory(_ours, takes_self=True), repr=False)

    def holds(self, *given: Any, combinator: Callable[..., Any] | None = None) -> None:
        """Raise `InvalidCover` unless the law holds for these arguments."""
        says = self.statement
        made: Any = expect(
            "the result", (combinator or says.combinator)(*given), says.gives
        )
        as_graphs = (x.graph if isinstance(x, Cover) else x for x in given)
        lemmas.check_graph(made, says.on_graphs(*as_graphs))
        if says.depth is not None:
            check_depth(made, says.depth(*given) + self.extra)
        says.also(made, *given)

    def check(
        self,
        combinator: Callable[..., Any] | None = None,
        *,
        max_examples: int = 100,
        seed: int = 0,
    ) -> None:
        """Try the law on our combinator or yours, and raise any `Counterexample`."""

        def holds(given: Arguments) -> None:
            if not isinstance(given, tuple):
                raise WrongType(f"arguments must draw tuples, not {given!r:.60}")
            self.holds(*given, combinator=combinator)

        cases = self.statement.arguments
        if isinstance(cases, SearchStrategy):
            return search(holds, Plan((), cases), max_examples, seed)
        if combinator is not None:
            cases = _fitted(cases, function("combinator", combinator))
        count = 3 * whole("max_examples", max_examples)
        spread = choices.spread(cases, 72, count, seed)
        plan = Plan(choices.every(cases), choices.drawn(cases, 16), spread)
        return search(holds, plan, max_examples, seed)


def _fitted(recipe: Recipe[Arguments], combinator: Any) -> Recipe[Arguments]:
    """Where a law has any number of operands, a combinator of two gets just two."""
    if not isinstance(recipe, lemmas.Several):
        return recipe
    signature = inspect.signature(combinator)

    def takes(count: int) -> bool:
        try:
            return bool(signature.bind(*range(count)))
        except TypeError:
            return False

    return evolve(recipe, counts=tuple(filter(takes, recipe.counts)) or (2,))


def law(
    combinator: Callable[..., Cover],
    on_graphs: Callable[..., Any],
    arguments: SearchStrategy[Arguments] | Callable[[Source], Arguments],
    depth: Callable[..., float] | None = None,
) -> Law:
    """The law that `combinator` covers what `on_graphs` gives, in `depth` levels.

    `arguments` is a strategy of tuples. All three functions take those arguments,
    `on_graphs` with each cover replaced by its graph.

    >>> import bicliques as bq
    >>> from bicliques.testing import covers
    >>> from hypothesis.strategies import tuples
    >>> square = law(
    ...     lambda c: bq.product(c, c),
    ...     lambda g: bq.graphs.product(g, g),
    ...     tuples(covers()),
    ...     depth=lambda c: 2 * c.depth,
    ... )
    >>> square.check()
    """
    if not callable(arguments):
        expect("arguments", arguments, SearchStrategy)
    statement = Statement(
        function("combinator", combinator),
        function("on_graphs", on_graphs),
        arguments,
        depth and function("depth", depth),
    )
    return Law(getattr(combinator, "__name__", "law"), 0, statement)


def _but(base: Law, name: str | None = None, extra: int = 0, **changes: Any) -> Law:
    return Law(name or base.name, extra, base.statement._replace(**changes))


def _given(*arguments: Any) -> int:
    """The levels that a combinator is given."""
    return sum(x.depth for x in arguments if isinstance(x, Cover))


product = law(combinators.product, graphs.product, lemmas.FACTORS, _given)
union = law(combinators.union, graphs.union, lemmas.PARTS, _given)
reflect_double = _but(
    law(combinators.reflect_double, graphs.reflect_double, lemmas.one, _given), extra=1
)
stick = _but(law(combinators.stick, graphs.stick, lemmas.sticking, _given), extra=1)
group_by_blocks = law(
    combinators.group_by_blocks, graphs.group_by_blocks, lemmas.blocking, _given
)
relabel = law(combinators.relabel, graphs.relabel, lemmas.renaming, _given)
restrict = law(combinators.restrict, graphs.restrict, lemmas.inclusion, _given)
lift = law(combinators.lift, graphs.lift, lemmas.lifting, _given)
flat_product = _but(
    product,
    "flat_product",
    combinator=partial(combinators.product, flatten=True),
    on_graphs=partial(graphs.product, flatten=True),
    arguments=lemmas.TUPLE_FACTORS,
)
prune = _but(
    law(combinators.prune, lambda g: g, lemmas.redundant, _given),
    also=lemmas.check_every_level_is_needed,
)
completion = _but(
    law(lambda start, g: find.find_cover(g, start=start), lambda _, g: g, lemmas.begun),
    "completion",
    also=lemmas.check_start_comes_first,
)
uncovered = Law(
    "uncovered",
    statement=Statement(
        combinators.uncovered, lemmas.difference, lemmas.begun, gives=Graph
    ),
)


def _on_disjunctions(
    operation: Callable[..., Disjunction],
    on_graphs: Callable[..., Any],
    arguments: Recipe[Arguments],
    shadows: Callable[..., Any],
) -> Law:
    check = partial(lemmas.check_feasible_sets, shadows)
    statement = Statement(operation, on_graphs, arguments, None, check, Disjunction)
    return Law(f"disjunction_{operation.__name__}", 0, statement)


disjunction_product = _on_disjunctions(
    disjunctions.product, graphs.product, lemmas.DISJUNCTIONS, lemmas.entries
)
disjunction_intersection = _on_disjunctions(
    disjunctions.intersection, graphs.union, lemmas.DISJUNCTIONS, lemmas.shares
)
disjunction_relabel = _on_disjunctions(
    disjunctions.relabel, graphs.relabel, lemmas.disjunction_renaming, lemmas.old_names
)
disjunction_restrict = _on_disjunctions(
    disjunctions.restrict, graphs.restrict, lemmas.disjunction_inclusion, lemmas.shares
)

# Those of the functions of the same names in `bicliques`, and then the rest.
ALL: tuple[Law, ...] = (
    *(product, union, reflect_double, stick, group_by_blocks, relabel, restrict),
    *(lift, prune, uncovered),
)
OTHERS: tuple[Law, ...] = (
    *(flat_product, completion, disjunction_product, disjunction_intersection),
    *(disjunction_relabel, disjunction_restrict),
)
