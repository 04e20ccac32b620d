"""A model or a file, with each formulation replaced by just its weights."""

from collections.abc import Iterator, Mapping, Sequence, ValuesView
from typing import Any, NamedTuple

import numpy as np

from bicliques.constraints.lines import sosk
from bicliques.core import highs
from bicliques.core.arguments import wrong_type
from bicliques.core.errors import InvalidInput
from bicliques.geometry import scale
from bicliques.linear.arrays import Flags
from bicliques.linear.guards import SAFE
from bicliques.linear.sparse import Sparse, singles
from bicliques.models.added.added import Added, AddedArray
from bicliques.models.added.insertion import Insertion
from bicliques.models.files.record import ModelFile
from bicliques.models.program.affine import ONE
from bicliques.models.program.sets import ModelPart
from bicliques.models.program.totals import ALWAYS, clusters, membership, totals
from bicliques.models.reformulate import from_file
from bicliques.models.reformulate.plan import Options
from bicliques.models.reformulate.wide_curves import wide_curves
from bicliques.models.solve.entries import Entry, entries, stretches_of
from bicliques.models.solve.finish import Original
from bicliques.models.solve.relaxed import Choice, Relaxed

_FAIR_PART = 0.05  # of the nonzeros


class WithChoices(NamedTuple):
    """The `whole` model, and the `problem` that has choices in place of formulations.
    Both number their columns alike. The problem does not use those that are `gone`."""

    whole: Relaxed
    problem: Relaxed
    gone: Flags
    originals: Sequence[Original]

    @property
    def can_pay(self) -> bool:
        """The short cut solves the rest of the model several times, so the choices must
        be a fair part of the whole."""
        if not self.problem.choices:
            return False
        rows, is_weight = self.problem.matrix.rows, np.zeros(len(self.gone), bool)
        is_weight[np.concatenate([one.weights for one in self.problem.choices])] = True
        return bool(is_weight[rows.columns].mean() >= _FAIR_PART)


def of_added(model: Any, added: Sequence[Added | AddedArray]) -> WithChoices:
    insertions: dict[int, Insertion] = {}
    for one in added:
        if (insertion := one._insertion) is not None:
            if getattr(insertion.adapter, "model", None) is not model:
                raise InvalidInput(f"{one!r} was added to another model")
            insertions[id(insertion)] = insertion
    whole = Relaxed.of(content := highs.content(model))
    # The smaller problems have no semi-continuous columns.
    usable = () if content.semi.any() else insertions.values()
    return _taken_out(
        whole, [x for insertion in usable for x in entries(insertion, whole)]
    )


def items_of(added: Any) -> Iterator[Added | AddedArray]:
    """From any nesting of lists and dicts."""
    if isinstance(added, Added | AddedArray):
        yield added
    elif isinstance(added, list | tuple | set | Mapping | ValuesView | Iterator):
        for one in added.values() if isinstance(added, Mapping) else added:
            yield from items_of(one)
    else:
        raise wrong_type("what follows the model", added, Added, AddedArray)


def of_file(found: ModelFile, options: Options) -> tuple[Any, WithChoices]:
    """The model with all rewritten. Its choices are its curves, or if it has none,
    those sets whose members are weights."""
    model, part, curves, _ = from_file.begin(found, options)
    choices = {} if curves or found.semi.any() else _weight_sets(part)
    others = [x for s, x in enumerate(part.sets) if s not in choices]
    from_file.add_part(model, part._replace(sets=others), options)
    if not choices:
        return model, of_added(model, curves)
    problem = Relaxed.of(highs.content(model))._replace(choices=list(choices.values()))
    rest = ModelPart(part.matrix, [part.sets[s] for s in choices])
    from_file.add_part(model, rest, options._replace(method="biclique"))
    originals = [
        Original(singles(x.weights), np.zeros(len(x.weights))) for x in choices.values()
    ]
    gone = np.zeros(len(problem.costs), bool)
    whole = Relaxed.of(highs.content(model))
    return model, WithChoices(whole, problem, gone, originals)


def _weight_sets(part: ModelPart) -> dict[int, Choice]:
    matrix, members, choices = part.matrix, membership(part.sets), {}
    lone = {s for [s, *rest] in clusters(members) if not rest}
    sums = totals(matrix, members)
    lone -= wide_curves(matrix, part.sets, sums).keys()
    for s, total in sums.items():
        _, k, own, _ = part.sets[s]
        are_weights = total.is_met and not (
            matrix.lower[own].any() or matrix.integer[own].any()
        )
        fits = total.size <= min(SAFE, matrix.upper[own].min())
        if s in lone and len(own) > k and are_weights and fits:
            choices[s] = Choice(sosk(len(own), k), own, total.switch, total.size)
    return choices


def _taken_out(whole: Relaxed, found: Sequence[Entry]) -> WithChoices:
    """Each formulation's rows give way to one that sums its weights. Where the weights
    were no columns they get some, which take its place in the coordinates' rows."""
    matrix, width = whole.matrix, len(whole.costs)
    idle, choices, originals = np.zeros(len(matrix.rows), bool), [], []
    ties = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]  # rows, columns, values
    sums: list[dict[int, float]] = []
    limits: list[float] = []
    by_column = matrix.rows.transpose(width)
    for entry in found:
        insertion, e, columns, rows, _, theirs, _ = entry
        f, switch = insertion.assembly.formulations[e], insertion.entries.switches[e]
        n, height = len(f.nodes), len(f.template.system.rows)
        idle[rows[:height]], weights = True, columns[:n]
        if f.region and not f.template.has_weight_columns:
            weights, width = width + np.arange(n), width + n
            moved = f.region.points - scale.origins(f.region.points)
            moved = moved - f.template.base @ moved
            tied = rows[list(insertion.place(e).pattern.coordinate_rows)]
            idle[rows], idle[tied] = True, False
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
        choice, points, output = Choice(f.disjunction, weights, on), None, None
        if (
            f.region
            and (stretches := stretches_of(entry, whole, by_column)) is not None
        ):
            choice = choice._replace(d=f.region.disjunction, stretches=stretches)
            points = f.region.points
            if f.sense == "==":
                output = theirs[insertion.entries.variables[e][1].variables[0]]
        reusable = f.template.has_weight_columns and points is None
        choices.append(choice._replace(template=f.template if reusable else None))
        own = f.template.weights
        originals.append(
            Original(
                Sparse(own.starts, columns[own.columns], own.values),
                f.template.base,
                points,
                output,
            )
        )
    gone = np.zeros(width, bool)
    gone[np.concatenate([np.zeros(0, int), *(entry.gone for entry in found)])] = True
    tying = Sparse.of_entries(len(idle), *map(np.concatenate, zip(*ties, strict=True)))
    given = matrix.rows.where(~gone[matrix.rows.columns]).beside(tying.without_zeros())
    problem = whole.widened(width - len(whole.costs))
    matrix = problem.matrix._replace(rows=given).keeping(np.flatnonzero(~idle))
    matrix = matrix.with_rows(Sparse.of_terms(sums), limits, limits)
    return WithChoices(
        whole, problem._replace(matrix=matrix, choices=choices), gone, originals
    )
