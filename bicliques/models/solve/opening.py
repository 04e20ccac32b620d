"""A model or a file, with each formulation replaced by just its weights."""

import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from bicliques.algebra.constraints import sosk
from bicliques.core.arguments import wrong_type
from bicliques.core.errors import InvalidInput
from bicliques.linear.arrays import Flags
from bicliques.linear.sparse import Sparse, singles
from bicliques.models.added.added import Added, AddedArray
from bicliques.models.added.insertion import Insertion
from bicliques.models.files import text as files
from bicliques.models.program import scale
from bicliques.models.program.affine import ONE
from bicliques.models.program.totals import ALWAYS, clusters, membership, totals
from bicliques.models.reformulate.plan import Options
from bicliques.models.solve.entries import Entry, entries, stretches_of
from bicliques.models.solve.finish import Original
from bicliques.models.solve.relaxed import Choice, Relaxed


class Opened(NamedTuple):
    """The `whole` model, and the `problem` that has choices in place of formulations.
    Both number their columns alike. The problem does not use those that are `gone`."""

    whole: Relaxed
    problem: Relaxed
    gone: Flags
    originals: Sequence[Original]
    names: Sequence[str] = ()  # of a file's own columns


def of_added(model: Any, added: Sequence[Any]) -> Opened:
    insertions: dict[int, Insertion] = {}
    for one in items_of(added):
        if (insertion := one._insertion) is not None:
            if getattr(insertion.adapter, "model", None) is not model:
                raise InvalidInput(f"{one!r} was added to another model")
            insertions[id(insertion)] = insertion
    whole = Relaxed.of(model.getLp())
    return _opened(
        whole,
        [x for insertion in insertions.values() for x in entries(insertion, whole)],
    )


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
    """The model with its sets rewritten. One whose members are weights is a choice."""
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
        Original(singles(x.weights), np.zeros(len(x.weights))) for x in choices.values()
    ]
    gone = np.zeros(len(problem.costs), bool)
    names = list(map(matrix.name, range(len(matrix.lower))))
    return found.model, Opened(
        Relaxed.of(found.model.getLp()), problem, gone, originals, names
    )


def _opened(whole: Relaxed, found: Sequence[Entry]) -> Opened:
    matrix, width = whole.matrix, len(whole.costs)
    idle, choices, originals = np.zeros(len(matrix.rows), bool), [], []
    ties = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]  # rows, columns, values
    sums: list[dict[int, float]] = []
    limits: list[float] = []
    by_column = matrix.rows.transpose(width)
    for entry in found:
        insertion, e, columns, rows, _, theirs = entry
        f, switch = insertion.assembly.formulations[e], insertion.entries.switches[e]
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
        if (
            f.region
            and (stretches := stretches_of(entry, whole, by_column)) is not None
        ):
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
