"""From what an earlier release pickled to what we hold now. `moved` says which of
these applies to what."""

import ast
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from attrs import evolve, frozen

from bicliques.constraints.grids import DiagonalTable, GridTriangulation
from bicliques.core.disjunction import Construction
from bicliques.core.errors import SolverError
from bicliques.core.marks import UNKNOWN_SET, Obstruction
from bicliques.core.nodes import Array
from bicliques.core.terms import CLOSED_FORM, GIVEN, NAMED, Levels, Term
from bicliques.formulations.methods.multiple_choice import Ceiling
from bicliques.formulations.template import Block, Purpose
from bicliques.linear.system import EQ, LE, LinearSystem
from bicliques.models.added.added import Added, AddedArray
from bicliques.models.added.insertion import Assembly, Entries, Insertion
from bicliques.models.libraries.adapter import Written
from bicliques.models.program.affine import Affine, number
from bicliques.models.program.patterns import Batch, Pattern
from bicliques.models.program.program import Program

State: TypeAlias = dict[str, Any]

_RECORDED = "recorded"  # the lemma of a step from which nothing can be rebuilt
_LABELS_KEPT = (NAMED, "prune")  # lemmas under which an inherited mark stayed true


class Derivation:
    """Releases 0.1.0 and 0.2.0 kept only the heading and the size of each step."""

    def __new__(  # type: ignore[misc]
        cls,
        rule: str,
        nodes: int,
        depth: int,
        parts: tuple[Term, ...] = (),
        obstruction: Obstruction = None,
    ) -> Term:
        if isinstance(obstruction, set):  # as `despite` was given it
            obstruction = frozenset(obstruction)
        if obstruction and any(part.obstruction is not None for part in parts):
            obstruction = UNKNOWN_SET  # as in `term`
        return Term(_RECORDED, (), parts, nodes, depth, rule, obstruction)


def cover(state: State) -> State:
    nodes, sides, made = state["nodes"], state["sides"], state["derivation"]
    if made.lemma == _RECORDED:
        made = evolve(made, lemma=GIVEN, arguments=(("levels", Levels(nodes, sides)),))
    return state | {"derivation": made}


def term(state: State) -> State:
    """A mark used to be copied from an operand, even if its nodes were then renamed or
    dropped. All that such a mark shows is that there may be an infeasible set."""
    if "origins" in state:
        return state
    is_copied = any(part.obstruction is not None for part in state["parts"])
    is_kept = state["lemma"] in _LABELS_KEPT or state["lemma"].startswith(CLOSED_FORM)
    if state["obstruction"] and is_copied and not is_kept and state["verified"] is None:
        state = state | {"obstruction": UNKNOWN_SET}
    by_hand = bool(state["obstruction"]) and not is_copied and state["verified"] is None
    if isinstance(state["obstruction"], set):  # as `despite` was given it
        state = state | {"obstruction": frozenset(state["obstruction"])}
    return state | {"origins": (), "is_marked_by_hand": by_hand}


def disjunction(state: State) -> State:
    """The call that made it was kept as text, with "..." for a long table."""
    if "name" not in state:
        return state
    made_by = None
    if state["name"]:
        call: Any = ast.parse(state["name"], mode="eval").body
        arguments = list(map(ast.literal_eval, call.args))
        if call.func.id == "grid_triangulation" and not isinstance(arguments[2], str):
            mesh = GridTriangulation.implicit(state["nodes"], state["family"])
            arguments[2] = DiagonalTable(mesh.diagonals)
        keywords = tuple((x.arg, ast.literal_eval(x.value)) for x in call.keywords)
        made_by = Construction(call.func.id, tuple(arguments), keywords)
    return {"nodes": state["nodes"], "family": state["family"], "made_by": made_by}


def template(state: State) -> State:
    if "purposes" in state:
        return state
    ceilings = state.get("ceilings")
    return {
        "implied": (Ceiling(ceilings),) if ceilings else (),
        "only_bounds_variables": state.get("gates_only", False),
        "stated": None,
        "ordered": None,
        **state,
        "purposes": _purposes(state["system"], state["blocks"]),
    }


def _purposes(system: LinearSystem, blocks: Sequence[Block]) -> Array:
    """Each row's, from the one integer in it and the columns beside that."""
    symbols = [block.symbol for block in blocks for _ in range(len(block))]
    found = np.full(len(system.rows), Purpose.OTHER, np.int8)
    for i, sense in enumerate(system.senses.tolist()):
        terms = system.rows.terms(i)
        integers = [(symbols[j], c > 0) for j, c in terms if system.integer[j]]
        rest = {symbols[j] for j, _ in terms if not system.integer[j]}
        match integers, sense == EQ:
            case [], True if rest == {"lambda"}:
                found[i] = Purpose.WEIGHTS_SUM
            case [("z", _)], True:
                found[i] = Purpose.CODE_BIT
            case [("z", is_positive)], False if rest == {"delta"}:
                found[i] = Purpose.FILLED if is_positive else Purpose.UNFILLED
            case [("z", is_positive)], False:
                found[i] = Purpose.SIDE_B if is_positive else Purpose.SIDE_A
            case [("w", _)], False:
                found[i] = Purpose.BRANCH
            case [("zeta", _)], False:
                found[i] = Purpose.LEAST_CODE if sense == LE else Purpose.GREATEST_CODE
    return found


def pattern(state: State) -> State:
    return {"shared": state["system"].rows.values, "coordinate_rows": ()} | state


def program(state: State) -> State:
    """What it had cached is left behind."""
    if "batches" in state:
        return state
    kept = {name: state[name] for name in ("system", "variables")}
    later = {"live": state.get("live", frozenset()), "sets": state.get("sets", ())}
    return kept | later | {"batches": state["parts"]}


class OldEntries:
    """Release 0.2.0 listed each thing once."""

    def __new__(  # type: ignore[misc]
        cls, keys: Any, things: Sequence[Any], which: Sequence[int], *rest: Any
    ) -> Entries:
        return Entries(keys, [things[i] for i in which], *rest)


def insertion(state: State) -> State:
    """Release 0.2.0 kept no adapter, and so cannot tell that a model has grown."""
    if "parameters" in state:
        return state
    bounds = state.get("bounds")
    return {"adapter": None, **state, "parameters": bounds.parameters if bounds else ()}


def added(state: State) -> State:
    if "_call" not in state:
        return state
    return {"_insertion": state["_call"], "_entry": state["_entry"]}


def added_array(state: State) -> State:
    if "_insertion" in state:
        return state
    calls = state.get("_calls") or [state.get("_call")]
    return vars(AddedArray(calls[0]))


# Release 0.2.0 pickled a reference to a method of this name, which is then not used.
AddedArray._added = None  # type: ignore[attr-defined]


def report(state: State) -> State:
    return {"also": ()} | state


def in_objects(state: State) -> State:
    """Release 0.2.0 kept PuLP's rows by name."""
    rows = state["rows"]
    if rows and isinstance(rows[0], str):
        rows = list(map(state["model"].get_constraint_by_name, rows))
    return {"sets": (), **state, "rows": rows}


def in_cvxpy(state: State) -> State:
    """In release 0.2.0 too, the program's own vectors were the plain variables."""
    own = sum(type(vector).__name__ == "Variable" for vector in state["vectors"])
    return {"own": own} | state


class OldLinopyRows:
    def __new__(cls, name: str, numbers: Array, labels: Any = None) -> Any:
        adapter = import_module("bicliques.models.libraries.linopy.adapter")
        return adapter._Rows(name, numbers, labels)


def in_linopy(state: State) -> State:
    """Release 0.2.0 knew its arrays by their names alone."""
    if "arrays" in state:
        return state
    model = state["model"]
    arrays = {
        x: model.variables[x].range for x in state["variables"] if x in model.variables
    }
    rows = [
        x._replace(labels=model.constraints[x.name].range)
        if x.name in model.constraints
        else x
        for x in state["rows"]
    ]
    return state | {"arrays": arrays, "rows": rows}


class FirstAdded(Added):
    """What release 0.1.0 returned. It kept its new columns, and nothing of its rows or
    of the user's variables."""

    __slots__ = ()

    def __setstate__(self, state: State) -> None:
        if "_adapter" not in state:  # it was loaded, and then pickled again
            return Added.__setstate__(self, state)  # type: ignore[attr-defined, no-any-return]
        made = evolve(state["formulation"], disjunction=state["_disjunction"])
        own, first = made.template, state["_first"]
        columns = _first_columns(state["_adapter"])[first : first + own.system.width]
        switch, switch_columns = _first_switch(state["_adapter"], state["_active"])
        binaries = np.flatnonzero(own.system.integer)
        values = own.system.rows.values
        whole = Pattern(
            own.system, values, own.symbols, own.weights, own.base, binaries
        )
        batches = [Batch(whole, [0], values[None])]
        entries = Entries(None, [made], [[]], [switch])
        assembly = Assembly(Program(own.system, switch.variables, batches), [made], [])
        written = _FirstWritten([*columns, *switch_columns])
        object.__setattr__(
            self, "_insertion", Insertion(None, (), entries, assembly, written)
        )
        object.__setattr__(self, "_entry", 0)

    def violation(self) -> float:
        raise _FirstWritten.unknown("your variables")


class _LinopyEntry(NamedTuple):
    """It is looked up when it is wanted, since a selection has no later solution."""

    model: Any
    array: str
    place: dict[str, Any]

    def variable(self) -> Any:
        return self.model.variables[self.array].sel(self.place, drop=True)


def _first_columns(adapter: Any) -> list[Any]:
    """PuLP's were a list. linopy's and CVXPY's were arrays, each with its columns."""
    columns = dict(enumerate(adapter.columns))
    for array, numbers in getattr(adapter, "arrays", ()):
        for i, j in enumerate(numbers.tolist()):
            if isinstance(array, str):
                columns[j] = _LinopyEntry(adapter.model, array, {f"{array}_index": i})
            else:
                columns[j] = array[i]
    return [columns[j] for j in range(len(columns))]


def _first_switch(adapter: Any, active: Any) -> tuple[Affine, list[Any]]:
    """The switch, and the library's own objects that stand for its variables."""
    match active:
        case float():
            return number(active), []
        case (labels, coefficients, constant):  # linopy's
            places = map(adapter.model.variables.get_label_position, labels)
            own = [_LinopyEntry(adapter.model, *place) for place in places]
            return Affine(range(len(own)), coefficients, constant), own
        case (expression, i):  # CVXPY's
            return Affine((0,)), [import_module("cvxpy").vec(expression, order="C")[i]]
    return Affine((0,)), [active]


@frozen(eq=False)
class _FirstWritten(Written):
    columns: list[Any]

    @staticmethod
    def unknown(what: str) -> SolverError:
        return SolverError(f"this is from release 0.1.0, which did not record {what}")

    def variables(self, columns: Sequence[int]) -> list[Any]:
        found = (self.columns[j] for j in columns)
        return [x.variable() if isinstance(x, _LinopyEntry) else x for x in found]

    def values(self, columns: Sequence[int]) -> list[float | None]:
        return list(map(_first_value, self.variables(columns)))

    def constraints(self, rows: range) -> list[Any]:
        raise self.unknown("its rows")

    def remove(self) -> None:
        raise self.unknown("its rows")


def _first_value(variable: Any) -> float | None:
    if hasattr(variable, "labels"):  # linopy's
        is_solved = variable.model.status == "ok" and "solution" in variable.data
        return float(variable.solution) if is_solved else None
    value = variable.value() if callable(variable.value) else variable.value
    return None if value is None else float(value)
