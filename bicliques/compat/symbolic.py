"""The covers and graphs for every size of releases 0.3.0 and 0.4.0, which held sympy's
own expressions.

sympy may rewrite those as they are unpickled. So an old theorem is only recalled, and a
closed form keeps the paper's word only if it is still just that closed form.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from attrs import asdict, evolve

from bicliques import covers
from bicliques.constraints import grids, lines
from bicliques.core.terms import CLOSED_FORM, STATED, Term
from bicliques.render.phrases import Expression
from bicliques.storage.calls import calls
from bicliques.storage.steps import results_of
from bicliques.symbolic import theorem
from bicliques.symbolic.cover import SymbolicCover, composed
from bicliques.symbolic.expressions import Formula, Name
from bicliques.symbolic.graph import SymbolicGraph
from bicliques.symbolic.nodesets import Ranges
from bicliques.symbolic.reading import is_sympy, name_of, read, read_ranges
from bicliques.symbolic.statement import Statement
from bicliques.symbolic.steps import SymbolicTerm, step
from bicliques.symbolic.unknowns import unknowns_in
from bicliques.symbolic.values import WholeValues

State: TypeAlias = dict[str, Any]


class Stated(NamedTuple):
    nodes: Any
    levels: Any
    a: Any
    b: Any


class Composed(NamedTuple):
    lemma: str
    operands: tuple[Any, ...]
    arguments: tuple[tuple[str, Any], ...] = ()


class FirstComposed:
    def __new__(cls, lemma: str, operands: tuple[Any, ...], flatten: bool) -> Composed:  # type: ignore[misc]
        return Composed(lemma, operands, (("flatten", True),) if flatten else ())


class OldTheorem(NamedTuple):
    graph: Any
    sizes: tuple[Any, ...]
    condition: Any
    source: str
    binary: frozenset[str] = frozenset()


class ClosedForm(NamedTuple):
    name: str
    theorem: OldTheorem


class CellData:
    """Its `expression` was in the two coordinates of a cell."""

    expression: Any

    def __setstate__(self, state: State) -> None:
        self.expression = state["expression"]


class OldData:
    """It held the user's callable with no check on its values."""

    def __new__(cls, name: str, rule: Any) -> Any:
        from bicliques.symbolic.foreign import Data

        return Data(name, WholeValues((Name(name),), rule))


class OldFormula:
    def __new__(cls, value: Any, spans: Sequence[Any] = ()) -> Expression:  # type: ignore[misc]
        indices = tuple(name_of(span.symbol) for span in spans)
        return Expression(_read(value), indices)


def _read(value: Any) -> Any:
    """An argument, with our expressions in the place of sympy's."""
    if isinstance(value, CellData):
        return _formula(value.expression, [f"the cell a[{i}]" for i in (0, 1)])
    if type(value) is tuple:
        return tuple(map(_read, value))
    return read(value) if is_sympy(value) else value


def _formula(expression: Any, parameters: list[str]) -> Formula:
    old = Formula(tuple(map(Name, parameters)), read(expression))
    return Formula.of(len(parameters), old)


def _conflict(condition: Any, count: int) -> Formula:
    places = [f"[{i}]" for i in range(count)] if count > 1 else [""]
    return _formula(condition, [f"the end {x}{i}" for x in "ab" for i in places])


def graph(state: State) -> State:
    """A named constraint becomes a `SymbolicDisjunction`, which has the same fields."""
    if "node_set" in state:
        return state
    if (call := state["made_by"]) is None:
        ranges = read_ranges(state["nodes"])
        conflict = _conflict(state["condition"], len(ranges))
        made = SymbolicGraph.implicit(Ranges.of(ranges), conflict)
    else:
        function = vars(lines).get(call.function) or vars(grids)[call.function]
        made = function(*_read(call.arguments), **dict(call.keywords))
    return asdict(made, recurse=False) | {"__class__": type(made)}


def by_condition(state: State) -> State:
    if "conflict" in state:
        return state
    return state | {
        "conflict": _conflict(state["condition"], len(state["coordinates"]))
    }


def _stated(old: Stated) -> SymbolicTerm:
    ranges = read_ranges(old.nodes), read_ranges(old.levels)
    return SymbolicCover.of_statement(
        Statement(*ranges, read(old.a), read(old.b))
    ).derivation


def _closed(inner: SymbolicTerm, name: str, old: OldTheorem) -> SymbolicTerm:
    sizes = _read(old.sizes)
    diagonals = old.graph.recipe.call.arguments[2:] if name == "nine_stencil" else ()
    today: SymbolicCover = getattr(covers.symbolic, name)(*sizes, *diagonals)
    if today == SymbolicCover.implicit(inner):
        return today.derivation
    return step(CLOSED_FORM + name, [inner], (("sizes", sizes),))


def _recalling(term: SymbolicTerm, old: OldTheorem | None) -> SymbolicTerm:
    if old is None:
        return term
    data = (x for x in term.unknowns | unknowns_in(old.graph) if x.text in old.binary)
    assumes = theorem.Assumptions(
        _read(old.sizes), read(old.condition), frozenset(data)
    )
    return evolve(term, theorem=theorem.recalled(old.graph, assumes))


def cover(state: State) -> State:
    if "derivation" in state:
        return state
    if isinstance(form := state["form"], Stated):
        term = _stated(form)
    else:
        term = composed(
            form.lemma, form.operands, **dict(_read(form.arguments))
        ).derivation
    if (closed_form := state.get("closed_form")) is not None:
        term = _closed(term, *closed_form)
    made = SymbolicCover.implicit(_recalling(term, state.get("theorem")))
    title = state.get("title")
    return {"derivation": (made if title is None else made.named(title)).derivation}


def old_terms(steps: list[tuple[State, list[int]]]) -> Term:
    """A derivation of release 0.4.0, which was pickled as a flat list."""
    terms: list[Term] = []
    for fields, places in steps:
        parts, old = [terms[i] for i in places], fields.pop("theorem")
        if isinstance(fields["depth"], int):
            fields["parts"] = tuple(parts)
            terms.append(Term(**fields))
        else:
            made = _symbolic_term(fields["lemma"], parts, dict(fields["arguments"]))
            terms.append(_recalling(made, old))
    return terms[-1]


def _symbolic_term(lemma: str, parts: list[Term], arguments: State) -> SymbolicTerm:
    if lemma == STATED:
        return _stated(arguments["statement"])
    # Of an ordinary operand only the derivation was kept, so it is made again.
    inputs: list[Any] = [
        part if isinstance(part, SymbolicTerm) else results_of(calls(part))[-1]
        for part in parts
    ]
    if lemma.startswith(CLOSED_FORM):
        return _closed(inputs[0], lemma.removeprefix(CLOSED_FORM), arguments["cited"])
    return step(lemma, inputs, _read(tuple(arguments.items())))
