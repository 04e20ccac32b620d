"""From a solution of the smaller problem to one that the user's model holds."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np

from bicliques.core import highs
from bicliques.linear.arrays import Floats
from bicliques.linear.sparse import Sparse
from bicliques.models.program.matrix import Matrix
from bicliques.models.solve.fixing import Fixing
from bicliques.models.solve.relaxed import Choice, Relaxed
from bicliques.models.solve.state import State, solution_of

_AT_ONCE = {
    "presolve": "off",
    "mip_heuristic_run_feasibility_jump": False,
    "mip_detect_symmetry": False,
    "output_flag": False,
}
_START_NODES = 500  # that HiGHS gives to the completion of a start


class Original(NamedTuple):
    """A choice in the user's model, whose weights are `terms @ x + base * switch`.

    A curve that has stretches has its `points` here too, since its weights must be
    moved to one segment; and the column of its `output`, if that must follow them.
    """

    terms: Sparse
    base: Floats
    points: Floats | None = None
    output: int | None = None


def is_feasible(matrix: Matrix, values: Floats, tolerance: float) -> bool:
    if not np.isfinite(values).all():
        return False
    sums, whole = matrix.rows @ values, values[matrix.integer]
    misses = (
        matrix.least - sums,
        sums - matrix.most,
        matrix.lower - values,
        values - matrix.upper,
        abs(whole - whole.round()),
    )
    return all(miss.max(initial=0) <= tolerance for miss in misses)


def completed(
    whole: Relaxed, fixing: Fixing, originals: Sequence[Original], state: State
) -> Floats | None:
    """The best solution, with values for the formulations' own columns too.

    Each choice is held to its alternative. All the user's columns keep their values, so
    that HiGHS has nearly nothing to solve; or if that fails, only the integers do.
    """
    assert state.values is not None
    width, found = len(whole.costs), state.values.copy()
    outside = _outside_their_alternatives(fixing, originals, found)
    known = min(width, len(found))
    values, is_theirs = np.zeros(width), np.zeros(width, bool)
    values[:known], is_theirs[:known] = found[:known], fixing.others[:known]
    values[whole.matrix.integer] = values[whole.matrix.integer].round()
    is_kept = is_theirs.copy()
    is_kept[[one.output for one in originals if one.output is not None]] = False
    for held in is_kept, is_theirs & whole.matrix.integer:
        if (
            done := _solved_with(
                whole, outside, np.where(held, values, np.nan), state, None
            )
        ) is not None:
            return done
    return None


def _outside_their_alternatives(
    fixing: Fixing, originals: Sequence[Original], found: Floats
) -> tuple[Sparse, Floats]:
    """For each weight that must be 0: its terms in the user's model, and its
    constant."""
    weight = fixing.sets @ found.clip(0)
    heaviest = np.lexsort((-weight, fixing.owner))[fixing.starts[:-1]]
    for g, (choice, one) in enumerate(
        zip(fixing.problem.choices, originals, strict=True)
    ):
        if one.points is not None:
            heaviest[g] = fixing.starts[g] + _segment(
                choice,
                one.points[:, 0],
                found[choice.weights].clip(0),
                heaviest[g] - fixing.starts[g],
            )
    inside = np.zeros(len(found), bool)
    inside[fixing.sets.take(heaviest).columns] = True
    weights = [choice.weights for choice in fixing.problem.choices]
    on = np.where(fixing.switches < 0, 1, found[fixing.switches].round())
    constants = np.concatenate([one.base for one in originals]) * on.repeat(
        list(map(len, weights))
    )
    others = np.flatnonzero(~inside[np.concatenate(weights)])
    return Sparse.stack(one.terms for one in originals).take(others), constants[others]


def _segment(choice: Choice, xs: Floats, weights: Floats, heaviest: int) -> int:
    """The one that has the weights' input, in the stretch that they are spread over."""
    if (total := weights.sum()) < 1e-9:
        return heaviest
    sets, stretches = choice.d.family.listed(), choice.stretches
    assert stretches is not None
    firsts, lasts = sets.columns[sets.starts[:-1]], sets.columns[sets.starts[1:] - 1]
    # Stretches may share a node, so take the one that holds the most weight.
    ends = np.flatnonzero(np.diff(stretches, append=-1))
    starts = np.append(0, ends[:-1] + 1)
    below = np.append(0, weights.cumsum())
    s = int((below[lasts[ends] + 1] - below[firsts[starts]]).argmax())
    x = weights @ xs / total
    return int(
        starts[s]
        + min(xs[lasts[starts[s] : ends[s] + 1]].searchsorted(x), ends[s] - starts[s])
    )


def repaired(whole: Relaxed, start: Floats, state: State) -> Floats | None:
    """What HiGHS makes of a start that is partial or infeasible: it holds the integers
    that have whole values, and searches briefly for the rest."""
    given, matrix = np.where(np.isfinite(start), start, np.nan), whole.matrix
    is_whole = matrix.integer & (abs(given - given.round()) <= 1e-6)
    is_held = (
        is_whole & (matrix.lower <= given.round()) & (given.round() <= matrix.upper)
    )
    nothing = Sparse.of([], []), np.zeros(0)
    return _solved_with(
        whole, nothing, np.where(is_held, given.round(), np.nan), state, _START_NODES
    )


def _solved_with(
    whole: Relaxed,
    zeros: tuple[Sparse, Floats],
    held: Floats,
    state: State,
    nodes: int | None,
) -> Floats | None:
    """With each column at its `held` value unless that is NaN, and with each of some
    sums of terms and a constant at 0. With no limit on `nodes`, there is none on
    time."""
    matrix, (terms, constants), held = whole.matrix, zeros, held.copy()
    # Weights are sums of columns that are not negative, so most just fix those at 0.
    is_plain = (constants == 0) & (
        np.bincount(
            terms.rows,
            (terms.values < 0) | (matrix.lower[terms.columns] < 0),
            len(terms),
        )
        == 0
    )
    held[terms.columns[is_plain[terms.rows]]] = 0
    rest = np.flatnonzero(~is_plain)
    rows = Sparse.stack([matrix.rows, terms.take(rest)])
    is_free, values = np.isnan(held), np.nan_to_num(held)
    shift, rows = rows @ values, rows.where(is_free[rows.columns])
    least = np.append(matrix.least, np.full(len(rest), -np.inf)) - shift
    most = np.append(matrix.most, -constants[rest]) - shift
    left = matrix._replace(rows=rows, least=least, most=most).keeping(
        np.flatnonzero(rows.lengths)
    )
    if is_free.any():
        model, problem = state.model(), whole._replace(matrix=left)
        if nodes is None:
            highs.set_option(model, "time_limit", np.inf)
            highs.set_option(model, "mip_rel_gap", 0.0)
            highs.set_option(model, "presolve", "on")
        highs.set_option(model, "mip_max_nodes", nodes or 10_000)
        problem.add_rest(
            model, columns := problem.add_columns(model, np.flatnonzero(is_free), True)
        )
        with state.listening(model) if nodes else nullcontext():
            model.run()
        if (found := solution_of(model)) is None:
            return None
        values += columns @ found
    tolerance = highs.option(state.source, "mip_feasibility_tolerance")
    return values if is_feasible(matrix, values, tolerance) else None


def hand_over(model: Any, values: Floats, is_optimal: bool) -> None:
    """HiGHS reports only a solution that a run gave. So start one from these values,
    and let it stop at once: for want of a gap to close, or else of time."""
    stop = (
        {"mip_abs_gap": np.inf, "time_limit": np.inf}
        if is_optimal
        else {"time_limit": 0.0}
    )
    with highs.options(model, _AT_ONCE | stop):
        highs.check(model.clearSolver(), "forget its last run")
        highs.set_start(model, values)
        highs.check(model.run(), "take back its solution")
