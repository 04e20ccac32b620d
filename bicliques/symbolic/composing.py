"""`graphs.*` and `disjunctions.*` on operands that have symbols."""

from collections.abc import Callable, Hashable
from functools import wraps
from inspect import signature
from typing import Any, ParamSpec, Protocol, TypeVar, cast, overload

from bicliques.core.arguments import wrong_type
from bicliques.core.disjunction import Construction, Disjunction, bare
from bicliques.core.errors import InvalidInput
from bicliques.symbolic.disjunction import SymbolicDisjunction, pairwise_if
from bicliques.symbolic.expressions import FALSE, Expr, Formula, all_of, any_of, exists
from bicliques.symbolic.graph import (
    AnyGraph,
    Recipe,
    SymbolicGraph,
    is_edge,
    nodes_of_graph,
)
from bicliques.symbolic.lemma import LEMMAS, Effect
from bicliques.symbolic.maps import as_key, as_new_nodes
from bicliques.symbolic.nodes import NoFormula, filled
from bicliques.symbolic.reading import as_size
from bicliques.symbolic.unknowns import has_symbols

P = ParamSpec("P")
T = TypeVar("T", covariant=True)


class Either(Protocol[P, T]):
    """An ordinary call keeps its types."""

    @overload
    def __call__(self, *given: P.args, **named: P.kwargs) -> T: ...
    @overload
    def __call__(self, *given: object, **named: object) -> SymbolicGraph: ...


def for_every_size(name: str, lemma: str) -> Callable[[Callable[P, T]], "Either[P, T]"]:
    """Have the function of this public name take symbols too. Its result then has the
    conflicts that the lemma gives, and `subs` repeats the call on ordinary values."""

    def extended(function: Callable[P, T]) -> Either[P, T]:
        @wraps(function)
        def either(*given: P.args, **named: P.kwargs) -> object:
            if not has_symbols(*given, *named.values()):
                return function(*given, **named)
            arguments = signature(function).bind(*given, **named).arguments
            first, *rest = arguments
            operands = (
                arguments[first]
                if type(arguments[first]) is tuple
                else [arguments[first]]
            )
            own = _read(lemma, {key: arguments[key] for key in rest})
            return _composed(name, either, lemma, operands, own)

        return cast(Either[P, T], either)

    return extended


def _read(lemma: str, given: dict[str, object]) -> dict[str, Hashable]:
    """The arguments after the operands, as the lemma's effect takes them."""
    if lemma == "group_by_blocks":
        n = given.get("n")
        return {
            "k": as_size("k", given["k"]),
            "n": None if n is None else as_size("n", n),
        }
    if "nodes" not in given:
        return {"flatten": True} if given.get("flatten") else {}
    nodes = as_new_nodes(given["nodes"])
    return {"nodes": nodes} | (
        {"key": as_key(nodes, given["key"])} if "key" in given else {}
    )


def _composed(
    name: str,
    function: Callable[..., Any],
    lemma: str,
    given: list[Any],
    arguments: dict[str, Hashable],
) -> SymbolicGraph:
    operands = [x if isinstance(x, SymbolicGraph) else bare(x) for x in given]
    is_disjunction = name.startswith("disjunctions.")
    for one in operands if is_disjunction else ():
        if not isinstance(one, SymbolicDisjunction | Disjunction):
            raise wrong_type("d", one, Disjunction, SymbolicDisjunction)
    try:
        effect = cast(Callable[..., Effect], LEMMAS[lemma].effect)(
            *map(nodes_of_graph, operands), **arguments
        )
        nodes, conflict = effect.nodes, _conflict(effect, operands)
        some = exists(
            nodes.hull(nodes.names("some")), nodes.contains(nodes.node("some"))
        )
    except NoFormula as reason:
        raise InvalidInput(f"{name} has no formula for every size: {reason}") from None
    flags = tuple((key, x) for key, x in arguments.items() if x is True)
    others = (x for x in arguments.values() if x is not True and x is not None)
    call = Construction(name, (*operands, *others), flags)
    if not is_disjunction:
        return SymbolicGraph.implicit(
            nodes, conflict, Recipe(function, call, effect.requires, FALSE)
        )
    # A disjunction needs a node.
    recipe = Recipe(
        function, call, effect.requires & some, all_of(map(pairwise_if, operands))
    )
    return SymbolicDisjunction.implicit(nodes, conflict, recipe)


def _conflict(effect: Effect, operands: list[AnyGraph]) -> Formula:
    def conflict(*ends: Expr) -> Expr:
        rest = iter(ends)
        u, v = filled(effect.nodes.shape, rest), filled(effect.nodes.shape, rest)
        found = [
            is_edge(g, effect.key(i, u), effect.key(i, v))
            for i, g in enumerate(operands)
        ]
        if effect.new_level is not None:
            found.append(effect.new_level(ends[0])[0] & effect.new_level(ends[1])[1])
        return any_of(found)

    return Formula.of(2 * len(effect.nodes.letters), conflict)
