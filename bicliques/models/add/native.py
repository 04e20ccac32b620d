"""`method="native"`: a solver's own special ordered sets, in place of binaries."""

from collections.abc import Iterator
from functools import lru_cache
from math import inf

import numpy as np
from attrs import evolve

from bicliques.core.disjunction import Disjunction
from bicliques.core.errors import InvalidInput
from bicliques.core.families import Family, Windows
from bicliques.core.nodes import Nodes
from bicliques.formulations.choose import Formulator, Thing, methods
from bicliques.formulations.formulation import Formulation
from bicliques.formulations.method import Builder
from bicliques.formulations.methods.incremental import piece_runs
from bicliques.formulations.template import Block, Ordered, Template
from bicliques.geometry.convexity import one_sided
from bicliques.geometry.union import PolytopeUnion
from bicliques.linear.draft import DraftRow, Slot
from bicliques.linear.system import EQ, GE, LE
from bicliques.models.add.assemble import check_switches
from bicliques.models.added.insertion import Assembly, Entries
from bicliques.models.libraries.adapter import Adapter
from bicliques.models.program.affine import ONE
from bicliques.models.program.drafts import PatternDraft
from bicliques.models.program.patterns import Batch, tiled
from bicliques.models.program.program import Program
from bicliques.models.program.substitution import substitute


class Native(Formulator):
    """Weights that sum to 1, and a set on them."""

    def __init__(self, sense: str):
        super().__init__("auto", None, None, sense)
        self.method = "native"

    def __call__(self, thing: Thing) -> Formulation:
        region = thing if isinstance(thing, PolytopeUnion) else None
        if self.sense != "==" and region is None:
            raise InvalidInput(f"sense applies to a PolytopeUnion, not to {thing!r}")
        d = thing.disjunction if isinstance(thing, PolytopeUnion) else thing
        if region and (merged := one_sided(region, self.sense)).count == 1:
            d = merged
        if not isinstance(d, Disjunction) or not (template := _template(d.family)):
            others = ", ".join(map(repr, methods(thing)))
            raise InvalidInput(
                "method 'native' takes SOS1, SOS2 and functions of one variable; the "
                f"methods for {thing!r} are {others}"
            )
        return Formulation("native", thing.nodes, template, region, self.sense, d)


@lru_cache(maxsize=256)
def _template(family: Family) -> Template | None:
    """At a jump, a column that is fixed at 0 stands between the two weights."""
    builder = Builder()
    weights, order = builder.weights(family.n), list(range(family.n))
    if family.count == 1:
        return builder.finish(weights, True)
    if not (isinstance(family, Windows) and family.k <= 2):
        runs = piece_runs(Disjunction.implicit(Nodes.upto(family.n), family))
        if family.widest > 2 or runs is None:
            return None
        line = np.argsort(runs[0] + runs[1], kind="stable")
        gaps = np.flatnonzero(family.holds(line[:-1], line[1:]) & (family.widest == 2))
        zeros = builder.columns(Block.by_number("u", len(gaps)), upper=0)
        order = np.insert(line, gaps + 1, zeros).tolist()
    ordered = Ordered(family.widest, tuple(order))
    return evolve(builder.finish(weights, None), ordered=ordered)


def with_sets(adapter: Adapter, assembly: Assembly) -> Assembly:
    """With each formulation's set, if it has one, among the program's."""
    found = []
    for e, f in enumerate(assembly.formulations):
        if ordered := f.template.ordered:
            check_library(adapter)
            if f.template.only_bounds_variables:
                raise InvalidInput("give add_to the disjunction, with method='native'")
            first = assembly.program.places[e].columns.start
            found.append(Ordered(ordered.k, tuple(first + j for j in ordered.columns)))
    return (
        assembly._replace(program=evolve(assembly.program, sets=found))
        if found
        else assembly
    )


def check_library(adapter: Adapter) -> None:
    if not adapter.has_sets:
        raise InvalidInput(
            "method 'native' is for gurobipy and PySCIPOpt; leave it out for binaries"
        )


def on_variables(adapter: Adapter, entries: Entries, native: Native) -> Assembly:
    """The set is on the user's variables themselves, so they need no bounds."""
    made = [native(thing) for thing in entries.things]  # type: ignore[arg-type]
    made = [
        evolve(f, template=evolve(f.template, only_bounds_variables=True)) for f in made
    ]
    check_switches(adapter, entries, made)
    batches, local = zip(
        *(_draft(adapter, entries, e, f) for e, f in enumerate(made)), strict=True
    )
    rows = zip(entries.variables, entries.switches, strict=True)
    operands = [x for variables, switch in rows for x in (*variables, switch)]
    system, variables = substitute(
        tiled(batches, len(entries.variables[0]) + 1), operands
    )
    program = Program(system, variables, batches)

    def sets() -> Iterator[Ordered]:
        for e, each in enumerate(local):
            own, theirs = program.places[e].columns, entries.variables[e]
            for k, members in each:
                yield Ordered(
                    k,
                    tuple(
                        program.column_of[theirs[j.number].variables[0]]
                        if isinstance(j, Slot)
                        else own[j]
                        for j in members
                    ),
                )

    return Assembly(evolve(program, sets=list(sets())), made)


def _draft(
    adapter: Adapter, entries: Entries, e: int, f: Formulation
) -> tuple[Batch, list[tuple[int, list[int | Slot]]]]:
    """An expression gets a copy, and a switch's complement joins the set."""
    given, n = entries.variables[e], len(f.nodes)
    draft = PatternDraft.blank(n, n)
    members: list[int | Slot] = []
    seen: set[int] = set()
    for v, x in enumerate(given):
        if x.is_variable and x.variables[0] not in seen:
            seen.add(x.variables[0])
            members.append(Slot(v))
        else:
            members.append(draft.column("u", inf, lower=-inf))
            draft.rows.append(DraftRow({members[-1]: 1, Slot(v): -1}, EQ))
        for sense, end in (
            ()
            if entries.bounds is None
            else zip((GE, LE), entries.bounds[e, v], strict=True)
        ):
            if np.isfinite(end):
                draft.rows.append(DraftRow({Slot(v): 1, Slot(n): -end}, sense))

    def off() -> int:
        column = draft.column("u", 1)
        draft.rows.append(DraftRow({column: 1, Slot(n): 1}, EQ, 1))
        return column

    ordered = f.template.ordered
    line = [
        members[j] if j < n else draft.column("u", 0)
        for j in (ordered.columns if ordered else ())
    ]
    first, sets = off(), list[tuple[int, list[int | Slot]]]()
    if ordered:
        if entries.switches[e] != ONE:  # in SOS2, a zero keeps it from its neighbour
            line += [first] if ordered.k == 1 else [draft.column("u", 0), first]
        sets.append((ordered.k, line))
    elif entries.switches[e] != ONE:
        sets += [
            (1, [member, off() if v else first]) for v, member in enumerate(members)
        ]
    if not adapter.has_signed_sos1 and any(
        x.lower < 0 for x in adapter.ranges_of(given)
    ):
        sets = [(2, _with_zeros_between(draft, x) if k == 1 else x) for k, x in sets]
    return draft.batch([e]), sets


def _with_zeros_between(
    draft: PatternDraft, members: list[int | Slot]
) -> list[int | Slot]:
    """As SOS2 this says what SOS1 would. SCIP's own SOS1 can cut off the optimum when
    a member may be negative."""
    line = members[:1]
    for member in members[1:]:
        line += [draft.column("u", 0), member]
    return line
