"""Step three: formulate each entry, and lay them all out as one program."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bicliques.core.errors import InvalidInput
from bicliques.formulations.choose import Formulator
from bicliques.formulations.formulation import Formulation
from bicliques.formulations.template import Template
from bicliques.modelling import patterns, scale, wide
from bicliques.modelling.affine import ONE
from bicliques.modelling.arguments import Addable
from bicliques.modelling.bounds import read_gates
from bicliques.modelling.library import Adapter, name_of, ranges_of
from bicliques.modelling.lineup import Entries
from bicliques.modelling.program import Part, Program, tiled
from bicliques.modelling.regions import Regions
from bicliques.modelling.substitution import substitute


class Assembly(NamedTuple):
    """The program, each entry's formulation, and what a solver may misread."""

    program: Program
    formulations: Sequence[Formulation]
    cautions: Sequence[str]


def assemble(adapter: Adapter, entries: Entries, formulator: Formulator) -> Assembly:
    arity = len(entries.variables[0])
    by_thing = {
        i: _formulation(thing, formulator, arity > 0)
        for i in dict.fromkeys(entries.which)
        if (thing := entries.things[i]) is not None
    }
    made = [by_thing[i] for i in entries.which]
    _check_switches(adapter, entries, made)
    cautions: list[str] = []
    if made[0].region is None:
        parts = _bare(adapter, entries, made, cautions)
    else:
        parts = Regions(entries, made, formulator, cautions).parts()
    rows = zip(entries.variables, entries.switches, strict=True)
    operands = [x for variables, switch in rows for x in (*variables, switch)]
    system, variables = substitute(tiled(parts, arity + 1), operands)
    return Assembly(Program(system, variables, parts), made, cautions[:1])


def _formulation(thing: Addable, formulator: Formulator, tied: bool) -> Formulation:
    if isinstance(thing, Formulation):
        if not formulator.is_automatic or formulator.sense != "==":
            raise InvalidInput("a Formulation has its options; give them to formulate")
        return thing
    return formulator.on_variables(thing) if tied else formulator(thing)


def _check_switches(
    adapter: Adapter, entries: Entries, made: list[Formulation]
) -> None:
    switches = [switch for switch in entries.switches if switch is not ONE]
    if not switches:
        return
    for switch, of in zip(switches, ranges_of(adapter, switches, False), strict=True):
        if not (of.whole and of.lower >= 0 and of.upper <= 1):
            raise InvalidInput(
                f"active must be binary, and {name_of(adapter, switch)} is not"
            )
    for switch, one in zip(entries.switches, made, strict=True):
        if switch != ONE and one.region and len(one.region.rays):
            raise InvalidInput(
                "active cannot switch off a union with rays: it is unbounded"
            )


def _bare(
    adapter: Adapter, entries: Entries, made: list[Formulation], cautions: list[str]
) -> list[Part]:
    groups: dict[tuple[Template, int], list[int]] = defaultdict(list)
    for e, one in enumerate(made):
        share = one.disjunction.family.widest if one.disjunction else len(one.nodes)
        groups[one.template, share].append(e)
    every, parts = read_gates(adapter, entries), []
    for (template, share), members in groups.items():
        gates = every.of(members)
        part = patterns.gates(template, members, gates, share)
        sizes = np.maximum(gates.upper, -gates.lower).max(axis=1, initial=0)
        large = sizes * max(1, share / 10) > scale.ONE_INPUT
        parts += [
            wide.wide_gates(part, g, gates, share)
            for g in np.flatnonzero(large).tolist()
        ]
        if not large.all():
            rest = np.array(members)[~large].tolist()
            parts.append(Part(part.pattern, rest, part.values[~large]))
        if sizes.max() > 1e6 * scale.ONE_INPUT:
            cautions.append(f"a bound of {sizes.max():g} is more than solvers resolve")
    return parts
