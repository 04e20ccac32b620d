"""From entries to a program."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.formulations.choose import Formulator
from bicliques.formulations.formulation import Formulation
from bicliques.geometry.resolution import Tolerances
from bicliques.linear.arrays import Floats
from bicliques.linear.guards import LARGEST
from bicliques.linear.model import INFINITE
from bicliques.linear.system import GE, LE
from bicliques.models.add.regions import region_batches
from bicliques.models.added.insertion import Addable, Assembly, Entries
from bicliques.models.libraries.adapter import Adapter
from bicliques.models.program.affine import ONE, Affine
from bicliques.models.program.patterns import tiled
from bicliques.models.program.program import Live, Program
from bicliques.models.program.substitution import substitute
from bicliques.models.program.variable_bounds import (
    Side,
    VariableBounds,
    too_wide,
    variable_bound_batches,
)


def assemble(adapter: Adapter, entries: Entries, formulator: Formulator) -> Assembly:
    arity = len(entries.variables[0])
    things = {id(thing): thing for thing in entries.things}
    by_id = {i: _formulation(t, formulator, arity > 0) for i, t in things.items()}
    made = [by_id[id(thing)] for thing in entries.things]
    check_switches(adapter, entries, made)
    live: frozenset[Live] = frozenset()
    held, tolerances = None, Tolerances()
    if made[0].region is None:
        bounded = read_variable_bounds(adapter, entries)
        batches = list(variable_bound_batches(bounded, made, adapter.has_indicators))
        live = bounded.live
        if arity:
            held = np.stack([bounded.below.bounds, bounded.above.bounds], axis=2)
    else:
        laid = region_batches(entries, made, formulator, adapter.resolution)
        batches, made, tolerances = laid
    rows = zip(entries.variables, entries.switches, strict=True)
    operands = [x for variables, switch in rows for x in (*variables, switch)]
    system, variables = substitute(tiled(batches, arity + 1), operands)
    program = Program(system, variables, batches, live, tolerances=tolerances)
    return Assembly(program, made, held=held)


def _formulation(thing: Addable, formulator: Formulator, tied: bool) -> Formulation:
    if isinstance(thing, Formulation):
        if not formulator.is_automatic or formulator.sense != "==":
            raise InvalidInput("a Formulation has its options; give them to formulate")
        return thing
    return formulator.on_variables(thing) if tied else formulator(thing)


def check_switches(adapter: Adapter, entries: Entries, made: list[Formulation]) -> None:
    used = [e for e, switch in enumerate(entries.switches) if switch != ONE]
    if not (switches := [entries.switches[e] for e in used]):
        return
    for e, of in zip(used, adapter.ranges_of(switches, lasting=False), strict=True):
        if not (of.integer and of.lower >= 0 and of.upper <= 1):
            name = adapter.name_of(entries.switches[e])
            raise InvalidInput(f"active must be binary, and {name} is not")
        if (region := made[e].region) and len(region.rays):
            raise InvalidInput(
                "active cannot switch off a union with rays: it is unbounded"
            )


def read_variable_bounds(adapter: Adapter, entries: Entries) -> VariableBounds:
    """From the variables' own bounds, and those of `bounds=`."""
    flat = [x for row in entries.variables for x in row]
    shape = len(entries.variables), len(entries.variables[0])
    own = np.array([of[:2] for of in adapter.ranges_of(flat)], float).reshape(-1, 2)
    stated = np.full(own.shape, np.nan) if entries.bounds is None else entries.bounds
    least, most = np.where(np.isinf(stated), np.nan, stated).reshape(-1, 2).T
    live = _follow(adapter, flat, own, [bool(np.isnan(x).all()) for x in (least, most)])
    lower, upper = np.fmax(own[:, 0], least), np.fmin(own[:, 1], most)
    usable = (lower > -INFINITE) & (lower <= upper) & (upper < INFINITE)
    for i in np.flatnonzero(~usable).tolist():
        name, low, high = adapter.name_of(flat[i]), lower[i], upper[i]
        raise InvalidInput(
            f"with its bounds, {name} must be at least {low:g} and at most {high:g}"
            if low > high
            else f"{name} ranges from {low:g} to {high:g}, but a disjunction needs "
            "finite bounds: declare them, or pass bounds=(lower, upper)"
        )
    sizes = np.maximum(upper, -lower)
    if len(flat) and sizes[i := int(sizes.argmax())] > LARGEST:
        raise too_wide(adapter.name_of(flat[i]), sizes[i])
    return VariableBounds(
        Side(LE, upper.reshape(shape), (upper < own[:, 1]).reshape(shape)),
        Side(GE, lower.reshape(shape), (lower > own[:, 0]).reshape(shape)),
        live,
    )


def _follow(
    adapter: Adapter, flat: Sequence[Affine], own: Floats, unstated: list[bool]
) -> frozenset[Live]:
    """Where parameters can move a variable's `own` bounds, put its reach for them. An
    end that `bounds=` states is left to that."""
    reach = adapter.reaches([x.variables[0] for x in flat if x.is_variable])
    for i, x in enumerate(flat if reach else ()):
        if x.is_variable and x.variables[0] in reach:
            own[i] = np.where(unstated, reach[x.variables[0]] or 1, np.inf) * [-1, 1]
    return frozenset(Live(v, s) for v in reach for s in compress((GE, LE), unstated))
