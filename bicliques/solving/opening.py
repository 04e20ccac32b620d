"""Taking the formulations of `add_to` back out of a model, and leaving their weights.

An entry stays as it is if the user has changed or used more of it than its weights, or
if it has guards for large numbers.
"""

import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from bicliques.constraints import sosk
from bicliques.core.arguments import wrong_type
from bicliques.core.errors import InvalidInput
from bicliques.geometry.convexity import one_sided
from bicliques.geometry.function import PiecewiseLinear
from bicliques.linear.arrays import Flags, Ints
from bicliques.linear.sparse import Sparse, singles
from bicliques.linear.system import GE, LE
from bicliques.modelling.assemble import scale
from bicliques.modelling.read.affine import ONE
from bicliques.modelling.solution.added import Added, AddedArray
from bicliques.modelling.solution.call import Call
from bicliques.rewrite.overlap import clusters
from bicliques.rewrite.plan import Options
from bicliques.rewrite.readers import files
from bicliques.rewrite.totals import ALWAYS, membership, totals
from bicliques.solving.finish import Original
from bicliques.solving.relaxed import Choice, Relaxed

_MOST = 100_000  # alternatives
_DROPPED = 1e-9  # HiGHS keeps no coefficient of this size


class Opened(NamedTuple):
    """The `whole` model, and the `problem` that has choices in place of formulations.
    Both number their columns alike, and the problem does not use those that are `gone`."""

    whole: Relaxed
    problem: Relaxed
    gone: Flags
    originals: Sequence[Original]


class Entry(NamedTuple):
    """One formulation of a call, at these places of the model. `gone` are the columns
    that only the formulation needs, and `theirs` maps the call's variables to now."""

    call: Call
    number: int
    columns: Ints
    rows: Ints
    gone: Ints
    theirs: dict[int, int]


def entries(call: Call, whole: Relaxed) -> Iterator[Entry]:
    program, matrix = call.assembly.program, whole.matrix
    system = program.system
    count = system.width + len(program.variables)
    place = np.array([x.index for x in call.present.variables(range(count))])
    rows = np.array(
        [x.index for x in call.present.constraints(range(len(system.rows)))]
    )
    ours = system.rows.where(abs(system.rows.values) > _DROPPED)
    ours = Sparse(ours.starts, place[ours.columns], ours.values)
    row_kept = ours.beside(matrix.rows.take(rows).scale(-1)).merged().lengths == 0
    row_kept &= matrix.least[rows] == np.where(system.senses == LE, -np.inf, system.rhs)
    row_kept &= matrix.most[rows] == np.where(system.senses == GE, np.inf, system.rhs)
    own = place[: system.width]
    kept = (matrix.lower[own] == system.lower) & (matrix.upper[own] == system.upper)
    kept &= whole.kinds[own] == system.integer
    uses = np.bincount(matrix.rows.columns, minlength=len(matrix.lower))
    theirs = dict(zip(program.variables, place[system.width :].tolist(), strict=True))
    for e, f in enumerate(call.assembly.formulations):
        pattern, columns, lines = call.place(e)
        template, rays = f.template, len(f.region.rays) if f.region else 0
        is_plain = (
            len(columns) == template.system.width + rays and not template.gates_only
        )
        if not (
            f.disjunction and is_plain and (f.region or template.has_weight_columns)
        ):
            continue
        first = len(f.nodes) * template.has_weight_columns
        gone = own[columns.start + first : columns.start + template.system.width]
        inside = ours.columns[ours.starts[lines.start] : ours.starts[lines.stop]]
        unused = (
            uses[gone].sum() == np.isin(inside, gone).sum()
            and not whole.costs[gone].any()
        )
        if (
            unused
            and 1 < f.disjunction.count <= _MOST
            and row_kept[lines].all()
            and kept[columns].all()
        ):
            yield Entry(call, e, own[columns], rows[lines], gone, theirs)


def of_added(model: Any, added: Sequence[Any]) -> Opened:
    calls: dict[int, Call] = {}
    for one in items_of(added):
        if (call := one._call) is not None:
            if getattr(call.adapter, "model", None) is not model:
                raise InvalidInput(f"{one!r} was added to another model")
            calls[id(call)] = call
    whole = Relaxed.of(model.getLp())
    return _opened(whole, [x for call in calls.values() for x in entries(call, whole)])


def items_of(added: Any) -> Iterator[Added | AddedArray]:
    """From any nesting of lists and dicts."""
    if isinstance(added, Added | AddedArray):
        yield added
    elif isinstance(added, list | tuple | dict | Iterator):
        for one in added.values() if isinstance(added, dict) else added:
            yield from items_of(one)
    else:
        raise wrong_type("what follows the model", added, Added, AddedArray)


def of_file(path: str | os.PathLike[str], options: Options) -> tuple[Any, Opened]:
    """The model with all its sets rewritten. One whose members are weights is a choice."""
    found = files.read(path)
    matrix, members = found.matrix, membership(found.sets)
    lone = {s for [s, *rest] in clusters(members) if not rest}
    kinds, choices = Relaxed.of(found.model.getLp()).kinds, {}
    for s, total in totals(matrix, members).items():
        _, k, own, _ = found.sets[s]
        are_weights = total.is_met and not (matrix.lower[own].any() or kinds[own].any())
        fits = total.size <= min(scale.ONE_INPUT, matrix.upper[own].min())
        if s in lone and len(own) > k and are_weights and fits:
            choices[s] = Choice(sosk(len(own), k), own, total.switch, total.size)
    files.add_rows(
        found, [x for s, x in enumerate(found.sets) if s not in choices], options
    )
    problem = Relaxed.of(found.model.getLp())._replace(choices=list(choices.values()))
    rest = found._replace(indicators=[])
    files.add_rows(
        rest, [found.sets[s] for s in choices], options._replace(method="biclique")
    )
    originals = [
        Original(singles(x.weights), 0.0 * x.weights) for x in choices.values()
    ]
    gone = np.zeros(len(problem.costs), bool)
    return found.model, Opened(
        Relaxed.of(found.model.getLp()), problem, gone, originals
    )


def _opened(whole: Relaxed, found: Sequence[Entry]) -> Opened:
    matrix, width = whole.matrix, len(whole.costs)
    idle, choices, originals = np.zeros(len(matrix.rows), bool), [], []
    ties = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]  # rows, columns, values
    sums: list[dict[int, float]] = []
    limits: list[float] = []
    by_column = matrix.rows.transpose(width)
    for entry in found:
        call, e, columns, rows, _, theirs = entry
        f, switch = call.assembly.formulations[e], call.entries.switches[e]
        n, height = len(f.nodes), len(f.template.system.rows)
        idle[rows[:height]], weights = True, columns[:n]
        if f.region and not f.template.has_weight_columns:
            weights, width = width + np.arange(n), width + n
            moved = f.region.points - scale.origins(f.region.points)
            moved = moved - f.template.base @ moved
            tied, implied = np.split(rows[height:], [f.region.dimension])
            idle[implied] = True
            ties.append((tied.repeat(n), np.tile(weights, len(tied)), -moved.T.ravel()))
        total, on = dict.fromkeys(weights.tolist(), 1.0), ALWAYS
        if switch.is_variable:
            total[on := theirs[switch.variables[0]]] = -1
        elif switch != ONE:
            total[on := width], width = -1, width + 1
            sums.append({on: 1} | {theirs[v]: -c for v, c in switch.terms().items()})
            limits.append(switch.constant)
        sums.append(total)
        limits.append(on == ALWAYS)
        assert f.disjunction is not None
        choice, xs = Choice(f.disjunction, weights, on), None
        if f.region and (stretches := _stretches(entry, whole, by_column)) is not None:
            choice = choice._replace(d=f.region.disjunction, stretches=stretches)
            xs = f.region.points[:, 0]
        reusable = f.template.has_weight_columns and xs is None
        choices.append(choice._replace(template=f.template if reusable else None))
        own = f.template.weights
        originals.append(
            Original(
                Sparse(own.starts, columns[own.columns], own.values),
                f.template.base,
                xs,
            )
        )
    gone = np.zeros(width, bool)
    gone[np.concatenate([np.zeros(0, int), *(entry.gone for entry in found)])] = True
    tying = Sparse.of_entries(len(idle), *map(np.concatenate, zip(*ties, strict=True)))
    given = matrix.rows.where(~gone[matrix.rows.columns]).beside(tying.without_zeros())
    problem = whole.widened(width - len(whole.costs))
    matrix = problem.matrix._replace(rows=given).keeping(np.flatnonzero(~idle))
    matrix = matrix._replace(
        rows=Sparse.stack([matrix.rows, Sparse.of_terms(sums)]),
        least=np.append(matrix.least, limits),
        most=np.append(matrix.most, limits),
    )
    return Opened(
        whole, problem._replace(matrix=matrix, choices=choices), gone, originals
    )


def _stretches(entry: Entry, whole: Relaxed, by_column: Sparse) -> Ints | None:
    """The convex stretch of each segment, if nothing gains from the output's being above
    the curve; or likewise the concave one."""
    f = entry.call.assembly.formulations[entry.number]
    if not isinstance(curve := f.region, PiecewiseLinear) or curve.dimension > 2:
        return None
    weights = entry.columns[: len(f.nodes) * f.template.has_weight_columns]
    used = not np.isin(by_column.take(weights).columns, entry.rows).all()
    sense = _side(entry, whole, by_column) if f.sense == "==" else f.sense
    if used or whole.costs[weights].any() or sense is None:
        return None
    segments, merged = (
        curve.disjunction.family.listed(),
        one_sided(curve, sense).family.listed(),
    )
    if len(merged) == len(segments) or (np.diff(curve.points[:, 0]) < 0).any():
        return None
    firsts = merged.columns[merged.starts[:-1]]
    return firsts.searchsorted(segments.columns[segments.starts[:-1]], "right") - 1


def _side(entry: Entry, whole: Relaxed, by_column: Sparse) -> str | None:
    """The sense that the output might as well have."""
    f = entry.call.assembly.formulations[entry.number]
    output, matrix = entry.call.entries.variables[entry.number][1], whole.matrix
    if (
        not (f.region and output.is_variable)
        or whole.kinds[y := entry.theirs[output.variables[0]]]
    ):
        return None
    held = by_column.take(np.array([y]))
    held = held.where(held.columns != entry.rows[len(f.template.system.rows) + 1])
    for sense, way, end in (">=", 1, matrix.lower[y]), ("<=", -1, matrix.upper[y]):
        ends = matrix.least[held.columns], matrix.most[held.columns]
        blocked = np.isfinite(np.where(way * held.values > 0, *ends)).any()
        is_free = not blocked and way * end <= (way * f.region.points[:, 1]).min()
        if is_free and way * whole.costs[y] >= 0:
            return sense
    return None
