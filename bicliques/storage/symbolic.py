"""A value for every size as a list of calls. No theorem is among them."""

from operator import attrgetter
from typing import Any, cast

from bicliques import disjunctions, graphs
from bicliques.algebra.induction import closed, smaller
from bicliques.core.arguments import expect
from bicliques.core.cover import Cover
from bicliques.core.terms import CLOSED_FORM, STATED
from bicliques.core.walks import bottom_up
from bicliques.covers import symbolic as closed_forms
from bicliques.storage.calls import CALLEES, Call, Callee, Listing, Result
from bicliques.symbolic.cover import SymbolicCover
from bicliques.symbolic.disjunction import SymbolicDisjunction
from bicliques.symbolic.expressions import Expr, Range, symbol
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.induction import AT, INDUCTION, SMALLER, Hypothesis, itself
from bicliques.symbolic.maps import NewNodes, NodeKey
from bicliques.symbolic.statement import Statement, lettered
from bicliques.symbolic.steps import Step, SymbolicTerm, steps_within
from bicliques.symbolic.values import as_values
from bicliques.symbolic.writing import sympy_name


def _at(cover: SymbolicCover, *pairs: tuple[Any, Any]) -> SymbolicCover:
    """`subs`, but the result stays symbolic."""
    named = [(sympy_name(getattr(old, "body", old).name), new) for old, new in pairs]
    return expect("cover", cover, SymbolicCover).replacing(
        as_values(cover.unknowns, named)
    )


SYMBOLIC_CALLEES = CALLEES | {
    name: Callee(function)
    for name, function in {
        "SymbolicCover": SymbolicCover,
        "SymbolicGraph": SymbolicGraph,
        "SymbolicDisjunction": SymbolicDisjunction,
        SMALLER: smaller,
        INDUCTION: closed,
        ".subs": _at,
        ".conflict_graph": attrgetter("conflict_graph"),
        **{f"graphs.{x}": getattr(graphs, x) for x in graphs.__all__},
        **{f"disjunctions.{x}": getattr(disjunctions, x) for x in disjunctions.__all__},
        **{
            f"covers.symbolic.{x}": getattr(closed_forms, x)
            for x in closed_forms.__all__
        },
    }.items()
}


def symbolic_calls(value: SymbolicCover | SymbolicGraph) -> list[Call]:
    """The last one gives the value."""
    listing = _Listing()
    if isinstance(value, SymbolicGraph):
        listing.value(value)
    else:
        for one in bottom_up(cast(Step, value.derivation), _operands):
            listing.known[id(one)] = listing.of_step(one)
    return listing.calls


def _operands(one: Any) -> tuple[Step, ...]:
    return () if isinstance(one, Cover) or one.is_closed_form else one.inputs


def _spans(ranges: tuple[Range, ...]) -> list[tuple[Expr, Expr, Expr]]:
    return [(symbol(index), first, last) for index, first, last in ranges]


class _Listing(Listing):
    def of_step(self, one: Step) -> Result:
        if isinstance(one, Cover):
            return self.of_derivation(one.derivation)
        if one.is_closed_form:
            name = f"covers.symbolic.{one.lemma.removeprefix(CLOSED_FORM)}"
            return self.add(name, *one.argument("sizes"), *_diagonals(one))
        if one.lemma == STATED:
            stated: Statement = one.argument("statement")
            return self.add(
                "SymbolicCover",
                _spans(stated.nodes),
                _spans(stated.levels),
                a=stated.a,
                b=stated.b,
            )
        if one.lemma == SMALLER:
            return cast(Result, self.value(one.argument("hypothesis")))
        operands = [self.known[id(x)] for x in one.inputs]
        if one.is_named:
            return self.add(".named", *operands, one.rule)
        if one.lemma == AT:
            changes = one.argument("values").changes
            return self.add(
                ".subs", *operands, *((itself(name), x) for name, x in changes)
            )
        if one.lemma == INDUCTION:
            hypothesis, (base, step) = self.value(one.argument("hypothesis")), operands
            return self.add(
                INDUCTION, hypothesis, step, until=one.argument("until"), base=base
            )
        keywords = {name: self.value(x) for name, x in one.arguments if x is not None}
        return self.add(one.lemma, *operands, **keywords)

    def value(self, value: Any) -> Any:
        match value:
            case NewNodes():
                return _spans(lettered(value.ranges))
            case NodeKey():
                return value
            case Hypothesis() if id(value.token) not in self.known:
                self.known[id(value.token)] = self.add(
                    SMALLER, self.value(value.graph), value.claimed
                )
                return self.known[id(value.token)]
            case Hypothesis():
                return self.known[id(value.token)]
            case SymbolicGraph():
                if (key := (value, value.title)) not in self.known:
                    made = self.constraint(value)
                    self.known[key] = (
                        made
                        if value.title is None
                        else self.add(".named", made, value.title)
                    )
                return self.known[key]
        return super().value(value)

    def constraint(self, g: SymbolicGraph) -> Result:
        if g.recipe is not None:
            function, arguments, keywords = g.recipe.call
            return self.add(function, *map(self.value, arguments), **dict(keywords))
        if isinstance(g, SymbolicDisjunction):
            nodes, sets, holds = g.as_stated()
            return self.add("SymbolicDisjunction", _spans(nodes), _spans(sets), holds)
        return self.add("SymbolicGraph", _spans(lettered(g.node_set)), g.conflict)


def _diagonals(closed_form: SymbolicTerm) -> list[Any]:
    """The stencil's last argument, which is kept in the graph that it sticks within."""
    if closed_form.lemma != f"{CLOSED_FORM}nine_stencil":
        return []
    sticks = (
        x
        for x in steps_within(closed_form)
        if isinstance(x, SymbolicTerm) and x.effect.merging
    )
    return [next(sticks).argument("within").recipe.call.arguments[-1]]
