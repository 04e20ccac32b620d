"""`add_to`: check everything, build one program, and hand it to the model's adapter."""

import importlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from attrs import evolve

from bicliques.adapters import program, tables
from bicliques.adapters.added import Added, AddedArray
from bicliques.adapters.base import Adapter, Range
from bicliques.adapters.tables import Table
from bicliques.core.arguments import expect, one_of, require
from bicliques.core.cover import Cover
from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput, WrongType
from bicliques.core.nodes import Array, Nodes, counted
from bicliques.formulations import cardinality
from bicliques.formulations.choose import METHODS, Thing, formulate
from bicliques.formulations.formulation import SENSES, Formulation
from bicliques.geometry.union import PolytopeUnion

# Each library's module here has its name, and the class for this kind of model.
MODELS = {
    "highspy": "Highs",
    "pyomo": "Component",
    "linopy": "Model",
    "pulp": "LpProblem",
    "gurobipy": "Model",
    "pyscipopt": "Model",
}
_KINDS = (PolytopeUnion, Formulation, *Thing.__args__)


def add_to(
    model: Any,
    thing: Any,
    *variables: Any,
    method: str = "auto",
    sense: str = "==",
    active: Any = None,
    name: str | None = None,
    cover: Cover | None = None,
    codes: Iterable[Any] | None = None,
) -> Any:
    """Constrain a model's variables to a union of polytopes, or by a disjunction.

    Give a variable or affine expression for each coordinate; or, for a bare
    disjunction, a bounded non-negative one for each node. Arrays of them take one
    `thing` for all, or a sequence or mapping with one each. `active` is a binary
    that makes every coordinate 0 when it is off. The other options are those of
    `formulate`. The result is an `Added`, or for arrays an `AddedArray`.

    On any error the model is left as it was.

    >>> import highspy
    >>> from bicliques import piecewise
    >>> model = highspy.Highs()
    >>> model.silent()
    >>> x, y = model.addVariable(ub=15), model.addVariable()
    >>> added = add_to(model, piecewise([0, 10, 20], [0, 20, 30]), x, y)
    >>> _ = model.maximize(y)
    >>> round(model.val(y), 6), added.solution().piece
    (25.0, 1)
    """
    adapter = adapter_for(model)
    one_of("method", method, ("auto", *METHODS))
    one_of("sense", sense, SENSES)
    if name is not None and not expect("name", name, str):
        raise InvalidInput("name must not be empty")
    options = {"method": method, "sense": sense, "cover": cover, "codes": codes}
    if isinstance(codes, Iterable) and not hasattr(codes, "__len__"):
        options["codes"] = list(codes)
    lead, labels, things, operands, switches = _entries(
        adapter, thing, variables, active
    )
    if not things:
        return AddedArray([], [].__getitem__, 0)
    if active is not None:
        _check_switches(adapter, things, switches)
    made = _formulations(things, options, bool(operands))
    groups = _groups(adapter, things, made, operands)
    whole = program.assemble(
        groups,
        operands + switches * (active is not None),
        None if active is None else len(operands),
    )
    adapter.add(whole, name)
    firsts, start = np.zeros(len(things), int), 0
    for group in groups:
        firsts[group.entries] = start + group.width * np.arange(len(group.entries))
        start += group.width * len(group.entries)

    def added(i: int) -> Added:
        region = _region(things[i])
        formulation = evolve(made[i], region=region, nodes=things[i].nodes)
        disjunction = region.disjunction if region else formulation.disjunction
        return Added(formulation, disjunction, adapter, int(firsts[i]), switches[i])

    return AddedArray(labels, added, start) if lead.shape else added(0)


def adapter_for(model: Any) -> Adapter:
    """The adapter of the library that a model, or a subclass of one, comes from."""
    found = [
        library
        for kind in type(model).__mro__
        for library in [kind.__module__.partition(".")[0]]
        if MODELS.get(library) in (kind.__name__, kind.__name__.removesuffix("Data"))
    ]
    if isinstance(model, list):
        require("cvxpy", "cvxpy")
        found = ["cvxpy"]
    if not found:
        raise WrongType(
            f"model must be one of {', '.join(MODELS)}, or for CVXPY a list of "
            f"constraints, not a {type(model).__name__}"
        )
    module = importlib.import_module(f"bicliques.adapters.{found[0]}")
    adapter: Adapter = getattr(module, found[0].capitalize())(model)
    return adapter


def _region(thing: Any) -> PolytopeUnion | None:
    found = thing.region if isinstance(thing, Formulation) else thing
    return found if isinstance(found, PolytopeUnion) else None


def _entries(
    adapter: Adapter, thing: Any, variables: tuple[Any, ...], active: Any
) -> tuple[Table, list[Any], list[Any], list[Any], list[Any]]:
    """The leading array; then for the entries that are not masked, their labels,
    things, variables (entry after entry) and switches."""

    def gather(value: Any) -> Table:
        what = "expected this model's variables or affine expressions"
        return tables.gather(
            what, value, lambda x: adapter.unpack(x) or tables.constant(x)
        )

    given = tables.gather(
        "thing must be a PolytopeUnion, Disjunction, Cover, Scheme or Formulation",
        thing,
        lambda x: Table([x]) if isinstance(x, _KINDS) else None,
    )
    regions = list(map(_region, given.items))
    bare = bool(regions) and regions[0] is None
    needs = {
        (region.dimension, True) if region else (len(one.nodes), False)
        for one, region in zip(given.items, regions, strict=True)
    }
    if len(needs) > 1:
        raise InvalidInput("the things must all take the same number of variables")
    count = needs.pop()[0] if needs else len(variables)
    if (
        len(variables) == 1 < count
        and not bare
        and isinstance(variables[0], list | tuple)
    ):
        variables = tuple(variables[0])
    columns = list(map(gather, variables))
    if bare and len(columns) == 1 and columns[0].shape:
        nodes: Nodes = given.items[0].nodes
        if any(one.nodes != nodes for one in given.items):
            raise InvalidInput(
                "one array of variables needs the same nodes in each thing"
            )
        columns = tables.by_node(columns[0], nodes)
    if len(columns) != count and (columns or not bare):
        each = "node" if bare else "coordinate"
        raise InvalidInput(
            f"{given.items[0]!r} takes {counted(count, 'variable')}, one a {each}, "
            f"not {len(columns)}"
        )
    lead = max(
        columns or [given],
        key=lambda t: (len(t.items), t.labels is not None, bool(t.dims), len(t.shape)),
    )
    rows = [
        tables.aligned(f"variable {i}", t, lead, False)
        for i, t in enumerate(columns, 1)
    ]
    things = tables.aligned("the sequence of things", given, lead, True)
    switch = Table([1.0]) if active is None else gather(active)
    switches = tables.aligned("active", switch, lead, True)
    entries = list(zip(*rows, strict=True)) if rows else [()] * len(things)
    # A masked node is one that is zero, but a function needs all its coordinates.
    present = any if bare and rows else all
    kept = [i for i, row in enumerate(entries) if present(x is not None for x in row)]
    operands = [0.0 if x is None else x for i in kept for x in entries[i]]
    labels, things, switches = (
        [x[i] for i in kept] for x in (lead.keys, things, switches)
    )
    return lead, labels, things, operands, switches


def _ranges(adapter: Adapter, items: list[Any]) -> list[Range]:
    variable = [item for item in items if type(item) is not float]
    found = iter(adapter.ranges(variable) if variable else ())
    return [
        Range(str(x), x, x, x.is_integer()) if type(x) is float else next(found)
        for x in items
    ]


def _check_switches(adapter: Adapter, things: list[Any], switches: list[Any]) -> None:
    if any(switch is None for switch in switches):
        raise InvalidInput("active is masked where the variables are not")
    for name, lower, upper, whole in _ranges(adapter, switches):
        if not (whole and lower >= 0 and upper <= 1):
            raise InvalidInput(f"active must be binary, and {name} is not")
    if any(region and len(region.rays) for region in map(_region, things)):
        raise InvalidInput(
            "active cannot switch off a union with rays: it is unbounded"
        )


def _formulations(
    things: list[Any], options: dict[str, Any], tied: bool
) -> list[Formulation]:
    """One for each thing; those of one structure share the first one's."""
    shared: dict[Any, Formulation] = {}
    made = []
    for thing in things:
        alike = isinstance(thing, PolytopeUnion) and options["sense"] == "=="
        key = (id(thing.disjunction), thing.rays.shape) if alike else id(thing)
        if key not in shared:
            shared[key] = _formulation(thing, options, tied)
        made.append(shared[key])
    return made


def _formulation(thing: Any, options: dict[str, Any], tied: bool) -> Formulation:
    if isinstance(thing, Formulation):
        if (options["method"], options["sense"]) != ("auto", "==") or any(
            options[key] is not None for key in ("cover", "codes")
        ):
            raise InvalidInput("a Formulation has its options; give them to formulate")
        return thing
    made = formulate(thing, **options)
    if made.method == "cardinality" and isinstance(thing, Disjunction) and tied:
        return evolve(made, template=cardinality.without_weights(thing))
    return made


def _groups(
    adapter: Adapter, things: list[Any], made: list[Formulation], operands: list[Any]
) -> list[program.Group]:
    places = np.arange(len(operands)).reshape(len(things), -1)
    members: dict[Any, list[int]] = {}
    for i, one in enumerate(made):
        rays = len(one.region.rays) if one.region else 0
        members.setdefault((id(one.template), rays, one.sense), []).append(i)
    reach = None if made[0].region else _reach(adapter, made, operands)
    groups = []
    for (_, rays, sense), listed in members.items():
        entries, template = np.array(listed), made[listed[0]].template
        if reach is not None:
            groups.append(
                program.gates(template, entries, places[entries], reach[entries])
            )
            continue
        regions = [region for i in listed if (region := _region(things[i]))]
        table = np.array(
            [np.vstack([r.points, r.rays]) if rays else r.points for r in regions]
        )
        groups.append(
            program.coordinates(
                template, entries, places[entries], table, SENSES[sense]
            )
        )
    return groups


def _reach(adapter: Adapter, made: list[Formulation], operands: list[Any]) -> Array:
    """Each variable's upper bound, times the most nodes that share the weight 1."""
    found = _ranges(adapter, operands)
    for name, lower, upper, _ in found:
        if not (lower >= 0 and upper < 1e20):
            raise InvalidInput(
                f"{name} ranges from {lower:g} to {upper:g}, but a disjunction needs "
                "non-negative variables with finite upper bounds"
            )
    widest = [
        f.disjunction.family.widest if f.disjunction else len(f.nodes) for f in made
    ]
    uppers = np.array([one.upper for one in found], float).reshape(len(made), -1)
    return np.asarray(uppers * np.array(widest)[:, None])
