"""The lemmas as laws: a combinator's result covers what its graph operation gives.

>>> product.check(max_examples=10)
>>> union.check(lambda a, b: a)
Traceback (most recent call last):
bicliques.testing.search.Counterexample: the cover lacks the nodes {0}...
"""

import inspect
import operator
from collections.abc import Callable
from copy import copy
from functools import partial
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from attrs import Factory, evolve, field, frozen
from hypothesis.strategies import SearchStrategy

from bicliques import disjunctions
from bicliques.algebra.product import product as product_of
from bicliques.core.arguments import expect, one_of
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import BicliquesError, InvalidCover, WrongType
from bicliques.core.graph import Graph
from bicliques.core.verification import uncovered as uncovered_by
from bicliques.render.text import text
from bicliques.search import find
from bicliques.symbolic.lemma import LEMMAS
from bicliques.testing import choices, clauses, definitions, lemmas
from bicliques.testing.checking import check_depth, function
from bicliques.testing.choices import Recipe, Source
from bicliques.testing.search import EXAMPLES, Trials, examples, search

Arguments: TypeAlias = tuple[Any, ...]


class Statement(NamedTuple):
    """What a law says. `also` is a further check of the result and the arguments.
    If it `streams`, any list among the arguments may as well be an iterator. It
    `reads` so in LaTeX, where G(C) is the graph that C covers."""

    combinator: Callable[..., Any]
    on_graphs: Callable[..., Any] | None
    arguments: SearchStrategy[Arguments] | Recipe[Arguments]
    depth: Callable[..., float] | None = None
    also: Callable[..., None] = lambda *_: None
    gives: type = Cover
    refuses: Callable[..., bool] = lambda *_: False
    streams: bool = True
    reads: str = ""


def _ours(of: "Law") -> Statement:
    named = {one.name: one.statement for one in (*ALL, *OTHERS)}
    return named[one_of("name", of.name, named)]


@frozen
class Law:
    """The combinator covers the graph that the operation on graphs gives, with its
    nodes in that order, in at most `extra` levels more than the statement's depth.
    It raises where the statement `refuses`, and leaves its arguments as they were."""

    name: str
    extra: int = 0
    statement: Statement = field(default=Factory(_ours, takes_self=True), repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of release 0.1.0 has only a name, which is that of one of ours."""
        Law.__init__(self, **state)

    def __reduce__(self) -> tuple[Any, ...]:
        """One of ours is pickled by its name, since its statement holds lambdas."""
        if any(self.statement is one.statement for one in (*ALL, *OTHERS)):
            return Law, (self.name, self.extra)
        return Law, (self.name, self.extra, self.statement)

    def holds(self, *given: Any, combinator: Callable[..., Any] | None = None) -> None:
        """Raise `InvalidCover` unless the law holds for these arguments."""
        says, run = self.statement, combinator or self.statement.combinator
        if says.refuses(*given):
            try:
                run(*map(_copied, given))
            except (BicliquesError, ValueError, LookupError, AssertionError):
                return
            raise InvalidCover("it should refuse these arguments, and does not")
        self._check(_call(run, given), given)
        if says.streams and list in map(type, given):
            once = (iter(x) if type(x) is list else _copied(x) for x in given)
            try:
                self._check(run(*once), given)
            except Exception as error:
                fault = f"it is right on a list, but not on an iterator: {error}"
                raise InvalidCover(fault, getattr(error, "pair", None)) from error

    def _repr_latex_(self) -> str:
        says = self.statement
        name = text(self.name)
        what = "C" if says.gives is not Disjunction else r"\mathcal{S}"
        left = rf"G({name}({what}, \ldots))"
        right = rf"{name}_{{\text{{graphs}}}}(G({what}), \ldots)"
        equation = says.reads or f"{left} = {right}"
        return f"$$\n{equation}\n$$"

    def _check(self, result: Any, given: Arguments) -> None:
        says = self.statement
        made: Any = expect("the result", result, says.gives)
        if says.on_graphs is not None:
            as_graphs = (x.graph if isinstance(x, Cover) else x for x in given)
            clauses.check_graph(made, says.on_graphs(*as_graphs))
        if says.depth is not None:
            check_depth(made, says.depth(*given) + self.extra)
        says.also(made, *given)

    def check(
        self,
        combinator: Callable[..., Any] | None = None,
        *,
        max_examples: int = EXAMPLES,
        seed: int = 0,
    ) -> None:
        """Try the law on our combinator or yours, and raise any `Counterexample`."""
        __tracebackhide__ = True

        def holds(given: Arguments) -> None:
            if not isinstance(given, tuple):
                raise WrongType(f"arguments must draw tuples, not {given!r:.60}")
            self.holds(*given, combinator=combinator)

        cases = self.statement.arguments
        if isinstance(cases, SearchStrategy):
            return search(holds, Trials((), cases), max_examples, seed)
        if combinator is not None:
            cases = _fitted(cases, function("combinator", combinator))
        count = 3 * examples(max_examples)
        spread = choices.spread(cases, 72, count, seed)
        last = chain(spread, choices.large(cases, 8, seed))
        trials = Trials(choices.every(cases), choices.drawn(cases, 16), last)
        return search(holds, trials, max_examples, seed)


def _call(combinator: Callable[..., Any], given: Arguments) -> Any:
    """The result on copies of the arguments, so that a counterexample stays whole."""
    copies = tuple(map(_copied, given))
    try:
        return combinator(*copies)
    finally:
        for i, (before, after) in enumerate(zip(given, copies, strict=True), 1):
            if before is not after and before != after:
                raise InvalidCover(f"it changes its argument {i} in place")


def _copied(value: Any) -> Any:
    if isinstance(value, Cover):
        return Cover.implicit(value.nodes, value.sides.copy(), value.derivation)
    if type(value) in (list, tuple):
        items = list(map(_copied, value))
        changes = type(value) is list or any(map(operator.is_not, items, value))
        return type(value)(items) if changes else value
    return copy(value) if isinstance(value, dict | set) else value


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
    *,
    refuses: Callable[..., bool] | None = None,
) -> Law:
    """The law that `combinator` covers what `on_graphs` gives, in `depth` levels.

    `arguments` is a strategy of tuples. All the functions take those arguments,
    `on_graphs` with each cover replaced by its graph. Where `refuses` is true, the
    combinator must raise an error.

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
        streams=False,
    )
    if refuses is not None:
        statement = statement._replace(refuses=function("refuses", refuses))
    return Law(getattr(combinator, "__name__", "law"), 0, statement)


_READS = {
    "product": r"G(C \times D) = G(C) \vee G(D), \quad |C \times D| \leq |C| + |D|",
    "union": r"G(C \cup D) = G(C) \cup G(D), \quad |C \cup D| \leq |C| + |D|",
    "reflect_double": r"G(C^2) = G(C)^2, \quad |C^2| \leq |C| + 1",
    "stick": r"(\bigcup_j A^j, \bigcup_j B^j) \text{ is a biclique of } G"
    r" \iff \text{every } (A^i, B^j) \text{ is one}",
    "pack": r"G(C) \subseteq G(\operatorname{pack}(C)) \subseteq G",
    "prune": r"G(\operatorname{prune}(C)) = G(C)",
    "uncovered": r"\operatorname{uncovered}(C, G) = G \setminus G(C)",
}


def _given(*arguments: Any) -> int:
    """The levels that a combinator is given."""
    return sum(x.depth for x in arguments if isinstance(x, Cover))


def _of(name: str, arguments: Recipe[Arguments], extra: int = 0, **more: Any) -> Law:
    """The law that the lemma of this name states."""
    run, defined = LEMMAS[name].combinator, getattr(definitions, name, None)
    says = Statement(run, defined, arguments, _given, reads=_READS.get(name, ""))
    return Law(name, extra, says._replace(**more))


def _but(base: Law, name: str, **changes: Any) -> Law:
    return Law(name, base.extra, base.statement._replace(**changes))


product = _of("product", lemmas.FACTORS)
union = _of("union", lemmas.PARTS)
reflect_double = _of("reflect_double", lemmas.one, extra=1)
stick = _of("stick", lemmas.sticking, extra=1, refuses=clauses.misfit)
group_by_blocks = _of("group_by_blocks", lemmas.blocking, refuses=clauses.overflows)
relabel = _of("relabel", lemmas.renaming, refuses=clauses.merges)
restrict = _of("restrict", lemmas.inclusion, refuses=clauses.has_stranger)
lift = _of("lift", lemmas.lifting, refuses=clauses.has_strange_key)
pack = _of(
    "pack", lemmas.packing, also=clauses.check_packed, refuses=clauses.cuts_a_non_edge
)
prune = _of(
    "prune",
    lemmas.redundant,
    on_graphs=definitions.union,
    also=clauses.check_every_level_is_needed,
)
uncovered = Law(
    "uncovered",
    statement=Statement(
        uncovered_by,
        clauses.difference,
        lemmas.begun,
        gives=Graph,
        reads=_READS["uncovered"],
    ),
)
times = _but(
    product,
    "times",
    combinator=operator.mul,
    arguments=evolve(lemmas.FACTORS, counts=(2,)),
)
flat_product = _but(
    product,
    "flat_product",
    combinator=partial(product_of, flatten=True),
    on_graphs=partial(definitions.product, flatten=True),
    arguments=lemmas.TUPLE_FACTORS,
)
stick_cover = _but(
    stick,
    "stick_cover",
    on_graphs=None,
    arguments=lemmas.sticking_levels,
    depth=lambda *_: 0,
    also=clauses.check_stuck_levels,
)
completion = Law(
    "completion",
    statement=Statement(
        lambda start, g: find.find_cover(g, start=start),
        lambda _, g: g,
        lemmas.begun,
        also=clauses.check_start_comes_first,
    ),
)


def _on_disjunctions(name: str, like: Law, shadows: Callable[..., Any]) -> Law:
    """The operation has the conflicts that the combinator's law gives."""
    recipe: Any = like.statement.arguments
    several = isinstance(recipe, lemmas.Several)
    return _but(
        like,
        f"disjunction_{name}",
        combinator=getattr(disjunctions, name),
        arguments=(
            lemmas.DISJUNCTIONS
            if several
            else partial(recipe, operand=lemmas.a_disjunction)
        ),
        depth=None,
        also=partial(clauses.check_feasible_sets, shadows),
        gives=Disjunction,
        reads="",
    )


disjunction_product = _on_disjunctions("product", product, clauses.entries)
disjunction_intersection = _on_disjunctions("intersection", union, clauses.shares)
disjunction_relabel = _on_disjunctions("relabel", relabel, clauses.old_names)
disjunction_restrict = _on_disjunctions("restrict", restrict, clauses.shares)
disjunction_lift = _on_disjunctions("lift", lift, clauses.keys)
disjunction_group_by_blocks = _on_disjunctions(
    "group_by_blocks", group_by_blocks, clauses.blocks
)

# Those of the functions of the same names in `bicliques`, and then the rest.
ALL: tuple[Law, ...] = (
    *(product, union, reflect_double, stick, group_by_blocks, relabel, restrict),
    *(lift, prune, uncovered, pack),
)
OTHERS: tuple[Law, ...] = (
    *(flat_product, completion, disjunction_product, disjunction_intersection),
    *(disjunction_relabel, disjunction_restrict, disjunction_lift),
    *(disjunction_group_by_blocks, times, stick_cover),
)
