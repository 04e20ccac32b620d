"""From entries to a program."""

from collections.abc import Sequence
from typing import NamedTuple

from bicliques.core.errors import InvalidInput
from bicliques.formulations.choose import Formulator
from bicliques.formulations.formulation import Formulation
from bicliques.modelling.align.entries import Entries
from bicliques.modelling.assemble import scale
from bicliques.modelling.assemble.gates import gate_parts, read_gates
from bicliques.modelling.assemble.patterns import tiled
from bicliques.modelling.assemble.program import Live, Program
from bicliques.modelling.assemble.regions import region_parts
from bicliques.modelling.assemble.substitution import substitute
from bicliques.modelling.library import Adapter
from bicliques.modelling.read.affine import ONE
from bicliques.modelling.read.arguments import Addable


class Assembly(NamedTuple):
    """The program, each entry's formulation, and what a solver may misread."""

    program: Program
    formulations: Sequence[Formulation]
    cautions: Sequence[str]


def assemble(adapter: Adapter, entries: Entries, formulator: Formulator) -> Assembly:
    arity = len(entries.variables[0])
    things = {id(thing): thing for thing in entries.things}
    by_id = {i: _formulation(t, formulator, arity > 0) for i, t in things.items()}
    made = [by_id[id(thing)] for thing in entries.things]
    check_switches(adapter, entries, made)
    live: frozenset[Live] = frozenset()
    if made[0].region is None:
        gates = read_gates(adapter, entries)
        parts, live = list(gate_parts(gates, made)), gates.live
        cautions = scale.of_bound(gates.sizes.max(initial=0))
    else:
        parts, made, cautions = region_parts(entries, made, formulator, adapter.trusted)
    rows = zip(entries.variables, entries.switches, strict=True)
    operands = [x for variables, switch in rows for x in (*variables, switch)]
    system, variables = substitute(tiled(parts, arity + 1), operands)
    return Assembly(Program(system, variables, parts, live), made, cautions[:1])


def _formulation(thing: Addable, formulator: Formulator, tied: bool) -> Formulation:
    if isinstance(thing, Formulation):
        if not formulator.is_automatic or formulator.sense != "==":
            raise InvalidInput("a Formulation has its options; give them to formulate")
        return thing
    return formulator.on_variables(thing) if tied else formulator(thing)


def check_switches(adapter: Adapter, entries: Entries, made: list[Formulation]) -> None:
    used = [e for e, switch in enumerate(entries.switches) if switch != ONE]
    switches = [entries.switches[e] for e in used]
    for e, of in zip(used, adapter.ranges_of(switches, lasting=False), strict=True):
        if not (of.whole and of.lower >= 0 and of.upper <= 1):
            name = adapter.name_of(entries.switches[e])
            raise InvalidInput(f"active must be binary, and {name} is not")
        if (region := made[e].region) and len(region.rays):
            raise InvalidInput(
                "active cannot switch off a union with rays: it is unbounded"
            )
